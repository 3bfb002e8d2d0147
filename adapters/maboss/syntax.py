"""The statements and expressions of .bnd and .cfg files."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import groupby, product
from typing import NamedTuple

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import TRUE
from bnctrl_plugin.model.rules.satisfy import can_be_true

from ..arithmetic import (
    COMPARISONS,
    Arithmetic,
    Number,
    constant_of,
    indicator,
    negative,
    number,
    total,
)

_TOKEN = re.compile(
    r'(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)|("(?:[^"\\]|\\.)*"|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?!\w)'
    r"|[$@]?\w+|&&|\|\||[<>=!]=|\S)",
    re.DOTALL,
)
_WORDS = {
    "and": "&",
    "&&": "&",
    "or": "|",
    "||": "|",
    "xor": "^",
    "not": "!",
    "true": "1",
    "false": "0",
}
_COMPARISONS = dict(zip(("==", "!=", "<", "<=", ">", ">="), COMPARISONS))
# Loosest first. MaBoSS binds XOR looser than OR.
_RANK = {
    x: k
    for k, level in enumerate(("^", "|", "&", "== !=", "< <= > >=", "+ -", "* /"))
    for x in level.split()
}


# Stands for MaBoSS's infinity, which is a rate like any other: larger than every float.
_INFINITY = Fraction(1 << 1100)


class Token(NamedTuple):
    text: str
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line)


def tokens_of(text: str) -> list[Token]:
    found, line, counted = [], 1, 0
    for match in _TOKEN.finditer(text):
        if word := match[1]:
            line += text.count("\n", counted, counted := match.start())
            found.append(Token(_WORDS.get(word.lower(), word), line))
    return found


def statements(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """The runs of tokens between semicolons."""
    return (list(run) for is_end, run in groupby(tokens, lambda x: x.text == ";") if not is_end)


class Evaluation:
    """The value of one expression. `lookup` gives that of a node, an @variable or a $parameter.

    Arithmetic is exact, apart from log and exp, which MaBoSS's floats give.
    """

    def __init__(self, arithmetic: Arithmetic, lookup: Callable[[Token], Number]) -> None:
        self._arithmetic, self._lookup = arithmetic, lookup
        self._rest: list[Token] = []
        self._branch = TRUE  # The states in which the part that is being read counts.

    def of(self, tokens: Sequence[Token]) -> Number:
        self._rest = [Token(";", tokens[-1].line), *reversed(tokens)]
        try:
            value = self._expression()
        except RecursionError:
            raise tokens[0].error("the expression nests too deeply, or refers to itself") from None
        except InputError as error:
            error.line = error.line or tokens[0].line
            raise
        self._expect(";")
        return value

    def _take(self, text: str) -> bool:
        return self._rest[-1].text == text and bool(self._rest.pop())

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._rest[-1].error(f"expected {text} but found {self._rest[-1].text[:40]!r}")

    def _expression(self) -> Number:
        value = self._binary(0)
        if not self._take("?"):
            return value
        condition = self._arithmetic.truth(value)
        then = self._expression_where(condition)
        self._expect(":")
        return self._arithmetic.choose(condition, then, self._expression_where(-condition))

    def _expression_where(self, condition: int) -> Number:
        outer = self._branch
        self._branch = self._arithmetic.circuit.all_of([outer, condition])
        value = self._expression()
        self._branch = outer
        return value

    def _binary(self, loosest: int) -> Number:
        value = self._unary()
        while (rank := _RANK.get(operator := self._rest[-1].text, -1)) >= loosest:
            operands = [value]
            while self._take(operator):
                operands.append(self._binary(rank + 1))
            value = self._apply(operator, operands)
        return value

    def _apply(self, operator: str, operands: list[Number]) -> Number:
        arithmetic, circuit = self._arithmetic, self._arithmetic.circuit
        if operator in _COMPARISONS:
            return reduce(
                lambda a, b: indicator(arithmetic.compare(_COMPARISONS[operator], a, b)), operands
            )
        if operator in "+-":
            return total(
                [operands[0], *(operands[1:] if operator == "+" else map(negative, operands[1:]))]
            )
        if operator in "*/":
            return reduce(arithmetic.times if operator == "*" else self._divide, operands)
        junction = {"&": circuit.all_of, "|": circuit.any_of, "^": circuit.parity}[operator]
        return indicator(junction([arithmetic.truth(x) for x in operands]))

    def _divide(self, left: Number, right: Number) -> Number:
        if constant_of(right):
            return self._arithmetic.divide(left, right)
        return self._case_by_case("a divisor of 0", _quotient, [left, right])

    def _case_by_case(
        self, name: str, function: Callable[..., Fraction | None], operands: Sequence[Number]
    ) -> Number:
        """A function that is not linear, from its value for each value of its operands."""
        circuit, terms = self._arithmetic.circuit, []
        for case in product(*(self._arithmetic.cases(x).items() for x in operands)):
            values, literals = zip(*case)
            where = circuit.all_of(literals)
            if (result := function(*values)) is not None:
                terms.append({where: result})
            elif can_be_true(circuit.finish(circuit.all_of([where, self._branch]))) is not False:
                raise InputError(f"{name} leaves this undefined in some state")
        return total(terms)

    def _unary(self) -> Number:
        if self._take("!"):
            return indicator(-self._arithmetic.truth(self._unary()))
        if self._take("-"):
            return negative(self._unary())
        if self._take("+"):
            return self._unary()
        if self._take("("):
            value = self._expression()
            self._expect(")")
            return value
        if not re.match(r"[$@.]?\w", (token := self._rest[-1]).text):
            raise token.error(f"expected a name, a number or (, but found {token.text[:40]!r}")
        self._rest.pop()
        if not self._take("("):
            return (
                number(exact(token.text)) if re.match(r"[\d.]", token.text) else self._lookup(token)
            )
        operands = [self._expression()]
        while self._take(","):
            operands.append(self._expression())
        self._expect(")")
        if token.text in ("min", "max"):
            return self._arithmetic.extreme(token.text, operands)
        functions = {"log": _logarithm, "exp": _power}
        if token.text not in functions or len(operands) > 2:
            raise token.error(f"MaBoSS has no function {token.text[:40]} of {len(operands)} values")
        return self._case_by_case(token.text, functions[token.text], operands)


def _quotient(left: Fraction, right: Fraction) -> Fraction | None:
    if right:
        return left / right
    return _INFINITY if left > 0 else -_INFINITY if left < 0 else None


def _logarithm(value: Fraction, base: Fraction | None = None) -> Fraction | None:
    if value < 0 or (base is not None and (base <= 0 or base == 1)):
        return None
    if value == 0 or value >= _INFINITY:
        is_positive = (value > 1) == (base is None or base > 1)
        return _INFINITY if is_positive else -_INFINITY
    return Fraction(math.log(value) / (1 if base is None else math.log(base)))


def _power(exponent: Fraction, base: Fraction | None = None) -> Fraction | None:
    if base is not None and base <= 0:
        return None
    try:
        return Fraction(math.exp(exponent * (1 if base is None else math.log(base))))
    except OverflowError:
        grows = (exponent > 0) == (base is None or base > 1)
        return _INFINITY if grows else Fraction()
