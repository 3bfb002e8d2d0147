"""The claims of `intervene`.

A result comes from a search or from judging given holds. It claims, as far as each applies:

- That each listed intervention leads to the target, in each scenario in which it is said to. The
  evidence is a chain of percolation, for `holds.check_chain`.
- That the given holds fail in one scenario. The evidence is an *escape*: a trap space outside the
  target, with a path to it if it does not hold the start, and a completion if rules are unknown.
- After a search, that nothing cheaper works: see `hold_bounds`. Otherwise, that no field of the
  result claims a minimum.

The scenarios, with their networks, targets and starts, come from the question. The result must have
a verdict for each of them in turn, so none can be passed over. Whatever it says without evidence
becomes a claim that is not checked, so that the result as a whole is not confirmed.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from ..errors import listing
from ..model.kinds import EscapeKind, Update
from ..model.networks.levels import spelled
from ..model.networks.states import State
from ..model.questions.question import Question
from ..model.questions.scenario import Scenario
from .hold_bounds import search_claims
from .holds import check_chain, check_trapped, checked_completion
from .listed_holds import SavedIntervention, listed_interventions
from .paths import agree, follow_path
from .prices import is_shown_as
from .verdicts import NotChecked, Obligation, Obligations, expect, uncheckable


def intervention_claims(question: Question, result: Any) -> Obligations:
    """All claims of a result of `intervene`."""
    expect(all(case.target for case in question.cases), "it names no target")
    listed = listed_interventions(question, result)
    works = result["works"] is True
    yield from _success_claims(question, result, listed)
    if not works:
        yield from _failure_claims(question, result, listed[0].holds)
    if works and result["lower_bound"] is not None:
        yield from search_claims(question, result, listed)
    else:
        check = partial(_check_no_minimum, question, result, listed[0])
        yield Obligation("no minimum is claimed", check)


class _ScenarioKey(NamedTuple):
    """What tells the scenarios of a question apart. Either part may be empty."""

    name: str
    mutation: str


def _key_of_case(case: Scenario) -> _ScenarioKey:
    return _ScenarioKey(case.name, case.mutation)


def _key_of_row(row: Mapping[str, Any]) -> _ScenarioKey:
    return _ScenarioKey(row.get("scenario") or "", row.get("mutation") or "")


def _success_claims(
    question: Question, result: Any, listed: list[SavedIntervention]
) -> Obligations:
    """A claim for each intervention, in each scenario in which the result says that it works."""
    if question.has_several:
        rows = result["scenarios"]
        chains_by_case = result["evidence"]["scenario_chains"]
        asked = [_key_of_case(case) for case in question.cases]
        expect([_key_of_row(row) for row in rows] == asked, "its scenarios differ")
        verdicts = [row["works"] for row in rows]
        works_in_all = all(verdict is True for verdict in verdicts)
        expect((result["works"] is True) == works_in_all, "its verdicts differ")
    else:
        chains_by_case = [result["evidence"]["chains"]]
        verdicts = [result["works"]]
    # A reader could take any other value for a verdict, and it would get no claim.
    is_verdict = [verdict is None or isinstance(verdict, bool) for verdict in verdicts]
    expect(all(is_verdict), "a verdict is neither true, false nor null")

    for case, works, chains in zip(question.cases, verdicts, chains_by_case, strict=True):
        if works is not True:
            continue
        for intervention, chain in zip(listed, chains, strict=True):
            check = partial(
                check_chain,
                case.conditioned,
                case.goal,
                case.effect_of(intervention.holds),
                chain,
                question.temporary,
                case.first_values,
            )
            holding = _holding_text(question, intervention.holds)
            how = _mode_text(question.update, chain) + _scenario_text(question, case)
            yield Obligation(f"{holding} leads to {case.target} {how}", check)


def _failure_claims(question: Question, result: Any, holds: State) -> Obligations:
    """The claim of the one escape, and what the result says about failures without evidence."""
    escape = result["escape"]
    defeat = result.get("defeated_by") or {}
    defeating_key = _key_of_row(defeat)
    matching = [case for case in question.cases if _key_of_case(case) == defeating_key]
    expect(matching, "it is said to fail in a scenario that its question lacks")
    case = matching[0]
    expect(defeat.get("escape", escape) == escape, "it has two escapes")

    if escape["kind"] == EscapeKind.TRAP_SPACE:
        how = "in any update mode"
    else:
        how = f"under {escape['update']} updates"
    how += _scenario_text(question, case)
    if case.network.unknown:
        how += ", for some completion"
    text = f"{_holding_text(question, holds)} does not lead to {case.target} {how}"
    yield Obligation(text, partial(_check_escape, question, result, case, holds))

    failed = [row for row in result.get("scenarios", ()) if row["works"] is False]
    if any(_key_of_row(row) != defeating_key for row in failed):
        yield uncheckable("it fails in further scenarios", "only one has evidence")
    if result.get("share") is not None:
        precision = "exactly" if result["share_samples"] is None else "about"
        text = f"it works in a share of {precision} {result['share']:.6g}"
        yield uncheckable(text, "a share has no certificate")


def _check_escape(question: Question, result: Any, case: Scenario, holds: State) -> None:
    """Confirm that under `holds` a run of this scenario stays outside the target for ever.

    An escape of the kind "trap space" must hold a state of the start, and so counts in every mode.
    One "within reach" has a path in its place, and counts in the modes that allow that path. Any
    other kind, such as a cycle, is not checked beyond its path and its completion.
    """
    escape = result["escape"]
    defeat = result.get("defeated_by") or {}
    parameters = result["evidence"].get("parameters")
    network = checked_completion(case.conditioned, parameters, defeat.get("completion"))
    acting = case.effect_of(holds)
    start = case.first_values

    if "path" in escape:
        path_mode = Update(escape["update"])
        end = follow_path(network, start, escape["path"], path_mode, acting)
        expect(agree(end, escape["constant"]), "its path ends elsewhere")
        if escape["kind"] == EscapeKind.REACHED_TRAP_SPACE:
            # To fail in "any" mode is to fail in one, and most permissive runs include all others.
            allows_path = question.update in (path_mode, Update.ANY, Update.MOST_PERMISSIVE)
            expect(allows_path, "its path is in another update mode")
            start = {}  # The path has shown that the start gets there.

    if escape["kind"] not in (EscapeKind.TRAP_SPACE, EscapeKind.REACHED_TRAP_SPACE):
        raise NotChecked("only a trap space outside the target is a certificate of failure")
    check_trapped(network, case.goal, acting, escape["constant"], start)


def _check_no_minimum(question: Question, result: Any, judged: SavedIntervention) -> None:
    """Confirm that a result without a search has no field of one, and that its numbers fit."""
    search_keys = ("lower_bound", "optimal", "every_mode", "all_listed", "floor", "alternatives")
    claims_minimum = any(result[key] for key in search_keys) or any(result.get("minimal", ()))
    expect(not claims_minimum, "one is")  # Shown after the claim "no minimum is claimed".
    # Releases that saved no key "minimal" gave the number of holds as the cost.
    if "minimal" in result:
        expect(is_shown_as(question.cost_of(judged.subjects), result["cost"]), "the cost is wrong")
    if result["works"] is True:
        expect(result.get("share") in (None, 1), "the share is wrong")


def _holding_text(question: Question, holds: State) -> str:
    return f"holding {listing(spelled(question.joint, holds), 6) or 'nothing'}"


def _scenario_text(question: Question, case: Scenario) -> str:
    return f', in the scenario "{case.title}"' if question.has_several else ""


def _mode_text(update: Update, chain: object) -> str:
    """The modes in which holds are said to work. A chain speaks for all, whichever was asked."""
    if chain is not None:
        return "under any update order"
    return "in each update mode" if update is Update.ANY else f"under {update} updates"
