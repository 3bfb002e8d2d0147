"""`attractors`: where can the network end up?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ..engines.compiled import CompiledNetwork
from ..errors import InputError, listing
from ..model.circuit import constant
from ..model.formats import load
from ..model.network import Network, dynamics_of, with_rules
from ..model.numbers import DEFAULT_LIMIT, whole_number
from ..model.result import values_text
from ..model.states import (
    Names,
    Pattern,
    State,
    StateLike,
    named,
    read_nodes,
    read_pattern,
    read_state,
)
from ..model.targets import read_inputs
from ..model.update import ASYNCHRONOUS, MOST_PERMISSIVE, SYNCHRONOUS, read_update
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run
from .asynchronous import asynchronous_attractors, attractor_after
from .names import Attractor, attractor_of, inputs_in, is_attractor_name, unknown_attractor
from .phenotypes import Readout, Sighting, simplified, synchronous_sightings, trap_space_sightings
from .results import Attractors, Phenotype
from .subspaces import Space, propagate, states_in
from .synchronous import attractor_cycles, fixed_points, longer_cycles
from .trap_spaces import TrapSpaces, minimal_regions

Endpoint = StateLike | Attractor

PATTERN_MARK = "attractor:"
_NO_MORE_FIXED_POINTS = "no more fixed points"


def attractors(
    net: object,
    inputs: StateLike | None = None,
    *,
    update: str = SYNCHRONOUS,
    show: Names | None = None,
    limit: int | None = DEFAULT_LIMIT,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Attractors:
    """List the attractors, fixed points first.

    Parameters
    ----------
    inputs
        Values for input nodes; ``"*"`` stands for all other inputs. The rest take both values.
    update
        "synchronous", "asynchronous", or "most-permissive" for the minimal trap spaces.
    show
        Read-out nodes. List their distinct patterns instead, with the inputs for each.
    limit
        How many to compute; None for all. The result says whether there are more.

    Examples
    --------
    >>> found = attractors({"a": "b", "b": "a"})
    >>> [len(x.states) for x in found], found.complete
    ([1, 1, 2], True)
    >>> sorted(attractors({"a": "s & t"}, show="a").phenotypes, key=str)[1].inputs
    ({'s': 1, 't': 1},)
    """
    limits = Limits(time_limit, memory_limit)
    whole_number("limit", 1 if limit is None else limit, 1)
    update = read_update(update, SYNCHRONOUS, ASYNCHRONOUS, MOST_PERMISSIVE)
    network = load(net)
    shown = [] if show is None else read_nodes(network, show, "show")
    if show is not None and not shown:
        raise InputError("show: name at least one node")
    given = read_inputs(network, inputs)
    events: list[Any] = []
    try:
        complete = run(
            _attractors_task,
            (network, given, update, shown, limit),
            limits,
            events.append,
        )
    except Stopped:
        if not any(events):
            raise
        complete = True if True in events else None
    # A later report on an attractor's phenotype replaces the earlier one.
    latest = {x[0].name: x for x in events if isinstance(x, tuple)}.values()
    return Attractors(
        network,
        tuple(x for x, _ in latest),
        complete,
        update,
        tuple(x for _, x in latest if x),
        given,
        _NO_MORE_FIXED_POINTS in events,
    )


def _attractors_task(
    channel: Channel,
    network: Network,
    inputs: State,
    update: str,
    shown: list[int],
    limit: int | None,
) -> bool | None:
    """Reports each attractor with its phenotype, if any, and returns whether those were all."""
    compiled = CompiledNetwork(
        with_rules(network, {**network.rules, **{x: constant(inputs[x]) for x in inputs}})
    )
    if shown:
        return _report_phenotypes(channel, network, compiled, update, shown, limit)
    found = _attractor_states(channel, compiled, update)
    for states, size in islice(found, limit):
        channel.report((attractor_of(network, states, size), None))
    return next(found, None) is None


def _attractor_states(
    channel: Channel, compiled: CompiledNetwork, update: str
) -> Iterator[tuple[list[bytes], int]]:
    """The fixed points are the same in every mode, and far easier to find than the rest."""
    settled, nodes = propagate(compiled, {}), range(compiled.size)
    yield from (([state], 0) for state in fixed_points(compiled, settled, {}))
    channel.report(_NO_MORE_FIXED_POINTS)
    found: Iterator[tuple[list[bytes], int]]
    if update == SYNCHRONOUS:
        found = ((cycle, 0) for cycle in longer_cycles(compiled, settled, {}))
    elif update == MOST_PERMISSIVE:
        regions = minimal_regions(TrapSpaces(compiled), nodes)
        found = (states_in(compiled.size, x.space) for x in regions)
    else:
        seeds = asynchronous_attractors(TrapSpaces(compiled), nodes)
        found = (attractor_after(compiled, seed, {}) for *_, seed in seeds)
    yield from (x for x in found if len(x[0]) > 1)


def _report_phenotypes(
    channel: Channel,
    network: Network,
    compiled: CompiledNetwork,
    update: str,
    shown: list[int],
    limit: int | None,
) -> bool | None:
    inputs = set(map(network.index, compiled.network.inputs))
    sightings = (
        synchronous_sightings(compiled, shown, inputs)
        if update == SYNCHRONOUS
        else trap_space_sightings(compiled, shown, inputs, update)
    )
    examples: dict[Readout, Attractor] = {}
    conditions: dict[Readout, list[Space]] = {}
    complete = None

    def report(pattern: Readout, is_closed: bool) -> None:
        found = tuple(named(network, x) for x in simplified(conditions[pattern]))
        values = dict(zip((network.nodes[x] for x in shown), pattern))
        channel.report((examples[pattern], Phenotype(values, found, is_closed or found == ({},))))

    for event in sightings:
        if isinstance(event, Sighting):
            if event.example and len(examples) == limit:
                complete = False
            elif event.example:
                examples[event.pattern] = attractor_of(network, *event.example)
            if event.pattern not in examples:
                break
            (known := conditions.setdefault(event.pattern, [])).append(event.inputs)
            if len(known).bit_count() == 1:
                report(event.pattern, False)
        elif event.pattern is None:
            channel.report(complete := True)
        else:
            report(event.pattern, True)
    return complete


def find_attractor(channel: Channel, network: Network, name: str) -> Attractor:
    for cycle in attractor_cycles(CompiledNetwork(network), inputs_in(network, name), {}):
        if (attractor := attractor_of(network, cycle)).name == name:
            return attractor
    raise unknown_attractor(name)


def matching_attractor(channel: Channel, network: Network, pattern: Pattern) -> Attractor:
    """The one synchronous attractor in all of whose states these values hold."""
    found = [
        attractor_of(network, x)
        for x in islice(attractor_cycles(CompiledNetwork(network), {}, pattern), 2)
    ]
    if len(found) == 1:
        return found[0]
    text = values_text(network, named(network, pattern), 12)
    if not found:
        raise InputError(f"no attractor keeps {text}; `attractors --show` lists the patterns")
    first, second = (x.constant for x in found)
    differing = sorted(
        (x for x in network.nodes if first.get(x) != second.get(x)),
        key=lambda x: x not in network.inputs,
    )
    hint = f"add a value for {listing(differing, 5)}, or give" if differing else "give"
    raise InputError(
        f"several attractors keep {text}, such as {found[0].name} and {found[1].name}; "
        f"{hint} a name"
    )


def resolve(network: Network, given: Endpoint, limits: Limits) -> Endpoint:
    """The attractor that a name or ``attractor:`` and a pattern stand for, or else `given`."""
    if isinstance(given, str) and is_attractor_name(given.strip()):
        given = run(find_attractor, (network, given.strip()), replace(limits, jobs=1))
    elif isinstance(given, str) and given.strip().startswith(PATTERN_MARK):
        pattern = read_pattern(network, given.strip().removeprefix(PATTERN_MARK), "the attractor")
        given = run(matching_attractor, (network, pattern), replace(limits, jobs=1))
    elif isinstance(given, Attractor):
        cycle = [read_state(network, state, given.name) for state in given.states]
        if list(map(dynamics_of(network).step, cycle)) != cycle[1:] + cycle[:1]:
            raise InputError(f"{given.name} is not a synchronous attractor of this model")
    return given
