"""The names of a network's nodes, and the species that they stand for.

A Boolean species is one node of the same name. A *graded* species, which has more than two levels,
is a chain of nodes that mean "at least 1", "at least 2", and so on. In a network that is read as
its encoding, every node counts as a species of its own.

A graph or a matrix calls its nodes by *keys*, such as 0 or (2, 3). Such a node is named by the text
of its key, and the key is accepted wherever the name is.

`Nodes` is the base class of `Network`, so its methods are public. What only the package needs is a
function of this module.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from types import MappingProxyType
from typing import Any

from ...errors import InputError, listing, suggestion
from ..reading.given import is_bool

_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can spell one, but no file can hold it.


class Nodes:
    """Ordered names, their labels, the species that they encode, and which of them are mutated."""

    def __init__(
        self,
        names: Iterable[str],
        labels: Mapping[str, str],
        levels: Mapping[str, Sequence[str]],
        mutations: Mapping[str, int],
        encoding: bool,
        keys: Mapping[str, Hashable],
    ) -> None:
        self._nodes = tuple(names)
        for name in self._nodes:
            if not isinstance(name, str) or not name or _SURROGATE.search(name):
                raise InputError(f"a node's name must be non-empty text, not {name!r}")
        self._positions = {name: position for position, name in enumerate(self._nodes)}
        self._labels = {name: label for name, label in labels.items() if label and label != name}
        self._levels = {species: tuple(nodes) for species, nodes in levels.items()}
        self._mutations = dict(mutations)
        self._encoding = encoding and bool(levels)
        self._keys = {name: key for name, key in keys.items() if key is not name}
        self._check_labels_and_levels()

    def _check_labels_and_levels(self) -> None:
        chained = [name for nodes in self._levels.values() for name in nodes]
        for name in (*self._labels, *chained):
            if name not in self._positions:
                raise InputError(f"{name!r} has a label or a level but is not a node")
        have_nodes = all(self._levels.values())
        share_a_node = len(set(chained)) < len(chained)
        have_own_names = all(species and species not in self._positions for species in self._levels)
        if not have_nodes or share_a_node or not have_own_names:
            raise InputError("a multi-valued species needs a name and nodes of its own")

    @property
    def nodes(self) -> tuple[str, ...]:
        """The Boolean nodes, in the order of a state's bit string."""
        return self._nodes

    @property
    def species(self) -> tuple[str, ...]:
        """What answers are about, in order. Without levels, or with `encoding`, the nodes."""
        return self._species

    @property
    def node_keys(self) -> Mapping[str, Hashable]:
        """Each node's key in the graph or the matrix that it came from, or else its name."""
        return MappingProxyType(self._all_keys)

    @property
    def labels(self) -> Mapping[str, str]:
        """The display name of each node that has one."""
        return MappingProxyType(self._labels)

    @property
    def levels(self) -> Mapping[str, tuple[str, ...]]:
        """For each multi-valued species, the nodes that mean "at least 1", "at least 2", ..."""
        return MappingProxyType(self._levels)

    @property
    def mutations(self) -> Mapping[str, int]:
        """The value of each node that is held for good."""
        return MappingProxyType(self._mutations)

    @property
    def encoding(self) -> bool:
        """Whether it has levels, yet answers are about the Boolean nodes that encode them."""
        return self._encoding

    def index(self, name: Hashable) -> int:
        """The position of a node, given its name, its key or an unambiguous label."""
        name = name_of(self, name)
        if not isinstance(name, str):
            raise InputError(f"unknown node {name!r}: a node is given by its name or its key")
        if name in self._positions:
            return self._positions[name]
        owners = [node for node, label in self._labels.items() if label == name]
        if len(owners) == 1:
            return self._positions[owners[0]]
        if owners:
            shared_by = listing(species_in(self, owners))
            raise InputError(f"the label {name!r} is shared by {shared_by}; name one")
        if name in self._levels:
            raise InputError(f"{name} is multi-valued; its nodes are {listing(self._levels[name])}")
        labels = filter(None, (label_of(self, species) for species in self.species))
        hint = suggestion(name, [*self.species, *labels, *self._levels])
        raise InputError(f"unknown node {name!r}{hint}")

    def __len__(self) -> int:
        return len(self._nodes)

    def __contains__(self, name: object) -> bool:
        """Whether this is the name, the key or the label of a node or of a species."""
        name = name_of(self, name)
        return isinstance(name, str) and is_known(self, name)

    @cached_property
    def _all_keys(self) -> dict[str, Hashable]:
        return {name: self._keys.get(name, name) for name in self._nodes}

    @cached_property
    def _names_by_key(self) -> dict[Hashable, str]:
        return {key: name for name, key in self._all_keys.items()}

    @cached_property
    def _owners(self) -> dict[str, str]:
        """The species of each node of a graded species."""
        return {node: species for species, nodes in graded(self).items() for node in nodes}

    @cached_property
    def _species(self) -> tuple[str, ...]:
        return species_in(self, self._nodes) if self._owners else self._nodes


def name_of(network: Nodes, given: Any) -> Any:
    """The name of the node whose key is given. Anything else is returned as it is.

    A file keeps only the names, so a key that the network has not kept is known by its text.
    """
    if isinstance(given, str):
        return given
    with suppress(TypeError, KeyError):
        name = network._names_by_key[given]
        # True equals 1, but a list of flags is no list of nodes.
        if is_bool(given) == is_bool(network._all_keys[name]):
            return name
    if is_plain_key(given) and (text := str(_without_numpy(given))) in network._positions:
        return text
    return given


def is_plain_key(key: object) -> bool:
    """Whether it is a whole number, text, or a tuple of such keys."""
    if isinstance(key, tuple):
        return type(key) is tuple and all(map(is_plain_key, key))
    return isinstance(key, int | str | Integral) and not isinstance(key, bool)


def _without_numpy(key: Any) -> Hashable:
    """Within a tuple, numpy's numbers print with the name of their type."""
    if isinstance(key, tuple):
        return tuple(map(_without_numpy, key))
    return str(key) if isinstance(key, str) else int(key)


def graded(network: Nodes) -> Mapping[str, tuple[str, ...]]:
    """The species with more than two levels that answers are about, each with its nodes."""
    return {} if network._encoding else network._levels


def species_of(network: Nodes, node: str) -> str:
    """The graded species that a node belongs to, or else the node itself."""
    return network._owners.get(node, node)


def species_in(network: Nodes, nodes: Iterable[str]) -> tuple[str, ...]:
    """The species of these nodes, each once and in their order."""
    owners = network._owners
    return tuple(dict.fromkeys(owners.get(node, node) for node in nodes))


def nodes_of(network: Nodes, species: str) -> tuple[str, ...]:
    """The nodes of a species, from the lowest up. There are as many as its top level."""
    return graded(network).get(species, (species,))


def all_nodes(network: Nodes, species: Iterable[str]) -> tuple[str, ...]:
    """The nodes of these species, one species after another."""
    return tuple(node for name in species for node in nodes_of(network, name))


def free_nodes(network: Nodes, species: Iterable[str]) -> list[str]:
    """The nodes of these species that no mutation holds."""
    return [node for node in all_nodes(network, species) if node not in network._mutations]


def noun(network: Nodes) -> str:
    """The word for what an answer counts."""
    return "species" if graded(network) else "node"


def positions_of(network: Nodes, name: Hashable) -> list[int]:
    """The one node that a name, key or label stands for, or all those of a graded species."""
    if isinstance(name, str) and name not in network._positions:
        if name in network._levels:
            return [network._positions[node] for node in network._levels[name]]
        if name not in network._labels.values():
            chain = _chain_by_suffix(network, name)
            if len(chain) > 1:
                return [network.index(node) for node in chain]
    return [network.index(name)]  # This also raises the error for anything that is no name.


def _chain_by_suffix(network: Nodes, species: str) -> list[str]:
    """The names or labels X_b1, X_b2, ... of a species X, as far as the network has them.

    A model that another tool has made Boolean shows its levels only in such names.
    """
    known = network._positions.keys() | network._labels.values()
    chain: list[str] = []
    while (name := f"{species}_b{len(chain) + 1}") in known:
        chain.append(name)
    return chain


def known_names(network: Nodes) -> set[str]:
    """The names and labels of all nodes, and of the species in `levels`."""
    species_labels = filter(None, (label_of(network, species) for species in network.levels))
    return {*network.nodes, *network.labels.values(), *network.levels, *species_labels}


def is_known(network: Nodes, name: str) -> bool:
    """Whether text is the name or the label of a node or of a species."""
    if name in network._positions or name in network._levels or name in network._labels.values():
        return True
    # A species X may show only in the name or the label X_b2 of its second node.
    second_node = f"{name}_b2"
    if second_node in network._positions:
        return True
    return bool(network._levels) and second_node in network._labels.values()


def unused_name(network: Nodes) -> str:
    """A name for a node that is added to the network: it is longer than any that is there."""
    return "?" * (1 + max(map(len, network.nodes)))


def names_at(network: Nodes, positions: Iterable[int]) -> tuple[str, ...]:
    """The nodes at these positions, in the network's order."""
    return tuple(network.nodes[position] for position in sorted(positions))


def species_at(network: Nodes, positions: Iterable[int]) -> tuple[str, ...]:
    """The species of the nodes at these positions, in the network's order."""
    return species_in(network, names_at(network, positions))


def label_of(network: Nodes, name: str) -> str:
    """The label of a node or a species, or empty text.

    Only nodes carry labels. A species is labelled L if its lowest node is labelled L_b1, or just L.
    """
    if name in network._levels:
        lowest_node = network._levels[name][0]
        label = network._labels.get(lowest_node, "").removesuffix("_b1")
        return "" if label == name else label
    return network._labels.get(name, "")


def with_label(network: Nodes, name: str) -> str:
    """The name of a node or a species, with any label after it in brackets."""
    label = label_of(network, name)
    return f"{name} ({label})" if label else name
