"""A list of edges as text.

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
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import (
    MOST_TITLE_LINES,
    Line,
    filled_lines,
    first_lines,
    read_table,
)

from ..accounting.free_names import skip_title
from .edge_columns import END_HEADINGS, WEIGHT_HEADINGS, edges_under, network_of_edges
from .edge_table import EdgeTable
from .matrix_files import is_bare_matrix
from .options import WiringOptions
from .signs import effect_of

_NAME = re.compile(r"\w[^\s&|!(),;*=]*")
_KEY = r"\([^()]*\)|[^\s,;]+"
_WITH_ATTRIBUTES = re.compile(rf"\s*({_KEY})[\s,;]+({_KEY})[\s,;]+(\{{(?:'.*)?\}})\s*")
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
        if _has_plain_header(top):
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
        top = top_of(text)
        if "rows" in options:  # It is then refused, and the edges are not taken for a matrix.
            return _has_plain_header(top) and not _has_ends_as_nodes(top[0], top)
        is_meant = not _OPTIONS_OF_EDGES.isdisjoint(options)
        return is_meant and (_header_at(top) is not None or self.fits(text))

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
        return network_of_edges(
            edges_under(header, rows, chosen), chosen, header_line=header.number
        )


def top_of(text: str) -> list[Line]:
    """The lines in which a header may stand."""
    return first_lines(text, MOST_TITLE_LINES + 1)


def header_and_rows(text: str, third_heading: str = "weight") -> tuple[Line, list[Line]]:
    """The header and the lines below it. A list without a header gets the usual one."""
    lines = list(read_table(text))
    place = _header_at(lines)
    if place is not None:
        for title in lines[:place]:
            shown = title.dialect.delimiter.join(filter(None, title.cells))
            skip_title(title.number, shown, is_suspect=_is_pair(title))
        return lines[place], lines[place + 1 :]
    if len(lines) > 1:
        _check_first_edge(lines)
    has_numbers = any(NUMBER.fullmatch(line.cell(2)) for line in lines)
    return Line(0, ["source", "target", third_heading if has_numbers else "sign"]), lines


def _check_first_edge(lines: Sequence[Line]) -> None:
    """Speak up if the first line could be a header whose words are not known."""
    first, *others = lines
    shown = ", ".join(first.cells)[:60]
    names = {name for line in others for name in line.cells[:2]}
    is_isolated = _is_pair(first) and names.isdisjoint(first.cells)
    if is_isolated and all(map(str.isdecimal, names)) and not any(map(str.isdecimal, first.cells)):
        raise first.error(f"{shown} seems to be a header; call the columns source and target")
    # pandas numbers the columns that have no names.
    is_numbering = first.cells == ["0", "1", "2"] or (
        first.cells == ["0", "1"] and "0" not in names
    )
    if is_isolated or (is_numbering and first.dialect.delimiter == ","):
        notify(
            f"line {first.number} was read as an edge; if {shown} is a header, write source, target"
        )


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


def _header_at(lines: Sequence[Line]) -> int | None:
    """The place of the line near the top that names a source and a target column.

    Nodes too may be called gene1 and gene2. So a line whose words recur as nodes is an edge, unless
    it also names a weight, or opens the table with the usual words.
    """
    for place, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
        if _is_weighted_edge(line):
            return None
        ends = line.columns(END_HEADINGS)
        if ends is None:
            continue
        is_usual = place == 0 and line.columns([("source", "from")]) is not None
        if is_usual or _names_weights(line) or not _has_ends_as_nodes(line, lines):
            return place
    return None


def _names_weights(header: Line) -> bool:
    return header.columns([(*WEIGHT_HEADINGS, "sign")]) is not None


def _has_ends_as_nodes(header: Line, lines: Sequence[Line]) -> bool:
    words = {header.cells[end] for end in header.columns(END_HEADINGS) or ()}
    return any(not words.isdisjoint(line.cells) for line in lines if line is not header)


def _has_plain_header(top: Sequence[Line]) -> bool:
    """Whether there is a header that could not be the rule of a node called source, as in BNET."""
    place = _header_at(top)
    if place is None:
        return False
    header = top[place]
    others = " ".join(cell for line in top if line is not header for cell in line.cells)
    could_be_rules = re.search(r"[&!]|(?<!-)\|", others) or _has_ends_as_nodes(header, top)
    return _names_weights(header) or not could_be_rules


def _is_pair(line: Line) -> bool:
    return len(line.cells) == 2 and all(map(_NAME.fullmatch, line.cells))


def _is_weighted_edge(line: Line) -> bool:
    """Whether it is two names, and a number or a sign."""
    *names, last = line.cells
    if len(names) != 2 or not all(map(_NAME.fullmatch, names)):
        return False
    return NUMBER.fullmatch(last) is not None or effect_of(last, is_coded=True) is not None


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
