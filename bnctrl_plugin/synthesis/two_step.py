from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..errors import NotApplicable
from ..problems import SteeringProblem
from ..search.findings import Route
from ..structure.two_step import given_groups, groups_for, two_step_writes


class TwoStep:
    """Theorems 3.11 and 3.13: any target in exactly two steps. Takes groups."""

    selector = "two_step"

    def synthesize(
        self, problem: SteeringProblem, groups: Mapping[str, Iterable[str]] | None = None
    ) -> Route:
        analysis = problem.analysis
        driven = (
            groups_for(analysis, problem.free) if groups is None else given_groups(analysis, groups)
        )
        if left_out := problem.free - driven.keys():
            name = problem.network.nodes[min(left_out)]
            raise NotApplicable(f"{name} is neither controlled nor driven by a group")
        return problem.written(two_step_writes(driven, problem.whole_goal), "two_step")
