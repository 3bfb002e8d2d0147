"""What `intervene` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import registry
from ..advice import option
from ..errors import notify
from ..model.answers.answer import Optimum, Progress, more_may_exist, question_of, stop_text
from ..model.answers.result import constant_rule_note, values_text
from ..model.kinds import Update, Verb, Word
from ..model.networks.levels import Range, completed, levels_of
from ..model.networks.network import Network
from ..model.networks.nodes import nodes_of, species_in
from ..model.networks.states import State, named
from ..model.questions.actions import action_names
from ..model.questions.question import Question
from ..model.report import Report, Table, count
from .percolation import Chain
from .problem import Case
from .wording import (
    Step,
    action_table,
    chain_texts,
    failure,
    holds_table,
    holds_text,
    modes_text,
    share_sentence,
)

LIST_HEADER = ["", "other interventions"]

Steps = tuple[Step, ...]  # A proof by percolation, from the holds to the target.


class Use(Word):
    """What an action does in one scenario."""

    ACTS = "acts"
    SPARE = "not in the proof"
    NO_EFFECT = "overruled or absent"


class InScenario(NamedTuple):
    """How the interventions fare in one scenario: a row of the table, with any further mutation.

    Attributes
    ----------
    scenario
        The name of the row, or None without a table.
    mutation
        The further mutation of ``despite``, or None.
    works
        Whether the first intervention works there, or None if that was not decided.
    chains
        For each intervention, its steps to the target, or None where propagation does not prove it.
    """

    scenario: str | None
    mutation: str | None
    works: bool | None
    chains: tuple[Steps | None, ...]


@dataclass(frozen=True)
class Intervention(Optimum):
    """Holds under which every run, from the start or any state, ends in the target and stays there.

    Attributes
    ----------
    network
        The network that the answer is about.
    holds
        0 is a knock-out and 1 an over-expression. This is also a PyBoolNet subspace. For a species
        with levels, it has the fewest nodes that give its level in the long run.
    update
        The update mode that was asked about.
    works
        True for what a search returns. It may be False for holds that the user gave.
    cost
        The number of species or actions that are chosen, or their total cost if costs were given.
    question
        Every condition that the answer depends on.
    chains
        For `holds` and each alternative: the steps from the holds to the target, or None where
        propagation does not prove it. With several scenarios, these are the first one's, and None
        unless propagation proves it in all.
    lower_bound
        It is proved that nothing allowed of a lower cost works in the mode `update`. None without
        a search.
    optimal
        Whether the cost and the lower bound meet. None without a search.
    floor
        A lower bound in all modes at once, and for all sizes. None without a search.
    every_mode
        Whether it is proved that `holds` works in all modes, and costs no more than `floor`.
    alternatives
        The other interventions of the list, smallest first.
    all_listed
        Whether it is proved that the list has every minimal intervention up to its limit on size.
    undecided
        How many candidates for the list were too hard to judge.
    escape
        If given holds fail: a part of the state space that is never left, and is not inside the
        target.
    method
        The method that found the holds, or "given".
    stopped
        "time", "memory", "effort", "crash" or "interrupt" if the search was cut short.
    evidence
        What `verify` needs, beside the chains, to confirm each claim.
    history
        Both bounds at each moment at which one of them moved.
    minimal
        For `holds` and each alternative: whether it is proved that no allowed subset works.
    scenarios
        With ``scenarios`` or ``despite``: for each, its `scenario`, further `mutation`, whether
        `holds` `works` there, and its own `chains`.
    defeated_by
        If given holds fail: the "scenario", the "mutation", the "completion" as a formula for each
        unknown rule, and the "escape". What does not apply is None.
    share
        For given holds and unknown rules: the part of the completions, each with each value of the
        open inputs, in which they work.
    share_samples
        The number of draws from which `share` is estimated, or None if it is exact.
    chosen
        With a menu: the names of the actions of `holds`, and of each alternative.
    """

    _verb = Verb.INTERVENE

    network: Network = field(repr=False)
    holds: State
    update: str
    works: bool
    cost: float
    question: dict[str, Any] = field(repr=False)
    chains: tuple[tuple[Step, ...] | None, ...] = field(repr=False)
    lower_bound: float | None = None
    optimal: bool | None = None
    floor: float | None = field(default=None, repr=False)
    every_mode: bool = False
    alternatives: tuple[State, ...] = field(default=(), repr=False)
    all_listed: bool = field(default=False, repr=False)
    undecided: int = field(default=0, repr=False)
    escape: dict[str, Any] | None = field(default=None, repr=False)
    method: str = field(default="auto", repr=False)
    stopped: str | None = field(default=None, repr=False)
    evidence: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    history: tuple[Progress, ...] = field(default=(), repr=False, compare=False)
    minimal: tuple[bool, ...] = field(default=(), repr=False, compare=False)
    scenarios: tuple[InScenario, ...] = field(default=(), repr=False)
    defeated_by: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    share: float | None = field(default=None, repr=False)
    share_samples: int | None = field(default=None, repr=False)
    chosen: tuple[tuple[str, ...], ...] = field(default=(), repr=False)

    def __bool__(self) -> bool:
        return self.works

    @property
    def actions(self) -> tuple[str, ...]:
        """`holds` by name: a menu's actions, or else species with levels, such as ``CI=2``."""
        return self.chosen[0] if self.chosen else action_names(self._asked.joint, self.holds)

    @property
    def alternative_actions(self) -> tuple[tuple[str, ...], ...]:
        """Each alternative by name, as in `actions`."""
        if self.chosen:
            return self.chosen[1:]
        return tuple(action_names(self._asked.joint, holds) for holds in self.alternatives)

    @property
    def levels(self) -> dict[str, int | Range]:
        """The level, or the range of levels, at which each species is held."""
        return levels_of(self._asked.joint, self.holds)

    @property
    def species(self) -> tuple[str, ...]:
        """The species that are held."""
        return species_in(self._asked.joint, self.holds)

    @property
    def _size(self) -> int:
        return len(self.actions)

    def mutant(self) -> Network:
        """The network under `holds`, to `save` in any format or to ask other questions of."""
        question = self._asked
        holds = question.effect_of(completed(question.joint, self.holds))
        if question.scenarios:
            notify("the held model has no mutant or inputs of any scenario, nor of the command")
        inputs = {name: value for name, value in question.inputs.items() if name not in holds}
        if inputs:
            notify(
                f"the holds need the given inputs {values_text(self.network, inputs, 12)}, "
                "which the held model leaves open"
            )
        return self.network.mutant(levels_of(self.network, holds))

    def to_subspaces(self) -> list[State]:
        """`holds` and the alternatives, as PyBoolNet's subspaces."""
        return [dict(holds) for holds in (self.holds, *self.alternatives)]

    def to_strategies(self) -> Any:
        """`holds` and the alternatives, as ``algorecell_types.ReprogrammingStrategies``."""
        levels = [levels_of(self._asked.joint, holds) for holds in self.to_subspaces()]
        return registry.get("adapters", "minibn").perturbations(levels, self._asked.temporary)

    def to_json(self) -> dict[str, Any]:
        """The answer with its question and evidence, as `verify` reads it."""
        keys = "update", "works", "floor", "every_mode", "undecided", "escape", "method"
        claims = {
            "holds": self.holds,
            "actions": list(self.actions),
            "alternative_actions": list(map(list, self.alternative_actions)),
            **self._search_json(),
            **{key: getattr(self, key) for key in keys},
            "alternatives": list(self.alternatives),
            "minimal": list(self.minimal),
        }
        evidence = {"chains": _chains_json(self.chains), **self.evidence}
        if self.method == "given":
            claims |= {key: getattr(self, key) for key in ("defeated_by", "share", "share_samples")}
        if self.scenarios:
            claims["scenarios"] = [
                {"scenario": outcome.scenario, "mutation": outcome.mutation, "works": outcome.works}
                for outcome in self.scenarios
            ]
            evidence["scenario_chains"] = [
                _chains_json(outcome.chains) for outcome in self.scenarios
            ]
        return self._json(claims, evidence)

    def __report__(self) -> Report:
        return self._success_report() if self.works else self._failure_report()

    def _failure_report(self) -> Report:
        question = self._asked
        escape_alone = {"scenario": None, "mutation": None, "completion": None}
        defeat = self.defeated_by or {**escape_alone, "escape": self.escape}
        report = failure(question, self._action_text(), defeat)
        if question.unknown:
            report.say(share_sentence(question, self.share, self.share_samples))
        return self._with_scenarios(report)

    def _success_report(self) -> Report:
        question = self._asked
        action = self._action_text()
        released = ", and stays there once the holds are released" if question.temporary else ""
        always = ", for every completion" if question.unknown else ""
        report = Report(
            f"{action[0].upper()}{action[1:]}{self._cost_text()}: {question.origin()}"
            f"{question.setting('temporary')}, {self._guarantee()}{always}, the network then ends "
            f"in {question.aim}{released}."
        )
        notes = [self._proof_text(), self._minimality_by_mode(), stop_text(self.stopped)]
        if not question.scenarios and not self.chosen:
            notes.append(constant_rule_note(self.network, self.holds))
        report.say(*notes)
        if self.scenarios:
            self._with_scenarios(report)
        else:
            rows = chain_texts(question, self.chains[0] or (), self.holds)
            report.table(("why, step by step", "given"), rows)
        if question.listed_up_to is not None:
            _, *others = listed_texts(self)
            report.table(LIST_HEADER, list(enumerate(others, 2)))
            report.say(self._completeness(question.listed_up_to))
        return report

    def _action_text(self) -> str:
        holds = holds_text(self._asked.joint, self.holds)
        return f"use {' + '.join(self.actions)} ({holds})" if self.chosen and self.holds else holds

    @property
    def _percolates_in_each_completion(self) -> bool:
        """That is what a search in the mode `any` proves. Given holds may work without it."""
        return self.update == Update.ANY and self.method != "given"

    def _proof_text(self) -> str:
        if self.chains[0] is not None:
            return "This is proved."
        if self._percolates_in_each_completion:
            return "This is proved by propagation, though not in one way for all completions."
        return "This is proved, though not by propagation."

    def _with_scenarios(self, report: Report) -> Report:
        """Add a table of each scenario's verdict, with its chain in brief."""
        if not self.scenarios:
            return report
        uses = uses_of(self)
        rows = []
        for number, (case, outcome) in enumerate(zip(self._asked.cases, self.scenarios)):
            chain = outcome.chains[0]
            if chain is None:
                verdict = {True: "works", False: "fails", None: "not decided"}[outcome.works]
            else:
                acting = [name for name in uses if uses[name][number] is Use.ACTS]
                verdict = f"works by {' + '.join(acting) or 'itself'}"
                derived = {step.node: step.value for step in chain}
                if steps := values_text(case.network, derived, 12):
                    verdict += f": {steps}"
            rows.append((case.title, "; ".join(case.phrases.values()), case.target, verdict))
        return report.table(("scenario", "conditions", "target", "verdict"), rows)

    def _guarantee(self) -> str:
        """The update modes in which the holds are proved to work."""
        if self.chains[0] is not None or self._percolates_in_each_completion:
            return "under any update order"
        if self.update == Update.ANY:
            return modes_text([Update.MOST_PERMISSIVE, Update.ASYNCHRONOUS, Update.SYNCHRONOUS])
        return modes_text([self.update])

    def _minimality_by_mode(self) -> str:
        """Whether the cost is proved to be the least, and in which modes."""
        terms = self._asked.terms()
        if self.every_mode:
            return f"It is the minimum under every update mode{terms}."
        if self.update != Update.ANY:
            return self._minimality(f" {modes_text([self.update])}")
        if not self.optimal:
            return self._minimality(" by propagation")
        wider = "" if self._asked.max_size is None else f" or more {self._asked.unit}s"
        better = "a lower cost" if wider or self._asked.costs else "fewer"
        return (
            f"It is the minimum that propagation proves{terms}. One update mode{wider} may allow "
            f"{better}, though none below {self.floor} on those terms: ask with {option('update')}."
        )

    def _completeness(self, size: int) -> str:
        """What is proved of a list that goes up to this size."""
        listed = 1 + len(self.alternatives)
        how = "by propagation" if self.update == Update.ANY else modes_text([self.update])
        if all(self.minimal):
            total = f"That makes {count(listed, 'minimal intervention')} {how}"
        else:
            total = (
                f"That makes {count(listed, 'intervention')} {how}, of which {sum(self.minimal)} "
                "proved to have no working subset"
            )
        if self.all_listed:
            return (
                f"{total}; no other minimal one has up to {count(size, self._asked.unit)}"
                f"{self._asked.terms('max_size')}. {option('max_size')} sets that size."
            )
        doubt = f" {count(self.undecided, 'candidate')} stayed undecided." if self.undecided else ""
        return f"{total}{self._asked.terms()}.{doubt} {more_may_exist()}"

    def __table__(self) -> Table:
        if self.chosen:
            header, *rows = action_table(self.chosen)
        else:
            header, *rows = holds_table(self._asked.joint, self.to_subspaces())
        if self.works:
            return [header, *rows]
        return [[*header, "works"], *([*row, False] for row in rows)]


def steps_of(case: Case, chain: Chain | None) -> Steps | None:
    """A chain by names, without the node that stands for the target."""
    if chain is None:
        return None
    return tuple(
        Step(case.part.nodes[node], value, named(case.part, because))
        for node, value, because in chain
        if node != case.target_node
    )


def by_scenario(
    question: Question, steps: Sequence[Sequence[Steps | None]], verdicts: Sequence[bool | None]
) -> dict[str, Any]:
    """The fields `chains` and `scenarios`. ``steps[s][i]`` is intervention i's in scenario s."""
    outcomes = tuple(
        InScenario(case.name or None, case.mutation or None, works, tuple(chains))
        for case, works, chains in zip(question.cases, verdicts, steps)
    )
    # An intervention has a chain only if it has one in every scenario. The first stands for all.
    first_chains = tuple(None if None in chains else chains[0] for chains in zip(*steps))
    return {"chains": first_chains, "scenarios": outcomes if question.has_several else ()}


def _chains_json(chains: Sequence[Steps | None]) -> list[Any]:
    return [None if chain is None else [step._asdict() for step in chain] for chain in chains]


def uses_of(found: Intervention) -> dict[str, list[Use]]:
    """What each action of the best intervention does in each scenario."""
    holds_by_action = _holds_by_action(found)
    uses: dict[str, list[Use]] = {name: [] for name in holds_by_action}
    for case, outcome in zip(question_of(found).cases, found.scenarios):
        chain = outcome.chains[0]
        read = {*case.goal.inputs, *(name for step in chain or () for name in step.because)}
        for name, holds in holds_by_action.items():
            effect = case.effect_of(holds)
            if not effect:
                uses[name].append(Use.NO_EFFECT)
            # Only a chain without a start shows all that the proof uses.
            elif chain is not None and not case.start and read.isdisjoint(effect):
                uses[name].append(Use.SPARE)
            else:
                uses[name].append(Use.ACTS)
    return uses


def _holds_by_action(found: Intervention) -> dict[str, State]:
    question = question_of(found)
    if question.actions:
        return {name: question.actions.holds[name] for name in found.actions}
    held = completed(question.joint, found.holds)
    return {
        name: {node: held[node] for node in nodes_of(question.joint, species) if node in held}
        for name, species in zip(found.actions, found.species)
    }


def listed_texts(found: Intervention) -> list[str]:
    """Each intervention in a few words, the best first."""
    if found.chosen:
        return [" + ".join(actions) for actions in found.chosen]
    joint = question_of(found).joint
    return [values_text(joint, holds) for holds in found.to_subspaces()]


def without_list(found: Intervention) -> Report:
    """The report without its list, for where the list is already shown."""
    report = found.__report__()
    report.blocks = [block for block in report.blocks if block[0] != LIST_HEADER]
    return report
