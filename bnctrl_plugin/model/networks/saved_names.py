"""The states and mutants that a model's file has saved under a name, as GINsim's archives do.

A saved name works wherever its values would: as a start, as inputs, as a target or as a mutant.
It may stand beside other names and beside values, as in ``naive, stimulated, TNF=1``.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...errors import InputError, listing, suggestion
from ..reading.entries import is_table, name_entries
from ..reading.given import Entry, Several, parts_of
from .levels import range_of
from .nodes import Nodes, nodes_of, species_in
from .states import entries_of, name_test, species_named_by

ByName = Mapping[str, Mapping[str, int]]


class SavedNames(NamedTuple):
    """What a file has saved. Each state or mutant gives values to nodes.

    `unsupported` has the names that could not be read, each with a phrase that says why.
    """

    mutants: ByName
    states: ByName
    unsupported: Mapping[str, str]

    def names(self) -> set[str]:
        return {*self.mutants, *self.states, *self.unsupported}

    def values(self, name: str, prefers_mutant: bool) -> Mapping[str, int]:
        """The values under a name, which may be that of both a mutant and a state."""
        preferred = self.mutants if prefers_mutant else self.states
        if name in preferred:
            return preferred[name]
        if name in self.unsupported:
            raise InputError(f"the saved {name!r} is not supported: it {self.unsupported[name]}")
        return self.states[name] if prefers_mutant else self.mutants[name]


def split_names(network: Nodes, names: set[str], given: Any) -> tuple[list[str], Several]:
    """Those of `names` that stand in an argument, and the rest of it."""
    found: list[str] = []
    rest = []
    for part in parts_of(given):
        if not names or not _may_list_names(network, part, names):
            rest.append(part)
            continue
        items = [entry.name for entry in name_entries(part, lambda: names)]
        found += [item for item in items if item in names]
        others = [item for item in items if item not in names]
        if len(others) == len(items):
            rest.append(part)
        elif others:
            rest.append(",".join(others))
    return found, Several(rest)


def _may_list_names(network: Nodes, part: Any, names: set[str]) -> bool:
    if isinstance(part, list | tuple):
        return all(isinstance(item, str) for item in part)
    if not isinstance(part, str):
        return False
    return part in names or ("\n" not in part and not is_table(part, name_test(network)))


def entries_with_saved(
    network: Nodes, saved: SavedNames, given: Any, are_mutations: bool = False
) -> list[Entry]:
    """The entries of an argument, in which each saved name gives the levels that it stands for.

    Values beside a saved state change it, so that ``naive, TNF=1`` is that state but for TNF.
    Mutations add up instead, and two that differ on a species contradict each other.
    """
    names = saved.names()
    if are_mutations:  # There a string of bits is one, even if a state has it for its name.
        names = {name for name in names if re.search(r"[^\W01]", name)}
    found, rest = split_names(network, names, given)
    for part in rest if names else ():
        _refuse_stray_name(network, saved, part, are_mutations)
    entries = entries_of(network, rest)
    if not found:
        return entries

    changed = set() if are_mutations else species_named_by(network, entries)
    from_saved = []
    for name in found:
        values = saved.values(name, prefers_mutant=are_mutations)
        for species in species_in(network, values):
            if species not in changed:
                from_saved.append(Entry(species, range_of(nodes_of(network, species), values)))
    return from_saved + entries


def _refuse_stray_name(network: Nodes, saved: SavedNames, part: Any, are_mutations: bool) -> None:
    """Raise InputError if a line of words has no value, and so was meant as a saved name."""
    if not isinstance(part, str) or "=" in part or not re.search(r"[^\W\d]", part):
        return
    if _may_list_names(network, part, set()):
        name = part.split(",")[0].strip()
        noun, own = ("mutant", saved.mutants) if are_mutations else ("state", saved.states)
        hint = suggestion(name, own) or suggestion(name, saved.names())
        if own and not hint:
            hint = f"; the model has {listing(own)}"
        raise InputError(f"{name!r} is no name=value and no saved {noun}{hint}")
