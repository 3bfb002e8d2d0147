"""AEON's unknown functions, as in ``a & f(b | c, g(d))``."""

from __future__ import annotations

import re
from collections.abc import Collection

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.circuit import Expression
from bnctrl_plugin.model.rules.unknown import Call

from .parser import RuleParser
from .rows import RuleRow

_OPENING = re.compile(r"(\w+)\s*\(")


class CallReader:
    """Takes the calls out of the formulas of one model, whose variables are `known`."""

    def __init__(self, parser: RuleParser, known: Collection[str]) -> None:
        self._parser, self._known = parser, known
        self._arities: dict[str, int] = {}

    def occur_in(self, row: RuleRow) -> bool:
        return _OPENING.search(row.text) is not None

    def read(self, row: RuleRow) -> tuple[Expression, tuple[Call, ...]]:
        """The formula on variables and placeholders, and the calls that those stand for."""
        text, calls = row.text, dict[str, Call]()
        if not self.occur_in(row):  # Then an error has its column.
            self._parser.parse(text, row.line, row.column)
        try:
            # The call that opens last has none inside it.
            while openings := list(_OPENING.finditer(text)):
                arguments, end = _arguments(text, openings[-1].end())
                parsed = tuple(self._parse(x, calls) for x in arguments)
                placeholder = self._add(openings[-1][1], parsed, calls)
                text = f"{text[: openings[-1].start()]} {placeholder} {text[end:]}"
            return self._parse(text, calls), tuple(calls.values())
        except InputError as error:
            raise InputError(
                f"in the function of {row.name}: {error.cause}", line=row.line
            ) from None

    def _parse(self, text: str, calls: dict[str, Call]) -> Expression:
        """A name that is no variable is a function without arguments."""
        rule = self._parser.parse(text)
        names = (
            x if x in self._known or x in calls else self._add(x, (), calls) for x in rule.inputs
        )
        return Expression(tuple(names), rule.gates, rule.output)

    def _add(self, function: str, arguments: tuple[Expression, ...], calls: dict[str, Call]) -> str:
        if function in self._known:
            raise InputError(f"{function} is a variable, and cannot be called")
        if self._arities.setdefault(function, len(arguments)) != len(arguments):
            raise InputError(f"{function} is called with different numbers of arguments")
        placeholder = f"call.{len(calls)}"  # No variable has a point in its name.
        calls[placeholder] = Call(placeholder, function, arguments)
        return placeholder


def _arguments(text: str, start: int) -> tuple[list[str], int]:
    """The texts between the commas of a bracket that opens before `start`, and where it ends."""
    arguments, depth = [], 0
    for position in range(start, len(text)):
        if depth == 0 and text[position] in ",)":
            arguments.append(text[start:position])
            start = position + 1
            if text[position] == ")":
                return (arguments if "".join(arguments).strip() else []), start
        depth += (text[position] == "(") - (text[position] == ")")
    raise InputError("a bracket is never closed: expected )")
