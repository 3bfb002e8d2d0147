"""From the rows of a text file, each a name and its rule, to a network."""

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

# Quotes become spaces, so that columns stay as they are in the file.
_BLANKED = str.maketrans(dict.fromkeys('"“”„\u200b\u2060', " "))


class Row(NamedTuple):
    name: str
    text: str
    line: int
    column: int  # Where `text` starts.


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold something, without comments, quotes and empty cells."""
    for number, found in enumerate(re.finditer("(?m)^.*", text), 1):
        line = found[0].partition("#")[0].translate(_BLANKED)
        end = len(line)
        while end and (line[end - 1].isspace() or line[end - 1] in ",;"):
            end -= 1
        if end:
            yield number, line[:end]


def top_lines(text: str) -> list[str]:
    """Enough lines to tell a format by."""
    return [line for _, line in islice(content_lines(text), 20)]


def parse_rows(
    rows: Iterable[Row], parser_for: Callable[[Collection[str]], RuleParser] = RuleParser
) -> dict[str, Rule]:
    by_name: dict[str, Row] = {}
    for row in rows:
        if row.name.lower() in ("0", "1", "true", "false"):
            raise InputError(f"{row.name} is a constant, and cannot have a rule", None, row.line, 1)
        if (first := by_name.setdefault(row.name, row)) is not row:
            raise InputError(
                f"{row.name} has two rules, on line {first.line} and line {row.line}; if one of "
                f"them is an initial value, give that with {option('initial')}",
                line=row.line,
                column=1,
            )
        check_node_count(len(by_name))
    parser = parser_for(by_name)
    return {name: parser.parse(row.text, row.line, row.column) for name, row in by_name.items()}
