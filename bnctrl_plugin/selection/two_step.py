from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..problems import SelectionProblem
from ..search.findings import Solution
from ..structure.two_step import given_groups, greedy_groups


class TwoStep:
    """Theorems 3.11 and 3.13, for K-in majority and MTBI networks. Takes groups."""

    def select(
        self, problem: SelectionProblem, groups: Mapping[str, Iterable[str]] | None = None
    ) -> Solution:
        analysis = problem.analysis
        driven = greedy_groups(analysis) if groups is None else given_groups(analysis, groups)
        return Solution(analysis.others(driven), "two_step")
