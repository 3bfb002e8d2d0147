"""Many runs of a network at once, each in one bit of a row of machine words.

The BDDs of all rules are laid out as one circuit of if-then-else gates. Gates at the same height
above the constants do not read each other, so numpy evaluates them all in one call. A step then
takes a few calls for each input of the widest rule, however many nodes and kinds of rule there are.
"""

from __future__ import annotations

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .bdd import FIRST_ROW
from .compiled import CompiledNetwork
from .function import Function

# A row for each node, and in it a bit for each run.
Lanes: TypeAlias = NDArray[np.uint64]

ALL_LANES = ~np.uint64(0)


class LaneSimulator:
    """The synchronous update on lanes. Raises TooHard if a rule has no BDD.

    Attributes
    ----------
    gates, heights
        The size and the depth of the circuit.
    """

    def __init__(self, compiled: CompiledNetwork) -> None:
        # The values 0 and 1 are the constants, and the gates follow in the order of their nodes.
        tested: list[int] = [0] * FIRST_ROW
        branches: list[tuple[int, int]] = [(0, 0)] * FIRST_ROW
        heights = [0] * FIRST_ROW
        roots = []
        heights_in = cache(_heights)
        for function, inputs in zip(compiled.functions, compiled.reads):
            shift = len(tested) - FIRST_ROW
            for argument, *both in function.decisions:
                on, off = (row + shift if row >= FIRST_ROW else row for row in both)
                tested.append(inputs[argument])
                branches.append((on, off))
            heights += heights_in(function)
            roots.append(len(tested) - 1 if inputs else function.value_on(()))

        # Renumber the gates by height, so that each layer is one slice of the values.
        order = np.argsort(heights, kind="stable")
        place_of = np.argsort(order)
        ends = np.cumsum(np.bincount(heights)).tolist()
        tested_nodes = np.array(tested)[order]
        on_places, off_places = np.ascontiguousarray(place_of[np.array(branches)[order]].T)
        self._layers = [
            (layer, tested_nodes[layer], on_places[layer], off_places[layer])
            for layer in map(slice, ends, ends[1:])
        ]
        self._roots = place_of[np.array(roots)]
        self.gates = len(tested)
        self.heights = len(self._layers)

    def step(self, states: Lanes) -> Lanes:
        """The states after one update."""
        values = np.empty((self.gates, states.shape[1]), np.uint64)
        values[0] = 0
        values[1] = ALL_LANES
        for layer, tested, on, off in self._layers:
            if_off = values.take(off, axis=0)
            difference = values.take(on, axis=0)
            difference ^= if_off
            difference &= states.take(tested, axis=0)
            np.bitwise_xor(if_off, difference, out=values[layer])
        updated: Lanes = values.take(self._roots, axis=0)
        return updated


def _heights(function: Function) -> list[int]:
    """For each row of a BDD, the length of its longest path to a constant."""
    heights = [0] * FIRST_ROW
    for _, on, off in function.decisions:
        heights.append(1 + max(heights[on], heights[off]))
    return heights[FIRST_ROW:]


def as_lanes(values: NDArray[np.bool_]) -> Lanes:
    """From a column for each run, of which there must be a multiple of 64."""
    return np.packbits(values, axis=1, bitorder="little").view(np.uint64)


def as_columns(lanes: Lanes) -> NDArray[np.uint8]:
    """The reverse of `as_lanes`."""
    return np.unpackbits(lanes.view(np.uint8), axis=1, bitorder="little")
