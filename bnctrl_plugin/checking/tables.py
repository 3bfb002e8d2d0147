"""Claims about a small network, checked on a list of all its states.

A state is a number whose bit k is the value of the k-th node. The state graph of some nodes (see
`control_sets`) is a matrix with a row for each of their patterns, and a column for each pattern of
the other nodes. An entry is the pattern after one update. Every claim is then a plain breadth-first
search, and needs no evidence. Trusted are the rule evaluator and numpy.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from ..model.networks.network import Network
from ..model.networks.nodes import graded
from ..model.rules.logic import Bits
from ..model.rules.satisfy import truth_table
from .solvers import value_of
from .verdicts import NotChecked, expect

Array: TypeAlias = Any

# A larger network has too many states for any memory that a checker can count on.
_MOST_NODES = 28
# Rules are evaluated on all values of this many nodes at once. That affects only speed.
_NODES_AT_ONCE = 18
# Likewise, about so many states are looked up at once.
_STATES_AT_ONCE = 1 << 20

_successors: WeakKeyDictionary[Network, Array] = WeakKeyDictionary()


def successors(network: Network) -> Array:
    """For each state, the state after one update. It is made once for each network."""
    if len(network) > _MOST_NODES:
        raise NotChecked("the network has too many states to list")
    if network not in _successors:
        _successors[network] = _tabulate(network)
    return _successors[network]


def _tabulate(network: Network) -> Array:
    low = min(len(network), _NODES_AT_ONCE)
    all_lanes, low_columns = truth_table(low)
    logic = Bits(all_lanes)
    table = np.zeros((1 << (len(network) - low), 1 << low), np.uint32)
    for high, row in enumerate(table):
        high_columns = [all_lanes * (high >> place & 1) for place in range(len(network) - low)]
        columns = dict(zip(network.nodes, low_columns + high_columns))
        for place, rule in enumerate(network.rules.values()):
            lanes = value_of(rule, logic, columns).to_bytes(len(row) // 8 + 1, "little")
            values = np.unpackbits(np.frombuffer(lanes, np.uint8), bitorder="little")
            row |= values[: len(row)].astype(np.uint32) << np.uint32(place)
    return table.ravel()


class _StateGraph:
    """The state graph of `nodes`. A pattern is a number with a bit for each of them, in order."""

    def __init__(self, network: Network, nodes: Collection[str]) -> None:
        self._network = network
        self._successors = successors(network)
        self.places = sorted(set(map(network.index, nodes)))
        others = [place for place in range(len(network)) if place not in self.places]
        self._row_states = _states_on(self.places)
        self._column_states = _states_on(others)
        self._mask = self._row_states[-1]
        self.size = len(self._row_states)
        self._pattern_of = np.zeros(len(self._successors), np.uint32)
        self._pattern_of[self._row_states] = np.arange(self.size)

    def pattern(self, values: Mapping[str, int]) -> int:
        """The pattern that has these values."""
        names = self._network.nodes
        return sum(values[names[place]] << digit for digit, place in enumerate(self.places))

    def after(self, states: Array) -> Array:
        """The pattern after one update of each of these states."""
        return self._pattern_of[self._successors[states] & self._mask]

    def rows(self, patterns: Array) -> Array:
        """The rows of the matrix for these patterns."""
        return self.after(self._row_states[patterns][:, None] | self._column_states)

    def in_parts(self, patterns: Array) -> Sequence[Array]:
        """The patterns in parts whose rows take little memory."""
        step = max(1, _STATES_AT_ONCE // len(self._column_states))
        return [patterns[first : first + step] for first in range(0, len(patterns), step)]

    def reached_from(self, pattern: int, edges: int | None = None) -> Array:
        """For each pattern, whether a path of at most `edges` edges leads there from this one."""
        is_reached = np.zeros(self.size, bool)
        is_reached[pattern] = True
        frontier = np.array([pattern])
        length = 0
        while len(frontier) and length != edges and not is_reached.all():
            was_reached = is_reached.copy()
            for part in self.in_parts(frontier):
                is_reached[self.rows(part)] = True
            frontier = np.flatnonzero(is_reached & ~was_reached)
            length += 1
        return is_reached

    def is_strongly_connected(self) -> bool:
        """Whether every pattern reaches the pattern 0, and is reached from it."""
        return self._is_reached_by_all(0) and bool(self.reached_from(0).all())

    def _is_reached_by_all(self, pattern: int) -> bool:
        """Whether a path leads from every pattern to this one."""
        has_path = np.zeros(self.size, bool)
        has_path[pattern] = True
        while len(without := np.flatnonzero(~has_path)):
            for part in self.in_parts(without):
                has_path[part] = has_path[self.rows(part)].any(axis=1)
            if not has_path[without].any():
                return False
        return True


def _states_on(places: Sequence[int]) -> Array:
    """The states that are 0 outside these places. Bit k of the index gives the k-th place."""
    index = np.arange(1 << len(places), dtype=np.uint32)
    states = np.zeros_like(index)
    for digit, place in enumerate(places):
        states |= (index >> np.uint32(digit) & np.uint32(1)) << np.uint32(place)
    return states


def reaches(
    network: Network,
    nodes: Collection[str],
    start: Mapping[str, int],
    goal: Mapping[str, int],
    steps: int | None,
) -> bool:
    """Whether a run from `start` gives `nodes` their goal, with all others controlled.

    With a limit, it must do so in 1 to `steps` steps. Without one, the other nodes are free at time
    0 too. A "no" is then about a set of states that is never left, and so holds whichever values
    the helpers of a model with levels start with.
    """
    graph = _StateGraph(network, nodes)
    if steps is None:
        is_reached = graph.reached_from(graph.pattern(start))
    else:
        state = sum(start[name] << place for place, name in enumerate(network.nodes))
        is_reached = graph.reached_from(graph.after(state), steps - 1)
    return bool(is_reached[graph.pattern(goal)])


def check_by_table(network: Network, uncontrolled: set[str], steps: int | None) -> None:
    """Confirm that the other nodes control the network, in at most `steps` steps if given.

    With a limit, the first step may give any pattern, so each must be within `steps` - 1 edges of
    each. As in `state_graphs.check_within_steps`, that is asked only of those that are levels.
    """
    graph = _StateGraph(network, uncontrolled)
    if steps is None:
        expect(graph.is_strongly_connected(), "some state is not reached")
        return

    patterns = np.arange(graph.size)
    digit_of = {network.nodes[place]: digit for digit, place in enumerate(graph.places)}
    asked = patterns
    for chain in graded(network).values():
        if chain[0] in uncontrolled:
            for below, above in pairwise(chain):
                asked = asked[(asked >> digit_of[below] & 1) >= (asked >> digit_of[above] & 1)]

    # With no control node the start itself counts, which saves one step on the one long cycle.
    if len(uncontrolled) == len(network):
        expect(graph.is_strongly_connected(), "it is not one cycle")
        expect(steps + 1 >= graph.size, "some state is not reached in time")
        return

    # Each pattern has a word, with a bit for each of 64 goals that it is known to reach.
    matrix = [graph.rows(part) for part in graph.in_parts(patterns)]
    for first in range(0, len(asked), 64):
        goals = asked[first : first + 64]
        words = np.zeros(graph.size, np.uint64)
        words[goals] = np.array([1 << place for place in range(len(goals))], np.uint64)
        all_goals = np.bitwise_or.reduce(words)
        for _ in range(min(steps, graph.size) - 1):
            if (words[asked] == all_goals).all():
                break
            words |= np.concatenate([np.bitwise_or.reduce(words[rows], axis=1) for rows in matrix])
        expect((words[asked] == all_goals).all(), "some state is not reached in time")
