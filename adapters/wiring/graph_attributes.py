"""The attributes of a networkx graph from which its rules were not made.

They are judged by `free_names`. But where the nodes have rules, a sign is compared with its rule,
and a weight gets a notice.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.logic import Bits
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.unknown import Unknown

from ..accounting.free_names import account_for
from .signs import Effect, effect_of, is_sign_heading, may_head_signs

# Graphviz and GraphML keep default attributes under these keys of the graph.
_DEFAULTS = ("graph", "node", "edge", "node_default", "edge_default")
_SAMPLED_STATES = 256


def account_for_attributes(
    graph: Any,
    used_of_nodes: Collection[str],
    unused_of_edges: Iterable[str],
    used_of_graph: Collection[str],
) -> None:
    """Refuse or name the attributes of the nodes, the edges and the graph that are left."""
    of_nodes = {key for _, attributes in graph.nodes(data=True) for key in attributes}
    of_graph: set[Any] = set()
    for key, value in graph.graph.items():
        if key in _DEFAULTS and isinstance(value, dict):
            of_graph.update(value)
        elif key != "subgraphs" and key not in used_of_graph:  # PyBoolNet draws by subgraphs.
            of_graph.add(key)
    account_for("node attribute", sorted(map(str, of_nodes - {"input_value", *used_of_nodes})))
    account_for("edge attribute", sorted(unused_of_edges))
    account_for("graph attribute", sorted(map(str, of_graph)))


def check_edges_of_rules(
    edges: Sequence[tuple[str, str, Mapping[Any, Any]]], network: Network
) -> list[str]:
    """The edges only describe the rules. Say where they do not, and return their other keys."""
    inputs = {name: set(rule.inputs) for name, rule in network.rules.items()}
    unread = [
        f"{source} to {target}" for source, target, _ in edges if source not in inputs[target]
    ]
    if unread:
        shown = listing(dict.fromkeys(unread), 5)
        notify(f"the rules do not read these edges, which are not used: {shown}")

    present = {(source, target) for source, target, _ in edges}
    lacking = [
        f"{source} to {target}"
        for target, rule in network.rules.items()
        for source in rule.inputs
        if present
        and source != target
        and (source, target) not in present
        and any(_moves(rule, source))
    ]
    if lacking:
        notify(f"the rules are followed, though the graph lacks the edges {listing(lacking, 5)}")

    keys = dict.fromkeys(key for _, _, attributes in edges for key in attributes)
    if "weight" in keys:
        del keys["weight"]
        notify("the edge attribute weight is not used, as the nodes have their rules")
    for key in keys:
        is_coded = may_head_signs(str(key))
        # minibn shows an input that acts both ways as two edges.
        effects: dict[tuple[str, str], dict[Effect | None, Any]] = {}
        for source, target, attributes in edges:
            value = attributes.get(key)
            effects.setdefault((source, target), {})[effect_of(value, is_coded)] = value
        for (source, target), own in effects.items():
            (effect, value), *others = own.items()
            if not others and _acts_against(network.rules[target], source, effect):
                raise InputError(
                    f"the edge from {source} to {target} has the {key} {value}, but the rule of "
                    f"{target} can act the other way; correct one of them"
                )
    return [str(key) for key in keys if not is_sign_heading(str(key))]


def _acts_against(rule: Rule, source: str, effect: Effect | None) -> bool:
    """Whether a sampled state shows that raising `source` moves the rule against this effect."""
    if effect not in (Effect.ACTIVATES, Effect.INHIBITS):
        return False
    goes_up, goes_down = _moves(rule, source)
    return goes_down if effect is Effect.ACTIVATES else goes_up


def _moves(rule: Rule, source: str) -> tuple[bool, bool]:
    """Whether raising `source` turns the rule on in some sampled state, and whether off."""
    if source not in rule.inputs or isinstance(rule, Unknown):
        return False, False
    logic = Bits((1 << _SAMPLED_STATES) - 1)
    rng = random.Random(0)
    operands = [rng.getrandbits(_SAMPLED_STATES) for _ in rule.inputs]
    place = rule.inputs.index(source)
    operands[place] = logic.false
    when_off = rule.build(logic, operands)
    operands[place] = logic.true
    when_on = rule.build(logic, operands)
    return bool(when_on & ~when_off), bool(when_off & ~when_on)
