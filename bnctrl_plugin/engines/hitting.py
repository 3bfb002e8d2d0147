"""Cheapest hitting sets, with a lower bound that rises while the search runs.

The sets that control problems give are local: they cluster like the network does. So the
elements are joined in a tree of ever larger clusters, and a SAT solver proves the least cost of
each cluster from those of its two halves.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise, permutations
from math import gcd, inf, sqrt

from ..errors import TooHard
from .sat import Formula

# Dearer elements would make the counters too long, and go to MaxSAT.
_LARGEST_UNARY_COST = 16
# Short counters solve faster, but the proof restarts when one overflows.
_COUNTED_EXCESS = 16
# Larger sets take quadratic time to cluster, and say little about what belongs together.
_LARGEST_CLUSTERED_SET = 24
# A new tree fits the new sets, but forgets what the solver has learnt.
_GROWTH_BEFORE_REBUILD = 1.15
# Of more sets, the larger ones mostly slow the solver. They are added only when an answer misses
# them, a few at a time.
_FIRST_SETS, _FIRST_SETS_PER_ELEMENT = 4000, 30
_LATE_SETS = 200

Elements = frozenset[int]


class HittingSets:
    """Elements are positions in `costs`. `on_bound` hears each proved lower bound."""

    def __init__(self, costs: Sequence[int], on_bound: Callable[[int], None]) -> None:
        self._costs, self._on_bound = costs, on_bound
        self._unit = gcd(*costs) or 1
        self._sets: list[Elements] = []
        self._forbidden: list[Elements] = []
        self._proof: _TreeProof | None = None
        self._excess = _COUNTED_EXCESS
        self._planned_for = self._seen = 0

    def add(self, members: Elements) -> None:
        self._sets.append(members)

    def forbid(self, members: Elements) -> None:
        """Rule out every answer that holds all of `members`."""
        self._forbidden.append(members)
        if self._proof:
            self._proof.add(members, -1)

    def cheapest(self, below: float, conflicts: float) -> Elements | None:
        """A cheapest hitting set, or None if none costs less than `below`.

        Raises TooHard after about `conflicts` conflicts; the next call goes on from there.
        """
        if max(self._costs) > _LARGEST_UNARY_COST * self._unit:
            return self._by_maxsat(below)
        while True:
            proof = self._current_proof()
            stop_at = proof.conflicts + conflicts
            units = below if below == inf else -(-below // self._unit)
            while (found := proof.cheapest(units, stop_at, self._hear)) is not None:
                if not self._add_smallest(proof, filter(found.isdisjoint, self._sets)):
                    break
            if found is None or self._cost(found) == proof.bound * self._unit:
                return found
            self._proof, self._excess = None, 2 * self._excess  # A counter overflowed.

    def _hear(self, units: int) -> None:
        self._on_bound(units * self._unit)

    def _current_proof(self) -> _TreeProof:
        """The proof with the new sets, unless they are so many that a new tree is better."""
        total, most = len(self._sets), max(_FIRST_SETS, _FIRST_SETS_PER_ELEMENT * len(self._costs))
        # A proof that has reached its root is worth more than a slightly better tree.
        known = self._seen if self._proof and self._proof.is_at_root else self._planned_for
        if self._proof and (total <= _GROWTH_BEFORE_REBUILD * known or self._planned_for >= most):
            self._add_smallest(self._proof, self._sets[self._seen :])
        else:
            first = sorted(self._sets, key=len)[:most]
            self._proof = _TreeProof(first, [x // self._unit for x in self._costs], self._excess)
            self._planned_for = len(self._sets)
            for members in self._forbidden:
                self._proof.add(members, -1)
        self._seen = len(self._sets)
        return self._proof

    @staticmethod
    def _add_smallest(proof: _TreeProof, sets: Iterable[Elements]) -> bool:
        for members in (smallest := heapq.nsmallest(_LATE_SETS, sets, key=len)):
            proof.add(members)
        return bool(smallest)

    def _cost(self, elements: Elements) -> int:
        return sum(self._costs[x] for x in elements)

    def _by_maxsat(self, below: float) -> Elements | None:
        """Costs too varied to count in unary go to a core-guided MaxSAT solver."""
        from pysat.examples.rc2 import RC2Stratified
        from pysat.formula import WCNF

        if frozenset() in self._forbidden:
            return None
        elements = sorted(set().union(*self._sets, *self._forbidden))
        formula = WCNF()
        formula.extend([x + 1 for x in sorted(members)] for members in self._sets)
        formula.extend([-x - 1 for x in sorted(members)] for members in self._forbidden)
        for x in elements:
            if self._costs[x]:
                formula.append([-x - 1], weight=self._costs[x])
        spare = len(self._costs) + 1  # The solver needs at least one soft clause.
        formula.append([-spare], weight=1)
        with RC2Stratified(formula, solver="g4", adapt=True, exhaust=True, minz=True) as solver:
            model = solver.compute()
        if model is None:
            return None
        found = frozenset(x - 1 for x in model if x > 0).intersection(elements)
        self._on_bound(self._cost(found))
        return found if self._cost(found) < below else None


class _TreeProof:
    """Each cluster has a unary counter of its cost above the least that is proved for it."""

    def __init__(self, sets: Sequence[Elements], costs: Sequence[int], excess: int) -> None:
        self.bound = 0
        self._formula = Formula()
        self._costs, self._excess = costs, excess
        self._variables: dict[int, int] = {}
        self._counters: dict[int, list[int]] = {}
        self._merges = _merges(list(sets), len(costs))
        self._forced = [x for members in sets if len(members) == 1 for x in members]
        self._unproved: list[int] | None = None
        self._root: list[int] = []
        for members in sets:
            self.add(members)

    @property
    def conflicts(self) -> int:
        return self._formula.conflicts

    @property
    def is_at_root(self) -> bool:
        return bool(self._root)

    def add(self, members: Elements, sign: int = 1) -> None:
        """One of these must be taken or, with the sign -1, left out."""
        self._formula.add([sign * self._variable(x) for x in sorted(members)])

    def cheapest(
        self, below: float, stop_at: float, on_bound: Callable[[int], None]
    ) -> Elements | None:
        while self.bound < below:
            counter = self._unproved
            if counter is None:
                counter = self._unproved = self._next_counter()
            is_last = counter is self._root and not self._counters
            if counter or is_last:
                left = stop_at - self.conflicts
                if left <= 0:
                    raise TooHard
                if not self._formula.solve([-x for x in counter[:1]], int(min(left, 1e9))):
                    if not counter:
                        return None
                    self._formula.add([counter.pop(0)])
                    self.bound += 1
                    on_bound(self.bound)
                    continue
            if is_last:
                values = self._formula.values(self._variables.values())
                return frozenset(x for x, value in zip(self._variables, values) if value)
            self._unproved = None
        return None

    def _variable(self, element: int) -> int:
        if element not in self._variables:
            variable = self._variables[element] = self._formula.fresh()
            self._counters[element] = [variable] * self._costs[element]
            self._formula.prefer([-variable])
        return self._variables[element]

    def _next_counter(self) -> list[int]:
        """Join two clusters; once none are related, gather what is left into the root."""
        if self._forced:
            return self._counters[self._forced.pop()]
        if merge := next(self._merges, None):
            left, right, joined = merge
            self._counters[joined] = self._sum(self._counters.pop(left), self._counters.pop(right))
            return self._counters[joined]
        if self._counters:
            self._root = self._sum(self._root, self._counters.popitem()[1])
        return self._root

    def _sum(self, left: list[int], right: list[int]) -> list[int]:
        total = [self._formula.fresh() for _ in range(min(len(left) + len(right), self._excess))]
        for i, a in enumerate([self._formula.true, *left]):
            for j, b in enumerate([self._formula.true, *right]):
                if 0 < i + j <= len(total):
                    self._formula.add([-a, -b, total[i + j - 1]])
        for lower, higher in pairwise(total):
            self._formula.add([-higher, lower])
        return total


def _merges(sets: Sequence[Elements], first_cluster: int) -> Iterator[tuple[int, int, int]]:
    """Pairs to join, and the number of each result.

    Small clusters go first, so that one that is too hard to finish holds back little of the bound.
    """
    size, numbers = defaultdict[int, int](lambda: 1), dict[int, int]()
    for left, right, joined in (merges := list(_linkage(sets, first_cluster))):
        size[joined] = size[left] + size[right]
    for number, (left, right, joined) in enumerate(sorted(merges, key=lambda x: size[x[2]])):
        numbers[joined] = first_cluster + number
        yield numbers.get(left, left), numbers.get(right, right), numbers[joined]


def _linkage(sets: Sequence[Elements], first_cluster: int) -> Iterator[tuple[int, int, int]]:
    """Average-linkage clustering, in which small sets tie their elements most."""
    ties: dict[int, dict[int, float]] = {}
    for members in sets:
        if 1 < len(members) <= _LARGEST_CLUSTERED_SET:
            strength = len(members) ** -4
            for a, b in permutations(members, 2):
                row = ties.setdefault(a, {})
                row[b] = row.get(b, 0) + strength
    degree = {a: sum(row.values()) for a, row in ties.items()}
    for a, row in ties.items():
        for b in row:
            row[b] /= sqrt(degree[a] * degree[b])
    size = dict.fromkeys(ties, 1)
    queue = sorted((-tie, a, b) for a, row in ties.items() for b, tie in row.items() if a < b)
    joined = first_cluster
    while queue:
        _, left, right = heapq.heappop(queue)
        if left not in ties or right not in ties:
            continue
        size[joined] = size[left] + size[right]
        row = {}
        for other, tie in (*ties.pop(left).items(), *ties.pop(right).items()):
            if other in ties and other != right:
                row[other] = row.get(other, 0) + tie
        ties[joined] = row
        for other, tie in row.items():
            ties[other].pop(left, None)
            ties[other].pop(right, None)
            ties[other][joined] = tie
            heapq.heappush(queue, (-tie / (size[joined] * size[other]), other, joined))
        yield left, right, joined
        joined += 1


def cluster_tree(
    cores: Sequence[Collection[str]], excluded: Collection[str]
) -> list[list[str | int]]:
    """A hint for confirming a bound: pairs to join, each a node or an earlier pair's number."""
    names = list(dict.fromkeys(x for core in cores for x in core if x not in excluded))
    number = dict(zip(names, range(len(names))))
    merges = _merges(
        [frozenset(number[x] for x in core if x in number) for core in cores], len(names)
    )
    return [[names[x] if x < len(names) else x - len(names) for x in pair] for *pair, _ in merges]
