"""XOR rules (Definition 4.1), and affine rules, which may also negate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ..errors import InputError
from ..logic import Logic, T
from ..rule import Rule

if TYPE_CHECKING:
    from ..engines.function import Meaning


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
