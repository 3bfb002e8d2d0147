"""Control in two steps (Theorems 3.11 and 3.13)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..analysis import Analysis
from ..errors import InputError, NotApplicable
from ..states import read_nodes
from .kinds import k_in_network

# Each driven node's group: more than half of its inputs.
Groups = dict[int, list[int]]


def _group_size(analysis: Analysis) -> int:
    _, inputs = k_in_network(analysis, "majority", "mtbi")
    return len(inputs[0]) // 2 + 1


def greedy_groups(analysis: Analysis) -> Groups:
    """The paper's procedure, always taking the lowest node and its lowest inputs."""
    size, groups = _group_size(analysis), {}
    remaining = set(range(analysis.size))
    for node, inputs in enumerate(analysis.reads):
        group = sorted(x for x in inputs if x in remaining and x != node)[:size]
        if node in remaining and len(group) == size:
            groups[node] = group
            remaining.difference_update(group, [node])
    return groups


def given_groups(analysis: Analysis, given: Mapping[str, Iterable[str]]) -> Groups:
    """The user's groups, once they are seen to be ones that the procedure could have chosen."""
    if not isinstance(given, Mapping):
        raise InputError("groups must map each driven node to the names in its group")
    network, size = analysis.network, _group_size(analysis)
    groups = {network.index(x): read_nodes(network, given[x], "groups") for x in given}
    used = set(groups)
    for node, group in groups.items():
        name = network.nodes[node]
        if len(group) != size or not set(group) <= set(analysis.reads[node]):
            raise NotApplicable(f"the group of {name} must be {size} of its inputs")
        if clash := used.intersection(group):
            raise NotApplicable(
                f"{network.nodes[min(clash)]}, in the group of {name}, is already in use"
            )
        used.update(group)
    return groups


def groups_for(analysis: Analysis, free: frozenset[int]) -> Groups:
    """Disjoint groups of controlled nodes for all nodes of `free`."""
    groups = greedy_groups(analysis)
    if free <= groups.keys():
        return {node: groups[node] for node in free}

    import networkx as nx

    seats = [(node, k) for k in range(_group_size(analysis)) for node in sorted(free)]
    graph = nx.Graph()
    graph.add_nodes_from(seats)
    graph.add_edges_from(
        (seat, x) for seat in seats for x in analysis.reads[seat[0]] if x not in free
    )
    matching = nx.bipartite.hopcroft_karp_matching(graph, seats)
    groups = {}
    for seat in seats:
        if seat not in matching:
            name = analysis.network.nodes[seat[0]]
            raise NotApplicable(f"the control nodes leave no group of its own for {name}")
        groups.setdefault(seat[0], []).append(matching[seat])
    return groups


def two_step_writes(groups: Groups, target: bytes) -> list[dict[int, int]]:
    """First each group takes the target value of its node, then the control nodes take theirs."""
    first = {member: target[node] for node, group in groups.items() for member in group}
    return [first, {node: value for node, value in enumerate(target) if node not in groups}]
