"""bioLQM's multi-valued text, which minibn also writes.

Each line gives a species a level to head for, and the condition under which it does::

    signal:1 <- food
    signal:2 <- food & !toxin
    fate <- signal:2

In a condition ``signal:2`` means "at least 2". A bare name stands for level 1. Where several
lines hold, the last one counts, and where none does the level is 0. A species has the highest
level that it is given, and an input the highest that it is compared with.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from bnctrl_plugin.errors import listing, notify
from bnctrl_plugin.model.networks.formulas import target_conditions, threshold_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.rule import Rule

from .levels import LevelEncoder
from .names import names_in_tags, plain_names, restored
from .terms import term_of
from .text.implied_inputs import check_implied_inputs
from .text.parser import NAME, RuleParser
from .text.rows import RuleRow, content_lines, top_lines, unexpected_line
from .text.writer import SYMBOLS, RuleDialect

_LINE_START = re.compile(rf"\s*(?P<name>{NAME})\s*<-")
_WITH_LEVEL = re.compile(r"(.+):(\d{1,3})")
_LEVEL_OUTSIDE_COMMENTS = re.compile(r"(?m)^[^#\n]*\w:\d{1,3}(?![\w:.+/-])")


class _SpeciesLevel(NamedTuple):
    """What ``a:2`` names."""

    species: str
    level: int


class _MnetLine(NamedTuple):
    """A target and its condition, whose inputs stand for `operands` in that order."""

    target: _SpeciesLevel
    condition: Rule
    operands: list[_SpeciesLevel]


class Mnet:
    """Lines such as ``a:2 <- b:1 & !c``, where b:1 means b >= 1. A later line overrules."""

    priority = 58
    suffixes = (".mnet",)
    has_levels = True

    def sniff(self, text: str) -> bool:
        """Without a level anywhere, the text is left to BNET's reader, which also takes ``<-``."""
        return self.fits(text) and _LEVEL_OUTSIDE_COMMENTS.search(text) is not None

    def fits(self, text: str) -> bool:
        """Whether the first line has the arrow."""
        lines = top_lines(text)
        return bool(lines) and _LINE_START.match(lines[0]) is not None

    def read(self, text: str) -> Network:
        """The network, in the encoding of `levels`."""
        rows = []
        for number, line in content_lines(text):
            start = _LINE_START.match(line)
            if not start:
                raise unexpected_line(number, line, "a line such as a:2 <- b:1 & !c")
            rows.append(RuleRow.after(start, number))
        targets = {_split_level(row.name).species for row in rows}
        # The parser would take the colon of a:1 for an operator between a node and a constant.
        parser = RuleParser(targets, hidden_operators=False)
        lines = [_parsed(row, parser) for row in rows]
        _check_names(rows, lines)
        network = _network(lines)
        return restored(network, names_in_tags(network.species))

    def write(self, network: Network) -> str:
        """Every level gets a line, even one that is never a target, so that its range is kept."""
        plain = plain_names(network, tagged=True)  # minibn reads no comments.
        names = {}
        for node in network.nodes:
            species, level = threshold_of(network, node)
            names[node] = f"{plain[species]}:{level}" if species != node else plain[species]
        lines = []
        for species, conditions in target_conditions(network, network.species):
            for level, condition in enumerate(conditions, 1):
                term, _ = term_of(species, condition)
                lines.append(
                    f"{plain[species]}:{level} <- {RuleDialect(SYMBOLS).text(term, names)}\n"
                )
        return "".join(lines)


def _split_level(name: str) -> _SpeciesLevel:
    """The species and the level in ``a:2``, or in a bare name."""
    found = _WITH_LEVEL.fullmatch(name)
    return _SpeciesLevel(found[1], int(found[2])) if found else _SpeciesLevel(name, 1)


def _parsed(row: RuleRow, parser: RuleParser) -> _MnetLine:
    condition = parser.parse(row.text, row.line, row.column)
    return _MnetLine(_split_level(row.name), condition, list(map(_split_level, condition.inputs)))


def _check_names(rows: Sequence[RuleRow], lines: Sequence[_MnetLine]) -> None:
    """Check the species that have no line. Their levels are no part of their names."""
    readings = [
        (row._replace(name=line.target.species), [operand.species for operand in line.operands])
        for row, line in zip(rows, lines)
    ]
    check_implied_inputs(readings, {line.target.species for line in lines})


def _highest_levels(lines: Sequence[_MnetLine]) -> dict[str, int]:
    """The highest level of each species: first of the targets, and then of the inputs."""
    of_targets: dict[str, int] = {}
    for line in lines:
        species, level = line.target
        of_targets[species] = max(of_targets.get(species, 1), level)
    of_inputs: dict[str, int] = {}
    for line in lines:
        for species, level in line.operands:
            if species not in of_targets:
                of_inputs[species] = max(of_inputs.get(species, 1), level)
    return of_targets | of_inputs


def _note_idle_levels(lines: Sequence[_MnetLine], highest: dict[str, int]) -> None:
    """Name the operands that cannot vary, and so drop out of their conditions."""
    operands = dict.fromkeys(operand for line in lines for operand in line.operands)
    if beyond := [f"{name}:{level}" for name, level in operands if level > highest[name]]:
        notify(f"{listing(beyond, 5)}: never true, as no line gives the species such a level")
    if lowest := [f"{name}:0" for name, level in operands if level == 0]:
        notify(f"{listing(lowest, 5)}: always true, as it means at least 0; for level 0 write !")


def _network(lines: Sequence[_MnetLine]) -> Network:
    """Encode the lines of each species."""
    highest = _highest_levels(lines)
    _note_idle_levels(lines, highest)
    encoder = LevelEncoder(highest)
    by_species: dict[str, list[_MnetLine]] = {}
    for line in lines:
        by_species.setdefault(line.target.species, []).append(line)
    for species, own_lines in by_species.items():
        circuit = Circuit()
        cases = []
        for line in reversed(own_lines):  # The encoder follows the first case that holds.
            operands = [encoder.at_least(circuit, *operand) for operand in line.operands]
            cases.append((line.target.level, line.condition.build(circuit, operands)))
        encoder.define(species, circuit, cases)
    return encoder.network({}, {})
