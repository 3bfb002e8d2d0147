from __future__ import annotations

from ..problems import SelectionProblem
from ..search.findings import Solution
from ..structure.forest import grow_forest, natural_order


class ForcingForest:
    """The forcing forest: any rules, near-linear time, not always minimum."""

    def select(self, problem: SelectionProblem) -> Solution:
        analysis, wanted = problem.analysis, problem.constraints
        order = [node for node in natural_order(analysis) if node not in wanted.required]
        order.sort(key=lambda node: (node not in wanted.excluded, -wanted.costs[node]))
        return Solution(analysis.others(grow_forest(analysis, order)), "forest")
