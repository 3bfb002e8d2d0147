"""Following a search from outside its process, so that a timeout loses nothing."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..engines.findings import Alternative, Bound, Core, Links, Signals, Solution, Twins
from ..errors import Impossible
from ..model.constraints import Constraints
from ..model.network import Network
from ..model.nodes import names_at
from ..model.result import Progress
from .run import Limits, Stopped, run


class Tracker:
    """Keeps the best of everything that a task reports. `translate` sees each report first."""

    def __init__(
        self,
        constraints: Constraints,
        limits: Limits,
        progress: bool,
        translate: Callable[[object], object] = lambda event: event,
    ) -> None:
        self.best: Solution | None = None
        self.cores: dict[frozenset[int], object] = {}
        self.signals: dict[frozenset[int], Signals] = {}
        self.links: dict[frozenset[int], dict[tuple[int, int], Signals]] = {}
        self.listed: list[frozenset[int]] = []
        self.all_listed = False
        self.history: list[Progress] = []
        self.stopped: str | None = None
        self._constraints, self._limits, self._progress = constraints, limits, progress
        self._lower = constraints.cost(constraints.required)
        self._refusal: Impossible | None = None
        self._bar: Any = None
        self._theorem: str | None = None
        self._twins: dict[int, int] = {}
        self._translate = translate

    @property
    def lower_bound(self) -> float:
        return self._constraints.in_user_units(self._lower)

    @property
    def optimal(self) -> bool:
        return self.best is not None and self._constraints.cost(self.best.nodes) <= self._lower

    def evidence(self, network: Network) -> tuple[tuple[tuple[str, ...], ...], dict[str, Any]]:
        """The cores by name, smallest first, and what shows that they give the lower bound."""
        order = sorted(self.cores, key=len)
        found: dict[str, Any] = {
            "cores": [self.cores[x] for x in order],
            "lower_bound": self.exact_bound,
            "theorem": self._theorem,
        }
        if self._twins:
            found["twins"] = {network.nodes[x]: network.nodes[y] for x, y in self._twins.items()}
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
            run(task, arguments, self._limits, lambda x: self._hear(self._translate(x)))
        except (Stopped, KeyboardInterrupt) as stop:
            if self._refusal:
                raise self._refusal from None
            self.stopped = stop.why if isinstance(stop, Stopped) else "interrupt"
            self._hear(fallback)
            if self.best is None:
                raise
        finally:
            if self._bar is not None:
                self._bar.close()
        assert self.best is not None
        self._record()
        return self.best

    def answers(self) -> list[frozenset[int]]:
        """The chosen set, then the other minimum sets."""
        assert self.best is not None
        return self.listed or [self.best.nodes]

    def _hear(self, event: object) -> None:
        if isinstance(event, Core):
            self.cores[event.nodes] = event.reason
        elif isinstance(event, Bound) and event.cost > self._lower:
            self._lower, self._theorem = event
            self._record()
        elif isinstance(event, Solution):
            rank = self._constraints.rank
            if self.best is None or rank(event.nodes) < rank(self.best.nodes):
                self.best = event
                self._record()
        elif isinstance(event, Twins):
            self._twins = event.of
        elif isinstance(event, Signals):
            self.signals[event.nodes] = event
        elif isinstance(event, Links):
            self.links.setdefault(event.nodes, {}).update(event.signals)
        elif isinstance(event, Alternative):
            self.all_listed = event.nodes is None
            self.listed += [] if event.nodes is None else [event.nodes]
        elif isinstance(event, Impossible):
            self._refusal = event
        elif event is None and self._progress:
            self._draw()

    def _record(self) -> None:
        wanted = self._constraints
        upper = wanted.in_user_units(wanted.cost(self.best.nodes)) if self.best else None
        self.history.append(Progress(self._limits.elapsed, self.lower_bound, upper))

    def _draw(self) -> None:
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
