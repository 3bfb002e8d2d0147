"""A threshold network as a square table of weights, with names along both sides."""

from __future__ import annotations

import re
from itertools import islice, pairwise
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line, read_table

from ..accounting.free_names import skip_titles
from ..text.rule_table import is_rule_table
from .rules import Weights, threshold_network

_ROWS = {"source": "sources", "from": "sources", "target": "targets", "to": "targets"}


class WeightMatrix:
    """A named square table of weights. Takes thresholds, tie and rows."""

    priority = 71

    def sniff(self, text: str) -> bool:
        try:
            top = list(islice(read_table(text), MOST_TITLE_LINES + 2))
        except InputError:
            return False
        # A constant rule beside a numbered reference looks like a row of weights.
        return _header_at(top) is not None and not is_rule_table(text)

    def read(
        self, text: str, thresholds: Any = None, tie: str | None = None, rows: str | None = None
    ) -> Network:
        lines = list(read_table(text))
        if (start := _header_at(lines[: MOST_TITLE_LINES + 2])) is None:
            raise InputError("expected a row of names, then for each name a row of its weights")
        header, *body = lines[start:]
        skip_titles(lines[:start])
        # R leaves the corner cell out.
        has_corner = header.cells[0] not in {line.cells[0] for line in body}
        names = header.cells[has_corner:]
        weights: Weights = {}
        for line in body:
            name, *cells = line.cells
            if name in weights or name not in names or len(cells) > len(names):
                raise line.error(
                    f"expected one of the header's names, once, and {len(names)} weights, "
                    f"but found {name[:40]!r} and {len(cells)}"
                )
            weights[name] = {
                x: line.value(k) for k, x in enumerate(names[: len(cells)], 1) if cells[k - 1]
            }
        if len(weights) != len(names):
            cause = f"{len(names)} columns need as many rows, not {len(weights)}"
            if without_row := [name for name in names if name not in weights]:
                cause += f"; there is none for {listing(without_row, 5)}"
            raise header.error(cause)
        by_row = {row: {x: w for x, w in weights[row].items() if w} for row in names}
        by_column: Weights = {name: {} for name in names}
        for row in names:
            for column, weight in by_row[row].items():
                by_column[column][row] = weight
        corner = re.match(r"(source|from|target|to)s?\s*[\\/]", header.cells[0].lower())
        if corner and rows in _ROWS.values() and rows != _ROWS[corner[1]]:
            raise header.error(
                f"the corner {header.cells[0]!r} says that the rows are {_ROWS[corner[1]]}, but "
                f"{option('rows', rows)} says otherwise; correct one of them"
            )
        rows = rows or (_ROWS[corner[1]] if corner else "targets" if by_row == by_column else None)
        if rows not in ("sources", "targets"):
            raise header.error(
                "the table does not say which way its edges point: give "
                f"{option('rows', 'sources')} or {option('rows', 'targets')}, "
                "or write source/target or target/source in its corner"
            )
        return threshold_network(by_row if rows == "targets" else by_column, thresholds, tie)


def _header_at(top: list[Line]) -> int | None:
    """The first line of names that is followed by one of those names and its row of numbers."""
    for position, (header, first) in enumerate(pairwise(top)):
        name, *cells = first.cells
        if name not in header.cells or re.search("[&|!(]", "".join(header.cells + cells)):
            continue
        numbers = [x for x in cells if NUMBER.fullmatch(x)]
        is_clean = len(numbers) == len([x for x in cells if x])
        # With a bad cell, or only two names and no corner, the other rows must show that it is one.
        body = top[position + 1 : position + len(header.cells) + 1]
        is_square = (
            len(body) > 1 and len(cells) > 1 and all(x.cells[0] in header.cells for x in body)
        )
        if (is_clean and len(header.cells) > 2) or (
            is_square and any(NUMBER.fullmatch(x) for row in body for x in row.cells[1:])
        ):
            return position
    return None
