"""Whether the state graph of one system is strongly connected, and its period."""

from __future__ import annotations

from typing import NamedTuple

from ..analysis import Analysis
from ..engines.bdd import Bdd, diagrams
from .obstacle import Obstacle
from .system import System


class Rhythm(NamedTuple):
    """The period of a strongly connected system, and two states one step apart."""

    period: int
    state: dict[int, int]
    successor: dict[int, int]


def connectivity(
    analysis: Analysis, nodes: frozenset[int], resting: dict[int, int] | None, budget: float
) -> Rhythm | Obstacle:
    """A graph is strongly connected when all states reach one state and are reached from it.

    `resting` is a state that some input keeps as it is, if one is known. It makes the period 1.
    """
    with diagrams().session(nodes):
        system = System(analysis, nodes, budget)
        pivot = resting or dict.fromkeys(nodes, 0)
        here = system.states(pivot)
        for forward in (False, True):
            for found in system.spread(here, forward):
                missed = ~found
            if missed.satisfiable():
                other = system.one_of(missed)
                start, goal = (pivot, other) if forward else (other, pivot)
                # No edge crosses the border of `found` one way, whatever the other nodes do.
                return Obstacle(system.support(found), "unreachable", start, goal)
        if resting:
            return Rhythm(1, pivot, pivot)
        return Rhythm(_period(system, here), pivot, system.one_of(system.image(here)))


def _period(system: System, states: Bdd) -> int:
    # The states exactly t steps before one state end up running through the cyclic classes.
    seen: dict[Bdd, int] = {}
    while states not in seen:
        seen[states] = len(seen)
        states = system.preimage(states)
    return len(seen) - seen[states]
