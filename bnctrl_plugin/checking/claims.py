"""From a saved result to its claims, each with its conditions and the call that checks it.

The question is read back from the result, and handed to the module of its verb. Those modules test
the shape of the result as they list its claims. If one raises, the whole result is ill formed.

Two rules keep a confirmation from saying more than was proved:

- A forged question is still a question, and its claims may well be true. So the conditions under
  which a claim was checked are always part of its words.
- A result that says anything for which its verb saves no evidence gets a claim that is not checked.
  It is then never confirmed as a whole.

Fields that only describe the search, such as ``method`` and ``stopped``, are no claims.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..model.answers.certificate import RESULT_FORMAT, digest_of, is_refusal, saved_question
from ..model.kinds import Verb
from ..model.networks.network import Network
from ..model.networks.nodes import species_in
from ..model.questions.question import Question
from .hold_claims import intervention_claims
from .run_claims import attractor_claims, link_claims
from .set_claims import pinning_claims, selection_claims, verdict_claims
from .verdicts import Obligation, Obligations, expect, uncheckable

CLAIMS_BY_VERB: dict[Verb, Callable[[Question, Any], Obligations]] = {
    Verb.CHECK: verdict_claims,
    Verb.SELECT: selection_claims,
    Verb.PIN: pinning_claims,
    Verb.INTERVENE: intervention_claims,
    Verb.ATTRACTORS: attractor_claims,
    Verb.LINK: link_claims,
}

# The states and plans of these verbs can be replayed, even in a result without evidence. What they
# say about all attractors, or about all sets of nodes, never has evidence.
_REPLAYED = (Verb.ATTRACTORS, Verb.LINK)


def claims_of(verb: Verb, network: Network, result: Any) -> Obligations:
    """All claims of a saved result. `network` is the mutant that the result is about."""
    has_evidence = result.get("format") == RESULT_FORMAT  # The first release saved none.
    if has_evidence:
        # Anyone can compute a digest, so it shows only accidents. No other claim rests on it.
        is_unchanged = result["digest"] == digest_of(result)
        check = partial(expect, is_unchanged, "it was edited")
        yield Obligation("the file is as it was written", check)
    if is_refusal(result):
        yield uncheckable(str(result["reason"]), "a refusal carries no evidence")
        return
    if has_evidence or verb in _REPLAYED:
        yield from _claims_of_verb(saved_question(verb, network, result), result)
    if not has_evidence or verb in _REPLAYED:
        yield uncheckable("all else that the result says", "it carries no evidence for that")


def _claims_of_verb(question: Question, result: Any) -> Obligations:
    """The claims that the verb's module lists, with the question's conditions added to each."""
    # The checks read the nodes, so the species that are shown beside them must be theirs.
    nodes = result.get("holds") or result.get("nodes") or ()
    species = set(species_in(question.joint, nodes))
    expect(set(result.get("species", species)) == species, "its species are not those of its nodes")

    # Costs and exclusions bear on a minimum, and not on whether a given answer works.
    was_searched = result.get("lower_bound") is not None
    conditions = question.terms() if was_searched else question.setting()
    for claim in CLAIMS_BY_VERB[question.verb](question, result):
        yield claim._replace(text=claim.text + conditions)
