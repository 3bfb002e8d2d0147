"""A matrix of weights, whether it came from a file or from an array.

Both directions are in use. In the paper, and wherever a state is a column vector, a row has the
inputs of one node, so the rows are *targets*. In networkx and igraph they are *sources*. A matrix
does not show which it has, so the user or a label must say, unless it makes no difference.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isclose
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network

from .options import WiringOptions
from .rules import network_of
from .wiring import Inputs, Wiring, transposed

_ROLES = {
    **dict.fromkeys(("source", "from", "regulator"), "sources"),
    **dict.fromkeys(("target", "to"), "targets"),
}
_TOTAL = re.compile(r"(?:grand )?totals?|all|sum", re.IGNORECASE)


@dataclass(frozen=True)
class Matrix:
    """A matrix with a name for each row and each column.

    Attributes
    ----------
    entries
        For each row, its entries that are not 0, by their columns.
    corner
        The label of the rows, as in "target"; or those of both sides, as in "target/source".
    is_ordered, keys
        As in `Wiring`.
    """

    entries: Inputs
    columns: Sequence[str]
    corner: str = ""
    is_ordered: bool = True
    keys: Mapping[str, Hashable] = field(default_factory=dict)


def role_of_rows(corner: str) -> str | None:
    """Whether a corner says that the rows are "sources" or "targets", or else None."""
    found = re.match(rf"({'|'.join(_ROLES)})s?\s*(?:[\\/]|$)", corner.lower())
    return _ROLES[found[1]] if found else None


def network_of_matrix(matrix: Matrix, rows: str | None = None, **options: Any) -> Network:
    """Its nodes are the targets, and then any that are only sources. Raises InputError."""
    chosen = WiringOptions(**options)
    _refuse_totals(matrix)
    if chosen.is_linear:
        _check_bits(matrix)
    is_in_order = list(matrix.entries) == list(matrix.columns)
    is_square = is_in_order or matrix.entries.keys() == set(matrix.columns)
    inputs = matrix.entries
    if is_square and not is_in_order:
        inputs = {node: inputs[node] for node in matrix.columns}
    sources = matrix.columns
    if _rows_meant(matrix, rows, chosen) == "sources":
        inputs, sources = transposed(inputs, matrix.columns), list(inputs)

    without_row: set[str] = set()
    if not is_square:
        only_sources = [source for source in sources if source not in inputs]
        if not chosen.undirected:
            _note_one_sided(list(inputs), set(sources), only_sources)
        inputs = inputs | {source: {} for source in only_sources}
        without_row.update(only_sources)
    wiring = Wiring(
        inputs,
        keys=matrix.keys,
        is_matrix=True,
        is_ordered=matrix.is_ordered,
        shows_order=is_in_order or not is_square,
        without_row=without_row,
    )
    return network_of(wiring, chosen)


def _rows_meant(matrix: Matrix, rows: str | None, options: WiringOptions) -> str:
    if rows not in (None, "sources", "targets"):
        raise InputError(f"{option('rows')} is sources or targets, not {rows!r}")
    stated = role_of_rows(matrix.corner)
    names_both_sides = re.search(r"[\\/]", matrix.corner)
    if rows and stated and rows != stated:
        conflict = (
            f"the corner {matrix.corner!r} says that the rows are {stated}, but "
            f"{option('rows', rows)} says otherwise"
        )
        if names_both_sides:
            raise InputError(f"{conflict}; correct one of them")
        notify(f"{conflict}, and is followed")  # One word in the corner may be about the columns.
    if role := rows or stated:
        return role
    if options.undirected or matrix.entries == transposed(matrix.entries, matrix.columns):
        return "targets"
    if options.is_linear:
        notify(
            "as in the paper, each row is read as the inputs of one node; if the rows are the "
            f"sources of the edges, as in networkx, give {option('rows', 'sources')}"
        )
        return "targets"
    raise InputError(
        f"the matrix does not say which way its edges point. Give {option('rows', 'targets')} if "
        f"a row has the inputs of one node, as in W·x, or {option('rows', 'sources')} if it has "
        "the edges out of one, as in networkx"
    )


def _refuse_totals(matrix: Matrix) -> None:
    """A pivot table may end in the sums of its rows and columns, which are no node."""
    last_row = next(reversed(matrix.entries), "")
    last_column = matrix.columns[-1] if matrix.columns else ""
    if _TOTAL.fullmatch(last_column) and _is_total(matrix.entries, last_column):
        raise InputError(f"the column {last_column} has the sums of the others; remove it")
    if _TOTAL.fullmatch(last_row) and _is_total(
        transposed(matrix.entries, matrix.columns), last_row
    ):
        raise InputError(f"the row {last_row} has the sums of the others; remove it")


def _is_total(rows: Inputs, column: str) -> bool:
    """Whether in each row this column is the sum of the others, as far as rounding allows."""
    # The sum of a whole row then has that of the others twice.
    return all(
        isclose(2 * row.get(column, 0), sum(row.values()), abs_tol=1e-9) for row in rows.values()
    )


def _check_bits(matrix: Matrix) -> None:
    """Over GF(2), 2 could be an edge or 0; and -1 could be a negated input or 1."""
    has_inhibitor = False
    for row, entries in matrix.entries.items():
        for column, entry in entries.items():
            if abs(entry) != 1:
                raise InputError(
                    f"a matrix over GF(2) has the entries 0 and 1, but that between {row} and "
                    f"{column} is {entry}; reduce it modulo 2, or put 1 for each edge"
                )
            has_inhibitor = has_inhibitor or entry < 0
    if has_inhibitor:
        notify("an entry of -1 is read as a negated input; if it is meant modulo 2, write 1")


def _note_one_sided(targets: list[str], sources: set[str], only_sources: list[str]) -> None:
    """A misspelt name looks just like a node that is on one side only."""
    remarks = []
    if only_sources:
        remarks.append(f"only as sources, and so as inputs: {listing(only_sources, 5)}")
    if only_targets := [target for target in targets if target not in sources]:
        remarks.append(f"only as targets: {listing(only_targets, 5)}")
    hint = (
        ". If both sides have the same nodes, give them the same names" if len(remarks) > 1 else ""
    )
    notify(f"the matrix has some nodes {'; and some '.join(remarks)}{hint}")
