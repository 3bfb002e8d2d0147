"""A scenario: a model under conditions. It alone says what those conditions do to each other.

A scenario has a mutant, given inputs, a start and a target. Every verb, and `verify`, gets these
four jobs done here, so that the same words cannot mean one thing in one verb and another elsewhere.

Its start
    `starting_at` and `whole_start` read it, in any of the forms of `starts`. `first_values` has
    the given inputs and the mutations imposed on it, as they overrule it.
A hold against its conditions
    `effect_of` says which holds act. A mutation wins over a hold that contradicts it, and then the
    hold does nothing to that species. A hold within a range that a mutation leaves does act. A hold
    wins over a given input, which returns to its value once the hold is released.
Its words
    `phrases` has one for each condition, and `title` tells it from the others of its study.
Its saved form
    `to_row` and `from_row`. A result's own scenario is saved within its question, and `row_of`
    brings that into the same form.

The fields that are made by `condition` are also the keys of a saved question.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ...errors import InputError, listing, notify
from ..kinds import Verb
from ..networks.levels import completed, is_range, levels_of
from ..networks.network import (
    Network,
    changed,
    kinetics_of,
    normalised,
    read_mutations,
    with_mutations,
)
from ..networks.nodes import all_nodes, free_nodes, nodes_of, species_in, species_of
from ..networks.states import Names, State, named, read_pattern, read_species
from ..networks.targets import Target
from ..rules.circuit import constant
from ..rules.rule import Rule
from . import conditions, phrases
from .starts import PATTERN_MARK, AttractorFinder, Endpoint, read_start

_Scenario = TypeVar("_Scenario", bound="Scenario")


class Condition(NamedTuple):
    """What `condition` declares. Its functions `say` and `about` take the question."""

    default: Any
    verbs: Collection[Verb]
    read: conditions.Reader
    say: Callable[[Any], str] | None
    narrows: bool
    about: Callable[[Any], Network]
    always_saved: bool


def condition(
    default: Any,
    verbs: Collection[Verb],
    read: conditions.Reader,
    say: Callable[[Any], str] | None,
    narrows: bool = False,
    about: Callable[[Any], Network] = lambda question: question.network,
    always_saved: bool = True,
) -> Any:
    """Declare a condition. Its field's name is its key in a result's ``question``.

    Parameters
    ----------
    default
        Its value where it restricts nothing. It is then not said.
    verbs
        Those that take it. In the saved result of any other it is an error.
    read
        Gives its value, from the user's form or from the saved one.
    say
        Its phrase in a sentence. None if every claim that depends on it names it anyway.
    narrows
        Whether it only narrows or prices the choice among answers, and so has no bearing on
        whether a given one works.
    about
        The network whose names it uses. That may depend on the conditions declared before it.
    always_saved
        Whether a result has its key even at the default.
    """
    declared = Condition(default, verbs, read, say, narrows, about, always_saved)
    return field(default_factory=lambda: copy(default), metadata={"condition": declared})


@dataclass(frozen=True)
class Scenario:
    """A model under conditions. All values are those of nodes.

    Attributes
    ----------
    network
        The model, with all its mutations and its unknown rules.
    inputs
        The inputs that are given a value. The others are *open*.
    start, chances
        The start as it was given: its certain values, and its probabilities as fractions in text.
        Without either, any state may be the start.
    name, mutation
        For one of several: its row in the table, and any further mutation that it is to survive.
    mutated
        The species that this row or that further mutation mutates.
    model
        Tells the models of a table apart. The question's own is 0.
    ranges_overrule
        True only for a result that was saved under an earlier meaning, by which no hold acts on a
        species of `mutated`, even within its range. The result is checked by that meaning.
    """

    network: Network
    inputs: State = condition(
        {},
        (Verb.ATTRACTORS, Verb.SIMULATE, Verb.INTERVENE, Verb.PIN, Verb.LINK, Verb.SCREEN),
        conditions.read_inputs,
        lambda scenario: scenario.phrases["inputs"],
    )
    start: State = condition(
        {},
        (Verb.SIMULATE, Verb.ATTRACTORS, Verb.INTERVENE, Verb.SCREEN),
        conditions.read_saved_start,
        lambda scenario: scenario.phrases["start"],
    )
    target: Target | None = condition(
        None, (Verb.INTERVENE, Verb.SIMULATE, Verb.SCREEN), conditions.read_goal, None
    )
    chances: dict[str, str] = condition(
        {},
        (Verb.SIMULATE, Verb.SCREEN),
        conditions.read_chances,
        lambda scenario: phrases.chances_phrase(scenario.chances),
        always_saved=False,
    )
    name: str = ""
    mutation: str = ""
    mutated: frozenset[str] = frozenset()
    model: int = 0
    ranges_overrule: bool = False

    @cached_property
    def conditioned(self) -> Network:
        """The network to solve or to run, with the given inputs as constants.

        It is `normalised`, so that patterns which stand for no level change no answer.
        """
        network = normalised(self.network)
        if not self.inputs:
            return network
        constants = {name: constant(value) for name, value in self.inputs.items()}
        # With rates of its own, which may be 0, an input might never return from a hold.
        kinetics = kinetics_of(network)
        rates = {name: own for name, own in kinetics.rates.items() if name not in constants}
        rules = {**network.rules, **constants}
        return changed(network, rules=rules, kinetics=kinetics._replace(rates=rates))

    @property
    def goal(self) -> Rule:
        """The target as a rule."""
        assert self.target is not None
        return self.target.rule

    @property
    def open_inputs(self) -> set[str]:
        """The nodes of inputs that take every value, as neither `inputs` nor `start` has them."""
        return set(self.network.inputs) - self.inputs.keys() - self.start.keys()

    def control_nodes(self, given: Names) -> list[str]:
        """The nodes of the species that a user lists for control, in their order."""
        names = read_species(self.network, given, "nodes")
        if mutated := [name for name in names if not free_nodes(self.network, [name])]:
            raise InputError(f"nodes: {listing(mutated)} is mutated, and cannot be controlled")
        return free_nodes(self.network, names)

    def within(self, part: Network) -> Scenario:
        """The scenario on a part of `conditioned`, in which the inputs are constants already.

        It is for judging holds, and so has no probabilities and no number of a model.
        """
        return Scenario(
            part,
            start=self.first_values,
            target=self.target,
            name=self.name,
            mutation=self.mutation,
            mutated=self.mutated,
            ranges_overrule=self.ranges_overrule,
        )

    def with_mutation(self, text: str, values: State) -> Scenario:
        """The scenario with a further mutation, which `text` names and which sets `values`.

        It wins over an earlier mutation, and over a given input. It is refused if it would widen a
        range, as the rule of a mutated node is gone, or leave an input's nodes with no level.
        """
        network = self.network
        species = species_in(network, values)
        if any(x in network.mutations and x not in values for x in all_nodes(network, species)):
            raise InputError(f"despite: {text} allows levels that an earlier mutation rules out")
        inputs = {node: value for node, value in self.inputs.items() if node not in values}
        if not all(is_range(nodes_of(network, name), inputs | values) for name in species):
            raise InputError(f"despite: {text} contradicts the given inputs")
        return Scenario(
            with_mutations(network, values),
            inputs,
            self.start,
            self.target,
            self.chances,
            name=self.name,
            mutation=text,
            mutated=self.mutated.union(species),
            model=self.model,
            ranges_overrule=self.ranges_overrule,
        )

    # Its start

    def starting_at(
        self: _Scenario, given: Endpoint | None, find: AttractorFinder, is_sampled: bool = False
    ) -> _Scenario:
        """The scenario with this start. It may have probabilities only if the runs are sampled."""
        values, chances = read_start(self.network, given, find)
        if chances and not is_sampled:
            raise InputError(
                f"the initial state: {min(chances)} has a probability, which only sampled runs "
                "can use; leave it out to have it take both values"
            )
        if unused := [node for node in chances if node in self._imposed]:
            notify(f"{listing(unused)}: mutated or a given input, so its probability is not used")
        chances = {node: chance for node, chance in chances.items() if node not in unused}
        return replace(self, start=values, chances=chances)

    def whole_start(self, given: Endpoint, find: AttractorFinder) -> bytes:
        """The one state that a plan starts from. Raises InputError if a node is left open."""
        network = self.network
        values, chances = read_start(network, given, find, is_one_state=True)
        if chances:
            raise InputError(f"the initial state: {min(chances)} needs 0 or 1, not a probability")
        note_overruled_starts([replace(self, start=values)])
        state = values | self._imposed
        open_species = species_in(network, (node for node in network.nodes if node not in state))
        if ranged := [name for name in species_in(network, values) if name in open_species]:
            raise InputError(f"the initial state: {ranged[0]} needs one level, not a range")
        if open_species:
            raise InputError(
                f"the initial state: no value for {listing(open_species)}; *=0 sets all other "
                f"nodes to 0, and {PATTERN_MARK} before the values picks the attractor with them"
            )
        return bytes(state[node] for node in network.nodes)

    @property
    def first_values(self) -> State:
        """The start, with the given inputs and the mutations imposed on it. Empty without `start`.

        As the nodes of a species mean "at least", a level outside a range goes to its nearer end.
        """
        return self.start | self._imposed if self.start else {}

    @cached_property
    def _imposed(self) -> State:
        return {**self.inputs, **self.network.mutations}

    # A hold against its conditions

    def effect_of(self, holds: State) -> State:
        """Those of these holds that act here.

        A hold does nothing if the network lacks its species, or if it contradicts the mutation of
        that species in any node. One on a species that the row fixes at one level is left out even
        if it agrees, so that a study's table does not say that it acts there.
        """
        network = self.network
        own = {node: value for node, value in holds.items() if node in network.rules}
        if not network.mutations:
            return own
        idle = {*self._overruled, *species_in(network, opposed(own, network.mutations))}
        return {node: value for node, value in own.items() if species_of(network, node) not in idle}

    @cached_property
    def _overruled(self) -> frozenset[str]:
        """The species on which no hold acts at all."""
        return self.mutated if self.ranges_overrule else self.mutated - self.ranged

    @property
    def ranged(self) -> set[str]:
        """The species of `mutated` that still move, within a range."""
        return {species for species in self.mutated if free_nodes(self.network, [species])}

    # Its words

    @property
    def title(self) -> str:
        """Tells it from the other scenarios of its question."""
        return title_of(self.name, self.mutation)

    @property
    def given(self) -> dict[str, Mapping[str, int]]:
        """The values of its mutant, its inputs and its start, under the keys of `phrases`."""
        return {"mutant": self.network.mutations, "inputs": self.inputs, "start": self.start}

    @property
    def phrases(self) -> dict[str, str]:
        """The words for its model, its mutant, its inputs and its start, as far as it has them."""
        network = self.network
        said = {}
        if self.model:
            said["model"] = "in another model"
        if network.mutations:
            said["mutant"] = f"in the mutant {phrases.pattern_text(network, network.mutations)}"
        if self.inputs:
            said["inputs"] = phrases.inputs_phrase(network, self.inputs)
        if self.start:
            said["start"] = f"from {phrases.pattern_text(network, self.start)}"
        return said

    # Its saved form

    def to_row(self, model: Network) -> dict[str, Any]:
        """As a row of a saved table, in levels. `model` is its network before its mutations."""
        own_nodes = set(all_nodes(model, self.mutated))
        mutations = {x: value for x, value in self.network.mutations.items() if x in own_nodes}
        row = {
            "scenario": self.name,
            "mutant": levels_of(model, mutations),
            "inputs": levels_of(self.network, self.inputs),
            "target": str(self.target),
        }
        if self.start:
            row["from"] = levels_of(model, self.start)
        return row

    @staticmethod
    def from_row(
        model: Network, row: Mapping[str, Any], number: int = 0, ranges_overrule: bool = False
    ) -> Scenario:
        """The scenario that `to_row` saved, on the model with this number. Raises InputError.

        A plan may be run on another model than its own, so the inputs need not be inputs here.
        """
        mutations = read_mutations(model, row["mutant"], "mutant")
        network = model.mutant(levels_of(model, mutations))  # Bare nodes would mean the encoding.
        inputs = named(network, read_pattern(network, row["inputs"], "inputs"))
        overruled = species_in(network, opposed(inputs, network.mutations))
        free_inputs = {
            node: value
            for node, value in inputs.items()
            if node not in network.mutations and species_of(network, node) not in overruled
        }
        return Scenario(
            network,
            completed(network, free_inputs),
            conditions.read_saved_start(model, row.get("from")),
            conditions.read_goal(model, row["target"]),
            name=row["scenario"],
            mutated=frozenset(species_in(model, mutations)),
            model=number,
            ranges_overrule=ranges_overrule,
        )


def row_of(network: Network, question: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario of a saved question that has no table, as the row that a table would have."""
    return {
        "scenario": "",
        "mutant": {},  # The question's mutant is that of its network.
        "inputs": conditions.saved_values(network, question.get("inputs", {})),
        "from": conditions.saved_values(network, question.get("start", {})),
        "target": question.get("target"),
    }


def title_of(name: str, mutation: str) -> str:
    """The title of the row `name` with a further mutation. Either may be empty."""
    if not mutation:
        return name or "as given"
    return f"{name} with {mutation}" if name else f"with {mutation}"


def opposed(values: Mapping[str, int], others: Mapping[str, int]) -> list[str]:
    """The nodes to which `others` gives the opposite value."""
    return [node for node, value in values.items() if others.get(node, value) != value]


def note_overruled_starts(scenarios: Collection[Scenario]) -> None:
    """Name, in one notice, the species whose start is overruled in any of these scenarios."""
    overruled: dict[str, None] = {}
    for scenario in scenarios:
        nodes = opposed(scenario.start, scenario.first_values)
        overruled.update(dict.fromkeys(species_in(scenario.network, nodes)))
    if overruled:
        notify(f"{listing(overruled)}: mutated or a given input, which overrules the start")
