"""The choices among which `intervene` and `screen` pick.

An *action* is one species held at one level, or, if the user gives a menu, one of its entries.
Searches count, price and list actions. `verify` takes the allowed ones from here too, so a lower
bound is about just those that `offered_actions` gives.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..networks.ancestors import ancestors
from ..networks.levels import (
    Range,
    State,
    level_text,
    node_values,
    ranges_of,
    without_implied_zeros,
)
from ..networks.network import Network
from ..networks.nodes import all_nodes, nodes_of, species_in
from ..networks.states import Names
from .conditions import in_order, required_holds
from .phrases import values_phrase
from .question import Question
from .scenario import Scenario


class Action(NamedTuple):
    """One choice.

    Attributes
    ----------
    name
        As results show it: ``KRAS=0``, ``CI=2`` or a drug's.
    subject
        The name under which it is priced, excluded and required: its species, or a drug's own.
    holds
        The value that it gives each of its nodes.
    """

    name: str
    subject: str
    holds: State


def action_names(network: Network, holds: State) -> tuple[str, ...]:
    """Holds by species. Those that a user gives may be ranges."""
    return tuple(
        level_text(species, levels, len(nodes_of(network, species)))
        for species, levels in ranges_of(network, holds).items()
    )


def with_limits(question: Question, exclude: Names, require: Names) -> Question:
    """The question with these actions ruled out and required, as a user names them."""
    if question.actions:
        return question.further(exclude=question.actions.named_by(exclude), require=require)
    return question.further(exclude=exclude, require=required_holds(question.joint, require))


def hold_at(question: Question, species: str, level: int) -> Action:
    """The action that holds a species at one level."""
    values = node_values(nodes_of(question.joint, species), Range(level, level))
    return Action(f"{species}={level}", species, values)


def offered_actions(question: Question, parts: Iterable[Network]) -> list[Action]:
    """All actions that the question allows, and that are required or touch one of these parts.

    `parts` has what can affect the target in each scenario, so no other action could help.
    """
    barred = {*question.exclude, *question.settled}
    species = {name for part in parts for name in part.species}
    if question.actions:
        wanted = {*question.holding_any(species), *question.required} - barred
        return [
            Action(name, name, holds)
            for name, holds in question.actions.holds.items()
            if name in wanted and _is_of_allowed_kind(question, holds)
        ]
    return [
        hold_at(question, name, level)
        for name in in_order(question.joint, species.union(question.required) - barred)
        for level in question.holdable_levels(name)
    ]


def _is_of_allowed_kind(question: Question, holds: State) -> bool:
    """Where only knock-outs, or over-expressions, are asked for, all its holds must be such."""
    if len(question.values) > 1:
        return True
    (value,) = question.values
    nodes = all_nodes(question.joint, species_in(question.joint, holds))
    return holds == dict.fromkeys(nodes, value)


def required_actions(question: Question) -> list[set[str]]:
    """Sets of the names of actions. An allowed answer has an action of each."""
    if question.actions:
        for name in question.required:
            if not _is_of_allowed_kind(question, question.actions.holds[name]):
                raise InputError(f"require: {name} does not act {values_phrase(question.values)}")
        return [{name} for name in question.required]
    groups = []
    for species, wanted in question.required.items():
        levels = question.holdable_levels(species) if wanted is None else [wanted]
        groups.append({hold_at(question, species, level).name for level in levels})
    return groups


def combined(holds: Sequence[State]) -> State | None:
    """The holds of several actions together. None if two contradict each other."""
    whole = {node: value for each in holds for node, value in each.items()}
    return whole if all(each.items() <= whole.items() for each in holds) else None


def written_holds(network: Network, holds: State) -> State:
    """As a result has them: in the order of the nodes, and without the zeros above a held 0."""
    ordered = {node: holds[node] for node in sorted(holds, key=network.index)}
    return without_implied_zeros(network, ordered)


def relevant_part(question: Question, scenario: Scenario) -> Network:
    """The species that matter in a scenario: the required ones, and all that affect its target."""
    required = () if question.actions else all_nodes(question.joint, question.required)
    own_required = [node for node in required if node in scenario.network.rules]
    return ancestors(scenario.conditioned, [*scenario.goal.inputs, *own_required])
