"""Which control nodes allow a plan from one state to a target within some number of steps.

The method is bounded model checking: SAT is asked for a run of the `Unrolling` that ends in the
target. Only the nodes that can affect the target are unrolled, which loses no plan. Both answers
are exact for the lengths that were asked about, and say nothing of longer plans.

Staying in the target for ever has no bounded formula, so it is refined from counterexamples. The
clauses ask only that the first few uncontrolled steps after the plan stay inside, which every good
plan does. So "no plan" is right. A plan that is found is then simulated until its run repeats a
state, so a plan that is returned is right too. If the run leaves the target, the clauses are
extended as far as that step, and the solver is asked again.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..engines.sat import Formula, Pause
from ..model.networks.network import dynamics_of
from .endpoints import Endpoints
from .unrolling import Flips, Unrolling

# These constants affect only how quickly cores are found, and which.

# How many last steps of a plan are asked about, in turn, before all of them are.
_ENDINGS = (2, 5)
# With fewer nodes the whole formula is quick enough.
_SMALLEST_WITH_ENDINGS = 60


class _Ending(NamedTuple):
    """A formula for the last steps of a plan, and a literal in it that every plan can make true."""

    unrolling: Unrolling
    arrived: int


class PlanSolver:
    """One incremental solver for plans that flip only nodes of `candidates`.

    `plan` and `cores` are about plans of up to `steps` steps that leave some of the candidates
    alone. They need `switched`, which lets a question switch off the control of each candidate.
    `pause` is that of `Formula`.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        endpoints: Endpoints,
        steps: int,
        candidates: Collection[int],
        switched: bool = True,
        pause: Pause | None = None,
    ) -> None:
        self.endpoints = endpoints
        self.steps = steps
        relevant = compiled.upstream(endpoints.watched, range(compiled.size))
        self.formula = Formula(pause=pause)
        self.unrolling = Unrolling(
            compiled, endpoints.initial, candidates, relevant, switched, self.formula
        )
        self._pause = pause
        self._dynamics = dynamics_of(compiled.network)
        self._arrivals: list[int] = []
        self._latest: Flips | None = None
        self._endings: dict[int, _Ending] = {}
        # With `stay`: the uncontrolled run that starts where the plan ends.
        self._afterwards: Unrolling | None = None
        self._steps_that_stay = 0
        if endpoints.stay:
            self._afterwards = Unrolling(compiled, None, (), relevant, formula=self.formula)

    def arrival(self, time: int) -> int:
        """A literal that, if it is true, makes the plan end in the target at `time`."""
        formula = self.formula
        unrolling = self.unrolling
        for now in range(len(self._arrivals), time + 1):
            unrolling.extend_to(now)
            arrived = formula.fresh()
            formula.add([-arrived, unrolling.holds_any(now, self.endpoints.targets)])
            if self._afterwards:
                for node in unrolling.nodes:
                    end = unrolling.states[now][node]
                    onward = self._afterwards.states[0][node]
                    formula.add([-arrived, -end, onward])
                    formula.add([-arrived, end, -onward])
            self._arrivals.append(arrived)
        return self._arrivals[time]

    def find(
        self, times: Sequence[int], given: Sequence[int] = (), conflicts: int | None = None
    ) -> Flips | None:
        """A plan that ends at one of `times` under the assumptions `given`, or None if none does.

        Raises TooHard if one call of the SAT solver needs more than `conflicts` conflicts.
        """
        arrivals = [self.arrival(time) for time in times]
        while self.formula.solve([self.formula.any_of(arrivals), *given], conflicts):
            end = times[self.formula.values(arrivals).index(1)]
            flips = self.unrolling.read_flips(end)
            if not self._afterwards:
                return flips
            left_at = self._time_of_leaving(flips)
            if left_at is None:
                return flips
            self._require_staying(self._afterwards, left_at)
        return None

    def _time_of_leaving(self, flips: Flips) -> int | None:
        """How many steps after a plan its run first leaves the target, or None if it never does."""
        *_, end = self._dynamics.replay(self.endpoints.initial, flips)
        for time, state in enumerate(self._dynamics.free_run(end)):
            if not self.endpoints.ends_in(state):
                return time
        return None

    def _require_staying(self, afterwards: Unrolling, steps: int) -> None:
        """Add clauses by which the first `steps` steps after any plan stay in the target."""
        afterwards.extend_to(steps)
        for time in range(self._steps_that_stay + 1, steps + 1):
            self.formula.add([afterwards.holds_any(time, self.endpoints.targets)])
            self._steps_that_stay = time

    def plan(self, uncontrolled: frozenset[int]) -> Flips | None:
        """A plan of up to `steps` steps that flips no node of `uncontrolled`, if there is one."""
        if self._latest is not None and all(map(uncontrolled.isdisjoint, self._latest)):
            return self._latest
        flips = self.find(range(self.steps + 1), self.unrolling.idle(uncontrolled))
        if flips is not None:
            self._latest = flips
        return flips

    def cores(self, uncontrolled: frozenset[int], effort: int = 1) -> Iterator[frozenset[int]]:
        """Disjoint parts of `uncontrolled`, in each of which every plan must flip a node.

        There are none exactly when some plan of up to `steps` steps leaves all of `uncontrolled`
        alone. An empty core means that no control helps. The answer does not depend on `effort`.
        """
        is_large = len(self.unrolling.nodes) >= _SMALLEST_WITH_ENDINGS
        for depth in _ENDINGS:
            if is_large and 2 * depth < self.steps:
                ending, arrived = self._ending(depth)
                can_end = partial(ending.allows, [arrived])
                if not can_end(uncontrolled):
                    yield from ending.cores([arrived], uncontrolled, can_end)
                    return
        if self.plan(uncontrolled) is None:
            arrived = self.formula.any_of(self._arrivals)
            yield from self.unrolling.cores(
                [arrived], uncontrolled, lambda rest: self.plan(rest) is not None
            )

    def _ending(self, depth: int) -> _Ending:
        """A relaxation that is far smaller than the whole formula, and shows most cores.

        Either a plan has fewer than `depth` steps, or its last `depth` steps lead from some state
        to the target. Nodes that rule out both cases therefore rule out plans of every length.
        """
        if depth not in self._endings:
            whole = self.unrolling
            targets = self.endpoints.targets
            formula = Formula("glucose4", self._pause)

            def unrolling_from(start: bytes | None) -> Unrolling:
                return Unrolling(whole.compiled, start, whole.switches, whole.nodes, True, formula)

            short_plan = unrolling_from(self.endpoints.initial)
            last_steps = unrolling_from(None)
            last_steps.switches = short_plan.switches  # One switch serves a node in both cases.
            short_plan.extend_to(depth - 1)
            last_steps.extend_to(depth)
            arrivals = [short_plan.holds_any(time, targets) for time in range(depth)]
            arrivals.append(last_steps.holds_any(depth, targets))
            self._endings[depth] = _Ending(short_plan, formula.any_of(arrivals))
        return self._endings[depth]
