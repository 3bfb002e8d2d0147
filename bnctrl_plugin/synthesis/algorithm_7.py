from __future__ import annotations

from collections.abc import Iterable

from ..errors import NotApplicable
from ..problems import SteeringProblem
from ..search.findings import Route
from ..structure.krylov import basis_flips, basis_terms, transition


class Algorithm7:
    """Algorithm 7 on the basis of Algorithm 6, for XOR networks. Takes another basis."""

    selector = "algorithm_5"

    def synthesize(
        self, problem: SteeringProblem, basis: Iterable[tuple[str, int]] | None = None
    ) -> Route:
        matrix, _ = transition(problem.analysis)
        if basis is None:
            terms = basis_terms(matrix, problem.order)
        else:
            terms = [(problem.network.index(name), power) for name, power in basis]
        for node, power in terms:
            if node in problem.free or power < 0:
                name = problem.network.nodes[node]
                raise NotApplicable(f"({name}, {power}) needs a control node and a power >= 0")
        flips = basis_flips(matrix, terms, problem.start, problem.whole_goal)
        return problem.route(flips, "algorithm_7")
