"""The built-in families. Each makes its native rule, and recognises it in any spelling."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..engines.function import Meaning
from ..errors import InputError
from ..model.rules.circuit import Expression, Gate
from ..model.rules.threshold import Majority, Mtbi, Phi, Threshold
from ..model.rules.xor import Affine, Xor
from .weights import threshold_weights

# A wider rule would hold up `info` for too long, and counts as an expression.
_MOST_INPUTS_TO_WEIGH = 256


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


def _led_by(meaning: Meaning, position: int) -> tuple[str, ...]:
    inputs = meaning.inputs
    return (inputs[position], *inputs[:position], *inputs[position + 1 :])


def _turns_on_at_half(meaning: Meaning) -> bool:
    """A cheap test that spares building the quadratic BDD of a majority."""
    half = len(meaning.inputs) // 2
    low, high = meaning.inputs[: max(half - 1, 0)], meaning.inputs[: half + 1]
    return meaning.value(low) < meaning.value(high)


class MajorityFamily:
    """At least half of the inputs are 1."""

    priority = 20
    create = Majority

    def recognise(self, meaning: Meaning) -> Majority | None:
        if not _turns_on_at_half(meaning):
            return None
        rule = Majority(meaning.inputs)
        return rule if meaning.equals(rule) else None


class MtbiFamily:
    """Majority with a tie-breaking input."""

    priority = 21
    create = Mtbi

    def recognise(self, meaning: Meaning) -> Mtbi | None:
        if len(meaning.inputs) % 2 or not _turns_on_at_half(meaning):
            return None
        influences = meaning.function.influences
        rule = Mtbi(_led_by(meaning, influences.index(max(influences))))
        return rule if meaning.equals(rule) else None


class PhiFamily:
    """The paper's φ_k: one key input against all the others."""

    priority = 22
    create = Phi

    def recognise(self, meaning: Meaning) -> Phi | None:
        if len(meaning.inputs) < 3 or meaning.function.density != 0.5 or 1 not in meaning.signs:
            return None
        rule = Phi(_led_by(meaning, meaning.signs.index(1)))
        return rule if meaning.equals(rule) else None


class ThresholdFamily:
    """A weighted sum of the inputs reaches a threshold."""

    priority = 60
    create = Threshold

    def recognise(self, meaning: Meaning) -> Threshold | None:

        if len(meaning.inputs) > _MOST_INPUTS_TO_WEIGH:
            return None
        found = threshold_weights(meaning.function)
        return Threshold(meaning.inputs, *found) if found else None


class XorFamily:
    """The parity of the inputs."""

    priority = 10
    create = Xor

    def recognise(self, meaning: Meaning) -> Xor | None:
        return Xor(meaning.inputs) if meaning.function.affine_offset == 0 else None


class AffineFamily:
    """The parity of the inputs, or its negation."""

    priority = 11
    create = Affine

    def recognise(self, meaning: Meaning) -> Affine | None:
        offset = meaning.function.affine_offset
        return None if offset is None else Affine(meaning.inputs, offset)
