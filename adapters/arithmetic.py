"""Exact numbers that depend on the state, for formats whose conditions compute.

MathML, BMA and MaBoSS add, multiply and compare levels. Here such a number is a pseudo-Boolean sum:
literals of a circuit, each with a rational weight. Sums stay sums, and a product has the AND of
each pair of literals. A comparison is one threshold gate, once the weights are scaled to integers.
So nothing is rounded, and no table of the states is made.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import floor, lcm

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit
from bnctrl_plugin.model.rules.satisfy import can_be_true

# A product can square the number of terms.
_MOST_TERMS = 20_000
# A function of two numbers has a case for each pair of their values.
_MOST_CASES = 256
# Repeated squaring doubles the digits of a weight each time.
_MOST_BITS = 4096

# A sum of literals, each with its weight. The weight of TRUE is the constant term.
Number = dict[int, Fraction]

COMPARISONS = ("eq", "neq", "lt", "leq", "gt", "geq")


def number(value: Fraction | int) -> Number:
    """The number that has this value in every state."""
    return {TRUE: Fraction(value)} if value else {}


def indicator(literal: int) -> Number:
    """1 where the literal holds, else 0."""
    return {} if literal == FALSE else {literal: Fraction(1)}


def constant_of(value: Number) -> Fraction | None:
    """The value of a number that has no literal but TRUE, or else None."""
    return value.get(TRUE, Fraction()) if value.keys() <= {TRUE} else None


def total(values: Iterable[Number]) -> Number:
    """The sum, without terms that are always 0."""
    result: Number = {}
    for value in values:
        for literal, weight in value.items():
            result[literal] = result[literal] + weight if literal in result else weight
    return {literal: weight for literal, weight in result.items() if weight and literal != FALSE}


def negative(value: Number) -> Number:
    """The number with its sign turned."""
    return {literal: -weight for literal, weight in value.items()}


class Arithmetic:
    """The operations that need gates. They raise InputError without a place."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def times(self, left: Number, right: Number) -> Number:
        """The product. That of two literals is their AND."""
        if len(left) * len(right) > _MOST_TERMS:
            raise InputError(f"this product has over {_MOST_TERMS:,} terms, which is the limit")
        product = total(
            {self.circuit.all_of([first, second]): left[first] * right[second]}
            for first in left
            for second in right
        )
        for weight in product.values():
            if max(abs(weight.numerator), weight.denominator).bit_length() > _MOST_BITS:
                raise InputError("this product is too large a number")
        return product

    def divide(self, left: Number, right: Number) -> Number:
        """The quotient by a constant."""
        divisor = constant_of(right)
        if not divisor:
            raise InputError(
                "a divisor must be a number other than 0 that does not depend on nodes"
            )
        return self.times(left, number(1 / divisor))

    def reciprocal(self, value: Number) -> Number:
        """One over a number that is 0 in no state."""
        cases = self.cases(value)
        if 0 in cases:
            raise InputError("a divisor can be 0")
        return total({where: 1 / divisor} for divisor, where in cases.items())

    def floor(self, value: Number) -> Number:
        """The least that it can be, and one more for each whole number that the value reaches."""
        offset = value.get(TRUE, 0)
        weights = [weight for literal, weight in value.items() if literal != TRUE]
        least = floor(offset + sum(weight for weight in weights if weight < 0))
        most = floor(offset + sum(weight for weight in weights if weight > 0))
        if most - least > _MOST_TERMS:
            raise InputError(f"this number spans over {_MOST_TERMS:,} values, which is the limit")
        reached = [self.compare("geq", value, number(step)) for step in range(least + 1, most + 1)]
        return total([number(least), *map(indicator, reached)])

    def choose(self, condition: int, then: Number, otherwise: Number) -> Number:
        """`then` where the literal `condition` holds, and `otherwise` elsewhere."""
        where_true = self.times(indicator(condition), then)
        where_false = self.times(indicator(-condition), otherwise)
        return total([where_true, where_false])

    def extreme(self, name: str, values: Sequence[Number]) -> Number:
        """The least of the values if `name` is "min", and else the greatest."""
        beats = "lt" if name == "min" else "gt"
        best, *others = values
        for other in others:
            best = self.choose(self.compare(beats, best, other), best, other)
        return best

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
            found = {sum_: where for sum_, where in merged.items() if self.is_possible(where)}
            if len(found) > _MOST_CASES:
                raise InputError(f"this number has over {_MOST_CASES} values, which is the limit")
        return found

    def is_possible(self, literal: int) -> bool:
        """False only if it is proved that the literal holds in no state."""
        return can_be_true(self.circuit.finish(literal)) is not False

    def truth(self, value: Number) -> int:
        """The literal of value != 0."""
        if len(value) == 1:  # No weight is 0, so a single term counts wherever its literal holds.
            return next(iter(value))
        return self.compare("neq", value, {})

    def compare(self, operator: str, left: Number, right: Number) -> int:
        """The literal of one of `COMPARISONS`."""
        difference = total([left, negative(right)])
        scale = lcm(*(weight.denominator for weight in difference.values()))
        weights = [int(weight * scale) for weight in difference.values()]
        # The scaled difference is whole, so it is above 0 exactly if it is at least 1.
        not_less = self.circuit.at_least(list(difference), weights, 0)
        more = self.circuit.at_least(list(difference), weights, 1)
        return self.outcome(operator, not_less, more)

    def outcome(self, operator: str, not_less: int, more: int) -> int:
        """The literal of one of `COMPARISONS`, given those of >= and >."""
        if operator in ("eq", "neq"):
            is_equal = self.circuit.all_of([not_less, -more])
            return is_equal if operator == "eq" else -is_equal
        return {"geq": not_less, "lt": -not_less, "gt": more, "leq": -more}[operator]
