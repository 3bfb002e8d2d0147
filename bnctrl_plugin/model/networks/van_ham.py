"""The rules of graded species, in Van Ham's encoding: node k of a species means "at least k".

A modeller gives a species a *target* level in each state, and the species moves one level towards
it in an update. The encoding has a Boolean rule for each node in place of that, which says whether
the *next* level is at least k. As a move changes just one node, the asynchronous dynamics of the
nodes is that of the species (Didier et al. 2011). `stepwise` turns targets into such rules, and
`VanHam.targets` turns them back.

Only a run of ones followed by zeros stands for a level. We read any other pattern as the level of
its leading ones, by putting the AND of nodes 1 to k wherever a rule reads node k. Rules that do so
are called *normalised* here. A question about all states with levels can then be asked about all
patterns, since each behaves as one of those states does.

Conditions are literals of a `Circuit`: TRUE, FALSE, or a number that a minus sign negates.

References
----------
Didier, Remy and Chaouiya (2011). Mapping multivalued onto Boolean dynamics. Journal of Theoretical
Biology 270, 177-184.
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
        self._below: dict[str, Sequence[str]] = {}  # For each node, the lower ones of its species.
        for nodes in levels.values():
            for index, node in enumerate(nodes):
                self._below[node] = nodes[:index]

    def normalised(self, rule: Rule) -> Rule:
        """The rule that reads each species as the level of its leading ones."""
        if not any(self._below.get(name) for name in rule.inputs):
            return rule
        circuit = Circuit()
        return circuit.finish(self.include(circuit, rule))

    def include(self, circuit: Circuit, rule: Rule, own: Mapping[str, int] | None = None) -> int:
        """The literal of the normalised rule. `own` has literals to put for one species' nodes."""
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
        """Whether the species always goes to a level, and to one at most a step from its own.

        It is taken to do so unless a state is found in which it does not, so a rule that is too
        intricate for `can_be_true` passes. Only the levels that the mutations allow are tried.
        """
        for level in _each_level(range_of(nodes, mutations)):
            circuit = Circuit()
            own = at_level(nodes, level)
            # after[k] says that the next level is at least k, for k from 0 to one above the top.
            after = [TRUE, *(self.include(circuit, rules[node], own) for node in nodes), FALSE]
            falls_too_far = [-literal for literal in after[:level]]
            rises_too_far = after[level + 2 :]
            falls_and_rises = circuit.all_of([-after[level], after[level + 1]])
            misbehaves = circuit.any_of([*falls_too_far, *rises_too_far, falls_and_rises])
            if can_be_true(circuit.finish(misbehaves)):
                return False
        return True

    def keeps_level(
        self, nodes: Sequence[str], rules: Mapping[str, Rule], mutations: Mapping[str, int]
    ) -> bool:
        """Whether the species is proved to be an input: it has several levels, and keeps each.

        Its nodes need not each have the rule of an input, as their rules may read each other.
        """
        allowed = range_of(nodes, mutations)
        for level in _each_level(allowed):
            circuit = Circuit()
            own = at_level(nodes, level)
            changes = []
            for node in nodes:
                # A node changes if its rule XOR its value is true, and here the value is constant.
                is_on_next = self.include(circuit, rules[node], own)
                changes.append(-is_on_next if own[node] == TRUE else is_on_next)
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
        circuit = Circuit()
        heads_for = []
        for level, node in enumerate(nodes, 1):
            stays = self.include(circuit, rules[node], at_level(nodes, level))
            rises = self.include(circuit, rules[node], at_level(nodes, level - 1))
            is_there = circuit.all_of([circuit.variable(name) for name in nodes[:level]])
            if stays == rises:  # The target does not depend on the species' own level.
                heads_for.append(rises)
            else:
                heads_for.append(circuit.choose(is_there, stays, rises))

        # The conditions are nested if none can hold without the one below it.
        gaps = [circuit.all_of([-lower, higher]) for lower, higher in pairwise(heads_for)]
        are_nested = can_be_true(circuit.finish(circuit.any_of(gaps))) is False
        if not are_nested:
            heads_for = [self.include(circuit, rules[node]) for node in nodes]
        return [circuit.finish(literal) for literal in heads_for]


def stepwise(circuit: Circuit, own: Sequence[int], level: int, heads_there: int) -> int:
    """Whether a species' next level is at least `level`, given whether its target is.

    It is if the species is now at most one level lower, and either heads there or is now so high
    that one step down leaves it there. `own[k]` is the literal of its node k, with true before the
    first and false after the last.
    """
    is_above = circuit.all_of([own[level], own[level + 1]])
    lower_nodes = own[1:level]
    return circuit.all_of([circuit.any_of([heads_there, is_above]), *lower_nodes])


def _each_level(levels: Range) -> range:
    return range(levels.low, levels.high + 1)


def at_level(nodes: Sequence[str], level: int) -> dict[str, int]:
    """The constant literal of each node of a species that is at this level."""
    return {node: TRUE if index < level else FALSE for index, node in enumerate(nodes)}
