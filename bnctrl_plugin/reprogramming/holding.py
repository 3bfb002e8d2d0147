"""Local search, by simulation, for few nodes to hold. It proposes plans, and proves nothing.

A *holding* keeps some nodes at fixed values until the horizon: mostly at their target values, but
some against them. The last step then flips whatever is still wrong. So every holding gives a plan,
whose control nodes are those that are held or end up wrong, and the search minimises their cost.
From all 0 to all 1 under majority rules, this is the problem of *target set selection*.

The search is hill climbing with sideways moves. A move releases a node, holds one, or does both.
Hundreds of moves are simulated at once, one in each bit lane. A second simulation tries the best
one, the best two together, and so on, so that a round can make many moves in a large network. Of
two holdings with one cost, the one that nears the target sooner is better: it has more to spare.

With several journeys, as in `link`, the same nodes are held in each, at that journey's values.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..engines.compiled import CompiledNetwork
from ..engines.lanes import ALL_LANES, Lanes, LaneSimulator, as_columns, as_lanes
from ..model.questions.constraints import Constraints
from ..planning.endpoints import Endpoints

Nodes: TypeAlias = NDArray[np.intp]

# What a holding does with a node.
FREE, AT_TARGET, AGAINST_TARGET = 0, 1, 2

# The words in a row are as many as keep a step's gates times words below this, within limits.
_GATE_WORDS = 100_000
_MOST_WORDS = 8
# For the count of work: microseconds for a layer of gates, and words of gates in a microsecond.
_MICROSECONDS_PER_LAYER = 5
_GATE_WORDS_PER_MICROSECOND = 200
# How often in a run the distance from the target is taken.
_SNAPSHOTS = 4
_LEAST_PRICE = 2**-20
# The shares of moves that only release, and that only add. The rest exchange one node for another.
_ONLY_RELEASES = 0.4
_ONLY_ADDS = 0.15
# The shares of added nodes that have a reader in common with the released one, that read it, and
# that are held against their target.
_ADDS_SIBLING = 0.5
_ADDS_READER = 0.2
_HOLDS_AGAINST = 0.15


class _Moves(NamedTuple):
    """Move k gives the nodes in row k of `nodes` the roles in row k of `roles`."""

    nodes: Nodes
    roles: NDArray[np.uint8]


class HoldingSearch:
    """Looks for a cheap holding that makes all `journeys` in `horizon` steps.

    Attributes
    ----------
    cost
        About the cost of the present holding, as a share of the dearest node's.
    work
        About how many microseconds the search has taken. It is counted, and so is repeatable.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        simulator: LaneSimulator,
        journeys: Sequence[Endpoints],
        horizon: int,
        constraints: Constraints,
        seed: int,
    ) -> None:
        self.work = 0
        self._simulator = simulator
        self._horizon = horizon
        self._rng = np.random.default_rng(seed)
        self._size = size = compiled.size
        words = _GATE_WORDS // (simulator.gates * len(journeys))
        self._words = min(max(words, 2), _MOST_WORDS)
        self._lanes = 64 * self._words

        # A node that the target leaves out is held away from its start, as if that were its target.
        starts = np.array([list(journey.initial) for journey in journeys], bool).T
        self._goals = ~starts
        is_watched = np.zeros_like(starts)
        for column, journey in enumerate(journeys):
            target = journey.targets[0]
            self._goals[list(target), column] = list(target.values())
            is_watched[list(target), column] = True
        self._start_lanes = self._for_each_journey(starts)
        self._goal_lanes = self._for_each_journey(self._goals)
        self._watched_lanes = self._for_each_journey(is_watched)

        self._prices = _prices(constraints)
        self._allowed = np.array(sorted(compiled.others(constraints.excluded)), np.intp)
        self._is_allowed = np.isin(np.arange(size), self._allowed)
        self._reader_counts = np.array(list(map(len, compiled.readers)))
        self._neighbours = _Neighbours(compiled, self._rng)
        self._roles = np.zeros(size, np.uint8)
        self._score = self.cost = np.inf
        self._start_with_most_read()

    def holds(self, journey: int) -> dict[int, int]:
        """The held nodes, with their values in one of the journeys."""
        held = np.flatnonzero(self._roles)
        values = self._goals[held, journey] ^ (self._roles[held] == AGAINST_TARGET)
        return dict(zip(held.tolist(), values.astype(int).tolist()))

    def climb(self) -> None:
        """One round of moves."""
        moves = self._random_moves()
        roles = np.repeat(self._roles[:, None], self._lanes, axis=1)
        roles[moves.nodes, np.arange(self._lanes)[:, None]] = moves.roles
        scores, costs = self._judge(roles)
        ranking = np.argsort(scores, kind="stable")
        good = ranking[scores[ranking] < self._score]
        if len(good) > 1:
            self._make_some_of(_Moves(moves.nodes[good], moves.roles[good]))
            return
        # Take the one better move. If there is none, any that costs no more crosses the plateau.
        sideways = good if len(good) else np.flatnonzero(costs <= self.cost)
        if len(sideways):
            self._move_to(self._rng.choice(sideways), roles, scores, costs)

    def _make_some_of(self, moves: _Moves) -> None:
        """Make the first few of these moves: as many as give the best holding."""
        roles = np.repeat(self._roles[:, None], self._lanes, axis=1)
        for lane, (nodes, new_roles) in enumerate(zip(*moves)):
            roles[nodes, lane:] = new_roles[:, None]
        scores, costs = self._judge(roles)
        self._move_to(np.argmin(scores), roles, scores, costs)

    def _start_with_most_read(self) -> None:
        """Try holding none of the allowed nodes, all of them, and the most read in between."""
        worth = self._reader_counts[self._allowed] / self._prices[self._allowed]
        order = self._allowed[np.lexsort((self._rng.random(len(worth)), -worth))]
        counts = np.linspace(0, 1, self._lanes) ** 2 * len(order)
        roles = np.zeros((self._size, self._lanes), np.uint8)
        roles[order] = np.arange(len(order))[:, None] < counts
        scores, costs = self._judge(roles)
        self._move_to(np.argmin(scores), roles, scores, costs)

    def _move_to(
        self,
        lane: np.intp,
        roles: NDArray[np.uint8],
        scores: NDArray[np.float64],
        costs: NDArray[np.float64],
    ) -> None:
        self._roles = roles[:, lane].copy()
        self._score = scores[lane]
        self.cost = costs[lane]

    def _random_moves(self) -> _Moves:
        """For each lane: release a node, hold one, or release one and hold another."""
        lanes = self._lanes
        neighbours = self._neighbours

        def with_chance(share: float) -> NDArray[np.bool_]:
            return self._rng.random(lanes) < share

        # A random input of a random node is likelier to be one that many read.
        added = neighbours.input_of(self._rng.integers(self._size, size=lanes))
        held = np.flatnonzero(self._roles)
        released = np.resize(self._rng.permutation(held), lanes) if len(held) else added
        reader = neighbours.reader_of(released)
        added = np.where(with_chance(_ADDS_SIBLING), neighbours.input_of(reader), added)
        added = np.where(with_chance(_ADDS_READER), reader, added)
        role = np.where(with_chance(_HOLDS_AGAINST), AGAINST_TARGET, AT_TARGET)
        role = np.where(self._is_allowed[added], role, FREE)

        # A move of one node names that node twice.
        only_releases = np.arange(lanes) < min(len(held), lanes * _ONLY_RELEASES)
        added = np.where(only_releases, released, added)
        role = np.where(only_releases, FREE, role)
        released = np.where(with_chance(_ONLY_ADDS), added, released)
        roles = np.stack([np.where(released == added, role, FREE), role], axis=1)
        return _Moves(np.stack([released, added], axis=1), roles.astype(np.uint8))

    def _judge(self, roles: NDArray[np.uint8]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Simulate the holding in each column. Returns scores, where less is better, and costs."""
        journeys = self._goals.shape[1]
        is_held = as_lanes(roles != FREE)
        held = np.tile(is_held, journeys)
        values = held & (self._goal_lanes ^ np.tile(as_lanes(roles == AGAINST_TARGET), journeys))
        free = ~held
        states = self._start_lanes
        lateness = np.zeros(self._lanes)
        between_snapshots = max(1, self._horizon // (_SNAPSHOTS + 1))
        for time in range(1, self._horizon + 1):
            states = self._simulator.step(states) & free | values
            if time % between_snapshots == 0 and time < self._horizon:
                lateness += as_columns(self._wrong(states)).sum(axis=0, dtype=np.uint32)
        costs = np.einsum("n,nl->l", self._prices, as_columns(self._wrong(states) | is_held))

        simulator = self._simulator
        per_step = _MICROSECONDS_PER_LAYER * (simulator.heights + 2)
        per_step += simulator.gates * states.shape[1] // _GATE_WORDS_PER_MICROSECOND
        self.work += 300 + self._horizon * per_step + self._size * self._lanes // 150
        tie_break = self._prices.min() * lateness / (self._size * self._horizon)
        return costs + tie_break, costs

    def _wrong(self, states: Lanes) -> Lanes:
        """For each node and holding, whether the node misses its target in some journey."""
        misses = (states ^ self._goal_lanes) & self._watched_lanes
        wrong: Lanes = np.bitwise_or.reduce(misses.reshape(self._size, -1, self._words), axis=1)
        return wrong

    def _for_each_journey(self, values: NDArray[np.bool_]) -> Lanes:
        """A column for each journey, spread over all the lanes of that journey."""
        return np.repeat(values * ALL_LANES, self._words, axis=1)


def _prices(constraints: Constraints) -> NDArray[np.float64]:
    """The costs as the search sees them: none is 0, and an excluded node outweighs all others."""
    dearest = max(constraints.costs) or 1
    species = [constraints.groups.get(node, [node]) for node in range(len(constraints.costs))]
    shares = [constraints.cost(nodes) / (dearest * len(nodes)) for nodes in species]
    prices: NDArray[np.float64] = np.maximum(shares, _LEAST_PRICE)
    prices[list(constraints.required)] = _LEAST_PRICE
    prices[list(constraints.excluded)] = len(prices)
    return prices


class _Neighbours:
    """Draws random neighbours of many nodes at once. A node that has none gets itself."""

    def __init__(self, compiled: CompiledNetwork, rng: np.random.Generator) -> None:
        self._rng = rng
        self._inputs = self._flattened(compiled.reads)
        self._readers = self._flattened(compiled.readers)

    def input_of(self, nodes: Nodes) -> Nodes:
        return self._draw(*self._inputs, nodes)

    def reader_of(self, nodes: Nodes) -> Nodes:
        return self._draw(*self._readers, nodes)

    @staticmethod
    def _flattened(lists: Sequence[Sequence[int]]) -> tuple[Nodes, Nodes]:
        """All members in one array, and where each node's begin."""
        filled = [members or [node] for node, members in enumerate(lists)]
        starts = np.cumsum([0, *map(len, filled)])
        return np.array([member for members in filled for member in members]), starts

    def _draw(self, members: Nodes, starts: Nodes, nodes: Nodes) -> Nodes:
        return members[self._rng.integers(starts[nodes], starts[nodes + 1])]
