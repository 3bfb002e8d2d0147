"""`pin`: which are the fewest nodes that select every fixed point?

This module has the verb and its result. `cores` has the search, and why it is right.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..advice import option
from ..engines.clustering import cluster_tree
from ..model.answers.answer import Optimum, Progress, stop_text
from ..model.answers.result import constant_rule_note, core_notes, level_cell, node_list, on_text
from ..model.kinds import Verb
from ..model.networks.attractor import Attractor, attractor_of
from ..model.networks.formats import load
from ..model.networks.network import Network
from ..model.networks.nodes import all_nodes, names_at, noun, species_in
from ..model.networks.states import Names, State, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.constraints import Constraints
from ..model.questions.question import Question
from ..model.reading.numbers import DEFAULT_LIMIT, optional_number, whole_number
from ..model.report import Report, Table, count
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits
from ..runtime.tracker import Tracker
from .cores import EndOfFixedPoints, FixedPoint, pin_task


@dataclass(frozen=True)
class Pinning(Optimum):
    """Nodes that, held at a fixed point's values, lead to it from any state in any update order.

    Attributes
    ----------
    network
        The network that the answer is about.
    nodes
        The nodes to hold. A species with levels has all of its nodes here.
    cost
        The number of species that are held, or their total cost if costs were given.
    lower_bound
        It is proved that no allowed set of a lower cost pins the network by propagation.
    optimal
        Whether the cost and the lower bound meet.
    fixed_points
        The fixed points that are listed. If the model has none, there is nothing to select.
    complete
        Whether those are all the fixed points. The nodes pin the others too.
    cores
        Every pinning set holds a node of each of these.
    alternatives
        Other sets of the same least cost, if they were asked for.
    all_listed
        Whether it is proved that there are no more such sets.
    stopped
        "time", "memory", "effort", "crash" or "interrupt" if the search was cut short.
    question
        Every condition that the answer depends on.
    evidence
        What `verify` needs to confirm each claim.
    history
        Both bounds at each moment at which one of them moved.
    """

    _verb = Verb.PIN

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    cost: float
    lower_bound: float
    optimal: bool
    fixed_points: tuple[Attractor, ...] = field(repr=False)
    complete: bool = field(repr=False)
    cores: tuple[tuple[str, ...], ...] = field(repr=False)
    alternatives: tuple[tuple[str, ...], ...] = field(repr=False)
    all_listed: bool = field(repr=False)
    stopped: str | None = field(repr=False)
    question: dict[str, Any] = field(repr=False, compare=False)
    evidence: dict[str, Any] = field(repr=False, compare=False)
    history: tuple[Progress, ...] = field(repr=False, compare=False)

    @property
    def values(self) -> tuple[State, ...]:
        """For each of `fixed_points`, the values at which to hold `nodes`."""
        states = [point.states[0] for point in self.fixed_points]
        return tuple({name: state[name] for name in self.nodes} for state in states)

    def to_json(self) -> dict[str, Any]:
        """The answer with its question and evidence, as `verify` reads it."""
        points = [
            {"name": point.name, "values": values, "state": point.states[0]}
            for point, values in zip(self.fixed_points, self.values)
        ]
        claims = {
            "nodes": list(self.nodes),
            **self._search_json(),
            "cores": list(map(list, self.cores)),
            "alternatives": list(map(list, self.alternatives)),
            "complete": self.complete,
            "fixed_points": points,
        }
        cores = [species_in(self.network, core) for core in self.cores]
        # The clusters tell `verify` in which order the cores give the lower bound quickly.
        clusters = cluster_tree(cores, set(self._asked.exclude))
        return self._json(claims, self.evidence | {"clusters": clusters})

    def __report__(self) -> Report:
        net = self.network
        setting = self._asked.setting()
        if self.complete and not self.fixed_points:
            return Report(
                f"There is no fixed point{setting}, in any update mode, so there is nothing to "
                "pin. `attractors` lists the cycles."
            )
        report = Report(
            f"Holding {len(self.species)} of {count(len(net.species), noun(net))} selects every "
            f"fixed point{setting}{self._cost_text()}: {node_list(net, self.nodes)}"
        )
        report.say(
            f"Held at a fixed point's values, they lead to it from any state{setting} under any "
            "update order.",
            self._minimality(" by propagation"),
            stop_text(self.stopped),
            constant_rule_note(net, self.nodes),
        )
        held = all_nodes(net, self.species)
        rows = [
            (point.name, on_text(net, {node: point.states[0][node] for node in held}, 60))
            for point in self.fixed_points
        ]
        core_notes(report, net, self.cores)
        report.numbered_table(("fixed point", "hold on (and the others off)"), rows)
        if not self.complete:
            report.say(f"There may be more fixed points: raise {option('points')}.")
        alternatives = [node_list(net, nodes) for nodes in self.alternatives]
        return self._with_alternatives(report, alternatives)

    def __table__(self) -> Table:
        rows = []
        for point in self.fixed_points:
            levels = [level_cell(self.network, name, point.states[0]) for name in self.species]
            rows.append([point.name, *levels])
        return [["fixed_point", *self.species], *rows]


@as_verb
def pin(
    net: object,
    *,
    inputs: StateLike | None = None,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    limit: int | None = 1,
    points: int = DEFAULT_LIMIT,
    seed: int = 0,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Pinning:
    """Find the fewest nodes whose values select every fixed point, under any update order.

    A set *pins* the network if, held at the values of any one fixed point, it forces that fixed
    point by propagation: starting from the holds, a node is fixed once its rule is constant on what
    is fixed. The network then ends in that fixed point from any state.

    The search is anytime: at a limit or on Ctrl-C it returns the best proved set so far.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    inputs
        Values for input nodes. Only the fixed points with those values count.
    exclude
        Nodes that must not be held.
    require
        Nodes that must be held.
    only
        The only nodes that may be held.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    limit
        How many minimum sets to list; None for all.
    points
        For how many fixed points to list the values. The set pins them all.
    seed
        The same seed gives the same proved set.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, the best proved answer so far is returned.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.
    progress
        Show progress on standard error.

    Returns
    -------
    Pinning
        A set that is proved to pin the network, its values for each fixed point, and a proved lower
        bound on its cost.

    Raises
    ------
    Impossible
        If every pinning set holds an excluded node. Its `cores` say which.
    Undecided
        If a limit came before any set was proved.
    InputError
        If the model, a name or a value cannot be used.
    NotApplicable
        If a rule is unknown.

    Examples
    --------
    >>> found = pin({"a": "!b", "b": "!a", "c": "a"}, exclude="b")
    >>> found.nodes, sorted(x["a"] for x in found.values)
    (('a',), [0, 1])
    """
    limits = Limits(time_limit, memory_limit)
    limit = optional_number("limit", limit, 1)
    points = whole_number("points", points, 1)
    seed = whole_number("seed", seed, 0)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    question = Question.ask(
        Verb.PIN, network, inputs=inputs, exclude=exclude, require=require, costs=costs
    ).restricted(only)
    wanted = question.constraints(network)
    tracker = _PinTracker(wanted, limits, progress)
    with question.stated_in_refusals():
        tracker.follow(pin_task, (question.conditioned, wanted, seed, limit, points))
    chosen, *others = tracker.answers()
    cores, evidence = tracker.evidence(network)
    return Pinning(
        network,
        names_at(network, chosen),
        fixed_points=tuple(attractor_of(network, [state]) for state in tracker.points),
        complete=tracker.has_all_points,
        cores=cores,
        alternatives=tuple(names_at(network, nodes) for nodes in others),
        question=question.to_json(),
        evidence=evidence,
        **tracker.outcome(),
    )


class _PinTracker(Tracker):
    """Keeps the fixed points too, and whether they are all."""

    def __init__(self, constraints: Constraints, limits: Limits, progress: bool) -> None:
        super().__init__(constraints, limits, progress)
        self.points: list[bytes] = []
        self.has_all_points = False

    def hear(self, finding: object) -> None:
        match finding:
            case FixedPoint(state):
                self.points.append(state)
            case EndOfFixedPoints():
                self.has_all_points = True
            case _:
                super().hear(finding)
