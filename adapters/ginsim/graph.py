"""From GINML's nodes, edges and logical parameters to rules."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import FALSE, Circuit

from ..levels import Cases, LevelEncoder, cases_conflict
from ..text.parser import RuleParser
from ..xml_tree import Element, parse_xml


class _Interaction(NamedTuple):
    """Active while its source is at a level from `low` to `high`."""

    source: str
    low: int
    high: int


def read_graph(text: str) -> Network:
    root = parse_xml(text)
    graphs = [
        x for x in root.under("graph") if x.attributes.get("class", "regulatory") == "regulatory"
    ]
    if len(graphs) != 1:
        raise root.error("expected one regulatory graph; a state-transition graph holds no rules")
    nodes: dict[str, Element] = {}
    for node in graphs[0].under("node"):
        if (first := nodes.setdefault(name := node.required("id"), node)) is not node:
            raise node.error(f"the node {name} is already defined on line {first.line}")
    order = [x for x in graphs[0].attributes.get("nodeorder", "").split() if x in nodes]
    highest = {name: nodes[name].required_level("maxvalue") for name in [*order, *nodes]}
    incoming, encoder = _interactions(graphs[0], highest), LevelEncoder(highest)
    conflicting = []
    for name, node in nodes.items():
        if node.attributes.get("input", "").lower() not in ("true", "1"):
            cases = _Regulation(circuit := Circuit(), encoder, incoming[name]).cases(node)
            if (top := max((level for level, _ in cases), default=0)) > highest[name]:
                raise node.error(f"{name} is given level {top}, but can reach only {highest[name]}")
            encoder.define(name, circuit, cases)
            if node.under("value") and cases_conflict(circuit, cases):
                conflicting.append(name)
    if conflicting:
        notify(
            f"{listing(conflicting, 5)}: different levels are given for one state. A parameter "
            "was followed before an expression, and a later expression before an earlier one. "
            "GINsim itself drops both of two such expressions there, so its results can differ"
        )
    return encoder.network(
        {x: node.attributes.get("name", "").strip() for x, node in nodes.items()}, {}
    )


def _interactions(graph: Element, highest: Mapping[str, int]) -> dict[str, dict[str, _Interaction]]:
    """For each node, what acts on it, under every id that a parameter may use for that."""
    between: dict[tuple[str, str], dict[int, list[str]]] = {}
    for edge in graph.under("edge"):
        source, target = edge.required("from"), edge.required("to")
        if unknown := [x for x in (source, target) if x not in highest]:
            raise edge.error(f"the edge names {min(unknown)}, which is not a node")
        ids = [edge.attributes.get("id", "")]
        lows = [int(x) for x in re.findall(r"(\d{1,3}):", edge.attributes.get("effects", ""))]
        for low in lows or [edge.level("minvalue") or 1]:
            ids.append(f"{source}:{target}:{low}")
            if low > highest[source] > 0:
                notify(
                    f"the edge from {source} to {target} needs level {low}, which {source} lacks; "
                    "as in GINsim, its threshold is 1"
                )
                low = 1
            between.setdefault((source, target), {}).setdefault(low, []).extend(ids)
            ids = []
    incoming: dict[str, dict[str, _Interaction]] = {name: {} for name in highest}
    for (source, target), edges in between.items():
        lows = sorted(edges)
        for rank, (low, following) in enumerate(zip(lows, [*lows[1:], highest[source] + 1])):
            interaction = _Interaction(source, low, following - 1)
            incoming[target].update(dict.fromkeys(edges[low], interaction))
            incoming[target].setdefault(f"{source}:{target}", interaction)
            incoming[target].setdefault(f"{source}_{target}_{rank}", interaction)
    return incoming


class _Regulation:
    """The conditions on one node, in terms of the interactions that act on it."""

    def __init__(
        self, circuit: Circuit, encoder: LevelEncoder, by_id: Mapping[str, _Interaction]
    ) -> None:
        self._circuit, self._by_id = circuit, by_id
        self._active: dict[_Interaction, int] = {}
        self._by_name: dict[str, int] = {}  # What an expression may call them.
        for x in sorted(set(by_id.values())):
            reached = encoder.at_least(circuit, x.source, x.low)
            self._active[x] = circuit.all_of(
                [reached, -encoder.at_least(circuit, x.source, x.high + 1)]
            )
            self._by_name[f"{x.source}:{x.low}"] = self._active[x]
            self._by_name.setdefault(x.source, reached)

    def cases(self, node: Element) -> Cases:
        """Of two parameters for the same interactions, GINsim keeps the first."""
        levels = {self._exactly(node): base} if (base := node.level("basevalue")) else {}
        for parameter in node.under("parameter"):
            level, condition = parameter.required_level("val"), self._exactly(parameter)
            if levels.setdefault(condition, level) != level and condition != FALSE:
                notify(
                    f"line {parameter.line}: {node.required('id')} already has a parameter for "
                    "these interactions; as in GINsim, the first one counts"
                )
        cases = [(level, condition) for condition, level in levels.items()]
        for value in reversed(node.under("value")):
            cases += [
                (value.required_level("val"), self._expression(x)) for x in value.under("exp")
            ]
        return cases

    def _exactly(self, parameter: Element) -> int:
        """A parameter holds when its interactions are active, and no others."""
        ids = parameter.attributes.get("idActiveInteractions", "").split()
        if unknown := [x for x in ids if x not in self._by_id]:
            raise parameter.error(f"the interaction {unknown[0]} is not an edge to this node")
        listed = {self._by_id[x] for x in ids}
        return self._circuit.all_of([on if x in listed else -on for x, on in self._active.items()])

    def _expression(self, element: Element) -> int:
        if not (text := element.attributes.get("str", "").strip()):
            return FALSE
        try:
            rule = RuleParser(self._by_name).parse(text)
        except InputError as error:
            raise element.error(f"in {text[:60]!r}: {error.cause}") from None
        if unknown := [x for x in rule.inputs if x not in self._by_name]:
            raise element.error(f"{unknown[0]} is not an edge to this node")
        return rule.build(self._circuit, [self._by_name[x] for x in rule.inputs])
