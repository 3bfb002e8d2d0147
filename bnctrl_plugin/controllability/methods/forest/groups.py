"""A forcing forest with parked nodes, and why it proves that the other nodes control the network.

A *literal* is a node with a value. Each uncontrolled node has a *group*: some literals of its
inputs that force its rule to 0, whatever the other inputs are, and some that force it to 1. A node
that a group uses with both values is *owned* by it. One that is used with a single value is
*parked*, and can serve any number of groups. With a parked at 0 and b at 1, for example, the
majority of a, b and c is a copy of c. The groups are a *forest* if:

1. no two groups use one node with different values;
2. no literal depends on itself, where a literal depends on those that force it.

Theorem. The nodes without a group then lead from any state to any target.

Pass the target backwards. A literal that is wanted at time t is either of a control node, which a
signal sets, or is had by wanting the literals that force it at time t - 1. Each node is wanted with
one value at a time, so each group is asked for one of its sides, and by (1) the wishes of different
groups never clash. By (2) they end. The plan has one step for each literal of the longest chain.

Any part of a forest is one. Its control set need not be the smallest, and a failure to find a
forest proves nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ....engines.findings import Forest
from ....errors import InputError
from ....model.kinds import ProofKind
from ....model.networks.network import Network

# A literal is the number 2 * node + value, so that `literal ^ 1` is its opposite.


def forest_writes(forest: Forest, target: Mapping[int, int]) -> list[dict[int, int]]:
    """The values to write on control nodes at each step, to reach `target` from any state."""
    writes = []
    wanted = {2 * node + value for node, value in target.items()}
    while wanted:  # From the last step back to the first.
        written = {}
        wanted_before: set[int] = set()
        for literal in wanted:
            node, value = divmod(literal, 2)
            if node in forest:
                wanted_before.update(forest[node][value])
            else:
                written[node] = value
        writes.append(written)
        wanted = wanted_before
    return writes[::-1]


def forest_proof(network: Network, forest: Forest, controlled: frozenset[int]) -> dict[str, Any]:
    """The groups of all other nodes by name, as JSON for `verify`."""
    names = network.nodes
    groups = {
        names[node]: [{names[literal >> 1]: literal & 1 for literal in side} for side in group]
        for node, group in forest.items()
        if node not in controlled
    }
    return {"kind": ProofKind.FOREST.value, "groups": groups}


def claimed_groups(network: Network, proof: Any) -> Forest:
    """The groups in a saved proof, as far as they can be read. They need not be a forest.

    The proof may be of another kind, for another model, or edited. It only saves a search, so
    nothing is lost where it does not fit.
    """

    def literals(side: Any) -> tuple[int, ...]:
        return tuple(2 * network.index(name) + (0, 1).index(side[name]) for name in side)

    is_forest = isinstance(proof, Mapping) and proof.get("kind") == ProofKind.FOREST
    if not (is_forest and isinstance(proof.get("groups"), Mapping)):
        return {}
    groups = {}
    for name, group in proof["groups"].items():
        with suppress(InputError, LookupError, TypeError, ValueError):
            zero, one = group
            groups[network.index(name)] = literals(zero), literals(one)
    return groups
