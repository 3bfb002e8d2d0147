"""`actions=`: the named treatments that a study has, each with its holds and its cost."""

from __future__ import annotations

import os
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError, notify, suggestion
from ..networks.levels import State, levels_of
from ..networks.network import Network, read_mutations
from ..networks.nodes import known_names, names_at, positions_of
from ..networks.states import Names, given_twice
from ..reading.entries import name_entries
from ..reading.given import FileText, Several, parts_of, role_in_errors
from ..reading.records import Layout, Record, pairs_in, read_records
from ..rules.circuit import keep
from .conditions import read_cost

_LAYOUT = Layout(
    "actions",
    {"action": ("drug", "treatment", "name"), "holds": ("effect",), "cost": ("price",)},
    main="holds",
    has_only_main_values=True,
)


class _Names(Network):
    def index(self, name: str) -> int:
        if name not in self.rules:
            raise InputError(f"unknown action {name!r}{suggestion(str(name), self.nodes)}")
        return super().index(name)


class Menu(NamedTuple):
    """The holds of each action, as values of the nodes of `network`, and any costs."""

    network: Network
    holds: dict[str, State]
    costs: dict[str, Fraction]

    def names(self) -> Network:
        """A stand-in with a node for each action, so that names are read as those of nodes are."""
        return _Names({name: keep(name) for name in self.holds})

    def named_by(self, given: Names) -> list[str]:
        """Actions by their names, and by those of species that they hold. A name may be both."""
        known, names = known_names(self.network), []
        with role_in_errors("exclude"):
            for entry in name_entries(given, lambda: known | self.holds.keys()):
                if entry.name in self.holds or entry.name not in known:
                    with entry.named_in_errors():
                        self.names().index(entry.name)
                    names.append(entry.name)
                if entry.name not in known:
                    continue
                nodes = set(names_at(self.network, positions_of(self.network, entry.name)))
                names += [name for name, holds in self.holds.items() if nodes.intersection(holds)]
        return names

    def to_json(self) -> list[dict[str, Any]]:
        """Without the costs, which a question keeps with any others."""
        return [{"action": x, "holds": levels_of(self.network, y)} for x, y in self.holds.items()]


def read_menu(network: Network, given: Any) -> Menu | None:
    """Rows of one name add up. A row without holds names a saved mutant, or is its own hold."""
    if given is None:
        return None
    menu = Menu(network, {}, {})
    tables = Several(_names_or_table(network, part) for part in parts_of(given))
    for record in read_records(tables if len(tables) > 1 else tables[0], _LAYOUT):
        with record.named_in_errors():
            holds = menu.holds.setdefault(record.name, {})
            for node, value in _holds_of(network, record).items():
                if holds.setdefault(node, value) != value:
                    raise InputError(given_twice(network, node))
            if "cost" in record.cells:
                _add_cost(menu, record)
    return menu


def _names_or_table(network: Network, given: Any) -> Any:
    """One line of text is a list of names, unless it is a file's name."""
    if not isinstance(given, str) or isinstance(given, FileText) or "\n" in given:
        return given
    names = [name.strip() for name in given.split(",")]
    if not given.strip():
        raise InputError("actions: name a table, or at least one action")
    if os.path.exists(given) or given == "-":
        return given
    if all(name in network.saved_mutants or "=" in name for name in names):
        return names
    if given in network.saved_mutants:
        return [given]
    if network.saved_mutants:
        wrong = next(x for x in names if x not in network.saved_mutants and "=" not in x)
        hint = suggestion(wrong, network.saved_mutants)
        raise InputError(f"actions: {wrong!r} is no file and no saved mutant{hint}")
    return given


def _holds_of(network: Network, record: Record) -> State:
    given = record.cells.get("holds", record.name)
    if "holds" not in record.cells and given not in network.saved_mutants and "=" not in given:
        hint = suggestion(given, network.saved_mutants)
        raise InputError(f"it has no holds, and is no saved mutant{hint}")
    if isinstance(given, list | tuple) and all(isinstance(x, str) for x in given):
        given = Several(given)
    if isinstance(given, str) and "=" not in given and not network.saved_mutants:
        raise InputError(f"holds: expected name=level, as in {given[:40]}=0")
    if not (holds := read_mutations(network, pairs_in(given), "holds")):
        raise InputError("it holds nothing")
    return holds


def _add_cost(menu: Menu, record: Record) -> None:
    """A cost is that of the whole action, on whichever of its rows it stands."""
    cost = read_cost(record.name, record.cells["cost"])
    if menu.costs.get(record.name) == cost:
        notify(f"actions: {record.name} has its cost on several rows, and pays it once")
    if menu.costs.setdefault(record.name, cost) != cost:
        raise InputError(f"an earlier row gives it the cost {menu.costs[record.name]}")
