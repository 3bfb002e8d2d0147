"""The operations from which a rule builds itself.

A rule describes its function once, against `Logic`. Bit vectors, BDDs, clauses and circuits each
implement `Logic`, so one description yields the evaluation and every encoding.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import and_, or_, xor
from typing import Generic, TypeVar

T = TypeVar("T")


class Logic(ABC, Generic[T]):
    """Boolean operations on values of type T."""

    true: T
    false: T

    @abstractmethod
    def negate(self, operand: T) -> T: ...

    @abstractmethod
    def all_of(self, operands: Sequence[T]) -> T: ...

    @abstractmethod
    def parity(self, operands: Sequence[T]) -> T:
        """True when an odd number of operands are."""

    def any_of(self, operands: Sequence[T]) -> T:
        return self.negate(self.all_of([self.negate(operand) for operand in operands]))

    def choose(self, condition: T, then: T, otherwise: T) -> T:
        return self.any_of(
            [self.all_of([condition, then]), self.all_of([self.negate(condition), otherwise])]
        )

    def at_least(self, operands: Sequence[T], weights: Sequence[int], bound: int) -> T:
        """True when the weights of the true operands add up to `bound` or more.

        Builds the reduced decision diagram of the inequality. Each of its nodes serves an
        interval of remaining bounds, so a K-input majority takes O(K^2) operations.
        """
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        totals = [*accumulate(reversed(sizes), initial=0)][::-1]
        far = 2 * totals[0] + abs(bound) + 1  # Beyond any bound that is asked for.
        tops: list[list[int]] = [[0, far] for _ in totals]
        built: list[list[tuple[int, int, T]]] = [
            [(-far, 0, self.true), (total + 1, far, self.false)] for total in totals
        ]

        def find(level: int, needed: int) -> tuple[int, int, T] | None:
            entry = built[level][bisect_left(tops[level], needed)]
            return entry if entry[0] <= needed else None

        pending = [(0, bound)]
        while (root := find(0, bound)) is None:
            level, needed = pending[-1]
            size = sizes[level]
            if (on := find(level + 1, needed - size)) is None:
                pending.append((level + 1, needed - size))
            elif (off := find(level + 1, needed)) is None:
                pending.append((level + 1, needed))
            else:
                low, high = max(on[0] + size, off[0]), min(on[1] + size, off[1])
                place = bisect_left(tops[level], high)
                tops[level].insert(place, high)
                built[level].insert(place, (low, high, self.choose(literals[level], on[2], off[2])))
                pending.pop()
        return root[2]

    def positive_form(
        self, operands: Sequence[T], weights: Sequence[int], bound: int
    ) -> tuple[list[T], list[int], int]:
        """The same inequality with positive weights only."""
        literals = [x if w > 0 else self.negate(x) for x, w in zip(operands, weights) if w]
        return literals, [abs(w) for w in weights if w], bound - sum(w for w in weights if w < 0)


class Bits(Logic[int]):
    """Many evaluations at once: one in each bit of an integer that `lanes` has set."""

    def __init__(self, lanes: int = 1) -> None:
        self.true, self.false = lanes, 0

    def negate(self, operand: int) -> int:
        return operand ^ self.true

    def all_of(self, operands: Sequence[int]) -> int:
        return reduce(and_, operands, self.true)

    def any_of(self, operands: Sequence[int]) -> int:
        return reduce(or_, operands, 0)

    def parity(self, operands: Sequence[int]) -> int:
        return reduce(xor, operands, 0)

    def at_least(self, operands: Sequence[int], weights: Sequence[int], bound: int) -> int:
        if self.true == 1:
            return int(sum(w for x, w in zip(operands, weights) if x) >= bound)
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        if bound <= 0:
            return self.true
        # A binary adder in every lane, started so that its top bit is set from `bound` on.
        width = max(sum(sizes), bound).bit_length()
        start = (1 << width) - bound
        digits = [self.true * (start >> place & 1) for place in range(width + 1)]
        for literal, size in zip(literals, sizes):
            carry = 0
            for place, digit in enumerate(digits):
                added = literal * (size >> place & 1)
                digits[place] = digit ^ added ^ carry
                carry = digit & added | carry & (digit ^ added)
        return digits[width]


ONE_BIT = Bits()
