"""bioLQM's multi-valued text, which minibn also writes."""

from __future__ import annotations

import re
from collections.abc import Sequence

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.formulas import target_conditions, threshold_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.rule import Rule

from .levels import LevelEncoder
from .names import names_in_tags, plain_names, restored
from .terms import term_of
from .text.parser import NAME, RuleParser
from .text.rows import Row, content_lines, top_lines
from .text.writer import SYMBOLS, Dialect

_LINE = re.compile(rf"\s*({NAME})\s*<-")
_LEVEL = re.compile(r"(.+):(\d{1,3})")


class Mnet:
    """Lines such as ``a:2 <- b:1 & !c``, where b:1 means b >= 1. A later line overrules."""

    priority = 58
    suffixes = (".mnet",)
    has_levels = True

    def sniff(self, text: str) -> bool:
        return self.fits(text) and bool(re.search(r"(?m)^[^#\n]*\w:\d{1,3}(?![\w:.+/-])", text))

    def fits(self, text: str) -> bool:
        return any(_LINE.match(line) for line in top_lines(text)[:1])

    def read(self, text: str) -> Network:
        rows = []
        for number, line in content_lines(text):
            if not (start := _LINE.match(line)):
                raise InputError("expected a line such as a:2 <- b:1 & !c", None, number, 1)
            rows.append(Row(start[1], line[start.end() :], number, start.end() + 1))
        parser = RuleParser({_species(x.name)[0] for x in rows}, hidden_operators=False)
        network = _network([(x.name, parser.parse(x.text, x.line, x.column)) for x in rows])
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
                lines.append(f"{plain[species]}:{level} <- {Dialect(SYMBOLS).text(term, names)}\n")
        return "".join(lines)


def _network(assignments: Sequence[tuple[str, Rule]]) -> Network:
    """Each assignment is a target such as a:2, and a condition on names such as b:1."""
    cases: dict[str, list[tuple[int, Rule]]] = {}
    for target, condition in assignments:
        name, level = _species(target)
        cases.setdefault(name, []).insert(0, (level, condition))
    highest = {name: max(1, *(level for level, _ in found)) for name, found in cases.items()}
    for name, level in (_species(x) for _, condition in assignments for x in condition.inputs):
        if name not in cases:
            highest[name] = max(highest.get(name, 1), level)
    encoder = LevelEncoder(highest)
    for name, found in cases.items():
        circuit, built = Circuit(), []
        for level, rule in found:
            operands = [encoder.at_least(circuit, *_species(x)) for x in rule.inputs]
            built.append((level, rule.build(circuit, operands)))
        encoder.define(name, circuit, built)
    return encoder.network({}, {})


def _species(text: str) -> tuple[str, int]:
    found = _LEVEL.fullmatch(text)
    return (found[1], int(found[2])) if found else (text, 1)
