"""The part of a network on which some of its nodes depend."""

from __future__ import annotations

from collections.abc import Iterable

from .network import Network
from .nodes import graded, nodes_of, species_of


def ancestors(network: Network, names: Iterable[str]) -> Network:
    """The network of these nodes and all that they read, directly or not, in whole species.

    It reads no other node, so in every update mode it behaves there as it does in the whole.
    """
    found = set(names)
    pending = list(found)
    while pending:
        node = pending.pop()
        for name in (*network.rules[node].inputs, *nodes_of(network, species_of(network, node))):
            if name not in found:
                found.add(name)
                pending.append(name)
    rules = {name: rule for name, rule in network.rules.items() if name in found}
    levels = {species: nodes for species, nodes in graded(network).items() if nodes[0] in found}
    mutations = {name: value for name, value in network.mutations.items() if name in found}
    return Network(rules, levels=levels, mutations=mutations, encoding=False)
