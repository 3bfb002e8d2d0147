"""The claims of a search by `intervene`: its answer is allowed, and nothing cheaper works.

A result has two bounds. No allowed intervention cheaper than the ``floor`` works in any update
mode, and none cheaper than the ``lower_bound`` works in the mode that was asked about.

Argument
--------
The evidence is a list of subspaces, each for one scenario. `holds.counterexamples` tests each, and
finds the interventions that it defeats in every mode: those under which it is a trap space outside
the target that has a state of the start in it. One that works must therefore oppose the
subspace or lack a hold that it needs, which is a *learned clause*. The checker adds the clauses
that every allowed intervention satisfies, and `least_cost` proves that satisfying them all costs
at least the bound.

The actions and their costs come from the question, and every clause is derived here. So a missing
or useless subspace only weakens the bound that can be proved. The same goes for what the formula
leaves out: the limit on the size, and the actions that touch nothing upstream of a target, which
could only add to the cost.

The search claims its floor from these same subspaces, and for all sizes. So a floor that they do
not prove is refuted. A higher bound may rest on counterexamples of one mode, which are not saved.
It is confirmed if the subspaces happen to prove it, and is otherwise not checked.

Trusted are the solvers, and `model.questions.actions` for the allowed actions, for their effect in
a scenario, and for the part of a network that can affect its target.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from ..model.kinds import Update
from ..model.networks.completions import parametrised
from ..model.networks.network import Network
from ..model.networks.states import State
from ..model.questions.actions import (
    Action,
    offered_actions,
    relevant_part,
    required_actions,
)
from ..model.questions.question import Question
from .holds import HeldNode, counterexamples
from .least_cost import Clause, Wish, costs_at_least
from .listed_holds import SavedIntervention
from .prices import Prices
from .verdicts import NotChecked, Obligation, Obligations, expect, uncheckable


def search_claims(
    question: Question, result: Any, listed: Sequence[SavedIntervention]
) -> Obligations:
    """The claims about the cost and the bounds of a result. `listed` has its answer first."""
    parts = [relevant_part(question, case) for case in question.cases]
    actions = offered_actions(question, parts)
    required = required_actions(question)
    prices = Prices(question, (action.subject for action in actions), result)
    costs = {action.name: prices.costs[action.subject] for action in actions}
    evidence = result["evidence"]

    def check_answer() -> None:
        prices.check_answer([intervention.subjects for intervention in listed], same_cost=False)
        for intervention in listed:
            names = set(intervention.actions)
            expect(names <= costs.keys(), "a value is not allowed")
            expect(all(names & one_of for one_of in required), "a required hold is missing")
            expect(question.max_size is None or len(names) <= question.max_size, "it is too large")
        _check_every_mode(question, result, prices)

    @cache
    def is_proved(bound: int) -> bool:
        clauses = [
            *_consistency_clauses(actions),
            *_learned_clauses(question, parts, actions, evidence),
            *([Wish(name, True) for name in one_of] for one_of in required),
        ]
        groups = sorted({key for clause in clauses for key, _ in clause if isinstance(key, tuple)})
        for group in groups:
            clauses += _definition_of(group)
        return costs_at_least(parts[0], clauses, {**costs, **dict.fromkeys(groups, 0)}, bound)

    def check_floor() -> None:
        expect(is_proved(prices.bound("floor")), "no trap space defeats some cheaper one")

    def check_lower_bound() -> None:
        if not is_proved(prices.bound("lower_bound")):
            raise NotChecked("above the floor, a bound has no certificate")

    nothing_below = f"no intervention for {question.aim} costs less than"
    how = "by propagation" if question.update is Update.ANY else f"under {question.update} updates"
    yield Obligation("the holds are allowed, at the stated cost", check_answer)
    yield Obligation(f"{nothing_below} {result['floor']} in any update mode", check_floor)
    # `optimal` rests on the exact bound, which may be above the floor and yet be the same float.
    is_shown_as_floor = result["lower_bound"] == result["floor"]
    if not is_shown_as_floor or evidence["lower_bound"] != evidence["floor"]:
        yield Obligation(f"{nothing_below} {result['lower_bound']} {how}", check_lower_bound)

    # A cheapest intervention is minimal, unless one of its actions costs nothing.
    has_free_action = any(question.cost_of([name]) == 0 for name in listed[0].subjects)
    is_surely_minimal = result["optimal"] and not has_free_action
    claims_more = any(result.get("minimal", ())) and not is_surely_minimal
    if result["all_listed"] or result["alternatives"] or claims_more:
        text = f"the list has just the minimal interventions {how}"
        yield uncheckable(text, "a list has no certificate")


def _check_every_mode(question: Question, result: Any, prices: Prices) -> None:
    """``every_mode`` says that the answer works, and is the cheapest, in every update mode.

    That follows from the other claims if it costs the floor and has a chain in each scenario.
    """
    evidence = result["evidence"]
    meets_floor = result["optimal"] and prices.bound("floor") == prices.bound("lower_bound")
    chains_by_case = evidence["scenario_chains"] if question.has_several else [evidence["chains"]]
    percolates = all(chains[0] is not None for chains in chains_by_case)
    if result["every_mode"]:
        expect(meets_floor and percolates, "every_mode is wrong")


def _keys_of_holds(holds_by_action: Mapping[str, State]) -> dict[HeldNode, Hashable]:
    """For each hold that some action has, the key that is chosen exactly when the hold is there.

    Counterexamples are about holds, and costs are about actions. The key is the action's name if
    only one has the hold. Otherwise it is a *group*: the tuple of their names, which costs nothing
    and which `_definition_of` ties to its members.
    """
    holders: dict[HeldNode, list[str]] = {}
    for name, holds in holds_by_action.items():
        for node, value in holds.items():
            holders.setdefault(HeldNode(node, value), []).append(name)
    return {hold: names[0] if len(names) == 1 else tuple(names) for hold, names in holders.items()}


def _definition_of(group: tuple[str, ...]) -> Iterator[Clause]:
    """The clauses which say that a group is chosen exactly when one of its actions is."""
    yield [Wish(group, False), *(Wish(name, True) for name in group)]
    for name in group:
        yield [Wish(group, True), Wish(name, False)]


def _consistency_clauses(actions: Sequence[Action]) -> Iterator[Clause]:
    """No intervention holds a node at both values."""
    key_of = _keys_of_holds({action.name: action.holds for action in actions})
    for hold, key in key_of.items():
        at_zero = HeldNode(hold.node, 0)
        if hold.value == 1 and at_zero in key_of:
            yield [Wish(key_of[at_zero], False), Wish(key, False)]


def _learned_clauses(
    question: Question, parts: Sequence[Network], actions: Sequence[Action], evidence: Any
) -> Iterator[Clause]:
    """For each saved subspace: have a hold that opposes it, or lack one that it needs.

    An intervention must work in every scenario, so a subspace gives a true clause whichever
    scenario the evidence names for it. Likewise, both forms of parameters that ``tables`` chooses
    between give only real completions.
    """
    spaces = evidence["trap_spaces"]
    case_numbers = evidence["trap_space_scenarios"] if question.has_several else [0] * len(spaces)
    spaces_by_case: dict[int, list[State]] = {}
    for number, space in zip(case_numbers, spaces, strict=True):
        spaces_by_case.setdefault(number, []).append(space)

    for number, own_spaces in spaces_by_case.items():
        case = question.cases[number]
        part = parts[number]
        in_part = case.within(part)
        effects = {action.name: in_part.effect_of(action.holds) for action in actions}
        key_of = _keys_of_holds(effects)
        model = parametrised(part, tables=bool(evidence.get("tables")))
        for found in counterexamples(model, case.goal, own_spaces, key_of, case.first_values):
            opposes = [Wish(key_of[hold], True) for hold in found.opposing]
            lacks = [Wish(key_of[hold], False) for hold in found.needed]
            yield opposes + lacks
