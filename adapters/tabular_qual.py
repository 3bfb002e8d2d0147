"""TabularQual's sheets, saved as CSV. The model's file is the Transitions sheet.

::

    Target,Level,Rule
    signal,2,food & !toxin
    signal,1,food
    fate,,signal >= 2

A target heads for the level of its first row whose rule holds, and else for 0. A level that is
empty or absent is 1. A rule that is only a number fixes the target at that level.
`text.level_rules` has the other rules. A species without a row is an input.

``NAME_Species.csv`` is read with ``NAME_Transitions.csv``; see `text.species_sheet`. Where it gives
no MaxLevel, a species has each level that it is given or compared with, as in SBML-qual. The sheets
Model and Interactions only describe the model, and are not read.

References
----------
https://github.com/sys-bio/TabularQual, and doc/transition_rule_syntax.md there.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import species_in
from bnctrl_plugin.model.reading.files import PathLike
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES
from bnctrl_plugin.model.rules.circuit import Circuit, constant

from .levels import LevelEncoder, cases_conflict
from .starts import with_initial_state
from .text.implied_inputs import check_implied_inputs
from .text.level_rules import LevelRule, parse_level_rule
from .text.rows import RuleRow, content_lines
from .text.sheets import SheetKind
from .text.species_sheet import (
    SPECIES_SHEET,
    ListedSpecies,
    account_for_columns,
    ids_by_name,
    level_in,
    plain_heading,
    read_species_sheet,
)

_COLUMNS = ("target", "level", "rule", "transitionsid")
_COMPARISON = re.compile(r'[\w"](?:\s*(?:[=!<>]=|[<>=])\s*|:)\d{1,3}(?![\w.])')
_LINE_WITH_A_COLON_IN_ITS_TARGET = re.compile(r'(?m)^[ "]*\w+:\d')


def _column_of(heading: str) -> str | None:
    column = plain_heading(heading)
    return column if column in _COLUMNS else None


_TRANSITIONS_SHEET = SheetKind(_column_of, lambda columns: {"target", "rule"} <= columns)


class _TransitionRow(NamedTuple):
    """The target heads for `level` where `rule` holds. `source` has the cells and their line."""

    target: str
    level: int
    rule: LevelRule
    source: RuleRow


class TabularQual:
    """TabularQual's Transitions sheet, with the Species sheet beside it. Takes species."""

    priority = 25
    suffixes = ("transitions.csv", "transitions.tsv", "transition.csv")
    companions = MappingProxyType({"species": "Species.csv"})

    def sniff(self, text: str) -> bool:
        """The header Target, Rule is BNET's too, so it needs a level somewhere."""
        top = (line for _, line in islice(content_lines(text), MOST_TITLE_LINES + 2))
        if not any(re.search("(?i)rule|species", line) for line in top):
            return False
        header = _TRANSITIONS_SHEET.header_in(text)
        if header is None:
            return _is_species_sheet(text)
        if _TRANSITIONS_SHEET.places(header).keys() & {"level", "transitionsid"}:
            return True
        is_colon_in_names = _LINE_WITH_A_COLON_IN_ITS_TARGET.search(text) is not None
        return not is_colon_in_names and _compares_levels(text)

    def fits(self, text: str) -> bool:
        """Whether a line near the top has the columns Target and Rule."""
        return _TRANSITIONS_SHEET.header_in(text) is not None

    def read(self, text: str, species: PathLike | None = None) -> Network:
        """The network, in the encoding of `levels`. `species` is that sheet's path or text."""
        if not self.fits(text) and _is_species_sheet(text):
            raise InputError(
                "this is TabularQual's Species sheet, which has no rules. Give the Transitions "
                "sheet as the model: NAME_Species.csv is read with NAME_Transitions.csv"
            )
        listed = {} if species is None else read_species_sheet(species)
        rows = _transitions(text, ids_by_name(listed))
        _check_names(rows, listed)

        highest = _highest_levels(rows, listed)
        if species is None:
            _note_missing_sheet(rows, highest)
        else:
            _note_gaps_in_sheet(rows, highest, listed)
        encoder = LevelEncoder(highest)
        _define_targets(encoder, rows)
        return _network(encoder, listed, {row.target for row in rows})


def _is_species_sheet(text: str) -> bool:
    header = SPECIES_SHEET.header_in(text)
    if header is None or any("rule" in heading.lower() for heading in header.cells):
        return False
    return "speciesid" in SPECIES_SHEET.places(header)


def _compares_levels(text: str) -> bool:
    """Whether a cell in the column Rule compares a name with a number. Notes do not count."""
    if not _COMPARISON.search(text):
        return False
    return any(map(_COMPARISON.search, _TRANSITIONS_SHEET.cells_under("rule", text)))


def _transitions(text: str, ids: Mapping[str, str]) -> list[_TransitionRow]:
    """The rows of the sheet. `ids` gives the ID of each species that is known by another name."""
    sheet = _TRANSITIONS_SHEET.read(text, "the columns Target, Level and Rule")
    account_for_columns(sheet, "column")
    rows = []
    for line in sheet.rows:
        name = sheet.cell(line, "target").strip('"')
        source = RuleRow(ids.get(name, name), sheet.cell(line, "rule"), line.number, column=0)
        if not source.name or not source.text:
            raise line.error(f"expected a target and a rule, but found {str(line.cells)[:80]}")
        try:
            rows.append(_transition(source, level_in(sheet.cell(line, "level"), "level"), ids))
        except InputError as error:
            raise line.error(f"the rule of {name}: {error.cause}") from None
    if not rows:
        raise InputError("the table has no transitions")
    return rows


def _transition(source: RuleRow, level: int | None, ids: Mapping[str, str]) -> _TransitionRow:
    """What one row says. `level` is None if its cell is empty."""
    # As rules, 0 and 1 are false and true.
    if re.fullmatch(r"\d{1,3}", source.text) and int(source.text) > 1:
        fixed = int(source.text)
        if level not in (None, fixed):
            raise InputError(f"it fixes the level at {fixed}, but the column Level has {level}")
        return _TransitionRow(source.name, fixed, LevelRule(constant(1), []), source)
    rule = parse_level_rule(source.text, ids)
    return _TransitionRow(source.name, 1 if level is None else level, rule, source)


def _check_names(rows: list[_TransitionRow], listed: dict[str, ListedSpecies]) -> None:
    """Check the species that neither sheet defines. Quotes also show that a name is meant."""
    declared = set(listed)
    for row in rows:
        declared.add(row.target)
        declared.update(re.findall(r'"([^"]+)"', row.source.text))
    check_implied_inputs([(row.source, row.rule.species) for row in rows], declared)


def _highest_levels(rows: list[_TransitionRow], listed: dict[str, ListedSpecies]) -> dict[str, int]:
    """The highest level of each species: the targets, then what they read, then the rest."""
    highest: dict[str, int] = {}
    for row in rows:
        highest[row.target] = max(highest.get(row.target, 1), row.level)
    for row in rows:
        for comparison in row.rule.comparisons:
            name = comparison.species
            highest[name] = max(highest.get(name, 1), comparison.implied_level)
    for name, species in listed.items():
        initial = species.initial_level or 0
        if species.max_level is None:
            highest[name] = max(highest.get(name, 1), initial)
        elif initial > species.max_level:
            raise InputError(f"{name} has the InitialLevel {initial}, which is above its MaxLevel")
        else:
            highest[name] = species.max_level
    for row in rows:
        if row.level > highest[row.target]:
            cause = (
                f"{row.target} is given level {row.level}, but its MaxLevel in the Species sheet "
                f"is {highest[row.target]}"
            )
            raise InputError(cause, None, row.source.line)
    return highest


def _guessed_levels(rows: list[_TransitionRow], highest: Mapping[str, int]) -> dict[str, str]:
    """The range of each species that the rules treat as more than on or off, as text."""
    comparisons = (comparison for row in rows for comparison in row.rule.comparisons)
    compared = {comparison.species for comparison in comparisons if not comparison.is_boolean}
    return {
        name: f"0 to {level} for {name}"
        for name, level in highest.items()
        if level > 1 or name in compared
    }


def _note_missing_sheet(rows: list[_TransitionRow], highest: Mapping[str, int]) -> None:
    """Say which levels were assumed. A model that is plainly Boolean needs no Species sheet."""
    if guessed := _guessed_levels(rows, highest):
        notify(
            "there is no Species sheet, so the levels are those that the rules give or compare "
            f"with: {listing(guessed.values(), 5)}. NAME_Species.csv is read if it lies beside "
            "NAME_Transitions.csv"
        )


def _note_gaps_in_sheet(
    rows: list[_TransitionRow], highest: Mapping[str, int], listed: dict[str, ListedSpecies]
) -> None:
    """Say where the rules use a species or a level that the Species sheet does not give."""
    if unlisted := [name for name in highest if name not in listed]:
        notify(f"{listing(unlisted, 5)}: not in the Species sheet, but read as a species")
    guessed = [
        levels
        for name, levels in _guessed_levels(rows, highest).items()
        if name not in listed or listed[name].max_level is None
    ]
    if guessed:
        notify(f"without a MaxLevel, the levels are those in use: {listing(guessed, 5)}")
    beyond = {
        comparison.species: None
        for row in rows
        for comparison in row.rule.comparisons
        if comparison.implied_level > max(highest[comparison.species], 1)
    }
    if beyond:
        notify(
            f"{listing(beyond, 5)}: compared with a level above its MaxLevel, which it never has"
        )


def _define_targets(encoder: LevelEncoder, rows: list[_TransitionRow]) -> None:
    """Give each target its rules."""
    by_target: dict[str, list[_TransitionRow]] = {}
    for row in rows:
        by_target.setdefault(row.target, []).append(row)
    overlapping = []
    for target, own_rows in by_target.items():
        circuit = Circuit()
        cases = [(row.level, row.rule.literal(circuit, encoder)) for row in own_rows]
        encoder.define(target, circuit, cases)
        if cases_conflict(circuit, cases):
            overlapping.append(target)
    if overlapping:
        notify(
            f"{listing(overlapping, 5)}: rules for different levels hold at once, and the "
            "first row that holds was followed"
        )


def _network(encoder: LevelEncoder, listed: dict[str, ListedSpecies], targets: set[str]) -> Network:
    """The network with its labels and initial levels, which are read as SBML-qual's are."""
    labels = {name: species.label for name, species in listed.items()}
    start = {
        name: species.initial_level
        for name, species in listed.items()
        if species.initial_level is not None
    }
    stated = {
        name: level
        for name, level in start.items()
        if listed[name].is_constant and name not in targets
    }
    network = encoder.network(labels, stated)

    marked = [
        name
        for name, species in listed.items()
        if name in targets and (species.is_constant or species.is_typed_as_input)
    ]
    inputs = species_in(network, network.inputs) if marked else ()
    if overruled := [name for name in marked if name not in inputs]:
        notify(
            f"{listing(overruled, 5)}: constant or an input in the Species sheet, yet the target "
            "of a transition, which was followed"
        )
    return with_initial_state(network, start) if start else network
