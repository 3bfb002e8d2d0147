"""From a weighted sum, a threshold and a tie rule to one `Threshold` rule.

Users write: a node turns on if the sum is above its threshold, and off if it is below. A
`Threshold` rule is on if the sum over states 0 and 1 is *at least* its bound. Scaled to whole
numbers w and b, the sum moves in steps of 1, and each variant becomes one such inequality:

================  ===========================================================================
tie on            w·x >= b
tie off           w·x >= b + 1
tie keep          2·w·x + own >= 2·b + 1, in which the node's own value can only decide a tie
spins, s = 2x-1   w·s > b exactly if w·x > (b + the sum of w) / 2, and likewise for a tie
================  ===========================================================================

Where no sum equals the threshold, the rule keeps the user's own weights.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.numbers import exact_ratio
from bnctrl_plugin.model.rules.threshold import Threshold

# A float stands for its decimal spelling, and nothing is computed with it.
Weight = int | float | Fraction

TIES = ("keep", "on", "off")

# Up to this many weights, it is fastest to list all their sums.
_FEW_WEIGHTS = 6
# The sums of weights that add up to less than this are the bits of one integer.
_MOST_BITS = 1 << 20
# With more sums than this, a tie is taken to be possible. Allowing for one does no harm, so the
# search goes far only where a user would otherwise be asked for a tie rule.
_MOST_SUMS_WITH_A_TIE_RULE = 256
_MOST_SUMS = 100_000


# The weights and the bound of a rule. A weight beyond those of its inputs is that of its own node.
_Inequality = tuple[tuple[Fraction, ...], Fraction]


class SumRules:
    """Makes the rules of one network. Nodes with the same numbers share the work."""

    def __init__(self, tie: str | None, spins: bool) -> None:
        check_tie(tie)
        self._tie = tie
        self._spins = spins
        self._known: dict[tuple[Weight, ...], _Inequality] = {}

    def rule(self, node: str, weights: Mapping[str, Weight], threshold: Weight) -> Threshold:
        """The rule of a node, from the weight of each input. None of those may be 0."""
        inputs = tuple(weights)
        own_place = inputs.index(node) if node in weights else -1
        numbers = (own_place, threshold, *weights.values())
        inequality = self._known.get(numbers)
        if inequality is None:
            inequality = self._inequality(node, numbers[2:], threshold, own_place)
            self._known[numbers] = inequality
        own_weights, bound = inequality
        if len(own_weights) > len(inputs):
            inputs += (node,)
        return Threshold(inputs, own_weights, bound)

    def _inequality(
        self, node: str, weights: Sequence[Weight], threshold: Weight, own_place: int
    ) -> _Inequality:
        (*whole, bound), scale = _whole_numbers([*weights, threshold])
        if self._spins:
            bound += sum(whole)
            if bound % 2:  # Half of it lies between two sums.
                return (_fractions(whole, scale), Fraction(bound, 2 * scale))
            bound //= 2

        most_sums = _MOST_SUMS if self._tie is None else _MOST_SUMS_WITH_A_TIE_RULE
        if self._tie == "on" or not _may_add_up_to(whole, bound, most_sums):
            return (_fractions(whole, scale), Fraction(bound, scale))
        if self._tie is None:
            raise InputError(
                f"the inputs of {node} can add up to exactly its threshold, and the results depend "
                f"on what it then does: give a tie rule with {option('tie')}: keep, on or off"
            )
        if self._tie == "off":
            return (_fractions(whole, 1), Fraction(bound + 1))
        doubled = [2 * weight for weight in whole]
        if own_place < 0:
            doubled.append(1)
        else:
            doubled[own_place] += 1
        return (_fractions(doubled, 1), Fraction(2 * bound + 1))


def check_tie(tie: str | None) -> None:
    if tie is not None and not (isinstance(tie, str) and tie in TIES):
        raise InputError(f"the tie rule is one of {', '.join(TIES)}, not {tie!r}")


def may_tie(weights: Sequence[Weight], threshold: Weight) -> bool:
    """False only if no choice of the weights adds up to the threshold."""
    (*whole, bound), _ = _whole_numbers([*weights, threshold])
    return _may_add_up_to(whole, bound, _MOST_SUMS)


def _whole_numbers(numbers: Sequence[Weight]) -> tuple[list[int], int]:
    """The numbers times their least common denominator, and that."""
    whole = [number for number in numbers if type(number) is int]
    if len(whole) == len(numbers):
        return whole, 1
    ratios = [exact_ratio(number) for number in numbers]
    scale = lcm(*[denominator for _, denominator in ratios])
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale


def _fractions(numerators: Sequence[int], denominator: int) -> tuple[Fraction, ...]:
    if denominator == 1:
        return tuple(map(_whole_fraction, numerators))
    return tuple([Fraction(numerator, denominator) for numerator in numerators])


@lru_cache(maxsize=1024)
def _whole_fraction(number: int) -> Fraction:
    """Fractions are slow to make, and most networks have few different weights."""
    return Fraction(number)


def _may_add_up_to(weights: Sequence[int], goal: int, most_sums: int) -> bool:
    """False only if no choice of the weights adds up to `goal`. This is the subset sum problem."""
    if goal == 0:
        return True
    if len(weights) > _FEW_WEIGHTS:
        unit = gcd(*weights) or 1
        # Leaving out a negative weight adds its size to the lowest sum.
        above_lowest = goal - sum(weight for weight in weights if weight < 0)
        sizes = [abs(weight) // unit for weight in weights]
        if above_lowest % unit or not 0 <= above_lowest // unit <= sum(sizes):
            return False
        if sum(sizes) < _MOST_BITS:
            return bool(_sums_as_bits(sizes) >> (above_lowest // unit) & 1)
    sums = {0}
    for weight in weights:
        if len(sums) > most_sums:
            return True
        sums.update([total + weight for total in sums])
    return goal in sums


def _sums_as_bits(sizes: Sequence[int]) -> int:
    """An integer whose bit k is set if some of the sizes add up to k."""
    sums = 1
    for size, copies in Counter(sizes).items():
        # Bundles of 1, 2, 4, ... copies and the rest can make up any number of them.
        bundle = 1
        while copies:
            bundle = min(bundle, copies)
            sums |= sums << (size * bundle)
            copies -= bundle
            bundle *= 2
    return sums
