"""The threshold of each node, from any form that a user gives.

=====================================  ==========================================================
One number                             It is that of every node.
A mapping, a Series, a table, a file   Each node by its name or key, and ``*`` for all others.
A list, an array, a line or a column   A number for each node, in the order of the nodes.
=====================================  ==========================================================
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence, Set
from itertools import chain
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.reading.files import display_name, read_text
from bnctrl_plugin.model.reading.given import is_frame, is_numbered_series, is_series
from bnctrl_plugin.model.reading.numbers import NUMBER, written_number
from bnctrl_plugin.model.reading.tables import Line, read_table
from bnctrl_plugin.model.reading.value_tables import frame_lines, table_entries, table_lines

from ..weighted_sums import Weight
from .options import WiringOptions
from .weights import as_weight, weights_in
from .wiring import Wiring

_HEADINGS = ("threshold", "theta")


def thresholds_of(wiring: Wiring, options: WiringOptions) -> dict[str, Weight] | None:
    """Those that are given, or else those that the nodes state, or None. Raises InputError.

    They are in the order in which they are given. Only a node that keeps its value may lack one.
    """
    given = options.thresholds
    stated = wiring.stated.get("threshold")
    if given is None and not stated:
        return None
    if given is not None and stated:
        notify(f"{option('thresholds')} is read in place of the nodes' own thresholds")
    levels = _read(wiring, stated if given is None else given)

    default = levels.pop("*", None)
    if options.family is None:
        needed = [node for node in wiring.inputs if node not in wiring.without_row]
    else:
        needed = [node for node, inputs in wiring.inputs.items() if inputs]
    if missing := [node for node in needed if node not in levels]:
        if default is None:
            raise InputError(f"no threshold is given for {listing(missing)}")
        levels |= dict.fromkeys(missing, default)
    if isolated := [node for node in levels if node not in wiring.inputs]:
        if wiring.is_ordered:
            raise InputError(f"{listing(isolated)}: has a threshold, but is not in the matrix")
        notify(f"{listing(isolated)}: a threshold but no edge, so read as a node on its own")
    if options.family and (idle := [node for node in levels if not wiring.inputs.get(node)]):
        notify(f"{listing(idle, 5)}: keeps its value, having no inputs, so its threshold is unused")
    return levels


def _read(wiring: Wiring, given: Any) -> dict[str, Weight]:
    if isinstance(given, str | os.PathLike):
        return _from_text_or_file(wiring, given)
    if is_frame(given):
        if given.empty:
            raise InputError(f"{option('thresholds')} is an empty table")
        return _from_table(wiring, frame_lines(given))
    if _only_counts_its_rows(wiring, given):
        given = given.to_numpy()
    if hasattr(given, "items"):
        named = wiring.by_name(given)
        if is_series(given):  # One by one, its numbers would lose their type.
            return dict(zip(named, weights_in(given.to_numpy(), "thresholds")))
        return {node: as_weight(value, f"the threshold of {node}") for node, value in named.items()}
    if getattr(given, "ndim", 0):
        if sum(length > 1 for length in given.shape) > 1:
            raise InputError(f"{option('thresholds')} must be one row or one column")
        return _in_order(wiring, weights_in(given, "thresholds"))
    if isinstance(given, Iterable) and not isinstance(given, Set) and not hasattr(given, "ndim"):
        return _in_order(wiring, [as_weight(value, "a threshold") for value in given])
    return {"*": as_weight(given, "the threshold")}


def _only_counts_its_rows(wiring: Wiring, given: Any) -> bool:
    """Whether it is a Series whose labels are 0, 1, 2 and so on, and not all nodes."""
    if not is_numbered_series(given) or list(given.index) != list(range(len(given))):
        return False
    return not all(str(label) in wiring.inputs for label in given.index)


def _in_order(wiring: Wiring, numbers: Sequence[Weight]) -> dict[str, Weight]:
    """A number for each node, or for each that has a row."""
    nodes = list(wiring.inputs)
    with_row = [node for node in nodes if node not in wiring.without_row]
    if len(numbers) not in (len(nodes), len(with_row)):
        raise InputError(f"there are {len(numbers)} thresholds for {len(with_row)} nodes")
    if len(numbers) < len(nodes):
        nodes = with_row
    are_numbered = all(node.isdecimal() for node in nodes)
    if are_numbered and not wiring.is_matrix and nodes != sorted(nodes, key=int):
        raise InputError(
            f"the nodes come in the order {listing(nodes, 6)}, so the thresholds could be in that "
            "order or in that of their numbers; give each with its node"
        )
    if not wiring.shows_order:
        notify(f"the thresholds are read as those of {listing(nodes, 6)}, in that order")
    return dict(zip(nodes, numbers))


def _from_text_or_file(wiring: Wiring, given: str | os.PathLike[str]) -> dict[str, Weight]:
    if isinstance(given, str):
        if NUMBER.fullmatch(given):
            if "," in given and len(wiring.inputs) == 2:
                notify(f"the threshold {given} is read as one decimal; for two, add a space")
            return {"*": as_weight(given.replace(",", "."), "the threshold")}
        cells = [cell.strip() for cell in given.split(",")]
        if all(map(NUMBER.fullmatch, cells)) and "\n" not in given:
            return _in_order(wiring, [written_number(cell) for cell in cells])
        if "\n" in given:
            return _from_text(wiring, given)
    try:
        return _from_text(wiring, read_text(given))
    except InputError as error:
        error.source = display_name(given)
        raise


def _from_text(wiring: Wiring, text: str) -> dict[str, Weight]:
    lines = list(read_table(text))
    cells = list(chain.from_iterable(line.cells for line in lines))
    # One line of two numbers is a numbered node with its threshold.
    is_list = len(cells) == len(lines) or (len(lines) == 1 and len(cells) > 2)
    if cells and is_list and all(map(NUMBER.fullmatch, cells)):
        numbers = [line.value(place) for line in lines for place in range(len(line.cells))]
        return _in_order(wiring, numbers)
    return _from_table(wiring, table_lines(text, _HEADINGS))


def _from_table(wiring: Wiring, lines: list[Line]) -> dict[str, Weight]:
    levels: dict[str, Weight] = {}
    for entry in table_entries(lines, wiring.inputs.__contains__, _HEADINGS):
        if entry.name in levels:
            raise entry.error(f"{entry.name} has two thresholds")
        with entry.named_in_errors():
            value = entry.value
            is_written = isinstance(value, str) and NUMBER.fullmatch(value)
            levels[entry.name] = (
                written_number(value)
                if is_written
                else as_weight(value, f"the threshold of {entry.name}")
            )
    return levels
