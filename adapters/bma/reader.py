"""A BMA model, with the meaning that BMA's own analyser gives it.

A formula sees each variable stretched to the range of the variable that it belongs to. Its value is
rounded, with halves upwards, and kept within that range. Without a formula, it is the average of
the activators less that of the inhibitors.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from bnctrl_plugin.errors import InputError, listing, notify, suggestion
from bnctrl_plugin.model.networks.levels import spelled
from bnctrl_plugin.model.networks.network import Network, with_mutations
from bnctrl_plugin.model.rules.circuit import Circuit

from ..arithmetic import Arithmetic, Number, indicator, number, total
from ..levels import AeonEncoder
from .document import Variable, read_variables
from .formula import TargetFunction

_DEFAULT_FORMULA = "avg(pos) - avg(neg)"


def read_model(text: str) -> Network:
    """The network of a BMA document."""
    variables = read_variables(text)
    encoder = AeonEncoder({variable.name: variable.levels.high for variable in variables.values()})
    undrawn: list[str] = []
    for variable in variables.values():
        target = _BmaTarget(variable, variables, encoder)
        try:
            target.define()
        except InputError as error:
            raise InputError(f"in the formula of {variable.name}: {error.cause}") from None
        undrawn += [f"{source.name} to {variable.name}" for source in target.undrawn]
    if undrawn:
        notify(f"formulas are followed, though no relationship leads from {listing(undrawn, 5)}")

    # Our levels start at 0, so the nodes below a range are held on. A range of one level is a
    # constant rule instead, which can still be knocked out.
    floors: dict[str, int] = {}
    for variable in variables.values():
        if not variable.levels.is_single:
            floors |= dict.fromkeys(encoder.nodes[variable.name][: variable.levels.low], 1)
    network = encoder.network({}, {})
    if floors:
        held = listing(spelled(network, floors), 5)
        notify(f"some ranges start above 0, so the model is read as the mutant {held}")
    return with_mutations(network, floors)


class _BmaTarget:
    """The level that one variable heads for.

    `undrawn` gathers the variables that its formula reads without a relationship.
    """

    def __init__(
        self, variable: Variable, by_id: Mapping[str, Variable], encoder: AeonEncoder
    ) -> None:
        self._variable = variable
        self._by_id = by_id
        self._encoder = encoder
        self._circuit = Circuit()
        self._arithmetic = Arithmetic(self._circuit)
        self.undrawn: dict[Variable, None] = {}

    def define(self) -> None:
        """Give the variable its rules: it heads for the highest level that its value rounds to."""
        low, high = self._variable.levels
        value = self._value() if low < high else {}
        cases = [
            (level, self._arithmetic.compare("geq", value, number(level - Fraction(1, 2))))
            for level in range(high, low, -1)
        ]
        self._encoder.define(self._variable.name, self._circuit, cases, default=low)

    def _value(self) -> Number:
        """The value of the variable's formula, or of the default one."""
        function = TargetFunction(self._arithmetic, self._lookup, self._regulators)
        return function.value_of(self._variable.formula or _DEFAULT_FORMULA)

    def _regulators(self, group: str) -> list[Number]:
        """The values of the activators, which a formula calls "pos", or else of the inhibitors."""
        sources = self._variable.activators if group == "pos" else self._variable.inhibitors
        return [self._stretched(source) for source in sources]

    def _stretched(self, source: Variable) -> Number:
        """The source's level on this variable's scale. That of a constant is taken as it is."""
        steps = self._encoder.steps(self._circuit, source.name)
        if source.levels.is_single:
            return total(map(indicator, steps))
        own = self._variable.levels
        scale = number(Fraction(own.high - own.low, source.levels.high - source.levels.low))
        above_low = total(map(indicator, steps[source.levels.low :]))
        return total([number(own.low), self._arithmetic.times(scale, above_low)])

    def _lookup(self, text: str) -> Number:
        """The value of the variable with this id, or else with this name."""
        found = self._by_id.get(text) or self._named(text)
        if found not in self._variable.regulators:
            self.undrawn[found] = None
        return self._stretched(found)

    def _named(self, name: str) -> Variable:
        """Of several variables with one name, a regulator is meant."""
        variables = self._by_id.values()
        named = [variable for variable in variables if variable.written_name == name]
        if not named:
            hint = suggestion(name, [variable.written_name for variable in variables])
            raise InputError(f"no variable has the id or the name {name!r}{hint}")
        meant = [variable for variable in named if variable in self._variable.regulators] or named
        if len(meant) > 1:
            raise InputError(f"several variables are named {name!r}; give the id of one")
        return meant[0]
