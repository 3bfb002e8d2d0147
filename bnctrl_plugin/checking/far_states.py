"""The claim that no control set of a small network is cheaper than a bound, from its far states.

If nodes are left uncontrolled, one update must be able to give them any values: a target with
other values would be reached from no other state. A *far state* is any state that the evidence
names. It refutes each set of uncontrolled nodes whose values in it no update produces.

The checker keeps a bit for each set of nodes, and clears those that a far state refutes, and those
that break a clause. If no set that costs less than the bound is left, then none works. That holds
whatever states the evidence names. Trusted are the rule evaluator and Python's integers.

A family of states or of sets is one long integer. Its bit x stands for the state, or the set, that
has the k-th node on if bit k of x is 1.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..model.networks.network import Network
from ..model.rules.logic import Bits
from ..model.rules.satisfy import truth_table
from .least_cost import Clause
from .tables import successors


def onto_sets_cost_at_least(
    network: Network,
    nodes_of: Mapping[str, Sequence[str]],
    far_states: Sequence[Sequence[str]],
    clauses: Sequence[Clause],
    costs: Mapping[Any, int],
    bound: int,
) -> bool:
    """Whether each choice that meets `clauses` and escapes the far states costs at least `bound`.

    A choice has some keys of `costs`. `nodes_of` has the nodes of every species, and those of a
    species that is not chosen are uncontrolled. A far state is the list of its nodes that are on.
    """
    image = _image(network)
    everything, has_node = truth_table(len(network))
    logic = Bits(everything)

    # The sets of uncontrolled nodes that belong to a choice. Helpers are in no species, and are
    # always controlled.
    is_uncontrolled = dict.fromkeys(network.nodes, logic.false)
    is_chosen: dict[Hashable, int] = {}
    for species, nodes in nodes_of.items():
        if species in costs:
            is_chosen[species] = logic.negate(has_node[network.index(nodes[0])])
        is_uncontrolled |= dict.fromkeys(nodes, logic.negate(is_chosen.get(species, logic.false)))
    left = logic.negate(
        logic.at_least(list(is_chosen.values()), [costs[x] for x in is_chosen], bound)
    )
    for name, column in zip(network.nodes, has_node):
        left &= logic.negate(column ^ is_uncontrolled[name])

    for clause in clauses:
        left &= logic.any_of(
            [is_chosen[key] if wanted else logic.negate(is_chosen[key]) for key, wanted in clause]
        )
    for nodes_on in far_states:
        left &= _produced_parts(image, has_node, set(map(network.index, nodes_on)))
    return left == 0


def _image(network: Network) -> int:
    """The family of the states that an update produces."""
    table = successors(network)
    is_produced = np.zeros(len(table), bool)
    is_produced[table] = True
    return int.from_bytes(np.packbits(is_produced, bitorder="little").tobytes(), "little")


def _produced_parts(image: int, has_node: Sequence[int], places_on: set[int]) -> int:
    """The family of the sets of nodes on which some state of the image agrees with a far state.

    The nodes are taken in turn. Before its turn, a node's bit in a member is its value in a state
    of the image. After it, the bit says whether the node is in the set. It may be out of the set
    whatever its value was, and in it only if that was its value in the far state.
    """
    family = image
    for place, column in enumerate(has_node):
        distance = 1 << place
        with_one = family & column
        with_zero = family ^ with_one
        in_the_set = with_one if place in places_on else with_zero << distance
        family = in_the_set | with_zero | with_one >> distance
    return family
