from __future__ import annotations

from contextlib import suppress

from ..errors import NotApplicable
from ..problems import SelectionProblem
from ..search.findings import Solution
from .exact import Exact
from .forest import ForcingForest
from .layered import Layered
from .span import Span
from .two_step import TwoStep


class Auto:
    """The best structural answer, improved by the exact search while time remains."""

    def select(self, problem: SelectionProblem) -> Solution:
        wanted = problem.constraints
        for selector in (Layered(), ForcingForest(), TwoStep()):
            with suppress(NotApplicable):
                nodes, method = selector.select(problem)
                if nodes.isdisjoint(wanted.excluded):
                    problem.search.learn(Solution(nodes | wanted.required, method))
        is_affine = problem.analysis.all_affine(range(problem.analysis.size))
        return (Span() if is_affine else Exact()).select(problem)
