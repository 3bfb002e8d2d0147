"""The methods that search, and so take any rules.

`Exact` selects by the implicit hitting set search of `engines/search.py`. It steers by bounded
model checking: the rules are unrolled into SAT one step at a time, so the first plan is the
shortest. In a small network it does both on a table of all states instead: at once if the network
is dense, and for `select` also when the cores turn out to be many.

`Backward` is for networks too large to unroll. If the control nodes control the network, one update
can produce every pattern of the other nodes. So a target can be replaced by any of its
predecessors, and a search is needed only for the nodes that lie on a feedback loop or lead into
one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...engines.compiled import CompiledNetwork
from ...engines.findings import Core, Signals, Solution
from ...errors import Impossible, NotApplicable
from ...model.networks.network import dynamics_of
from ...planning.endpoints import Endpoints
from ...planning.out_of_reach import out_of_reach
from ...planning.shortest import ShortestPlan
from ...planning.unrolling import Flips
from ..decision.local_cores import local_cores
from ..decision.one_step import OneStep
from ..problems import SelectionProblem, SteeringProblem
from .forest.method import has_large_cores

# These say when a sparse network turns to the table. No answer's truth depends on them.
_CORES_WORTH_NUMPY = 100
_STATES_PER_CORE = 1 << 13
# In a larger network, thinning saves a few per cent, but `verify` may then not finish on the set.
_LARGEST_THINNED = 100


def plan_search(problem: SteeringProblem, goal: dict[int, int]) -> ShortestPlan:
    """The search for the shortest plan from the problem's start to `goal`, on its control nodes."""
    return ShortestPlan(problem.compiled, Endpoints(problem.start, (goal,)), problem.controlled)


class Exact:
    """For any rules: the proved minimum set, and the shortest plan or a proof of none."""

    def select(self, problem: SelectionProblem) -> Solution:
        """A cheapest control set. Raises Blocked if every control set holds an excluded node."""
        return exact_selection(problem)

    def synthesize(self, problem: SteeringProblem) -> Signals:
        """A shortest plan. Raises Impossible if it is proved that there is no plan."""
        if problem.table_choice.goes_first:
            return problem.signals(_flips_by_table(problem), "exact", shortest=True)
        flips = plan_search(problem, problem.goal).shortest()
        assert flips is not None  # The search was given no limit on the length.
        return problem.signals(flips, "exact", shortest=True)


def exact_selection(
    problem: SelectionProblem, between_turns: Callable[[], None] = lambda: None
) -> Solution:
    """`Exact.select`, which calls `between_turns` after each turn of the search by cores."""
    search = problem.search
    choice = problem.oracle.table_choice
    if choice.goes_first and not search.settled:
        _settle_by_table(problem)
    # Only the first job looks for local cores. The others hear of them.
    if problem.job == 0 and not search.settled:
        for core in local_cores(problem.compiled, problem.oracle, search.assumed):
            search.learn(Core(core))
    between_turns()

    def after_turn() -> None:
        if choice.fits and search.core_count >= _cores_worth_a_table(problem.compiled):
            _settle_by_table(problem)
        else:
            between_turns()

    thins = problem.compiled.size <= _LARGEST_THINNED and has_large_cores(problem.compiled)
    return search.run(between_turns=after_turn, thins=thins)


def _cores_worth_a_table(compiled: CompiledNetwork) -> int:
    """After how many cores a sparse network turns to the table.

    That is when they have taken about as long as the table would. From four inputs to a rule the
    cores seldom finish first, so it is sooner.
    """
    states_per_core = _STATES_PER_CORE
    if sum(map(len, compiled.reads)) >= 4 * compiled.size:
        states_per_core *= 8
    return _CORES_WORTH_NUMPY + (1 << compiled.size) // states_per_core


def _settle_by_table(problem: SelectionProblem) -> None:
    from ...engines.set_table import SetTable  # It loads numpy, which most questions do not need.

    search = problem.search
    search.test(problem.compiled.others(()))  # This gives a `best`, or else raises Blocked.
    states = problem.oracle.table_choice.table
    sets = SetTable(states, problem.constraints, problem.report, search.learn, problem.seed)
    # Before the bound rises level by level, find a good answer in case a limit comes.
    if not search.test(sets.guess()):
        assert search.best is not None
        for node in sorted(problem.constraints.leaders(search.best.nodes)):
            search.test(search.best.nodes - problem.constraints.whole(frozenset([node])))
    search.settle_by(sets)


def _flips_by_table(problem: SteeringProblem) -> Flips:
    from ...planning.by_table import TablePlanner  # It loads numpy too.

    endpoints = Endpoints(problem.start, (problem.goal,))
    planner = TablePlanner(problem.compiled, problem.table_choice, endpoints, steps=None)
    flips = planner.plan(problem.uncontrolled)
    if flips is None:
        (core,) = planner.cores(problem.uncontrolled)
        raise out_of_reach(problem.compiled, endpoints, core, None)
    return flips


class Backward:
    """Steps back from the target one update at a time, and searches only through the feedback."""

    def synthesize(self, problem: SteeringProblem) -> Signals:
        """A plan, which need not be the shortest.

        Raises NotApplicable on a failure. That does not show that there is no plan, as another
        predecessor might have been reached. It shows that the nodes do not control the network.
        """
        failure = NotApplicable("stepping back needs nodes that control the network")
        ending = _step_back(problem.compiled, problem.uncontrolled, problem.goal)
        if ending is None:
            raise failure
        try:
            flips = plan_search(problem, ending.earlier_target).shortest()
        except Impossible:
            raise failure from None
        assert flips is not None  # The search was given no limit on the length.
        dynamics = dynamics_of(problem.network)
        *_, state = dynamics.replay(problem.start, flips)
        return problem.signals(flips + dynamics.flips_for(state, ending.writes), "backward")


class _LastSteps(NamedTuple):
    """The last steps of a plan. From any state with `earlier_target`, they lead to the target."""

    earlier_target: dict[int, int]
    writes: list[dict[int, int]]  # For each step, the values that control nodes are given.


def _step_back(
    compiled: CompiledNetwork, uncontrolled: frozenset[int], target: Mapping[int, int]
) -> _LastSteps | None:
    """Replace the target by a predecessor for as long as fewer and fewer uncontrolled nodes matter.

    None means that some pattern had no predecessor, which cannot happen if the other nodes control
    the network.
    """
    one_step = OneStep(compiled)
    writes: list[dict[int, int]] = []  # From the last step to the first.
    wanted = dict(target)
    relevant = compiled.upstream(wanted, uncontrolled)
    while True:
        # One step earlier, only the nodes that the relevant ones read still matter.
        still_relevant = {source for node in relevant for source in compiled.reads[node]}
        still_relevant &= uncontrolled
        if still_relevant == relevant:
            return _LastSteps(wanted, list(reversed(writes)))
        produced = {node: value for node, value in wanted.items() if node in uncontrolled}
        predecessor = one_step.predecessor(produced)
        if predecessor is None:
            return None
        writes.append({node: value for node, value in wanted.items() if node not in uncontrolled})
        wanted = predecessor
        relevant = still_relevant
