"""Linear algebra over GF(2), for nodes whose rules are affine (XOR, perhaps negated).

The update of such nodes is

    x' = A x + B u + c,

where x has their values, u has the values of the other nodes that they read, and c marks the
negated rules. A vector is an integer, whose bit k belongs to the k-th node.

Nothing here comes from the evidence but the choice of nodes. The matrices are read off the rules,
and a BDD shows that each rule is the affine function that was read off it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..model.networks.network import Network
from ..model.rules.rule import Rule
from .solvers import diagrams, value_of
from .verdicts import expect


class AffineUpdate:
    """The update x' = A x + B u + c of some nodes. Raises Refuted if a rule is not affine.

    Attributes
    ----------
    nodes
        The nodes of x, each once. One that came twice would cancel itself in every sum.
    state_columns
        The columns of A, in the order of `nodes`.
    input_columns
        The columns of B.
    offset
        The vector c.
    """

    def __init__(self, network: Network, nodes: Iterable[str]) -> None:
        self.nodes = list(dict.fromkeys(nodes))
        self.offset = 0
        columns: dict[str, int] = defaultdict(int)
        for place, node in enumerate(self.nodes):
            constant, summands = _affine_form(network.rules[node])
            self.offset |= constant << place
            for name in summands:
                columns[name] |= 1 << place
        self.state_columns = [columns.pop(node, 0) for node in self.nodes]
        self.input_columns = list(columns.values())

    def vector(self, values: Mapping[str, int]) -> int:
        """The vector x of a state."""
        return sum(1 << place for place, node in enumerate(self.nodes) if values[node])

    def times(self, vector: int) -> int:
        """The product of A and the vector."""
        product = 0
        # Reading the digits as text takes linear time, and shifting a long integer does not.
        for column, digit in zip(self.state_columns, reversed(f"{vector:b}")):
            if digit == "1":
                product ^= column
        return product

    def krylov_span(self, vectors: Iterable[int], powers: int) -> ReducedBasis:
        """The span of all A^p v, for the given vectors v and 0 <= p < `powers`.

        A vector that depends on earlier ones is not multiplied further, as its products depend on
        theirs. So with as many powers as nodes, A maps the span into itself.
        """
        span = ReducedBasis()
        for _ in range(powers):
            independent = []
            for vector in vectors:
                was_new = span.add(vector)
                if was_new:
                    independent.append(vector)
            vectors = [self.times(vector) for vector in independent]
        return span


def _affine_form(rule: Rule) -> tuple[int, list[str]]:
    """The constant and the inputs whose sum the rule is. Raises Refuted if it is no such sum."""
    # If the rule is affine, its values at zero and at the unit vectors determine it.
    zeros = dict.fromkeys(rule.inputs, 0)
    constant = rule.evaluate(zeros)
    summands = [name for name in rule.inputs if rule.evaluate(zeros | {name: 1}) != constant]

    logic = diagrams()
    variables = logic.variables(rule.inputs)
    linear = logic.parity([variables[name] for name in summands])
    affine = ~linear if constant else linear
    expect(value_of(rule, logic, variables) == affine, "a rule is not affine")
    return constant, summands


class ReducedBasis:
    """A subspace, kept by Gaussian elimination as a basis whose leading bits all differ."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._basis_by_length: dict[int, int] = {}
        for vector in vectors:
            self.add(vector)

    @property
    def dimension(self) -> int:
        return len(self._basis_by_length)

    def __contains__(self, vector: int) -> bool:
        return self._remainder(vector) == 0

    def add(self, vector: int) -> bool:
        """Extend the subspace by a vector. Returns whether that raised the dimension."""
        remainder = self._remainder(vector)
        if remainder:
            self._basis_by_length[remainder.bit_length()] = remainder
        return remainder != 0

    def _remainder(self, vector: int) -> int:
        """What is left once the basis has cancelled the leading bit as often as it can."""
        basis = self._basis_by_length
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        return vector
