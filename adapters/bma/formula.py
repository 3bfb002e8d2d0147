"""The value of a BMA target function, such as ``min(2, ceil(var(3) / 2))``.

It is read by recursive descent, in this grammar, whose words may be in any case::

    sum      product, with further ones after + or -
    product  factor, with further ones after * or /
    factor   a number | var(id or name) | (sum) | +factor | -factor | call
    call     ceil, floor, abs or const of one sum | min, max or avg of one or more

``avg(pos)`` and ``avg(neg)`` are the averages of the activators and of the inhibitors.
"""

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


class TargetFunction:
    """Reads one formula. `lookup` gives the value of what stands inside ``var(...)``.

    `regulators` gives the values of the activators for "pos", and of the inhibitors for "neg".
    """

    def __init__(
        self,
        arithmetic: Arithmetic,
        lookup: Callable[[str], Number],
        regulators: Callable[[str], list[Number]],
    ) -> None:
        self._arithmetic = arithmetic
        self._lookup = lookup
        self._regulators = regulators
        # The tokens still to read, with the next one last. An empty one marks the end.
        self._rest: list[str] = []

    def value_of(self, text: str) -> Number:
        """The value of a whole formula, before it is rounded."""
        self._rest = ["", *reversed([match.group() for match in _TOKEN.finditer(text)])]
        try:
            value = self._sum()
        except RecursionError:
            raise InputError("the brackets nest too deeply") from None
        if self._rest[-1]:
            raise self._unexpected("one of + - * /")
        return value

    def _average(self, values: Sequence[Number]) -> Number:
        """The mean of the values, or 0 if there are none."""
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
        """The value of a function whose name has just been read."""
        self._expect("(")
        if function == "avg" and (group := self._take("pos", "neg")):
            self._expect(")")
            return self._average(self._regulators(group))
        values = [self._sum()]
        while function in _OF_SEVERAL and self._take(","):
            values.append(self._sum())
        self._expect(")")
        match function:
            case "min" | "max":
                return self._arithmetic.extreme(function, values)
            case "avg":
                return self._average(values)
            case "floor":
                return self._arithmetic.floor(values[0])
            case "ceil":
                return negative(self._arithmetic.floor(negative(values[0])))
            case "abs":
                return self._arithmetic.extreme("max", [values[0], negative(values[0])])
        return values[0]  # const(2) is just 2.

    def _take(self, *wanted: str) -> str:
        """Read the next token if it is one of these, and return it in lower case; else ""."""
        return self._rest.pop().lower() if self._rest[-1].lower() in wanted else ""

    def _expect(self, wanted: str) -> None:
        """Read the next token, which must be this one."""
        if not self._take(wanted):
            raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> InputError:
        """The error for a next token that is not what the grammar allows."""
        found = repr(self._rest[-1][:40]) if self._rest[-1] else "the end"
        return InputError(f"expected {wanted} but found {found}")
