"""What a GINsim archive saves under names: mutants, states and priority classes.

They are written thus::

    <mutant name="low CI"><change target="CI" min="0" max="1"/></mutant>
    <initialState name="naive" value="CI;0 Cro;1;2"/>
    <input name="naive" value="UV;1"/>
    <priorityClassList id="fast"> ... </priorityClassList>

An item is kept whole or not at all, since a part of it would answer another question under the same
name. One that cannot be kept costs only itself, and a notice gives its name and the reason.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.levels import Range, State, node_values
from bnctrl_plugin.model.networks.network import Network, changed
from bnctrl_plugin.model.networks.nodes import nodes_of

from ..accounting.fixed_names import Leftovers
from ..xml_tree import Element, parse_xml
from .schema import LISTS

# The ranges of levels that an item gives, each after the name of its species.
_Ranges = Iterator[tuple[str, Range]]


class _UnsupportedItem(Exception):
    """An item cannot be kept. The argument says why, as a phrase such as "has a condition"."""


class _SavedItem(NamedTuple):
    """The values of nodes that are saved under a name, or else the reason why there are none."""

    name: str
    values: State
    obstacle: str = ""


def with_saved_items(
    network: Network, mutants_text: str, states_text: str, simulations: str, leftovers: Leftovers
) -> Network:
    """The network with the mutants and the states in the texts of its archive's entries."""
    mutants = _mutants(network, _root(mutants_text, "saved mutants", leftovers))
    states = _states(network, _root(states_text, "saved states", leftovers))
    priorities = _priorities(_root(simulations, "saved simulations", leftovers))
    _note_obstacles("saved mutants", mutants)
    _note_obstacles("saved states", states)
    _note_obstacles("priority classes", priorities)
    if not mutants and not states and not priorities:
        return network
    return changed(
        network,
        saved_mutants={item.name: item.values for item in mutants if not item.obstacle},
        saved_states={item.name: item.values for item in states if not item.obstacle},
        unsupported=_unsupported_names([*mutants, *states, *priorities]),
    )


def _unsupported_names(items: Sequence[_SavedItem]) -> dict[str, str]:
    """Each name under which nothing could be kept, with the reason."""
    kept = {item.name for item in items if not item.obstacle}
    return {item.name: item.obstacle for item in items if item.name not in kept}


def _root(text: str, what: str, leftovers: Leftovers) -> Element:
    """The root of an entry, or an empty element if it is absent or cannot be read."""
    root = Element("", {}, 1, 1)
    if not text.strip():
        return root
    try:
        root = parse_xml(text)
        if root.tag in LISTS:
            leftovers.add_unknown_xml(root, LISTS)
        else:
            leftovers.add("the elements", [f"<{root.tag}> around the {what}"])
    except InputError as error:
        extent = "in full" if root.tag else "at all"
        notify(f"the archive's {what} cannot be read {extent}: {error.cause}")
    return root


def _mutants(network: Network, root: Element) -> list[_SavedItem]:
    """The mutants, each under a name of its own. Older archives have no list around them."""
    elements = [*root.under("listOfPerturbations", "mutant"), *root.under("mutant")]
    return _with_own_names(list(_items(network, elements, _changes)), "mutants")


def _states(network: Network, root: Element) -> list[_SavedItem]:
    """The states, each under a name of its own.

    GINsim saves the inputs of a start apart from its other nodes, so two halves of one name are one
    state. Where a name has more of one half, the last of the other goes with each that is left.
    """
    halves: dict[str, tuple[list[_SavedItem], list[_SavedItem]]] = {}
    for side, tag in enumerate(("initialState", "input")):
        for item in _items(network, root.under(tag), _listed_levels):
            halves.setdefault(item.name, ([], []))[side].append(item)
    states = []
    for inner, inputs in halves.values():
        if not inner or not inputs:
            states += inner + inputs
            continue
        count = max(len(inner), len(inputs))
        for first, second in zip(_padded(inner, count), _padded(inputs, count)):
            states += _joined(first, second)
    return _with_own_names(states, "states")


def _padded(items: list[_SavedItem], count: int) -> list[_SavedItem]:
    """The items, with the last one repeated until there are this many."""
    return items + items[-1:] * (count - len(items))


def _joined(first: _SavedItem, second: _SavedItem) -> list[_SavedItem]:
    """Two halves as one state, or as two if they contradict each other."""
    if any(first.values.get(node, value) != value for node, value in second.values.items()):
        return [first, second]
    obstacle = first.obstacle or second.obstacle
    return [_SavedItem(first.name, first.values | second.values, obstacle)]


def _priorities(root: Element) -> list[_SavedItem]:
    """The sets of priority classes, none of which can be kept."""
    names = [element.optional("id") for element in root.under("priorityClassList")]
    return [_SavedItem(name, {}, "ranks the updates by priority") for name in names]


def _items(
    network: Network,
    elements: Iterable[Element],
    ranges_in: Callable[[Network, Element], _Ranges],
) -> Iterator[_SavedItem]:
    """An item for each element that has a name. Nothing could ask for one that has none."""
    for position, element in enumerate(elements, 1):
        name = element.optional("name")
        if not name:
            notify(f"the archive's <{element.tag}> number {position} has no name, and is not kept")
            continue
        try:
            yield _SavedItem(name, _values(network, ranges_in(network, element)))
        except _UnsupportedItem as obstacle:
            yield _SavedItem(name, {}, str(obstacle))


def _values(network: Network, ranges: _Ranges) -> State:
    """The values of nodes that the ranges fix. A species' full range fixes none."""
    given: dict[str, Range] = {}
    values: State = {}
    for species, levels in ranges:
        if given.setdefault(species, levels) != levels:
            raise _UnsupportedItem(f"gives {species} two ranges")
        nodes = nodes_of(network, species)
        if levels.low > min(levels.high, len(nodes)):
            raise _UnsupportedItem(f"gives {species} levels that it lacks")
        values |= node_values(nodes, levels)
    return values


def _changes(network: Network, mutant: Element) -> _Ranges:
    """The range to which a <mutant> holds each of its targets."""
    _check_parts(mutant, ("name",), ("annotation", "change", "regulatorChange"))
    if mutant.under("regulatorChange"):
        raise _UnsupportedItem("changes an interaction")
    for change in mutant.under("change"):
        _check_parts(change, ("target", "min", "max", "condition"))
        if change.optional("condition"):
            raise _UnsupportedItem("has a condition")
        species = change.optional("target")
        low = _level(network, species, change.optional("min"))
        high = _level(network, species, change.optional("max"))
        yield species, Range(low, high)


def _listed_levels(network: Network, state: Element) -> _Ranges:
    """The range of each species in a state, whose value has words such as ``CI;1;2``."""
    _check_parts(state, ("name", "value"))
    for word in state.optional("value").split():
        species, _, listed = word.partition(";")
        levels = {_level(network, species, text) for text in listed.split(";")}
        span = Range(min(levels), max(levels))
        if span.high > len(nodes_of(network, species)):
            raise _UnsupportedItem(f"gives {species} levels that it lacks")
        if len(levels) != span.high - span.low + 1:
            raise _UnsupportedItem(f"gives {species} levels that are not one range")
        yield species, span


def _level(network: Network, species: str, text: str) -> int:
    """A level of a species, where m stands for its highest."""
    if species not in network.species:
        raise _UnsupportedItem(f"names {species or 'a node'}, which the model lacks")
    if text == "m":
        return len(nodes_of(network, species))
    if not text.isdecimal() or len(text) > 9:
        raise _UnsupportedItem(f"gives {species} the level {text[:20]!r}")
    return int(text)


def _check_parts(
    element: Element, attributes: Collection[str], children: Collection[str] = ("annotation",)
) -> None:
    """An unknown part of an item could change what it means, and so the item is not kept."""
    for name in element.attributes:
        if name not in attributes:
            raise _UnsupportedItem(f"has the unknown attribute {name}")
    for child in element.children:
        if child.tag not in children:
            raise _UnsupportedItem(f"has the unknown element <{child.tag}>")
    if element.text:
        raise _UnsupportedItem(f"has the text {element.text.strip()[:40]!r}")


def _with_own_names(items: Sequence[_SavedItem], plural: str) -> list[_SavedItem]:
    """The first item of a name keeps it. Later ones get _2, _3 and so on, with a notice."""
    written = {item.name for item in items}
    found: dict[str, _SavedItem] = {}
    renamed = []
    for item in items:
        name = item.name
        copy = 1
        while name in found or (copy > 1 and name in written):
            copy += 1
            name = f"{item.name}_{copy}"
        if copy > 1:
            renamed.append(f'"{item.name}" as "{name}"')
        found[name] = item._replace(name=name)
    if renamed:
        names = ", ".join(renamed)
        notify(f"some saved {plural} share a name, so the later ones are read thus: {names}")
    return list(found.values())


def _note_obstacles(what: str, items: Iterable[_SavedItem]) -> None:
    """Name every item that is not kept. The list is never cut short, as any may be looked for."""
    by_obstacle: dict[str, list[str]] = {}
    for item in items:
        if item.obstacle:
            by_obstacle.setdefault(item.obstacle, []).append(f'"{item.name}"')
    parts = []
    for obstacle, names in by_obstacle.items():
        subject = names[0] if len(names) == 1 else f"each of {', '.join(names)}"
        parts.append(f"{subject} {obstacle}")
    if parts:
        notify(f"not supported among the archive's {what}: {'; '.join(parts)}")
