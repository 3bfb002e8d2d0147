"""All asynchronous attractors, and the states and oscillating nodes of each.

An asynchronous attractor is a set of states that no move of a single node leaves, and in which each
state reaches every other. Every minimal trap space contains one, but it may contain several, their
nodes need not all oscillate, and further attractors may lie outside all minimal trap spaces. The
literature calls those motif-avoidant. None of the three is assumed away here.

The method follows Trinh et al. (2022). `asynchronous_attractors` searches each minimal trap space,
and then all the states outside them, so its list is complete. Each search has up to three stages:

1. `Seeds` gives a few states, among which each attractor has one. If there are none, there is no
   attractor. If there is one where an attractor must be, it lies in the only attractor.
2. In that case, random walks from the seed stay in the attractor. A node that changes on one of
   them is proved to oscillate. If all nodes of interest change, the attractor is known.
3. Otherwise BDDs find the attractors exactly, among the states that the seeds reach, or among all
   states if the seeds were too many.

So a walk is only ever used as a path. If walks do not see a node change, that proves nothing, and
stage 3 decides. A node is called constant only if a trap space fixes it, or if all states of the
attractor are at hand, as a list or as a BDD.

References
----------
Trinh, Hiraishi and Benhamou (2022). Computing attractors of large-scale asynchronous Boolean
networks using minimal trap spaces. doi:10.1145/3535508.3545520
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import inf
from typing import NamedTuple

from ..engines.bdd import Bdd, diagrams
from ..engines.compiled import CompiledNetwork
from ..errors import TooHard
from ..model.networks.states import Pattern
from .asynchronous import AsynchronousGraph
from .seeds import Seeds
from .subspaces import LISTED_STATES, Space, percolate, supported
from .trap_spaces import TrapSpaces, minimal_regions
from .walks import Walks, first_of

# These numbers trade time in one stage against time in the next. No answer's truth depends on them.
# Each turn lists seeds at an effort. If they are too many, the whole graph gets so many BDD nodes.
_TURNS = ((2, 2_000_000), (100, inf))
# The walks that look for changes in an attractor.
_WALKS = 512
# They give up after this many sweeps in a row without a new change.
_IDLE_SWEEPS = 120
# They keep the same nodes paused for this many sweeps.
_EPOCH = 12
# The sweeps that take a state near an attractor, where its smallest trap space is small.
_APPROACH = 30


class Sighted(NamedTuple):
    """An attractor, or several that the watched nodes cannot tell apart.

    Attributes
    ----------
    constants
        Values that never change in it. A watched node is among them unless it oscillates.
    space
        Values that it keeps, among them all inputs that matter. An attractor that looks the same
        to the watched nodes occurs under any values of the other inputs.
    entry
        Values that some state of it has. From any state with these values, every attractor that
        can be reached looks the same to the watched nodes. If all are watched, it is this one.
    """

    constants: Space
    space: Space
    entry: Space


class _Found(NamedTuple):
    """An attractor of some moving nodes: the values that never change, and one of its states."""

    constants: Space
    state: Space


def asynchronous_attractors(spaces: TrapSpaces, watched: Collection[int]) -> Iterator[Sighted]:
    """Every attractor, as far as the watched nodes tell. If all are watched, each comes once.

    Left out are the fixed points that `spaces` passes over. Attractors that keep a pattern which it
    skips may be left out too, and the caller may add such patterns as it goes.

    The search covers only nodes that affect the watched ones. That loses nothing: the attractors of
    a part that reads nothing else are exactly what the whole network's attractors show of it.
    """
    compiled = spaces.compiled
    searched = list(spaces.fixed_points or ())
    for region in minimal_regions(spaces, watched, short_clauses=True):
        searched.append(region.space)
        found = _attractors_in(compiled, region.space, region.moving, watched)
        for constants, state in found:
            # All states of the region reach its only attractor. Of several, a state picks out one.
            entry = region.space | state if len(found) > 1 else dict(region.space)
            yield Sighted(region.space | constants, region.space, entry)
    yield from _attractors_outside(compiled, watched, searched, spaces.skipped)


def _attractors_outside(
    compiled: CompiledNetwork,
    watched: Collection[int],
    searched: Sequence[Pattern],
    skipped: Sequence[Pattern],
) -> Iterator[Sighted]:
    """The attractors that lie in none of the trap spaces `searched`, and keep none of `skipped`."""
    percolated = percolate(compiled, {})  # Every attractor has these values.
    moving = compiled.upstream(watched, range(compiled.size))
    if len(watched) == compiled.size:
        _remove_followers(compiled, moving)
    moving -= percolated.keys()
    followers = set(watched) - moving - percolated.keys()
    for found in _attractors_in(compiled, percolated, moving, watched, searched, skipped):
        entry = percolated | found.state
        constants = percolated | found.constants
        if followers:
            # The search says nothing of them, so the attractor of the whole network must.
            (first, *others), _ = attractor_after(compiled, entry, sizes=False)
            for node in followers:
                if all(state[node] == first[node] for state in others):
                    constants[node] = first[node]
        yield Sighted(constants, constants, entry)


def _remove_followers(compiled: CompiledNetwork, nodes: set[int]) -> None:
    """Remove from `nodes`, in place, those that lie on no feedback loop and affect none.

    While the other nodes stand still, these followers can all come to rest, at values that the
    others determine. So above each attractor of the others lies exactly one of the whole network.
    """
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if node in nodes and nodes.isdisjoint(compiled.readers[node]):
            nodes.remove(node)
            pending += compiled.reads[node]


def _attractors_in(
    compiled: CompiledNetwork,
    space: Pattern,
    moving: set[int],
    watched: Collection[int],
    known: Sequence[Pattern] = (),
    skipped: Sequence[Pattern] = (),
) -> list[_Found]:
    """All attractors of the nodes `moving` in a trap space, by the module's three stages.

    Left out are those inside one of the trap spaces `known`, and those that keep a pattern of
    `skipped`. The constants are exact for the watched nodes, and may lack others.
    """
    if not moving:
        # With no moving node there is just one state. Whatever is known or skipped is a pattern on
        # the moving nodes, and so has that state.
        return [] if known or skipped else [_Found({}, {})]

    def by_bdds(seeds: Sequence[Space] | None, budget: float) -> list[_Found]:
        graph = AsynchronousGraph(compiled, space, moving, budget)
        return _attractors_of_graph(graph, seeds, known, skipped)

    if skipped:
        # A skipped pattern need not be a trap space, so a walk into it could dismiss no seed.
        return by_bdds(None, inf)
    for effort, budget in _TURNS:
        try:
            seeds = Seeds(compiled, space, moving).fewest(known, effort)
        except TooHard:
            with suppress(TooHard), diagrams().session():
                return by_bdds(None, budget)
            continue
        if not seeds:
            return []
        if len(seeds) == 1 and not known:  # There is an attractor, and so the seed lies in it.
            wanted = moving.intersection(watched)
            if changes(compiled, space, moving, seeds[0], wanted) is not None:
                return [_Found({}, seeds[0])]
        return by_bdds(seeds, inf)
    return by_bdds(None, inf)


def _attractors_of_graph(
    graph: AsynchronousGraph,
    seeds: Sequence[Space] | None,
    known: Sequence[Pattern],
    skipped: Sequence[Pattern],
) -> list[_Found]:
    """The attractors that `seeds` reach, or with None all, apart from the known and the skipped."""
    logic = diagrams()
    if seeds is None:
        trap = logic.true
    else:
        trap = graph.spread(logic.any_of(list(map(graph.states, seeds))), forward=True)
    unwanted = logic.any_of(list(map(graph.states, known)))
    for pattern in skipped:
        can_leave = graph.spread(~graph.states(pattern), forward=False)
        unwanted |= ~can_leave
    # No move leaves `unwanted`. So a state that reaches it lies in no wanted attractor, and the
    # states that do not reach it are again a trap set.
    trap &= ~graph.spread(unwanted & trap, forward=False, within=trap)
    return [_Found(graph.constants(found), graph.one_of(found)) for found in graph.attractors(trap)]


def only_attractor(
    compiled: CompiledNetwork, space: Pattern, moving: Collection[int]
) -> Space | None:
    """A state of the only attractor of the nodes `moving` in a trap space, if seeds prove it so.

    None proves nothing: there may still be just one attractor.
    """
    try:
        seeds = Seeds(compiled, space, moving).fewest(known=(), effort=1)
    except TooHard:
        return None
    return seeds[0] if len(seeds) == 1 else None


def changes(
    compiled: CompiledNetwork,
    space: Pattern,
    moving: Collection[int],
    state: Space,
    wanted: Collection[int],
) -> list[Space] | None:
    """States that `state` reaches, such that each node of `wanted` has changed in one of them.

    If `state` lies in an attractor, they prove that all those nodes oscillate in it. The result is
    None if random walks find no such states, which proves nothing.
    """
    walks = Walks.at_random(compiled, moving, {**space, **state}, _WALKS)
    witnesses: list[Space] = []
    unchanged = set(wanted)
    paused = dict.fromkeys(moving, 0)  # For each node, the walks in which it waits.
    idle_sweeps = 0
    while unchanged:
        idle_sweeps += 1
        if idle_sweeps > _IDLE_SWEEPS:
            return None
        can_move = walks.sweep_apart(paused.__getitem__)
        if not can_move:
            return None
        if idle_sweeps % _EPOCH == 0:
            # Half of the walks pause a quarter of their nodes for a while. A short pulse then lasts
            # long enough to pass down a long chain.
            pausing = walks.some()
            for node in moving:
                paused[node] = pausing & walks.some(halvings=2)
        for node in sorted(unchanged):
            if node not in unchanged:  # An earlier witness of this sweep has served it too.
                continue
            if differing := walks.changed(node, state[node]):
                witness = walks.state(first_of(differing), moving)
                witnesses.append(witness)
                unchanged = {other for other in unchanged if witness[other] == state[other]}
                idle_sweeps = 0
        walks.history.clear()
    return witnesses


def attractor_after(
    compiled: CompiledNetwork, values: Pattern, sizes: bool = True
) -> tuple[list[bytes], int | None]:
    """An attractor of the whole network that is reached from `values`, with 0 for other nodes.

    Returns states of it, and its size. Up to `LISTED_STATES`, those are all its states. Otherwise
    they show each oscillating node at both values, so a node is constant in the attractor exactly
    when it is in them. The size of such a large one may be None, unless `sizes` is true.
    """
    nodes = range(compiled.size)
    walks = Walks.at_random(compiled, nodes, {node: values.get(node, 0) for node in nodes}, 1)
    walks.wander(_APPROACH)
    end = walks.state(0, nodes)
    # The walk need not have reached an attractor. But its end reaches the percolated trap space by
    # moves of the newly fixed nodes alone, and so with the same values of the others.
    space = percolate(compiled, supported(compiled, end))
    shown, size = _attractor_from(compiled, space, end, sizes)
    states = (space | state for state in shown)
    return sorted(bytes(state[node] for node in nodes) for state in states), size


def _attractor_from(
    compiled: CompiledNetwork, space: Space, start: Space, sizes: bool
) -> tuple[list[Space], int | None]:
    """As `attractor_after`, for the open nodes of a trap space and their values in `start`."""
    moving = compiled.others(space)
    seed = only_attractor(compiled, space, moving) if moving else None
    if seed is None:
        graph = AsynchronousGraph(compiled, space, moving, inf)
        reached = graph.spread(graph.states({node: start[node] for node in moving}), forward=True)
        return _shown(graph, graph.attractor_in(reached), moving)

    # The start reaches the only attractor, whose states are just those that the seed reaches.
    if states := _few_states(compiled, space, seed):
        return states, len(states)
    if not sizes:
        witnesses = changes(compiled, space, moving, seed, moving)
        if witnesses is not None:
            return [seed, *witnesses], None
    graph = AsynchronousGraph(compiled, space, moving, inf)
    return _shown(graph, graph.spread(graph.states(seed), forward=True), moving)


def _few_states(compiled: CompiledNetwork, space: Space, seed: Space) -> list[Space] | None:
    """All states that `seed` reaches, by breadth-first search. None if over `LISTED_STATES`."""
    found = [seed]
    seen = {tuple(seed.values())}
    for state in found:  # The list grows while it is read, and so serves as the queue.
        whole = space | state
        for node, value in state.items():
            if compiled.value_on(node, whole) == value:
                continue
            after = state | {node: 1 - value}
            key = tuple(after.values())
            if key not in seen:
                seen.add(key)
                found.append(after)
        if len(found) > LISTED_STATES:
            return None
    return found


def _shown(
    graph: AsynchronousGraph, attractor: Bdd, moving: Collection[int]
) -> tuple[list[Space], int]:
    """All states of a small attractor, or enough to show every value of a large one; and its size.

    The name of a large attractor depends on this choice of its states, so it must not change.
    """
    size = graph.count(attractor)
    shown: list[Space] = []
    if size <= LISTED_STATES:
        rest = attractor
        while rest.satisfiable():
            state = graph.one_of(rest)
            shown.append(state)
            rest &= ~graph.states(state)
        return shown, size
    for node, value in product(moving, (0, 1)):
        if any(state[node] == value for state in shown):
            continue
        with_value = attractor & graph.states({node: value})
        if with_value.satisfiable():
            shown.append(graph.one_of(with_value))
    return shown, size
