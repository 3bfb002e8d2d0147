"""The JSON of a BMA model, as variables that know their regulators.

The "Model" has two lists::

    "Variables":     {"Id": 7, "Name": "a", "RangeFrom": 0, "RangeTo": 2, "Formula": "var(8)"}
    "Relationships": {"FromVariable": 8, "ToVariable": 7, "Type": "Activator"}

Keys are read in any case, since older files start them in lower case. Those also write
"FromVariableId" and "ToVariableId", and some have "Function" for "Formula". A type may be
a number: 0 for an activator and 1 for an inhibitor. The "Layout" places the variables on the page,
and in many files it alone has their names.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.levels import Range
from bnctrl_plugin.model.reading.files import parse_json

from ..accounting.fixed_names import Leftovers, Vocabulary
from ..names import unused

# The keys of each kind of object, in lower case. The type of a variable only chooses its icon.
_DRAWING = "name description type containerid positionx positiony cellx celly angle fill stroke"
_FILE = Vocabulary("model layout")
_MODEL = Vocabulary("variables relationships", "name modelname description")
_VARIABLE = Vocabulary("id rangefrom rangeto formula function", _DRAWING)
_RELATIONSHIP = Vocabulary(
    "type fromvariable tovariable fromvariableid tovariableid", "id containerid"
)
_LAYOUT = Vocabulary(harmless="variables containers annotatedgridcells description")
_DRAWN_VARIABLE = Vocabulary(harmless=f"id {_DRAWING}")
# Queries and tags, which BMA writes even when there are none.
_OFTEN_EMPTY = ("ltl", "cells", "tags")


@dataclass(eq=False)
class Variable:
    """A variable. Several may share a `written_name`, as in a tissue, but `name` is its own."""

    name: str
    written_name: str
    levels: Range
    formula: str
    activators: list[Variable] = field(default_factory=list)
    inhibitors: list[Variable] = field(default_factory=list)

    @property
    def regulators(self) -> list[Variable]:
        """The variables from which a relationship leads to this one."""
        return [*self.activators, *self.inhibitors]


class _Object:
    """A JSON object, which errors call `place`. A key whose value is null counts as absent."""

    def __init__(self, content: Any, place: str) -> None:
        if not isinstance(content, Mapping):
            raise InputError(f"{place} must be a JSON object, not {content!r:.40}")
        self.place = place
        self._entries = [(key, value) for key, value in content.items() if value is not None]

    def account(self, vocabulary: Vocabulary, noun: str, leftovers: Leftovers) -> None:
        """Note the keys that the vocabulary lacks. `noun` is what the notice calls this object."""
        present = {key.lower() for key, _ in self._entries}
        for key, value in self._entries:
            if key.lower() in vocabulary.known or (
                key.lower() in _OFTEN_EMPTY and _is_empty(value)
            ):
                continue
            vocabulary.refuse_slip(key, present, f'the key "{key[:60]}" of {self.place}')
            leftovers.add("the keys", [f'"{key[:60]}" of {noun}'])

    def get(self, *keys: str, default: Any = None) -> Any:
        """The value under any of these keys. Without a default, there must be one."""
        wanted = [key.lower() for key in keys]
        found = [(key, value) for key, value in self._entries if key.lower() in wanted]
        filled = [(key, value) for key, value in found if value != ""] or found
        if filled:
            first_key, first_value = filled[0]
            for key, value in filled[1:]:
                if value != first_value:
                    raise InputError(f'"{first_key}" and "{key}" of {self.place} differ')
            return first_value
        if default is None:
            raise InputError(f'{self.place} has no "{keys[0]}"')
        return default

    def text(self, *keys: str) -> str:
        """The text under any of these keys, or "" if there is none."""
        return str(self.get(*keys, default="")).strip()

    def id(self, *keys: str) -> str:
        """An id or a code, as text. Some programs write every number with a point."""
        return str(self.get(*keys)).strip().removesuffix(".0")

    def level(self, key: str) -> int:
        """A whole number, which too may have a point."""
        given = self.get(key)
        digits = re.fullmatch(r"\s*([0-9]{1,9})(\.0*)?\s*", str(given))
        if not digits:
            raise InputError(
                f'"{key}" of {self.place} must be a whole number from 0 up, not {given!r:.40}'
            )
        return int(digits[1])

    def objects(self, key: str, noun: str, default: Any = None) -> list[_Object]:
        """The objects in a list, which errors call by this noun and their position."""
        items = self.get(key, default=default)
        if not isinstance(items, list):
            raise InputError(f'"{key}" must be a list, not {items!r:.40}')
        return [_Object(item, f"{noun} {position}") for position, item in enumerate(items, 1)]


def _is_empty(value: Any) -> bool:
    """Whether a value is an empty list, or an object of nothing else."""
    parts = value.values() if isinstance(value, Mapping) else [value]
    return all(part == [] for part in parts)


def read_variables(text: str) -> dict[str, Variable]:
    """The variables by id, in the order of the file."""
    leftovers = Leftovers("this BMA model")
    document = _Object(parse_json(text), "the file")
    document.account(_FILE, "the file", leftovers)
    model = _Object(document.get("Model"), "the model")
    model.account(_MODEL, "the model", leftovers)
    drawn_names = _drawn_names(_Object(document.get("Layout", default={}), "the layout"), leftovers)
    variables = _variables(model, drawn_names, leftovers)
    for relationship in model.objects("Relationships", "relationship"):
        relationship.account(_RELATIONSHIP, "a relationship", leftovers)
        _connect(relationship, variables)
    for id, name in drawn_names.items():
        if id not in variables or name != variables[id].written_name:
            leftovers.add("the layout's names", [f"{name} for the id {id}"])
    leftovers.announce()
    return variables


def _drawn_names(layout: _Object, leftovers: Leftovers) -> dict[str, str]:
    """The names that the layout gives, by id."""
    layout.account(_LAYOUT, "the layout", leftovers)
    names: dict[str, str] = {}
    for item in layout.objects("Variables", "the layout's variable", default=[]):
        item.account(_DRAWN_VARIABLE, "a variable in the layout", leftovers)
        if name := item.text("Name"):
            id = item.id("Id")
            if names.setdefault(id, name) != name:
                leftovers.add("the layout's names", [f"{name} for the id {id}"])
    return names


def _variables(
    model: _Object, drawn_names: Mapping[str, str], leftovers: Leftovers
) -> dict[str, Variable]:
    """The variables, still without regulators. One without a name is called after its id."""
    found: dict[str, Variable] = {}
    taken: set[str] = set()
    renamed = []
    for item in model.objects("Variables", "variable"):
        item.account(_VARIABLE, "a variable", leftovers)
        id = item.id("Id")
        written = item.text("Name") or drawn_names.get(id, "")
        name = unused(written or f"v{id}", taken)
        if id in found:
            raise InputError(f"{found[id].name} and {name} both have the id {id}")
        if written and name != written:
            renamed.append(f"{written} as {name}")
        item.place = name
        levels = Range(item.level("RangeFrom"), item.level("RangeTo"))
        if levels.low > levels.high:
            raise InputError(
                f"the range of {name} runs backwards, from {levels.low} to {levels.high}"
            )
        found[id] = Variable(name, written, levels, item.text("Formula", "Function"))
    if renamed:
        names = listing(renamed, 5)
        notify(f"some variables share a name, so the later ones are read thus: {names}")
    return found


def _connect(relationship: _Object, variables: Mapping[str, Variable]) -> None:
    """Add the source of a relationship to the activators or the inhibitors of its target."""
    source = relationship.id("FromVariable", "FromVariableId")
    target = relationship.id("ToVariable", "ToVariableId")
    for id in (source, target):
        if id not in variables:
            raise InputError(f"{relationship.place}: no variable has the id {id}")
    kind = relationship.id("Type")
    if kind.lower() in ("activator", "0"):
        variables[target].activators.append(variables[source])
    elif kind.lower() in ("inhibitor", "1"):
        variables[target].inhibitors.append(variables[source])
    else:
        raise InputError(
            f"{relationship.place}: the type is {kind!r:.40}, not Activator or Inhibitor"
        )
