"""The claims of `attractors` and `link`. A cycle, a path or a plan is its own evidence.

Each is replayed on the rules, so a wrong one is refuted at its first wrong step.

- States that the synchronous update takes in a circle are an attractor of that mode, as each has
  just one successor. A fixed point is an attractor of every mode. Any other attractor lists two or
  more of its states, and is not checked.
- A path shows that the start reaches an attractor, or the values that are constant in it.
- A plan shows that the control nodes lead from a state of one attractor to a state of another.

Nothing here shows that no attractor is missing, that every pair has a plan, or that no fewer nodes
link them. `claims` adds a claim for all that, which is not checked. Trusted are the rule evaluator,
the replay of plans in `model.answers.plan`, and the SAT solver for most permissive paths.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from ..model.answers.plan import fault_of
from ..model.answers.plan_file import read_plan
from ..model.kinds import Update
from ..model.networks.attractor import attractor_of
from ..model.networks.levels import stands_for_levels
from ..model.networks.network import Network
from ..model.networks.nodes import species_in
from ..model.networks.states import State
from ..model.questions.question import Question
from .holds import checked_completion, unsupported
from .paths import agree, follow_path
from .solvers import Clauses
from .verdicts import Obligation, Obligations, expect, expect_state, uncheckable


def attractor_claims(question: Question, result: Any) -> Obligations:
    """For each listed attractor, that it is one and that any start reaches it."""
    update = question.update
    seen: set[frozenset[tuple[str, int]]] = set()
    for number, attractor in enumerate(result["attractors"]):
        states = attractor["states"]
        network = question.conditioned
        text = f"the states of {attractor['name']} form an attractor under {update} updates"
        if network.unknown:
            parameters = result["evidence"]["parameters"][number]
            network = checked_completion(network, parameters, result["completions"][number])
            text += ", in its completion"
            seen.clear()  # Attractors of different completions may share states.

        different = {frozenset(state.items()) for state in states}
        is_new = len(different) == len(states) and different.isdisjoint(seen)
        expect(is_new, "a state is listed twice")
        seen |= different
        expect(all(stands_for_levels(network, state) for state in states), "a state has no levels")
        expect_name(network, attractor["name"], states, attractor.get("size", 0), update)

        if update is Update.SYNCHRONOUS or len(states) == 1:
            size = attractor.get("size", len(states))  # The first release saved none.
            yield Obligation(text, partial(_check_cycle, network, states, size))
        else:
            yield uncheckable(text, "only a cycle can be replayed")
        if question.start:
            expect(not question.conditioned.unknown, "no search takes a start with unknown rules")
            yield _path_claim(question, attractor, result["evidence"]["paths"][number])


def _check_cycle(network: Network, states: list[State], size: int) -> None:
    """Confirm that the synchronous update takes each state to the next, in a circle."""
    expect(states, "the rules lead elsewhere")
    expect(size == len(states), "its size is not the number of its states")
    for state in states:
        expect_state(network, state)
    for place, state in enumerate(states):
        updated = {node: rule.evaluate(state) for node, rule in network.rules.items()}
        expect(updated == states[(place + 1) % len(states)], "the rules lead elsewhere")


def _path_claim(question: Question, attractor: Any, path: Any) -> Obligation:
    """The claim that a path leads from the start to an attractor.

    If only some of its states are listed, or the mode is most permissive, the claim is weaker: the
    path leads to the values that all listed states share.
    """
    network = question.conditioned
    update = question.update
    states = attractor["states"]
    ends_in_listed_state = attractor["size"] == len(states) and update is not Update.MOST_PERMISSIVE
    constant = {
        node: value
        for node, value in states[0].items()
        if all(state[node] == value for state in states)
    }

    def check() -> None:
        end = follow_path(network, question.first_values, path, update, holds={})
        has_arrived = end in states if ends_in_listed_state else agree(end, constant)
        expect(has_arrived, "it ends elsewhere")
        if update is Update.MOST_PERMISSIVE:
            # The nodes that are still changing are sure to settle there only in a trap space.
            expect(not unsupported(Clauses(network), constant), "they do not last")

    where = "a state" if ends_in_listed_state else "the constant values"
    return Obligation(
        f"a path leads to {where} of {attractor['name']} under {update} updates", check
    )


def link_claims(question: Question, result: Any) -> Obligations:
    """The claims of the listed attractors, and that each plan leads from one to another."""
    yield from attractor_claims(question, result)
    species = set(species_in(question.network, result["nodes"]))
    expect(question.required.keys() <= species, "a required node is missing")
    expect(species.isdisjoint(question.exclude), "it has an excluded node")
    cycles = {attractor["name"]: attractor["states"] for attractor in result["attractors"]}
    for link in result["plans"]:
        check = partial(_check_link, question, result["nodes"], cycles, link)
        yield Obligation(f"a plan leads from {link['from']} to {link['to']}", check)


def _check_link(
    question: Question, nodes: list[str], cycles: Mapping[str, list[State]], link: Any
) -> None:
    """Confirm that a plan on `nodes` leads, in time, between the two cycles that it names."""
    plan = read_plan(question.network, link["plan"])
    # A saved plan has a question of its own, which could change the network that it is replayed on.
    has_same_mutant = plan.network.mutations == question.network.mutations
    has_same_encoding = plan.network.encoding == question.network.encoding
    expect(has_same_mutant and has_same_encoding, "it is for another mutant or encoding")
    fault = fault_of(plan)
    expect(not fault, str(fault))
    expect(set(plan.nodes) <= set(nodes), "it uses other nodes")
    expect(question.steps is None or len(plan.flips) <= question.steps, "it takes too long")
    has_its_ends = plan.initial in cycles[link["from"]] and plan.target in cycles[link["to"]]
    expect(has_its_ends, "it leads between other states")


def expect_name(
    network: Network, name: str, states: list[State], size: int | None, update: Update
) -> None:
    """Refute the claim unless `name` is the one that `attractors` gives to these states.

    Users pass such names to other verbs. The part after the dash spells the values of the inputs.
    It is not compared, as it depends on a mutant that results of earlier releases do not state.
    """
    rows = [bytes(state[node] for node in network.nodes) for state in states]
    size_in_name = 0 if update is Update.SYNCHRONOUS else size  # A cycle's name has no size.
    right_name = attractor_of(network, rows, size_in_name).name
    expect(name.partition("-")[0] == right_name.partition("-")[0], f"{name} names other states")
