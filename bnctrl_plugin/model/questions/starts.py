"""The forms of a start. They mean the same in every verb, as all read them through `Scenario`.

=================================  ==============================================================
Values                             As for any state, or by saved names: ``naive, TNF=1``.
Probabilities                      A value between 0 and 1, as in ``a=0.3`` or ``*=0.5``.
An `Attractor`, or its name        Its first listed state.
``attractor:a=1``                  The one synchronous attractor that keeps these values.
=================================  ==============================================================

To find an attractor takes a solver, which `model` does not have. So the verb passes in a function
that does it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...errors import InputError
from ..networks.attractor import Attractor, is_attractor_name
from ..networks.network import Network, read_values, require_known, saved_names_of
from ..networks.nodes import graded, species_of
from ..networks.saved_names import entries_with_saved
from ..networks.states import (
    Pattern,
    State,
    StateLike,
    is_rest,
    named,
    read_state,
    species_named_by,
    values_of,
)
from ..reading.given import Entry, Several, is_left_out, parts_of, role_in_errors
from ..reading.numbers import exact
from .conditions import read_chances

# Before a pattern, it stands for the one attractor that keeps those values.
PATTERN_MARK = "attractor:"

# What a user gives as the start or the end of a run.
Endpoint = StateLike | Attractor
# Gives the synchronous attractor with this name, or the only one that keeps this pattern.
AttractorFinder = Callable[[Network, str | Pattern], Attractor]


class GivenStart(NamedTuple):
    """The certain values of a start, and the probability that each other node is on, as text."""

    values: State
    chances: dict[str, str]


def attractor_meant(network: Network, given: Endpoint, find: AttractorFinder) -> Attractor | None:
    """The attractor that is given or named, or None if `given` is values. Raises InputError."""
    if isinstance(given, Attractor):
        return given
    for part in parts_of(given):
        if not isinstance(part, str) or part in network.saved_states:
            continue
        text = part.strip()
        if not is_attractor_name(text) and not text.startswith(PATTERN_MARK):
            continue
        if isinstance(given, Several) and len(given) > 1:
            raise InputError(f"{text} is a whole attractor, and takes no further values")
        require_known(network, "an attractor as a start")
        if is_attractor_name(text):
            return find(network, text)
        return find(network, read_values(network, text.removeprefix(PATTERN_MARK), "the attractor"))
    return None


def read_start(
    network: Network, given: Endpoint | None, find: AttractorFinder, is_one_state: bool = False
) -> GivenStart:
    """A start in any of its forms, before mutations and inputs are imposed on it.

    With `is_one_state`, a ``*`` also picks a level within any range that is given.
    """
    if given is None or is_left_out(given):
        return GivenStart({}, {})
    if attractor := attractor_meant(network, given, find):
        return GivenStart(
            named(network, read_state(network, attractor.states[0], attractor.name)), {}
        )
    assert not isinstance(given, Attractor)
    with role_in_errors("the initial state"):
        entries = entries_with_saved(network, saved_names_of(network), given)
        certain = [entry for entry in entries if not _is_probability(entry.value)]
        values = named(network, values_of(network, certain, is_one_state))
        if len(certain) == len(entries):
            return GivenStart(values, {})
        chances = _chances(network, entries, species_named_by(network, certain))
    # A * gave its value to the nodes that have a probability too.
    return GivenStart(
        {node: value for node, value in values.items() if node not in chances}, chances
    )


def _is_probability(value: object) -> bool:
    if isinstance(value, int | tuple):
        return False
    try:
        return 0 < exact(value) < 1
    except InputError:
        return False


def _chances(network: Network, entries: list[Entry], certain_species: set[str]) -> dict[str, str]:
    """The probabilities among the entries. That of ``*`` goes to all other Boolean species."""
    chances: dict[str, str] = {}
    for entry in entries:
        if is_rest(network, entry) or not _is_probability(entry.value):
            continue
        with entry.named_in_errors():
            ((node, chance),) = read_chances(network, {entry.name: entry.value}).items()
            is_certain = species_of(network, node) in certain_species
            if is_certain or chances.setdefault(node, chance) != chance:
                raise InputError(f"{entry.name} is given two values")

    rests = [entry for entry in entries if is_rest(network, entry)]
    if not any(_is_probability(entry.value) for entry in rests):
        return chances
    if len({str(entry.value) for entry in rests}) > 1:
        raise rests[-1].error("* is given two values")
    others = (name for name in network.species if name not in certain_species)
    boolean = [name for name in others if name not in graded(network)]
    return dict.fromkeys(boolean, str(exact(rests[0].value))) | chances
