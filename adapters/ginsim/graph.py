"""From GINML's nodes, edges and logical parameters to rules.

A <node> is a species with the levels from 0 to its maxvalue. An <edge> has one or more thresholds,
and each threshold makes an *interaction*, which is active from that level of the source up to just
below the next threshold. A node's target level is given in two ways, which may be mixed::

    <parameter idActiveInteractions="a:c b:c:2" val="1"/>   just these interactions are active
    <value val="1"><exp str="a &amp; !b:2"/></value>        an expression on the interactions

Where neither applies the target is 0, or with no active interaction the node's basevalue.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import FALSE, Circuit

from ..accounting.fixed_names import Leftovers
from ..levels import Cases, LevelEncoder, cases_conflict
from ..text.parser import RuleParser
from ..xml_tree import Element, parse_xml
from .schema import GRAPH

_EFFECT = re.compile(r"([0-9]{1,3}):[A-Za-z]*")


class _Interaction(NamedTuple):
    """Active while its source is at a level from `low` to `high`."""

    source: str
    low: int
    high: int


def read_graph(text: str, leftovers: Leftovers) -> Network:
    """The network of a GINML document."""
    graph = _regulatory_graph(parse_xml(text), leftovers)
    nodes = _nodes(graph)
    listed = graph.optional("nodeorder").split()
    leftovers.add("in the nodeorder, the names", [name for name in listed if name not in nodes])
    order = [name for name in listed if name in nodes]
    highest = {name: nodes[name].required_level("maxvalue") for name in [*order, *nodes]}
    incoming = _interactions(graph, highest)
    _note_upper_bounds(graph, incoming, leftovers)
    encoder = LevelEncoder(highest)
    conflicting = []
    for name, node in nodes.items():
        if node.flag("input"):
            if node.under("parameter") or node.under("value") or node.level("basevalue"):
                leftovers.add("the rules of the inputs", [name])
            continue
        circuit = Circuit()
        cases = _Regulators(circuit, encoder, incoming[name]).cases(node)
        top = max((level for level, _ in cases), default=0)
        if top > highest[name]:
            raise node.error(f"{name} is given level {top}, but can reach only {highest[name]}")
        encoder.define(name, circuit, cases)
        # Parameters exclude each other, so only an expression can make a conflict.
        if node.under("value") and cases_conflict(circuit, cases):
            conflicting.append(name)
    if conflicting:
        notify(
            f"{listing(conflicting, 5)}: different levels are given for one state. A parameter "
            "was followed before an expression, and a later expression before an earlier one. "
            "GINsim itself drops both of two such expressions there, so its results can differ"
        )
    labels = {name: node.optional("name") for name, node in nodes.items()}
    return encoder.network(labels, {})


def _regulatory_graph(root: Element, leftovers: Leftovers) -> Element:
    """The one graph that has rules. GINML holds other kinds of graph too."""
    graphs = [
        graph
        for graph in root.under("graph")
        if graph.attributes.get("class", "regulatory") == "regulatory"
    ]
    if len(graphs) != 1:
        raise root.error("expected one regulatory graph; a state-transition graph holds no rules")
    others = [graph for graph in root.under("graph") if graph is not graphs[0]]
    leftovers.add("the graphs of the class", [graph.optional("class") for graph in others])
    children = [child for child in root.children if child not in others]
    leftovers.add_unknown_xml(replace(root, tag="gxl", children=children), GRAPH)
    return graphs[0]


def _nodes(graph: Element) -> dict[str, Element]:
    """The nodes by id."""
    nodes: dict[str, Element] = {}
    for node in graph.under("node"):
        name = node.required("id")
        if name in nodes:
            raise node.error(f"the node {name} is already defined on line {nodes[name].line}")
        nodes[name] = node
    return nodes


def _interactions(graph: Element, highest: Mapping[str, int]) -> dict[str, dict[str, _Interaction]]:
    """For each node, what acts on it, under every id that a parameter may use for that."""
    incoming: dict[str, dict[str, _Interaction]] = {name: {} for name in highest}
    for (source, target), ids in _ids_by_threshold(graph, highest).items():
        lows = sorted(ids)
        highs = [*(low - 1 for low in lows[1:]), highest[source]]
        for rank, (low, high) in enumerate(zip(lows, highs)):
            interaction = _Interaction(source, low, high)
            incoming[target].update(dict.fromkeys(ids[low], interaction))
            # Parameters also name the lowest interaction by its ends, or any by its rank.
            incoming[target].setdefault(f"{source}:{target}", interaction)
            incoming[target].setdefault(f"{source}_{target}_{rank}", interaction)
    return incoming


def _ids_by_threshold(
    graph: Element, highest: Mapping[str, int]
) -> dict[tuple[str, str], dict[int, list[str]]]:
    """For each source and target, the thresholds of the edges between them, each with its ids."""
    found: dict[tuple[str, str], dict[int, list[str]]] = {}
    for edge in graph.under("edge"):
        source = edge.required("from")
        target = edge.required("to")
        if unknown := [name for name in (source, target) if name not in highest]:
            raise edge.error(f"the edge names {min(unknown)}, which is not a node")
        for position, threshold in enumerate(_thresholds(edge)):
            ids = [f"{source}:{target}:{threshold}"]
            if position == 0:
                ids.append(edge.attributes.get("id", ""))
            if threshold > highest[source] > 0:
                notify(
                    f"the edge from {source} to {target} needs level {threshold}, which {source} "
                    "lacks; as in GINsim, its threshold is 1"
                )
                threshold = 1
            found.setdefault((source, target), {}).setdefault(threshold, []).extend(ids)
    return found


def _thresholds(edge: Element) -> list[int]:
    """Several are written as in effects="1:positive 2:negative", and one as a minvalue."""
    listed = []
    for word in edge.optional("effects").replace(",", " ").split():
        effect = _EFFECT.fullmatch(word)
        if not effect:
            raise edge.error(f"expected effects such as 1:positive, but found {word[:40]!r}")
        listed.append(int(effect[1]))
    lowest = edge.level("minvalue")
    if lowest and listed and lowest not in listed:
        raise edge.error(f"the minvalue {lowest} is not among the thresholds of the effects")
    return listed or [lowest or 1]


def _note_upper_bounds(
    graph: Element, incoming: Mapping[str, Mapping[str, _Interaction]], leftovers: Leftovers
) -> None:
    """Older files give an edge a maxvalue, which GINsim overrules by the next threshold."""
    for edge in graph.under("edge"):
        stated = edge.optional("maxvalue")
        if stated in ("", "max", "-1"):
            continue
        ends = f"{edge.required('from')}:{edge.required('to')}"
        interaction = incoming[edge.required("to")][f"{ends}:{max(_thresholds(edge))}"]
        if stated != str(interaction.high):
            leftovers.add("as in GINsim, the maxvalue of the edges", [ends])


class _Regulators:
    """The conditions on one node, in terms of the interactions that act on it."""

    def __init__(
        self, circuit: Circuit, encoder: LevelEncoder, by_id: Mapping[str, _Interaction]
    ) -> None:
        self._circuit = circuit
        self._by_id = by_id
        self._is_active: dict[_Interaction, int] = {}
        # In an expression, a:2 is the interaction with threshold 2, and a is any from that source.
        self._by_name: dict[str, int] = {}
        for interaction in sorted(set(by_id.values())):
            source, low, high = interaction
            is_reached = encoder.at_least(circuit, source, low)
            is_passed = encoder.at_least(circuit, source, high + 1)
            self._is_active[interaction] = circuit.all_of([is_reached, -is_passed])
            self._by_name[f"{source}:{low}"] = self._is_active[interaction]
            self._by_name.setdefault(source, is_reached)

    def cases(self, node: Element) -> Cases:
        """The node's parameters, and then its expressions from the last to the first."""
        levels = {}
        if base := node.level("basevalue"):
            levels[self._exactly(node)] = base  # A node lists no interactions, so none is active.
        for parameter in node.under("parameter"):
            level = parameter.required_level("val")
            condition = self._exactly(parameter)
            if levels.setdefault(condition, level) != level and condition != FALSE:
                notify(
                    f"line {parameter.line}: {node.required('id')} already has a parameter for "
                    "these interactions; as in GINsim, the first one counts"
                )
        cases = [(level, condition) for condition, level in levels.items()]
        for value in reversed(node.under("value")):
            for expression in value.under("exp"):
                cases.append((value.required_level("val"), self._expression(expression)))
        return cases

    def _exactly(self, parameter: Element) -> int:
        """A parameter holds when its interactions are active, and no others."""
        listed = set()
        for id in parameter.optional("idActiveInteractions").split():
            if id not in self._by_id:
                raise parameter.error(f"the interaction {id} is not an edge to this node")
            listed.add(self._by_id[id])
        return self._circuit.all_of(
            [
                is_active if interaction in listed else -is_active
                for interaction, is_active in self._is_active.items()
            ]
        )

    def _expression(self, element: Element) -> int:
        """The literal of an <exp>. An empty one never holds."""
        text = element.optional("str")
        if not text:
            return FALSE
        try:
            rule = RuleParser(self._by_name).parse(text)
        except InputError as error:
            raise element.error(f"in {text[:60]!r}: {error.cause}") from None
        if unknown := [name for name in rule.inputs if name not in self._by_name]:
            raise element.error(f"{unknown[0]} is not an edge to this node")
        return rule.build(self._circuit, [self._by_name[name] for name in rule.inputs])
