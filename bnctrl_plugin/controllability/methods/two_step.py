"""Control of a majority or MTBI network in two steps (Theorems 3.11 and 3.13).

If more than half of a node's K inputs have one value, its next value is that value. So a node can
be left uncontrolled, or *driven*, if it has a *group* of K // 2 + 1 inputs that are controlled and
are in no other group. The first step writes each driven node's target on its group. In the second
the driven nodes take those values by their rules, and the target is written on all other nodes.

That works from any state, for any such groups, in any network whose rules all have K inputs. Only
the bound on the number of control nodes needs each node to feed K nodes too. The set need not be
the smallest.

References
----------
Fok, Sun, Akutsu and Ching, "On the number of control nodes of threshold and XOR Boolean networks",
arXiv:2509.16077.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...engines.compiled import CompiledNetwork
from ...engines.findings import Signals, Solution
from ...errors import InputError, NotApplicable, require
from ...families.networks import k_in_network
from ...model.networks.states import read_nodes
from ..problems import SelectionProblem, SteeringProblem

# Each driven node's group: more than half of its inputs.
Groups = dict[int, list[int]]


def _group_size(compiled: CompiledNetwork) -> int:
    """K // 2 + 1. Raises NotApplicable unless the network is K-in majority or MTBI."""
    _, inputs = k_in_network(compiled, "majority", "mtbi")
    return len(inputs[0]) // 2 + 1


def greedy_groups(compiled: CompiledNetwork) -> Groups:
    """The paper's procedure, always taking the lowest node and its lowest inputs."""
    size = _group_size(compiled)
    groups = {}
    remaining = set(range(compiled.size))  # The nodes that are neither driven nor in a group.
    for node, inputs in enumerate(compiled.reads):
        available = sorted(source for source in inputs if source in remaining and source != node)
        if node in remaining and len(available) >= size:
            group = available[:size]
            groups[node] = group
            remaining.difference_update(group, [node])
    return groups


def given_groups(compiled: CompiledNetwork, given: Mapping[str, Iterable[str]]) -> Groups:
    """The user's groups, once they are seen to be ones that the procedure could have chosen."""
    if not isinstance(given, Mapping):
        raise InputError("groups must map each driven node to the names in its group")
    network = compiled.network
    size = _group_size(compiled)
    groups = {network.index(name): read_nodes(network, given[name], "groups") for name in given}
    used = set(groups)
    for node, group in groups.items():
        name = network.nodes[node]
        if len(group) != size or not set(group) <= set(compiled.reads[node]):
            raise NotApplicable(f"the group of {name} must be {size} of its inputs")
        if clash := used.intersection(group):
            raise NotApplicable(
                f"{network.nodes[min(clash)]}, in the group of {name}, is already in use"
            )
        used.update(group)
    return groups


def groups_for(compiled: CompiledNetwork, uncontrolled: frozenset[int]) -> Groups:
    """Disjoint groups of controlled nodes for all nodes of `uncontrolled`.

    Raises NotApplicable only if there are no such groups.
    """
    groups = greedy_groups(compiled)
    if uncontrolled <= groups.keys():
        return {node: groups[node] for node in uncontrolled}

    import networkx as nx

    # Groups are a bipartite matching in which each driven node takes `size` members. It is found as
    # a maximum flow, because networkx's matchings recurse along their paths and overflow the stack.
    size = _group_size(compiled)
    graph = nx.DiGraph()
    graph.add_node("sink")
    for node in sorted(uncontrolled):
        graph.add_edge("source", node, capacity=size)
        for member in set(compiled.reads[node]) - uncontrolled:
            graph.add_edges_from([(node, member), (member, "sink")], capacity=1)
    _, flow = nx.maximum_flow(graph, "source", "sink")
    groups = {
        node: [member for member, used in flow[node].items() if used]
        for node in sorted(uncontrolled)
    }
    for node, group in groups.items():
        if len(group) < size:
            name = compiled.network.nodes[node]
            raise NotApplicable(f"the control nodes leave no group of its own for {name}")
    return groups


def two_step_writes(groups: Groups, target: bytes) -> list[dict[int, int]]:
    """First each group takes the target value of its node, then the control nodes take theirs."""
    first = {member: target[node] for node, group in groups.items() for member in group}
    return [first, {node: value for node, value in enumerate(target) if node not in groups}]


class TwoStep:
    """Theorems 3.11 and 3.13: two steps, on K-in majority and MTBI networks. Takes groups."""

    selector = "two_step"

    def select(
        self, problem: SelectionProblem, groups: Mapping[str, Iterable[str]] | None = None
    ) -> Solution:
        """The nodes that `groups`, or else the paper's procedure, do not drive."""
        compiled = problem.compiled
        driven = greedy_groups(compiled) if groups is None else given_groups(compiled, groups)
        require(problem.oracle.steps != 1, "two-step control", "two steps")
        return Solution(compiled.others(driven), "two_step")

    def synthesize(
        self, problem: SteeringProblem, groups: Mapping[str, Iterable[str]] | None = None
    ) -> Signals:
        """The plan of two steps. Raises NotApplicable if an uncontrolled node has no group."""
        if groups is None:
            driven = groups_for(problem.compiled, problem.uncontrolled)
        else:
            driven = given_groups(problem.compiled, groups)
        if left_out := problem.uncontrolled - driven.keys():
            name = problem.network.nodes[min(left_out)]
            raise NotApplicable(f"{name} is neither controlled nor driven by a group")
        return problem.written(two_step_writes(driven, problem.whole_goal), "two_step")


def sparse_set_bound(n: int, k: int, inside: int) -> int:
    """Proposition 3.10: the most nodes in a set where each has at most `inside` other inputs.

    In a digraph whose in- and out-degrees are all K, a set in which each node has at most L inputs
    from the set, besides itself, has at most K·n / (2K - L - 1) nodes.

    Parameters
    ----------
    n
        The number of nodes of the digraph.
    k
        K, the number of inputs of each node and of nodes that it feeds.
    inside
        L, the most inputs that a node of the set has among the set's other nodes.

    Returns
    -------
    int
        The bound, rounded down.

    Raises
    ------
    NotApplicable
        Unless n >= K >= 1 and 0 <= L < K.

    References
    ----------
    Fok, Sun, Akutsu and Ching, "On the number of control nodes of threshold and XOR Boolean
    networks", arXiv:2509.16077.

    Examples
    --------
    >>> sparse_set_bound(1200, 3, 1)
    900
    """
    require(n >= k >= 1 and 0 <= inside < k, "Proposition 3.10", "n >= K >= 1 and 0 <= L < K")
    return k * n // (2 * k - inside - 1)


def two_step_upper_bound(n: int, k: int, family: str = "majority") -> int:
    """Theorems 3.11 (odd K) and 3.13 (even K): enough nodes for any K-K network, in two steps.

    The paper's procedure forms groups until no remaining node has one among the remaining nodes.
    Proposition 3.10 bounds that remainder. All other nodes are driven or in a group, so one in
    K // 2 + 2 of them needs no control.

    Parameters
    ----------
    n
        The number of nodes.
    k
        K, the number of inputs of each node and of nodes that it feeds.
    family
        "majority" or, for even K, "mtbi".

    Returns
    -------
    int
        A number of control nodes that leads from any state to any other in two steps, whatever the
        wiring. With h = K // 2, it is n·(3h² + 6h + 2) / (3h² + 7h + 2) for odd K, and
        n·(3h² + 4h - 1) / (3h² + 5h - 2) for even K, rounded down.

    Raises
    ------
    NotApplicable
        For another family, or unless n >= K >= 3.

    References
    ----------
    Fok, Sun, Akutsu and Ching, "On the number of control nodes of threshold and XOR Boolean
    networks", arXiv:2509.16077.

    Examples
    --------
    >>> two_step_upper_bound(1200, 3)
    1100
    """
    half = k // 2
    if k % 2:
        require(family == "majority" and n >= k >= 3, "Theorem 3.11", "majority and n >= K >= 3")
        return n * (3 * half**2 + 6 * half + 2) // (3 * half**2 + 7 * half + 2)
    require(
        family in ("majority", "mtbi") and n >= k >= 4,
        "Theorem 3.13",
        "majority or MTBI and n >= K >= 4",
    )
    return n * (3 * half**2 + 4 * half - 1) // (3 * half**2 + 5 * half - 2)
