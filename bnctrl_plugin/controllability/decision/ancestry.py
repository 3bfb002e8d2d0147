"""A small set of states among which every state has an ancestor.

The states that one state reaches can have huge BDDs, even when in the end they are all states.
Going backwards instead takes only questions of the form "is this update onto?", which are easier.
"""

from __future__ import annotations

import random
from functools import partial
from math import prod

from ...engines.compiled import CompiledNetwork, Wiring
from ...errors import TooHard
from .one_step import OneStep, unlikely_patterns
from .onto import missing_pattern
from .reduction import producible_kernel


def ancestral_pattern(
    compiled: CompiledNetwork, nodes: frozenset[int], budget: float
) -> dict[int, int]:
    """Values for as many nodes as possible, such that every state has an ancestor with them.

    Each round keeps the values so far and adds more, such that every state with the old ones has
    a predecessor with the new.
    """
    update, pattern = _PinnedUpdate(compiled, nodes, budget), dict[int, int]()
    while len(pattern) < len(nodes):
        update.aim_at(pattern)
        if not (update.pin_many() or update.pin_each()):
            break
        pattern = dict(update.before)
    return pattern


class _PinnedUpdate:
    """One update, from the states that agree with `before` to those with a given pattern."""

    def __init__(self, compiled: CompiledNetwork, nodes: frozenset[int], budget: float) -> None:
        self.before: dict[int, int] = {}
        self._after: dict[int, int] = {}
        self._compiled, self._nodes, self._budget = compiled, nodes, budget
        self._open = sorted(nodes, key=lambda node: (len(compiled.readers[node]), node))
        self._wiring = Wiring(list(compiled.functions), list(compiled.reads))
        self._wiring.is_ordered_as_declared = compiled.is_ordered_as_declared
        self._one_step, self._rng = OneStep(compiled), random.Random(0)
        self._gaps: dict[frozenset[object], dict[int, int] | None] = {}

    def aim_at(self, pattern: dict[int, int]) -> None:
        self._after = pattern
        self._open = [node for node in self._open if node not in pattern]
        for node in pattern:
            self._rewire(node)

    def pin_many(self) -> bool:
        """Pin every open node, then release those in the way. True if any stays pinned."""
        for node in self._open:
            self._set(node, max((0, 1), key=partial(self._room, node)))
        while len(self.before) > len(self._after) and (gap := self._gap()) is not None:
            while (blamed := self._one_step.blame(self.before, gap)) is not None:
                if not (culprits := [x for x in self._open if x in blamed]):
                    raise TooHard  # The update is not onto at all, which is not decided here.
                self._set(culprits[-1], None)
        return len(self.before) > len(self._after)

    def pin_each(self) -> bool:
        """Try both values of each open node in turn. True if any stays pinned."""
        for node in self._open:
            common = int(self._compiled.functions[node].density > 0.5)
            for value in (common, 1 - common, None):
                self._set(node, value)
                if value is not None and self._gap() is None:
                    break
        return len(self.before) > len(self._after)

    def _room(self, node: int, value: int) -> float:
        """How easy this value leaves it for the node's readers to give what they must."""
        shares = []
        for reader in self._nodes.intersection(self._compiled.readers[node]):
            if node in (inputs := self._wiring.reads[reader]):
                given = ((inputs.index(node), value),)
                share = self._wiring.functions[reader].restricted(given, None)[0].density
                shares.append(share if reader in self._after else share * (1 - share))
        return prod(shares)

    def _gap(self) -> dict[int, int] | None:
        """A pattern that the update should produce and does not."""
        for group in producible_kernel(self._wiring, self._nodes):
            key = frozenset((node, self._wiring.functions[node]) for node in group)
            if key not in self._gaps:
                self._gaps[key] = self._gap_in(group)
            if (gap := self._gaps[key]) is not None:
                return gap
        return None

    def _gap_in(self, group: frozenset[int]) -> dict[int, int] | None:
        demanded = {node: self._after[node] for node in group if node in self._after}
        for guess in unlikely_patterns(self._compiled, group, self._rng):
            if self._one_step.blame(self.before, guess | demanded) is not None:
                return guess | demanded
        gap = missing_pattern(self._wiring, group, self._budget)
        return None if gap is None else gap | demanded

    def _set(self, node: int, value: int | None) -> None:
        if value is None:
            del self.before[node]
        else:
            self.before[node] = value
        for reader in self._nodes.intersection(self._compiled.readers[node]):
            self._rewire(reader)

    def _rewire(self, node: int) -> None:
        inputs = self._compiled.reads[node]
        given = tuple((k, self.before[x]) for k, x in enumerate(inputs) if x in self.before)
        function, kept = self._compiled.functions[node].restricted(given, self._after.get(node))
        self._wiring.functions[node] = function
        # The extra argument of a demanded value is an input of this node alone.
        self._wiring.reads[node] = tuple((*inputs, self._compiled.size + node)[k] for k in kept)
