"""What changes over time: simulated runs, and the bounds of a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import nan
from typing import Any, NamedTuple

from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..errors import listing
from ..long_run.simulate import Simulation
from ..model.answers.answer import Optimum, question_of
from ..model.networks.network import Network, kinetics_of
from ..model.networks.nodes import graded, nodes_of, species_in
from ..model.report import count
from .canvas import (
    BLUE,
    GREEN,
    GREY,
    LABEL_POINTS,
    ORANGE,
    RED,
    Caption,
    Picture,
    Size,
    Wishes,
    text_width,
    wrapped,
)
from .charts import ON_OFF, rows_that_matter
from .grid import Cell, Grid, GridRow, draw, rows_note, species_rows
from .labels import conditions, label, mutated_levels, shortened

# Curves differ in their dashes too, so that one shows through another with the same values.
_CURVE_STYLES: list[dict[str, Any]] = [
    {"color": BLUE},
    {"color": RED, "dashes": (6, 2)},
    {"color": GREEN, "dashes": (3, 1.5)},
    {"color": ORANGE, "dashes": (8, 1.5, 1.5, 1.5)},
    {"color": "#cc79a7", "dashes": (4, 1.5, 1, 1.5)},
    {"color": "#56b4e9", "dashes": (10, 3)},
    {"color": GREY, "dashes": (2, 2)},
]
_TARGET_STYLE: dict[str, Any] = {"color": "black", "dashes": (1, 1.5)}
_MOST_CURVES = len(_CURVE_STYLES)
_WIDEST_LABEL = 2.4
_IN_TARGET = "in the target"


class _Curve(NamedTuple):
    label: str
    shares: Sequence[float]


def activity(found: Simulation, wishes: Wishes) -> Picture:
    """Species by time: a grid for one run or for many species, and otherwise curves."""
    network = found.network

    def cell(name: str, mean: float) -> Cell:
        if found.runs > 1:
            return Cell(mean / len(nodes_of(network, name)))
        return Cell("on" if mean > 0 else "off", f"{mean:.0f}" if name in graded(network) else "")

    cells = {name: [cell(name, x) for x in means] for name, means in found.mean_levels.items()}
    in_target = species_in(network, question_of(found).goal.inputs) if found.target else ()
    chosen = rows_that_matter(cells, wishes.species, in_target)
    share_label = "mean level / top level" if graded(network) else "share of runs in which it is on"
    rows = species_rows(network, chosen)
    caption = _caption(found).with_notes(rows_note(network, rows))
    if found.runs > 1 and len(chosen) <= _MOST_CURVES:
        curves = [
            _Curve(_curve_label(network, name), [float(x.value) for x in row])
            for name, row in chosen.items()
        ]
        return _draw_curves(found, caption, curves, share_label, wishes.size)

    if found.in_target and found.runs > 1:
        rows.append(GridRow(_IN_TARGET, [Cell(share) for share in found.in_target], bold=True))
    if found.time:
        columns = [f"{time:.3g}" for time in found.times]
    else:
        columns = ["start", *map(str, range(found.steps))]
    key = ON_OFF if found.runs == 1 else {}
    grid = Grid(caption, rows, columns, _time_label(found), "", key, share_label, is_timeline=True)
    return draw(grid, wishes.size)


def _curve_label(network: Network, species: str) -> str:
    if species in mutated_levels(network):
        return f"{label(network, species)} (mutated)"
    if species in species_in(network, network.inputs):
        return f"{label(network, species)} (input)"
    return label(network, species)


def phenotypes(found: Simulation, wishes: Wishes) -> Picture:
    """The shares of the phenotypes that are commonest at any time. One curve sums the rest."""
    network = found.network
    fates = sorted(found.phenotypes, key=lambda fate: -max(fate.over_time))
    shown = fates if len(fates) <= _MOST_CURVES else fates[: _MOST_CURVES - 1]
    curves = [_Curve(_phenotype_label(network, x.pattern), x.over_time) for x in shown]
    if others := fates[len(shown) :]:
        sums = [sum(shares) for shares in zip(*(fate.over_time for fate in others))]
        curves.append(_Curve(f"{len(others)} others", sums))
    read_outs = listing(label(network, name) for name in fates[0].pattern)
    caption = _caption(found).with_notes(f"A phenotype is named by which of {read_outs} are on.")
    return _draw_curves(found, caption, curves, "share of runs", wishes.size)


def _phenotype_label(network: Network, levels: Mapping[str, int]) -> str:
    active = [
        f"{label(network, name)}={level}" if name in graded(network) else label(network, name)
        for name, level in levels.items()
        if level > 0
    ]
    return "\n".join(wrapped(", ".join(active), _WIDEST_LABEL)) or "none of them"


def _caption(found: Simulation) -> Caption:
    network = found.network
    question = question_of(found)
    title = f"Sampled: {count(found.runs, f'{found.update} run')}"
    notes = [conditions(found, network)]
    given = {*question.start, *question.chances, *network.mutations}
    if len(given) < len(network):
        has_own_start = found.time and kinetics_of(network).start
        who = "Other nodes start" if question.start or question.chances else "Runs start"
        notes.append(f"{who} {'as the model says' if has_own_start else 'at random'}.")
    if found.time:
        rates = "the model's" if kinetics_of(network).rates else "equal"
        notes.append(f"The rates are {rates}.")
    if found.target:
        notes.append(f"The target is {shortened(found.target, 80)}.")
    return Caption(title, [*notes, f"Seed {found.seed}."])


def _time_label(found: Simulation) -> str:
    return "time" if found.time else "after step"


def _draw_curves(
    found: Simulation, caption: Caption, curves: Sequence[_Curve], what: str, size: Size | None
) -> Picture:
    styled = list(zip(curves, _CURVE_STYLES))
    if found.in_target:
        styled.append((_Curve(_IN_TARGET, found.in_target), _TARGET_STYLE))
    key_width = max(text_width(curve.label) for curve, _ in styled) + 0.7
    figure = Picture((4.4 + key_width, 3.1), caption, {}, size)
    axes = figure.subplots()
    # Steps count from 0, so the start lies one to the left of that.
    times = found.times if found.time else range(-1, found.steps)
    entries = [(x.label, axes.plot(times, x.shares, **style)[0]) for x, style in styled]
    axes.set_ylim(-0.03, 1.03)
    if not found.time:
        steps = MaxNLocator(8, integer=True).tick_values(0, max(1, found.steps - 1))
        axes.set_xticks([-1, *(x for x in steps if 0 < x < found.steps)])
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: "start" if x < 0 else f"{x:g}"))
    _label_axes(axes, _time_label(found), what)

    # The key stands beside the axes, and shrinks rather than take over a narrow picture.
    scale = min(figure.text_scale, 0.45 * figure.get_figwidth() / key_width)
    left, bottom, width, height = figure.room
    width -= scale * key_width / figure.get_figwidth()
    figure.lay_out_within((left, bottom, width, height))
    figure.add_key(
        entries,
        loc="center left",
        bbox_to_anchor=(left + width, bottom + 0.55 * height),
        fontsize=scale * LABEL_POINTS,
        handlelength=3,
    )
    if size:
        figure.fit_labels()
    return figure


def bounds(found: Optimum, wishes: Wishes) -> Picture:
    """The cost of the best answer so far, and the proved lower bound, against time."""
    history = found.history
    caption = Caption(
        "The bounds of the search", [conditions(found, found.network, of_choice=True)]
    )
    figure = Picture((5.5, 3.1), caption, {}, wishes.size)
    axes = figure.subplots()
    seconds = [moment.seconds for moment in history]
    uppers = [nan if moment.upper is None else moment.upper for moment in history]
    lowers = [moment.lower for moment in history]
    best = "none" if history[-1].upper is None else history[-1].upper
    common: dict[str, Any] = {"drawstyle": "steps-post", "marker": "o", "markevery": [-1]}
    axes.plot(seconds, uppers, color=RED, label=f"best proved set: {best}", ms=8, **common)
    axes.plot(seconds, lowers, color=BLUE, label=f"proved lower bound: {lowers[-1]}", **common)
    axes.set(xlim=(0, None), ylim=(0, 1.08 * max(axes.get_ylim()[1], 1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _label_axes(axes, "seconds", "cost" if question_of(found).costs else "size of the set")
    axes.legend(frameon=False, fontsize=figure.text_scale * LABEL_POINTS)
    if wishes.size:
        figure.fit_labels()
    return figure


def _label_axes(axes: Any, horizontal: str, vertical: str) -> None:
    axes.set_xlabel(horizontal, size=9)
    axes.set_ylabel(vertical, size=9)
    axes.tick_params(labelsize=LABEL_POINTS)
    axes.spines[["top", "right"]].set_visible(False)
