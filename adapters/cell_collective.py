"""Cell Collective's logical expressions, whose names may have spaces in them."""

from __future__ import annotations

import re

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network

from .limits import check_node_count
from .text.parser import EQUATION_NAME, RuleParser
from .text.rows import Row, content_lines, parse_rows, top_lines

_WORD = rf"(?!(?:AND|OR|NOT)(?![^\s()])){EQUATION_NAME}"
_SPACED_NAME = rf"{_WORD}(?: {_WORD})*"
# Each rule opens with a bracket and a space, and its operators are words.
_LINE = re.compile(rf"\s*({_SPACED_NAME})\s*=(?=\s*(?:NOT\s+)?\( [^&|!]*$)")


class CellCollective:
    """Lines such as ``Bcl 2 = ( stress signal ) AND NOT ( p53 )``."""

    priority = 84

    def sniff(self, text: str) -> bool:
        """Without a name that has a space, BNET's reader makes the same of it."""
        lines = top_lines(text := text.replace("\xa0", " "))
        if not lines or not all(map(_LINE.match, lines)):
            return False
        return any(" " in name for name in re.findall(_SPACED_NAME, text))

    def read(self, text: str) -> Network:
        rows = []
        for number, line in content_lines(text.replace("\xa0", " ")):
            if not (start := re.match(rf"\s*({_SPACED_NAME})\s*=", line)):
                raise InputError("expected a line such as: Bcl 2 = ( p53 )", None, number, 1)
            rows.append(Row(start[1], line[start.end() :], number, start.end() + 1))
        token = rf"{_SPACED_NAME}|AND|OR|NOT"
        rules = parse_rows(rows, lambda declared: RuleParser(declared, token))
        network = Network(rules)
        check_node_count(len(network))
        if spaced := [name for name in network.nodes if " " in name and name not in rules]:
            notify(f"{listing(spaced, 5)}: read as one name, of an input")
        return network
