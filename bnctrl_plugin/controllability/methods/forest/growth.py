"""A forest whose groups can be given, taken away and put back. `groups` says what a forest is.

Each change keeps the three things that make it one:

- Each side of a group is an implicant of the node's rule, as `Function.implicant` finds them.
- A literal is offered to a group only if no other group uses its opposite.
- Every literal has a *depth*, which is greater than that of each literal that it helps to force.
  So no literal depends on itself. A new side pushes the literals below it further down, and is
  refused if the push comes back to where it began. Under a limit on the steps, depths start at 0
  and stay below the limit, so that no chain is too long.

Which of the offered literals are preferred is a heuristic, and cannot make a forest wrong.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from math import inf

from ....engines.compiled import CompiledNetwork
from ....engines.findings import Forest, Group

# No answer's truth depends on these constants.
# Each new side adds this many moves of a literal to those that pushes may make. A push that would
# need more is refused, which keeps the time linear.
_PUSHES_PER_SIDE = 40
# How often a side is chosen again, without a literal that was refused.
_TRIES = 3
# Factors on the price of an input that the group's other side uses, and so would be owned. Owning
# touches the fewest inputs, and parking leaves them of use to others.
_TO_OWN = 0.3
_TO_PARK = 4
# An input that so many still want is always better parked.
_HUB = 6
# A price is raised at random by up to this many times itself, so that tries differ.
_NOISE = 2


class GrowingForest:
    """Starts without any group. With `steps`, no plan of the forest takes more than that.

    Attributes
    ----------
    groups
        The forest as it is now.
    work
        About how many microseconds all changes have taken. It is counted, and so is repeatable.
    """

    def __init__(self, compiled: CompiledNetwork, steps: int | None, rng: random.Random) -> None:
        self.groups: Forest = {}
        self.work = 0
        self._compiled = compiled
        self._steps = steps
        self._random = rng.random
        self._pushes_left = 0
        # For each literal: those that force it, those that it helps to force, and its depth.
        self._below: list[tuple[int, ...]] = [()] * (2 * compiled.size)
        self._above: list[tuple[int, ...]] = [()] * (2 * compiled.size)
        self._depth = [0] * (2 * compiled.size)
        # For each node, how many of its readers are still waiting for a group.
        self._demand = list(map(len, compiled.readers))
        # What `undo` needs: the groups and depths as they were before each change.
        self._old_groups: list[tuple[int, Group | None]] = []
        self._old_depths: list[tuple[int, int]] = []

    def give(self, node: int, prefer_parking: bool = False) -> bool:
        """Give a node a group from the literals that are to be had. False if none is found."""
        function = self._compiled.functions[node]
        inputs = self._compiled.reads[node]
        above = self._above
        self.work += 3 + len(inputs) // 2
        offers = []
        for value in (0, 1):
            # This is `not self._blockers(...)`, written out because most of the time goes here.
            dependants = above[2 * node + value]
            offered = [
                (place, bit)
                for place, bit in function.helpful[value]
                if not above[2 * inputs[place] + 1 - bit]
                and 2 * inputs[place] + bit not in dependants
            ]
            if not function.can_force(value, offered):
                return False
            offers.append(offered)

        self.work += 20 + 5 * len(inputs)
        owning = _TO_PARK if prefer_parking else _TO_OWN
        first = int(self._random() < 0.5)
        if not self._choose_side(node, first, offers[first], owning):
            return False
        if not self._choose_side(node, 1 - first, offers[1 - first], owning):
            self._unlink(2 * node + first)
            return False
        self._record(node)
        return True

    def adopt(self, node: int, group: Group) -> bool:
        """Give a node this group, which may come from anywhere. False if it does not fit."""
        for value, side in enumerate(group):
            values = {literal >> 1: literal & 1 for literal in side}
            is_on_inputs = len(values.keys() & self._compiled.reads[node]) == len(side)
            if not is_on_inputs or any(self._above[literal ^ 1] for literal in side):
                return False
            if not self._compiled.is_forced(node, values, value):
                return False
        # A group that fits must not be refused for lack of pushes.
        self._pushes_left = max(self._pushes_left, _PUSHES_PER_SIDE * len(self._depth))
        if self._link_in_order(2 * node, group[0]) is not None:
            return False
        if self._link_in_order(2 * node + 1, group[1]) is not None:
            self._unlink(2 * node)
            return False
        self._record(node)
        return True

    def take(self, node: int) -> list[int]:
        """Take a node's group away. Returns the literals that no group uses any more."""
        group = self.groups[node]
        self._old_groups.append((node, group))
        self._remove(node)
        return [literal for side in group for literal in side if not self._above[literal]]

    def is_used(self, literal: int) -> bool:
        """Whether some group has this literal."""
        return bool(self._above[literal])

    def add_demand(self, node: int, change: int) -> None:
        """Count a node in (1) or out (-1) of those for which their inputs are to be spared."""
        for source in self._compiled.reads[node]:
            self._demand[source] += change

    def in_the_way(self, node: int) -> set[int] | None:
        """A few nodes without whose groups this one is offered enough. None if it never is."""
        function = self._compiled.functions[node]
        inputs = self._compiled.reads[node]
        self.work += 15 + 5 * len(inputs)
        rivals: set[int] = set()
        for value in (0, 1) if self._random() < 0.5 else (1, 0):
            blockers = {}
            prices = {}
            for offer in function.helpful[value]:
                place, bit = offer
                blockers[offer] = self._blockers(2 * node + value, 2 * inputs[place] + bit)
                new_rivals = len([user for user in blockers[offer] if user >> 1 not in rivals])
                prices[offer] = new_rivals * (1 + self._random()) / function.strengths[place]
            side = function.implicant(value, tuple(sorted(prices, key=prices.__getitem__)))
            if side is None:
                return None
            rivals.update([user >> 1 for offer in side for user in blockers[offer]])
        return rivals

    def commit(self) -> None:
        """Keep the changes so far, whatever `undo` is asked later."""
        self._old_groups.clear()
        self._old_depths.clear()

    def undo(self) -> None:
        """Go back to the forest of the last `commit`."""
        for node, group in reversed(self._old_groups):
            if group is None:
                self._remove(node)
            else:
                self._link(2 * node, group[0])
                self._link(2 * node + 1, group[1])
                self.groups[node] = group
                self.add_demand(node, -1)
        self._restore_depths(0)
        self.commit()

    def _blockers(self, literal: int, member: int) -> tuple[int, ...]:
        """The literals whose sides keep `member` out of the side of `literal`, at first sight.

        They use its opposite, or it is itself forced with the help of `literal`.
        """
        users = self._above[member ^ 1]
        return (*users, member) if member in self._above[literal] else users

    def _choose_side(
        self, node: int, value: int, offered: Sequence[tuple[int, int]], owning: float
    ) -> bool:
        """Link the literal of `node` and `value` to offered literals that force it."""
        function = self._compiled.functions[node]
        inputs = self._compiled.reads[node]

        def price(offer: tuple[int, int]) -> float:
            """About how much it hinders other nodes to use this literal, for what it brings."""
            place, bit = offer
            literal = 2 * inputs[place] + bit
            if users := self._above[literal]:  # It is parked already. The more users, the surer.
                return self._random() / (100 * len(users) * function.strengths[place])
            hindrance = (self._demand[inputs[place]] - 0.5) * (1 + _NOISE * self._random())
            if self._above[literal ^ 1]:  # Only the other side of this group can have that.
                hindrance *= _TO_PARK if self._demand[inputs[place]] >= _HUB else owning
            return hindrance / function.strengths[place]

        ranked = tuple(sorted(offered, key=price))
        for _ in range(_TRIES):
            implicant = function.implicant(value, ranked)
            if implicant is None:
                return False
            side = tuple([2 * inputs[place] + bit for place, bit in implicant])
            refused = self._link_in_order(2 * node + value, side)
            if refused is None:
                return True
            ranked = tuple([offer for offer in ranked if offer != implicant[side.index(refused)]])
        return False

    def _link_in_order(self, literal: int, side: tuple[int, ...]) -> int | None:
        """Put `side` below `literal`. If the depths do not allow one of it, return that instead."""
        depth = self._depth
        unchanged = len(self._old_depths)
        self._old_depths.append((literal, depth[literal]))
        if users := self._above[literal]:
            depth[literal] = 1 + max([depth[user] for user in users])
        elif self._steps:
            depth[literal] = 0
        else:  # Just above its side, so that nothing has to be pushed.
            depth[literal] = min([depth[member] for member in side]) - 1

        self._pushes_left += _PUSHES_PER_SIDE
        for member in side:
            if not self._push_below(literal, member):
                self._restore_depths(unchanged)
                return member
        self._link(literal, side)
        return None

    def _push_below(self, top: int, member: int) -> bool:
        """Move `member` below `top`, and all that it depends on further down as needed."""
        depth = self._depth
        too_deep = self._steps or inf
        pending = [(member, depth[top] + 1)]
        for literal, least in pending:  # The list grows while it is walked.
            if depth[literal] >= least:
                continue
            if literal == top or least >= too_deep or self._pushes_left <= 0:
                return False
            self._pushes_left -= 1
            self.work += 1
            self._old_depths.append((literal, depth[literal]))
            depth[literal] = least
            pending += [(lower, least + 1) for lower in self._below[literal]]
        return True

    def _restore_depths(self, unchanged: int) -> None:
        """Undo all changes of depth but the first `unchanged`."""
        for literal, depth in reversed(self._old_depths[unchanged:]):
            self._depth[literal] = depth
        del self._old_depths[unchanged:]

    def _link(self, literal: int, side: tuple[int, ...]) -> None:
        self._below[literal] = side
        for member in side:
            self._above[member] += (literal,)

    def _unlink(self, literal: int) -> None:
        above = self._above
        for member in self._below[literal]:
            place = above[member].index(literal)
            above[member] = above[member][:place] + above[member][place + 1 :]
        self._below[literal] = ()

    def _record(self, node: int) -> None:
        self.groups[node] = self._below[2 * node], self._below[2 * node + 1]
        self._old_groups.append((node, None))
        self.add_demand(node, -1)

    def _remove(self, node: int) -> None:
        self._unlink(2 * node)
        self._unlink(2 * node + 1)
        del self.groups[node]
        self.add_demand(node, 1)
