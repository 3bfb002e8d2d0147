"""The state graph of some nodes as BDDs, and claims about its paths.

The graph's vertices are the patterns of those nodes. It has an edge from p to q if their rules give
q from p, for some values of all other nodes. Sets of patterns are BDDs. Their successors and
predecessors are found by symbolic image computation, with a transition relation that is partitioned
by rule and with early quantification.

The evidence gives the order of the nodes, and a pivot. The order sets that of the BDD variables and
of the rules in an image, and any pattern will do as the pivot. So both affect only time and memory.
Trusted are the rule evaluator and the BDD library.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ..model.networks.network import Network
from ..model.networks.nodes import graded
from .solvers import Bdd, diagrams, value_of
from .verdicts import expect


class Rules:
    """The rules of the uncontrolled nodes, as functions of just the inputs that they depend on.

    Attributes
    ----------
    nodes
        The uncontrolled nodes.
    reads
        For each of them, the inputs that can change its rule's value, in a good order for BDDs.
    """

    def __init__(self, network: Network, nodes: Collection[str]) -> None:
        self._rules = network.rules
        self.nodes = nodes
        self.reads = {node: self._essential_inputs(node) for node in nodes}

    def _essential_inputs(self, node: str) -> list[str]:
        rule = self._rules[node]
        logic = diagrams()
        variables = logic.variables(rule.inputs[place] for place in rule.decision_order())
        function = value_of(rule, logic, variables)
        return [name for name in variables if function.exists(variables[name]) != function]

    def function(self, node: str, variables: Mapping[Any, Bdd]) -> Bdd:
        """A node's rule as a BDD, given a variable for each input that it reads."""
        rule = self._rules[node]
        logic = diagrams()
        # An input that the rule does not depend on may have any value.
        operands = dict.fromkeys(rule.inputs, logic.false)
        operands.update({name: variables[name] for name in self.reads[node]})
        return value_of(rule, logic, operands)

    def readers_among(self, nodes: Iterable[str]) -> Counter[str]:
        """For each input, how many of `nodes` read it."""
        return Counter(name for node in nodes for name in self.reads[node])

    def read_by(self, nodes: Iterable[str]) -> set[str]:
        """The inputs that one or more of `nodes` read."""
        return {name for node in nodes for name in self.reads[node]}


class CheckedGraph:
    """The state graph of the nodes in `order`, which must all differ.

    Its BDDs are meaningless once `Diagrams.variables` has been called again.

    Attributes
    ----------
    now
        The variables of the present values. A set of patterns is a BDD on those of `order`.
    origin
        Spare variables that no step touches. A set of pairs keeps its first pattern in them.
    """

    def __init__(self, rules: Rules, order: Sequence[str]) -> None:
        self._logic = diagrams()
        self._order = order

        # The three variables of a name are neighbours, so that equating two of them is cheap.
        names = dict.fromkeys(name for node in order for name in (*rules.reads[node], node))
        roles = ("now", "next", "origin")
        variables = self._logic.variables((name, role) for name in names for role in roles)
        self.now = {name: variables[name, "now"] for name in names}
        self._next = {node: variables[node, "next"] for node in order}
        self.origin = {node: variables[node, "origin"] for node in order}

        # The transition relation is the conjunction of these: each next value is its rule's.
        self._relations = {
            node: rules.function(node, self.now).equiv(self._next[node]) for node in order
        }
        self._now_to_next = self._renaming(self.now, self._next)
        self._next_to_now = self._renaming(self._next, self.now)

        # An image takes the rules in order, and eliminates a variable with the last rule that
        # mentions it. A node that no rule reads can go with the first.
        last_reader = dict.fromkeys(order, order[0])
        for node in order:
            last_reader.update(dict.fromkeys(rules.reads[node], node))
        # Forwards, all present values go. Backwards, the next values go, and the present values of
        # the outside nodes.
        self._done_forwards: dict[str, list[Bdd]] = {node: [] for node in order}
        self._done_backwards = {node: [self._next[node]] for node in order}
        for name, reader in last_reader.items():
            self._done_forwards[reader].append(self.now[name])
            if name not in self._next:
                self._done_backwards[reader].append(self.now[name])

    def _renaming(self, old: Mapping[str, Bdd], new: Mapping[str, Bdd]) -> Any:
        pairs = [(old[node].node_var(), new[node]) for node in self._order]
        return self._logic.true.make_substitution(pairs)

    def only(self, pattern: Mapping[str, int]) -> Bdd:
        """The set that has just this pattern."""
        literals = [self.now[node] if pattern[node] else ~self.now[node] for node in self._order]
        return self._logic.all_of(literals)

    def successors(self, patterns: Bdd) -> Bdd:
        """The patterns that an edge leads to from one of `patterns`."""
        for node, relation in self._relations.items():
            patterns = self._logic.exists(patterns, relation, self._done_forwards[node])
        return patterns.substitute(self._next_to_now)

    def predecessors(self, patterns: Bdd) -> Bdd:
        """The patterns from which an edge leads to one of `patterns`."""
        patterns = patterns.substitute(self._now_to_next)
        for node, relation in self._relations.items():
            patterns = self._logic.exists(patterns, relation, self._done_backwards[node])
        return patterns

    def is_strongly_connected(self, pivot: Bdd) -> bool:
        """Whether every pattern reaches the single pattern `pivot`, and is reached from it."""
        return _spreads_to_all(pivot, self.predecessors) and _spreads_to_all(pivot, self.successors)

    def period(self, pivot: Bdd) -> int:
        """The greatest common divisor d of the lengths of the cycles of a strongly connected graph.

        The patterns fall into d classes, through which every path goes in turn. For all large k,
        those with a path of exactly k edges to the pivot are one whole class. So the sequence of
        those sets ends in a cycle of length d.
        """
        if (pivot & self.predecessors(pivot)).satisfiable():
            return 1  # A loop at the pivot is a cycle of length 1.
        first_seen_at: dict[Bdd, int] = {}
        ancestors = pivot
        distance = 0
        while ancestors not in first_seen_at:
            first_seen_at[ancestors] = distance
            ancestors = self.predecessors(ancestors)
            distance += 1
        return distance - first_seen_at[ancestors]


def _spreads_to_all(found: Bdd, neighbours: Callable[[Bdd], Bdd]) -> bool:
    """Whether adding neighbours to a set, again and again, gives all patterns."""
    while not found.valid():
        larger = found | neighbours(found)
        if larger == found:
            return False
        found = larger
    return True


def check_within_steps(
    network: Network, uncontrolled: set[str], order: Sequence[str], steps: int
) -> None:
    """Confirm that the other nodes can drive any state to any other in at most `steps` steps.

    The first step is made with the control nodes as the start has them, and gives some pattern of
    the uncontrolled nodes: the *origin*. So it is enough that the state graph has a path of at most
    `steps` - 1 edges from each origin to each goal. Two kinds of pair need no such path:

    - With no control node, a goal whose update is the origin. If every state has a predecessor, the
      update is a bijection, so that goal is the start itself.
    - With levels, a pair of which either pattern stands for no levels. Goals stand for levels by
      definition, and so does the update of a start in which the helpers are 0.
    """
    rules = Rules(network, uncontrolled)
    expect(sorted(order) == sorted(uncontrolled), "the order misses a node")
    logic = diagrams()
    graph = CheckedGraph(rules, order)

    # A pair has its origin in the variables `origin`, and its goal in the variables `now`.
    equal_pairs = logic.all_of([graph.now[node].equiv(graph.origin[node]) for node in order])
    served = equal_pairs
    pattern_count = 1 << len(order)  # A shortest path meets no pattern twice.
    for _ in range(min(steps, pattern_count) - 1):
        served |= graph.successors(served)

    if len(uncontrolled) == len(network):
        expect(graph.successors(logic.true).valid(), "some state has no predecessor")
        served |= graph.predecessors(equal_pairs)

    for chain in graded(network).values():
        if chain[0] in uncontrolled:
            for below, above in pairwise(chain):
                served |= ~graph.now[below] & graph.now[above]
                served |= ~graph.origin[below] & graph.origin[above]

    expect(served.valid(), "some state is not reached in time")
