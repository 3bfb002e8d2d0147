"""How holds, chains and failures are put into words and tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from math import sqrt
from typing import Any, NamedTuple

from ..advice import option
from ..errors import listing
from ..model.answers.result import level_cell, node_list, oscillations, share_text, values_text
from ..model.kinds import EscapeKind
from ..model.networks.levels import Range, completed, range_of, ranges_of
from ..model.networks.network import Network
from ..model.networks.nodes import graded, nodes_of, species_in, species_of, with_label
from ..model.networks.states import State
from ..model.questions.conditions import in_order
from ..model.questions.question import Question
from ..model.questions.scenario import Scenario
from ..model.report import Report, Table, count


class Step(NamedTuple):
    """The rule of `node` gives `value` once the values `because` hold."""

    node: str
    value: int
    because: State


def holds_text(network: Network, holds: State) -> str:
    """Holds as an instruction, such as "knock out a and over-express b"."""
    knocked_out = []
    over_expressed = []
    in_between = []
    for name, levels in ranges_of(network, holds).items():
        if levels.high == 0:
            knocked_out.append(name)
        elif levels.low == len(nodes_of(network, name)):
            over_expressed.append(name)
        else:
            in_between.append(f"hold {with_label(network, name)} {_levels_text(levels)}")
    verbs = {"knock out": knocked_out, "over-express": over_expressed}
    parts = [f"{verb} {node_list(network, names)}" for verb, names in verbs.items() if names]
    return " and ".join([*parts, *in_between]) or "hold nothing"


def _levels_text(levels: Range) -> str:
    return f"at {levels.low}" if levels.is_single else f"between {levels.low} and {levels.high}"


def modes_text(modes: Sequence[str]) -> str:
    """A phrase such as "under most permissive and synchronous updates"."""
    *others, last = (mode.replace("-", " ") for mode in modes)
    return f"under {', '.join(others)} and {last} updates" if others else f"under {last} updates"


def kept_values(scenario: Scenario, chain: Sequence[Step], holds: State) -> State:
    """The values of the start that never change, as far as a chain reads them."""
    if not scenario.start:
        return {}
    explained = {*(step.node for step in chain), *completed(scenario.network, holds)}
    read = {name: value for step in chain for name, value in step.because.items()}
    return {name: value for name, value in read.items() if name not in explained}


def chain_texts(scenario: Scenario, chain: Sequence[Step], holds: State) -> list[tuple[str, str]]:
    """Rows of what changes in each step, and what brings that about.

    Steps of one species that follow each other are one row, with the levels that are then left.
    """
    network = scenario.network
    rows = []
    if kept := kept_values(scenario, chain, holds):
        rows.append((f"{values_text(network, kept, 30)} stay so", "the start"))
    known: State = {}
    for species, group in groupby(chain, lambda step: species_of(network, step.node)):
        steps = list(group)
        known.update((step.node, step.value) for step in steps)
        levels = range_of(nodes_of(network, species), known)
        rows.append(_species_row(scenario, species, levels, steps))
    return rows


def _species_row(
    scenario: Scenario, species: str, levels: Range, steps: Sequence[Step]
) -> tuple[str, str]:
    """That a species comes to these levels, and the cause that these steps of it give."""
    network = scenario.network
    label = with_label(network, species)
    is_graded = species in graded(network)
    on_or_off = "on" if levels.low else "off"
    state = _levels_text(levels) if is_graded else on_or_off
    if all(step.node in network.mutations for step in steps):
        return f"{label} is {state}", "a mutation"
    if all(step.node in network.mutations or step.node in scenario.inputs for step in steps):
        return f"{label} is {state}", "a given input"
    own_nodes = nodes_of(network, species)
    because = {
        name: value
        for step in steps
        for name, value in step.because.items()
        if name not in own_nodes
    }
    cause = values_text(network, because, 12)
    if is_graded:
        return f"{label} settles {state}", cause or "its rule"
    return f"{label} turns {state}", cause or "its constant rule"


def defeated_scenario(question: Question, defeat: Mapping[str, Any]) -> Scenario:
    """The scenario that a result's `defeated_by` names."""
    key = (defeat["scenario"] or "", defeat["mutation"] or "")
    return next(case for case in question.cases if (case.name, case.mutation) == key)


def failure(question: Question, action: str, defeat: Mapping[str, Any]) -> Report:
    """The report that holds fail, and then where, with which rules, and by which escape."""
    scenario = defeated_scenario(question, defeat)
    network = scenario.network
    escape = defeat["escape"]
    kind = EscapeKind(escape["kind"])
    is_general = kind is EscapeKind.TRAP_SPACE
    scope = "in every update mode" if is_general else modes_text([escape["update"]])
    report = Report(
        f"No: to {action} is not enough for the target {scenario.target}, "
        f"{scope}{question.setting()}."
    )
    completion = defeat["completion"] or {}
    report.say(_circumstances(question, scenario, has_completion=bool(completion)))
    report.table(("", "rule"), list(completion.items()))

    moving = species_in(network, escape["oscillating"])
    resting = {
        name: value
        for name, value in escape["constant"].items()
        if species_of(network, name) not in moving
    }
    values = values_text(network, resting, 60) or "no node fixed"
    if kind is EscapeKind.RELAPSE:
        return _with_relapse(report, scenario, values)
    if escape["oscillating"]:
        values = "; ".join([values, *oscillations(network, moving, escape["constant"])])
    report.say(f"This {kind} escapes, {scope}: {values}.")
    path = escape.get("path")
    if path and path["moves"]:
        order = listing((species_of(network, node) for node in path["moves"]), 30)
        report.say(f"It is reached if these change, in this order: {order}.")
    return report


def _circumstances(question: Question, scenario: Scenario, has_completion: bool) -> str:
    """The sentence on where the holds fail. It is empty if there is only one possibility."""
    causes = []
    if scenario.name:
        causes.append(f"in the scenario {scenario.name}")
    if scenario.mutation:
        causes.append(f"with the further mutation {scenario.mutation}")
    elif question.despite:
        causes.append("with no further mutation")
    if has_completion:
        causes.append("if the unknown rules are these")
    if not causes:
        return ""
    ending = ":" if has_completion else "."
    return f"It fails {', '.join(causes)}{ending}"


def _with_relapse(report: Report, scenario: Scenario, lasting_values: str) -> Report:
    network = scenario.network
    report.say(
        "Without the holds, the smallest trap space around the values that they lead to "
        f"has {lasting_values}. That does not prove it safe to release them."
    )
    open_inputs = [name for name in network.inputs if name not in scenario.inputs]
    if open_inputs:
        report.say(
            f"That one trap space must serve every value of {node_list(network, open_inputs)}. "
            f"With {option('inputs')} or {option('scenarios')}, each value may have its own."
        )
    return report


def share_sentence(question: Question, share: float | None, samples: int | None) -> str:
    """In which share of the completions holds work, and how well that is known."""
    if share is None:
        return "The share of the completions in which it works could not be found."
    whole = "completions"
    if any(scenario.open_inputs for scenario in question.cases):
        whole += ", each with each value of the open inputs"
    if samples is None:
        return f"It works in {share_text(share)} of the {whole}. That share is exact."
    # One draw has the variance p(1 - p). If all draws agree that would be 0, so it has a minimum.
    variance = max(share * (1 - share), 1 / samples)
    error = sqrt(variance / samples)
    return (
        f"It works in about {share:.0%} of the {whole}. That share is sampled, from "
        f"{count(samples, 'draw')}, with a standard error of {error:.0%}."
    )


def action_table(interventions: Sequence[Sequence[str]]) -> Table:
    """A row for each set of a menu's actions, with 1 under those that it has."""
    names = list(dict.fromkeys(name for actions in interventions for name in actions))
    rows: list[list[Any]] = [["intervention", "size", *names]]
    for number, actions in enumerate(interventions, 1):
        marks = [1 if name in actions else None for name in names]
        rows.append([number, len(actions), *marks])
    return rows


def holds_table(network: Network, interventions: Sequence[State]) -> Table:
    """A row for each set of holds, with the level of each species that it holds."""
    all_held = (name for holds in interventions for name in holds)
    species = in_order(network, species_in(network, all_held))
    rows: list[list[Any]] = [["intervention", "size", *species]]
    for number, holds in enumerate(interventions, 1):
        held = species_in(network, holds)
        cells = [level_cell(network, name, holds) if name in held else None for name in species]
        rows.append([number, len(held), *cells])
    return rows
