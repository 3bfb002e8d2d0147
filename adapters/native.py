"""bnctrl's own JSON, which loses nothing. specs/network.schema.json describes it."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any

from bnctrl_plugin import registry
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.kinetics import Kinetics, Odds, Rate
from bnctrl_plugin.model.networks.network import Network, as_encoding, changed, kinetics_of
from bnctrl_plugin.model.networks.states import State, named, read_pattern
from bnctrl_plugin.model.reading.files import parse_json
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import Expression
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.unknown import Call, Outline, Regulation, Unknown

from .limits import check_node_count

# Version 2 adds levels and mutations, and version 3 unknown rules, rates and saved values.
# A network is written in the first version that holds it.
_FORMATS = ("bnctrl-network/1", "bnctrl-network/2", "bnctrl-network/3")

_SAVED = ("saved_mutants", "saved_states")

_FIELDS: dict[str, type] = {
    "name": str,
    "family": str,
    "inputs": list,
    "parameters": dict,
    "label": str,
    "value": int,
    "mutation": int,
}


class NativeJson:
    """Every rule in its family's own form, with labels and input values."""

    priority = 20
    suffixes = (".json",)
    has_levels = has_unknown_rules = has_rates = True

    def sniff(self, text: str) -> bool:
        return text.lstrip().startswith("{") and '"bnctrl-' in text

    def read(self, text: str) -> Network:
        content = parse_json(text)
        found = content.get("format") if isinstance(content, dict) else None
        if found not in _FORMATS:
            raise InputError(
                f"the format is {found!r}, but this release reads {', '.join(_FORMATS)}"
            )
        if not isinstance(content.get("nodes"), list):
            raise InputError('expected a list under "nodes"')
        check_node_count(len(content["nodes"]))
        rules: dict[str, Rule] = {}
        families: dict[str, Any] = {}
        for number, node in enumerate(content["nodes"], 1):
            try:
                rule = _rule(node, families)
                if rules.setdefault(node["name"], rule) is not rule:
                    raise InputError(f"{node['name']} is given twice")
            except (ValueError, TypeError, RecursionError) as error:
                raise InputError(f"node {number}: {error}") from None
        labels, values, mutations = (
            {node["name"]: node[key] for node in content["nodes"] if key in node}
            for key in ("label", "value", "mutation")
        )
        levels = content.get("levels", {})
        if not isinstance(levels, dict) or not all(
            isinstance(x, list) and all(isinstance(y, str) for y in x) for x in levels.values()
        ):
            raise InputError('"levels" must give each species a list of nodes')
        network = Network(rules, labels, values, levels=levels, mutations=mutations)
        _check_outlines(network)
        notes: dict[str, Any] = {key: _named_values(network, content, key) for key in _SAVED}
        notes["kinetics"] = "kinetics" in content and _kinetics(network, content["kinetics"])
        return changed(network, **notes) if any(notes.values()) else network

    def write(self, network: Network) -> str:
        lines = []
        for name, rule in network.rules.items():
            node = {
                "name": name,
                "family": rule.family,
                "inputs": rule.inputs,
                "parameters": rule.parameters() or None,
                "label": network.labels.get(name),
                "value": network.input_values.get(name),
                "mutation": network.mutations.get(name),
            }
            present = {key: value for key, value in node.items() if value is not None}
            lines.append(json.dumps(present, default=_plain))
        nodes = ",\n".join(lines)
        notes = {key: dict(getattr(network, key)) for key in _SAVED}
        notes["kinetics"] = {key: x for key, x in kinetics_of(network)._asdict().items() if x}
        is_of_version_3 = network.unknown or any(notes.values())
        version = _FORMATS[2 if is_of_version_3 else bool(network.levels or network.mutations)]
        notes = {"levels": dict(network.levels), **notes}
        head = "".join(
            f'"{key}": {json.dumps(x, default=_plain)}, ' for key, x in notes.items() if x
        )
        return f'{{"format": "{version}", {head}"nodes": [\n{nodes}\n]}}\n'


def _named_values(network: Network, content: Any, key: str) -> dict[str, State]:
    saved = content.get(key, {})
    if not isinstance(saved, dict) or not all(isinstance(x, dict) for x in saved.values()):
        raise InputError(f'"{key}" must give each name the values of some nodes')
    by_nodes = as_encoding(network)
    return {name: named(network, read_pattern(by_nodes, x, name)) for name, x in saved.items()}


def _expression(parts: Any) -> Expression:
    rule: Expression = registry.get("families", "expression").create(*_frozen(parts))
    return rule


def _kinetics(network: Network, saved: Any) -> Kinetics:
    try:
        rates = {
            name: tuple(Rate(exact(value), _expression(where)) for value, where in own)
            for name, own in saved.get("rates", {}).items()
        }
        start = tuple(
            Odds(tuple(nodes), tuple(map(exact, weights)), _frozen(rows))
            for nodes, weights, rows in saved.get("start", ())
        )
        time = exact(saved["time"]) if "time" in saved else None
        names = [*rates, *(x for own in rates.values() for y in own for x in y.where.inputs)]
        is_valid = [
            network.rules.keys() >= {*names, *(x for odds in start for x in odds.nodes)},
            all(rate.value > 0 for own in rates.values() for rate in own),
            all(
                len(x.weights) == len(x.rows) and min(x.weights) >= 0 < max(x.weights)
                for x in start
            ),
            all(len(y) == len(x.nodes) and set(y) <= {0, 1} for x in start for y in x.rows),
        ]
    except (AttributeError, TypeError, ValueError):
        is_valid = [False]
    if not all(is_valid):
        raise InputError('"kinetics" must give nodes positive rates, and a start with its odds')
    return Kinetics(rates, start, time)


def _outline(nodes: Any, regulations: Any, formula: Any, calls: Any) -> Outline:
    """From the lists that JSON makes of its tuples."""
    if any(sign not in (-1, 0, 1) for _, sign, _ in regulations):
        raise InputError("the sign of a regulation must be 1, -1 or 0")
    return Outline(
        nodes,
        tuple(Regulation(*x) for x in regulations),
        formula and _expression(formula),
        tuple(Call(name, function, tuple(map(_expression, x))) for name, function, x in calls),
    )


def _check_outlines(network: Network) -> None:
    for name, rule in network.rules.items():
        if isinstance(rule, Unknown):
            chains = [rule.outline.nodes, *(x.nodes for x in rule.outline.regulations)]
            whole = {*network.levels.values(), *((x,) for x in network.nodes)}
            if name not in rule.outline.nodes or not whole.issuperset(chains):
                raise InputError(f"the outline of {name} does not fit the network's species")


def _rule(node: Any, families: dict[str, Any]) -> Rule:
    if not isinstance(node, dict) or not node.keys() >= {"name", "family", "inputs"}:
        raise InputError('expected an object with "name", "family" and "inputs"')
    for key, value in node.items():
        if key not in _FIELDS:
            raise InputError(f"unknown key {key!r}")
        if not isinstance(value, _FIELDS[key]):
            raise InputError(f'"{key}" cannot be {str(value)[:40]!r}')
    if not all(isinstance(name, str) for name in node["inputs"]):
        raise InputError('"inputs" must be a list of names')
    parameters = {key: _frozen(value) for key, value in node.get("parameters", {}).items()}
    if node["family"] == Unknown.family:
        sharing = [_outline(*x) for x in parameters.get("sharing", ())]
        return Unknown.of(_outline(*parameters.get("outline", ())), sharing)
    if node["family"] not in families:
        families[node["family"]] = registry.get("families", node["family"])
    rule: Rule = families[node["family"]].create(tuple(node["inputs"]), **parameters)
    return rule


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _plain(value: object) -> object:
    if isinstance(value, Expression):
        return value.inputs, value.gates, value.output
    if not isinstance(value, Fraction):
        raise InputError(f"a parameter of type {type(value).__name__} cannot be saved as JSON")
    return value.numerator if value.denominator == 1 else str(value)
