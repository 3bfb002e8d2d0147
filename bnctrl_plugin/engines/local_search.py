"""Local search for cheap sets that meet every known core."""

from __future__ import annotations

import random
from array import array
from collections.abc import Iterable, Sequence

# For a node in more cores than this, numpy beats a plain loop.
_MANY_CORES = 100


class Cover:
    """A set of nodes that moves by single swaps, steered by weights on the cores it misses.

    A core's weight grows while it is missed, which pushes the search out of local minima.
    """

    def __init__(self, costs: Sequence[int], rng: random.Random) -> None:
        self.chosen: set[int] = set()
        self.cost = 0
        self._costs, self._rng = costs, rng
        # These only rank moves, so floats will do.
        dearest = max(costs, default=1) or 1
        self._prices = [cost / dearest or 1e-300 for cost in costs]
        self._cores: list[tuple[int, ...]] = []
        self._weights = array("q")
        self._hits = array("q")
        self._hit_sum = array("q")  # Names the one chosen member when there is only one.
        self._missed: set[int] = set()
        self._member_of = [array("q") for _ in costs]
        # The weight that a chosen node alone meets, or that another node would newly meet.
        self._score = [0] * len(costs)
        self._moved_at = [0] * len(costs)
        self._clock = 0
        self._fixed: set[int] = set()

    def add_core(self, core: Iterable[int]) -> None:
        number, members = len(self._cores), tuple(sorted(core))
        hit = [node for node in members if node in self.chosen]
        self._cores.append(members)
        self._weights.append(1)
        self._hits.append(len(hit))
        self._hit_sum.append(sum(hit))
        for node in members:
            self._member_of[node].append(number)
        if len(members) == 1:
            self._fixed.add(members[0])
        if not hit:
            self._missed.add(number)
        if len(hit) < 2:
            for node in hit or members:
                self._score[node] += 1

    def move_to(self, nodes: frozenset[int]) -> None:
        for node in sorted(self.chosen ^ nodes):
            self.toggle(node)

    def complete(self) -> None:
        """Add nodes greedily until no core is missed."""
        while self._missed:
            self.toggle(self._best_of(self._cores[min(self._missed)]))

    def menders(self) -> list[int] | None:
        """The nodes that alone meet every missed core, or None if none is missed."""
        missed = [self._cores[number] for number in self._missed]
        return sorted(set(missed[0]).intersection(*missed)) if missed else None

    def search(self, below: int, steps: int) -> bool:
        """Move until no core is missed at a cost under `below`; False if the steps run out."""
        score, prices, moved_at = self._score, self._prices, self._moved_at
        added = -1
        for _ in range(steps):
            while self.cost >= below:
                movable = self.chosen - self._fixed - {added}
                if not movable:
                    return False
                self.toggle(min(movable, key=lambda x: (score[x] / prices[x], moved_at[x])))
            if not self._missed:
                return True
            for number in self._missed:
                self._weights[number] += 1
                for node in self._cores[number]:
                    score[node] += 1
            core = self._cores[self._rng.choice(tuple(self._missed))]
            added = self._best_of([x for x in core if moved_at[x] < self._clock] or core)
            self.toggle(added)
        return False

    def _best_of(self, nodes: Sequence[int]) -> int:
        score, prices, moved_at = self._score, self._prices, self._moved_at
        return max(nodes, key=lambda x: (score[x] / prices[x], -moved_at[x]))

    def toggle(self, node: int) -> None:
        score, hits, hit_sum, weights = self._score, self._hits, self._hit_sum, self._weights
        self._clock += 1
        self._moved_at[node] = self._clock
        own, change = score[node], -1 if node in self.chosen else 1
        self.chosen ^= {node}
        self.cost += change * self._costs[node]
        if len(self._member_of[node]) > _MANY_CORES:
            only_here = self._shift_at_once(node, change)
        else:
            only_here = []
            for number in self._member_of[node]:
                others = hits[number] - (change < 0)
                if others == 1:
                    score[hit_sum[number] - (change < 0) * node] -= change * weights[number]
                elif not others:
                    only_here.append(number)
                hits[number] += change
                hit_sum[number] += change * node
        self._missed.symmetric_difference_update(only_here)
        for number in only_here:
            weight = change * weights[number]
            for member in self._cores[number]:
                score[member] -= weight
        score[node] = own

    def _shift_at_once(self, node: int, change: int) -> list[int]:
        """The first loop of `toggle`, in numpy."""
        import numpy as np

        numbers, hits, hit_sum, weights = (
            np.frombuffer(x, np.int64)
            for x in (self._member_of[node], self._hits, self._hit_sum, self._weights)
        )
        before, sums = hits[numbers], hit_sum[numbers]
        hits[numbers], hit_sum[numbers] = before + change, sums + change * node
        shared = before == 1 + (change < 0)
        moved = np.bincount(sums[shared] - (change < 0) * node, weights[numbers[shared]])
        for other in moved.nonzero()[0].tolist():
            self._score[other] -= change * int(moved[other])
        only_here: list[int] = numbers[before == (change < 0)].tolist()
        return only_here
