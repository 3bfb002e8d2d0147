"""A list of edges, as a file or a DataFrame.

With a header, it has the columns ``source`` and ``target``, and perhaps a weight, a sign and
others, in any order. Without one, each line is one of::

    a b
    a b -0.5
    a b inhibits
    a b {'weight': 2}

The last is what networkx writes. The nodes are in the order in which they first occur.
"""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line, filled_lines, read_table

from ..accounting.free_names import account_for, decisive_part_error, other_columns, skip_titles
from ..weighted_sums import Weight
from .edge_table import EdgeTable, wiring_of
from .matrix_files import is_bare_matrix
from .options import WiringOptions
from .rules import network_of
from .signs import effect_of

_SOURCES = (
    *("source", "from", "regulator", "src", "source node", "source_node"),
    *("tf", "parent", "node1", "gene1"),
)
_TARGETS = (
    *("target", "to", "dst", "target node", "target_node"),
    *("regulated", "child", "node2", "gene2"),
)
END_HEADINGS = (_SOURCES, _TARGETS)
_WEIGHTS = ("weight", "value", "w", "strength", "coefficient")

_NAME = re.compile(r"\w[^\s&|!(),;*=]*")
_WITH_ATTRIBUTES = re.compile(r"\s*([^\s,;]+)[\s,;]+([^\s,;]+)[\s,;]+(\{(?:'.*)?\})\s*")
# With one of these, lines of two names are edges, and not rules in which one copies the other.
_OPTIONS_OF_EDGES = {"family", "thresholds", "spins", "undirected"}


class EdgeList:
    """Rows of source and target, with any weights and signs."""

    priority = 70
    suffixes: tuple[str, ...] = (".edgelist", ".edges")

    def sniff(self, text: str) -> bool:
        if _has_attributes(text):
            return True
        top = top_of(text)
        if _header_at(top) is not None:
            return True
        if top and all(map(_is_weighted_edge, top)):
            # Nodes may be numbered, but not with fractions.
            names = [name for line in top for name in line.cells[:2]]
            return all(name.isdecimal() for name in names) or not is_bare_matrix(text)
        return _are_plainly_pairs(top)

    def fits(self, text: str) -> bool:
        top = top_of(text)
        return bool(top) and all(map(_is_pair, top))

    def claims(self, text: str, options: Mapping[str, Any]) -> bool:
        is_meant = not _OPTIONS_OF_EDGES.isdisjoint(options) and "rows" not in options
        has_header = _header_at(top_of(text), is_certain=True) is not None
        return is_meant and (has_header or self.fits(text))

    def doubt(self, text: str) -> str | None:
        if is_bare_matrix(text):
            other, format = "a matrix", "matrix"
        elif _could_be_probabilities(text):
            other = "BNET with a column of probabilities, as a probabilistic network has"
            format = "bnet"
        elif _could_be_racipe_codes(text):
            other, format = "RACIPE's topology, in which 2 inhibits", "topo"
        else:
            return None
        return (
            f"this could also be {other}. It was read as a list of edges; "
            f"{option('format', 'edges')} or {option('format', format)} says which is meant"
        )

    def read(self, text: str, **options: Any) -> Network:
        chosen = WiringOptions(**options)
        if _has_attributes(text):
            return network_of_edges(_edges_with_attributes(text), chosen)
        header, rows = header_and_rows(text)
        return network_of_edges(edges_under(header, rows), chosen, header_line=header.number)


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


def top_of(text: str) -> list[Line]:
    """Enough lines to find a header. There are none if the text cannot be split."""
    try:
        return list(islice(read_table(text), MOST_TITLE_LINES + 1))
    except InputError:
        return []


def header_and_rows(text: str, third_heading: str = "weight") -> tuple[Line, list[Line]]:
    """The header and the lines below it. A list without a header gets the usual one."""
    lines = list(read_table(text))
    place = _header_at(lines[: MOST_TITLE_LINES + 1], is_certain=True)
    if place is not None:
        skip_titles(lines[:place])
        return lines[place], lines[place + 1 :]
    if len(lines) > 1 and len(lines[0].cells) == 2:
        _check_first_pair(lines)
    return Line(0, ["source", "target", third_heading]), lines


def _check_first_pair(lines: Sequence[Line]) -> None:
    """Without a column of numbers, nothing tells an unknown header from an edge but its names."""
    first, *others = lines
    names = {name for line in others for name in line.cells}
    if not names.isdisjoint(first.cells):
        return
    shown = ", ".join(first.cells)[:60]
    if all(name.isdecimal() for name in names) and not any(map(str.isdecimal, first.cells)):
        raise first.error(f"{shown} seems to be a header; call the columns source and target")
    notify(f"line {first.number} was read as an edge; if {shown} is a header, write source, target")


def edges_under(header: Line, rows: Sequence[Line]) -> EdgeTable:
    """The edges in a table. Raises InputError if a row lacks an end, or a column is there twice."""
    ends = header.columns(END_HEADINGS)
    assert ends is not None
    for row in rows:
        row.require(ends, len(header.cells), "a source, a target and at most a weight and a sign")
    headings = other_columns(header, list(rows), ends)
    weight_place = _weight_column(headings, rows)

    others: dict[str, list[str | None]] = {}
    taken = {header.cells[place].lower() for place in ends}
    for place, heading in headings.items():
        is_second_weight = heading.lower() in _WEIGHTS and weight_place not in (None, place)
        if is_second_weight or heading.lower() in taken:
            raise decisive_part_error("column", heading, header.number)
        taken.add(heading.lower())
        if place != weight_place:
            others[heading] = [row.cell(place) or None for row in rows]
    return EdgeTable(
        [(row.cells[ends[0]], row.cells[ends[1]]) for row in rows],
        [None] * len(rows) if weight_place is None else _numbers(rows, weight_place),
        others,
        [row.number for row in rows],
    )


def _weight_column(headings: Mapping[int, str], rows: Sequence[Line]) -> int | None:
    """The place of the weights. Failing that, a column of signs serves if it has numbers."""
    places = {heading.lower(): place for place, heading in headings.items()}
    for heading in _WEIGHTS:
        if heading in places:
            cells = {row.cell(places[heading]) for row in rows}
            has_only_words = all(effect_of(cell, is_coded=False) for cell in cells)
            return None if has_only_words else places[heading]
    if "sign" not in places:
        return None
    cells = {row.cell(places["sign"]) for row in rows}
    if cells == {"1", "2"} or cells == {"2"}:
        notify(f"the sign 2 is read as a weight; {option('format', 'topo')} reads it as inhibiting")
    return places["sign"] if all(map(NUMBER.fullmatch, cells)) else None


def _numbers(rows: Sequence[Line], place: int) -> list[Weight | None]:
    """The number in each row. Most tables have few different ones, and each is read once."""
    known: dict[str, Weight | None] = {"": None}
    for row in rows:
        if row.cell(place) not in known:
            number = row.value(place)
            known[row.cell(place)] = int(number) if number.denominator == 1 else number
    return [known[row.cell(place)] for row in rows]


def _has_attributes(text: str) -> bool:
    _, first = next(filled_lines(text), (0, ""))
    return first.rstrip().endswith("}") and _WITH_ATTRIBUTES.fullmatch(first) is not None


def _edges_with_attributes(text: str) -> EdgeTable:
    """The lines of networkx's `write_edgelist`. Their dicts are parsed, and never run."""
    edges = []
    numbers = []
    for number, line in filled_lines(text):
        found = _WITH_ATTRIBUTES.fullmatch(line)
        try:
            # numpy's numbers print inside the name of their type.
            attributes = found and ast.literal_eval(re.sub(r"\bnp\.\w+\(", "(", found[3]))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            attributes = None
        if not found or not isinstance(attributes, dict):
            cause = f"expected a line such as a b {{'weight': 2}}, but found {line[:60]!r}"
            raise InputError(cause, line=number)
        edges.append((found[1], found[2], attributes))
        numbers.append(number)
    return EdgeTable.of_attributes(edges, numbers)


def _header_at(top: Sequence[Line], is_certain: bool = False) -> int | None:
    """The place of the line that names a source and a target column.

    Unless it `is_certain` that these are edges, a header without weights could also be the rule of
    a node called "target". It is so if the other lines use its words, or have operators.
    """
    for place, line in enumerate(top):
        if _is_weighted_edge(line):
            return None
        ends = line.columns(END_HEADINGS)
        if ends is None:
            continue
        if is_certain or line.columns([(*_WEIGHTS, "sign")]):
            return place
        others = " ".join(cell for other in top if other is not line for cell in other.cells)
        is_used = any(re.search(rf"\b{line.cells[end]}\b", others) for end in ends)
        return None if is_used or re.search(r"[&!]|(?<!-)\|", others) else place
    return None


def _is_pair(line: Line) -> bool:
    return len(line.cells) == 2 and all(map(_NAME.fullmatch, line.cells))


def _is_weighted_edge(line: Line) -> bool:
    """Whether it is two names, and a number or a sign."""
    *names, last = line.cells
    if len(names) != 2 or not all(map(_NAME.fullmatch, names)):
        return False
    return NUMBER.fullmatch(last) is not None or effect_of(last, is_coded=False) is not None


def _are_plainly_pairs(top: Sequence[Line]) -> bool:
    """Whether the lines are pairs of nodes, and could be neither rules nor a table of values."""
    if len(top) < 2 or not all(map(_is_pair, top)):
        return False
    has_spaces = top[0].dialect.delimiter == " "
    if all(cell.isdecimal() for line in top for cell in line.cells):
        return has_spaces or any(line.cells[0] in ("0", "1") for line in top)
    return has_spaces and not any(NUMBER.fullmatch(line.cells[1]) for line in top)


def _could_be_probabilities(text: str) -> bool:
    """Whether the weights are all 1, or those of each source are shares that add up to 1."""
    shares: dict[str, list[Fraction]] = defaultdict(list)
    for line in read_table(text):
        is_share = re.fullmatch(r"1|1\.0|0?\.\d{1,20}", line.cells[-1])
        if not is_share or not _is_weighted_edge(line) or line.dialect.delimiter == " ":
            return False
        shares[line.cells[0]].append(Fraction(line.cells[-1]))
    # Thirds are often written as 0.33.
    return all(set(own) == {1} or 0.98 <= sum(own) <= 1.02 for own in shares.values())


def _could_be_racipe_codes(text: str) -> bool:
    """Whether there is no header, and each weight is 1 or 2."""
    weights = set()
    for line in read_table(text):
        weights.add(line.cell(2))
        if not weights <= {"1", "2"}:
            return False
    return "2" in weights
