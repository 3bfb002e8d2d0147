"""Which control nodes let each attractor be driven to every other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

from ..analysis import Analysis
from .unrolling import Flips, Unrolling

Pair = tuple[int, int]


class LinkOracle:
    """One solver for all pairs. No attractor is ever left, so only the last step is asked about."""

    def __init__(self, analysis: Analysis, cycles: Sequence[Sequence[bytes]], steps: int) -> None:
        self.pairs = list(permutations(range(len(cycles)), 2))
        everything = range(analysis.size)
        self._steps = steps
        self._unrolling = unrolling = Unrolling(analysis, None, everything, everything, True)
        unrolling.extend_to(steps)

        def at(time: int, state: bytes) -> int:
            return unrolling.formula.all_of(unrolling.holds(time, dict(enumerate(state))))

        self._starts = [at(0, cycle[0]) for cycle in cycles]
        self._ends = [unrolling.formula.any_of([at(steps, x) for x in cycle]) for cycle in cycles]

    def plan(self, pair: Pair, free: frozenset[int]) -> Flips | None:
        return self._unrolling.read_flips(self._steps) if self._links(pair, free) else None

    def cores(self, free: frozenset[int], effort: int = 1) -> list[frozenset[int]]:
        for pair in self.pairs:
            cores: list[frozenset[int]] = []
            while all(cores) and not self._links(pair, free):
                cores.append(self._unrolling.blame(self._given(pair)))
                free -= cores[-1]
            if cores:  # A pair that fails once is likely to fail again, so it goes first.
                self.pairs.remove(pair)
                self.pairs.insert(0, pair)
                return cores
        return []

    def _given(self, pair: Pair) -> list[int]:
        return [self._starts[pair[0]], self._ends[pair[1]]]

    def _links(self, pair: Pair, free: frozenset[int]) -> bool:
        return self._unrolling.formula.solve([*self._given(pair), *self._unrolling.idle(free)])
