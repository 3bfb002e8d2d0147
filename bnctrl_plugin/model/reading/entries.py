"""Names, or names with values, in any form that a user gives.

Names with values, which `value_entries` reads:

====================================  ============================================================
``a=1, b=0``                          *Pairs*, parted by commas, semicolons or line breaks. A name
                                      may have a comma itself, as in ``Cln1,2=0``.
``gene,value`` above ``a,1``          A table, as `value_tables` describes it. Text is one if it
                                      has no ``=``, or if its first lines look like a table's.
``{"a": 1}``, a Series, a DataFrame   The same from Python.
====================================  ============================================================

Names alone, which `name_entries` reads:

====================================  ============================================================
``a, b``                              A *list*, parted by commas, semicolons, tabs or line breaks.
``gene,why`` above ``a,drugged``      A table with a header that marks the column of names.
``["a", "b"]``, an array, an Index    The same from Python. A result stands for its nodes.
====================================  ============================================================

Nothing is looked up here. The callers' test for names only decides between two readings of a text,
and an unknown name is passed on, with its line, for them to report.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import pairwise, permutations
from math import isnan
from typing import Any

from ...errors import InputError, listing, notify
from .cells import LEVEL_HEADINGS, IsName, is_missing, is_nothing, is_value, may_head_flags
from .given import Entry, FileText, as_names, is_frame, is_series, parts_of
from .tables import Line, filled_lines, first_lines
from .value_tables import (
    frame_lines,
    name_column,
    note_skipped,
    note_unused_columns,
    row_of_names,
    split_at_header,
    table_entries,
    table_lines,
)


def value_entries(
    given: Any, is_name: IsName, headings: Sequence[str] = LEVEL_HEADINGS
) -> list[Entry]:
    """Each name that is given a value, with that value as it was written. Raises InputError.

    In a table with a header, the first of `headings` that it has marks the values. A name whose
    cell is missing is left out with a notice, and one whose level is "WT" without.
    """
    are_levels = tuple(headings) == LEVEL_HEADINGS
    entries = []
    for part in parts_of(given):
        if is_series(part) and may_head_flags(part.name):  # Its name is the heading of its cells.
            part = part.to_frame()
        if is_frame(part):
            entries += _filled(table_entries(frame_lines(part), is_name, headings), headings)
        elif is_series(part):
            entries += _filled([Entry(name, value) for name, value in part.items()], headings)
        elif hasattr(part, "items"):
            mapped = [Entry(name, value) for name, value in part.items()]
            entries += _without_nan(mapped) if are_levels else mapped
        elif not isinstance(part, str):
            raise InputError(f"expected name=value pairs, not {part!r}")
        elif "=" in part and not is_table(part, is_name):
            entries += _with_places(part, _pair_entries)
        else:
            read = _with_places(
                part, lambda text: table_entries(table_lines(text, headings), is_name, headings)
            )
            entries += _filled(read, headings)
    return [entry for entry in entries if not (are_levels and is_nothing(entry.value))]


def _without_nan(levels: list[Entry]) -> list[Entry]:
    """In a dict of levels, NaN comes from a table's empty cell. A cost may be a failed sum instead.

    None stays, and is refused later: a phenotype has it for a node that oscillates.
    """
    empty = [entry for entry in levels if isinstance(entry.value, float) and isnan(entry.value)]
    _note_missing(empty, LEVEL_HEADINGS)
    names = {entry.name for entry in empty}
    return [entry for entry in levels if entry.name not in names]


def _note_missing(entries: list[Entry], headings: Sequence[str]) -> None:
    if entries:
        names = listing((str(entry.name) for entry in entries), 5)
        notify(f"the table gives no {headings[0]} for {names}")


def _filled(entries: list[Entry], headings: Sequence[str]) -> list[Entry]:
    """The entries of a table, without those whose cell is missing."""
    _note_missing([entry for entry in entries if is_missing(entry.value)], headings)
    return [entry for entry in entries if not is_missing(entry.value)]


def is_table(text: str, is_name: IsName) -> bool:
    """Whether a text begins as a table does, and so not as pairs or a condition do."""
    top = first_lines(text)
    for place, line in enumerate(top):
        cells = list(filter(None, line.cells))
        are_words = len(cells) > 1 and not re.search("[=&|!]", "".join(cells))
        is_header = are_words and name_column(line, is_name) is not None
        is_row = any(
            is_name(name) and is_value(value, is_name) for name, value in permutations(cells[:2], 2)
        )
        is_row_of_values = place > 0 and all(is_value(cell, is_name) for cell in cells)
        if is_header or is_row or is_row_of_values:
            return True
    # The row of values below the names may have a label, or a missing cell.
    names = row_of_names(top, is_name)
    return names is not None and any(is_value(cell, is_name) for cell in top[names + 1].cells)


def has_values(text: str, is_name: IsName) -> bool:
    """Whether a text is a table in which names have values, and so no list of names."""
    top = first_lines(text)
    neighbours = [pair for line in top for pair in pairwise(line.cells)]
    if (place := row_of_names(top, is_name)) is not None:
        neighbours += zip(top[place].cells, top[place + 1].cells)
    return any(is_name(name) and is_value(cell) and not is_name(cell) for name, cell in neighbours)


def _with_places(text: str, read: Callable[[str], list[Entry]]) -> list[Entry]:
    """Read a text, and give its entries and errors their file. One line needs no line number."""
    source = text.source if isinstance(text, FileText) else None
    has_lines = source is not None or "\n" in text
    try:
        entries = read(text.whole if isinstance(text, FileText) else text)
    except InputError as error:
        raise InputError(error.cause, source, error.line if has_lines else None) from None
    if source and not entries:
        notify(f"{source} has no rows")
    return [
        entry._replace(line=entry.line if has_lines else None, source=source) for entry in entries
    ]


def _pair_entries(text: str) -> list[Entry]:
    entries = []
    for number, line in filled_lines(text):
        unfinished = ""  # An item without an = is the beginning of a name such as Cln1,2.
        for item, separator in re.findall("([^,;]*)([,;]|$)", line):
            name, equals, value = (unfinished + item).rpartition("=")
            if equals:
                entries.append(Entry(name.strip().strip('"'), value.strip().strip('"'), number))
                unfinished = ""
            elif value.strip():
                unfinished = value + separator
        if unfinished:
            cause = f"expected name=value, but found {unfinished.strip()[:60]!r}"
            raise InputError(cause, line=number)
    return entries


def name_entries(given: Any, known: Callable[[], set[str]]) -> list[Entry]:
    """Each name that is given, in order. Raises InputError.

    `known` gives all names. That takes time in a large network, so a list does without it.
    """
    entries = []
    for part in map(as_names, parts_of(given)):
        if isinstance(part, str) and part in known():
            entries.append(Entry(part))
        elif isinstance(part, str):
            entries += _with_places(part, lambda text: _names_in(text, known()))
        elif is_frame(part):
            entries += _names_in(part.to_csv(), known())
        elif isinstance(part, Iterable):
            # networkx gives the nodes of a graph as a set that is a mapping too.
            if isinstance(part, Mapping) and not isinstance(part, Set) and part:
                names = listing(map(str, part), 4)
                notify(f"of {names}, the names are used and their values are not")
            # numpy has a subclass of its own for text.
            entries += [Entry(str(name) if isinstance(name, str) else name) for name in part]
        else:
            raise InputError(f"expected a list of node names, not {part!r}")
    return entries


def _names_in(text: str, known: set[str]) -> list[Entry]:
    """The names of a table or a list. Spaces part nothing, as a name may have them."""
    lines = table_lines(text, split_at_spaces=False)
    if _is_numbered_column(lines, known):
        return [Entry(line.cells[1], None, line.number) for line in lines[1:]]
    title, header, rows = split_at_header(lines, known.__contains__)
    column = name_column(header, known.__contains__) if header and rows else None
    if header is None or column is None:
        return _listed_names(text, known)

    note_skipped(title, header)
    for row in rows:
        row.require([column], len(header.cells), "a name")
        # A value could say which rows count, as the 0 and 1 do in the CSV of `select`.
        headed = (cell for place, cell in enumerate(row.cells) if header.cells[place])
        if any(is_value(cell) and cell != row.cells[column] for cell in headed):
            raise row.error("expected only names, but this row also has a value")
    note_unused_columns(header, rows, {column})
    return [Entry(row.cells[column], None, row.number) for row in rows]


def _is_numbered_column(lines: Sequence[Line], known: set[str]) -> bool:
    """Whether it is a pandas Series or an R vector, saved with the numbers of its rows."""
    if len(lines) < 2 or lines[0].cells[0] or any(len(line.cells) != 2 for line in lines):
        return False
    return all(line.cells[0].isdigit() and line.cells[0] not in known for line in lines[1:])


def _listed_names(text: str, known: set[str]) -> list[Entry]:
    """Split a list at its separators, except within a known name such as Cln1,2."""
    with_separators = [name for name in known if re.search('[,;"]', name)]
    with_separators.sort(key=len, reverse=True)
    whole_names = [rf'{re.escape(name)}(?=\s*(?:[,;"]|$))' for name in with_separators]
    item = "|".join([*whole_names, r'[^,;"\s][^,;"\t]*'])
    return [
        Entry(name.strip(), None, number)
        for number, line in filled_lines(text)
        for name in re.findall(item, line)
    ]
