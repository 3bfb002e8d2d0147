"""General threshold rules, and the paper's three special ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, ClassVar

from ...errors import InputError
from ..reading.numbers import exact
from .logic import Logic, T
from .rule import Rule


@dataclass(frozen=True)
class Threshold(Rule):
    """1 when the weights of the inputs that are 1 add up to `threshold` or more.

    Examples
    --------
    >>> Threshold(("a", "b"), (0.1, 0.7), 0.8).evaluate({"a": 1, "b": 1})
    1
    """

    family: ClassVar[str] = "threshold"
    weights: Sequence[Any]
    threshold: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        # Many rules may share one tuple of fractions, which is then not copied.
        if type(self.weights) is not tuple or set(map(type, self.weights)) != {Fraction}:
            object.__setattr__(self, "weights", tuple(map(exact, self.weights)))
        object.__setattr__(self, "threshold", exact(self.threshold))
        if len(self.weights) != len(self.inputs):
            raise InputError("a threshold rule needs one weight for each input")

    def whole_numbers(self) -> tuple[list[int], int]:
        """The weights and the threshold, multiplied by their least common denominator."""
        fractions = (*self.weights, self.threshold)
        scale = lcm(*(number.denominator for number in fractions))
        *weights, bound = (number.numerator * (scale // number.denominator) for number in fractions)
        return weights, bound

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        return logic.at_least(operands, *self.whole_numbers())

    def decision_order(self) -> Sequence[int]:
        """The heaviest inputs first, as they decide the rule soonest."""
        return sorted(range(len(self.inputs)), key=lambda position: -abs(self.weights[position]))


@dataclass(frozen=True)
class Majority(Rule):
    """Definition 3.1: 1 when at least half of the inputs are 1."""

    family: ClassVar[str] = "majority"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.inputs:
            raise InputError("a majority rule needs at least one input")

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        half_rounded_up = (len(operands) + 1) // 2
        return logic.at_least(operands, [1] * len(operands), half_rounded_up)


@dataclass(frozen=True)
class Mtbi(Rule):
    """Definition 3.2: the majority of an even number of inputs, where the first breaks a tie."""

    family: ClassVar[str] = "mtbi"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.inputs or len(self.inputs) % 2:
            raise InputError(f"an MTBI rule needs 2, 4, 6, ... inputs, not {len(self.inputs)}")

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        # A second vote for the first input makes the total odd, and changes only the ties.
        weights = [2] + [1] * (len(operands) - 1)
        return logic.at_least(operands, weights, len(operands) // 2 + 1)


@dataclass(frozen=True)
class Phi(Rule):
    """φ_k: 1 when (k-2)·z1 - z2 - ... - zk >= 0.

    It sends all zeros to 1, all ones to 0 and anything else to z1 (Proposition 3.28).
    """

    family: ClassVar[str] = "phi"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.inputs) < 3:
            raise InputError(f"a phi rule needs k >= 3 inputs, not {len(self.inputs)}")

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        # With z1 on, the sum is negative only if all others are on. With z1 off, if any is.
        first, *others = operands
        return logic.negate(logic.choose(first, logic.all_of(others), logic.any_of(others)))
