"""The successor of every state of a small network, and breadth-first search on that table.

A state is a number whose bit k is the value of node k, and a set of nodes is such a number too. A
*pattern* is a state with all control nodes at 0, and a *signal* is one with all other nodes at 0.

After an update the control nodes take any values. So the states that a run can have after a step
are whole classes: a pattern, together with each signal. The search therefore visits patterns, and
looks up the successor of every state of a class when it goes on from there. Nothing is sampled or
left out, so what it does not reach cannot be reached.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .compiled import CompiledNetwork
from .gf2 import ones
from .image import Image
from .truth_tables import TruthTables

States: TypeAlias = NDArray[np.uint32]

# Arrays are worked on in blocks of 2 to this power, which stay in the processor's cache.
_TABULATED_AT_ONCE = 20
_EXPANDED_AT_ONCE = 16


class StateTable:
    """The synchronous update of a network of at most 32 nodes.

    Attributes
    ----------
    size
        The number of nodes.
    all_nodes
        The set of all of them.
    successor
        For each state, the state after one update.
    """

    def __init__(self, compiled: CompiledNetwork) -> None:
        self.size = compiled.size
        self.all_nodes = (1 << self.size) - 1
        self.successor: States = np.empty(1 << self.size, np.uint32)
        done = 0
        for logic in TruthTables.in_blocks(self.size, _TABULATED_AT_ONCE):
            block = _successors(compiled, logic)
            self.successor[done : done + len(block)] = block
            done += len(block)

    @cached_property
    def image(self) -> Image:
        """The states that some update produces."""
        return Image(self.successor, self.size)

    def layers(self, start: int, controlled: int) -> Iterator[States]:
        """The patterns that runs from the state `start` first have after 1, 2, 3, ... steps."""
        uncontrolled = self.all_nodes & ~controlled
        unseen = 1 << uncontrolled.bit_count()
        is_seen = np.zeros(len(self.successor), bool)
        signals = states_within(controlled)
        layer = self.successor[[start]] & np.uint32(uncontrolled)
        is_seen[layer] = True
        unseen -= 1
        while len(layer):
            yield layer
            if not unseen:
                return
            parts = []
            for states in classes(layer, signals):
                patterns = self.successor.take(states.ravel()) & np.uint32(uncontrolled)
                new = _distinct(patterns[~is_seen.take(patterns)])
                is_seen[new] = True
                parts.append(new)
                unseen -= len(new)
                if not unseen:
                    break
            layer = np.concatenate(parts)


def _distinct(states: States) -> States:
    """`np.unique`, by sorting. That is several times as quick as the hashing of recent versions."""
    states = np.sort(states)
    is_first = np.ones(len(states), bool)
    is_first[1:] = states[1:] != states[:-1]
    return states[is_first]


def _successors(compiled: CompiledNetwork, logic: TruthTables) -> States:
    """The successors of one block of states. They are put together a byte at a time, for speed."""
    values = [
        logic.values(compiled.encode(logic, node, logic.variables)) for node in range(compiled.size)
    ]
    digits = np.zeros((len(values[0]), 4), np.uint8)
    for first in range(0, compiled.size, 8):
        digits[:, first // 8] = sum(
            value * np.uint8(1 << place) for place, value in enumerate(values[first : first + 8])
        )
    return digits.view("<u4").ravel()


def states_within(nodes: int) -> States:
    """Every state in which only these nodes may be on, in ascending order."""
    states = np.zeros(1, np.uint32)
    for node in sorted(ones(nodes)):
        states = np.concatenate([states, states | np.uint32(1 << node)])
    return states


def classes(patterns: States, signals: States) -> Iterator[States]:
    """Each pattern with each signal, as a row for each pattern, and a few rows at a time."""
    rows = max(1, (1 << _EXPANDED_AT_ONCE) // len(signals))
    for first in range(0, len(patterns), rows):
        yield patterns[first : first + rows, None] | signals


def number_of(values: Iterable[tuple[int, int]]) -> int:
    """The state with these pairs of a node and its value, and with all other nodes at 0."""
    return sum(value << node for node, value in values)


def values_of(state: int, nodes: Iterable[int]) -> dict[int, int]:
    """The values of some nodes in a state."""
    return {node: int(state) >> node & 1 for node in nodes}
