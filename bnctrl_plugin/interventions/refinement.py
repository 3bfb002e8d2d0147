"""One round of the counterexample-guided search: judge a candidate, and learn if it fails.

The method is counterexample-guided abstraction refinement. The abstraction is a `Candidates`
formula, whose models include all working interventions. The `Panel` of judges either proves a
candidate or gives a counterexample. Its learned clause removes that candidate and others, but none
that works.

What matters here is which clause may go into which formula.

- The clause of a trap space outside the target is sound in every update mode, and goes anywhere.
- The clause of any other escape is sound in the problem's own mode, and goes only into a formula
  for that mode.
- A loop formula is only true of interventions that percolation proves, and goes only into a formula
  with the aim PERCOLATION.

Counterexamples are kept, so that a new formula for the mode or the floor starts with all that are
sound for it. `candidates` defines a formula's aim, and its loop formulas.

References
----------
Riva, Lagniez, Magaña López and Paulevé (2023), "Tackling Universal Properties of Minimal Trap
Spaces of Boolean Networks", arXiv:2305.02442, for the method in the most permissive mode.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto

from ..errors import TooHard
from ..model.kinds import EscapeKind, Update
from .candidates import Aim, Candidates
from .panel import Counterexample, Panel
from .problem import Choice, InterventionProblem


class RoundVerdict(Enum):
    """What a round has proved about a candidate."""

    WORKS = auto()
    FAILS = auto()
    UNDECIDED = auto()  # A budget ran out.


class Refinement:
    """Makes the formulas of one problem, and refines them.

    Attributes
    ----------
    in_every_mode
        The counterexamples so far that are trap spaces outside the target.
    """

    def __init__(self, problem: InterventionProblem) -> None:
        self.panel = Panel(problem)
        self.in_every_mode: list[Counterexample] = []
        self._in_own_mode: list[Counterexample] = []
        self._problem = problem

    def percolation_candidates(self, max_size: int | None) -> Candidates:
        """A new formula that has every intervention that one percolation proves."""
        return Candidates(self._problem, Aim.PERCOLATION, self._problem.temporary, max_size)

    def mode_candidates(self, max_size: int | None) -> Candidates:
        """A new formula that has every intervention that works in the problem's mode."""
        problem = self._problem
        needs_trap_space = problem.update in (Update.ANY, Update.MOST_PERMISSIVE)
        aim = Aim.TRAP_SPACE if needs_trap_space else Aim.NOTHING
        candidates = Candidates(problem, aim, problem.temporary, max_size)
        for counterexample in (*self.in_every_mode, *self._in_own_mode):
            candidates.learn(counterexample)
        return candidates

    def judge_by_percolation(self, candidates: Candidates, choice: Choice) -> RoundVerdict:
        """Judge the last candidate of a formula from `percolation_candidates`.

        FAILS only means that percolation does not prove it. The formula is then refined.
        """
        case = self.panel.first_unproved(choice)
        if case is None:
            return RoundVerdict.WORKS
        candidates.add_loop_formulas(case, self.panel.percolated(case, choice))
        # The loop formulas would be enough. A trap space often excludes more, and serves the floor.
        if counterexample := self.panel.counterexample_in_every_mode(choice, case):
            self._learn(candidates, counterexample)
        return RoundVerdict.FAILS

    def judge_in_mode(self, candidates: Candidates, choice: Choice, effort: int) -> RoundVerdict:
        """Judge a candidate of a formula from `mode_candidates`. Only if it works can it recur.

        An UNDECIDED candidate is taken out of the formula although it may work. The caller must
        remember it, and allow for it in any bound or list.
        """
        try:
            counterexample = self.panel.counterexample(choice, effort)
        except TooHard:
            candidates.rule_out(choice)
            return RoundVerdict.UNDECIDED
        if counterexample is None:
            return RoundVerdict.WORKS
        self._learn(candidates, counterexample)
        return RoundVerdict.FAILS

    def refute_in_every_mode(
        self, below: float, most_clauses: float, on_bound: Callable[[int], None]
    ) -> bool:
        """Whether trap spaces refute every allowed intervention that costs less than `below`.

        The formula has no aim, no limit on the size, and only clauses that are sound in every mode.
        So each bound that `on_bound` is told holds in all modes and for all sizes, and follows from
        `in_every_mode` as it then is. False shows nothing more: either a candidate has no such trap
        space, or over `most_clauses` new clauses were needed.
        """
        candidates = Candidates(self._problem, Aim.NOTHING, temporary=False, max_size=None)
        for known in self.in_every_mode:
            candidates.learn(known)
        most_in_all = len(self.in_every_mode) + most_clauses
        while (choice := candidates.cheapest(below, on_bound)) is not None:
            if len(self.in_every_mode) > most_in_all:
                return False
            counterexample = self.panel.counterexample_in_every_mode(choice)
            if counterexample is None:
                return False
            self._learn(candidates, counterexample)
        return True

    def _learn(self, candidates: Candidates, counterexample: Counterexample) -> None:
        escape = counterexample.escape
        target_node = self._problem.cases[counterexample.case].target_node
        if escape.kind is EscapeKind.TRAP_SPACE and escape.space.get(target_node) == 0:
            self.in_every_mode.append(counterexample)
        else:
            self._in_own_mode.append(counterexample)
        candidates.learn(counterexample)
