"""Reading the states and node lists that users give."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ...errors import AboutEncoding, InputError, listing, notify
from ..reading.entries import WORDS_FOR_BITS, Entry, IsName, name_entries, value_entries
from ..reading.given import FileText, Several, parts_of, role_in_errors
from ..reading.numbers import exact
from .levels import Range, is_range, node_values
from .levels import State as State
from .nodes import (
    Nodes,
    free_nodes,
    graded,
    is_known,
    known_names,
    names_at,
    nodes_of,
    positions_of,
    species_at,
    species_in,
    species_of,
)

Pattern = Mapping[int, int]
StateLike = str | Mapping[str, Any] | Iterable[Any]
Names = str | Iterable[str]


def read_pattern(
    network: Nodes, given: StateLike, role: str, is_one_state: bool = False
) -> dict[int, int]:
    """The values that a state or a target gives, by node position. See `values_of`."""
    with role_in_errors(role):
        given = _from_digits(network, given) or given
        if not isinstance(given, Several) and _is_bits(network, given):
            values = _from_bits(network, given)
            _require_levels(network, values, values)
            return values
        entries = []
        for part in parts_of(given):
            is_bits = _is_bits(network, part)
            pairs = named(network, _from_bits(network, part)) if is_bits else part
            entries += value_entries(pairs, name_test(network))
        return values_of(network, entries, is_one_state)


def or_nothing(given: StateLike | None) -> StateLike:
    """Values that may be left out: None, empty text and an empty list give none."""
    if isinstance(given, FileText):  # An empty file is read, and gets a notice.
        return given
    if given is None or (isinstance(given, str | list | tuple) and not given):
        return {}
    return given


def name_test(network: Nodes) -> IsName:
    """Whether text may stand before the = of name=value."""

    def is_name(text: str) -> bool:
        return text == "*" or is_known(network, text) or is_known(network, text.rstrip("<> "))

    return is_name


def read_state(network: Nodes, given: StateLike, role: str = "the initial state") -> bytes:
    values = read_pattern(network, given, role, is_one_state=True)
    if missing := species_at(network, set(range(len(network))).difference(values)):
        raise InputError(f"{role}: no value for {listing(missing)}; *=0 sets all other nodes to 0")
    return bytes(values[k] for k in range(len(network)))


def named(network: Nodes, values: Mapping[int, int] | bytes) -> State:
    items = enumerate(values) if isinstance(values, bytes) else sorted(values.items())
    return {network.nodes[node]: value for node, value in items}


def positions(network: Nodes, values: Mapping[str, int]) -> dict[int, int]:
    """The values by position. Those of nodes that the network lacks are left out."""
    nodes = set(network.nodes)
    return {network.index(name): value for name, value in values.items() if name in nodes}


def matches(state: bytes, pattern: Mapping[int, int]) -> bool:
    return all(state[node] == value for node, value in pattern.items())


def read_nodes(network: Nodes, given: Names, role: str) -> list[int]:
    """Node positions in the order given, without repeats. Text is split at commas."""
    positions: dict[int, None] = {}
    with role_in_errors(role):
        for entry in name_entries(given, lambda: known_names(network)):
            try:
                positions.update(dict.fromkeys(positions_of(network, entry.name)))
            except InputError as error:
                raise entry.error(error.cause) from None
    require_whole_species(network, positions)
    return list(positions)


def read_species(network: Nodes, given: Names, role: str) -> list[str]:
    """Species in the order given, without repeats."""
    return list(species_in(network, (network.nodes[x] for x in read_nodes(network, given, role))))


def require_whole_species(network: Nodes, positions: Collection[int]) -> None:
    """Raise AboutEncoding unless each species among these nodes has all its free nodes there."""
    if graded(network):
        names = set(names_at(network, positions))
        for species in species_in(network, sorted(names)):
            if not names.issuperset(free_nodes(network, [species])):
                node = next(x for x in nodes_of(network, species) if x in names)
                raise AboutEncoding(f"{node} is given without the other nodes of {species}")


def given_twice(network: Nodes, node: str) -> str:
    if (species := species_of(network, node)) == node:
        return f"{node} is given as both 0 and 1"
    return f"the levels given for {species} contradict each other"


def _is_bits(network: Nodes, given: object) -> bool:
    """Whether it is a list or a string of bits, or else one line that can be nothing better."""
    if not isinstance(given, str):
        return not hasattr(given, "items")
    if "=" in given or (isinstance(given, FileText) and not given):
        return False
    if not re.search(r"[^\s,01*-]", given):
        return True
    first_cell, *others = re.split(r"[\s,;]+", given.replace('"', "").strip())
    is_row = others and (isinstance(given, FileText) or is_known(network, first_cell))
    return "\n" not in given and not is_row


def _level(value: object, name: str, highest: int) -> int:
    """A whole number however it is written, or for a Boolean node a word such as on."""
    if highest == 1 and isinstance(value, str) and value.lower() in WORDS_FOR_BITS:
        return WORDS_FOR_BITS[value.lower()]
    try:
        number: Any = exact(value) if isinstance(value, str) else value
        return range(highest + 1).index(number)
    except (TypeError, ValueError):
        noun, allowed = ("value", "0 or 1") if highest == 1 else ("level", f"from 0 to {highest}")
        raise InputError(f"the {noun} of {name} must be {allowed}, not {value!r}") from None


def _from_bits(network: Nodes, given: object) -> dict[int, int]:
    if isinstance(given, str):
        bits = re.sub(r"[\s,]", "", given)
    elif isinstance(given, Iterable):
        bits = "".join(str(_level(x, "a node", 1)) for x in given)
    else:
        raise InputError(f"expected name=value pairs or a bit string, not {given!r}")
    if stray := re.search(r"[^01*-]", bits):
        raise InputError(
            f"{bits[:40]!r} is not name=value pairs, one attractor's name or a bit string "
            f"(character {stray.start() + 1} is {stray.group()!r})"
        )
    if len(bits) != len(network):
        raise InputError(f"the bit string has {len(bits)} bits, but there are {len(network)} nodes")
    return {node: int(bit) for node, bit in enumerate(bits) if bit in "01"}


def _from_digits(network: Nodes, given: object) -> dict[str, str]:
    """With levels, a string may have one digit for each species in place of a bit for each node."""
    if graded(network) and isinstance(given, str) and re.fullmatch(r"[0-9*-]+", given):
        if len(given) == len(network.species):
            return {name: x for name, x in zip(network.species, given) if x.isdigit()}
        if len(given) != len(network):
            raise InputError(
                f"{given[:40]} needs a digit for each of {len(network.species)} species"
            )
    return {}


def values_of(
    network: Nodes, entries: Iterable[Entry], is_one_state: bool = False
) -> dict[int, int]:
    """The values of nodes by position, where the name * stands for all that are not named.

    Only where one state is needed does * also choose within the range of a species that is named.
    """
    values: dict[int, int] = {}
    others = -1  # The key under which * is kept.
    named_singly, named_whole = set[int](), set[int]()
    for entry in entries:
        name, value = entry.name, entry.value
        is_rest = name == "*" and not is_known(network, name)
        try:
            bits = {others: _level(value, name, 1)} if is_rest else level_bits(network, name, value)
        except InputError as error:
            raise entry.error(error.cause) from None
        if graded(network) and not is_rest:
            subject, _ = _subject(network, name)
            if len(subject) == 1:
                named_singly.update(bits)
            else:
                named_whole.update(subject)
        for node, bit in bits.items():
            if values.setdefault(node, bit) != bit:
                raise entry.error(
                    f"{name} is given as both 0 and 1"
                    if is_rest or name in network.nodes
                    else f"the levels given for {name.rstrip('<>')} contradict each other"
                )
    if others in values:
        in_range = named_whole - values.keys()
        if is_one_state and in_range:
            notify(
                f"* also picks the level of {listing(species_at(network, in_range))} in its range"
            )
        nodes = (x for x in range(len(network)) if is_one_state or x not in in_range)
        values = {node: values.get(node, values[others]) for node in nodes}
    _require_levels(network, values, named_singly)
    return values


def _require_levels(network: Nodes, values: Pattern, named_singly: Collection[int]) -> None:
    """Raise AboutEncoding unless the nodes that were given one by one make up whole levels."""
    chains = graded(network)
    for species in species_at(network, named_singly) if chains else ():
        if nodes := chains.get(species):
            given = [x for x in map(network.index, nodes) if x in values]
            require_whole_species(network, given)
            bits = named(network, {x: values[x] for x in given})
            if not is_range(nodes, {**network.mutations, **bits}):
                text = ", ".join(f"{name}={bit}" for name, bit in bits.items())
                raise AboutEncoding(f"{text} stands for no level")


def level_bits(network: Nodes, name: str, value: object) -> dict[int, int]:
    """The node values that name=value stands for.

    The name may end in the > or < of >= or <=. The value may be a range: 1..2, or a pair.
    """
    positions, side = _subject(network, name)
    top, bare = len(positions), name[:-1].strip() if side else name
    ends = value.split("..") if isinstance(value, str) else value
    if isinstance(ends, list | tuple) and len(ends) == 2 and not side:
        low, high = (_level(end, bare, top) for end in ends)
        if low > high:
            raise InputError(f"the range of {bare} must give its lower end first")
    else:
        level = _level(value, bare, top)
        low, high = (0 if side == "<" else level), (top if side == ">" else level)
    bits = node_values([network.nodes[x] for x in positions], Range(low, high))
    return {network.index(node): bit for node, bit in bits.items()}


def _subject(network: Nodes, name: str) -> tuple[list[int], str]:
    """The nodes that the left side of name=value is about, and any < or > at its end."""
    if isinstance(name, str) and name.endswith(("<", ">")) and name not in network.nodes:
        return positions_of(network, name[:-1].strip()), name[-1]
    return positions_of(network, name), ""
