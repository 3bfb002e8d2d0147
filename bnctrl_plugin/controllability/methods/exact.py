"""The methods that search, and so take any rules."""

from __future__ import annotations

from collections.abc import Mapping

from ...engines.compiled import CompiledNetwork
from ...engines.findings import Core, Signals, Solution
from ...errors import Impossible, NotApplicable
from ...model.network import dynamics_of
from ...planning.endpoints import Endpoints
from ...planning.shortest import ShortestPlan
from ..decision.local_cores import local_cores
from ..decision.one_step import OneStep
from ..problems import SelectionProblem, SteeringProblem


def plan_search(problem: SteeringProblem, goal: dict[int, int]) -> ShortestPlan:
    return ShortestPlan(problem.compiled, Endpoints(problem.start, (goal,)), problem.controlled)


class Exact:
    """For any rules: the proved minimum set, and the shortest plan or a proof of none."""

    def select(self, problem: SelectionProblem) -> Solution:
        search = problem.search
        if problem.lane == 0 and not search.settled:
            for core in local_cores(problem.compiled, problem.oracle, search.assumed):
                search.learn(Core(core))
        return search.run()

    def synthesize(self, problem: SteeringProblem) -> Signals:
        flips = plan_search(problem, problem.goal).shortest()
        assert flips is not None
        return problem.signals(flips, "exact", shortest=True)


class Backward:
    """Steps back from the target one update at a time, and searches only through the feedback."""

    def synthesize(self, problem: SteeringProblem) -> Signals:
        failure = NotApplicable("stepping back needs nodes that control the network")
        found = backward_writes(problem.compiled, problem.uncontrolled, problem.goal)
        if found is None:
            raise failure
        earlier, writes = found
        try:
            flips = plan_search(problem, earlier).shortest()
        except Impossible:
            raise failure from None
        assert flips is not None
        dynamics = dynamics_of(problem.network)
        *_, state = dynamics.replay(problem.start, flips)
        return problem.signals(flips + dynamics.flips_for(state, writes), "backward")


def backward_writes(
    compiled: CompiledNetwork, uncontrolled: frozenset[int], target: Mapping[int, int]
) -> tuple[dict[int, int], list[dict[int, int]]] | None:
    """Step back from the target for as long as fewer and fewer uncontrolled nodes matter.

    Returns an earlier target, and what to write in each step from there. If the other nodes
    control the network, this never fails and the earlier target can be reached.
    """
    one_step, writes = OneStep(compiled), []
    wanted = dict(target)
    relevant = compiled.upstream(wanted, uncontrolled)
    while (
        earlier := {x for node in relevant for x in compiled.reads[node]} & uncontrolled
    ) != relevant:
        before = one_step.predecessor({x: wanted[x] for x in wanted if x in uncontrolled})
        if before is None:
            return None
        writes.append({x: wanted[x] for x in wanted if x not in uncontrolled})
        wanted, relevant = before, earlier
    return wanted, writes[::-1]
