"""Short sums of products, for rules that were computed and not written by a modeller.

The method is Minato and Morreale's irredundant sum of products, here on truth tables. It covers
what must be true, and may cover what does not matter.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ...errors import TooHard
from .circuit import Circuit
from .logic import Bits
from .rule import Rule
from .satisfy import TABLE_INPUTS, truth_table

# A longer sum is no easier to read than the rule that it came from.
_MOST_PRODUCTS = 64

Product = dict[int, int]  # Values, by the positions of the inputs.


def shortened(rule: Rule, chains: Iterable[Sequence[str]] = ()) -> Rule:
    """The rule as a short sum of products, or else as it is.

    The nodes of each of `chains` encode one species. Other patterns than levels do not matter.
    """
    if len(rule.inputs) > TABLE_INPUTS:
        return rule
    rows, columns = truth_table(len(rule.inputs))
    column_of, no_level = dict(zip(rule.inputs, columns)), 0
    for chain in chains:
        for lower, higher in pairwise(column_of[x] for x in chain if x in column_of):
            no_level |= higher & ~lower
    table = rule.build(Bits(rows), columns)
    try:
        products, _ = _cover(table & ~no_level, table | no_level, len(columns))
    except TooHard:
        return rule
    circuit = Circuit()
    literals = [
        [circuit.variable(rule.inputs[k]) * (1 if value else -1) for k, value in product.items()]
        for product in products
    ]
    return circuit.finish(circuit.any_of([circuit.all_of(x) for x in literals]))


def _cover(must: int, may: int, width: int) -> tuple[list[Product], int]:
    """Products whose sum lies between two tables on `width` inputs, and the table of that sum."""
    every_row = (1 << (1 << width)) - 1
    if not must:
        return [], 0
    if may == every_row:
        return [{}], every_row
    # The lower half of a table has the rows in which the last input is 0.
    last, half = width - 1, 1 << width - 1
    must_on, must_off = must >> half, must & every_row >> half
    may_on, may_off = may >> half, may & every_row >> half
    if_off, covered_off = _cover(must_off & ~may_on, may_off, last)
    if_on, covered_on = _cover(must_on & ~may_off, may_on, last)
    left = must_off & ~covered_off | must_on & ~covered_on
    either, covered = _cover(left, may_off & may_on, last)
    products = [*either, *(x | {last: 1} for x in if_on), *(x | {last: 0} for x in if_off)]
    if len(products) > _MOST_PRODUCTS:
        raise TooHard
    return products, (covered_on | covered) << half | covered_off | covered
