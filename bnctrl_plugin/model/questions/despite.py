"""`despite=`: further mutations, any one of which an answer must survive.

Each adds a copy of every scenario with that one mutation more. They are never combined.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...errors import InputError
from ..networks.levels import spelled
from ..networks.network import Network, read_mutations, saved_names_of
from ..networks.nodes import all_nodes, species_in
from ..networks.saved_names import entries_with_saved, split_names
from ..networks.states import is_rest, or_nothing
from ..reading.given import parts_of, role_in_errors
from .scenario import Scenario
from .scenario_table import joint_of


def read_despite(network: Network, given: Any) -> list[str]:
    """Each further mutation as text, such as ``"a=0"``, or ``"a=0, b=1"`` for a saved mutant."""
    network = joint_of([network])  # It has no mutations, which would narrow a range in the text.
    texts = []
    for part in parts_of(or_nothing(given)):
        for item in _single_mutations(network, part):
            values = read_mutations(network, item, "despite")
            if not values:
                raise InputError(f"despite: {item} is no mutation")
            texts.append(", ".join(spelled(network, values)))
    return list(dict.fromkeys(texts))


def _single_mutations(network: Network, given: Any) -> Iterator[Any]:
    """One for each item of a list, each saved name, and each name with its level."""
    if isinstance(given, list | tuple):
        yield from given
        return
    saved = saved_names_of(network)
    names, rest = split_names(network, saved.names(), given)
    yield from names
    with role_in_errors("despite"):
        entries = entries_with_saved(network, saved, rest, are_mutations=True)
    for entry in entries:
        with entry.named_in_errors():
            if is_rest(network, entry):
                raise InputError("despite: name each mutation; * stands for none")
            read_mutations(network, {entry.name: entry.value}, "despite")  # To name its line.
        yield {entry.name: entry.value}


def with_further_mutations(
    scenarios: Sequence[Scenario], joint: Network, despite: Sequence[str]
) -> list[Scenario]:
    """Each scenario, and after it a copy for each mutation that changes it.

    `joint` has the species of all models. Of a mutation, a scenario takes those that it has.
    """
    mutations = {text: read_mutations(joint, text, "despite") for text in despite}
    found = []
    for scenario in scenarios:
        found.append(scenario)
        network = scenario.network
        for text, values in mutations.items():
            own = {node: value for node, value in values.items() if node in network.rules}
            nodes = all_nodes(network, species_in(network, own))
            if any(own.get(node) != network.mutations.get(node) for node in nodes):
                found.append(scenario.with_mutation(text, own))
    return found
