"""Circuits as clauses, and an incremental SAT solver for them, on the library PySAT.

A variable is a positive number, and a *literal* is a variable or its negative. Variable 1 is always
true, so the constants are literals too.

Gates are written in the Tseitin encoding: each gets a new variable, and clauses that make it equal
to the gate's value. Both directions of the equality are encoded. So defining a gate rules out no
assignment of the earlier variables, and its literal may be used with either sign. Only the clauses
that a caller passes to `Formula.add` constrain anything, and they stay for good. A condition that
holds for one question only is passed to `Formula.solve` as an assumption.

An answer of `solve`, true or false, is exact. If it is given a budget and that runs out, it raises
TooHard, which proves nothing. Budgets count conflicts and not seconds, so that a run is repeatable.

References
----------
Tseitin (1968), "On the complexity of derivation in propositional calculus".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..errors import TooHard
from ..model.rules.logic import Logic

TRUE = 1
FALSE = -1

# Lets other work take a turn. It is told about how many microseconds a formula has taken since.
# It may raise, to abandon a question. Whoever asked must then still be fit for the next one.
Pause = Callable[[int], None]

# A call without a budget pauses after this many conflicts.
_CONFLICTS_BETWEEN_PAUSES = 1000
# For the count of work: what a variable takes to define, and the propagations in a microsecond.
_MICROSECONDS_PER_VARIABLE = 8
_PROPAGATIONS_PER_MICROSECOND = 4


class Formula(Logic[int]):
    """A SAT solver that is also a `Logic`: each operation returns a literal equal to its result.

    Constants are folded away, and a gate that is asked for again gets the same literal. With
    `pause`, the solver lets other work take turns, even in the middle of a long call.

    Attributes
    ----------
    add
        Adds a clause, given as a list of literals of which at least one must be true.
    size
        The number of variables.
    calls
        How often `solve` has been called.
    """

    true = TRUE
    false = FALSE

    def __init__(self, solver: str = "cadical195", pause: Pause | None = None) -> None:
        from pysat.solvers import Solver  # Only a worker process pays for it.

        self._solver = Solver(name=solver)
        self._gates: dict[tuple[object, ...], int] = {}
        self._model: list[int] | None = None
        self._pause = pause
        self._work_told = 0
        self.size = 1
        self.calls = 0
        # Bound past PySAT's wrapper, as adding clauses is most of the cost of a large formula.
        self.add = self._solver.solver.add_clause
        self.add([TRUE])

    @property
    def conflicts(self) -> int:
        """The solver's conflicts so far: a measure of work that is the same in every run."""
        return int(self._solver.accum_stats()["conflicts"])

    def fresh(self) -> int:
        """A new variable, which no clause constrains yet."""
        self.size += 1
        return self.size

    def negate(self, operand: int) -> int:
        return -operand

    def all_of(self, operands: Sequence[int]) -> int:
        distinct = set(operands) - {TRUE}
        if FALSE in distinct:
            return FALSE
        if not distinct:
            return TRUE
        if len(distinct) == 1:
            return distinct.pop()
        key = tuple(sorted(distinct))
        if key not in self._gates:
            result = self.fresh()
            self._gates[key] = result
            # The result implies each operand, and all operands together imply the result.
            for operand in key:
                self.add([-result, operand])
            self.add([result, *(-operand for operand in key)])
        return self._gates[key]

    def parity(self, operands: Sequence[int]) -> int:
        result = FALSE
        for operand in operands:
            result = self.choose(result, -operand, operand)
        return result

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition == FALSE:
            return otherwise
        if condition == TRUE or then == otherwise:
            return then
        # With a constant branch, the choice is an AND or an OR.
        if then == TRUE:
            return -self.all_of([-condition, -otherwise])
        if then == FALSE:
            return self.all_of([-condition, otherwise])
        if otherwise == TRUE:
            return -self.all_of([condition, -then])
        if otherwise == FALSE:
            return self.all_of([condition, then])
        key = ("choose", condition, then, otherwise)
        if key not in self._gates:
            result = self.fresh()
            self._gates[key] = result
            # If the chosen branch is true, so is the result; and likewise for false.
            for sign in (1, -1):
                self.add([-condition, -sign * then, sign * result])
                self.add([condition, -sign * otherwise, sign * result])
                # Redundant, but equal branches then give the result before the condition is set.
                if then != -otherwise:
                    self.add([-sign * then, -sign * otherwise, sign * result])
        return self._gates[key]

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool:
        """Whether some assignment, a *model*, satisfies all clauses and the literals `assumptions`.

        Raises TooHard if it needs more than `conflicts` conflicts, a positive number. The solver
        stays usable.
        """
        self._model = None
        self.calls += 1
        if conflicts is None and self._pause is None:
            return bool(self._solver.solve(assumptions))
        while True:
            self.pause()
            self._solver.conf_budget(conflicts or _CONFLICTS_BETWEEN_PAUSES)
            answer = self._solver.solve_limited(assumptions)
            if answer is not None:
                return bool(answer)
            if conflicts is not None:
                raise TooHard

    def pause(self) -> None:
        """Let other work take its turn, if there is any. The work so far is counted, not timed."""
        if self._pause is None:
            return
        propagations = int(self._solver.accum_stats()["propagations"])
        work = _MICROSECONDS_PER_VARIABLE * self.size
        work += propagations // _PROPAGATIONS_PER_MICROSECOND
        since, self._work_told = work - self._work_told, work
        self._pause(since)

    def values(self, literals: Iterable[int]) -> list[int]:
        """The value, 0 or 1, of each literal in the model that the last `solve` found.

        A gate must have been made before that call, or its value here means nothing.
        """
        if self._model is None:
            self._model = self._solver.get_model()
        model = self._model  # The true literal of each variable, from variable 1 on.
        known = len(model)
        values = []
        for asked in literals:
            variable = abs(asked)
            # A variable beyond the model is in no clause, and counts as false.
            true_literal = model[variable - 1] if variable <= known else -variable
            values.append(1 if asked == true_literal else 0)
        return values

    def core(self) -> set[int]:
        """After a `solve` that failed: assumptions that cannot all hold, perhaps not minimal."""
        return set(self._solver.get_core() or ())

    def shrink(self, core: Iterable[int], given: Sequence[int], conflicts: int) -> list[int]:
        """A part of `core` that cannot hold together with `given`, as all of `core` must not.

        This is deletion-based minimisation: a literal is dropped only if the solver proves that the
        rest still fail. So the result always fails. It is minimal under inclusion unless a call
        ran out of its `conflicts`, in which case the literal in question is kept.
        """
        kept: list[int] = []
        untried = list(core)
        while untried:
            candidate = untried.pop()
            try:
                rest_fails = not self.solve([*given, *kept, *untried], conflicts)
            except TooHard:
                rest_fails = False
            if rest_fails:
                # Whatever else the new proof did without can go too.
                used = self.core()
                untried = [assumption for assumption in untried if assumption in used]
            else:
                kept.append(candidate)
        return kept

    def prefer(self, literals: Sequence[int]) -> None:
        """Ask the solver to try these literals first. That affects only which model is found."""
        self._solver.set_phases(literals)


def literal(variable: int, value: int) -> int:
    """The literal that is true when `variable`, which may itself be a literal, has `value`."""
    return variable if value else -variable
