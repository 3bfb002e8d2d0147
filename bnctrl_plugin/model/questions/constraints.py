"""What a search may choose, by node position: costs, required nodes and excluded nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ..reading.numbers import plain_number


@dataclass(frozen=True)
class Constraints:
    """Costs are whole multiples of 1 / `scale`, so that sums and bounds are exact.

    `groups` gives, for each node that is only chosen together with others, all of those. The first
    of a group is its *leader*, and bears its whole cost.
    """

    costs: tuple[int, ...]
    scale: int = 1
    required: frozenset[int] = frozenset()
    excluded: frozenset[int] = frozenset()
    groups: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def leaders(self, nodes: frozenset[int]) -> frozenset[int]:
        """One node for each group that these nodes touch."""
        if not self.groups:
            return nodes
        return frozenset(self.groups[x][0] if x in self.groups else x for x in nodes)

    def whole(self, nodes: frozenset[int]) -> frozenset[int]:
        """With the rest of their groups."""
        if not self.groups:
            return nodes
        return nodes.union(*(self.groups[x] for x in nodes if x in self.groups))

    def cost(self, nodes: Iterable[int]) -> int:
        return sum(self.costs[node] for node in nodes)

    def least_cost(self) -> int:
        """What the cheapest choice costs that has any node at all, or 0 if there is none."""
        allowed = frozenset(range(len(self.costs))) - self.excluded
        return min((self.costs[node] for node in self.leaders(allowed)), default=0)

    def rank(self, nodes: frozenset[int]) -> tuple[int, int]:
        """Of two sets that cost the same, the smaller is better."""
        return self.cost(nodes), len(nodes)

    def in_user_units(self, cost: int) -> float:
        """For showing only: `optimal` never rests on this."""
        return plain_number(Fraction(cost, self.scale))
