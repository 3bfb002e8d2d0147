"""The default method, which tries the others from the cheapest to the most general.

It proves nothing itself. Each set, bound and plan comes from another method, with that method's
claim. A structural method's answer is only a starting point, which a search then tries to beat.
"""

from __future__ import annotations

from contextlib import suppress
from math import inf

from ...engines.findings import Signals, Solution
from ...errors import NotApplicable, TooHard
from ...model.networks.states import matches
from ..lower_bounds import horizon_bound
from ..problems import SelectionProblem, SteeringProblem
from .exact import Backward, Exact, exact_selection, plan_search
from .forest.method import (
    ForcingForest,
    ForestFinder,
    ForestSearch,
    forest_signals,
    has_large_cores,
)
from .layered.algorithms import Layered
from .two_step import TwoStep, greedy_groups, two_step_writes
from .xor.span import Span

# These trade time against the chance that a plan is proved shortest. Every plan works regardless.
# The SAT conflicts and variables that the search for the shortest plan may use before any will do.
_CONFLICTS = 20_000
_VARIABLES = 100_000
# In a network of more nodes, a structural plan is taken without any search.
_LARGEST_SEARCHED = 5000

# The work of annealing the forest, in about microseconds. No answer's truth depends on it.
# Its first turn has so much for each node, up to a total that only very large networks exceed.
_ANNEALING_PER_NODE = 25_000
_MOST_ANNEALING = 8_000_000
_LEAST_ANNEALING_PER_NODE = 200
# A later turn has so much for each new core, which is about a quarter of the time.
_ANNEALING_PER_CORE = 1000
# A larger network has no later turns: they would come very late, and its memory is needed.
_LARGEST_RESUMED = 20_000
# The exact search has stalled if its bounds are still this share apart after so many cores.
_WIDE_GAP = 0.3
_MANY_CORES = 1000


class Auto:
    """Structure first; then the fewest nodes or the shortest plan, as far as search gets."""

    def select(self, problem: SelectionProblem) -> Solution:
        """A cheapest control set. Raises Blocked if every control set holds an excluded node."""
        wanted = problem.constraints
        # These sets are the answer if a limit comes early, or if the network is too large to
        # search. Without them, a large network would be left with every node controlled.
        with suppress(NotApplicable):
            problem.offer(Layered().select(problem))
        annealing = _Annealing(problem)
        with suppress(NotApplicable):
            problem.offer(TwoStep().select(problem))
        # The bound counts all states of the nodes, and with levels not all of them must be reached.
        if problem.oracle.steps and not wanted.groups:
            problem.search.learn(horizon_bound(problem.compiled, wanted, problem.oracle.steps))
        if problem.compiled.all_affine(range(problem.compiled.size)):
            return Span().select(problem)
        if has_large_cores(problem.compiled) and not problem.oracle.table_choice.fits:
            annealing.start()
        return exact_selection(problem, between_turns=annealing.take_turn)

    def synthesize(self, problem: SteeringProblem) -> Signals:
        """A plan, and the shortest if that is cheap. Raises Impossible if there is no plan."""
        if matches(problem.start, problem.goal):
            return problem.signals([], "exact", shortest=True)
        if problem.compiled.all_affine(range(problem.compiled.size)):
            return Span().synthesize(problem)

        structural = _structural_signals(problem)
        if structural:
            if problem.compiled.size > _LARGEST_SEARCHED:
                return structural
            problem.report(structural)
        if problem.table_choice.goes_first:
            return Exact().synthesize(problem)

        search = plan_search(problem, problem.goal)
        too_long = len(structural.flips) + 1 if structural else inf
        try:
            flips = search.shortest(too_long, _CONFLICTS, _VARIABLES)
        except TooHard:
            if structural:
                return structural
            if has_large_cores(problem.compiled):
                with suppress(NotApplicable):
                    return ForcingForest().synthesize(problem)
            with suppress(NotApplicable):
                return Backward().synthesize(problem)
            flips = search.shortest()  # Nothing else applies, so the search goes on with no budget.
        assert flips is not None  # A limit on the length is given only if some plan is within it.
        return problem.signals(flips, "exact", shortest=True)


class _Annealing:
    """Offers the greedy forest, and then gives annealing its turns beside the exact search.

    The exact search settles most published models before annealing would gain much. So where cores
    are expected to be small, annealing waits until that search has stalled.
    """

    def __init__(self, problem: SelectionProblem) -> None:
        self._problem = problem
        forests = ForestSearch(
            problem.compiled, problem.constraints, problem.oracle.steps, problem.seed
        )
        problem.offer(forests.best)
        self._forests: ForestSearch | None = forests
        self._cores_at_last_turn: int | None = None  # None until it has started.

    def start(self) -> None:
        size = self._problem.compiled.size
        work = min(_ANNEALING_PER_NODE * size, _MOST_ANNEALING)
        self._anneal(max(work, _LEAST_ANNEALING_PER_NODE * size))
        if size > _LARGEST_RESUMED:
            self._forests = None

    def take_turn(self) -> None:
        search = self._problem.search
        if self._cores_at_last_turn is None:
            if search.core_count >= _MANY_CORES and search.gap >= _WIDE_GAP:
                self.start()
        elif search.best is not None and search.best.forest is not None:  # It is still ahead.
            self._anneal(_ANNEALING_PER_CORE * (search.core_count - self._cores_at_last_turn))

    def _anneal(self, work: int) -> None:
        search = self._problem.search
        self._cores_at_last_turn = search.core_count
        if search.settled or self._forests is None:
            return
        for solution in self._forests.improvements(work):
            self._problem.offer(solution)
            if search.settled:
                return


def _structural_signals(problem: SteeringProblem) -> Signals | None:
    """A plan from the first structure that fits the network and its control nodes, if any does."""
    with suppress(NotApplicable):
        groups = greedy_groups(problem.compiled)
        if problem.uncontrolled <= groups.keys():
            driven = {node: groups[node] for node in problem.uncontrolled}
            return problem.written(two_step_writes(driven, problem.whole_goal), "two_step")
    with suppress(NotApplicable):
        return Layered().synthesize(problem)
    forest = ForestFinder(problem.compiled, problem.uncontrolled, known=problem.known_groups).forest
    return None if forest is None else forest_signals(problem, forest)
