"""Reading a saved plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...errors import InputError, listing
from ..kinds import Stop, Verb
from ..networks.network import Network, as_encoding, dynamics_of
from ..networks.nodes import free_nodes, species_in
from ..networks.states import named, read_nodes, read_pattern, read_state
from .certificate import saved_mutant, saved_question
from .plan import PLAN_FORMAT, Plan

_OPTIONAL = {
    "method": str,
    "shortest": bool,
    "stay": bool,
    "from_attractor": str | None,
    "to_attractor": str | None,
    "lower_bound": int | float | None,
    "optimal": bool | None,
    "horizon": int | None,
    "fewest_flips": bool,
    "all_listed": bool,
    "cost": int | float | None,
    "stopped": str | None,
}


def read_plan(network: Network, content: Any, nested: bool = False) -> Plan:
    if not isinstance(content, Mapping) or "format" not in content:
        raise InputError(f'not a plan: expected a JSON object with "format": "{PLAN_FORMAT}"')
    if content["format"] != PLAN_FORMAT:
        raise InputError(
            f"the format is {content['format']!r}, but this release reads {PLAN_FORMAT}"
        )
    kinds: dict[str, Any] = {"nodes": list, "initial": dict | str, "flips": list}
    for key in kinds:
        if key not in content:
            raise InputError(f'the plan has no "{key}"')
    for key, kind in (kinds | _OPTIONAL | {"target": dict | str, "alternatives": list}).items():
        if key in content and not isinstance(content[key], kind):
            raise InputError(f'"{key}" cannot be {str(content[key])[:40]!r}')
    network = saved_mutant(network, content)
    if isinstance(content["initial"], dict) and (odd := content["initial"].keys() ^ network.nodes):
        raise InputError(f"the plan is for another model: only one has {listing(sorted(odd), 5)}")
    if content.get("model", dynamics_of(network).fingerprint) != dynamics_of(network).fingerprint:
        raise InputError("the plan is for another model: the nodes are the same, the rules are not")
    by_nodes, flips = as_encoding(network), []
    for step, names in enumerate(content["flips"]):
        flipped = read_nodes(by_nodes, names, f"step {step}")
        if not isinstance(names, list) or len(flipped) < len(names):
            raise InputError(f"step {step}: expected a list of different nodes")
        flips.append(tuple(network.nodes[node] for node in flipped))
    if content.get("stopped") not in (None, *Stop):
        raise InputError(f'"stopped" cannot be {content["stopped"][:40]!r}')
    verb = Verb.STEER if content.get("horizon") is None else Verb.REPROGRAM
    question = saved_question(verb, network, content).to_json() if "question" in content else {}
    others = () if nested else content.get("alternatives", ())
    nodes = [network.nodes[x] for x in read_nodes(by_nodes, content["nodes"], "nodes")]
    species = list(species_in(network, nodes))
    is_whole = set(nodes).issuperset(free_nodes(network, species))
    if not is_whole or content.get("species", species) != species:
        raise InputError('"nodes" must be all those of the plan\'s "species"')
    return Plan(
        network,
        tuple(nodes),
        named(network, read_state(by_nodes, content["initial"])),
        named(network, read_pattern(by_nodes, content.get("target", {}), "the target")),
        tuple(flips),
        content.get("method", "unknown"),
        unchecked_claims=True,
        question=question,
        alternatives=tuple(read_plan(network, other, nested=True) for other in others),
        **{key: content[key] for key in _OPTIONAL if key in content and key != "method"},
    )
