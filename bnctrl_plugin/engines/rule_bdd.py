"""Building the BDD of one rule, in an order of its inputs that keeps the BDD small.

The size of a BDD can depend exponentially on the order of its variables. Up to two orders are
tried, first on a small budget and then on a large one. The orders and the budgets are heuristics:
they decide how large the BDD is and whether one is found, but a BDD that is returned is always
exactly the rule's function.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ..errors import TooHard
from ..model.rules.circuit import Expression
from ..model.rules.rule import Rule
from .bdd import Bdd, BudgetedDiagrams, diagrams

# BDD nodes that one order may use before another is tried.
_NODES_PER_ATTEMPT = 50_000
# BDD nodes for an order once all have failed on the small budget: a second or two of work.
_NODES_PER_RULE = 3_000_000

# A gate names an operand by a number, negative for its negation: 1 is the constant true, then come
# the rule's inputs, and then the gates.
_FIRST_INPUT = 2


class OrderedBdd(NamedTuple):
    """A rule's BDD, and for each level the position of its variable among the rule's inputs."""

    bdd: Bdd
    order: Sequence[int]


def bdd_of(rule: Rule) -> OrderedBdd:
    """The BDD of a rule. Raises TooHard if it is too large in every order that is tried."""
    tried = []
    built = []
    for order in _orders(rule):
        tried.append(order)
        with suppress(TooHard):
            built.append(_build(rule, order, _NODES_PER_ATTEMPT))
            # Quadratic size is what a majority needs in any order, so it is accepted at once.
            if built[-1].bdd.node_count() <= len(order) ** 2 + 2:
                return built[-1]
    if built:
        return min(built, key=lambda result: result.bdd.node_count())
    for order in tried:
        with suppress(TooHard):
            return _build(rule, order, _NODES_PER_RULE)
    raise TooHard


def _orders(rule: Rule) -> Iterator[Sequence[int]]:
    yield rule.decision_order()
    if isinstance(rule, Expression):
        yield _grouped_order(rule)


def _build(rule: Rule, order: Sequence[int], budget: int) -> OrderedBdd:
    variable_of = dict(zip(order, diagrams().variables(len(order))))
    operands = [variable_of[position] for position in range(len(order))]
    with diagrams().session():
        return OrderedBdd(rule.build(BudgetedDiagrams(budget), operands), order)


def _grouped_order(rule: Expression) -> list[int]:
    """An order in which the inputs of each small gate are neighbours, wherever they were written.

    Each input starts as a group of its own. Each gate, from the smallest up, then joins the groups
    of its operands end to end.
    """
    input_count = len(rule.inputs)
    # By the number of an operand: about how many inputs lie below it, and one that stands for it.
    sizes = [0] * _FIRST_INPUT + [1] * input_count
    representatives = [-1] * _FIRST_INPUT + list(range(input_count))
    for gate in rule.gates:
        operands = [abs(operand) for operand in gate.operands]
        sizes.append(min(input_count, sum(sizes[operand] for operand in operands)))
        representatives.append(max(representatives[operand] for operand in operands))
    gate_sizes = sizes[_FIRST_INPUT + input_count :]

    group_of = [[position] for position in range(input_count)]
    for number in sorted(range(len(rule.gates)), key=gate_sizes.__getitem__):
        operands = [abs(operand) for operand in rule.gates[number].operands]
        members = [representatives[operand] for operand in operands if operand >= _FIRST_INPUT]
        for one, other in pairwise(members):
            large, small = sorted((group_of[one], group_of[other]), key=len, reverse=True)
            if large is not small:
                large += small
                for position in small:
                    group_of[position] = large

    # All members of a group share one list, which its first member identifies.
    groups = {group[0]: group for group in group_of}
    return [position for group in groups.values() for position in group]
