"""The best plan on nodes that are known to work: the shortest, then the fewest flips."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..engines.compiled import CompiledNetwork
from ..engines.findings import Signals, Solution
from ..engines.search import Search
from ..errors import TooHard
from ..model.networks.nodes import species_at, species_of
from ..model.questions.constraints import Constraints
from ..planning.endpoints import Endpoints
from ..planning.solver import PlanSolver
from ..planning.unrolling import Flips

# The search for fewest flips may use this many conflicts, and calls times variables.
_CONFLICTS = 50_000
_WORK = 30_000_000
# More gives smaller cores, but fewer of them within the budget.
_SHRINK_CONFLICTS = 100


class _OutOfBudget(Exception):
    pass


def better_signals(
    compiled: CompiledNetwork, endpoints: Endpoints, known: Signals
) -> Iterator[Signals]:
    solver = PlanSolver(compiled, endpoints, len(known.flips), known.nodes, switched=False)
    steps = 0
    while (flips := solver.find([steps])) is None:
        steps += 1
    yield (signals := known._replace(flips=flips, method="exact", shortest=True))
    oracle = _FlipOracle(solver, flips)
    with suppress(_OutOfBudget):
        oracle.minimise()
        signals = signals._replace(fewest_flips=True)
    yield signals._replace(flips=oracle.best)


class _FlipOracle:
    """Lets the search for fewest nodes look for fewest flips, by numbering each possible flip."""

    def __init__(self, solver: PlanSolver, flips: Flips) -> None:
        self.best = flips
        self._solver, self._steps = solver, len(flips)
        possible = solver.unrolling.flips[: self._steps]
        self._slots = [(t, node) for t, literals in enumerate(possible) for node in literals]
        self._idle = [-possible[t][node] for t, node in self._slots]
        # To set a species is one flip, however many of its nodes change.
        self._network = network = solver.unrolling.compiled.network
        settings: dict[tuple[int, str], list[int]] = {}
        for slot, (time, node) in enumerate(self._slots):
            settings.setdefault((time, species_of(network, network.nodes[node])), []).append(slot)
        leaders = {slots[0] for slots in settings.values()}
        costs = tuple(int(slot in leaders) for slot in range(len(self._slots)))
        groups = {slot: slots for slots in settings.values() if len(slots) > 1 for slot in slots}
        self._search = Search(self, Constraints(costs, groups=groups), lambda finding: None)

    def minimise(self) -> None:
        if not self._slots:
            return
        flips = self.best
        if not self._solver.endpoints.stay:  # Trimming does not follow the orbit afterwards.
            flips = self._solver.unrolling.trim(flips, [self._solver.arrival(self._steps)])
        self._offer(flips)
        self._search.run()

    def cores(self, uncontrolled: frozenset[int], effort: int = 1) -> list[frozenset[int]]:
        formula, goal = self._solver.formula, self._solver.arrival(self._steps)
        idle = {self._idle[slot]: slot for slot in sorted(uncontrolled)}
        cores: list[frozenset[int]] = []
        while formula.conflicts < _CONFLICTS and formula.calls * formula.size < _WORK:
            try:
                flips = self._solver.find([self._steps], list(idle), _CONFLICTS)
            except TooHard:
                break
            if flips is not None:
                self._offer(flips)
                return cores
            needed = formula.shrink(sorted(formula.core() - {goal}), [goal], _SHRINK_CONFLICTS)
            cores.append(frozenset(idle.pop(x) for x in needed))
        raise _OutOfBudget

    def _count(self, flips: Flips) -> int:
        return sum(len(species_at(self._network, flipped)) for flipped in flips)

    def _offer(self, flips: Flips) -> None:
        if self._count(flips) < self._count(self.best):
            self.best = flips
        used = frozenset(k for k, (t, node) in enumerate(self._slots) if node in flips[t])
        self._search.learn(Solution(used, "exact"))
