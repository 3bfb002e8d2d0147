"""Local search for cheap sets that meet every known core."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence


class Cover:
    """A set of nodes that moves by single swaps, steered by weights on the cores it misses.

    A core's weight grows while it is missed, which pushes the search out of local minima.
    """

    def __init__(self, costs: Sequence[int], rng: random.Random) -> None:
        self.chosen: set[int] = set()
        self.cost = 0
        self._costs, self._rng = costs, rng
        self._cores: list[tuple[int, ...]] = []
        self._weights: list[int] = []
        self._hits: list[int] = []
        self._hit_sum: list[int] = []  # Names the one chosen member when there is only one.
        self._missed: set[int] = set()
        self._member_of: list[list[int]] = [[] for _ in costs]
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

    def is_spare(self, node: int) -> bool:
        return self._score[node] == 0

    def move_to(self, nodes: frozenset[int]) -> None:
        for node in sorted(self.chosen ^ nodes):
            self.toggle(node)

    def complete(self) -> None:
        """Add nodes greedily until no core is missed."""
        while self._missed:
            self.toggle(self._best_of(self._cores[min(self._missed)]))

    def search(self, below: int, steps: int) -> bool:
        """Move until no core is missed at a cost under `below`; False if the steps run out."""
        score, costs, moved_at = self._score, self._costs, self._moved_at
        added = -1
        for _ in range(steps):
            while self.cost >= below:
                movable = self.chosen - self._fixed - {added}
                if not movable:
                    return False
                self.toggle(
                    min(movable, key=lambda x: (score[x] / (costs[x] or 1e-9), moved_at[x]))
                )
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
        score, costs, moved_at = self._score, self._costs, self._moved_at
        return max(nodes, key=lambda x: (score[x] / (costs[x] or 1e-9), -moved_at[x]))

    def toggle(self, node: int) -> None:
        score, hits, hit_sum, weights = self._score, self._hits, self._hit_sum, self._weights
        self._clock += 1
        self._moved_at[node] = self._clock
        own = score[node]
        if node in self.chosen:
            self.chosen.remove(node)
            self.cost -= self._costs[node]
            for number in self._member_of[node]:
                hits[number] = left = hits[number] - 1
                hit_sum[number] -= node
                if left == 1:
                    score[hit_sum[number]] += weights[number]
                elif not left:
                    self._missed.add(number)
                    for member in self._cores[number]:
                        score[member] += weights[number]
        else:
            self.chosen.add(node)
            self.cost += self._costs[node]
            for number in self._member_of[node]:
                before = hits[number]
                if before == 1:
                    score[hit_sum[number]] -= weights[number]
                elif not before:
                    self._missed.remove(number)
                    for member in self._cores[number]:
                        score[member] -= weights[number]
                hits[number] = before + 1
                hit_sum[number] += node
        score[node] = own
