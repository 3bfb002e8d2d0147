"""The lines of a text file, and the rows that they hold: each a name and the text of its rule.

In every text format a ``#`` starts a comment. Quotes, and the commas or semicolons of empty cells
at the end of a line, are what a spreadsheet adds, and count for nothing.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.rule import Rule

from ..limits import check_node_count
from .parser import RuleParser

# Quotes and invisible signs become spaces, so that columns stay as they are in the file.
_BLANKED = re.compile('["“”„\u200b\u2060]')
_SAMPLED_LINES = 20


class RuleRow(NamedTuple):
    """A name and the text of its rule, which starts at this line and column, or at 0 if unknown."""

    name: str
    text: str
    line: int
    column: int

    @classmethod
    def after(cls, start: re.Match[str], number: int) -> RuleRow:
        """The row in a line, from a match that has the group "name" and ends before the rule."""
        return cls(start["name"], start.string[start.end() :], number, start.end() + 1)


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold something, without comments, quotes and empty cells."""
    for number, found in enumerate(re.finditer("(?m)^.*", text), 1):
        line = _BLANKED.sub(" ", found[0].partition("#")[0])
        # A pattern for this would take quadratic time on a long run of spaces.
        end = len(line)
        while end and (line[end - 1].isspace() or line[end - 1] in ",;"):
            end -= 1
        if end:
            yield number, line[:end]


def top_lines(text: str) -> list[str]:
    """Enough lines to tell a format by."""
    return [line for _, line in islice(content_lines(text), _SAMPLED_LINES)]


def unexpected_line(number: int, line: str, expected: str) -> InputError:
    """The error for a line that has none of a format's forms. It quotes the line."""
    column = len(line) - len(line.lstrip()) + 1
    return InputError(f"expected {expected}, but found {line.strip()[:40]!r}", None, number, column)


def parse_rows(
    rows: Iterable[RuleRow], parser_for: Callable[[Collection[str]], RuleParser] = RuleParser
) -> dict[str, Rule]:
    """The rule of each name.

    The parser is made once all names are known, since those decide how some words are read.
    """
    by_name = rows_by_name(rows)
    parser = parser_for(by_name)
    return {name: parser.parse(row.text, row.line, row.column) for name, row in by_name.items()}


def rows_by_name(rows: Iterable[RuleRow]) -> dict[str, RuleRow]:
    """Raises InputError if a name has two rows, or is a constant."""
    by_name: dict[str, RuleRow] = {}
    for row in rows:
        if row.name.lower() in ("0", "1", "true", "false"):
            raise InputError(f"{row.name} is a constant, and cannot have a rule", None, row.line, 1)
        first = by_name.setdefault(row.name, row)
        if first is not row:
            cause = (
                f"{row.name} has two rules, on line {first.line} and line {row.line}. If they are "
                "alternatives, as BoolNet reads them, this is a probabilistic network, which is "
                f"not supported; if one of them is an initial value, give that with "
                f"{option('initial')}"
            )
            raise InputError(cause, None, row.line, 1)
        check_node_count(len(by_name))
    return by_name
