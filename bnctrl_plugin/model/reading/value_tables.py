"""A table that gives each of some names one value: a state, a mutant, costs or thresholds.

`tables` splits it into lines, and `cells` knows the words. It may run in either direction.

*Down*, it has a row for each name. The header may be left out, and the columns may be in any
order::

    gene,status         left,0          "","x"
    left,KO             relay,1         "left",0

*Across*, it has a row of names above one row of values, which may begin with a label::

    left,relay          "","left","relay"
    0,1                 "first",0,NA

Up to five lines of title may come first. No row is lost on the way: a line is taken for a title or
a header only if it has neither a known name nor a value. What is skipped is named in a notice,
unless it is plainly a header or the title of one. A column that is not used is named too, and the
table is refused if that column could change what it means.

A *value* is a number, a range, or a word such as "on" or "KO". A cell is *missing* if it is empty
or NA, and is *nothing* if it is a word such as "WT".
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

from ...errors import InputError, listing, notify
from .cells import (
    GENE_HEADINGS,
    LEVEL_HEADINGS,
    SUBJECT_HEADINGS,
    Direction,
    IsName,
    check_heading_of_levels,
    direction_of,
    heading_word,
    is_flagged,
    is_missing,
    is_no_name,
    is_nothing,
    is_value,
)
from .given import Entry
from .numbers import NUMBER
from .tables import MOST_TITLE_LINES, Line, read_table

# The headings of a column of names. Of two in one header, the earlier is meant.
_NAME_HEADINGS = (*GENE_HEADINGS, "name", "id")
# Those of a column that tells several states or mutants apart.
_LABEL_HEADINGS = ("scenario", "drug", "action", *SUBJECT_HEADINGS)
# Those above the label of the one row, in a table that runs across.
_ROW_LABEL_HEADINGS = (*_LABEL_HEADINGS, "name", "id")


class Parts(NamedTuple):
    """The lines of a table that runs down."""

    title: list[Line]
    header: Line | None
    rows: list[Line]


def table_lines(
    text: str, headings: Sequence[str] = LEVEL_HEADINGS, split_at_spaces: bool = True
) -> list[Line]:
    """The lines of a table of names, or of names with the values that `headings` mark."""

    def column_of(heading: str) -> str | None:
        word = heading_word(heading)
        if word in _NAME_HEADINGS:
            return "names"
        return "values" if word in (*headings, "value") or direction_of(word) else None

    return list(read_table(text, column_of, split_at_spaces=split_at_spaces))


def frame_lines(frame: Any) -> list[Line]:
    """A DataFrame as the lines that its CSV would have. They have no numbers for errors."""
    header = [str(frame.index.name or ""), *map(str, frame.columns)]
    rows = [["NA" if is_missing(cell) else str(cell) for cell in row] for row in frame.itertuples()]
    return [Line(0, cells) for cells in (header, *rows)]


def table_entries(
    lines: list[Line], is_name: IsName, headings: Sequence[str] = LEVEL_HEADINGS
) -> list[Entry]:
    """Each name with its value as text, which may be missing. Raises InputError.

    In a table that runs down, the first of `headings` that its header has marks the values.
    """
    place = row_of_names(lines, is_name)
    if place is None:
        return _entries_down(split_at_header(lines, is_name), is_name, headings)
    note_skipped(lines[:place], None)
    names, values, *more = lines[place:]
    if more:
        raise names.error(
            f"the table has several states, one in each of its {len(more) + 1} rows; "
            "give it just one row of values"
        )
    return _entries_across(names, values, is_name)


def row_of_names(lines: Sequence[Line], is_name: IsName) -> int | None:
    """The place of the row of names, if the table runs across."""
    for place, (line, below) in enumerate(pairwise(lines[: MOST_TITLE_LINES + 2])):
        is_last_but_one = place == len(lines) - 2
        if _heads_values(_over_row_label(line, below, is_name), below, is_name, is_last_but_one):
            return place
        if _names_a_node(line, is_name):
            break
    return None


def _heads_values(line: Line, below: Line, is_name: IsName, is_last_but_one: bool) -> bool:
    """Whether a line is a row of names, and the one below it a row of their values.

    Either must be plainly so. The other may have a slip, which is then reported as that.
    """
    columns = _named_columns(line, below, is_name)
    names = [line.cells[column] for column in columns]
    values = [below.cell(column) for column in columns]
    heads_genes = any(
        heading_word(cell) in GENE_HEADINGS and not is_name(cell) for cell in line.cells
    )
    if not names or heads_genes or len(below.cells) > len(line.cells):
        return False
    if any(map(is_value, names)):
        # Nodes may be called 1 and 2. With a third line, these are more likely rows that run down.
        return is_last_but_one and all(map(is_name, names)) and all(values)
    are_values = all(is_value(cell) or is_missing(cell) or is_nothing(cell) for cell in values)
    if any(map(is_name, names)):
        is_whole_pair = is_last_but_one and len(below.cells) == len(line.cells)
        return are_values or (is_whole_pair and all(map(is_name, names)))
    # No name is known. It is a header unless nothing below it could be a name.
    return is_last_but_one and all(map(is_value, below.cells)) and not is_name(below.cells[0])


def _named_columns(line: Line, below: Line, is_name: IsName) -> list[int]:
    """The columns of a table that runs across, apart from any first one with the row's label."""
    columns = [column for column, name in enumerate(line.cells) if name]
    first = line.cells[0]
    is_label = not is_value(below.cells[0]) and not is_missing(below.cells[0])
    is_label_heading = heading_word(first) in _ROW_LABEL_HEADINGS
    has_label = first and not is_name(first) and (is_label or is_label_heading)
    # Where the label is itself a name, the table more likely runs down.
    return columns[1:] if has_label and not is_name(below.cells[0]) else columns


def _over_row_label(names: Line, row: Line, is_name: IsName) -> Line:
    """R's write.table gives each row a label, and the row of names no cell above that."""
    label = row.cells[0]
    is_label = row.starts_with_quote or (len(names.cells) > 1 and not is_value(label))
    if is_label and not is_name(label) and len(row.cells) == len(names.cells) + 1:
        return _shifted(names)
    return names


def _shifted(header: Line) -> Line:
    """The header with an empty cell above the labels of the rows."""
    return header._replace(cells=["", *header.cells])


def _entries_across(names: Line, values: Line, is_name: IsName) -> list[Entry]:
    names = _over_row_label(names, values, is_name)
    values.require_whole(len(names.cells))
    if values.width > max(names.width, len(names.cells)) and values.cells[0] == "1":
        raise values.error("the row has a cell too many; if its 1 only numbers it, leave that out")
    columns = _named_columns(names, values, is_name)
    # A plain label needs no notice, but an unknown first heading could be a misspelt name.
    is_plain_label = heading_word(names.cells[0]) in _ROW_LABEL_HEADINGS
    note_unused_columns(names, [values], {0, *columns} if is_plain_label else set(columns))
    return [
        Entry(names.cells[column], _text_of(values, column), values.number) for column in columns
    ]


def split_at_header(lines: list[Line], is_name: IsName) -> Parts:
    """The title, the header if there is one, and the rows.

    A header is known by its words, or else it is the line above the first row.
    """
    for place, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
        if name_column(line, is_name) is not None:
            return Parts(lines[:place], line, lines[place + 1 :])
        is_header_of_series = place == 0 and len(line.cells) == 2 and not line.cells[0]
        has_value = any(map(is_value, line.cells)) and not _heads_flags(line)
        if _names_a_node(line, is_name) or (has_value and not is_header_of_series):
            header = _header_above(lines[place - 1], line) if place else None
            return Parts(lines[: place - 1 if header else place], header, lines[place:])
    return Parts([], None, lines)


def _heads_flags(line: Line) -> bool:
    """Whether its values are all words such as "knockout", and no name stands before them."""
    are_directions = all(direction_of(cell) for cell in line.cells if is_value(cell))
    return are_directions and (not line.cells[0] or direction_of(line.cells[0]) is not None)


def _header_above(line: Line, first_row: Line) -> Line | None:
    """The line as the header of the rows below it, or None if it is too short, and so a title."""
    if len(line.cells) >= len(first_row.cells):
        return line
    words = [heading_word(cell) for cell in line.cells]
    has_heading = any(word in LEVEL_HEADINGS or direction_of(word) for word in words)
    if has_heading and len(line.cells) + 1 == len(first_row.cells):
        return _shifted(line)  # R's write.table has no heading above the names of its rows.
    return None


def name_column(line: Line, is_name: IsName) -> int | None:
    """The column of names, if this line is a header by its words. A node may be called "gene"."""
    words = [heading_word(cell) for cell in line.cells]
    for heading in _NAME_HEADINGS:
        if heading in words:
            column = words.index(heading)
            is_row = any(map(is_name, line.cells[: column + 1]))
            return None if is_row else column
    return None


def _names_a_node(line: Line, is_name: IsName) -> bool:
    """Whether a cell is a name, or has one in a pair or a condition."""
    words = (word.strip() for cell in line.cells for word in (cell, *re.split("[=&|!]", cell)))
    return any(map(is_name, words))


def note_skipped(title: Sequence[Line], header: Line | None) -> None:
    """Name the lines that are skipped, unless they are plainly a header or its title."""
    for line in title:
        if len(line.cells) > 1 or header is None:
            notify(f"line {line.number} ({listing(line.cells, 4)}) was read as a title")
    # A header is plain if it has a word such as "gene", or begins as those of pandas and R do.
    if header and header.cells[0] and name_column(header, is_no_name) is None and header.number:
        notify(f"line {header.number} ({listing(header.cells, 4)}) was read as a header")


def _entries_down(parts: Parts, is_name: IsName, headings: Sequence[str]) -> list[Entry]:
    title, header, rows = parts
    note_skipped(title, header)
    if not rows:
        return []
    first_cells = rows[0].cells
    if header and len(first_cells) == len(header.cells) + 1:
        has_row_numbers = first_cells[0].isdigit() and not is_name(first_cells[0])
        if has_row_numbers:  # As R's write.table gives them, with no heading above.
            header = _shifted(header)
    names = name_column(header, is_name) if header else None
    if names is None:
        names = _likeliest_name_column(first_cells, is_name)
    width = len(header.cells) if header else max(len(row.cells) for row in rows)

    are_levels = tuple(headings) == LEVEL_HEADINGS
    flags = _flag_columns(header, rows) if header and are_levels else {}
    values = _value_column(header, rows, {names, *flags}, headings, is_needed=not flags)
    if header and are_levels and values is not None:
        try:
            check_heading_of_levels(header.cell(values), (row.cell(values) for row in rows))
        except InputError as error:
            raise header.error(error.cause) from None
    # pandas writes a missing value as an empty cell. In a table that was typed, that is a slip.
    may_be_empty = bool(flags) or (header is not None and not header.cells[0])
    needed = [names] if values is None or may_be_empty else [names, values]

    entries = []
    for row in rows:
        row.require(needed, width, "a name and a value")
        if values is not None:
            entries.append(Entry(row.cells[names], _text_of(row, values), row.number))
        if header:
            entries += _flagged_entries(header, row, names, flags)
    used = {names, *flags} if values is None else {names, values, *flags}
    unused = sorted(_filled_columns(rows) - used)
    if header and are_levels:
        _refuse_several_states(header, rows, unused)
        _refuse_other_direction(header, rows, unused, values)
    elif not header and values is not None:
        _refuse_prose(rows, names, values, is_name)
    note_unused_columns(header, rows, used)
    return entries


def _likeliest_name_column(cells: Sequence[str], is_name: IsName) -> int:
    """The first cell that is a name, or else the first that is filled."""
    known = [column for column, cell in enumerate(cells) if is_name(cell)]
    filled = [column for column, cell in enumerate(cells) if cell]
    return (known or filled)[0]


def _flag_columns(header: Line, rows: Sequence[Line]) -> dict[int, Direction]:
    """The columns that a direction heads, such as ``knockout``, and that hold flags.

    A lone column of knock-outs that has only zeros would flag nothing. It gives their level.
    """
    headed = {column: direction_of(cell) for column, cell in enumerate(header.cells)}
    flags = {column: way for column, way in headed.items() if way}
    has_levels = any(heading_word(cell) in LEVEL_HEADINGS for cell in header.cells)
    if list(flags.values()) == [Direction.KNOCK_OUT] and not has_levels:
        (column,) = flags
        if all(row.cell(column) in ("0", "0.0") for row in rows):
            notify(f"the zeros under {header.cells[column]!r} were read as levels: knock-outs")
            return {}
    return flags


def _flagged_entries(
    header: Line, row: Line, names: int, flags: dict[int, Direction]
) -> list[Entry]:
    try:
        return [
            Entry(row.cells[names], way.value, row.number)
            for column, way in flags.items()
            if is_flagged(row.cell(column), header.cells[column])
        ]
    except InputError as error:
        raise row.error(error.cause) from None


def _value_column(
    header: Line | None,
    rows: Sequence[Line],
    taken: set[int],
    headings: Sequence[str],
    is_needed: bool,
) -> int | None:
    """The column with a heading for values.

    Failing that, if one `is_needed`: the only column that has values, or else the first that could,
    whose cells the caller then reports.
    """
    words = [heading_word(cell) for cell in header.cells] if header else []
    for heading in (*headings, "value"):
        if heading in words:
            return words.index(heading)
    if not is_needed:
        return None
    filled = _filled_columns(rows) - taken
    if header and len(filled) > 1 and not header.cells[0]:
        filled.discard(0)  # It has the labels of the rows.
    if header and len(filled) > 1:
        filled = {column for column in filled if column < len(header.cells)}
    with_values = {column for column in filled if any(is_value(row.cell(column)) for row in rows)}
    if len(with_values) > 1:
        raise (header or rows[0]).error(
            f"several columns have values, as if the table had several states; head the one that "
            f"is meant {headings[0]!r}, and put any decimal comma in quotes"
        )
    return min(with_values or filled or {max(taken) + 1})


def _refuse_several_states(header: Line, rows: Sequence[Line], unused: Sequence[int]) -> None:
    """Raise InputError if a column that is not used tells several states apart."""
    for column in unused:
        heading = header.cell(column)
        labels = list(dict.fromkeys(row.cell(column) for row in rows))
        if heading_word(heading) in _LABEL_HEADINGS and len(labels) > 1:
            raise header.error(
                f"the table has several states, one for each {heading} ({listing(labels, 3)}); "
                "give it the rows of just one"
            )


def _refuse_other_direction(
    header: Line, rows: Sequence[Line], unused: Sequence[int], values: int | None
) -> None:
    """Raise InputError if a column that is not used has a direction that opposes the level."""
    for column, row in product(unused, rows):
        way = direction_of(row.cell(column))
        if way and (values is None or _is_off(row.cell(values)) != _is_off(way.value)):
            cause = f"{row.cells[column]!r} under {header.cell(column)!r} is not the row's level"
            raise row.error(cause)


def _refuse_prose(rows: Sequence[Line], names: int, values: int, is_name: IsName) -> None:
    """Without a header, "a KO and b KO" or "a not deleted" would pass for a row with notes."""
    for row in rows:
        others = [cell for column, cell in enumerate(row.cells) if column not in (names, values)]
        is_apart = any(row.cells[min(names, values) + 1 : max(names, values)])
        has_more_names = _names_a_node(row._replace(cells=others), is_name)
        if has_more_names or (is_apart and direction_of(row.cell(values))):
            raise row.error(f"expected a name and a value, but found {str(row.cells)[:80]}")


def _is_off(value: str) -> bool:
    is_zero = re.fullmatch(r"0([.,]0*)?|off|false", value.lower()) is not None
    return is_zero or direction_of(value) is Direction.KNOCK_OUT


def note_unused_columns(header: Line | None, rows: Sequence[Line], used: set[int]) -> None:
    """Name each column that has something and is not used, but for the rows' unheaded labels."""
    unused = _filled_columns(rows) - used
    if header and not header.cells[0]:
        unused.discard(0)
    headings = header or Line(0, [])
    titles = [headings.cell(column) or f"number {column + 1}" for column in sorted(unused)]
    if titles:
        notify(f"these columns of the table are not used: {listing(titles)}")


def _filled_columns(rows: Sequence[Line]) -> set[int]:
    return {column for row in rows for column, cell in enumerate(row.cells) if cell}


def _text_of(line: Line, column: int) -> str:
    """A cell's text, with any decimal comma as a point."""
    cell = line.cell(column)
    if not NUMBER.fullmatch(cell):
        return cell
    line.value(column)  # This refuses a number that could be read in two ways.
    return cell.replace(",", ".").replace("−", "-")
