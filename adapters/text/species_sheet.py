"""The Species sheet of TabularQual, which says what levels each species has.

::

    Species_ID,Name,Type,Constant,InitialLevel,MaxLevel
    dose,Drug dose,Input,True,1,2
    fate,,,,,

Only Species_ID or Name is needed. The other columns are the attributes of SBML-qual, and an empty
cell leaves its attribute unset.
"""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.files import PathLike, clean, display_name, read_text
from bnctrl_plugin.model.reading.numbers import NUMBER, written_number
from bnctrl_plugin.model.reading.tables import Line

from ..accounting.free_names import account_for, decisive_part_error, other_columns
from ..limits import MAX_LEVEL
from .sheets import HeadedLines, SheetKind

_COLUMNS = ("speciesid", "name", "type", "constant", "initiallevel", "maxlevel")
# The specification's columns that only describe. They may be numbered, as in Relation2.
_ANNOTATION = re.compile(r"(?:relation|identifier|notes|comments|compartment|transitions?id)\d*")
_TRUE = ("true", "t", "yes", "y", "1")
_FALSE = ("false", "f", "no", "n", "0", "")


class ListedSpecies(NamedTuple):
    """One row of the sheet. A level that is not given is None."""

    label: str
    is_constant: bool
    is_typed_as_input: bool
    initial_level: int | None
    max_level: int | None


def plain_heading(heading: str) -> str:
    """A heading without its case, spaces and underscores, so that Max level is MaxLevel."""
    return re.sub(r"[\s_-]", "", heading).lower()


def _column_of(heading: str) -> str | None:
    column = plain_heading(heading)
    return column if column in _COLUMNS else None


SPECIES_SHEET = SheetKind(_column_of, lambda columns: bool(columns & {"speciesid", "name"}))


def read_species_sheet(given: PathLike) -> dict[str, ListedSpecies]:
    """The species by their IDs, from the sheet's path, or its text of several lines."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"the Species sheet must be a path or text, not {type(given).__name__}")
    is_text = isinstance(given, str) and "\n" in given
    text = clean(str(given)) if is_text else read_text(given)
    try:
        sheet = SPECIES_SHEET.read(text, "the column Species_ID")
        account_for_columns(sheet, "Species sheet's column")
        return _listed_species(sheet)
    except InputError as error:
        # The line is this sheet's, and must not be shown beside the name of the other.
        error.source = "the Species sheet" if is_text else display_name(given)
        raise


def account_for_columns(sheet: HeadedLines, kind: str) -> None:
    """Refuse or name the columns of either sheet that TabularQual does not define."""
    unused = []
    for heading in other_columns(sheet.header, sheet.rows, sheet.places.values()).values():
        if plain_heading(heading) in sheet.places:  # The same column twice.
            raise decisive_part_error(kind, heading, sheet.header.number)
        if not _ANNOTATION.fullmatch(plain_heading(heading)):
            unused.append(heading)
    account_for(kind, unused, sheet.header.number)


def level_in(cell: str, role: str) -> int | None:
    """The level in a cell, or None if it is empty. A spreadsheet may write 2 as 2.0."""
    if not cell:
        return None
    if NUMBER.fullmatch(cell) and written_number(cell) in range(MAX_LEVEL + 1):
        return int(written_number(cell))
    raise InputError(f"its {role} must be from 0 to {MAX_LEVEL}, not {cell[:40]!r}")


def _listed_species(sheet: HeadedLines) -> dict[str, ListedSpecies]:
    listed = {}
    for row in sheet.rows:
        name = sheet.cell(row, "speciesid") or sheet.cell(row, "name")
        if not name:
            raise row.error(f"expected a Species_ID, but found {str(row.cells)[:80]}")
        if name in listed:
            raise row.error(f"{name} is listed twice")
        try:
            listed[name] = _species_in(sheet, row, name)
        except InputError as error:
            raise row.error(f"{name}: {error.cause}") from None
    return listed


def _species_in(sheet: HeadedLines, row: Line, name: str) -> ListedSpecies:
    constant = sheet.cell(row, "constant")
    if constant.lower() not in (*_TRUE, *_FALSE):
        raise InputError(f"Constant must be True or False, not {constant[:40]!r}")
    label = sheet.cell(row, "name")
    return ListedSpecies(
        label=label if label != name else "",
        is_constant=constant.lower() in _TRUE,
        is_typed_as_input=sheet.cell(row, "type").lower() == "input",
        initial_level=level_in(sheet.cell(row, "initiallevel"), "InitialLevel"),
        max_level=level_in(sheet.cell(row, "maxlevel"), "MaxLevel"),
    )


def ids_by_name(listed: dict[str, ListedSpecies]) -> dict[str, str]:
    """The ID for each way to refer to a species: its ID, or else its Name.

    TabularQual calls the second species of one Name ``Name_1``, the third ``Name_2``, and so on.
    """
    ids = {}
    earlier_uses: dict[str, int] = {}
    for name, species in listed.items():
        if species.label:
            count = earlier_uses.get(species.label, 0)
            ids[f"{species.label}_{count}" if count else species.label] = name
            earlier_uses[species.label] = count + 1
    return ids | {name: name for name in listed}
