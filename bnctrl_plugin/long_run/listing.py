"""The task of `attractors`: choose the search for a question, and report what it finds by names.

Every search is lazy and exact, and runs out only when nothing is left. So the task reports a whole
list only when its search has run out, or for phenotypes has said `Closed`. It reports that there
are more only when it has one more in hand. If time or memory ends the task first, it reports
neither. A phenotype's list of inputs is whole once it is closed, or once it covers all inputs.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..engines.compiled import CompiledNetwork
from ..model.kinds import Update
from ..model.networks.attractor import Attractor, attractor_of
from ..model.networks.completions import Parametrised, parametrised
from ..model.networks.formulas import rule_texts
from ..model.networks.levels import completed
from ..model.networks.network import Network
from ..model.networks.nodes import all_nodes, species_in
from ..model.networks.states import State, named, positions
from ..model.questions.question import Question
from ..runtime.child import Channel
from .asynchronous_attractors import asynchronous_attractors, attractor_after
from .paths import Reach, chains_of
from .phenotypes import Closed, Example, Readout, Sighting, simplified, trap_space_sightings
from .reachable import example_of, fates, reachable_sightings
from .results import Completion, Phenotype
from .subspaces import Space, percolate, states_in
from .synchronous import fixed_points, longer_cycles
from .synchronous_phenotypes import synchronous_sightings
from .trap_spaces import TrapSpaces, minimal_regions
from .uncertain import possible_sightings


class ListedAttractor(NamedTuple):
    """A report of an attractor, with whichever of the other fields the question calls for."""

    attractor: Attractor
    phenotype: Phenotype | None = None
    completion: Completion | None = None
    path: dict[str, Any] | None = None


class AllFixedPoints(NamedTuple):
    """A report that every fixed point has been listed."""


class EndOfList(NamedTuple):
    """A report that the list is proved whole, or else that there are more than its limit."""

    is_whole: bool


def attractors_task(channel: Channel, question: Question, limit: int | None, sizes: bool) -> None:
    """Report up to `limit` attractors or phenotypes. `sizes` asks to count large attractors."""
    if question.show:
        _report_phenotypes(channel, question, limit, sizes)
    else:
        _report_attractors(channel, question, limit, sizes)


def _report_attractors(
    channel: Channel, question: Question, limit: int | None, sizes: bool
) -> None:
    network = question.network
    update = question.update
    compiled = CompiledNetwork(question.conditioned)
    found: Iterator[Example]
    if question.start:
        reach = Reach(compiled, positions(network, question.first_values), chains_of(network))
        reached = fates(reach, update, range(compiled.size))
        found = (example_of(compiled, fate, update, sizes) for fate in reached)
    else:
        found = _every_attractor(channel, compiled, update, sizes)
    for example in islice(found, limit):
        channel.report(_listed(network, Parametrised(network), example))
    one_more = next(found, None)
    channel.report(EndOfList(is_whole=one_more is None))


def _every_attractor(
    channel: Channel, compiled: CompiledNetwork, update: Update, sizes: bool
) -> Iterator[Example]:
    """Each attractor once, and `AllFixedPoints` on the channel as soon as those have been given.

    The fixed points are the same in every mode, and far easier to find than the rest.
    """
    percolated = percolate(compiled, {})  # Every attractor has these values.
    points = []
    for state in fixed_points(compiled, percolated, {}):
        points.append(state)
        yield Example([state], size=0)
    channel.report(AllFixedPoints())

    if update is Update.SYNCHRONOUS:
        for cycle in longer_cycles(compiled, percolated, {}):
            yield Example(cycle, size=0)
        return
    nodes = range(compiled.size)
    spaces = TrapSpaces(compiled)
    spaces.pass_over_fixed_points(points)
    if update is Update.MOST_PERMISSIVE:
        for region in minimal_regions(spaces, nodes):
            yield Example(*states_in(compiled.network, region.space))
    else:
        for sighted in asynchronous_attractors(spaces, nodes):
            yield Example(*attractor_after(compiled, sighted.entry, sizes))


def _report_phenotypes(
    channel: Channel, question: Question, limit: int | None, sizes: bool
) -> None:
    """Report each phenotype when it is first seen, and again as its conditions grow."""
    network = question.network
    read_outs = all_nodes(network, question.show or ())
    model = parametrised(question.conditioned, tables=True)
    events = _sightings(question, model, list(map(network.index, read_outs)), sizes)
    chains = chains_of(network)
    examples: dict[Readout, ListedAttractor] = {}
    conditions: dict[Readout, list[Space]] = {}
    unreported: dict[Readout, None] = {}  # The patterns with conditions that no report has yet.

    def report(pattern: Readout, is_closed: bool) -> None:
        inputs = tuple(
            _within(network, question.inputs, named(network, condition))
            for condition in simplified(conditions[pattern], chains)
        )
        under_all_inputs = inputs == ({},)
        phenotype = Phenotype(dict(zip(read_outs, pattern)), inputs, is_closed or under_all_inputs)
        channel.report(examples[pattern]._replace(phenotype=phenotype))
        unreported.pop(pattern, None)

    for event in events:
        if isinstance(event, Closed):
            if event.pattern is None:
                channel.report(EndOfList(is_whole=True))
            else:
                report(event.pattern, is_closed=True)
            continue
        if event.example is not None:  # The pattern is new.
            if len(examples) == limit:
                channel.report(EndOfList(is_whole=False))
                break
            examples[event.pattern] = _listed(network, model, event.example)
            conditions[event.pattern] = []
        conditions[event.pattern].append(event.inputs)
        # A report simplifies all conditions so far. So one is made only when they have doubled.
        is_power_of_two = len(conditions[event.pattern]).bit_count() == 1
        unreported[event.pattern] = None
        if is_power_of_two:
            report(event.pattern, is_closed=False)
    for pattern in list(unreported):
        report(pattern, is_closed=False)


def _sightings(
    question: Question, model: Parametrised, shown: list[int], sizes: bool
) -> Iterator[Sighting | Closed]:
    """The search for the phenotypes of the nodes `shown` that suits the question."""
    network = question.network
    update = question.update
    inputs = {network.index(name) for name in network.inputs if name not in question.inputs}
    if network.unknown:
        return possible_sightings(model, shown, inputs, update, sizes)
    compiled = CompiledNetwork(model.network)
    if question.start:
        start = positions(network, question.first_values)
        return reachable_sightings(compiled, start, shown, inputs, update, sizes)
    if update is Update.SYNCHRONOUS:
        return synchronous_sightings(compiled, shown, inputs, model)
    return trap_space_sightings(compiled, shown, inputs, update, sizes)


def _listed(network: Network, model: Parametrised, example: Example) -> ListedAttractor:
    """An example by names. Its states are those of `model`, and so end in any parameters."""
    states, size, path = example
    if not network.unknown:
        attractor = attractor_of(network, states, size)
        return ListedAttractor(attractor, path=path.to_json(network) if path else None)
    parameters = dict(zip(model.parameters, states[0][len(network) :]))
    completion = model.completed(parameters)
    attractor = attractor_of(completion, [state[: len(network)] for state in states], size)
    rules = rule_texts(completion, network.unknown)
    return ListedAttractor(attractor, completion=Completion(rules, parameters))


def _within(network: Network, given: State, condition: State) -> State:
    """A condition on inputs, narrowed to any range that the user gave for one of its species."""
    nodes = all_nodes(network, species_in(network, condition))
    ends = {node: given[node] for node in nodes if node in given}
    return completed(network, ends | condition)
