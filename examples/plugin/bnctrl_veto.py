"""An example plugin for bnctrl. After ``pip install examples/plugin``, try:

bnctrl plugins
bnctrl select examples/budding_yeast.bnet --method greedy
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import bnctrl_plugin as bnctrl
from bnctrl_plugin.protocols import Meaning, SelectionProblem

T = TypeVar("T")


@dataclass(frozen=True)
class Veto(bnctrl.Rule):
    """The first `activators` inputs can each turn the node on, unless any other input is on."""

    family: ClassVar[str] = "veto"
    activators: int

    def build(self, logic: bnctrl.Logic[T], operands: Sequence[T]) -> T:
        wanted = logic.any_of(operands[: self.activators])
        vetoed = logic.any_of(operands[self.activators :])
        return logic.all_of([wanted, logic.negate(vetoed)])


class VetoFamily:
    """Any activator, and no inhibitor."""

    create = Veto

    def recognise(self, meaning: Meaning) -> Veto | None:
        activators = [x for x, sign in zip(meaning.inputs, meaning.signs) if sign > 0]
        others = [x for x in meaning.inputs if x not in activators]
        rule = Veto((*activators, *others), len(activators))
        return rule if meaning.equals(rule) else None


class Greedy:
    """Starts from all nodes, and drops each one that can be spared, dearest first."""

    def select(self, problem: SelectionProblem) -> set[str]:
        chosen, costs = set(problem.network.nodes) - set(problem.exclude), problem.costs
        for name in sorted(chosen - set(problem.require), key=lambda x: (-costs[x], x)):
            if bnctrl.check(problem.network, chosen - {name}):
                chosen.remove(name)
        return chosen
