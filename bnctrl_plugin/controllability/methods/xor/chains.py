"""Algorithms 5 to 7: control sets and signals of an XOR network, from the vectors A^p·e_i.

An XOR network is x(t + 1) = A·x(t) + u(t) over GF(2). Flipping node i at p steps before the last
adds A^p·e_i to the final state, where e_i is the unit vector. So a set controls the network exactly
when the *chains* e_i, A·e_i, A²·e_i, ... of its nodes span all states (Theorem 4.3). If the chains
are added one after another, each can stop at its first vector that is in the span so far, as the
rest of it is then in the span too (Lemmas 4.4 to 4.6).

The algorithms are as published. Their sets control the network and their plans arrive, but neither
need be the smallest: `span` finds those.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ....engines.compiled import CompiledNetwork
from ....engines.findings import Signals, Solution
from ....engines.gf2 import Basis, Matrix, combination, extend_by_chain, ones, vector
from ....errors import NotApplicable, require
from ....model.networks.nodes import species_of
from ...problems import SelectionProblem, SteeringProblem

# (i, p) stands for A^p·e_i: the effect of flipping node i, p steps before the last.
Terms = list[tuple[int, int]]


def require_xor(compiled: CompiledNetwork, affine: bool = False) -> None:
    """Raises NotApplicable unless every rule is XOR or, with `affine`, its negation."""
    for node, function in zip(compiled.network.nodes, compiled.functions):
        name = species_of(compiled.network, node)
        if function.affine_offset is None:
            raise NotApplicable(f"the rule of {name} is not XOR{' or affine' if affine else ''}")
        if function.affine_offset and not affine:
            raise NotApplicable(f"the rule of {name} is a negated XOR; the method span takes those")


def xor_matrix(compiled: CompiledNetwork) -> Matrix:
    """The matrix A of the update F(x) = Ax. Raises NotApplicable unless every rule is XOR."""
    require_xor(compiled)
    return Matrix(compiled.reads)


def chains_in_turn(matrix: Matrix, nodes: Iterable[int]) -> dict[int, int]:
    """The loop of Algorithms 5 and 6: how many dimensions each node's chain adds, in turn.

    Nodes that add none are left out. With all nodes in order, the rest are Algorithm 5's set.
    """
    basis = Basis()
    lengths = {}
    for node in nodes:
        if len(basis) == matrix.size:
            break
        if length := extend_by_chain(basis, matrix, 1 << node):
            lengths[node] = length
    return lengths


def basis_terms(matrix: Matrix, nodes: Sequence[int]) -> Terms:
    """Algorithm 6: terms of `nodes` whose vectors are a basis of all states.

    Raises NotApplicable if the nodes do not control the network, a case that the paper leaves out.
    """
    lengths = chains_in_turn(matrix, nodes)
    terms = [(node, power) for node, length in lengths.items() for power in range(length)]
    if len(terms) < matrix.size:
        raise NotApplicable(
            f"the nodes do not control the network: their chains span {len(terms)} of "
            f"{matrix.size} dimensions (Theorem 4.3)"
        )
    return terms


def term_vectors(matrix: Matrix, terms: Terms) -> list[int]:
    """The vector A^p·e_i of each term (i, p)."""
    # In sorted order, a node's highest power comes last and sets the length of its chain.
    lengths = {node: power + 1 for node, power in sorted(terms)}
    chains = {node: matrix.chain(1 << node, length) for node, length in lengths.items()}
    return [chains[node][power] for node, power in terms]


def basis_flips(matrix: Matrix, terms: Terms, initial: bytes, target: bytes) -> list[list[int]]:
    """Algorithm 7: a plan of T steps, where T - 1 is the highest power among the basis `terms`.

    Without flips the start would end at A^T·`initial`. The plan takes those terms whose vectors
    add up to the gap between that and `target`.
    """
    vectors = term_vectors(matrix, terms)
    if len(terms) != matrix.size or not all(Basis().extend(vectors)):
        raise NotApplicable(f"Algorithm 7 needs {matrix.size} vectors that form a basis")
    steps = max(power for _, power in terms) + 1
    drift = matrix.chain(packed(initial), steps + 1)[-1]
    return flips_for_gap(terms, vectors, drift ^ packed(target), steps)


def flips_for_gap(terms: Terms, vectors: list[int], gap: int, steps: int) -> list[list[int]]:
    """A plan of `steps` steps from terms whose `vectors` add up to `gap`, which they must span."""
    chosen = combination(vectors, gap)
    assert chosen is not None
    flips: list[list[int]] = [[] for _ in range(steps)]
    for node, power in sorted(terms[k] for k in ones(chosen)):
        flips[steps - 1 - power].append(node)
    return flips


def packed(state: bytes) -> int:
    """A state as a vector."""
    return vector(node for node, value in enumerate(state) if value)


class Algorithm5:
    """Algorithm 5 as published, for XOR networks: often far from minimum."""

    def select(self, problem: SelectionProblem) -> Solution:
        """The nodes, in the model's order, whose chains add to the span of those before them."""
        matrix = xor_matrix(problem.compiled)
        require(
            problem.oracle.steps is None, "Algorithm 5", "any number of steps; span takes a limit"
        )
        return Solution(frozenset(chains_in_turn(matrix, range(matrix.size))), "algorithm_5")


class Algorithm7:
    """Algorithm 7 on the basis of Algorithm 6, for XOR networks. Takes another basis."""

    selector = "algorithm_5"

    def synthesize(
        self, problem: SteeringProblem, basis: Iterable[tuple[str, int]] | None = None
    ) -> Signals:
        """The plan of Algorithm 7. `basis` gives its terms as pairs of a name and a power."""
        matrix = xor_matrix(problem.compiled)
        if basis is None:
            terms = basis_terms(matrix, problem.order)
        else:
            terms = [(problem.network.index(name), power) for name, power in basis]
        for node, power in terms:
            if node in problem.uncontrolled or power < 0:
                name = problem.network.nodes[node]
                raise NotApplicable(f"({name}, {power}) needs a control node and a power >= 0")
        flips = basis_flips(matrix, terms, problem.start, problem.whole_goal)
        return problem.signals(flips, "algorithm_7")
