"""Cores among nearby nodes, which give a first lower bound without any search."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress

from ...engines.compiled import CompiledNetwork
from ...errors import TooHard
from .oracle import ControlOracle

# In a smaller network the search itself soon finds better cores than blocks do.
_SMALLEST_IN_BLOCKS = 500
_FIRST_BLOCK = 32
# A larger block holds more cores, but makes each longer and slower to find.
_LARGEST_BLOCK = 8192


def single_cores(compiled: CompiledNetwork, oracle: ControlOracle) -> Iterator[frozenset[int]]:
    """The nodes that every control set holds. Each is constant or reads itself."""
    for node, inputs in enumerate(compiled.reads):
        if (not inputs or node in inputs) and (found := oracle.quick_obstacle(frozenset([node]))):
            yield oracle.core_of(found)


def local_cores(
    compiled: CompiledNetwork, oracle: ControlOracle, controlled: Collection[int]
) -> Iterator[frozenset[int]]:
    """Cores without these nodes: all of one or two nodes, then disjoint ones in growing blocks."""
    left = set(compiled.others(controlled))
    for core in single_cores(compiled, oracle):
        left -= core
        yield core
    for core in _pairs(compiled, oracle, frozenset(left)):
        if core <= left:
            left -= core
        yield core
    size = _FIRST_BLOCK
    while compiled.size >= _SMALLEST_IN_BLOCKS and size <= min(4 * len(left), _LARGEST_BLOCK):
        for block in _blocks(compiled, set(left), size):
            with suppress(TooHard):
                while cores := oracle.cores(frozenset(block), 0):
                    for core in cores:
                        block -= core
                        left -= core
                        yield core
        size *= 4


def _pairs(
    compiled: CompiledNetwork, oracle: ControlOracle, nodes: frozenset[int]
) -> Iterator[frozenset[int]]:
    """The cores of two nodes, which must share an input or read each other."""
    reads, readers, functions = compiled.reads, compiled.readers, compiled.functions
    harmless: set[Hashable] = set()
    for node in sorted(nodes):
        near = {x for source in reads[node] for x in readers[source]}
        near.update(set(reads[node]) & set(readers[node]))
        for other in sorted([x for x in near if x > node and x in nodes]):
            involved = node, other, *reads[node], *reads[other]
            shape = functions[node], functions[other], *map(involved.index, involved)
            if shape not in harmless:
                if found := oracle.quick_obstacle(frozenset([node, other])):
                    yield oracle.core_of(found)
                else:
                    harmless.add(shape)


def _blocks(compiled: CompiledNetwork, left: set[int], size: int) -> Iterator[set[int]]:
    """The nodes in parts of about this size, each grown through shared inputs."""
    for first in sorted(left):
        if first in left:
            left.remove(first)
            block, seen = [first], set[int]()
            for node in block:
                if len(block) >= size:
                    break
                for source in compiled.reads[node]:
                    if source not in seen:
                        seen.add(source)
                        block += (near := [x for x in compiled.readers[source] if x in left][:size])
                        left.difference_update(near)
            if len(block) > 2:
                yield set(block)
