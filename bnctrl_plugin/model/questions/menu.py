"""`actions=`: the named treatments that a study has, each with its holds and its cost.

`reading.records` reads the table in any of its forms. Beside those, a column of drug *targets* is
one of genes, as in the panel ``drug,effect,target`` above ``d1,inhibits,MEK``.

The rows of one name add up their holds. A row without holds names a saved mutant, or is its own
hold, such as ``MEK=0``. One line of text may list such names in the place of a table.
"""

from __future__ import annotations

import os
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from ...advice import option
from ...errors import InputError, listing, notify, suggestion
from ..networks.levels import State, levels_of
from ..networks.network import Network, read_mutations, saved_names_of
from ..networks.nodes import known_names, names_at, positions_of
from ..networks.states import Names, given_twice, node_entries, usable_names
from ..reading.cells import GENE_HEADINGS, is_nothing, is_value
from ..reading.given import FileText, Several, parts_of, role_in_errors
from ..reading.records import Record, levels_in, records_of
from ..reading.sheets import TableKind, read_sheet
from ..rules.circuit import keep
from .conditions import read_cost

_KIND = TableKind(
    "actions",
    {"action": ("drug", "treatment", "name"), "holds": ("effect",), "cost": ("price",)},
    main="holds",
    gene_headings=(*GENE_HEADINGS, "target", "drug target"),
    are_pairs_unquoted=True,
    amounts=("cost",),
)


class _ActionNames(Network):
    """A network whose nodes are actions. An unknown name is called an action in the error."""

    def index(self, name: Hashable) -> int:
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
        return _ActionNames({name: keep(name) for name in self.holds})

    def named_by(self, given: Names) -> list[str]:
        """The actions to exclude: by their names, and by those of species that they hold.

        A name that is both an action and a species excludes both.
        """
        species = known_names(self.network)
        action_names = self.names()
        actions = []
        with role_in_errors("exclude"):
            for entry in node_entries(self.network, given, self.holds):
                if entry.name in self.holds or entry.name not in species:
                    with entry.named_in_errors():
                        action_names.index(entry.name)  # This refuses a name that is neither.
                    actions.append(entry.name)
                if entry.name in species:
                    nodes = set(names_at(self.network, positions_of(self.network, entry.name)))
                    actions += [name for name, holds in self.holds.items() if nodes & holds.keys()]
        return actions

    def to_json(self) -> list[dict[str, Any]]:
        """Without the costs, which a question keeps with any others."""
        return [
            {"action": name, "holds": levels_of(self.network, holds)}
            for name, holds in self.holds.items()
        ]


def read_menu(network: Network, given: Any) -> Menu | None:
    """The menu of one table or of several, or of the rows that a result saved."""
    if given is None:
        return None
    menu = Menu(network, {}, {})
    names = usable_names(network)
    records = []
    for part in parts_of(given):
        sheet = read_sheet(_names_or_table(network, part), _KIND, names)
        records += records_of(sheet, _KIND, names)
    for record in records:
        with record.named_in_errors():
            holds = menu.holds.setdefault(record.name, {})
            for node, value in _holds_of(network, record).items():
                if holds.setdefault(node, value) != value:
                    raise InputError(given_twice(network, node))
            if "cost" in record.cells and not is_nothing(record.cells["cost"]):
                _add_cost(menu, record)
    for record in records:
        if not menu.holds[record.name]:
            with record.named_in_errors():
                raise InputError("it holds nothing")
    if menu.costs and (unpriced := [name for name in menu.holds if name not in menu.costs]):
        notify(
            f"actions: the table has costs, but none for {listing(unpriced, 5)}; that counts as 1, "
            f"unless {option('costs')} gives another"
        )
    return menu


def _names_or_table(network: Network, given: Any) -> Any:
    """One line of text is a list of names, unless it is the name of a file."""
    if not isinstance(given, str) or isinstance(given, FileText) or "\n" in given:
        return given
    if not given.strip():
        raise InputError("actions: name a table, or at least one action")
    if os.path.exists(given) or given == "-":
        return given
    saved = saved_names_of(network).names()
    names = [name.strip() for name in given.split(",")]
    unknown = [name for name in names if name not in saved and "=" not in name]
    if not unknown:
        return names
    if given in saved:  # The name itself has a comma.
        return [given]
    if saved:
        hint = suggestion(unknown[0], saved)
        raise InputError(f"actions: {unknown[0]!r} is no file and no saved mutant{hint}")
    return given  # It is reported as a file that does not exist.


def _holds_of(network: Network, record: Record) -> State:
    """The holds of one row. With a row for each gene there may be none."""
    saved = saved_names_of(network).names()
    if "holds" in record.cells:
        given = record.cells["holds"]
    elif record.is_one_gene:
        return {}
    elif record.name in saved or "=" in record.name:
        given = record.name
    else:
        hint = suggestion(record.name, saved)
        raise InputError(f"it has no holds, and is no saved mutant{hint}")
    is_list_of_texts = isinstance(given, list | tuple) and all(isinstance(x, str) for x in given)
    parts = [levels_in(part, saved) for part in (given if is_list_of_texts else parts_of(given))]
    for part in parts:
        if isinstance(part, str) and not isinstance(part, FileText) and "=" not in part:
            if is_value(part) and part not in saved:
                raise InputError(f"holds: {part!r} is a level, but no column 'target' has its gene")
            if not saved:
                raise InputError(f"holds: expected name=level, as in {part[:40]}=0")
    return read_mutations(network, Several(parts), "holds")


def _add_cost(menu: Menu, record: Record) -> None:
    """A cost is that of the whole action, on whichever of its rows it stands."""
    cost = read_cost(record.name, record.cells["cost"], lambda: record.dialect.has_decimal_commas)
    if menu.costs.get(record.name) == cost:
        notify(f"actions: {record.name} has its cost on several rows, and pays it once")
    if menu.costs.setdefault(record.name, cost) != cost:
        raise InputError(f"an earlier row gives it the cost {menu.costs[record.name]}")
