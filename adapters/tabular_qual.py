"""The Transitions sheet of TabularQual, saved as CSV: a row for each level of each target.

::

    Target,Level,Rule
    signal,2,food & !toxin
    signal,1,food
    fate,,signal >= 2

A target heads for the level of its first row whose rule holds, and else for 0. An empty level is 1.
A rule that is only a number fixes the target at that level. `text.level_rules` has the others.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER, exact
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line
from bnctrl_plugin.model.rules.circuit import Circuit, constant

from .levels import LevelEncoder, cases_conflict
from .limits import MAX_LEVEL
from .text.level_rules import LevelRule, parse_level_rule


class _TransitionRow(NamedTuple):
    """The target heads for `level` where `rule` holds."""

    level: int
    rule: LevelRule


class TabularQual:
    """TabularQual's Transitions sheet, with the columns Target, Level and Rule."""

    priority = 25

    def sniff(self, text: str) -> bool:
        """Whether a line near the top is the sheet's header."""
        return _delimiter(text) is not None

    def read(self, text: str) -> Network:
        """The network, in the encoding of `levels`."""
        transitions: dict[str, list[_TransitionRow]] = {}
        for line, target, level, rule in _rows(text):
            try:
                transitions.setdefault(target, []).append(_transition(level, rule))
            except InputError as error:
                raise line.error(f"the rule of {target}: {error.cause}") from None
        if not transitions:
            raise InputError("the table has no transitions")
        encoder = LevelEncoder(_highest_levels(transitions))
        _define_targets(encoder, transitions)
        return encoder.network({}, {})


def _is_header(cells: list[str]) -> bool:
    words = {cell.strip().lower() for cell in cells}
    return {"target", "rule"} <= words and not words.isdisjoint(("transitions_id", "level"))


def _delimiter(text: str) -> str | None:
    for line in islice(filter(str.strip, io.StringIO(text)), MOST_TITLE_LINES + 1):
        for sign in ",;\t":
            if _is_header(line[:2000].replace('"', "").split(sign)):
                return sign
    return None


def _rows(text: str) -> Iterator[tuple[Line, str, str, str]]:
    """Each line below the header, with its target, level and rule. A note may span lines."""
    if (delimiter := _delimiter(text)) is None:
        raise InputError("expected a header with the columns Target, Level and Rule", None, 1)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        header = [cell.strip().lower() for cell in next(filter(_is_header, reader), [])]
        for cells in reader:
            line = Line(reader.line_num, [cell.strip() for cell in cells])
            if not any(line.cells) or line.cells[0].startswith("#") or _is_header(cells):
                continue
            row = dict(zip(header, line.cells))
            if not row.get("target") or not row.get("rule") or any(line.cells[len(header) :]):
                raise line.error(f"expected a target and a rule, but found {str(cells)[:80]}")
            yield line, row["target"].strip('"'), row.get("level", ""), row["rule"]
    except csv.Error as error:
        raise InputError(f"cannot split it into cells: {error}", line=reader.line_num) from None


def _transition(level_text: str, rule_text: str) -> _TransitionRow:
    """What the cells Level and Rule of one row say."""
    level = 1
    if level_text:
        if not NUMBER.fullmatch(level_text) or exact(level_text) not in range(MAX_LEVEL + 1):
            raise InputError(f"its level must be from 0 to {MAX_LEVEL}, not {level_text[:40]!r}")
        level = int(exact(level_text))
    if re.fullmatch(r"\d{1,3}", rule_text) and int(rule_text) > 1:
        return _TransitionRow(int(rule_text), LevelRule(constant(1), []))
    return _TransitionRow(level, parse_level_rule(rule_text))


def _highest_levels(transitions: dict[str, list[_TransitionRow]]) -> dict[str, int]:
    """The Species sheet is not read, so each has the highest level that the rules use for it."""
    highest = {name: max(1, *(row.level for row in rows)) for name, rows in transitions.items()}
    for rows in transitions.values():
        for comparison in (comparison for row in rows for comparison in row.rule.comparisons):
            species = comparison.species
            if species not in transitions:
                highest[species] = max(highest.get(species, 1), comparison.implied_level)
    return highest


def _define_targets(encoder: LevelEncoder, transitions: dict[str, list[_TransitionRow]]) -> None:
    """Give each target its rules."""
    overlapping = []
    for target, rows in transitions.items():
        circuit = Circuit()
        cases = [(row.level, row.rule.literal(circuit, encoder)) for row in rows]
        encoder.define(target, circuit, cases)
        if cases_conflict(circuit, cases):
            overlapping.append(target)
    if overlapping:
        notify(
            f"{listing(overlapping, 5)}: rules for different levels hold at once, and the "
            "first row that holds was followed"
        )
