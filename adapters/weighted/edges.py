"""A threshold network as a list of weighted edges."""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction
from itertools import islice
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line, read_table

from ..accounting.free_names import account_for, decisive_part_error, other_columns, skip_titles
from .rules import NEEDS_RULES, Weights, threshold_network
from .signs import disagreement, is_sign_heading, may_head_signs, sign_in

_COLUMNS = (
    (
        "source",
        "from",
        "regulator",
        "src",
        "source node",
        "source_node",
        "tf",
        "parent",
        "node1",
        "gene1",
    ),
    ("target", "to", "dst", "target node", "target_node", "regulated", "child", "node2", "gene2"),
    ("weight", "sign", "value", "w"),
)


class EdgeList:
    """Rows of source, target and weight. Takes thresholds and tie."""

    priority = 70

    def sniff(self, text: str) -> bool:
        try:
            top = list(islice(read_table(text), MOST_TITLE_LINES + 1))
        except InputError:
            return False
        return (
            _weightless_header(top) is not None
            or any(line.columns(_COLUMNS) for line in top)
            or (bool(top) and all(map(_is_edge, top)))
        )

    def doubt(self, text: str) -> str | None:
        if not _could_be_probabilities(text):
            return None
        return (
            "this could also be BNET with a column of probabilities, as a probabilistic network "
            f"has. It was read as weighted edges; {option('format', 'edges')} or "
            f"{option('format', 'bnet')} says which is meant"
        )

    def read(self, text: str, thresholds: Any = None, tie: str | None = None) -> Network:
        lines, columns, width = list(read_table(text)), [0, 1, 2], 3
        header_line = None
        for count, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
            if (header := line.columns(_COLUMNS)) and not any(map(_is_edge, lines[:count])):
                skip_titles(lines[:count])
                header_line = line
                lines, columns, width = lines[count + 1 :], header, len(line.cells)
                break
        if weightless := _weightless_header(lines[: MOST_TITLE_LINES + 1]):
            raise weightless.error(f"this is a table of edges without weights. {NEEDS_RULES}")
        weights: Weights = {}
        first_seen: dict[tuple[str, str], int] = {}
        for line in lines:
            line.require(columns, width, "a source, a target and a weight")
            source, target = line.cells[columns[0]], line.cells[columns[1]]
            if (first := first_seen.setdefault((source, target), line.number)) != line.number:
                raise line.error(f"the edge from {source} to {target} is also on line {first}")
            if re.fullmatch(
                r"[-+]|(?:activ|inhib|repress|posit|negat)\w*", line.cells[columns[2]].lower()
            ):
                raise line.error(
                    f"this is a table of edges with signs but no weights. {NEEDS_RULES}"
                )
            weights.setdefault(source, {})
            weights.setdefault(target, {})[source] = line.value(columns[2])
        if not weights:
            raise InputError("there are no edges; expected lines such as: a,b,-1")
        if header_line:
            _account_for_columns(header_line, lines, columns)
        return threshold_network(weights, thresholds, tie)


def _could_be_probabilities(text: str) -> bool:
    """Whether the weights are all 1, or those of each source are shares that add up to 1."""
    shares: dict[str, list[Fraction]] = defaultdict(list)
    for line in read_table(text):
        if not _is_edge(line) or not re.fullmatch(r"1|1\.0|0?\.\d{1,20}", line.cells[-1]):
            return False
        shares[line.cells[0]].append(Fraction(line.cells[-1]))
    # Thirds are often written as 0.33.
    return all(set(own) == {1} or 0.98 <= sum(own) <= 1.02 for own in shares.values())


def _account_for_columns(header: Line, rows: list[Line], used: list[int]) -> None:
    """Compare any signs with the weights, and refuse or name the other columns."""
    unused = []
    for place, heading in other_columns(header, rows, used).items():
        is_second_weight = heading.lower() in _COLUMNS[2] and not is_sign_heading(heading)
        if is_second_weight or heading.lower() in (header.cells[k].lower() for k in used):
            raise decisive_part_error("column", heading, header.number)
        if not _has_only_agreeing_signs(heading, place, rows, used):
            unused.append(heading)
    account_for("column", unused, header.number)


def _has_only_agreeing_signs(heading: str, place: int, rows: list[Line], used: list[int]) -> bool:
    """Whether a column repeats the signs of the weights. Raises InputError if one differs."""
    source, target, weight_place = used
    is_coded = may_head_signs(heading)
    cells = {row.cell(place) for row in rows} - {""}
    signs = {cell: sign_in(cell, is_coded) for cell in cells}
    for row in rows:
        sign = signs.get(row.cell(place))
        if sign is not None and (weight := row.value(weight_place)) and sign * weight <= 0:
            edge = f"from {row.cells[source]} to {row.cells[target]}"
            raise row.error(disagreement(edge, heading, row.cell(place), weight).cause)
    return None not in signs.values()


def _is_edge(line: Line) -> bool:
    *names, weight = line.cells
    are_names = all(re.fullmatch(r"\w[^\s&|!(),;*=]*", name) for name in names)
    return len(names) == 2 and are_names and NUMBER.fullmatch(weight) is not None


def _weightless_header(top: list[Line]) -> Line | None:
    """A line that names a source and a target column but no weights, and is not about nodes."""
    for count, line in enumerate(top):
        if (ends := line.columns(_COLUMNS[:2])) and not line.columns(_COLUMNS):
            others = " ".join(x for other in (*top[:count], *top[count + 1 :]) for x in other.cells)
            is_used = any(re.search(rf"\b{line.cells[k]}\b", others) for k in ends)
            return None if is_used or re.search("[&|!]", others) else line
    return None
