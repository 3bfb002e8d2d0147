"""Draws boxes joined by signed edges. `influence` says which, and `edges` says where."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon
from matplotlib.path import Path

from ..errors import InputError
from .canvas import BLUE, GREY, POINTS_PER_INCH, RED, Caption, Picture, Size, swatch, text_width
from .edges import CORNER_RADIUS, Points, arrange, head

_FONT_POINTS = 9
_BOX_HEIGHT = 0.24
_LINE_POINTS = 0.8
_BORDER = 0.08  # Round the whole drawing.

_SIGN_MEANINGS = {1: "activates", -1: "inhibits", 0: "may do either"}
_MUTUAL_MEANINGS = {
    1: "activate each other",
    -1: "inhibit each other",
    0: "may do either to each other",
}
# A line without a head shows its sign by its dashes, as well as by its colour.
_MUTUAL_STYLES = {1: "solid", -1: "dashed", 0: "dotted"}
_SIGN_COLOURS = {1: BLUE, -1: RED, 0: GREY}

INPUT = "input"
MUTATED = "mutated"
_PLAIN_OUTLINE: dict[str, Any] = {"edgecolor": GREY, "linewidth": 0.6}
_OUTLINES: dict[str, dict[str, Any]] = {
    INPUT: {"edgecolor": "black", "linewidth": 1.0, "linestyle": (0, (3, 2))},
    MUTATED: {"edgecolor": "black", "linewidth": 2.0},
}


class Box(NamedTuple):
    """`role` is INPUT, MUTATED or empty, and decides the outline. `tag` is an id in SVG."""

    text: str
    fill: str
    role: str = ""
    tag: str | None = None


class Edge(NamedTuple):
    """`sign` is 1, -1, or 0 for an influence that can go both ways. `tag` is an id in SVG.

    An edge that `is_mutual` stands for the opposite one too, and has no head.
    """

    source: str
    target: str
    sign: int
    tag: str | None = None
    is_mutual: bool = False


class Diagram(NamedTuple):
    """`fills` has the colour for each meaning. `ranked` and `on_top` are as in `layout.Graph`."""

    caption: Caption
    boxes: Mapping[str, Box]
    edges: Sequence[Edge]
    fills: Mapping[str, str]
    ranked: bool = False
    on_top: Collection[str] = ()


def draw(diagram: Diagram, size: Size | None) -> Picture:
    """Draw a diagram. In a picture of a given size, its text and its lines scale with it."""
    if not diagram.boxes:
        raise InputError("there is no node to draw")
    numbers = {name: number for number, name in enumerate(diagram.boxes)}
    centres, sizes, lines = arrange(
        [(text_width(x.text, _FONT_POINTS) + 0.18, _BOX_HEIGHT) for x in diagram.boxes.values()],
        [(numbers[edge.source], numbers[edge.target]) for edge in diagram.edges],
        diagram.ranked,
        [numbers[name] for name in diagram.on_top],
        {(numbers[edge.source], numbers[edge.target]) for edge in diagram.edges if edge.is_mutual},
    )
    everything = np.vstack([centres - sizes / 2, centres + sizes / 2, *lines])
    left, bottom = everything.min(axis=0) - _BORDER
    width, height = np.ptp(everything, axis=0) + 2 * _BORDER

    figure = Picture((width, height), diagram.caption, _key(diagram), size)
    figure.set_layout_engine("none")
    axes = figure.add_axes(figure.room)
    axes.set(xlim=(left, left + width), ylim=(bottom, bottom + height), aspect="equal")
    axes.set_axis_off()
    room_width, room_height = figure.get_size_inches() * figure.room[2:]
    scale = min(room_width / width, room_height / height)
    _draw_edges(axes, diagram.edges, lines, scale)
    for box, centre, box_size in zip(diagram.boxes.values(), centres, sizes):
        _draw_box(axes, box, centre, box_size, scale)
    return figure


def _draw_edges(axes: Any, edges: Sequence[Edge], lines: Sequence[Points], scale: float) -> None:
    """Edges without a tag share one collection, which is much faster to draw."""
    by_tag: dict[str | None, list[tuple[Edge, Points]]] = {}
    mutual: dict[int, list[Points]] = {}
    for edge, line in zip(edges, lines):
        if edge.is_mutual:
            mutual.setdefault(edge.sign, []).append(line)
        else:
            by_tag.setdefault(edge.tag, []).append((edge, line))
    for sign, own_lines in mutual.items():
        axes.add_collection(LineCollection(own_lines, **_mutual_style(sign, scale)), autolim=False)
    for tag, group in by_tag.items():
        paths = []
        fills = []
        colours = []
        for edge, line in group:
            colour = _SIGN_COLOURS[edge.sign]
            corners = head(line, edge.sign)
            paths += [Path(line), Path(np.vstack([corners, corners[0]]), closed=True)]
            fills += ["none", colour]
            colours += [colour, colour]
        widths = [_LINE_POINTS * scale, 0.2 * scale]  # Lines and heads take turns.
        collection = PathCollection(
            paths, facecolors=fills, edgecolors=colours, linewidths=widths, gid=tag
        )
        collection.set_snap(False)  # Snapping to pixels would give bars unequal weights.
        axes.add_collection(collection, autolim=False)


def _mutual_style(sign: int, scale: float) -> dict[str, Any]:
    return {
        "color": _SIGN_COLOURS[sign],
        "linestyle": _MUTUAL_STYLES[sign],
        "linewidth": _LINE_POINTS * scale,
    }


def _draw_box(axes: Any, box: Box, centre: Points, size: Points, scale: float) -> None:
    outline = dict(_OUTLINES.get(box.role, _PLAIN_OUTLINE))
    outline["linewidth"] *= scale
    left, bottom = centre - size / 2
    rounded = f"round,pad=0,rounding_size={CORNER_RADIUS}"
    shape = FancyBboxPatch((left, bottom), size[0], size[1], rounded, zorder=2, gid=box.tag)
    shape.set(facecolor=box.fill, **outline)
    axes.add_artist(shape)
    points = _FONT_POINTS * scale
    axes.text(*centre, box.text, size=points, ha="center", va="center_baseline", parse_math=False)


def _key(diagram: Diagram) -> dict[str, Any]:
    """A sample of each fill, outline and sign that occurs."""
    fills = {box.fill for box in diagram.boxes.values()}
    roles = {box.role for box in diagram.boxes.values()}
    signs = {edge.sign for edge in diagram.edges if not edge.is_mutual}
    mutual_signs = {edge.sign for edge in diagram.edges if edge.is_mutual}
    key: dict[str, Any] = {x: swatch(fill) for x, fill in diagram.fills.items() if fill in fills}
    key |= {x: Patch(facecolor="white", **style) for x, style in _OUTLINES.items() if x in roles}
    key |= {text: _EdgeSample(sign) for sign, text in _SIGN_MEANINGS.items() if sign in signs}
    for sign, text in _MUTUAL_MEANINGS.items():
        if sign in mutual_signs:
            key[text] = Line2D([], [], **_mutual_style(sign, 1))
    return key


class _EdgeSample:
    """An edge with its head in a key, so that the sign can be read without colour."""

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def legend_artist(self, legend: Any, sample: Any, fontsize: float, area: Any) -> Any:
        """Draw into a legend's area, whose unit is the point. matplotlib calls this."""
        colour = _SIGN_COLOURS[self.sign]
        line = np.array([(0, area.height / 2), (area.width, area.height / 2)])
        points_per_inch = POINTS_PER_INCH * fontsize / _FONT_POINTS
        corners = head(line / points_per_inch, self.sign) * points_per_inch
        shaft = Line2D([0, area.width - 1], line[:, 1], color=colour, linewidth=_LINE_POINTS)
        area.add_artist(shaft)
        area.add_artist(Polygon(corners, facecolor=colour, edgecolor="none"))
        return shaft
