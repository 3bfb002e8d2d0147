"""A plain dict from names to rules, such as ``{"a": "b & !c", "b": 1, "c": Xor(("a", "b"))}``.

A rule is text in the syntax of `text.parser` or `text.sums`, a constant, or a Rule.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import constant
from bnctrl_plugin.model.rules.rule import Rule

from .text.implied_inputs import check_rules
from .text.parser import RuleParser
from .text.rows import RuleRow
from .text.sums import SumParser, is_sum


class RuleDict:
    """``{name: rule}``, where a rule is text, 0, 1 or a Rule."""

    priority = 80

    def accepts(self, source: object) -> bool:
        """Any mapping. Primes and minibn's networks are dicts too, and are asked for first."""
        return isinstance(source, Mapping)

    def from_object(
        self, source: Mapping[str, Any], tie: str | None = None, spins: bool | None = None
    ) -> Network:
        """The network, with its nodes in the order of the keys."""
        parser = RuleParser(source)
        sums = SumParser(source, tie, spins)
        rules = {name: _rule(name, given, parser, sums) for name, given in source.items()}
        sums.account_for_options()
        texts = {name: given for name, given in source.items() if isinstance(given, str)}
        check_rules((RuleRow(name, text, 0, 0) for name, text in texts.items()), rules)
        return Network(rules)


def _rule(name: str, given: object, parser: RuleParser, sums: SumParser) -> Rule:
    """The rule that one value of the dict stands for."""
    if isinstance(given, str):
        try:
            return sums.parse(RuleRow(name, given, 0, 0)) if is_sum(given) else parser.parse(given)
        except InputError as error:
            error.source = f"the rule of {name}"
            raise
    if isinstance(given, int) and given in (0, 1):
        return constant(given)
    if isinstance(given, Rule):
        return given
    found = type(given).__name__
    raise InputError(f"the rule of {name} must be text, 0, 1 or a Rule, not {found}")
