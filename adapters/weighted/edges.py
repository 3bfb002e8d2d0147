"""A threshold network as a list of weighted edges."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import NUMBER
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES, Line, read_table

from .rules import NEEDS_RULES, Weights, threshold_network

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
        if not all(_is_edge(line) and line.cells[-1] in ("1", "1.0") for line in read_table(text)):
            return None
        return (
            "this could also be BNET with a column of probabilities. It was read as edges "
            f"of weight 1; {option('format', 'edges')} or {option('format', 'bnet')} says which "
            "is meant"
        )

    def read(self, text: str, thresholds: Any = None, tie: str | None = None) -> Network:
        lines, columns, width = list(read_table(text)), [0, 1, 2], 3
        for count, line in enumerate(lines[: MOST_TITLE_LINES + 1]):
            if (header := line.columns(_COLUMNS)) and not any(map(_is_edge, lines[:count])):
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
        return threshold_network(weights, thresholds, tie)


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
