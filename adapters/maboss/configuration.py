"""MaBoSS's .cfg: the parameters, the start, and what it says about a simulation.

Each statement has one of these forms, in which any number may be an expression::

    $fast = 10;                          a parameter
    A.istate = 1;                        a node's start, which is left to chance if negative
    [A, B].istate = 3 [0, 1], 1 [1, 1];  the odds of the starts of several nodes
    A.is_internal = 1;                   another attribute of a node
    max_time = 50;                       a setting

MaBoSS reads the names of attributes and settings in any case.
"""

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

from ..accounting.fixed_names import Vocabulary
from ..arithmetic import Arithmetic, Number, constant_of, number
from .syntax import Evaluation, Token, statements, tokens_of

# All that MaBoSS knows. What is not decisive here is about its own runs and its output.
_SETTINGS = Vocabulary(
    "max_time discrete_time",
    "time_tick sample_count thread_count use_physrandgen use_glibcrandgen use_mtrandgen "
    "seed_pseudorandom display_traj statdist_traj_count statdist_cluster_threshold "
    "statdist_similarity_cache_max_size",
)
_NODE_ATTRIBUTES = Vocabulary("istate schedule", "is_internal refstate in_graph")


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
    scheduled, other_settings
        The nodes that have a schedule, and the names of all else that is set and not used.
    unknown_settings
        The statements that MaBoSS itself does not know.
    overruled
        The parameters and settings that one file gives several values, of which the last counts.
    """

    parameters: dict[str, Fraction] = field(default_factory=dict)
    read: set[str] = field(default_factory=lambda: {"$*"})
    start: dict[str, int | None] = field(default_factory=dict)
    odds: list[Odds] = field(default_factory=list)
    time: Fraction | None = None
    scheduled: list[str] = field(default_factory=list)
    other_settings: dict[str, None] = field(default_factory=dict)
    unknown_settings: list[str] = field(default_factory=list)
    overruled: list[str] = field(default_factory=list)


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
            assigned: set[str] = set()
            for statement in statements(tokens_of(text)):
                _read_statement(whole, statement, assigned)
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
    """The parameters in name=value pairs, whose names need no $."""
    values: dict[str, Fraction] = {}
    for entry in value_entries(source, bool):
        name = "$" + entry.name.lstrip("$")
        value = exact(entry.value)
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is given two values")
    return values


def _read_statement(configuration: Configuration, tokens: list[Token], assigned: set[str]) -> None:
    """Add one statement. `assigned` has the parameters that the same file has given so far."""
    texts = [token.text for token in tokens]
    if "=" not in texts[1:-1]:
        raise tokens[0].error(f"expected = and a value after {texts[0][:40]}")
    equals = texts.index("=")
    left = texts[:equals]
    right = tokens[equals + 1 :]
    name = "".join(left)
    if "=" in texts[equals + 1 :]:
        raise tokens[0].error(f"expected ; after the value of {name[:40]}")
    if left[-2:-1] == ["."]:
        _read_attribute(configuration, left[:-2], left[-1].lower(), right)
    elif len(left) == 1 and name.startswith("$"):
        value = _value(configuration, right)
        if name in assigned and configuration.parameters[name] != value:
            configuration.overruled.append(name)
        configuration.parameters[name] = value
        assigned.add(name)
    elif name.lower() == "max_time":
        value = _value(configuration, right)
        if configuration.time not in (None, value):
            configuration.overruled.append("max_time")
        configuration.time = value
    elif name.lower() == "discrete_time" and not _value(configuration, right):
        pass  # It asks for continuous time, which is what the rates are kept for.
    else:
        _set_aside(configuration, name.lower(), name, _SETTINGS, tokens[0])


def _set_aside(
    configuration: Configuration, key: str, written: str, vocabulary: Vocabulary, place: Token
) -> None:
    """Note a setting or an attribute that is not used, unless it is a slip for one that is."""
    if key in vocabulary.known:
        configuration.other_settings[key] = None
        return
    try:
        vocabulary.refuse_slip(key, (), written[:60])
    except InputError as error:
        raise place.error(error.cause) from None
    configuration.unknown_settings.append(written[:60])


def _read_attribute(
    configuration: Configuration, owner: list[str], attribute: str, value: list[Token]
) -> None:
    """Add an attribute of `owner`, which is a node or a list of nodes in square brackets."""
    nodes = tuple(text for text in owner if text not in ("[", "]", ","))
    if attribute == "schedule":
        configuration.scheduled += nodes
        return
    if attribute != "istate":
        written = f"{''.join(owner)}.{attribute}"
        _set_aside(configuration, attribute, written, _NODE_ATTRIBUTES, value[0])
        return
    if len(nodes) != 1 and "[" not in owner:
        raise value[0].error("expected one node, or a list in square brackets, before .istate")
    read_odds = _group_odds if "[" in owner else _node_odds
    odds = read_odds(configuration, value, nodes)
    if twice := [name for name in nodes if name in configuration.start]:
        raise value[0].error(f"the start of {twice[0]} is given twice")
    configuration.odds.append(odds)
    for name, column in zip(nodes, zip(*odds.rows)):
        is_certain = len(set(column)) == 1
        configuration.start[name] = column[0] if is_certain else None


def _node_odds(configuration: Configuration, tokens: list[Token], nodes: tuple[str, ...]) -> Odds:
    """The start of a single node, from a number."""
    value = _value(configuration, tokens)
    if value < 0:
        return Odds(nodes, (Fraction(1), Fraction(1)), ((0,), (1,)))
    return Odds(nodes, (Fraction(1),), ((int(value != 0),),))


def _group_odds(configuration: Configuration, tokens: list[Token], nodes: tuple[str, ...]) -> Odds:
    """The start of a list of nodes, from weighted states such as ``3 [0, 1], 1 [1, 1]``."""
    choices = []
    for choice in _split_at_commas(tokens):
        texts = [token.text for token in choice]
        if "[" not in texts[1:] or texts[-1] != "]":
            raise tokens[0].error("expected a weight and a state, as in 0.5 [0, 1]")
        opening = texts.index("[")
        weight = _value(configuration, choice[:opening])
        values = _split_at_commas(choice[opening + 1 : -1])
        state = tuple(int(_value(configuration, value) != 0) for value in values)
        if len(state) != len(nodes):
            raise tokens[0].error(f"a state has {len(state)} values for {len(nodes)} nodes")
        choices.append((weight, state))
    possible = [(weight, state) for weight, state in choices if weight > 0]
    if not possible:
        possible = [(Fraction(1), state) for _, state in choices]
    weights, states = zip(*possible)
    return Odds(nodes, weights, states)


def _split_at_commas(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    """The runs of tokens between the commas that are in no bracket."""
    depth = 0
    part: list[Token] = []
    for token in tokens:
        if token.text in ("(", "["):
            depth += 1
        elif token.text in (")", "]"):
            depth -= 1
        if token.text == "," and not depth:
            yield part
            part = []
        else:
            part.append(token)
    yield part


def _value(configuration: Configuration, tokens: Sequence[Token]) -> Fraction:
    """The value of an expression, which may use the parameters that were given before it."""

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
