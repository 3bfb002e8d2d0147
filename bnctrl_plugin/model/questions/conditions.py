"""How each condition of a question is read, and how it is said. `question` declares them.

A reader takes what a user gave, or what a result saved, and returns the form that is saved. So
every condition reads back by the code that first read it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...advice import option
from ...errors import InputError, listing
from ..kinds import Update, read_update
from ..networks.levels import completed, levels_of, ranges_of, spelled, stands_for_levels
from ..networks.network import Network, as_encoding
from ..networks.nodes import (
    graded,
    is_known,
    known_names,
    nodes_of,
    positions_of,
    species_at,
    species_in,
    species_of,
)
from ..networks.states import (
    Names,
    State,
    StateLike,
    given_twice,
    level_bits,
    name_test,
    named,
    or_nothing,
    read_pattern,
    read_species,
    require_whole_species,
    values_of,
)
from ..networks.targets import Target, read_target, target_text
from ..reading.entries import has_values, name_entries, value_entries
from ..reading.given import Several, parts_of, role_in_errors
from ..reading.numbers import NUMBER, exact, optional_number
from ..reading.tables import Line

Reader = Callable[[Network, Any], Any]

# A phrase names at most this many nodes. The JSON has them all.
_MOST_NAMES = 12


def read_inputs(network: Network, given: StateLike | None) -> State:
    """Values for input nodes, where ``*`` stands for all other inputs."""
    with role_in_errors("inputs"):
        entries = value_entries(or_nothing(given), name_test(network))
        if not entries:
            return {}
        values = named(network, values_of(network, entries))
        inputs = _input_nodes(network)
        for entry in (x for x in entries if x.name != "*"):
            asked = named(network, level_bits(network, entry.name, entry.value))
            if any(network.mutations.get(name, x) != x for name, x in asked.items()):
                raise entry.error(
                    f"{pattern_text(network, asked)} contradicts the mutant, or the value that "
                    f"{option('stated_inputs', True)} adopts"
                )
            if others := species_in(network, asked.keys() - inputs - network.mutations.keys()):
                known = listing(species_in(network, network.inputs)) or "none"
                raise entry.error(
                    f"{min(others)}: not an input; the inputs are {known}. "
                    f"{option('mutant')} holds any node"
                )
    return completed(network, {name: value for name, value in values.items() if name in inputs})


def _input_nodes(network: Network) -> set[str]:
    """Even in the encoding, a species that keeps its level may be given one."""
    return {*network.inputs, *as_encoding(network, False).inputs}


def saved_values(network: Network, saved: Any) -> Any:
    """The values of nodes as a result saves them, in a form that is read as levels."""
    if not isinstance(saved, Mapping) or not graded(network):
        return saved
    values = named(network, read_pattern(as_encoding(network), saved, "the saved values"))
    if not stands_for_levels(network, values):
        raise InputError("the saved values stand for no levels")
    return levels_of(network, values)


def read_start(network: Network, given: StateLike | None) -> State:
    return named(network, read_pattern(network, or_nothing(given), "the initial state"))


def split_chances(network: Network, given: Any) -> tuple[Any, dict[str, Any]]:
    """A start without its values between 0 and 1, and those values, which are probabilities."""
    rest, chances = [], {}
    for part in parts_of(given):
        has_fraction = isinstance(part, str) and re.search(r"\d/\d|(?<!\.)\.\d|\d[eE]-", part)
        if not has_fraction and not hasattr(part, "items"):
            rest.append(part)
            continue
        with role_in_errors("the initial state"):
            entries = value_entries(part, name_test(network))
        for entry in entries:
            if _is_chance(entry.value):
                chances[entry.name] = entry.value
            else:
                rest.append({entry.name: entry.value})
    return (Several(rest) if chances else given), chances


def _is_chance(value: object) -> bool:
    try:
        return 0 < exact(value) < 1
    except InputError:
        return False


def read_chances(network: Network, given: Mapping[str, Any]) -> dict[str, str]:
    """The probability that each of these nodes starts on, as a fraction in text."""
    chances = {}
    for name, value in given.items():
        node, *higher = positions_of(network, name)
        if higher or species_at(network, [node])[0] in graded(network):
            raise InputError(f"{name} has levels, so it starts at a level and not by a probability")
        chances[network.nodes[node]] = str(exact(value))
    return chances


def chances_phrase(chances: Mapping[str, str]) -> str:
    texts = [f"{name}={_decimal(chance)}" for name, chance in chances.items()]
    return f"with the probabilities {names_text(texts)} at the start"


def read_goal(network: Network, given: StateLike | None) -> Target | None:
    if given is None:
        return None
    return Target(read_target(network, given), target_text(network, given))


def read_mode(network: Network, given: object) -> Update:
    return read_update(given, *Update)


def read_flag(network: Network, given: object) -> bool:
    return bool(given)


def number_reader(role: str) -> Reader:
    return lambda network, given: optional_number(role, given, 0)


def names_reader(role: str) -> Reader:
    return lambda network, given: in_order(network, read_species(network, given, role))


def in_order(network: Network, species: Iterable[str]) -> list[str]:
    return sorted(species, key=lambda name: network.index(nodes_of(network, name)[0]))


def read_shown(network: Network, given: Names | None) -> list[str] | None:
    """The read-outs, in the user's order."""
    if given is None:
        return None
    if not (species := read_species(network, given, "show")):
        raise InputError("show: name at least one node")
    return species


def read_required(network: Network, given: Names) -> list[str]:
    """Names of species. One that must be held at a certain level is given as name=level."""
    required: dict[str, int | None] = {}
    singly = set[int]()
    with role_in_errors("require"):
        for entry in name_entries(given, lambda: known_names(network)):
            with entry.named_in_errors():
                if not _has_level(network, entry.name):
                    singly.update(positions_of(network, entry.name))
                    continue
                values = named(network, read_pattern(network, entry.name, entry.name))
                for name, levels in ranges_of(network, values).items():
                    if not levels.is_single:
                        raise InputError(f"{name} is held at one level, and not in a range")
                    if required.setdefault(name, levels.low) != levels.low:
                        raise InputError(given_twice(network, nodes_of(network, name)[0]))
    require_whole_species(network, singly)
    required = dict.fromkeys(species_at(network, singly)) | required
    return [x if required[x] is None else f"{x}={required[x]}" for x in in_order(network, required)]


def required_holds(network: Network, given: Any) -> Several:
    """For `read_required`: a mapping, or a table with values, as a list of name=value."""
    is_name, parts = name_test(network), []
    for part in parts_of(given):
        if isinstance(part, Mapping) or (isinstance(part, str) and has_values(part, is_name)):
            with role_in_errors("require"):
                part = [f"{x.name}={x.value}" for x in value_entries(part, is_name)]
        parts.append(part)
    return Several(parts)


def _has_level(network: Network, text: object) -> bool:
    return isinstance(text, str) and "=" in text and not is_known(network, text)


def required_level(network: Network, text: str) -> tuple[str, int | None]:
    """The species and the level, if any, of an item that `read_required` gave."""
    name, _, level = text.rpartition("=")
    return (name, int(level)) if _has_level(network, text) else (text, None)


def read_costs(
    network: Network, given: Any, usual: Mapping[str, Fraction] | None = None
) -> dict[str, str]:
    """Each cost that is not 1, as a fraction in text, so that it stays exact.

    `usual` has the costs that hold where `given` says nothing.
    """
    costs: dict[str | None, Fraction] = {}  # That of * is kept under None.
    with role_in_errors("costs"):
        for entry in value_entries(or_nothing(given), name_test(network), ("cost", "price")):
            with entry.named_in_errors():
                cost = read_cost(entry.name, entry.value)
                is_rest = entry.name == "*" and not is_known(network, "*")
                nodes = [] if is_rest else positions_of(network, entry.name)
                require_whole_species(network, nodes)
                for name in species_at(network, nodes) or [None]:
                    if costs.setdefault(name, cost) != cost:
                        raise InputError(f"{entry.name} is given two costs")
    if usual and None not in costs:
        costs = dict([*usual.items(), *costs.items()])
    rest = costs.pop(None, Fraction(1))
    names = network.species if rest != 1 else in_order(network, filter(None, costs))
    return {name: str(cost) for name in names if (cost := costs.get(name, rest)) != 1}


def read_cost(name: str, given: object) -> Fraction:
    if isinstance(given, str) and NUMBER.fullmatch(given.strip()):
        given = Line(0, [given.strip()]).value(0)  # It may have a decimal comma.
    try:
        cost = exact(given)
    except InputError:
        raise InputError(f"the cost of {name} must be a finite number, not {given!r}") from None
    if cost < 0:
        raise InputError(f"the cost of {name} is negative: {given}")
    return cost


def read_values(network: Network, given: Sequence[int]) -> list[int]:
    if not given or not set(given) <= {0, 1}:
        raise InputError("ask for knock-outs only or for over-expressions only, not both")
    return sorted(set(given))


def read_imposed(network: Network, given: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Holds, each a node, its value, and the first and the last step after which it has that."""
    return [[network.nodes[network.index(name)], *rest] for name, *rest in given]


def names_text(names: Sequence[str]) -> str:
    return listing(names, _MOST_NAMES)


def pattern_text(network: Network, values: Mapping[str, int]) -> str:
    return names_text(spelled(network, values))


def inputs_phrase(network: Network, inputs: State) -> str:
    noun = "inputs" if len(species_in(network, inputs)) > 1 else "input"
    return f"with the {noun} {pattern_text(network, inputs)}"


def costs_phrase(network: Network, costs: Mapping[str, str]) -> str:
    usual, uses = Counter(costs.values()).most_common(1)[0]
    if 2 * uses <= len(network.species):
        usual = "1"
    unusual = [x for x in network.species if costs.get(x, "1") != usual]
    texts = [f"{name}={_decimal(costs.get(name, '1'))}" for name in unusual]
    rest = [] if usual == "1" else [f"*={_decimal(usual)}"]
    return "at the costs " + ", ".join(filter(None, [names_text(texts), *rest]))


def _decimal(fraction: str) -> str:
    """As a decimal, where a short one is exact."""
    if "/" in fraction and len(fraction) < 20:
        text = str(float(Fraction(fraction)))
        return text if Fraction(text) == Fraction(fraction) else fraction
    return fraction


def scenarios_phrase(names: Sequence[str]) -> str:
    which = "across the scenarios" if len(names) > 1 else "in the scenario"
    return f"{which} {names_text(names)}"


def despite_phrase(mutations: Sequence[str]) -> str:
    texts = [text.replace(", ", " & ") for text in mutations]
    return f"with or without {'any one of ' * (len(texts) > 1)}{names_text(texts)}"


def unknown_phrase(species: Sequence[str]) -> str:
    return f"with the rule{'s' * (len(species) > 1)} of {names_text(species)} unknown"


def values_phrase(values: Sequence[int]) -> str:
    return "by over-expressions only" if 1 in values else "by knock-outs only"


def exclusions_phrase(network: Network, excluded: Sequence[str], fixed: Collection[str]) -> str:
    """The excluded or the allowed nodes, whichever are fewer. Those `fixed` have their phrases."""
    barred = [name for name in excluded if name not in fixed]
    if len(barred) <= max(_MOST_NAMES, len(network.species) - len(excluded)):
        return f"excluding {names_text(barred)}" if barred else ""
    left_out = set(excluded)
    allowed = [name for name in network.species if name not in left_out]
    return f"allowing only {names_text(allowed)}" if allowed else "allowing no node"


def imposed_phrase(network: Network, holds: Sequence[Sequence[Any]]) -> str:
    spans: dict[tuple[str, int, int | None], State] = {}
    for node, value, first, last in holds:
        spans.setdefault((species_of(network, node), first, last), {})[node] = value
    texts = []
    for (_, first, last), values in spans.items():
        if last is None:
            when = "throughout"
        else:
            when = "at the start" if last < 0 else f"in steps {max(first, 0)} to {last}"
        texts.append(f"{pattern_text(network, values)} {when}")
    return f"holding {names_text(texts)}"
