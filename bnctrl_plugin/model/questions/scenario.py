"""A model under conditions, and how a condition is declared."""

from __future__ import annotations

from collections.abc import Callable, Collection
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ...errors import InputError, listing, notify
from ..kinds import Verb
from ..networks.network import Network, normalised, with_rules
from ..networks.nodes import free_nodes, species_at, species_in
from ..networks.states import Names, Pattern, State, read_species
from ..networks.targets import Target
from ..rules.circuit import constant
from ..rules.rule import Rule
from . import conditions


class Condition(NamedTuple):
    """What `condition` declares. Its functions take the question."""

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
    """A model under conditions. The network brings its own mutations and unknown rules.

    Attributes
    ----------
    name, mutation
        For one of several: its row in the table, and any further mutation that it is to survive.
    overruled
        The species that either of those mutates. A hold on one does nothing.
    model
        Tells the models of a table apart. The question's own is 0.
    """

    network: Network
    inputs: State = condition(
        {},
        (Verb.ATTRACTORS, Verb.INTERVENE, Verb.PIN, Verb.LINK, Verb.SCREEN),
        conditions.read_inputs,
        lambda q: conditions.inputs_phrase(q.network, q.inputs),
    )
    start: State = condition(
        {},
        (Verb.SIMULATE, Verb.ATTRACTORS, Verb.INTERVENE, Verb.SCREEN),
        conditions.read_start,
        lambda q: f"from {conditions.pattern_text(q.network, q.start)}",
    )
    target: Target | None = condition(
        None, (Verb.INTERVENE, Verb.SIMULATE, Verb.SCREEN), conditions.read_goal, None
    )
    name: str = ""
    mutation: str = ""
    overruled: frozenset[str] = frozenset()
    model: int = 0

    @property
    def title(self) -> str:
        """Tells it from the other scenarios of its question."""
        if self.name and self.mutation:
            return f"{self.name} with {self.mutation}"
        return self.name or (f"with {self.mutation}" if self.mutation else "as given")

    @cached_property
    def conditioned(self) -> Network:
        """The network to solve: normalised, with the given inputs as constants."""
        network = normalised(self.network)
        if not self.inputs:
            return network
        constants = {name: constant(value) for name, value in self.inputs.items()}
        return with_rules(network, {**network.rules, **constants})

    @property
    def goal(self) -> Rule:
        """The target as a rule."""
        assert self.target is not None
        return self.target.rule

    @property
    def first_values(self) -> State:
        """The start, with the mutations and the given inputs imposed on it. Empty without one."""
        return self.start and {**self.start, **self.inputs, **self.network.mutations}

    @property
    def open_inputs(self) -> set[str]:
        """The nodes of inputs that take every value."""
        return set(self.network.inputs) - self.inputs.keys() - self.start.keys()

    def note_overruled_start(self) -> None:
        values = self.first_values
        if overruled := species_in(
            self.network, (x for x in self.start if values[x] != self.start[x])
        ):
            notify(f"{listing(overruled)}: mutated or a given input, which overrules the start")

    def control_nodes(self, given: Names) -> list[str]:
        """The nodes of the species that a user lists for control, in their order."""
        names = read_species(self.network, given, "nodes")
        if mutated := [name for name in names if not free_nodes(self.network, [name])]:
            raise InputError(f"nodes: {listing(mutated)} is mutated, and cannot be controlled")
        return free_nodes(self.network, names)

    def mutant_state(self, values: Pattern) -> dict[int, int]:
        """A start, with each mutated node at its value whatever was given for it."""
        network = self.network
        held = {network.index(name): value for name, value in network.mutations.items()}
        if overruled := [x for x in held if values.get(x, held[x]) != held[x]]:
            names = listing(species_at(network, overruled))
            notify(f"{names}: mutated, so the start has the mutant's value")
        return {**values, **held}
