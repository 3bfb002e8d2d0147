"""networkx graphs."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from bnctrl_plugin import registry
from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.circuit import keep
from bnctrl_plugin.model.rules.rule import Rule

from .graph_attributes import check_for_family, check_for_rules, check_for_weights
from .names import is_plain
from .rule_dict import RuleDict
from .terms import term_of
from .text.writer import SYMBOLS, RuleDialect
from .weighted.rules import Weights, threshold_network


class Graphs:
    """networkx graphs with a `rule` on each node, a `weight` on each edge, or a family."""

    def accepts(self, source: object) -> bool:
        return any(kind.__module__ == "networkx.classes.graph" for kind in type(source).__mro__)

    def from_object(
        self, source: Any, family: str | None = None, thresholds: Any = None, tie: str | None = None
    ) -> Network:
        graph = source if source.is_directed() else source.to_directed()
        nodes = {str(node): data for node, data in graph.nodes(data=True)}
        if len(nodes) < len(graph):
            raise InputError("two nodes of the graph have the same name, once written as text")
        if family is not None:
            _refuse_threshold_options(thresholds, tie, "the family gives the rules")
            check_for_family(graph)
            network = _of_family(graph, family)
        elif any("rule" in data for data in nodes.values()):
            _refuse_threshold_options(thresholds, tie, "the nodes have their rules")
            network = _of_rules(graph, nodes)
            check_for_rules(graph, network)
        elif graph.edges and all("weight" in data for *_, data in graph.edges(data=True)):
            stated = {
                name: data["threshold"] for name, data in nodes.items() if "threshold" in data
            }
            check_for_weights(graph)
            if stated and thresholds is not None:
                notify(f"{option('thresholds')} is read in place of the nodes' own thresholds")
            if tie and graph.graph.get("tie", tie) != tie:
                notify(f"{option('tie')} is read in place of the graph's own tie rule")
            levels = stated or None if thresholds is None else thresholds
            network = threshold_network(_weights(graph), levels, tie or graph.graph.get("tie"))
        else:
            raise InputError(
                "the graph needs a 'rule' on its nodes, a 'weight' on every edge, or a family: "
                "load(graph, family='majority')"
            )
        labels = {name: str(data["label"]) for name, data in nodes.items() if "label" in data}
        values = {x: nodes[x]["input_value"] for x in nodes if "input_value" in nodes[x]}
        return Network(network.rules, labels, values)

    def to_object(self, network: Network) -> Any:
        """A DiGraph of the essential influences, whose `sign` is 1, -1, or 0 for both."""
        import networkx as nx

        from bnctrl_plugin.families.recognition import signed_edges

        graph = nx.DiGraph()
        # Beside a node named 1, say, the text of a constant would read as that node.
        is_safe = not any(name.isdigit() for name in network.nodes)
        for name, rule in network.rules.items():
            graph.add_node(name, rule=_as_text(name, rule) if is_safe else rule)
        nx.set_node_attributes(graph, dict(network.labels), "label")
        nx.set_node_attributes(graph, dict(network.input_values), "input_value")
        graph.add_weighted_edges_from(signed_edges(network), "sign")
        return graph


def _refuse_threshold_options(thresholds: Any, tie: str | None, reason: str) -> None:
    """Raise InputError if either is given, where the rules are not made from weights."""
    options = {"thresholds": thresholds, "tie": tie}
    if given := [option(name) for name, value in options.items() if value is not None]:
        raise InputError(
            f"{listing(given)} would not be used, as {reason}. For a threshold network, give "
            "each edge a 'weight', and give no family and no 'rule'"
        )


def _of_family(graph: Any, family: str) -> Network:
    create, rules = registry.get("families", family).create, {}
    for node in graph:
        name, inputs = str(node), tuple(map(str, graph.predecessors(node)))
        try:
            rules[name] = create(inputs) if inputs else keep(name)
        except (InputError, TypeError) as error:
            raise InputError(f"cannot give {name} a rule of the family {family}: {error}") from None
    return Network(rules)


def _of_rules(graph: Any, nodes: dict[str, Any]) -> Network:
    for node, degree in graph.in_degree():
        if degree and "rule" not in graph.nodes[node]:
            raise InputError(f"the node {node} has incoming edges but no 'rule'")
    return RuleDict().from_object({x: data.get("rule", keep(x)) for x, data in nodes.items()})


def _weights(graph: Any) -> Weights:
    weights: Weights = {str(node): {} for node in graph}
    for source, target, weight in graph.edges(data="weight"):
        inputs = weights[str(target)]
        inputs[str(source)] = inputs.get(str(source), Fraction()) + exact(weight)
    return weights


def _as_text(name: str, rule: Rule) -> str | Rule:
    """Text, which any graph file can hold, unless that would lose the rule's form or names."""
    if rule.family == "expression" and all(map(is_plain, rule.inputs)):
        term, _ = term_of(name, rule, usual=("xor", "at_least"))
        return RuleDialect(SYMBOLS).text(term, {x: x for x in rule.inputs})
    return rule
