"""MaBoSS's .cfg: the parameters, the start, and what it says about a simulation."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.kinetics import Odds
from bnctrl_plugin.model.reading.entries import value_entries
from bnctrl_plugin.model.reading.files import read_text
from bnctrl_plugin.model.reading.given import parts_of
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import Circuit

from ..arithmetic import Arithmetic, Number, constant_of, number
from .syntax import Evaluation, Token, statements, tokens_of


@dataclass
class Configuration:
    """What a .cfg says.

    Attributes
    ----------
    start
        Each node whose start is given: its value, or None if that is left to chance.
    odds, time
        The same start with its chances, and `max_time`.
    read
        The parameters that the .cfg itself makes use of, and the one that stands for the rest.
    """

    parameters: dict[str, Fraction] = field(default_factory=dict)
    read: set[str] = field(default_factory=lambda: {"$*"})
    start: dict[str, int | None] = field(default_factory=dict)
    odds: list[Odds] = field(default_factory=list)
    time: Fraction | None = None
    scheduled: list[str] = field(default_factory=list)
    other_settings: dict[str, None] = field(default_factory=dict)


def read_configuration(given: object) -> Configuration:
    """From a file, its text, or name=value pairs. Several add up.

    As in MaBoSS, a later file overrides what came before. Pairs must not contradict it.
    """
    whole = Configuration()
    for source in () if given is None else parts_of(given):
        earlier = dict(whole.parameters)
        text = _text_of(source)
        if text is None:
            whole.parameters |= _pairs(source)
        else:
            for statement in statements(tokens_of(text)):
                _read_statement(whole, statement)
        if differing := [name for name in earlier if whole.parameters[name] != earlier[name]]:
            if text is None:
                raise InputError(f"{differing[0]} is given two values")
            notify(f"the later file overrides the earlier value of {listing(differing)}")
    return whole


def _text_of(source: object) -> str | None:
    """The text of a .cfg, or None for pairs."""
    if isinstance(source, str) and ("\n" in source or ";" in source):
        return source
    if isinstance(source, str) and ("=" not in source or os.path.isfile(source)):
        return read_text(source)
    return read_text(source) if isinstance(source, os.PathLike) else None


def _pairs(source: object) -> dict[str, Fraction]:
    values: dict[str, Fraction] = {}
    for entry in value_entries(source, bool):
        name, value = "$" + entry.name.lstrip("$"), exact(entry.value)
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return values


def _read_statement(configuration: Configuration, tokens: list[Token]) -> None:
    texts = [token.text for token in tokens]
    if "=" not in texts[1:-1]:
        raise tokens[0].error(f"expected = and a value after {texts[0][:40]}")
    left, right = texts[: texts.index("=")], tokens[texts.index("=") + 1 :]
    if any(token.text == "=" for token in right):
        raise tokens[0].error(f"expected ; after the value of {''.join(left)[:40]}")
    attribute = left[-1].lower() if left[-2:-1] == ["."] else None
    setting = "".join(left).lower()  # MaBoSS reads its own keywords in any case.
    nodes = [text for text in left[:-2] if text not in "[],"]
    if attribute == "istate":
        odds = _start_odds(configuration, right, tuple(nodes), is_group=left[0] == "[")
        values = [column[0] if len(set(column)) == 1 else None for column in zip(*odds.rows)]
        configuration.odds.append(odds)
        if twice := [name for name in nodes if name in configuration.start]:
            raise tokens[0].error(f"the start of {twice[0]} is given twice")
        configuration.start |= dict(zip(nodes, values))
    elif attribute == "schedule":
        configuration.scheduled += nodes
    elif len(left) == 1 and left[0].startswith("$"):
        configuration.parameters[left[0]] = _value(configuration, right)
    elif setting == "max_time":
        configuration.time = _value(configuration, right)
    elif setting != "discrete_time" or _value(configuration, right):
        configuration.other_settings[attribute or setting] = None


def _start_odds(
    configuration: Configuration, tokens: list[Token], nodes: tuple[str, ...], is_group: bool
) -> Odds:
    """From a number, which is left to chance if negative, or from odds such as 3 [0,1], 1 [1,1]."""
    if not is_group:
        value = _value(configuration, tokens)
        rows = ((0,), (1,)) if value < 0 else ((int(value != 0),),)
        return Odds(nodes, (Fraction(1),) * len(rows), rows)
    weights, states, size = [], [], len(nodes)
    for choice in _split_at_commas(tokens):
        texts = [token.text for token in choice]
        if "[" not in texts[1:] or texts[-1] != "]":
            raise tokens[0].error("expected a weight and a state, as in 0.5 [0, 1]")
        opening = texts.index("[")
        weights.append(_value(configuration, choice[:opening]))
        values = _split_at_commas(choice[opening + 1 : -1])
        states.append(tuple(int(_value(configuration, x) != 0) for x in values))
        if len(states[-1]) != size:
            raise tokens[0].error(f"a state has {len(states[-1])} values for {size} nodes")
    possible = [x for x in zip(weights, states) if x[0] > 0] or [(Fraction(1), x) for x in states]
    return Odds(nodes, tuple(weight for weight, _ in possible), tuple(row for _, row in possible))


def _split_at_commas(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    depth, part = 0, list[Token]()
    for token in tokens:
        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
        if token.text == "," and not depth:
            yield part
            part = []
        else:
            part.append(token)
    yield part


def _value(configuration: Configuration, tokens: Sequence[Token]) -> Fraction:
    def lookup(token: Token) -> Number:
        if token.text not in configuration.parameters:
            raise token.error(f"{token.text[:40]} is used before it is given a value")
        configuration.read.add(token.text)
        return number(configuration.parameters[token.text])

    if not tokens:
        raise InputError("a value is missing")
    value = constant_of(Evaluation(Arithmetic(Circuit()), lookup).of(tokens))
    assert value is not None
    return value
