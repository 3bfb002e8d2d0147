"""Reasoning about subspaces, one rule at a time and without a solver.

A *subspace* is the set of states in which some nodes have given values. Those nodes are *fixed*,
and the others are *open*. A fixed value is *supported* if the node's rule is constant on the
subspace, at that value. A *trap space* is a subspace whose values are all supported, apart from
those of held nodes, which never change. No update leaves a trap space, in any update mode.

Two facts are used throughout the folder. A rule that is constant on a subspace is constant on every
smaller one. Hence two trap spaces that share a state intersect in a trap space.

References
----------
Klarner, Bockmayr and Siebert (2015). Computing maximal and minimal trap spaces of Boolean networks.
doi:10.1007/s11047-015-9520-7
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable
from itertools import product
from math import prod
from typing import Any, cast

from ..engines.compiled import CompiledNetwork
from ..model.networks.network import Network
from ..model.networks.nodes import nodes_of
from ..model.networks.states import Pattern

# A subspace, as the value of each fixed node. One that fixes all nodes is a state.
Space = dict[int, int]

# All states of an attractor are listed if there are at most this many. The name of a larger one
# comes from the few that are shown, so another number would change names.
LISTED_STATES = 256


def percolate(compiled: CompiledNetwork, holds: Pattern) -> Space:
    """The holds and all values that follow from them, in the order in which they follow.

    This is percolation. A value follows if the node's rule is constant on the
    earlier values. The node then takes it at its next update, and keeps it. So the result is a trap
    space of the held network that contains all its attractors, in every update mode.

    `holds` may also be a trap space. The result then contains all attractors inside that.
    """
    space = dict(holds)
    pending = deque(compiled.constants)
    for node in holds:
        pending += compiled.readers[node]
    while pending:
        node = pending.popleft()
        if node in space:
            continue
        value = compiled.value_on(node, space)
        if value is not None:
            space[node] = value
            pending += compiled.readers[node]
    return space


def supported(compiled: CompiledNetwork, space: Pattern, holds: Collection[int] = ()) -> Space:
    """The smallest trap space that contains a subspace. The nodes `holds` need no support.

    A value without support has none in any larger subspace either, so no trap space around `space`
    can keep it. Such values are dropped until all that are left have support.
    """
    kept = dict(space)
    pending = list(space)
    while pending:
        node = pending.pop()
        if node in kept and node not in holds and compiled.value_on(node, kept) != kept[node]:
            del kept[node]
            pending += compiled.readers[node]
    return kept


def reason(
    compiled: CompiledNetwork, node: int, space: Pattern, rank: Callable[[int], object]
) -> Space:
    """Values of `space` that are enough to make a node's rule constant, with none to spare.

    The rule must be constant on `space`, and the result is then a prime implicant of its value.
    `rank` only chooses among those: a node of low rank is the first that the result does without.
    """
    needed = {source: space[source] for source in compiled.reads[node] if source in space}
    for source in sorted(needed, key=cast(Any, rank)):
        value = needed.pop(source)
        if compiled.value_on(node, needed) is None:
            needed[source] = value
    return needed


def widened(
    compiled: CompiledNetwork, space: Pattern, kept: Iterable[int], holds: Pattern
) -> Space:
    """A trap space around the trap space `space` that fixes the nodes `kept`, and few others.

    Each value in the result brings a reason for itself, and so is supported. Only a node of `holds`
    may go without, so the result is a trap space of the network with those holds.
    """
    needed = {node: space[node] for node in kept}

    def rank(source: int) -> tuple[bool, bool, int]:
        # The reasons that add least are values that are there already, and those with short rules.
        return source in needed, source not in holds, -len(compiled.reads[source])

    pending = deque(needed)
    while pending:
        node = pending.popleft()
        if node in holds and compiled.value_on(node, needed) != space[node]:
            continue
        for source, value in reason(compiled, node, space, rank).items():
            if source not in needed:
                needed[source] = value
                pending.append(source)
    return needed


def moving_part(
    compiled: CompiledNetwork, space: Pattern, watched: Iterable[int]
) -> tuple[set[int], set[int]]:
    """The nodes that matter to `watched` inside a trap space: the moving ones, and their border.

    The *moving* nodes are the open nodes that are watched, or that affect a watched one once the
    fixed values are put into the rules. The *border* has the fixed nodes that are watched, or that
    a moving node reads. Wherever the border keeps its values, the moving nodes depend only on each
    other, and so behave as a network of their own.
    """
    moving = {node for node in watched if node not in space}
    border = {node for node in watched if node in space}
    pending = list(moving)
    while pending:
        node = pending.pop()
        border.update(source for source in compiled.reads[node] if source in space)
        _, still_read = compiled.restricted(node, space)
        for source in still_read:
            if source not in moving:
                moving.add(source)
                pending.append(source)
    return moving, border


def states_in(network: Network, space: Pattern) -> tuple[list[bytes], int]:
    """States that show a subspace, and the number of all its states that stand for levels.

    Up to `LISTED_STATES`, all of those are given. Otherwise the lowest and the highest are, which
    between them show each open node at both values. The subspace must give each species a range of
    levels, as every trap space does.
    """
    open_chains = []  # The open nodes of each species that has some, from the lowest up.
    for species in network.species:
        nodes = map(network.index, nodes_of(network, species))
        if chain := [node for node in nodes if node not in space]:
            open_chains.append(chain)

    def state_with(rises: Iterable[int]) -> bytes:
        """The state in which each species lies so many levels above its lowest in the subspace."""
        on = {node for chain, rise in zip(open_chains, rises) for node in chain[:rise]}
        return bytes(space.get(node, int(node in on)) for node in range(len(network)))

    possible_rises = [range(len(chain) + 1) for chain in open_chains]
    size = prod(map(len, possible_rises))
    if size <= LISTED_STATES:
        return [state_with(rises) for rises in product(*possible_rises)], size
    lowest = state_with([0] * len(open_chains))
    highest = state_with(map(len, open_chains))
    return [lowest, highest], size
