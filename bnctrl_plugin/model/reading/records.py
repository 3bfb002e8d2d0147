"""What the columns of a table of scenarios or actions mean. Each row becomes a *record*.

A record has a name, and cells under the columns of its `TableKind`. The levels of genes, which are
a scenario's mutant or an action's holds, may stand in any of these forms, which add up::

    scenario,mutant            In one cell.
    p1,"KRAS=1, TP53=0"

    scenario,KRAS,TP53         A column for each gene. The table may also be turned, with a row
    p1,1,0                     for each gene and a column for each scenario.

    scenario,gene,status       A row for each gene. A flag such as `knockout` may stand in the
    p1,KRAS,OE                 place of the level.

    scenario,knockouts,OE      A list of genes for each direction.
    p1,TP53,KRAS

Every column is accounted for. It is used; or it is named in a notice; or, if it could have been
meant to change a record, the table is refused. So no row is taken for the wild type because its
mutations stood where they were not looked for.

`cells` says which cells are *missing* (NA), *nothing* (WT), *values* (0, KO) and *flags* (TRUE).
"""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...errors import InputError, listing, notify
from .cells import (
    LEVEL_HEADINGS,
    OTHER_LEVEL_HEADINGS,
    SUBJECT_HEADINGS,
    Direction,
    check_heading_of_levels,
    direction_of,
    heading_word,
    is_flag,
    is_flagged,
    is_missing,
    is_missing_level,
    is_nothing,
    is_value,
)
from .files import clean
from .given import FileText, Several, file_content, is_left_out, role_in_errors
from .sheets import LABELS, Sheet, SheetRow, TableKind
from .tables import Dialect

# From this likeness to a heading that is known, an unknown one is taken for a slip.
_SLIP = 0.8
# The headings of a column with the level of its row's gene.
_LEVEL_HEADINGS = (*LEVEL_HEADINGS, *OTHER_LEVEL_HEADINGS)
# A column with one of these words in its heading only remarks on its row, whatever it names.
_REMARKS = {
    *("note", "comment", "description", "reference", "source", "citation", "evidence", "pmid"),
    *("doi", "observed", "outcome", "phenotype", "expected", "predicted", "result"),
}


class Record(NamedTuple):
    """One row of a table.

    Attributes
    ----------
    cells
        Those that are not missing, by their columns. The main cell may have `Several` parts.
    place, source
        Its line or row, and its file if it has one.
    is_one_gene
        Whether its table has a row for each gene, so that a name comes on several rows.
    """

    name: str
    cells: dict[str, Any]
    place: str
    source: str | None
    dialect: Dialect
    is_one_gene: bool

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Give any InputError this record's place and name. One in another file keeps its own."""
        try:
            yield
        except InputError as error:
            cause = str(error) if error.source else error.cause
            where = ", ".join(filter(None, [self.source, self.place]))
            raise InputError(f"{where} ({self.name}): {cause}") from None


@dataclass
class _ColumnUses:
    """The use of each heading of a sheet.

    Attributes
    ----------
    key
        The heading of the names. Without one, the rows are numbered.
    own
        The column of the table's kind that each of these headings stands for.
    genes
        The headings that are genes.
    gene, level
        In a table with a row for each gene: the headings of the genes, and of their levels.
    directions
        The headings that are directions. They head flags if there is a `gene`, and else genes.
    """

    key: Any = None
    own: dict[Any, str] = field(default_factory=dict)
    genes: list[str] = field(default_factory=list)
    gene: Any = None
    level: Any = None
    directions: dict[Any, Direction] = field(default_factory=dict)

    def used(self) -> list[Any]:
        """The headings of all that is used, apart from the names."""
        single = [heading for heading in (self.gene, self.level) if heading is not None]
        return [*self.own, *self.genes, *single, *self.directions]


def records_of(sheet: Sheet, kind: TableKind, names: Collection[str]) -> list[Record]:
    """The records of a sheet. `names` has all that a gene may be called. Raises InputError."""
    try:
        with role_in_errors(kind.role):
            if is_turned := _is_turned(sheet, kind, names):
                sheet = _turned(sheet, kind)
            columns = _columns_of(sheet, kind, names)
            _account_for_the_rest(sheet, kind, names, columns)
    except InputError as error:
        error.source = sheet.source
        raise

    if columns.key is None and re.search(r"(?m)^[,;\t]+$", sheet.dialect.text):
        notify(f"{kind.role}: a line of empty cells is no row; give the rows names to keep it")
    if _could_mark_mutations(sheet, [columns.level] if is_turned else columns.genes):
        notify(
            f"{kind.role}: every row sets every gene, and 0 is read as a knock-out; "
            "if 0 means unchanged, write NA or WT there"
        )
    records = []
    for number, row in enumerate(sheet.rows, 1):
        place = row.place if sheet.source else f"{kind.role}, {row.place}"
        name = number if columns.key is None else row.cells.get(columns.key)
        # A row may be called NA, so only an empty cell, or None or NaN, is no name.
        text = "" if not isinstance(name, str) and is_missing(name) else clean(str(name)).strip()
        record = Record(text, {}, place, sheet.source, sheet.dialect, columns.gene is not None)
        with record.named_in_errors():
            record.cells.update(_cells_of(row, sheet.source, kind, names, columns))
        if record.name:
            records.append(record)
        elif record.cells:
            where = ", ".join(filter(None, [sheet.source, place]))
            raise InputError(f"{where}: the cell {kind.key!r} is empty")
    if not records:
        raise InputError(f"{kind.role}: the table has no rows", sheet.source)
    return records


def _could_mark_mutations(sheet: Sheet, headings: Sequence[Any]) -> bool:
    """Whether these columns could be a matrix in which 1 is "mutated", and 0 is "unchanged"."""
    cells = [cell for heading in headings for cell in sheet.column(heading)]
    if len(sheet.rows) < 2 or not all(map(is_flag, cells)):
        return False
    return not all(is_flagged(cell, "") for cell in cells)


def beside_table(path: str, source: str | None) -> str:
    """A file that a cell names is looked for beside the table, and then from the working folder."""
    beside = os.path.join(os.path.dirname(source or ""), path)
    return beside if os.path.exists(beside) or not os.path.exists(path) else path


def levels_in(cell: Any, saved_names: Collection[str] = ()) -> Any:
    """A cell as the readers of states take it. "none" gives no levels.

    In a cell, people also write ``a=0 b=1``, ``a=0 + b=1`` and ``a KO``, which become plain pairs.
    A cell with a saved name stays as it is, since "AKT KO" may be one.
    """
    if not isinstance(cell, str) or isinstance(cell, FileText):
        return {} if is_left_out(cell) else cell
    if cell in saved_names or any(item.strip() in saved_names for item in cell.split(",")):
        return cell
    if is_nothing(cell):
        return {}
    cell = re.sub(r"(?<=[^\s=,;])\s+(KO|OE)(?![^\s,;+&/])", r"=\1", cell)
    return re.sub(
        r"(=\s*(?:\d+(?:\.\.\d+)?|KO|OE))(?:\s*[+&/]\s*(?!\d)|\s+and\s+|\s+)(?=[^\s,;])",
        r"\1,",
        cell,
    )


def _filled(sheet: Sheet, heading: Any, names: Collection[str]) -> list[Any]:
    """The cells of a column that say something."""
    cells = (cell for cell in sheet.column(heading) if not is_missing(cell, names.__contains__))
    return [cell for cell in cells if not is_nothing(cell, names.__contains__)]


def _are_levels(cells: Sequence[Any]) -> bool:
    """Whether there are cells, and each could be a level. A longer number is a bit string."""
    return bool(cells) and all(
        is_value(cell) and not re.fullmatch(r"\d{2,}", str(cell)) for cell in cells
    )


def _is_turned(sheet: Sheet, kind: TableKind, names: Collection[str]) -> bool:
    """Whether the first column has genes, and all the others are headed by names of the user's."""
    headings = _telling_headings(sheet)
    if len(headings) < 2:
        return False
    first, *others = headings
    if first != LABELS and heading_word(first) not in kind.gene_headings:
        return False
    for heading in others:
        is_known = heading in names or kind.column_of(heading) or direction_of(heading)
        # One scenario may well be called "tumour", but hardly "patient".
        subjects = set(SUBJECT_HEADINGS) - {"tumour", "tumor"}
        if is_known or heading_word(heading) in (*_LEVEL_HEADINGS, *subjects, *_REMARKS):
            return False
    cells = [cell for heading in others for cell in _filled(sheet, heading, names)]
    has_genes = any(isinstance(cell, str) and cell in names for cell in sheet.column(first))
    levels = [cell for cell in cells if _are_levels([cell])]
    return has_genes and 2 * len(levels) > len(cells)  # A slip is then reported as that.


def _turned(sheet: Sheet, kind: TableKind) -> Sheet:
    """The sheet with a row for each cell: the name of its column, its gene and its level."""
    first, *others = _telling_headings(sheet)
    rows = []
    for name in others:
        for place, cells in sheet.rows:
            level = cells.get(name)
            gene = None if is_missing(level) else cells.get(first)
            rows.append(SheetRow(place, {kind.key: name, "gene": gene, "level": level}))
    return sheet._replace(rows=rows)


def _telling_headings(sheet: Sheet) -> list[Any]:
    return [heading for heading in sheet.headings if not _has_row_numbers(sheet, heading)]


def _has_row_numbers(sheet: Sheet, heading: Any) -> bool:
    """Whether a column only counts the rows, as the default labels of pandas and R do."""
    return heading == LABELS and all(str(cell).isdigit() for cell in sheet.column(heading))


def _columns_of(sheet: Sheet, kind: TableKind, names: Collection[str]) -> _ColumnUses:
    """Decide what each heading is for. One that is left out of the answer is not used."""
    columns = _ColumnUses()
    # The column's own word goes before its synonyms, so that it is the one that is used.
    for heading in sorted(sheet.headings, key=lambda word: str(word).lower() not in kind.headings):
        column = kind.column_of(heading)
        if column == kind.key:  # A second column of names, such as trade names, is not used.
            columns.key = heading if columns.key is None else columns.key
        elif heading in names and (not column or _are_levels(_filled(sheet, heading, names))):
            columns.genes.append(heading)  # A gene may be called "Start", as a column is.
        elif column:
            columns.own[heading] = column
        elif direction := direction_of(heading):
            columns.directions[heading] = direction
    _find_gene_and_level(sheet, kind, names, columns)

    # Of two that give the levels, such as "mutant" and "genotype", neither can be left out.
    seen = set()
    for column in columns.own.values():
        if column in seen:
            raise InputError(f"two columns give the {column}")
        seen.add(column)
    if columns.key is None:
        columns.key = _stand_in_key(sheet, names, columns)
    has_own_names = columns.key is not None and not _has_row_numbers(sheet, columns.key)
    if columns.gene is not None and not has_own_names:
        raise InputError(f"a table with a row for each gene needs the column {kind.key!r} too")
    return columns


def _find_gene_and_level(
    sheet: Sheet, kind: TableKind, names: Collection[str], columns: _ColumnUses
) -> None:
    """Fill in `gene` and `level`, if the sheet has a row for each gene."""
    free = [heading for heading in sheet.headings if heading not in columns.used()]
    gene = next((heading for heading in free if heading_word(heading) in kind.gene_headings), None)
    if gene is None:
        return
    # A heading such as "effect" or "mutation" has pairs in one table, and levels in another.
    main = [heading for heading, column in columns.own.items() if column == kind.main]
    headed = [heading for heading in free if heading_word(heading) in _LEVEL_HEADINGS]
    with_levels = [
        heading
        for heading in (*headed, *main)
        if any(map(is_value, _filled(sheet, heading, names)))
    ]
    has_flags = any(
        is_flag(cell) for heading in columns.directions for cell in _filled(sheet, heading, names)
    )
    if main and not with_levels and not has_flags:
        return  # The main column has the levels, so this one may only repeat its genes.
    if not (with_levels or headed or has_flags):
        raise InputError(
            f"the column {gene!r} names genes, but none gives their levels; "
            "add the column 'value', with 0 or KO for a knock-out"
        )
    columns.gene = gene
    columns.level = next(iter(with_levels or ([] if has_flags else headed)), None)
    columns.own.pop(columns.level, None)
    if columns.level is not None:
        check_heading_of_levels(str(columns.level), sheet.column(columns.level))


def _stand_in_key(sheet: Sheet, names: Collection[str], columns: _ColumnUses) -> Any:
    """The heading that names the rows where none says so, or None if there is none."""
    used = columns.used()
    headings = _telling_headings(sheet)
    if LABELS in headings:
        return LABELS
    for heading in headings:
        if heading not in used and heading_word(heading) in (*SUBJECT_HEADINGS, "id"):
            return heading
    # Any other first column will do, unless it has levels or genes, which would then be lost.
    if headings and headings[0] not in used:
        cells = sheet.column(headings[0])
        has_genes = any(_lists_genes(_items_in(cell), names) for cell in cells)
        if not has_genes and not any(is_missing(cell) or _are_levels([cell]) for cell in cells):
            return headings[0]
    return LABELS if LABELS in sheet.headings else None


def _account_for_the_rest(
    sheet: Sheet, kind: TableKind, names: Collection[str], columns: _ColumnUses
) -> None:
    """Name the columns that are not used. Raises InputError if one may have been meant to be."""
    used = columns.used()
    if columns.key not in (None, LABELS) and not kind.column_of(columns.key):
        _refuse_slip(columns.key, kind, columns.own.values())
    unused = [heading for heading in sheet.headings if heading not in (*used, columns.key, LABELS)]
    without_levels = []
    for heading in unused:
        is_other_name = kind.column_of(heading) or heading_word(heading) in SUBJECT_HEADINGS
        if is_other_name or not _REMARKS.isdisjoint(map(heading_word, _words_in(heading))):
            continue
        _refuse_slip(heading, kind, columns.own.values())
        _refuse_named_genes(sheet, heading, kind, names, columns)
        if _looks_like_a_gene(sheet, heading, names, columns):
            without_levels.append(str(heading))
    if without_levels:
        near = difflib.get_close_matches(without_levels[0], set(names) - set(used), 1)
        hint = f"; did you mean {near[0]!r}?" if near else "."
        raise InputError(
            f"these columns have levels, but are no node of the model: {listing(without_levels)}"
            f"{hint} Remove them, or put the word 'note' into their headings"
        )
    filled = [str(heading) for heading in unused if _filled(sheet, heading, names)]
    if filled and not used and kind.needs_more_than_names:
        raise InputError(
            f"only the names of its rows would be used, and not {listing(filled)}. Its columns "
            f"may be {', '.join(kind.headings)}; one for each gene; or gene and value"
        )
    if unused:
        notify(f"{kind.role}: these columns are not used: {listing(map(str, unused))}")


def _words_in(heading: object) -> list[str]:
    return re.split(r"[-_.\s]+", str(heading))


def _refuse_slip(heading: object, kind: TableKind, present: Collection[str]) -> None:
    """Raise InputError if a heading is nearly that of a column. `present` are those in use."""
    near = difflib.get_close_matches(str(heading).lower(), kind.headings, 1, _SLIP)
    by_word = {kind.column_of(word) for word in _words_in(heading)}
    near += [column for column in kind.amounts if column in by_word and column not in present]
    if near:
        raise InputError(f"there is no column {heading!r}; did you mean {near[0]!r}?")


def _refuse_named_genes(
    sheet: Sheet, heading: Any, kind: TableKind, names: Collection[str], columns: _ColumnUses
) -> None:
    """Raise InputError if a cell of an unused column has genes or a direction of its own."""
    has_main = kind.main in columns.own.values()
    for row in sheet.rows:
        cell = row.cells.get(heading)
        if not isinstance(cell, str) or is_missing(cell, names.__contains__):
            continue
        items = _items_in(cell)
        # A column may only repeat what its row says elsewhere, as a drug's target beside its holds.
        is_new = _lists_genes(items, names) and not set(items) <= _said_in(row, columns)
        if is_new or (direction_of(cell) and not has_main):
            raise InputError(
                f"the column {heading!r} would not be used, yet has {cell[:40]!r} on {row.place}. "
                f"Head it {kind.main!r} if that is meant, or put the word 'note' into its heading"
            )


def _items_in(cell: object) -> list[str]:
    """The genes or the pairs that a cell lists, without spaces around them or their =."""
    text = re.sub(r"\s*([<>]?=)\s*", r"\1", str(levels_in(cell)))
    return [item.strip(" !()") for item in re.split("[,;+&|]", text) if item.strip()]


def _lists_genes(items: Sequence[str], names: Collection[str]) -> bool:
    """Whether all items are genes, or any is a gene with a level. Prose is neither."""
    pairs = (re.split("[<>]?=", item) for item in items if "=" in item)
    return bool(items) and (
        all(item in names for item in items) or any(gene in names for gene, *_ in pairs)
    )


def _said_in(row: SheetRow, columns: _ColumnUses) -> set[str]:
    """Each gene that the used cells of a row name: bare, and as a pair if it has a level."""
    items = [f"{gene}={row.cells[gene]}" for gene in columns.genes if gene in row.cells]
    for heading in (columns.key, *columns.used()):
        cell = row.cells.get(heading)
        if isinstance(cell, Mapping):
            items += [f"{gene}={level}" for gene, level in cell.items()]
        else:
            items += _items_in(cell)
    return {*items, *(re.split("[<>]?=", item)[0] for item in items)}


def _looks_like_a_gene(
    sheet: Sheet, heading: Any, names: Collection[str], columns: _ColumnUses
) -> bool:
    """Whether an unused column has levels, and stands among genes or is named much like one."""
    cells = _filled(sheet, heading, names)
    if not _are_levels(cells):
        return False
    if columns.genes and all(is_flag(cell) or direction_of(cell) for cell in cells):
        return True
    folded = {name.casefold() for name in names}
    if not folded.isdisjoint(word.casefold() for word in _words_in(heading)):
        return True
    return bool(difflib.get_close_matches(str(heading).casefold(), folded, 1, _SLIP))


def _cells_of(
    row: SheetRow, source: str | None, kind: TableKind, names: Collection[str], columns: _ColumnUses
) -> dict[str, Any]:
    """The cells of a record. The levels in all their forms are the parts of its main cell."""
    cells = {}
    for heading, column in columns.own.items():
        cell = row.cells.get(heading)
        if is_missing(cell, names.__contains__):
            continue
        is_file = isinstance(cell, str) and cell.startswith("@") and cell not in names
        if is_file and column not in kind.paths:
            cell = file_content(beside_table(str(cell)[1:], source))
        cells[column] = cell
    # "WT" gives no level, but still says that the row has its own, and not the default.
    pairs = _genes_with_levels(row, names, columns)
    levels = [{} if is_nothing(level) else {gene: level} for gene, level in pairs]
    if levels:
        main = [cells[kind.main]] if kind.main in cells else []
        cells[kind.main] = Several([*main, *levels])
    return cells


def _genes_with_levels(
    row: SheetRow, names: Collection[str], columns: _ColumnUses
) -> Iterator[tuple[str, Any]]:
    """Each gene of a row with its level, from all columns but the main one.

    A cell that says "none" in the place of genes comes as that level, for a gene without a name.
    """
    for gene in columns.genes:
        if not is_missing_level(level := row.cells.get(gene)):
            yield gene, _with_decimal_point(level)
    if columns.gene is None:
        for heading, direction in columns.directions.items():
            cell = row.cells.get(heading)
            if is_nothing(cell, names.__contains__):
                yield "", cell
            for gene in _genes_in(cell, names):
                yield gene, direction.value
        return

    genes = _genes_in(row.cells.get(columns.gene), names)
    levels: list[Any] = [
        direction.value
        for heading, direction in columns.directions.items()
        if is_flagged(row.cells.get(heading), str(heading))
    ]
    if columns.level is not None and not is_missing_level(level := row.cells.get(columns.level)):
        levels.append(_with_decimal_point(level))
    if not genes and any(not is_nothing(level) for level in levels):
        raise InputError(f"it has a level, but no gene under {columns.gene!r}")
    if genes and not levels and not columns.directions and _is_blank(row.cells.get(columns.level)):
        raise InputError(f"{genes[0]} has no level; write NA if it is not changed")
    if is_nothing(row.cells.get(columns.gene), names.__contains__):
        yield "", "none"
    for gene in genes:
        for level in levels:
            yield gene, level


def _is_blank(cell: object) -> bool:
    """Whether a file has an empty cell, which may be a slip where NA is not."""
    return isinstance(cell, str) and not cell


def _genes_in(cell: Any, names: Collection[str]) -> list[str]:
    """The genes that a cell lists. Spaces and signs part them only outside of known names."""
    if is_missing(cell, names.__contains__) or is_nothing(cell, names.__contains__):
        return []
    is_key = isinstance(cell, tuple) and str(cell) in names
    if isinstance(cell, Iterable) and not isinstance(cell, str) and not is_key:
        return list(map(str, cell))
    genes = [str(cell).strip()]
    for separator in ("[,;]", r"[+&|/\s]"):
        split = ([gene] if gene in names else re.split(separator, gene) for gene in genes)
        genes = [gene.strip() for parts in split for gene in parts if gene.strip()]
    return genes


def _with_decimal_point(level: Any) -> Any:
    """A spreadsheet may write the level 1 as 1,0."""
    return re.sub(r"^(\d+),(0{1,2})$", r"\1.\2", level) if isinstance(level, str) else level
