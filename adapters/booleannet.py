"""BooleanNet's text, which pystablemotifs also uses.

A line gives either initial values or a rule, which may have a rank::

    A = B = True
    C = Random
    1: A* = B and not C
    2: B *= A or C

A name without a rule is an input, and its initial value is its stated value. The initial values
together are the saved state "initial", which leaves the Random ones open. Ranks order the updates
in BooleanNet, and are not kept.
"""

from __future__ import annotations

import re

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import keep
from bnctrl_plugin.model.rules.rule import Rule

from .limits import check_node_count
from .names import name_comments, names_in_comments, plain_names, restored
from .starts import with_initial_state
from .text.implied_inputs import check_rules
from .text.parser import NAME
from .text.rows import RuleRow, content_lines, parse_rows, unexpected_line
from .text.writer import RuleDialect

_RULE_START = re.compile(rf"\s*(?:(?P<rank>\d{{1,9}})\s*:\s*)?(?P<name>{NAME})\s*\*\s*=")
_INITIAL_VALUES = {"true": 1, "1": 1, "false": 0, "0": 0, "random": None}
_WORDS = {"not": "not ", "and": " and ", "or": " or ", "true": "True", "false": "False"}


class BooleanNet:
    """Lines such as ``A* = B and not C``, with ranks and initial values."""

    priority = 60
    suffixes = (".booleannet", ".booleannet.txt")

    def sniff(self, text: str) -> bool:
        """Whether any line is a rule. Hundreds of initial values may come before the first."""
        return "*" in text and any(_RULE_START.match(line) for _, line in content_lines(text))

    def read(self, text: str) -> Network:
        """The network, with the file's initial values."""
        rows = []
        ranks = set()
        initial: dict[str, int | None] = {}
        for number, line in content_lines(text):
            if start := _RULE_START.match(line):
                ranks.add(int(start["rank"] or 1))
                rows.append(RuleRow.after(start, number))
            else:
                values = _initial_values(number, line)
                _note_replaced(number, initial, values)
                initial |= values
        rules = parse_rows(rows)
        _refuse_random(rows, rules)
        check_rules(rows, rules, declared=initial)
        if len(ranks) > 1:
            notify("the rules have different ranks, which are ignored: all nodes update together")
        network = _network(rules, initial)
        check_node_count(len(network))
        return restored(network, names_in_comments(text))

    def write(self, network: Network) -> str:
        """The rules, without ranks or initial values."""
        names = plain_names(network)
        texts = RuleDialect(_WORDS).rules(network, names)
        rules = (f"{name}* = {text}" for name, text in texts.items())
        return "\n".join([*name_comments(names), *rules, ""])


def _initial_values(number: int, line: str) -> dict[str, int | None]:
    """The values in a line such as ``A = B = True``. None stands for Random."""
    *names, value = map(str.strip, line.split("="))
    are_names = bool(names) and all(re.fullmatch(NAME, name) for name in names)
    if are_names and value.lower() in _INITIAL_VALUES:
        return dict.fromkeys(names, _INITIAL_VALUES[value.lower()])
    expected = "a rule such as A* = B and not C, or initial values such as A = B = True"
    raise unexpected_line(number, line, expected)


def _note_replaced(
    number: int, earlier: dict[str, int | None], values: dict[str, int | None]
) -> None:
    """Name the initial values that a line changes. To set one that was Random loses nothing."""
    replaced = [name for name, value in values.items() if earlier.get(name) not in (None, value)]
    if replaced:
        notify(f"line {number} replaces the initial value of {listing(replaced, 5)}")


def _refuse_random(rows: list[RuleRow], rules: dict[str, Rule]) -> None:
    """In a rule, BooleanNet draws Random anew at each step, which no input does."""
    if "Random" in rules:
        return
    for row in rows:
        if "Random" in rules[row.name].inputs:
            column = row.column + row.text.index("Random")
            raise InputError("rules that use Random are not supported", None, row.line, column)


def _network(rules: dict[str, Rule], initial: dict[str, int | None]) -> Network:
    """The network in which each name that has only an initial value is an input."""
    network = Network(rules | {name: keep(name) for name in initial if name not in rules})
    start = {name: value for name, value in initial.items() if value is not None}
    stated = {name: start[name] for name in network.inputs if name in start}
    return with_initial_state(Network(network.rules, input_values=stated), start)
