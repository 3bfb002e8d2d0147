"""Control sets and signals for XOR and affine networks, from the vectors A^p·e_i."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from ..analysis import Analysis
from ..engines.gf2 import Basis, Matrix, combination, extend_by_chain, ones, span_by_power, vector
from ..errors import Impossible, NotApplicable

# (i, p) stands for A^p·e_i: the effect of flipping node i, p steps before the last.
Terms = list[tuple[int, int]]

_LARGEST_SCANNED = 1500


def transition(analysis: Analysis, affine: bool = False) -> tuple[Matrix, int]:
    """A and c in F(x) = Ax + c. Unless `affine`, c must be 0."""
    offsets = [function.affine_offset for function in analysis.functions]
    for name, offset in zip(analysis.network.nodes, offsets):
        if offset is None:
            raise NotApplicable(f"the rule of {name} is not XOR{' or affine' if affine else ''}")
        if offset and not affine:
            raise NotApplicable(f"the rule of {name} is a negated XOR; the method span takes those")
    return Matrix(analysis.reads), vector(node for node, offset in enumerate(offsets) if offset)


def chains_in_turn(matrix: Matrix, nodes: Iterable[int]) -> dict[int, int]:
    """The length of each node's chain beyond those before it, if any: Algorithms 5 and 6."""
    basis, lengths = Basis(), {}
    for node in nodes:
        if len(basis) == matrix.size:
            break
        if length := extend_by_chain(basis, matrix, 1 << node):
            lengths[node] = length
    return lengths


def basis_terms(matrix: Matrix, nodes: Sequence[int]) -> Terms:
    """Algorithm 6, with the exit that it lacks for a set that does not control the network."""
    terms = [(x, p) for x, length in chains_in_turn(matrix, nodes).items() for p in range(length)]
    if len(terms) < matrix.size:
        raise NotApplicable(
            f"the nodes do not control the network: their chains span {len(terms)} of "
            f"{matrix.size} dimensions (Theorem 4.3)"
        )
    return terms


def term_vectors(matrix: Matrix, terms: Terms) -> list[int]:
    lengths = {node: power + 1 for node, power in sorted(terms)}
    chains = {node: matrix.chain(1 << node, length) for node, length in lengths.items()}
    return [chains[node][power] for node, power in terms]


def basis_flips(matrix: Matrix, terms: Terms, initial: bytes, target: bytes) -> list[list[int]]:
    """Algorithm 7."""
    vectors = term_vectors(matrix, terms)
    if len(terms) != matrix.size or not all(Basis().extend(vectors)):
        raise NotApplicable(f"Algorithm 7 needs {matrix.size} vectors that form a basis")
    steps = max(power for _, power in terms) + 1
    drift = matrix.chain(_packed(initial), steps + 1)[-1]
    return _solve(terms, vectors, drift ^ _packed(target), steps)


def shortest_flips(
    analysis: Analysis, nodes: Sequence[int], initial: bytes, target: Mapping[int, int]
) -> tuple[list[list[int]], bool]:
    """A plan for any affine network, nodes and target, and whether it is the shortest.

    It is, unless the network is so large that the least horizon for all pairs is used instead.
    """
    matrix, offset = transition(analysis, affine=True)
    mask, goal = vector(target), vector(node for node, value in target.items() if value)
    drift = _packed(initial)
    if matrix.size > _LARGEST_SCANNED:
        _, used = span_by_power(matrix, [1 << node for node in nodes])
        if len(used) == matrix.size and (drift ^ goal) & mask:
            terms, steps = [(nodes[k], power) for k, power in used], used[-1][1] + 1
            for _ in range(steps):
                drift = matrix.times(drift) ^ offset
            vectors = [x & mask for x in term_vectors(matrix, terms)]
            return _solve(terms, vectors, (drift ^ goal) & mask, steps), False

    reached, visible, terms, vectors = Basis(), Basis(), [], []
    heads = {node: 1 << node for node in nodes}
    landmark = drift
    for steps in count():
        if not visible.reduce((drift ^ goal) & mask):
            break
        # Brent's method. A landmark counts only if it was tried with the whole span.
        if heads or steps.bit_count() == 1:
            landmark = drift
        heads = {node: head for node, head in heads.items() if reached.add(head)}
        for node, head in heads.items():
            if visible.add(head & mask):
                terms.append((node, steps))
                vectors.append(head & mask)
            heads[node] = matrix.times(head)
        drift = matrix.times(drift) ^ offset
        if not heads and not reached.reduce(drift ^ landmark):
            raise Impossible(
                "the target cannot be reached in any number of steps: the control nodes span "
                f"{len(reached)} of {matrix.size} dimensions, and the rest cycles past it"
            )
    return _solve(terms, vectors, (drift ^ goal) & mask, steps), True


def _solve(terms: Terms, vectors: list[int], gap: int, steps: int) -> list[list[int]]:
    chosen = combination(vectors, gap)
    assert chosen is not None
    flips: list[list[int]] = [[] for _ in range(steps)]
    for node, power in sorted(terms[k] for k in ones(chosen)):
        flips[steps - 1 - power].append(node)
    return flips


def _packed(state: bytes) -> int:
    return vector(node for node, value in enumerate(state) if value)
