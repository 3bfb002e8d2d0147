"""The shortest plan on given nodes, or a proof that there is none."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf

from ..analysis import Analysis
from ..engines import TooHard
from ..errors import Impossible, listing
from ..journey import Journey
from .horizon import JourneySolver, is_out_of_reach
from .patterns import OneStep
from .unrolling import Flips

_FIRST_PROOF_ATTEMPT = 8


class Steering:
    """Tries 0, 1, 2, ... steps, and now and then looks for a proof that no number will do."""

    def __init__(self, analysis: Analysis, journey: Journey, controlled: frozenset[int]) -> None:
        self.steps = 0  # Fewer are proved not to be enough.
        self._analysis, self._journey, self._controlled = analysis, journey, controlled
        self._solver = JourneySolver(analysis, journey, 0, controlled, switched=False)
        self._proof_at = _FIRST_PROOF_ATTEMPT

    def shortest(
        self, below: float = inf, conflicts: float = inf, size: float = inf
    ) -> Flips | None:
        """The shortest plan, or None if it has `below` steps or more.

        Raises Impossible, or TooHard when past this many conflicts or variables; the next call
        goes on from there.
        """
        solver = self._solver
        while self.steps < below:
            left = conflicts - solver.formula.conflicts
            if left <= 0 or solver.formula.size + self._analysis.size > size:
                raise TooHard
            if self.steps == self._proof_at and below == inf:
                self._proof_at *= 2
                self._refute()
            flips = solver.find([self.steps], conflicts=None if left == inf else int(left))
            if flips is not None:
                return solver.unrolling.trim(flips, [solver.arrival(self.steps)])
            self.steps += 1
        return None

    def _refute(self) -> None:
        """Find nodes that rule out the steps tried so far, and see whether they rule out all."""
        analysis, journey = self._analysis, self._journey
        solver = JourneySolver(analysis, journey, self.steps - 1, range(analysis.size))
        free, effort = analysis.others(self._controlled), self.steps // _FIRST_PROOF_ATTEMPT
        for nodes in (*solver.cores(free), frozenset(analysis.upstream(journey.watched, free))):
            if is_out_of_reach(analysis, journey, nodes, effort):
                raise out_of_reach(analysis, journey, nodes, None)


def out_of_reach(
    analysis: Analysis, journey: Journey, core: frozenset[int], horizon: int | None
) -> Impossible:
    """The error for a journey that fails unless a node of `core` is controlled."""
    network = analysis.network
    targets = network._names(core & journey.watched)
    scope = "in any number of steps" if horizon is None else f"within {horizon} steps"
    reason = f"the target cannot be reached {'and kept ' if journey.stay else ''}{scope}"
    if core:
        reason += f" unless one of these nodes is controlled: {listing(network._names(core), 30)}"
    else:
        reason += ", whichever nodes are controlled"
    if targets:
        reason += f". Target nodes in the way: {listing(targets)}"
    if horizon is not None:
        reason += ". More steps may or may not help"
    return Impossible(reason, [network._names(core)] if core else [], targets, horizon)


def backward_writes(
    analysis: Analysis, free: frozenset[int], target: Mapping[int, int]
) -> tuple[dict[int, int], list[dict[int, int]]] | None:
    """Step back from the target for as long as fewer and fewer uncontrolled nodes matter.

    Returns an earlier target, and what to write in each step from there. If the other nodes
    control the network, this never fails and the earlier target can be reached.
    """
    one_step, writes = OneStep(analysis), []
    wanted = dict(target)
    relevant = analysis.upstream(wanted, free)
    while (earlier := {x for node in relevant for x in analysis.reads[node]} & free) != relevant:
        before = one_step.predecessor({x: wanted[x] for x in wanted if x in free})
        if before is None:
            return None
        writes.append({x: wanted[x] for x in wanted if x not in free})
        wanted, relevant = before, earlier
    return wanted, writes[::-1]
