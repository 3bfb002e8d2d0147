"""Boolean functions of a few dozen variables, as arrays with one bit for each assignment.

An assignment is a number whose bit k is the value of variable k. The table of a function is cut
into rows: the low variables choose a bit within a row, and the high ones choose the row. A variable
by itself is a single row or a single column, which numpy broadcasts. So only a function of both
kinds of variable takes the full space.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model.rules.logic import Logic

Table: TypeAlias = NDArray[np.uint8]

# Variables that choose a bit within a row. With more, a sum takes longer; with fewer, more rows.
_LOW_VARIABLES = 12


class TruthTables(Logic[Table]):
    """The functions of `size` variables, on all rows of their tables or on a block of them.

    Attributes
    ----------
    variables
        The table of each variable.
    """

    true = np.full((1, 1), 255, np.uint8)
    false = np.zeros((1, 1), np.uint8)

    def __init__(self, size: int, rows: range | None = None) -> None:
        low = min(size, _LOW_VARIABLES)
        self._row_length = 1 << low
        row_numbers = np.array(rows or range(1 << (size - low)))[:, None]
        places = np.arange(self._row_length)[None, :]
        self._row_count = len(row_numbers)
        self.variables: list[Table] = [_packed(places >> k & 1) for k in range(low)]
        self.variables += [self.true * (row_numbers >> k & 1 == 1) for k in range(size - low)]

    @classmethod
    def in_blocks(cls, size: int, block_size: int) -> Iterator[TruthTables]:
        """The assignments in ascending order, 2^`block_size` at a time, to spare the memory."""
        row_count = 1 << max(0, size - _LOW_VARIABLES)
        step = min(row_count, 1 << (block_size - _LOW_VARIABLES))
        for first in range(0, row_count, step):
            yield cls(size, range(first, first + step))

    def negate(self, operand: Table) -> Table:
        return ~operand

    def all_of(self, operands: Sequence[Table]) -> Table:
        return reduce(np.bitwise_and, operands, self.true)

    def any_of(self, operands: Sequence[Table]) -> Table:
        return reduce(np.bitwise_or, operands, self.false)

    def parity(self, operands: Sequence[Table]) -> Table:
        return reduce(np.bitwise_xor, operands, self.false)

    def at_least(self, operands: Sequence[Table], weights: Sequence[int], bound: int) -> Table:
        """Adds up the low and the high variables apart. Rows with one sum are then all alike."""
        fits_machine_integers = sum(map(abs, weights)) + abs(bound) < 1 << 62
        integer: Any = np.int64 if fits_machine_integers else object
        sum_in_row = np.zeros(self._row_length, integer)
        still_needed = np.full(self._row_count, bound, integer)
        for operand, weight in zip(operands, weights):
            if len(operand) == 1:
                sum_in_row += self._unpacked(operand, 1).astype(integer) * weight
            elif operand.shape[1] == 1:
                still_needed -= (operand[:, 0] & 1).astype(integer) * weight
            else:
                return super().at_least(operands, weights, bound)
        distinct, kind_of_row = np.unique(still_needed, return_inverse=True)
        rows: Table = _packed(sum_in_row[None, :] >= distinct[:, None])[kind_of_row]
        return rows

    def values(self, table: Table) -> NDArray[np.uint8]:
        """A function's value, 0 or 1, for each assignment."""
        return self._unpacked(table, self._row_count)

    def bits(self, table: Table) -> Table:
        """A function's values as a new flat array, eight to a byte and the lowest bit first."""
        if self._row_length < 8:  # The rest of the byte must be 0.
            return _packed(self.values(table))
        return np.broadcast_to(table, (self._row_count, self._row_length // 8)).flatten()

    def _unpacked(self, table: Table, row_count: int) -> NDArray[np.uint8]:
        whole = np.broadcast_to(table, (row_count, (self._row_length + 7) // 8))
        return np.unpackbits(whole, axis=1, count=self._row_length, bitorder="little").ravel()


def _packed(values: NDArray[Any]) -> Table:
    return np.packbits(values.astype(bool), axis=-1, bitorder="little")
