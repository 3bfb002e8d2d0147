"""`unknown=`: forget a species' rule, and keep only who regulates it, and in which direction.

A species *regulates* another if raising it by one level changes the other's target level in some
state. It activates if that can only raise the target, and inhibits if it can only lower it. What is
kept is an `Outline`, in which each regulator must still matter. So the forgotten rule is always one
of the completions.

Regulators are found from what the rule does, and not from how it was written. One that is written
but never matters is left out, and a notice says so.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError, listing, notify
from ..rules.circuit import Circuit
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from ..rules.unknown import Outline, Regulation
from .completions import checked_unknown_rules
from .network import Network, with_rules
from .nodes import graded, nodes_of, species_in
from .states import Names, read_species
from .van_ham import VanHam, at_level


def with_unknown_rules(network: Network, names: Names, is_quiet: bool = False) -> Network:
    """The network without the rules of these species. One that is unknown already stays as it is.

    `is_quiet` is for a saved question, whose notices were given when it was asked.
    """
    van_ham = VanHam(graded(network))
    rules = dict(network.rules)
    for species in read_species(network, names, "unknown"):
        nodes = nodes_of(network, species)
        if species in network.unknown:
            continue
        if not network.mutations.keys().isdisjoint(nodes):
            raise InputError(f"unknown: {species} is mutated, so it has no rule to forget")
        targets = van_ham.targets(nodes, rules) if len(nodes) > 1 else [rules[species]]
        read = species_in(network, (name for rule in targets for name in rule.inputs))
        regulations = {
            name: _regulation(van_ham, targets, nodes_of(network, name)) for name in read
        }
        outline = Outline(nodes, tuple(filter(None, regulations.values())))
        rules.update(checked_unknown_rules([outline]))
        if not is_quiet:
            _note_dropped(species, len(nodes) > 1, regulations)
    return with_rules(network, rules)


def _note_dropped(species: str, is_graded: bool, regulations: dict[str, Regulation | None]) -> None:
    """Name the species that a user may count among the regulators, though they are none."""
    idle = [name for name, regulation in regulations.items() if regulation is None]
    if is_graded and species in idle:
        # The encoding reads the species' own nodes anyway, so whether the model did is not known.
        idle.remove(species)
        notify(
            f"unknown: {species} is not among its own regulators, as its level never changes where "
            "it moves next; no completion lets it regulate itself"
        )
    if idle:
        notify(
            f"unknown: the rule of {species} reads {listing(idle)}, but to no effect, so no "
            "completion has that as a regulator"
        )


def _regulation(
    van_ham: VanHam, targets: Sequence[Rule], regulator: tuple[str, ...]
) -> Regulation | None:
    """How the species with the nodes `regulator` acts on these targets. None if it never does."""
    circuit = Circuit()
    rises = []
    falls = []
    for target in targets:
        for level in range(len(regulator)):
            before = van_ham.include(circuit, target, at_level(regulator, level))
            after = van_ham.include(circuit, target, at_level(regulator, level + 1))
            rises.append(circuit.all_of([-before, after]))
            falls.append(circuit.all_of([before, -after]))
    activates = can_be_true(circuit.finish(circuit.any_of(rises)))
    inhibits = can_be_true(circuit.finish(circuit.any_of(falls)))
    if activates is None or inhibits is None:
        raise InputError(
            f"unknown: a rule that reads {regulator[0]} is too intricate to find its signs"
        )
    if not activates and not inhibits:
        return None
    sign = int(activates) - int(inhibits)  # It is 0 for a regulator that does both.
    return Regulation(regulator, sign, must_matter=True)
