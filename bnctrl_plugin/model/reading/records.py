"""Tables with a name and a few headed columns in each row, such as drugs or scenarios.

They come as a file that a spreadsheet saved, as its text, or as a dict, a list or a DataFrame.
"""

from __future__ import annotations

import csv
import difflib
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from ...errors import InputError, listing, notify
from .files import clean
from .given import FileText, file_text, parts_of
from .tables import MOST_TITLE_LINES

_MISSING = ("", "NA", "NaN", "nan", "N/A", "#N/A", "<NA>", "None")
# From this likeness to a heading that we know, an unknown one is taken for a slip.
_SLIP = 0.8


class Layout(NamedTuple):
    """A kind of table.

    Attributes
    ----------
    role
        Its argument, for errors.
    headings
        Each column, with the other words that may head it. The first names the rows.
    main
        The column that a dict fills if it gives a name only one value.
    has_only_main_values
        Whether no other column has name=value pairs, so that those need no quotes.
    """

    role: str
    headings: Mapping[str, Sequence[str]]
    main: str
    has_only_main_values: bool = False

    @property
    def key(self) -> str:
        return next(iter(self.headings))

    def column_of(self, heading: object) -> str | None:
        word = str(heading).strip().lower().lstrip("#- ")
        for column, others in self.headings.items():
            if word.removesuffix("s") in [x.removesuffix("s") for x in (column, *others)]:
                return column
        return None


class Record(NamedTuple):
    """One row: its name, its other cells that are filled, and where it stands."""

    name: str
    cells: dict[str, Any]
    place: str
    source: str | None = None

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            cause = str(error) if error.source else error.cause
            where = ", ".join(filter(None, [self.source, self.place]))
            raise InputError(f"{where} ({self.name}): {cause}") from None


def read_records(given: Any, layout: Layout) -> list[Record]:
    """Raises InputError if there is no row."""
    records = [record for part in parts_of(given) for record in _records(part, layout)]
    if not records:
        source = given.source if isinstance(given, FileText) else None
        source = os.fspath(given) if isinstance(given, os.PathLike) else source
        raise InputError(f"{layout.role}: the table has no rows", source)
    return records


def pairs_in(cell: Any) -> Any:
    """In a cell, people also part values by spaces or signs: ``a=0 b=1``, ``a=0 + b=1``."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r"(=\s*\d+(?:\.\.\d+)?)(?:\s*[+&]\s*|\s+)(?=[^\s,;])", r"\1,", cell)


def _records(given: Any, layout: Layout) -> Iterator[Record]:
    is_text = isinstance(given, FileText) or (isinstance(given, str) and "\n" in given)
    if not is_text and isinstance(given, str | os.PathLike):
        given, is_text = file_text(given), True
    source = given.source if isinstance(given, FileText) else None
    rows: Sequence[tuple[str, Mapping[Any, Any]]]
    try:
        if is_text:
            rows = list(_text_rows(given.whole if source else clean(given), layout))
        else:
            rows = [(f"row {k}", x) for k, x in enumerate(_object_rows(given, layout), 1)]
        columns = _columns(dict.fromkeys(x for _, row in rows for x in row), layout)
    except InputError as error:
        raise InputError(f"{layout.role}: {error.cause}", source, error.line) from None
    for place, row in rows:
        place = place if source else f"{layout.role}, {place}"
        named = ((columns[heading], cell) for heading, cell in row.items() if heading in columns)
        cells = {x: cell for x, cell in named if _is_filled(cell, is_name=x == layout.key)}
        if layout.key in cells:
            yield Record(clean(str(cells.pop(layout.key))).strip(), cells, place, source)
        elif cells:
            where = ", ".join(filter(None, [source, place]))
            raise InputError(f"{where}: the cell {layout.key!r} is empty")


def _is_filled(cell: object, is_name: bool) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip()) and (is_name or cell.strip() not in _MISSING)
    return str(cell) not in _MISSING if not isinstance(cell, Iterable) else True


def _columns(headings: Iterable[object], layout: Layout) -> dict[object, str]:
    """The column that each heading stands for. The column's own word goes before any other."""
    columns: dict[object, str] = {}
    unused = []
    for heading in sorted(headings, key=lambda x: str(x).strip().lower() not in layout.headings):
        column = layout.column_of(heading)
        if column == layout.key and column in columns.values():
            column = None  # A second column of names, such as the trade names of drugs.
        elif column in columns.values():
            raise InputError(f"two columns give the {column}")
        elif not column and (meant := _likely_meant(heading, layout)):
            raise InputError(f"there is no column {heading!r}; did you mean {meant!r}?")
        if column:
            columns[heading] = column
        else:
            unused.append(str(heading))
    if unused:
        notify(f"{layout.role}: these columns are not used: {listing(unused)}")
    return columns


def _likely_meant(heading: object, layout: Layout) -> str | None:
    near = difflib.get_close_matches(str(heading).lower(), layout.headings, 1, _SLIP)
    return near[0] if near else None


def _object_rows(given: Any, layout: Layout) -> Iterator[Mapping[Any, Any]]:
    if hasattr(given, "columns"):  # A DataFrame, whose index may hold the names.
        has_names = layout.key in map(layout.column_of, given.columns)
        for label, row in zip(given.index, given.to_dict("records")):
            yield row if has_names else {layout.key: label, **row}
    elif hasattr(given, "items"):
        yield from _dict_rows(dict(given.items()), layout)
    elif isinstance(given, Iterable):
        yield from (row if isinstance(row, Mapping) else {layout.key: row} for row in given)
    else:
        raise InputError(f"expected a file, a dict or a DataFrame, not {given!r:.60}")


def _dict_rows(given: dict[Any, Any], layout: Layout) -> Iterator[Mapping[Any, Any]]:
    """A dict has a list for each column, or else an entry for each row."""
    has_lists = all(isinstance(x, list | tuple) for x in given.values())
    if has_lists and layout.key in map(layout.column_of, given):
        if len(set(map(len, given.values()))) > 1:
            raise InputError("the columns differ in length")
        yield from (dict(zip(given, row)) for row in zip(*given.values()))
        return
    for name, value in given.items():
        is_row = isinstance(value, Mapping) and any(x in layout.headings for x in value)
        is_empty = isinstance(value, Mapping) and not value
        yield {layout.key: name, **(value if is_row or is_empty else {layout.main: value})}


def _text_rows(text: str, layout: Layout) -> Iterator[tuple[str, dict[str, str]]]:
    header, lines = _header(text, layout)
    for number, cells in lines:
        if len(cells) == len(header) + 1 and cells[0].isdigit() and header[0]:
            cells = cells[1:]  # R's write.table numbers the rows, with no heading above.
        cells = _rejoined(header, cells, layout)
        unheaded = [x for k, x in enumerate(cells) if x and k and not any(header[k : k + 1])]
        if unheaded:
            cause = f"{unheaded[0][:40]!r} is under no heading; a cell with commas needs quotes"
            raise InputError(cause, line=number)
        yield f"line {number}", {heading: x for heading, x in zip(header, cells) if heading}


def _rejoined(header: Sequence[str], cells: list[str], layout: Layout) -> list[str]:
    """Values that were typed without quotes, where only one column can have them."""
    columns = list(map(layout.column_of, header))
    if not layout.has_only_main_values or layout.main not in columns:
        return cells
    start = end = columns.index(layout.main)
    while end < len(cells) and "=" in cells[end]:
        end += 1
    if end - start < 2 or (len(cells) <= len(header) and not columns[start + 1]):
        return cells
    return [*cells[:start], ",".join(cells[start:end]), *cells[end:]]


def _header(text: str, layout: Layout) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The headings, and the lines below. The delimiter is the one that shows most headings."""
    found = []
    for delimiter in ",;\t|":
        lines = _lines(text, delimiter)
        for skipped, (number, cells) in enumerate(islice(lines, MOST_TITLE_LINES + 1)):
            columns = set(map(layout.column_of, cells)) - {None}
            if columns and not cells[0] and layout.key not in columns:
                cells[0] = layout.key  # pandas gives an index no heading.
            if layout.key in map(layout.column_of, cells):
                found.append((len(columns), -skipped, number, cells, lines))
                break
    if not found:
        raise InputError(f"expected a header with the columns {', '.join(layout.headings)}", line=1)
    *_, number, header, lines = max(found, key=lambda x: x[:2])
    if any(
        "=" in x and not x.lower().startswith(("sep=", "#")) for x in text.split("\n")[: number - 1]
    ):
        notify(f"{layout.role}: all above line {number} was read as a title")
    if twice := [x for x in header if x and header.count(x) > 1]:
        raise InputError(f"two columns are headed {twice[0]!r}", line=number)
    return header, (line for line in lines if not _is_comment(*line, layout))


def _is_comment(number: int, cells: Sequence[str], layout: Layout) -> bool:
    """A name such as #2 is none."""
    is_comment = re.match(r"```|#(?!\d)", cells[0]) is not None
    if is_comment and len(cells) > 1:
        notify(f"{layout.role}: line {number} starts with #, and so is left out")
    return is_comment


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with the line on which it starts."""
    text = text.replace("\u200b", "")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot split the line into cells: {error}", line=number) from None
