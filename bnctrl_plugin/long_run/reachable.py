"""The attractors and the phenotypes that a given start reaches, each with a path.

Under synchronous updates, `Reach.cycles` lists the runs from the start directly. Under the other
modes, all that the start reaches lies in its smallest trap space. So the attractors in that trap
space are listed, and `Reach` decides exactly for each whether there is a path to it. An attractor
is thus listed only with a path, and left out only if it is proved to have none.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..model.kinds import Update
from ..model.networks.network import with_rules
from ..model.networks.states import Pattern
from ..model.rules.circuit import constant
from .asynchronous_attractors import asynchronous_attractors, attractor_after
from .paths import Path, Reach, chains_of
from .phenotypes import Closed, Example, Readout, Sighting, readout_of
from .subspaces import Space, states_in
from .trap_spaces import TrapSpaces, minimal_regions

# Up to this many open inputs, each combination of their values gets a search of its own, which
# makes the conditions complete. Each further input would double the time.
_SPLIT_INPUTS = 6


class Commitment(NamedTuple):
    """A pattern of the watched nodes, and a path from the start that commits to it.

    Attributes
    ----------
    pattern
        As in `phenotypes`.
    path
        Synchronous: it ends at the first state of `cycle`. Asynchronous: all attractors that its
        end reaches show the pattern. Most permissive: the values that it leaves unchanged are the
        smallest trap space around its start. That meets `space`, so a minimal trap space lies in
        both, and in this mode a state reaches every one inside its smallest trap space.
    cycle
        Under synchronous updates, the attractor.
    space
        Under most permissive updates, values with which every attractor shows the pattern.
    """

    pattern: Readout
    path: Path
    cycle: Sequence[bytes] = ()
    space: Space | None = None


def fates(reach: Reach, update: Update, watched: Sequence[int]) -> Iterator[Commitment]:
    """A fate for every pattern that the start reaches. A pattern may come more than once.

    If all nodes are watched, there is exactly one fate for each attractor that it reaches.
    """
    if update is Update.SYNCHRONOUS:
        for before, cycle in reach.cycles(watched):
            first = before[0] if before else cycle[0]
            run = Path(dict(enumerate(first)), steps=len(before))
            yield Commitment(readout_of(cycle, watched), run, cycle)
        return
    spaces = TrapSpaces(_confined(reach.compiled, reach.space))
    if update is Update.MOST_PERMISSIVE:
        for region in minimal_regions(spaces, watched):
            path = reach.most_permissive(region.space)
            if path is not None:
                yield Commitment(tuple(map(region.minimal.get, watched)), path, space=region.space)
        return
    for sighted in asynchronous_attractors(spaces, watched):
        # An attractor has a state with the values `entry`, so no path there means none to it.
        path = reach.asynchronous(sighted.entry)
        if path is not None:
            yield Commitment(tuple(map(sighted.constants.get, watched)), path)


def _confined(compiled: CompiledNetwork, space: Pattern) -> CompiledNetwork:
    """The network with constant rules for a trap space's nodes. It has the attractors in that."""
    network = compiled.network
    constants = {network.nodes[node]: constant(value) for node, value in space.items()}
    return CompiledNetwork(with_rules(network, {**network.rules, **constants}), compiled.shapes)


def example_of(compiled: CompiledNetwork, fate: Commitment, update: Update, sizes: bool) -> Example:
    """An attractor of the whole network that has this fate, and a path to it.

    An asynchronous path ends in the attractor if all its states are listed. Of a larger attractor
    it reaches the constant values, and `attractor_after` is the proof that it can be reached.
    """
    path = fate.path
    if update is Update.SYNCHRONOUS:
        return Example(list(fate.cycle), 0, path)
    if update is Update.MOST_PERMISSIVE:
        # The nodes that never move are the smallest trap space of the path's start. Every minimal
        # trap space inside that is reached, and those that also lie in the fate's have its pattern.
        unmoved = {node: path.start[node] for node in path.start.keys() - set(path.moves)}
        space = unmoved | (fate.space or {})
        if len(space) < compiled.size:
            space = TrapSpaces(compiled).minimal(space)
        return Example(*states_in(compiled.network, space), path)

    # The fate's path has moved only the nodes that affect the watched ones. The rest must follow.
    states, size = attractor_after(compiled, path.end(), sizes)
    if size == len(states):
        goal = dict(enumerate(states[0]))
    else:
        readout = readout_of(states, range(compiled.size))
        goal = {node: value for node, value in enumerate(readout) if value is not None}
    rest = Reach(compiled, path.end(), ()).asynchronous(goal)
    assert rest is not None, "attractor_after gives an attractor that the state reaches"
    return Example(states, size, Path(path.start, [*path.moves, *rest.moves]))


def reachable_sightings(
    compiled: CompiledNetwork,
    start: Pattern,
    shown: Sequence[int],
    inputs: Collection[int],
    update: Update,
    sizes: bool,
) -> Iterator[Sighting | Closed]:
    """The phenotypes of the nodes `shown` that `start` reaches. The patterns are always complete.

    A condition has the values, at the start of one path, of all open inputs that affect the
    read-outs. With few such inputs all their values are tried, and so the conditions are complete.
    With more, one search covers them all, and no pattern's conditions are closed.
    """
    chains = chains_of(compiled.network)
    upstream = compiled.upstream(shown, range(compiled.size))
    open_inputs = sorted(upstream.intersection(inputs) - start.keys())
    tries_all_inputs = len(open_inputs) <= _SPLIT_INPUTS
    starts = _with_each_input(start, open_inputs, chains) if tries_all_inputs else [dict(start)]
    seen: set[Readout] = set()
    for narrower_start in starts:
        for fate in fates(Reach(compiled, narrower_start, chains), update, shown):
            example = None
            if fate.pattern not in seen:
                seen.add(fate.pattern)
                example = example_of(compiled, fate, update, sizes)
            condition = {node: fate.path.start[node] for node in open_inputs}
            yield Sighting(fate.pattern, condition, example)
    yield Closed(None)
    if tries_all_inputs:
        yield from map(Closed, seen)


def _with_each_input(
    start: Pattern, inputs: Sequence[int], chains: Sequence[Sequence[int]]
) -> list[Space]:
    """The start with each combination of values for `inputs` that leaves all species a level."""
    neighbours = [pair for chain in chains for pair in pairwise(chain)]
    starts = []
    for values in product((0, 1), repeat=len(inputs)):
        narrower = {**start, **dict(zip(inputs, values))}
        has_gap = any(
            narrower.get(lower) == 0 and narrower.get(higher) == 1 for lower, higher in neighbours
        )
        if not has_gap:
            starts.append(narrower)
    return starts
