"""The header of a BNET file, and the title above it.

BoolNet's header is ``targets, factors``, which other tools spell ``targets, functions`` or leave
out. A first row such as ``Gene, Rule`` has the form of a rule. It is taken for a header, with a
notice, only if its second word is a known heading and neither word occurs again.
"""

from __future__ import annotations

import re

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES

from ..accounting.free_names import skip_title
from .bnet_lines import is_like_a_rule, is_rule
from .next_values import FUNCTION_NAME
from .parser import NAME

_USUAL_HEADER = re.compile(
    r"\s*targets?[\s,;]+(?:factor|function|rule)s?(?:[\s,;]+probabilit(?:y|ies))?", re.IGNORECASE
)
_RULE_HEADING = re.compile(
    r"(?:\w+[ _]){0,2}(?:factor|function|rule|logic|regulation|regulator|expression|formula|"
    r"equation|update|condition)s?",
    re.IGNORECASE,
)
_NAME_HEADING = re.compile("(?:target|gene|node|name)s*", re.IGNORECASE)
_TWO_CELLS = re.compile(r"\s*(\w[\w .+/:-]*?)\s*[,;\t=]\s*(\w[\w .+/:-]*)")

NumberedLines = list[tuple[int, str]]


def is_usual_header(line: str) -> bool:
    """Whether the line is BoolNet's header, in any of its spellings."""
    return _USUAL_HEADER.fullmatch(line) is not None


def below_header(lines: NumberedLines) -> NumberedLines:
    """The lines that hold rules. Files that were joined may repeat the usual header."""
    header = _header_position(lines)
    if header is not None:
        for number, line in lines[:header]:
            _skip_title(number, line)
        lines = lines[header + 1 :]
    return [(number, line) for number, line in lines if not is_usual_header(line)]


def _header_position(lines: NumberedLines) -> int | None:
    """The place of the header among the lines, if there is one."""
    top = lines[: MOST_TITLE_LINES + 1]
    for position, (_, line) in enumerate(top):
        if is_usual_header(line):
            return position
    # The last line is no header, as no rule would be left.
    for position, (number, line) in enumerate(top[: len(lines) - 1]):
        cells = _TWO_CELLS.fullmatch(line[:200])
        if cells:
            is_function = FUNCTION_NAME.fullmatch(cells[1])  # As in f1 = x2.
            if is_function or _is_used_again(cells[1], cells[2], lines[position + 1 :]):
                return None
            if _are_headings(number, cells[1], cells[2]):
                return position
        if is_rule(line):
            break
    return None


def _is_used_again(first: str, second: str, below: NumberedLines) -> bool:
    """Whether one of two cells occurs again, which shows that it is a node."""
    rest = "\n".join(line for _, line in below)
    patterns = (rf"(?<!\w){re.escape(cell)}(?!\w)" for cell in (first, second))
    return first == second or any(re.search(pattern, rest) for pattern in patterns)


def _are_headings(number: int, first: str, second: str) -> bool:
    """Whether two cells that occur nowhere else are a header. A notice tells of the guess."""
    if _RULE_HEADING.fullmatch(second):
        notify(f"line {number} ({first}, {second}) was read as a header")
        return True
    if _RULE_HEADING.fullmatch(first) and _NAME_HEADING.fullmatch(second):
        raise InputError("the column of names must come before that of the rules", None, number, 1)
    if re.fullmatch(NAME, second) and second.lower() not in ("0", "1", "true", "false"):
        notify(
            f"{first} and {second}, on line {number}, occur nowhere else. They were read as "
            "nodes; if they are a header, start the line with #"
        )
    return False


def _skip_title(number: int, line: str) -> None:
    """Pass over a line above the header, unless it could as well be a rule."""
    if is_rule(line):
        cause = (
            "this line is above the header but reads as a rule; move it down, or start it with #"
        )
        raise InputError(cause, None, number, 1)
    skip_title(number, line, is_suspect=is_like_a_rule(line))
