"""What all results share: how they print, and the sentences that they have in common."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from ...advice import option
from ...errors import listing
from ..networks.formats import import_extra
from ..networks.levels import Range, range_of, shown_values, spelled, value_text
from ..networks.network import Network
from ..networks.nodes import Nodes, graded, label_of, nodes_of, noun, species_in, with_label
from ..networks.van_ham import VanHam
from ..reading.files import csv_text
from ..report import Report, Table, count
from ..rules.circuit import Circuit
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true

# A longer list of names is cut short, and says how many more there are.
_MOST_NAMES = 1200

ONE_CLOCK = "Updates are synchronous."


class Result:
    """A result prints as a summary, shows itself in a notebook, and converts to JSON or a table."""

    # A subclass implements `to_json`, `__report__` and `__table__`, from which the rest follows.

    def to_json(self) -> dict[str, Any]:
        """The result as plain dicts and lists, with the keys of the command's JSON."""
        raise NotImplementedError

    def to_csv(self) -> str:
        """The result as a table. A cell that a spreadsheet would run gets an apostrophe."""
        return csv_text(self.__table__())

    def to_pandas(self) -> Any:
        """The result as a DataFrame, indexed by the first column of `to_csv`."""
        header, *rows = self.__table__()
        pandas = import_extra("pandas", "colomoto")
        index = pandas.Index([row[0] for row in rows], name=header[0])
        return pandas.DataFrame([row[1:] for row in rows], index, header[1:])

    def __report__(self) -> Report:
        """The answer, then how sure it is, then why."""
        raise NotImplementedError

    def __table__(self) -> Table:
        """A header and then the rows, for `to_csv` and `to_pandas`."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.__report__().text()

    def _repr_html_(self) -> str:
        return self.__report__().html()


def node_list(network: Nodes, names: Iterable[str], most: int = _MOST_NAMES) -> str:
    """The species of these nodes with their labels, or "none"."""
    labelled = [with_label(network, species) for species in species_in(network, names)]
    return listing(labelled, most) or "none"


def size_text(network: Nodes, nodes: Iterable[str], kind: str = "") -> str:
    """How many species these nodes are, as in "2 control nodes"."""
    counted = f"{kind} {noun(network)}" if kind else noun(network)
    return count(len(species_in(network, nodes)), counted)


def values_text(network: Nodes, values: Mapping[str, int], most: int = _MOST_NAMES) -> str:
    """Values as name=value, each with its label."""
    texts = []
    for name, value in shown_values(network, values):
        text = value_text(network, name, value)
        label = label_of(network, name)
        texts.append(f"{text} ({label})" if label else text)
    return listing(texts, most)


def on_text(network: Nodes, values: Mapping[str, int], most: int = 40) -> str:
    """The nodes that are on, and the levels of the species that can be above 0, or "none"."""
    texts = []
    for name, value in shown_values(network, values):
        if isinstance(value, Range):
            if value.high > 0:
                texts.append(value_text(network, name, value))
        elif value != 0:
            texts.append(with_label(network, name))
    return listing(texts, most) or "none"


def state_text(network: Nodes, state: Mapping[str, int], most: int = _MOST_NAMES) -> str:
    """A whole state, in a form that the command line reads unless it is cut short.

    It names the nodes with the rarer value, and ends in ``*=0`` or ``*=1`` for all others.
    """
    common = 1 if 2 * sum(state.values()) > len(state) else 0
    shown = {name for name, value in state.items() if value != common}
    for nodes in network.levels.values():
        # A species is shown whole. A reader may take *=1 for level 1, so that never stands for a
        # top level.
        if common == 1 or not shown.isdisjoint(nodes):
            shown.update(nodes)
    shown_state = {name: value for name, value in state.items() if name in shown}
    exceptions = listing(spelled(network, shown_state), most)
    return f"{exceptions}, *={common}" if exceptions else f"*={common}"


def oscillation_text(network: Nodes, species: str, levels: Range) -> str:
    """That a species oscillates, and for a graded one between which levels."""
    between = f" between {levels.low} and {levels.high}" if species in graded(network) else ""
    return f"{with_label(network, species)} oscillates{between}"


def oscillations(
    network: Nodes, species: Collection[str], constant: Mapping[str, int]
) -> list[str]:
    """That these species oscillate: one phrase for all Boolean ones, and one for each graded one.

    `constant` has the nodes that never change, which bound the levels of a graded species.
    """
    chains = graded(network)
    phrases = []
    boolean = [name for name in species if name not in chains]
    if boolean:
        phrases.append(f"oscillating: {node_list(network, boolean, 40)}")
    for name in species:
        if name in chains:
            phrases.append(oscillation_text(network, name, range_of(chains[name], constant)))
    return phrases


def level_cell(network: Nodes, species: str, values: Mapping[str, int]) -> int | str | None:
    """For a table: the level, a range such as 2..3, or None for a Boolean species that is open."""
    if species not in graded(network):
        return values.get(species)
    levels = range_of(nodes_of(network, species), values)
    return levels.low if levels.is_single else str(levels)


def constant_rule_note(network: Network, controlled: Collection[str]) -> str:
    """A warning if a controlled species has a constant rule, or else empty text.

    A constant rule is often a mutation that a file has built in, which a user cannot undo.
    """
    unmutated = [node for node in controlled if node not in network.mutations]
    known = [name for name in species_in(network, unmutated) if name not in network.unknown]
    constant = _with_constant_target(network, known)
    if not constant:
        return ""
    return (
        f"The rule of {node_list(network, constant, 12)} is a constant, yet this answer "
        f"controls it; if that is a mutation, give it with {option('mutant')}."
    )


def _with_constant_target(network: Network, species: Iterable[str]) -> list[str]:
    """Those of these species that are proved to head for the same level in every state."""
    van_ham = VanHam(graded(network))
    by_shape: dict[Hashable, bool] = {}

    def is_constant(rule: Rule) -> bool:
        if rule.shape not in by_shape:
            circuit = Circuit()
            is_on = circuit.include(rule)
            by_shape[rule.shape] = (
                can_be_true(circuit.finish(is_on)) is False
                or can_be_true(circuit.finish(-is_on)) is False
            )
        return by_shape[rule.shape]

    def targets(name: str) -> Sequence[Rule]:
        nodes = nodes_of(network, name)
        if len(nodes) > 1:
            return van_ham.targets(nodes, network.rules)
        return [network.rules[name]]

    return [name for name in species if all(map(is_constant, targets(name)))]


def sets_table(network: Network, sets: Sequence[Collection[str]]) -> Table:
    """A row for each species, with a 1 in the column of each set that holds it.

    The first set is the chosen one, and the others are its alternatives.
    """
    alternatives = [f"alternative_{number}" for number in range(1, len(sets))]
    table: Table = [[noun(network), "label", "chosen", *alternatives]]
    species_sets = [set(species_in(network, nodes)) for nodes in sets]
    for species in network.species:
        marks = [int(species in members) for members in species_sets]
        table.append([species, label_of(network, species), *marks])
    return table


def core_notes(report: Report, network: Network, node_cores: Sequence[Sequence[str]]) -> Report:
    """Add to the report why no smaller set works: each must hold a node of every core."""
    cores = [species_in(network, core) for core in node_cores]
    forced = [core[0] for core in cores if len(core) == 1]
    if forced:
        report.say("Why: every such set holds", node_list(network, forced, 20) + ".")
    # A core that has a forced species tells the reader nothing more.
    unmet = [core for core in cores if set(core).isdisjoint(forced)]
    if unmet:
        choices = ["{" + node_list(network, core, 12) + "}" for core in unmet]
        report.say(
            "It also" if forced else "Why: every such set",
            f"holds a {noun(network)} of each of",
            listing(choices, 5) + ".",
        )
    return report


def changes_text(
    network: Nodes, before: Sequence[int], after: Sequence[int], known: Collection[str] = ()
) -> str:
    """The new values of what differs between two states, apart from the nodes `known`, or "-"."""
    changed = {
        node
        for node, old, new in zip(network.nodes, before, after)
        if old != new and node not in known
    }
    for nodes in network.levels.values():
        if not changed.isdisjoint(nodes):  # It takes all nodes of a species to tell its level.
            changed.update(nodes)
    new_values = {node: after[network.index(node)] for node in sorted(changed, key=network.index)}
    return values_text(network, new_values, 16) or "-"


def share_text(share: float) -> str:
    """A percentage, with enough decimals that it is 0 or 100 only if the share is."""
    for decimals in range(1, 17):  # A float has no more.
        rounded = f"{100 * share:.{decimals}f}"
        if share in (0, 1) or 0 < float(rounded) < 100:
            break
    return f"{rounded}%"
