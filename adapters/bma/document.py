"""The JSON of a BMA model, as variables that know their regulators.

The "Model" has two lists::

    "Variables":     {"Id": 7, "Name": "a", "RangeFrom": 0, "RangeTo": 2, "Formula": "var(8)"}
    "Relationships": {"FromVariable": 8, "ToVariable": 7, "Type": "Activator"}

Keys are read in any case, since older files start them in lower case. Those also write
"FromVariableId" and "ToVariableId", and some have "Function" for "Formula".
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.levels import Range
from bnctrl_plugin.model.reading.files import parse_json

from ..names import unused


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
        self._values = {key.lower(): value for key, value in content.items() if value is not None}

    def get(self, *keys: str, default: Any = None) -> Any:
        """The value under the first of these keys. Without a default, there must be one."""
        for key in keys:
            if key.lower() in self._values:
                return self._values[key.lower()]
        if default is None:
            raise InputError(f'{self.place} has no "{keys[0]}"')
        return default

    def text(self, *keys: str) -> str:
        """The text under the first of these keys, or "" if there is none."""
        return str(self.get(*keys, default="")).strip()

    def id(self, *keys: str) -> str:
        """An id as text. Some programs write every number with a point."""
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

    def objects(self, key: str, noun: str) -> list[_Object]:
        """The objects in a list, which errors call by this noun and their position."""
        items = self.get(key)
        if not isinstance(items, list):
            raise InputError(f'"{key}" must be a list, not {items!r:.40}')
        return [_Object(item, f"{noun} {position}") for position, item in enumerate(items, 1)]


def read_variables(text: str) -> dict[str, Variable]:
    """The variables by id, in the order of the file."""
    document = _Object(parse_json(text), "the file")
    model = _Object(document.get("Model"), "the model")
    variables = _variables(model)
    for relationship in model.objects("Relationships", "relationship"):
        _connect(relationship, variables)
    return variables


def _variables(model: _Object) -> dict[str, Variable]:
    """The variables, still without regulators. One without a name is called after its id."""
    found: dict[str, Variable] = {}
    taken: set[str] = set()
    renamed = []
    for item in model.objects("Variables", "variable"):
        id = item.id("Id")
        written = item.text("Name")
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
    kind = str(relationship.get("Type")).strip()
    if kind.lower() == "activator":
        variables[target].activators.append(variables[source])
    elif kind.lower() == "inhibitor":
        variables[target].inhibitors.append(variables[source])
    else:
        raise InputError(
            f"{relationship.place}: the type is {kind!r:.40}, not Activator or Inhibitor"
        )
