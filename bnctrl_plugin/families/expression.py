"""The family of last resort: any function, as gates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..circuit import Expression, Gate
from ..errors import InputError

if TYPE_CHECKING:
    from ..engines.function import Meaning


class ExpressionFamily:
    """Any Boolean function."""

    priority = 100

    def recognise(self, meaning: Meaning) -> None:
        """Nothing to do: a rule that no other family recognises stays as it is."""

    def create(self, inputs: Sequence[str], gates: Sequence[Any], output: int) -> Expression:
        def check(literal: object, known: int) -> None:
            if type(literal) is not int or not 0 < abs(literal) <= known:
                raise InputError(f"{literal!r} is not the literal of an input or an earlier gate")

        checked = []
        for known, (kind, operands, weights, bound) in enumerate(gates, len(inputs) + 1):
            for literal in operands:
                check(literal, known)
            weighted = kind == "at_least"
            if kind not in ("and", "or", "xor", "at_least") or not operands:
                raise InputError(f"a gate is and, or, xor or at_least, with operands, not {kind!r}")
            if len(weights) != weighted * len(operands) or {*map(type, (*weights, bound))} != {int}:
                raise InputError("only at_least has weights: a whole number for each operand")
            checked.append(Gate(kind, tuple(operands), tuple(weights), bound))
        check(output, len(inputs) + 1 + len(checked))
        return Expression(tuple(inputs), tuple(checked), output)
