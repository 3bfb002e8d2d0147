"""What a timed plan or an intervention tells a simulation to do.

An intervention is run in one of the scenarios that it was found for, and that `Scenario` says which
of its holds act. So the runs are about what was proved.

Either may have been found for another mutant or model than the one that is run. The run then goes
ahead, with a notice that says what differs.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..advice import option
from ..errors import InputError, listing, notify, suggestion
from ..model.answers.certificate import is_refusal, saved_mutant, verb_of
from ..model.answers.plan_file import read_plan
from ..model.answers.result import Result, node_list
from ..model.kinds import Update, Verb
from ..model.networks.completions import fingerprint_of
from ..model.networks.forgetting import with_unknown_rules
from ..model.networks.levels import completed
from ..model.networks.network import Network, as_encoding, note_encoding, read_mutations
from ..model.networks.states import named, read_pattern
from ..model.networks.targets import read_target
from ..model.questions.conditions import saved_values
from ..model.questions.phrases import pattern_text
from ..model.questions.question import has_earlier_ranges
from ..model.questions.scenario import Scenario, row_of, title_of
from ..model.questions.scenario_table import is_saved_row, saved_model
from ..model.reading.files import read_json

DEFAULT_RUN_STEPS = 100
# Steps count from 0, so the start is what there is "after step -1".
AT_START = -1


class Imposed(NamedTuple):
    """A node is set to `value` after step `first`, and kept there through step `last`.

    `first` may be `AT_START`. If `last` is None, the node is kept there for good.
    """

    node: str
    value: int
    first: int
    last: int | None


class Script(NamedTuple):
    """The scenario to run, for how long, and with which holds.

    `proved_for` is the one update mode in which an intervention is known to work, if there is one.
    """

    scenario: Scenario
    steps: int
    holds: Sequence[Imposed] = ()
    proved_for: str | None = None


def read_script(network: Network, given: Any, steps: int | None, title: str | None) -> Script:
    """The script of a result, of its JSON or of the file with that. None gives a free run.

    `steps` is the user's number of steps, and `title` the scenario that they chose, if any.
    """
    content = read_json(given) if isinstance(given, str | os.PathLike) else given
    if isinstance(content, Result):
        content = content.to_json()
    untimed_steps = DEFAULT_RUN_STEPS if steps is None else steps
    verb = verb_of(content)
    if title is not None and verb is not Verb.INTERVENE:
        raise InputError(f"{option('scenario')} needs an answer of `intervene` as {option('plan')}")
    if content is None:
        return Script(Scenario(network), untimed_steps)
    if verb and is_refusal(content):
        raise InputError(f"the plan is an answer of `{verb}` that found nothing to apply")
    if verb is Verb.INTERVENE:
        return _of_intervention(network, content, untimed_steps, title)
    if verb not in (None, Verb.STEER, Verb.REPROGRAM):
        raise InputError(f"the plan is a result of `{verb}`, not of steer, reprogram or intervene")
    return _of_timed_plan(network, content, steps)


def _of_timed_plan(network: Network, content: Any, steps: int | None) -> Script:
    """A plan's flips are imposed as the values that they were meant to give."""
    plan = read_plan(network, content)
    if steps is None:
        steps = len(plan.flips)
    elif any(plan.flips[steps:]):
        notify(f"the plan has {len(plan.flips)} steps, and its later flips are not applied")
    network = _as_found(network, plan.network)
    target = read_target(network, saved_values(network, plan.target)) if plan.target else None
    scenario = Scenario(network, start=plan.initial, target=target)
    return Script(scenario, steps, [Imposed(*hold) for hold in plan.holds])


def _of_intervention(
    network: Network, content: Mapping[str, Any], steps: int, title: str | None
) -> Script:
    """An intervention's holds are there from the start. Temporary ones are released halfway."""
    question = content.get("question", {})
    if not isinstance(content.get("holds"), dict) or not isinstance(question, dict):
        raise InputError("the plan is the answer of `intervene`, but has no holds")
    scenario = _scenario_of(network, content, title)
    network = scenario.network

    saved_holds = content["holds"]
    if question.get("scenarios"):  # Some holds may be for the nodes of other scenarios' models.
        saved_holds = {node: value for node, value in saved_holds.items() if node in network.rules}
    written = named(network, read_pattern(as_encoding(network), saved_holds, "holds"))
    held = completed(network, written)
    acting = scenario.effect_of(held)
    in_force = {**acting, **network.mutations}
    if idle := [node for node, value in held.items() if in_force.get(node) != value]:
        notify(f"{node_list(network, idle)}: mutated, so the intervention's hold is not applied")
    last = steps // 2 - 1 if question.get("temporary") else None
    holds = [
        Imposed(node, value, AT_START, last)
        for node, value in acting.items()
        if node not in network.mutations
    ]
    return Script(scenario, steps, holds, _only_proved_mode(content))


def _only_proved_mode(content: Mapping[str, Any]) -> str | None:
    """None if the holds are proved by a chain, and so in every mode, or if they fail."""
    match content.get("evidence"), content.get("works"), content.get("update"):
        case {"chains": [None, *_]}, True, str(update) if update != Update.ANY:
            return update
    return None


def _scenario_of(network: Network, content: Mapping[str, Any], title: str | None) -> Scenario:
    """The scenario in which an intervention is run.

    It has the intervention's mutant, unless the user's network is another mutant itself. It never
    has the intervention's unknown rules, which cannot be run.
    """
    question = content.get("question", {})
    is_other_mutant = bool(network.mutations) and network.mutations != question.get("mutant")
    adopted = question | {"unknown": []} | ({"mutant": {}} if network.mutations else {})
    model = _as_found(network, saved_mutant(network, {"question": adopted}))
    rows = question.get("scenarios") or [row_of(model, question)]
    if question.get("scenarios") and not all(map(is_saved_row, rows)):
        raise InputError("the plan's scenarios are not the rows that a result saves")
    row, further = _chosen(model, content, rows, title)
    if question.get("unknown"):
        notify("the intervention was found for unknown rules; the model's own are run")

    if "model" in row:
        model = _model_of(row, rows, network)
    elif is_other_mutant:
        found_for = question.get("mutant", {}) | _mutations_of(model, row)
        if found_for != model.mutations:
            other = pattern_text(model, found_for) or "none"
            notify(f"the intervention was found for another mutant: {other}")
            row = row | {"mutant": {}}
    elif not question.get("unknown") and content.get("model") not in (None, fingerprint_of(model)):
        notify("the intervention was found for a model with other rules")

    scenario = Scenario.from_row(model, row, ranges_overrule=has_earlier_ranges(question))
    if further:
        values = read_mutations(scenario.network, further, "despite")
        scenario = scenario.with_mutation(further, values)
    return replace(scenario, name="", mutation="")


def _chosen(
    network: Network, content: Mapping[str, Any], rows: Sequence[Any], title: str | None
) -> tuple[Any, str]:
    """The saved row to run, and its further mutation or empty text.

    Without a title it is the first row that is about the user's model and mutant.
    """
    further = ["", *content["question"].get("despite", ())] if "question" in content else [""]
    by_title = {title_of(row["scenario"], text): (row, text) for row in rows for text in further}
    if title is not None:
        if title not in by_title:
            hint = suggestion(title, by_title) or f"; it has {listing(by_title)}"
            raise InputError(f"the intervention has no scenario {title!r}{hint}")
        return by_title[title]
    row = _fitting_row(network, content, rows)
    advice = f"; {option('scenario')} chooses another" if len(by_title) > 1 else ""
    if row["scenario"]:
        notify(f"of the intervention's scenarios, {row['scenario']} is run{advice}")
    elif advice:
        notify(
            "the intervention is run without the further mutations that it was found to survive; "
            f"{option('scenario', list(by_title)[1])} adds one"
        )
    return row, ""


def _fitting_row(network: Network, content: Mapping[str, Any], rows: Sequence[Any]) -> Any:
    own = [row for row in rows if "model" not in row]
    if content.get("model") != fingerprint_of(network):
        # The user may have given the model of some other rows. The first of those has it saved.
        for row in rows:
            if "network" in row.get("model", ()) and _is_saved_as(
                network, saved_model(row["model"])
            ):
                return row
    same_mutant = [row for row in own if _mutations_of(network, row) == network.mutations]
    if network.mutations and same_mutant:
        return same_mutant[0]
    return (own or rows)[0]


def _mutations_of(network: Network, row: Mapping[str, Any]) -> dict[str, int]:
    return read_mutations(network, row["mutant"], "mutant")


def _model_of(row: Mapping[str, Any], rows: Sequence[Any], given: Network) -> Network:
    """The model of a row that has its own. It is saved in the first row that uses it."""
    number = row["model"]["number"]
    first = next(other for other in rows if other.get("model", {}).get("number") == number)
    saved = saved_model(first["model"])
    if _is_saved_as(given, saved):
        return as_encoding(given, saved.encoding)
    if saved.unknown:
        raise InputError(
            f"{row['scenario']} has a model of its own, with unknown rules; to run it, give that "
            "model with its rules in the place of this one"
        )
    notify(f"{row['scenario']} has a model of its own, which is run in the place of the given one")
    return saved


def _is_saved_as(network: Network, saved: Network) -> bool:
    """Whether two models are the same, apart from any rules that the saved one has forgotten."""
    if network.nodes != saved.nodes or not network.mutations.keys().isdisjoint(saved.unknown):
        return False
    network = as_encoding(network, saved.encoding)
    forgotten = with_unknown_rules(network, saved.unknown, is_quiet=True)
    return fingerprint_of(forgotten) == fingerprint_of(saved)


def _as_found(given: Network, saved: Network) -> Network:
    """The network `saved`, which a plan is for. It is run as its encoding if either asks for it."""
    if saved.encoding and not given.encoding:
        note_encoding("the plan sets single nodes of the encoding")
    return as_encoding(saved, given.encoding or saved.encoding)
