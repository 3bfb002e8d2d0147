"""Rules that compare the levels of species, as TabularQual writes them.

An operand is a name, alone or compared with a number: ``dose >= 2 & !"p53 protein"``. A bare name
means "at least 1", and ``dose:2`` means "at least 2". The operators are those of `parser`, which
gets the rule with a placeholder for each operand.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.rule import Rule

from ..arithmetic import Arithmetic
from ..levels import LevelEncoder
from .parser import RuleParser

_RELATIONS = {
    "==": "eq",
    "=": "eq",
    "!=": "neq",
    "<": "lt",
    "<=": "leq",
    ">": "gt",
    ">=": "geq",
    ":": "geq",
}
# A name is quoted, or is no number and no call. It may have signs inside, as IL-2 and Nkx2.1 do.
_NAME = r"""(?:"[^"]+"|(?<![\w.])\d*[^\W\d](?:[\w.+/']|-(?!>))*)"""
_OPERAND = re.compile(rf"({_NAME})(?:\s*(==|!=|<=|>=|[<>=:])\s*(\d{{1,3}})\b|(?=(\s*\())?)")
_WORDS = ("and", "or", "not", "xor", "true", "false")


class LevelComparison(NamedTuple):
    """A species against a number, by one of the relations of `arithmetic`."""

    species: str
    relation: str
    level: int

    @property
    def is_boolean(self) -> bool:
        """Whether it only asks if the species is on, as a bare name does."""
        return (self.relation, self.level) == ("geq", 1)

    @property
    def implied_level(self) -> int:
        """The level that the species must have for the comparison to be of any use."""
        return self.level + 1 if self.relation == "gt" else self.level


class LevelRule(NamedTuple):
    """A Boolean formula whose inputs stand for `comparisons`, in that order."""

    formula: Rule
    comparisons: list[LevelComparison]

    @property
    def species(self) -> list[str]:
        """The species that the rule reads."""
        return [comparison.species for comparison in self.comparisons]

    def literal(self, circuit: Circuit, encoder: LevelEncoder) -> int:
        """The rule on the nodes that encode the levels."""
        operands = []
        for species, relation, level in self.comparisons:
            is_reached = encoder.at_least(circuit, species, level)
            is_passed = encoder.at_least(circuit, species, level + 1)
            operands.append(Arithmetic(circuit).outcome(relation, is_reached, is_passed))
        return self.formula.build(circuit, operands)


def parse_level_rule(text: str, ids: Mapping[str, str]) -> LevelRule:
    """The rule in a cell, with each name that is in `ids` replaced by its ID.

    An error has no place, as the placeholders shift the columns.
    """
    comparisons: dict[str, LevelComparison] = {}

    def placeholder(operand: re.Match[str]) -> str:
        name, relation, number, opening_bracket = operand.groups()
        if opening_bracket or (name.lower() in _WORDS and name not in ids):
            return operand[0]
        key = f"_{len(comparisons)}"
        species = name.strip('"')
        if species == name and name not in ids and re.search(r"\w\+\w|'", name):
            raise InputError(
                f"{name[:40]!r} is ambiguous: write operators as & | !, or put a name in quotes"
            )
        species = ids.get(species, species)
        comparisons[key] = LevelComparison(species, _RELATIONS[relation or ":"], int(number or 1))
        return f" {key} "

    def species_for(key: re.Match[str]) -> str:
        return comparisons[key[0]].species if key[0] in comparisons else key[0]

    formula_text = _OPERAND.sub(placeholder, text)
    try:
        formula = RuleParser(comparisons).parse(formula_text)
    except InputError as error:
        raise InputError(re.sub(r"_\d+", species_for, error.cause)) from None
    if stray := [name for name in formula.inputs if name not in comparisons]:
        raise InputError(f"{stray[0][:40]!r} is no name; put it in double quotes")
    return LevelRule(formula, [comparisons[key] for key in formula.inputs])
