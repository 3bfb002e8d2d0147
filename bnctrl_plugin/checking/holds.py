"""The claims that holds lead to a target, and that they do not.

A *hold* keeps a node at a value from time 0 on. Holds *work* if every attractor of the held network
lies in the target, or with a start, every attractor that the start reaches. Temporary holds work if
those attractors lie in one trap space of the unheld network, inside the target. With unknown rules,
holds must work in every completion.

A *trap space* is a subspace on which the rule of each fixed node is constantly that node's value.
No update mode leaves one, and so each holds an attractor of every mode. Each mode also lets a node
take the value of a rule that stays constant. The arguments below use only that, and so hold in
every mode.

Percolation proves that holds work
    If a rule is constant on a trap space, its node comes to that value and keeps it. So each
    attractor in the trap space lies in the smaller one that has this value too. The evidence is a
    *chain* of such steps, each of which is tested. See `check_chain`.

A trap space proves that holds fail
    If the held network has a trap space outside the target, and a run can get there, an attractor
    lies outside the target. The evidence is the subspace. The checker works out for itself under
    which holds it is such a trap space. See `counterexamples`.

Unknown rules come as a network with *parameters*, whose values choose a completion. SAT leaves
the parameters free, so a rule counts as constant only if it is so in every completion that is left.
Trusted are the rule evaluator, the SAT solver and `model.networks.completions`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from ..model.networks.completions import Parametrised, parametrised
from ..model.networks.formulas import rule_texts
from ..model.networks.network import Network
from ..model.networks.states import State
from ..model.rules.rule import Rule
from .solvers import Clauses, value_of
from .verdicts import NotChecked, expect


def check_chain(
    network: Network, goal: Rule, holds: State, chain: Any, temporary: bool, start: State
) -> None:
    """Confirm by percolation that `holds` lead from `start` to the states in which `goal` is true.

    An empty start stands for any state. Each step of `chain` has a ``node``, its ``value``, and in
    ``because`` the earlier values on which its rule is to be constant. Without a chain the claim is
    not checked.
    """
    if chain is None:
        raise NotChecked("only a proof by one propagation has a certificate")
    clauses = _formula_on(parametrised(network))
    # With no completion, every rule would count as constant at both values.
    expect(clauses.solve(), "the unknown rules have no completion")

    # The invariant: `known` is a trap space of the held network that has every attractor in
    # question. At first it has the holds, and those values of the start that can never change.
    known = _enclosing_trap_space(clauses, {**start, **holds}, held=holds.keys())
    for step in chain:
        node = step["node"]
        value = step["value"]
        because = step["because"]
        is_forced = clauses.forces_next(because, node, value)
        rests_on_known = because.items() <= known.items()
        is_no_parameter = node in network.rules
        is_not_overruled = known.get(node, value) == value  # A held node ignores its rule.
        expect(
            is_forced and rests_on_known and is_no_parameter and is_not_overruled,
            f"{node} does not follow",
        )
        known[node] = value

    if temporary:  # Only the values that last without the holds count.
        known = _enclosing_trap_space(clauses, known, held=())
    is_in_target = value_of(goal, clauses, clauses.state)
    expect(clauses.forces(known, is_in_target), "the target does not follow")


def _formula_on(model: Parametrised) -> Clauses:
    """A formula whose solutions are the states of the model, each with each completion."""
    clauses = Clauses(model.network)
    clauses.require(model.conditions)
    return clauses


def unsupported(clauses: Clauses, space: State) -> State:
    """The values of a subspace that their rules could leave. A trap space has none."""
    return {
        node: value for node, value in space.items() if not clauses.forces_next(space, node, value)
    }


def _enclosing_trap_space(clauses: Clauses, space: State, held: Collection[str]) -> State:
    """Free the values that could be left until a trap space remains. Those of `held` stay."""
    while True:
        leaving = unsupported(clauses, space).keys() - held
        if not leaving:
            return space
        space = {node: value for node, value in space.items() if node not in leaving}


class HeldNode(NamedTuple):
    """A node kept at a value."""

    node: str
    value: int


class EscapingSubspace(NamedTuple):
    """A subspace outside the target, by the holds under which it traps a run.

    It defeats every intervention that has all of the `needed` holds and none of the `opposing`.

    Attributes
    ----------
    needed
        Its values that a rule could leave, and those that differ from the start.
    opposing
        The holds that keep one of its nodes at the other value.
    """

    needed: list[HeldNode]
    opposing: list[HeldNode]


def counterexamples(
    model: Parametrised,
    goal: Rule,
    spaces: Iterable[State],
    possible: Collection[tuple[str, int]],
    start: State,
) -> Iterator[EscapingSubspace]:
    """Test that each subspace lies outside the target, and say which interventions it defeats.

    `possible` has all holds that an intervention may have. Take one with the needed holds and no
    opposing one. Each value of the subspace is then held or kept by its rule, so it is a trap space
    of the held network. It also agrees with the start once the holds are imposed on that, so some
    run begins inside it and never meets the target.

    Any subspace outside the target gives a true statement of that form, so forged evidence can
    only give a useless one. A subspace that needs an impossible hold defeats nothing, and is left
    out. One that meets the target raises Refuted.

    A subspace may fix parameters. Some completion must have those values, and the argument holds
    in each that does.
    """
    clauses = _formula_on(model)
    is_in_target = value_of(goal, clauses, clauses.state)
    for space in spaces:
        expect(clauses.solve(clauses.having(space)), "a trap space is in no completion")
        expect(clauses.forces(space, -is_in_target), "a trap space meets the target")
        unlike_start = {
            node: value for node, value in space.items() if start.get(node, value) != value
        }
        must_be_held = unsupported(clauses, space) | unlike_start
        needed = [HeldNode(node, value) for node, value in must_be_held.items()]
        if all(hold in possible for hold in needed):
            opposites = [HeldNode(node, 1 - value) for node, value in space.items()]
            yield EscapingSubspace(needed, [hold for hold in opposites if hold in possible])


def check_trapped(network: Network, goal: Rule, holds: State, space: State, start: State) -> None:
    """Confirm that `space` is a trap space under `holds` that meets the start but not the target.

    The network has no unknown rules. An empty start stands for any state.
    """
    # With just these holds possible, the subspace is left out unless they have all that it needs.
    found = list(counterexamples(Parametrised(network), goal, [space], holds.items(), start))
    expect(found and not found[0].opposing, "the subspace can be left")


def checked_completion(network: Network, parameters: Any, shown_rules: Any) -> Network:
    """The network with its unknown rules completed by the values `parameters` of the evidence.

    Raises Refuted unless they fit the regulations, and give the formulas that the result shows.
    """
    if not network.unknown:
        expect(not shown_rules, "no rule is unknown")
        return network
    model = parametrised(network, tables=True)
    expect(set(parameters.values()) <= {0, 1}, "a parameter is 0 or 1")
    fits = all(condition.evaluate(parameters) for condition in model.conditions)
    expect(fits, "it breaks a regulation")
    completed = model.completed(parameters)
    expect(shown_rules == rule_texts(completed, network.unknown), "its rules are not those given")
    return completed
