"""A grid of coloured cells, with a row for each species or action. Most charts are one."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, nan
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.lines import Line2D

from ..errors import InputError
from ..model.networks.network import Network
from ..model.networks.nodes import graded, species_in
from .canvas import (
    BLUE,
    GREY,
    LABEL_POINTS,
    ORANGE,
    PALE,
    RED,
    Caption,
    Picture,
    Size,
    ink_on,
    swatch,
    text_width,
    wrapped,
)
from .labels import label, mutated_levels, shown_note

SHARES = LinearSegmentedColormap.from_list("shares", [PALE, BLUE])

_MOST_ROWS = 300
_ROWS_PER_PANEL = 52
_ROW_HEIGHT = 0.2
_WIDEST_CELLS = 12  # The width of the cells of all panels together.
# Up to this many columns are wide, and have upright labels.
_FEW_COLUMNS = 6
_NARROWEST_CELL_WITH_TEXT = 0.08
_NARROWEST_CELL_WITH_BORDER = 0.1

# The ways to mark a cell, as options of a matplotlib line.
DOT: dict[str, Any] = {"marker": "o", "color": ORANGE, "mec": "black", "markersize": 7}
FRAME: dict[str, Any] = {"marker": "s", "color": "none", "mec": RED, "mew": 1.6, "markersize": 11}


class Cell(NamedTuple):
    """`value` is a text of the grid's key, or a share from 0 to 1. The cell shows its `text`."""

    value: str | float
    text: str = ""


class GridRow(NamedTuple):
    """A row without cells is the heading of the rows below it. Marks find a row by its `name`."""

    label: str
    cells: Sequence[Cell] = ()
    name: str | None = None
    bold: bool = False


class Marks(NamedTuple):
    """The cells that have one mark, each as the name of its row and the number of its column."""

    meaning: str
    style: Mapping[str, Any]
    cells: Collection[tuple[str, int]]


@dataclass
class Grid:
    """What to draw.

    Attributes
    ----------
    key
        The colour of each value of a cell. Only the values that occur are listed in the picture.
    share_label
        For a grid of shares, which has no key: the label of its colour bar.
    is_timeline
        Whether the columns are times, of which only some need a label.
    """

    caption: Caption
    rows: Sequence[GridRow]
    columns: Sequence[str]
    column_title: str = ""
    row_title: str = ""
    key: Mapping[str, str] = field(default_factory=dict)
    share_label: str = ""
    marks: Sequence[Marks] = ()
    is_timeline: bool = False


def species_rows(
    network: Network, cells: Mapping[str, Sequence[Cell]], bold: Collection[str] = ()
) -> list[GridRow]:
    """A row for each of these species, with the inputs and the mutated ones in groups on top."""
    mutated = mutated_levels(network)
    inputs = set(species_in(network, network.inputs))
    others = "other species" if graded(network) else "other nodes"
    groups: dict[str, list[GridRow]] = {"inputs": [], "mutated": [], others: []}
    for name in list(cells)[:_MOST_ROWS]:
        heading = "mutated" if name in mutated else "inputs" if name in inputs else others
        groups[heading].append(GridRow(label(network, name), cells[name], name, name in bold))
    if not groups["inputs"] and not groups["mutated"]:
        return groups[others]
    return [row for heading, rows in groups.items() if rows for row in (GridRow(heading), *rows)]


def rows_note(network: Network, rows: Sequence[GridRow]) -> str:
    """A sentence that says how many species have a row, unless all have."""
    return shown_note(network, sum(row.name is not None for row in rows))


def draw(grid: Grid, size: Size | None) -> Picture:
    """Draw a grid. A long one is cut into panels that stand side by side."""
    if not grid.rows:
        raise InputError("there is no node to draw")
    panel_count = ceil(len(grid.rows) / _ROWS_PER_PANEL)
    height = ceil(len(grid.rows) / panel_count)
    columns = _Columns(grid, panel_count)
    row_labels = max(text_width(row.label) for row in grid.rows) + (0.45 if grid.row_title else 0.2)
    body = (
        panel_count * (columns.width * len(grid.columns) + row_labels) + (0 if grid.key else 0.9),
        _ROW_HEIGHT * height + columns.label_height + (0.35 if grid.column_title else 0.15),
    )
    used = {cell.value for row in grid.rows for cell in row.cells}
    key: dict[str, Any] = {x: swatch(colour) for x, colour in grid.key.items() if x in used}
    names = {row.name for row in grid.rows}
    for marks in grid.marks:
        if any(name in names for name, _ in marks.cells):
            key[marks.meaning] = Line2D([], [], linestyle="", **marks.style)

    figure = Picture(body, grid.caption, key, size)
    panels = figure.subplots(1, panel_count, squeeze=False)[0]
    for number, axes in enumerate(panels):
        rows = grid.rows[number * height : (number + 1) * height]
        mesh = _draw_cells(axes, grid, rows, columns.width)
        _draw_marks(axes, grid.marks, rows, columns.width)
        _label_rows(axes, rows)
        columns.label(axes)
        axes.set_xlabel(grid.column_title, size=9)
        axes.set_ylabel(grid.row_title, size=9)
        axes.set(xlim=(-0.5, len(grid.columns) - 0.5), ylim=(height - 0.5, -0.5), frame_on=False)
        axes.tick_params(length=0)
    if not grid.key:
        bar = figure.colorbar(mesh, ax=panels, shrink=min(1, 14 / height))
        bar.set_label(grid.share_label, size=LABEL_POINTS)
        bar.ax.tick_params(labelsize=LABEL_POINTS)
    if size:
        figure.fit_labels(panels)
    return figure


class _Columns:
    """The width of a grid's columns, and labels for them that do not touch each other."""

    def __init__(self, grid: Grid, panel_count: int) -> None:
        self.texts = list(grid.columns)
        self.stride = 1
        is_few = len(self.texts) <= _FEW_COLUMNS
        usual = 0.45 if is_few else 0.28 if len(self.texts) <= 20 else _ROW_HEIGHT
        self.width = min(usual, _WIDEST_CELLS / panel_count / len(self.texts))
        if is_few and panel_count == 1:
            self.texts = ["\n".join(wrapped(text, 0.9)) for text in self.texts]
            self.width = max(self.width, max(map(text_width, self.texts)) + 0.1)

        widest = max(map(text_width, self.texts))
        if grid.is_timeline:
            # The first label, "start", may stick out to the left.
            first, *others = map(text_width, self.texts)
            longest = max(others, default=0)
            needed = (max(longest, (first + longest) / 2) + 0.06) / self.width
            self.stride = next(
                digit * 10**power
                for power in range(10)
                for digit in (1, 2, 5)
                if digit * 10**power >= needed
            )
        else:
            self.width = max(self.width, 0.13)  # Every column keeps room for a turned label.
        self.is_turned = not grid.is_timeline and widest > self.width
        lines = max(text.count("\n") + 1 for text in self.texts)
        self.label_height = widest if self.is_turned else 0.14 * lines

    def label(self, axes: Any) -> None:
        axes.set_xticks(
            range(0, len(self.texts), self.stride),
            self.texts[:: self.stride],
            size=LABEL_POINTS,
            rotation=90 if self.is_turned else 0,
            parse_math=False,
        )


def _draw_cells(axes: Any, grid: Grid, rows: Sequence[GridRow], width: float) -> Any:
    """Colour the cells and write their texts. Returns the mesh, for a colour bar."""
    places = {value: place for place, value in enumerate(grid.key)}
    values = np.full((len(rows), len(grid.columns)), nan)
    for y, row in enumerate(rows):
        if row.cells:
            values[y] = [places[x] if isinstance(x, str) else x for x, _ in row.cells]
    has_borders = width > _NARROWEST_CELL_WITH_BORDER and bool(grid.key)
    mesh = axes.pcolormesh(
        np.arange(len(grid.columns) + 1) - 0.5,
        np.arange(len(rows) + 1) - 0.5,
        values,
        cmap=ListedColormap(list(grid.key.values())) if grid.key else SHARES,
        vmin=0,
        vmax=max(1, len(grid.key) - 1),
        **({"edgecolors": "white", "linewidth": 0.6} if has_borders else {"rasterized": True}),
    )
    if width > _NARROWEST_CELL_WITH_TEXT:
        for y, row in enumerate(rows):
            for x, cell in enumerate(row.cells):
                if cell.text:
                    ink = ink_on(mesh.to_rgba(values[y, x]))
                    axes.text(x, y, cell.text, color=ink, size=7, ha="center", va="center_baseline")
    return mesh


def _draw_marks(
    axes: Any, all_marks: Sequence[Marks], rows: Sequence[GridRow], width: float
) -> None:
    places = {row.name: y for y, row in enumerate(rows)}
    for marks in all_marks:
        style = dict(marks.style)
        if marks.style is DOT:
            style["markersize"] = min(style["markersize"], max(2, 45 * width))
        xs = []
        ys = []
        for name, column in marks.cells:
            if name in places:
                # A dot moves aside for the level that is written in its cell.
                is_in_the_way = marks.style is DOT and rows[places[name]].cells[column].text
                xs.append(column + 0.3 if is_in_the_way else column)
                ys.append(places[name])
        axes.plot(xs, ys, linestyle="", clip_on=False, in_layout=False, **style)


def _label_rows(axes: Any, rows: Sequence[GridRow]) -> None:
    axes.set_yticks(range(len(rows)), [x.label for x in rows], size=LABEL_POINTS, parse_math=False)
    for y, (row, text) in enumerate(zip(rows, axes.get_yticklabels())):
        if row.bold:
            text.set_fontweight("bold")
        if not row.cells:
            text.set(fontstyle="italic", color=GREY)
            axes.axhline(y, color=GREY, linewidth=0.4)
