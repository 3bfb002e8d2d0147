"""What a search may choose, by node position: costs, required nodes and excluded nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..reading.numbers import plain_number


@dataclass(frozen=True)
class Constraints:
    """The conditions on a choice of nodes.

    Attributes
    ----------
    costs
        The cost of each node, in units of 1 / `scale`. They are whole numbers, so that sums and
        bounds are exact.
    scale
        How many of those units make one of the user's.
    required, excluded
        The nodes that every choice must have, and those that none may have.
    groups
        For each node that is only chosen together with others, all nodes of its group. The first of
        a group is its *leader*, and bears its whole cost. Any other node is its own leader.
    """

    costs: tuple[int, ...]
    scale: int = 1
    required: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    groups: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def leaders(self, nodes: frozenset[int]) -> frozenset[int]:
        """The leader of each of these nodes."""
        if not self.groups:
            return nodes
        return frozenset(self.groups[node][0] if node in self.groups else node for node in nodes)

    def whole(self, nodes: frozenset[int]) -> frozenset[int]:
        """These nodes with the rest of their groups."""
        if not self.groups:
            return nodes
        return nodes.union(*(self.groups[node] for node in nodes if node in self.groups))

    def cost(self, nodes: Iterable[int]) -> int:
        return sum(self.costs[node] for node in nodes)

    def least_cost(self) -> int:
        """What the cheapest choice costs that has any node at all, or 0 if there is none."""
        allowed = frozenset(range(len(self.costs))) - self.excluded
        return min((self.costs[node] for node in self.leaders(allowed)), default=0)

    def rank(self, nodes: frozenset[int]) -> tuple[int, int]:
        """A key that sorts the better set first: the cheaper, and at equal cost the smaller."""
        return self.cost(nodes), len(nodes)

    def in_user_units(self, cost: int) -> float:
        """A cost to show. It may be rounded, so `optimal` never rests on it."""
        return plain_number(Fraction(cost, self.scale))
