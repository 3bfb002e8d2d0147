"""The heuristics that choose which sets the oracle is asked about. Nothing here proves anything.

A `Proposer` sees the prover only as a `Referee`: it can read what is proved, and ask for a set to
be tested. The type checker holds it to that. So a fault here can make a search slow, but it cannot
make a bound, a core or a solution wrong.

Exact hitting sets are slow to find, and so are the oracle's full proofs. Local search is fast, and
so is a *quick check*, which refutes most bad sets and gives their cores. So the proposer puts many
sets from local search to the quick check. The cheapest that is neither proved nor refuted is the
*unproved candidate*. The search goes on as if it worked, and gives it one full proof in each round.

With full proofs in the place of quick checks, published model 247 takes three times as long, and
the lower bound on 60 majority nodes is 3 and not 12 after three seconds.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Protocol

from ..model.questions.constraints import Constraints
from .findings import Solution
from .local_search import Cover
from .prover import Nodes, OracleVerdict

# A turn of the local search ends once it has found `_FIRST_CORES` more new cores than were known,
# or `_MOST_CORES`. Short turns share the time fairly with the exact solver, and long ones switch
# less. With turns of a fixed length, models 221 and 277 take about 1.4 times as long.
_FIRST_CORES = 50
_MOST_CORES = 2000
# The moves after which it gives up on a cheaper set. More find rarer sets, but delay the bound.
_MOVES = 150
# The most tests in a turn of thinning.
_THINNING_TESTS = 10


class Referee(Protocol):
    """All that a proposer may do with a `Prover`, which describes each member."""

    @property
    def lower(self) -> int: ...
    @property
    def upper(self) -> float: ...
    @property
    def settled(self) -> bool: ...
    @property
    def best(self) -> Solution | None: ...
    @property
    def cores(self) -> Sequence[Nodes]: ...
    def hear_news(self) -> None: ...
    def test(self, candidate: Nodes, effort: int | None = None) -> OracleVerdict: ...


class Proposer:
    """Proposes sets to a referee that already has a solution."""

    def __init__(self, referee: Referee, constraints: Constraints, seed: int) -> None:
        self._referee = referee
        self._constraints = constraints
        self._cover = Cover(constraints.costs, random.Random(seed))
        self._cores_seen = 0  # How many of the referee's cores the cover has.
        self._unproved: Nodes | None = None
        self._catch_up()

    def cost_to_beat(self) -> int:
        """The cost of the unproved candidate or, if there is none, of the best solution."""
        if self._unproved is None:
            return int(self._referee.upper)
        return self._constraints.cost(self._unproved)

    def start_from(self, candidate: Nodes) -> None:
        """Give the exact solver's set a quick check, and go on with the local search from there."""
        self._cover.move_to(candidate)
        self._check_quickly(candidate)

    def start_from_best(self) -> None:
        """Go on with the local search from the unproved candidate, or else the best solution."""
        assert self._referee.best is not None
        self._cover.move_to(self._unproved or self._constraints.leaders(self._referee.best.nodes))

    def explore(self) -> None:
        """One turn of local search for ever cheaper sets, each of which gets a quick check.

        A set that fails gives new cores, which steer the next moves and later raise the bound. A
        set that does not fail lowers the cost to beat. Without these turns, models 211 and 260
        take over twice as long, though majority networks of 24 nodes take half as long.
        """
        referee = self._referee
        known = len(referee.cores)
        cores_at_end = known + min(known + _FIRST_CORES, _MOST_CORES)
        while len(referee.cores) < cores_at_end:
            referee.hear_news()
            self._catch_up()
            below = self.cost_to_beat()
            if below <= referee.lower or not self._cover.search(below, _MOVES):
                return
            self._check_quickly(frozenset(self._cover.chosen))

    def thin(self) -> None:
        """Try to prove sets that are just cheaper than the best, and differ little from it.

        Where a quick check passes sets far below any that works, `explore` leaves the best alone.
        Without this, the paper's layered network of 48 nodes stays at the 15 of Algorithm 1.
        The effort is the least, so that the sets stay easy to check and to steer by.
        """
        referee = self._referee
        for _ in range(_THINNING_TESTS):
            assert referee.best is not None
            self._cover.move_to(self._constraints.leaders(referee.best.nodes))
            if referee.settled or not self._cover.search(int(referee.upper), _MOVES):
                return
            verdict = referee.test(frozenset(self._cover.chosen), effort=1)
            self._catch_up()
            if verdict is OracleVerdict.TOO_HARD:
                return

    def try_full_proof(self) -> OracleVerdict | None:
        """Test the unproved candidate with the referee's full effort. None if there is no need."""
        if self._unproved is None or self._referee.settled:
            return None
        verdict = self._referee.test(self._unproved)
        self._catch_up()
        if verdict is OracleVerdict.TOO_HARD and self.cost_to_beat() <= self._referee.lower:
            # Nothing cheaper can take its place, but another set of this cost may be easier.
            self._unproved = None
        return verdict

    def _check_quickly(self, nodes: Nodes) -> None:
        """Put a set to a quick check. If undecided, it may be the new unproved candidate."""
        verdict = self._referee.test(nodes, effort=0)
        self._catch_up()
        if (
            verdict is OracleVerdict.TOO_HARD
            and self._constraints.cost(nodes) < self.cost_to_beat()
        ):
            self._unproved = nodes

    def _catch_up(self) -> None:
        """Give the cover the new cores, and drop a refuted or beaten unproved candidate."""
        for core in self._referee.cores[self._cores_seen :]:
            self._cover.add_core(core)
            if self._unproved is not None and core.isdisjoint(self._unproved):
                self._unproved = None
        self._cores_seen = len(self._referee.cores)
        if self.cost_to_beat() >= self._referee.upper:
            self._unproved = None
