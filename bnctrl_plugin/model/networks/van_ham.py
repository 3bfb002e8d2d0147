"""The rules of graded species, in Van Ham's encoding: node k of a species means "at least k".

Only a run of ones followed by zeros stands for a level. We read any other pattern as the level of
its leading ones. Rules that do so are called *normalised* here.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from ..rules.circuit import FALSE, TRUE, Circuit, Expression
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from .levels import Range, range_of


class VanHam:
    """Reads and rewrites rules, given the nodes of each graded species."""

    def __init__(self, levels: Mapping[str, Sequence[str]]) -> None:
        self._below = {node: nodes[:k] for nodes in levels.values() for k, node in enumerate(nodes)}

    def normalised(self, rule: Rule) -> Rule:
        if not any(self._below.get(name) for name in rule.inputs):
            return rule
        circuit = Circuit()
        return circuit.finish(self.include(circuit, rule))

    def include(self, circuit: Circuit, rule: Rule, own: Mapping[str, int] | None = None) -> int:
        """The literal of the normalised rule. `own` gives the literals of one species' nodes."""
        operands = []
        for name in rule.inputs:
            if own and name in own:
                operands.append(own[name])
            else:
                chain = (*self._below.get(name, ()), name)
                operands.append(circuit.all_of([circuit.variable(node) for node in chain]))
        return rule.build(circuit, operands)

    def moves_stepwise(
        self, nodes: Sequence[str], rules: Mapping[str, Rule], mutations: Mapping[str, int]
    ) -> bool:
        """Whether no state is found from which the species goes to anything but a next level."""
        for level in _each(range_of(nodes, mutations)):
            circuit, own = Circuit(), at_level(nodes, level)
            # after[k] says that the next level is at least k.
            after = [TRUE, *(self.include(circuit, rules[x], own) for x in nodes), FALSE]
            faults = [-x for x in after[:level]] + after[level + 2 :]
            faults.append(circuit.all_of([-after[level], after[level + 1]]))
            if can_be_true(circuit.finish(circuit.any_of(faults))):
                return False
        return True

    def keeps_level(
        self, nodes: Sequence[str], rules: Mapping[str, Rule], mutations: Mapping[str, int]
    ) -> bool:
        """Whether the species is an input. It may be although none of its nodes keeps its value."""
        allowed = range_of(nodes, mutations)
        for level in _each(allowed):
            circuit, own = Circuit(), at_level(nodes, level)
            changes = [self.include(circuit, rules[x], own) * -own[x] for x in nodes]
            if can_be_true(circuit.finish(circuit.any_of(changes))) is not False:
                return False
        return not allowed.is_single

    def targets(self, nodes: Sequence[str], rules: Mapping[str, Rule]) -> list[Expression]:
        """For each level k from 1, the condition under which the species heads for k or more.

        The rule of node k decides a move between k - 1 and k. Asked at whichever of the two is
        nearer to the present level, it gives back the target that the modeller wrote. If that
        depends on the species' own level so that the conditions are not nested, the next level is
        taken for the target. Either way the species moves as before.
        """
        circuit, reaches = Circuit(), []
        for level, node in enumerate(nodes, 1):
            stays, rises = (
                self.include(circuit, rules[node], at_level(nodes, x)) for x in (level, level - 1)
            )
            is_there = circuit.all_of([circuit.variable(x) for x in nodes[:level]])
            reaches.append(rises if stays == rises else circuit.choose(is_there, stays, rises))
        gaps = [circuit.all_of([-lower, higher]) for lower, higher in pairwise(reaches)]
        if can_be_true(circuit.finish(circuit.any_of(gaps))) is not False:
            reaches = [self.include(circuit, rules[node]) for node in nodes]
        return [circuit.finish(literal) for literal in reaches]


def stepwise(circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
    """Whether a species' next level is at least `level`, given whether its target is.

    `own[k]` is its node k, with true before the first and false after the last.
    """
    is_above = circuit.all_of(own[level : level + 2])
    return circuit.all_of([circuit.any_of([heads_there, is_above]), *own[1:level]])


def _each(levels: Range) -> range:
    return range(levels.low, levels.high + 1)


def at_level(nodes: Sequence[str], level: int) -> dict[str, int]:
    return {node: TRUE if k < level else FALSE for k, node in enumerate(nodes)}
