from __future__ import annotations

import random
from itertools import islice

from ..problems import SelectionProblem
from ..search.findings import Bound, Core, Solution
from ..structure.generators import invariant_factor_bound, promising_sets
from ..structure.krylov import transition

_GUESSES = 30


class Span:
    """The proved minimum of an XOR or affine network, by the span criterion (Theorem 4.3)."""

    def select(self, problem: SelectionProblem) -> Solution:
        analysis, wanted, search = problem.analysis, problem.constraints, problem.search
        matrix, _ = transition(analysis, affine=True)
        for core in problem.oracle.single_cores():
            search.learn(Core(core))
        if search.settled:
            return search.run()
        rng = random.Random(problem.seed)
        guesses = promising_sets(matrix, sorted(analysis.others(wanted.excluded)), wanted, rng)
        for number, guess in enumerate(islice(guesses, _GUESSES)):
            nodes = wanted.required.union(guess)
            if problem.oracle.obstacle(analysis.others(nodes)):
                break  # Only exclusions can cause this, and the search names them.
            search.learn(Solution(nodes, "span"))
            if number == 0:
                search.learn(Bound(invariant_factor_bound(analysis, wanted, rng)))
            if search.settled:
                break
        return search.run("span", prove=problem.lane == 0)
