from __future__ import annotations

from ..exact.steering import Steering
from ..journey import Journey
from ..problems import SteeringProblem
from ..search.findings import Route


def steering(problem: SteeringProblem, goal: dict[int, int]) -> Steering:
    return Steering(problem.analysis, Journey(problem.start, (goal,)), problem.controlled)


class Exact:
    """The shortest plan by SAT, or a proof that there is none, for any rules."""

    def synthesize(self, problem: SteeringProblem) -> Route:
        flips = steering(problem, problem.goal).shortest()
        assert flips is not None
        return problem.route(flips, "exact", shortest=True)
