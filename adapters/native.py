"""bnctrl's own JSON, which loses nothing. specs/network.schema.json describes it.

It is one object with the format's version and a list of nodes. Each node has its rule as the name
of a family, the inputs, and that family's parameters::

    {"format": "bnctrl-network/1", "nodes": [
    {"name": "a", "family": "majority", "inputs": ["a", "b", "c"], "label": "Cln3"},
    {"name": "b", "family": "affine", "inputs": ["a"], "parameters": {"offset": 1}}
    ]}

Version 2 adds levels and mutations, and version 3 unknown rules, rates and saved values. A network
is written in the first version that holds it, so that older releases can read it.
"""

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

from .accounting.free_names import account_for
from .limits import check_node_count

_FORMATS = ("bnctrl-network/1", "bnctrl-network/2", "bnctrl-network/3")

_SAVED = ("saved_mutants", "saved_states")
_KEYS = ("format", "nodes", "levels", "kinetics", *_SAVED)

# The keys of a node, with the type of each value.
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
        """Whether it is any JSON of ours. `read` tells a result from a network."""
        return text.lstrip().startswith("{") and '"bnctrl-' in text

    def read(self, text: str) -> Network:
        """The network of any version. The file may have been edited, so nothing is trusted."""
        content = parse_json(text)
        version = content.get("format") if isinstance(content, dict) else None
        if version not in _FORMATS:
            raise InputError(
                f"the format is {version!r}, but this release reads {', '.join(_FORMATS)}"
            )
        nodes = content.get("nodes")
        if not isinstance(nodes, list):
            raise InputError('expected a list under "nodes"')
        account_for("key", [key for key in content if key not in _KEYS])
        network = Network(
            _rules(nodes),
            labels=_by_node(nodes, "label"),
            input_values=_by_node(nodes, "value"),
            levels=_levels(content.get("levels", {})),
            mutations=_by_node(nodes, "mutation"),
        )
        _check_outlines(network)

        extras: dict[str, Any] = {key: _named_values(network, content, key) for key in _SAVED}
        if "kinetics" in content:
            extras["kinetics"] = _kinetics(network, content["kinetics"])
        return changed(network, **extras) if any(extras.values()) else network

    def write(self, network: Network) -> str:
        """One node on each line, so that two files can be compared line by line."""
        extras = {key: dict(getattr(network, key)) for key in _SAVED}
        kinetics = kinetics_of(network)._asdict()
        extras["kinetics"] = {key: value for key, value in kinetics.items() if value}
        if network.unknown or any(extras.values()):
            version = _FORMATS[2]
        elif network.levels or network.mutations:
            version = _FORMATS[1]
        else:
            version = _FORMATS[0]

        entries = {"format": version, "levels": dict(network.levels), **extras}
        head = "".join(f'"{key}": {_dumped(value)}, ' for key, value in entries.items() if value)
        nodes = ",\n".join(_dumped(_node_entry(network, name)) for name in network.rules)
        return f'{{{head}"nodes": [\n{nodes}\n]}}\n'


def _rules(nodes: list[Any]) -> dict[str, Rule]:
    """The rule of each node. An error says which node it is about."""
    check_node_count(len(nodes))
    rules: dict[str, Rule] = {}
    families: dict[str, Any] = {}
    for number, node in enumerate(nodes, 1):
        try:
            rule = _rule(node, families)
            if node["name"] in rules:
                raise InputError(f"{node['name']} is given twice")
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"node {number}: {error}") from None
        rules[node["name"]] = rule
    return rules


def _rule(node: Any, families: dict[str, Any]) -> Rule:
    """The rule of one node. `families` keeps the plugins that have been looked up."""
    if not isinstance(node, dict) or not node.keys() >= {"name", "family", "inputs"}:
        raise InputError('expected an object with "name", "family" and "inputs"')
    for key, value in node.items():
        if key not in _FIELDS:
            raise InputError(f"unknown key {key!r}")
        if not isinstance(value, _FIELDS[key]):
            raise InputError(f'"{key}" cannot be {str(value)[:40]!r}')
    if not _is_list_of_names(node["inputs"]):
        raise InputError('"inputs" must be a list of names')

    family = node["family"]
    parameters = {key: _frozen(value) for key, value in node.get("parameters", {}).items()}
    if family == Unknown.family:
        return _unknown_rule(node["inputs"], parameters)
    if family not in families:
        families[family] = registry.get("families", family)
    rule: Rule = families[family].create(tuple(node["inputs"]), **parameters)
    return rule


def _unknown_rule(inputs: list[str], parameters: dict[str, Any]) -> Rule:
    """The outlines say all of such a rule, and so also what its inputs are."""
    if others := parameters.keys() - {"outline", "sharing"}:
        raise InputError(f"unknown parameter {min(others)!r}")
    sharing = [_outline(*parts) for parts in parameters.get("sharing", ())]
    rule = Unknown.of(_outline(*parameters.get("outline", ())), sharing)
    if stray := set(inputs).difference(rule.inputs):
        raise InputError(f"the input {min(stray)} is not in the outline of the unknown rule")
    return rule


def _by_node(nodes: list[Any], key: str) -> dict[str, Any]:
    """The value under this key, for each node that has one."""
    return {node["name"]: node[key] for node in nodes if key in node}


def _is_list_of_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _levels(saved: Any) -> dict[str, list[str]]:
    """The nodes of each multi-valued species."""
    if not isinstance(saved, dict) or not all(map(_is_list_of_names, saved.values())):
        raise InputError('"levels" must give each species a list of nodes')
    return saved


def _named_values(network: Network, content: Any, key: str) -> dict[str, State]:
    """The saved mutants or the saved states. They give values to nodes, and not to species."""
    saved = content.get(key, {})
    if not isinstance(saved, dict) or not all(isinstance(entry, dict) for entry in saved.values()):
        raise InputError(f'"{key}" must give each name the values of some nodes')
    by_nodes = as_encoding(network)
    return {
        name: named(network, read_pattern(by_nodes, values, name)) for name, values in saved.items()
    }


def _expression(parts: Any) -> Expression:
    """From its inputs, gates and output, which its family checks."""
    rule: Expression = registry.get("families", "expression").create(*_frozen(parts))
    return rule


def _kinetics(network: Network, saved: Any) -> Kinetics:
    """The rates, the odds of the start and the length of a run."""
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
        rates_fit = all(_rates_fit(network, name, own) for name, own in rates.items())
        is_valid = rates_fit and all(_odds_fit(network, odds) for odds in start)
    except (AttributeError, TypeError, ValueError):  # Some part has the wrong shape.
        is_valid = False
    if not is_valid:
        raise InputError('"kinetics" must give nodes positive rates, and a start with its odds')
    account_for("key", [f"kinetics.{key}" for key in saved if key not in Kinetics._fields])
    return Kinetics(rates, start, time)


def _rates_fit(network: Network, node: str, rates: tuple[Rate, ...]) -> bool:
    """Whether the rates of a node are positive, and name only nodes of the network."""
    names = {node, *(name for rate in rates for name in rate.where.inputs)}
    return names <= network.rules.keys() and all(rate.value > 0 for rate in rates)


def _odds_fit(network: Network, odds: Odds) -> bool:
    """Whether each row has a weight and a bit for each node, and some row can be drawn."""
    return (
        set(odds.nodes) <= network.rules.keys()
        and len(odds.weights) == len(odds.rows)
        and min(odds.weights) >= 0
        and max(odds.weights) > 0
        and all(len(row) == len(odds.nodes) and set(row) <= {0, 1} for row in odds.rows)
    )


def _outline(nodes: Any, regulations: Any, formula: Any, calls: Any) -> Outline:
    """What is known of an unknown rule, from the lists that JSON makes of its tuples."""
    if any(sign not in (-1, 0, 1) for _, sign, _ in regulations):
        raise InputError("the sign of a regulation must be 1, -1 or 0")
    return Outline(
        nodes,
        tuple(Regulation(*parts) for parts in regulations),
        formula and _expression(formula),
        tuple(
            Call(name, function, tuple(map(_expression, arguments)))
            for name, function, arguments in calls
        ),
    )


def _check_outlines(network: Network) -> None:
    """Raise InputError unless each outline is its node's own, and is about whole species."""
    unknown = {name: rule for name, rule in network.rules.items() if isinstance(rule, Unknown)}
    if not unknown:
        return
    species = {*network.levels.values(), *((node,) for node in network.nodes)}
    for name, rule in unknown.items():
        regulators = [regulation.nodes for regulation in rule.outline.regulations]
        is_own = name in rule.outline.nodes
        if not is_own or not species.issuperset([rule.outline.nodes, *regulators]):
            raise InputError(f"the outline of {name} does not fit the network's species")


def _frozen(value: Any) -> Any:
    """With tuples for lists, as the fields of a rule must be hashable."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _node_entry(network: Network, name: str) -> dict[str, object]:
    """What is saved of one node, without the keys that it has no value for."""
    rule = network.rules[name]
    entry = {
        "name": name,
        "family": rule.family,
        "inputs": rule.inputs,
        "parameters": rule.parameters() or None,
        "label": network.labels.get(name),
        "value": network.input_values.get(name),
        "mutation": network.mutations.get(name),
    }
    return {key: value for key, value in entry.items() if value is not None}


def _dumped(value: object) -> str:
    return json.dumps(value, default=_plain)


def _plain(value: object) -> object:
    """A value that JSON lacks, as one that it has. A fraction becomes text, to stay exact."""
    if isinstance(value, Expression):
        return value.inputs, value.gates, value.output
    if not isinstance(value, Fraction):
        raise InputError(f"a parameter of type {type(value).__name__} cannot be saved as JSON")
    return value.numerator if value.denominator == 1 else str(value)
