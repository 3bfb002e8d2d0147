"""Sets that work, found without a solver, for the exact search to start from and to beat.

There are three sources of plans. The first step can simply flip all that is wrong. A forcing forest
leads from any start to any target. And `holding` searches for plans by simulation. None of them is
trusted: each plan is run on the plain rules, and its set is offered only if it arrives and, if that
is asked, stays. So a guess can lower the upper bound, and has no part in the lower one.

One call of the SAT solver can outlast any time limit. So simulation takes its turns inside those
calls, in proportion to the solver's work. Both are counted and not timed, so a run is repeatable.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..controllability.methods.forest.groups import forest_writes
from ..controllability.methods.forest.method import ForestSearch
from ..engines.compiled import CompiledNetwork
from ..engines.findings import Solution
from ..engines.search import Search
from ..model.networks.network import dynamics_of
from ..model.questions.constraints import Constraints
from ..planning.endpoints import Endpoints
from ..planning.unrolling import Flips

# Work is in about microseconds. No answer's truth depends on these constants.
# The solver has this much to itself. Most questions about published models end before that.
_SOLVER_ALONE = 250_000
# After that, simulation gets up to this many times the solver's work, while the bounds are far
# apart. The factor falls as they close, and halves once simulation has found nothing for so long.
_MOST_TIMES_SOLVER = 4
_PATIENCE = 700_000
# What simulation gets before a solver that takes no turns.
_HEAD_START = 100_000
# Between unrelated states, a short holding does better than a long one, which chaos spoils.
_SHORT_HORIZON = 2
# No run is simulated for longer, so that each piece of work is small whatever the limit on steps.
_LONG_HORIZON = 300
# Of the two horizons, the one that is behind gets one part in this many of the work.
_PARTS = 8
# Gates times journeys beyond which a simulation would take too much memory.
_MOST_GATES = 5_000_000
# The steps for which an orbit is followed to see that it stays in the target.
_LONGEST_ORBIT = 1000


class _Settled(Exception):
    """A guess has met the lower bound, so the solver's call is of no more use."""


class Guesses:
    """Offers a search ever cheaper sets that make all `journeys` within `steps` steps.

    Attributes
    ----------
    plans
        For the last set that was offered: its plan for each journey.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        journeys: Sequence[Endpoints],
        steps: int,
        constraints: Constraints,
        seed: int,
    ) -> None:
        self.plans: dict[frozenset[int], list[Flips]] = {}
        self._compiled = compiled
        self._journeys = journeys
        self._steps = steps
        self._constraints = constraints
        self._seed = seed
        self._search: Search | None = None  # Set while it runs.
        self._turns = self._simulate()
        self._solver_work = 0
        self._credit = 0.0
        self._fruitless_work = 0

    def run_beside(self, search: Search, head_start: bool = False) -> Solution:
        """`search.run()`, with guesses at each `pause`, or with `head_start` before it begins."""
        self._search = search
        try:
            if self._steps and self._journeys:
                self._offer([[{}]] * len(self._journeys), "exact")
                if head_start:
                    self._take_turn(_HEAD_START)
            return search.run()
        except _Settled:
            assert search.best is not None
            return search.best
        finally:
            self._search = None

    def pause(self, solver_work: int) -> None:
        """The `Pause` for the solver's formulas. It ends their call if the bounds have met."""
        search = self._search
        if search is None or search.settled or not (self._steps and self._journeys):
            return
        self._solver_work += solver_work
        if self._solver_work > _SOLVER_ALONE:
            freshness = _PATIENCE / (_PATIENCE + self._fruitless_work)
            self._take_turn(solver_work * _MOST_TIMES_SOLVER * freshness * search.gap**2)
        if search.settled:
            raise _Settled

    def _take_turn(self, work: float) -> None:
        assert self._search is not None
        self._credit += work
        while self._credit > 0 and not self._search.settled:
            done = next(self._turns, None)
            if done is None:
                return
            self._credit -= done
            self._fruitless_work += done

    def _simulate(self) -> Iterator[int]:
        """Offers better sets for ever, and yields the work of each small piece of that."""
        from ..engines.lanes import LaneSimulator  # These load numpy, which few questions need.
        from .holding import HoldingSearch

        compiled = self._compiled
        journeys = self._journeys
        forest = ForestSearch(compiled, self._constraints, self._steps, self._seed).forest
        self._offer([forest_writes(forest, x.targets[0]) for x in journeys], "forest")
        yield 100 * compiled.size
        if sum(function.size for function in compiled.functions) * len(journeys) > _MOST_GATES:
            return  # That is also so if a rule has no BDD.

        simulator = LaneSimulator(compiled)
        searches = {
            horizon: HoldingSearch(
                compiled, simulator, journeys, horizon, self._constraints, self._seed
            )
            for horizon in (min(self._steps, _LONG_HORIZON), min(self._steps, _SHORT_HORIZON))
        }
        offered_cost = float("inf")
        while True:
            horizon = min(searches, key=lambda horizon: searches[horizon].cost)
            leader = searches[horizon]
            if leader.cost < offered_cost:
                offered_cost = leader.cost
                holds = map(leader.holds, range(len(journeys)))
                self._offer([[held] * horizon for held in holds], "simulation")
            climber = min(
                searches.values(), key=lambda x: x.work * (1 if x is leader else _PARTS - 1)
            )
            before = climber.work
            for _ in range(1 + len(journeys) // 16):
                climber.climb()
            yield climber.work - before

    def _offer(self, writes: Iterable[Sequence[Mapping[int, int]]], method: str) -> None:
        """Make a plan of each journey's writes, and offer their nodes if they are an advance."""
        plans = []
        for journey, written in zip(self._journeys, writes):
            flips = self._plan(journey, written)
            if flips is None:
                return
            plans.append(flips)
        constraints = self._constraints
        flipped = frozenset(node for flips in plans for step in flips for node in step)
        nodes = constraints.whole(flipped | constraints.required)
        assert self._search is not None
        best = self._search.best
        is_better = best is None or constraints.rank(nodes) < constraints.rank(best.nodes)
        if is_better and nodes.isdisjoint(constraints.excluded):
            self.plans = {nodes: plans}
            self._fruitless_work = 0
            self._search.learn(Solution(nodes, method))

    def _plan(self, journey: Endpoints, writes: Sequence[Mapping[int, int]]) -> Flips | None:
        """The flips that write these values, and in the last step the target. None if it fails.

        The plan ends as soon as it has arrived.
        """
        flips: Flips = []
        if self._has_arrived(journey, journey.initial):
            return flips
        *earlier, last = writes or [{}]
        with_target = [*earlier, {**last, **journey.targets[0]}]
        dynamics = dynamics_of(self._compiled.network)
        for flipped, state in dynamics.overwritten_run(journey.initial, with_target):
            flips.append(flipped)
            if self._has_arrived(journey, state):
                return flips
        return None

    def _has_arrived(self, journey: Endpoints, state: bytes) -> bool:
        if not journey.ends_in(state):
            return False
        if not journey.stay:
            return True
        # An orbit that is too long to follow is left to the exact search.
        orbit = dynamics_of(self._compiled.network).free_run(state)
        for time, later in enumerate(orbit):
            if time > _LONGEST_ORBIT or not journey.ends_in(later):
                return False
        return True
