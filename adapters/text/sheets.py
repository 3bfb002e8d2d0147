"""A model as a spreadsheet saves it: a title, a header, and rows whose cells may hold rules."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, ColumnOf, Line, read_table

from ..accounting.free_names import skip_titles

# Bars and spaces occur inside rules, so they cannot also part the cells.
_DELIMITERS = (",", ";", "\t")


class HeadedLines(NamedTuple):
    """A header and the rows below it. `places` has the first place of each known column."""

    header: Line
    places: dict[str, int]
    rows: list[Line]

    def cell(self, row: Line, column: str) -> str:
        """The text of a cell, which is empty if the sheet lacks the column."""
        return row.cell(self.places[column]) if column in self.places else ""


class SheetKind(NamedTuple):
    """The column that each heading stands for, and which sets of columns make a header."""

    column_of: ColumnOf
    is_enough: Callable[[set[str]], bool]

    def header_in(self, text: str) -> Line | None:
        """The header, if a line near the top is one. This raises nothing, and gives no notice."""
        lines = read_table(text, self.column_of, split_at_spaces=False)
        try:
            return next(filter(self._is_header, islice(lines, MOST_TITLE_LINES + 1)), None)
        except InputError:
            return None

    def places(self, header: Line) -> dict[str, int]:
        """The first place of each known column in a line."""
        places: dict[str, int] = {}
        for place, heading in enumerate(header.cells):
            if column := self.column_of(heading):
                places.setdefault(column, place)
        return places

    def cells_under(self, column: str, text: str) -> list[str]:
        """The cells of one column, to tell a format by. Like `header_in`, this is silent."""
        header = self.header_in(text)
        if header is None:
            return []
        place = self.places(header)[column]
        try:
            lines = list(read_table(text, self.column_of, split_at_spaces=False))
        except InputError:
            return []
        return [line.cell(place) for line in lines if line.number > header.number]

    def read(self, text: str, expected: str) -> HeadedLines:
        """The sheet in a text. `expected` names its columns, for the error if there is none."""
        lines = list(read_table(text, self.column_of, split_at_spaces=False, has_free_text=True))
        header = next(filter(self._is_header, lines[: MOST_TITLE_LINES + 1]), None)
        if header is None:
            raise InputError(f"expected a header with {expected}", None, 1)
        position = lines.index(header)
        skip_titles(lines[:position])
        # Sheets that were joined repeat their header.
        rows = [line for line in lines[position + 1 :] if line.cells != header.cells]
        for row in rows:
            if len(row.cells) > len(header.cells):
                raise row.error(
                    f"the cell {row.cells[-1][:40]!r} has no heading; a cell that has "
                    f"{row.dialect.delimiter!r} in it needs quotes around it"
                )
        return HeadedLines(header, self.places(header), rows)

    def _is_header(self, line: Line) -> bool:
        return line.dialect.delimiter in _DELIMITERS and self.is_enough(set(self.places(line)))
