"""What was asked: a verb, a model, and every condition that the answer depends on.

Each condition is declared once, as a field that `condition` makes: here, or in `Scenario` for those
that a row of a table can have too. The declaration names the verbs that take it, its reader and its
phrase. All else follows from that:

- `ask` and `further` read it, and refuse it for any other verb.
- `to_json` saves it, and `restore` reads it back, for a result's text and for `verify`.
- `setting` and `terms` say it, in every sentence, refusal and claim that depends on it.

So no condition can change an answer without being saved and stated with it. One without a phrase,
such as the update mode or the target, is named by each claim itself.

Names are read against one of three networks. `network` is the model. `joint` has the species of all
the scenarios' models. `choices` has what a search picks among: those species, or a menu's actions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

from ...errors import Impossible, InputError, add_conditions, listing, notify
from ..kinds import Update, Verb
from ..networks.levels import range_of
from ..networks.network import Network, require_known
from ..networks.nodes import all_nodes, free_nodes, graded, nodes_of, species_in
from ..networks.states import Names, State, read_species
from ..networks.targets import Target
from ..report import count
from . import conditions, phrases
from .constraints import Constraints
from .despite import read_despite, with_further_mutations
from .menu import Menu, read_menu
from .scenario import Condition, Scenario, condition, opposed
from .scenario_table import ScenarioTable, restored_table

_SEARCHES = (Verb.SELECT, Verb.PIN, Verb.INTERVENE, Verb.REPROGRAM, Verb.LINK)
_TAKE_UNKNOWN_RULES = (Verb.INFO, Verb.ATTRACTORS, Verb.INTERVENE)
# What a saved question has beside its conditions. These are in its network.
_OF_THE_NETWORK = ("mutant", "encoding", "unknown")
# Saved, as true, only where a scenario mutates a species to a range. In a result that lacks it, no
# hold acts on such a species: see `Scenario.ranges_overrule`.
_HOLDS_ACT_IN_RANGES = "holds_act_in_ranges"


def _joint(question: Question) -> Network:
    return question.joint


def _choices(question: Question) -> Network:
    return question.choices


@dataclass(frozen=True, kw_only=True)
class Question(Scenario):
    """A verb, its scenario and its options. `ask` and `restore` make one.

    Values are those of nodes. Lists and costs name species, or the actions of a menu.
    """

    verb: Verb
    update: Update = condition(
        Update.SYNCHRONOUS,
        (Verb.ATTRACTORS, Verb.SIMULATE, Verb.INTERVENE, Verb.SCREEN),
        conditions.read_mode,
        None,
    )
    show: list[str] | None = condition(
        None, (Verb.ATTRACTORS, Verb.SIMULATE, Verb.SCREEN), conditions.read_shown, None
    )
    imposed: list[list[Any]] = condition(
        [],
        (Verb.SIMULATE,),
        conditions.read_imposed,
        lambda asked: phrases.imposed_phrase(asked.network, asked.imposed),
    )
    steps: int | None = condition(
        None,
        (Verb.CHECK, Verb.SELECT, Verb.REPROGRAM, Verb.LINK),
        conditions.number_reader("steps"),
        lambda asked: f"within {count(asked.steps or 0, 'step')}",
    )
    stay: bool = condition(
        False, (Verb.REPROGRAM,), conditions.read_flag, lambda asked: "staying in the target"
    )
    temporary: bool = condition(
        False,
        (Verb.INTERVENE,),
        conditions.read_flag,
        lambda asked: "with temporary holds that end in one trap space",
    )
    scenarios: ScenarioTable | None = condition(
        None,
        (Verb.INTERVENE,),
        lambda network, table: table,  # `read_scenarios` or `restored_table` has read it.
        lambda asked: phrases.scenarios_phrase([row.name for row in asked.scenarios.rows]),
        always_saved=False,
    )
    despite: list[str] = condition(
        [],
        (Verb.INTERVENE,),
        read_despite,
        lambda asked: phrases.despite_phrase(asked.despite),
        about=_joint,
        always_saved=False,
    )
    actions: Menu | None = condition(
        None,
        (Verb.INTERVENE, Verb.SCREEN),
        read_menu,
        lambda asked: f"choosing among {phrases.names_text(list(asked.actions.holds))}",
        narrows=True,
        about=_joint,
        always_saved=False,
    )
    values: list[int] = condition(
        [0, 1],
        (Verb.INTERVENE, Verb.SCREEN),
        conditions.read_holdable_values,
        lambda asked: phrases.values_phrase(asked.values),
        narrows=True,
    )
    max_size: int | None = condition(
        None,
        (Verb.INTERVENE,),
        conditions.number_reader("max_size"),
        lambda asked: f"with up to {count(asked.max_size or 0, asked.unit)}",
        narrows=True,
    )
    # How far a list of interventions goes: `max_size`, or its default. None if there is no list.
    listed_up_to: int | None = condition(
        None, (Verb.INTERVENE,), conditions.number_reader("max_size"), None, narrows=True
    )
    exclude: list[str] = condition(
        [],
        (*_SEARCHES, Verb.SCREEN),
        conditions.names_reader("exclude"),
        lambda asked: phrases.exclusions_phrase(asked.choices, asked.exclude, asked.settled),
        narrows=True,
        about=_choices,
    )
    require: list[str] = condition(
        [],
        (*_SEARCHES, Verb.SCREEN),
        conditions.read_required,
        lambda asked: f"requiring {phrases.names_text(asked.require)}",
        narrows=True,
        about=_choices,
    )
    costs: dict[str, str] = condition(
        {},
        _SEARCHES,
        conditions.read_costs,
        lambda asked: phrases.costs_phrase(asked.choices, asked.costs),
        narrows=True,
        about=_choices,
    )

    @classmethod
    def ask(cls, verb: Verb, network: Network, **given: Any) -> Question:
        """Read the conditions that are given. Raises InputError."""
        if verb not in _TAKE_UNKNOWN_RULES:
            require_known(network, f"`{verb}`")
        return cls(network, verb=verb).further(**given)

    def further(self, **given: Any) -> Question:
        """The question with these conditions too, read in the order of their declarations."""
        for key in given:
            if key not in _CONDITIONS or self.verb not in _CONDITIONS[key].verbs:
                raise InputError(f"{key!r} is no condition of {self.verb}")
        question = self
        for key, declared in _CONDITIONS.items():
            if key in given:
                value = declared.read(declared.about(question), given[key])
                if value != getattr(question, key):
                    question = replace(question, **{key: value})
        return question

    @classmethod
    def restore(cls, verb: Verb, network: Network, saved: Mapping[str, Any]) -> Question:
        """The question that `to_json` saved. `network` already has its mutations."""
        undeclared = (*_OF_THE_NETWORK, _HOLDS_ACT_IN_RANGES)
        given = {key: value for key, value in saved.items() if key not in undeclared}
        ranges_overrule = has_earlier_ranges(saved)
        for key in given.keys() & {"inputs", "start"}:
            given[key] = conditions.saved_values(network, given[key])
        if given.get("scenarios") is not None:
            given["scenarios"] = restored_table(network, given["scenarios"], ranges_overrule)
        return replace(cls.ask(verb, network), ranges_overrule=ranges_overrule).further(**given)

    def to_json(self) -> dict[str, Any]:
        """Every condition of its verb, and those of its network, as plain data."""
        saved: dict[str, Any] = {}
        for key, declared in _CONDITIONS.items():
            value = getattr(self, key)
            if self.verb not in declared.verbs or not (declared.always_saved or value):
                continue
            if isinstance(value, ScenarioTable | Menu):
                saved[key] = value.to_json()
            else:
                saved[key] = str(value) if isinstance(value, Update | Target) else value
        saved["mutant"] = dict(self.network.mutations)
        if self.network.unknown:
            saved["unknown"] = list(self.network.unknown)
        if self.network.levels:
            saved["encoding"] = self.network.encoding
        if self._has_ranged_case and not self.ranges_overrule:
            saved[_HOLDS_ACT_IN_RANGES] = True
        return saved

    @cached_property
    def joint(self) -> Network:
        """Has the species of every scenario, and so all that can be held."""
        return self.scenarios.joint() if self.scenarios else self.network

    @cached_property
    def choices(self) -> Network:
        """Has as its species what a search chooses among: those of `joint`, or a menu's actions."""
        return self.actions.names() if self.actions else self.joint

    @cached_property
    def cases(self) -> list[Scenario]:
        """Every scenario in which an answer must hold. Without a table, it is itself the first."""
        rows = self.scenarios.rows if self.scenarios else (self,)
        return with_further_mutations(rows, self.joint, self.despite)

    @property
    def has_several(self) -> bool:
        """Whether it has a table or further mutations, so that an answer names each scenario."""
        return bool(self.scenarios or self.despite)

    @cached_property
    def _has_ranged_case(self) -> bool:
        return any(case.ranged for case in self.cases)

    @property
    def unknown(self) -> list[str]:
        """The species with an unknown rule in any scenario."""
        return list(dict.fromkeys(name for case in self.cases for name in case.network.unknown))

    @property
    def aim(self) -> str:
        """The target in words."""
        targets = {str(case.target) for case in self.cases}
        return targets.pop() if len(targets) == 1 else "each scenario's target"

    def origin(self, without_start: str = "any state") -> str:
        """Where the runs begin, in words."""
        if not any(case.start for case in self.cases):
            return f"from {without_start}"
        return "from each scenario's start" if self.scenarios else "from the start"

    @property
    def unit(self) -> str:
        """What the size of an intervention counts."""
        return "action" if self.actions else "hold"

    def restricted(
        self, only: Names | None, keep_inputs: bool = False, spared: Iterable[str] = ()
    ) -> Question:
        """The question whose `exclude` has all that a search may not choose.

        That is what was excluded, what is `settled`, with `keep_inputs` the inputs, the `spared`
        species, and all that `only` leaves out. Raises InputError if one of those is required.
        """
        inputs: set[str] = set()
        for case in self.cases if keep_inputs else ():
            inputs.update(species_in(case.network, case.network.inputs))
        # Each key completes the sentence "x is ...".
        barred: dict[str, Iterable[str]] = {
            "excluded": self.exclude,
            **self._settled_by_cause(),
            "an untouched input": self.holding_any(inputs),
            "an untouched node of the target": spared,
        }
        if only is not None:
            allowed = read_species(self.choices, only, "only")
            for why, names in barred.items():
                if idle := set(names).intersection(allowed):
                    notify(f"only: {listing(sorted(idle))} is also {why}, and so is not offered")
            barred["outside the allowed nodes"] = set(self.choices.species).difference(allowed)
        excluded: set[str] = set()
        for why, names in barred.items():
            excluded.update(names)
            if both := [name for name in self.required if name in excluded]:
                raise InputError(f"{listing(both)} cannot be both required and {why}")
        return replace(self, exclude=conditions.in_order(self.choices, excluded))

    def holding_any(self, species: Collection[str]) -> Collection[str]:
        """The choices that hold one of these species."""
        if not self.actions:
            return species
        return [
            action
            for action, holds in self.actions.holds.items()
            if any(name in species for name in species_in(self.joint, holds))
        ]

    @property
    def fixed(self) -> State:
        """The nodes that no answer may hold at another value: the mutated ones, and given inputs.

        With scenarios or a menu there are none. A drug, or a hold for several scenarios, may well
        meet such a node, and `Scenario.effect_of` lets a mutation win. To `link`, inputs only say
        which attractors count, and it may control them.
        """
        if self.scenarios or self.actions:
            return {}
        return {**self.network.mutations, **({} if self.verb is Verb.LINK else self.inputs)}

    def contradicted_by(self, holds: State) -> list[str]:
        """The nodes of `fixed` to which these holds give the other value."""
        return opposed(self.fixed, holds)

    @property
    def settled(self) -> set[str]:
        """The species that are no choice, as they are `fixed` at one level or a given input."""
        return set().union(*self._settled_by_cause().values())

    def _settled_by_cause(self) -> dict[str, Collection[str]]:
        network = self.network
        mutated = species_in(network, (node for node in self.fixed if node in network.mutations))
        return {
            "mutated": [name for name in mutated if not free_nodes(network, [name])],
            "a given input": species_in(network, self.fixed.keys() - network.mutations),
        }

    @cached_property
    def required(self) -> dict[str, int | None]:
        """The required choices. A species that is to be held may come with its level."""
        required = dict(conditions.required_level(self.choices, text) for text in self.require)
        for name, level in required.items():
            if level is None:
                continue
            if self.actions:
                raise InputError(f"require: {name} is an action, and takes no value")
            if self.verb not in (Verb.INTERVENE, Verb.SCREEN):
                raise InputError(f"require: {self.verb} chooses nodes, so {name} takes no value")
            if level not in self.holdable_levels(name):
                has_one_kind = len(self.values) == 1
                how = phrases.values_phrase(self.values) if has_one_kind else "in this mutant"
                raise InputError(f"require: {name}={level} cannot be held {how}")
        return required

    def holdable_levels(self, species: str) -> list[int]:
        """The levels at which a search may hold a species, within any range that it is mutated to.

        A knock-out is level 0, and an over-expression the top level.
        """
        nodes = nodes_of(self.joint, species)
        top = len(nodes)
        levels = range(top + 1) if len(self.values) > 1 else [top if 1 in self.values else 0]
        # A mutated Boolean species has no range left. It is `settled`, and refused as that.
        low, high = range_of(nodes, self.joint.mutations if top > 1 else {})
        return [level for level in levels if low <= level <= high]

    def cost_of(self, choices: Iterable[str]) -> Fraction:
        """The exact total cost of some species, or of some actions of the menu."""
        return sum((Fraction(self.costs.get(name, 1)) for name in choices), Fraction())

    def constraints(self, part: Network, helpers: Collection[str] = ()) -> Constraints:
        """What a search for control nodes may choose, by the positions of the nodes in `part`.

        `part` may lack some of the model's nodes, and has the `helpers` beside them. Those are in
        every answer, at no cost. The nodes of a graded species are chosen together, and the first
        of them bears the cost of the species.
        """

        def positions(species: Iterable[str]) -> list[int]:
            nodes = free_nodes(self.network, species)
            return [part.index(node) for node in nodes if node in part.rules]

        costs = {name: Fraction(cost) for name, cost in self.costs.items() if positions([name])}
        scale = lcm(*(cost.denominator for cost in costs.values()))
        scaled = [scale] * len(part)
        for name, cost in costs.items():
            scaled[positions([name])[0]] = int(cost * scale)
        chains = (positions([species]) for species in graded(self.network))
        groups = [chain for chain in chains if len(chain) > 1]
        helper_nodes = [part.index(name) for name in helpers]
        for node in (*helper_nodes, *(node for group in groups for node in group[1:])):
            scaled[node] = 0
        mutated = [part.index(node) for node in self.network.mutations if node in part.rules]
        return Constraints(
            tuple(scaled),
            scale,
            required=frozenset([*positions(self.required), *helper_nodes]),
            excluded=frozenset([*positions(self.exclude), *mutated]),
            groups={node: group for group in groups for node in group},
        )

    def setting(self, *unsaid: str) -> str:
        """In brackets, the conditions under which an answer works, apart from those `unsaid`."""
        return _bracketed(self.said(unsaid, of_choice=False))

    def terms(self, *unsaid: str) -> str:
        """In brackets, all conditions: what a claim about every allowed answer depends on."""
        return _bracketed(self.said(unsaid, of_choice=True))

    def said(self, unsaid: Collection[str], of_choice: bool) -> list[str]:
        """The phrase of each condition that restricts anything, apart from the keys `unsaid`.

        Those that only narrow or price the choice among answers are said only with `of_choice`.
        Those of the network, such as its mutant, are always said.
        """
        said = []
        if self.joint.encoding:
            said.append("in the Boolean encoding")
        if self.network.mutations:
            said.append(self.phrases["mutant"])
        if self.unknown:
            said.append(phrases.unknown_phrase(self.unknown))
        for key, declared in _CONDITIONS.items():
            is_wanted = key not in unsaid and (of_choice or not declared.narrows)
            if declared.say and is_wanted and getattr(self, key) != declared.default:
                said.append(declared.say(self))
        if self.ranges_overrule and self._has_ranged_case:
            said.append("with no hold acting on a species that a scenario mutates to a range")
        return list(filter(None, said))

    def shared_conditions(self) -> list[str]:
        """The keys of `Scenario.given` under which all scenarios have the same values."""
        first, *others = (case.given for case in self.cases)
        return [key for key in first if all(other[key] == first[key] for other in others)]

    @contextmanager
    def stated_in_refusals(self, *unsaid: str) -> Iterator[None]:
        """Give any Impossible this question and its conditions, and its cores as whole species.

        Whether an answer exists does not depend on the costs, so those are not said.
        """
        try:
            yield
        except Impossible as error:
            add_conditions(error, self.terms("costs", *unsaid))
            error.question = self.to_json()
            error.species_cores = tuple(species_in(self.network, core) for core in error.cores)
            error.cores = tuple(all_nodes(self.network, core) for core in error.species_cores)
            raise


def has_earlier_ranges(saved: Mapping[str, Any]) -> bool:
    """The value of `Scenario.ranges_overrule` for a saved question."""
    return saved.get(_HOLDS_ACT_IN_RANGES) is not True


def _bracketed(said: list[str]) -> str:
    return f" ({'; '.join(said)})" if said else ""


# In the order of their declarations, in which they are read and said.
_CONDITIONS: dict[str, Condition] = {
    each.name: each.metadata["condition"] for each in fields(Question) if each.metadata
}
