"""A plan: which nodes to flip, and when."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from ... import registry
from ...advice import option
from ...errors import InputError, listing
from ..kinds import Verb
from ..networks.levels import range_of, stands_for_levels
from ..networks.network import Network, dynamics_of
from ..networks.nodes import all_nodes, graded, nodes_of, species_in, species_of, with_label
from ..networks.states import State, named
from ..reading.files import PathLike, write_atomically
from ..report import Deferred, Report, Table, count
from .answer import Optimum, Progress, stop_text
from .result import (
    ONE_CLOCK,
    changes_text,
    constant_rule_note,
    node_list,
    size_text,
    state_text,
    values_text,
)

PLAN_FORMAT = "bnctrl-plan/1"

_MOST_HOLDS = 8


class Hold(NamedTuple):
    """Give `node` this value after the updates of steps `first` to `last`."""

    node: str
    value: int
    first: int
    last: int


@dataclass(frozen=True)
class Plan(Optimum):
    """Signals that lead from `initial` to `target` under x(t+1) = F(x(t)) xor u(t).

    Attributes
    ----------
    network
        The network that the signals act on.
    nodes
        The control nodes. A species with levels has all of its nodes here.
    initial
        The state x(0).
    target
        The values that the last state has. It may leave nodes out.
    flips
        ``flips[t]`` names the nodes with u(t) = 1, so the plan has ``len(flips)`` steps.
    method
        The method that found the signals.
    shortest
        Whether it is proved that no plan on these nodes has fewer steps.
    stay
        Whether it is proved that the network then remains in the target by itself.
    from_attractor
        The name of the attractor that `initial` was taken from, if any.
    to_attractor
        The name of the attractor that `target` was taken from, if any.
    horizon
        From `reprogram`: the most steps that were allowed.
    cost
        From `reprogram`: the number of controlled species, or their total cost.
    lower_bound
        From `reprogram`: it is proved that no cheaper allowed set works within `horizon` steps.
    optimal
        Whether the cost and the lower bound meet.
    fewest_flips
        Whether it is proved that no plan of this length on these nodes has fewer flips.
    alternatives
        Plans on other sets of the same least cost, if they were asked for.
    all_listed
        Whether it is proved that there are no more such sets.
    stopped
        "time", "memory", "effort", "crash" or "interrupt" if the search was cut short.
    history
        Both bounds at each moment at which one of them moved.
    question
        Every condition that the answer depends on.
    unchecked_claims
        True for a plan that `verify` read: what it says about minima is the file's word alone.
    """

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    initial: State = field(repr=False)
    target: State = field(repr=False)
    flips: tuple[tuple[str, ...], ...]
    method: str
    shortest: bool = False
    stay: bool = False
    from_attractor: str | None = field(default=None, repr=False)
    to_attractor: str | None = field(default=None, repr=False)
    lower_bound: float | None = None
    optimal: bool | None = None
    horizon: int | None = field(default=None, repr=False)
    fewest_flips: bool = field(default=False, repr=False)
    alternatives: tuple[Plan, ...] = field(default=(), repr=False)
    all_listed: bool = field(default=False, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False, compare=False)
    unchecked_claims: bool = field(default=False, repr=False, compare=False)
    cost: float | None = field(default=None, repr=False)
    stopped: str | None = field(default=None, repr=False)
    question: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def _verb(self) -> Verb:
        return Verb.STEER if self.horizon is None else Verb.REPROGRAM

    @cached_property
    def states(self) -> tuple[State, ...]:
        """x(0) to x(T), by replay."""
        return tuple(named(self.network, state) for state in replay(self))

    @property
    def signals(self) -> tuple[State, ...]:
        """u(0) to u(T-1), on the control nodes."""
        silent = dict.fromkeys(self.nodes, 0)
        return tuple(silent | dict.fromkeys(flipped, 1) for flipped in self.flips)

    @property
    def holds(self) -> tuple[Hold, ...]:
        """The plan as values to impose. Between two flips to one level, a species is held there."""
        return tuple(
            Hold(node, value, first, last)
            for values, first, last in _spans(self)
            for node, value in values.items()
        )

    def to_json(self) -> dict[str, Any]:
        content = {
            "format": PLAN_FORMAT,
            "model": dynamics_of(self.network).fingerprint,
            "nodes": list(self.nodes),
            "initial": self.initial,
            "target": self.target,
            "flips": [list(flipped) for flipped in self.flips],
            "method": self.method,
            "shortest": self.shortest,
            "stay": self.stay,
            "from_attractor": self.from_attractor,
            "to_attractor": self.to_attractor,
        }
        if self.horizon is not None:
            content |= {
                "lower_bound": self.lower_bound,
                "optimal": self.optimal,
                "horizon": self.horizon,
                "fewest_flips": self.fewest_flips,
                "alternatives": [plan.to_json() for plan in self.alternatives],
                "all_listed": self.all_listed,
            }
        if self.question:  # A plan of an earlier release has none, and is saved as it was.
            content |= {"verb": self._verb.value, "question": self._asked.to_json()}
            content |= {"species": list(self.species), "cost": self.cost, "stopped": self.stopped}
        return content

    def to_numpy(self) -> Any:
        """u as an array of bits: a row for each step, a column for each of `nodes`."""
        import numpy as np

        rows = [list(signal.values()) for signal in self.signals]
        return np.array(rows, np.uint8).reshape(len(self.flips), len(self.nodes))

    def to_strategies(self) -> Any:
        """This plan and its alternatives as ``algorecell_types.ReprogrammingStrategies``."""
        return registry.get("adapters", "minibn").strategies([self, *self.alternatives])

    def save(self, path: PathLike) -> None:
        """Write the plan as JSON, or as a table if the path ends in ``.csv``."""
        is_table = os.fspath(path).lower().endswith(".csv")
        write_atomically(path, self.to_csv() if is_table else json.dumps(self.to_json()) + "\n")

    def __table__(self) -> Table:
        """A row for each time t: the state x(t), then the signal u(t), which is 0 at the end."""
        net, controlled = self.network, self.species
        chains = [list(map(net.index, nodes_of(net, name))) for name in net.species]
        rows: list[list[Any]] = [["time", *net.species, *net._signal_names(controlled).values()]]
        for time, (state, flipped) in enumerate(zip(replay(self), (*self.flips, ()))):
            levels = (
                [sum(state[node] for node in chain) for chain in chains] if graded(net) else state
            )
            signalled = set(species_in(net, flipped))
            rows.append([time, *levels, *(int(name in signalled) for name in controlled)])
        return rows

    def __report__(self) -> Report:
        if self.unchecked_claims:
            bare = replace(
                self,
                unchecked_claims=False,
                horizon=None,
                optimal=None,
                stopped=None,
                question={},
                shortest=False,
                all_listed=False,
                alternatives=(),
                from_attractor=None,
                to_attractor=None,
            )
            return bare.__report__().say("Replay does not check whether a plan is minimal.")
        net, steps, states = self.network, len(self.flips), list(replay(self))
        flips = count(sum(len(species_in(net, x)) for x in self.flips), "flip")
        report = Report(
            f"Plan: {_holds_text(self)}. That reaches the target in {count(steps, 'step')}"
            f"{self._asked.setting('steps', 'stay')}, with {flips} on "
            f"{size_text(net, self.nodes, 'control')}{self._cost_text()}."
        )
        plural = "species" if graded(net) else "nodes"
        staying = " that stays in the target" if self.stay else ""
        report.say(
            "The plan is checked by replay.",
            self._minimality(),
            f"No plan on these {plural}{staying} is shorter." if self.shortest else "",
            stop_text(self.stopped),
            "Left alone, the network then stays in the target for ever." if self.stay else "",
            f"It ends in the attractor {self.to_attractor}, and stays."
            if self.to_attractor
            else "",
            ONE_CLOCK,
            f"Method: {self.method}.",
            constant_rule_note(net, self.nodes),
        )
        report.say(f"Control {plural}:", node_list(net, self.nodes))
        origin = f" this state of {self.from_attractor}" if self.from_attractor else ""
        report.say(f"Starts from{origin}:", state_text(net, self.initial, 40))
        report.say(
            f"In each step all {plural} update, and then those listed are set." if steps else ""
        )
        rows = []
        for step, (flipped, (before, after)) in enumerate(zip(self.flips, pairwise(states))):
            forced = _values_at(net, after, species_in(net, flipped))
            rows.append(
                (
                    step,
                    values_text(net, forced, 12) or "-",
                    Deferred(changes_text, net, before, after, forced),
                )
            )
        report.table(("step", "set", "then also changed"), rows)
        if self.horizon is not None and len(self.target) < len(net):
            if direct := [name for name in self.nodes if name in self.target]:
                report.say(
                    f"This sets {node_list(net, direct, 12)}, of the target itself; "
                    f"{option('keep_target', True)} forbids that."
                )
            following = named(net, dynamics_of(net).step(states[-1]))
            if not self.target.items() <= following.items():
                report.say(
                    "The target is left again at the next step; "
                    f"{option('stay', True)} asks for a plan that lasts."
                )
        return self._with_alternatives(report, list(map(_holds_text, self.alternatives)))


def replay(plan: Plan) -> Iterator[bytes]:
    network = plan.network
    initial = bytes(plan.initial[name] for name in network.nodes)
    return dynamics_of(network).replay(initial, (map(network.index, x) for x in plan.flips))


def fault_of(plan: Plan) -> str | None:
    """Why the plan does not do what it claims, or None if it does."""
    controlled = set(plan.nodes)
    for step, flipped in enumerate(plan.flips):
        if stray := [name for name in flipped if name not in controlled]:
            raise InputError(f"step {step} flips {stray[0]}, which is not a control node")
    for name, value in plan.network.mutations.items():
        if name in controlled or plan.initial[name] != value:
            species = species_of(plan.network, name)
            return f"{species} is mutated, but the plan controls it or starts with another value"
    network = plan.network
    if not stands_for_levels(network, plan.target):
        return "the target stands for no levels"
    for time, end in enumerate(replay(plan)):
        if graded(network) and not stands_for_levels(network, named(network, end)):
            return f"at time {time}, the state stands for no levels"
    later = dynamics_of(plan.network).free_run(end) if plan.stay else [end]
    for delay, state in enumerate(later):
        for name, value in plan.target.items():
            if state[plan.network.index(name)] != value:
                time = len(plan.flips) + delay
                species = species_of(network, name)
                level = range_of(nodes := nodes_of(network, species), named(network, state))
                wanted = range_of(nodes, plan.target)
                return f"at time {time}, {species} is {level}, but the target has {wanted}"
    return None


def _values_at(network: Network, state: bytes, species: Iterable[str]) -> State:
    return {node: state[network.index(node)] for node in all_nodes(network, species)}


def _spans(plan: Plan) -> list[tuple[State, int, int]]:
    """The values that one species is set to, and the first and the last step in which it is."""
    network, states = plan.network, list(replay(plan))[1:]
    spans: list[tuple[State, int, int]] = []
    latest: dict[str, int] = {}
    for step, flipped in enumerate(plan.flips):
        for name in species_in(network, flipped):
            values = _values_at(network, states[step], [name])
            if name in latest:
                _, first, last = spans[latest[name]]
                if all(_values_at(network, x, [name]) == values for x in states[last:step]):
                    spans[latest[name]] = values, first, step
                    continue
            latest[name] = len(spans)
            spans.append((values, step, step))
    return spans


def _holds_text(plan: Plan) -> str:
    """Direction and timing: a steady hold reads differently from timed pulses."""
    times: dict[tuple[str, int], list[str]] = {}
    for values, first, last in _spans(plan):
        (name,) = species_in(plan.network, values)
        times.setdefault((name, sum(values.values())), []).append(
            str(first) if first == last else f"{first}-{last}"
        )
    parts = [
        (
            f"{with_label(plan.network, name)} at {value} in "
            f"step{'s' * (len(x) > 1 or '-' in x[0])} {listing(x, 8)}"
        )
        for (name, value), x in times.items()
    ]
    more = f"; and {len(parts) - _MOST_HOLDS} more" if len(parts) > _MOST_HOLDS else ""
    return (
        f"{'hold' if parts else 'no signal is needed'} {'; '.join(parts[:_MOST_HOLDS])}{more}"
    ).strip()
