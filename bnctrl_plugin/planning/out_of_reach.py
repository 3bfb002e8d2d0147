"""Proofs that no number of steps reaches a target, by backward reachability with BDDs.

The proof is about a set of uncontrolled nodes, and lets every other node take any value at any
step. That allows all real runs, and maybe more. The states from which the target can be reached
are collected backwards until no more come. If the start is not among them, then no plan of any
length leaves all of those nodes uncontrolled.

Only that outcome proves anything. If the start is among them, or the BDDs outgrow their budget, a
plan may or may not exist.
"""

from __future__ import annotations

from contextlib import suppress

from ..engines.bdd import Bdd, diagrams
from ..engines.compiled import CompiledNetwork
from ..engines.state_graph import BDD_BUDGET, StateGraph
from ..errors import Impossible, TooHard, add_sentences, listing
from ..model.networks.network import dynamics_of
from ..model.networks.nodes import all_nodes, graded, names_at, species_at, species_in
from .endpoints import Endpoints


def is_out_of_reach(
    compiled: CompiledNetwork, endpoints: Endpoints, nodes: frozenset[int], effort: int = 1
) -> bool:
    """Whether it is proved that no plan of one step or more avoids flipping a node of `nodes`.

    False proves nothing. The plan of no steps is the caller's to rule out.
    """
    # A graph of `nodes` alone is small, but lets the other nodes help with staying for ever. A
    # graph that also has all that affects the target makes them follow their rules after the plan.
    graphs = []
    if nodes:
        graphs.append(nodes)
    if endpoints.stay and endpoints.watched:
        graphs.append(nodes.union(compiled.upstream(endpoints.watched, range(compiled.size))))
    for graph_nodes in graphs:
        with suppress(TooHard), diagrams().session():
            graph = StateGraph(compiled, graph_nodes, 2 * BDD_BUDGET * effort)
            if not _may_arrive(compiled, endpoints, graph, nodes):
                return True
    return False


def _may_arrive(
    compiled: CompiledNetwork, endpoints: Endpoints, graph: StateGraph, uncontrolled: frozenset[int]
) -> bool:
    """Whether `graph` has a plan of one step or more that flips no node of `uncontrolled`."""
    # Control acts only after an update, so the first update is known for all nodes.
    first = dict(enumerate(dynamics_of(compiled.network).step(endpoints.initial)))
    # A node that reads only itself, and that one update leaves alone, keeps its value for ever.
    # Fixing such nodes loses no plan, and keeps the BDDs small.
    stuck = {
        node: first[node]
        for node in uncontrolled
        if compiled.reads[node] == (node,) and first[node] == endpoints.initial[node]
    }
    goal = diagrams().any_of([graph.states(target) for target in endpoints.targets])
    goal &= graph.states(stuck)
    if endpoints.stay:
        goal = _able_to_stay(graph, goal)

    # `arriving` has the states, after an update and before its flips, that can lead to the goal.
    start = graph.states(first)
    controlled = graph.nodes - uncontrolled
    arriving = graph.released(goal, controlled)
    while not (start & arriving).satisfiable():
        grown = arriving | graph.released(graph.preimage(arriving), controlled)
        if grown == arriving:
            return False
        arriving = grown
    return True


def _able_to_stay(graph: StateGraph, states: Bdd) -> Bdd:
    """Those of `states` from which some endless path never leaves them: a greatest fixed point."""
    while True:
        kept = states & graph.preimage(states)
        if kept == states:
            return states
        states = kept


def out_of_reach(
    compiled: CompiledNetwork, endpoints: Endpoints, core: frozenset[int], horizon: int | None
) -> Impossible:
    """The error that reports a proof that every plan flips a node of `core`.

    The proof covers plans of up to `horizon` steps, or of any length if that is None.
    """
    network = compiled.network
    # No control takes a species out of the range that it is mutated to.
    beyond_control = all_nodes(network, graded(network)) & network.mutations.keys()
    targets = names_at(network, _part_out_of_reach(endpoints, core))
    core -= set(map(network.index, beyond_control))
    scope = "in any number of steps" if horizon is None else f"within {horizon} steps"
    reason = f"the target cannot be reached {'and kept ' if endpoints.stay else ''}{scope}"
    if core:
        reason += (
            f" unless one of these nodes is controlled: {listing(species_at(network, core), 30)}"
        )
    else:
        reason += ", whichever nodes are controlled"
    error = Impossible(reason, [names_at(network, core)] if core else [], targets, horizon)
    if targets:
        add_sentences(error, f"Target nodes in the way: {listing(species_in(network, targets))}")
    if horizon is not None:
        add_sentences(error, "More steps may or may not help")
    return error


def _part_out_of_reach(endpoints: Endpoints, core: frozenset[int]) -> set[int]:
    """Nodes of the target whose values are out of reach even if its other nodes are ignored.

    The last step can set any node outside the core, so those are left out. There are two
    exceptions. No step can keep a node set, so with `stay` all are needed. And the start comes
    before any step, so each target needs a node on which the start is wrong.
    """
    if endpoints.stay:
        return endpoints.watched
    part = endpoints.watched & core
    for target in endpoints.targets:
        wrong = {node for node, value in target.items() if endpoints.initial[node] != value}
        if wrong.isdisjoint(part):
            part.add(min(wrong))
    return part
