"""A matrix of weights as text. It has names along both sides, along the top, or nowhere::

    target/source,a,b       a,b         0,1
    a,0,1                   0,1         -1,0
    b,-1,0                  -1,0

Only the first need not be square. Without names, the nodes are numbered from 0.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line, read_table

from ..accounting.free_names import skip_titles
from ..text.rule_table import is_rule_table
from ..weighted_sums import Weight
from .matrix import Matrix, network_of_matrix, role_of_rows
from .wiring import Inputs

_SAMPLED_LINES = MOST_TITLE_LINES + 2


class MatrixFile:
    """A table of weights, with or without the nodes' names."""

    priority = 71

    def sniff(self, text: str) -> bool:
        top = _top(text)
        if _are_rows_of_numbers(top):
            return len(top[0].cells) > 2
        # A constant rule beside a numbered reference looks like a row of weights.
        has_names = _header_at(top) is not None or _has_names_on_top_only(top, text)
        return has_names and not is_rule_table(text)

    def claims(self, text: str, options: Mapping[str, Any]) -> bool:
        """Only a matrix has rows; and a square of bits with XOR rules is the paper's."""
        top = _top(text)
        if "rows" in options:
            return _are_rows_of_numbers(top) or _header_at(top, is_certain=True) is not None
        are_bits = all(cell in ("0", "1") for line in top for cell in line.cells)
        return options.get("family") == "xor" and are_bits and is_bare_matrix(text)

    def read(self, text: str, **options: Any) -> Network:
        lines = list(read_table(text))
        top = lines[:_SAMPLED_LINES]
        if _are_rows_of_numbers(top) and not _has_numbers_for_names(lines):
            matrix = _with_rows_in_order([str(node) for node in range(len(lines[0].cells))], lines)
        elif _has_names_on_top_only(top, text):
            matrix = _with_rows_in_order(_distinct(lines[0], lines[0].cells), lines[1:])
        elif (place := _header_at(top, is_certain=True)) is not None:
            skip_titles(lines[:place])
            matrix = _with_named_rows(lines[place], lines[place + 1 :])
        else:
            raise InputError("expected a row of names, then for each name a row of its weights")
        return network_of_matrix(matrix, **options)


def is_bare_matrix(text: str) -> bool:
    """Whether the text is a small square of numbers, and nothing else."""
    top = _top(text)
    return _are_rows_of_numbers(top) and len(top) == len(top[0].cells)


def _top(text: str) -> list[Line]:
    try:
        return list(islice(read_table(text), _SAMPLED_LINES))
    except InputError:
        return []


def _are_rows_of_numbers(lines: Sequence[Line]) -> bool:
    has_one_width = len({len(line.cells) for line in lines}) == 1
    return has_one_width and all(NUMBER.fullmatch(cell) for line in lines for cell in line.cells)


def _has_numbers_for_names(lines: Sequence[Line]) -> bool:
    """Whether the first row and the first column both count 1, 2, 3 and on, or from 0."""
    names = lines[0].cells[1:]
    if len(names) < 3 or names != [line.cells[0] for line in lines[1:]]:
        return False
    return any(names == [str(first + step) for step in range(len(names))] for first in (0, 1))


def _has_names_on_top_only(top: Sequence[Line], text: str) -> bool:
    """Whether a row of n names stands above n rows of n numbers."""
    if len(top) < 3 or not _are_rows_of_numbers(top[1:]):
        return False
    names = top[0].cells
    if len(names) != len(top[1].cells) or not all(names):
        return False
    return sum(1 for _ in read_table(text)) == len(names) + 1


def _header_at(top: Sequence[Line], is_certain: bool = False) -> int | None:
    """The first line of names that is followed by a name and its row of numbers.

    Any table of measurements looks so. Unless it `is_certain` that this is a matrix, the header
    must therefore have the name of a row too, or a corner that says what the rows are.
    """
    for place, (header, first) in enumerate(pairwise(top)):
        _, *cells = first.cells
        if re.search("[&|!(]", "".join(header.cells + cells)) and not is_certain:
            continue
        body = top[place + 1 : place + len(header.cells) + 1]
        has_only_numbers = all(NUMBER.fullmatch(cell) for cell in cells if cell)
        is_named_twice = first.cells[0] in header.cells or (
            bool(cells) and any(line.cells[0] in header.cells for line in top[place + 1 :])
        )
        has_role = bool(cells) and role_of_rows(header.cells[0]) is not None
        if has_only_numbers and len(header.cells) > 2 and (is_named_twice or has_role):
            return place
        # With a bad cell, or only two names and no corner, the other rows must show that it is one.
        is_square = len(body) > 1 and len(cells) > 1
        is_square = is_square and all(line.cells[0] in header.cells for line in body)
        if is_square and any(NUMBER.fullmatch(cell) for line in body for cell in line.cells[1:]):
            return place
    if is_certain:
        for place, (header, first) in enumerate(pairwise(top)):
            _, *cells = first.cells
            if 0 < len(cells) <= len(header.cells) and all(
                map(NUMBER.fullmatch, filter(None, cells))
            ):
                return place
    return None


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
