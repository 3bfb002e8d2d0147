"""BooleanNet, which pystablemotifs also uses: ``1: A* = B and not C``."""

from __future__ import annotations

import re

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import keep

from .limits import check_node_count
from .names import name_comments, names_in_comments, plain_names, restored
from .starts import with_initial_state
from .text.parser import NAME
from .text.rows import Row, content_lines, parse_rows
from .text.writer import Dialect

_RULE = re.compile(rf"\s*(?:(\d{{1,9}})\s*:\s*)?({NAME})\s*\*\s*=")
_INITIAL_VALUES = {"true": 1, "1": 1, "false": 0, "0": 0, "random": None}
_WORDS = {"not": "not ", "and": " and ", "or": " or ", "true": "True", "false": "False"}


class BooleanNet:
    """Lines such as ``A* = B and not C``, with ranks and initial values."""

    priority = 60
    suffixes = (".booleannet", ".booleannet.txt")

    def sniff(self, text: str) -> bool:
        return "*" in text and any(_RULE.match(line) for _, line in content_lines(text))

    def read(self, text: str) -> Network:
        rows, ranks = [], set()
        initial: dict[str, int | None] = {}
        for number, line in content_lines(text):
            if rule := _RULE.match(line):
                ranks.add(int(rule[1] or 1))
                rows.append(Row(rule[2], line[rule.end() :], number, rule.end() + 1))
            else:
                initial |= _initial_values(number, line)
        rules = parse_rows(rows)
        for row in rows:
            if "Random" in rules[row.name].inputs and "Random" not in rules:
                column = row.column + row.text.index("Random")
                raise InputError("rules that use Random are not supported", None, row.line, column)
        if len(ranks) > 1:
            notify("the rules have different ranks, which are ignored: all nodes update together")
        inputs = [name for name in initial if name not in rules]
        network = Network(rules | {name: keep(name) for name in inputs})
        stated = {x: value for x in network.inputs if (value := initial.get(x)) is not None}
        start = {name: value for name, value in initial.items() if value is not None}
        network = with_initial_state(Network(network.rules, input_values=stated), start)
        check_node_count(len(network))
        return restored(network, names_in_comments(text))

    def write(self, network: Network) -> str:
        names = plain_names(network)
        rules = (f"{name}* = {x}" for name, x in Dialect(_WORDS).rules(network, names).items())
        return "\n".join([*name_comments(names), *rules, ""])


def _initial_values(number: int, line: str) -> dict[str, int | None]:
    *names, value = map(str.strip, line.split("="))
    if names and value.lower() in _INITIAL_VALUES and all(re.fullmatch(NAME, x) for x in names):
        return dict.fromkeys(names, _INITIAL_VALUES[value.lower()])
    cause = "expected a rule such as A* = B and not C, or initial values such as A = B = True"
    raise InputError(cause, None, number, len(line) - len(line.lstrip()) + 1)
