"""Which control nodes allow a trip from one state to a target within some number of steps."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..analysis import Analysis
from ..engines import TooHard
from ..engines.bdd import diagrams
from ..journey import Journey
from .oracle import BDD_BUDGET
from .system import System
from .unrolling import Flips, Unrolling


class JourneySolver:
    """One incremental solver that answers for any subset of `candidates`.

    Staying is refined lazily. The clauses ask for a few free steps inside the target, which is
    necessary; each plan's orbit is then followed until it closes, which is sufficient.
    """

    def __init__(
        self,
        analysis: Analysis,
        journey: Journey,
        steps: int,
        candidates: Collection[int],
        switched: bool = True,
    ) -> None:
        self.effort = 1
        self.journey, self.steps = journey, steps
        self.unrolling = Unrolling(analysis, journey.initial, candidates, journey.watched, switched)
        self.formula = self.unrolling.formula
        self._dynamics = analysis.network._dynamics
        self._arrivals: list[int] = []
        self._afterwards: Unrolling | None = None
        if journey.stay:
            self._afterwards = Unrolling(analysis, None, (), journey.watched, formula=self.formula)

    def arrival(self, time: int) -> int:
        """A literal that ends the journey at this time."""
        formula, unrolling = self.formula, self.unrolling
        while (now := len(self._arrivals)) <= time:
            unrolling.extend_to(now)
            arrived = formula.fresh()
            there = [formula.all_of(unrolling.holds(now, x)) for x in self.journey.targets]
            formula.add([-arrived, *there])
            if self._afterwards:
                for node in unrolling.nodes:
                    end, onward = unrolling.states[now][node], self._afterwards.states[0][node]
                    formula.add([-arrived, -end, onward])
                    formula.add([-arrived, end, -onward])
            self._arrivals.append(arrived)
        return self._arrivals[time]

    def find(
        self, times: Sequence[int], given: Sequence[int] = (), conflicts: int | None = None
    ) -> Flips | None:
        """A plan that ends at one of `times`, under the assumptions `given`."""
        arrivals = [self.arrival(time) for time in times]
        while self.formula.solve([self.formula.any_of(arrivals), *given], conflicts):
            flips = self.unrolling.read_flips(times[self.formula.values(arrivals).index(1)])
            if not self._afterwards or self._stays(flips, self._afterwards):
                return flips
        return None

    def plan(self, free: Collection[int]) -> Flips | None:
        """A plan that never flips a node of `free`."""
        return self.find(range(self.steps + 1), self.unrolling.idle(free))

    def cores(self, free: frozenset[int]) -> list[frozenset[int]]:
        """Disjoint sets within `free`, of each of which any plan flips a node."""
        cores: list[frozenset[int]] = []
        while all(cores) and self.plan(free) is None:
            cores.append(self.unrolling.blame([self.formula.any_of(self._arrivals)]))
            free -= cores[-1]
        return cores

    def _stays(self, flips: Flips, afterwards: Unrolling) -> bool:
        *_, state = self._dynamics.replay(self.journey.initial, flips)
        seen: set[bytes] = set()
        while self.journey.ends_in(state):
            if state in seen:
                return True
            seen.add(state)
            state = self._dynamics.step(state)
        known = len(afterwards.flips)
        afterwards.extend_to(len(seen))
        for time in range(known + 1, len(seen) + 1):
            there = [self.formula.all_of(afterwards.holds(time, x)) for x in self.journey.targets]
            self.formula.add(there)
        return False


def is_out_of_reach(
    analysis: Analysis, journey: Journey, nodes: frozenset[int], effort: int = 1
) -> bool | None:
    """Whether no number of steps is enough, even with all but `nodes` controlled.

    The initial state itself is taken not to end the journey. None means undecided.
    """
    if not nodes:
        return False
    first = dict(enumerate(analysis.network._dynamics.step(journey.initial)))
    try:
        with diagrams().session():
            system = System(analysis, nodes, 2 * BDD_BUDGET * effort)
            goal = diagrams().any_of([system.states(target) for target in journey.targets])
            while journey.stay and (kept := goal & system.preimage(goal)) != goal:
                goal = kept
            start = system.states(first)
            return not any((start & x).satisfiable() for x in system.spread(goal, forward=False))
    except TooHard:
        return None
