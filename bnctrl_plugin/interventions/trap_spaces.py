"""The refutation that is valid in every update mode: a trap space that is disjoint from the goal.

No mode leaves a trap space, so each has an attractor inside it. If the trap space fixes the goal's
node at the wrong value, that attractor misses the goal. With a start, the trap space must also
contain a state of the start. SAT finds such a trap space, or shows that there is none.
Finding none proves nothing about the holds.

The learned clause says: add a hold that opposes a value of the trap space, or drop a hold that
keeps one of its values where the rule does not. Under an intervention that does neither, the same
subspace is still a trap space, by the trap space lemma in `escapes`. So these clauses are sound in
all modes at once, and the search's floor rests on them alone. With a start, the clause may also be
met by dropping a hold that moved the start into the trap space.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product

from ..long_run.subspaces import Space
from ..long_run.trap_spaces import TrapSpaces
from ..model.kinds import EscapeKind
from ..model.networks.states import Pattern
from .claims import Goal, GoalClaim
from .escapes import Escape, escape_in_trap_space
from .problem import Case, CaseHold


class TrapSpaceSolver:
    """One incremental SAT formula for the trap spaces of a case, under any holds.

    Holds are assumptions, so all candidates share what the solver learns. Beside the holds of the
    case's actions, the parameters and the nodes `free` may be held at either value.
    """

    def __init__(self, case: Case, free: Iterable[int]) -> None:
        self.case = case
        self._free = [*free, *case.parameters]
        self._bad_literals: dict[Goal, int] = {}

    @cached_property
    def spaces(self) -> TrapSpaces:
        """Each trap space that it finds fixes all parameters, at the values of a completion."""
        holdable = dict.fromkeys([*self.case.holdable, *product(self._free, (0, 1))])
        spaces = TrapSpaces(self.case.compiled, holdable.keys())
        spaces.choose_completion(self.case.model)
        return spaces

    def may_be_bad(self, goal: Goal) -> int:
        """A literal that implies that the trap space does not fix the goal.

        `most_permissive` makes it imply more, but only what is true of every minimal trap space
        that does not fix the goal, under any holds.
        """
        if goal not in self._bad_literals:
            formula = self.spaces.formula
            self._bad_literals[goal] = formula.fresh()
            formula.add([-self._bad_literals[goal], -self.spaces.fixed[goal.node][goal.value]])
        return self._bad_literals[goal]

    def opposing(self, goal: Goal, assumptions: Sequence[int]) -> Space | None:
        """A trap space that meets the assumptions and fixes the goal's node at the wrong value."""
        return self.spaces.find([*self.spaces.against(goal.pattern), *assumptions])

    def meeting(self, pattern: Pattern) -> list[int]:
        """The assumptions that the trap space has a state with these values."""
        return [-literal for literal in self.spaces.against(pattern)]


def escape_in_every_mode(solver: TrapSpaceSolver, holds: Pattern, goal: Goal) -> Escape | None:
    """A trap space that refutes the holds in every mode, or None if there is none."""
    if solver.case.start:
        return _escape_at_the_start(solver, holds, goal)
    spaces = solver.spaces
    # A trap space of the unheld network that the holds do not oppose is tried first. Its clause has
    # no hold to drop, and so excludes more interventions.
    space = solver.opposing(goal, [*spaces.holding({}), *solver.meeting(holds)])
    if space is not None:
        return opposing_escape(solver.case, EscapeKind.TRAP_SPACE, space, {}, goal)
    if holds:
        space = solver.opposing(goal, spaces.holding(holds))
        if space is not None:
            return opposing_escape(solver.case, EscapeKind.TRAP_SPACE, space, holds, goal)
    return None


def _escape_at_the_start(solver: TrapSpaceSolver, holds: Pattern, goal: Goal) -> Escape | None:
    """A trap space with a state of the start in it needs no path, and so no particular mode.

    The clause also keeps the holds that moved the start into the trap space. So under an excluded
    intervention the start still has a state there.
    """
    case = solver.case
    assumptions = [*solver.spaces.holding(holds), *solver.meeting(case.start_under(holds))]
    space = solver.opposing(goal, assumptions)
    if space is None:
        return None
    escape = opposing_escape(case, EscapeKind.TRAP_SPACE, space, holds, goal)
    clause = escape.clause.weakened(drop_one_of=imposed_on_start(case, escape.space))
    return escape._replace(clause=clause)


def escape_ignoring_the_start(claim: GoalClaim, solver: TrapSpaceSolver) -> Escape | None:
    """A trap space among the percolated values that opposes the goal.

    The start may not reach it, so neither it nor its clause refutes a case with a start.
    """
    spaces = solver.spaces
    assumptions = [*spaces.holding(claim.holds), *spaces.inside(claim.percolated)]
    space = solver.opposing(claim.goal, assumptions)
    if space is None:
        return None
    return opposing_escape(claim.case, EscapeKind.TRAP_SPACE, space, claim.holds, claim.goal)


def opposing_escape(
    case: Case, kind: EscapeKind, space: Space, holds: Pattern, goal: Goal
) -> Escape:
    """The escape of a trap space under `holds` that fixes the goal's node at the wrong value."""
    return escape_in_trap_space(case.compiled, kind, space, holds, kept=[goal.node])


def imposed_on_start(case: Case, first_state: Pattern) -> set[CaseHold]:
    """The values of a first state that contradict the case's start. Only a hold can give them."""
    start = case.first_values
    return {(node, value) for node, value in first_state.items() if start.get(node) == 1 - value}
