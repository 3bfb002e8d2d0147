"""The statements and expressions of .bnd and .cfg files.

Statements end with a semicolon, and comments are those of C++ or start with #. From loosest to
tightest, the operators of an expression are::

    ? :    ^ XOR    | || OR    & && AND    == !=    < <= > >=    + -    * /    ! NOT and signs

An operand is a number, TRUE, FALSE, a node, a $parameter, an @attribute, or a call of min, max, log
or exp. As in C, a truth value is 0 or 1 and any number but 0 is true. Binary operators are read by
precedence climbing.
"""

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
    r"""
    (?://|\#)[^\n]* | /\*.*?(?:\*/|\Z)                # A comment, which makes no token.
    | (?P<token>
        "(?:[^"\\]|\\.)*"                             # A text.
        | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?!\w)  # A number.
        | [$@]?\w+ | && | \|\| | [<>=!]= | \S
    )
    """,
    re.DOTALL | re.VERBOSE,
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
_PRECEDENCE = ("^", "|", "&", "== !=", "< <= > >=", "+ -", "* /")
_RANK = {operator: rank for rank, group in enumerate(_PRECEDENCE) for operator in group.split()}

# Stands for MaBoSS's infinity, which is a rate like any other: larger than every float.
_INFINITY = Fraction(1 << 1100)


class Token(NamedTuple):
    """A word, a number or a sign. An operator with several spellings has one of them here."""

    text: str
    line: int

    def error(self, cause: str) -> InputError:
        """An error that points to this token's line."""
        return InputError(cause, None, self.line)


def tokens_of(text: str) -> list[Token]:
    """The tokens of a file, without its comments."""
    tokens = []
    line = 1
    counted_to = 0
    for match in _TOKEN.finditer(text):
        if word := match["token"]:
            line += text.count("\n", counted_to, match.start())
            counted_to = match.start()
            tokens.append(Token(_WORDS.get(word.lower(), word), line))
    return tokens


def statements(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """The runs of tokens between semicolons."""
    for is_semicolon, run in groupby(tokens, lambda token: token.text == ";"):
        if not is_semicolon:
            yield list(run)


class Evaluation:
    """The value of one expression. `lookup` gives that of a node, an @variable or a $parameter.

    Arithmetic is exact, apart from log and exp, which MaBoSS's floats give.
    """

    def __init__(self, arithmetic: Arithmetic, lookup: Callable[[Token], Number]) -> None:
        self._arithmetic = arithmetic
        self._lookup = lookup
        self._rest: list[Token] = []  # The tokens still to read, with the next one last.
        self._branch = TRUE  # The states in which the part that is being read counts.

    def of(self, tokens: Sequence[Token]) -> Number:
        """The value of these tokens, which must be one whole expression."""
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
        """Read the next token if it is this one, and say whether it was."""
        if self._rest[-1].text != text:
            return False
        self._rest.pop()
        return True

    def _expect(self, text: str) -> None:
        """Read the next token, which must be this one."""
        if not self._take(text):
            raise self._rest[-1].error(f"expected {text} but found {self._rest[-1].text[:40]!r}")

    def _expression(self) -> Number:
        """A whole expression, which may be a choice."""
        value = self._binary(0)
        if not self._take("?"):
            return value
        condition = self._arithmetic.truth(value)
        then = self._expression_where(condition)
        self._expect(":")
        return self._arithmetic.choose(condition, then, self._expression_where(-condition))

    def _expression_where(self, condition: int) -> Number:
        """A branch of a choice. It may be undefined in states that do not take it."""
        outer = self._branch
        self._branch = self._arithmetic.circuit.all_of([outer, condition])
        value = self._expression()
        self._branch = outer
        return value

    def _binary(self, loosest: int) -> Number:
        """Operands that are joined by operators of rank `loosest` or tighter."""
        value = self._unary()
        while _RANK.get(self._rest[-1].text, -1) >= loosest:
            operator = self._rest[-1].text
            operands = [value]
            while self._take(operator):
                operands.append(self._binary(_RANK[operator] + 1))
            value = self._apply(operator, operands)
        return value

    def _apply(self, operator: str, operands: list[Number]) -> Number:
        """The value of a run of one operator, which associates to the left."""
        arithmetic = self._arithmetic
        value, *others = operands
        if operator in _COMPARISONS:
            for other in others:
                value = indicator(arithmetic.compare(_COMPARISONS[operator], value, other))
            return value
        if operator == "+":
            return total(operands)
        if operator == "-":
            return total([value, *map(negative, others)])
        if operator == "*":
            return reduce(arithmetic.times, operands)
        if operator == "/":
            return reduce(self._divide, operands)
        circuit = arithmetic.circuit
        junction = {"&": circuit.all_of, "|": circuit.any_of, "^": circuit.parity}[operator]
        return indicator(junction([arithmetic.truth(operand) for operand in operands]))

    def _divide(self, left: Number, right: Number) -> Number:
        """The quotient. Only a constant divisor keeps it linear."""
        if constant_of(right):
            return self._arithmetic.divide(left, right)
        return self._case_by_case("a divisor of 0", _quotient, [left, right])

    def _case_by_case(
        self, name: str, function: Callable[..., Fraction | None], operands: Sequence[Number]
    ) -> Number:
        """A function that is not linear, from its value for each value of its operands.

        `function` returns None where it is undefined, and the error then blames `name`.
        """
        arithmetic = self._arithmetic
        terms = []
        for case in product(*(arithmetic.cases(operand).items() for operand in operands)):
            values, literals = zip(*case)
            where = arithmetic.circuit.all_of(literals)
            result = function(*values)
            if result is not None:
                terms.append({where: result})
            elif arithmetic.is_possible(arithmetic.circuit.all_of([where, self._branch])):
                raise InputError(f"{name} leaves this undefined in some state")
        return total(terms)

    def _unary(self) -> Number:
        """An operand, with any signs and negations before it."""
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
        token = self._rest.pop()
        if not re.match(r"[$@.]?\w", token.text):
            raise token.error(f"expected a name, a number or (, but found {token.text[:40]!r}")
        if self._take("("):
            return self._call(token)
        if re.match(r"[\d.]", token.text):
            return number(exact(token.text))
        return self._lookup(token)

    def _call(self, name: Token) -> Number:
        """The value of a function whose opening bracket has just been read."""
        operands = [self._expression()]
        while self._take(","):
            operands.append(self._expression())
        self._expect(")")
        if name.text in ("min", "max"):
            return self._arithmetic.extreme(name.text, operands)
        functions = {"log": _logarithm, "exp": _power}
        if name.text not in functions or len(operands) > 2:
            raise name.error(f"MaBoSS has no function {name.text[:40]} of {len(operands)} values")
        return self._case_by_case(name.text, functions[name.text], operands)


def _quotient(left: Fraction, right: Fraction) -> Fraction | None:
    """As with floats, a divisor of 0 gives an infinity, and only 0 / 0 is undefined."""
    if right:
        return left / right
    if not left:
        return None
    return _INFINITY if left > 0 else -_INFINITY


def _logarithm(value: Fraction, base: Fraction | None = None) -> Fraction | None:
    """MaBoSS's log, whose base is e by default. None where it is undefined."""
    if value < 0 or (base is not None and (base <= 0 or base == 1)):
        return None
    if value == 0 or value >= _INFINITY:
        is_positive = (value > 1) == (base is None or base > 1)
        return _INFINITY if is_positive else -_INFINITY
    return Fraction(math.log(value) / (1 if base is None else math.log(base)))


def _power(exponent: Fraction, base: Fraction | None = None) -> Fraction | None:
    """MaBoSS's exp, whose base is e by default. None where it is undefined."""
    if base is not None and base <= 0:
        return None
    try:
        return Fraction(math.exp(exponent * (1 if base is None else math.log(base))))
    except OverflowError:
        grows = (exponent > 0) == (base is None or base > 1)
        return _INFINITY if grows else Fraction()
