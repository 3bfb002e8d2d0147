"""Following a search from outside its process, so that a timeout loses nothing."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypedDict

from ..engines.findings import (
    AllListed,
    Alternative,
    Bound,
    Core,
    FarState,
    Links,
    Proof,
    Refusal,
    Signals,
    Solution,
    Twins,
)
from ..errors import Impossible
from ..model.answers.answer import Progress
from ..model.kinds import Stop, Theorem
from ..model.networks.network import Network
from ..model.networks.nodes import names_at
from ..model.questions.constraints import Constraints
from .run import Limits, nothing_found, run_anytime


class Outcome(TypedDict):
    """The fields that the results of all searches have, apart from their alternatives."""

    cost: float
    lower_bound: float
    optimal: bool
    all_listed: bool
    stopped: str | None
    history: tuple[Progress, ...]


class Tracker:
    """Keeps the best of everything that a task reports. A subclass hears a verb's own kinds."""

    def __init__(self, constraints: Constraints, limits: Limits, progress: bool) -> None:
        self.best: Solution | None = None
        self.cores: dict[frozenset[int], object] = {}
        self.proofs: dict[frozenset[int], dict[str, Any]] = {}
        self.signals: dict[frozenset[int], Signals] = {}
        self.links: dict[frozenset[int], dict[tuple[int, int], Signals]] = {}
        self.listed: list[frozenset[int]] = []
        self.all_listed = False
        self.history: list[Progress] = []
        self.stopped: Stop | None = None
        self._constraints, self._limits, self._progress = constraints, limits, progress
        self._lower = constraints.cost(constraints.required)
        self._refusal: Impossible | None = None
        self._bar: Any = None
        self._theorem: Theorem | None = None
        self._twins: dict[int, int] = {}
        self._far_states: list[int] = []

    @property
    def lower_bound(self) -> float:
        return self._constraints.in_user_units(self._lower)

    @property
    def optimal(self) -> bool:
        return self.best is not None and self._constraints.cost(self.best.nodes) <= self._lower

    def evidence(self, network: Network) -> tuple[tuple[tuple[str, ...], ...], dict[str, Any]]:
        """The cores by name, smallest first, and what shows that they give the lower bound."""
        # Each core of whole species, and the nodes of it that its reason is about.
        proved = {self._constraints.whole(core): core for core in self.cores}
        order = sorted(proved, key=lambda core: len(self._constraints.leaders(core)))
        found: dict[str, Any] = {
            "cores": [self.cores[proved[x]] for x in order],
            "lower_bound": self.exact_bound,
            "theorem": self._theorem and self._theorem.value,
        }
        if self._constraints.groups:
            found["core_nodes"] = [list(names_at(network, proved[x])) for x in order]
        if self._twins:
            found["twins"] = {network.nodes[x]: network.nodes[y] for x, y in self._twins.items()}
        if self._far_states:
            found["far_states"] = [
                [name for node, name in enumerate(network.nodes) if state >> node & 1]
                for state in self._far_states
            ]
        return tuple(names_at(network, core) for core in order), found

    @property
    def exact_bound(self) -> str:
        return str(Fraction(self._lower, self._constraints.scale))

    def follow(
        self,
        task: Callable[..., Any],
        arguments: tuple[object, ...],
        fallback: Solution | None = None,
    ) -> Solution:
        """Run the task and return the best solution, also after a limit or Ctrl-C."""
        try:
            self.stopped = run_anytime(task, arguments, self._limits, self.hear, self._draw)
        finally:
            if self._bar is not None:
                self._bar.close()
        if self._refusal:
            raise self._refusal
        if self.stopped and fallback:
            self.hear(fallback)
        if self.best is None:
            raise nothing_found(self.stopped)
        self._record()
        return self.best

    def outcome(self) -> Outcome:
        assert self.best is not None
        return Outcome(
            cost=self._constraints.in_user_units(self._constraints.cost(self.best.nodes)),
            lower_bound=self.lower_bound,
            optimal=self.optimal,
            all_listed=self.all_listed,
            stopped=self.stopped and self.stopped.value,
            history=tuple(self.history),
        )

    def answers(self) -> list[frozenset[int]]:
        """The chosen set, then the other minimum sets."""
        assert self.best is not None
        return self.listed or [self.best.nodes]

    def hear(self, finding: object) -> None:
        match finding:
            case Core(nodes, reason):
                self.cores[nodes] = reason
            case FarState(state):
                self._far_states.append(state)
            case Bound(cost, theorem):
                if cost > self._lower:
                    self._lower = cost
                    self._theorem = theorem
                    self._record()
            case Solution(nodes):
                rank = self._constraints.rank
                if self.best is None or rank(nodes) < rank(self.best.nodes):
                    self.best = finding
                    self._record()
            case Twins(twins):
                self._twins = twins
            case Proof(nodes, steps):
                self.proofs[nodes] = steps
            case Signals(nodes):
                self.signals[nodes] = finding
            case Links(nodes, signals):
                self.links.setdefault(nodes, {}).update(signals)
            case Alternative(nodes):
                self.listed.append(nodes)
            case AllListed():
                self.all_listed = True
            case Refusal(error):
                self._refusal = error
            case _:
                raise TypeError(f"a task reported {finding!r}, which is no finding")

    def _record(self) -> None:
        wanted = self._constraints
        upper = wanted.in_user_units(wanted.cost(self.best.nodes)) if self.best else None
        self.history.append(Progress(self._limits.elapsed, self.lower_bound, upper))

    def _draw(self) -> None:
        if not self._progress:
            return
        total = min(self._limits.seconds, 1e9) or 1
        if self._bar is None:
            from tqdm import tqdm

            layout = "{desc} |{bar}| {n:.0f}/{total:.0f} s"
            self._bar = tqdm(total=total, bar_format=layout, leave=False)
        upper = self.history[-1].upper if self.history else None
        self._bar.n = min(self._limits.elapsed, total)
        self._bar.set_description_str(
            f"at least {self.lower_bound}, best so far {'none' if upper is None else upper}"
        )
