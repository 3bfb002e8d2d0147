"""Numbers as users give them."""

from __future__ import annotations

from fractions import Fraction
from numbers import Integral

from ...errors import InputError

# How many attractors are listed unless the user says.
DEFAULT_LIMIT = 50

# Covers every float; 1e999999999 would fill the memory.
_LARGEST_EXPONENT = 400


def exact(number: object) -> Fraction:
    """A number as its decimal spelling says, so that 0.1 + 0.2 equals 0.3."""
    text = str(number)
    try:
        if abs(int(text.lower().partition("e")[2] or 0)) <= _LARGEST_EXPONENT:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"expected a finite number, but found {text[:40]!r}")


def plain_number(number: Fraction) -> float:
    """For showing only: an int where that is exact, or where no float is large enough."""
    return int(number) if number.denominator == 1 or number > 1 << 1000 else float(number)


def whole_number(name: str, value: object, least: int) -> int:
    """An integer of any library as a plain one, which JSON and `random` can take."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def optional_number(name: str, value: object, least: int) -> int | None:
    return None if value is None else whole_number(name, value, least)
