"""The frame of every saved result: writing it, and reading its verb and its question back.

Beside what it claims, a result has these keys, which specs/results.schema.json describes:

format, verb
    The version of the frame, and the verb that gave the result.
model
    A fingerprint of the rules, after the mutations.
question
    Every condition that the claims depend on.
evidence
    What lets `verify` prove the claims again without a search.
digest
    A hash of all the other keys.

A saved result may have been edited, so nothing that is read here is taken for true. The question
only says what the claims are about, and `verify` repeats it in each claim. The fingerprint and the
digest show accidents, and no proof rests on either.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ..kinds import Verb
from ..networks.completions import fingerprint_of
from ..networks.forgetting import with_unknown_rules
from ..networks.network import Network, as_encoding, irregular_species
from ..questions.conditions import saved_values
from ..questions.question import Question

RESULT_FORMAT = "bnctrl-result/1"

# Earlier releases saved some results without their verb. The first of these keys tells which.
_VERB_BY_KEY = {
    "horizon": Verb.REPROGRAM,
    "flips": Verb.STEER,
    "plans": Verb.LINK,
    "attractors": Verb.ATTRACTORS,
    "controllable": Verb.CHECK,
    "holds": Verb.INTERVENE,
    "lower_bound": Verb.SELECT,
    "activity": Verb.SIMULATE,
    "families": Verb.INFO,
}

# Conditions that a result has beside its claims as well as in its question. Results of earlier
# releases have them only there.
_CONDITIONS_BESIDE_CLAIMS = {
    Verb.INTERVENE: ("update",),
    Verb.ATTRACTORS: ("update", "inputs"),
    Verb.LINK: ("steps",),
}


def certified(
    question: Question, claims: Mapping[str, Any], evidence: Mapping[str, Any]
) -> dict[str, Any]:
    """A result's JSON: its claims, with its verb, its model, its conditions and its evidence."""
    content = {
        **claims,
        "format": RESULT_FORMAT,
        "verb": question.verb.value,
        "model": fingerprint_of(question.network),
        "question": question.to_json(),
        "evidence": dict(evidence),
    }
    return content | {"digest": digest_of(content)}


def digest_of(content: Mapping[str, Any]) -> str:
    """A hash of all keys but ``digest``, which shows an accidental edit.

    It is no signature, as whoever edits a file can compute it again.
    """
    rest = {key: value for key, value in content.items() if key != "digest"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()[:32]


def verb_of(content: object) -> Verb | None:
    """The verb whose result this is, or None if it is no result."""
    if not isinstance(content, Mapping):
        return None
    if "verb" in content:
        return Verb(content["verb"]) if content["verb"] in list(Verb) else None
    for key, verb in _VERB_BY_KEY.items():
        if key in content:
            return verb
    return None


def is_refusal(content: Mapping[str, Any]) -> bool:
    """Whether the JSON is what a command prints in place of a result: a status and a reason."""
    return content.get("status") in ("impossible", "fails", "undecided")


def is_about_encoding(content: Mapping[str, Any]) -> bool:
    """For a model with levels: whether the result is about its Boolean nodes, and not species.

    It is unless its question says otherwise, as releases without that key knew only the encoding.
    """
    question = content.get("question")
    return not isinstance(question, Mapping) or question.get("encoding") is not False


def saved_mutant(network: Network, content: Mapping[str, Any]) -> Network:
    """The network that a result is about: the model with its encoding, unknown rules and mutant.

    Raises InputError if the question cannot be applied to this model.
    """
    question = content.get("question", {})
    if not isinstance(question, Mapping):
        raise InputError(f'"question" cannot be {str(question)[:40]!r}')
    encoding = is_about_encoding(content)
    if not encoding and not _can_be_read_as_species(network):
        raise InputError("the result is for another model: it is about species with levels")
    network = as_encoding(network, encoding)
    if question.get("unknown"):
        network = with_unknown_rules(network, question["unknown"], is_quiet=True)
    if not question.get("mutant"):
        return network
    if not isinstance(question["mutant"], Mapping):
        raise InputError(f'"mutant" cannot be {str(question["mutant"])[:40]!r}')
    return network.mutant(saved_values(network, question["mutant"]))


def _can_be_read_as_species(network: Network) -> bool:
    """Whether the model has levels, and its rules move each species as levels do."""
    if not network.levels:
        return False
    return not (network.encoding and irregular_species(network))


def saved_question(verb: Verb, network: Network, content: Mapping[str, Any]) -> Question:
    """The question of a saved result. `network` is the one that `saved_mutant` gives.

    Raises InputError if a condition is not one of this verb, cannot be read, or has one value in
    the question and another beside the claims.
    """
    saved = dict(content.get("question", {}))
    for key in _CONDITIONS_BESIDE_CLAIMS.get(verb, ()):
        if key not in content:
            continue
        if key in saved and saved[key] != content[key]:
            raise InputError(f"the result and its question differ in {key!r}")
        saved[key] = content[key]
    return Question.restore(verb, network, saved)
