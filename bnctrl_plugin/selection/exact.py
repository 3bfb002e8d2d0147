from __future__ import annotations

from ..problems import SelectionProblem
from ..search.findings import Core, Solution


class Exact:
    """The anytime search for a proved minimum, for any rules."""

    def select(self, problem: SelectionProblem) -> Solution:
        search = problem.search
        if problem.lane == 0 and not search.settled:
            for core in problem.oracle.small_cores():
                search.learn(Core(core))
        return search.run(prove=problem.lane == 0)
