"""Linear algebra over GF(2). A vector is an integer whose bit i is coordinate i.

Small problems stay in Python integers. Large ones go through numpy, imported only then.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

X_PLUS_1 = 0b11

# The sizes from which numpy beats Python integers: ones in a vector, rank, and vectors at once.
_SPARSE_VECTOR = 48
_LARGE_RANK = 1200
_LARGE_BATCH = 128
# Rows are padded to one length, which at most one in this many exceeds.
_LONG_ROWS = 10


def vector(ones: Iterable[int]) -> int:
    return sum(1 << position for position in ones)


def ones(value: int) -> Iterator[int]:
    while value:
        position = value.bit_length() - 1
        yield position
        value ^= 1 << position


class Matrix:
    """A sparse square matrix, given by the positions of the ones in each row."""

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        self.rows, self.size = rows, len(rows)
        self._column_rows: list[list[int]] = [[] for _ in rows]
        for number, row in enumerate(rows):
            for position in row:
                self._column_rows[position].append(number)
        self._columns: dict[int, int] = {}

    def column(self, position: int) -> int:
        if position not in self._columns:
            self._columns[position] = vector(self._column_rows[position])
        return self._columns[position]

    def times(self, value: int) -> int:
        if self._is_dense(value):
            return self._dense_powers(value, 1)[0]
        product = 0
        for position in ones(value):
            product ^= self.column(position)
        return product

    def chain(self, start: int, length: int) -> list[int]:
        """v, Av, A²v, ... up to `length` vectors."""
        vectors = [start]
        while len(vectors) < length:
            if self._is_dense(vectors[-1]):
                return vectors + self._dense_powers(vectors[-1], length - len(vectors))
            vectors.append(self.times(vectors[-1]))
        return vectors

    def _is_dense(self, value: int) -> bool:
        return self.size > 8 * _SPARSE_VECTOR and value.bit_count() > _SPARSE_VECTOR

    def transposed(self) -> Matrix:
        return Matrix(self._column_rows)

    def times_lanes(self, lanes: Any) -> Any:
        """The products with several vectors: bit j of entry i is coordinate i of vector j.

        The array has one more entry, always 0, which pads the short rows.
        """
        import numpy as np

        gathers, long_rows, rests, starts = self._gathers
        product = np.bitwise_xor.reduce(lanes.take(gathers, mode="wrap"))
        if len(long_rows):
            product[long_rows] ^= np.bitwise_xor.reduceat(lanes.take(rests), starts)
        return product

    @cached_property
    def _gathers(self) -> tuple[Any, ...]:
        """The first ones of all rows side by side, and the rests of the longer rows end to end."""
        import numpy as np

        width = max(1, sorted(map(len, self.rows))[self.size - 1 - self.size // _LONG_ROWS])
        padded = [[*row[:width], *[self.size] * (width - len(row))] for row in (*self.rows, ())]
        rests = {k: row[width:] for k, row in enumerate(self.rows) if len(row) > width}
        starts = [*accumulate(map(len, rests.values()), initial=0)][:-1]
        parts = list(zip(*padded)), list(rests), [x for row in rests.values() for x in row], starts
        return tuple(np.array(part, np.intp) for part in parts)

    def _dense_powers(self, value: int, count: int) -> list[int]:
        """Av, A²v, ..., with one byte for each coordinate along the way."""
        bits, powers = unpacked(value, self.size + 1), []
        for _ in range(count):
            powers.append(packed_bits(bits := self.times_lanes(bits)))
        return powers


def unpacked(value: int, size: int) -> Any:
    """A vector as an array with a byte for each coordinate."""
    import numpy as np

    data = np.frombuffer(value.to_bytes(size // 8 + 1, "little"), np.uint8)
    return np.unpackbits(data, count=size, bitorder="little")


def packed_bits(array: Any) -> int:
    """The vector of an array's non-zero entries, row by row."""
    import numpy as np

    return int.from_bytes(np.packbits(array, bitorder="little").tobytes(), "little")


class Basis:
    """An echelon basis that grows.

    The lowest `tag_bytes` bytes of a vector are not coordinates. They are added along with it, so
    they can record which vectors went into a sum.
    """

    def __init__(self, tag_bytes: int = 0) -> None:
        self.rows: dict[int, int] = {}  # By bit length.
        self._tag_bits = 8 * tag_bytes

    def __len__(self) -> int:
        return len(self.rows)

    def copy(self) -> Basis:
        duplicate = Basis(self._tag_bits // 8)
        duplicate.rows = dict(self.rows)
        return duplicate

    def reduce(self, value: int) -> int:
        """What is left of a vector: only tags if it lies in the span."""
        rows = self.rows
        while row := rows.get(value.bit_length()):
            value ^= row
        return value

    def add(self, value: int) -> bool:
        """Add a vector unless it lies in the span, and say whether it was added."""
        value = self.reduce(value)
        if value.bit_length() <= self._tag_bits:
            return False
        self.rows[value.bit_length()] = value
        return True

    def extend(self, vectors: Sequence[int]) -> list[bool]:
        """`add` for each vector in turn, but much faster on many."""
        large = len(vectors) >= _LARGE_BATCH and len(self) + len(vectors) >= _LARGE_RANK
        return self._four_russians(vectors) if large else [self.add(x) for x in vectors]

    def _four_russians(self, vectors: Sequence[int]) -> list[bool]:
        """Clear one byte of every vector at a time, with a table of all sums of its pivots."""
        import numpy as np

        words = max(x.bit_length() for x in vectors) // 64 + 1
        data = bytearray(b"".join(x.to_bytes(8 * words, "little") for x in vectors))
        block = np.frombuffer(data, np.uint64).reshape(-1, words)
        numbers = np.arange(len(vectors))
        added = np.zeros(len(vectors), bool)
        for byte in reversed(range(self._tag_bits // 8, 8 * words)):
            if byte % 16 == 15:  # Shed finished rows and columns, and stay contiguous.
                live = ~added[numbers]
                block, numbers = np.ascontiguousarray(block[live, : byte // 8 + 1]), numbers[live]
            column = block.view(np.uint8)[:, byte].copy()
            touched = np.flatnonzero(column)
            if not len(touched):
                continue
            pivots = [self.rows[x] for x in range(8 * byte + 1, 8 * byte + 9) if x in self.rows]
            spanned, values = b"\0", column.tobytes()
            for pivot in pivots:
                spanned += bytes(map((pivot >> 8 * byte).__xor__, spanned))
            while len(pivots) < 8 and (outside := values.lstrip(spanned)):
                first = len(values) - len(outside)
                pivots.append(int.from_bytes(block[first].tobytes(), "little"))
                added[numbers[first]] = self.add(pivots[-1])
                spanned += bytes(map(outside[0].__xor__, spanned))
            table = np.zeros((len(spanned), block.shape[1]), np.uint64)
            for k, pivot in enumerate(pivots):
                row = np.frombuffer(pivot.to_bytes(8 * block.shape[1], "little"), np.uint64)
                np.bitwise_xor(table[: 1 << k], row, out=table[1 << k : 2 << k])
            entry = np.zeros(256, np.intp)
            entry[np.frombuffer(spanned, np.uint8)] = np.arange(len(spanned))
            if 4 * len(touched) < len(block):
                block[touched] ^= table[entry[column[touched]]]
                continue
            entries = entry.take(column)
            for top in range(0, len(block), 256):  # In slices that fit the processor's cache.
                part = block[top : top + 256]
                part ^= table.take(entries[top : top + 256], axis=0)
        return [bool(x) for x in added]


def combination(vectors: Sequence[int], goal: int, modulo: Iterable[int] = ()) -> int | None:
    """Bits that pick vectors adding up to `goal` plus some sum of `modulo`; early ones first."""
    tag_bytes = len(vectors) // 8 + 1
    shift = 8 * tag_bytes
    basis = Basis(tag_bytes)
    basis.extend(
        [x << shift for x in modulo] + [x << shift | 1 << k for k, x in enumerate(vectors)]
    )
    rest = basis.reduce(goal << shift)
    return None if rest >> shift else rest


def extend_by_chain(basis: Basis, matrix: Matrix, start: int) -> int:
    """Add v, Av, ... up to the first vector in the span, and return how many were added.

    The span must be invariant under A, so that the rest of the chain lies in it too.
    """
    length = 0
    while True:
        vectors = matrix.chain(start, min(length + 1, matrix.size - len(basis)))
        added = sum(basis.extend(vectors))
        length += added
        if added < len(vectors) or len(basis) == matrix.size:
            return length
        start = matrix.times(vectors[-1])


def span_by_power(matrix: Matrix, starts: Sequence[int]) -> tuple[Basis, list[tuple[int, int]]]:
    """The least invariant subspace that holds `starts`, taking all at power 0, then at 1, ...

    Also returns the start and the power of each vector that was added.
    """
    basis, used = Basis(), []
    heads, power = dict(enumerate(starts)), 0
    while heads and len(basis) < matrix.size:
        # Doubling keeps the waste small when chains end early.
        length = min(-((len(basis) - matrix.size) // len(heads)), 64 * (power + 1))
        chains = {k: matrix.chain(head, length) for k, head in heads.items()}
        order = [(k, step) for step in range(length) for k in chains]
        for (k, step), added in zip(order, basis.extend([chains[k][step] for k, step in order])):
            if added:
                used.append((k, power + step))
            else:
                heads.pop(k, None)
        heads = {k: matrix.times(chains[k][-1]) for k in heads}
        power += length
    return basis, used


def poly_divmod(dividend: int, divisor: int) -> tuple[int, int]:
    """Division of polynomials, whose bit i is the coefficient of x^i."""
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def poly_times(left: int, right: int) -> int:
    product = 0
    for shift in ones(min(left, right)):
        product ^= max(left, right) << shift
    return product


def poly_gcd(left: int, right: int) -> int:
    while right:
        left, right = right, poly_divmod(left, right)[1]
    return left


def without_root_one(polynomial: int) -> int:
    """A non-zero polynomial with every factor x + 1 divided out."""
    while polynomial.bit_count() % 2 == 0:
        polynomial = poly_divmod(polynomial, X_PLUS_1)[0]
    return polynomial
