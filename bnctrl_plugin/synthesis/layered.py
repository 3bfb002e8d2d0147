from __future__ import annotations

from ..problems import SteeringProblem
from ..search.findings import Route
from ..structure.layered import find_layers, layered_flips


class Layered:
    """Whichever of Algorithms 1 to 4 fits: any target in as many steps as there are layers."""

    def __init__(self, algorithm: int | None = None) -> None:
        self._algorithm = algorithm
        self.selector = f"algorithm_{algorithm}" if algorithm else "layered"
        if algorithm:
            self.__doc__ = f"Algorithm {algorithm} as published, for its layered family."

    def synthesize(self, problem: SteeringProblem) -> Route:
        analysis = problem.analysis
        ring = find_layers(analysis, self._algorithm).arranged_for(analysis, problem.controlled)
        flips = layered_flips(analysis, ring, problem.start, problem.whole_goal)
        return problem.route(flips, f"algorithm_{ring.kind.algorithm}")


algorithm_1, algorithm_2, algorithm_3, algorithm_4 = map(Layered, (1, 2, 3, 4))
