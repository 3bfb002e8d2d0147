"""A matrix of weights as text. It has names along both sides, along the top, or nowhere::

    target/source,a,b       a,b         0,1
    a,0,1                   0,1         -1,0
    b,-1,0                  -1,0

Only the first need not be square. Without names, the nodes are numbered from 0.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import Line, first_lines, read_table

from ..accounting.free_names import skip_titles
from ..text.rule_table import is_rule_table
from ..weighted_sums import Weight
from .matrix import Matrix, network_of_matrix, role_of_rows
from .wiring import Inputs


class MatrixFile:
    """A table of weights, with or without the nodes' names."""

    priority = 71

    def sniff(self, text: str) -> bool:
        top = first_lines(text)
        if _are_rows_of_numbers(top):
            return len(top[0].cells) > 2
        # A constant rule beside a numbered reference looks like a row of weights.
        has_names = _header_at(top) is not None or _has_names_on_top_only(top, text)
        return has_names and not is_rule_table(text)

    def claims(self, text: str, options: Mapping[str, Any]) -> bool:
        """Only a matrix has rows; and a square of bits with XOR rules is the paper's."""
        top = first_lines(text)
        if "rows" in options:
            return _are_mostly_numbers([cell for line in top[1:] for cell in line.cells[1:]])
        are_bits = all(cell in ("0", "1") for line in top for cell in line.cells)
        return options.get("family") == "xor" and are_bits and is_bare_matrix(text)

    def read(self, text: str, **options: Any) -> Network:
        if "rows" not in options and is_bare_matrix(text) and len(first_lines(text)) <= 3:
            notify(f"this could also be a list of edges, which {option('format', 'edges')} reads")
        return network_of_matrix(_matrix_in(text), **options)


def _matrix_in(text: str) -> Matrix:
    lines = list(read_table(text))
    top = first_lines(text)
    if _are_rows_of_numbers(top):
        if not _has_numbers_for_names(lines):
            return _numbered(lines)
        notify(
            "the first row and the first column have the same numbers, so they are read as names"
        )
        return _with_named_rows(lines[0], lines[1:])
    if _has_names_on_top_only(top, text):
        return _with_rows_in_order(_distinct(lines[0], lines[0].cells), lines[1:])
    place = _header_at(top, is_certain=True)
    if place != 0 and top and len(top[0].cells) > 2 and NUMBER.fullmatch(top[0].cells[0]):
        # The first line is a row, and no title. So some cell is no number, and this will name it.
        return _numbered(lines)
    if place is None:
        raise InputError("expected a row of names, then for each name a row of its weights")
    skip_titles(lines[:place])
    return _with_named_rows(lines[place], lines[place + 1 :])


def is_bare_matrix(text: str) -> bool:
    """Whether the text is a small square of numbers, and nothing else."""
    top = first_lines(text)
    return _are_rows_of_numbers(top) and len(top) == len(top[0].cells)


def _are_rows_of_numbers(lines: Sequence[Line]) -> bool:
    has_one_width = len({len(line.cells) for line in lines}) == 1
    return has_one_width and all(NUMBER.fullmatch(cell) for line in lines for cell in line.cells)


def _has_numbers_for_names(lines: Sequence[Line]) -> bool:
    """Whether the first row and the first column both have 1, 2, 3 and on, or those from 0."""
    names = sorted(lines[0].cells[1:])
    if len(names) < 3 or names != sorted(line.cells[0] for line in lines[1:]):
        return False
    return any(names == sorted(map(str, range(first, first + len(names)))) for first in (0, 1))


def _has_names_on_top_only(top: Sequence[Line], text: str) -> bool:
    """Whether a row of n names stands above n rows of n numbers."""
    if len(top) < 3 or not _are_rows_of_numbers(top[1:]):
        return False
    names = top[0].cells
    if len(names) != len(top[1].cells) or not all(names):
        return False
    return sum(1 for _ in read_table(text)) == len(names) + 1


def _header_at(top: Sequence[Line], is_certain: bool = False) -> int | None:
    """The place of the first line of names that stands above named rows of numbers.

    Any table of measurements looks so. Unless it `is_certain` that this is a matrix, the header
    must therefore have the name of a row too, or a corner that says what the rows are.
    """
    places = range(len(top) - 1)
    for place in places:
        header, *rows = top[place:]
        if re.search("[&|!(]", "".join(header.cells + rows[0].cells)) and not is_certain:
            continue
        has_a_row_name = any(row.cells[0] in header.cells for row in rows)
        is_marked = len(header.cells) > 2 and (has_a_row_name or role_of_rows(header.cells[0]))
        if _heads_a_square(header, rows) or (is_marked and _heads_numbers(header, rows)):
            return place
    if not is_certain:
        return None
    return next((place for place in places if _heads_numbers(top[place], top[place + 1 :])), None)


def _heads_a_square(header: Line, rows: Sequence[Line]) -> bool:
    """Whether the rows have the header's names. That holds up even if a cell is no number."""
    rows = rows[: len(header.cells)]
    if len(rows) < 2 or any(row.cells[0] not in header.cells for row in rows):
        return False
    cells = [cell for row in rows for cell in row.cells[1:]]
    has_numbers = any(map(NUMBER.fullmatch, cells))
    return has_numbers and (
        len(rows[0].cells) > 2 or (len(header.cells) > 2 and _are_mostly_numbers(cells))
    )


def _heads_numbers(header: Line, rows: Sequence[Line]) -> bool:
    """Whether a line is no title and no row itself, and has mostly numbers below it."""
    corner, *names = header.cells
    # Numbered columns look like a row of weights, unless the corner marks a header.
    is_like_a_row = any(map(NUMBER.fullmatch, names)) and corner and not role_of_rows(corner)
    is_wide_enough = len(header.cells) >= max(len(rows[0].cells) - 1, 2)
    cells = [cell for row in rows for cell in row.cells[1:]]
    return is_wide_enough and not is_like_a_row and _are_mostly_numbers(cells)


def _are_mostly_numbers(cells: Sequence[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * sum(NUMBER.fullmatch(cell) is not None for cell in filled) > len(filled)


def _numbered(rows: Sequence[Line]) -> Matrix:
    return _with_rows_in_order([str(node) for node in range(len(rows[0].cells))], rows)


def _with_rows_in_order(names: list[str], rows: Sequence[Line]) -> Matrix:
    if len(rows) != len(names):
        raise InputError(
            f"a matrix without names for its rows must be square, but this one has {len(rows)} "
            f"rows of {len(names)} numbers"
        )
    for row in rows:
        if row.width < len(names) or len(row.cells) > len(names):
            raise row.error(f"expected {len(names)} weights, but found {len(row.cells)}")
    return Matrix({name: _entries(row, names, 0) for name, row in zip(names, rows)}, names)


def _with_named_rows(header: Line, rows: Sequence[Line]) -> Matrix:
    # R leaves the corner out. Its rows are then longer than its header, unless they end in blanks.
    is_shorter = any(len(row.cells) > len(header.cells) for row in rows)
    starts_with_a_node = any(row.cells[0] == header.cells[0] for row in rows)
    is_a_label = not header.cells[0] or role_of_rows(header.cells[0]) is not None
    has_corner = not starts_with_a_node and (is_a_label or not is_shorter)
    names = _distinct(header, header.cells[1:] if has_corner else header.cells)

    if _are_spelled_by_r(names, [row.cells[0] for row in rows]):
        names = [row.cells[0] for row in rows]
    if short := [str(row.number) for row in rows if row.width <= len(names)]:
        notify(f"line {listing(short, 5)}: too few cells, so the last weights are read as 0")

    entries: Inputs = {}
    for row in rows:
        name, *cells = row.cells
        if not name or name in entries or len(cells) > len(names):
            raise row.error(
                f"expected a new name and {len(names)} weights, but found {name[:40]!r} and "
                f"{len(cells)}"
            )
        entries[name] = _entries(row, names, 1)
    return Matrix(entries, names, header.cells[0] if has_corner else "", is_ordered=False)


def _are_spelled_by_r(columns: Sequence[str], rows: Sequence[str]) -> bool:
    """Whether the columns are the rows, as R heads them: V1 or X1 for 1, and IL.2 for IL-2."""
    spellings = [re.sub(r"\W", ".", row) for row in rows]
    return len(columns) == len(rows) and all(
        column in (own, f"X{own}", f"V{own}") for column, own in zip(columns, spellings)
    )


def _distinct(header: Line, names: list[str]) -> list[str]:
    if not all(names) or len(set(names)) < len(names):
        raise header.error("each column of a matrix needs a name of its own")
    return names


def _entries(row: Line, columns: Sequence[str], first_place: int) -> dict[str, Weight]:
    """The weights that are not 0. An empty cell is 0."""
    entries: dict[str, Weight] = {}
    for place, column in enumerate(columns, first_place):
        if row.cell(place) not in ("", "0") and (weight := row.value(place)):
            entries[column] = weight
    return entries
