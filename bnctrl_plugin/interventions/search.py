"""The anytime search for a cheapest intervention, and the lower bounds that it proves.

The problem is to find allowed actions of the least total cost whose holds lead every attractor into
the target. The method is counterexample-guided abstraction refinement, with MaxSAT for the cost.
A formula proposes its cheapest candidate. The judges prove it, or refute it with a learned clause
that excludes no working intervention (see `refinement`). So the formula always has every working
intervention, apart from candidates that were set aside as too hard to judge.

What is reported, and why it is right
-------------------------------------
`Found`
    An intervention that the judges have proved. The cheapest so far is the upper bound.
`Bound`
    The least cost of a candidate that is left, of one that was set aside, or of the best found.
    Every working intervention is one of those or costs no less than the best. The answer is
    *optimal* once this bound meets the upper one.
`Floor`
    The same bound from the clauses of trap spaces outside the target alone. Those are sound in
    every update mode, so the floor is a lower bound in all modes at once. It counts as a `Bound`
    too, and none that it implies is reported.
Nothing
    If `minimise` returns with `best` at None, no candidate is left and none is set aside. So no
    allowed intervention of up to `max_size` actions works.

The stages
----------
1. `greedy` gives a first upper bound. No lower bound depends on it.
2. Find the cheapest intervention that percolation proves, which works in every mode. If percolation
   is what decides the problem, that is the answer. Otherwise this stage's bounds are not reported.
3. Raise the floor, which often meets the upper bound without any test of a mode.
4. Search below the upper bound with the test of the problem's own mode.

Sizes
-----
If the user limits the size, `Bound` is about the interventions within it, and `Floor` about all.
If only a list has a limit, the search starts within that size, to show soon if the list is empty.
Its bounds are then capped at the least cost of anything larger, and so hold for all sizes. If
something larger could be cheaper than the best, the search runs again without the limit. If nothing
within the list's size works, the search ends there, and claims nothing about larger sizes.

References
----------
Riva, Lagniez, Magaña López and Paulevé (2023), "Tackling Universal Properties of Minimal Trap
Spaces of Boolean Networks", arXiv:2305.02442, for the method in the most permissive mode.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import inf

from ..engines.findings import Bound
from .candidates import Candidates
from .findings import Floor, Found, TrapSpaceInCase
from .greedy import first_intervention, trimmed
from .listing import list_minimal
from .panel import next_effort
from .problem import Choice, InterventionProblem
from .refinement import Refinement, RoundVerdict


class InterventionSearch:
    """Searches one problem, and passes each finding to `report`.

    The argument `max_size` limits every intervention, and `listed_up_to` only those of a list.

    Attributes
    ----------
    best
        The cheapest intervention so far that is proved to work.
    max_size
        The size within which the search looks at present, or None for any size.
    """

    def __init__(
        self,
        problem: InterventionProblem,
        report: Callable[[object], None],
        max_size: int | None = None,
        listed_up_to: int | None = None,
    ) -> None:
        self.problem = problem
        self.best: Choice | None = None
        self.max_size = listed_up_to if max_size is None else max_size
        self._listed_up_to = listed_up_to
        self._report = report
        self._refinement = Refinement(problem)
        self.panel = self._refinement.panel
        self._lower = 0
        self._upper: float = inf
        self._reported_trap_spaces = 0
        # An intervention has at most one action of each subject, and those all cost the same.
        subjects = [action.subject for action in problem.actions]
        self._subject_costs = sorted(dict(zip(subjects, problem.prices)).values())
        # The least cost of an allowed intervention that is larger than `self.max_size`.
        self._least_if_larger: float = inf
        subject_count = len(self._subject_costs)
        if max_size is None and listed_up_to is not None and subject_count > listed_up_to:
            self._least_if_larger = sum(self._subject_costs[: listed_up_to + 1])

    def minimise(self) -> None:
        """Search until `best` is proved the cheapest, or nothing within `max_size` works.

        Raises TooHard if a candidate that matters stays undecided at the largest effort.
        """
        self._offer_first_intervention()
        self._minimise_within_size()
        if self.best is not None and self._upper > self._least_if_larger:
            self.max_size = None
            self._least_if_larger = inf
            del self._percolation_candidates  # That formula may have the limit on the size in it.
            self._minimise_within_size()

    def find_any(self) -> None:
        """Find an intervention if there is one, without a search for a cheaper one."""
        self._offer_first_intervention()
        if self.best is None:
            self.minimise()

    def offer(self, choice: Choice) -> None:
        """Take in an allowed intervention, within `max_size`, that is proved to work."""
        cost = self.problem.cost(choice)
        if cost < self._upper:
            self.best = choice
            self._upper = cost
            self._report(Found(choice, self.panel.chains(choice)))

    def raise_floor(self, most_clauses: float) -> None:
        """Report ever higher floors, up to the upper bound or until the new clauses run out."""
        if self._refinement.refute_in_every_mode(self._below, most_clauses, self._report_floor):
            # If there is a best intervention, `_below` is its cost. If not, this reports nothing.
            self._report_floor(self._upper)

    def rules_out_every_mode(self, most_clauses: float) -> bool:
        """After a search that found nothing: whether trap spaces show the same for every mode."""
        return self._refinement.refute_in_every_mode(self._below, most_clauses, _ignore_bound)

    def list_minimal(self, limit: int | None) -> None:
        """Report up to `limit` minimal interventions, as `listing` explains."""
        assert self._listed_up_to is not None
        if self.problem.is_decided_by_percolation:
            candidates = self._percolation_candidates
        else:
            # A new formula has the candidates back that the search for the minimum set aside.
            candidates = self._refinement.mode_candidates(self.max_size)
        largest = min(self._listed_up_to, len(self._subject_costs))
        list_minimal(self.problem, self._refinement, candidates, largest, limit, self._report)

    @cached_property
    def _percolation_candidates(self) -> Candidates:
        return self._refinement.percolation_candidates(self.max_size)

    @property
    def _below(self) -> float:
        """Any intervention within `max_size` that is cheaper than the best costs less than this."""
        if self.max_size is None:
            return self._upper
        dearest_first = sorted(self._subject_costs, reverse=True)
        return min(self._upper, sum(dearest_first[: self.max_size]) + 1)

    def _offer_first_intervention(self) -> None:
        choice = first_intervention(self.problem, self.panel, self._percolation_candidates)
        if choice is not None and (self.max_size is None or len(choice) <= self.max_size):
            self.offer(choice)

    def _minimise_within_size(self) -> None:
        """Stages 2 to 4. Afterwards nothing within `max_size` works and is cheaper than `best`."""
        if self.problem.is_decided_by_percolation:
            self._minimise_by_percolation(self._report_bound)
        else:
            # An intervention may work without percolating, so this formula bounds nothing.
            self._minimise_by_percolation(_ignore_bound)
            self.raise_floor(most_clauses=inf)
            if self._lower < self._upper:
                self._minimise_in_mode()
        if self.best is not None:
            self._report_bound(self._upper)

    def _minimise_by_percolation(self, on_bound: Callable[[int], None]) -> None:
        candidates = self._percolation_candidates
        while (choice := candidates.cheapest(self._below, on_bound)) is not None:
            if self._refinement.judge_by_percolation(candidates, choice) is RoundVerdict.WORKS:
                # A cheapest choice may still have actions of cost 0 to spare.
                self.offer(trimmed(self.problem, self.panel, choice))

    def _minimise_in_mode(self) -> None:
        """Decide every candidate that is cheaper than the best, the hard ones last."""
        candidates = self._refinement.mode_candidates(self.max_size)
        undecided: list[Choice] = []

        def on_bound(least_in_formula: float) -> None:
            # The undecided candidates have left the formula, but may work.
            undecided_costs = map(self.problem.cost, undecided)
            self._report_bound(min(least_in_formula, self._upper, *undecided_costs))

        effort = 1
        while (choice := candidates.cheapest(self._below, on_bound)) is not None:
            verdict = self._refinement.judge_in_mode(candidates, choice, effort)
            if verdict is RoundVerdict.UNDECIDED:
                undecided.append(choice)
            elif verdict is RoundVerdict.WORKS:
                self.offer(choice)

        # The formula has nothing cheaper than the best. Only undecided candidates can beat it.
        while True:
            undecided = [choice for choice in undecided if self.problem.cost(choice) < self._upper]
            if not undecided:
                return
            on_bound(self._upper)
            effort = next_effort(effort)
            for choice in list(undecided):
                verdict = self._refinement.judge_in_mode(candidates, choice, effort)
                if verdict is not RoundVerdict.UNDECIDED:
                    undecided.remove(choice)
                if verdict is RoundVerdict.WORKS:
                    self.offer(choice)
                    break

    def _report_bound(self, least_within_size: float) -> None:
        """Take in a finite lower bound on the working interventions within `max_size`."""
        lower = int(min(least_within_size, self._least_if_larger))
        if lower > self._lower:
            self._lower = lower
            self._report(Bound(lower))

    def _report_floor(self, least: float) -> None:
        """Take in a lower bound for all modes and sizes, and report its new trap spaces with it."""
        floor = min(least, self._upper)
        if floor == inf:
            return
        known = self._refinement.in_every_mode
        new = known[self._reported_trap_spaces :]
        trap_spaces = [TrapSpaceInCase(case, escape.space) for case, escape in new]
        self._report(Floor(int(floor), trap_spaces))
        self._reported_trap_spaces = len(known)
        self._lower = max(self._lower, int(floor))


def _ignore_bound(cost: int) -> None:
    """Stands in for `on_bound` where a formula's bounds are not wanted."""
