"""The phenotypes that some completion of the unknown rules has.

The completions are encoded by parameters: inputs whose values choose the rules. An attractor of
that one network is an attractor of the completion that its parameters spell. So the searches need
only keep the parameters at values that are a completion, and leave them out of the conditions.
Once a pattern is sighted under some inputs, it is passed over for all completions, of which there
may be millions. The events are those of `phenotypes`.

- Synchronous updates use `synchronous_sightings` as it is.
- Most permissive updates first list the patterns in which no read-out oscillates (`_steady`), and
  then all minimal trap spaces that those do not account for.
- Asynchronous updates list the steady patterns too, as they come quickly. Then BDDs find all
  patterns, for all completions at once (`_asynchronous`).

The parameters of a very wide unknown rule cover only some of its completions. If such a rule can
still affect a read-out after percolation, every sighting stays true, but no list is closed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import inf
from typing import NamedTuple

from ..advice import option
from ..engines.bdd import Bdd, diagrams
from ..engines.compiled import CompiledNetwork
from ..engines.completions import extended
from ..errors import listing, notify
from ..model.kinds import Update
from ..model.networks.completions import WIDEST_TABLE, Parametrised
from ..model.networks.states import named
from .asynchronous import AsynchronousGraph
from .asynchronous_attractors import attractor_after
from .phenotypes import MOST_CONDITIONS, Closed, Example, Readout, Sighting
from .subspaces import Space, moving_part, percolate, states_in, widened
from .synchronous_phenotypes import synchronous_sightings
from .trap_spaces import TrapSpaces, minimal_regions


class _Occurrence(NamedTuple):
    """In some completion, `pattern` occurs under the inputs `condition`.

    The values `entry` lead to an attractor that shows it, though perhaps under other inputs.
    """

    pattern: Readout
    condition: Space
    entry: Space


def possible_sightings(
    model: Parametrised, shown: Sequence[int], inputs: set[int], update: Update, sizes: bool
) -> Iterator[Sighting | Closed]:
    """The phenotypes of the nodes `shown` in any completion. `inputs` take both values.

    Each state of an example has the values of its completion's parameters after those of the nodes.
    A steady pattern rests on one trap space, so even a sample of a wide rule misses none.
    """
    compiled = CompiledNetwork(model.network)
    moving, _ = moving_part(compiled, percolate(compiled, {}), shown)
    too_wide = [name for name in sorted(model.sampled) if model.network.index(name) in moving]
    if update is Update.SYNCHRONOUS:
        events = synchronous_sightings(compiled, shown, inputs, model)
    else:
        events = _trap_space_sightings(compiled, model, shown, inputs, update, sizes)
    if not too_wide:
        return events
    notify(
        f"{listing(too_wide)}: an unknown rule with over {WIDEST_TABLE} regulators, of which only "
        f"some completions are tried; {option('show')} may miss patterns that oscillate"
    )
    return (event for event in events if not isinstance(event, Closed))


def _trap_space_sightings(
    compiled: CompiledNetwork,
    model: Parametrised,
    shown: Sequence[int],
    inputs: set[int],
    update: Update,
    sizes: bool,
) -> Iterator[Sighting | Closed]:
    """The sightings under most permissive or asynchronous updates."""
    spaces = TrapSpaces(compiled)
    spaces.choose_completion(model)
    if update is Update.ASYNCHRONOUS:
        remaining = _asynchronous(compiled, model, shown, inputs)
    else:
        remaining = _most_permissive(spaces, shown, inputs)

    seen: dict[Readout, list[Space]] = {}
    # The searches stop listing a pattern's conditions at `MOST_CONDITIONS`, though some of those
    # may be redundant and not be in `seen`. So their own counts decide whether a list is whole.
    counts = Counter[Readout]()
    for pattern, condition, entry in chain(_steady(spaces, shown, inputs), remaining):
        if None not in pattern or update is Update.ASYNCHRONOUS:
            counts[pattern] += 1
        known = seen.setdefault(pattern, [])
        is_covered = any(wider.items() <= condition.items() for wider in known)
        if len(known) < MOST_CONDITIONS and not is_covered:
            example = None if known else _example(compiled, model, entry, update, sizes)
            known.append(condition)
            yield Sighting(pattern, condition, example)
    yield Closed(None)
    for pattern, known in seen.items():
        if len(known) < MOST_CONDITIONS and counts[pattern] < MOST_CONDITIONS:
            yield Closed(pattern)


def _example(
    compiled: CompiledNetwork, model: Parametrised, entry: Space, update: Update, sizes: bool
) -> Example:
    """An attractor that the values `entry` lead to, in a completion that agrees with them."""
    completion = extended(model, named(model.network, entry))
    entry = entry | {model.network.index(name): value for name, value in completion.items()}
    if update is Update.ASYNCHRONOUS:
        return Example(*attractor_after(compiled, entry, sizes))
    return Example(*states_in(model.network, TrapSpaces(compiled).minimal(entry)))


def _steady(spaces: TrapSpaces, shown: Sequence[int], inputs: set[int]) -> Iterator[_Occurrence]:
    """The patterns of the trap spaces that fix all read-outs. Each is skipped in `spaces`.

    Such a trap space contains an attractor of every update mode, which then has its pattern. The
    few of its values that support the read-outs are a trap space too, under all inputs that agree.
    """
    formula = spaces.formula
    is_steady = formula.all_of([formula.any_of(spaces.fixed[node]) for node in shown])
    counts = Counter[Readout]()
    while (space := spaces.find([is_steady, spaces.not_skipped])) is not None:
        pattern = tuple(space[node] for node in shown)
        support = widened(spaces.compiled, space, shown, {})
        condition = {node: support[node] for node in inputs & support.keys()}
        yield _Occurrence(pattern, condition, space)
        counts[pattern] += 1
        values = {node: space[node] for node in shown}
        if counts[pattern] < MOST_CONDITIONS:
            spaces.skip(values | condition)
        else:
            spaces.skip(values)


def _most_permissive(
    spaces: TrapSpaces, shown: Sequence[int], inputs: set[int]
) -> Iterator[_Occurrence]:
    """The patterns of all minimal trap spaces that `spaces` does not skip."""
    for region in minimal_regions(spaces, shown):
        condition = {node: region.space[node] for node in inputs & region.space.keys()}
        yield _Occurrence(tuple(map(region.minimal.get, shown)), condition, region.minimal)


def _asynchronous(
    compiled: CompiledNetwork, model: Parametrised, shown: Sequence[int], inputs: set[int]
) -> Iterator[_Occurrence]:
    """The patterns of all asynchronous attractors, by splitting on one read-out after another.

    Take a set of states that no move leaves. Three parts of it are again such sets: the states from
    which a node stays 0, those from which it stays 1, and those that reach neither. An attractor
    lies in the first or second if the node is constant in it, and otherwise in the third. So after
    all read-outs, each part that is not empty has attractors with just its pattern, under each
    value that the inputs have in it. And every attractor lies in one of the parts.
    """
    percolated = percolate(compiled, {})
    moving, _ = moving_part(compiled, percolated, shown)
    graph = AsynchronousGraph(compiled, percolated, moving, inf)
    open_inputs = inputs & moving

    def never_reaching(states: Bdd, trap: Bdd) -> Bdd:
        return trap & ~graph.spread(states, forward=False, within=trap)

    def split(trap: Bdd, pattern: Readout) -> Iterator[_Occurrence]:
        """All attractors in the non-empty set `trap` show `pattern` on the first read-outs."""
        if len(pattern) == len(shown):
            entry = percolated | graph.one_of(trap)
            for condition in islice(graph.patterns(trap, open_inputs), MOST_CONDITIONS):
                yield _Occurrence(pattern, condition, entry)
            return
        node = shown[len(pattern)]
        stays_off = never_reaching(trap & ~graph.states({node: 0}), trap)
        stays_on = never_reaching(trap & ~graph.states({node: 1}), trap)
        oscillates = never_reaching(diagrams().any_of([stays_off, stays_on]), trap)
        for value, part in ((0, stays_off), (1, stays_on), (None, oscillates)):
            if part.satisfiable():
                yield from split(part, (*pattern, value))

    yield from split(graph.completions(model), ())
