"""A plan as it spreads through its network: the same graph after each step, in small multiples."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..errors import InputError
from ..model.answers.plan import Plan
from ..model.answers.result import node_list, size_text
from ..model.networks.nodes import nodes_of, species_in
from ..model.report import count
from .canvas import (
    BLUE,
    GREY,
    LABEL_POINTS,
    ORANGE,
    PALE,
    POINTS_PER_INCH,
    Caption,
    Picture,
    Wishes,
)
from .charts import plan_conditions
from .edges import Points
from .influence import influences
from .labels import label, shown_note
from .layout import Graph, lay_out_straight

_MOST_PANELS = 12
_MOST_COLUMNS = 4
_PANEL_INCHES = 2.3
_TITLE_INCHES = 0.25
_LARGEST_DOT_INCHES = 0.2
# A name is written into its dot only if it has at most so many letters, of at least this size.
# Otherwise a few control nodes have their names above them.
_LONGEST_NAME = 3
_SMALLEST_NAME_POINTS = 3.5
_MOST_NAMES_ABOVE = 12


class _Drawing(NamedTuple):
    """What all panels share. The centres lie in the unit square, and `dot` is a width in points."""

    species: Sequence[str]
    centres: Points
    lines: Sequence[Points]
    dot: float
    names: Mapping[str, str]
    are_names_inside: bool


def spread(plan: Plan, wishes: Wishes) -> Picture:
    """A panel for the start and for each step. Of a long plan, evenly spaced ones are drawn."""
    network = plan.network
    species = network.species if wishes.species is None else wishes.species
    if not species:
        raise InputError("there is no node to draw")
    steps = len(plan.flips)
    moments = sorted({round(time) for time in np.linspace(0, steps, min(steps + 1, _MOST_PANELS))})
    rows = ceil(len(moments) / _MOST_COLUMNS)
    columns = ceil(len(moments) / rows)

    controls = size_text(network, plan.nodes, "control")
    notes = [
        f"Controlled: {node_list(network, plan.nodes, 20)}.",
        *plan_conditions(plan, species),
    ]
    if len(moments) <= steps:
        notes.append(f"Shown: {len(moments)} of {steps + 1} states.")
    notes.append(shown_note(network, len(species)))
    caption = Caption(f"A plan of {count(steps, 'synchronous step')} on {controls}", notes)
    key = {"on": _dot(BLUE), "off": _dot(PALE), "flipped in this step": _dot("white", ORANGE, 2)}
    body = (columns * _PANEL_INCHES, rows * (_PANEL_INCHES + _TITLE_INCHES))
    figure = Picture(body, caption, key, wishes.size)

    width, height = figure.get_size_inches() * figure.room[2:]
    drawing = _drawing(plan, species, side=min(width / columns, height / rows))
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    top = 1.07 if drawing.are_names_inside else 1.16
    for axes in panels:
        axes.set_axis_off()
        axes.set(xticks=[], yticks=[], xlim=(-0.07, 1.07), ylim=(-0.07, top), aspect="equal")
    for axes, time in zip(panels, moments):
        # A species with levels is on from level 1 up.
        state = plan.states[time]
        on = {name for name in network.species if state[nodes_of(network, name)[0]]}
        flipped = species_in(network, plan.flips[time - 1]) if time else ()
        _draw_panel(axes, drawing, on, flipped)
        title = f"after step {time - 1}" if time else "start"
        axes.set_title(f"{title}: {len(on)} on", size=figure.text_scale * LABEL_POINTS, pad=2)
    return figure


def _drawing(plan: Plan, species: Sequence[str], side: float) -> _Drawing:
    """Lay the graph out for panels of this side in inches. Edges show no direction and no sign."""
    numbers = {name: number for number, name in enumerate(species)}
    ends = (
        (numbers[source], numbers[target])
        for source, target, _ in influences(plan.network, numbers)
    )
    links = sorted({(min(pair), max(pair)) for pair in ends if pair[0] != pair[1]})
    layout = lay_out_straight(Graph([(0.6, 0.6)] * len(species), links, is_undirected=True))
    centres = np.array(layout.centres)
    centres -= (centres.min(axis=0) + centres.max(axis=0)) / 2
    centres = centres / np.maximum(np.ptp(centres, axis=0), 1) + 0.5

    dot = POINTS_PER_INCH * min(_LARGEST_DOT_INCHES, 0.38 * side / sqrt(len(species)))
    names = {name: label(plan.network, name) for name in species}
    fits = max(map(len, names.values())) <= _LONGEST_NAME and dot / 2 >= _SMALLEST_NAME_POINTS
    if not fits:
        named = plan.species if len(plan.species) <= _MOST_NAMES_ABOVE else ()
        names = {name: text for name, text in names.items() if name in named}
    return _Drawing(species, centres, [centres[list(link)] for link in links], dot, names, fits)


def _draw_panel(
    axes: Any, drawing: _Drawing, on: Collection[str], flipped: Collection[str]
) -> None:
    axes.add_collection(
        LineCollection(drawing.lines, color="#b0b0b0", linewidth=0.4, zorder=1), autolim=False
    )
    axes.scatter(
        *drawing.centres.T,
        s=drawing.dot**2,
        c=[BLUE if name in on else PALE for name in drawing.species],
        edgecolors=[ORANGE if name in flipped else GREY for name in drawing.species],
        linewidths=[drawing.dot / (5 if name in flipped else 30) for name in drawing.species],
        zorder=2,
    )
    for name, centre in zip(drawing.species, drawing.centres):
        if name not in drawing.names:
            continue
        style: dict[str, Any]
        if drawing.are_names_inside:
            ink = "white" if name in on else "black"
            style = {
                "xytext": (0, 0),
                "size": drawing.dot / 2,
                "color": ink,
                "va": "center_baseline",
            }
        else:
            style = {"xytext": (0, 0.7 * drawing.dot), "size": 0.8 * LABEL_POINTS}
        text = axes.annotate(
            drawing.names[name], centre, textcoords="offset points", ha="center", **style
        )
        text.set(parse_math=False, in_layout=False)


def _dot(fill: str, outline: str = GREY, width: float = 0.4) -> Line2D:
    return Line2D([], [], linestyle="", marker="o", markersize=8, mfc=fill, mec=outline, mew=width)
