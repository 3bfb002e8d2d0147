from __future__ import annotations

from ..problems import SteeringProblem
from ..search.findings import Route
from ..structure.krylov import shortest_flips


class Span:
    """The shortest horizon for an XOR or affine network, or a proof that there is no plan."""

    selector = "span"

    def synthesize(self, problem: SteeringProblem) -> Route:
        flips, shortest = shortest_flips(
            problem.analysis, problem.order, problem.start, problem.goal
        )
        return problem.route(flips, "span", shortest)
