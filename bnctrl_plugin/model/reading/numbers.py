"""Numbers as users give them. Each becomes an exact fraction, so that no float enters a proof."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral

from ...errors import InputError

# A number as a spreadsheet or a person writes it: 2, -0.5, 0,5, 1e-3 or 1/3.
NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+|/\d+)?")
# One sign before three digits, as in 1,200 or 1.200, may mark either decimals or thousands.
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")

# numpy's `savetxt` writes the float 0.1 as 1.000000000000000056e-01.
_SAVED_BY_NUMPY = re.compile(r"-?\d\.\d{18}e[-+]\d\d")

# How many attractors are listed unless the user says.
DEFAULT_LIMIT = 50

# This covers every float. Without a limit, 1e999999999 would fill the memory.
_LARGEST_EXPONENT = 400


def exact(number: object) -> Fraction:
    """A number as its decimal spelling says, so that 0.1 + 0.2 equals 0.3."""
    if type(number) is Fraction:
        return number
    text = str(number)
    _, _, exponent = text.lower().partition("e")
    try:
        if abs(int(exponent or 0)) <= _LARGEST_EXPONENT:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"expected a finite number, but found {text[:40]!r}")


def int_if_whole(number: Fraction) -> int | Fraction:
    return int(number) if number.denominator == 1 else number


def exact_ratio(number: int | float | Fraction) -> tuple[int, int]:
    """The numerator and the denominator of `exact`, for a finite number, and much faster."""
    return (Decimal(repr(number)) if type(number) is float else number).as_integer_ratio()


def written_number(text: str, has_decimal_commas: Callable[[], bool] = lambda: False) -> Fraction:
    """The number in a cell, which may have a decimal comma. One with two readings is refused.

    1,200 always has two. So has 1.200, if `has_decimal_commas` says that others in its table do.
    """
    if _SAVED_BY_NUMPY.fullmatch(text):
        return exact(float(text))
    if grouped := _MAYBE_THOUSANDS.fullmatch(text):
        if grouped[1] == ",":
            raise InputError(f"the comma in {text} could mark decimals or thousands; use a point")
        if has_decimal_commas():
            raise InputError(
                f"the point in {text} could mark decimals or thousands, as other numbers have "
                f"decimal commas; write {text.replace('.', '')}, or use points in all"
            )
    return exact(text.replace("−", "-").replace(",", "."))


def plain_number(number: Fraction) -> float:
    """For showing only: an int where that is exact, or where no float is large enough."""
    return int(number) if number.denominator == 1 or number > 1 << 1000 else float(number)


def whole_number(name: str, value: object, least: int) -> int:
    """The argument `name`, an integer of any library, as a plain one that JSON can hold."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def optional_number(name: str, value: object, least: int) -> int | None:
    """As `whole_number`, for an argument that may be None."""
    return None if value is None else whole_number(name, value, least)
