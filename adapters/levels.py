"""From species with levels to Boolean nodes, for the readers of multi-valued formats.

The encoding is Van Ham's, as bioLQM makes it: the node X_bk means X >= k. A format gives each
species a *target* level in each state, and the species moves one level at a time towards it. So a
reader supplies the conditions for the targets, and `LevelEncoder` derives the rule of each node.

A pattern with a node on above one that is off stands for no level. No update leads to one, so how
it is read does not affect the species. bioLQM counts its leading ones, and AEON its highest 1.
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
from bnctrl_plugin.model.rules.unknown import Outline

from .limits import MAX_LEVEL, check_node_count

# Target levels, each with the literal of its condition. The first that holds decides.
Cases = Sequence[tuple[int, int]]


class LevelEncoder:
    """Builds the network of species that have these highest levels. Each starts as an input.

    `nodes` has the nodes of each species, from the lowest up. A species whose highest level is 0
    still has one node, which is constantly off.
    """

    def __init__(self, highest: Mapping[str, int]) -> None:
        self.nodes: dict[str, list[str]] = {}
        self._highest = highest
        self._rules: dict[str, Rule] = {}
        for species, top in highest.items():
            self.nodes[species] = self._node_names(species, top)
            for node in self.nodes[species]:
                self._rules[node] = keep(node) if top else constant(0)
            check_node_count(len(self._rules))

    def _node_names(self, species: str, top: int) -> list[str]:
        """A Boolean species is its own node."""
        if top > MAX_LEVEL:
            raise InputError(f"{species} has {top} levels, but the limit is {MAX_LEVEL}")
        if top <= 1:
            return [species]
        nodes = [f"{species}_b{level}" for level in range(1, top + 1)]
        if taken := self._highest.keys() & nodes:
            raise InputError(f"the encoding of {species} needs {min(taken)}, which is a species")
        return nodes

    def steps(self, circuit: Circuit, species: str) -> list[int]:
        """The literals of level >= 1, level >= 2, and so on."""
        nodes = map(circuit.variable, self.nodes[species])
        return list(accumulate(nodes, lambda lower, node: circuit.all_of([lower, node])))

    def at_least(self, circuit: Circuit, species: str, level: int) -> int:
        """The literal of "the species is at this level or above", for any level from 0 up."""
        return level_reaches(self.steps(circuit, species), level)

    def define(self, species: str, circuit: Circuit, cases: Cases, default: int = 0) -> None:
        """Give a species its rules. Where no case holds, its target is `default`."""
        nodes = self.nodes[species]
        for level, node in enumerate(nodes[: self._highest[species]], 1):
            is_on_next = target_reaches(circuit, cases, default, level)
            if len(nodes) > 1:
                own = [TRUE, *map(circuit.variable, nodes), FALSE]
                is_on_next = self._stepwise(circuit, own, level, is_on_next)
            self._rules[node] = circuit.finish(is_on_next)

    def leave_unknown(self, outlines: Sequence[Outline]) -> None:
        """Give species rules that are known in outline. All at once, as they may share a part."""
        self._rules.update(checked_unknown_rules(outlines))

    def _stepwise(self, circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
        """Whether the next level is at least `level`, given whether the target is."""
        return stepwise(circuit, own, level, heads_there)

    def network(self, labels: Mapping[str, str], stated: Mapping[str, int]) -> Network:
        """The finished network. The labels and the stated levels of inputs are by species."""
        node_labels = {}
        for species, label in labels.items():
            if label:
                for node in self.nodes[species]:
                    node_labels[node] = label + node.removeprefix(species)
        input_values = {}
        for species, stated_level in stated.items():
            if self._highest[species]:  # Otherwise it is a constant, and no input.
                for level, node in enumerate(self.nodes[species], 1):
                    input_values[node] = int(stated_level >= level)
        graded = {species: nodes for species, nodes in self.nodes.items() if len(nodes) > 1}
        return Network(self._rules, node_labels, input_values, levels=graded, encoding=False)


class AeonEncoder(LevelEncoder):
    """AEON's variant, which reads a pattern that stands for no level by its highest 1.

    The species move alike. Saved answers about the encoding of a BMA model rest on these rules.
    """

    def define(self, species: str, circuit: Circuit, cases: Cases, default: int = 0) -> None:
        """The rules are shortened too, as arithmetic leaves many more gates than they need."""
        super().define(species, circuit, cases, default)
        self._rules.update({node: shortened(self._rules[node]) for node in self.nodes[species]})

    def steps(self, circuit: Circuit, species: str) -> list[int]:
        """A level is reached if its node is on, or any above it."""
        nodes = [circuit.variable(node) for node in self.nodes[species]]
        return [circuit.any_of(nodes[lowest:]) for lowest in range(len(nodes))]

    def _stepwise(self, circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
        """A node is on next if the species heads there from no more than one below, or is above."""
        return circuit.any_of([circuit.all_of([heads_there, own[level - 1]]), own[level + 1]])


def level_reaches(steps: Sequence[int], level: int) -> int:
    """The literal of "the species with these steps is at `level` or above", for any integer."""
    if level <= 0:
        return TRUE
    return steps[level - 1] if level <= len(steps) else FALSE


def target_reaches(circuit: Circuit, cases: Cases, default: int, level: int) -> int:
    """The literal of "the target is at least `level`"."""
    reaches = TRUE if default >= level else FALSE
    for target, holds in reversed(cases):  # So each case overrules those after it.
        if target >= level:
            reaches = circuit.any_of([holds, reaches])
        else:
            reaches = circuit.all_of([-holds, reaches])
    return reaches


def cases_conflict(circuit: Circuit, cases: Cases) -> bool:
    """Whether a state is found in which cases with different levels hold."""
    levels = {level for level, _ in cases}
    if len(levels) < 2:
        return False
    is_given = [
        circuit.any_of([holds for target, holds in cases if target == level]) for level in levels
    ]
    two_are_given = circuit.at_least(is_given, [1] * len(levels), 2)
    return bool(can_be_true(circuit.finish(two_are_given)))
