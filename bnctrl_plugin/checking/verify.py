"""`verify`: is this saved answer right?

A plan is replayed at once. For any other result, this module makes sure that it is about the given
model, if it has a fingerprint, and then has a worker process list its claims and run their checks,
within the limits.

A claim is confirmed in one place, `_verdict_on`, and only when its check has returned. The worker
first reports every claim as not checked. So a limit, a crash or Ctrl-C never confirms a claim. One
that comes during those first reports shortens the list, and leaves nothing in it confirmed.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple, overload

from ..advice import option
from ..errors import InputError, PlanFails, notify
from ..model.answers.certificate import (
    RESULT_FORMAT,
    is_about_encoding,
    is_refusal,
    saved_mutant,
    verb_of,
)
from ..model.answers.plan import Plan, fault_of
from ..model.answers.plan_file import read_plan
from ..model.answers.result import Result
from ..model.kinds import Stop, Verb
from ..model.networks.completions import fingerprint_of
from ..model.networks.formats import load
from ..model.networks.network import Network, as_encoding, dynamics_of
from ..model.networks.states import Names, StateLike, named, read_state
from ..model.questions.arguments import as_verb
from ..model.reading.files import PathLike, display_name, read_json
from ..model.report import Report, Table
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run_anytime
from .claims import CLAIMS_BY_VERB, claims_of
from .verdicts import MALFORMED, NotChecked, Obligation, Refuted

CONFIRMED: Final = "confirmed"
REFUTED: Final = "refuted"
NOT_CHECKED: Final = "not checked"


class Claim(NamedTuple):
    """One statement of a result, with the checker's verdict on it.

    Attributes
    ----------
    claim
        The statement in words, with the conditions under which it is made.
    verdict
        "confirmed" if the checker has proved it. "refuted" if it is false, or its evidence is
        wrong. "not checked" if it has no evidence that can be checked, or a limit came first.
    note
        Why it is not confirmed. Empty if it is.
    """

    claim: str
    verdict: Literal["confirmed", "refuted", "not checked"]
    note: str


@dataclass(frozen=True)
class Verification(Result):
    """The checker's verdict on each claim of a result. It is true only if all are confirmed.

    Attributes
    ----------
    claims
        Named tuples ``(claim, verdict, note)``, in the order of checking. ``claim`` is the
        statement with its conditions, ``verdict`` is "confirmed", "refuted" or "not checked", and
        ``note`` says why a claim is not confirmed. A true claim with wrong evidence is refuted too.
    """

    claims: tuple[Claim, ...]

    @property
    def valid(self) -> bool | None:
        """True if all claims are confirmed, False if one is refuted, and else None."""
        verdicts = {claim.verdict for claim in self.claims}
        if REFUTED in verdicts:
            return False
        if verdicts == {CONFIRMED}:
            return True
        return None

    def __bool__(self) -> bool:
        return self.valid is True

    def to_json(self) -> dict[str, Any]:
        """A dictionary with ``valid``, the ``claims`` and the ``verb``."""
        claims = [claim._asdict() for claim in self.claims]
        return {"valid": self.valid, "claims": claims, "verb": Verb.VERIFY.value}

    def __report__(self) -> Report:
        tally = Counter(claim.verdict for claim in self.claims).most_common()
        summary = ", ".join(f"{number} {verdict}" for verdict, number in tally)
        doubtful = [claim for claim in self.claims if claim.verdict != CONFIRMED]
        confirmed = [claim for claim in self.claims if claim.verdict == CONFIRMED]
        rows = [
            (verdict, f"{text}: {note}" if note else text)
            for text, verdict, note in doubtful + confirmed
        ]
        return Report(f"Claims: {summary}.").table(("verdict", "claim"), rows)

    def __table__(self) -> Table:
        return [list(Claim._fields), *map(list, self.claims)]


# A Plan is a Result too, and the first overload that fits is the one that counts.
@overload
@as_verb
def verify(  # type: ignore[overload-overlap]
    net: object,
    plan: Plan,
    *,
    encoding: bool = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
) -> Plan: ...


@overload
@as_verb
def verify(
    net: object,
    plan: Result,
    *,
    encoding: bool = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
) -> Verification: ...


@overload
@as_verb
def verify(
    net: object,
    plan: Mapping[str, Any] | PathLike,
    *,
    encoding: bool = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
) -> Plan | Verification: ...


@as_verb
def verify(
    net: object,
    plan: Result | Mapping[str, Any] | PathLike,
    *,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Plan | Verification:
    """Check a result, or its saved JSON, apart from the search that found it.

    A result of `check`, `select`, `pin`, `intervene`, `attractors` or `link` is split into claims.
    A claim is *confirmed* if the checker proves it again, from the model and the saved evidence. It
    is *refuted* if it is false or its evidence is wrong. It is *not checked* if it has no evidence
    that can be checked. The evidence is not trusted: the checker tests each step on the rules.

    A plan, from `steer` or `reprogram`, is replayed on the rules. That checks its flips, its target
    and a claim to stay there. What it says about minima is kept as it was saved, and not checked.

    Parameters
    ----------
    net
        A network, or anything that `load` reads. The result's own mutant, inputs and other
        conditions are applied to it.
    plan
        A result or a plan, the dictionary from its ``to_json``, or the path of a file with that.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`.
    encoding
        For a model with levels: read it as the nodes that encode them. The result itself says
        whether it is about those or about species, and is checked as it says.
    time_limit
        Seconds of wall-clock time. At the limit, the remaining claims are not checked. The replay
        of a plan has no limits.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.

    Returns
    -------
    Verification or Plan
        For a plan, the Plan as it was read, with ``unchecked_claims`` set. For any other result, a
        Verification, which is true only if every claim is confirmed.

    Raises
    ------
    PlanFails
        If the replay of a plan, or of one of its alternatives, misses the target.
    InputError
        If the model or the file cannot be read, or the file is no result, was made for another
        model, or comes from a verb that makes no claim that can be checked.

    Examples
    --------
    >>> import bnctrl_plugin as bnctrl
    >>> rules = {"a": "b", "b": "b"}
    >>> result = bnctrl.select(rules)
    >>> verify(rules, result).valid
    True
    >>> verify(rules, result).claims[-1]
    Claim(claim='{b} controls the network', verdict='confirmed', note='')

    A result whose answer was changed is refuted:

    >>> verify(rules, result.to_json() | {"nodes": ["a"], "species": ["a"]}).valid
    False

    A plan comes back as a plan:

    >>> verify(rules, bnctrl.steer(rules, "00", "11", nodes=["b"])).flips
    (('b',), ())

    References
    ----------
    R. M. McConnell, K. Mehlhorn, S. Näher and P. Schweitzer (2010). Certifying algorithms.
    Preprint.
    """
    limits = Limits(time_limit, memory_limit)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    content = _content_of(plan)
    verb = verb_of(content)
    if encoding and network.levels and verb and not is_about_encoding(content):
        notify(f"{option('encoding')} is not used, as the result is about species")
    try:
        # What is no result at all goes to the reader of plans too, which says what it expected.
        if verb is None or (verb in (Verb.STEER, Verb.REPROGRAM) and not is_refusal(content)):
            return _replayed(read_plan(network, content))
        if verb not in CLAIMS_BY_VERB and not is_refusal(content):
            raise InputError(f"a result of `{verb}` makes no claim that can be checked")
        network = _model_of(network, content)
    except InputError as error:
        error.source = display_name(plan) if isinstance(plan, str | os.PathLike) else None
        raise
    return _checked_in_worker(verb, network, content, limits)


def _content_of(given: Result | Mapping[str, Any] | PathLike) -> Any:
    """The JSON of a result in any of its forms. That of a file may be any JSON value."""
    if isinstance(given, str | os.PathLike):
        return read_json(given)
    if isinstance(given, Result):
        return given.to_json()
    return given


def _replayed(plan: Plan) -> Plan:
    """The plan, once it and each alternative has led from its start to its target."""
    for number, each in enumerate((plan, *plan.alternatives)):
        fault = fault_of(each) if _has_same_task(each, plan) else "it answers another question"
        if fault:
            which = f"alternative {number}" if number else "the plan"
            raise PlanFails(f"{which} fails: {fault}")
    return plan


def _has_same_task(alternative: Plan, plan: Plan) -> bool:
    """Whether both have one mutant, start and target. Any state of a cycle may stand for it."""
    if alternative.network != plan.network or alternative.initial != plan.initial:
        return False
    if alternative.to_attractor != plan.to_attractor or alternative.stay != plan.stay:
        return False
    if alternative.target == plan.target:
        return True
    if plan.to_attractor is None:
        return False
    cycle = dynamics_of(plan.network).cycle_after(read_state(plan.network, plan.target))
    return alternative.target in [named(plan.network, state) for state in cycle]


def _model_of(network: Network, content: Mapping[str, Any]) -> Network:
    """The network with the mutations that the result is about.

    The fingerprint only tells a user who has mixed up two files. Every check is made on the network
    that is returned, so a forged fingerprint confirms nothing.
    """
    if content.get("format") is None:  # A refusal, or a result of the first release.
        return as_encoding(network)
    if content["format"] != RESULT_FORMAT or not isinstance(content.get("question"), dict):
        raise InputError(
            f"the format is {content['format']!r:.40}, but this release reads "
            f"{RESULT_FORMAT}, with its question"
        )
    network = saved_mutant(network, content)
    has_other_rules = content.get("model") != fingerprint_of(network)
    if has_other_rules or content["question"].get("mutant") != network.mutations:
        raise InputError("the result is for another model")
    return network


class _Checked(NamedTuple):
    """The worker's message: the verdict so far on the claim with this number."""

    number: int
    claim: Claim


def _checked_in_worker(
    verb: Verb, network: Network, content: Mapping[str, Any], limits: Limits
) -> Verification:
    """Run the checks within the limits, and keep the last verdict that came for each claim."""
    claims: dict[int, Claim] = {}

    def hear(report: _Checked) -> None:
        claims[report.number] = report.claim

    stop = run_anytime(_verify_task, (verb, network, content), limits, hear)
    if stop and not claims:
        if stop is Stop.INTERRUPT:
            raise KeyboardInterrupt
        return Verification((Claim("the result", NOT_CHECKED, str(Stopped(stop))),))
    return Verification(tuple(claims.values()))


def _verify_task(
    channel: Channel, verb: Verb, network: Network, content: Mapping[str, Any]
) -> None:
    """Report every claim as not checked, and then report each again with its verdict."""
    try:
        obligations = list(claims_of(verb, network, content))
    except (Refuted, *MALFORMED) as error:
        has_own_words = isinstance(error, Refuted | InputError)
        cause = str(error) if has_own_words else repr(error)
        channel.report(_Checked(0, Claim("the result is well formed", REFUTED, cause[:200])))
        return
    for number, obligation in enumerate(obligations):
        pending = Claim(obligation.text, NOT_CHECKED, "the check was cut short")
        channel.report(_Checked(number, pending))
    for number, obligation in sorted(enumerate(obligations), key=lambda x: not x[1].is_quick):
        channel.report(_Checked(number, _verdict_on(obligation)))


def _verdict_on(obligation: Obligation) -> Claim:
    """Run one check. Any error that is not caught here, such as lack of memory, ends the worker."""
    try:
        obligation.check()
    except Refuted as error:
        return Claim(obligation.text, REFUTED, str(error))
    except NotChecked as error:
        return Claim(obligation.text, NOT_CHECKED, str(error))
    except MALFORMED as error:
        return Claim(obligation.text, REFUTED, f"its evidence is malformed ({error!r:.100})")
    return Claim(obligation.text, CONFIRMED, "")
