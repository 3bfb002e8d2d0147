"""The claim that no choice which satisfies some clauses costs less than a bound.

A *choice* is a set of keys, such as species or actions, each of which has a whole cost of 0 or
more. Every lower bound of a search ends in this claim: its clauses are ones that each solution is
known to satisfy, such as "choose a node of this core".

Method
------
The cost is counted in unary, by a totalizer [1]: a tree that joins the keys into ever larger
clusters. Asking SAT about the root alone is slow, so each cluster is asked as soon as it is made.
While SAT shows that its counter cannot be 0, one unit is taken off the counter and added to the
proved cost. A counter thus counts only the cost above what is proved for its cluster, and can be
cut off at a small width.

Why a "yes" is right: take any choice that satisfies the clauses. Give each leaf its key's cost, and
each cluster the sum of its two parts, cut off at the width, less the units taken off. These values
satisfy every clause of the counters. So a unit is taken off only where this choice has one, and no
unit is taken twice, because a counter is used up when it is joined. The choice therefore costs at
least the proved total. A "no" comes with a solution whose cost is added up directly.

The evidence gives only the shape of the tree, and the argument holds for every shape. Trusted are
the SAT solver and, where a cost is too large to count in unary, the MaxSAT solver RC2 [2], whose
optimum is then believed in both directions.

References
----------
.. [1] O. Bailleux and Y. Boufkhad (2003). Efficient CNF encoding of Boolean cardinality
   constraints. doi:10.1007/978-3-540-45193-8_8.
.. [2] A. Ignatiev, A. Morgado and J. Marques-Silva (2019). RC2: an efficient MaxSAT solver.
   JSAT 11, 53-64.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from ..model.networks.network import Network
from .solvers import SOLVER, Clauses

# Both constants trade the size of the formula against time. No verdict depends on them.
# If a key costs more units than this, MaxSAT is used in place of unary counters.
_LARGEST_UNARY_COST = 16
# The width at which counters are first cut off. It is doubled whenever that proves too little.
_FIRST_WIDTH = 16


class Wish(NamedTuple):
    """That a key is chosen, or that it is not."""

    key: Hashable
    is_chosen: bool


# A choice satisfies a clause if it meets one or more of its wishes.
Clause = list[Wish]


def costs_at_least(
    network: Network,
    clauses: Sequence[Clause],
    costs: Mapping[Any, int],
    bound: int,
    clusters: Any = (),
) -> bool:
    """Whether every choice that satisfies `clauses` costs `bound` or more. True if none does.

    `costs` has every key. `clusters` lists pairs to join first, each member being a key or the
    number of an earlier pair. So no key may be an integer. `network` only serves to make a formula,
    and its rules play no part.
    """
    if bound <= 0:
        return True
    width = _FIRST_WIDTH
    while True:
        formula = Clauses(network)
        chosen = {key: formula.fresh() for key in costs}
        encoded = [
            [chosen[key] if is_chosen else -chosen[key] for key, is_chosen in clause]
            for clause in clauses
        ]
        if max(costs.values(), default=0) > _LARGEST_UNARY_COST:
            return _least_by_maxsat(encoded, {chosen[key]: costs[key] for key in costs}) >= bound
        for literals in encoded:
            formula.add(literals or [formula.false])

        totalizer = _Totalizer(formula, width, bound)
        leaves = {key: [chosen[key]] * cost for key, cost in costs.items()}
        decided = {clause[0].key for clause in clauses if len(clause) == 1}
        root = totalizer.join_all(leaves, decided, clusters)
        if totalizer.proved >= bound:
            return True

        # If the root has a digit left, SAT has just found that it can be 0. So there is no
        # solution here only if the clauses themselves have none.
        root_is_zero = [-root[0]] if root else []
        if not formula.solve(root_is_zero):
            return True
        solution = formula.solution()
        if sum(cost for key, cost in costs.items() if chosen[key] in solution) < bound:
            return False
        width *= 2  # The solution costs more than was counted, so a counter was cut off.


class _Totalizer:
    """Unary counters in a formula. Digit k of a counter, from 0, is true if it exceeds k.

    Attributes
    ----------
    proved
        The units that were taken off the counters. No more are taken once they reach `bound`.
    """

    def __init__(self, formula: Clauses, width: int, bound: int) -> None:
        self._formula = formula
        self._width = width
        self._bound = bound
        self.proved = 0

    def join_all(
        self, leaves: Mapping[Any, list[int]], decided: set[Hashable], clusters: Any
    ) -> list[int]:
        """Join all leaves into one counter: first as `clusters` says, and then in a row."""
        counters = dict(leaves)
        # A key with a clause to itself may have a cost that is certain before any joining.
        for key in decided:
            counters[key] = self._join(counters[key], [])
        for number, (left, right) in enumerate(clusters):
            # Evidence that would count a cluster twice raises KeyError here.
            left_counter = counters.pop(left)
            right_counter = counters.pop(right)
            counters[number] = self._join(left_counter, right_counter)
        root: list[int] = []
        for counter in counters.values():
            root = self._join(root, counter)
        return root

    def _join(self, left: list[int], right: list[int]) -> list[int]:
        """A counter of the sum of two, less the units that every solution is proved to have."""
        formula = self._formula
        total = [formula.fresh() for _ in range(min(len(left) + len(right), self._width))]
        # If the left has i or more and the right has j or more, the total has i + j or more.
        for i, left_has_i in enumerate([formula.true, *left]):
            for j, right_has_j in enumerate([formula.true, *right]):
                if 1 <= i + j <= len(total):
                    formula.add([-left_has_i, -right_has_j, total[i + j - 1]])
        for lower, higher in pairwise(total):
            formula.add([lower, -higher])

        while total and self.proved < self._bound and not formula.solve([-total[0]]):
            certain = total.pop(0)
            formula.add([certain])
            self.proved += 1
        return total


def _least_by_maxsat(clauses: list[list[int]], costs: Mapping[int, int]) -> float:
    """The least cost of the true variables in a solution, or infinity if there is no solution."""
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    if [] in clauses:
        return inf
    formula = WCNF()
    formula.extend(clauses)
    for variable, cost in costs.items():
        if cost > 0:  # PySAT would take a clause of weight 0 for a hard one.
            formula.append([-variable], weight=cost)
    with RC2(formula, solver=SOLVER) as solver:
        solution = solver.compute()
        return inf if solution is None else int(solver.cost)
