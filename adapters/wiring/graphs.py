"""networkx graphs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network, changed
from bnctrl_plugin.model.rules.circuit import keep
from bnctrl_plugin.model.rules.rule import Rule

from ..names import is_plain
from ..rule_dict import RuleDict
from ..terms import term_of
from ..text.writer import SYMBOLS, RuleDialect
from .edge_table import EdgeTable, wiring_of
from .graph_attributes import account_for_attributes, check_edges_of_rules
from .options import WiringOptions
from .rules import network_of
from .wiring import names_of


class Graphs:
    """networkx graphs: with a `rule` on each node, with weights or signs, or with a family."""

    def accepts(self, source: object) -> bool:
        return any(kind.__module__ == "networkx.classes.graph" for kind in type(source).__mro__)

    def from_object(self, source: Any, **options: Any) -> Network:
        keys = names_of(source)
        names = {key: name for name, key in keys.items()}
        if _node_values(source, names, "rule") and "family" not in options:
            network = changed(_of_rules(source, names, options), node_keys=keys)
        else:
            network = _of_edges(source, keys, names, options)
        labels = {name: str(label) for name, label in _node_values(source, names, "label").items()}
        values = _node_values(source, names, "input_value")
        return changed(network, labels=labels, input_values=values) if labels or values else network

    def to_object(self, network: Network) -> Any:
        """A DiGraph of the essential influences, whose `sign` is 1, -1, or 0 for both."""
        import networkx as nx

        from bnctrl_plugin.families.recognition import signed_edges

        graph = nx.DiGraph()
        keys = network.node_keys
        # Beside a node named 1, say, the text of a constant would read as that node.
        is_safe = not any(name.isdigit() for name in network.nodes)
        for name, rule in network.rules.items():
            graph.add_node(keys[name], rule=_as_text(name, rule) if is_safe else rule)
        for attribute, values in (("label", network.labels), ("input_value", network.input_values)):
            nx.set_node_attributes(graph, {keys[name]: values[name] for name in values}, attribute)
        for source, target, sign in signed_edges(network):
            graph.add_edge(keys[source], keys[target], sign=sign)
        return graph


def _node_values(graph: Any, names: Mapping[Hashable, str], attribute: str) -> dict[str, Any]:
    """The value of an attribute, for each node that has it."""
    return {names[key]: own[attribute] for key, own in graph.nodes(data=True) if attribute in own}


def _of_edges(
    graph: Any, keys: Mapping[str, Hashable], names: Mapping[Hashable, str], given: dict[str, Any]
) -> Network:
    if not graph.is_directed():
        if not given.get("undirected", True):
            raise InputError(f"the graph is undirected, so {option('undirected')} cannot be False")
        given = given | {"undirected": True}
    options = WiringOptions(**given)
    used_of_graph = []
    if options.has_sums and "tie" in graph.graph:
        used_of_graph.append("tie")
        if options.tie and options.tie != graph.graph["tie"]:
            notify(f"{option('tie')} is read in place of the graph's own tie rule")
        options.tie = options.tie or graph.graph["tie"]

    # In some families the first input has a part of its own: it is the first edge that was added.
    is_in_added_order = options.family is not None and graph.is_directed()
    edges = graph.in_edges(data=True) if is_in_added_order else graph.edges(data=True)
    table = EdgeTable.of_attributes([(names[tail], names[head], own) for tail, head, own in edges])
    wiring, unused = wiring_of(table, names.values(), options)

    attributes = dict.fromkeys(key for _, own in graph.nodes(data=True) for key in own)
    used = ["threshold"] if options.has_thresholds else []
    used += [key for key in attributes if options.family and options.family.takes(key)]
    if "rule" in attributes:
        notify("the node attribute rule is not used, as the family gives the rules")
    account_for_attributes(graph, [*used, "rule"], unused, used_of_graph)

    stated = {key: _node_values(graph, names, key) for key in used if key in attributes}
    return network_of(replace(wiring, keys=keys, shows_order=True, stated=stated), options)


def _of_rules(graph: Any, names: Mapping[Hashable, str], options: dict[str, Any]) -> Network:
    if unused := [option(name) for name in options if name not in ("tie", "spins")]:
        raise InputError(
            f"{listing(unused)} would not be used, as the nodes have their rules; with "
            f"{option('family')} the edges give them instead"
        )
    graph = graph if graph.is_directed() else graph.to_directed(as_view=True)
    rules = {}
    for key, attributes in graph.nodes(data=True):
        if "rule" not in attributes and graph.in_degree(key):
            raise InputError(f"the node {key} has incoming edges but no 'rule'")
        rule = attributes.get("rule", keep(names[key]))
        if isinstance(rule, Rule) and not all(isinstance(name, str) for name in rule.inputs):
            rule = rule.renamed({name: names.get(name, name) for name in rule.inputs})
        rules[names[key]] = rule
    network = RuleDict().from_object(rules, **options)

    edges = [(names[tail], names[head], own) for tail, head, own in graph.edges(data=True)]
    account_for_attributes(graph, ["rule"], check_edges_of_rules(edges, network), [])
    return network


def _as_text(name: str, rule: Rule) -> str | Rule:
    """Text, which any graph file can hold, unless that would lose the rule's form or names."""
    if rule.family == "expression" and all(map(is_plain, rule.inputs)):
        term, _ = term_of(name, rule, usual=("xor", "at_least"))
        return RuleDialect(SYMBOLS).text(term, {source: source for source in rule.inputs})
    return rule
