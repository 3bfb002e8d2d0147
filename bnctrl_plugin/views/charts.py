"""The grids of plans, attractors, pinnings, links and interventions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence

from ..errors import InputError, listing
from ..interventions.result import Intervention, Use, uses_of
from ..long_run.results import Attractors
from ..model.answers.answer import question_of
from ..model.answers.plan import Plan
from ..model.answers.result import ONE_CLOCK, size_text
from ..model.kinds import Update
from ..model.networks.levels import Range, range_of, ranges_of
from ..model.networks.network import Network
from ..model.networks.nodes import graded, nodes_of, species_in, species_of
from ..model.questions.conditions import in_order
from ..model.questions.phrases import inputs_phrase
from ..model.report import count
from ..pinning.pin import Pinning
from ..reprogramming.link import Linking
from .canvas import BLUE, GREEN, GREY, ORANGE, PALE, RED, Caption, Picture, Wishes
from .grid import DOT, FRAME, Cell, Grid, GridRow, Marks, draw, rows_note, species_rows
from .labels import (
    MOST_COLUMNS,
    attractor_labels,
    conditions,
    label,
    own_conditions,
    sentence,
    shortened,
)

ON_OFF = {"off": PALE, "on": BLUE, "oscillates": ORANGE}

_LONGEST_TARGET = 80
_MOST_DESCRIBED_SCENARIOS = 6

Cells = Mapping[str, Sequence[Cell]]  # The row of each species.


def plan(shown: Plan, wishes: Wishes) -> Picture:
    """Species by time, with the flips and the target marked."""
    network = shown.network
    steps = len(shown.flips)
    flips = [
        (name, column)
        for column, flipped in enumerate(shown.flips, 1)
        for name in species_in(network, flipped)
    ]
    cells = _level_cells(network, shown.states)
    target = species_in(network, shown.target)
    first = [name for name, _ in flips]
    if len(shown.target) < len(network):  # A whole state as the target would bring back every row.
        first += target
    rows = species_rows(network, rows_that_matter(cells, wishes.species, first), shown.species)
    controls = size_text(network, shown.nodes, "control")
    notes = [*plan_conditions(shown, {row.name for row in rows}), rows_note(network, rows)]
    caption = Caption(f"A plan of {count(steps, 'synchronous step')} on {controls} (bold)", notes)
    marks = [
        Marks("set to this value", DOT, flips),
        Marks("target", FRAME, [(name, steps) for name in target]),
    ]
    columns = ["start", *map(str, range(steps))]
    grid = Grid(caption, rows, columns, "after step", key=ON_OFF, marks=marks, is_timeline=True)
    return draw(grid, wishes.size)


def plan_conditions(plan: Plan, drawn: Container[str | None]) -> list[str]:
    """Its conditions, and the start of each input that is not drawn, as it depends on those too."""
    network = plan.network
    notes = [conditions(plan, network, "steps")]
    inputs = {
        node: plan.initial[node]
        for node in network.inputs
        if species_of(network, node) not in drawn
    }
    if inputs:
        notes.append(sentence(f"the plan starts {inputs_phrase(network, inputs)}"))
    return notes


def attractors(found: Attractors, wishes: Wishes) -> Picture:
    """Species by attractor, or read-outs by phenotype."""
    network = found.network
    shown = found.found[:MOST_COLUMNS]
    if not shown:
        raise InputError("no attractor was found in time, so there is none to draw")
    read_outs = question_of(found).show
    oscillating = species_in(network, (name for x in shown for name in x.oscillating))
    cells = rows_that_matter(
        _level_cells(network, [x.constant for x in shown]),
        wishes.species or read_outs,
        oscillating,
    )
    if not (wishes.species or read_outs):
        cells = {name: cells[name] for name in in_order(network, cells)}
    rows = species_rows(network, cells)
    noun = "phenotype" if read_outs else "attractor"
    labels = attractor_labels(found, shown, wishes.species)
    notes = [conditions(found, network)]
    if not found.complete:
        notes.append("There may be more." if found.complete is None else "There are more.")
    if read_outs and question_of(found).open_inputs:
        notes.append("Each occurs under some values of the open inputs.")
    if read_outs and not cells.keys() <= set(read_outs):
        notes.append("Rows other than the read-outs show one example of each.")
    notes += [labels.note, "" if read_outs else rows_note(network, rows)]
    caption = Caption(_some_of(len(shown), len(found), f"{found.update} {noun}"), notes)
    return draw(Grid(caption, rows, labels.texts, noun, key=ON_OFF), wishes.size)


def pins(found: Pinning, wishes: Wishes) -> Picture:
    """The species to hold, by fixed point."""
    network = found.network
    points = found.fixed_points[:MOST_COLUMNS]
    if not points:
        raise InputError("there is no fixed point to draw")
    cells = _level_cells(network, [x.states[0] for x in points])
    chosen = {name: cells[name] for name in wishes.species or found.species or cells}
    rows = species_rows(network, chosen, found.species)
    labels = attractor_labels(found, points, wishes.species)
    selected = _some_of(len(points), len(found.fixed_points), "fixed point")
    caption = Caption(
        f"The values of {size_text(network, found.nodes, 'held')} (bold) that select {selected}",
        [
            conditions(found, network),
            "" if found.complete else "There may be more fixed points.",
            labels.note,
        ],
    )
    return draw(Grid(caption, rows, labels.texts, "fixed point", key=ON_OFF), wishes.size)


def links(linking: Linking, wishes: Wishes) -> Picture:
    """The number of steps from each attractor to each other."""
    network = linking.network
    shown = linking.attractors[:MOST_COLUMNS]
    labels = attractor_labels(linking, shown, wishes.species)
    no_plan = f"no plan within {count(linking.steps, 'step')}"

    def cell(start: str, end: str) -> Cell:
        if start == end:
            return Cell("the same attractor")
        found = linking.plans.get((start, end))
        return Cell(no_plan) if found is None else Cell("steps of a plan", str(len(found.flips)))

    rows = [
        GridRow(text, [cell(start.name, end.name) for end in shown])
        for start, text in zip(shown, labels.texts)
    ]
    controls = listing((label(network, x) for x in linking.species), 8) or "no nodes"
    linked = _some_of(len(shown), len(linking.attractors), "attractor")
    caption = Caption(
        f"Steps between {linked}, by control of {controls}",
        [conditions(linking, network, "steps"), ONE_CLOCK, labels.note],
    )
    key = {"steps of a plan": BLUE, no_plan: PALE, "the same attractor": GREY}
    return draw(Grid(caption, rows, labels.texts, "to", "from", key), wishes.size)


def interventions(found: Intervention, wishes: Wishes) -> Picture:
    """Species, or the actions of a menu, by intervention. The commonest come first."""
    question = question_of(found)
    total = 1 + len(found.alternatives)
    columns = [str(number) for number in range(1, min(total, MOST_COLUMNS) + 1)]
    if found.chosen and wishes.species is None:
        rows = _action_rows(found.chosen[:MOST_COLUMNS])
    else:
        rows = _hold_rows(question.joint, found.to_subspaces()[:MOST_COLUMNS], wishes.species)
    listed = _some_of(len(columns), total, "intervention")
    verdict = "for" if found.works else "that fails to reach"
    caption = Caption(
        f"{listed} {verdict} {aim_text(found)}",
        [conditions(found, found.network, "actions", of_choice=True), guarantee(found)],
    )
    key = {
        "left alone": PALE,
        "knocked out": RED,
        "over-expressed": BLUE,
        "held at a middle level": ORANGE,
        "not used": PALE,
        "used": BLUE,
    }
    return draw(Grid(caption, rows, columns, "intervention", key=key), wishes.size)


def _action_rows(chosen: Sequence[Sequence[str]]) -> list[GridRow]:
    return [
        GridRow(shortened(name), [Cell("used" if name in each else "not used") for each in chosen])
        for name in _commonest_first(chosen)
    ]


def _hold_rows(
    network: Network, all_holds: Sequence[Mapping[str, int]], species: Sequence[str] | None
) -> list[GridRow]:
    def cell(name: str, levels: Range | None) -> Cell:
        if levels is None:
            return Cell("left alone")
        text = str(levels) if name in graded(network) else ""
        if levels.high == 0:
            return Cell("knocked out", text)
        if levels.low == len(nodes_of(network, name)):
            return Cell("over-expressed", text)
        return Cell("held at a middle level", text)

    held = [ranges_of(network, holds) for holds in all_holds]
    names = species or _commonest_first(held)
    return species_rows(network, {x: [cell(x, each.get(x)) for each in held] for x in names})


def scenarios(found: Intervention, wishes: Wishes) -> Picture:
    """Actions by scenario, and below them the verdict. Scenarios in which it fails come first."""
    cases = question_of(found).cases
    outcomes = found.scenarios
    shown = sorted(range(len(outcomes)), key=lambda k: outcomes[k].works is True)[:MOST_COLUMNS]
    verdicts = {True: "works", False: "fails", None: "not decided"}
    rows = [
        GridRow(shortened(name), [Cell(uses[k].value) for k in shown])
        for name, uses in uses_of(found).items()
    ]
    rows.append(
        GridRow("the target", [Cell(verdicts[outcomes[k].works]) for k in shown], bold=True)
    )
    notes = [conditions(found, found.network, "scenarios", "despite"), guarantee(found)]
    notes += _scenario_notes(found)
    title = f"What each action does in {_some_of(len(shown), len(outcomes), 'scenario')}"
    key = {
        Use.ACTS.value: BLUE,
        Use.SPARE.value: PALE,
        Use.NO_EFFECT.value: GREY,
        "works": GREEN,
        "fails": RED,
        "not decided": ORANGE,
    }
    columns = [shortened(cases[k].title, 40) for k in shown]
    return draw(Grid(Caption(title, notes), rows, columns, "scenario", key=key), wishes.size)


def _scenario_notes(found: Intervention) -> list[str]:
    """The target, and for a short table of scenarios the target and the conditions of each."""
    question = question_of(found)
    if not question.scenarios or len(question.scenarios.rows) > _MOST_DESCRIBED_SCENARIOS:
        return [f"The target is {aim_text(found)}."]
    notes = []
    for case in question.scenarios.rows:
        target = shortened(str(case.target), _LONGEST_TARGET)
        setting = own_conditions(question, case)
        notes.append(f"“{shortened(case.name)}” must end in {target} {setting}".strip() + ".")
    return notes


def aim_text(found: Intervention) -> str:
    return shortened(question_of(found).aim, _LONGEST_TARGET)


def guarantee(found: Intervention) -> str:
    """A sentence on the starts and the update modes for which interventions are proved to work."""
    if not found.works:
        return ""
    is_general = found.update == Update.ANY and found.method != "given"
    if is_general or (found.chains[0] is not None and not found.alternatives):
        modes = "any update order"
    elif found.update == Update.ANY:
        modes = "most permissive, asynchronous and synchronous updates"
    else:
        modes = f"{found.update} updates"
    return f"Proved {question_of(found).origin()}, under {modes}."


def rows_that_matter(cells: Cells, chosen: Sequence[str] | None, first: Iterable[str]) -> Cells:
    """The rows that the user chose; or else the rows `first` and those whose cells differ.

    If that leaves none, all rows are kept.
    """
    if chosen is None:
        differing = [name for name, row in cells.items() if len(set(row)) > 1]
        chosen = [*first, *differing] or list(cells)
    return {name: cells[name] for name in chosen}


def _level_cells(network: Network, columns: Sequence[Mapping[str, int]]) -> Cells:
    """Each species in each column of values. One without a value there oscillates."""

    def cell(species: str, values: Mapping[str, int]) -> Cell:
        levels = range_of(nodes_of(network, species), values)
        text = str(levels) if species in graded(network) else ""
        if not levels.is_single:
            return Cell("oscillates", text)
        return Cell("on" if levels.low > 0 else "off", text)

    return {name: [cell(name, values) for values in columns] for name in network.species}


def _commonest_first(groups: Iterable[Iterable[str]]) -> list[str]:
    return [name for name, _ in Counter(x for group in groups for x in group).most_common()]


def _some_of(shown: int, total: int, noun: str) -> str:
    """Such as "60 of 75 attractors", or just "7 attractors" if all are shown."""
    return count(total, noun) if shown == total else f"{shown} of {count(total, noun)}"
