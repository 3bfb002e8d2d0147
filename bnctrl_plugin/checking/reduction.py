"""The claim that the state graph of the uncontrolled nodes is strongly connected.

For a set S of nodes, G(S) is the graph on the patterns of S with an edge from p to q if the rules
of S give q from p, for some values of the nodes outside S. The claim is about G(R), where R has all
uncontrolled nodes. `control_sets` says why the other nodes then control the network.

G(R) is too large to build, so the claim is reduced to small parts. A node *reads* the inputs that
its rule depends on. It is *settable* by some of them if, whatever its other inputs are, those can
make its rule 0 and can make it 1.

Stage 1: one update can give every pattern of R (the update is *onto*)
    a. Drop a node that is settable by inputs which no other remaining node reads. Whatever input
       values give the others their pattern, those inputs can be changed to give it its value.
    b. Split the rest into groups that read no common node. They can be served independently.
    c. Show with BDDs that each group is onto.

Stage 2: G(R) is strongly connected. Start again from S = R. G(S) is strongly connected if G(S - v)
is, and one of these holds:
    a. No node of S reads v, not even v itself. By stage 1, the target has a predecessor. Lead
       S - v to the predecessor's values. The value of v is then of no account, and one more step
       gives the target.
    b. v is settable by inputs outside S that no other node of S reads. Then v can be given any
       value in each step without disturbing the others, as G(S - v) assumes.

    What remains is split into components that neither read each other nor read a common node. Its
    graph is then the product of theirs, in which all move at once. Such a product is strongly
    connected exactly when each factor is and their periods are pairwise coprime: a factor of period
    d has a path between two patterns for every large enough length in one residue class modulo d,
    and the Chinese remainder theorem gives a length that suits all factors.

Evidence
--------
``settable`` and ``unneeded`` list the nodes to drop in stages 1 and 2, in order. ``groups`` has the
groups, each as an order of joining its rules. ``components`` has, for each component, an order of
its nodes and one pattern, the pivot. The checker tests that each stage accounts for every node of R
once, that each drop is allowed when it is made, and that the parts share nothing. Orders and
pivots only affect the size of the BDDs. Trusted are the rule evaluator and the BDD library.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import lcm, prod
from typing import Any, NamedTuple

from ..model.networks.network import Network
from .solvers import Bdd, diagrams
from .state_graphs import CheckedGraph, Rules
from .verdicts import expect


def check_reduction(network: Network, uncontrolled: set[str], proof: Any) -> None:
    """Confirm that the state graph of the uncontrolled nodes is strongly connected."""
    rules = Rules(network, uncontrolled)
    _check_onto(rules, proof["settable"], proof["groups"])
    # Stage 2a is sound only because stage 1 has passed.
    _check_connected(rules, proof["unneeded"], proof["components"])


def _check_onto(rules: Rules, dropped: Sequence[str], trees: Sequence[Any]) -> None:
    """Stage 1: one update can give every pattern of the uncontrolled nodes."""
    groups = [[node for node in tree if node] for tree in trees]
    _expect_partition(rules, dropped, groups)

    readers = rules.readers_among(rules.nodes)
    for node in dropped:
        # Only one update is made, so its own inputs may be any nodes, even uncontrolled ones.
        own_inputs = [name for name in rules.reads[node] if readers[name] == 1]
        _expect_settable(rules, node, own_inputs)
        readers.subtract(rules.reads[node])

    _expect_disjoint([rules.read_by(group) for group in groups])
    for tree in trees:
        _check_group_onto(rules, tree)


def _check_connected(rules: Rules, dropped: Sequence[str], components: Sequence[Any]) -> None:
    """Stage 2: given that the update is onto, the state graph is strongly connected."""
    orders = [component["order"] for component in components]
    _expect_partition(rules, dropped, orders)

    remaining = set(rules.nodes)
    readers = rules.readers_among(remaining)
    for node in dropped:
        if readers[node] > 0:  # Case b. In case a there is nothing more to test.
            own_inputs = [
                name for name in rules.reads[node] if readers[name] == 1 and name not in remaining
            ]
            _expect_settable(rules, node, own_inputs)
        remaining.remove(node)
        readers.subtract(rules.reads[node])

    _expect_disjoint([rules.read_by(order).union(order) for order in orders])
    periods = []
    for component in components:
        graph = CheckedGraph(rules, component["order"])
        pivot = graph.only(component["pivot"])
        expect(graph.is_strongly_connected(pivot), "a component is not strongly connected")
        periods.append(graph.period(pivot))
    # Numbers are pairwise coprime exactly when their product is their least common multiple.
    expect(prod(periods) == lcm(*periods), "two components cycle in lockstep")


def _expect_partition(rules: Rules, dropped: Sequence[str], parts: Iterable[Sequence[str]]) -> None:
    listed = [*dropped, *(node for part in parts for node in part)]
    is_each_once = sorted(listed) == sorted(rules.nodes)
    expect(is_each_once, "the steps do not list each uncontrolled node once")


def _expect_disjoint(parts: Sequence[set[str]]) -> None:
    expect(sum(map(len, parts)) == len(set().union(*parts)), "two parts share a node")


def _expect_settable(rules: Rules, node: str, own_inputs: Iterable[str]) -> None:
    """Whatever its other inputs are, `own_inputs` can give the node's rule either value."""
    logic = diagrams()
    variables = logic.variables(rules.reads[node])
    is_on = rules.function(node, variables)
    own = [variables[name] for name in own_inputs]
    for wanted in (is_on, ~is_on):
        can_be_had = logic.exists(wanted, logic.true, own)
        expect(can_be_had.valid(), f"{node} cannot be set by inputs of its own")


class _Output(NamedTuple):
    """The key of the BDD variable for the value that is wanted of a node after the update."""

    node: str


class _Joined(NamedTuple):
    """Some rules of a group, with the inputs that only they read eliminated.

    Attributes
    ----------
    relation
        True for the values of `outputs` and of the shared inputs at which some values of the
        eliminated inputs make each rule give its output.
    shared
        For each input that is not eliminated, how many of these rules read it.
    outputs
        The variables of the outputs that `_without_easier_values` has not removed.
    """

    relation: Bdd
    shared: Counter[str]
    outputs: list[Bdd]


def _check_group_onto(rules: Rules, tree: Sequence[str | None]) -> None:
    """Stage 1c: for all outputs of the group there are inputs that give them.

    The formula is "for all outputs, there are inputs, such that each rule equals its output". It is
    decided by early quantification: the rules are joined two parts at a time, and an input is
    eliminated as soon as one part has all its readers. `tree` gives the order in postfix form. A
    name is the part with that one rule, and None joins the last two parts.
    """
    logic = diagrams()
    group = [node for node in tree if node]
    keys: list[str | _Output] = []
    for node in group:
        keys += [*rules.reads[node], _Output(node)]
    variables = logic.variables(keys)
    readers = rules.readers_among(group)

    def join(left: _Joined, right: _Joined) -> _Joined:
        shared = left.shared + right.shared
        finished = [name for name, count in shared.items() if count == readers[name]]
        for name in finished:
            del shared[name]
        eliminated = [variables[name] for name in finished]
        relation = logic.exists(left.relation, right.relation, eliminated)
        joined = _Joined(relation, shared, left.outputs + right.outputs)
        # Only an elimination is likely to make one value of an output easier than the other.
        return _without_easier_values(joined) if finished else joined

    no_rules = _Joined(logic.true, Counter(), [])
    stack: list[_Joined] = []
    for entry in tree:
        if entry:
            output = variables[_Output(entry)]
            gives_output = rules.function(entry, variables).equiv(output)
            one_rule = _Joined(gives_output, Counter(rules.reads[entry]), [output])
            stack.append(join(one_rule, no_rules))  # Eliminates the inputs that it alone reads.
        else:
            last = stack.pop()
            second_last = stack.pop()
            stack.append(join(last, second_last))

    # A whole tree leaves one part, with no shared input. If it leaves several, each must hold for
    # all values of the inputs that they share, which is more than enough.
    expect(all(part.relation.valid() for part in stack), "some pattern has no predecessor")


def _without_easier_values(part: _Joined) -> _Joined:
    """Remove each output of which one value is never easier to give than the other.

    If the relation at one value of an output implies the relation at the other, then inputs that
    serve the harder value serve the easier one too. No other part mentions that output, so the
    whole formula is true exactly when it is true at the harder value. That keeps the BDDs small.
    """
    logic = diagrams()
    relation = part.relation
    kept = []
    for output in part.outputs:
        if_on = logic.exists(relation, output, [output])
        if_off = logic.exists(relation, ~output, [output])
        if_either = if_on & if_off
        if if_either in (if_on, if_off):
            relation = if_either
        else:
            kept.append(output)
    return _Joined(relation, part.shared, kept)
