"""A screen: its actions by the read-outs, or for pairs its actions by each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import nan
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..model.answers.answer import question_of
from ..model.networks.nodes import nodes_of
from ..model.report import count
from ..screens.result import Screen, ScreenRow
from .canvas import (
    BLUE,
    GREY,
    LABEL_POINTS,
    PALE,
    RED,
    Caption,
    Picture,
    Size,
    Wishes,
    ink_on,
    text_width,
)
from .grid import SHARES
from .labels import conditions, label, shortened

_MOST_ACTIONS = 64
_MOST_PANELS = 4
# Up to this many columns, cells are larger and have their numbers in them.
_FEW_COLUMNS = 12
_LARGE_CELL = 0.42
_SMALL_CELL = 0.14
_COLOUR_BAR_WIDTH = 1.0

_CHANGES = LinearSegmentedColormap.from_list("changes", [BLUE, PALE, RED])


class _Scale(NamedTuple):
    """The values that a colour bar spans. With `neutral`, colours show the change from that."""

    low: float
    high: float
    neutral: float | None = None


class _Panel(NamedTuple):
    """One heat map. `value` gives the number for a row of the screen, or None if it has none."""

    title: str
    value: Callable[[ScreenRow], float | None]
    scale: _Scale


def screen(found: Screen, wishes: Wishes) -> Picture:
    """Draw a screen's heat maps. Of many actions, those that change most are drawn."""
    read_outs = question_of(found).show or []
    if wishes.species is not None:
        read_outs = [name for name in read_outs if name in wishes.species]
    actions = _strongest(found, read_outs)
    if not actions or not read_outs:
        raise InputError("there is no action or no read-out to draw")
    caption = _caption(found, len(actions))
    if any(len(row.actions) > 1 for row in found):
        return _pairs(found, actions, read_outs, caption, wishes.size)
    return _singles(found, actions, read_outs, caption, wishes.size)


def _caption(found: Screen, drawn: int) -> Caption:
    notes = [conditions(found, found.network, "actions", "exclude", of_choice=True)]
    if found.runs:
        span = f"to time {found.time:g}" if found.time else f"of {count(found.steps or 0, 'step')}"
        title = f"Sampled: {found.runs:,} {found.update} runs {span} for each set of actions"
        notes.append(f"Values are means at the end of the runs, with seed {found.seed}.")
    else:
        title = f"Proved: the {found.update} phenotypes under each set of actions"
        notes.append("Values are means over the phenotypes, with an oscillation at its middle.")
    if found.score:
        notes.append(f"The score is {shortened(found.score, 120)}.")
        if (untreated := _untreated_score(found)) is not None:
            notes.append(f"With no action it is {untreated:.3g}, which is drawn grey.")
    total = len({name for row in found for name in row.actions})
    if drawn < total:
        notes.append(f"Shown: the {drawn} strongest of {total} actions.")
    if found.missing or any(row.undecided for row in found):
        notes.append("Some sets were not decided, and their cells are white.")
    return Caption(title, notes)


def _strongest(found: Screen, read_outs: Sequence[str]) -> list[str]:
    """The actions with the largest effect alone, or the largest excess in a set."""

    def values(row: ScreenRow) -> list[float]:
        return [row.score or 0] if found.score else [row.level(name) or 0 for name in read_outs]

    untreated = next((row for row in found if not row.actions), None)
    strength: dict[str, float] = {}
    for row in sorted(found, key=lambda row: len(row.actions)):
        if len(row.actions) == 1:
            before = values(row if untreated is None else untreated)
            effect = sum(abs(new - old) for new, old in zip(values(row), before))
        else:
            effect = abs(row.excess or 0)
        for name in row.actions:
            strength[name] = max(strength.get(name, 0), effect)
    chosen = set(sorted(strength, key=lambda name: -strength[name])[:_MOST_ACTIONS])
    return [name for name in strength if name in chosen]


def _singles(
    found: Screen,
    actions: Sequence[str],
    read_outs: Sequence[str],
    caption: Caption,
    size: Size | None,
) -> Picture:
    """A row for no action and for each action: the levels of the read-outs, then any score."""
    by_actions = {row.actions: row for row in found}
    wanted = [(), *((name,) for name in actions)]
    rows = [by_actions[key] for key in wanted if key in by_actions]
    titles = [shortened(row.title) for row in rows]
    columns = [label(found.network, name) for name in read_outs]
    widths = [len(columns), 1] if found.score else [len(columns)]
    cell = _LARGE_CELL if len(columns) <= _FEW_COLUMNS else _SMALL_CELL
    body = (
        max(map(text_width, titles)) + cell * sum(widths) + _COLOUR_BAR_WIDTH * len(widths),
        max(0.2 * len(rows), 1) + max(map(text_width, [*columns, "score"])) + 0.4,
    )
    figure = Picture(body, caption, {}, size)
    panels = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    top = max(len(nodes_of(found.network, name)) for name in read_outs)
    levels = [[row.level(name) for name in read_outs] for row in rows]
    _draw_map(panels[0], levels, titles, columns, _Scale(0, top), "mean level")
    if found.score:
        _draw_map(panels[1], [[row.score] for row in rows], [], ["score"], _scores(found), "score")
    if size:
        figure.fit_labels(list(panels))
    return figure


def _pairs(
    found: Screen,
    actions: Sequence[str],
    read_outs: Sequence[str],
    caption: Caption,
    size: Size | None,
) -> Picture:
    """Actions by actions: the score and the synergy, or else the level of each read-out."""
    network = found.network
    caption = caption.with_notes("The diagonal has the single actions. A white cell has no value.")
    if found.size > 2:
        caption = caption.with_notes("Sets of more than two actions are not drawn.")
    if found.score:
        excesses = [_pair_excess(row) or 0 for row in found]
        panels = [
            _Panel("score", lambda row: row.score, _scores(found)),
            _Panel("synergy", _pair_excess, _Scale(min(0, *excesses), max(0, *excesses), 0)),
        ]
        caption = caption.with_notes("Synergy is how far a pair lies beyond both of its actions.")
    else:
        panels = [
            _Panel(
                f"mean level of {label(network, name)}",
                partial(ScreenRow.level, species=name),
                _Scale(0, len(nodes_of(network, name))),
            )
            for name in read_outs[:_MOST_PANELS]
        ]
        if len(panels) < len(read_outs):
            caption = caption.with_notes(f"Shown: {len(panels)} of {len(read_outs)} read-outs.")

    names = [shortened(name) for name in actions]
    cell = _LARGE_CELL if len(actions) <= _FEW_COLUMNS else _SMALL_CELL
    side = max(cell * len(actions), 1.5) + max(map(text_width, names))
    figure = Picture((len(panels) * (side + _COLOUR_BAR_WIDTH), side + 0.4), caption, {}, size)
    by_actions = {frozenset(row.actions): row for row in found}
    rows = [[by_actions.get(frozenset([one, other])) for other in actions] for one in actions]
    all_axes = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, panel in zip(all_axes, panels):
        cells = [[None if row is None else panel.value(row) for row in line] for line in rows]
        _draw_map(axes, cells, names, names, panel.scale, "")
        axes.set_title(panel.title, size=9, parse_math=False)
    if size:
        figure.fit_labels(list(all_axes))
    return figure


def _pair_excess(row: ScreenRow) -> float | None:
    return row.excess if len(row.actions) == 2 else None


def _untreated_score(found: Screen) -> float | None:
    return next((row.score for row in found if not row.actions), None)


def _scores(found: Screen) -> _Scale:
    """From the lowest score of the screen to the highest, and so never past a possible one."""
    scores = [row.score for row in found if row.score is not None] or [0]
    return _Scale(min(scores), max(scores), _untreated_score(found))


def _draw_map(
    axes: Any,
    cells: Sequence[Sequence[float | None]],
    rows: Sequence[str],
    columns: Sequence[str],
    scale: _Scale,
    bar_label: str,
) -> None:
    """Draw one heat map with its colour bar. A cell without a value stays white."""
    values = np.array([[nan if x is None else x for x in line] for line in cells], float)
    if scale.neutral is None:
        colours = SHARES
        norm = Normalize(scale.low, scale.high)
    else:
        # Equal changes up and down get equally strong colours. The bar is then cut to the scale.
        reach = max(scale.high - scale.neutral, scale.neutral - scale.low) or 1
        colours = _CHANGES
        norm = Normalize(scale.neutral - reach, scale.neutral + reach)
    mesh = axes.pcolormesh(values, cmap=colours, norm=norm, edgecolors="white", linewidth=0.3)
    if len(columns) <= _FEW_COLUMNS:
        for (row, column), value in np.ndenumerate(values):
            if not np.isnan(value):
                text = f"{round(value, 2) or 0:g}"  # Rounding may give a negative zero.
                style = {"color": ink_on(mesh.to_rgba(value)), "size": 7, "va": "center_baseline"}
                axes.text(column + 0.5, row + 0.5, text, ha="center", **style)

    font = {"size": LABEL_POINTS if len(columns) <= _FEW_COLUMNS else 7, "parse_math": False}
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows, **font)
    axes.set_xticks(np.arange(len(columns)) + 0.5, columns, rotation=90, **font)
    axes.set(ylim=(len(values), 0), frame_on=False)
    axes.tick_params(length=0)
    if scale.low == scale.high:
        axes.set_xlabel(f"all {scale.low:.3g}", size=LABEL_POINTS)
        return
    bar = axes.figure.colorbar(mesh, ax=axes, shrink=min(0.9, 14 / len(values)), aspect=14)
    bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    bar.ax.set_ylim(scale.low, scale.high)
    bar.set_label(bar_label, size=LABEL_POINTS)
    bar.outline.set(edgecolor=GREY, linewidth=0.3)
    bar.ax.tick_params(labelsize=LABEL_POINTS)
