"""Spans of powers of a large sparse matrix over GF(2), by the block Wiedemann method.

A few *starts* are multiplied by A again and again, and each product is seen only through a few
*views*, which are linear forms. That takes O(n) memory and O(n²) time. The polynomial relations
among the starts that this sequence allows include the true ones, so they bound the dimension that
the starts span from below. Chance decides only whether an answer comes, never whether it is right.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import xor

from .gf2 import Basis, Matrix, ones, packed_bits, unpacked, vector

# Below this size dense elimination is as quick.
SMALLEST_SPARSE = 2000
# A machine word has a lane for each input, and for the start, the offset and the goal.
MOST_INPUTS = 61

# Random vectors on either side. One byte holds them, and more make the relations slower to find.
_BLOCK = 8
# Terms beyond the least that can show every relation. Each halves the chance that one is missed.
_SPARE_TERMS = 24
# A larger quotient would take as long to write down as dense elimination does.
_LARGEST_QUOTIENT = 1000
# How many inputs each coordinate is fed back to. Fewer make for more null vectors.
_FEEDBACK = 3


class Quotient:
    """A system modulo an invariant subspace, whose coordinates are some forms on the states.

    What cannot be reached in a quotient cannot be reached at all. If `is_faithful`, the inputs
    span all that it leaves out, so the converse holds too. The system may have been given more
    coordinates, which follow its own and which the inputs set freely.
    """

    def __init__(
        self, transposed: Matrix, inputs: Sequence[int], forms: Basis, is_faithful: bool
    ) -> None:
        self.is_faithful = is_faithful
        # Each form gets a leading coordinate that no other has.
        self._forms: dict[int, int] = {}
        for length, form in sorted(forms.rows.items()):
            earlier = (other for lead, other in self._forms.items() if form >> lead & 1)
            self._forms[length - 1] = reduce(xor, earlier, form)
        images = map(transposed.times, self._forms.values())
        self.matrix = Matrix([[k for k, x in enumerate(self._forms) if y >> x & 1] for y in images])
        self.inputs = list(map(self.project, inputs))

    def project(self, state: int) -> int:
        return vector(k for k, x in enumerate(self._forms.values()) if (x & state).bit_count() & 1)

    def lift(self, state: int) -> int:
        return vector(lead for k, lead in enumerate(self._forms) if state >> k & 1)


def small_quotients(matrix: Matrix, inputs: Sequence[int]) -> Iterator[Quotient]:
    """Attempts at the quotient by the span of the inputs' powers, for as long as they improve."""
    rng = random.Random(0)
    if len(inputs) > _BLOCK:
        matrix, inputs = _with_feedback(matrix, inputs, rng)
    transposed, ranks = matrix.transposed(), [0]
    while ranks == sorted(set(ranks)):
        starts = [rng.getrandbits(matrix.size) for _ in range(_BLOCK)]
        views = inputs if len(inputs) <= _BLOCK else [_some_sum(inputs, rng) for _ in starts]
        relations = _Relations(transposed, starts, views, len(ranks))
        ranks.append(relations.rank)
        forms, missing = Basis(), matrix.size - relations.rank
        for form in relations.sums() if missing else ():
            while len(forms) <= min(missing, _LARGEST_QUOTIENT) and forms.add(form):
                form = transposed.times(form)
        if len(forms) <= min(missing, _LARGEST_QUOTIENT):
            is_blind = not any((x & y).bit_count() & 1 for x in forms.rows.values() for y in views)
            yield Quotient(transposed, inputs, forms, is_blind and len(forms) == missing)


def input_sequence(
    matrix: Matrix, offset: int, inputs: Sequence[int], start: int, goal: int
) -> list[list[int]] | None:
    """For each step of x' = Ax + offset, the positions of the inputs to add, to end at `goal`.

    The steps are the fewest that serve all starts and goals. None proves nothing.
    """
    rng, ranks = random.Random(0), [0]
    while ranks == sorted(set(ranks)):
        views = [rng.getrandbits(matrix.size) for _ in range(_BLOCK)]
        relations = _Relations(matrix, inputs, views, len(ranks), (start, offset, goal))
        ranks.append(relations.rank)
        if relations.are_exact:
            count, steps = len(inputs), max(relations.degrees)
            exact = _Lattice(count, 1, [(p, 0) for p in relations.polynomials])
            state, added, wanted = relations.passengers
            for _ in range(steps):
                state = exact.reduce(state << count, 0)[0] ^ added
            flips: list[list[int]] = [[] for _ in range(steps)]
            for power, position in (divmod(x, count) for x in ones(state ^ wanted)):
                flips[steps - 1 - power].append(position)
            return flips
    return None


class _Lattice:
    """A module of rows of polynomials, kept reduced as by Mulders and Storjohann.

    A row is two integers, for its `left` and its `right` columns. Bit d * columns + j of each is
    x^d in its column j. A row's *lead* is its last term of the highest degree. `rows` has, for each
    column, the element of least degree that leads there, and that degree.
    """

    def __init__(self, left: int, right: int, rows: Iterable[tuple[int, int]]) -> None:
        self._left, self._right = left, right
        self.rows: dict[int, tuple[int, int, int]] = {}
        for first, second in rows:
            while first or second:
                first, second, degree, column = self.reduce(first, second)
                if first or second:
                    replaced = self.rows.get(column, (0, 0, 0))
                    self.rows[column] = first, second, degree
                    first, second, _ = replaced

    def reduce(self, first: int, second: int) -> tuple[int, int, int, int]:
        """The row with the lowest lead that the module allows, and its degree and column."""
        rows, left, right = self.rows, self._left, self._right
        while True:
            degree, column = divmod(first.bit_length() - 1, left)
            if (top := second.bit_length() - 1) // right >= degree:
                degree, column = top // right, left + top % right
            if column not in rows or (shift := degree - (pivot := rows[column])[2]) < 0:
                return first, second, degree, column
            first ^= pivot[0] << shift * left if shift else pivot[0]
            second ^= pivot[1] << shift * right if shift else pivot[1]


class _Relations:
    """Polynomials p with Σ p_j(A) start_j = 0, as far as the views and a finite sequence show.

    In the lattice, p is on the left. On the right is p times the reversed sequence of each view,
    modulo x^terms, which for a relation has a lower degree than p.

    Attributes
    ----------
    rank
        The starts' powers span at least this many dimensions that the views' powers tell apart.
    are_exact
        They span all, and these are the true relations. At full rank the true ones have the same
        leads, so they differ from these only by lower rows, and none of those leads on the right.
    passengers
        If so, for each of these other vectors, the p whose sum it is.
    """

    def __init__(
        self,
        matrix: Matrix,
        starts: Sequence[int],
        views: Sequence[int],
        attempt: int,
        passengers: Sequence[int] = (),
    ) -> None:
        import numpy as np

        size, count, vectors = matrix.size, len(starts), [*starts, *passengers]
        # Chains of equal length need the fewest terms. Later attempts allow for uneven ones.
        terms = sum(min(size, size * attempt // len(x)) for x in (starts, views)) + _SPARE_TERMS
        word = np.min_scalar_type((1 << len(vectors)) - 1)
        self._matrix, self._starts = matrix, (lanes := np.zeros(size + 1, word))
        for lane, start in enumerate(vectors):
            lanes |= unpacked(start, size + 1).astype(word) << word.type(lane)
        masks = -np.array([unpacked(view, size + 1) for view in views], word)
        seen = np.zeros((terms, len(views)), word)
        for term in seen[::-1]:
            np.bitwise_xor.reduce(masks & lanes, axis=1, out=term)
            lanes = matrix.times_lanes(lanes)
        sequences = [packed_bits(seen & word.type(1 << k)) for k in range(len(vectors))]
        rows = [(0, 1 << terms * len(views) + k) for k in range(len(views))]
        lattice = _Lattice(count, len(views), rows + [(1 << k, sequences[k]) for k in range(count)])
        polynomials, _, degrees = zip(*(row for _, row in sorted(lattice.rows.items())))
        self.polynomials, self.degrees = polynomials[:count], degrees[:count]
        self.rank: int = sum(self.degrees)
        self.are_exact = self.rank == size and min(degrees[count:]) > max(self.degrees)
        self.passengers = [lattice.reduce(0, sequence)[0] for sequence in sequences[count:]]

    def sums(self) -> list[int]:
        """Σ p_j(A) start_j for each relation, by Horner's rule. There are at most 8 starts."""
        import numpy as np

        count, length = len(self.degrees), max(self.degrees) + 1
        bits = np.array([unpacked(p, length * count) for p in self.polynomials])
        # For each power, a table from the starts' lanes to the relations' lanes.
        tables = np.zeros((length, 1), np.uint8)
        for column in np.packbits(bits, axis=0, bitorder="little").reshape(length, count).T:
            tables = np.hstack([tables, tables ^ column[:, None]])
        total, starts = np.zeros_like(self._starts), self._starts.astype(np.intp)
        for table in tables[::-1]:
            total = self._matrix.times_lanes(total) ^ table.take(starts)
        return [packed_bits(total & 1 << lane) for lane in range(count)]


def _with_feedback(
    matrix: Matrix, inputs: Sequence[int], rng: random.Random
) -> tuple[Matrix, list[int]]:
    """The inputs as more coordinates, with random rules of their own.

    That changes nothing about what can be reached, but then a few sums of inputs span as much as
    all of them (Heymann's lemma).
    """
    places = range(matrix.size, matrix.size + len(inputs))
    rows = [*map(list, matrix.rows), *([] for _ in places)]
    for place, column in zip(places, inputs):
        for row in ones(column):
            rows[row].append(place)
    for position in range(places.stop):
        for place in set(rng.choices(places, k=_FEEDBACK)):
            rows[place].append(position)
    return Matrix(rows), [1 << place for place in places]


def _some_sum(vectors: Sequence[int], rng: random.Random) -> int:
    return reduce(xor, (x for x in vectors if rng.getrandbits(1)), 0)
