"""The conditions of function terms: MathML over the levels of species.

These elements are read:

- ``<ci>``, which names a species or an input of the transition; ``<cn>``, ``<true>``, ``<false>``;
- ``<apply>`` of and, or, xor, not, implies, the six comparisons, plus, minus, times, divide, min
  and max;
- ``<piecewise>`` with its ``<otherwise>``, and ``<semantics>`` around an expression;
- ``<apply>`` of a ``<csymbol>``, which is how AEON writes an unknown function.

Tools mix numbers with truth values, so every expression is both: a truth value counts as 0 or 1,
and a number holds unless it is 0. Operands are evaluated before the element that holds them, from
a list, so that no depth of nesting meets Python's limit on recursion.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.unknown import Call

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
from ..levels import LevelEncoder, level_reaches
from ..xml_tree import Element

# Elements whose value is that of the one expression in them.
_WRAPPERS = ("math", "semantics", "otherwise")
_WHOLE_NUMBER = re.compile(r"([0-9]{1,9})(\.0*)?")


class Arc(NamedTuple):
    """An <input> that has an id, by which a condition may refer to it."""

    species: str
    threshold: int | None


class _Value(NamedTuple):
    """What an expression means.

    Attributes
    ----------
    truth
        Its literal as a condition, or None if that is still to be derived from the number.
    steps
        For a species, its literals of level >= 1, >= 2 and so on, which compare without a sum.
    """

    number: Number
    truth: int | None = None
    steps: Sequence[int] = ()


class Conditions:
    """Builds one transition's conditions in `circuit`.

    `calls` gathers the unknown functions in them. Each call is a further variable of the circuit.
    """

    def __init__(self, circuit: Circuit, encoder: LevelEncoder, arcs: Mapping[str, Arc]) -> None:
        self._circuit = circuit
        self._encoder = encoder
        self._arcs = arcs
        self._arithmetic = Arithmetic(circuit)
        self._species: dict[str, _Value] = {}
        self.calls: list[Call] = []

    def literal(self, math: Element) -> int:
        """The literal of the states in which a <math> holds."""
        values: dict[Element, _Value] = {}
        for element in _operands_first(math):
            operands = [values.pop(operand) for operand in _operands(element)]
            try:
                values[element] = self._value(element, operands)
            except InputError as error:
                raise element.error(error.cause) from None
        return self._truth(values[math])

    def _value(self, element: Element, operands: list[_Value]) -> _Value:
        """The value of an element, given those of its operands."""
        if element.tag == "apply" and not element.children:
            raise InputError("this <apply> is empty")
        if element.tag in _WRAPPERS or (element.tag == "apply" and _operator(element) is None):
            if len(operands) != 1:
                raise InputError(f"<{element.tag}> must hold exactly one expression")
            if element.tag == "apply":
                notify("an <apply> without an operator is not valid MathML; its content was read")
            return operands[0]
        if element.tag == "apply":
            operator = element.children[0]
            if operator.tag == "csymbol":
                return self._call(operator, operands)
            return self._apply(operator.tag, operands)
        if element.tag == "piece" and len(operands) == 2:
            value, condition = operands
            return _Value(value.number, self._truth(condition))
        if element.tag == "piecewise":
            return self._piecewise(element, operands)
        return self._leaf(element)

    def _leaf(self, element: Element) -> _Value:
        """The value of a name or a constant."""
        if element.tag == "ci":
            return self._named(element.text.strip())
        if element.tag in ("true", "false"):
            return _Value(number(element.tag == "true"))
        if element.tag != "cn" or element.children:
            raise InputError(f"this use of the MathML element <{element.tag}> is not supported")
        if element.attributes.get("base", "10") != "10":
            raise InputError("a <cn> with a base other than 10 is not supported")
        return _Value(number(exact(element.text.strip())))

    def _call(self, symbol: Element, operands: list[_Value]) -> _Value:
        """The value of an unknown function. A symbol with a definition, such as delay, is none."""
        function = symbol.text.strip()
        if symbol.optional("definitionURL") or not function.isidentifier():
            raise InputError(f"the <csymbol> {function[:60]!r} is not supported")
        if function in self._encoder.nodes:
            raise InputError(f"{function} is a species, and cannot be called")
        arguments = tuple(map(self._circuit.finish, self._truths(operands)))
        placeholder = f"call.{len(self.calls)}"  # No id has a point in it.
        self.calls.append(Call(placeholder, function, arguments))
        holds = self._circuit.variable(placeholder)
        return _Value(indicator(holds), holds)

    def _named(self, name: str) -> _Value:
        """The level of a species, or what the id of an input stands for."""
        if name in self._encoder.nodes:
            if name not in self._species:
                steps = self._encoder.steps(self._circuit, name)
                self._species[name] = _Value(total(map(indicator, steps)), steps[0], steps)
            return self._species[name]
        if name not in self._arcs:
            raise InputError(f"{name[:60]!r} is neither a species nor an input's thresholdLevel")
        species, threshold = self._arcs[name]
        if threshold is None:
            return self._named(species)
        # As a number it is the threshold, and as a condition "the threshold is met".
        return _Value(number(threshold), self._encoder.at_least(self._circuit, species, threshold))

    def _piecewise(self, element: Element, pieces: list[_Value]) -> _Value:
        """The number of the first piece that holds."""
        tags = [child.tag for child in element.children]
        if tags != ["piece"] * (len(pieces) - 1) + ["otherwise"]:
            raise InputError("a <piecewise> needs its pieces, and then one <otherwise>")
        result = pieces[-1].number
        for piece in reversed(pieces[:-1]):
            result = self._arithmetic.choose(self._truth(piece), piece.number, result)
        return _Value(result)

    def _apply(self, operator: str, operands: list[_Value]) -> _Value:
        """The value of an operator, whether it gives a truth value or a number."""
        circuit = self._circuit
        count = len(operands)
        if operator in COMPARISONS and count >= 2:  # MathML chains them, as in a < b < c.
            holds = circuit.all_of([self._compare(operator, *pair) for pair in pairwise(operands)])
        elif operator == "and":
            holds = circuit.all_of(self._truths(operands))
        elif operator == "or":
            holds = circuit.any_of(self._truths(operands))
        elif operator == "xor":
            holds = circuit.parity(self._truths(operands))
        elif operator == "not" and count == 1:
            holds = -self._truth(operands[0])
        elif operator == "implies" and count == 2:
            premise, conclusion = self._truths(operands)
            holds = circuit.any_of([-premise, conclusion])
        else:
            return _Value(self._compute(operator, [operand.number for operand in operands]))
        return _Value(indicator(holds), holds)

    def _compute(self, operator: str, numbers: list[Number]) -> Number:
        """The result of an arithmetic operator."""
        count = len(numbers)
        if operator == "plus":
            return total(numbers)
        if operator == "minus" and count in (1, 2):
            return total([*numbers[:-1], negative(numbers[-1])])
        if operator == "times":
            return reduce(self._arithmetic.times, numbers, number(1))
        if operator == "divide" and count == 2:
            return self._arithmetic.divide(*numbers)
        if operator in ("min", "max") and count:
            return self._arithmetic.extreme(operator, numbers)
        raise InputError(f"<{operator}> with {count} operands is not supported")

    def _truth(self, value: _Value) -> int:
        """The literal of a value that is used as a condition."""
        return value.truth or self._arithmetic.truth(value.number)

    def _truths(self, values: list[_Value]) -> list[int]:
        return [self._truth(value) for value in values]

    def _compare(self, operator: str, left: _Value, right: _Value) -> int:
        """Nearly every comparison is of a species with a constant, and needs no threshold gate."""
        bound = constant_of(right.number)
        if not left.steps or bound is None:
            return self._arithmetic.compare(operator, left.number, right.number)
        not_less = level_reaches(left.steps, ceil(bound))
        more = level_reaches(left.steps, floor(bound) + 1)
        return self._arithmetic.outcome(operator, not_less, more)


def compared_levels(math: Element, arcs: Mapping[str, Arc]) -> Iterator[tuple[str, int]]:
    """Each name that is compared with a whole number, and that number."""
    for element in _operands_first(math):
        if element.tag != "apply" or _operator(element) not in COMPARISONS:
            continue
        for left, right in pairwise(element.children[1:]):
            for name, other in ((left, right), (right, left)):
                level = _whole_number(other.text.strip(), arcs)
                if name.tag == "ci" and level is not None:
                    yield name.text.strip(), level


def _whole_number(text: str, arcs: Mapping[str, Arc]) -> int | None:
    """The number that a leaf spells, or the threshold of the input that it names."""
    if text in arcs:
        return arcs[text].threshold
    digits = _WHOLE_NUMBER.fullmatch(text)
    return int(digits[1]) if digits else None


def _operator(apply: Element) -> str | None:
    """The operator of an <apply>, or None if it is empty or starts with an expression."""
    if not apply.children:
        return None
    first = apply.children[0].tag
    return None if first in ("apply", "ci", "cn", "true", "false") else first


def _operands(element: Element) -> list[Element]:
    """The children of an element that are expressions."""
    if element.tag == "apply":
        return element.children[1:] if _operator(element) else element.children
    if element.tag == "semantics":
        return [child for child in element.children if not child.tag.startswith("annotation")]
    if element.tag in ("math", "otherwise", "piecewise", "piece"):
        return element.children
    return []


def _operands_first(math: Element) -> list[Element]:
    """Every operand before the element that holds it, from left to right."""
    order = []
    pending = [math]
    while pending:
        element = pending.pop()
        order.append(element)
        pending += _operands(element)
    return order[::-1]
