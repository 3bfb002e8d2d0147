"""XOR rules (Definition 4.1), and affine rules, which may also negate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ...errors import InputError
from .logic import Logic, T
from .rule import Rule


@dataclass(frozen=True)
class Xor(Rule):
    """1 when an odd number of inputs are 1."""

    family: ClassVar[str] = "xor"

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        return logic.parity(operands)


@dataclass(frozen=True)
class Affine(Rule):
    """`offset` xor the parity of the inputs. This covers XNOR, NOT and the constants."""

    family: ClassVar[str] = "affine"
    offset: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.offset not in (0, 1):
            raise InputError(f"the offset of an affine rule is 0 or 1, not {self.offset!r}")

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        parity = logic.parity(operands)
        return logic.negate(parity) if self.offset else parity
