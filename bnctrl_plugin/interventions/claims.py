"""What the test of an update mode is asked to decide, and the budgets that the tests share."""

from __future__ import annotations

from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..long_run.subspaces import Space
from ..model.networks.states import Pattern
from .problem import Case

# What effort 1 allows a test: BDD nodes, SAT conflicts, and synchronous steps back from one state.
# More decides more candidates at the first try, and wastes more on the rest. A budget that runs out
# raises TooHard, so the truth of no answer depends on these.
BDD_NODES = 3_000_000
CONFLICTS = 20_000
STEPS = 200


class Goal(NamedTuple):
    """A value that one node is to keep in the long run.

    It is usually the value 1 of the case's target node, whose rule is the target. Only the test of
    temporary holds asks about other nodes.
    """

    node: int
    value: int

    @property
    def pattern(self) -> Space:
        return {self.node: self.value}

    @property
    def opposite(self) -> Space:
        return {self.node: 1 - self.value}

    def is_fixed_in(self, space: Pattern) -> bool:
        return space.get(self.node) == self.value

    def is_opposed_in(self, space: Pattern) -> bool:
        return space.get(self.node) == 1 - self.value


class GoalClaim(NamedTuple):
    """That under `holds`, every state of every attractor has the value `goal`.

    If the case has a start, the claim is about the attractors that the start reaches.

    Attributes
    ----------
    percolated
        The values that the holds percolate to. They are a trap space of the held network that
        contains all those attractors, so a test need not look outside it.
    effort
        The factor on the test's budgets.
    """

    case: Case
    holds: Pattern
    percolated: Space
    goal: Goal
    effort: int

    @property
    def compiled(self) -> CompiledNetwork:
        return self.case.compiled
