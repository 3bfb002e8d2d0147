"""Lattices of rows of polynomials over GF(2), in weak Popov form.

A *lattice* is the set of all sums of polynomial multiples of some given rows. The terms of a row
are ordered by degree and then by column, and the greatest is the row's *lead*. A basis is in *weak
Popov form* if no two of its rows lead in the same column. The algorithm of Mulders and Storjohann
gets there by cancelling leads: of two rows that lead in one column, the one of lower degree is
multiplied by a power of x and added to the other. Each such step keeps the lattice and lowers a
lead, so the process ends. It is exact, and has no budget.

In such a basis the leads of multiples of different rows never cancel. Two facts follow:

1. No element of the lattice leads in a column at a lower degree than that column's basis row.
2. Each element is a sum of multiples of basis rows, none of which has a greater lead than it has.

The columns come in two groups, left and right, and a row is one integer for each group. In a group
of c columns, bit d·c + j is the coefficient of x^d in column j. So the highest bit is the group's
greatest term, and a shift by c bits multiplies by x. The right columns are numbered after the left
ones, so a row leads on the left exactly when its left part has the strictly higher degree.

References
----------
Mulders and Storjohann (2000), "On lattice reduction for polynomial matrices",
doi:10.3929/ethz-a-006654232.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class PolynomialRow(NamedTuple):
    """A row of polynomials, with the degree and the column of its lead."""

    left: int
    right: int
    degree: int
    column: int


class Lattice:
    """The lattice that some rows generate. Each is given as its left part and its right part.

    Attributes
    ----------
    basis
        A basis in weak Popov form, by the column in which each row leads.
    """

    def __init__(
        self, left_columns: int, right_columns: int, rows: Iterable[tuple[int, int]]
    ) -> None:
        self._left_columns = left_columns
        self._right_columns = right_columns
        self.basis: dict[int, PolynomialRow] = {}
        for left, right in rows:
            self._insert(left, right)

    def _insert(self, left: int, right: int) -> None:
        row = self.reduce(left, right)
        while row.left or row.right:
            # A reduced row has a lower degree than the basis row of its column, if there is one.
            # It takes that row's place, and the displaced row is reduced in its turn.
            displaced = self.basis.get(row.column)
            self.basis[row.column] = row
            if displaced is None:
                return
            row = self.reduce(displaced.left, displaced.right)

    def reduce(self, left: int, right: int) -> PolynomialRow:
        """Add multiples of basis rows to a row until none of them can cancel its lead.

        The result is zero exactly when the row is in the lattice. Zero has the degree -1.
        """
        basis = self.basis
        left_columns = self._left_columns
        right_columns = self._right_columns
        while True:
            degree, column = divmod(left.bit_length() - 1, left_columns)
            right_degree, right_column = divmod(right.bit_length() - 1, right_columns)
            if right_degree >= degree:
                degree = right_degree
                column = left_columns + right_column
            pivot = basis.get(column)
            if pivot is None or pivot.degree > degree:
                return PolynomialRow(left, right, degree, column)
            power = degree - pivot.degree
            if power:
                left ^= pivot.left << (power * left_columns)
                right ^= pivot.right << (power * right_columns)
            else:  # Even a shift by 0 would copy these long integers.
                left ^= pivot.left
                right ^= pivot.right
