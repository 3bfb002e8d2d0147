"""The choices among which `intervene` picks. Searches count, price and list these."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ..networks.levels import (
    Range,
    State,
    level_text,
    node_values,
    ranges_of,
    without_implied_zeros,
)
from ..networks.network import Network
from ..networks.nodes import all_nodes, nodes_of, species_in, species_of
from ..networks.states import Names
from ..networks.targets import ancestors
from .conditions import in_order, required_holds, values_phrase
from .question import Question
from .scenario import Scenario


class Action(NamedTuple):
    """One species held at one level, or an entry of the user's menu.

    Attributes
    ----------
    name
        As results show it: ``KRAS=0``, ``CI=2`` or a drug's.
    subject
        The name under which it is priced, excluded and required. Only one of its actions is taken.
    holds
        The value that it gives each of its nodes.
    """

    name: str
    subject: str
    holds: State


def action_names(network: Network, holds: State) -> tuple[str, ...]:
    """Holds by species. Those that a user gives may be ranges."""
    ranges = ranges_of(network, holds).items()
    return tuple(level_text(name, x, len(nodes_of(network, name))) for name, x in ranges)


def with_limits(question: Question, exclude: Names, require: Names) -> Question:
    """The question with these actions ruled out and required, as a user names them."""
    if question.actions:
        return question.further(exclude=question.actions.named_by(exclude), require=require)
    return question.further(exclude=exclude, require=required_holds(question.joint, require))


def hold_at(question: Question, species: str, level: int) -> Action:
    values = node_values(nodes_of(question.joint, species), Range(level, level))
    return Action(f"{species}={level}", species, values)


def offered_actions(question: Question, parts: Iterable[Network]) -> list[Action]:
    """All that the question allows, apart from those that touch none of these parts."""
    joint, barred = question.joint, {*question.exclude, *question.settled}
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
        for name in in_order(joint, species.union(question.required) - barred)
        for level in question.holdable_levels(name)
    ]


def _is_of_allowed_kind(question: Question, holds: State) -> bool:
    """Where only knock-outs are asked for, all that an action holds must be at 0."""
    nodes = all_nodes(question.joint, species_in(question.joint, holds))
    return len(question.values) > 1 or holds == dict.fromkeys(nodes, question.values[0])


def required_actions(question: Question) -> list[set[str]]:
    """Sets of names. An intervention has an action of each."""
    if question.actions:
        for name in question.required:
            if not _is_of_allowed_kind(question, question.actions.holds[name]):
                raise InputError(f"require: {name} does not act {values_phrase(question.values)}")
        return [{name} for name in question.required]
    return [
        {
            hold_at(question, name, x).name
            for x in question.holdable_levels(name)
            if wanted in (None, x)
        }
        for name, wanted in question.required.items()
    ]


def combined(holds: Sequence[State]) -> State | None:
    """The holds of several actions together. None if two contradict each other."""
    whole = {node: value for each in holds for node, value in each.items()}
    return whole if all(each.items() <= whole.items() for each in holds) else None


def written_holds(network: Network, holds: State) -> State:
    """As a result has them: in the order of the nodes, and without those that follow."""
    return without_implied_zeros(network, {x: holds[x] for x in sorted(holds, key=network.index)})


def effect_on(network: Network, overruled: Collection[str], holds: State) -> State:
    """The holds that act in one scenario: those on its species over which no mutation wins."""
    own = {node: value for node, value in holds.items() if node in network.rules}
    if not network.mutations:
        return own
    mutations = network.mutations
    opposed = species_in(network, (x for x in own if mutations.get(x, own[x]) != own[x]))
    idle = {*overruled, *opposed}
    return {x: value for x, value in own.items() if species_of(network, x) not in idle}


def relevant_part(question: Question, scenario: Scenario) -> Network:
    """The species that matter in a scenario: the required ones, and all that affect its target."""
    required = () if question.actions else all_nodes(question.joint, question.required)
    own = [name for name in required if name in scenario.network.rules]
    return ancestors(scenario.conditioned, [*scenario.goal.inputs, *own])
