"""How few nodes can control an affine network: a lower bound from algebra, and good guesses.

With x acting as the matrix A, the states are a module over the polynomials GF(2)[x]. An XOR network
is controllable exactly when the unit vectors of its control nodes generate that module (Theorem
4.3). For each irreducible polynomial p, that takes at least as many generators as A has invariant
factors that p divides. `invariant_factor_bound` computes those numbers exactly, so its bound is
proved. Its random vectors affect only how long it takes.

`promising_sets` only proposes sets, which the caller must test.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ....engines.compiled import CompiledNetwork
from ....engines.gf2 import (
    X_PLUS_1,
    Basis,
    Matrix,
    poly_divmod,
    poly_gcd,
    poly_times,
    without_root_one,
)
from ....model.questions.constraints import Constraints
from ...decision.linear import affine_map
from ...decision.reduction import weak_components
from .chains import chains_in_turn

# A relation Σ p_k(A)·g_k = 0 among generators g_k, as the non-zero polynomial p_k for each k.
_Relation = dict[int, int]


def invariant_factor_bound(
    compiled: CompiledNetwork, constraints: Constraints, rng: random.Random
) -> int:
    """A lower bound on the cost of a control set of an affine network.

    Each weakly connected component needs generators of its own, which cost at least as much as its
    cheapest nodes. The offset c may stand in for one of them, as the part of the state that control
    misses can still run through all its values by itself, like a counter. But that part has no
    fixed point only if its factors are all x + 1. Its period is then even, and the periods of the
    components must be coprime. So one generator at most is saved, in one component, and only where
    x + 1 needs more generators than any other factor.
    """
    total = 0
    saving = 0
    for nodes in weak_components(compiled):
        matrix, offset, _ = affine_map(compiled, nodes)
        for_x_plus_1, for_others = _generators_needed(matrix, rng)
        prices = sorted(constraints.costs[node] for node in nodes - constraints.excluded)
        cheapest = prices[: max(for_x_plus_1, for_others)]
        total += sum(cheapest)
        if offset and for_x_plus_1 > for_others:
            saving = max(saving, max(cheapest, default=0))
    return total - saving


def _generators_needed(matrix: Matrix, rng: random.Random) -> tuple[int, int]:
    """How many invariant factors x + 1 divides, and the most that any other irreducible divides.

    For an irreducible p, that number is the nullity of the matrix of relations modulo p. The matrix
    is triangular, so only the factors of its diagonal entries can have any.
    """
    relations = _relations(matrix, rng)
    first, *later = (without_root_one(row[k]) for k, row in enumerate(relations))
    # A factor that divides only the first entry has nullity 1. That entry tends to be by far the
    # longest, so this spares most of the work.
    for_others = 0 if first == 1 else 1
    for entry in set(later) - {1}:
        for_others = max(for_others, _nullity(relations, entry))
    return _nullity(relations, X_PLUS_1), for_others


def _relations(matrix: Matrix, rng: random.Random) -> list[_Relation]:
    """A triangular matrix of relations that presents the module, on random generators.

    The chain g, Ag, ... of each generator is added to a basis until a vector depends on the earlier
    ones. That dependence is the generator's relation, and it involves no later generator.
    """
    # Bit i of a tag stands for the i-th vector that was added, so each chain has a run of bits.
    tag_bytes = matrix.size // 8 + 1
    tag_bits = 8 * tag_bytes
    basis = Basis(tag_bytes)
    chain_starts = []
    relations = []
    while len(basis) < matrix.size:
        chain_start = len(basis)
        head = rng.getrandbits(matrix.size)
        while True:
            rest = basis.reduce((head << tag_bits) | (1 << len(basis)))
            if not rest >> tag_bits:
                break
            basis.add(rest)
            head = matrix.times(head)
        if len(basis) == chain_start:  # The generator added nothing.
            continue
        chain_starts.append(chain_start)
        # Only the tag is left in `rest`. Its run of bits for each chain is that chain's polynomial.
        relation = {}
        for k, (start, end) in enumerate(pairwise([*chain_starts, len(basis) + 1])):
            polynomial = (rest & ((1 << end) - 1)) >> start
            if polynomial:
                relation[k] = polynomial
        relations.append(relation)
    return relations


def _nullity(relations: list[_Relation], modulus: int) -> int:
    """The largest nullity of a square matrix modulo any irreducible factor of `modulus`.

    The modulus is not factorised. Gaussian elimination goes on as if it were irreducible, which is
    valid for all of its factors at once while every pivot is coprime to it. A pivot that is not
    splits the modulus, and each part is then treated by itself.
    """
    pivots: dict[int, _Relation] = {}
    for relation in relations:
        row = _modulo(relation, modulus)
        while row:
            column = max(row)
            common = poly_gcd(row[column], modulus)
            if common != 1:
                cofactor, _ = poly_divmod(modulus, common)
                return max(_nullity(relations, part) for part in {common, cofactor})
            if column not in pivots:
                pivots[column] = row
                break
            # Multiplying crosswise cancels the entry in `column` without a division.
            pivot = pivots[column]
            combined = {
                k: poly_times(row.get(k, 0), pivot[column])
                ^ poly_times(pivot.get(k, 0), row[column])
                for k in row.keys() | pivot.keys()
            }
            row = _modulo(combined, modulus)
    return len(relations) - len(pivots)


def _modulo(row: _Relation, modulus: int) -> _Relation:
    """The non-zero remainders of a row's entries."""
    remainders = {}
    for k, entry in row.items():
        _, remainder = poly_divmod(entry, modulus)
        if remainder:
            remainders[k] = remainder
    return remainders


def promising_sets(
    matrix: Matrix, nodes: Sequence[int], constraints: Constraints, rng: random.Random
) -> Iterator[list[int]]:
    """Endless random small sets whose chains span as much as those of all allowed `nodes` do.

    The factors x and x + 1 tend to need the most generators. For those, the control nodes must
    complete the images of A and of A + I to the whole space. So nodes that help with both go first,
    then those that help with one, and cheap nodes before dear ones.
    """
    image_of_a = Basis()
    image_of_a.extend([matrix.column(node) for node in range(matrix.size)])
    image_of_a_plus_i = Basis()
    image_of_a_plus_i.extend([matrix.column(node) ^ (1 << node) for node in range(matrix.size)])
    while True:
        order = sorted(rng.sample(nodes, len(nodes)), key=constraints.costs.__getitem__)
        chosen = sorted(constraints.required)
        spans = [image_of_a.copy(), image_of_a_plus_i.copy()]
        for span in spans:
            span.extend([1 << node for node in chosen])
        for least_helped in (2, 1):
            for node in order:
                unfinished = [span for span in spans if len(span) < matrix.size]
                if len(unfinished) < least_helped:
                    break
                helped = [span for span in unfinished if span.reduce(1 << node)]
                if len(helped) >= least_helped:
                    chosen.append(node)
                    for span in helped:
                        span.add(1 << node)
        # Other nodes complete the span. A second pass, backwards, drops those that became needless.
        spanning = chains_in_turn(matrix, [*chosen, *order])
        yield list(chains_in_turn(matrix, reversed(spanning)))
