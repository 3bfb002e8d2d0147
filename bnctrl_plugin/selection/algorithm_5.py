from __future__ import annotations

from ..problems import SelectionProblem
from ..search.findings import Solution
from ..structure.krylov import chains_in_turn, transition


class Algorithm5:
    """Algorithm 5 as published, for XOR networks: often far from minimum."""

    def select(self, problem: SelectionProblem) -> Solution:
        matrix, _ = transition(problem.analysis)
        return Solution(frozenset(chains_in_turn(matrix, range(matrix.size))), "algorithm_5")
