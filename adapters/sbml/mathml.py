"""The conditions of function terms: MathML over the levels of species."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit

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
from ..levels import LevelEncoder
from ..xml_tree import Element

_WRAPPERS = ("math", "semantics", "otherwise")


class Arc(NamedTuple):
    """An <input> that has an id, by which a condition may refer to it."""

    species: str
    threshold: int | None


class _Value(NamedTuple):
    """`steps` are a species' literals for level >= 1, >= 2, ..., which compare without a sum."""

    number: Number
    truth: int | None = None
    steps: Sequence[int] = ()


class Conditions:
    """Builds one transition's conditions in `circuit`."""

    def __init__(self, circuit: Circuit, encoder: LevelEncoder, arcs: Mapping[str, Arc]) -> None:
        self._circuit, self._encoder, self._arcs = circuit, encoder, arcs
        self._arithmetic = Arithmetic(circuit)
        self._species: dict[str, _Value] = {}

    def literal(self, math: Element) -> int:
        values: dict[Element, _Value] = {}
        for element in _operands_first(math):
            operands = [values.pop(x) for x in _operands(element)]
            try:
                values[element] = self._value(element, operands)
            except InputError as error:
                raise element.error(error.cause) from None
        return self._truth(values[math])

    def _value(self, element: Element, operands: list[_Value]) -> _Value:
        if element.tag == "apply" and not element.children:
            raise InputError("this <apply> is empty")
        if element.tag in _WRAPPERS or (element.tag == "apply" and _operator(element) is None):
            if len(operands) != 1:
                raise InputError(f"<{element.tag}> must hold exactly one expression")
            if element.tag == "apply":
                notify("an <apply> without an operator is not valid MathML; its content was read")
            return operands[0]
        if element.tag == "apply":
            return self._apply(element.children[0].tag, operands)
        if element.tag == "piece" and len(operands) == 2:
            return _Value(operands[0].number, self._truth(operands[1]))
        if element.tag == "piecewise":
            return self._piecewise(element, operands)
        return self._leaf(element)

    def _leaf(self, element: Element) -> _Value:
        name = element.text.strip()
        if element.tag == "ci" and name in self._encoder.nodes:
            if name not in self._species:
                steps = self._encoder.steps(self._circuit, name)
                self._species[name] = _Value(total(map(indicator, steps)), steps[0], steps)
            return self._species[name]
        if element.tag == "ci" and (arc := self._arcs.get(name)) and arc.threshold is not None:
            # As a number it is the threshold, and as a condition "the threshold is met".
            met = self._encoder.at_least(self._circuit, arc.species, arc.threshold)
            return _Value(number(arc.threshold), met)
        if element.tag == "ci" and arc:
            return self._leaf(replace(element, text=arc.species))
        if element.tag == "ci":
            raise InputError(f"{name[:60]!r} is neither a species nor an input's thresholdLevel")
        if element.tag in ("true", "false"):
            return _Value(number(element.tag == "true"))
        if element.tag != "cn" or element.children:
            raise InputError(f"this use of the MathML element <{element.tag}> is not supported")
        return _Value(number(exact(name)))

    def _piecewise(self, element: Element, pieces: list[_Value]) -> _Value:
        if [x.tag for x in element.children] != ["piece"] * (len(pieces) - 1) + ["otherwise"]:
            raise InputError("a <piecewise> needs its pieces, and then one <otherwise>")
        result = pieces[-1].number
        for piece in reversed(pieces[:-1]):
            result = self._arithmetic.choose(self._truth(piece), piece.number, result)
        return _Value(result)

    def _apply(self, operator: str, operands: list[_Value]) -> _Value:
        circuit, arithmetic, count = self._circuit, self._arithmetic, len(operands)
        numbers = [x.number for x in operands]
        junctions = {"and": circuit.all_of, "or": circuit.any_of, "xor": circuit.parity}
        if operator in junctions:
            holds = junctions[operator]([self._truth(x) for x in operands])
        elif operator in COMPARISONS and count >= 2:
            holds = circuit.all_of([self._compare(operator, *x) for x in pairwise(operands)])
        elif (operator, count) in (("not", 1), ("implies", 2)):
            first, *second = map(self._truth, operands)
            holds = circuit.any_of([-first, *second])
        elif operator == "plus":
            return _Value(total(numbers))
        elif operator == "minus" and count in (1, 2):
            return _Value(total([*numbers[:-1], negative(numbers[-1])]))
        elif operator == "times":
            return _Value(reduce(arithmetic.times, numbers, number(1)))
        elif (operator, count) == ("divide", 2):
            return _Value(arithmetic.divide(*numbers))
        elif operator in ("min", "max") and count:
            return _Value(arithmetic.extreme(operator, numbers))
        else:
            raise InputError(f"<{operator}> with {count} operands is not supported")
        return _Value(indicator(holds), holds)

    def _truth(self, value: _Value) -> int:
        return value.truth or self._arithmetic.truth(value.number)

    def _compare(self, operator: str, left: _Value, right: _Value) -> int:
        if not left.steps or (level := constant_of(right.number)) is None:
            return self._arithmetic.compare(operator, left.number, right.number)
        steps = [TRUE, *left.steps, FALSE]
        not_less, more = (
            steps[min(max(x, 0), len(steps) - 1)] for x in (ceil(level), level // 1 + 1)
        )
        return self._arithmetic.outcome(operator, not_less, more)


def compared_levels(math: Element, arcs: Mapping[str, Arc]) -> Iterator[tuple[str, int]]:
    """Each name that is compared with a whole number, and that number."""
    for element in _operands_first(math):
        if element.tag == "apply" and _operator(element) in COMPARISONS:
            for pair in pairwise(element.children[1:]):
                for name, other in (pair, pair[::-1]):
                    text = other.text.strip()
                    level = str(arcs[text].threshold) if text in arcs else text
                    if name.tag == "ci" and (whole := re.fullmatch(r"([0-9]{1,9})(\.0*)?", level)):
                        yield name.text.strip(), int(whole[1])


def _operator(apply: Element) -> str | None:
    first = apply.children[0].tag if apply.children else "apply"
    return None if first in ("apply", "ci", "cn", "true", "false") else first


def _operands(element: Element) -> list[Element]:
    if element.tag == "semantics":  # Annotations follow the expression.
        return element.children[:1]
    if element.tag == "apply":
        return element.children[_operator(element) is not None :]
    return element.children if element.tag in (*_WRAPPERS, "piecewise", "piece") else []


def _operands_first(math: Element) -> list[Element]:
    """Every operand before the element that holds it, from left to right."""
    order, pending = [], [math]
    while pending:
        order.append(element := pending.pop())
        pending += _operands(element)
    return order[::-1]
