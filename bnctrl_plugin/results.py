"""What the verbs return, apart from plans."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from . import display
from .errors import Undecided
from .network import Network
from .states import State

if TYPE_CHECKING:
    from .plan import Plan


class Witness(NamedTuple):
    """Two states such that no signals lead from the first to the second."""

    initial: State
    target: State


class Progress(NamedTuple):
    """The bounds of a search at one moment. `upper` is None until a set is known."""

    seconds: float
    lower: float
    upper: float | None


class Result:
    """A result prints as a summary for people, shows itself in a notebook and converts to JSON."""

    def to_json(self) -> dict[str, Any]:
        raise NotImplementedError

    def _report(self) -> display.Report:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()


@dataclass(frozen=True)
class Verdict(Result):
    """Whether controlling `nodes` lets any state be driven to any other.

    Attributes
    ----------
    controllable
        True or False if proved, None if undecided.
    witness, core
        For False: two states with no path between them, and uncontrolled nodes of which every
        control set must hold one.
    """

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    controllable: bool | None
    reason: str
    method: str
    witness: Witness | None = None
    core: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        if self.controllable is None:
            raise Undecided(self.reason)
        return self.controllable

    def to_json(self) -> dict[str, Any]:
        return {
            "controllable": self.controllable,
            "witness": list(self.witness) if self.witness else None,
            "core": list(self.core),
            "nodes": list(self.nodes),
            "reason": self.reason,
            "method": self.method,
        }

    def _report(self) -> display.Report:
        return display.verdict(self)


@dataclass(frozen=True)
class Selection(Result):
    """A proved control set.

    Attributes
    ----------
    cost, lower_bound, optimal
        The set's cost (its size, unless costs were given), a proved bound below which no allowed
        set works, and whether the two meet.
    cores
        Every control set holds a node of each of these.
    alternatives, all_listed
        Other sets of the same least cost, and whether it is proved that there are no more.
    stopped
        "time", "memory", "crash" or "interrupt" if the search was cut short.
    """

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    cost: float
    lower_bound: float
    optimal: bool
    method: str
    cores: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    alternatives: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    all_listed: bool = field(default=False, repr=False)
    stopped: str | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {
            "nodes": list(self.nodes),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "method": self.method,
            "stopped": self.stopped,
            "alternatives": [list(nodes) for nodes in self.alternatives],
            "all_listed": self.all_listed,
            "cores": [list(core) for core in self.cores],
        }

    def _report(self) -> display.Report:
        return display.selection(self)


@dataclass(frozen=True)
class Summary(Result):
    """What kind of network this is.

    Attributes
    ----------
    edges
        The number of essential influences.
    families
        How many rules belong, by meaning, to each family. Each counts for the first that fits.
    in_degree, regular
        K if every rule has K essential inputs, and whether every node also feeds K.
    kinds
        The families to which every rule belongs.
    theorems
        The paper's results that apply.
    """

    network: Network = field(repr=False)
    edges: int
    families: dict[str, int]
    in_degree: int | None
    regular: bool
    kinds: tuple[str, ...]
    theorems: tuple[str, ...]

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.network.nodes

    def to_json(self) -> dict[str, Any]:
        return {
            "nodes": list(self.nodes),
            "inputs": list(self.network.inputs),
            "input_values": dict(self.network.input_values),
            "labels": dict(self.network.labels),
            "edges": self.edges,
            "families": self.families,
            "in_degree": self.in_degree,
            "regular": self.regular,
            "kinds": list(self.kinds),
            "theorems": list(self.theorems),
        }

    def _report(self) -> display.Report:
        return display.summary(self)


class SizeBound(NamedTuple):
    """One of the paper's bounds, with what it is about and the number of steps that it assumes."""

    kind: str  # "lower", "upper" or "best-case upper"
    value: int
    theorem: str
    conditions: str
    steps: int | None


@dataclass(frozen=True)
class Bounds(Result):
    """The bounds that apply to n nodes of k inputs each, and the conditions that others miss."""

    family: str
    n: int
    k: int
    found: tuple[SizeBound, ...]
    unmet: tuple[str, ...]

    def __iter__(self) -> Iterator[SizeBound]:
        return iter(self.found)

    def to_json(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "n": self.n,
            "k": self.k,
            "bounds": [bound._asdict() for bound in self.found],
            "unmet": list(self.unmet),
        }

    def _report(self) -> display.Report:
        return display.bounds(self)


@dataclass(frozen=True)
class Attractor:
    """A fixed point or a cycle: its states in order, from the least. The verbs accept `name`."""

    name: str
    states: tuple[State, ...]

    @property
    def is_fixed_point(self) -> bool:
        return len(self.states) == 1

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "states": list(self.states)}


@dataclass(frozen=True)
class Attractors(Result):
    """A list of attractors. `complete` is True if proved so, False if there are more, else None."""

    network: Network = field(repr=False)
    found: tuple[Attractor, ...]
    complete: bool | None

    def __len__(self) -> int:
        return len(self.found)

    def __getitem__(self, index: int) -> Attractor:
        return self.found[index]

    def __iter__(self) -> Iterator[Attractor]:
        return iter(self.found)

    def to_json(self) -> dict[str, Any]:
        return {"attractors": [x.to_json() for x in self.found], "complete": self.complete}

    def _report(self) -> display.Report:
        return display.attractors(self)


@dataclass(frozen=True)
class Linking(Result):
    """Which attractors `nodes` can drive to which within `steps` steps.

    Attributes
    ----------
    plans
        A plan for each pair of names (from, to) that has one. Other pairs are proved to have none.
    lower_bound, optimal
        If the set was searched for: as in Selection, for this number of steps.
    """

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    attractors: tuple[Attractor, ...] = field(repr=False)
    plans: dict[tuple[str, str], Plan] = field(repr=False)
    steps: int
    lower_bound: float | None = None
    optimal: bool | None = None

    @property
    def linked(self) -> bool:
        """Whether every attractor can be driven to every other."""
        return len(self.plans) == len(self.attractors) * (len(self.attractors) - 1)

    def to_json(self) -> dict[str, Any]:
        return {
            "nodes": list(self.nodes),
            "linked": self.linked,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "steps": self.steps,
            "attractors": [x.to_json() for x in self.attractors],
            "plans": [
                {"from": a, "to": b, "plan": x.to_json()} for (a, b), x in self.plans.items()
            ],
        }

    def _report(self) -> display.Report:
        return display.linking(self)
