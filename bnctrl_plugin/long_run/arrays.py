"""Between numpy's arrays, with a column for each run, and integers with a bit lane for each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..model.networks.network import Network
from ..model.rules.logic import Bits
from ..model.rules.rule import Rule

# A rule with up to this many inputs is looked up in its truth table, and a wider one is evaluated.
# Each further input would double a table's memory. The runs are the same either way.
TABLE_INPUTS = 16


def column_of(bits: int, length: int) -> Any:
    """The lowest `length` bits of an integer as an array of bytes, with bit 0 first."""
    packed = np.frombuffer(bits.to_bytes((length + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=length, bitorder="little")


def evaluate(network: Network, rules: Sequence[Rule], states: Any) -> Any:
    """The value of each rule in each run: a row for each rule, and a column for each run.

    `states` has a row for each node. Each row that is read becomes an integer, so that one
    evaluation of a rule serves all runs.
    """
    runs = states.shape[1]
    packed = np.packbits(states, axis=1, bitorder="little")
    row_bytes = packed.shape[1]
    logic = Bits((1 << runs) - 1)

    @cache
    def bits_of(name: str) -> int:
        return int.from_bytes(packed[network.index(name)].tobytes(), "little")

    values = (rule.build(logic, list(map(bits_of, rule.inputs))) for rule in rules)
    joined = b"".join(value.to_bytes(row_bytes, "little") for value in values)
    rows = np.frombuffer(joined, np.uint8).reshape(len(rules), -1)
    return np.unpackbits(rows, axis=1, count=runs, bitorder="little")
