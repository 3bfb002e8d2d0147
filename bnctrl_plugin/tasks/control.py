"""Checking and choosing control sets, and steering."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from .. import registry
from ..analysis import Analysis
from ..engines import TooHard, raised
from ..errors import BnctrlError, Impossible, InputError, NotApplicable, listing
from ..exact.obstacle import Obstacle
from ..exact.oracle import ControlOracle
from ..network import Network
from ..problems import SelectionProblem, SteeringProblem
from ..results import Verdict, Witness
from ..runtime.child import Channel
from ..search.constraints import Constraints
from ..search.findings import Alternative, Core, Route, Solution
from ..search.implicit import Blocked, Search
from ..states import read_nodes
from ..structure.forest import find_forest
from ..structure.krylov import transition
from ..structure.layered import find_layers
from ..structure.two_step import greedy_groups

# A failure is made minimal only up to this many nodes, as the verdict does not depend on it.
_LARGEST_SHRUNK = 100
_LARGEST_TRIED_BARE = 1000
_LARGEST_SPANNED_FIRST = 10_000


def check(channel: Channel, network: Network, nodes: frozenset[int], method: str) -> Verdict:
    analysis = Analysis(network)
    if method == "span":
        transition(analysis, affine=True)
    oracle = ControlOracle(analysis)
    proved_by, obstacle = _decide(analysis, oracle, nodes, use_structure=method == "auto")
    names = network._names(nodes)
    if obstacle is None:
        return Verdict(network, names, True, "any state can be driven to any other", proved_by)

    def verdict(found: Obstacle) -> Verdict:
        start, goal = (
            {name: pattern.get(node, 0) for node, name in enumerate(network.nodes)}
            for pattern in (found.start, found.goal)
        )
        reason, core = found.explain(network), network._names(found.nodes)
        return Verdict(network, names, False, reason, proved_by, Witness(start, goal), core)

    if len(obstacle.nodes) > _LARGEST_SHRUNK:
        return verdict(obstacle)
    channel.report(verdict(obstacle))
    return verdict(oracle.minimal(obstacle))


def select(
    channel: Channel,
    network: Network,
    method: str,
    constraints: Constraints,
    seed: int,
    limit: int | None,
    options: dict[str, Any],
) -> Solution:
    analysis, seed = Analysis(network), seed + channel.lane
    oracle = ControlOracle(analysis, seed)
    search = Search(oracle, constraints, channel.report, seed, channel.news)
    problem = SelectionProblem(analysis, constraints, oracle, search, seed, channel.lane)
    try:
        answer = _call(registry.get("selectors", method).select, method, problem, options)
        if not isinstance(answer, Solution):
            answer = _proved(problem, method, answer)
        if clash := answer.nodes & constraints.excluded:
            names = listing(network._names(clash))
            raise NotApplicable(f"the method {method} needs the excluded {names}; try auto")
        answer = answer._replace(nodes=answer.nodes | constraints.required)
        search.learn(answer)
        if not search.settled:
            _quick_bound(problem)
    except Blocked as blocked:
        raise _blocked(analysis, oracle, constraints.excluded, blocked.core) from None
    if limit != 1:
        for nodes in minimum_sets(search, limit):
            channel.report(Alternative(nodes))
    assert search.best is not None
    return search.best


def minimum_sets(search: Search, limit: int | None) -> Iterator[frozenset[int] | None]:
    """Up to `limit` cheapest solutions, and then None if there are no more."""
    search.run()
    found = search.alternatives()
    yield from islice(found, limit)
    if next(found, None) is None:
        yield None


def steer(
    channel: Channel,
    network: Network,
    method: str,
    nodes: Sequence[int],
    initial: bytes,
    target: dict[int, int],
    options: dict[str, Any],
) -> Route:
    problem = SteeringProblem(Analysis(network), nodes, initial, target, channel.report)
    answer = _call(registry.get("synthesizers", method).synthesize, method, problem, options)
    if isinstance(answer, Route):
        return answer
    return problem.route([read_nodes(network, names, method) for names in answer], method)


def paired_selector(channel: Channel, method: str) -> str:
    return str(getattr(registry.get("synthesizers", method), "selector", "auto"))


def _call(plugin: Callable[..., Any], method: str, problem: object, options: dict[str, Any]) -> Any:
    try:
        inspect.signature(plugin).bind(problem, **options)
    except TypeError as error:
        raise InputError(f"the method {method} {error}") from None
    return plugin(problem, **options)


def _decide(
    analysis: Analysis, oracle: ControlOracle, nodes: frozenset[int], use_structure: bool = True
) -> tuple[str, Obstacle | None]:
    """The method that settles whether `nodes` control the network, and the obstacle if not."""
    free = analysis.others(nodes)
    is_affine = analysis.all_affine(free)
    is_small_and_linear = analysis.size <= _LARGEST_SPANNED_FIRST and analysis.all_affine(nodes)
    if use_structure and not (is_affine and is_small_and_linear):
        if len(find_forest(analysis, free)) == len(free):
            return "forest", None
        with suppress(NotApplicable):
            if free <= greedy_groups(analysis).keys():
                return "two_step", None
        with suppress(NotApplicable):
            ring = find_layers(analysis).arranged_for(analysis, nodes)
            return f"algorithm_{ring.kind.algorithm}", None
    effort = 1
    while True:
        try:
            return "span" if is_affine else "exact", oracle.obstacle(free, effort)
        except TooHard:
            effort = raised(2 * effort)


def _proved(problem: SelectionProblem, method: str, names: Any) -> Solution:
    nodes = problem.constraints.required.union(read_nodes(problem.network, names, method))
    _, obstacle = _decide(problem.analysis, problem.oracle, nodes)
    if obstacle:
        reason = obstacle.explain(problem.network)
        raise BnctrlError(
            f"the method {method} chose nodes that do not control the network: {reason}"
        )
    return Solution(nodes, method)


def _quick_bound(problem: SelectionProblem) -> None:
    """A lower bound for a method that proves none: the nodes that every set holds, or one node."""
    for core in problem.oracle.single_cores():
        problem.search.learn(Core(core))
    if not problem.search.lower and problem.analysis.size <= _LARGEST_TRIED_BARE:
        with suppress(TooHard):
            if obstacle := problem.oracle.obstacle(problem.analysis.others(()), 0):
                problem.search.learn(Core(obstacle.nodes))


def _blocked(
    analysis: Analysis, oracle: ControlOracle, excluded: frozenset[int], core: frozenset[int]
) -> Impossible:
    network, cores = analysis.network, [core]
    reason = f"one of {listing(network._names(core))} must be controlled, but all are excluded"
    with suppress(TooHard):
        if obstacle := oracle.obstacle(core):
            reason += f": otherwise {obstacle.explain(network)}"
        while more := oracle.cores(excluded.difference(*cores)):
            cores += more
    return Impossible(reason, [network._names(nodes) for nodes in cores])
