"""The part of the search that proves: the lower bound, the best solution, and the cores between.

The problem is to find a cheapest set of nodes that *works*, where only an oracle can say what
works, and where adding a node to a set that works never spoils it. A *core* is a set of nodes of
which every working set holds at least one.

The method is the implicit hitting set approach: Davies and Bacchus, "Solving MAXSAT by Solving a
Sequence of Simpler SAT Instances", CP 2011. Every working set meets all known cores. So the
cheapest set that meets them, a *hitting set*, costs no more than the cheapest working set. The
oracle either proves that hitting set, which is then a minimum, or names a core that it misses. That
core is new, and there are finitely many, so repeating the two steps ends with a minimum.

Guarantee. If the oracle, and every finding given to `learn`, `assume` or by `news`, is right, then
at all times `best` works and no allowed set that works costs less than `lower`. Apart from those
findings, the bounds have only three sources:

- `test` keeps the cores that the oracle names, and a candidate for which it names none.
- `cheapest_candidate` keeps the bounds that the exact solver proves: `hitting`, or `set_table`.
- `_Packing` gives a weaker bound from each new core at once, and says why that holds.

None of that depends on which candidates are tested. So heuristics may propose any sets in any
order, and they are in `proposer`, which this module does not know.

Nodes that go together, as those of one species do, are one choice. Candidates and stored cores have
only the *leader* of such a group, which has the group's cost. The oracle is asked about whole
groups, and solutions have them whole.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from math import inf
from typing import Protocol

from ..errors import TooHard
from ..model.questions.constraints import Constraints
from . import doubled_effort
from .findings import Bound, Core, Finding, Solution
from .hitting import HittingSets

Nodes = frozenset[int]


class Oracle(Protocol):
    """Decides one candidate. It may also have ``reason(core)``, to report with each core."""

    def cores(self, uncontrolled: Nodes, effort: int) -> Iterable[Nodes]:
        """Cores within `uncontrolled`. To give none is to say that the other nodes work.

        It may raise TooHard instead, and then do better with more `effort`. Effort 0 asks for a
        quick check.
        """


class ExactSolver(Protocol):
    """Finds cheapest sets that meet the cores. It may pass over sets that it proves not to work."""

    def add(self, core: Nodes, /) -> None: ...
    def forbid(self, members: Nodes, /) -> None: ...
    def cheapest(self, below: float, conflicts: float) -> Nodes | None: ...


class Blocked(Exception):
    """A core holds only excluded nodes, so nothing is a solution."""

    def __init__(self, core: Nodes) -> None:
        super().__init__("a core holds only excluded nodes")
        self.core = core


class OracleVerdict(Enum):
    """What the oracle made of a candidate."""

    PROVED = auto()
    REFUTED = auto()
    TOO_HARD = auto()  # It proves nothing either way.


class Prover:
    """Keeps what is proved, and reports each new finding. Any method may raise Blocked.

    Attributes
    ----------
    lower, upper
        The proved bounds on the least cost. `upper` is the cost of `best`, or else infinite.
    best
        The cheapest proved solution, once there is one.
    cores
        The known cores in the order of their discovery, without their excluded nodes.
    assumed
        The required nodes, and those given to `assume`. Each counts as a core by itself.
    effort
        The oracle's effort in a test that names none.
    method
        The name with which the solutions that the oracle proves are reported.
    """

    def __init__(
        self,
        oracle: Oracle,
        constraints: Constraints,
        report: Callable[[Finding], None],
        news: Callable[[], Iterable[object]],
    ) -> None:
        self.lower = constraints.cost(constraints.required)
        self.upper = inf
        self.best: Solution | None = None
        self.cores: list[Nodes] = []
        self.assumed: set[int] = set()
        self.effort = 1
        self.method = "exact"

        self._oracle = oracle
        self._constraints = constraints
        self._report = report
        self._news = news
        self._all_nodes = frozenset(range(len(constraints.costs)))
        self._known_cores: set[Nodes] = set()
        self._hitting: ExactSolver = HittingSets(constraints.costs, self._raise_lower)
        self._packing = _Packing(constraints.costs)
        self._is_listing = False
        self.assume(constraints.required)

    @property
    def settled(self) -> bool:
        """Whether `best` is proved to be a minimum."""
        return self.lower >= self.upper

    def learn(self, finding: Finding) -> None:
        """Take in a fact that the caller has proved, and report it if it is new."""
        if isinstance(finding, Solution):
            finding = finding._replace(nodes=self._constraints.whole(finding.nodes))
        if not self._keep(finding):
            return
        if isinstance(finding, Core) and hasattr(self._oracle, "reason"):
            finding = finding._replace(reason=self._oracle.reason(finding.nodes))
        self._report(finding)
        self._raise_lower(self._packing.bound)

    def assume(self, nodes: Iterable[int]) -> None:
        """Look only at sets with these nodes. The caller knows that a cheapest solution has all."""
        for node in sorted(nodes):
            self.assumed.add(node)
            self._add_core(frozenset([node]))  # Not reported, as other solutions may lack the node.
        self._raise_lower(self._packing.bound)

    def change_solver(self, solver: ExactSolver) -> None:
        """Go on with another exact solver, which is told all known cores."""
        for core in self.cores:
            solver.add(core)
        self._hitting = solver

    def hear_news(self) -> None:
        """Take in what the searches of other jobs have proved. They have reported it themselves."""
        for finding in self._news():
            if isinstance(finding, Finding):
                self._keep(finding)

    def test(self, candidate: Nodes, effort: int | None = None) -> OracleVerdict:
        """Ask the oracle about any set of nodes, and keep the cores or the solution that result.

        An `effort` of 0 asks for a quick check, and None for the present full effort.
        """
        # Whatever is proposed, the set that is tested obeys the constraints.
        nodes = self._choosable(candidate) | self._constraints.required
        uncontrolled = self._all_nodes - self._constraints.whole(nodes)
        has_core = False
        try:
            for core in self._oracle.cores(uncontrolled, self.effort if effort is None else effort):
                has_core = True
                self.learn(Core(core))
        except TooHard:
            return OracleVerdict.TOO_HARD
        if has_core:
            return OracleVerdict.REFUTED
        self.learn(Solution(nodes, self.method))
        return OracleVerdict.PROVED

    def decide(self, candidate: Nodes) -> bool:
        """Whether a candidate works, with all the effort that it takes. May raise TooHard."""
        while (verdict := self.test(candidate)) is OracleVerdict.TOO_HARD:
            self.raise_effort()
        return verdict is OracleVerdict.PROVED

    def raise_effort(self) -> None:
        """Double the effort of later tests. Raises TooHard if it is at its largest."""
        self.effort = doubled_effort(self.effort)

    def find_first_solution(self) -> None:
        """Make sure that there is a `best`. Raises Blocked if all allowed nodes together fail."""
        if self.best is None:
            self.decide(self._all_nodes)

    def cheapest_candidate(self, below: int, conflicts: int) -> Nodes | None:
        """A cheapest hitting set of the known cores. The lower bound rises to its cost.

        If none costs less than `below`, the lower bound rises to `below` and the result is None.
        Raises TooHard after about `conflicts` SAT conflicts, and the next call goes on from there.
        """
        candidate = self._hitting.cheapest(below, conflicts)
        if candidate is None:
            self._raise_lower(below)
        return candidate

    def minima(self) -> Iterator[Nodes]:
        """Once settled: every cheapest solution with no node to spare, starting with `best`.

        Each one is forbidden to the hitting set solver, with its supersets, as soon as it is
        listed. Any other minimum still meets all cores, so the list is complete when the solver has
        no hitting set left at that cost. A set that lacks an `assumed` node may be missed.
        """
        assert self.settled and self.best is not None
        self._is_listing = True
        candidate: Nodes | None = self._constraints.leaders(self.best.nodes)
        while candidate is not None:
            if self.decide(candidate):
                # In a cheapest solution, only a node that costs nothing can be spare.
                for node in sorted(candidate - self._constraints.required):
                    if self._constraints.costs[node] == 0 and self.decide(candidate - {node}):
                        candidate -= {node}
                yield self._constraints.whole(candidate)
                self._hitting.forbid(candidate)
            candidate = self._hitting.cheapest(self.upper + 1, inf)

    def _raise_lower(self, cost: int) -> None:
        if cost > self.lower:
            self.learn(Bound(cost))

    def _keep(self, finding: Finding) -> bool:
        """Store a finding, and say whether it was new."""
        if isinstance(finding, Core):
            return self._add_core(finding.nodes)
        if self._is_listing:
            # The minimum is settled, and the solver's bounds are only about the sets not yet
            # listed.
            return False
        if isinstance(finding, Bound):
            if finding.cost <= self.lower:
                return False
            self.lower = finding.cost
            return True
        rank = self._constraints.rank
        if self.best is not None and rank(finding.nodes) >= rank(self.best.nodes):
            return False
        self.best = finding
        self.upper = self._constraints.cost(finding.nodes)
        return True

    def _add_core(self, nodes: Nodes) -> bool:
        """Store a core, and say whether it was new."""
        core = self._choosable(nodes)
        if not core:
            raise Blocked(nodes)
        if core in self._known_cores:
            return False
        self._known_cores.add(core)
        self.cores.append(core)
        self._hitting.add(core)
        self._packing.add(core)
        return True

    def _choosable(self, nodes: Nodes) -> Nodes:
        """The leaders of those of `nodes` that are not excluded."""
        return self._constraints.leaders(nodes - self._constraints.excluded)


class _Packing:
    """A lower bound that needs no solver: a greedy solution of the dual linear programme.

    Each core is charged the most that all of its nodes can still pay, and each of them pays that
    out of its cost. A hitting set has a payer for every core, so it costs at least the sum of the
    charges.

    It serves networks too large for the exact solver: on 20,000 majority nodes, the bound after
    seven seconds is 197 with it and 2 without.
    """

    def __init__(self, costs: Iterable[int]) -> None:
        self.bound = 0
        self._unspent = list(costs)

    def add(self, core: Nodes) -> None:
        charge = min(self._unspent[node] for node in core)
        self.bound += charge
        for node in core:
            self._unspent[node] -= charge
