"""`scenarios=`: a table with a `Scenario` in each row, in all of which an answer must hold.

`reading.records` reads the table in any of its forms, and this module makes each row a scenario.

- A row may have its own model, mutant, inputs, start and target. Where it has none, it takes the
  *default*, which is the argument of the call. Where it has one, that replaces the default.
- "none" is a row's own mutant, inputs or start that is empty. A row always has a model and a
  target, so there "none" takes the default, as an empty cell does.
- Each different model is read once, and has a number. The call's own is 0.

A result saves the rows with their defaults filled in, and each other model whole. So `verify` needs
neither the table nor any model's file but the call's own.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ...advice import option
from ...errors import InputError, listing, notify
from ..networks.forgetting import with_unknown_rules
from ..networks.formats import convert, load
from ..networks.levels import levels_of
from ..networks.network import Network, as_encoding, read_mutations, saved_names_of
from ..networks.nodes import is_known, species_in
from ..networks.states import Names, State, read_species, usable_names
from ..networks.targets import Target
from ..reading.cells import is_missing, is_nothing
from ..reading.given import Several, is_left_out, parts_of
from ..reading.records import Record, beside_table, levels_in, records_of
from ..reading.sheets import Sheet, TableKind, read_sheet
from ..rules.circuit import keep
from .conditions import read_goal, read_inputs
from .scenario import Scenario, note_overruled_starts
from .starts import AttractorFinder

_KIND = TableKind(
    "scenarios",
    {
        "scenario": ("name",),
        "model": ("network", "file"),
        "mutant": ("mutation", "genotype"),
        "inputs": (),
        "from": ("start", "initial"),
        "target": ("to", "goal"),
    },
    main="mutant",
    paths=("model",),
    needs_more_than_names=True,
)


class ScenarioTable(NamedTuple):
    """The scenarios, and their models without the rows' mutations, by their numbers."""

    rows: tuple[Scenario, ...]
    models: tuple[Network, ...]

    def joint(self) -> Network:
        """A stand-in with the species of all models, against which their names are read."""
        return joint_of(self.models)

    def to_json(self) -> list[dict[str, Any]]:
        """The saved rows. Another model is saved whole in the first row that uses it."""
        saved_rows = []
        saved_models = {0}
        for scenario in self.rows:
            model = self.models[scenario.model]
            row = scenario.to_row(model)
            if scenario.model:
                row["model"] = {"number": scenario.model}
            if scenario.model not in saved_models:
                saved_models.add(scenario.model)
                row["model"] |= {"network": convert(model, "json"), "encoding": model.encoding}
            saved_rows.append(row)
        return saved_rows


def joint_of(models: Sequence[Network]) -> Network:
    """A network with the names of all these, and no mutations. Its rules mean nothing.

    Where two models have one label or one saved name, the earlier model's counts.
    """
    labels: dict[str, str] = {}
    mutants: dict[str, Mapping[str, int]] = {}
    states: dict[str, Mapping[str, int]] = {}
    unsupported: dict[str, str] = {}
    for model in reversed(models):
        labels.update(model.labels)
        mutants.update(model.saved_mutants)
        states.update(model.saved_states)
        unsupported.update(saved_names_of(model).unsupported)
    return Network(
        {name: keep(name) for model in models for name in model.nodes},
        labels,
        levels={species: nodes for model in models for species, nodes in model.levels.items()},
        encoding=any(model.encoding for model in models),
        saved_mutants=mutants,
        saved_states=states,
        unsupported=unsupported,
    )


def read_scenarios(
    network: Network,
    given: Any,
    defaults: Mapping[str, Any],
    find: AttractorFinder,
    unknown: Names = (),
    encoding: bool = False,
) -> ScenarioTable:
    """The table that a user gives, or several of them. Raises InputError, which names the row.

    `defaults` has the arguments of the call, by the columns that they fill. `unknown` and
    `encoding` go for every model, though one that a result saved keeps its own `encoding`.
    """
    models = _Models(network, encoding)
    sheets = [read_sheet(part, _KIND, usable_names(network)) for part in parts_of(given)]
    # The genes of any model may head a column, so the models are read before the columns are.
    for sheet in sheets:
        models.read_those_of(sheet)
    names = usable_names(joint_of(models.found))
    by_name: dict[str, list[Record]] = {}
    for sheet in sheets:
        for record in records_of(sheet, _KIND, names):
            by_name.setdefault(record.name, []).append(_without_nothing(record, names))
    records = list(map(_merged, by_name.values()))
    _note_unused_defaults(records, defaults)
    numbers = []
    for record in records:
        with record.named_in_errors():
            numbers.append(models.number_of(record.cells.get("model"), record.source))

    found = models.found if is_left_out(unknown) else _with_unknown_rules(models.found, unknown)
    reader = _RowReader(found, defaults, find)
    rows = []
    for record, number in zip(records, numbers):
        for later in by_name[record.name][1:]:
            with later.named_in_errors():  # A fault in a later row is reported at its own line.
                reader.mutations_of(later, number)
        with record.named_in_errors():
            rows.append(reader.scenario_of(record, number))
    note_overruled_starts(rows)
    _note_mutated_targets(rows)
    return ScenarioTable(tuple(rows), tuple(found))


def _merged(records: Sequence[Record]) -> Record:
    """The rows of one name as one record. They add up only in a table with a row for each gene.

    In any other table, a name that comes twice is more likely a slip than a double mutant.
    """
    first, *others = records
    cells = dict(first.cells)
    for record in others:
        with record.named_in_errors():
            if not (first.is_one_gene and record.is_one_gene):
                raise InputError(
                    "an earlier row has the same name; rows add up only in a table with the "
                    "columns gene and value"
                )
            for column, cell in record.cells.items():
                if column == "mutant":
                    earlier = parts_of(cells.get(column, Several()))
                    cells[column] = Several([*earlier, *parts_of(cell)])
                elif cells.setdefault(column, cell) != cell:
                    raise InputError(f"an earlier row gives it another {column}")
    return first._replace(cells=cells)


def _without_nothing(record: Record, names: set[str]) -> Record:
    """The record without a model or a target of "none", which then take their defaults."""
    cells = dict(record.cells)
    if is_nothing(cells.get("model")):
        del cells["model"]
    if is_nothing(cells.get("target"), names.__contains__):
        del cells["target"]
    return record._replace(cells=cells)


def _note_unused_defaults(records: Sequence[Record], defaults: Mapping[str, Any]) -> None:
    for column, value in defaults.items():
        if value is None:
            continue
        argument = option("initial" if column == "from" else column)
        own_cells = [record.cells[column] for record in records if column in record.cells]
        if len(own_cells) == len(records):
            notify(f"{argument}: not used, as every scenario has its own")
        elif any(isinstance(cell, Several) for cell in own_cells):
            # With a column or a row for each gene, one could expect the two to add up.
            notify(f"{argument}: used only for the scenarios that have no mutation of their own")


def _note_mutated_targets(rows: Sequence[Scenario]) -> None:
    """A column that a read-out heads is taken for mutations, but may hold what was observed."""
    mutated: dict[str, None] = {}
    for row in rows:
        in_target = species_in(row.network, row.goal.inputs)
        mutated.update(dict.fromkeys(name for name in in_target if name in row.mutated))
    if mutated:
        notify(f"scenarios: {listing(mutated)} is mutated in a row whose target names it")


class _RowReader:
    """Makes scenarios of records. Most rows share their target, which is read only once."""

    def __init__(
        self, models: Sequence[Network], defaults: Mapping[str, Any], find: AttractorFinder
    ) -> None:
        self._models = models
        self._defaults = defaults
        self._find = find
        self._targets: dict[tuple[int, str | None], Target | None] = {}

    def scenario_of(self, record: Record, number: int) -> Scenario:
        """The scenario of a record, on the model with this number."""
        model = self._models[number]
        mutations = self.mutations_of(record, number)
        mutant = model.mutant(levels_of(model, mutations))
        # The row's own mutation wins over an input of the call's, where a contradiction is no slip.
        has_only_own_mutant = "mutant" in record.cells and "inputs" not in record.cells
        inputs = read_inputs(mutant, self._values(record, "inputs", model), has_only_own_mutant)
        scenario = Scenario(
            mutant,
            inputs,
            target=self._target(record, number),
            name=record.name,
            mutated=frozenset(species_in(model, mutations)),
            model=number,
        )
        scenario = scenario.starting_at(self._values(record, "from", model), self._find)
        if not record.cells:
            _refuse_mutation_as_name(model, record.name)
        return scenario

    def mutations_of(self, record: Record, number: int) -> State:
        model = self._models[number]
        return read_mutations(model, self._values(record, "mutant", model), "mutant")

    def _values(self, record: Record, column: str, model: Network) -> Any:
        """The cell or its default, as the readers of states take it."""
        if column not in record.cells:
            return self._defaults.get(column)
        saved = saved_names_of(model).names()
        parts = [levels_in(part, saved) for part in parts_of(record.cells[column])]
        return parts[0] if len(parts) == 1 else Several(parts)

    def _target(self, record: Record, number: int) -> Target:
        own = record.cells.get("target")
        model = self._models[number]
        if own is None or isinstance(own, str):
            if (number, own) not in self._targets:
                given = self._defaults.get("target") if own is None else own
                self._targets[number, own] = read_goal(model, given)
            target = self._targets[number, own]
        else:
            target = read_goal(model, own)
        if target is None:
            raise InputError(f"it has no target, and {option('target')} gives none")
        return target


def _refuse_mutation_as_name(model: Network, name: str) -> None:
    """For a row that has only its name: raise InputError if that was likely meant as its mutant."""
    gene, equals, _ = str(levels_in(name)).partition("=")
    gene = gene.strip(" <>")  # As in X<=1.
    if name in model.saved_mutants or (equals and is_known(model, gene)):
        raise InputError(
            "only its name would be used, and not as a mutant; repeat it under 'mutant', "
            "or write 'none' there"
        )


class _Models:
    """The different models of a table, in the order of their numbers."""

    def __init__(self, own: Network, encoding: bool) -> None:
        self.found = [own]
        self._encoding = encoding
        self._numbers: dict[object, int] = {}

    def read_those_of(self, sheet: Sheet) -> None:
        """Read the models that a sheet names. A fault is met again, and named, with its record."""
        for heading in sheet.headings:
            if _KIND.column_of(heading) != "model":
                continue
            for cell in sheet.column(heading):
                if not is_missing(cell) and not is_nothing(cell):
                    with suppress(InputError):
                        self.number_of(cell, sheet.source)

    def number_of(self, cell: Any, table_file: str | None) -> int:
        """The number of the model in a cell, which is read if it is new. No cell gives 0."""
        if cell is None:
            return 0
        is_saved = isinstance(cell, Mapping) and isinstance(cell.get("number"), int)
        key: object
        if is_saved:  # The table comes from an earlier result.
            key = ("saved", cell["number"])
        elif isinstance(cell, str) and "\n" not in cell:
            cell = beside_table(cell.strip().removeprefix("@"), table_file)
            key = cell
        elif isinstance(cell, str | os.PathLike):
            key = cell
        else:  # An object, such as a dict of rules, need not be hashable.
            key = id(cell)
        if key not in self._numbers:
            model = saved_model(cell) if is_saved else load(cell, encoding=self._encoding)
            _require_same_levels(model, self.found)
            if model not in self.found:
                self.found.append(model)
            self._numbers[key] = self.found.index(model)
        return self._numbers[key]


def saved_model(saved: Mapping[str, Any]) -> Network:
    """The model that `ScenarioTable.to_json` saved in a row."""
    if "\n" not in str(saved.get("network")):  # One line would be taken for the name of a file.
        raise InputError("its model is not saved with it")
    return as_encoding(load(saved["network"], "json"), bool(saved.get("encoding")))


def _require_same_levels(model: Network, others: Sequence[Network]) -> None:
    """Raise InputError if one hold would mean one thing in this model, and another in another."""
    for other in others:
        if model.levels and other.levels and model.encoding != other.encoding:
            raise InputError(f"its model is read in another way; give {option('encoding', True)}")
        for name in (*model.levels, *other.levels):
            is_shared = all(name in each.levels or name in each.rules for each in (model, other))
            if is_shared and model.levels.get(name) != other.levels.get(name):
                raise InputError(f"{name} has other levels in this model than in another")
        if clash := _levels_that_are_nodes(model, other) or _levels_that_are_nodes(other, model):
            raise InputError(f"{clash[0]} is a node of one model, and a level in another")


def _levels_that_are_nodes(first: Network, second: Network) -> list[str]:
    """The nodes of graded species of `first` that are in `second`, which lacks those species."""
    chains = [nodes for species, nodes in first.levels.items() if species not in second.levels]
    return [node for nodes in chains for node in nodes if node in second.rules]


def _with_unknown_rules(models: Sequence[Network], unknown: Names) -> list[Network]:
    """Each model without the rules of those species of `unknown` that it has."""
    names = read_species(joint_of(models), unknown, "unknown")
    return [
        with_unknown_rules(model, [name for name in names if is_known(model, name)])
        for model in models
    ]


def restored_table(network: Network, saved: Any, ranges_overrule: bool) -> ScenarioTable:
    """The table that `to_json` saved. It may have been edited, so anything else is refused.

    `ranges_overrule` is that of `Scenario`: whether the result has an earlier meaning of ranges.
    """
    if not isinstance(saved, list) or not saved or not all(map(is_saved_row, saved)):
        raise InputError("scenarios: these are not the rows that a result saves")
    if len({row["scenario"] for row in saved}) < len(saved):
        raise InputError("scenarios: two rows have the same name")
    models = _Models(network, encoding=False)
    rows = []
    for row in saved:
        number = models.number_of(row.get("model"), None)
        scenario = Scenario.from_row(models.found[number], row, number, ranges_overrule)
        # This refuses a node that is no input, or a value that the mutant contradicts.
        rows.append(replace(scenario, inputs=read_inputs(scenario.network, row["inputs"])))
    return ScenarioTable(tuple(rows), tuple(models.found))


def is_saved_row(row: object) -> bool:
    """Whether it has the keys that `Scenario.to_row` gives, any model, and nothing else."""
    needed = {"scenario": str, "mutant": dict, "inputs": dict, "target": str}
    allowed = needed | {"from": dict, "model": dict}
    if not isinstance(row, dict) or not needed.keys() <= row.keys() <= allowed.keys():
        return False
    if not all(isinstance(cell, allowed[key]) for key, cell in row.items()):
        return False
    return "model" not in row or isinstance(row["model"].get("number"), int)


def named_files(given: Any) -> list[str]:
    """The files that a table's cells name, as far as they exist. A bad table has none."""
    try:
        sheets = [read_sheet(part, _KIND, ()) for part in parts_of(given)]
    except InputError:
        return []
    paths = []
    for sheet in sheets:
        for row in sheet.rows:
            for heading, cell in row.cells.items():
                text = os.fspath(cell) if isinstance(cell, str | os.PathLike) else ""
                if text.startswith("@") or _KIND.column_of(heading) == "model":
                    paths.append(beside_table(text.removeprefix("@"), sheet.source))
    return [path for path in dict.fromkeys(paths) if os.path.isfile(path)]
