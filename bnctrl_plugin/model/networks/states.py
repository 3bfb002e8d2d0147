"""From the states and the lists of nodes that users give, to the values of nodes by position.

A state is read in two steps. `entries_of` gives names with values, from any of these:

- Pairs, a table or a mapping, which `reading.entries` describes.
  A graph's key, such as 0 or (2, 3), stands for its node's name.
- A bit for each node, as a string or a list. In a string, ``-`` or ``*`` leaves a node open.
- With levels, a string with a digit for each species.

`values_of` then looks up the names and the levels. An entry may be ``a=1``; a range, as in
``X>=1``, ``X<=1`` or ``X=1..2``; ``a=KO`` or ``a=OE`` for the lowest or the highest level; or
``*=0`` for all that are not named. ``*=1`` sets all their nodes, and so is the top level. A range
gives values only to the nodes that its levels share, and leaves the others open.

Single nodes of a graded species may be named too. If they do not make up whole levels, the question
is about the Boolean encoding, and AboutEncoding tells the verb to begin again as that.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from typing import Any

from ...errors import AboutEncoding, InputError, listing, notify
from ..reading.cells import WORDS_FOR_BITS, Direction, IsName, direction_of
from ..reading.entries import name_entries, value_entries
from ..reading.given import (
    Entry,
    FileText,
    HasNodes,
    Several,
    is_left_out,
    is_numbered_series,
    parts_of,
    role_in_errors,
)
from ..reading.numbers import exact
from .levels import Range, is_range, node_values
from .levels import State as State
from .nodes import (
    Nodes,
    free_nodes,
    graded,
    is_known,
    known_names,
    name_of,
    names_at,
    nodes_of,
    positions_of,
    species_at,
    species_in,
    species_of,
)

Pattern = Mapping[int, int]  # Values for some of the nodes, by their positions.
StateLike = str | Mapping[Any, Any] | Iterable[Any]
Names = str | Iterable[Hashable] | Hashable | HasNodes  # A single key is one node.


def read_pattern(network: Nodes, given: StateLike, role: str) -> dict[int, int]:
    """The values that a state gives, which may leave nodes open. `role` names it in errors."""
    with role_in_errors(role):
        return values_of(network, entries_of(network, given))


def read_state(network: Nodes, given: StateLike, role: str = "the initial state") -> bytes:
    """A whole state, with one byte for each node."""
    with role_in_errors(role):
        values = values_of(network, entries_of(network, given), is_one_state=True)
    if missing := species_at(network, set(range(len(network))).difference(values)):
        raise InputError(f"{role}: no value for {listing(missing)}; *=0 sets all other nodes to 0")
    return bytes(values[node] for node in range(len(network)))


def or_nothing(given: StateLike | None) -> StateLike:
    """Values that may be left out: None, empty text and an empty list give none."""
    return {} if given is None or is_left_out(given) else given


def name_test(network: Nodes) -> IsName:
    """Whether text may stand before the = of name=value."""

    def is_name(text: str) -> bool:
        return text == "*" or is_known(network, text) or is_known(network, text.rstrip("<> "))

    return is_name


def usable_names(network: Nodes) -> set[str]:
    """All that `is_known` accepts, as a set. That includes X where a Boolean model has X_b2."""
    names = known_names(network)
    return names | {name.removesuffix("_b2") for name in names}


def named(network: Nodes, values: Mapping[int, int] | bytes) -> State:
    """The values by name, in the order of the nodes."""
    items = enumerate(values) if isinstance(values, bytes) else sorted(values.items())
    return {network.nodes[node]: value for node, value in items}


def positions(network: Nodes, values: Mapping[str, int]) -> dict[int, int]:
    """The values by position. Those of nodes that the network lacks are left out."""
    nodes = set(network.nodes)
    return {network.index(name): value for name, value in values.items() if name in nodes}


def matches(state: bytes, pattern: Mapping[int, int]) -> bool:
    """Whether a state has all the values of a pattern."""
    return all(state[node] == value for node, value in pattern.items())


def read_nodes(network: Nodes, given: Names, role: str) -> list[int]:
    """Node positions in the order given, without repeats. A species gives all its nodes."""
    found: dict[int, None] = {}
    with role_in_errors(role):
        for entry in node_entries(network, given):
            try:
                found.update(dict.fromkeys(positions_of(network, entry.name)))
            except InputError as error:
                raise entry.error(error.cause) from None
    require_whole_species(network, found)
    return list(found)


def node_entries(network: Nodes, given: Names, other_names: Iterable[str] = ()) -> list[Entry]:
    """Each name that is given, with a key as its node's name. Raises InputError.

    A tuple such as (2, 3) is one key if a node has that key, unless 2 and 3 are nodes too.
    """
    parts = []
    for part in parts_of(given):
        is_key = not isinstance(part, str) and part in network
        is_list = isinstance(part, tuple) and all(item in network for item in part)
        parts.append([part] if is_key and not is_list else part)
    entries = name_entries(Several(parts), lambda: known_names(network).union(other_names))
    return by_name(network, entries)


def by_name(network: Nodes, entries: Iterable[Entry]) -> list[Entry]:
    """The entries, with the name of a node in place of its key."""
    return [
        entry if isinstance(entry.name, str) else entry._replace(name=name_of(network, entry.name))
        for entry in entries
    ]


def read_species(network: Nodes, given: Names, role: str) -> list[str]:
    """Species in the order given, without repeats."""
    nodes = (network.nodes[node] for node in read_nodes(network, given, role))
    return list(species_in(network, nodes))


def require_whole_species(network: Nodes, nodes: Collection[int]) -> None:
    """Raise AboutEncoding unless these nodes have all the unmutated ones of their species."""
    if not graded(network):
        return
    names = set(names_at(network, nodes))
    for species in species_in(network, sorted(names)):
        if not names.issuperset(free_nodes(network, [species])):
            given = next(name for name in nodes_of(network, species) if name in names)
            raise AboutEncoding(f"{given} is given without the other nodes of {species}")


def given_twice(network: Nodes, node: str) -> str:
    """The message for a node that is given both values."""
    species = species_of(network, node)
    if species == node:
        return f"{node} is given as both 0 and 1"
    return f"the levels given for {species} contradict each other"


def entries_of(network: Nodes, given: StateLike) -> list[Entry]:
    """The names and the values that a state gives, in any of its forms. Raises InputError."""
    entries = []
    for part in parts_of(given):
        if _only_numbers_its_rows(network, part):
            part = part.tolist()
        if _has_a_digit_for_each_species(network, part):
            digits = zip(network.species, part)
            entries += [Entry(species, digit) for species, digit in digits if digit.isdigit()]
        elif _is_meant_as_bits(network, part):
            entries += _bit_entries(network, part)
        else:
            entries += by_name(network, value_entries(part, name_test(network)))
    return entries


def _only_numbers_its_rows(network: Nodes, given: Any) -> bool:
    """Whether it is a Series whose labels are numbers, but not the keys of nodes."""
    if not is_numbered_series(given):
        return False
    are_keys = [label in network for label in given.index]
    # Nodes that count from 1 share all labels but one with rows that count from 0.
    counts_from_zero = list(given.index) == list(range(len(given)))
    return not any(are_keys) or (counts_from_zero and not all(are_keys))


def _has_a_digit_for_each_species(network: Nodes, given: object) -> bool:
    """Raises InputError for a string of digits that fits neither the species nor the nodes."""
    if not graded(network) or not isinstance(given, str) or not re.fullmatch(r"[0-9*-]+", given):
        return False
    if len(given) not in (len(network.species), len(network)):
        raise InputError(f"{given[:40]} needs a digit for each of {len(network.species)} species")
    return len(given) == len(network.species)


def _is_meant_as_bits(network: Nodes, given: object) -> bool:
    """Whether it is a list or a string of bits, or a single line that is no pairs and no row.

    Such a line is most likely a slip, and the reader of bits has the message that lists all forms.
    """
    if not isinstance(given, str):
        return not hasattr(given, "items")
    if "=" in given or (isinstance(given, FileText) and not given):
        return False
    if not re.search(r"[^\s,01*-]", given):
        return True
    # A table may have just one row, such as "KRAS,1".
    first_cell, *other_cells = re.split(r"[\s,;]+", given.replace('"', "").strip())
    is_row = other_cells and (isinstance(given, FileText) or is_known(network, first_cell))
    return "\n" not in given and not is_row


def _bit_entries(network: Nodes, given: object) -> list[Entry]:
    if isinstance(given, str):
        bits = re.sub(r"[\s,]", "", given)
    elif isinstance(given, Iterable) and not isinstance(given, Set):  # A set has no order.
        bits = "".join(str(_level(bit, "a node", 1)) for bit in given)
    else:
        raise InputError(f"expected name=value pairs or a bit string, not {given!r}")
    if stray := re.search(r"[^01*-]", bits):
        raise InputError(
            f"{bits[:40]!r} is not name=value pairs, one attractor's name or a bit string "
            f"(character {stray.start() + 1} is {stray.group()!r})"
        )
    if len(bits) != len(network):
        raise InputError(f"the bit string has {len(bits)} bits, but there are {len(network)} nodes")
    return [Entry(name, int(bit)) for name, bit in zip(network.nodes, bits) if bit in "01"]


def is_rest(network: Nodes, entry: Entry) -> bool:
    """Whether an entry is the ``*`` that stands for all the others. A node may have that name."""
    return isinstance(entry.name, str) and entry.name == "*" and not is_known(network, "*")


def species_named_by(network: Nodes, entries: Iterable[Entry]) -> set[str]:
    """The species to which entries give a value by name, and not through ``*``."""
    nodes = []
    for entry in entries:
        if not is_rest(network, entry):
            with entry.named_in_errors():
                nodes += _subject(network, entry.name)[0]
    return set(species_at(network, nodes))


def values_of(
    network: Nodes, entries: Iterable[Entry], is_one_state: bool = False
) -> dict[int, int]:
    """The values of the nodes by position. Raises InputError if two entries differ on one.

    A species that is given a range keeps it, whatever ``*`` says. Only where `is_one_state` says
    that a single state is needed does ``*`` also pick a level within the range.
    """
    values: dict[int, int] = {}
    rest: set[int] = set()
    # The nodes that are named one by one, and those of the species that may be named with a range.
    single_nodes: set[int] = set()
    whole_nodes: set[int] = set()
    has_levels = bool(graded(network))
    for entry in entries:
        try:  # A state may have 100,000 entries, for which a context manager would be slow.
            if is_rest(network, entry):
                rest.add(_level(entry.value, "*", 1))
                if len(rest) > 1:
                    raise InputError("* is given as both 0 and 1")
                continue
            bits = level_bits(network, entry.name, entry.value)
            for node, bit in bits.items():
                if values.setdefault(node, bit) != bit:
                    raise InputError(_contradiction(network, entry.name))
        except InputError as error:
            raise entry.error(error.cause) from None
        if not bits:  # Its range has all levels, as a=0..1 has.
            whole_nodes.update(_subject(network, entry.name)[0])
        elif has_levels:
            nodes, _ = _subject(network, entry.name)
            if len(nodes) == 1:
                single_nodes.update(bits)
            else:
                whole_nodes.update(nodes)

    if rest:
        (default,) = rest
        open_in_range = whole_nodes - values.keys()
        if is_one_state and open_in_range:
            ranged = listing(species_at(network, open_in_range))
            notify(f"* also picks the level of {ranged} in its range")
            open_in_range = set()
        filled = (node for node in range(len(network)) if node not in open_in_range)
        values = {node: values.get(node, default) for node in filled}
    _require_levels(network, values, single_nodes)
    return values


def _contradiction(network: Nodes, name: str) -> str:
    if name in network.nodes:
        return f"{name} is given as both 0 and 1"
    return f"the levels given for {name.rstrip('<>')} contradict each other"


def _require_levels(network: Nodes, values: Pattern, single_nodes: Collection[int]) -> None:
    """Raise AboutEncoding unless the nodes that were given one by one make up whole levels."""
    chains = graded(network)
    for species in species_at(network, single_nodes):
        if species not in chains:
            continue
        given = [node for node in map(network.index, chains[species]) if node in values]
        require_whole_species(network, given)
        bits = named(network, {node: values[node] for node in given})
        if not is_range(chains[species], {**network.mutations, **bits}):
            text = ", ".join(f"{name}={bit}" for name, bit in bits.items())
            raise AboutEncoding(f"{text} stands for no level")


def level_bits(network: Nodes, name: str, value: object) -> dict[int, int]:
    """The values of nodes that name=value stands for.

    Pairs are split at their =, so the name may end in the > of >= or the < of <=. The value may be
    a range, as the text 1..2 or as two numbers.
    """
    nodes, side = _subject(network, name)
    top = len(nodes)
    if top == 1 and not side and type(value) is int and value in (0, 1):
        return {nodes[0]: value}  # By far the commonest case.
    species = name[:-1].strip() if side else name
    ends = value.split("..") if isinstance(value, str) else value
    if isinstance(ends, list | tuple) and len(ends) == 2 and not side:
        levels = Range(_level(ends[0], species, top), _level(ends[1], species, top))
        if levels.low > levels.high:
            raise InputError(f"the range of {species} must give its lower end first")
    else:
        level = _level(value, species, top)
        levels = {"": Range(level, level), "<": Range(0, level), ">": Range(level, top)}[side]
    bits = node_values([network.nodes[node] for node in nodes], levels)
    return {network.index(node): bit for node, bit in bits.items()}


def _subject(network: Nodes, name: str) -> tuple[list[int], str]:
    """The nodes that the left side of name=value is about, and any < or > at its end."""
    if isinstance(name, str) and name.endswith(("<", ">")) and name not in network.nodes:
        return positions_of(network, name[:-1].strip()), name[-1]
    return positions_of(network, name), ""


def _level(value: object, name: str, top: int) -> int:
    """A level from 0 to `top`: a whole number however it is written, or a word for one.

    "on" names no level of a graded species, as it could be any above 0.
    """
    if isinstance(value, str) and not value.isdigit():
        bit = WORDS_FOR_BITS.get(value.lower())
        if bit == 0 or (bit == 1 and top == 1):
            return bit
        if direction := direction_of(value):
            return 0 if direction is Direction.KNOCK_OUT else top
    try:
        number: Any = exact(value) if isinstance(value, str) else value
        return range(top + 1).index(number)  # This takes 1.0 and True, but not 0.5.
    except (TypeError, ValueError):
        if top == 1:
            hint = "; a spin of -1 is written 0" if str(value) in ("-1", "-1.0") else ""
            raise InputError(f"the value of {name} must be 0 or 1, not {value!r}{hint}") from None
        raise InputError(f"the level of {name} must be from 0 to {top}, not {value!r}") from None
