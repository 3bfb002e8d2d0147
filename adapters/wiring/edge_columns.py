"""What the columns of a table of edges mean, whether it is a file or a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER, int_if_whole
from bnctrl_plugin.model.reading.tables import Line

from ..accounting.free_names import account_for, decisive_part_error, other_columns
from ..weighted_sums import Weight
from .edge_table import EdgeTable, wiring_of
from .options import WiringOptions
from .rules import network_of
from .signs import Effect, effect_of

_SOURCES = (
    *("source", "from", "regulator", "src", "source node", "source_node"),
    *("tf", "parent", "node1", "gene1"),
)
_TARGETS = (
    *("target", "to", "dst", "target node", "target_node"),
    *("regulated", "child", "node2", "gene2"),
)
END_HEADINGS = (_SOURCES, _TARGETS)
WEIGHT_HEADINGS = ("weight", "value", "w", "strength", "coefficient")
_WHOLE_NUMBER = re.compile(r"\d+(?:\.0)?")


def network_of_edges(
    table: EdgeTable,
    options: WiringOptions,
    keys: Mapping[str, Hashable] | None = None,
    header_line: int | None = None,
) -> Network:
    """The network of the nodes that these edges join."""
    if not table.ends:
        raise InputError("there are no edges; expected lines such as: a,b,-1")
    wiring, unused = wiring_of(table, chain.from_iterable(table.ends), options)
    account_for("column", unused, header_line)
    return network_of(replace(wiring, keys=keys or {}), options)


def edges_under(header: Line, rows: Sequence[Line], options: WiringOptions) -> EdgeTable:
    """The edges in a table. Raises InputError if a row lacks an end, or a column is there twice."""
    ends = header.columns(END_HEADINGS)
    assert ends is not None
    for row in rows:
        row.require(ends, len(header.cells), "a source, a target and at most a weight and a sign")
    headings = other_columns(header, list(rows), ends)
    weight_place = _weight_column(headings, rows, options)

    others: dict[str, list[str | None]] = {}
    taken = {header.cells[place].lower() for place in ends}
    for place, heading in headings.items():
        is_second_weight = heading.lower() in WEIGHT_HEADINGS and weight_place not in (None, place)
        if is_second_weight or heading.lower() in taken:
            raise decisive_part_error("column", heading, header.number)
        taken.add(heading.lower())
        if place != weight_place:
            # A column is passed over as the weights only if all its cells are signs.
            read_as = "sign" if heading.lower() in WEIGHT_HEADINGS else heading
            others[read_as] = [row.cell(place) or None for row in rows]
    pairs = [(row.cells[ends[0]], row.cells[ends[1]]) for row in rows]
    return EdgeTable(
        _with_numbers_merged(pairs),
        [None] * len(rows) if weight_place is None else _numbers(rows, weight_place),
        others,
        [row.number for row in rows],
    )


def _with_numbers_merged(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """One name for a numbered node that is spelled both 1 and 1.0, as pandas may write it."""
    names = set(chain.from_iterable(pairs))
    has_both_spellings = len({name.isdecimal() for name in names}) == 2
    if not has_both_spellings or not all(map(_WHOLE_NUMBER.fullmatch, names)):
        return pairs
    return [(source.partition(".")[0], target.partition(".")[0]) for source, target in pairs]


def _weight_column(
    headings: Mapping[int, str], rows: Sequence[Line], options: WiringOptions
) -> int | None:
    """The place of the weights. Failing that, a column of signs serves if it has numbers."""
    places = {heading.lower(): place for place, heading in headings.items()}
    for heading in WEIGHT_HEADINGS:
        if heading in places:
            cells = {row.cell(places[heading]) for row in rows}
            are_signs = all(effect_of(cell, is_coded=True) for cell in cells)
            return None if are_signs and not any(map(NUMBER.fullmatch, cells)) else places[heading]
    if "sign" not in places or not options.has_weights:
        return None
    cells = {row.cell(places["sign"]) for row in rows}
    if not all(map(NUMBER.fullmatch, cells)):
        return None
    signs = (Effect.ACTIVATES, Effect.INHIBITS)
    if others := sorted(cell for cell in cells if effect_of(cell, is_coded=True) not in signs):
        notify(
            f"the column sign has {listing(others, 3)}, so it is read as weights, of which 0 is no "
            f"edge; {option('format', 'topo')} reads 2 as an inhibitor"
        )
    return places["sign"]


def _numbers(rows: Sequence[Line], place: int) -> list[Weight | None]:
    """The number in each row. Most tables have few different ones, and each is read once."""
    known: dict[str, Weight | None] = {"": None}
    for row in rows:
        if row.cell(place) not in known:
            known[row.cell(place)] = int_if_whole(row.value(place))
    return [known[row.cell(place)] for row in rows]
