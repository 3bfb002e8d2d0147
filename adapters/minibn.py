"""CoLoMoTo's objects: minibn networks, and plans as algorecell_types strategies."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.formats import import_extra
from bnctrl_plugin.model.networks.levels import levels_of
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.nodes import graded, species_in
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.rule import Rule

from .mnet import Mnet
from .names import names_in_tags, plain_names, restored
from .terms import Term, term_of

if TYPE_CHECKING:  # Every load imports this module, and needs no plan.
    from bnctrl_plugin.model.answers.plan import Plan

Value = TypeVar("Value")


class Minibn:
    """The Boolean and multi-valued networks of ``colomoto.minibn``."""

    priority = 40
    has_levels = True

    def accepts(self, source: object) -> bool:
        kinds = [(kind.__module__, kind.__name__) for kind in type(source).__mro__]
        return ("colomoto.minibn", "BaseNetwork") in kinds

    def from_object(self, source: Any) -> Network:
        if getattr(source, "biolqm_format", "") == "mnet":
            return Mnet().read(source.source())
        network = Network({str(name): _rule(str(name), source[name]) for name in source})
        return restored(network, names_in_tags(network.nodes))

    def to_object(self, network: Network) -> Any:
        minibn = import_extra("colomoto.minibn", "colomoto")
        if graded(network):
            return minibn.MultiValuedNetwork(Mnet().write(network))
        model = minibn.BooleanNetwork()
        algebra, names = model.ba, plain_names(network, tagged=True)

        def expression(term: Term, parts: list[Any]) -> Any:
            if term.kind == "name":
                return algebra.Symbol(names[term.name])
            operator = getattr(algebra, term.kind.upper())
            return operator(*parts) if parts else operator

        for name, rule in network.rules.items():
            model[names[name]] = _fold(term_of(name, rule)[0], lambda term: term.parts, expression)
        return model

    def strategies(self, plans: Sequence[Plan]) -> Any:
        """Each plan as a chain: on reaching this state, give these species these levels."""
        types = import_extra("algorecell_types", "colomoto")
        found = types.ReprogrammingStrategies()
        for number, plan in enumerate(plans):
            chain: list[Any] = []
            moments = [(t, flipped) for t, flipped in enumerate(plan.flips, 1) if flipped]
            for time, flipped in reversed(moments or [(0, ())]):
                state, network = plan.states[time], plan.network
                before = levels_of(network, state | {node: 1 - state[node] for node in flipped})
                after = levels_of(network, state)
                values = {name: after[name] for name in species_in(network, flipped)}
                alias = f"plan{number}_t{time}"
                found.register_alias(alias, before)
                chain = [types.FromState(alias, types.InstantaneousPerturbation(values), *chain)]
            found.add(chain[0])
        return found

    def perturbations(self, interventions: Sequence[Mapping[str, int]], temporary: bool) -> Any:
        types = import_extra("algorecell_types", "colomoto")
        kind = types.TemporaryPerturbation if temporary else types.PermanentPerturbation
        found = types.ReprogrammingStrategies()
        for holds in interventions:
            found.add(types.FromAny(kind(dict(holds))))
        return found


def _rule(name: str, expression: Any) -> Rule:
    circuit = Circuit()

    def literal(part: Any, operands: list[int]) -> int:
        kinds = {kind.__name__ for kind in type(part).__mro__}
        if "Symbol" in kinds:
            return circuit.variable(str(part.obj))
        if "NOT" in kinds:
            return -operands[0]
        if kinds & {"AND", "_TRUE"}:
            return circuit.all_of(operands)
        if kinds & {"OR", "_FALSE"}:
            return circuit.any_of(operands)
        raise InputError(f"the rule of {name} holds a {type(part).__name__}, which is not Boolean")

    return circuit.finish(_fold(expression, lambda part: getattr(part, "args", ()), literal))


def _fold(
    root: Any,
    parts_of: Callable[[Any], Sequence[Any]],
    combine: Callable[[Any, list[Value]], Value],
) -> Value:
    """Evaluate a tree from its leaves, without recursion."""
    values: dict[int, Value] = {}
    pending = [root]
    while pending:
        parts = parts_of(item := pending[-1])
        if waiting := [part for part in parts if id(part) not in values]:
            pending += reversed(waiting)
        else:
            values[id(pending.pop())] = combine(item, [values[id(part)] for part in parts])
    return values[id(root)]
