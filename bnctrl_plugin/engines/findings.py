"""The proved facts that a search reports as it goes.

A worker process sends each one to its caller at once. So when a limit ends the worker, the caller
still has everything that was proved. Nodes are positions in the network, and costs are whole
numbers in the units of `Constraints`.
"""

from __future__ import annotations

import pickle
from typing import Any, NamedTuple

from ..errors import Impossible
from ..model.kinds import Theorem

# The literals that force a node to 0, and those that force it to 1. A literal is 2 * node + value.
Group = tuple[tuple[int, ...], tuple[int, ...]]
# The group of each node that has one, as `controllability.methods.forest.groups` defines it.
Forest = dict[int, Group]


class PackedForest:
    """A forest in a tenth of its memory, for the time until it is written down as evidence."""

    def __init__(self, forest: Forest) -> None:
        self._pickled = pickle.dumps(forest)

    def unpacked(self) -> Forest:
        forest: Forest = pickle.loads(self._pickled)
        return forest


class Core(NamedTuple):
    """Every solution holds at least one of `nodes`. `reason` is its evidence, as JSON."""

    nodes: frozenset[int]
    reason: object = None


class FarState(NamedTuple):
    """A state, with bit k for node k. Each part of it that no update produces is a core."""

    state: int


class Bound(NamedTuple):
    """No solution costs less than `cost`, by `theorem` or else by the cores and far states."""

    cost: int
    theorem: Theorem | None = None


class Twins(NamedTuple):
    """Some cheapest solution holds all the keys of `of`, as each can stand in for its value."""

    of: dict[int, int]


class Solution(NamedTuple):
    """A set that is proved to work, and the name of the method that found it.

    If a forest proved it, that comes along, as it may be hard to find again.
    """

    nodes: frozenset[int]
    method: str
    forest: PackedForest | None = None


class Proof(NamedTuple):
    """The evidence that `nodes` are a solution: `steps` is JSON for `verify`."""

    nodes: frozenset[int]
    steps: dict[str, Any]


class Alternative(NamedTuple):
    """One of the cheapest solutions."""

    nodes: frozenset[int]


class AllListed(NamedTuple):
    """Every cheapest solution has been reported."""


class Signals(NamedTuple):
    """Signals on `nodes` that reach the target, and the method that found them.

    `flips` has the nodes to flip in each step. `shortest` says that fewer steps are proved not to
    be enough, and `fewest_flips` says the same of fewer flips in that many steps.
    """

    nodes: frozenset[int]
    flips: list[list[int]]
    method: str
    shortest: bool = False
    fewest_flips: bool = False


class Links(NamedTuple):
    """Signals on `nodes` for each ordered pair of attractors, given by their places in the list."""

    nodes: frozenset[int]
    signals: dict[tuple[int, int], Signals]


class Refusal(NamedTuple):
    """It is proved that there is no solution. The task goes on only for a stronger refusal."""

    error: Impossible


# What a search can learn, from its oracle, from another method or from another job.
Finding = Core | Bound | Solution
