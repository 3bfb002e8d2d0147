"""`unknown=`: forget a species' rule, and keep only who regulates it, and in which direction."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ..rules.circuit import Circuit
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from ..rules.unknown import Outline, Regulation
from .completions import checked_unknown_rules
from .network import Network, with_rules
from .nodes import graded, nodes_of, species_in
from .states import Names, read_species
from .van_ham import VanHam, at_level


def with_unknown_rules(network: Network, names: Names) -> Network:
    """A rule that is unknown already stays as it is."""
    van_ham, rules = VanHam(graded(network)), dict(network.rules)
    for species in read_species(network, names, "unknown"):
        nodes = nodes_of(network, species)
        if species in network.unknown:
            continue
        if not network.mutations.keys().isdisjoint(nodes):
            raise InputError(f"unknown: {species} is mutated, so it has no rule to forget")
        targets = van_ham.targets(nodes, rules) if len(nodes) > 1 else [rules[species]]
        read = species_in(network, (x for rule in targets for x in rule.inputs))
        found = (_regulation(van_ham, targets, nodes_of(network, name)) for name in read)
        rules.update(checked_unknown_rules([Outline(nodes, tuple(filter(None, found)))]))
    return with_rules(network, rules)


def _regulation(
    van_ham: VanHam, targets: Sequence[Rule], nodes: tuple[str, ...]
) -> Regulation | None:
    """None if the regulator does not matter."""
    circuit, rises, falls = Circuit(), [], []
    for target in targets:
        for level in range(len(nodes)):
            before = van_ham.include(circuit, target, at_level(nodes, level))
            after = van_ham.include(circuit, target, at_level(nodes, level + 1))
            rises.append(circuit.all_of([-before, after]))
            falls.append(circuit.all_of([before, -after]))
    activates, inhibits = (can_be_true(circuit.finish(circuit.any_of(x))) for x in (rises, falls))
    if activates is None or inhibits is None:
        raise InputError(
            f"unknown: a rule that reads {nodes[0]} is too intricate to find its signs"
        )
    return Regulation(nodes, activates - inhibits, True) if activates or inhibits else None
