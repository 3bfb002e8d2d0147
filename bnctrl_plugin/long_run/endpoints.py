"""Finding the attractor that a start or an end names.

Only synchronous attractors can be found by a name or a pattern. That takes a search, which runs in
a worker process under the limits of the verb that asks.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from ..advice import option
from ..engines.compiled import CompiledNetwork
from ..errors import InputError, listing
from ..model.answers.result import values_text
from ..model.networks.attractor import Attractor, attractor_of, inputs_in, unknown_attractor
from ..model.networks.network import Network, dynamics_of, normalised
from ..model.networks.nodes import species_in
from ..model.networks.states import Pattern, named, read_state
from ..model.questions.starts import AttractorFinder, Endpoint, attractor_meant
from ..runtime.child import Channel
from ..runtime.run import Limits, run
from .synchronous import attractor_cycles


def finder(limits: Limits) -> AttractorFinder:
    """The function with which a scenario looks up an attractor, within these limits."""

    def find(network: Network, wanted: str | Pattern) -> Attractor:
        task = find_attractor if isinstance(wanted, str) else matching_attractor
        attractor: Attractor = run(task, (network, wanted), replace(limits, jobs=1))
        return attractor

    return find


def synchronous_attractor(network: Network, given: Endpoint, limits: Limits) -> Attractor | None:
    """The attractor that is given or named, or None for values. A plan needs a synchronous one."""
    if isinstance(given, Attractor):
        cycle = [read_state(network, state, given.name) for state in given.states]
        successors = list(map(dynamics_of(network).step, cycle))
        if successors != cycle[1:] + cycle[:1]:
            raise InputError(f"{given.name} is not a synchronous attractor of this model")
    return attractor_meant(network, given, finder(limits))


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
