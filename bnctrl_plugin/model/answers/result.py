"""What all results share: how they print, and the sentences that they have in common."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from ...advice import option
from ...errors import listing
from ..networks.formats import import_extra
from ..networks.levels import Range, range_of, spelled
from ..networks.network import Network
from ..networks.nodes import Nodes, graded, label_of, nodes_of, noun, species_in, with_label
from ..networks.van_ham import VanHam
from ..reading.files import csv_text
from ..report import Report, Table, count
from ..rules.circuit import Circuit
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true

_MOST_NAMES = 1200

ONE_CLOCK = "Updates are synchronous."


class Result:
    """A result prints as a summary, shows itself in a notebook, and converts to JSON or a table."""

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
        raise NotImplementedError

    def __str__(self) -> str:
        return self.__report__().text()

    def _repr_html_(self) -> str:
        return self.__report__().html()


def node_list(network: Nodes, names: Iterable[str], most: int = _MOST_NAMES) -> str:
    """The species of these nodes, with their labels."""
    return listing((with_label(network, x) for x in species_in(network, names)), most) or "none"


def size_text(network: Nodes, nodes: Iterable[str], kind: str = "") -> str:
    """How many species these nodes are, as in "2 control nodes"."""
    return count(len(species_in(network, nodes)), f"{kind} {noun(network)}".strip())


def values_text(network: Nodes, values: Mapping[str, int], most: int = _MOST_NAMES) -> str:
    """Values as name=value, each with its label."""
    texts = ((x, label_of(network, _name_in(network, x))) for x in spelled(network, values))
    return listing((f"{x} ({label})" if label else x for x, label in texts), most)


def _name_in(network: Nodes, pair: str) -> str:
    name = pair.rpartition("=")[0]
    return name[:-1] if name[:-1] in network.levels and name[-1] in "<>" else name


def on_text(network: Nodes, values: Mapping[str, int], most: int = 40) -> str:
    """The nodes that are on, and the species that are above 0."""
    texts = (x for x in spelled(network, values) if not x.endswith("=0"))
    return (
        listing((with_label(network, x[:-2]) if x[:-2] in values else x for x in texts), most)
        or "none"
    )


def state_text(network: Nodes, state: Mapping[str, int], most: int = _MOST_NAMES) -> str:
    """A whole state, in a form that the command line reads unless it is cut short."""
    common = int(2 * sum(state.values()) > len(state))
    shown = {name for name, value in state.items() if value != common}
    # A reader may take *=1 for level 1, so it never stands for a top level.
    shown.update(x for y in network.levels.values() if common or shown.intersection(y) for x in y)
    rare = listing(spelled(network, {x: state[x] for x in state if x in shown}), most)
    return f"{rare}, *={common}" if rare else f"*={common}"


def oscillation_text(network: Nodes, species: str, levels: Range) -> str:
    between = f" between {levels.low} and {levels.high}" if species in graded(network) else ""
    return f"{with_label(network, species)} oscillates{between}"


def oscillations(
    network: Nodes, species: Collection[str], constant: Mapping[str, int]
) -> list[str]:
    """A phrase for all Boolean ones of these species, and one for each graded one."""
    chains = graded(network)
    boolean = [name for name in species if name not in chains]
    return [f"oscillating: {node_list(network, boolean, 40)}"] * bool(boolean) + [
        oscillation_text(network, name, range_of(chains[name], constant))
        for name in species
        if name in chains
    ]


def level_cell(network: Nodes, species: str, values: Mapping[str, int]) -> int | str | None:
    """For a table: the level, a range such as 2..3, or nothing if the values leave it open."""
    if species not in graded(network):
        return values.get(species)
    levels = range_of(nodes_of(network, species), values)
    return levels.low if levels.is_single else str(levels)


def constant_rule_note(network: Network, controlled: Collection[str]) -> str:
    """A constant rule is often a mutation that a file has built in, which a user cannot undo."""
    known: dict[Hashable, bool] = {}

    def is_constant(rule: Rule) -> bool:
        if rule.shape not in known:
            value = (circuit := Circuit()).include(rule)
            known[rule.shape] = any(
                can_be_true(circuit.finish(x)) is False for x in (value, -value)
            )
        return known[rule.shape]

    def targets(species: str) -> Sequence[Rule]:
        nodes = nodes_of(network, species)
        return van_ham.targets(nodes, network.rules) if len(nodes) > 1 else [network.rules[species]]

    van_ham = VanHam(graded(network))
    free = species_in(network, (x for x in controlled if x not in network.mutations))
    free = tuple(name for name in free if name not in network.unknown)
    if constant := [name for name in free if all(map(is_constant, targets(name)))]:
        return (
            f"The rule of {node_list(network, constant, 12)} is a constant, yet this answer "
            f"controls it; if that is a mutation, give it with {option('mutant')}."
        )
    return ""


def sets_table(network: Network, sets: Sequence[Collection[str]]) -> Table:
    """A row for each species, with a 1 in the column of each set that holds it."""
    header = [noun(network), "label", "chosen", *(f"alternative_{k}" for k in range(1, len(sets)))]
    members = [set(species_in(network, nodes)) for nodes in sets]
    rows = ([x, label_of(network, x), *(int(x in y) for y in members)] for x in network.species)
    return [header, *rows]


def core_notes(report: Report, network: Network, node_cores: Sequence[Sequence[str]]) -> Report:
    cores = [species_in(network, core) for core in node_cores]
    if forced := [core[0] for core in cores if len(core) == 1]:
        report.say("Why: every such set holds", node_list(network, forced, 20) + ".")
    cores = [core for core in cores if set(core).isdisjoint(forced)]
    if choices := ["{" + node_list(network, core, 12) + "}" for core in cores]:
        report.say(
            "It also" if forced else "Why: every such set",
            f"holds a {noun(network)} of each of",
            listing(choices, 5) + ".",
        )
    return report


def changes_text(
    network: Nodes, before: Sequence[int], after: Sequence[int], known: Collection[str] = ()
) -> str:
    """The new values of what differs between two states, apart from the nodes `known`."""
    changed = {
        x for x, old, new in zip(network.nodes, before, after) if old != new and x not in known
    }
    changed.update(
        x for nodes in network.levels.values() if changed.intersection(nodes) for x in nodes
    )
    return (
        values_text(
            network, {x: after[network.index(x)] for x in sorted(changed, key=network.index)}, 16
        )
        or "-"
    )


def share_text(share: float) -> str:
    """A percentage that is 0 or 100 only if the share is."""
    for digits in range(1, 17):
        text = f"{share:.{digits}%}"
        if share in (0, 1) or 0 < float(text[:-1]) < 100:
            break
    return text
