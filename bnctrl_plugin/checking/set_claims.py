"""The claims of `check`, `select` and `pin`, whose answers are sets of nodes.

A *solution* is a control set (see `control_sets`) or, for `pin`, a pinning set (see `pinning`). A
*core* is a set of nodes of which every solution holds at least one.

`check` claims that its set is a solution, or that it is none because it misses a core.

`select` and `pin` claim that each listed set is an allowed solution, and that no allowed solution
costs less than the lower bound. The bound is a hitting set argument. Each core is proved from its
reason. Every solution meets every core, so none is cheaper than the cheapest allowed set that meets
them all, which `least_cost` bounds. A core that is missing from the result only weakens that bound,
and one that is false refutes it. The bound may also rest on twins or on the rank of an XOR network,
which `lower_bounds` defines and checks. In a small network, far states stand for further cores,
and `far_states` then takes the place of `least_cost`.

The network, the limit on the steps, the costs and what is allowed all come from the question.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from ..errors import listing
from ..model.answers.answer import no_other_set
from ..model.kinds import ProofKind, Theorem, Verb
from ..model.networks.encodings import Relaxed
from ..model.networks.network import Network
from ..model.networks.nodes import free_nodes, graded, species_in
from ..model.questions.question import Question
from ..model.report import count
from .control_sets import check_control_set
from .least_cost import Clause, Wish, costs_at_least
from .lower_bounds import check_core, check_twins, xor_nodes_needed
from .pinning import check_fixed_point, check_no_other_fixed_point, check_pins, check_stuck
from .prices import Prices
from .run_claims import expect_name
from .solvers import Clauses
from .verdicts import NotChecked, Obligation, Obligations, expect, uncheckable


def verdict_claims(question: Question, result: Any) -> Obligations:
    """The one claim of a result of `check`."""
    relaxed = _relaxed(question)
    (nodes,) = _listed_sets(question, [result["nodes"]])
    evidence = result["evidence"]
    chosen = _set_text(question, nodes)
    if result["controllable"] is True:
        proof = evidence.get("proofs", [None])[0]
        check = partial(check_control_set, relaxed, nodes, proof)
        yield Obligation(f"{chosen} controls the network", check)
    elif result["controllable"] is False:
        check = partial(_check_obstacle, question, relaxed, result)
        yield Obligation(f"{chosen} does not control the network", check)
    else:
        yield uncheckable(f"{chosen} controls the network", "a limit came first")


def _check_obstacle(question: Question, relaxed: Relaxed, result: Any) -> None:
    """Confirm that the set misses a core, and that no signals lead between the witness's states."""
    evidence = result["evidence"]
    if not evidence:
        raise NotChecked("a limit came before its evidence was written down")
    shown_core = set(result["core"])
    expect(shown_core.isdisjoint(result["nodes"]), "a node of the core is controlled")
    expect(shown_core <= set(question.network.nodes), "the core has another node")
    (core,) = _cores_to_prove([result["core"]], evidence)

    # The proof is on the relaxed network, which lacks the mutated nodes and may have helpers. If it
    # has, the evidence gives the witness again, with their values.
    solved = relaxed.network
    saved_ends = evidence.get("ends", result["witness"])
    ends = [{node: end[node] for node in solved.nodes} for end in saved_ends]
    check_core(relaxed, Clauses(solved), core, evidence["cores"][0], ends)
    expect(list(relaxed.witness(*ends)) == result["witness"], "the witness is another")


def selection_claims(question: Question, result: Any) -> Obligations:
    """The claims of a result of `select`."""
    relaxed = _relaxed(question)
    sets = _listed_sets(question, [result["nodes"], *result["alternatives"]])
    check_one_core = partial(check_core, relaxed, Clauses(relaxed.network))
    yield from _minimum_claims(question, relaxed.network, result, "control set", check_one_core)
    for nodes, proof in zip(sets, result["evidence"]["proofs"], strict=True):
        check = partial(check_control_set, relaxed, nodes, proof)
        is_forest = isinstance(proof, dict) and proof.get("kind") == ProofKind.FOREST
        yield Obligation(f"{_set_text(question, nodes)} controls the network", check, is_forest)


def pinning_claims(question: Question, result: Any) -> Obligations:
    """The claims of a result of `pin`, which also lists fixed points."""
    network = question.conditioned
    sets = _listed_sets(question, [result["nodes"], *result["alternatives"]])
    check_one_core = partial(check_stuck, network, Clauses(network))
    yield from _minimum_claims(question, network, result, "pinning set", check_one_core)
    for nodes in sets:
        check = partial(check_pins, network, nodes)
        yield Obligation(f"{_set_text(question, nodes)} pins every fixed point", check)

    states = [point["state"] for point in result["fixed_points"]]
    check = partial(_check_listed_points, question, result)
    yield Obligation(f"the list has {count(len(states), 'different fixed point')}", check)
    if result["complete"]:
        check = partial(check_no_other_fixed_point, network, states)
        yield Obligation("no fixed point is missing from the list", check)


def _check_listed_points(question: Question, result: Any) -> None:
    """Confirm that the listed states are different fixed points, with their names and values."""
    network = question.conditioned
    points = result["fixed_points"]
    for point in points:
        state = point["state"]
        check_fixed_point(network, state)
        expect_name(network, point["name"], [state], 1, question.update)
        pinned_values = {node: state[node] for node in result["nodes"]}
        expect(point["values"] == pinned_values, "values are wrong")
    different = {frozenset(point["state"].items()) for point in points}
    expect(len(different) == len(points), "one is listed twice")


def _relaxed(question: Question) -> Relaxed:
    """The Boolean network on which control of the question's species is decided."""
    expect(question.steps is None or question.steps >= 1, "the number of steps is below 1")
    return Relaxed.of(question.network, question.steps)


def _listed_sets(question: Question, sets: list[Any]) -> list[Any]:
    """The sets, once it is clear that they differ, and have whole species that can be chosen."""
    network = question.network
    choosable = set(network.nodes) - question.fixed.keys()
    for nodes in sets:
        is_choosable = set(nodes) <= choosable
        expect(is_choosable, "a set has a name that is unknown, mutated or a given input")
        expect(len(set(nodes)) == len(nodes), "a set has a node twice")
        whole_species = free_nodes(network, species_in(network, nodes))
        expect(len(whole_species) == len(nodes), "a set has only a part of a species")
    expect(len(set(map(frozenset, sets))) == len(sets), "a set is listed twice")
    return sets


def _cores_to_prove(shown_cores: list[Any], evidence: Any) -> list[Any]:
    """For each core that the result shows, the nodes that its reason is about.

    With levels, a result shows whole species, and the reason may need only some of their nodes.
    That is enough, as a set that includes a core is one too.
    """
    parts: list[Any] = evidence.get("core_nodes", shown_cores)
    for part, core in zip(parts, shown_cores, strict=True):
        expect(set(part) <= set(core), "the evidence of a core is about other nodes")
    return parts


def _set_text(question: Question, nodes: Sequence[str]) -> str:
    return "{" + listing(species_in(question.network, nodes), 6) + "}"


def _minimum_claims(
    question: Question,
    network: Network,
    result: Any,
    noun: str,
    check_one_core: Callable[[Any, Any], None],
) -> Obligations:
    """The claims of a search for a cheapest solution: its cost, cores, bound and list.

    `network` is the one on which solutions are decided, `noun` is what they are called, and
    `check_one_core` confirms a core from its reason.
    """
    model = question.network
    prices = Prices(question, model.species, result)
    evidence = result["evidence"]
    cores = result["cores"]
    expect(set().union(*cores) <= set(model.nodes), "a core has an unknown node")
    sets = [result["nodes"], *result["alternatives"]]
    # The arguments from twins and from ranks are about control, and count single nodes.
    is_boolean_select = question.verb is Verb.SELECT and not graded(model)

    # An allowed solution has an allowed species of each core, and each required species.
    to_meet = [species_in(model, core) for core in cores]
    to_meet += [(name,) for name in prices.required]
    meets_all = [[Wish(name, True) for name in names if name in prices.costs] for names in to_meet]

    def all_cost_at_least(clauses: list[Clause], bound: int) -> bool:
        if "far_states" not in evidence:
            return costs_at_least(network, clauses, prices.costs, bound, evidence["clusters"])
        from .far_states import onto_sets_cost_at_least  # It loads numpy, as few results need.

        expect(question.verb is Verb.SELECT, "far states do not apply here")
        nodes_of = {name: free_nodes(model, [name]) for name in model.species}
        far_states = evidence["far_states"]
        return onto_sets_cost_at_least(network, nodes_of, far_states, clauses, prices.costs, bound)

    # The bound and the list rest on the cores, so their checks call this one first. Only a success
    # is cached, and a failure is raised again for each.
    @cache
    def check_cores() -> None:
        for core, reason in zip(_cores_to_prove(cores, evidence), evidence["cores"], strict=True):
            check_one_core(core, reason)

    def check_bound() -> None:
        check_cores()
        bound = prices.bound("lower_bound")
        twins = evidence.get("twins", {})
        expect(not twins or is_boolean_select, "twins do not apply here")
        check_twins(network, twins, prices.costs, prices.required)
        clauses = meets_all + [[Wish(node, True)] for node in twins]
        if all_cost_at_least(clauses, bound):
            return

        # The cores do not give the bound. To name a theorem turns "refuted" into "not checked",
        # and into "confirmed" only if the ranks that are computed here give it.
        expect(evidence["theorem"], "a cheaper set meets every core")
        if is_boolean_select and Theorem(evidence["theorem"]) is Theorem.INVARIANT_FACTORS:
            cheapest = sorted(prices.costs.values())[: xor_nodes_needed(network)]
            if sum(cheapest) >= bound:
                return
        raise NotChecked(f"it rests on a bound with no certificate: {evidence['theorem']}")

    def check_list() -> None:
        """An allowed solution that includes no listed set costs more than the bound.

        So the list is whole, given the other claims: that the listed sets are solutions, and that
        they cost the bound. Twins play no part, as their exchange would hide other solutions.
        """
        expect(result["optimal"], "the listed sets are not minimum ones")
        check_cores()
        includes_none = [[Wish(name, False) for name in species_in(model, nodes)] for nodes in sets]
        above_bound = prices.bound("lower_bound") + 1
        is_whole = all_cost_at_least(meets_all + includes_none, above_bound)
        expect(is_whole, "another set of that cost meets every core")

    check_cost = partial(prices.check_answer, sets)
    core_count = count(len(set(map(frozenset, cores))), "core")
    yield Obligation("the sets are allowed, at the stated cost", check_cost)
    yield Obligation(f"every {noun} holds a node of each of {core_count}", check_cores)
    yield Obligation(f"no {noun} costs less than {result['lower_bound']}", check_bound)
    if result["all_listed"]:
        yield Obligation(f"there is {no_other_set(question)}", check_list)
