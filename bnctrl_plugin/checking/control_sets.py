"""The claim that a set of nodes controls the network.

Definition
----------
In each step all nodes take the values of their rules at once, and then the *control nodes* are set
at will. The set controls the network if any state can be driven to any other [1, Definition 2.1].
With a limit on the steps, that must take at most so many.

The control nodes have given values at time 0, and any values from time 1 on. So only the other
nodes matter, which are called *uncontrolled*. Their *state graph* has an edge from one pattern of
their values to another if some values of the control nodes make the update lead there. If that
graph is strongly connected, the set controls the network: take any first step, follow a path to
the target's pattern, and on arrival set the control nodes as the target has them. A path of k edges
makes k + 1 steps.

For a model with levels, the network is that of `Relaxed`. It adds *helpers*: controlled inputs that
set only those bits of a species which lie above its first 0, and so change no level. Every run of
that network is therefore a run of the species, and control of the one is control of the other.

Evidence
--------
The proof names one of five arguments:

forest
    Each uncontrolled node is forced by inputs of its own, and by parked ones. See `_check_forest`.
span
    The rules are affine, and the signals span all patterns. See `_check_span`.
reduction
    The state graph is strongly connected. See the module `reduction`.
within steps
    The state graph has short enough paths. See `state_graphs.check_within_steps`.
table
    Either of the last two, on a list of all states. See `tables.check_by_table`.

Each argument is a sufficient condition, all of whose premises are tested on the rules. The
uncontrolled nodes and the limit come from the claim, and never from the proof. So a wrong proof can
only be refuted, which does not show that the set fails. A missing proof is not checked.

Trusted are the rule evaluator, the SAT solver for a forest, numpy for a table, and the BDD library
for the rest.

References
----------
.. [1] Fok, Sun, Akutsu and Ching. On the Number of Control Nodes of Threshold and XOR Boolean
   Networks. arXiv:2509.16077.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from ..model.kinds import ProofKind
from ..model.networks.encodings import Relaxed
from ..model.networks.network import Network
from ..model.rules.rule import Rule
from .reduction import check_reduction
from .solvers import Clauses, signed, value_of
from .span import AffineUpdate
from .state_graphs import check_within_steps
from .verdicts import NotChecked, expect


def check_control_set(relaxed: Relaxed, nodes: Collection[str], proof: Any) -> None:
    """Confirm from `proof` that `nodes` control the network, within `relaxed.steps` if given."""
    network = relaxed.network
    steps = relaxed.steps
    uncontrolled = set(network.nodes).difference(nodes, relaxed.helpers)
    if not uncontrolled:
        return  # One step sets every node.
    if proof is None:
        raise NotChecked("a limit came before its proof was written down")

    kind = ProofKind(proof["kind"])
    if kind is ProofKind.FOREST:
        _check_forest(network, uncontrolled, proof["groups"], steps)
    elif kind is ProofKind.SPAN:
        _check_span(network, uncontrolled, steps)
    elif kind is ProofKind.TABLE:
        from .tables import check_by_table  # It loads numpy, which most results do not need.

        check_by_table(network, uncontrolled, steps)
    elif steps is None:
        # A reduction says nothing about the length of paths. So the question, and not the kind
        # that the proof gives itself, chooses between the last two arguments.
        check_reduction(network, uncontrolled, proof)
    else:
        check_within_steps(network, uncontrolled, proof["order"], steps)


def _check_span(network: Network, uncontrolled: set[str], steps: int | None) -> None:
    """The rank condition for affine rules: Theorem 4.3 of [1].

    Let the uncontrolled nodes follow x' = A x + B u + c, where u has the control nodes. Changing u
    by v at time t changes x at time T by A^(T-t-1) B v. As u is free at the times 1 to T - 1, every
    x can be had at time T if the columns of B, AB, ..., A^(T-2) B span the whole space.
    """
    powers = len(uncontrolled)  # Higher powers add nothing to the span.
    if steps is not None:
        powers = min(powers, steps - 1)
    update = AffineUpdate(network, uncontrolled)
    reached = update.krylov_span(update.input_columns, powers)
    expect(reached.dimension == len(uncontrolled), "the signals do not span all states")


def _check_forest(network: Network, uncontrolled: set[str], groups: Any, steps: int | None) -> None:
    """A forcing forest: groups of inputs that force each node, and never get in each other's way.

    `groups[node][value]` has values for some inputs of the node, which are to force its rule to
    `value`. The node's *group* is the inputs that occur for either value.

    A target is passed backwards. Values wanted of uncontrolled nodes at time t are had by giving
    their groups the forcing values at time t - 1. These wishes never clash, because a node that is
    in several groups has one and the same value in all of them: it is *parked*. A wish for a
    control node is granted, and any other is passed back again. If no chain of wishes is passed
    back more than L times, then L + 1 steps lead from any state to any state.
    """
    expect(groups.keys() == uncontrolled, "not every uncontrolled node has a group")
    _check_forcing(network, groups)

    needs = {(node, value): groups[node][value].items() for node in groups for value in (0, 1)}
    wished_by: dict[tuple[str, int], set[str]] = defaultdict(set)
    for (node, _), wishes in needs.items():
        for wish in wishes:
            wished_by[wish].add(node)
    for (member, value), nodes in wished_by.items():
        opponents = wished_by.get((member, 1 - value))
        expect(not opponents or len(nodes | opponents) == 1, "two groups overlap")

    # Take away, level by level, the wishes that none of the others leads to. Any that lie on a
    # cycle or below one are never taken.
    leading_to = Counter(wish for wishes in needs.values() for wish in wishes)
    level = [wish for wish in needs if not leading_to[wish]]
    levels = taken = 0
    while level:
        levels += 1
        taken += len(level)
        passed_on = [wish for earlier in level for wish in needs[earlier] if wish in needs]
        leading_to.subtract(passed_on)
        level = [wish for wish in set(passed_on) if not leading_to[wish]]
    is_in_time = steps is None or levels + 1 <= steps
    expect(taken == len(needs) and is_in_time, "the groups form a cycle, or too many levels")


def _check_forcing(network: Network, groups: Mapping[str, Any]) -> None:
    """Each node's rule is constantly 0 on the first of its patterns, and 1 on the second."""

    @cache
    def forces(rule: Rule, pattern: tuple[tuple[str, int], ...], value: int) -> bool:
        clauses = Clauses(network)
        has_value = signed(value_of(rule, clauses, clauses.state), value)
        return clauses.forces(dict(pattern), has_value)

    for node, patterns in groups.items():
        # With inputs named by their positions, all rules of one shape share one call of SAT. A
        # member that is no input of the rule raises KeyError.
        rule = network.rules[node]
        position = {name: str(place) for place, name in enumerate(rule.inputs)}
        renamed = rule.renamed(position)
        for value in (0, 1):
            pattern = tuple((position[name], bit) for name, bit in patterns[value].items())
            expect(forces(renamed, pattern, value), f"the group of {node} does not force it")
