"""Refuting a set for a number of steps, in a network small enough to list its states."""

from __future__ import annotations

import random
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...engines.compiled import CompiledNetwork
from ...engines.gf2 import unpacked, vector
from ...model.logic import Bits
from ...model.satisfy import truth_table

# Starts that refuted a set often refute the next: more to try, against fewer proofs that fail.
_REMEMBERED_STARTS = 6


class StateTable:
    """Each state's successor, both as numbers with a bit for each node."""

    def __init__(self, compiled: CompiledNetwork, rng: random.Random) -> None:
        self._compiled, self._rng, self._starts = compiled, rng, list[int]()
        self._survivors: set[int] = set()
        network, (rows, columns) = compiled.network, truth_table(compiled.size)
        self._after = np.zeros(count := 1 << compiled.size, np.intp)
        for node, rule in enumerate(network.rules.values()):
            on = rule.build(Bits(rows), [columns[network.index(x)] for x in rule.inputs])
            self._after |= unpacked(on, count).astype(np.intp) << node

    def too_far(
        self, nodes: frozenset[int], steps: int, quick: bool
    ) -> tuple[dict[int, int], dict[int, int]] | None:
        """A start, and values of these uncontrolled nodes that it misses. None proves nothing."""
        size, mask, after = self._compiled.size, vector(nodes), self._after
        if quick and mask in self._survivors:
            return None
        starts = list(
            dict.fromkeys([*self._starts, 0, len(after) - 1, self._rng.getrandbits(size)])
        )
        patterns, flips = _subsets(nodes), _subsets(self._compiled.others(nodes))
        for start in starts[: 2 if quick else None]:
            reached, new = np.zeros(len(after), bool), after[[start]] & mask
            reached[new] = True
            for _ in range(steps - 1):
                before = reached[patterns]
                reached[after[new[:, None] | flips] & mask] = True
                new = patterns[(now := reached[patterns]) & ~before]
                if now.all() or not len(new):
                    break
            if len(missed := patterns[~reached[patterns]]):
                self._starts = list(dict.fromkeys([start, *self._starts]))[:_REMEMBERED_STARTS]
                goal = int(missed[0])
                return {x: start >> x & 1 for x in range(size)}, {x: goal >> x & 1 for x in nodes}
        self._survivors.add(mask)
        return None


def _subsets(nodes: Iterable[int]) -> NDArray[np.intp]:
    found = np.zeros(1, np.intp)
    for node in sorted(nodes):
        found = np.concatenate([found, found | 1 << node])
    return found
