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
        reads = species_in(network, (x for node in nodes for x in network.rules[node].inputs))
        if species in chains:
            conditions = _exact_levels(van_ham.targets(nodes, network.rules))
        else:
            conditions = [network.rules[species]]
        if read_chains := [chains[x] for x in dict.fromkeys((species, *reads)) if x in chains]:
            conditions = [shortened(rule, read_chains) for rule in conditions]
        yield species, conditions


def _exact_levels(at_least: Sequence[Rule]) -> list[Rule]:
    circuit = Circuit()
    reaches = [*map(circuit.include, at_least), FALSE]
    return [
        circuit.finish(circuit.all_of([*reaches[:level], -reaches[level]]))
        for level in range(1, len(reaches))
    ]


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
    """A Boolean species has one, under its name. A graded one has one for each target: ``X=2``."""
    for species, conditions in target_conditions(network, names):
        for level, condition in enumerate(conditions, 1):
            yield (f"{species}={level}" if species in graded(network) else species), condition


def _formula(network: Network, rule: Rule) -> str:
    """The formula of a rule, in which a node of a graded species is a range of its levels."""

    def atom(node: str) -> Text:
        species, level = threshold_of(network, node)
        if species not in graded(network):
            return Text.of_name(node)
        top = len(nodes_of(network, species))
        above = level_text(species, Range(level, top), top)
        below = level_text(species, Range(0, level - 1), top)
        return Text(above, below)

    return formula(rule.build, [atom(node) for node in rule.inputs])
