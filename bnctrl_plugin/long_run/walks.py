"""Many random walks through the asynchronous state graph at once.

Each walk is one bit lane: bit k of a node's integer is that node's value in walk k. So one
evaluation of a rule serves all walks, and a set of walks is an integer with their bits set.

Whatever the random draws, a walk only ever sets one node at a time to its rule's value. It is
therefore a path, and *proves* that its start reaches each state on it. But walks that fail to get
somewhere prove nothing, and a caller must then fall back on an exact method. The draws have a fixed
seed, so the same question gets the same walks.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from ..engines.compiled import CompiledNetwork
from ..model.networks.states import Pattern
from .subspaces import Space


class Walks:
    """`count` walks in which only the nodes `moving` are updated.

    A *sweep* goes through those nodes once, in a random order.

    Attributes
    ----------
    all
        The set of all walks.
    values
        For each node, the walks in which it is on. Last comes `all`, which evaluators need.
    history
        The moves of `sweep_apart` in order: each a node, and the walks in which it flipped. A
        caller that needs no paths may clear it to save memory.
    """

    def __init__(
        self, compiled: CompiledNetwork, moving: Collection[int], values: Sequence[int], count: int
    ) -> None:
        self.all = (1 << count) - 1
        self.values = [*values, self.all]
        self.history: list[tuple[int, int]] = []
        self._count = count
        self._rng = random.Random(0)
        self._updates = [(node, compiled.evaluator(node)) for node in sorted(moving)]

    @classmethod
    def from_states(
        cls,
        compiled: CompiledNetwork,
        moving: Collection[int],
        space: Pattern,
        states: Sequence[Pattern],
    ) -> Walks:
        """A walk from each of these states of the moving nodes, with the others as in `space`."""
        every_walk = (1 << len(states)) - 1
        values = [every_walk if space.get(node) else 0 for node in range(compiled.size)]
        for node in moving:
            # Parsing binary digits takes linear time, where setting bit after bit is quadratic.
            digits = ["1" if state[node] else "0" for state in reversed(states)]
            values[node] = int("".join(digits), 2)
        return cls(compiled, moving, values, len(states))

    @classmethod
    def at_random(
        cls,
        compiled: CompiledNetwork,
        moving: Collection[int],
        start: Pattern,
        count: int,
        chains: Iterable[Sequence[int]] = (),
    ) -> Walks:
        """Walks that begin with the values `start`, and each draw the other nodes.

        `chains` has the nodes of each graded species, which are made to form a level. So if
        `start` has one of them on, it must have the lower ones on too.
        """
        walks = cls(compiled, moving, [0] * compiled.size, count)
        for node in range(compiled.size):
            if node not in start:
                walks.values[node] = walks.some()
            elif start[node]:
                walks.values[node] = walks.all
        for chain in chains:
            for lower, higher in pairwise(chain):
                walks.values[higher] &= walks.values[lower]
        return walks

    def sweep_together(self, only_towards: Pattern | None = None) -> bool:
        """Update each node in all walks, so that walks which have met stay together.

        A node of `only_towards` may take the value given there, but never leaves it. The moves are
        not recorded in `history`. Returns whether any walk moved.
        """
        values = self.values
        has_moved = False
        self._rng.shuffle(self._updates)
        for node, evaluate in self._updates:
            old = values[node]
            new = evaluate(values)
            if only_towards and node in only_towards:
                new = new | old if only_towards[node] else new & old
            if new != old:
                values[node] = new
                has_moved = True
        return has_moved

    def sweep_apart(self, paused: Callable[[int], int] | None = None) -> bool:
        """Update each node in a random half of the walks, so that they part ways.

        `paused` gives, for a node, the walks in which it must not move. Returns False only if every
        walk is at a fixed point of the moving nodes.
        """
        values = self.values
        draw = self._rng.getrandbits
        can_move = False
        self._rng.shuffle(self._updates)
        for node, evaluate in self._updates:
            unstable = evaluate(values) ^ values[node]
            if unstable:
                moved = unstable & draw(self._count)
                if paused:
                    moved &= ~paused(node)
                values[node] ^= moved
                self.history.append((node, moved))
                can_move = True
        return can_move

    def wander(self, sweeps: int) -> bool:
        """Make up to this many sweeps apart. Returns False only if all walks are at rest."""
        for _ in range(sweeps):  # noqa: SIM110
            if not self.sweep_apart():
                return False
        return True

    def some(self, halvings: int = 1) -> int:
        """A random half of the walks, or with two halvings a quarter, and so on."""
        walks = self.all
        for _ in range(halvings):
            walks &= self._rng.getrandbits(self._count)
        return walks

    def inside(self, space: Pattern) -> int:
        """The walks that are in a subspace."""
        walks = self.all
        for node, value in space.items():
            walks &= self.values[node] if value else ~self.values[node]
            if not walks:
                break
        return walks

    def changed(self, node: int, value: int) -> int:
        """The walks in which a node does not have this value."""
        return self.values[node] ^ self.all if value else self.values[node]

    def state(self, walk: int, nodes: Iterable[int]) -> Space:
        """The values of `nodes` in the walk with this number."""
        return {node: (self.values[node] >> walk) & 1 for node in nodes}

    def distinct(self, walks: int, nodes: Collection[int]) -> Iterator[tuple[int, Space]]:
        """Each state of `nodes` that some of `walks` are in, after the number of one such walk."""
        while walks:
            walk = first_of(walks)
            state = self.state(walk, nodes)
            yield walk, state
            walks &= ~self.inside(state)

    def moves(self, walk: int) -> list[int]:
        """The nodes that the walk with this number has flipped, as far as `history` has them."""
        return [node for node, moved in self.history if (moved >> walk) & 1]


def first_of(walks: int) -> int:
    """The lowest number in a non-empty set of walks."""
    lowest_bit = walks & -walks
    return lowest_bit.bit_length() - 1
