"""The value of a BMA target function, such as ``min(2, ceil(var(3) / 2))``."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.numbers import exact

from ..arithmetic import Arithmetic, Number, negative, number, total

# A variable's name may hold any sign, and brackets that close.
_VARIABLE = re.compile(r"var\s*\(((?:[^()]|\([^()]*\))*)\)", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_TOKEN = re.compile(rf"{_VARIABLE.pattern}|{_NUMBER.pattern}|\w+|\S", re.IGNORECASE)
_OF_ONE = ("ceil", "floor", "abs", "const")
_OF_SEVERAL = ("min", "max", "avg")


class Formula:
    """Reads one formula. `lookup` gives the value of what stands inside ``var(...)``."""

    def __init__(self, arithmetic: Arithmetic, lookup: Callable[[str], Number]) -> None:
        self._arithmetic, self._lookup = arithmetic, lookup
        self._rest: list[str] = []

    def value_of(self, text: str) -> Number:
        self._rest = ["", *reversed([match.group() for match in _TOKEN.finditer(text)])]
        try:
            value = self._sum()
        except RecursionError:
            raise InputError("the brackets nest too deeply") from None
        if self._rest[-1]:
            raise self._unexpected("one of + - * /")
        return value

    def average(self, values: Sequence[Number]) -> Number:
        """That of nothing is 0."""
        return self._arithmetic.times(total(values), number(Fraction(1, len(values) or 1)))

    def _sum(self) -> Number:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else negative(self._product()))
        return total(terms)

    def _product(self) -> Number:
        value = self._factor()
        while sign := self._take("*", "/"):
            factor = self._factor()
            if sign == "/":
                factor = self._arithmetic.reciprocal(factor)
            value = self._arithmetic.times(value, factor)
        return value

    def _factor(self) -> Number:
        if sign := self._take("+", "-"):
            return self._factor() if sign == "+" else negative(self._factor())
        if self._take("("):
            value = self._sum()
            self._expect(")")
            return value
        if function := self._take(*_OF_ONE, *_OF_SEVERAL):
            return self._call(function)
        if _NUMBER.fullmatch(self._rest[-1]):
            return number(exact(self._rest.pop()))
        if variable := _VARIABLE.fullmatch(self._rest[-1]):
            self._rest.pop()
            return self._lookup(variable[1].strip())
        raise self._unexpected("a number, var(...), or one of min max avg ceil floor abs")

    def _call(self, function: str) -> Number:
        self._expect("(")
        values = [self._sum()]
        while function in _OF_SEVERAL and self._take(","):
            values.append(self._sum())
        self._expect(")")
        match function:
            case "min" | "max":
                return self._arithmetic.extreme(function, values)
            case "avg":
                return self.average(values)
            case "floor":
                return self._arithmetic.floor(values[0])
            case "ceil":
                return negative(self._arithmetic.floor(negative(values[0])))
            case "abs":
                return self._arithmetic.extreme("max", [values[0], negative(values[0])])
        return values[0]

    def _take(self, *wanted: str) -> str:
        return self._rest.pop().lower() if self._rest[-1].lower() in wanted else ""

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._rest[-1][:40]) if self._rest[-1] else "the end"
        return InputError(f"expected {wanted} but found {found}")
