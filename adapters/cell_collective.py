"""Cell Collective's logical expressions, whose names may have spaces in them.

Each line is an equation. Its operators are the words AND, OR and NOT, and its brackets have a
space on the inside::

    Bcl 2 = ( stress signal ) AND NOT ( p53 )

All words between two operators or brackets are one name. A name without a line is an input.
"""

from __future__ import annotations

import re
from functools import partial

from bnctrl_plugin.errors import listing, notify
from bnctrl_plugin.model.networks.network import Network

from .limits import check_node_count
from .text.implied_inputs import check_rules
from .text.parser import EQUATION_NAME, RuleParser
from .text.rows import RuleRow, content_lines, parse_rows, top_lines, unexpected_line

_WORD = rf"(?!(?:AND|OR|NOT)(?![^\s()])){EQUATION_NAME}"
_SPACED_NAME = rf"{_WORD}(?: {_WORD})*"
_LINE_START = re.compile(rf"\s*(?P<name>{_SPACED_NAME})\s*=")
# As Cell Collective writes it, a rule opens with a bracket and a space, and has no & | or !.
_TYPICAL_LINE = re.compile(rf"{_LINE_START.pattern}\s*(?:NOT\s+)?\( [^&|!]*$")


class CellCollective:
    """Lines such as ``Bcl 2 = ( stress signal ) AND NOT ( p53 )``."""

    priority = 84

    def sniff(self, text: str) -> bool:
        """Without a name that has a space, BNET's reader makes the same of it."""
        text = _with_plain_spaces(text)
        lines = top_lines(text)
        if not lines or not all(map(_TYPICAL_LINE.match, lines)):
            return False
        return any(" " in name for name in re.findall(_SPACED_NAME, text))

    def read(self, text: str) -> Network:
        """The network. A notice lists the inputs with spaces, which could lack an operator."""
        rows = []
        for number, line in content_lines(_with_plain_spaces(text)):
            start = _LINE_START.match(line)
            if not start:
                raise unexpected_line(number, line, "a line such as Bcl 2 = ( p53 )")
            rows.append(RuleRow.after(start, number))
        rules = parse_rows(rows, partial(RuleParser, name=f"{_SPACED_NAME}|AND|OR|NOT"))
        check_rules(rows, rules)
        network = Network(rules)
        check_node_count(len(network))
        if spaced := [name for name in network.nodes if " " in name and name not in rules]:
            notify(f"{listing(spaced, 5)}: read as one name, of an input")
        return network


def _with_plain_spaces(text: str) -> str:
    """Text that is copied from a web page has no-break spaces."""
    return text.replace("\xa0", " ")
