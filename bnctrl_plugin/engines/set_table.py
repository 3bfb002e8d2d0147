"""Cheapest candidates for a control set of a small network, from a table of all sets of nodes.

It takes the place of `hitting` where the cores are too many to list. The table has a bit for each
set of nodes that could be left uncontrolled, and a bit is cleared only for one of these reasons:

- The set lacks an excluded node, splits a species, holds a whole core, or was forbidden by the
  caller. A required node comes as a core by itself.
- No update gives its nodes the values that they have in some state, a *far state*.

The last is a core too, but one pass over the table clears every set that the same state refutes.
Far states are found as in any cutting-plane method. If the update is not onto for the best set that
is left, then its missing pattern is filled up to a state, and that state refutes it and many more.
A few hundred are enough for 24 dense nodes, where a million sets must be refuted.

No set that works is ever cleared, unless it is forbidden. So the cheapest that is left costs no
more than any that works, and the far states with the cores are the evidence for that.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from math import inf

import numpy as np
from numpy.typing import NDArray

from ..model.questions.constraints import Constraints
from .findings import Bound, FarState
from .gf2 import ones, vector
from .image import Words, as_words
from .state_table import StateTable
from .truth_tables import Table, TruthTables

Nodes = frozenset[int]

# No answer's truth depends on these constants.
# Words of the table from which candidates are queued at a time.
_QUEUED_WORDS = 1024
# Random orders in which nodes are dropped for a first guess. Each costs a fold for each node.
_GUESSES = 8


class SetTable:
    """The allowed sets that are not yet refuted. As in `prover`, a set has leaders only.

    `on_far_state` hears each far state, and `on_bound` each lower bound on the cost of a set that
    is not forbidden.
    """

    def __init__(
        self,
        states: StateTable,
        constraints: Constraints,
        on_far_state: Callable[[FarState], None],
        on_bound: Callable[[Bound], None],
        seed: int,
    ) -> None:
        self._states = states
        self._constraints = constraints
        self._on_far_state = on_far_state
        self._on_bound = on_bound
        self._rng = random.Random(seed)
        self._logic = logic = TruthTables(states.size)
        self._is_controlled = [logic.negate(variable) for variable in logic.variables]
        self._floor = 0  # No set that is left costs less.
        self._queue = np.zeros(0, np.int64)  # Some sets of that cost, as the nodes that they lack.

        self._left = self._words(logic.true)
        for node in constraints.excluded:
            self._keep(logic.variables[node])
        for node, (leader, *_) in constraints.groups.items():
            self._keep(logic.parity([logic.variables[node], self._is_controlled[leader]]))

    def add(self, core: Nodes) -> None:
        """Ask that every answer hold at least one node of `core`."""
        self._keep(self._logic.any_of([self._is_controlled[node] for node in core]))

    def forbid(self, members: Nodes) -> None:
        """Rule out every answer that holds all of `members`."""
        self._keep(self._logic.any_of([self._logic.variables[node] for node in members]))

    def cheapest(self, below: float, conflicts: float = inf) -> Nodes | None:
        """A cheapest set that is left and makes the update onto. None if none is under `below`.

        `conflicts` is there for the likeness to `HittingSets`, and has no effect.
        """
        image = self._states.image
        while (uncontrolled := self._next_in_queue(below)) is not None:
            pattern = image.missing_pattern(uncontrolled)
            if pattern is None:
                return self._chosen(uncontrolled)
            state = image.far_state(pattern, uncontrolled)
            self._on_far_state(FarState(state))
            self._left &= image.agreeing_sets(state)
        return None

    def guess(self) -> Nodes:
        """A cheap allowed set, found greedily, that makes the update onto if any allowed set does.

        It proves nothing, but once the oracle has passed it there is an answer if a limit comes.
        """
        constraints = self._constraints
        choosable = frozenset(range(self._states.size)) - constraints.excluded
        order = sorted(constraints.leaders(choosable) - constraints.required)
        guesses = []
        for _ in range(_GUESSES):
            self._rng.shuffle(order)
            uncontrolled = vector(constraints.excluded)
            for node in sorted(order, key=lambda node: -constraints.costs[node]):
                larger = uncontrolled | vector(constraints.whole(frozenset([node])))
                if self._states.image.missing_pattern(larger) is None:
                    uncontrolled = larger
            guesses.append(self._chosen(uncontrolled))
        return min(guesses, key=constraints.cost)

    def _next_in_queue(self, below: float) -> int | None:
        """One of the cheapest sets that are left, if it costs less than `below`."""
        queue = self._queue
        is_left = self._left[queue >> 6] >> (queue & 63).astype(np.uint64) & np.uint64(1)
        self._queue = queue[is_left == 1]
        if not len(self._queue):
            self._refill_queue(below)
        if self._floor >= below or not len(self._queue):
            return None
        # Neighbours in the table are alike. Sets from all over it give more varied far states.
        return int(self._queue[self._rng.randrange(len(self._queue))])

    def _refill_queue(self, below: float) -> None:
        """Raise the floor to the least cost that is left, and queue sets that have that cost."""
        sets = self._left_up_to(self._floor)
        if not sets.any():
            self._floor = self._least_cost(int(min(below, sum(self._constraints.costs) + 1)))
            self._on_bound(Bound(self._floor))
            sets = self._left_up_to(self._floor)
        self._queue = _some_members(sets)

    def _least_cost(self, ceiling: int) -> int:
        """The least cost of a set that is left, or `ceiling` if that is less. It is a bisection."""
        too_low = self._floor
        while too_low + 1 < ceiling:
            middle = (too_low + ceiling) // 2
            if self._left_up_to(middle).any():
                ceiling = middle
            else:
                too_low = middle
        return max(ceiling, self._floor)

    def _left_up_to(self, cost: int) -> Words:
        is_dearer = self._logic.at_least(self._is_controlled, self._constraints.costs, cost + 1)
        return self._left & ~self._words(is_dearer)

    def _keep(self, condition: Table) -> None:
        self._left &= self._words(condition)

    def _words(self, table: Table) -> Words:
        return as_words(self._logic.bits(table))

    def _chosen(self, uncontrolled: int) -> Nodes:
        return self._constraints.leaders(frozenset(ones(self._states.all_nodes & ~uncontrolled)))


def _some_members(sets: Words) -> NDArray[np.int64]:
    """The members of a set of numbers. Of a large one, only those in some evenly spread words."""
    places = np.flatnonzero(sets)
    places = places[:: len(places) // _QUEUED_WORDS + 1]
    bits = np.flatnonzero(np.unpackbits(sets[places].view(np.uint8), bitorder="little"))
    members: NDArray[np.int64] = places[bits >> 6] * 64 + bits % 64
    return members
