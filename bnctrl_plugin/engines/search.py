"""The anytime search for a cheapest set of nodes that an oracle accepts.

It has two parts, and this module only gives them turns:

- `prover` holds the proved bounds, the best solution and the cores. It says why they are right.
- `proposer` has the heuristics that choose which sets the oracle is asked about. It can read the
  bounds and ask for a set to be tested, and nothing else.

Guarantee. `run` returns only when the prover's bounds meet, so its solution is a minimum. Every
finding that is reported on the way is proved, so the search can be stopped at any time. No constant
here or in `proposer` affects the truth of an answer. Budgets count work and never seconds, so one
job with one seed always reports the same findings.

The search ends. In each round the exact solver's budget grows, or it gives a cheapest hitting set,
which is tested. A round that then brings no new core and no better solution doubles the oracle's
effort. When the effort can grow no more, TooHard is raised.

A comment that names a model by its number means the published benchmark of docs/benchmarks.md.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from ..errors import TooHard
from ..model.questions.constraints import Constraints
from .findings import AllListed, Alternative, Finding, Solution
from .proposer import Proposer
from .prover import Blocked, ExactSolver, Nodes, Oracle, OracleVerdict, Prover

__all__ = ["Blocked", "Oracle", "Search", "minimum_sets"]

# The SAT conflicts in a turn of the exact solver. Short turns share the time fairly with the local
# search, and long ones switch less. A core takes about as long to find as 20 conflicts. If the
# turns do not grow with the cores, models 221 and 277 take about 1.2 times as long.
_FIRST_CONFLICTS = 10_000
_CONFLICTS_PER_CORE = 10
# Beyond this, the effort rises only when nothing else makes progress, which spares the memory.
_AFFORDABLE_EFFORT = 16


class Search:
    """Finds a cheapest set that `oracle` accepts and `constraints` allow.

    `report` hears each new finding. `news` gives what the searches of other jobs have found since
    it was last called. Any method may raise Blocked, which proves that no allowed set works.
    """

    def __init__(
        self,
        oracle: Oracle,
        constraints: Constraints,
        report: Callable[[Finding], None],
        seed: int = 0,
        news: Callable[[], Iterable[object]] = tuple,
    ) -> None:
        self._prover = Prover(oracle, constraints, report, news)
        self._constraints = constraints
        self._seed = seed

    @property
    def best(self) -> Solution | None:
        """The cheapest proved solution so far."""
        return self._prover.best

    @property
    def lower(self) -> int:
        """The proved lower bound on the cost."""
        return self._prover.lower

    @property
    def settled(self) -> bool:
        """Whether `best` is proved to be a minimum."""
        return self._prover.settled

    @property
    def gap(self) -> float:
        """For heuristics: the share of the best cost that lies above the lower bound."""
        if self.best is None:
            return 1.0
        return 0.0 if self.settled else 1 - self.lower / self._constraints.cost(self.best.nodes)

    @property
    def core_count(self) -> int:
        """How many cores are known, which is a measure of the work so far."""
        return len(self._prover.cores)

    @property
    def assumed(self) -> Nodes:
        """The required nodes, and those given to `assume`."""
        return frozenset(self._prover.assumed)

    def learn(self, finding: Finding) -> None:
        """Take in a core, bound or solution that the caller has proved. It is not checked."""
        self._prover.learn(finding)

    def assume(self, nodes: Iterable[int]) -> None:
        """Look only at sets with these nodes. The caller knows that a cheapest solution has all."""
        self._prover.assume(nodes)

    def test(self, nodes: Nodes) -> bool:
        """Put any set to the oracle, and keep what that shows. False need not refute the set."""
        return self._prover.test(nodes) is OracleVerdict.PROVED

    def run(
        self,
        method: str = "exact",
        between_turns: Callable[[], object] = lambda: None,
        thins: bool = False,
    ) -> Solution:
        """Search until the bounds meet. Solutions found on the way bear the name `method`.

        `between_turns` lets the caller give other methods their turn, and `learn` from them. With
        `thins`, each turn also tries to improve the best set by small changes.
        """
        prover = self._prover
        prover.method = method
        prover.find_first_solution()
        if not prover.settled:
            proposer = Proposer(prover, self._constraints, self._seed)
            self._take_turns(proposer, between_turns, thins)
        assert prover.best is not None
        return prover.best

    def settle_by(self, solver: ExactSolver) -> None:
        """Make the bounds meet with a solver that needs no heuristics: decide each of its sets."""
        prover = self._prover
        prover.find_first_solution()
        prover.change_solver(solver)
        while not prover.settled:
            candidate = prover.cheapest_candidate(int(prover.upper), _FIRST_CONFLICTS)
            if candidate is not None:
                prover.decide(candidate)
            prover.hear_news()

    def alternatives(self) -> Iterator[Nodes]:
        """After `run`: every cheapest solution with no node to spare, starting with the best.

        A caller that wants them all must not have used `assume`, which hides those without a node.
        """
        return self._prover.minima()

    def _take_turns(
        self, proposer: Proposer, between_turns: Callable[[], object], thins: bool
    ) -> None:
        prover = self._prover
        conflicts = _FIRST_CONFLICTS
        while not prover.settled:
            before = (len(prover.cores), prover.upper)
            if thins:
                proposer.thin()

            # 1. The exact solver raises the lower bound, and offers a set at that bound.
            conflicts = max(conflicts, _CONFLICTS_PER_CORE * len(prover.cores))
            try:
                candidate = prover.cheapest_candidate(proposer.cost_to_beat(), conflicts)
            except TooHard:
                has_finished = False
                conflicts += conflicts // 2
                proposer.start_from_best()
            else:
                has_finished = True
                if candidate is not None:
                    proposer.start_from(candidate)

            # 2. Local search looks for cheaper sets that pass a quick check, and meets new cores.
            proposer.explore()

            # 3. The cheapest of those gets the full proof, and more effort next time if need be.
            if proposer.try_full_proof() is OracleVerdict.TOO_HARD:
                is_stalled = has_finished and (len(prover.cores), prover.upper) == before
                if is_stalled or prover.effort < _AFFORDABLE_EFFORT:
                    prover.raise_effort()

            if not prover.settled:
                between_turns()


def minimum_sets(search: Search, limit: int | None) -> Iterator[Alternative | AllListed]:
    """Up to `limit` cheapest solutions, and then AllListed if there are no more.

    None is no limit. A limit of 1 yields nothing, as the search's best solution is the answer.
    """
    if limit == 1:
        return
    search.run()
    minima = search.alternatives()
    yield from map(Alternative, islice(minima, limit))
    if next(minima, None) is None:
        yield AllListed()
