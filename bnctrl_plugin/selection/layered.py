from __future__ import annotations

from ..problems import SelectionProblem
from ..search.findings import Solution
from ..structure.layered import find_layers


class Layered:
    """The control set of whichever of Algorithms 1 to 4 fits."""

    def __init__(self, algorithm: int | None = None) -> None:
        self._algorithm = algorithm
        if algorithm:
            self.__doc__ = f"The control set of Algorithm {algorithm}, for its layered family."

    def select(self, problem: SelectionProblem) -> Solution:
        analysis = problem.analysis
        ring = find_layers(analysis, self._algorithm)
        ring = ring.arranged_for(analysis, analysis.others(problem.constraints.excluded))
        return Solution(ring.control_nodes, f"algorithm_{ring.kind.algorithm}")


algorithm_1, algorithm_2, algorithm_3, algorithm_4 = map(Layered, (1, 2, 3, 4))
