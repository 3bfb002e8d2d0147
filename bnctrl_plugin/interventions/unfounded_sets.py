"""Choosing the sets for which `candidates` adds loop formulas.

Some values of a trap space are an *unfounded set* if none of them follows by its rule from the
trap space's values outside the set. They then only support each other. The *loop formula* of a set
says that if percolation fixes one of its values, then one of them is held or follows from outside.
That is true of any set, so no answer's truth depends on this module. The formula of an unfounded
set rules the trap space out, and that of a small one rules out many others too.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..engines.compiled import CompiledNetwork
from ..long_run.subspaces import Space
from ..model.networks.states import Pattern


def small_unfounded_sets(
    compiled: CompiledNetwork, trap_space: Space, percolated: Pattern
) -> Iterator[list[int]]:
    """The nodes of disjoint unfounded sets, among the trap space's values that did not percolate.

    There is at least one if there is any such value: a value that followed would have percolated.
    """
    underived = {node for node, value in trap_space.items() if percolated.get(node) != value}
    while unfounded := _largest_within(compiled, trap_space, underived):
        # What lies upstream of a node, within an unfounded set, is an unfounded set too.
        small = compiled.upstream([min(unfounded)], unfounded)
        for node in sorted(small, reverse=True):
            if node not in small:
                continue
            if smaller := _largest_within(compiled, trap_space, small - {node}):
                small = compiled.upstream([min(smaller)], smaller)
        yield sorted(small)
        underived = unfounded - small


def _largest_within(compiled: CompiledNetwork, trap_space: Space, nodes: set[int]) -> set[int]:
    """Those of `nodes` whose values do not percolate from the rest of the trap space."""
    known = {node: trap_space[node] for node in trap_space.keys() - nodes}
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if node not in known and compiled.value_on(node, known) is not None:
            known[node] = trap_space[node]
            pending += nodes.intersection(compiled.readers[node])
    return nodes - known.keys()
