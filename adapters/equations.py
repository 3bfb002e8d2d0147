"""Rules that compute: polynomials over GF(2), and the signs of weighted sums.

Their lines have the forms of BNET's, so each may also be ``x1(t+1) = ...`` or ``f1 = ...``.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.rule import Rule

from .bnet import rule_rows
from .text.bnet_lines import is_equation, split_line, without_times
from .text.implied_inputs import check_rules
from .text.next_values import FUNCTION_NAME, by_node, nodes_meant
from .text.parser import RuleParser
from .text.rows import RuleRow, content_lines, parse_rows, rows_by_name, top_lines
from .text.sums import SumParser, is_sum

_MODULO_TWO = re.compile(r"(?:\(\s*mod\s*2\s*\)|\bmod\s*2|%\s*2)\s*$", re.IGNORECASE)
_POWER = re.compile(r"(?:\^|\*\*)\s*[1-9]\d*\b")
_NOT_OF_A_POLYNOMIAL = re.compile(r"[^\w\s()+*·⊕−-]|\b(?:and|or|not|xor)\b", re.IGNORECASE)
# Over GF(2), to subtract is to add.
_AS_BOOLEAN = str.maketrans("+-−*·", "^^^&&")
_POLYNOMIAL_PARSER = partial(RuleParser, name=r"\w+", notes_mixing=False)
# A plus belongs to a name, as in Na+, if no term follows it.
_NAME_READ = re.compile(r"[^\W\d]\w*(?:['’′]|\+(?!\s*[\w.(]))?")
# Looking for this first spares a long BNET file the splitting of its lines.
_HINT_OF_A_SUM = re.compile(r"[<>≤≥]|(?i:sign|sgn|heaviside|step)\s*[(\[]")


class Polynomials:
    """Polynomials over GF(2), as in ``f1 = x1*x2 + x3 + 1``, where + is XOR and * is AND."""

    priority = 65

    def sniff(self, text: str) -> bool:
        """Boolean algebra writes OR as +. So it takes names such as f1, or "mod 2", to tell."""
        lines = [without_times(line) for line in top_lines(text)]
        if not lines or not all(map(is_equation, lines)):
            return False
        sides = [line.split("=", 1) for line in lines]
        says_modulo = any(_MODULO_TWO.search(right) for _, right in sides)
        if not says_modulo and not all(FUNCTION_NAME.fullmatch(left.strip()) for left, _ in sides):
            return False
        rules = [
            _without_notes(without_times(line).partition("=")[2]) for _, line in content_lines(text)
        ]
        has_arithmetic = says_modulo or any("+" in rule or "*" in rule for rule in rules)
        is_other = any(_NOT_OF_A_POLYNOMIAL.search(rule) or is_sum(rule) for rule in rules)
        return has_arithmetic and not is_other

    def doubt(self, text: str) -> str | None:
        if any(_MODULO_TWO.search(line) for line in top_lines(text)):
            return None
        return "the rules were read as polynomials over GF(2), in which + is XOR and * is AND"

    def read(self, text: str) -> Network:
        rows, are_equations = rule_rows(text)
        rules = parse_rows(map(_as_boolean, rows), _POLYNOMIAL_PARSER)
        return Network(by_node(rules) if are_equations else rules)

    def from_object(self, source: Any) -> Network:
        """A dict from each name to its polynomial."""
        if not isinstance(source, Mapping):
            raise InputError("the format polynomial reads text or a dict")
        return self.read("".join(f"{name} = {rule}\n" for name, rule in source.items()))


def _without_notes(polynomial: str) -> str:
    """With blanks for "mod 2" and for powers, which change neither 0 nor 1."""
    for pattern in (_MODULO_TWO, _POWER):
        polynomial = pattern.sub(lambda found: " " * len(found[0]), polynomial)
    return polynomial


def _as_boolean(row: RuleRow) -> RuleRow:
    """The same rule in ^ and &, with every column where it was."""
    text = _without_notes(row.text)
    faults = (
        (_NOT_OF_A_POLYNOMIAL, "a polynomial has only +, * and powers, and NOT a is a + 1"),
        (r"\b(?![01]\b)\d\w*", "over GF(2) the only numbers are 0 and 1; no other field is read"),
        (r"\b(?:x_?\d+){2,}\b", "write a product with *"),
    )
    for pattern, cause in faults:
        if found := re.search(pattern, text):
            raise InputError(
                f"{found[0][:40]!r}: {cause}", None, row.line, row.column + found.start()
            )
    return row._replace(text=text.translate(_AS_BOOLEAN))


class SignRules:
    """Threshold rules, as in ``a = sign(b - 2*c + 1)`` or ``a = b + c >= 2``, among any others."""

    priority = 66

    def sniff(self, text: str) -> bool:
        if not _HINT_OF_A_SUM.search(text):
            return False
        for number, line in content_lines(text):
            try:
                plain = without_times(line)
                if is_sum(split_line(number, plain, is_equation(plain)).text):
                    return True
            except InputError:
                continue
        return False

    def read(self, text: str, tie: str | None = None, spins: bool | None = None) -> Network:
        all_rows, are_equations = rule_rows(text)
        rows = rows_by_name(all_rows)
        if are_equations:  # To keep its value on a tie, a rule must know its node beforehand.
            read = (name for row in all_rows for name in _NAME_READ.findall(row.text))
            nodes = nodes_meant(rows, dict.fromkeys(read))
            rows = rows_by_name(
                row._replace(name=nodes.get(row.name, row.name)) for row in all_rows
            )

        sums = SumParser(rows, tie, spins)
        parser = RuleParser(rows)
        rules: dict[str, Rule] = {}
        for name, row in rows.items():
            if is_sum(row.text):
                rules[name] = sums.parse(row)
            else:
                rules[name] = parser.parse(row.text, row.line, row.column)
        sums.account_for_options()
        check_rules(rows.values(), rules)
        return Network(rules)
