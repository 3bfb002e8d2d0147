"""`scenarios=` and `despite=`: several scenarios, in all of which an intervention must work."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ...advice import option
from ...errors import InputError, notify
from ..networks.forgetting import with_unknown_rules
from ..networks.formats import convert, load
from ..networks.levels import State, is_range, levels_of, spelled
from ..networks.network import Network, as_encoding, read_mutations, with_mutations
from ..networks.nodes import all_nodes, is_known, nodes_of, species_in
from ..networks.states import Names, name_test, or_nothing, read_species
from ..networks.targets import Target
from ..reading.entries import value_entries
from ..reading.given import parts_of, role_in_errors
from ..reading.records import Layout, Record, pairs_in, read_records
from ..rules.circuit import keep
from .conditions import read_goal, read_inputs, read_start
from .scenario import Scenario

_LAYOUT = Layout(
    "scenarios",
    {
        "scenario": ("name",),
        "model": ("network", "file"),
        "mutant": ("mutation",),
        "inputs": (),
        "from": ("start", "initial"),
        "target": ("to", "goal"),
    },
    main="mutant",
)
# An empty cell takes the command's value, so these say that there is none.
_NOTHING = ("-", "none", "wt", "wild type", "wild-type", "wildtype", "any")


class ScenarioTable(NamedTuple):
    """Each row names its model by its place in `models`, where the question's own is first."""

    rows: tuple[Scenario, ...]
    models: tuple[Network, ...]

    def to_json(self) -> list[dict[str, Any]]:
        """Another model is saved whole in the first row that uses it, so that `verify` has it."""
        saved, seen = [], {0}
        for row in self.rows:
            model = self.models[row.model]
            nodes = set(all_nodes(model, row.overruled))
            mutant = {x: value for x, value in row.network.mutations.items() if x in nodes}
            cells: dict[str, Any] = {
                "scenario": row.name,
                "mutant": levels_of(model, mutant),
                "inputs": levels_of(row.network, row.inputs),
                "target": str(row.target),
            }
            if row.start:
                cells["from"] = levels_of(model, row.start)
            if row.model:
                cells["model"] = {"number": row.model}
            if row.model not in seen:
                seen.add(row.model)
                cells["model"] |= {"network": convert(model, "json"), "encoding": model.encoding}
            saved.append(cells)
        return saved

    def joint(self) -> Network:
        """A stand-in with the species of all models, against which their names are read."""
        nodes = dict.fromkeys(x for model in self.models for x in model.nodes)
        return Network(
            {name: keep(name) for name in nodes},
            {x: y for model in reversed(self.models) for x, y in model.labels.items()},
            levels={x: y for model in self.models for x, y in model.levels.items()},
            encoding=any(model.encoding for model in self.models),
            saved_mutants={x: y for z in reversed(self.models) for x, y in z.saved_mutants.items()},
        )


def read_scenarios(network: Network, given: Any) -> ScenarioTable | None:
    if given is None or isinstance(given, ScenarioTable):
        return given
    return scenario_table(network, given, {})


def scenario_table(
    network: Network,
    given: Any,
    defaults: Mapping[str, Any],
    unknown: Names = (),
    encoding: bool = False,
    resolved: Callable[[Network, Any], Any] = lambda network, start: start,
) -> ScenarioTable:
    """`defaults` fills the empty cells. `unknown` and `encoding` go for every model.

    `resolved` gives the values of a start that may be a name, in the row's mutant.
    """
    records = read_records(given, _LAYOUT)
    models, numbers = _models(network, records, encoding)
    if unknown:
        models = _with_unknown_rules(models, unknown)
    for column, value in defaults.items():
        if value is not None and all(column in record.cells for record in records):
            argument = "initial" if column == "from" else column
            notify(f"{option(argument)}: not used, as every scenario has its own")
    rows: dict[str, Scenario] = {}
    targets: dict[tuple[int, str], Target | None] = {}  # Many rows share theirs.
    for record, number in zip(records, numbers):
        with record.named_in_errors():
            if record.name in rows:
                raise InputError("an earlier row has the same name")
            cells, model = {**defaults, **record.cells}, models[number]
            mutations = read_mutations(model, _values(model, cells.get("mutant")), "mutant")
            mutant = model.mutant(levels_of(model, mutations))
            if (key := (number, repr(cells.get("target")))) not in targets:
                targets[key] = read_goal(model, cells.get("target"))
            if targets[key] is None:
                raise InputError(f"it has no target, and {option('target')} gives none")
            rows[record.name] = Scenario(
                mutant,
                read_inputs(mutant, _values(model, cells.get("inputs"))),
                read_start(model, resolved(mutant, _values(model, cells.get("from")))),
                target=targets[key],
                name=record.name,
                overruled=frozenset(species_in(model, mutations)),
                model=number,
            )
    return ScenarioTable(tuple(rows.values()), tuple(models))


def _values(model: Network, cell: Any) -> Any:
    if isinstance(cell, str) and cell not in (*model.saved_mutants, *model.saved_states):
        return {} if cell.strip().lower() in _NOTHING else pairs_in(cell)
    return cell


def _models(
    network: Network, records: Sequence[Record], encoding: bool
) -> tuple[list[Network], list[int]]:
    """The different models, each read once, and the number of each row's."""
    models, numbers = [network], []
    known: dict[object, int] = {None: 0}
    for record in records:
        source = record.cells.get("model")
        if isinstance(source, str) and "\n" not in source:
            source = _beside_table(source.strip(), record)
        is_saved = isinstance(source, Mapping) and isinstance(source.get("number"), int)
        is_value = source is None or isinstance(source, str | os.PathLike)
        key = ("saved", source["number"]) if is_saved else source if is_value else id(source)  # type: ignore[index]
        if key not in known:
            with record.named_in_errors():
                model = _saved_model(source) if is_saved else load(source, encoding=encoding)
                _require_same_levels(model, models)
            if model not in models:
                models.append(model)
            known[key] = models.index(model)
        numbers.append(known[key])
    return models, numbers


def model_files(given: Any) -> list[str]:
    """The files that a table names, as far as they exist."""
    cells = ((record.cells.get("model"), record) for record in read_records(given, _LAYOUT))
    paths = (_beside_table(os.fspath(x), y) for x, y in cells if isinstance(x, str | os.PathLike))
    return list(filter(os.path.isfile, dict.fromkeys(paths)))


def _beside_table(path: str, record: Record) -> str:
    """A model is looked for beside the table first, and then from the working folder."""
    beside = os.path.join(os.path.dirname(record.source or ""), path)
    return beside if os.path.exists(beside) or not os.path.exists(path) else path


def _saved_model(saved: Any) -> Network:
    if "\n" not in str(saved.get("network")):
        raise InputError("its model is not saved with it")
    return as_encoding(load(saved["network"], "json"), bool(saved.get("encoding")))


def _require_same_levels(model: Network, others: Sequence[Network]) -> None:
    """Otherwise one hold would mean two things."""
    for other in others:
        if model.levels and other.levels and model.encoding != other.encoding:
            raise InputError(f"its model is read in another way; give {option('encoding', True)}")
        for name in (*model.levels, *other.levels):
            is_shared = all(name in x.levels or name in x.rules for x in (model, other))
            if is_shared and model.levels.get(name) != other.levels.get(name):
                raise InputError(f"{name} has other levels in this model than in another")
        for one, two in ((model, other), (other, model)):
            own = (x for name, nodes in one.levels.items() if name not in two.levels for x in nodes)
            if clash := [x for x in own if x in two.rules]:
                raise InputError(f"{clash[0]} is a node of one model, and a level in another")


def _with_unknown_rules(models: Sequence[Network], unknown: Names) -> list[Network]:
    names = read_species(ScenarioTable((), tuple(models)).joint(), unknown, "unknown")
    return [with_unknown_rules(x, [y for y in names if is_known(x, y)]) for x in models]


def read_despite(network: Network, given: Any) -> list[str]:
    """Each item is a mutation of its own: a level, a range or a saved mutant."""
    found: dict[str, None] = {}
    network = ScenarioTable((), (network,)).joint()  # No earlier mutation narrows a range.
    for part in parts_of(or_nothing(given)):
        for item in _items(network, part):
            if not (values := read_mutations(network, item, "despite")):
                raise InputError(f"despite: {item} is no mutation")
            found[", ".join(spelled(network, values))] = None
    return list(found)


def _items(network: Network, given: Any) -> Iterator[Any]:
    if isinstance(given, list | tuple):
        yield from given
    elif (
        isinstance(given, str) and "=" not in given and network.saved_mutants and "\n" not in given
    ):
        yield from (name.strip() for name in given.split(","))
    else:
        with role_in_errors("despite"):
            entries = value_entries(given, name_test(network))
        for entry in entries:
            with entry.named_in_errors():
                if entry.name == "*":
                    raise InputError("despite: name each mutation; * stands for none")
                read_mutations(network, {entry.name: entry.value}, "despite")
            yield {entry.name: entry.value}


def with_further_mutations(
    scenarios: Sequence[Scenario], joint: Network, despite: Sequence[str]
) -> list[Scenario]:
    """Each scenario, and after it a copy for each mutation that changes it."""
    mutations = {text: read_mutations(joint, text, "despite") for text in despite}
    found = []
    for scenario in scenarios:
        found.append(scenario)
        for text, values in mutations.items():
            own = {x: value for x, value in values.items() if x in scenario.network.rules}
            nodes = all_nodes(scenario.network, species_in(scenario.network, own))
            if any(own.get(x) != scenario.network.mutations.get(x) for x in nodes):
                found.append(_mutated(scenario, text, own))
    return found


def _mutated(scenario: Scenario, text: str, values: State) -> Scenario:
    """The new mutation wins over an earlier one, and over a given input."""
    network = scenario.network
    species, held = species_in(network, values), {**network.mutations, **values}
    if any(x in held and x not in values for x in all_nodes(network, species)):
        raise InputError(f"despite: {text} allows levels that an earlier mutation rules out")
    inputs = {x: value for x, value in scenario.inputs.items() if x not in values}
    for nodes in (nodes_of(network, name) for name in species):
        if not is_range(nodes, {**inputs, **held}):
            raise InputError(f"despite: {text} contradicts the given inputs")
    return Scenario(
        with_mutations(network, held),
        inputs,
        scenario.start,
        scenario.target,
        scenario.name,
        text,
        scenario.overruled.union(species),
        scenario.model,
    )
