"""Multi-valued models, in the Van Ham encoding as bioLQM makes it.

The node X_bk means X >= k, and a species moves one level at a time towards its target.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.completions import checked_unknown_rules
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.networks.van_ham import stepwise
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit, constant, keep
from bnctrl_plugin.model.rules.covers import shortened
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.satisfy import can_be_true
from bnctrl_plugin.model.rules.unknown import Outline, Regulation

from .limits import MAX_LEVEL, check_node_count

# The conditions under which a species heads for each level. The first that holds decides.
Cases = Sequence[tuple[int, int]]


class LevelEncoder:
    """Builds the network of species that have these highest levels. Each starts as an input."""

    def __init__(self, highest: Mapping[str, int]) -> None:
        self.nodes: dict[str, list[str]] = {}
        self._highest, count = highest, 0
        for name, top in highest.items():
            if top > MAX_LEVEL:
                raise InputError(f"{name} has {top} levels, but the limit is {MAX_LEVEL}")
            nodes = self.nodes[name] = (
                [f"{name}_b{k}" for k in range(1, top + 1)] if top > 1 else [name]
            )
            if top > 1 and (clash := highest.keys() & nodes):
                raise InputError(f"the encoding of {name} needs {min(clash)}, which is a species")
            check_node_count(count := count + len(nodes))
        self._rules: dict[str, Rule] = {
            x: keep(x) if highest[name] else constant(0)
            for name in highest
            for x in self.nodes[name]
        }

    def steps(self, circuit: Circuit, species: str) -> list[int]:
        """The literals of level >= 1, >= 2, ..."""
        nodes = map(circuit.variable, self.nodes[species])
        return list(accumulate(nodes, lambda lower, node: circuit.all_of([lower, node])))

    def at_least(self, circuit: Circuit, species: str, level: int) -> int:
        steps = [TRUE, *self.steps(circuit, species), FALSE]
        return steps[min(level, len(steps) - 1)]

    def define(self, species: str, circuit: Circuit, cases: Cases, default: int = 0) -> None:
        """Give a species its rules. Each case is a target level and a literal of `circuit`."""
        nodes = self.nodes[species]
        for level, node in enumerate(nodes[: self._highest[species]], 1):
            rises = TRUE if default >= level else FALSE
            for target, holds in reversed(cases):
                rises = (
                    circuit.any_of([holds, rises])
                    if target >= level
                    else circuit.all_of([-holds, rises])
                )
            if len(nodes) > 1:
                own = [TRUE, *map(circuit.variable, nodes), FALSE]
                rises = self._stepwise(circuit, own, level, rises)
            self._rules[node] = circuit.finish(rises)

    def leave_unknown(self, species: str, regulations: tuple[Regulation, ...]) -> None:
        outline = Outline(tuple(self.nodes[species]), regulations)
        self._rules.update(checked_unknown_rules([outline]))

    def _stepwise(self, circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
        return stepwise(circuit, own, level, heads_there)

    def network(self, labels: Mapping[str, str], stated: Mapping[str, int]) -> Network:
        """The labels and the inputs' stated levels are by species."""
        levels = {name: nodes for name, nodes in self.nodes.items() if len(nodes) > 1}
        return Network(
            self._rules,
            {
                x: label + x.removeprefix(name)
                for name, label in labels.items()
                if label
                for x in self.nodes[name]
            },
            {
                x: int(level > k)
                for name, level in stated.items()
                if self._highest[name]
                for k, x in enumerate(self.nodes[name])
            },
            levels=levels,
            encoding=False,
        )


class AeonEncoder(LevelEncoder):
    """AEON's variant, which reads a pattern that stands for no level by its highest 1.

    The species move alike. Saved answers about the encoding of a BMA model rest on these rules.
    """

    def define(self, species: str, circuit: Circuit, cases: Cases, default: int = 0) -> None:
        super().define(species, circuit, cases, default)
        self._rules.update({node: shortened(self._rules[node]) for node in self.nodes[species]})

    def steps(self, circuit: Circuit, species: str) -> list[int]:
        nodes = [circuit.variable(node) for node in self.nodes[species]]
        return [circuit.any_of(nodes[k:]) for k in range(len(nodes))]

    def _stepwise(self, circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
        return circuit.any_of([circuit.all_of([heads_there, own[level - 1]]), own[level + 1]])


def cases_conflict(circuit: Circuit, cases: Cases) -> bool:
    """Whether a state is found in which cases with different levels hold."""
    levels = {level for level, _ in cases}
    if len(levels) < 2:
        return False
    by_level = [circuit.any_of([x for target, x in cases if target == level]) for level in levels]
    return bool(can_be_true(circuit.finish(circuit.at_least(by_level, [1] * len(levels), 2))))
