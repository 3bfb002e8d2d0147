"""The attributes of a networkx graph from which its rules were not made.

`graphs` makes the rules from a family, from each node's ``rule``, or from the weights. All other
attributes are judged by `free_names`, with two exceptions. A sign is compared with the network. And
a ``rule`` or ``weight`` that gives way to a whole other definition of the rules gets a notice.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.logic import Bits
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.unknown import Unknown

from .accounting.free_names import account_for
from .weighted.signs import disagreement, is_sign_heading, may_head_signs, sign_in

# Graphviz and GraphML keep default attributes under these keys of the graph.
_DEFAULTS = ("graph", "node", "edge", "node_default", "edge_default")
_SAMPLED_STATES = 256


class _SignedEdge(NamedTuple):
    """An edge whose attribute `key` gives it a sign, as `sign_in` reads that."""

    source: str
    target: str
    key: str
    sign: int
    attributes: dict[Any, Any]

    def __str__(self) -> str:
        return f"from {self.source} to {self.target}"


def check_for_family(graph: Any) -> None:
    """A family gives every edge the same part, so it would make an inhibitor activate."""
    for edge in _signed_edges(graph):
        if edge.sign != 1:
            raise _not_for_a_family(str(edge), edge.key, edge.attributes[edge.key])
    for source, target, weight in graph.edges(data="weight", default=1):
        if str(weight).startswith("-"):
            raise _not_for_a_family(f"from {source} to {target}", "weight", weight)
    if graph.is_multigraph() and graph.number_of_edges() > len(set(graph.edges())):
        notify("parallel edges count once in a rule of a family")
    _account_for_others(graph, used=(), overruled=("rule", "weight"))


def check_for_rules(graph: Any, network: Network) -> None:
    """The edges only describe the rules. Say where they do not."""
    inputs = {name: set(rule.inputs) for name, rule in network.rules.items()}
    edges = dict.fromkeys((str(source), str(target)) for source, target in graph.edges())
    unread = [f"{source} to {target}" for source, target in edges if source not in inputs[target]]
    if unread:
        notify(f"the rules do not read these edges, which are not used: {listing(unread, 5)}")
    for edge in _signed_edges(graph):
        if edge.sign and _acts_against(network.rules[edge.target], edge.source, edge.sign):
            raise InputError(
                f"the edge {edge} has the {edge.key} {edge.attributes[edge.key]}, but the rule of "
                f"{edge.target} can act the other way; correct one of them"
            )
    _account_for_others(graph, used=("rule",), overruled=("weight",))


def check_for_weights(graph: Any) -> None:
    """Each sign must be that of its edge's weight."""
    for edge in _signed_edges(graph):
        weight = exact(edge.attributes["weight"])
        if weight and edge.sign * weight <= 0:
            raise disagreement(str(edge), edge.key, edge.attributes[edge.key], weight)
    _account_for_others(graph, used=("weight", "threshold", "tie"), overruled=())


def _not_for_a_family(edge: str, key: str, value: object) -> InputError:
    return InputError(
        f"the edge {edge} has the {key} {value}, but a family takes every edge for an activator. "
        "Give each node a 'rule' or each edge a signed 'weight', and no family"
    )


def _edge_keys(graph: Any) -> list[Any]:
    """The names of the edges' attributes, each once."""
    keys = (key for *_, attributes in graph.edges(data=True) for key in attributes)
    return list(dict.fromkeys(keys))


def _signed_edges(graph: Any) -> Iterator[_SignedEdge]:
    """Each sign that an attribute of an edge gives."""
    for key in _edge_keys(graph):
        if key == "weight":
            continue
        is_coded = may_head_signs(str(key))
        must_be_sign = is_sign_heading(str(key))
        for source, target, attributes in graph.edges(data=True):
            if key in attributes:
                sign = sign_in(attributes[key], is_coded)
                if sign is not None or must_be_sign:
                    yield _SignedEdge(str(source), str(target), key, sign or 0, attributes)


def _acts_against(rule: Rule, source: str, sign: int) -> bool:
    """Whether a sampled state shows that raising `source` moves the rule against this sign."""
    if source not in rule.inputs or isinstance(rule, Unknown):
        return False
    logic = Bits((1 << _SAMPLED_STATES) - 1)
    rng = random.Random(0)
    operands = [rng.getrandbits(_SAMPLED_STATES) for _ in rule.inputs]
    place = rule.inputs.index(source)
    operands[place] = logic.false
    when_off = rule.build(logic, operands)
    operands[place] = logic.true
    when_on = rule.build(logic, operands)
    return bool(when_off & ~when_on if sign > 0 else when_on & ~when_off)


def _account_for_others(graph: Any, used: Collection[str], overruled: Collection[str]) -> None:
    """Refuse or name the attributes of nodes, edges and the graph that are left."""
    node_keys = dict.fromkeys(key for _, attributes in graph.nodes(data=True) for key in attributes)
    edge_keys = [key for key in _edge_keys(graph) if not is_sign_heading(str(key))]
    graph_keys = []
    for key, value in graph.graph.items():
        if key in _DEFAULTS and isinstance(value, dict):
            graph_keys += list(value)
        elif key != "subgraphs":  # PyBoolNet's, for drawing.
            graph_keys.append(key)

    # An attribute is read in one place only: a weight on a node is none of an edge.
    for kind, keys, readable in (
        ("node attribute", node_keys.keys() - {"input_value"}, ("rule", "threshold")),
        ("edge attribute", edge_keys, ("weight",)),
        ("graph attribute", graph_keys, ("tie",)),
    ):
        others = []
        for key in sorted(map(str, keys)):
            if key in readable and key in overruled:
                notify(f"the {kind} {key} is not used, as the rules are given otherwise")
            elif not (key in readable and key in used):
                others.append(key)
        account_for(kind, others)
