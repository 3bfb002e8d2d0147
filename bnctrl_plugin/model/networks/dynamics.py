"""Synchronous simulation on the plain rules. A state is one byte, 0 or 1, for each node.

Large networks have many rules of one shape, which differ only in the nodes that they read. Those
are evaluated together, as a *batch*. The bytes of all their first inputs are gathered into one
integer, those of their second inputs into another, and so on. The shape is then evaluated once on
these integers, and byte k of the result is the value of rule k.

The other rules, the *singles*, are evaluated one by one, and compiled once a run proves long.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from ...errors import TooHard
from ..rules.bytecode import stepper
from ..rules.logic import ONE_BIT, Bits
from ..rules.rule import Rule

# Fewer rules of one shape are quicker one by one.
_SMALLEST_BATCH = 8
# From this many nodes numpy repays its import within a few hundred steps.
_SMALLEST_ARRAY = 2000
# Compiling the rules takes about as long as this many steps without it.
_STEPS_UNCOMPILED = 30

# A function that gives the bytes at some fixed positions.
_Picker = Callable[[bytes | bytearray], bytes]


class _Batch(NamedTuple):
    """Rules of one shape.

    Attributes
    ----------
    rule
        Any one of them.
    logic
        Has one lane for each rule, in the lowest bit of its byte.
    columns
        For each input of the shape, what picks its value for every rule from a state.
    size
        The number of rules.
    """

    rule: Rule
    logic: Bits
    columns: list[_Picker]
    size: int


class Dynamics:
    """The update function F of a network with these rules. Nodes are given by their positions."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self._rules = rules
        self._batches: list[_Batch] = []
        self._singles: list[tuple[Rule, list[int]]] = []  # Each with the positions of its inputs.
        self._steps_taken = 0

        position = {name: index for index, name in enumerate(rules)}
        by_shape: dict[Hashable, list[str]] = {}
        for name, rule in rules.items():
            by_shape.setdefault(rule.shape, []).append(name)
        batched_nodes = []
        single_nodes = []
        for names in by_shape.values():
            reads = [[position[source] for source in rules[name].inputs] for name in names]
            if len(names) < _SMALLEST_BATCH:
                self._singles += [(rules[name], read) for name, read in zip(names, reads)]
                single_nodes += names
            else:
                logic = Bits(int.from_bytes(b"\1" * len(names), "little"))
                columns = [_picker(column) for column in zip(*reads)]
                self._batches.append(_Batch(rules[names[0]], logic, columns, len(names)))
                batched_nodes += names

        # A step computes the batches and then the singles, and must put the values back in order.
        computed_at = {name: index for index, name in enumerate(batched_nodes + single_nodes)}
        self._in_node_order = _picker([computed_at[name] for name in rules])

    def step(self, state: bytes) -> bytes:
        """The state after one update of all nodes."""
        values = bytearray()
        for rule, logic, columns, size in self._batches:
            operands = [int.from_bytes(column(state), "little") for column in columns]
            values += rule.build(logic, operands).to_bytes(size, "little")
        self._steps_taken += 1
        if self._steps_taken > _STEPS_UNCOMPILED:
            values.extend(self._compiled_singles(state))
        else:
            for rule, read in self._singles:
                values.append(rule.build(ONE_BIT, [state[source] for source in read]))
        return self._in_node_order(values)

    @cached_property
    def _compiled_singles(self) -> Callable[[bytes], list[int]]:
        return stepper(self._singles)

    def replay(self, initial: bytes, flips: Iterable[Iterable[int]]) -> Iterator[bytes]:
        """The states x(0), x(1), ... of x(t+1) = F(x(t)) xor u(t).

        `flips` has, for each step t, the nodes at which u(t) is 1.
        """
        state = initial
        yield state
        for flipped in flips:
            following = bytearray(self.step(state))
            for node in flipped:
                following[node] ^= 1
            state = bytes(following)
            yield state

    def flips_for(self, initial: bytes, writes: Iterable[Mapping[int, int]]) -> list[list[int]]:
        """The signals that overwrite nodes with the given values after each update."""
        return [flipped for flipped, _ in self.overwritten_run(initial, writes)]

    def overwritten_run(
        self, initial: bytes, writes: Iterable[Mapping[int, int]]
    ) -> Iterator[tuple[list[int], bytes]]:
        """For each step of `flips_for`: the nodes that are flipped, and the state after it."""
        state = initial
        for written in writes:
            following = bytearray(self.step(state))
            flipped = sorted(node for node, value in written.items() if following[node] != value)
            for node in flipped:
                following[node] ^= 1
            state = bytes(following)
            yield flipped, state

    def free_run(self, state: bytes, held: Mapping[int, int] | None = None) -> Iterator[bytes]:
        """The states that follow without control, up to the first one that comes a second time.

        It starts with `state` and ends with that repeat. The nodes `held` keep their values.
        """
        seen: set[bytes] = set()
        while state not in seen:
            yield state
            seen.add(state)
            following = bytearray(self.step(state))
            for node, value in (held or {}).items():
                following[node] = value
            state = bytes(following)
        yield state

    def cycle_after(
        self, state: bytes, held: Mapping[int, int] | None = None, longest: int | None = None
    ) -> list[bytes]:
        """The cycle that a free run ends in. Raises TooHard if it takes over `longest` steps."""
        most_states = None if longest is None else longest + 1
        *run, last = islice(self.free_run(state, held), most_states)
        if last not in run:  # The run was cut off before any state came again.
            raise TooHard
        return run[run.index(last) :]

    @cached_property
    def fingerprint(self) -> str:
        """A digest of F on 256 fixed states: equal for equivalent rules in any node order.

        A node's value in state k is bit k of the SHA-256 digest of its name. Rules that differ in
        none of those states get the same fingerprint, so it can show a change but prove nothing.
        Saved plans hold it, so its definition must never change.
        """
        logic = Bits((1 << 256) - 1)
        samples = {
            name: int.from_bytes(hashlib.sha256(name.encode()).digest(), "big")
            for name in self._rules
        }
        digest = hashlib.sha256()
        for name, rule in sorted(self._rules.items()):
            value = rule.build(logic, [samples[source] for source in rule.inputs])
            digest.update(samples[name].to_bytes(32, "big") + value.to_bytes(32, "big"))
        return digest.hexdigest()[:16]


def _picker(positions: Sequence[int]) -> _Picker:
    if len(positions) < _SMALLEST_ARRAY:
        # For one position `itemgetter` gives no tuple, so a spare byte is picked and cut off.
        pick = itemgetter(*positions, 0)
        return lambda state: bytes(pick(state))[:-1]
    import numpy as np

    array = np.array(positions)
    return lambda state: np.frombuffer(state, np.uint8).take(array).tobytes()
