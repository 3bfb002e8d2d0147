"""Attractors, and the few nodes that lead to a target or link attractors."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from ..analysis import Analysis
from ..attractor_names import attractor_of, inputs_in, unknown_attractor
from ..errors import Impossible, listing
from ..exact.attractors import attractor_cycles
from ..exact.horizon import JourneySolver, is_out_of_reach
from ..exact.linking import LinkOracle, Pair
from ..exact.polish import better_routes
from ..exact.steering import out_of_reach
from ..exact.unrolling import Flips
from ..journey import Journey
from ..network import Network
from ..results import Attractor
from ..runtime.child import Channel
from ..search.constraints import Constraints
from ..search.findings import Alternative, Finding, Links, Route, Solution
from ..search.implicit import Blocked, Search
from .control import minimum_sets

_PROOF_EFFORT = 4


def attractors(
    channel: Channel, network: Network, inputs: dict[int, int], limit: int | None
) -> bool:
    """Reports each attractor, and returns whether those were all."""
    cycles = attractor_cycles(Analysis(network), inputs)
    for cycle in islice(cycles, limit):
        channel.report(attractor_of(network, cycle))
    return next(cycles, None) is None


def find_attractor(channel: Channel, network: Network, name: str) -> Attractor:
    for cycle in attractor_cycles(Analysis(network), inputs_in(network, name)):
        if (attractor := attractor_of(network, cycle)).name == name:
            return attractor
    raise unknown_attractor(name)


def reprogram(
    channel: Channel,
    network: Network,
    journey: Journey,
    steps: int,
    constraints: Constraints,
    seed: int,
    limit: int | None,
) -> None:
    """Reports a route for each better set, and better routes on the sets that it lists."""
    analysis = Analysis(network)
    solver = JourneySolver(analysis, journey, steps, range(analysis.size))

    def route_on(nodes: frozenset[int]) -> Route:
        flips = solver.plan(analysis.others(nodes))
        assert flips is not None
        return Route(nodes, flips, "exact")

    def report(finding: Finding) -> None:
        if not isinstance(finding, Solution):
            channel.report(finding)
            return
        route = route_on(finding.nodes)
        channel.report(route)
        channel.report(finding)
        search.learn(finding._replace(nodes=constraints.required.union(*route.flips)))

    def polish(nodes: frozenset[int]) -> None:
        for route in better_routes(analysis, journey, route_on(nodes)):
            channel.report(route)

    search = Search(solver, constraints, report, seed)
    updated = network._dynamics.step(journey.initial)
    wrong = frozenset(x for x, value in journey.targets[0].items() if updated[x] != value)
    if steps and not journey.stay and wrong.isdisjoint(constraints.excluded):
        search.learn(Solution(wrong | constraints.required, "exact"))  # Flips them all at once.
    try:
        best = search.run()
    except Blocked as blocked:
        raise _no_plan(channel, analysis, journey, steps, blocked.core, constraints) from None
    polish(best.nodes)
    for nodes in minimum_sets(search, limit) if limit != 1 else ():
        if nodes is not None and nodes != best.nodes:
            polish(nodes)
        channel.report(Alternative(nodes))


def _no_plan(
    channel: Channel,
    analysis: Analysis,
    journey: Journey,
    steps: int,
    core: frozenset[int],
    constraints: Constraints,
) -> Impossible:
    """The failure within `steps`, extended to every horizon if that can be proved."""
    if not core and steps:  # With every node controlled, one step reaches any state.
        return out_of_reach(analysis, journey, core, None)
    bounded = out_of_reach(analysis, journey, core, steps)
    channel.report(bounded)
    # A control node shields the target from what lies behind it, but only until the signals end.
    through = range(analysis.size) if journey.stay else constraints.excluded
    for nodes in (core, constraints.excluded & analysis.upstream(journey.watched, through)):
        if is_out_of_reach(analysis, journey, nodes, _PROOF_EFFORT):
            return out_of_reach(analysis, journey, nodes, None)
    return bounded


def link(
    channel: Channel,
    network: Network,
    cycles: Sequence[Sequence[bytes]],
    steps: int,
    nodes: frozenset[int] | None,
    constraints: Constraints,
    seed: int,
) -> None:
    """Reports the plans on `nodes`, or on each better set, and then shorter plans."""
    analysis = Analysis(network)
    oracle = LinkOracle(analysis, cycles, steps)
    plans: dict[Pair, Flips] = {}

    def report(finding: Finding) -> None:
        if isinstance(finding, Solution):
            free = analysis.others(finding.nodes)
            found = {pair: oracle.plan(pair, free) for pair in sorted(oracle.pairs)}
            plans.update({pair: flips for pair, flips in found.items() if flips is not None})
            routes = {pair: Route(finding.nodes, flips, "exact") for pair, flips in plans.items()}
            channel.report(Links(finding.nodes, routes))
        channel.report(finding)

    if nodes is not None:
        report(Solution(nodes, "exact"))
    else:
        try:
            nodes = Search(oracle, constraints, report, seed).run().nodes
        except Blocked as blocked:
            names = network._names(blocked.core)
            cause = f"unless one of these excluded nodes is controlled: {listing(names, 30)}"
            reason = (
                f"the attractors cannot be linked within {steps} steps {cause if names else ''}"
            )
            raise Impossible(reason.strip(), [names] if names else [], (), steps) from None
    for (start, end), flips in plans.items():
        journey = Journey(cycles[start][0], tuple(dict(enumerate(x)) for x in cycles[end]))
        *_, route = better_routes(analysis, journey, Route(nodes, flips, "exact"))
        channel.report(Links(nodes, {(start, end): route}))
