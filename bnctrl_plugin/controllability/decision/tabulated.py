"""Deciding a set on the table of all states, for a network that is small enough to have one.

The questions are those of `oracle` and `horizon`, and the state graph is walked explicitly:

- It is strongly connected exactly when, for any one pattern, the *pivot*, every pattern reaches
  the pivot and the pivot reaches every pattern. Each half is an exhaustive search.
- Every pattern is within k edges of every other exactly when k rounds of passing goals backwards
  along all edges bring every goal to every pattern. One bit of a word carries each goal.

Before those come two shortcuts that can only refute: a pattern that the image lacks, and a search
of a few steps from a few starts. States and sets of nodes are numbers, as in `state_table`.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from ...engines.gf2 import ones, vector
from ...engines.state_table import States, StateTable, classes, states_within, values_of
from ...errors import TooHard
from ...model.kinds import CoreKind
from .obstacle import Ends, Obstacle, unproducible

# No answer's truth depends on these constants.
# Starts that refuted one set often refute the next. More of them take longer to try, and leave
# fewer sets to the test of all pairs.
_REMEMBERED_STARTS = 6
# Most patterns have many ways to the pivot, so a few random signals are tried before all of them.
_SAMPLED_SIGNALS = 8
# The steps of the run that finds a pivot. Where a run ends is a pattern that many others reach.
_STEPS_TO_PIVOT = 8


class TableDecider:
    """Decides sets of uncontrolled nodes on one table."""

    def __init__(self, table: StateTable, rng: random.Random) -> None:
        self._table = table
        self._rng = rng
        self._refuting_starts: list[int] = []  # The latest comes first.

    def obstacle(self, nodes: frozenset[int], quick: bool) -> Obstacle | None:
        """An obstacle within `nodes`, or None if their state graph is strongly connected.

        With `quick`, it raises TooHard in place of the forward search, which is the dearer half.
        """
        table = self._table
        uncontrolled = vector(nodes)
        if (pattern := table.image.missing_pattern(uncontrolled)) is not None:
            return unproducible(values_of(pattern, nodes))

        def no_path(start: int, goal: int) -> Obstacle:
            ends = values_of(start, nodes), values_of(goal, nodes)
            return Obstacle(nodes, CoreKind.CLOSED_SET, *ends)

        state = 0
        for _ in range(_STEPS_TO_PIVOT):
            state = int(table.successor[state])
        pivot = state & uncontrolled
        if len(stranded := self._cannot_reach(pivot, uncontrolled)):
            return no_path(stranded[0], pivot)
        if quick:
            raise TooHard
        # The pivot has an edge to the pattern after `state`, so it reaches all that this one does.
        if len(missed := self._missed(state, uncontrolled, None)):
            return no_path(table.successor[state], missed[0])
        return None

    def _cannot_reach(self, pivot: int, uncontrolled: int) -> States:
        """The patterns with no path to the pivot: what a backward search leaves over."""
        table = self._table
        signals = states_within(table.all_nodes & ~uncontrolled)
        reaches = np.zeros(len(table.successor), bool)
        reaches[pivot] = True
        patterns = states_within(uncontrolled)
        left: States = patterns[patterns != pivot]

        def shrinks(tried: States) -> bool:
            """Drop the patterns that one of these signals leads to a pattern that is dropped."""
            nonlocal left
            for states in classes(left, tried):
                has_edge = reaches[table.successor[states] & uncontrolled].any(axis=1)
                reaches[states[has_edge, 0] & uncontrolled] = True
            before = len(left)
            left = left[~reaches[left]]
            return len(left) < before

        def sampled_signals() -> States:
            return signals[[self._rng.randrange(len(signals)) for _ in range(_SAMPLED_SIGNALS)]]

        # The search ends only when a round with all signals adds nothing.
        while len(left) and (shrinks(sampled_signals()) or shrinks(signals)):
            pass
        return left

    def _missed(self, start: int, uncontrolled: int, steps: int | None) -> States:
        """The patterns that no run from the state `start` has in the steps 1 to `steps`."""
        layers = self._table.layers(start, self._table.all_nodes & ~uncontrolled)
        reached = np.concatenate(list(islice(layers, steps)))
        patterns = states_within(uncontrolled)
        is_missed = np.ones(len(patterns), bool)
        is_missed[np.searchsorted(patterns, reached)] = False
        return patterns[is_missed]

    def too_far_from_some_starts(
        self, nodes: frozenset[int], steps: int, quick: bool
    ) -> Ends | None:
        """A start, and a pattern of `nodes` that it misses in steps 1 to `steps`.

        None proves nothing. The start itself does not count as reached, so the caller must make
        the goal differ from it. With `quick`, only two starts are tried.
        """
        table = self._table
        starts = [*self._refuting_starts, 0, table.all_nodes, self._rng.getrandbits(table.size)]
        for start in islice(dict.fromkeys(starts), 2 if quick else None):
            if len(missed := self._missed(start, vector(nodes), steps)):
                return self._refutation(start, int(missed[0]), nodes)
        return None

    def too_far(
        self, nodes: frozenset[int], steps: int, species: Sequence[Sequence[int]]
    ) -> Ends | None:
        """Likewise for every start, so None is a proof. The update of `nodes` must be onto.

        `species` are the chains of graded species among `nodes`. Nothing is asked of a pattern in
        which one of them stands for no level.
        """
        table = self._table
        uncontrolled = vector(nodes)
        patterns = states_within(uncontrolled)
        is_level = np.ones(len(patterns), bool)
        for chain in species:
            for below, above in pairwise(chain):
                is_level &= (patterns >> below & 1) >= (patterns >> above & 1)
        asked = np.flatnonzero(is_level)

        edges = self._edges(patterns, uncontrolled)
        for first in range(0, len(asked), 64):
            goals = asked[first : first + 64]
            all_goals = (1 << len(goals)) - 1
            within_reach = _goals_within(edges, goals, steps - 1)[asked]
            failing = np.flatnonzero(within_reach != np.uint64(all_goals))
            if len(failing):
                origin = patterns[asked[failing[0]]]
                missed_goals = all_goals ^ int(within_reach[failing[0]])
                goal = patterns[goals[max(ones(missed_goals))]]
                start = int(np.argmax((table.successor & uncontrolled) == origin))
                return self._refutation(start, int(goal), nodes)
        return None

    def _edges(self, patterns: States, uncontrolled: int) -> list[NDArray[np.int32]]:
        """In blocks of rows: for each pattern, the places in `patterns` of its successors."""
        table = self._table
        place_of = np.zeros(len(table.successor), np.int32)
        place_of[patterns] = np.arange(len(patterns))
        signals = states_within(table.all_nodes & ~uncontrolled)
        return [
            place_of[table.successor[states] & uncontrolled]
            for states in classes(patterns, signals)
        ]

    def _refutation(self, start: int, goal: int, nodes: frozenset[int]) -> Ends:
        latest_first = dict.fromkeys([start, *self._refuting_starts])
        self._refuting_starts = list(latest_first)[:_REMEMBERED_STARTS]
        return Ends(values_of(start, range(self._table.size)), values_of(goal, nodes))


def _goals_within(
    edges: list[NDArray[np.int32]], goals: NDArray[np.intp], length: int
) -> NDArray[np.uint64]:
    """For each pattern, a bit for each of up to 64 goals that it reaches in `length` edges."""
    reached = np.zeros(sum(map(len, edges)), np.uint64)
    reached[goals] = np.uint64(1) << np.arange(len(goals), dtype=np.uint64)
    for _ in range(length):
        by_next = [np.bitwise_or.reduce(reached.take(block), axis=1) for block in edges]
        grown = reached | np.concatenate(by_next)
        if np.array_equal(grown, reached):
            break
        reached = grown
    return reached
