"""From a model's file, or its text, to a network: which adapter reads it, and with what.

The reader is the first of these:

1. The one that the user names.
2. The one that owns the file's suffix, if its weak test `fits` passes.
3. If none owns the suffix, the first that `claims` the text by the user's options.
4. The first, by priority, whose `sniff` finds evidence in the text.
5. The one that owns the suffix, whose error then says what it misses.

Beside the user's options it gets the text of the file's *companions*, such as the ``.cfg`` of a
``.bnd``, and what an archive has beside the model. specs/plugins.md has the contract.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from ... import registry
from ...advice import option
from ...errors import InputError, listing, notify
from ..reading.files import PathLike, clean, decode, display_name, read_bytes, read_text
from .network import Network
from .nodes import species_in


class NamedAdapter(NamedTuple):
    """An adapter, and the name under which it is registered."""

    name: str
    adapter: Any


class FileContent(NamedTuple):
    """A file as it travels to another process, with the text of the files that go with it."""

    name: str
    data: bytes
    companions: dict[str, str]

    @classmethod
    def read(cls, path: PathLike) -> FileContent:
        """Read a file, and the companions that the owner of its suffix asks for."""
        name = display_name(path)
        owner = _owner_of_suffix(name)
        reader = owner.adapter if owner else None
        companions = {}
        for key, ending in getattr(reader, "companions", {}).items():
            found = _files_beside(Path(path), ending, getattr(reader, "suffixes", ()))
            if found:
                # By the line break, a reader tells a text from a path.
                companions[key] = read_text(found[0]) + "\n"
            if len(found) > 1:
                notify(f"{found[0].name} is read with {name}, and {found[1].name} is not")
        return cls(name, read_bytes(path), companions)


def _files_beside(model: Path, ending: str, own_endings: Iterable[str]) -> list[Path]:
    """The files that have the model's name, but a companion's `ending`.

    A suffix such as ``.cfg`` stands in place of the model's own, or after it. An ending such as
    ``Species.csv`` stands in place of one of `own_endings`, such as ``transitions.csv``.
    """
    if ending.startswith("."):
        places = [model.with_suffix(ending), Path(os.fspath(model) + ending)]
        return [place for place in places if place.is_file()]
    own_ending = next(own for own in own_endings if model.name.lower().endswith(own))
    companion = model.with_name(model.name[: -len(own_ending)] + ending)
    # People type these names, so their case varies; and both sheets are saved in the same form.
    wanted = {companion.name.lower(), companion.with_suffix(model.suffix).name.lower()}
    try:
        places = [place for place in model.parent.iterdir() if place.name.lower() in wanted]
    except OSError:  # A folder can allow its files to be read, but not to be listed.
        places = [companion]
    # Of several, the one that is saved like the model goes first.
    places.sort(key=lambda place: (place.suffix != model.suffix, place.name))
    return [place for place in places if place.is_file()]


def readers() -> dict[str, Any]:
    """The adapters that read text, by name and in order of priority."""
    adapters = registry.each("adapters")
    return {name: adapter for name, adapter in adapters if hasattr(adapter, "read")}


def named_adapter(format: str, method: str) -> NamedAdapter:
    """The adapter that the user named. Raises InputError unless it has this method of reading."""
    adapter = registry.get("adapters", format)
    if not hasattr(adapter, method):
        raise InputError(f"the adapter {format} cannot read this kind of source")
    return NamedAdapter(format, adapter)


def first_willing(test: str, *evidence: object) -> NamedAdapter | None:
    """The first adapter whose method `test` finds evidence of its format."""
    if not registry.names("adapters"):
        raise InputError("no adapter is registered; install bnctrl with pip")
    for name, adapter in registry.each("adapters"):
        if hasattr(adapter, test) and getattr(adapter, test)(*evidence):
            return NamedAdapter(name, adapter)
    return None


def read_model_file(
    source: PathLike | FileContent, format: str | None, options: dict[str, Any]
) -> Network:
    """The network in a file, or in a text of several lines."""
    if isinstance(source, str) and "\n" in source:
        network = _read_text(source, format, options, owner=None, companions={})
    else:
        file = source if isinstance(source, FileContent) else FileContent.read(source)
        try:
            data, packed_options = _unpacked(file.data)
            text = decode(data, file.name)
            owner = _owner_of_suffix(file.name)
            network = _read_text(text, format, packed_options | options, owner, file.companions)
        except InputError as error:
            error.source = error.source or file.name
            raise
    _note_likely_slips(network)
    return network


def _read_text(
    text: str,
    format: str | None,
    options: dict[str, Any],
    owner: NamedAdapter | None,
    companions: dict[str, str],
) -> Network:
    """Choose the reader and call it. `owner` is the reader that the file's suffix points to."""
    text = clean(text)
    if not text.strip():
        raise InputError("the file is empty; expected rules such as: a, b & !c", None, 1, 1)
    reader = _recognised(text, owner, options) if format is None else named_adapter(format, "read")

    # A suffix settles a doubt, also that of a variant of the format, as .bn is of BNET.
    is_settled = format is not None or (owner and isinstance(owner.adapter, type(reader.adapter)))
    doubt = None
    if not is_settled and hasattr(reader.adapter, "doubt"):
        doubt = reader.adapter.doubt(text)

    if reader == owner:
        for key in companions.keys() & options.keys():
            notify(f"{option(key)} is read in place of the file beside the model")
        options = companions | options
    elif companions:
        notify(
            f"the model is read as {reader.name}, so the file beside it that has its "
            f"{listing(companions)} is not used"
        )
    try:
        who = f"the format {reader.name}"
        network: Network = registry.call(reader.adapter.read, who, text, options)
    except InputError as error:
        if doubt:
            error.cause += f". Note that {doubt}"
        raise
    if doubt:
        notify(doubt)
    return network


def _recognised(text: str, owner: NamedAdapter | None, options: dict[str, Any]) -> NamedAdapter:
    """The reader of a text whose format the user did not name."""
    if owner and hasattr(owner.adapter, "fits") and owner.adapter.fits(text):
        return owner
    if options and not owner and (claimant := first_willing("claims", text, options)):
        return claimant
    # A file that says what it is deserves that reader's errors. No other file does.
    reader = first_willing("sniff", text) or owner
    if reader is None:
        known = ", ".join(sorted(readers().keys() - {"unsupported"}))
        cause = (
            "this is not in a format that bnctrl recognises; expected rules such as: a, b & !c. "
            f"To have a reader say what it misses, give {option('format')} with one of {known}"
        )
        raise InputError(cause, None, 1, 1)
    return reader


def _owner_of_suffix(file_name: str) -> NamedAdapter | None:
    """The first reader that lists the end of this name among its `suffixes`."""
    for name, reader in readers().items():
        if file_name.lower().endswith(tuple(getattr(reader, "suffixes", ()))):
            return NamedAdapter(name, reader)
    return None


def _unpacked(data: bytes) -> tuple[bytes, dict[str, str]]:
    """The model inside an archive and what its reader takes beside it, or else the data."""
    for _, adapter in registry.each("adapters"):
        model = adapter.unpack(data) if hasattr(adapter, "unpack") else None
        if model is not None:
            options = adapter.packed_options(data) if hasattr(adapter, "packed_options") else {}
            return model, options
    return data, {}


def _note_likely_slips(network: Network) -> None:
    """Name the species that look alike, unless both are so wired that both must be meant.

    A mistyped name silently becomes a node that lacks regulators or readers.
    """
    first_spelling: dict[str, str] = {}
    look_alikes = []
    for name in network.species:
        first = first_spelling.setdefault(normalize("NFKC", name).casefold().strip("."), name)
        if first != name:
            look_alikes.append((first, name))
    if not look_alikes:
        return

    sources = set()
    targets = set()
    for node, rule in network.rules.items():
        for regulator in rule.inputs:
            ends = species_in(network, (regulator, node))
            if len(ends) == 2:  # Otherwise a species reads itself.
                sources.add(ends[0])
                targets.add(ends[1])
    fully_wired = sources & targets
    inputs = set(species_in(network, network.inputs))
    slips = [
        " and ".join(pair)
        for pair in look_alikes
        if not fully_wired.issuperset(pair) and not inputs.issuperset(pair)
    ]
    if slips:
        notify(f"these look alike, but are read as two nodes: {listing(slips, 5)}")
