"""A BMA model, with the meaning that BMA's own analyser gives it.

A formula sees each variable stretched to the range of the variable that it belongs to. Its value is
rounded, with halves upwards, and kept within that range. Without a formula, it is the average of
the activators less that of the inhibitors.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from bnctrl_plugin.errors import InputError, listing, notify, suggestion
from bnctrl_plugin.model.networks.levels import Range, spelled
from bnctrl_plugin.model.networks.network import Network, with_mutations
from bnctrl_plugin.model.reading.files import parse_json
from bnctrl_plugin.model.rules.circuit import Circuit

from ..arithmetic import Arithmetic, Number, indicator, negative, number, total
from ..levels import AeonEncoder
from ..names import unused
from .formula import Formula


@dataclass(eq=False)
class _Variable:
    name: str
    written_name: str  # Several may share it, as in the cells of a tissue.
    levels: Range
    formula: str
    activators: list[_Variable] = field(default_factory=list)
    inhibitors: list[_Variable] = field(default_factory=list)

    @property
    def regulators(self) -> list[_Variable]:
        return [*self.activators, *self.inhibitors]


def read_model(text: str) -> Network:
    model = _entry(parse_json(text), "the file", "Model")
    variables = _variables(model)
    _connect(model, variables)
    encoder = AeonEncoder({x.name: x.levels.high for x in variables.values()})
    undrawn: list[str] = []
    for variable in variables.values():
        target = _Target(variable, variables, encoder)
        try:
            target.define()
        except InputError as error:
            raise InputError(f"in the formula of {variable.name}: {error.cause}") from None
        undrawn += [f"{x.name} to {variable.name}" for x in target.undrawn]
    if undrawn:
        notify(f"formulas are followed, though no relationship leads from {listing(undrawn, 5)}")
    # A range of one level is a constant, which can still be knocked out.
    ranged = (x for x in variables.values() if not x.levels.is_single)
    floors = {node: 1 for x in ranged for node in encoder.nodes[x.name][: x.levels.low]}
    network = encoder.network({}, {})
    if floors:
        held = listing(spelled(network, floors), 5)
        notify(f"some ranges start above 0, so the model is read as the mutant {held}")
    return with_mutations(network, floors)


class _Target:
    """The level that one variable heads for."""

    def __init__(
        self, variable: _Variable, by_id: Mapping[str, _Variable], encoder: AeonEncoder
    ) -> None:
        self._variable, self._by_id, self._encoder = variable, by_id, encoder
        self._circuit = Circuit()
        self._arithmetic = Arithmetic(self._circuit)
        self.undrawn: dict[_Variable, None] = {}  # Those that it reads without a relationship.

    def define(self) -> None:
        low, high = self._variable.levels
        value = self._value() if low < high else {}
        cases = [
            (level, self._arithmetic.compare("geq", value, number(level - Fraction(1, 2))))
            for level in range(high, low, -1)
        ]
        self._encoder.define(self._variable.name, self._circuit, cases, default=low)

    def _value(self) -> Number:
        variable = self._variable
        formula = Formula(self._arithmetic, lambda text: self._stretched(self._find(text)))
        if variable.formula:
            return formula.value_of(variable.formula)
        rise = formula.average([self._stretched(x) for x in variable.activators])
        fall = formula.average([self._stretched(x) for x in variable.inhibitors])
        return total([rise, negative(fall)])

    def _stretched(self, source: _Variable) -> Number:
        """The source's level on this variable's scale. That of a constant is taken as it is."""
        steps = self._encoder.steps(self._circuit, source.name)
        if source.levels.is_single:
            return total(map(indicator, steps))
        (low, high), own = source.levels, self._variable.levels
        scale = number(Fraction(own.high - own.low, high - low))
        above_low = total(map(indicator, steps[low:]))
        return total([number(own.low), self._arithmetic.times(scale, above_low)])

    def _find(self, text: str) -> _Variable:
        """By its id, or else by its name, first among the regulators."""
        regulators = self._variable.regulators
        if not (found := self._by_id.get(text)):
            named = [x for x in self._by_id.values() if x.written_name == text]
            named = [x for x in named if x in regulators] or named
            if not named:
                hint = suggestion(text, [x.written_name for x in self._by_id.values()])
                raise InputError(f"no variable has the id or the name {text!r}{hint}")
            if len(named) > 1:
                raise InputError(f"several variables are named {text!r}; give the id of one")
            found = named[0]
        if found not in regulators:
            self.undrawn[found] = None
        return found


def _variables(model: Any) -> dict[str, _Variable]:
    found: dict[str, _Variable] = {}
    taken: set[str] = set()
    for position, item in enumerate(_items(model, "Variables"), 1):
        key = _id(_entry(item, f"variable {position}", "Id"))
        written = str(_entry(item, key, "Name", default="")).strip()
        name = unused(written or f"v{key}", taken)
        if key in found:
            raise InputError(f"{found[key].name} and {name} both have the id {key}")
        levels = Range(_level(item, name, "RangeFrom"), _level(item, name, "RangeTo"))
        if levels.low > levels.high:
            raise InputError(
                f"the range of {name} runs backwards, from {levels.low} to {levels.high}"
            )
        formula = str(_entry(item, name, "Formula", "Function", default="")).strip()
        found[key] = _Variable(name, written, levels, formula)
    if renamed := [x for x in found.values() if x.written_name not in ("", x.name)]:
        names = listing([f"{x.written_name} as {x.name}" for x in renamed], 5)
        notify(f"some variables share a name, so the later ones are read thus: {names}")
    return found


def _connect(model: Any, variables: Mapping[str, _Variable]) -> None:
    for position, item in enumerate(_items(model, "Relationships"), 1):
        place = f"relationship {position}"
        ends = [_id(_entry(item, place, x, f"{x}Id")) for x in ("FromVariable", "ToVariable")]
        if unknown := [key for key in ends if key not in variables]:
            raise InputError(f"{place}: no variable has the id {unknown[0]}")
        source, target = (variables[key] for key in ends)
        kind = str(_entry(item, place, "Type")).strip()
        if kind.lower() not in ("activator", "inhibitor"):
            raise InputError(f"{place}: the type is {kind!r:.40}, not Activator or Inhibitor")
        (target.activators if kind.lower() == "activator" else target.inhibitors).append(source)


def _entry(parent: Any, place: str, *keys: str, default: str | None = None) -> Any:
    """The value under the first of these keys. Older files start them in lower case."""
    if not isinstance(parent, Mapping):
        raise InputError(f"{place} must be a JSON object, not {parent!r:.40}")
    by_key = {key.lower(): value for key, value in parent.items() if value is not None}
    value = next((by_key[x] for x in map(str.lower, keys) if x in by_key), default)
    if value is None:
        raise InputError(f'{place} has no "{keys[0]}"')
    return value


def _id(given: object) -> str:
    """Some programs write every number with a point."""
    return str(given).strip().removesuffix(".0")


def _items(model: Any, key: str) -> list[Any]:
    if not isinstance(items := _entry(model, "the model", key), list):
        raise InputError(f'"{key}" must be a list, not {items!r:.40}')
    return items


def _level(item: Any, name: str, key: str) -> int:
    given = _entry(item, name, key)
    if not (digits := re.fullmatch(r"\s*([0-9]{1,9})(\.0*)?\s*", str(given))):
        raise InputError(f'"{key}" of {name} must be a whole number from 0 up, not {given!r:.40}')
    return int(digits[1])
