"""Names, or names with values, in any form that a user gives: text, a table or a mapping.

No row is lost on the way. A line is skipped only as a title or a header, and never if it names a
node or has a value where the values stand.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice, pairwise, permutations
from typing import Any, NamedTuple

from ...errors import InputError, listing, notify
from .given import FileText, parts_of
from .numbers import NUMBER
from .tables import MOST_TITLE_LINES, Line, filled_lines, read_table

IsName = Callable[[str], bool]

WORDS_FOR_BITS = {"false": 0, "true": 1, "off": 0, "on": 1}
VALUE_HEADINGS = ("value", "level", "state")

_NAME_HEADINGS = ("node", "species", "gene", "protein", "name", "id", "variable", "component")


class Entry(NamedTuple):
    """A name, its value if it has one, and its place if it stands in a file."""

    name: Any
    value: Any = None
    line: int | None = None
    source: str | None = None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(error.cause) from None


def value_entries(
    given: Any, is_name: IsName, headings: Sequence[str] = VALUE_HEADINGS
) -> list[Entry]:
    """The items of a mapping, of text such as ``a=1, b=0``, or of a table.

    In a table with a header, the first of `headings` that it has marks the values.
    """
    entries = []
    for part in parts_of(given):
        if hasattr(part, "items"):
            entries += [Entry(name, value) for name, value in part.items()]
        elif not isinstance(part, str):
            raise InputError(f"expected name=value pairs, not {part!r}")
        elif "=" not in part or is_table(part, is_name):
            entries += _placed(part, lambda text: table_entries(text, is_name, headings))
        else:
            entries += _placed(part, _pair_entries)
    return entries


def name_entries(given: Any, known: Callable[[], set[str]]) -> list[Entry]:
    """The items of a list, of text such as ``a, b``, or of a table with a column of names.

    `known` gives all names. It is called only for text.
    """
    entries = []
    for part in parts_of(given):
        if isinstance(part, str) and part in known():
            entries.append(Entry(part))
        elif isinstance(part, str):
            entries += _placed(part, lambda text: _listed_names(text, known()))
        elif isinstance(part, Iterable):
            if isinstance(part, Mapping) and part:
                notify(
                    f"of {listing(map(str, part), 4)}, the names are used and their values are not"
                )
            entries += map(Entry, part)
        else:
            raise InputError(f"expected a list of node names, not {part!r}")
    return entries


def is_table(text: str, is_name: IsName) -> bool:
    """Whether a line near the top is a header, a row of values, or a name beside a value."""
    for count, line in enumerate(islice(read_table(text), MOST_TITLE_LINES + 2)):
        cells = list(filter(None, line.cells))
        are_words = len(cells) > 1 and not re.search("[=&|!]", "".join(cells))
        is_header = are_words and _name_column(line, is_name) is not None
        is_row = any(is_name(name) and _is_value(x) for name, x in permutations(cells[:2], 2))
        is_row_of_values = count > 0 and all(map(_is_value, cells))
        if is_header or is_row or is_row_of_values:
            return True
    return False


def has_values(text: str, is_name: IsName) -> bool:
    """Whether it is a table in which a value follows a name."""
    rows = (line.cells for line in islice(read_table(text), MOST_TITLE_LINES + 2))
    pairs = (pair for cells in rows for pair in pairwise(cells))
    return any(is_name(name) and _is_value(x) and not is_name(x) for name, x in pairs)


def table_entries(text: str, is_name: IsName, headings: Sequence[str]) -> list[Entry]:
    """Rows of a name and a value, or a row of names above a row of values."""
    lines = list(read_table(text))
    if _is_sideways(lines, is_name):
        names, values = lines[-2:]
        _skip(lines[:-2], None)
        return [
            Entry(name, _cell(values, column), values.number)
            for column, name in enumerate(names.cells)
            if name  # Above the row's label, pandas and R leave the cell empty.
        ]
    above, header, rows = _split_at_header(lines, is_name)
    _skip(above, header)
    if not rows:
        return []
    header = header and _aligned(header, rows[0], is_name)
    name_column = _name_column(header, is_name) if header else None
    if name_column is None:
        first = rows[0].cells
        columns = sorted(range(len(first)), key=lambda k: (not is_name(first[k]), not first[k]))
        name_column = columns[0]
    value_column = _value_column(header, rows, name_column, headings)
    width = len(header.cells) if header else max(len(row.cells) for row in rows)
    for row in rows:
        row.require([name_column, value_column], width, "a name and a value")
    _note_unused(header, rows, {name_column, value_column})
    return [Entry(row.cells[name_column], _cell(row, value_column), row.number) for row in rows]


def _placed(text: str, read: Callable[[str], list[Entry]]) -> list[Entry]:
    """Entries and errors get the name of their file. Text of one line needs no line number."""
    source = text.source if isinstance(text, FileText) else None
    has_lines = source is not None or "\n" in text
    try:
        entries = read(text.whole if isinstance(text, FileText) else text)
    except InputError as error:
        raise InputError(error.cause, source, error.line if has_lines else None) from None
    if source and not entries:
        notify(f"{source} has no rows")
    return [Entry(x.name, x.value, x.line, source) if has_lines else Entry(*x[:2]) for x in entries]


def _pair_entries(text: str) -> list[Entry]:
    entries = []
    for number, line in filled_lines(text):
        start = ""  # A name such as Cln1,2 goes on after its comma.
        for item, separator in re.findall("([^,;]*)([,;]|$)", line):
            name, equals, value = (start + item).rpartition("=")
            if equals:
                entries.append(Entry(name.strip().strip('"'), value.strip().strip('"'), number))
                start = ""
            elif value.strip():
                start = value + separator
        if start:
            raise InputError(f"expected name=value, but found {start.strip()[:60]!r}", line=number)
    return entries


def _listed_names(text: str, known: set[str]) -> list[Entry]:
    lines = list(read_table(text, split_at_spaces=False))
    if _is_numbered_column(lines, known):
        return [Entry(line.cells[1], None, line.number) for line in lines[1:]]
    above, header, rows = _split_at_header(lines, known.__contains__)
    column = _name_column(header, known.__contains__) if header and rows else None
    if header and column is not None:
        _skip(above, header)
        for row in rows:
            row.require([column], len(header.cells), "a name")
            if any(
                _is_value(x) and header.cells[k] for k, x in enumerate(row.cells) if k != column
            ):
                raise row.error("expected only names, but this row also has a value")
        _note_unused(header, rows, {column})
        return [Entry(row.cells[column], None, row.number) for row in rows]
    # A name such as Cln1,2 stays whole.
    whole = sorted((x for x in known if re.search('[,;"]', x)), key=len, reverse=True)
    item = "|".join([*(rf'{re.escape(x)}(?=\s*(?:[,;"]|$))' for x in whole), r'[^,;"\s][^,;"\t]*'])
    return [
        Entry(name.strip(), None, number)
        for number, line in filled_lines(text)
        for name in re.findall(item, line)
    ]


def _is_numbered_column(lines: Sequence[Line], known: set[str]) -> bool:
    """Whether it is a pandas Series or an R vector, saved with the numbers of its rows."""
    if len(lines) < 2 or lines[0].cells[0] or any(len(line.cells) != 2 for line in lines):
        return False
    return all(line.cells[0].isdigit() and line.cells[0] not in known for line in lines[1:])


def _is_value(cell: str) -> bool:
    return cell.lower() in WORDS_FOR_BITS or NUMBER.fullmatch(cell) is not None


def _cell(line: Line, column: int) -> str:
    """A cell's text, with any decimal comma as a point."""
    if NUMBER.fullmatch(cell := line.cells[column]):
        line.value(column)  # Refuses a comma that could mark thousands.
        return cell.replace(",", ".").replace("−", "-")
    return cell


def _is_sideways(lines: Sequence[Line], is_name: IsName) -> bool:
    if len(lines) < 2 or len(lines[-2].cells) != len(lines[-1].cells):
        return False
    if any(_names_a_node(line, is_name) for line in lines[:-2]):
        return False
    pairs = [(name, value) for name, value in zip(lines[-2].cells, lines[-1].cells) if name]
    if any(_is_value(name) and not is_name(name) for name, _ in pairs):
        return False
    return all(is_name(name) for name, _ in pairs) or all(_is_value(x) for _, x in pairs)


def _name_column(line: Line, is_name: IsName) -> int | None:
    """The column of names, if this line is a header by its words."""
    words = [cell.lower() for cell in line.cells]
    for heading in _NAME_HEADINGS:
        for column, word in enumerate(words):
            if word in (heading, f"{heading}s"):
                is_row = any(map(is_name, line.cells[: column + 1]))
                return None if is_row else column
    return None


def _split_at_header(
    lines: list[Line], is_name: IsName
) -> tuple[list[Line], Line | None, list[Line]]:
    """The title, the header if there is one, and the rows."""
    for count, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
        if _name_column(line, is_name) is not None:
            return lines[:count], line, lines[count + 1 :]
        is_unlabelled = (
            count == 0 and len(line.cells) == 2 and not line.cells[0]
        )  # A pandas Series.
        if _names_a_node(line, is_name) or (any(map(_is_value, line.cells)) and not is_unlabelled):
            if count and len(lines[count - 1].cells) >= len(line.cells):
                return lines[: count - 1], lines[count - 1], lines[count:]
            return lines[:count], None, lines[count:]
    return [], None, lines


def _aligned(header: Line, row: Line, is_name: IsName) -> Line:
    """R's write.table gives each row a label, and the header no cell above those."""
    is_short = len(row.cells) == len(header.cells) + 1
    if is_short and row.cells[0].isdigit() and not is_name(row.cells[0]):
        return header._replace(cells=["", *header.cells])
    return header


def _names_a_node(line: Line, is_name: IsName) -> bool:
    """Whether a cell is a name, or has one in a pair or a condition."""
    words = (word.strip() for cell in line.cells for word in (cell, *re.split("[=&|!]", cell)))
    return any(map(is_name, words))


def _skip(title: Sequence[Line], header: Line | None) -> None:
    """Say what was skipped, unless it is plainly a header or one's title."""
    is_plain = (
        header is None or not header.cells[0] or _name_column(header, lambda _: False) is not None
    )
    for line in title:
        if len(line.cells) > 1 or header is None:
            notify(f"line {line.number} ({listing(line.cells, 4)}) was read as a title")
    if header and not is_plain:
        notify(f"line {header.number} ({listing(header.cells, 4)}) was read as a header")


def _value_column(
    header: Line | None, rows: Sequence[Line], name_column: int, headings: Sequence[str]
) -> int:
    """The column with a heading for values, or else the only one that has values."""
    words = [cell.lower().removesuffix("s") for cell in header.cells] if header else []
    for heading in (*headings, "value"):
        if heading in words:
            return words.index(heading)
    filled = {k for row in rows for k, cell in enumerate(row.cells) if cell} - {name_column}
    if header and len(filled) > 1 and not header.cells[0]:  # The labels of the rows.
        filled.discard(0)
    if header and len(filled) > 1:
        filled = {k for k in filled if k < len(header.cells)}
    valued = {k for row in rows for k, x in enumerate(row.cells) if k in filled and _is_value(x)}
    if len(valued) > 1:
        raise (header or rows[0]).error(
            f"several columns have values; head the one that is meant {headings[0]!r}, "
            "and put any decimal comma in quotes"
        )
    return min(valued or filled or {name_column + 1})


def _note_unused(header: Line | None, rows: Sequence[Line], used: set[int]) -> None:
    filled = {k for row in rows for k, cell in enumerate(row.cells) if cell}
    titles = [header.cells[k] if header else f"number {k + 1}" for k in sorted(filled - used)]
    if titles := list(filter(None, titles)):
        notify(f"these columns of the table are not used: {listing(titles)}")
