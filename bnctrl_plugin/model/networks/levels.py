"""From the values of nodes to the levels of species, and back.

Node k of a species, counted from 1, means "at least k". So a 1 there is a lower bound on the level
and a 0 an upper bound, and values that leave some nodes open stand for a range of levels. For a
species with three nodes, where - is open, 110 is level 2, 1-0 is 1..2, and --0 is 0..2.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .nodes import Nodes, graded, nodes_of, species_in

State = dict[str, int]


class Range(NamedTuple):
    """The levels from `low` to `high`, both included."""

    low: int
    high: int

    @property
    def is_single(self) -> bool:
        return self.low == self.high

    def __repr__(self) -> str:
        return repr(tuple(self))

    def __str__(self) -> str:
        return str(self.low) if self.is_single else f"{self.low}..{self.high}"


def range_of(nodes: Sequence[str], values: Mapping[str, int]) -> Range:
    """The levels that values allow a species with these nodes. Nothing above a 0 counts."""
    bits = [values.get(node) for node in nodes]
    high = bits.index(0) if 0 in bits else len(bits)
    reached = [level for level, bit in enumerate(bits[:high], 1) if bit == 1]
    low = max(reached, default=0)
    return Range(low, high)


def node_values(nodes: Sequence[str], levels: Range) -> State:
    """The values that all states within a range share."""
    ones = dict.fromkeys(nodes[: levels.low], 1)
    return ones | dict.fromkeys(nodes[levels.high :], 0)


def is_range(nodes: Sequence[str], values: Mapping[str, int]) -> bool:
    """Whether the values of these nodes are just those of a range."""
    given = {node: values[node] for node in nodes if node in values}
    return given == node_values(nodes, range_of(nodes, values))


def ranges_of(network: Nodes, values: Mapping[str, int]) -> dict[str, Range]:
    """The range of each species of which some node has a value."""
    return {
        species: _range_in_mutant(network, nodes_of(network, species), values)
        for species in species_in(network, values)
    }


def _range_in_mutant(network: Nodes, nodes: Sequence[str], values: Mapping[str, int]) -> Range:
    """The range of these values without the levels that a mutation rules out.

    The range stays whole if that would leave none, or if answers are about the encoding.
    """
    given = range_of(nodes, values)
    possible = range_of(nodes, network.mutations)
    both = Range(max(given.low, possible.low), min(given.high, possible.high))
    if network.encoding or both.low > both.high:
        return given
    return both


def levels_of(network: Nodes, values: Mapping[str, int]) -> dict[str, int | Range]:
    """Values by species, as every verb accepts them: a level, or else a range."""
    if not graded(network):
        return dict(values)
    return {
        species: levels.low if levels.is_single else levels
        for species, levels in ranges_of(network, values).items()
    }


def completed(network: Nodes, values: Mapping[str, int]) -> State:
    """The values with those that they imply: ones below a 1, and zeros above a 0."""
    if not graded(network):
        return dict(values)
    implied: State = {}
    for species in species_in(network, values):
        nodes = nodes_of(network, species)
        implied.update(node_values(nodes, range_of(nodes, values)))
    return implied


def state_of(network: Nodes, values: Mapping[str, int]) -> State:
    """The state of the mutant that any values stand for. A node without one is taken as 0."""
    state = {name: network.mutations.get(name, values.get(name, 0)) for name in network.nodes}
    return state | completed(network, state)


def without_implied_zeros(network: Nodes, values: Mapping[str, int]) -> State:
    """The fewest nodes to hold for these levels: all nodes above a held 0 fall by themselves."""
    implied: set[str] = set()
    for nodes in graded(network).values():
        lowest_zero = range_of(nodes, values).high  # As an index into `nodes`.
        implied.update(nodes[lowest_zero + 1 :])
    return {name: value for name, value in values.items() if name not in implied}


def stands_for_levels(network: Nodes, values: Mapping[str, int]) -> bool:
    """Whether the values give each graded species a level, a range or nothing."""
    return all(is_range(nodes, values) for nodes in graded(network).values())


def level_text(species: str, levels: Range, top: int) -> str:
    """A range as the command line reads it: X=1, X>=1, X<=1 or X=1..2. `top` is X's top level."""
    if levels.is_single or 0 < levels.low < levels.high < top:
        return f"{species}={levels}"
    if levels.high == top:
        return f"{species}>={levels.low}"
    return f"{species}<={levels.high}"


def shown_values(network: Nodes, values: Mapping[str, int]) -> list[tuple[str, int | Range]]:
    """The values as a reader is shown them: a node with its bit, or a species with its range.

    A multi-valued species takes the place of its lowest node among the values. If answers are about
    the encoding, it does so only if its values are just those of a range.
    """
    shown: dict[str, tuple[str, int | Range]] = {name: (name, bit) for name, bit in values.items()}
    for species, nodes in network.levels.items():
        given = [node for node in nodes if node in values]
        if given and (not network.encoding or is_range(nodes, values)):
            lowest, *higher = given
            shown[lowest] = (species, _range_in_mutant(network, nodes, values))
            for node in higher:
                del shown[node]
    return list(shown.values())


def value_text(network: Nodes, name: str, value: int | Range) -> str:
    """One of `shown_values`, as the command line reads it."""
    if isinstance(value, Range):
        return level_text(name, value, top=len(network.levels[name]))
    return f"{name}={value}"


def spelled(network: Nodes, values: Mapping[str, int]) -> list[str]:
    """Values as name=value, with the nodes of a multi-valued species as its level or range."""
    return [value_text(network, name, value) for name, value in shown_values(network, values)]
