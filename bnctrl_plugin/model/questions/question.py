"""What was asked: a model, and every condition that the answer depends on.

The conditions are prepared here, once. A verb takes its network and its constraints from them, a
result says and saves them, and `verify` reads them back and states them in each claim. To add a
condition, declare one more field with `condition`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

from ...errors import Impossible, InputError, listing, notify
from ..kinds import Update, Verb
from ..networks.levels import range_of
from ..networks.network import Network, require_known
from ..networks.nodes import all_nodes, free_nodes, graded, nodes_of, species_in
from ..networks.states import Names, State, read_species
from ..networks.targets import Target
from ..report import count
from . import conditions
from .constraints import Constraints
from .menu import Menu, read_menu
from .scenario import Condition, Scenario, condition
from .scenario_table import ScenarioTable, read_despite, read_scenarios, with_further_mutations

_SEARCHES = (Verb.SELECT, Verb.PIN, Verb.INTERVENE, Verb.REPROGRAM, Verb.LINK)
_TAKE_UNKNOWN_RULES = (Verb.INFO, Verb.ATTRACTORS, Verb.INTERVENE)
# What a saved question has beside its conditions. These are in its network.
_OF_THE_NETWORK = ("mutant", "encoding", "unknown")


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
    chances: dict[str, str] = condition(
        {},
        (Verb.SIMULATE, Verb.SCREEN),
        conditions.read_chances,
        lambda q: conditions.chances_phrase(q.chances),
        always_saved=False,
    )
    imposed: list[list[Any]] = condition(
        [],
        (Verb.SIMULATE,),
        conditions.read_imposed,
        lambda q: conditions.imposed_phrase(q.network, q.imposed),
    )
    steps: int | None = condition(
        None,
        (Verb.CHECK, Verb.SELECT, Verb.REPROGRAM, Verb.LINK),
        conditions.number_reader("steps"),
        lambda q: f"within {count(q.steps or 0, 'step')}",
    )
    stay: bool = condition(
        False, (Verb.REPROGRAM,), conditions.read_flag, lambda q: "staying in the target"
    )
    temporary: bool = condition(
        False,
        (Verb.INTERVENE,),
        conditions.read_flag,
        lambda q: "with temporary holds that end in one trap space",
    )
    scenarios: ScenarioTable | None = condition(
        None,
        (Verb.INTERVENE,),
        read_scenarios,
        lambda q: conditions.scenarios_phrase([x.name for x in q.scenarios.rows]),
        always_saved=False,
    )
    despite: list[str] = condition(
        [],
        (Verb.INTERVENE,),
        read_despite,
        lambda q: conditions.despite_phrase(q.despite),
        about=_joint,
        always_saved=False,
    )
    actions: Menu | None = condition(
        None,
        (Verb.INTERVENE, Verb.SCREEN),
        read_menu,
        lambda q: f"choosing among {conditions.names_text(list(q.actions.holds))}",
        narrows=True,
        about=_joint,
        always_saved=False,
    )
    values: list[int] = condition(
        [0, 1],
        (Verb.INTERVENE, Verb.SCREEN),
        conditions.read_values,
        lambda q: conditions.values_phrase(q.values),
        narrows=True,
    )
    max_size: int | None = condition(
        None,
        (Verb.INTERVENE,),
        conditions.number_reader("max_size"),
        lambda q: f"with up to {count(q.max_size or 0, q.unit)}",
        narrows=True,
    )
    listed_up_to: int | None = condition(
        None, (Verb.INTERVENE,), conditions.number_reader("max_size"), None, narrows=True
    )
    exclude: list[str] = condition(
        [],
        (*_SEARCHES, Verb.SCREEN),
        conditions.names_reader("exclude"),
        lambda q: conditions.exclusions_phrase(q.choices, q.exclude, q.settled),
        narrows=True,
        about=_choices,
    )
    require: list[str] = condition(
        [],
        (*_SEARCHES, Verb.SCREEN),
        conditions.read_required,
        lambda q: f"requiring {conditions.names_text(q.require)}",
        narrows=True,
        about=_choices,
    )
    costs: dict[str, str] = condition(
        {},
        _SEARCHES,
        conditions.read_costs,
        lambda q: conditions.costs_phrase(q.choices, q.costs),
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
        given = {key: saved[key] for key in saved if key not in _OF_THE_NETWORK}
        for key in given.keys() & {"inputs", "start"}:
            given[key] = conditions.saved_values(network, given[key])
        return cls.ask(verb, network, **given)

    def to_json(self) -> dict[str, Any]:
        saved = {}
        for key, declared in _CONDITIONS.items():
            value = getattr(self, key)
            if self.verb in declared.verbs and (declared.always_saved or value):
                plain = str(value) if isinstance(value, Update | Target) else value
                saved[key] = value.to_json() if hasattr(value, "to_json") else plain
        saved["mutant"] = dict(self.network.mutations)
        if self.network.unknown:
            saved["unknown"] = list(self.network.unknown)
        return saved | ({"encoding": self.network.encoding} if self.network.levels else {})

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
        """Every scenario in which an answer must hold."""
        rows = self.scenarios.rows if self.scenarios else (self,)
        return with_further_mutations(rows, self.joint, self.despite)

    @property
    def has_several(self) -> bool:
        """Whether its scenarios go by their titles."""
        return bool(self.scenarios or self.despite)

    @property
    def unknown(self) -> list[str]:
        """The species with an unknown rule in any scenario."""
        return list(dict.fromkeys(x for case in self.cases for x in case.network.unknown))

    @property
    def aim(self) -> str:
        """The target in words."""
        targets = {str(case.target) for case in self.cases}
        return targets.pop() if len(targets) == 1 else "each scenario's target"

    @property
    def origin(self) -> str:
        """Where the runs begin, in words."""
        has_start = any(case.start for case in self.cases)
        several = "each scenario's start" if self.scenarios else "the start"
        return f"from {several if has_start else 'any state'}"

    @property
    def unit(self) -> str:
        """What the size of an intervention counts."""
        return "action" if self.actions else "hold"

    def restricted(
        self, only: Names | None, keep_inputs: bool = False, spared: Iterable[str] = ()
    ) -> Question:
        """The question whose `exclude` has all that a search may not choose.

        `spared` are species that are left alone because the question names them.
        """
        network, cases = self.choices, self.cases if keep_inputs else ()
        inputs = {x for case in cases for x in species_in(case.network, case.network.inputs)}
        barred: dict[str, Iterable[str]] = {
            "excluded": self.exclude,
            **self._settled_by_cause(),
            "an untouched input": self.holding_any(inputs),
            "an untouched node of the target": spared,
        }
        if only is not None:
            allowed = read_species(network, only, "only")
            for why, names in barred.items():
                if idle := set(names).intersection(allowed):
                    notify(f"only: {listing(sorted(idle))} is also {why}, and so is not offered")
            barred["outside the allowed nodes"] = set(network.species).difference(allowed)
        excluded: set[str] = set()
        for why, names in barred.items():
            excluded.update(names)
            if both := [x for x in self.required if x in excluded]:
                raise InputError(f"{listing(both)} cannot be both required and {why}")
        return replace(self, exclude=conditions.in_order(network, excluded))

    def holding_any(self, species: Collection[str]) -> Collection[str]:
        """The choices that hold one of these species."""
        if not self.actions:
            return species
        held = {x: species_in(self.joint, holds) for x, holds in self.actions.holds.items()}
        return [name for name in held if any(x in species for x in held[name])]

    @property
    def fixed(self) -> State:
        """The nodes that keep a given value. To `link`, inputs only say which attractors count."""
        return {**self.network.mutations, **({} if self.verb is Verb.LINK else self.inputs)}

    @property
    def settled(self) -> set[str]:
        """The species that are no choice, as they are mutated to one level or a given input."""
        return set().union(*self._settled_by_cause().values())

    def _settled_by_cause(self) -> dict[str, Collection[str]]:
        if self.scenarios or self.actions:  # There a mutation only wins over a hold.
            return {}
        network = self.network
        touched = species_in(network, network.mutations)
        return {
            "mutated": [name for name in touched if not free_nodes(network, [name])],
            "a given input": species_in(network, self.fixed.keys() - network.mutations),
        }

    @cached_property
    def required(self) -> dict[str, int | None]:
        """The required species. One that is to be held may come with its level."""
        required = dict(conditions.required_level(self.choices, x) for x in self.require)
        for name, level in required.items():
            if level is not None and self.actions:
                raise InputError(f"require: {name} is an action, and takes no value")
            if level is not None and self.verb not in (Verb.INTERVENE, Verb.SCREEN):
                raise InputError(f"require: {self.verb} chooses nodes, so {name} takes no value")
            if level is not None and level not in self.holdable_levels(name):
                is_by_kind = len(self.values) == 1
                how = conditions.values_phrase(self.values) if is_by_kind else "in this mutant"
                raise InputError(f"require: {name}={level} cannot be held {how}")
        return required

    def holdable_levels(self, species: str) -> list[int]:
        """A knock-out is level 0, and an over-expression the top level."""
        nodes = nodes_of(self.joint, species)
        levels = range(len(nodes) + 1) if len(self.values) > 1 else [self.values[0] * len(nodes)]
        low, high = range_of(nodes, self.joint.mutations if len(nodes) > 1 else {})
        return [level for level in levels if low <= level <= high]

    def cost_of(self, species: Iterable[str]) -> Fraction:
        return sum((Fraction(self.costs.get(name, 1)) for name in species), Fraction())

    def constraints(self, part: Network, helpers: Collection[str] = ()) -> Constraints:
        """What a search may choose, by the positions of the nodes in a part of the network.

        `helpers` are further nodes of `part`, which every answer has at no cost.
        """

        def positions(species: Iterable[str]) -> list[int]:
            return [part.index(x) for x in free_nodes(self.network, species) if x in part.rules]

        costs = {name: Fraction(cost) for name, cost in self.costs.items() if positions([name])}
        scale = lcm(*(cost.denominator for cost in costs.values()))
        scaled = [scale] * len(part)
        for name, cost in costs.items():
            scaled[positions([name])[0]] = int(cost * scale)
        groups = [x for name in graded(self.network) if len(x := positions([name])) > 1]
        for node in (*map(part.index, helpers), *(x for group in groups for x in group[1:])):
            scaled[node] = 0
        mutated = [part.index(x) for x in self.network.mutations if x in part.rules]
        return Constraints(
            tuple(scaled),
            scale,
            required=frozenset([*positions(self.required), *map(part.index, helpers)]),
            excluded=frozenset([*positions(self.exclude), *mutated]),
            groups={node: group for group in groups for node in group},
        )

    def setting(self, *unsaid: str) -> str:
        """In brackets, the conditions under which an answer works, apart from those `unsaid`."""
        narrowing = [key for key, declared in _CONDITIONS.items() if declared.narrows]
        return self.terms(*unsaid, *narrowing)

    def terms(self, *unsaid: str) -> str:
        """In brackets, all conditions: what a claim about every allowed answer depends on."""
        phrases = []
        if self.joint.encoding:
            phrases.append("in the Boolean encoding")
        if mutations := self.network.mutations:
            phrases.append(f"in the mutant {conditions.pattern_text(self.network, mutations)}")
        if self.unknown:
            phrases.append(conditions.unknown_phrase(self.unknown))
        for key, declared in _CONDITIONS.items():
            if declared.say and key not in unsaid and getattr(self, key) != declared.default:
                phrases.append(declared.say(self))
        text = "; ".join(filter(None, phrases))
        return f" ({text})" if text else ""

    @contextmanager
    def stated_in_refusals(self, *unsaid: str) -> Iterator[None]:
        """Give any Impossible this question, and add the conditions to its first sentence."""
        try:
            yield
        except Impossible as error:
            claim, stop, advice = str(error).partition(". ")
            error.args = (claim + self.terms("costs", *unsaid) + stop + advice,)
            error.question = self.to_json()
            error.species_cores = tuple(species_in(self.network, core) for core in error.cores)
            error.cores = tuple(all_nodes(self.network, core) for core in error.species_cores)
            raise


_CONDITIONS: dict[str, Condition] = {
    x.name: x.metadata["condition"] for x in fields(Question) if x.metadata
}
