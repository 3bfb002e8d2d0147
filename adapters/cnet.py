"""Truth tables in the cnet format of BNS, which CANA keeps its models in."""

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
from .text.rows import content_lines, top_lines

_COMMENTED_NAME = re.compile(r"^#[ \t]*(\d{1,9})[ \t]*=[ \t]*(\S.*?)[ \t]*$", re.MULTILINE)
_NAME_ABOVE_TABLE = re.compile(r"^#+[ \t]*([^\s#=]+)[ \t]*\n\s*\.n[ \t]+(\d{1,9})", re.MULTILINE)


@dataclass
class _Table:
    line: int
    inputs: list[int]
    rows: tuple[list[str], list[str]] = field(default_factory=lambda: ([], []))  # For 0 and for 1.


class Cnet:
    """Truth tables: ``.v`` nodes, ``.l`` names, and for each ``.n`` its rows, with - for any."""

    priority = 30
    suffixes = (".cnet",)

    def sniff(self, text: str) -> bool:
        return any(re.fullmatch(r"\s*\.v\s+\d+", line) for line in top_lines(text))

    def read(self, text: str) -> Network:
        size, labels, tables = _parse(text)
        given = {int(k): name for k, name in reversed(_COMMENTED_NAME.findall(text))} | labels
        headings = {int(k): name for name, k in _NAME_ABOVE_TABLE.findall(text)}
        if tables.keys() <= headings.keys() | given.keys():  # Else they may be mere remarks.
            given = headings | given
        taken: set[str] = set()
        names = {k: unused(given.get(k, f"x{k}"), taken) for k in range(1, size + 1)}
        if blank := [
            names[k]
            for k in names
            if k not in tables or not (tables[k].inputs or any(tables[k].rows))
        ]:
            notify(
                f"{listing(blank, 5)}: no truth table, so read as an input, as CANA does; "
                "BNS and bioLQM read the constant 0"
            )
        return Network(
            {name: keep(name) for name in names.values()}
            | {
                names[k]: _rule(x, names[k], names)
                for k, x in tables.items()
                if x.inputs or any(x.rows)
            }
        )


def _parse(text: str) -> tuple[int, dict[int, str], dict[int, _Table]]:
    size, labels, tables = 0, dict[int, str](), dict[int, _Table]()
    table = None
    for number, line in content_lines(text):
        word, *rest = line.split()
        numbers = [int(x) for x in takewhile(re.compile(r"[0-9]{1,9}").fullmatch, rest)]
        if word == ".e":
            break
        if word == ".v" and len(numbers) == 1 and not size:
            check_node_count(size := numbers[0])
        elif word == ".l" and len(rest) > 1 and numbers and 1 <= numbers[0] <= size:
            labels[numbers[0]] = " ".join(rest[1:])
        elif word == ".n" and len(numbers) >= 2 and numbers[1] == len(rest) - 2 == len(numbers) - 2:
            node, _, *inputs = numbers
            if node in tables or not all(1 <= x <= size for x in (node, *inputs)):
                raise InputError(
                    f"expected a new node and its inputs, each from 1 to {size}", None, number
                )
            table = tables[node] = _Table(number, inputs)
        elif table and re.fullmatch(
            f"[01-]{{{len(table.inputs)}}}[01]", row := "".join(line.split())
        ):
            table.rows[int(row[-1])].append(row[:-1])
        else:
            rows = f", or a row of {len(table.inputs)} bits and a value" if table else ""
            raise InputError(
                f"expected .v SIZE, .l NODE NAME or .n NODE K and K inputs{rows}", None, number
            )
    if not tables:
        raise InputError("there are no truth tables; expected a line such as: .n 1 2 1 2")
    return size, labels, tables


def _rule(table: _Table, name: str, names: Mapping[int, str]) -> Rule:
    circuit = Circuit()
    inputs = [circuit.variable(names[x]) for x in table.inputs]
    off, on = (
        circuit.any_of(
            [
                circuit.all_of(
                    [x if bit == "1" else -x for x, bit in zip(inputs, row) if bit != "-"]
                )
                for row in rows
            ]
        )
        for rows in table.rows
    )
    if can_be_true(circuit.finish(circuit.all_of([off, on]))):
        raise InputError(
            f"the rows of {name} give both 0 and 1 for the same inputs", None, table.line
        )
    if off != FALSE and can_be_true(circuit.finish(circuit.all_of([-off, -on]))):
        notify(f"the table of {name} lacks some rows, which were read as 0")
    return circuit.finish(on)
