"""Truth tables in the cnet format of BNS, which CANA keeps its models in.

Nodes are numbered from 1. A line is a directive, or a row of the last table::

    .v 2          # The number of nodes.
    .l 1 grow     # The name of node 1.
    .n 1 2 1 2    # Its table has 2 inputs, the nodes 1 and 2.
    1- 1          # Their values, with - for either, and then its own.
    0- 0
    .e            # The end.

Many files have their names only in comments: ``# 1 = grow``, or ``# grow`` above each table.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import FALSE, Circuit, keep
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.satisfy import can_be_true

from .limits import check_node_count
from .names import unused
from .text.rows import content_lines, top_lines, unexpected_line

_COMMENTED_NAME = re.compile(r"^#[ \t]*(\d{1,9})[ \t]*=[ \t]*(\S.*?)[ \t]*$", re.MULTILINE)
_NAME_ABOVE_TABLE = re.compile(r"^#+[ \t]*([^\s#=]+)[ \t]*\n\s*\.n[ \t]+(\d{1,9})", re.MULTILINE)
_NUMBER = re.compile(r"[0-9]{1,9}")


@dataclass
class _CnetTable:
    """The table that starts on `line`: the values of its inputs that give 0, and that give 1."""

    line: int
    inputs: list[int]
    off_rows: list[str] = field(default_factory=list)
    on_rows: list[str] = field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        return not (self.inputs or self.off_rows or self.on_rows)

    def take_row(self, line: str) -> bool:
        """Add the row in a line. Returns False if it is none."""
        bits = "".join(line.split())
        if not re.fullmatch(f"[01-]{{{len(self.inputs)}}}[01]", bits):
            return False
        rows = self.on_rows if bits[-1] == "1" else self.off_rows
        rows.append(bits[:-1])
        return True


@dataclass
class _CnetFile:
    """What the directives say, by the numbers of the nodes."""

    size: int = 0
    labels: dict[int, str] = field(default_factory=dict)
    tables: dict[int, _CnetTable] = field(default_factory=dict)


class Cnet:
    """Truth tables: ``.v`` nodes, ``.l`` names, and for each ``.n`` its rows, with - for any."""

    priority = 30
    suffixes = (".cnet",)

    def sniff(self, text: str) -> bool:
        """Whether a line near the top gives the number of nodes."""
        return any(re.fullmatch(r"\s*\.v\s+\d+", line) for line in top_lines(text))

    def read(self, text: str) -> Network:
        """The network, with its nodes in the order of their numbers."""
        file = _parse(text)
        names = _names(text, file)
        tables = {node: table for node, table in file.tables.items() if not table.is_blank}
        if inputs := [name for node, name in names.items() if node not in tables]:
            notify(
                f"{listing(inputs, 5)}: no truth table, so read as an input, as CANA does; "
                "BNS and bioLQM read the constant 0"
            )
        rules: dict[str, Rule] = {name: keep(name) for name in names.values()}
        for node, table in tables.items():
            rules[names[node]] = _rule(table, names[node], names)
        return Network(rules)


def _parse(text: str) -> _CnetFile:
    """Read the directives and the rows, up to the end mark."""
    file = _CnetFile()
    table = None
    lines = content_lines(text)
    for number, line in lines:
        directive, *words = line.split()
        numbers = [int(word) for word in takewhile(_NUMBER.fullmatch, words)]
        if directive == ".e":
            if further := next(lines, None):
                _, unread = further
                notify(f"the model ends on line {number}; nothing is read from {unread[:40]!r} on")
            break
        if directive == ".v" and len(numbers) == 1 and not file.size:
            file.size = numbers[0]
            check_node_count(file.size)
            if words[1:]:
                notify(f"on line {number}, {' '.join(words[1:])[:40]!r} is not used")
        elif directive == ".l" and len(words) > 1 and numbers and 1 <= numbers[0] <= file.size:
            _add_label(file, numbers[0], " ".join(words[1:]))
        elif directive == ".n" and len(numbers) == len(words) > 1 and numbers[1] == len(words) - 2:
            table = _new_table(file, number, node=numbers[0], inputs=numbers[2:])
        elif not (table and table.take_row(line)):
            expected = ".v SIZE, .l NODE NAME or .n NODE K and K inputs"
            if table:
                expected += f", or a row of {len(table.inputs)} bits and a value"
            raise unexpected_line(number, line, expected)
    if not file.tables:
        raise InputError("there are no truth tables; expected a line such as: .n 1 2 1 2")
    return file


def _add_label(file: _CnetFile, node: int, label: str) -> None:
    """Name a node. Of two names, the later one counts."""
    if file.labels.get(node, label) != label:
        notify(f"node {node} is called both {file.labels[node]} and {label}; the latter is used")
    file.labels[node] = label


def _new_table(file: _CnetFile, line: int, node: int, inputs: list[int]) -> _CnetTable:
    """Add a table without rows to the file."""
    if node in file.tables or not all(1 <= number <= file.size for number in (node, *inputs)):
        cause = f"expected a new node and its inputs, each from 1 to {file.size}"
        raise InputError(cause, None, line)
    file.tables[node] = _CnetTable(line, inputs)
    return file.tables[node]


def _names(text: str, file: _CnetFile) -> dict[int, str]:
    """A name of its own for each node: from ``.l``, or else a comment, or else its number."""
    # Reversed, so that the first comment on a node counts.
    listed = {int(node): name for node, name in reversed(_COMMENTED_NAME.findall(text))}
    given = listed | file.labels
    headings = {int(node): name for name, node in _NAME_ABOVE_TABLE.findall(text)}
    if file.tables.keys() <= headings.keys() | given.keys():  # Else they may be mere remarks.
        given = headings | given
    taken: set[str] = set()
    names = {node: unused(given.get(node, f"x{node}"), taken) for node in range(1, file.size + 1)}
    renamed = [
        f"node {node} as {name}" for node, name in names.items() if given.get(node, name) != name
    ]
    if renamed:
        notify(f"some nodes share a name, so the network has {listing(renamed, 5)}")
    return names


def _rule(table: _CnetTable, name: str, names: Mapping[int, str]) -> Rule:
    """The rule that is 1 on the rows that say so. Rows may overlap, but not disagree."""
    circuit = Circuit()
    inputs = [circuit.variable(names[node]) for node in table.inputs]

    def matches(row: str) -> int:
        cared_for = [(literal, bit) for literal, bit in zip(inputs, row) if bit != "-"]
        return circuit.all_of([literal if bit == "1" else -literal for literal, bit in cared_for])

    off = circuit.any_of([matches(row) for row in table.off_rows])
    on = circuit.any_of([matches(row) for row in table.on_rows])
    if can_be_true(circuit.finish(circuit.all_of([off, on]))):
        cause = f"the rows of {name} give both 0 and 1 for the same inputs"
        raise InputError(cause, None, table.line)
    # A table with only the rows that give 1 is a usual way to write a rule, and lacks nothing.
    if off != FALSE and can_be_true(circuit.finish(circuit.all_of([-off, -on]))):
        notify(f"the table of {name} lacks some rows, which were read as 0")
    return circuit.finish(on)
