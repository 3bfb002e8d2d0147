"""Exact numbers that depend on the state, for formats whose conditions compute."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from math import floor, lcm

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit
from bnctrl_plugin.model.rules.satisfy import can_be_true

# A product can square the number of terms.
_MOST_TERMS = 20_000
# A function of two numbers has a case for each pair of their values.
_MOST_CASES = 256

# A sum of literals, each with its weight. The weight of TRUE is the constant term.
Number = dict[int, Fraction]

COMPARISONS = ("eq", "neq", "lt", "leq", "gt", "geq")


def number(value: Fraction | int) -> Number:
    return {TRUE: Fraction(value)} if value else {}


def indicator(literal: int) -> Number:
    """1 where the literal holds, else 0."""
    return {} if literal == FALSE else {literal: Fraction(1)}


def constant_of(value: Number) -> Fraction | None:
    return value.get(TRUE, Fraction()) if value.keys() <= {TRUE} else None


def total(values: Iterable[Number]) -> Number:
    result: Number = {}
    for value in values:
        for literal, weight in value.items():
            result[literal] = result[literal] + weight if literal in result else weight
    return {literal: weight for literal, weight in result.items() if weight and literal != FALSE}


def negative(value: Number) -> Number:
    return {literal: -weight for literal, weight in value.items()}


class Arithmetic:
    """The operations that need gates. They raise InputError without a place."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def times(self, left: Number, right: Number) -> Number:
        if len(left) * len(right) > _MOST_TERMS:
            raise InputError(f"this product has over {_MOST_TERMS:,} terms, which is the limit")
        terms = total(
            {self.circuit.all_of([a, b]): left[a] * right[b]} for a in left for b in right
        )
        if any(max(abs(x.numerator), x.denominator).bit_length() > 4096 for x in terms.values()):
            raise InputError("this product is too large a number")
        return terms

    def divide(self, left: Number, right: Number) -> Number:
        if not (divisor := constant_of(right)):
            raise InputError(
                "a divisor must be a number other than 0 that does not depend on nodes"
            )
        return self.times(left, number(1 / divisor))

    def reciprocal(self, value: Number) -> Number:
        cases = self.cases(value)
        if 0 in cases:
            raise InputError("a divisor can be 0")
        return total({where: 1 / x} for x, where in cases.items())

    def floor(self, value: Number) -> Number:
        """The least that it can be, and one more for each whole number that the value reaches."""
        weights = [weight for literal, weight in value.items() if literal != TRUE]
        least = floor(value.get(TRUE, 0) + sum(x for x in weights if x < 0))
        most = floor(value.get(TRUE, 0) + sum(x for x in weights if x > 0))
        if most - least > _MOST_TERMS:
            raise InputError(f"this number spans over {_MOST_TERMS:,} values, which is the limit")
        reached = (self.compare("geq", value, number(x)) for x in range(least + 1, most + 1))
        return total([number(least), *map(indicator, reached)])

    def choose(self, condition: int, then: Number, otherwise: Number) -> Number:
        return total(
            [self.times(indicator(condition), then), self.times(indicator(-condition), otherwise)]
        )

    def extreme(self, name: str, values: Sequence[Number]) -> Number:
        """The min or the max."""
        better = "lt" if name == "min" else "gt"
        return reduce(lambda a, b: self.choose(self.compare(better, a, b), a, b), values)

    def cases(self, value: Number) -> dict[Fraction, int]:
        """Each value that the number may have, with the literal of the states in which it does."""
        found = {Fraction(): TRUE}
        for literal, weight in value.items():
            ways: dict[Fraction, list[int]] = {}
            for so_far, where in found.items():
                ways.setdefault(so_far, []).append(self.circuit.all_of([where, -literal]))
                ways.setdefault(so_far + weight, []).append(self.circuit.all_of([where, literal]))
            merged = {sum_: self.circuit.any_of(literals) for sum_, literals in ways.items()}
            # Terms often exclude each other, as the branches of a choice do.
            found = {x: where for x, where in merged.items() if self._is_possible(where)}
            if len(found) > _MOST_CASES:
                raise InputError(f"this number has over {_MOST_CASES} values, which is the limit")
        return found

    def _is_possible(self, literal: int) -> bool:
        return can_be_true(self.circuit.finish(literal)) is not False

    def truth(self, value: Number) -> int:
        """The literal of value != 0."""
        if len(value) == 1:
            return next(iter(value))
        return self.compare("neq", value, {})

    def compare(self, operator: str, left: Number, right: Number) -> int:
        difference = total([left, negative(right)])
        scale = lcm(*(weight.denominator for weight in difference.values()))
        weights = [int(weight * scale) for weight in difference.values()]
        not_less, more = (self.circuit.at_least(list(difference), weights, x) for x in (0, 1))
        return self.outcome(operator, not_less, more)

    def outcome(self, operator: str, not_less: int, more: int) -> int:
        """A comparison, given the literals of >= and >."""
        if operator in ("eq", "neq"):
            return self.circuit.all_of([not_less, -more]) * (1 if operator == "eq" else -1)
        return {"geq": not_less, "lt": -not_less, "gt": more, "leq": -more}[operator]
