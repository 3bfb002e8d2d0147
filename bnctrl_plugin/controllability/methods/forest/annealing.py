"""Local search for a forest that leaves a cheap control set. It proposes, and proves nothing.

A greedy pass gives the first forest, and simulated annealing improves it. A move takes away the few
groups that stand in a node's way, gives that node a group, and gives new ones to the neighbours
that can now have one. A move that loses is undone, except now and then. The search does not know
how long it may run, so it cools in cycles, each twice as long as the last.

Whatever is tried, `growth` keeps the groups a forest.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from math import exp

from ....engines.compiled import CompiledNetwork
from ....engines.findings import Forest
from .growth import GrowingForest

# These were tuned on random, scale-free and lattice networks of threshold rules.
# The loss of one typical node is kept with the probability exp(-coldness). In each cycle the
# coldness goes from the first of these to the second.
_WARM = 4.3
_COLD = 8
# In the first sweeps no loss is kept, as there is still much to gain without.
_COLD_SWEEPS = 4
# A move that takes away k groups is tried with this probability to the power k - 1.
_PER_FURTHER_LOSER = 0.3
# The share of new groups that prefer to park their inputs. Parking pays only once the neighbours
# have adapted to it, so the greedy pass never prefers it.
_PARKING = 0.9


class Annealer:
    """Looks for the forest whose nodes have the greatest total of `gains`.

    A node whose gain is 0 gets no group. The search starts from those of the groups `known` that
    fit together, and fills them up greedily.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        gains: Sequence[int],
        steps: int | None = None,
        seed: int = 0,
        known: Forest | None = None,
    ) -> None:
        self._compiled = compiled
        self._gains = gains
        self._rng = random.Random(seed)
        self._forest = GrowingForest(compiled, steps, self._rng)
        self._candidates = [node for node in range(compiled.size) if gains[node]]
        self._grow_greedily(known or {})

        ascending = sorted(gains[node] for node in self._candidates) or [1]
        self._typical_gain = ascending[len(ascending) // 4]
        self._best: Forest | None = None  # None while the present forest is the best.
        self._behind = 0  # What the present forest gains less than the best.
        self._sweeps = 0
        self._rest_of_sweep: list[int] = []

    @property
    def best(self) -> Forest:
        """The best forest so far."""
        return dict(self._forest.groups if self._best is None else self._best)

    @property
    def is_complete(self) -> bool:
        """Whether every node with a gain has a group, so that there is nothing more to find."""
        return len(self._forest.groups) == len(self._candidates)

    def improve(self, work: float) -> bool:
        """Make moves for about `work` microseconds. Says whether a better forest was found."""
        until = self._forest.work + work
        has_improved = False
        while self._forest.work < until and not self.is_complete:
            self._behind -= self._move(self._next_node())
            if self._behind < 0:
                self._behind = 0
                self._best = None
                has_improved = True
        return has_improved

    def _grow_greedily(self, known: Forest) -> None:
        forest = self._forest
        gains = self._gains
        reads = self._compiled.reads
        for node in self._compiled.others(self._candidates):
            forest.add_demand(node, -1)
        for node, group in known.items():
            if gains[node]:
                forest.adopt(node, group)
                forest.commit()

        # Early nodes are the likeliest to get a group: the dearest, and those that use up least.
        failed = []
        for node in sorted(self._candidates, key=lambda node: (-gains[node], len(reads[node]))):
            if node not in forest.groups and not forest.give(node):
                forest.add_demand(node, -1)  # Its turn in this pass is over.
                failed.append(node)
            forest.commit()
        for node in failed:
            forest.add_demand(node, 1)

    def _next_node(self) -> int:
        """A sweep has the nodes without a group and as many others, in a random order."""
        if not self._rest_of_sweep:
            groups = self._forest.groups
            nodes = [node for node in self._candidates if node not in groups]
            nodes += self._rng.choices(self._candidates, k=len(nodes))
            self._rng.shuffle(nodes)
            self._rest_of_sweep = nodes
            self._sweeps += 1
            self._forest.work += len(self._candidates) // 20
        return self._rest_of_sweep.pop()

    def _move(self, node: int) -> int:
        """Try to give a node a group, or a new one, at the expense of others. Returns the gain."""
        forest = self._forest
        losers = self._losers(node)
        if losers is None:
            return 0
        old_groups = {loser: forest.groups[loser] for loser in losers}
        freed = [literal for loser in losers for literal in forest.take(loser)]
        if not self._give(node):
            forest.undo()
            return 0
        winners = [node, *self._refill(freed, losers)]

        gain = sum(map(self._gains.__getitem__, winners))
        gain -= sum(map(self._gains.__getitem__, losers))
        if gain < 0 and not self._keeps_loss(-gain):
            forest.undo()
            return 0
        if gain < 0 and self._best is None:  # The best forest is the one before this move.
            self._best = dict(forest.groups)
            for winner in winners:
                del self._best[winner]
            self._best.update(old_groups)
        forest.commit()
        return gain

    def _losers(self, node: int) -> list[int] | None:
        """The nodes whose groups go before `node` gets one. None if the move is not worth a try."""
        groups = self._forest.groups
        if node in groups:
            return [node]
        rivals = self._forest.in_the_way(node)
        if rivals is None or self._rng.random() > _PER_FURTHER_LOSER ** (len(rivals) - 1):
            return None
        if not rivals:  # Then a cycle or the limit on steps is in the way, and a neighbour on it.
            neighbours = [*self._compiled.reads[node], *self._compiled.readers[node]]
            grouped = [other for other in neighbours if other in groups]
            return self._rng.sample(grouped, min(1, len(grouped)))
        return sorted(rivals)

    def _refill(self, freed: Iterable[int], losers: Iterable[int]) -> Iterator[int]:
        """Give groups to the losers and to the readers of freed literals. Yields who got one."""
        forest = self._forest
        neighbours = set(losers)
        for literal in freed:
            if not forest.is_used(literal):
                neighbours.update(self._compiled.readers[literal >> 1])
        waiting = [node for node in neighbours if self._gains[node] and node not in forest.groups]
        self._rng.shuffle(waiting)
        return filter(self._give, waiting)

    def _give(self, node: int) -> bool:
        return self._forest.give(node, prefer_parking=self._rng.random() < _PARKING)

    def _keeps_loss(self, loss: int) -> bool:
        if self._sweeps < _COLD_SWEEPS or loss > 10 * self._typical_gain:
            return False
        cycle = 1 << (self._sweeps.bit_length() - 1)  # Its first sweep, and also its length.
        coldness = _WARM + (_COLD - _WARM) * (self._sweeps - cycle) / cycle
        return self._rng.random() < exp(-coldness * (loss / self._typical_gain))
