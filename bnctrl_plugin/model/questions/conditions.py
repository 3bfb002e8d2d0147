"""How each condition of a question is read. `scenario` and `question` declare them.

A *reader* takes a network and what a user gave, and returns the condition in the form that a result
saves. It takes that saved form too. So `verify` reads every condition back by the code that first
read it, and the two cannot come to differ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...advice import option
from ...errors import InputError, listing, notify
from ..kinds import Update, read_update
from ..networks.levels import completed, levels_of, ranges_of, stands_for_levels
from ..networks.network import Network, as_encoding, saved_names_of
from ..networks.nodes import (
    graded,
    is_known,
    nodes_of,
    positions_of,
    species_at,
    species_in,
    species_of,
)
from ..networks.saved_names import entries_with_saved, split_names
from ..networks.states import (
    Names,
    State,
    StateLike,
    by_name,
    given_twice,
    is_rest,
    level_bits,
    name_test,
    named,
    node_entries,
    or_nothing,
    read_pattern,
    read_species,
    require_whole_species,
    values_of,
)
from ..networks.targets import Target, read_target
from ..reading.entries import has_values, value_entries
from ..reading.given import Entry, Several, is_frame, parts_of, role_in_errors
from ..reading.numbers import NUMBER, exact, optional_number, written_number
from .phrases import pattern_text

Reader = Callable[[Network, Any], Any]


def read_inputs(network: Network, given: StateLike | None, is_default: bool = False) -> State:
    """Values for the nodes of inputs, where ``*`` stands for all other inputs.

    A value that the mutant contradicts is refused. But if the values are only the default for a row
    of a table, the row's mutation wins.
    """
    given = or_nothing(given)
    inputs = {*network.inputs, *as_encoding(network, False).inputs}  # A graded one counts in both.
    with role_in_errors("inputs"):
        entries = _without_saved_start(network, given, inputs)
        values = named(network, values_of(network, entries))
        for entry in entries:
            if is_rest(network, entry):
                continue
            asked = named(network, level_bits(network, entry.name, entry.value))
            if all(network.mutations.get(name, value) == value for name, value in asked.items()):
                _require_input(network, entry, asked.keys() - inputs - network.mutations.keys())
            elif is_default:
                (species,) = species_in(network, asked)
                notify(f"{species}: where a scenario mutates it, that overrules {option('inputs')}")
                values = {x: values[x] for x in values if species_of(network, x) != species}
            else:
                raise entry.error(
                    f"{pattern_text(network, asked)} contradicts the mutant, or the value that "
                    f"{option('stated_inputs', True)} adopts"
                )
    return completed(network, {name: value for name, value in values.items() if name in inputs})


def _without_saved_start(network: Network, given: StateLike, inputs: set[str]) -> list[Entry]:
    """The entries of `given`. Of a saved state that has inputs and more, only the inputs count."""
    saved = saved_names_of(network)
    names, _ = split_names(network, saved.names(), given)
    states = dict(saved.states)
    for name in states.keys() & names:
        kept = {node: value for node, value in states[name].items() if node in inputs}
        if kept and (others := species_in(network, (x for x in states[name] if x not in kept))):
            notify(
                f"inputs: {name} also sets {listing(others, 5)}, which only "
                f"{option('initial')} would use"
            )
            states[name] = kept
    return entries_with_saved(network, saved._replace(states=states), given)


def _require_input(network: Network, entry: Entry, other_nodes: set[str]) -> None:
    if other_nodes:
        known = listing(species_in(network, network.inputs)) or "none"
        raise entry.error(
            f"{min(species_in(network, other_nodes))}: not an input; the inputs are {known}. "
            f"{option('mutant')} holds any node"
        )


def saved_values(network: Network, saved: Any) -> Any:
    """The values of nodes, as a result saves them, in a form that is read as levels.

    Read as they are, the single nodes of a graded species would ask about the encoding.
    """
    if not isinstance(saved, Mapping) or not graded(network):
        return saved
    values = named(network, read_pattern(as_encoding(network), saved, "the saved values"))
    if not stands_for_levels(network, values):
        raise InputError("the saved values stand for no levels")
    return levels_of(network, values)


def read_saved_start(network: Network, given: StateLike | None) -> State:
    """The certain values of a start, once `Scenario.starting_at` has read what the user gave."""
    return named(network, read_pattern(network, or_nothing(given), "the initial state"))


def read_chances(network: Network, given: Mapping[str, Any]) -> dict[str, str]:
    """The probability that each of these nodes starts on, as a fraction in text."""
    chances = {}
    for name, value in given.items():
        node, *higher_nodes = positions_of(network, name)
        if higher_nodes or species_of(network, network.nodes[node]) in graded(network):
            raise InputError(f"{name} has levels, so it starts at a level and not by a probability")
        chances[network.nodes[node]] = str(exact(value))
    return chances


def read_goal(network: Network, given: StateLike | None) -> Target | None:
    return None if given is None else read_target(network, given)


def read_mode(network: Network, given: object) -> Update:
    return read_update(given, *Update)


def read_flag(network: Network, given: object) -> bool:
    return bool(given)


def number_reader(role: str) -> Reader:
    """A reader of a whole number from 0 up, or of None."""
    return lambda network, given: optional_number(role, given, 0)


def names_reader(role: str) -> Reader:
    """A reader of species, whose order does not matter."""
    return lambda network, given: in_order(network, read_species(network, given, role))


def in_order(network: Network, species: Iterable[str]) -> list[str]:
    """Species in the order of the network."""
    return sorted(species, key=lambda name: network.index(nodes_of(network, name)[0]))


def read_shown(network: Network, given: Names | None) -> list[str] | None:
    """The read-outs, in the user's order."""
    if given is None:
        return None
    species = read_species(network, given, "show")
    if not species:
        raise InputError("show: name at least one node")
    return species


def required_holds(network: Network, given: Any) -> Several:
    """For `read_required`: turn each mapping, or table with values, into a list of name=value."""
    is_name = name_test(network)
    parts = []
    for part in parts_of(given):
        text = part.to_csv() if is_frame(part) else part
        is_series_of_levels = (
            hasattr(part, "index")
            and hasattr(part, "dtype")
            and (all(isinstance(label, str) and is_name(label) for label in part.index))
        )
        is_table_of_levels = isinstance(text, str) and has_values(text, is_name)
        if isinstance(part, Mapping) or is_series_of_levels or is_table_of_levels:
            with role_in_errors("require"):
                part = [
                    f"{entry.name}={entry.value}"
                    for entry in by_name(network, value_entries(part, is_name))
                ]
        parts.append(part)
    return Several(parts)


def read_required(network: Network, given: Names) -> list[str]:
    """The species that an answer must have. One that must be at a certain level is name=level."""
    levels: dict[str, int] = {}
    at_any_level: set[int] = set()
    with role_in_errors("require"):
        for entry in node_entries(network, given):
            with entry.named_in_errors():
                if _has_level(network, entry.name):
                    _add_required_level(network, entry.name, levels)
                else:
                    at_any_level.update(positions_of(network, entry.name))
    require_whole_species(network, at_any_level)
    required = in_order(network, {*species_at(network, at_any_level), *levels})
    return [f"{name}={levels[name]}" if name in levels else name for name in required]


def _add_required_level(network: Network, pair: str, levels: dict[str, int]) -> None:
    values = named(network, read_pattern(network, pair, pair))
    for species, allowed in ranges_of(network, values).items():
        if not allowed.is_single:
            raise InputError(f"{species} is held at one level, and not in a range")
        if levels.setdefault(species, allowed.low) != allowed.low:
            raise InputError(given_twice(network, nodes_of(network, species)[0]))


def _has_level(network: Network, text: object) -> bool:
    """Whether it is name=level, and not a name that has an = itself."""
    return isinstance(text, str) and "=" in text and not is_known(network, text)


def required_level(network: Network, text: str) -> tuple[str, int | None]:
    """The species and the level, if any, of an item that `read_required` gave."""
    if not _has_level(network, text):
        return text, None
    species, _, level = text.rpartition("=")
    return species, int(level)


def read_costs(
    network: Network, given: Any, listed: Mapping[str, Fraction] | None = None
) -> dict[str, str]:
    """Each cost that is not 1, as a fraction in text, so that it stays exact.

    A species that `given` does not name costs what ``*`` says; or else what is `listed` for it, in
    a menu; or else 1.
    """
    costs: dict[str, Fraction] = {}
    rest: Fraction | None = None
    with role_in_errors("costs"):
        entries = value_entries(or_nothing(given), name_test(network), ("cost", "price"))
        for entry in by_name(network, entries):
            with entry.named_in_errors():
                cost = read_cost(entry.name, entry.value)
                if is_rest(network, entry):
                    earlier = [cost if rest is None else rest]
                    rest = cost
                else:
                    nodes = positions_of(network, entry.name)
                    require_whole_species(network, nodes)
                    earlier = [costs.setdefault(name, cost) for name in species_at(network, nodes)]
                if set(earlier) != {cost}:
                    raise InputError(f"{entry.name} is given two costs")
    if rest is None:
        costs = {**(listed or {}), **costs}
    elif rest != 1:
        costs = dict.fromkeys(network.species, rest) | costs
    return {name: str(costs[name]) for name in in_order(network, costs) if costs[name] != 1}


def read_cost(
    name: str, given: object, has_decimal_commas: Callable[[], bool] = lambda: False
) -> Fraction:
    """A number from 0 up. `has_decimal_commas` is about its table, as for `written_number`."""
    if isinstance(given, str) and NUMBER.fullmatch(given.strip()):
        given = written_number(given.strip(), has_decimal_commas)
    try:
        cost = exact(given)
    except InputError:
        raise InputError(f"the cost of {name} must be a finite number, not {given!r}") from None
    if cost < 0:
        raise InputError(f"the cost of {name} is negative: {given}")
    return cost


def read_holdable_values(network: Network, given: Sequence[int]) -> list[int]:
    """The values at which nodes may be held: 0, 1 or both."""
    if not given or not set(given) <= {0, 1}:
        raise InputError("ask for knock-outs only or for over-expressions only, not both")
    return sorted(set(given))


def read_imposed(network: Network, given: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """A simulation's holds: each a node, its value, and the first and last step that it has it."""
    return [[network.nodes[network.index(name)], *rest] for name, *rest in given]
