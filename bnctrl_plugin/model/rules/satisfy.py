"""Whether a rule can be true, for the few such questions that arise before any solver is loaded."""

from __future__ import annotations

import random

from .circuit import FALSE, TRUE, Circuit, Expression
from .logic import Bits

# A rule of up to this many inputs is tried on all of their values at once, in 32 KiB integers.
TABLE_INPUTS = 18
# Gates to visit while splitting a wider rule: about a second, against more rules left undecided.
_WORK = 300_000
_SAMPLES = 512


def can_be_true(rule: Expression) -> bool | None:
    """None if the rule is both wide and intricate."""
    rng = random.Random(0)
    if rule.build(Bits((1 << _SAMPLES) - 1), [rng.getrandbits(_SAMPLES) for _ in rule.inputs]):
        return True
    pending, work = [rule], 0
    while pending:
        rule = pending.pop()
        used = {abs(x) for gate in rule.gates for x in gate.operands} | {abs(rule.output)}
        live = [k for k in rule.decision_order() if k + 2 in used]
        if (work := work + len(rule.gates) + len(rule.inputs)) > _WORK:
            return None
        if len(live) <= TABLE_INPUTS:
            rows, columns = truth_table(len(live))
            column_of = dict(zip(live, columns))
            if rule.build(Bits(rows), [column_of.get(k, 0) for k in range(len(rule.inputs))]):
                return True
            work += len(rule.gates) * len(live)
            continue
        for value in (FALSE, TRUE):
            circuit = Circuit()
            operands = [
                value if k == live[0] else circuit.variable(x) for k, x in enumerate(rule.inputs)
            ]
            pending.append(circuit.finish(rule.build(circuit, operands)))
    return False


def truth_table(width: int) -> tuple[int, list[int]]:
    """A bit for each row, and the rows in which each input is 1."""
    columns: list[int] = []
    for done in range(width):
        half = 1 << done
        columns = [*(x | x << half for x in columns), ((1 << half) - 1) << half]
    return (1 << (1 << width)) - 1, columns
