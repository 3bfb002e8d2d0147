"""The interventions that a result of `intervene` lists, read once for all its claims.

A result gives each intervention twice: as holds on nodes, and as the names of actions. That it
works is checked on the holds, and its cost on the actions. So the two must say the same, or a cheap
action could be priced in place of the holds that were proved.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..model.networks.levels import completed
from ..model.networks.nodes import species_in
from ..model.networks.states import State
from ..model.questions.actions import action_names, combined
from ..model.questions.question import Question
from .verdicts import expect


class SavedIntervention(NamedTuple):
    """One intervention of a result.

    Attributes
    ----------
    holds
        Its holds, with all that they imply for the other nodes of a graded species.
    actions
        The names of its actions, such as ``KRAS=0`` or a drug's.
    subjects
        What it pays for: its species, or with a menu its actions.
    """

    holds: State
    actions: Sequence[str]
    subjects: Sequence[str]


def listed_interventions(question: Question, result: Any) -> list[SavedIntervention]:
    """The answer and then its alternatives. Raises Refuted if one is ill formed or comes twice."""
    joint = question.joint
    written = [result["holds"], *result["alternatives"]]
    all_holds = [_whole_holds(question, holds) for holds in written]

    if question.actions:
        names = [result["actions"], *result["alternative_actions"]]
        menu = question.actions.holds
        holds_by_menu = [combined([menu[name] for name in actions]) for actions in names]
        expect(holds_by_menu == all_holds, "its actions have other holds")
        subjects = names
    else:
        names = [action_names(joint, holds) for holds in written]
        if "actions" in result:  # Results of earlier releases have only the holds.
            shown = [result["actions"], *result["alternative_actions"]]
            expect(list(map(set, shown)) == list(map(set, names)), "its actions differ")
        subjects = [species_in(joint, holds) for holds in written]

    expect(len(set(map(frozenset, names))) == len(written), "one is listed twice")
    return [SavedIntervention(*fields) for fields in zip(all_holds, names, subjects, strict=True)]


def _whole_holds(question: Question, written: State) -> State:
    """The written holds with all that they imply, once it is clear that they can be applied."""
    holds = completed(question.joint, written)
    expect(written.keys() <= set(question.joint.nodes), "a hold is on an unknown node")
    expect(set(written.values()) <= {0, 1}, "a node is held at 0 or 1")
    expect(written.items() <= holds.items(), "the holds stand for no levels")
    expect(not question.contradicted_by(holds), "a hold contradicts the mutant or the inputs")
    return holds
