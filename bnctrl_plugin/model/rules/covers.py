"""Short sums of products, for rules that were computed and not written by a modeller.

The method is Minato and Morreale's irredundant sum of products (Minato 1992), here on truth tables
and not on BDDs. It is given the rows that *must* be true and those that *may* be, and finds a sum
that lies between the two. No product of that sum can be dropped, though a shorter sum may exist.

It splits the table on one input. A row that must be true, and whose neighbour across that input may
not be, can only be covered by a product that mentions the input. Those rows are covered first, in
each half. Every row that is then left has a neighbour that may be true, so products without the
input cover the rest.

A table is an integer with a bit for each row, in the order of `satisfy.truth_table`.

References
----------
Minato (1992). Fast generation of irredundant sum-of-products forms from binary decision diagrams.
SASIMI.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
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
    """The rule as a short sum of products, or as it is if it is too wide or the sum too long.

    The nodes of each of `chains` encode one species. The result may differ from the rule on
    patterns that stand for no level.
    """
    if len(rule.inputs) > TABLE_INPUTS:
        return rule
    every_row, columns = truth_table(len(rule.inputs))
    no_level = _rows_without_level(dict(zip(rule.inputs, columns)), chains)
    table = rule.build(Bits(every_row), columns)
    try:
        products, _ = _cover(must=table & ~no_level, may=table | no_level, width=len(columns))
    except TooHard:
        return rule

    circuit = Circuit()
    terms = []
    for product in products:
        literals = []
        for position, value in product.items():
            variable = circuit.variable(rule.inputs[position])
            literals.append(variable if value else -variable)
        terms.append(circuit.all_of(literals))
    return circuit.finish(circuit.any_of(terms))


def _rows_without_level(column_of: Mapping[str, int], chains: Iterable[Sequence[str]]) -> int:
    """The rows in which a node of some chain is on above one that is off."""
    rows = 0
    for chain in chains:
        columns = [column_of[node] for node in chain if node in column_of]
        for lower, higher in pairwise(columns):
            rows |= higher & ~lower
    return rows


def _cover(must: int, may: int, width: int) -> tuple[list[Product], int]:
    """Products whose sum lies between two tables on `width` inputs, and the table of that sum.

    Raises TooHard if there are too many.
    """
    every_row = (1 << (1 << width)) - 1
    if not must:
        return [], 0
    if may == every_row:
        return [{}], every_row  # The empty product is true.

    # The last input is off in the lower half of a table, and on in the upper half.
    last = width - 1
    half = 1 << last
    lower_half = every_row >> half
    must_off = must & lower_half
    must_on = must >> half
    may_off = may & lower_half
    may_on = may >> half

    if_off, covered_off = _cover(must_off & ~may_on, may_off, last)
    if_on, covered_on = _cover(must_on & ~may_off, may_on, last)
    uncovered = (must_off & ~covered_off) | (must_on & ~covered_on)
    if_either, covered_both = _cover(uncovered, may_off & may_on, last)

    products = list(if_either)
    products += [product | {last: 1} for product in if_on]
    products += [product | {last: 0} for product in if_off]
    if len(products) > _MOST_PRODUCTS:
        raise TooHard
    covered = ((covered_on | covered_both) << half) | covered_off | covered_both
    return products, covered
