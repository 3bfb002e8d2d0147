"""From the rates of one MaBoSS node to its rule, and to the sizes of those rates.

A node that is off switches on at its ``rate_up``, and one that is on switches off at its
``rate_down``. A rate that is not given is 1 where the node differs from its ``logic``, and 0
elsewhere or if there is no logic. So the rule "switch where the rate is positive" has exactly
MaBoSS's transitions as its asynchronous ones.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fractions import Fraction

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.kinetics import Rate
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit
from bnctrl_plugin.model.rules.rule import Rule

from ..arithmetic import Arithmetic, Number, indicator
from .nodes import Attributes
from .syntax import Evaluation, Token


class Switching:
    """Where and how fast one node switches, in a model with these nodes and parameters."""

    def __init__(
        self,
        name: str,
        attributes: Attributes,
        nodes: Collection[str],
        parameters: Mapping[str, Number],
    ) -> None:
        self._name = name
        self._attributes = attributes
        self._nodes = nodes
        self._parameters = parameters
        self._circuit = Circuit()
        self._arithmetic = Arithmetic(self._circuit)
        self._values: dict[str, Number] = {}

    def rule(self) -> Rule:
        """The node's next value, if it is updated."""
        circuit = self._circuit
        rises = self._can_switch("rate_up", to_on=True)
        falls = self._can_switch("rate_down", to_on=False)
        if rises == -falls:  # Then the rule need not read the node itself.
            return circuit.finish(rises)
        return circuit.finish(circuit.choose(circuit.variable(self._name), -falls, rises))

    def rates(self) -> tuple[Rate, ...]:
        """Each size of its two rates, with the states in which that applies."""
        rates = []
        for key, is_on in (("rate_up", False), ("rate_down", True)):
            sizes = self._sizes(key)
            for size, where in sizes.items():
                circuit = Circuit()
                # With one size, the rule alone says where the node can switch.
                has_size = circuit.include(self._circuit.finish(where)) if len(sizes) > 1 else TRUE
                node = circuit.variable(self._name)
                applies = circuit.all_of([node if is_on else -node, has_size])
                rates.append(Rate(size, circuit.finish(applies)))
        return tuple(rates)

    def _can_switch(self, key: str, to_on: bool) -> int:
        """The literal of the states in which a rate is positive."""
        if key in self._attributes:
            return self._arithmetic.compare("gt", self._value(key), {})
        if "logic" not in self._attributes:
            return FALSE
        logic = self._arithmetic.truth(self._value("logic"))
        return logic if to_on else -logic

    def _sizes(self, key: str) -> dict[Fraction, int]:
        """Each positive value of a rate, with a literal that tells it from the others."""
        if key not in self._attributes:
            return {Fraction(1): TRUE}
        rate = self._value(key)
        weights = list(rate.values())
        if len(weights) == 1 and weights[0] > 0:
            return {weights[0]: TRUE}
        try:
            cases = self._arithmetic.cases(rate)
        except InputError as error:
            notify(
                f"a rate of {self._name} is taken as 1 wherever it is positive, as {error.cause}"
            )
            return {Fraction(1): TRUE}
        return {size: where for size, where in cases.items() if size > 0}

    def _value(self, key: str) -> Number:
        """The value of one of the node's attributes."""
        if key not in self._values:
            evaluation = Evaluation(self._arithmetic, self._lookup)
            self._values[key] = evaluation.of(self._attributes[key])
        return self._values[key]

    def _lookup(self, token: Token) -> Number:
        """The value of a $parameter, a node or an @attribute."""
        if token.text in self._parameters:
            return self._parameters[token.text]
        if token.text in self._nodes:
            return indicator(self._circuit.variable(token.text))
        if token.text.startswith("@") and token.text[1:] in self._attributes:
            return self._value(token.text[1:])
        raise token.error(f"{token.text[:40]} is not defined, but {self._name} uses it")
