"""Whether a rule can be true, for the few such questions that arise before any solver is loaded.

Random states are tried first, and usually find one that makes the rule true. Otherwise the rule is
split by Shannon expansion: it can be true exactly if it can with one input set to 0, or with that
input set to 1. Each branch is simplified, and once it reads few enough inputs its whole truth table
is computed. So True rests on a state that was evaluated, and False on all states.
"""

from __future__ import annotations

import random

from .circuit import FIRST_INPUT, Expression, with_constants
from .logic import Bits

# A rule of up to this many inputs is tried on all of their values at once, in 32 KiB integers.
TABLE_INPUTS = 18
# Gates to visit while splitting a wider rule: about a second, against more rules left undecided.
_WORK = 300_000
_SAMPLES = 512


def can_be_true(rule: Expression) -> bool | None:
    """Whether some state makes the rule true, or None if that took too much work to decide."""
    if _is_true_in_a_sample(rule):
        return True
    pending = [rule]
    work = 0
    while pending:
        branch = pending.pop()
        read = _inputs_read(branch)
        work += len(branch.gates) + len(branch.inputs)
        if work > _WORK:
            return None
        if len(read) > TABLE_INPUTS:
            first = branch.inputs[read[0]]
            pending += [with_constants(branch, {first: value}) for value in (0, 1)]
        elif _has_true_row(branch, read):
            return True
        else:
            work += len(branch.gates) * len(read)  # The price of the table.
    return False


def _is_true_in_a_sample(rule: Expression) -> bool:
    rng = random.Random(0)  # The same rule must always get the same answer.
    samples = [rng.getrandbits(_SAMPLES) for _ in rule.inputs]
    return bool(rule.build(Bits((1 << _SAMPLES) - 1), samples))


def _inputs_read(rule: Expression) -> list[int]:
    """The positions of the inputs that a gate or the output reads, in the rule's decision order."""
    numbers = {abs(literal) for gate in rule.gates for literal in gate.operands}
    numbers.add(abs(rule.output))
    return [position for position in rule.decision_order() if FIRST_INPUT + position in numbers]


def _has_true_row(rule: Expression, read: list[int]) -> bool:
    """Whether some values of the inputs at the positions `read` make the rule true."""
    every_row, columns = truth_table(len(read))
    column_of = dict(zip(read, columns))
    operands = [column_of.get(position, 0) for position in range(len(rule.inputs))]
    return bool(rule.build(Bits(every_row), operands))


def truth_table(width: int) -> tuple[int, list[int]]:
    """All rows of a table on `width` inputs, and for each input the rows in which it is 1.

    A set of rows is an integer with a bit for each. Input k is 1 in row r if bit k of r is set.

    >>> every_row, columns = truth_table(2)
    >>> [f"{rows:04b}" for rows in (every_row, *columns)]
    ['1111', '1010', '1100']
    """
    columns: list[int] = []
    row_count = 1
    for _ in range(width):
        # Each input doubles the table: the rows so far are repeated, with the new input at 1.
        columns = [column | (column << row_count) for column in columns]
        columns.append(((1 << row_count) - 1) << row_count)
        row_count *= 2
    return (1 << row_count) - 1, columns
