"""A table whose columns have headings, brought into one shape from each form that it comes in.

A *sheet* is a list of rows, each a mapping from headings to cells. It comes from:

- A file or its text, which `tables` splits. The header is the line near the top that has the most
  headings that are known. R's ``write.table`` leaves out the heading above its row labels.
- A DataFrame. Its index is a column too.
- A list of rows, or of bare names.
- A dict with a list for each column, or with an entry for each row; or a Series, likewise.

`records` then decides what each column means.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from ...errors import InputError, notify
from .cells import (
    GENE_HEADINGS,
    LEVEL_HEADINGS,
    SUBJECT_HEADINGS,
    direction_of,
    heading_word,
    is_value,
)
from .files import clean
from .given import FileText, file_text, is_frame, role_in_errors
from .tables import MOST_TITLE_LINES, ColumnOf, Dialect, Line, read_table

# The heading of the labels that pandas and R put before each row.
LABELS = ""


class TableKind(NamedTuple):
    """What a table of actions or of scenarios may have. Headings are as `heading_word` gives them.

    Attributes
    ----------
    role
        The argument that takes it, for errors.
    headings
        Each column, with the other words that may head it. The first column names the rows.
    main
        The column with the levels of genes. A dict that gives a row one value fills this one.
    gene_headings
        The words that may head a column of genes.
    are_pairs_unquoted
        Whether no other column has name=value pairs, so that their commas need no quotes.
    paths
        The columns whose cells name files. In any other, ``@file`` stands for the file's content.
    amounts
        The columns of numbers. A heading with the word of one, as "unit cost", is a slip for it.
    needs_more_than_names
        Whether a row with only a name is a default, so that a column left unused would go unseen.
    """

    role: str
    headings: Mapping[str, Sequence[str]]
    main: str
    gene_headings: Sequence[str] = GENE_HEADINGS
    are_pairs_unquoted: bool = False
    paths: Sequence[str] = ()
    amounts: Sequence[str] = ()
    needs_more_than_names: bool = False

    @property
    def key(self) -> str:
        """The column that names the rows."""
        return next(iter(self.headings))

    def column_of(self, heading: object) -> str | None:
        """The column that a heading stands for, if it is one of `headings`."""
        word = heading_word(heading)
        for column, synonyms in self.headings.items():
            if word == heading_word(column) or word in synonyms:
                return column
        return None


class SheetRow(NamedTuple):
    """The cells of a row by their headings, and its place for errors, such as "line 3"."""

    place: str
    cells: Mapping[Any, Any]


class Sheet(NamedTuple):
    """Rows, and the file that they came from, if any."""

    rows: Sequence[SheetRow]
    source: str | None = None
    dialect: Dialect = Dialect()

    @property
    def headings(self) -> list[Any]:
        return list(dict.fromkeys(heading for row in self.rows for heading in row.cells))

    def column(self, heading: Any) -> list[Any]:
        """The cell of each row under a heading. It is None where a row has none."""
        return [row.cells.get(heading) for row in self.rows]


def read_sheet(given: Any, kind: TableKind, names: Collection[str]) -> Sheet:
    """The sheet of a table in any form. Text of one line is the name of a file.

    `names` has those of the genes, which may head columns. Raises InputError if there is no row.
    """
    is_text = isinstance(given, FileText) or (isinstance(given, str) and "\n" in given)
    if not is_text and isinstance(given, str | os.PathLike):
        given = file_text(given)
    source = given.source if isinstance(given, FileText) else None
    try:
        with role_in_errors(kind.role):
            if isinstance(given, str):
                text = given.whole if isinstance(given, FileText) else clean(given)
                sheet = _text_sheet(text, kind, names)._replace(source=source)
            else:
                rows = (_with_keys_as_names(row, names) for row in _object_rows(given, kind))
                numbered = enumerate(rows, 1)
                sheet = Sheet([SheetRow(f"row {number}", cells) for number, cells in numbered])
            if not sheet.rows:
                raise InputError("the table has no rows")
    except InputError as error:
        error.source = source
        raise
    return sheet


def _with_keys_as_names(row: Mapping[Any, Any], names: Collection[str]) -> Mapping[Any, Any]:
    """A column may be headed by a graph's key, such as 0, whose text is the name of its node."""
    return {str(key) if str(key) in names else key: cell for key, cell in row.items()}


def _object_rows(given: Any, kind: TableKind) -> list[Mapping[Any, Any]]:
    if is_frame(given):
        _refuse_repeated_heading(list(given.columns), None)
        labels = given.index.name or LABELS
        rows = zip(given.index, given.to_dict("records"))
        return [{labels: label, **cells} for label, cells in rows]
    if isinstance(given, Mapping) and _has_a_list_for_each_column(given, kind):
        if len(set(map(len, given.values()))) > 1:
            raise InputError("the columns differ in length")
        return [dict(zip(given, cells)) for cells in zip(*given.values())]
    if hasattr(given, "items"):  # In a Series, a name may come twice.
        return [_named_row(name, value, kind) for name, value in given.items()]
    if isinstance(given, Iterable):
        return [row if isinstance(row, Mapping) else {kind.key: row} for row in given]
    raise InputError(f"expected a file, a dict or a DataFrame, not {given!r:.60}")


def _has_a_list_for_each_column(given: Mapping[Any, Any], kind: TableKind) -> bool:
    has_lists = all(
        isinstance(value, list | tuple) or hasattr(value, "shape") for value in given.values()
    )
    has_subjects = any(heading_word(heading) in SUBJECT_HEADINGS for heading in given)
    return has_lists and (has_subjects or kind.key in map(kind.column_of, given))


def _named_row(name: object, value: Any, kind: TableKind) -> Mapping[Any, Any]:
    """An entry of a dict has the cells of a row, or else just its main cell."""
    has_cells = isinstance(value, Mapping) and (
        not value or not kind.headings.keys().isdisjoint(value)
    )
    return {kind.key: name, **(value if has_cells else {kind.main: value})}


def _text_sheet(text: str, kind: TableKind, names: Collection[str]) -> Sheet:
    def column_of(heading: str) -> str | None:
        """Any name for the column that a heading stands for, so that synonyms count once."""
        word = heading_word(heading)
        if heading in names:
            return "a gene"  # A row may list many, and must not seem a better header for that.
        if word in kind.gene_headings:
            return "genes"
        if word in (*LEVEL_HEADINGS, *SUBJECT_HEADINGS):
            return word
        return kind.column_of(heading) or direction_of(heading)

    lines = read_table(text, column_of, split_at_spaces=False, has_free_text=True)
    top = list(islice(lines, MOST_TITLE_LINES + 1))
    header = _header_among(top, kind, column_of)
    place = top.index(header)
    if any(len(line.cells) > 1 or "=" in line.cells[0] for line in top[:place]):
        notify(f"{kind.role}: all above line {header.number} was read as a title")
    _refuse_repeated_heading(header.cells, header.number)

    body = [*top[place + 1 :], *lines]
    headings = header.cells
    if _has_row_labels(headings, body, kind):
        headings = [LABELS, *headings]
    rows = [SheetRow(f"line {line.number}", _cells_of(line, headings, kind)) for line in body]
    return Sheet(rows, dialect=header.dialect)


def _header_among(top: Sequence[Line], kind: TableKind, column_of: ColumnOf) -> Line:
    """The first line that has a known heading, and is not a title above a better one.

    A title has one cell, and a row may well name genes too. So a later line wins only with more of
    the kind's own headings, or as the first that has several cells.
    """

    def own_headings(line: Line) -> int:
        return len(set(map(kind.column_of, line.cells)) - {None})

    candidates = [line for line in top if any(map(column_of, line.cells)) or not line.cells[0]]
    # A header that pandas or R wrote has an empty cell above the rows' labels, or none.
    if len(top) > 1 and top[0].starts_with_quote and 1 < len(top[0].cells) == top[1].width - 1:
        return top[0]
    if not candidates:
        raise InputError(f"expected a header with the columns {', '.join(kind.headings)}", line=1)
    header, *later = candidates
    for line in later:
        is_below_title = len(header.cells) == 1 and len(line.cells) > 2
        has_no_values = not any(is_value(cell) or "=" in cell for cell in line.cells)
        if has_no_values and (own_headings(line) > max(own_headings(header), 1) or is_below_title):
            header = line
    return header


def _refuse_repeated_heading(headings: Sequence[Any], line: int | None) -> None:
    seen = set()
    for heading in headings:
        if heading != LABELS and heading in seen:
            raise InputError(f"two columns are headed {heading!r}", line=line)
        seen.add(heading)


def _has_row_labels(headings: Sequence[str], body: Sequence[Line], kind: TableKind) -> bool:
    """Whether each row begins with a label that has no heading, as R's write.table gives it.

    A cell too many may also come from a comma that needed quotes, so the labels must look the part.
    """
    longest = max((len(line.cells) for line in body), default=0)
    if headings[0] == LABELS or longest != len(headings) + 1:
        return False
    has_subjects = any(heading_word(heading) in SUBJECT_HEADINGS for heading in headings)
    if has_subjects or kind.key in map(kind.column_of, headings):
        are_numbers = all(line.cells[0].isdigit() for line in body)
        has_split_pairs = any("=" in line.cell(1) and not line.starts_with_quote for line in body)
        # Unquoted, a row of levels with one too many would be shifted by its own number.
        has_names = all(line.starts_with_quote or not is_value(line.cell(1)) for line in body)
        starts_with_key = kind.column_of(headings[0]) in (kind.key, None)
        return are_numbers and (not starts_with_key or (has_names and not has_split_pairs))
    return all(line.starts_with_quote for line in body) or all(
        len(line.cells) == longest and not is_value(line.cells[0]) and "=" not in line.cells[0]
        for line in body
    )


def _cells_of(line: Line, headings: Sequence[str], kind: TableKind) -> dict[str, str]:
    """The cells of a line by their headings. Raises InputError if one is under no heading."""
    line.require_whole(len(headings))
    cells = _rejoined(line.cells, headings, kind)
    for place, cell in enumerate(cells[1:], 1):
        if cell and not any(headings[place : place + 1]):
            raise line.error(
                f"{cell[:40]!r} is under no heading; a cell with a delimiter needs quotes"
            )
    headed = enumerate(zip_longest(headings, cells, fillvalue=""))
    return {heading: cell for place, (heading, cell) in headed if heading or place == 0}


def _rejoined(cells: list[str], headings: Sequence[str], kind: TableKind) -> list[str]:
    """Join the cells of a list that was typed without quotes, where only one column can have it.

    That is so for pairs in a menu, and for genes in the last column, as drug panels list them.
    """
    if len(cells) > len(headings) and heading_word(headings[-1]) in kind.gene_headings:
        last = len(headings) - 1
        return [*cells[:last], ",".join(cells[last:])]
    columns = list(map(kind.column_of, headings))
    if not kind.are_pairs_unquoted or kind.main not in columns:
        return cells
    start = columns.index(kind.main)
    end = start
    while end < len(cells) and "=" in cells[end]:
        end += 1
    # Without a cell too many, a second pair under an unknown heading may be a note of its own.
    if end - start < 2 or (len(cells) <= len(headings) and not columns[start + 1]):
        return cells
    return [*cells[:start], ",".join(cells[start:end]), *cells[end:]]
