"""One line of BNET: a name, a separator, a rule, and perhaps BoolNet's probability.

Separator
    A comma, a semicolon, a tab, ``=``, ``:=``, ``<-``, or a colon before a space.
Equations
    If every line has ``=`` or ``:=``, a semicolon may be part of a name, as in ``CYC3;1 = a``.
Time
    ``a(t+1) = b(t)`` is ``a = b``.
Probability
    A number after a further separator, as in ``a, b & c, 1``. Only 1 is accepted.
"""

from __future__ import annotations

import re
import warnings

from bnctrl_plugin.errors import InputError, Notice
from bnctrl_plugin.model.reading.numbers import exact

from .parser import EQUATION_NAME, NAME, RuleParser
from .rows import RuleRow

# What stands before a rule. A name may hold a colon, but one at its end is the separator.
_START = re.compile(rf"\s*(?P<name>{NAME})(?<!:)(?:\s*(?:[,;]|<-|:?=(?!>)|:(?=\s))|[^\S\t]*\t|$)")
_EQUATION_START = re.compile(rf"\s*(?P<name>{EQUATION_NAME})(?<!:)\s*:?=(?!>)")

_NEXT_TIME = re.compile(r"[(\[]t ?\+ ?1[)\]]")
_THIS_TIME = re.compile(r"(?<=\w)[(\[]t[)\]]")
_PROBABILITY = re.compile(
    r"[\w)]\s*[,;\t][^\S\t]*(\d{0,3}[.,]?\d{1,20}(?:e-\d{1,3})?|\d{1,9}/[1-9]\d{0,8})$"
)

_OPERATOR_WORD = re.compile(r"\b(?:and|or|not|xor)\b", re.IGNORECASE)
_THREE_WORDS = re.compile(r"\w\s+\w+\s+\w")
# An operator or a delay anywhere; or all that there is: a + b, a b, or a name and a probability.
_SIGN_OF_A_RULE = re.compile(
    r"[&|!(]|\[-\d|\b(?:and|or|not)\b|^[^\W\d]\w*(?:\s*[-+*\s]\s*\w+|, ?0?\.\d+)$", re.IGNORECASE
)
# A longer line is not parsed merely to tell the format, but left for the one real reading.
_LONGEST_TRIED_LINE = 2000


def is_equation(line: str) -> bool:
    """Whether ``=`` or ``:=`` follows the name."""
    return _EQUATION_START.match(line) is not None


def has_times(text: str) -> bool:
    """Whether ``(t+1)`` occurs."""
    return _NEXT_TIME.search(text) is not None


def without_times(line: str) -> str:
    """a(t+1) = b(t) as a = b, with every column where it was."""
    if not has_times(line):
        return line

    def blanks(found: re.Match[str]) -> str:
        return " " * len(found[0])

    return _THIS_TIME.sub(blanks, _NEXT_TIME.sub(blanks, line, count=1))


def split_line(number: int, line: str, as_equation: bool) -> RuleRow:
    """The name and the rule in a line. Raises InputError if either is missing."""
    start = (_EQUATION_START if as_equation else _START).match(line)
    if not start:
        raise _missing_start(number, line)
    row = RuleRow.after(start, number)
    if not row.text:
        cause = f"expected a comma and then the rule of {row.name[:40]}, but the rule is empty"
        raise InputError(cause, None, number, len(line) + 1)
    # Many rules end in a digit, but few have a separator, and the search is slow.
    if row.text[-1].isdigit() and ("," in row.text or ";" in row.text or "\t" in row.text):
        return _without_probability(row)
    return row


def _missing_start(number: int, line: str) -> InputError:
    """The error for a line that does not start with a name and a separator."""
    start = re.match(rf"\s*({NAME})?\s*", line)
    assert start is not None  # The pattern matches even nothing.
    expected = f"a comma and then the rule of {start[1][:40]}" if start[1] else "a node's name"
    cause = f"expected {expected}, but found {line[start.end() :][:20]!r}"
    return InputError(cause, None, number, start.end() + 1)


def _without_probability(row: RuleRow) -> RuleRow:
    """The row without a last cell that gives its rule the probability 1."""
    cell = _PROBABILITY.search(row.text, max(0, len(row.text) - 80))
    if not cell:
        return row
    if exact(cell[1].replace(",", ".")) != 1:
        raise probabilistic_error(cell[1], row.line, row.column + cell.start(1))
    return row._replace(text=row.text[: cell.start() + 1])


def probabilistic_error(probability: str, line: int, column: int | None = None) -> InputError:
    """The refusal of a rule that is only one of several for its node."""
    cause = f"probabilistic networks are not supported: the probability is {probability}, not 1"
    return InputError(cause, None, line, column)


def is_rule(line: str) -> bool:
    """Whether a line can be read as it is."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            row = split_line(0, line, is_equation(line))
            if len(line) <= _LONGEST_TRIED_LINE:
                RuleParser((), EQUATION_NAME).parse(row.text)
    except InputError:
        return False
    return True


def is_like_a_rule(line: str) -> bool:
    """Whether a line is a rule, or an attempt at one that deserves a rule's error message."""
    start = _EQUATION_START.match(line) or _START.match(line)
    if not start:
        return False
    if is_rule(line):
        return True
    rule = line[start.end() :].strip()
    is_prose = _THREE_WORDS.search(_OPERATOR_WORD.sub("&", rule[:300]))
    return not is_prose and _SIGN_OF_A_RULE.search(rule) is not None
