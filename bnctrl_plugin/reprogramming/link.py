"""`link`: which are the fewest nodes that drive each attractor to every other?"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import permutations
from typing import Any

from ..engines.compiled import CompiledNetwork
from ..engines.findings import Alternative, Bound, Finding, Links, Signals, Solution
from ..engines.sat import Formula, Pause
from ..engines.search import Blocked, Search, minimum_sets
from ..errors import Impossible, InputError, Undecided, listing
from ..long_run.attractors import attractors as list_attractors
from ..long_run.endpoints import synchronous_attractor
from ..model.answers.answer import Optimum, Progress, stop_text
from ..model.answers.plan import Plan
from ..model.answers.result import ONE_CLOCK, constant_rule_note, node_list, size_text
from ..model.kinds import Stop, Verb
from ..model.networks.attractor import Attractor, unknown_attractor
from ..model.networks.formats import load
from ..model.networks.network import Network, normalised
from ..model.networks.nodes import names_at, species_in
from ..model.networks.states import Names, StateLike, read_state
from ..model.questions.arguments import as_verb
from ..model.questions.constraints import Constraints
from ..model.questions.question import Question
from ..model.reading.given import parts_of
from ..model.reading.numbers import DEFAULT_LIMIT, optional_number, whole_number
from ..model.report import Report, Table, count
from ..planning.endpoints import DEFAULT_STEPS, Endpoints
from ..planning.request import Request
from ..planning.unrolling import Flips, Unrolling
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits
from ..runtime.tracker import Tracker
from .fewest_flips import better_signals
from .guesses import Guesses

Pair = tuple[int, int]

# A pattern has commas of its own.
_ATTRACTOR_IN_LIST = re.compile(
    r"attractor:.*?(?=[\s,;]*attractor:|[\s,;]+A[a-z2-7]{8}\b(?!=)|$)|[^\s,;]+"
)


@dataclass(frozen=True)
class Linking(Optimum):
    """Which attractors `nodes` can drive to which within `steps` steps.

    Attributes
    ----------
    network
        The network that the answer is about.
    nodes
        The control nodes.
    attractors
        The attractors that are linked.
    plans
        A plan for each pair of names (from, to) that has one. Other pairs are proved to have none.
    steps
        The most steps that a plan may take. Every claim is about this number.
    cost
        The number of species that are chosen, or their total cost if costs were given.
    lower_bound
        It is proved that no allowed set of a lower cost works. None if `nodes` were given.
    optimal
        Whether the cost and the lower bound meet.
    alternatives
        Other sets of the same least cost, if they were asked for.
    all_listed
        Whether it is proved that there are no more such sets.
    stopped
        "time", "memory", "effort", "crash" or "interrupt" if the search was cut short.
    history
        Both bounds at each moment at which one of them moved.
    question
        Every condition that the answer depends on.
    """

    _verb = Verb.LINK

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    attractors: tuple[Attractor, ...] = field(repr=False)
    plans: dict[tuple[str, str], Plan] = field(repr=False)
    steps: int
    lower_bound: float | None = None
    optimal: bool | None = None
    cost: float | None = field(default=None, repr=False)
    alternatives: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    all_listed: bool = field(default=False, repr=False)
    stopped: str | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False, compare=False)
    question: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.linked

    @property
    def linked(self) -> bool:
        """Whether every attractor can be driven to every other."""
        return len(self.plans) == len(self.attractors) * (len(self.attractors) - 1)

    def to_json(self) -> dict[str, Any]:
        claims = {
            "nodes": list(self.nodes),
            "linked": self.linked,
            **self._search_json(),
            "alternatives": [list(nodes) for nodes in self.alternatives],
            "steps": self.steps,
            "attractors": [x.to_json() for x in self.attractors],
            "plans": [
                {"from": a, "to": b, "plan": x.to_json()} for (a, b), x in self.plans.items()
            ],
        }
        return self._json(claims)

    def __report__(self) -> Report:
        net = self.network
        report = Report(
            f"With {size_text(net, self.nodes, 'control')}{self._cost_text()}, "
            f"{'each' if self.linked else 'not each'} of "
            f"{count(len(self.attractors), 'attractor')} can be driven to every other within "
            f"{count(self.steps, 'step')}{self._asked.setting('steps')}: "
            f"{node_list(net, self.nodes)}"
        )
        report.say(
            self._minimality(),
            stop_text(self.stopped),
            ONE_CLOCK,
            constant_rule_note(net, self.nodes),
        )
        report.say(
            "Steps from each row (the first state, for a cycle) to each column; - means no plan."
        )
        _, *table = self.__table__()
        rows = [
            (f"{k} {name}", *("-" if x is None else x for x in row))
            for k, (name, *row) in enumerate(table, 1)
        ]
        report.table(("from", *map(str, range(1, len(rows) + 1))), rows)
        return self._with_alternatives(report, [node_list(net, x) for x in self.alternatives])

    def __table__(self) -> Table:
        names = [attractor.name for attractor in self.attractors]
        lengths = {pair: len(x.flips) for pair, x in self.plans.items()} | {
            (x, x): 0 for x in names
        }
        return [["from", *names], *([a, *(lengths.get((a, b)) for b in names)] for a in names)]


@as_verb
def link(
    net: object,
    attractors: str | Iterable[Attractor | str] | None = None,
    steps: int = DEFAULT_STEPS,
    *,
    nodes: Names | None = None,
    inputs: StateLike | None = None,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    keep_inputs: bool = False,
    limit: int | None = 1,
    seed: int = 0,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Linking:
    """Find the fewest nodes that drive each attractor to every other within `steps` steps.

    All nodes update together, and then the control nodes may be flipped: x(t+1) = F(x(t)) xor u(t),
    where the signal u(t) is 0 on every other node. A set works if, for each ordered pair of
    attractors, some signals on it lead from the first state of one to a state of the other in time.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    attractors
        Synchronous attractors or their names. By default all, under the values in `inputs`.
    steps
        The most steps that each plan may take. The minimum is proved for this number.
    nodes
        Do not search: report which attractors these nodes can reach from which.
    inputs
        Values of input nodes, which select the attractors to link.
    exclude
        Nodes that must not be controlled.
    require
        Nodes that must be controlled.
    only
        The only nodes that may be controlled.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    keep_inputs
        Never control the model's inputs.
    limit
        How many minimum sets to list; None for all.
    seed
        The same seed gives the same proved answer.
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
    Linking
        The nodes, a proved lower bound, and a plan for each ordered pair that has one.

    Raises
    ------
    Impossible
        If no allowed set links all pairs within `steps` steps.
    Undecided
        If a limit came before the attractors were listed, or before any set was proved.
    InputError
        If the model, a name or a value cannot be used.

    Examples
    --------
    >>> link({"a": "b", "b": "b"}).nodes
    ('b',)
    """
    limits = Limits(time_limit, memory_limit)
    steps = whole_number("steps", steps, 0)
    limit = optional_number("limit", limit, 1)
    seed = whole_number("seed", seed, 0)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    question = Question.ask(
        Verb.LINK,
        network,
        inputs=inputs,
        steps=steps,
        exclude=exclude,
        require=require,
        costs=costs,
    ).restricted(only, keep_inputs)
    wanted = question.constraints(network)
    given = None
    if nodes is not None:
        given = frozenset(map(network.index, question.control_nodes(nodes)))
        if len(wanted.excluded) > len(network.mutations) or wanted.required or question.costs:
            raise InputError("with nodes given there is no search, so no exclusions or costs apply")
        if limit != 1:
            raise InputError("with nodes given there is no search, so there is no list of sets")
    listed = _listed(network, attractors, inputs, limits)
    cycles = [[read_state(network, state) for state in x.states] for x in listed]
    solved = normalised(network)
    tracker = Tracker(wanted, limits, progress)
    with question.stated_in_refusals("steps"):
        tracker.follow(_link_task, (solved, cycles, steps, given, wanted, seed, limit))
    chosen, *others = tracker.answers()
    steering = Question.ask(Verb.STEER, network)
    plans = {}
    for (start, end), signals in tracker.links[chosen].items():
        request = Request.read(steering, listed[start], listed[end], limits)
        plans[listed[start].name, listed[end].name] = request.plan(signals, solved)
    linking = Linking(
        network,
        names_at(network, chosen),
        listed,
        plans,
        steps,
        alternatives=tuple(names_at(network, x) for x in others),
        question=question.to_json(),
        **tracker.outcome(),
    )
    if given is not None:
        return replace(linking, lower_bound=None, optimal=None, history=())
    return linking


def _listed(
    network: Network,
    given: str | Iterable[Attractor | str] | None,
    inputs: StateLike | None,
    limits: Limits,
) -> tuple[Attractor, ...]:
    if given is None:
        found = list_attractors(
            network, inputs, time_limit=limits.left, memory_limit=limits.gigabytes
        )
        if found.stopped == Stop.INTERRUPT:
            raise KeyboardInterrupt
        if found.complete is None:
            raise Undecided("the attractors could not all be listed within the limits")
        if not found.complete:
            raise InputError(f"there are over {DEFAULT_LIMIT} attractors; name some, or fix inputs")
        return found.found
    if inputs is not None:
        raise InputError("give attractors or inputs, not both")
    listed, items = {}, list[Attractor | str]()
    for part in parts_of(given):
        items += _ATTRACTOR_IN_LIST.findall(part) if isinstance(part, str) else part
    for item in items:
        attractor = synchronous_attractor(network, item, limits)
        if attractor is None:
            raise unknown_attractor(str(item))
        listed[attractor.name] = attractor
    return tuple(listed.values())


def _link_task(
    channel: Channel,
    network: Network,
    cycles: Sequence[Sequence[bytes]],
    steps: int,
    nodes: frozenset[int] | None,
    constraints: Constraints,
    seed: int,
    limit: int | None,
) -> None:
    """Reports the plans on `nodes`, or on each better set, and then shorter plans."""
    compiled = CompiledNetwork(network)
    targets = [tuple(dict(enumerate(state)) for state in cycle) for cycle in cycles]
    journeys = {
        (start, end): Endpoints(cycles[start][0], targets[end])
        for start, end in permutations(range(len(cycles)), 2)
    }
    guesses = Guesses(compiled, list(journeys.values()), steps, constraints, seed)
    oracle = LinkOracle(compiled, cycles, steps, guesses.pause)

    def report_plans(nodes: frozenset[int], method: str = "exact") -> dict[Pair, Signals]:
        guessed = guesses.plans.get(nodes)
        solved = (oracle.plan(pair, compiled.others(nodes)) for pair in journeys)
        plans = {
            pair: Signals(nodes, flips, method)
            for pair, flips in zip(journeys, guessed or solved)
            if flips is not None
        }
        channel.report(Links(nodes, plans))
        return plans

    def report(finding: Finding) -> None:
        if isinstance(finding, Solution):
            plans_on[finding.nodes] = report_plans(finding.nodes, finding.method)
        channel.report(finding)

    def shorten(nodes: frozenset[int]) -> None:
        for pair, known in (plans_on.get(nodes) or report_plans(nodes)).items():
            *_, signals = better_signals(compiled, journeys[pair], known)
            channel.report(Links(nodes, {pair: signals}))

    plans_on: dict[frozenset[int], dict[Pair, Signals]] = {}
    if nodes is not None:
        report(Solution(nodes, "exact"))
        shorten(nodes)
        return
    search = Search(oracle, constraints, report, seed)
    if journeys:  # No attractor is left without a signal.
        search.learn(Bound(constraints.least_cost()))
    try:
        best = guesses.run_beside(search)
    except Blocked as blocked:
        names = names_at(network, blocked.core)
        reason = f"the attractors cannot be linked within {count(steps, 'step')}"
        if names:
            species = listing(species_in(network, names), 30)
            reason += f" unless one of these excluded nodes is controlled: {species}"
        raise Impossible(reason, [names] if names else [], (), steps) from None
    shorten(best.nodes)
    for number, listed in enumerate(minimum_sets(search, limit)):
        # The first set is the answer. It is the best one without any spare node of cost 0.
        if number == 0 and isinstance(listed, Alternative) and listed.nodes != best.nodes:
            shorten(listed.nodes)
        channel.report(listed)


class LinkOracle:
    """One solver for all pairs. No attractor is ever left, so only the last step is asked about."""

    def __init__(
        self, compiled: CompiledNetwork, cycles: Sequence[Sequence[bytes]], steps: int, pause: Pause
    ) -> None:
        self._pairs = list(permutations(range(len(cycles)), 2))
        self._cycles = cycles
        self._steps = steps
        everything = range(compiled.size)
        formula = Formula(pause=pause)
        self._unrolling = Unrolling(compiled, None, everything, everything, True, formula)

    @cached_property
    def _ends(self) -> list[tuple[int, int]]:
        """For each attractor, the literals that a run starts at it and that a run ends in it."""
        unrolling = self._unrolling
        unrolling.extend_to(self._steps)

        def at(time: int, states: Sequence[bytes]) -> int:
            return unrolling.holds_any(time, [dict(enumerate(state)) for state in states])

        return [(at(0, cycle[:1]), at(self._steps, cycle)) for cycle in self._cycles]

    def plan(self, pair: Pair, uncontrolled: frozenset[int]) -> Flips | None:
        return self._unrolling.read_flips(self._steps) if self._links(pair, uncontrolled) else None

    def cores(self, uncontrolled: frozenset[int], effort: int = 1) -> list[frozenset[int]]:
        for pair in self._pairs:
            if not self._links(pair, uncontrolled):
                self._pairs.remove(pair)  # A pair that fails once is likely to fail again.
                self._pairs.insert(0, pair)
                has_plan = partial(self._links, pair)
                return list(self._unrolling.cores(self._given(pair), uncontrolled, has_plan))
        return []

    def _given(self, pair: Pair) -> list[int]:
        start, end = pair
        starts_there, _ = self._ends[start]
        _, ends_there = self._ends[end]
        return [starts_there, ends_there]

    def _links(self, pair: Pair, uncontrolled: frozenset[int]) -> bool:
        return self._unrolling.allows(self._given(pair), uncontrolled)
