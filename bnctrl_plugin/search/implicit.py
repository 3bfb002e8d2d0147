"""The anytime search: hitting sets of the known cores, refuted one after another."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import Protocol

from ..engines import TooHard
from ..engines.hitting import HittingSets
from .constraints import Constraints
from .cover import Cover
from .findings import Bound, Core, Finding, Solution

Nodes = frozenset[int]

_FIRST_CONFLICTS = 10_000
_LOCAL_STEPS = 1000


class Oracle(Protocol):
    effort: int

    def cores(self, free: Nodes) -> list[Nodes]:
        """Sets within `free` of which a solution must hold a node; none if all may stay free."""


class Blocked(Exception):
    """A core holds only excluded nodes, so nothing is a solution."""

    def __init__(self, core: Nodes) -> None:
        super().__init__("a core holds only excluded nodes")
        self.core = core


class Search:
    """Keeps a proved solution and a proved lower bound, and reports each new finding.

    `news` gives what searches in other processes have found since it was last called.
    """

    def __init__(
        self,
        oracle: Oracle,
        constraints: Constraints,
        report: Callable[[Finding], None],
        seed: int = 0,
        news: Callable[[], Iterable[object]] = tuple,
    ) -> None:
        self.best: Solution | None = None
        self.upper = inf
        self._oracle, self._constraints = oracle, constraints
        self._report, self._news = report, news
        self._rng = random.Random(seed)
        self._everything = frozenset(range(len(constraints.costs)))
        self._cores: dict[Nodes, None] = {}
        self._hitting = HittingSets(constraints.costs, lambda cost: self.learn(Bound(cost)))
        self._cover = Cover(constraints.costs, self._rng)
        self._hard: Nodes = frozenset()
        self._method = "exact"
        for node in sorted(constraints.required):
            self._accept(Core(frozenset([node])))
        self.lower = constraints.cost(constraints.required)

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    def learn(self, finding: Finding) -> None:
        """Take in a proved fact."""
        if self._accept(finding):
            self._report(finding)

    def run(self, method: str = "exact", prove: bool = True) -> Solution:
        """Search until the bounds meet. Without `prove`, leave lower bounds to another process."""
        self._method = method
        while self.best is None:
            if self._test(self._everything - self._constraints.excluded) is None:
                self._oracle.effort *= 2
        conflicts = _FIRST_CONFLICTS
        while not self.settled:
            known, upper, self._hard = len(self._cores), self.upper, frozenset()
            try:
                candidate = self._hitting.cheapest(self.upper, conflicts)
                if candidate is None:
                    self.learn(Bound(int(self.upper)))
                    break
                self._repair(candidate)
            except TooHard:
                conflicts += conflicts // 2 if prove else 0
                self._cover.move_to(self.best.nodes)
            self._explore(2 * known + 50)
            if self._hard and (len(self._cores), self.upper) == (known, upper):
                self._try_harder()
        return self.best

    def alternatives(self) -> Iterator[Nodes]:
        """After `run`: every cheapest solution with no node to spare, starting with the best."""
        assert self.best is not None
        cost, self._report = self.upper, lambda finding: None
        candidate: Nodes | None = self.best.nodes
        while candidate is not None:
            if self._decide(candidate):
                for node in sorted(candidate - self._constraints.required):
                    if not self._constraints.costs[node] and self._decide(candidate - {node}):
                        candidate -= {node}
                yield candidate
                self._hitting.forbid(candidate)
            candidate = self._hitting.cheapest(cost + 1, inf)

    def _accept(self, finding: Finding) -> bool:
        if isinstance(finding, Bound):
            is_new = finding.cost > self.lower
            self.lower = max(self.lower, finding.cost)
        elif isinstance(finding, Solution):
            rank = self._constraints.rank
            if is_new := self.best is None or rank(finding.nodes) < rank(self.best.nodes):
                self.best, self.upper = finding, self._constraints.cost(finding.nodes)
        else:
            usable = finding.nodes - self._constraints.excluded
            if not usable:
                raise Blocked(finding.nodes)
            if is_new := usable not in self._cores:
                self._cores[usable] = None
                self._hitting.add(usable)
                self._cover.add_core(usable)
        return is_new

    def _test(self, nodes: Nodes) -> bool | None:
        """Ask the oracle about a candidate and learn from it. None means that it gave up."""
        try:
            cores = self._oracle.cores(self._everything - nodes)
        except TooHard as error:
            self._hard = (error.nodes or self._everything - nodes) - self._constraints.excluded
            return None
        for core in cores:
            self.learn(Core(core))
        if not cores:
            self.learn(Solution(nodes, self._method))
        return not cores

    def _decide(self, nodes: Nodes) -> bool:
        while (verdict := self._test(nodes)) is None:
            self._oracle.effort *= 2
        return verdict

    def _repair(self, candidate: Nodes) -> None:
        """Add nodes to a candidate until it is a solution, or no better than the best."""
        cover = self._cover
        cover.move_to(candidate)
        while cover.cost < self.upper and not (verdict := self._test(frozenset(cover.chosen))):
            if verdict is None:
                if not self._hard:
                    return
                for node in self._rng.sample(sorted(self._hard), len(self._hard) // 8 + 1):
                    cover.toggle(node)
            cover.complete()

    def _explore(self, most_cores: int) -> None:
        """Try the candidates that local search finds, which come far cheaper than exact ones."""
        cover, undecided = self._cover, 0
        while len(self._cores) < most_cores and undecided < 5:
            for finding in self._news():
                if isinstance(finding, Finding):
                    self._accept(finding)
            if self.settled or not cover.search(int(self.upper), _LOCAL_STEPS):
                return
            if self._test(frozenset(cover.chosen)) is None:
                if not self._hard:
                    return
                undecided += 1
                cover.add_core(self._hard)  # Not a core, so it only steers the local search.

    def _try_harder(self) -> None:
        self._oracle.effort *= 2
        self._cover = Cover(self._constraints.costs, self._rng)
        for core in self._cores:
            self._cover.add_core(core)
