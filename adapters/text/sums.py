"""A rule that is the sign of a weighted sum, or an inequality::

    sign(food - 2*toxin - 1)
    0.5 a + b - c >= 1

``sign``, which may be spelled ``sgn``, ``heaviside`` or ``step``, turns a node on if the sum is
positive and off if it is negative. If the sum can be 0, a tie rule must say what happens then. An
inequality says that itself. In the sum a node is 0 or 1, or with spins -1 or +1.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction
from functools import cached_property

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.rules.rule import Rule

from ..weighted_sums import SumRules
from .rows import RuleRow

_SIGN = re.compile(r"\s*(?:sign|sgn|heaviside|step)\s*[(\[]", re.IGNORECASE)
# Without arithmetic, as in a >= 2, it is more likely about a level.
_INEQUALITY = re.compile(r"(?=.*[-−+*·])[^&|!<>=≤≥()]+(?P<relation>[<>]=?|[≤≥])[^&|!<>=≤≥()]+")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+|/\d+)?"
_PLAIN_NAME = r"[^\W\d]\w*"


def is_sum(text: str) -> bool:
    """Whether the text of a rule is meant as one of these two forms."""
    return bool(_SIGN.match(text) or ("->" not in text and _INEQUALITY.fullmatch(text)))


class SumParser:
    """Parses the sums of one model, whose known nodes are `declared`."""

    def __init__(self, declared: Collection[str], tie: str | None, spins: bool | None) -> None:
        self._tie = tie
        self._spins = spins
        self._signs = SumRules(tie, bool(spins))
        self._inequalities = {own: SumRules(own, bool(spins)) for own in ("on", "off")}
        self._has_sign = False
        self._has_inequality = False
        self._declared = declared

    @cached_property
    def _term(self) -> re.Pattern[str]:
        """The pattern of one term. It is made only for a model that has a sum."""
        # A declared name may have a minus, as IL-2 has. The longest is tried first.
        odd_names = [
            name for name in map(str, self._declared) if not re.fullmatch(_PLAIN_NAME, name)
        ]
        odd_names.sort(key=len, reverse=True)
        if numbered := [name for name in odd_names if re.fullmatch(_NUMBER, name)]:
            raise InputError(f"the node {numbered[-1]} could not be told from a number in a sum")
        names = "".join(rf"{re.escape(name)}(?!\w)|" for name in odd_names) + _PLAIN_NAME
        return re.compile(
            rf"\s*(?P<signs>(?:[-−+]\s*)*)(?:"
            rf"(?P<name>{names})(?:\s*[*·]\s*(?P<after>{_NUMBER}))?|"
            rf"(?P<before>{_NUMBER})(?:\s*(?:[*·]\s*)?(?P<weighted>{names}))?)\s*"
        )

    def parse(self, row: RuleRow) -> Rule:
        """The rule of a row for which `is_sum` holds. Raises InputError."""
        text = row.text.rstrip()
        if opening := _SIGN.match(text):
            if not text.endswith((")", "]")):
                raise _error(row, len(text), "expected the rule to end with its bracket")
            self._has_sign = True
            terms = self._terms(row, opening.end(), len(text) - 1)
            rules = self._signs
        else:
            found = _INEQUALITY.fullmatch(row.text)
            assert found is not None
            self._has_inequality = True
            greater = self._terms(row, 0, found.start("relation"))
            lesser = self._terms(row, found.end("relation"), len(text))
            if found["relation"][0] in "<≤":
                greater, lesser = lesser, greater
            terms = greater + [(name, -weight) for name, weight in lesser]
            rules = self._inequalities["off" if found["relation"] in ("<", ">") else "on"]

        weights: dict[str, Fraction] = {}
        for name, weight in terms:
            weights[name] = weights.get(name, Fraction()) + weight
        threshold = -weights.pop("", Fraction())
        try:
            return rules.rule(
                row.name, {name: weight for name, weight in weights.items() if weight}, threshold
            )
        except InputError as error:
            cause = error.cause
            if self._spins is None:
                cause += f". If the states are -1 and +1, give {option('spins')}"
            raise InputError(cause, line=row.line or None) from None

    def _terms(self, row: RuleRow, start: int, end: int) -> list[tuple[str, Fraction]]:
        """Each name with its weight, where a constant has the empty name."""
        terms: list[tuple[str, Fraction]] = []
        while start < end or not terms:
            found = self._term.match(row.text, start, end)
            if not found or (terms and not found["signs"]):
                shown = row.text[start:end].strip()[:20]
                raise _error(row, start, f"expected a term such as + 2*a, but found {shown!r}")
            self._check_term(row, found)
            minuses = len(re.findall("[-−]", found["signs"]))
            weight = exact(found["before"] or found["after"] or 1) * (-1) ** minuses
            terms.append((found["name"] or found["weighted"] or "", weight))
            start = found.end()
        return terms

    def _check_term(self, row: RuleRow, term: re.Match[str]) -> None:
        """Speak up where a name and a number could be split in another way."""
        exponent = re.search(r"[eE]\d*", term["before"] or term["after"] or "")
        if exponent and exponent[0] in self._declared:
            cause = f"{exponent[0]} could be a node or an exponent; write the product with *"
            raise _error(row, term.start(), cause)
        name = term["name"] or term["weighted"]
        number = re.match(r"-\d+(?![\w.*/])", row.text[term.end() : term.end() + 20])
        if name and number and name not in self._declared and term[0].endswith(name):
            notify(
                f"{name}{number[0]} is read as a difference; if it is the name of an input, give "
                "it a rule that repeats the name"
            )

    def account_for_options(self) -> None:
        """Once all rules are read, refuse an option that none used, and say what was assumed."""
        unused = []
        if self._tie is not None and not self._has_sign:
            unused.append(option("tie"))
        if self._spins and not (self._has_sign or self._has_inequality):
            unused.append(option("spins"))
        if unused:
            raise InputError(f"{listing(unused)} would not be used, as no rule is sign(...)")
        if self._has_sign and self._spins is None:
            notify(f"in sign(...) a node counts 0 or 1; with {option('spins')} it counts -1 or +1")


def _error(row: RuleRow, offset: int, cause: str) -> InputError:
    return InputError(cause, None, row.line or None, (row.column or 1) + offset)
