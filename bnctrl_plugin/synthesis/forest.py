from __future__ import annotations

from ..errors import NotApplicable
from ..problems import SteeringProblem
from ..search.findings import Route
from ..structure.forest import find_forest, forest_writes


class ForcingForest:
    """Passes the target backwards through a forcing forest: any rules, near-linear time."""

    selector = "forest"

    def synthesize(self, problem: SteeringProblem) -> Route:
        forest = find_forest(problem.analysis, problem.free)
        if left_out := problem.free - forest.keys():
            name = problem.network.nodes[min(left_out)]
            raise NotApplicable(f"no forcing group was found for {name}, which is not controlled")
        return problem.written(forest_writes(problem.analysis, forest, problem.goal), "forest")
