"""Whether the holds that a user gives lead to the target, and what escapes if they do not.

The holds work if, in every scenario, percolation proves them or else the judge proves them in each
mode that is asked. The mode `any` asks here for all three other modes, which is less strict than
the percolation that it means in a search. One escape, in any scenario and mode, makes them fail.
If a limit comes before either is shown, the answer is Undecided.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..advice import option
from ..errors import AboutEncoding, InputError, TooHard, Undecided, listing, notify
from ..model.kinds import Stop, Update
from ..model.networks.levels import completed, ranges_of, without_implied_zeros
from ..model.networks.network import Network, as_encoding, read_mutations
from ..model.networks.nodes import nodes_of, species_in, species_of
from ..model.networks.states import State, StateLike, named, or_nothing, read_pattern, read_species
from ..model.questions.actions import Action, combined, relevant_part, written_holds
from ..model.questions.phrases import pattern_text
from ..model.questions.question import Question
from ..model.reading.given import parts_of
from ..model.reading.numbers import plain_number
from ..runtime.child import Channel
from ..runtime.run import Limits, nothing_found, run_anytime
from .defeat import Defeat, defeat_of
from .escapes import Escape
from .judge import Judge
from .panel import next_effort
from .percolation import Chain
from .problem import GIVEN, Case, cases_of
from .result import Intervention, by_scenario, steps_of
from .share import Share, shares
from .wording import modes_text

# The cheapest test comes first.
_MODES = (Update.MOST_PERMISSIVE, Update.SYNCHRONOUS, Update.ASYNCHRONOUS)


class _Percolates(NamedTuple):
    """In this case the holds work under any update order."""

    case: int
    chain: Chain


class _WorksUnder(NamedTuple):
    """In this case the holds work in this mode."""

    case: int
    update: Update


class _Fails(NamedTuple):
    """In this case the holds fail. Only the first failure is described."""

    case: int
    defeat: Defeat | None


class _Heard:
    """What the worker has reported so far."""

    def __init__(self) -> None:
        self.chains: dict[int, Chain] = {}
        self.failed: set[int] = set()
        self.defeat: Defeat | None = None
        self.share: Share | None = None
        self._passed: set[_WorksUnder] = set()

    def hear(self, finding: object) -> None:
        match finding:
            case _Percolates(case, chain):
                self.chains[case] = chain
            case _WorksUnder():
                self._passed.add(finding)
            case _Fails(case, defeat):
                self.defeat = self.defeat or defeat
                self.failed.add(case)
            case Share():
                self.share = finding

    def unproved_modes(self, case: int, modes: Sequence[Update]) -> list[Update]:
        if case in self.chains:
            return []
        return [mode for mode in modes if _WorksUnder(case, mode) not in self._passed]

    def verdict(self, case: int, modes: Sequence[Update]) -> bool | None:
        """Whether the holds work in a case in all these modes, or None if that is not decided."""
        if case in self.failed:
            return False
        return None if self.unproved_modes(case, modes) else True


def judged(question: Question, given: StateLike, limits: Limits) -> Intervention:
    """The verdict on given holds. Raises Undecided if a limit comes first."""
    joint = question.joint
    menu_names = _menu_names(question, given)
    if menu_names is None:
        if question.actions:  # The menu is not used, and nor are the costs of its actions.
            question = replace(question, actions=None, costs={})
        written = _read_holds(joint, or_nothing(given))
    else:
        written = _holds_of(question, menu_names)
    held = completed(joint, written)
    _refuse_contradiction(question, held)
    parts = [relevant_part(question, scenario) for scenario in question.cases]
    cases = cases_of(question, parts, (Action("", "", held),), tables=True)

    heard = _Heard()
    stop = run_anytime(_judge_task, (question, cases, held), limits, heard.hear)
    modes = _modes_of(question)
    numbers = range(len(cases))
    works = not heard.failed
    unproved = {mode for number in numbers for mode in heard.unproved_modes(number, modes)}
    if works and unproved:
        raise _undecided(question, unproved, stop)

    share = Share(Fraction(1), samples=None) if works and question.unknown else heard.share
    description, parameters = heard.defeat or (None, None)
    priced = species_in(joint, held) if menu_names is None else menu_names
    steps = [[steps_of(cases[number], heard.chains.get(number))] for number in numbers]
    verdicts = [heard.verdict(number, modes) for number in numbers]
    return Intervention(
        question.network,
        written,
        question.update.value,
        works=works,
        cost=plain_number(question.cost_of(priced)),
        question=question.to_json(),
        escape=None if description is None else description["escape"],
        method="given",
        evidence={} if parameters is None else {"parameters": parameters},
        defeated_by=description,
        share=None if share is None else float(share.value),
        share_samples=None if share is None else share.samples,
        chosen=() if menu_names is None else (tuple(menu_names),),
        **by_scenario(question, steps, verdicts),
    )


def _modes_of(question: Question) -> list[Update]:
    return list(_MODES) if question.update is Update.ANY else [question.update]


def _undecided(question: Question, unproved: set[Update], stop: Stop | None) -> BaseException:
    """The error for a stop before a verdict. It names any modes in which the holds are proved."""
    proved = [mode for mode in _modes_of(question) if mode not in unproved]
    if not proved or stop is Stop.INTERRUPT:
        return nothing_found(stop)
    rest = [mode for mode in _MODES if mode in unproved]
    return Undecided(
        f"the holds lead to {question.aim} {modes_text(proved)}{question.setting()}, but "
        f"{nothing_found(stop)} before a verdict {modes_text(rest)}"
    )


def _menu_names(question: Question, given: StateLike) -> list[str] | None:
    """The actions of the menu that are given, or None if the holds are given as values."""
    if not question.actions:
        return None
    try:
        if not any(hasattr(part, "items") for part in parts_of(given)):
            return read_species(question.choices, given, "holds")
    except InputError:
        # The error stands unless the text looks like values, and names no action at all.
        items = (item.strip() for item in str(given).split(","))
        if "=" not in str(given) or any(item in question.actions.holds for item in items):
            raise
    notify(f"{option('actions')}: not used, as the holds are given as values and not by name")
    return None


def _holds_of(question: Question, menu_names: Sequence[str]) -> State:
    assert question.actions
    holds = combined([question.actions.holds[name] for name in menu_names])
    if holds is None:
        raise InputError(f"holds: {listing(menu_names)} contradict each other")
    return written_holds(question.joint, holds)


def _refuse_contradiction(question: Question, held: State) -> None:
    """Raise InputError if a hold opposes the mutant or a given input."""
    network = question.network
    for name in question.contradicted_by(held):
        what = "mutant" if name in network.mutations else "inputs"
        nodes = nodes_of(network, species_of(network, name))
        hold = pattern_text(network, {node: held[node] for node in nodes if node in held})
        raise InputError(f"holds: {hold} contradicts the {what}")


def _read_holds(network: Network, given: StateLike) -> State:
    """Read holds on species, or else the `holds` of an earlier answer.

    Those name the nodes of the encoding and lack implied zeros, but still stand for whole levels.
    """
    try:
        return read_mutations(network, given, "holds")
    except AboutEncoding:
        values = named(network, read_pattern(as_encoding(network), given, "holds"))
        are_levels = all(levels.is_single for levels in ranges_of(network, values).values())
        if not are_levels or without_implied_zeros(network, completed(network, values)) != values:
            raise
        return values


def _judge_task(channel: Channel, question: Question, cases: Sequence[Case], held: State) -> None:
    """Report verdicts for the cases, and after a failure with unknown rules, the share."""
    judges = [Judge(case, question.temporary) for case in cases]
    holds = [case.holds(GIVEN) for case in cases]
    modes = _modes_of(question)
    failed: set[int] = set()

    def report_failure(number: int, escape: Escape, mode: Update) -> None:
        defeat = None
        if not failed:
            defeat = defeat_of(question.cases[number], cases[number], held, escape, mode)
        channel.report(_Fails(number, defeat))
        failed.add(number)

    # These two tests settle a case in every mode at once.
    pending: list[tuple[int, Update]] = []
    for number, judge in enumerate(judges):
        if (chain := judge.percolation.chain(holds[number])) is not None:
            channel.report(_Percolates(number, chain))
        elif escape := judge.escape_in_every_mode(holds[number]):
            report_failure(number, escape, question.update)
        else:
            pending += [(number, mode) for mode in modes]

    # The tests of the modes take turns at each effort, so that a hard one hides no easy refutation.
    effort = 1
    while True:
        too_hard = []
        for number, mode in pending:
            if number in failed:
                continue
            try:
                if escape := judges[number].escape(holds[number], mode, effort):
                    report_failure(number, escape, mode)
                else:
                    channel.report(_WorksUnder(number, mode))
            except TooHard:
                too_hard.append((number, mode))
        if failed or not too_hard:
            break
        pending = too_hard
        effort = next_effort(effort)

    if failed and question.unknown:
        with suppress(TooHard):  # The verdict stands without a share.
            for share in shares(cases, question.cases, modes, question.temporary):
                channel.report(share)
