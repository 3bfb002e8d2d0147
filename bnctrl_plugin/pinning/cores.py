"""The search behind `pin`: the cheapest set of nodes that selects every fixed point.

A set *pins* a network if, held at the values of any one fixed point, it percolates to all of that
point. Every run of every update mode then ends there. With no fixed point, the empty set pins.

Call a non-empty set C of nodes *stuck* at a fixed point p if no rule of C is constant while all
other nodes have their values in p. A set pins the network exactly when it meets every stuck set:

- If it holds no node of C, percolation from p's values only ever gives values of p. So no node of C
  can be the first of C to be fixed.
- If percolation stops short of p, the nodes that it leaves open are stuck at p, and none is held.

So the stuck sets are cores, and one SAT call finds a core among the unheld nodes or proves that
there is none, without listing the fixed points. With that oracle, the implicit hitting set search
of `engines.search` proves the minimum.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress, islice
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..engines.sat import Formula
from ..engines.search import Blocked, Search, minimum_sets
from ..errors import Impossible, listing
from ..long_run.synchronous import fixed_points
from ..model.kinds import CoreKind
from ..model.networks.network import Network
from ..model.networks.nodes import names_at, species_in
from ..model.questions.constraints import Constraints
from ..runtime.child import Channel


class FixedPoint(NamedTuple):
    """A fixed point to list in the result. The search does not need it."""

    state: bytes


class EndOfFixedPoints(NamedTuple):
    """Every fixed point has been reported."""


def pin_task(
    channel: Channel,
    network: Network,
    wanted: Constraints,
    seed: int,
    limit: int | None,
    points: int,
) -> None:
    """Report up to `points` fixed points, whether those were all, and then the search's findings.

    Raises Impossible if all nodes of some core are excluded.
    """
    compiled = CompiledNetwork(network)
    found = fixed_points(compiled, {}, {})
    for state in islice(found, points):
        channel.report(FixedPoint(state))
    if next(found, None) is None:
        channel.report(EndOfFixedPoints())
    search = Search(_PinOracle(compiled), wanted, channel.report, seed)
    try:
        search.run()
    except Blocked as blocked:
        names = names_at(network, blocked.core)
        species = listing(species_in(network, names), 30)
        raise Impossible(
            f"propagation needs one of {species} to be held, but all are excluded",
            [names],
        ) from None
    for listed in minimum_sets(search, limit):
        channel.report(listed)


class _PinOracle:
    """Finds stuck sets. A model of its formula is a fixed point, and a set that is stuck at it."""

    def __init__(self, compiled: CompiledNetwork) -> None:
        formula = Formula("glucose4")
        nodes = range(compiled.size)
        self._formula = formula
        self._point = [formula.fresh() for _ in nodes]
        self._is_stuck = [formula.fresh() for _ in nodes]
        self._point_of: dict[frozenset[int], bytes] = {}
        for node in nodes:
            formula.add([compiled.rests(formula, node, self._point)])
            # At the fixed point the rule gives the node's value. So it is not constant exactly when
            # it gives the other value in some state that differs from the point only on the set.
            # Each rule has its own such state.
            witness = {
                source: formula.choose(self._is_stuck[source], formula.fresh(), self._point[source])
                for source in compiled.reads[node]
            }
            differs = formula.parity([self._point[node], compiled.encode(formula, node, witness)])
            formula.add([-self._is_stuck[node], differs])
        self._is_not_empty = formula.any_of(self._is_stuck)
        formula.prefer([-literal for literal in self._is_stuck])

    def cores(self, uncontrolled: frozenset[int], effort: int = 1) -> Iterator[frozenset[int]]:
        """Disjoint minimal cores among the unheld nodes. If there is none, the others pin.

        The oracle has no budget, so it decides at any effort.
        """
        while core := self._stuck_within(uncontrolled):
            for node in sorted(core):  # A smaller core rules out more sets.
                if node in core and len(core) > 1:
                    core = self._stuck_within(core - {node}) or core
            yield core
            uncontrolled -= core

    def reason(self, core: frozenset[int]) -> object:
        """What `verify` needs to confirm a core: the fixed point at which it is stuck."""
        state = "".join(map(str, self._point_of[core]))
        return {"kind": CoreKind.FIXED_POINT.value, "state": state}

    def _stuck_within(self, nodes: frozenset[int]) -> frozenset[int]:
        """A stuck set among these nodes, or the empty set if there is none."""
        formula = self._formula
        outside = [-literal for node, literal in enumerate(self._is_stuck) if node not in nodes]
        if not formula.solve([self._is_not_empty, *outside]):
            return frozenset()
        core = frozenset(compress(range(len(self._is_stuck)), formula.values(self._is_stuck)))
        self._point_of[core] = bytes(formula.values(self._point))
        return core
