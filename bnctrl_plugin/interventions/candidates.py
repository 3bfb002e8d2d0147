"""The SAT formula that proposes interventions to the counterexample-guided search.

It has a variable "this action is taken" for each action. In each case, a hold is made exactly when
one of the actions that make it is taken. A *candidate* is the set of actions of a model.

The invariant
-------------
Every allowed intervention that works, and that the caller has not ruled out, is a candidate. So the
cost of the cheapest candidate is a lower bound, and if there is no candidate then nothing works.
A candidate need not work: only a judge can say so. With the aim PERCOLATION, "works" means here
that one percolation proves it, and with the aim TRAP_SPACE that it works in the mode `any` or
`most-permissive`. With `max_size`, `cheapest` rules out all larger interventions for good.

Each kind of clause keeps the invariant:

- No two actions contradict each other, and the required ones are taken. That is what is allowed.
- Learned clauses are sound, as the judge shows.
- The *aim* is a trap space of the held network inside the target, which the solver must exhibit.
  For a working intervention, the percolated values are one, and in the most permissive mode so is
  any minimal trap space that is reached.
- For temporary holds, the solver must also exhibit a trap space of the unheld network inside the
  target. Temporary holds work only if all attractors of the held network lie in one such space,
  which so opposes no hold. It also contains the aim: a
  minimal trap space is a most permissive attractor, and in the mode `any` it is from the percolated
  values that the release is tested.
- *Loop formulas* are true if the aim is taken to be the percolated values: see `add_loop_formulas`.

A case other than the first enters the formula only once it has refuted a candidate, so most never
do. Leaving clauses out can only add candidates.

References
----------
Lin and Zhao (2004), "ASSAT: computing answer sets of a logic program by SAT solvers",
doi:10.1016/j.artint.2004.04.004, for loop formulas that are added as they are needed.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Sequence
from enum import Enum, auto
from itertools import compress, product

from ..engines.cheapest import CheapestModel
from ..engines.sat import Formula
from ..long_run.subspaces import Space
from ..long_run.trap_spaces import Rails, TrapSpaces, surely
from ..model.networks.states import Pattern
from .panel import Counterexample
from .problem import Case, CaseHold, Choice, InterventionProblem
from .unfounded_sets import small_unfounded_sets


class Aim(Enum):
    """What the solver must exhibit for a candidate, in each case that is in the formula."""

    # Good asynchronous or synchronous attractors need not lie in a trap space inside the target.
    NOTHING = auto()
    # A trap space inside the target, for some values of the parameters.
    TRAP_SPACE = auto()
    # One that leaves all parameters open, and obeys the loop formulas, as percolated values do.
    PERCOLATION = auto()


class Candidates:
    """The interventions that are not yet ruled out."""

    def __init__(
        self, problem: InterventionProblem, aim: Aim, temporary: bool, max_size: int | None
    ) -> None:
        self._problem = problem
        self._aim = aim
        self._temporary = temporary
        self._max_size = max_size
        self._formula = Formula("glucose4")
        self._taken = [self._formula.fresh() for _ in problem.actions]
        self._size_limits: dict[int, int] = {}
        # By the number of a case: the literals of its holds, its aim, and the trap space around its
        # start from which percolation begins.
        self._held: dict[int, dict[CaseHold, int]] = {}
        self._aims: dict[int, TrapSpaces] = {}
        self._around_start: dict[int, Rails] = {}
        self._rule_out_contradictions()
        for actions in problem.required:
            self._formula.add([self._taken[action] for action in actions])
        self._bring_in(0)
        self._formula.prefer([-taken for taken in self._taken])
        self._cheapest = CheapestModel(self._formula, dict(zip(self._taken, problem.prices)))

    def cheapest(self, below: float, on_bound: Callable[[int], None]) -> Choice | None:
        """A cheapest candidate within `max_size`, or None if none costs less than `below`.

        `on_bound` is told each new lower bound on the cost of such candidates.
        """
        while self._cheapest.find(below, (), on_bound):
            choice = self._last_choice()
            if self._max_size is None or len(choice) <= self._max_size:
                return choice
            # The limit on the size is large to write down, so it is added only once it is broken.
            self._formula.add([self._at_most(self._max_size)])
        return None

    def some(self, size: int | None = None) -> Choice | None:
        """Any candidate of at most this size. Without a size, it may even exceed `max_size`."""
        assumptions = [] if size is None else [self._at_most(size)]
        return self._last_choice() if self._formula.solve(assumptions) else None

    def last_aim(self, case: int) -> Space | None:
        """The aim of the last candidate in a case, or None if the formula has none there."""
        return self._aims[case].last() if case in self._aims else None

    def learn(self, counterexample: Counterexample) -> None:
        """Add the learned clause of a counterexample.

        Literals on holds that no action makes are left out. Such a hold can never be added. One
        that is to be dropped is the value of a parameter, which no intervention can change.
        """
        self._bring_in(counterexample.case)
        held = self._held[counterexample.case]
        clause = counterexample.escape.clause
        adds = [held[hold] for hold in sorted(clause.add_one_of) if hold in held]
        drops = [-held[hold] for hold in sorted(clause.drop_one_of) if hold in held]
        self._formula.add([*adds, *drops])

    def rule_out(self, choice: Choice) -> None:
        """Never propose exactly this choice again, although it may work."""
        others = sorted(set(range(len(self._taken))).difference(choice))
        takes_another = [self._taken[action] for action in others]
        self._formula.add([*takes_another, *self._drops_an_action(choice)])

    def rule_out_with_supersets(self, choice: Choice) -> None:
        """Never propose this choice again, or any that contains it, although they may work."""
        self._formula.add(self._drops_an_action(choice))

    def add_loop_formulas(self, case: int, percolated: Pattern) -> None:
        """Rule out the last model, whose holds percolate only to `percolated` in this case.

        It is only for the aim PERCOLATION. The values of a trap space may support each other in a
        circle, which percolation cannot enter. The model's aim has such an *unfounded set*, or else
        percolation would have derived all of it, and proved the holds. The set's loop formula is
        false in the model. The same holds may come again, but only with another aim.
        """
        aim = self.last_aim(case)
        if aim is None:
            self._bring_in(case)  # From the next model on, the case has an aim.
            return
        compiled = self._problem.cases[case].compiled
        for nodes in small_unfounded_sets(compiled, aim, percolated):
            self._add_loop_formula(case, nodes, aim)

    def _add_loop_formula(self, case: int, nodes: Sequence[int], values: Space) -> None:
        """Say that if the aim has one of these nodes' values, one has a reason outside the set.

        That is true of percolated values, for any set at all. Take the first of the set to be
        fixed: it is held, or kept from the start, or its rule is constant without any of the set.
        """
        formula = self._formula
        compiled = self._problem.cases[case].compiled
        fixed = self._aims[case].fixed
        # The aim, as it would be without the values of the set.
        hidden = {}
        for node in nodes:
            at_0, at_1 = fixed[node]
            hidden[node] = (at_0, formula.false) if values[node] else (formula.false, at_1)
        without_the_set = ChainMap(hidden, fixed)
        has_a_value = formula.fresh()
        reasons = [surely(formula, compiled, node, values[node], without_the_set) for node in nodes]
        if case in self._around_start:
            reasons += [self._around_start[case][node][values[node]] for node in nodes]
        reasons += [self._held[case].get((node, values[node]), formula.false) for node in nodes]
        formula.add([-has_a_value, *reasons])
        for node in nodes:
            formula.add([-fixed[node][values[node]], has_a_value])

    def _rule_out_contradictions(self) -> None:
        takers: dict[tuple[str, int], list[int]] = {}
        for taken, action in zip(self._taken, self._problem.actions):
            for hold in action.holds.items():
                takers.setdefault(hold, []).append(taken)
        for name, value in takers:
            if value == 1 and (name, 0) in takers:
                is_held_on = self._formula.any_of(takers[name, 1])
                is_held_off = self._formula.any_of(takers[name, 0])
                self._formula.add([-is_held_on, -is_held_off])

    def _bring_in(self, number: int) -> None:
        """Put a case into the formula, unless it is there."""
        if number in self._held:
            return
        case = self._problem.cases[number]
        self._held[number] = {
            hold: self._formula.any_of([self._taken[action] for action in actions])
            for hold, actions in case.holdable.items()
        }
        if self._aim is not Aim.NOTHING:
            self._require_aim(number, case)
        if self._aim is Aim.PERCOLATION and case.start:
            self._require_space_around_start(number, case)
        if self._temporary:
            self._require_space_for_release(number, case)

    def _require_aim(self, number: int, case: Case) -> None:
        aim = TrapSpaces(case.compiled, self._held[number], self._formula)
        self._aims[number] = aim
        self._formula.add([aim.fixed[case.target_node][1]])
        if self._aim is Aim.PERCOLATION:
            for node, value in product(case.parameters, (0, 1)):
                self._formula.add([-aim.fixed[node][value]])

    def _require_space_around_start(self, number: int, case: Case) -> None:
        """Ask for a trap space of the held network that contains the whole start, and the aim.

        Percolation begins from the smallest such space, so these values need no other reason.
        """
        formula = self._formula
        held = self._held[number]
        around = TrapSpaces(case.compiled, held, formula).fixed
        self._around_start[number] = around
        for node, value in product(around, (0, 1)):
            formula.add([-around[node][value], self._aims[number].fixed[node][value]])
            if case.first_values.get(node) != value:  # Only a hold can give the start this value.
                formula.add([-around[node][value], held.get((node, value), formula.false)])

    def _require_space_for_release(self, number: int, case: Case) -> None:
        """Ask for a trap space of the unheld network, inside the target, that contains the aim."""
        formula = self._formula
        lasting = TrapSpaces(case.compiled, (), formula).fixed
        formula.add([lasting[case.target_node][1]])
        for node, value in product(lasting, (0, 1)):
            is_opposed = self._held[number].get((node, 1 - value), formula.false)
            formula.add([-lasting[node][value], -is_opposed])
            if number in self._aims:
                formula.add([-lasting[node][value], self._aims[number].fixed[node][value]])

    def _drops_an_action(self, choice: Choice) -> list[int]:
        return [-self._taken[action] for action in sorted(choice)]

    def _at_most(self, size: int) -> int:
        """The literal of "at most `size` actions are taken"."""
        if size not in self._size_limits:
            ones = [1] * len(self._taken)
            self._size_limits[size] = -self._formula.at_least(self._taken, ones, size + 1)
        return self._size_limits[size]

    def _last_choice(self) -> Choice:
        return tuple(compress(range(len(self._taken)), self._formula.values(self._taken)))
