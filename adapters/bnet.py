"""BNET, as PyBoolNet and most tools write it, and BoolNet's richer form of it.

A file has an optional title and header, and then a line for each node::

    targets, factors
    grow, food & !toxin   # A comment.
    rest, maj(rest, !grow, toxin)

A name without a line is an input. `text.bnet_header` finds the header, `text.bnet_lines` has the
forms of a line, and `text.parser` those of a rule. BoolODE's files, and equations such as
``a' = b and not c``, are variants that the same reader takes. So is a table with further columns,
which `text.rule_table` splits.
"""

from __future__ import annotations

import re
from functools import partial

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES

from .limits import check_node_count
from .names import name_comments, names_in_comments, plain_names, restored
from .text.bnet_header import below_header, is_usual_header
from .text.bnet_lines import (
    has_times,
    is_equation,
    is_like_a_rule,
    is_rule,
    split_line,
    without_times,
)
from .text.implied_inputs import check_rules
from .text.next_values import by_node
from .text.parser import EQUATION_NAME, NAME, RuleParser
from .text.rows import RuleRow, content_lines, parse_rows, top_lines
from .text.rule_table import is_rule_table, table_rows
from .text.writer import SYMBOLS, RuleDialect

_LINE_WITH_A_NAME = re.compile(r'\n[ \t"]*\w')
_EMPTY_RULE = re.compile(rf"\s*{NAME} *, *(?:\n|$)")
_TWO_NAMES = re.compile(rf"\s*{NAME}\s*[,;\t]\s*(?![01]$){NAME}")


class Bnet:
    """Lines such as ``a, b & !c``. Writes only & | !, unless a rule is too long for that."""

    priority = 90
    suffixes: tuple[str, ...] = (".bnet",)
    dialect = RuleDialect(SYMBOLS, if_long=("xor", "at_least", "weighted"))

    def sniff(self, text: str) -> bool:
        """Whether half of the first lines are at least attempts at rules."""
        if self.is_certain(text):
            return True
        lines = top_lines(text)
        attempts = sum(is_like_a_rule(without_times(line)) for line in lines)
        if _EMPTY_RULE.match(text):
            attempts += 1
        return bool(lines) and 2 * attempts >= len(lines)

    def is_certain(self, text: str) -> bool:
        """Whether the text has the header of a table of rules, or starts with nothing but rules."""
        lines = top_lines(text)
        if any(map(is_usual_header, lines[: MOST_TITLE_LINES + 1])):
            return True
        return bool(lines) and (all(map(is_rule, lines)) or is_rule_table(text))

    def doubt(self, text: str) -> str | None:
        """A notice if the lines could as well be edges."""
        if len(top_lines(text)) < 2:
            return None
        for _, line in content_lines(text):
            if is_usual_header(line) or not _TWO_NAMES.fullmatch(line):
                return None
        return (
            "every line holds just two names, so this could also be a list of edges. It was read "
            "as rules, each name copying the one after it; "
            f"{option('format', 'bnet')} says that this is meant, and {option('family')} that "
            "they are edges"
        )

    def read(self, text: str) -> Network:
        """The network, under the real names if bnctrl had to replace some when it wrote them."""
        # A rough count refuses a huge file before its lines fill the memory.
        check_node_count(len(_LINE_WITH_A_NAME.findall(text)) - 2 * MOST_TITLE_LINES)
        rows, are_equations = rule_rows(text)
        if not rows:
            raise InputError("there are no rules; expected lines such as: a, b & !c", None, 1, 1)
        parser_for = partial(RuleParser, name=EQUATION_NAME if are_equations else NAME)
        rules = parse_rows(rows, parser_for)
        named_rules = by_node(rules) if are_equations else rules
        network = Network(named_rules)
        check_node_count(len(network))
        # The network has found the names without a rule, so only their readers need a look.
        if inputs := set(network.nodes[len(named_rules) :]):
            readers = [row for row in rows if not inputs.isdisjoint(rules[row.name].inputs)]
            check_rules(readers, rules, declared=named_rules)
        return restored(network, names_in_comments(text))

    def write(self, network: Network) -> str:
        """The header, a comment for each name that is replaced, and the rules."""
        names = plain_names(network)
        rules = (f"{name}, {text}" for name, text in self.dialect.rules(network, names).items())
        return "\n".join(["targets, factors", *name_comments(names), *rules, ""])


class BoolNet(Bnet):
    """BNET with BoolNet's operators. Writes thresholds as sumgt."""

    priority = 91
    suffixes = (".bn", ".boolnet")
    dialect = RuleDialect(SYMBOLS, usual=("at_least",), if_long=("weighted",), compact_is_read=True)


def rule_rows(text: str) -> tuple[list[RuleRow], bool]:
    """The rows under any header, and whether they are all equations."""
    if is_rule_table(text):
        return table_rows(text), False
    # Excel may declare its delimiter in a line such as "sep=;".
    lines = [
        (number, line) for number, line in content_lines(text) if line.strip().lower() != "sep="
    ]
    if has_times(text):
        lines = [(number, without_times(line)) for number, line in lines]
    lines = below_header(lines)
    are_equations = all(is_equation(line) for _, line in lines)
    return [split_line(number, line, are_equations) for number, line in lines], are_equations
