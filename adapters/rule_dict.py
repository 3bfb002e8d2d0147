"""A plain dict from names to rules."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import constant
from bnctrl_plugin.model.rules.rule import Rule

from .text.parser import RuleParser


class RuleDict:
    """``{name: rule}``, where a rule is text, 0, 1 or a Rule."""

    priority = 80

    def accepts(self, source: object) -> bool:
        return isinstance(source, Mapping)

    def from_object(self, source: Mapping[str, Any]) -> Network:
        parser, rules = RuleParser(source), dict[str, Rule]()
        for name, rule in source.items():
            if isinstance(rule, str):
                try:
                    rule = parser.parse(rule)
                except InputError as error:
                    error.source = f"the rule of {name}"
                    raise
            elif isinstance(rule, int) and rule in (0, 1):
                rule = constant(rule)
            elif not isinstance(rule, Rule):
                found = type(rule).__name__
                raise InputError(f"the rule of {name} must be text, 0, 1 or a Rule, not {found}")
            rules[name] = rule
        return Network(rules)
