"""Rules as a reader writes them: by species, and with a condition for each target level."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..rules.circuit import FALSE, Circuit
from ..rules.covers import shortened
from ..rules.rule import Rule
from ..rules.spelling import Text, formula
from .levels import Range, level_text
from .network import Network, regulations_of
from .nodes import graded, nodes_of, species_in, species_of
from .van_ham import VanHam


def target_conditions(network: Network, names: Iterable[str]) -> Iterator[tuple[str, list[Rule]]]:
    """Each of these species, with the condition under which it heads for each level from 1.

    This undoes the encoding. The conditions exclude each other, and hold for states with levels.
    """
    chains = graded(network)
    van_ham = VanHam(chains)
    for species in names:
        nodes = nodes_of(network, species)
        if species in chains:
            conditions = _exact_levels(van_ham.targets(nodes, network.rules))
        else:
            conditions = [network.rules[species]]

        # A rule that involves levels was computed by the encoding, and is not fit to be read.
        inputs = [source for node in nodes for source in network.rules[node].inputs]
        involved = dict.fromkeys([species, *species_in(network, inputs)])
        involved_chains = [chains[name] for name in involved if name in chains]
        if involved_chains:
            conditions = [shortened(rule, involved_chains) for rule in conditions]
        yield species, conditions


def _exact_levels(at_least: Sequence[Rule]) -> list[Rule]:
    """From the conditions for "at least 1", "at least 2", ..., those for exactly 1, 2, ..."""
    circuit = Circuit()
    reaches = [circuit.include(rule) for rule in at_least]
    reaches.append(FALSE)  # No target is above the top level.
    conditions: list[Rule] = []
    for level in range(1, len(at_least) + 1):
        # `reaches` starts with level 1, so the entry at `level` is that of the next one up.
        is_exact = circuit.all_of([*reaches[:level], -reaches[level]])
        conditions.append(circuit.finish(is_exact))
    return conditions


def threshold_of(network: Network, node: str) -> tuple[str, int]:
    """The species of a node, and the level from which the node is on."""
    species = species_of(network, node)
    return species, nodes_of(network, species).index(node) + 1


def rule_texts(network: Network, names: Iterable[str]) -> dict[str, str]:
    """A short formula for each of these species, whose rules were computed and not written."""
    return {
        key: _formula(network, shortened(condition, graded(network).values()))
        for key, condition in _keyed_conditions(network, names)
    }


def written_rules(network: Network) -> dict[str, str]:
    """The formula of each species, as near as may be to how the model has it."""
    texts = {}
    for species in network.species:
        if species in network.unknown:
            texts[species] = f"unknown({', '.join(regulations_of(network, species))})"
        else:
            for key, condition in _keyed_conditions(network, [species]):
                texts[key] = _formula(network, condition)
    return texts


def _keyed_conditions(network: Network, names: Iterable[str]) -> Iterator[tuple[str, Rule]]:
    """The target conditions of these species, each with the key under which it is shown.

    A Boolean species has one, under its name. A graded one has one for each target, as in ``X=2``.
    """
    for species, conditions in target_conditions(network, names):
        for level, condition in enumerate(conditions, 1):
            key = f"{species}={level}" if species in graded(network) else species
            yield key, condition


def _formula(network: Network, rule: Rule) -> str:
    """The formula of a rule, in which a node of a graded species is a range of its levels."""

    def atom(node: str) -> Text:
        species, level = threshold_of(network, node)
        if species not in graded(network):
            return Text.of_name(node)
        top = len(nodes_of(network, species))
        above = level_text(species, Range(level, top), top)
        below = level_text(species, Range(0, level - 1), top)
        return Text(above, negation=below)

    return formula(rule.build, [atom(node) for node in rule.inputs])
