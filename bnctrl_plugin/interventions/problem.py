"""The problem of `intervene`, as its methods are given it. specs/plugins.md is the contract.

Each scenario becomes a `Case`, which keeps only the target's ancestors. Nothing else can affect the
target, in any update mode, so an intervention works in a scenario just when it does in the case.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import lcm

from ..engines.compiled import CompiledNetwork, Shapes
from ..long_run.subspaces import Space
from ..model.kinds import Update
from ..model.networks.completions import Parametrised, parametrised
from ..model.networks.network import Network, with_rules
from ..model.networks.nodes import unused_name
from ..model.networks.states import Pattern, State, positions
from ..model.questions.actions import (
    Action,
    combined,
    offered_actions,
    relevant_part,
    required_actions,
)
from ..model.questions.constraints import Constraints
from ..model.questions.question import Question
from ..model.questions.scenario import Scenario
from ..model.rules.rule import Rule

Choice = tuple[int, ...]  # Actions, by their places in a problem's list.
CaseHold = tuple[int, int]  # A node of one case, and its value.

# Holds that the user gives are judged as the only action of their cases. This choice takes it.
GIVEN: Choice = (0,)


@dataclass(frozen=True)
class Case:
    """One scenario as the solvers see it.

    Nodes go by position: first those of `part`, then the parameters, and last `target_node`.

    Attributes
    ----------
    scenario
        The scenario on its `part`: the target's ancestors, with the given inputs as constants.
    actions
        All actions of the problem, of which some may do nothing in this case.
    tables
        Whether unknown rules take all their completions where they can, and not just a sample.
    shapes
        Compiled rules, which the cases of one problem share to save work.
    """

    scenario: Scenario
    actions: tuple[Action, ...]
    tables: bool
    shapes: Shapes = field(default_factory=dict, repr=False, compare=False)

    @property
    def part(self) -> Network:
        return self.scenario.network

    @property
    def target(self) -> Rule:
        return self.scenario.goal

    @property
    def start(self) -> State:
        """The start, with mutations and given inputs imposed. Empty if it may be any state."""
        return self.scenario.start

    def with_rules(self, rules: Mapping[str, Rule]) -> Case:
        """The case with other rules for some nodes. They go into a copy of `shapes`."""
        part = with_rules(self.part, {**self.part.rules, **rules})
        return replace(self, scenario=self.scenario.within(part), shapes=dict(self.shapes))

    @cached_property
    def model(self) -> Parametrised:
        """`part`, with parameters that choose among the completions of its unknown rules."""
        return parametrised(self.part, self.tables)

    @property
    def network(self) -> Network:
        """The nodes of `part`, and then the parameters."""
        return self.model.network

    @property
    def parameters(self) -> range:
        return range(len(self.part), len(self.network))

    @property
    def target_node(self) -> int:
        """An added node whose rule is the target. No rule reads it, and no action holds it.

        So an attractor lies in the target exactly when this node is 1 all over it.
        """
        return len(self.network)

    @cached_property
    def compiled(self) -> CompiledNetwork:
        """The network with `target_node`."""
        rules = {**self.network.rules, unused_name(self.network): self.target}
        return CompiledNetwork(Network(rules), self.shapes)

    @cached_property
    def first_values(self) -> Space:
        """`start`, by position."""
        return positions(self.part, self.start)

    def start_under(self, holds: Pattern) -> Space:
        """The start with these holds imposed on it, as they are from the first state on."""
        return {**self.first_values, **holds}

    @cached_property
    def _effects(self) -> dict[int, Space]:
        return {}

    def effect(self, action: int) -> Space:
        """The holds of an action that act in this case."""
        if action not in self._effects:
            holds = self.scenario.effect_of(self.actions[action].holds)
            self._effects[action] = {self.part.index(name): value for name, value in holds.items()}
        return self._effects[action]

    def holds(self, choice: Choice) -> Space:
        """The holds that act in this case, of actions that do not contradict each other."""
        return {node: value for action in choice for node, value in self.effect(action).items()}

    @cached_property
    def holdable(self) -> dict[CaseHold, list[int]]:
        """Each node and value that can be held, with the actions that hold it."""
        holders: dict[CaseHold, list[int]] = {}
        for action in range(len(self.actions)):
            for hold in self.effect(action).items():
                holders.setdefault(hold, []).append(action)
        return holders

    def actions_within(self, values: Pattern, nodes: Iterable[int]) -> Choice:
        """The actions that hold one of these nodes, and hold nothing but these values."""
        holders = dict.fromkeys(
            action for node in nodes for action in self.holdable.get((node, values[node]), ())
        )
        return tuple(action for action in holders if self.effect(action).items() <= values.items())


@dataclass(frozen=True)
class InterventionProblem:
    """Find the cheapest holds under which every attractor lies in the target.

    Plugins may rely on `network`, `target`, `update`, `costs`, `temporary` and `require`. A plugin
    gets no problem with several cases, a start, a menu or unknown rules.

    Attributes
    ----------
    cases
        The scenarios, in all of which the intervention must work.
    update
        The update mode in which it must work.
    temporary
        Whether the holds must be safe to release in the end.
    actions
        The actions that may be chosen.
    prices
        The cost of each action, times `scale`.
    scale
        The factor that makes every cost a whole number.
    required
        Sets of actions. An intervention is allowed only if it has an action of each.
    """

    cases: tuple[Case, ...]
    update: Update
    temporary: bool
    actions: tuple[Action, ...]
    prices: tuple[int, ...]
    scale: int
    required: tuple[Choice, ...]

    @property
    def network(self) -> Network:
        """The target's ancestors, with the given inputs as constants."""
        return self.cases[0].part

    @property
    def target(self) -> Rule:
        """The rule that is true in the states of the target."""
        return self.cases[0].target

    @property
    def costs(self) -> dict[tuple[str, int], float]:
        """The cost of each name and value that may be held."""
        in_units = Constraints((), self.scale).in_user_units
        priced = zip(self.actions, self.prices)
        return {hold: in_units(price) for action, price in priced for hold in action.holds.items()}

    @property
    def require(self) -> dict[str, int | None]:
        """Each node that must be held, with its value, or None if either will do."""
        values: dict[str, int | None] = {}
        for alternatives in self.required:
            for action in alternatives:
                for name, value in self.actions[action].holds.items():
                    agrees_so_far = values.get(name, value) == value
                    values[name] = value if agrees_so_far else None
        return values

    @cached_property
    def is_decided_by_percolation(self) -> bool:
        """Whether an intervention works exactly when one percolation in each case proves it.

        With unknown rules that is not so even in the mode `any`, as each completion may percolate
        in its own way.
        """
        return self.update is Update.ANY and not any(case.part.unknown for case in self.cases)

    def cost(self, choice: Choice) -> int:
        """The total of the actions' `prices`."""
        return sum(self.prices[action] for action in choice)

    def is_consistent(self, choice: Choice) -> bool:
        """Whether no two of the actions hold one node at different values."""
        return combined([self.actions[action].holds for action in choice]) is not None

    def has_required(self, choice: Choice) -> bool:
        """Whether the choice has an action of each required set."""
        return not any(set(choice).isdisjoint(needed) for needed in self.required)


def problem_of(question: Question) -> InterventionProblem:
    """The problem of a search. Actions that touch no scenario's part are left out."""
    parts = [relevant_part(question, scenario) for scenario in question.cases]
    actions = tuple(offered_actions(question, parts))
    given_costs = {name: Fraction(cost) for name, cost in question.costs.items()}
    costs = [given_costs.get(action.subject, Fraction(1)) for action in actions]
    scale = lcm(*(cost.denominator for cost in costs))
    required = tuple(
        tuple(number for number, action in enumerate(actions) if action.name in names)
        for names in required_actions(question)
    )
    # Percolation alone asks each rule about one subspace, for which a sample is exact.
    has_start = any(scenario.start for scenario in question.cases)
    tables = question.update is not Update.ANY or question.temporary or has_start
    return InterventionProblem(
        cases_of(question, parts, actions, tables),
        question.update,
        question.temporary,
        actions,
        prices=tuple(int(cost * scale) for cost in costs),
        scale=scale,
        required=required,
    )


def cases_of(
    question: Question, parts: Sequence[Network], actions: tuple[Action, ...], tables: bool
) -> tuple[Case, ...]:
    """A case for each scenario of the question, whose relevant part is in `parts`."""
    shapes: Shapes = {}
    return tuple(
        Case(scenario.within(part), actions, tables, shapes)
        for scenario, part in zip(question.cases, parts)
    )
