"""What a timed plan or an intervention tells a simulation to do.

Either may have been found for another mutant or model than the one that is run. The run then goes
ahead, with a notice that says what differs.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, notify
from ..model.answers.certificate import is_refusal, saved_mutant, verb_of
from ..model.answers.plan_file import read_plan
from ..model.answers.result import Result, node_list
from ..model.kinds import Verb
from ..model.networks.completions import fingerprint_of
from ..model.networks.levels import completed
from ..model.networks.network import Network, as_encoding, note_encoding
from ..model.networks.states import State, StateLike, named, read_pattern
from ..model.questions.conditions import pattern_text, saved_values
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
    """The network to run, for how long and with which holds, and a plan's start and target."""

    network: Network
    steps: int
    holds: Sequence[Imposed]
    start: StateLike
    inputs: State
    target: StateLike | None


def read_script(network: Network, given: Any, steps: int | None) -> Script:
    """The script of a result, of its JSON or of the file with that. None gives a free run.

    `steps` is the user's number of steps, if there is one.
    """
    content = read_json(given) if isinstance(given, str | os.PathLike) else given
    if isinstance(content, Result):
        content = content.to_json()
    untimed_steps = DEFAULT_RUN_STEPS if steps is None else steps
    if content is None:
        return Script(network, untimed_steps, holds=(), start={}, inputs={}, target=None)
    verb = verb_of(content)
    if verb and is_refusal(content):
        raise InputError(f"the plan is an answer of `{verb}` that found nothing to apply")
    if verb is Verb.INTERVENE:
        return _of_intervention(network, content, untimed_steps)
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
    holds = [Imposed(*hold) for hold in plan.holds]
    target = saved_values(network, plan.target)
    return Script(network, steps, holds, start=plan.initial, inputs={}, target=target)


def _of_intervention(network: Network, content: Mapping[str, Any], steps: int) -> Script:
    """An intervention's holds are there from the start. Temporary ones are released halfway."""
    question = content.get("question", {})
    if not isinstance(content.get("holds"), dict) or not isinstance(question, dict):
        raise InputError("the plan is the answer of `intervene`, but has no holds")
    has_scenarios = bool(question.get("scenarios"))
    if has_scenarios:
        question = _first_scenario(network, question)

    # The run takes over the intervention's mutant, unless the user's network is a mutant itself.
    # It never takes over unknown rules, which cannot be run.
    adopted = question | {"unknown": []}
    if network.mutations:
        adopted["mutant"] = {}
    network = _as_found(network, saved_mutant(network, {"question": adopted}))
    _note_differences(network, question, content.get("model"))

    saved_holds = content["holds"]
    if has_scenarios:  # Some holds may be for the nodes of other scenarios' models.
        saved_holds = {node: value for node, value in saved_holds.items() if node in network.rules}
    held = named(network, read_pattern(as_encoding(network), saved_holds, "holds"))
    held = completed(network, held)
    opposed = [node for node, value in held.items() if network.mutations.get(node, value) != value]
    if opposed:
        notify(f"{node_list(network, opposed)}: mutated, so the intervention's hold is not applied")
    last = steps // 2 - 1 if question.get("temporary") else None
    holds = [
        Imposed(node, value, AT_START, last)
        for node, value in held.items()
        if node not in network.mutations
    ]

    inputs = read_pattern(network, saved_values(network, question.get("inputs", {})), "inputs")
    start = saved_values(network, question.get("start", {}))
    return Script(network, steps, holds, start, named(network, inputs), question.get("target"))


def _note_differences(network: Network, question: Mapping[str, Any], fingerprint: object) -> None:
    """Tell the user how the run differs from what the intervention was proved for."""
    if question.get("despite"):
        notify("the intervention is run without the further mutations that it was found to survive")
    if question.get("mutant", network.mutations) != network.mutations:
        other = pattern_text(network, question["mutant"]) or "none"
        notify(f"the intervention was found for another mutant: {other}")
    elif question.get("unknown"):
        notify("the intervention was found for unknown rules; the model's own are run")
    elif not question.get("scenarios") and fingerprint not in (None, fingerprint_of(network)):
        notify("the intervention was found for a model with other rules")


def _first_scenario(network: Network, question: dict[str, Any]) -> dict[str, Any]:
    """The question with the conditions of its first scenario that has no model of its own."""
    row = next((row for row in question["scenarios"] if "model" not in row), None)
    if row is None:
        raise InputError("the intervention was found for other models than the command's")
    notify(f"of the intervention's scenarios, {row['scenario']} is run")
    network = as_encoding(network, bool(question.get("encoding")))

    def values_in(column: str) -> State:
        return named(network, read_pattern(network, row.get(column, {}), column))

    return question | {
        "mutant": question["mutant"] | values_in("mutant"),
        "inputs": values_in("inputs"),
        "start": values_in("from"),
        "target": row["target"],
    }


def _as_found(given: Network, saved: Network) -> Network:
    """The network `saved`, which a plan is for. It is run as its encoding if either asks for it."""
    if saved.encoding and not given.encoding:
        note_encoding("the plan sets single nodes of the encoding")
    return as_encoding(saved, given.encoding or saved.encoding)
