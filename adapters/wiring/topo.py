"""RACIPE's ``.topo`` files: a source, a target and a type on each line.

The type 1 activates and 2 inhibits. RACIPE itself makes differential equations of them. Their usual
Boolean reading is that of Font-Clos, Zapperi and La Porta (2018, doi:10.1073/pnas.1722609115): the
states are -1 and +1, a node takes the sign of the sum of its inputs, and a tie keeps its value.
"""

from __future__ import annotations

import re
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.given import is_frame
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import Line, filled_lines

from .edge_columns import edges_under, network_of_edges
from .edges import header_and_rows, top_of
from .options import WiringOptions
from .signs import may_head_signs

_HEADER = ["source", "target", "type"]
_SIGNS = {"1": "+", "2": "-", "-1": "-"}
# sRACIPE has these too, for degradation and signalling.
_FURTHER_TYPES = ("3", "4", "5", "6")


class Topo:
    """RACIPE's topologies, with states -1 and +1. A tie keeps the value."""

    priority = 69
    suffixes = (".topo",)

    def sniff(self, text: str) -> bool:
        """Whether it has RACIPE's header and codes. With 1 alone, it could be any signed list."""
        _, first = next(filled_lines(text), (0, ""))
        if re.findall(r"\w+", first.lower()) != _HEADER:
            return False
        types = {row.cell(2) for row in _header_and_rows(text)[1]}
        return "2" in types and types <= {"1", "2", *_FURTHER_TYPES}

    def doubt(self, text: str) -> str:
        return "the header and the types are RACIPE's, so this was read as its topology"

    def fits(self, text: str) -> bool:
        return any(len(line.cells) > 2 for line in top_of(_evenly_spaced(text)))

    def read(self, text: str, **options: Any) -> Network:
        chosen = WiringOptions(**options)
        adopted = []
        if chosen.has_sums and "spins" not in options:
            chosen.spins = True
            adopted.append("the states are -1 and +1 (written 0 and 1)")
        if chosen.has_sums and "tie" not in options:
            chosen.tie = "keep"
            adopted.append(f"a tie keeps the value ({option('tie')} changes that)")

        header, rows = _header_and_rows(text)
        columns = [place for place, heading in enumerate(header.cells) if may_head_signs(heading)]
        if not columns:
            raise InputError("expected the columns source, target and type", line=header.number)
        rows = [_with_sign(row, columns[0]) for row in rows]
        network = network_of_edges(
            edges_under(header, rows, chosen), chosen, header_line=header.number
        )
        if adopted:
            notify(f"read as RACIPE's topology: the type 2 inhibits, {listing(adopted)}")
        return network

    def from_object(self, source: Any, **options: Any) -> Network:
        """A DataFrame with the same columns, as sRACIPE has."""
        if not is_frame(source):
            raise InputError("the format topo reads a file or a DataFrame")
        return self.read(source.to_csv(index=False), **options)


def _evenly_spaced(text: str) -> str:
    """RACIPE splits at any blank, so a file may have spaces in some lines and tabs in others."""
    is_tabbed = all(line.count("\t") >= 2 for _, line in filled_lines(text))
    return text if is_tabbed else re.sub(r"[ \t]+", " ", text)


def _header_and_rows(text: str) -> tuple[Line, list[Line]]:
    return header_and_rows(_evenly_spaced(text), third_heading="type")


def _with_sign(row: Line, place: int) -> Line:
    """The row with a sign for its code. A word is left for the reader of signs."""
    code = row.cell(place)
    if code in _SIGNS:
        return row._replace(cells=[*row.cells[:place], _SIGNS[code], *row.cells[place + 1 :]])
    if not code or NUMBER.fullmatch(code):
        raise row.error(f"expected the type 1, which activates, or 2, which inhibits, not {code!r}")
    return row
