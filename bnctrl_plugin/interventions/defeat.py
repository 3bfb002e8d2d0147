"""Describing what defeats given holds, in terms of the user's whole model.

The judge finds an escape among the target's ancestors. No other node affects those, so the escape
extends to an attractor of the whole held network, and that is what the user is shown. The verdict
does not depend on this module.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..engines.compiled import CompiledNetwork
from ..engines.completions import extended
from ..long_run.asynchronous_attractors import attractor_after
from ..long_run.paths import Path, Reach
from ..long_run.phenotypes import Example
from ..long_run.reachable import Commitment, example_of, fates
from ..long_run.subspaces import states_in
from ..long_run.trap_spaces import TrapSpaces
from ..model.kinds import EscapeKind, Update
from ..model.networks.attractor import Attractor, attractor_of
from ..model.networks.completions import parametrised
from ..model.networks.formulas import rule_texts
from ..model.networks.levels import state_of
from ..model.networks.network import Network, dynamics_of, with_mutations
from ..model.networks.states import Pattern, State, named, positions
from ..model.questions.scenario import Scenario
from .escapes import Escape
from .problem import Case


class Defeat(NamedTuple):
    """The result's `defeated_by`, and with unknown rules the parameters of its completion."""

    description: dict[str, Any]
    parameters: State | None


def defeat_of(
    scenario: Scenario, case: Case, held: State, escape: Escape, update: Update
) -> Defeat:
    """Describe an escape of the holds `held`, which was found in the scenario's case."""
    values = dict(escape.state or escape.space)
    if escape.path:  # The path may rest on parameters that the escape itself leaves open.
        values.update({node: escape.path.start[node] for node in case.parameters})
    values.pop(case.target_node, None)
    by_name = named(case.network, values)

    network = scenario.conditioned
    parameters = None
    completion = None
    if network.unknown:
        model = parametrised(network, tables=True)
        parameters = extended(model, by_name)
        network = model.completed(parameters)
        completion = rule_texts(network, scenario.network.unknown)
    without_parameters = {name: value for name, value in by_name.items() if name in network.rules}

    acting = scenario.effect_of(held)
    path = None
    if escape.path:
        path = escape.path.to_json(case.part)
        # The nodes that do not affect the target start with any values that are allowed.
        path["start"] = state_of(network, {**scenario.first_values, **acting, **path["start"]})
    description = {
        "scenario": scenario.name or None,
        "mutation": scenario.mutation or None,
        "completion": completion,
        "escape": _escape_json(network, acting, without_parameters, escape.kind, update, path),
    }
    return Defeat(description, parameters)


def _escape_json(
    network: Network,
    held: State,
    values: State,
    kind: EscapeKind,
    update: Update,
    path: dict[str, Any] | None,
) -> dict[str, Any]:
    """An escape with these values among the target's ancestors, as one of the whole network."""
    content: dict[str, Any] = {
        "kind": kind.value,
        "update": update.value,
        "oscillating": [],
        "states": [],
    }
    if path:
        content["path"] = path
    # A trap space of the ancestors is one of the whole network as it stands.
    if kind is EscapeKind.RELAPSE:
        return content | {"constant": values}
    if kind in (EscapeKind.TRAP_SPACE, EscapeKind.REACHED_TRAP_SPACE):
        return content | {"constant": held | values}
    held_network = with_mutations(network, held)
    pattern = positions(network, values | held)
    if path:
        states, size, whole_path = _reached_in_whole(held_network, path, pattern, kind)
        assert whole_path is not None
        content["path"] = whole_path.to_json(network)
        attractor = attractor_of(network, states, size)
    else:
        attractor = _attractor_in_whole(network, held_network, pattern, kind)
    return content | {key: value for key, value in attractor.to_json().items() if key != "name"}


def _attractor_in_whole(
    network: Network, held_network: Network, pattern: Pattern, kind: EscapeKind
) -> Attractor:
    """An attractor of the held network that follows an escape's values, in the escape's mode."""
    if kind is EscapeKind.CYCLE:
        state = bytes(pattern.get(node, 0) for node in range(len(network)))
        return attractor_of(network, dynamics_of(held_network).cycle_after(state))
    compiled = CompiledNetwork(held_network)
    if kind is EscapeKind.MINIMAL_TRAP_SPACE:
        space = TrapSpaces(compiled).minimal(pattern)
        return attractor_of(network, *states_in(network, space))
    return attractor_of(network, *attractor_after(compiled, pattern))


def _reached_in_whole(
    held_network: Network, path: Mapping[str, Any], pattern: Pattern, kind: EscapeKind
) -> Example:
    """An attractor of the held network that extends an escape, and a path all the way into it.

    The given path moves only the target's ancestors. The other nodes must still be led to theirs.
    """
    compiled = CompiledNetwork(held_network)
    start = positions(held_network, path["start"])
    reach = Reach(compiled, start, ())
    if kind is EscapeKind.CYCLE:
        update = Update.SYNCHRONOUS
        fate = next(fates(reach, update, range(compiled.size)))
    elif kind is EscapeKind.MINIMAL_TRAP_SPACE:
        update = Update.MOST_PERMISSIVE
        opening = reach.most_permissive(pattern)
        assert opening is not None
        fate = Commitment((), opening, space=dict(pattern))
    else:
        update = Update.ASYNCHRONOUS
        fate = Commitment((), Path(start, [held_network.index(name) for name in path["moves"]]))
    return example_of(compiled, fate, update, sizes=True)
