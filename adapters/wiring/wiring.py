"""The nodes and the weighted edges of a network that has no rules yet."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError

from ..weighted_sums import Weight

# For each node, in order, the weight of each of its inputs. An inhibitor's is negative.
Inputs = dict[str, dict[str, Weight]]


@dataclass(frozen=True)
class Wiring:
    """What any source of edges comes to.

    Attributes
    ----------
    inputs
        The edges into each node. No weight is 0.
    is_weighted
        Whether the source gave weights or signs. If not, every weight is 1.
    keys
        What the source calls each node, where that is not its name.
    is_matrix
        Whether it came as a matrix, in which a node without inputs has a row of zeros.
    is_ordered
        Whether the nodes keep their order, as those of an array must. Otherwise they take that of
        a table of thresholds.
    shows_order
        Whether the source plainly has one order of its nodes, for a list of thresholds to follow.
    without_row
        The nodes that a matrix has only as sources.
    stated
        The values that the nodes of a graph have for their threshold, or for a family's parameter.
    """

    inputs: Inputs
    is_weighted: bool = True
    keys: Mapping[str, Hashable] = field(default_factory=dict)
    is_matrix: bool = False
    is_ordered: bool = False
    shows_order: bool = False
    without_row: Collection[str] = ()
    stated: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def both_ways(self) -> Wiring:
        """With each edge in both directions. The source may have either of them, or both."""
        joined = {node: dict(inputs) for node, inputs in self.inputs.items()}
        for target, inputs in self.inputs.items():
            for source, weight in inputs.items():
                if joined[source].setdefault(target, weight) != weight:
                    raise InputError(
                        f"{option('undirected')} gives an edge one weight, but that from {source} "
                        f"to {target} has {weight}, and the one back has {joined[source][target]}"
                    )
        # This lists each node's inputs in the order of the nodes, as networkx does.
        return replace(self, inputs=transposed(joined, joined), without_row=())

    def by_name(self, values: Any) -> dict[str, Any]:
        """The values of a mapping or a Series, which may have keys in place of names."""
        names = {key: name for name, key in self.keys.items()}
        named = {names.get(key) or str(key): value for key, value in values.items()}
        if len(named) < len(values):  # A Series can have a label twice.
            raise InputError("a node is given two values")
        return named


def transposed(weights: Inputs, columns: Iterable[str]) -> Inputs:
    """For each of these columns, its weight in each row."""
    by_column: Inputs = {column: {} for column in columns}
    for row, entries in weights.items():
        for column, weight in entries.items():
            by_column[column][row] = weight
    return by_column


def names_of(keys: Iterable[Hashable]) -> dict[str, Hashable]:
    """Each key under its node's name, which is its text. Raises InputError if two share one."""
    named: dict[str, Hashable] = {}
    for key in keys:
        if (name := str(key)) in named:
            raise InputError(f"two nodes have the name {name!r}, once they are written as text")
        named[name] = key
    return named
