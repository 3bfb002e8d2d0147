"""The few values that a path rests on, so that it can refute many interventions and not just one.

Each function goes backwards from the values that the path must end with. For each change that is
needed it asks for a *reason*: some values of the rule's inputs on which the rule is constant. A
change that nothing later needs is left out. The changes that remain rest only on earlier ones and
on the start, so they can be repeated under any further holds that oppose none of those values.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..model.networks.states import Pattern
from .paths import Path
from .subspaces import Space, reason

# Pairs of a node and a value. A node may be there with both values.
Values = set[tuple[int, int]]


class Support(NamedTuple):
    """The values that a path rests on.

    Any state with the values `initial` has a path to the same end, also under further holds, as
    long as none of them opposes a value in `used`.
    """

    initial: Space
    used: Values


def asynchronous_support(compiled: CompiledNetwork, path: Path, end: Pattern) -> Support:
    """What takes an asynchronous path to the values `end`, which it must have at some time.

    The path is cut at the first such time, and read backwards. A move matters only if the end, or
    a later move that matters, needs its result. Its reason is then needed in its place.
    """
    state = dict(path.start)
    missing = {node for node in end if state[node] != end[node]}
    length = 0
    while missing:
        node = path.moves[length]
        state[node] ^= 1
        if node in end:
            missing ^= {node}
        length += 1

    needed = dict(end)
    used = set(end.items())
    for node in reversed(path.moves[:length]):
        state[node] ^= 1  # The state before this move.
        if node in needed:
            del needed[node]
            because = reason(compiled, node, state, rank=needed.__contains__)
            needed.update(because)
            used.update(because.items())
    return Support(needed, used)


def most_permissive_support(compiled: CompiledNetwork, path: Path, end: Pattern) -> Support:
    """What lets each node take its value in `end`, on a most permissive path.

    A node that has a used value from the start needs no reason for it. One that must change needs
    a reading of its inputs that changes it, in which those that moved earlier have either value.
    """
    start = path.start
    opened = set(path.moves)
    used = set(end.items())
    for node in reversed(path.moves):
        opened.remove(node)  # What is left are the nodes that moved before this one.
        if (node, 1 - start[node]) not in used:
            continue
        reading = {source: start[source] for source in compiled.reads[node] if source not in opened}
        # The rule can still change the node, and each choice here keeps that so. An opened input is
        # read at its first value if possible, as that needs no move.
        for source in opened.intersection(compiled.reads[node]):
            reading[source] = start[source]
            if compiled.value_on(node, reading) == start[node]:
                reading[source] ^= 1
        is_used = {source: (source, value) in used for source, value in reading.items()}
        used.update(reason(compiled, node, reading, rank=is_used.get).items())
    return Support({node: value for node, value in used if start[node] == value}, used)


def synchronous_support(
    compiled: CompiledNetwork, run: Sequence[bytes], end: Pattern, holds: Collection[int]
) -> Support:
    """What takes a synchronous run to the values `end`, which the successor of its last state has.

    Going back a step, each needed value is replaced by its reason. The value of a held node has
    none, and is needed as it is. So this support also rests on those `holds` that are in `used`.
    """
    needed = dict(end)
    used = set(end.items())
    for state in reversed(run):
        earlier = {node: state[node] for node in needed if node in holds}
        for node in needed.keys() - earlier.keys():
            values = {source: state[source] for source in compiled.reads[node]}
            earlier.update(reason(compiled, node, values, rank=earlier.__contains__))
        needed = earlier
        used.update(needed.items())
    return Support(needed, used)
