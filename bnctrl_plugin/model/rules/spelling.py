"""The formula of a rule as text for a reader, in the operators ``! & | ^`` and as inequalities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import TooHard
from ..reading.numbers import NUMBER
from .logic import Logic

# A part that a rule uses twice is written twice, so a small circuit can have an enormous formula.
_MOST_CHARACTERS_WRITTEN = 20_000_000
_TOO_LONG = "(too long to write)"


class Text(NamedTuple):
    """A formula and its negation. A compound one needs brackets when it is an operand.

    The negation is kept so that it can be written in its own way: that of ``!a`` is ``a``, and that
    of ``X>=2`` is ``X<=1``. It never needs further brackets.
    """

    text: str
    negation: str
    is_compound: bool = False

    @classmethod
    def of_name(cls, name: str) -> Text:
        """A name that looks like a number is quoted, so that it is no weight and no constant."""
        shown = f'"{name}"' if NUMBER.fullmatch(name) else name
        return cls(shown, f"!{shown}")

    @property
    def as_operand(self) -> str:
        return f"({self.text})" if self.is_compound else self.text


def formula(build: Callable[[Logic[Text], Sequence[Text]], Text], inputs: Sequence[Text]) -> str:
    """What the `build` method of a rule makes of the texts of its inputs."""
    try:
        return build(_Spelling(), inputs).text
    except TooHard:
        return _TOO_LONG


class _Spelling(Logic[Text]):
    """Writes each operation down, and raises TooHard once it has written too much in all."""

    true = Text("1", "0")
    false = Text("0", "1")

    def __init__(self) -> None:
        self._written = 0

    def negate(self, operand: Text) -> Text:
        return Text(operand.negation, operand.as_operand)

    def all_of(self, operands: Sequence[Text]) -> Text:
        return self._joined(" & ", operands) if operands else self.true

    def any_of(self, operands: Sequence[Text]) -> Text:
        return self._joined(" | ", operands) if operands else self.false

    def parity(self, operands: Sequence[Text]) -> Text:
        return self._joined(" ^ ", operands) if operands else self.false

    def at_least(self, operands: Sequence[Text], weights: Sequence[int], bound: int) -> Text:
        terms: list[str] = []
        for operand, weight in zip(operands, weights):
            if weight < 0:
                sign = "- "
            elif terms:
                sign = "+ "
            else:
                sign = ""  # A sum does not open with a plus.
            factor = "" if abs(weight) == 1 else f"{abs(weight)}*"
            terms.append(f"{sign}{factor}{operand.as_operand}")
        total = " ".join(terms) if terms else "0"
        return self._compound(f"{total} >= {bound}")

    def _joined(self, operator: str, operands: Sequence[Text]) -> Text:
        if len(operands) == 1:
            return operands[0]
        return self._compound(operator.join(operand.as_operand for operand in operands))

    def _compound(self, text: str) -> Text:
        self._written += len(text)
        if self._written > _MOST_CHARACTERS_WRITTEN:
            raise TooHard
        return Text(text, f"!({text})", is_compound=True)
