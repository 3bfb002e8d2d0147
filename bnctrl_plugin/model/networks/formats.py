"""Networks in and out, through whichever adapter fits."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, NoReturn
from unicodedata import normalize

from ... import registry
from ...advice import option
from ...errors import InputError, listing, notify
from ..reading.files import (
    PathLike,
    clean,
    decode,
    display_name,
    read_bytes,
    read_text,
    write_atomically,
)
from .forgetting import with_unknown_rules
from .levels import spelled
from .network import Network, as_encoding, kinetics_of, require_known, with_rules
from .nodes import graded, species_in
from .states import Names, StateLike
from .van_ham import VanHam

# The arguments of `load` that commands take beside those of their verb.
READER_OPTIONS = (
    "format",
    "thresholds",
    "tie",
    "rows",
    "cfg",
    "stated_inputs",
    "unknown",
    "mutant",
    "encoding",
)


def taken_for_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Take the arguments of `load` out of a command's. With scenarios, the verb applies some."""
    taken = {key: options.pop(key) for key in READER_OPTIONS if key in options}
    if "scenarios" in options:
        options.update({x: taken.pop(x) for x in ("mutant", "unknown", "encoding") if x in taken})
    return taken


class FileContent(NamedTuple):
    """A file as it travels to another process, with the text of the files that go with it."""

    name: str
    data: bytes
    companions: dict[str, str]

    @classmethod
    def read(cls, path: PathLike) -> FileContent:
        name, companions = display_name(path), {}
        for key, suffix in getattr(_owner_of_suffix(name), "companions", {}).items():
            places = Path(path).with_suffix(suffix), Path(os.fspath(path) + suffix)
            if found := [place for place in places if place.is_file()]:
                companions[key] = read_text(found[0]) + "\n"
            if len(found) > 1:
                notify(f"{found[0].name} is read with {name}, and {found[1].name} is not")
        return cls(name, read_bytes(path), companions)


def load(
    source: object,
    format: str | None = None,
    *,
    stated_inputs: bool = False,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    **options: Any,
) -> Network:
    """Read a network.

    A name that is read but has no rule becomes an input, which keeps its value. Whatever the source
    has that the network cannot keep is named in a `Notice` warning.

    Parameters
    ----------
    source
        A path (``-`` is standard input), text of several lines, a dict of rules, PyBoolNet primes,
        a minibn or AEON network, a networkx graph or a Network.
    format
        An adapter's name. By default the format is found from the content.
    stated_inputs
        Hold each input for which the source states a value at that value, as a mutant does.
    mutant
        Nodes to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget. Each keeps its regulators and their signs, all of which must
        matter.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    **options
        For threshold networks, ``thresholds``, ``tie`` and ``rows``; for MaBoSS, ``cfg``; for a
        bare graph, ``family``.

    Returns
    -------
    Network
        The model, with its nodes in the order of the source, and then any names without a rule.

    Raises
    ------
    InputError
        If the source cannot be read. It names the file, the line and the cause.

    Examples
    --------
    >>> load({"a": "b & !s", "b": "!a"}).nodes
    ('a', 'b', 's')
    """
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(source, Network):
        network = source
        if options:
            raise InputError(
                f"the network is already read, and takes no {listing(map(option, options))}"
            )
        if format is not None:
            notify(f"the network is already read, so {option('format')} is not used")
    elif not isinstance(source, str | os.PathLike | FileContent):
        name, adapter = _adapter("accepts", source, format) or _refuse_object(source)
        network = registry.call(adapter.from_object, f"the format {name}", source, options)
    else:
        network = _read(source, format, options)
        if network.input_values and not stated_inputs:
            stated = listing(spelled(network, network.input_values), 5)
            when = "outside continuous runs " if kinetics_of(network).start else ""
            notify(
                f"the file states {stated}, but {when}inputs take both values unless "
                f"{option('stated_inputs', True)} adopts that"
            )
    if stated_inputs and not network.input_values:
        notify(f"the model states no input's value, so {option('stated_inputs')} changes nothing")
    if encoding:
        network = as_encoding(network)
    if unknown:
        network = with_unknown_rules(network, unknown)
    if mutant is not None:
        network = network.mutant(mutant)
    return network.mutant(network.input_values) if stated_inputs else network


def convert(source: object, format: str) -> Any:
    """A network as the text of a file format, or as another library's object.

    The result has the same dynamics. A Boolean format gets the encoding of a model with levels, and
    a `Notice` says so.

    Parameters
    ----------
    source
        A network, or anything that `load` reads.
    format
        An adapter's name, such as "bnet", "sbml" or "minibn". ``bnctrl plugins`` lists them.

    Returns
    -------
    str or object
        Text for a file format, and otherwise the library's own kind of network.

    Raises
    ------
    InputError
        If the format is not known, cannot be written or needs a library that is missing.
    NotApplicable
        If a rule is unknown, and the format cannot say so.

    Examples
    --------
    >>> print(convert({"a": "not b", "b": "a and b"}, "bnet"), end="")
    targets, factors
    a, !b
    b, a & b
    """
    adapter = registry.get("adapters", format)
    export = getattr(adapter, "to_object", None) or getattr(adapter, "write", None)
    if export is None:
        raise InputError(f"the format {format} can be read but not written")
    return export(_for_export(load(source), adapter))


def save(source: object, path: PathLike, format: str | None = None) -> None:
    """Write a network to a file.

    The text is that of `convert`. A reader finds the old file or the whole new one, never a part.

    Parameters
    ----------
    source
        A network, or anything that `load` reads.
    path
        The file to write or replace; ``-`` is standard output.
    format
        An adapter's name. By default it follows from the path's suffix.

    Raises
    ------
    InputError
        If no format fits, or the file cannot be written.
    NotApplicable
        If a rule is unknown, and the format cannot say so.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save({"a": "!b", "b": "a"}, f"{folder}/model.sbml")
    ...     print(load(f"{folder}/model.sbml").rules["a"])
    !b
    """
    writers = {name: x for name, x in registry.each("adapters") if hasattr(x, "write")}
    if format is None:
        ending = ".bnet" if path == "-" else os.fspath(path).lower()
        fitting = [
            (len(suffix), name)
            for name, adapter in writers.items()
            for suffix in getattr(adapter, "suffixes", ())
            if ending.endswith(suffix)
        ]
        format = max(fitting)[1] if fitting else None
    if format not in writers:
        cause = f"{format!r} is no file format" if format else "the suffix names no format"
        raise InputError(f"{cause}; choose one of {', '.join(writers)}", os.fspath(path))
    write_atomically(path, writers[format].write(_for_export(load(source), writers[format])))


def _for_export(network: Network, adapter: object) -> Network:
    """A Boolean format gets bioLQM's encoding, in which an input too settles on a level."""
    if not getattr(adapter, "has_unknown_rules", False):
        require_known(network, "this format")
    if kinetics_of(network).rates and not getattr(adapter, "has_rates", False):
        notify("this format has no rates, so only the rules are written; json keeps them")
    if not graded(network) or getattr(adapter, "has_levels", False):
        return network
    notify(
        f"this format is Boolean, so it has {listing(graded(network), 5)} in bioLQM's encoding: "
        "a node for each level, which is on from that level upwards"
    )
    van_ham, rules = VanHam(graded(network)), dict(network.rules)
    rules.update({name: van_ham.normalised(rules[name]) for name in network.inputs})
    return as_encoding(with_rules(network, rules))


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which did not load ({error}); "
            f"in the bnctrl folder run: pip install '.[{extra}]'"
        ) from None


def _read(source: PathLike | FileContent, format: str | None, options: dict[str, Any]) -> Network:
    file, doubt = None, None
    if not (isinstance(source, str) and "\n" in source):
        file = source if isinstance(source, FileContent) else FileContent.read(source)
    try:
        data, packed_options = _unpacked(file.data) if file else (b"", {})
        text = clean(decode(data, file.name) if file else str(source))
        if not text.strip():
            raise InputError("the file is empty; expected rules such as: a, b & !c", None, 1, 1)
        owner: Any = _owner_of_suffix(file.name) if file else None
        if format is None and hasattr(owner, "fits") and owner.fits(text):
            name, adapter = _by_suffix(owner)
        else:
            name, adapter = _adapter("sniff", text, format) or _by_suffix(owner)
        if format is None and not isinstance(owner, type(adapter)) and hasattr(adapter, "doubt"):
            doubt = adapter.doubt(text)
        if file and adapter is owner:
            for key in file.companions.keys() & options.keys():
                notify(f"{option(key)} is read in place of the file beside the model")
            options = file.companions | options
        options = packed_options | options
        network: Network = registry.call(adapter.read, f"the format {name}", text, options)
    except InputError as error:
        error.source = error.source or (file.name if file else None)
        error.cause += f". Note that {doubt}" if doubt else ""
        raise
    if doubt:
        notify(doubt)
    _note_likely_slips(network)
    return network


def _unpacked(data: bytes) -> tuple[bytes, dict[str, str]]:
    """The model inside an archive and what its reader takes beside it, or else the data."""
    for _, adapter in registry.each("adapters"):
        if hasattr(adapter, "unpack") and (model := adapter.unpack(data)) is not None:
            return model, adapter.packed_options(data) if hasattr(adapter, "packed_options") else {}
    return data, {}


def _adapter(test: str, content: object, format: str | None) -> tuple[str, Any] | None:
    """The adapter that is named, or else the first that finds evidence of its format."""
    if format is not None:
        adapter = registry.get("adapters", format)
        if not hasattr(adapter, "read" if test == "sniff" else "from_object"):
            raise InputError(f"the adapter {format} cannot read this kind of source")
        return format, adapter
    if not registry.names("adapters"):
        raise InputError("no adapter is registered; install bnctrl with pip")
    willing = (x for x in registry.each("adapters") if hasattr(x[1], test))
    return next((x for x in willing if getattr(x[1], test)(content)), None)


def readers() -> dict[str, Any]:
    return {name: x for name, x in registry.each("adapters") if hasattr(x, "read")}


def _owner_of_suffix(name: str) -> Any:
    fitting = (
        x for x in readers().values() if name.lower().endswith(tuple(getattr(x, "suffixes", ())))
    )
    return next(fitting, None)


def _by_suffix(owner: object) -> tuple[str, Any]:
    """A file that says what it is deserves that reader's errors. No other file does."""
    for name, adapter in readers().items():
        if adapter is owner:
            return name, adapter
    known = ", ".join(sorted(readers().keys() - {"unsupported"}))
    raise InputError(
        "this is not in a format that bnctrl recognises; expected rules such as: a, b & !c. "
        f"To have a reader say what it misses, give {option('format')} with one of {known}",
        None,
        1,
        1,
    )


def _refuse_object(source: object) -> NoReturn:
    raise InputError(f"cannot read a network from a value of type {type(source).__name__}")


def _note_likely_slips(network: Network) -> None:
    """A mistyped name silently becomes a node that lacks regulators or readers."""
    first: dict[str, str] = {}
    pairs = [
        (other, name)
        for name in network.species
        if (other := first.setdefault(normalize("NFKC", name).casefold().strip("."), name)) != name
    ]
    if not pairs:
        return
    reads = ((x, name) for name, rule in network.rules.items() for x in rule.inputs)
    edges = [ends for pair in reads if len(ends := species_in(network, pair)) == 2]
    whole = {source for source, _ in edges} & {target for _, target in edges}
    inputs = set(species_in(network, network.inputs))
    if slips := [f"{a} and {b}" for a, b in pairs if not {a, b} <= whole and not {a, b} <= inputs]:
        notify(f"these look alike, but are read as two nodes: {listing(slips, 5)}")
