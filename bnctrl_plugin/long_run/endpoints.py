"""The starts and ends that are given by a name: attractors, and the states that a file saved.

Only synchronous attractors can be found by a name or a pattern. That takes a search, which runs in
a worker process under the limits of the verb that asks.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from ..advice import option
from ..engines.compiled import CompiledNetwork
from ..errors import InputError, listing, suggestion
from ..model.answers.result import values_text
from ..model.networks.attractor import (
    Attractor,
    attractor_of,
    inputs_in,
    is_attractor_name,
    unknown_attractor,
)
from ..model.networks.levels import levels_of
from ..model.networks.network import Network, dynamics_of, normalised, require_known
from ..model.networks.nodes import species_in, species_of
from ..model.networks.states import Pattern, StateLike, named, read_pattern, read_state
from ..model.reading.given import Several, parts_of
from ..runtime.child import Channel
from ..runtime.run import Limits, run
from .synchronous import attractor_cycles

Endpoint = StateLike | Attractor

# Before a pattern, it stands for the one attractor that keeps those values.
PATTERN_MARK = "attractor:"


def start_of(network: Network, given: Endpoint | None, limits: Limits) -> StateLike | None:
    """A start as values. An attractor, of any update mode, stands for its first listed state."""
    if given is None:
        return None
    if not isinstance(given, Attractor):
        given = resolve(network, given, limits)
    if not isinstance(given, Attractor):
        return given
    first_state = read_state(network, given.states[0], given.name)
    return levels_of(network, named(network, first_state))


def resolve(network: Network, given: Endpoint, limits: Limits) -> Endpoint:
    """The values of a saved state, or the attractor that a name or a marked pattern stands for.

    Anything else is returned as it is. An `Attractor` must be a synchronous one of this network.
    """
    given = _with_saved_state(network, given)
    if isinstance(given, str):
        text = given.strip()
        if is_attractor_name(text) or PATTERN_MARK in text:
            require_known(network, "an attractor as a start")
        if is_attractor_name(text):
            given = run(find_attractor, (network, text), replace(limits, jobs=1))
        elif text.startswith(PATTERN_MARK):
            pattern = read_pattern(network, text.removeprefix(PATTERN_MARK), "the attractor")
            given = run(matching_attractor, (network, pattern), replace(limits, jobs=1))
    elif isinstance(given, Several):
        for text in [part.strip() for part in given if isinstance(part, str)]:
            if is_attractor_name(text) or text.startswith(PATTERN_MARK):
                raise InputError(f"{text} is a whole attractor, and takes no further values")
    elif isinstance(given, Attractor):
        cycle = [read_state(network, state, given.name) for state in given.states]
        successors = list(map(dynamics_of(network).step, cycle))
        if successors != cycle[1:] + cycle[:1]:
            raise InputError(f"{given.name} is not a synchronous attractor of this model")
    return given


def find_attractor(channel: Channel, network: Network, name: str) -> Attractor:
    """The task that finds the synchronous attractor with a name, under the name's inputs."""
    for cycle in attractor_cycles(CompiledNetwork(network), inputs_in(network, name), {}):
        attractor = attractor_of(network, cycle)
        if attractor.name == name:
            return attractor
    raise unknown_attractor(name)


def matching_attractor(channel: Channel, network: Network, pattern: Pattern) -> Attractor:
    """The task that finds the only synchronous attractor in all of whose states `pattern` holds."""
    cycles = attractor_cycles(CompiledNetwork(normalised(network)), {}, pattern)
    found = [attractor_of(network, cycle) for cycle in islice(cycles, 2)]
    if len(found) == 1:
        return found[0]
    text = values_text(network, named(network, pattern), 12)
    if not found:
        raise InputError(
            f"no attractor keeps {text}; `attractors` with {option('show')} lists the patterns"
        )
    first, second = (attractor.constant for attractor in found)
    differing = [node for node in network.nodes if first.get(node) != second.get(node)]
    differing.sort(key=lambda node: node not in network.inputs)  # Inputs are the likeliest cause.
    advice = "give a name"
    if differing:
        advice = f"add a value for {listing(species_in(network, differing), 5)}, or {advice}"
    raise InputError(
        f"several attractors keep {text}, such as {found[0].name} and {found[1].name}; {advice}"
    )


def _with_saved_state(network: Network, given: Endpoint) -> Endpoint:
    """The levels of the saved state whose name `given` begins with, or else `given` itself.

    Values after the name change the state, as in ``initial, TNF=1``.
    """
    first, *changes = parts_of(given)
    saved_states = network.saved_states
    if not saved_states or not isinstance(first, str):
        return given
    name = first
    if name not in saved_states:  # The name of a saved state may itself have a comma.
        name, _, rest = first.partition(",")
        if rest.strip():
            changes.insert(0, rest)
    if name.strip() not in saved_states:
        if first.isidentifier() and not is_attractor_name(first):
            hint = suggestion(first, saved_states) or f"; it has {listing(saved_states)}"
            raise InputError(f"the model has saved no state {first!r}{hint}")
        return given
    new_values = named(network, read_pattern(network, Several(changes), name))
    changed_species = species_in(network, new_values)
    kept = {
        node: value
        for node, value in saved_states[name.strip()].items()
        if species_of(network, node) not in changed_species
    }
    return levels_of(network, kept | new_values)
