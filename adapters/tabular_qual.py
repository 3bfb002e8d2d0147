"""The Transitions sheet of TabularQual, saved as CSV: a row for each level of each target."""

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
from bnctrl_plugin.model.rules.circuit import TRUE, Circuit
from bnctrl_plugin.model.rules.rule import Rule

from .arithmetic import COMPARISONS, Arithmetic
from .levels import LevelEncoder, cases_conflict
from .limits import MAX_LEVEL
from .text.parser import RuleParser

_RELATIONS = dict(zip(("==", "!=", "<", "<=", ">", ">="), COMPARISONS)) | {"=": "eq", ":": "geq"}
_ATOM = re.compile(r'("[^"]+"|[^\W\d]\w*)(?:\s*(==|!=|<=|>=|[<>=:])\s*(\d{1,3})\b)?')
_WORDS = ("and", "or", "not", "xor", "true", "false")


class _Comparison(NamedTuple):
    species: str
    relation: str
    level: int


class _Term(NamedTuple):
    """The target heads for `level` where `rule` holds, whose inputs stand for `comparisons`."""

    level: int
    rule: Rule | None
    comparisons: dict[str, _Comparison]


class TabularQual:
    """TabularQual's Transitions sheet, with the columns Target, Level and Rule."""

    priority = 25

    def sniff(self, text: str) -> bool:
        return _delimiter(text) is not None

    def read(self, text: str) -> Network:
        terms: dict[str, list[_Term]] = {}
        for line, target, level, rule in _rows(text):
            try:
                terms.setdefault(target, []).append(_term(level, rule))
            except InputError as error:
                raise line.error(f"the rule of {target}: {error.cause}") from None
        if not terms:
            raise InputError("the table has no transitions")
        encoder = LevelEncoder(_highest_levels(terms))
        overlapping = []
        for target, found in terms.items():
            circuit = Circuit()
            cases = [(term.level, _condition(circuit, encoder, term)) for term in found]
            encoder.define(target, circuit, cases)
            if cases_conflict(circuit, cases):
                overlapping.append(target)
        if overlapping:
            notify(
                f"{listing(overlapping, 5)}: rules for different levels hold at once, and the "
                "first row that holds was followed"
            )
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


def _term(level: str, text: str) -> _Term:
    result = exact(level) if NUMBER.fullmatch(level) else -1 if level else 1
    if result not in range(MAX_LEVEL + 1):
        raise InputError(f"its level must be from 0 to {MAX_LEVEL}, not {level[:40]!r}")
    if re.fullmatch(r"\d{1,3}", text) and int(text) > 1:  # The target is fixed at that level.
        return _Term(int(text), None, {})
    comparisons: dict[str, _Comparison] = {}

    def placeholder(atom: re.Match[str]) -> str:
        name, relation, number = atom.groups()
        if name.lower() in _WORDS:
            return atom[0]
        key = f"_{len(comparisons)}"
        comparisons[key] = _Comparison(
            name.strip('"'), _RELATIONS[relation or ":"], int(number or 1)
        )
        return f" {key} "

    try:
        rule = RuleParser(comparisons).parse(_ATOM.sub(placeholder, text))
    except InputError as error:
        raise InputError(
            re.sub(r"_\d+", lambda x: comparisons[x[0]].species, error.cause)
        ) from None
    if unknown := [name for name in rule.inputs if name not in comparisons]:
        raise InputError(f"{unknown[0][:40]!r} is no name; put it in double quotes")
    return _Term(int(result), rule, comparisons)


def _highest_levels(terms: dict[str, list[_Term]]) -> dict[str, int]:
    """The Species sheet is not read, so each has the highest level that the rules use for it."""
    highest = {name: max(1, *(term.level for term in found)) for name, found in terms.items()}
    for term in (term for found in terms.values() for term in found):
        for species, relation, level in term.comparisons.values():
            if species not in terms:
                highest[species] = max(highest.get(species, 1), level + (relation == "gt"))
    return highest


def _condition(circuit: Circuit, encoder: LevelEncoder, term: _Term) -> int:
    if term.rule is None:
        return TRUE
    operands = []
    for species, relation, level in (term.comparisons[key] for key in term.rule.inputs):
        reached, passed = (encoder.at_least(circuit, species, x) for x in (level, level + 1))
        operands.append(Arithmetic(circuit).outcome(relation, reached, passed))
    return term.rule.build(circuit, operands)
