"""Reading a saved plan.

The file may have been edited, or written by hand. What is checked here is only that it is well
formed and is about this model. Whether the plan reaches its target is for `plan.fault_of` to say.
"""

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

# The type of each key. A plan must have these:
_REQUIRED: dict[str, Any] = {"nodes": list, "initial": dict | str, "flips": list}
# These are optional, and become the fields of `Plan` of the same names as they stand.
_COPIED: dict[str, Any] = {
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
# All keys whose type is checked, in the order in which faults are reported.
_TYPES: dict[str, Any] = {
    **_REQUIRED,
    "method": str,
    **_COPIED,
    "target": dict | str,
    "alternatives": list,
}


def read_plan(network: Network, content: Any, nested: bool = False) -> Plan:
    """The plan in the JSON `content`, on the mutant of `network` that its question names.

    A `nested` plan is an alternative of another, and any alternatives of its own are ignored.
    Raises InputError if the content is malformed, or is for another model.
    """
    _check_format(content)
    network = saved_mutant(network, content)
    _check_model(network, content)
    by_nodes = as_encoding(network)  # A saved plan names nodes, even where the model has levels.
    flips = _read_flips(by_nodes, content["flips"])
    if content.get("stopped") not in (None, *Stop):
        raise InputError(f'"stopped" cannot be {content["stopped"][:40]!r}')
    question = _read_question(network, content)
    positions = read_nodes(by_nodes, content["nodes"], "nodes")
    nodes = tuple(network.nodes[position] for position in positions)
    _check_whole_species(network, nodes, content)
    initial = read_state(by_nodes, content["initial"])
    target = read_pattern(by_nodes, content.get("target", {}), "the target")
    alternatives = () if nested else content.get("alternatives", ())
    return Plan(
        network,
        nodes,
        named(network, initial),
        named(network, target),
        flips,
        content.get("method", "unknown"),
        unchecked_claims=True,
        question=question,
        alternatives=tuple(read_plan(network, other, nested=True) for other in alternatives),
        **{key: content[key] for key in _COPIED if key in content},
    )


def _check_format(content: Any) -> None:
    """The content is a plan in this release's format, and each key has a value of its type."""
    if not isinstance(content, Mapping) or "format" not in content:
        raise InputError(f'not a plan: expected a JSON object with "format": "{PLAN_FORMAT}"')
    if content["format"] != PLAN_FORMAT:
        raise InputError(
            f"the format is {content['format']!r}, but this release reads {PLAN_FORMAT}"
        )
    for key in _REQUIRED:
        if key not in content:
            raise InputError(f'the plan has no "{key}"')
    for key, expected_type in _TYPES.items():
        if key in content and not isinstance(content[key], expected_type):
            raise InputError(f'"{key}" cannot be {str(content[key])[:40]!r}')


def _check_model(network: Network, content: Mapping[str, Any]) -> None:
    """The plan has the network's nodes and its fingerprint, as far as it gives them."""
    if isinstance(content["initial"], dict):
        unshared = sorted(content["initial"].keys() ^ network.nodes)
        if unshared:
            raise InputError(f"the plan is for another model: only one has {listing(unshared, 5)}")
    fingerprint = dynamics_of(network).fingerprint
    if "model" in content and content["model"] != fingerprint:
        raise InputError("the plan is for another model: the nodes are the same, the rules are not")


def _read_flips(by_nodes: Network, steps: list[Any]) -> tuple[tuple[str, ...], ...]:
    """The nodes that each step flips. They may be only some of the nodes of a species."""
    flips = []
    for step, names in enumerate(steps):
        positions = read_nodes(by_nodes, names, f"step {step}")
        # `read_nodes` drops a repeat, but to flip a node twice is not to flip it once.
        if not isinstance(names, list) or len(positions) < len(names):
            raise InputError(f"step {step}: expected a list of different nodes")
        flips.append(tuple(by_nodes.nodes[position] for position in positions))
    return tuple(flips)


def _read_question(network: Network, content: Mapping[str, Any]) -> dict[str, Any]:
    """The plan's question as plain data. A plan of an earlier release has none."""
    if "question" not in content:
        return {}
    verb = Verb.STEER if content.get("horizon") is None else Verb.REPROGRAM
    return saved_question(verb, network, content).to_json()


def _check_whole_species(
    network: Network, nodes: tuple[str, ...], content: Mapping[str, Any]
) -> None:
    """The control nodes make up whole species, which are those that the plan lists, if it does."""
    species = list(species_in(network, nodes))
    is_whole = set(nodes).issuperset(free_nodes(network, species))
    if not is_whole or content.get("species", species) != species:
        raise InputError('"nodes" must be all those of the plan\'s "species"')
