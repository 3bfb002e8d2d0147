"""`select`: which are the fewest nodes that let any state be driven to any other?"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from .. import registry
from ..advice import option
from ..engines.clustering import cluster_tree
from ..engines.compiled import CompiledNetwork
from ..engines.findings import Alternative, Core, Proof, Solution, Twins
from ..engines.search import Blocked, Search, minimum_sets
from ..errors import BnctrlError, Impossible, NotApplicable, TooHard, listing, notify
from ..model.answers.answer import Optimum, Progress, stop_text
from ..model.answers.result import (
    ONE_CLOCK,
    constant_rule_note,
    core_notes,
    node_list,
    sets_table,
)
from ..model.kinds import Stop, Verb
from ..model.networks.encodings import Relaxed
from ..model.networks.formats import load
from ..model.networks.network import Network, as_encoding
from ..model.networks.nodes import names_at, noun, species_at, species_in
from ..model.networks.states import Names, StateLike, read_nodes
from ..model.questions.arguments import as_verb
from ..model.questions.constraints import Constraints
from ..model.questions.question import Question
from ..model.reading.given import ProvedNames
from ..model.reading.numbers import optional_number, whole_number
from ..model.report import Report, Table, count
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run
from ..runtime.scrutiny import ask
from ..runtime.tracker import Tracker
from .decision.horizon import oracle_for
from .decision.local_cores import single_cores
from .decision.obstacle import Obstacle
from .decision.oracle import ControlOracle
from .lower_bounds import threshold_bound
from .methods.forest.groups import forest_proof
from .problems import SelectionProblem
from .proofs import decide, proof_of
from .twins import redundant_twins

# Up to here a quick method may also spend the time to prove that one node is needed.
_LARGEST_TRIED_BARE = 1000

# After a limit, writing down the best set's proof may take this long, and 5% of the limit.
_PROOF_SECONDS = 1.0


@dataclass(frozen=True)
class Selection(Optimum):
    """A proved control set.

    Attributes
    ----------
    network
        The network that the answer is about.
    nodes
        The control nodes. A species with levels has all of its nodes here. Given to `check` or
        `steer` as they are, they bring any forest that proved them, which saves finding it again.
    cost
        The number of species that are chosen, or their total cost if costs were given.
    lower_bound
        It is proved that no allowed set of a lower cost works.
    optimal
        Whether the cost and the lower bound meet.
    method
        The method that found the set.
    cores
        Every control set holds a node of each of these.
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
    evidence
        What `verify` needs to confirm each claim.
    """

    _verb = Verb.SELECT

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
    question: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    evidence: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        claims = {
            "nodes": list(self.nodes),
            **self._search_json(),
            "method": self.method,
            "alternatives": [list(nodes) for nodes in self.alternatives],
            "cores": [list(core) for core in self.cores],
        }
        cores = [species_in(self.network, core) for core in self.cores]
        hint = cluster_tree(cores, set(self._asked.exclude))
        return self._json(claims, self.evidence | {"clusters": hint})

    def __report__(self) -> Report:
        net = self.network
        report = Report(
            f"Controlling {len(self.species)} of {count(len(net.species), noun(net))} lets any "
            f"state be driven "
            f"to any other{self._asked.setting()}{self._cost_text()}: "
            f"{node_list(net, self.nodes)}"
        )
        report.say(
            self._minimality(),
            stop_text(self.stopped),
            ONE_CLOCK,
            f"Method: {self.method}.",
            constant_rule_note(net, self.nodes),
        )
        others = [node_list(net, nodes) for nodes in self.alternatives]
        return self._with_alternatives(core_notes(report, net, self.cores), others)

    def __table__(self) -> Table:
        return sets_table(self.network, [self.nodes, *self.alternatives])


@as_verb
def select(
    net: object,
    method: str = "auto",
    exclude: Names = (),
    require: Names = (),
    costs: Mapping[str, float] | str | None = None,
    time_limit: float = TIME_LIMIT,
    *,
    only: Names | None = None,
    steps: int | None = None,
    limit: int | None = 1,
    seed: int = 0,
    jobs: int = 1,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
    **options: Any,
) -> Selection:
    """Find the fewest nodes whose control lets any state be driven to any other.

    All nodes update together, and then the control nodes may be flipped: x(t+1) = F(x(t)) xor u(t),
    where the signal u(t) is 0 on every other node. A set controls the network if, for every two
    states, some sequence of signals leads from the first to the second.

    The search is anytime: at a limit or on Ctrl-C it returns the best proved set so far.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    method
        The name of a selector. "auto" starts from the network's structure, and improves on that by
        local search and by the exact search. ``bnctrl plugins`` lists the others.
    exclude
        Nodes that must not be controlled.
    require
        Nodes that must be controlled.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    time_limit
        Seconds of wall-clock time. At the limit, the best proved answer so far is returned.
    only
        The only nodes that may be controlled.
    steps
        The most steps that any state may take to any other. By default, any number.
    limit
        How many minimum sets to list; None for all.
    seed
        With one job, the same seed gives the same proved set.
    jobs
        How many processes search together. With several, only the cost is the same each time.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.
    progress
        Show both bounds on standard error.
    **options
        For the selector, such as ``groups`` for two_step.

    Returns
    -------
    Selection
        A set that is proved to control the network, and a proved lower bound. `optimal` says
        whether the two meet.

    Raises
    ------
    Impossible
        If every control set holds an excluded node. Its `cores` say which.
    Undecided
        If nodes are excluded, and a limit came before any set was proved.
    InputError
        If the model, a name or a value cannot be used.
    NotApplicable
        If a rule is unknown, or the method needs another kind of network.

    References
    ----------
    Fok, Sun, Akutsu and Ching (2025), "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

    Examples
    --------
    >>> found = select({"a": "b", "b": "c", "c": "c"})
    >>> found.nodes, found.optimal
    (('c',), True)
    """
    limits = Limits(time_limit, memory_limit, jobs)
    limit = optional_number("limit", limit, 1)
    seed = whole_number("seed", seed, 0)
    steps = optional_number("steps", steps, 1)
    method = registry.spelled("selectors", method)
    question = Question.ask(
        Verb.SELECT,
        load(net, mutant=mutant, unknown=unknown, encoding=encoding),
        steps=steps,
        exclude=exclude,
        require=require,
        costs=costs,
    ).restricted(only)
    relaxed = Relaxed.of(question.network, steps)
    network = relaxed.network
    wanted = question.constraints(network, relaxed.helpers)
    if limit != 1 and limits.jobs > 1:  # Lanes would list the sets in different orders.
        notify(f"a list of sets is made by one process, so {option('jobs')} is not used")
        limits = replace(limits, jobs=1)
    if limit != 1 and method not in ("auto", "exact"):
        notify(f"only minimum sets are listed, so the exact search goes on from {method}'s set")
    tracker = Tracker(wanted, limits, progress)
    everything = Solution(frozenset(range(len(network))), "all_nodes")
    gigabytes = limits.gigabytes_per_job
    arguments = relaxed, method, wanted, seed, limit, gigabytes, options
    with question.stated_in_refusals():
        best = tracker.follow(_select_task, arguments, None if wanted.excluded else everything)
    chosen, *others = tracker.answers()
    proofs = tracker.proofs
    if best.forest is not None and chosen == best.nodes and chosen not in proofs:
        proofs[chosen] = forest_proof(network, best.forest.unpacked(), chosen)
    needs_proof = chosen not in proofs and len(chosen) < len(network)
    if needs_proof and tracker.stopped is not Stop.INTERRUPT:
        with suppress(Stopped):
            grace = Limits(_PROOF_SECONDS + min(time_limit, 600) / 20, memory_limit)
            solution = Solution(chosen, best.method)
            proofs[chosen] = run(_proof_task, (relaxed, solution, gigabytes), grace)
    helpers = frozenset(map(network.index, relaxed.helpers))
    tracker.cores = {core: why for core, why in tracker.cores.items() if helpers.isdisjoint(core)}
    cores, evidence = tracker.evidence(network)
    chosen_names, *other_names = (
        ProvedNames.of(names_at(network, nodes - helpers), proofs.get(nodes))
        for nodes in (chosen, *others)
    )
    return Selection(
        question.network,
        chosen_names,
        method=best.method,
        cores=cores,
        alternatives=tuple(other_names),
        question=question.to_json(),
        evidence=evidence | {"proofs": [proofs.get(x) for x in (chosen, *others)]},
        **tracker.outcome(),
    )


def _select_task(
    channel: Channel,
    relaxed: Relaxed,
    method: str,
    constraints: Constraints,
    seed: int,
    limit: int | None,
    gigabytes: float,
    options: dict[str, Any],
) -> None:
    network = relaxed.network
    compiled = CompiledNetwork(network)
    seed += channel.job
    oracle = oracle_for(compiled, relaxed, gigabytes, seed)
    search = Search(oracle, constraints, channel.report, seed, channel.news)
    problem = SelectionProblem(
        compiled, constraints, oracle, search, seed, channel.job, channel.report
    )
    channel.report(threshold_bound(compiled, constraints))
    if limit == 1 and (twins := redundant_twins(compiled, constraints)):
        channel.report(Twins(twins))
        search.assume(twins)
    try:
        answer = ask("selectors", method, problem, options, _SetScrutiny(problem, relaxed))
        if clash := answer.nodes & constraints.excluded:
            names = listing(species_at(network, clash))
            raise NotApplicable(f"the method {method} needs the excluded {names}; try auto")
        answer = answer._replace(nodes=answer.nodes | constraints.required)
        search.learn(answer)
        if not search.settled:
            _quick_bound(problem)
    except Blocked as blocked:
        raise _blocked(relaxed, oracle, constraints.excluded, blocked.core) from None

    def report_proof(solution: Solution | None) -> None:
        assert solution is not None
        if solution.forest is None or limit != 1:  # The caller can write down its one forest.
            channel.report(Proof(solution.nodes, proof_of(compiled, oracle, solution)))

    for listed in minimum_sets(search, limit):
        channel.report(listed)
        if isinstance(listed, Alternative):
            is_best = search.best is not None and listed.nodes == search.best.nodes
            report_proof(search.best if is_best else Solution(listed.nodes, "exact"))
    if limit == 1:
        report_proof(search.best)


def _proof_task(
    channel: Channel, relaxed: Relaxed, solution: Solution, gigabytes: float
) -> dict[str, Any]:
    compiled = CompiledNetwork(relaxed.network)
    return proof_of(compiled, oracle_for(compiled, relaxed, gigabytes), solution)


class _SetScrutiny:
    def __init__(self, problem: SelectionProblem, relaxed: Relaxed) -> None:
        self._problem, self._relaxed = problem, relaxed

    def problem(self) -> SelectionProblem:
        own = self._problem
        search = Search(own.oracle, own.constraints, lambda finding: None)
        return replace(own, search=search, report=lambda evidence: None)

    def proved(self, answer: Any, method: str) -> Solution:
        network, wanted = self._problem.network, self._problem.constraints
        names = names_at(network, answer.nodes) if isinstance(answer, Solution) else answer
        nodes = wanted.whole(wanted.required.union(read_nodes(as_encoding(network), names, method)))
        if obstacle := self._obstacle(nodes):
            raise BnctrlError(
                f"the method {method} chose nodes that do not control the network: "
                f"{obstacle.explain(self._relaxed)}"
            )
        return Solution(nodes, method)

    def refuse_if_impossible(self) -> None:
        allowed = self._problem.compiled.others(self._problem.constraints.excluded)
        if obstacle := self._obstacle(allowed):
            raise Blocked(obstacle.nodes)

    def _obstacle(self, nodes: frozenset[int]) -> Obstacle | None:
        return decide(self._problem.compiled, self._problem.oracle, nodes)[1]


def _quick_bound(problem: SelectionProblem) -> None:
    """A lower bound for a method that proves none: the nodes that every set holds, or one node."""
    for core in single_cores(problem.compiled, problem.oracle):
        problem.search.learn(Core(core))
    if problem.search.lower or problem.compiled.size > _LARGEST_TRIED_BARE:
        return
    if obstacle := problem.oracle.quick_obstacle(problem.compiled.others(())):
        problem.search.learn(Core(problem.oracle.core_of(obstacle)))


def _blocked(
    relaxed: Relaxed, oracle: ControlOracle, excluded: frozenset[int], core: frozenset[int]
) -> Impossible:
    network, cores = relaxed.network, [core]
    reason = f"one of {listing(species_at(network, core))} must be controlled, but all are excluded"
    with suppress(TooHard):
        if obstacle := oracle.obstacle(core):
            reason += f": otherwise {obstacle.explain(relaxed)}"
        while more := oracle.cores(excluded.difference(*cores)):
            cores += more
    return Impossible(reason, [names_at(network, nodes) for nodes in cores])
