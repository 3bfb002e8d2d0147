"""An attractor, and its stable name. Users keep names in scripts, so they must never change.

A name has three parts, as in ``Ateir3ix5-a``:

1. the letter A;
2. eight base-32 digits of the SHA-256 digest of the attractor's least listed state, with its nodes
   in the order of their names. For a set of several states that is no synchronous cycle, the digest
   also covers the size;
3. if the model has inputs, a dash and their values, five to a digit. They let an attractor be found
   again without listing the ones under other inputs.

So the name of a fixed point or a cycle does not depend on the order of the nodes, nor on how the
rules are spelled, as long as the same nodes are written as inputs.
"""

from __future__ import annotations

import hashlib
import json
import re
from base64 import b32encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from .levels import Range, range_of
from .network import Network
from .nodes import graded
from .states import State, named

_DIGITS = "abcdefghijklmnopqrstuvwxyz234567"
_BITS_PER_DIGIT = 5
_DIGEST_DIGITS = 8
_NAME = re.compile("A[a-z2-7]{8}(-[a-z2-7]+)?")


@dataclass(frozen=True)
class Attractor:
    """A set of states that the network cannot leave, and in which each state reaches every other.

    Attributes
    ----------
    name
        A stable name. The verbs accept that of a fixed point or a synchronous cycle.
    states
        A cycle's states in order, from the least. Under other updates, all states if there are
        up to 256, and else enough to show each oscillating node at both values.
    size
        The number of its states. None only if `attractors` was asked not to count them.
    graded
        The nodes of each species with more than two levels.
    """

    name: str
    states: tuple[State, ...]
    size: int | None = field(default=0, repr=False)
    graded: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.size == 0:  # The default says that all states are listed.
            object.__setattr__(self, "size", len(self.states))

    @property
    def is_fixed_point(self) -> bool:
        """Whether it has just one state."""
        return len(self.states) == 1

    @property
    def constant(self) -> State:
        """The nodes that never change, with their values."""
        first, *others = self.states
        return {
            node: value
            for node, value in first.items()
            if all(state[node] == value for state in others)
        }

    @property
    def oscillating(self) -> tuple[str, ...]:
        """The nodes that take both values."""
        constant = self.constant
        return tuple(node for node in self.states[0] if node not in constant)

    @property
    def levels(self) -> dict[str, Range]:
        """The lowest and the highest level of each species."""
        owners = {node: species for species, nodes in self.graded.items() for node in nodes}
        constant = self.constant
        species = dict.fromkeys(owners.get(node, node) for node in self.states[0])
        return {name: range_of(self.graded.get(name, [name]), constant) for name in species}

    def to_json(self) -> dict[str, Any]:
        """The attractor as plain data. It has "levels" only if some species is graded."""
        content: dict[str, Any] = {
            "name": self.name,
            "states": list(self.states),
            "size": self.size,
            "constant": self.constant,
            "oscillating": list(self.oscillating),
        }
        if self.graded:
            content["levels"] = {name: list(levels) for name, levels in self.levels.items()}
        return content


def is_attractor_name(given: object) -> bool:
    """Whether it has the form of a name. The model need not have such an attractor."""
    return isinstance(given, str) and _NAME.fullmatch(given) is not None


def attractor_of(network: Network, cycle: Sequence[bytes], size: int | None = 0) -> Attractor:
    """The named attractor with the states `cycle`, which are rotated so that the least is first.

    `size` is 0 for a synchronous cycle. For any other set of states it is their true number, or
    None if that is not known.
    """
    states = [named(network, state) for state in cycle]
    # States are compared by their nodes' names, so that the order of the nodes has no effect.
    keys = [sorted(state.items()) for state in states]
    least = min(keys)
    # A fixed point has the same name in every update mode.
    identity = least if size in (0, 1) else [least, size]
    digest = hashlib.sha256(json.dumps(identity).encode()).digest()
    name = "A" + b32encode(digest).decode().lower()[:_DIGEST_DIGITS]
    if inputs := _named_inputs(network):  # They have the same values in all states.
        name += "-" + _digits_of([states[0][node] for node in inputs])
    first = keys.index(least)
    rotated = (*states[first:], *states[:first])
    return Attractor(name, rotated, size, graded(network))


def _digits_of(values: Sequence[int]) -> str:
    """Bits as base-32 digits, the last of which is filled up with zeros."""
    bits = "".join(map(str, values))
    digits = []
    for start in range(0, len(bits), _BITS_PER_DIGIT):
        group = bits[start : start + _BITS_PER_DIGIT].ljust(_BITS_PER_DIGIT, "0")
        digits.append(_DIGITS[int(group, 2)])
    return "".join(digits)


def inputs_in(network: Network, name: str) -> dict[int, int]:
    """The input values that a name spells, by position. Raises InputError if they do not fit."""
    _, _, digits = name.partition("-")
    bits = "".join(f"{_DIGITS.index(digit):0{_BITS_PER_DIGIT}b}" for digit in digits)
    inputs = _named_inputs(network)
    padding = len(bits) - len(inputs)
    if not 0 <= padding < _BITS_PER_DIGIT:
        raise unknown_attractor(name)
    return {network.index(node): int(bit) for node, bit in zip(inputs, bits)}


def unknown_attractor(name: str) -> InputError:
    """The error for a name that no synchronous attractor of the model has."""
    return InputError(
        f"this model has no attractor {name!r} under synchronous updates; `attractors` lists their "
        "names. For one of another update mode or of another mutant, give one of its states"
    )


def _named_inputs(network: Network) -> list[str]:
    """The inputs that a name spells, sorted: those whose rule mentions no other node."""
    return sorted(
        node
        for node, rule in network.rules.items()
        if rule.inputs == (node,) and all(rule.evaluate({node: bit}) == bit for bit in (0, 1))
    )
