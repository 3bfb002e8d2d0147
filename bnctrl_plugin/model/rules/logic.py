"""The operations from which a rule builds itself.

A rule describes its function once, against `Logic`. Bit vectors, BDDs, clauses and circuits each
implement `Logic`, so one description yields the evaluation and every encoding.

An implementation need only give NOT, AND and XOR. The hard one of the derived operations is the
weighted threshold, `Logic.at_least`, which follows the interval construction of Abío et al. (2012).

References
----------
Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger (2012). A new look at BDDs for
pseudo-Boolean constraints. Journal of Artificial Intelligence Research 45, 443-480.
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

# The lowest and the highest of some bounds that all give one function, and that function.
_Interval = tuple[int, int, T]


class Logic(ABC, Generic[T]):
    """Boolean operations on values of type T.

    Attributes
    ----------
    true, false
        The two constants.
    """

    true: T
    false: T

    @abstractmethod
    def negate(self, operand: T) -> T:
        """True when the operand is false."""

    @abstractmethod
    def all_of(self, operands: Sequence[T]) -> T:
        """True when every operand is, and so if there is none."""

    @abstractmethod
    def parity(self, operands: Sequence[T]) -> T:
        """True when an odd number of operands are."""

    def any_of(self, operands: Sequence[T]) -> T:
        """True when some operand is."""
        return self.negate(self.all_of([self.negate(operand) for operand in operands]))

    def choose(self, condition: T, then: T, otherwise: T) -> T:
        """`then` where the condition is true, and `otherwise` where it is false."""
        return self.any_of(
            [self.all_of([condition, then]), self.all_of([self.negate(condition), otherwise])]
        )

    def at_least(self, operands: Sequence[T], weights: Sequence[int], bound: int) -> T:
        """True when the weights of the true operands add up to `bound` or more.

        Builds the reduced decision diagram of the inequality, in which level k decides operand k.
        A node of level k is the function "the operands from k on weigh at least `needed`". Many
        values of `needed` give the same function, and they form an interval: with the weights 5
        and 5, every bound from 1 to 5 means "either", and from 6 to 10 "both". Each node is built
        once and kept with its interval, so a K-input majority takes O(K^2) operations.
        """
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        # totals[k] is the weight of the operands from k on. The last level has none left.
        totals = list(accumulate(reversed(sizes), initial=0))
        totals.reverse()
        infinity = 2 * totals[0] + abs(bound) + 1  # Beyond any bound that is asked for.
        # The intervals of each level, in order, and apart from them their upper ends to search in.
        # The constants are known at once: a bound up to 0 is met, and one above the total is not.
        intervals: list[list[_Interval[T]]] = [
            [(-infinity, 0, self.true), (total + 1, infinity, self.false)] for total in totals
        ]
        upper_ends = [[0, infinity] for _ in totals]

        def find(level: int, needed: int) -> _Interval[T] | None:
            """The interval that has this bound, or None if its node is not built yet."""
            interval = intervals[level][bisect_left(upper_ends[level], needed)]
            low, _, _ = interval
            return interval if low <= needed else None

        # Depth first, with a stack, as a rule may have more inputs than Python has frames.
        pending = [(0, bound)]
        while (root := find(0, bound)) is None:
            level, needed = pending[-1]
            size = sizes[level]
            if (if_on := find(level + 1, needed - size)) is None:
                pending.append((level + 1, needed - size))
            elif (if_off := find(level + 1, needed)) is None:
                pending.append((level + 1, needed))
            else:
                on_low, on_high, on_function = if_on
                off_low, off_high, off_function = if_off
                function = self.choose(literals[level], on_function, off_function)
                # The new node serves every bound that leads to the same two children.
                low = max(on_low + size, off_low)
                high = min(on_high + size, off_high)
                place = bisect_left(upper_ends[level], high)
                upper_ends[level].insert(place, high)
                intervals[level].insert(place, (low, high, function))
                pending.pop()
        _, _, function = root
        return function

    def positive_form(
        self, operands: Sequence[T], weights: Sequence[int], bound: int
    ) -> tuple[list[T], list[int], int]:
        """The operands, the weights and the bound of the same inequality with positive weights.

        As -w·a equals w·(not a) - w, a negative weight negates its operand and raises the bound.
        An operand of weight 0 is left out.
        """
        literals = []
        sizes = []
        for operand, weight in zip(operands, weights):
            if weight > 0:
                literals.append(operand)
                sizes.append(weight)
            elif weight < 0:
                literals.append(self.negate(operand))
                sizes.append(-weight)
                bound -= weight
        return literals, sizes, bound


class Bits(Logic[int]):
    """Many evaluations at once: one in each bit of an integer that `lanes` has set."""

    def __init__(self, lanes: int = 1) -> None:
        self.true = lanes
        self.false = 0

    def negate(self, operand: int) -> int:
        return operand ^ self.true

    def all_of(self, operands: Sequence[int]) -> int:
        return reduce(and_, operands, self.true)

    def any_of(self, operands: Sequence[int]) -> int:
        return reduce(or_, operands, 0)

    def parity(self, operands: Sequence[int]) -> int:
        return reduce(xor, operands, 0)

    def at_least(self, operands: Sequence[int], weights: Sequence[int], bound: int) -> int:
        if self.true == 1:  # A single lane can simply add.
            return int(sum(weight for is_on, weight in zip(operands, weights) if is_on) >= bound)
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        if bound <= 0:
            return self.true
        # Bit slicing: each lane has a binary counter, and digits[k] holds digit k of all of them.
        # They start at 2^width - bound, so the top digit turns 1 when the sum reaches the bound.
        # The sum is below 2^width, so that digit cannot overflow.
        width = max(sum(sizes), bound).bit_length()
        start = (1 << width) - bound
        digits = [self.true if (start >> place) & 1 else 0 for place in range(width + 1)]
        for literal, size in zip(literals, sizes):
            # A ripple-carry adder adds `size` in the lanes in which the literal is true.
            carry = 0
            for place, digit in enumerate(digits):
                added = literal if (size >> place) & 1 else 0
                digits[place] = digit ^ added ^ carry
                carry = (digit & added) | (carry & (digit ^ added))
        return digits[width]


# Plain evaluation, on the values 0 and 1.
ONE_BIT = Bits()
