from __future__ import annotations

from ..errors import Impossible, NotApplicable
from ..exact.steering import backward_writes
from ..problems import SteeringProblem
from ..search.findings import Route
from .exact import steering


class Backward:
    """Steps back from the target one update at a time, and searches only through the feedback."""

    def synthesize(self, problem: SteeringProblem) -> Route:
        failure = NotApplicable("stepping back needs nodes that control the network")
        found = backward_writes(problem.analysis, problem.free, problem.goal)
        if found is None:
            raise failure
        earlier, writes = found
        try:
            flips = steering(problem, earlier).shortest()
        except Impossible:
            raise failure from None
        assert flips is not None
        dynamics = problem.network._dynamics
        *_, state = dynamics.replay(problem.start, flips)
        return problem.route(flips + dynamics.flips_for(state, writes), "backward")
