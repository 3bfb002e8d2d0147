"""From the values of nodes to the levels of species, and back.

Values that leave some nodes of a species open stand for a range of its levels.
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
    low = max((level for level, bit in enumerate(bits[:high], 1) if bit == 1), default=0)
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
    species = species_in(network, values)
    return {x: _range_in_mutant(network, nodes_of(network, x), values) for x in species}


def _range_in_mutant(network: Nodes, nodes: Sequence[str], values: Mapping[str, int]) -> Range:
    """Without the levels that a mutation rules out, unless that leaves none."""
    given, possible = range_of(nodes, values), range_of(nodes, network.mutations)
    both = Range(max(given.low, possible.low), min(given.high, possible.high))
    return both if both.low <= both.high and not network.encoding else given


def levels_of(network: Nodes, values: Mapping[str, int]) -> dict[str, int | Range]:
    """Values by species, as every verb accepts them: a level, or else a range."""
    if not graded(network):
        return dict(values)
    return {name: x.low if x.is_single else x for name, x in ranges_of(network, values).items()}


def completed(network: Nodes, values: Mapping[str, int]) -> State:
    """With the values that these imply: ones below a 1, and zeros above a 0."""
    if not graded(network):
        return dict(values)
    chains = (nodes_of(network, name) for name in species_in(network, values))
    return {x: bit for y in chains for x, bit in node_values(y, range_of(y, values)).items()}


def state_of(network: Nodes, values: Mapping[str, int]) -> State:
    """The state of the mutant that any values stand for. A node without one is taken as 0."""
    state = {name: network.mutations.get(name, values.get(name, 0)) for name in network.nodes}
    return state | completed(network, state)


def without_implied_zeros(network: Nodes, values: Mapping[str, int]) -> State:
    """The fewest nodes to hold for these levels: all nodes above a held 0 fall by themselves."""
    implied = {
        x for nodes in graded(network).values() for x in nodes[range_of(nodes, values).high + 1 :]
    }
    return {name: value for name, value in values.items() if name not in implied}


def stands_for_levels(network: Nodes, values: Mapping[str, int]) -> bool:
    """Whether the values give each graded species a level, a range or nothing."""
    return all(is_range(nodes, values) for nodes in graded(network).values())


def level_text(species: str, levels: Range, top: int) -> str:
    """As the command line reads it: X=1, X>=1, X<=1 or X=1..2."""
    if levels.is_single or 0 < levels.low < levels.high < top:
        return f"{species}={levels}"
    return f"{species}>={levels.low}" if levels.high == top else f"{species}<={levels.high}"


def spelled(network: Nodes, values: Mapping[str, int]) -> list[str]:
    """Values as name=value, with the nodes of a multi-valued species as its level or range."""
    texts = {name: f"{name}={value}" for name, value in values.items()}
    for species, nodes in network.levels.items():
        given = [node for node in nodes if node in values]
        if given and (not network.encoding or is_range(nodes, values)):
            texts.update(dict.fromkeys(given, ""))
            texts[given[0]] = level_text(
                species, _range_in_mutant(network, nodes, values), len(nodes)
            )
    return list(filter(None, texts.values()))
