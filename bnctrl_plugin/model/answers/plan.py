"""A plan: which nodes to flip, and when.

In step t all nodes update at once, and then the plan's signals flip some control nodes, which gives
the state x(t+1). A plan keeps only its start and its flips. All states are found by `replay`, and
`fault_of` checks a plan in that way, without trusting the search that made it.

A reader is told which values to impose, and not which nodes to flip. `_spans` finds those.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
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

# The first sentence of a report names this many holds, and counts the rest.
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
            Hold(node, value, span.first, span.last)
            for span in _spans(self)
            for node, value in span.values.items()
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
            content |= {
                "verb": self._verb.value,
                "question": self._asked.to_json(),
                "species": list(self.species),
                "cost": self.cost,
                "stopped": self.stopped,
            }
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
        network = self.network
        controlled = self.species
        chains = [list(map(network.index, nodes_of(network, name))) for name in network.species]
        signal_names = network._signal_names(controlled).values()
        table: Table = [["time", *network.species, *signal_names]]
        flips_by_time = (*self.flips, ())
        for time, (state, flipped) in enumerate(zip(replay(self), flips_by_time)):
            if graded(network):
                levels = [sum(state[node] for node in chain) for chain in chains]
            else:
                levels = list(state)
            signalled = set(species_in(network, flipped))
            signals = [int(name in signalled) for name in controlled]
            table.append([time, *levels, *signals])
        return table

    def __report__(self) -> Report:
        if self.unchecked_claims:
            report = self._without_unchecked_claims().__report__()
            return report.say("Replay does not check whether a plan is minimal.")
        network = self.network
        states = list(replay(self))
        plural = "species" if graded(network) else "nodes"

        report = Report(self._headline())
        report.say(*self._assurances(plural))
        report.say(f"Control {plural}:", node_list(network, self.nodes))
        origin = f" this state of {self.from_attractor}" if self.from_attractor else ""
        report.say(f"Starts from{origin}:", state_text(network, self.initial, 40))
        if self.flips:
            report.say(f"In each step all {plural} update, and then those listed are set.")
        report.table(("step", "set", "then also changed"), self._step_rows(states))
        if self._verb is Verb.REPROGRAM and len(self.target) < len(network):
            self._warn_of_shortcuts(report, last_state=states[-1])
        return self._with_alternatives(report, [_holds_text(plan) for plan in self.alternatives])

    def _without_unchecked_claims(self) -> Plan:
        """The plan with only what a replay can confirm."""
        return replace(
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

    def _headline(self) -> str:
        """What to do, and what it takes. A flip of several nodes of one species counts once."""
        flip_count = sum(len(species_in(self.network, flipped)) for flipped in self.flips)
        steps = count(len(self.flips), "step")
        setting = self._asked.setting("steps", "stay")
        controls = size_text(self.network, self.nodes, "control")
        return (
            f"Plan: {_holds_text(self)}. That reaches the target in {steps}{setting}, "
            f"with {count(flip_count, 'flip')} on {controls}{self._cost_text()}."
        )

    def _assurances(self, plural: str) -> list[str]:
        """The sentences on what is proved, and on what terms. Some may be empty."""
        sentences = ["The plan is checked by replay.", self._minimality()]
        if self.shortest:
            staying = " that stays in the target" if self.stay else ""
            sentences.append(f"No plan on these {plural}{staying} is shorter.")
        sentences.append(stop_text(self.stopped))
        if self.stay:
            sentences.append("Left alone, the network then stays in the target for ever.")
        if self.to_attractor:
            sentences.append(f"It ends in the attractor {self.to_attractor}, and stays.")
        sentences.append(ONE_CLOCK)
        sentences.append(f"Method: {self.method}.")
        sentences.append(constant_rule_note(self.network, self.nodes))
        return sentences

    def _step_rows(self, states: Sequence[bytes]) -> list[tuple[int, str, Deferred]]:
        """For each step: its number, the values that the signals set, and what else changes."""
        network = self.network
        rows = []
        for step, flipped in enumerate(self.flips):
            before = states[step]
            after = states[step + 1]
            imposed = _values_at(network, after, species_in(network, flipped))
            other_changes = Deferred(changes_text, network, before, after, imposed)
            rows.append((step, values_text(network, imposed, 12) or "-", other_changes))
        return rows

    def _warn_of_shortcuts(self, report: Report, last_state: bytes) -> None:
        """Say if the plan sets nodes of the target itself, or meets the target only in passing."""
        network = self.network
        set_directly = [name for name in self.nodes if name in self.target]
        if set_directly:
            report.say(
                f"This sets {node_list(network, set_directly, 12)}, of the target itself; "
                f"{option('keep_target', True)} forbids that."
            )
        following = named(network, dynamics_of(network).step(last_state))
        is_still_in_target = self.target.items() <= following.items()
        if not is_still_in_target:
            report.say(
                "The target is left again at the next step; "
                f"{option('stay', True)} asks for a plan that lasts."
            )


def replay(plan: Plan) -> Iterator[bytes]:
    """The states x(0) to x(T) of a plan of T steps, each with a byte for each node."""
    network = plan.network
    initial = bytes(plan.initial[name] for name in network.nodes)
    flips = (map(network.index, flipped) for flipped in plan.flips)
    return dynamics_of(network).replay(initial, flips)


def fault_of(plan: Plan) -> str | None:
    """Why the plan does not do what it claims, or None if it does.

    The plan must respect the mutations, pass only through states that stand for levels, and end in
    the target. With `stay`, the network must then remain there. No claim of a minimum is checked.
    Raises InputError if the plan flips a node that is none of its control nodes.
    """
    network = plan.network
    controlled = set(plan.nodes)
    for step, flipped in enumerate(plan.flips):
        if stray := [name for name in flipped if name not in controlled]:
            raise InputError(f"step {step} flips {stray[0]}, which is not a control node")
    for name, value in network.mutations.items():
        if name in controlled or plan.initial[name] != value:
            species = species_of(network, name)
            return f"{species} is mutated, but the plan controls it or starts with another value"
    if not stands_for_levels(network, plan.target):
        return "the target stands for no levels"

    for time, state in enumerate(replay(plan)):
        if graded(network) and not stands_for_levels(network, named(network, state)):
            return f"at time {time}, the state stands for no levels"
    last_state = state  # A replay has at least the initial state.

    # A free run ends when a state comes again, so it has every state that will ever follow.
    must_be_in_target = dynamics_of(network).free_run(last_state) if plan.stay else [last_state]
    for time, state in enumerate(must_be_in_target, len(plan.flips)):
        for name, value in plan.target.items():
            if state[network.index(name)] != value:
                species = species_of(network, name)
                nodes = nodes_of(network, species)
                level = range_of(nodes, named(network, state))
                wanted = range_of(nodes, plan.target)
                return f"at time {time}, {species} is {level}, but the target has {wanted}"
    return None


def _values_at(network: Network, state: bytes, species: Iterable[str]) -> State:
    """The values that the nodes of these species have in a state."""
    return {node: state[network.index(node)] for node in all_nodes(network, species)}


class _Span(NamedTuple):
    """A species has these values of its nodes after each of the steps `first` to `last`."""

    species: str
    values: State
    first: int
    last: int


def _spans(plan: Plan) -> list[_Span]:
    """The plan's flips as values to impose, in the order of their first steps.

    Two flips of a species to one level fall into one span if it has that level all the time between
    them. To impose the level there too changes nothing, and is simpler to say and to do.
    """
    network = plan.network
    after_step = list(replay(plan))[1:]
    spans: list[_Span] = []
    latest: dict[str, int] = {}  # For each species, the index of its latest span.
    for step, flipped in enumerate(plan.flips):
        for species in species_in(network, flipped):
            values = _values_at(network, after_step[step], [species])
            if species in latest:
                previous = spans[latest[species]]
                since = after_step[previous.last : step]
                if all(_values_at(network, state, [species]) == values for state in since):
                    spans[latest[species]] = _Span(species, values, previous.first, step)
                    continue
            latest[species] = len(spans)
            spans.append(_Span(species, values, step, step))
    return spans


def _holds_text(plan: Plan) -> str:
    """What a plan does, as in "hold a at 1 in steps 0-2, 5; b at 0 in step 3"."""
    spans_by_hold: dict[tuple[str, int], list[_Span]] = {}
    for span in _spans(plan):
        level = sum(span.values.values())
        spans_by_hold.setdefault((span.species, level), []).append(span)
    if not spans_by_hold:
        return "no signal is needed"

    holds = [
        f"{with_label(plan.network, species)} at {level} in {_steps_text(spans)}"
        for (species, level), spans in spans_by_hold.items()
    ]
    text = "hold " + "; ".join(holds[:_MOST_HOLDS])
    if len(holds) > _MOST_HOLDS:
        text += f"; and {len(holds) - _MOST_HOLDS} more"
    return text


def _steps_text(spans: Sequence[_Span]) -> str:
    """The steps of some spans, as in "step 3" or "steps 0-2, 5"."""
    texts = [
        str(span.first) if span.first == span.last else f"{span.first}-{span.last}"
        for span in spans
    ]
    is_one_step = len(spans) == 1 and spans[0].first == spans[0].last
    word = "step" if is_one_step else "steps"
    return f"{word} {listing(texts, 8)}"
