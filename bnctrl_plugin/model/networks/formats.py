"""Networks in and out, through whichever adapter fits: `load`, `convert` and `save`.

The core knows no format. An adapter is found in the registry, by its name or by asking each in
turn. `model_files` does that for files and text, and this module for other libraries' objects.
"""

from __future__ import annotations

import os
from importlib import import_module
from types import ModuleType
from typing import Any

from ... import registry
from ...advice import option
from ...errors import InputError, listing, notify
from ..reading.files import PathLike, write_atomically
from ..reading.given import is_left_out, with_file_read
from .forgetting import with_unknown_rules
from .levels import spelled
from .model_files import FileContent, first_willing, named_adapter, read_model_file
from .network import Network, as_encoding, kinetics_of, require_known, with_rules
from .nodes import graded
from .states import Names, StateLike
from .van_ham import VanHam

# The arguments of `load` that commands take beside those of their verb.
READER_OPTIONS = (
    "format",
    "family",
    "thresholds",
    "tie",
    "spins",
    "undirected",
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
        for key in ("mutant", "unknown", "encoding"):
            if key in taken:
                options[key] = taken.pop(key)
    return taken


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
        a minibn or AEON network, a networkx graph or a Network. A matrix may be a numpy array,
        nested lists, a sparse matrix or a DataFrame, and a list of edges may be a DataFrame too.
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
        For MaBoSS, ``cfg``; for TabularQual, ``species``. For a graph, edges or a matrix:

        - ``family``: the kind of rule, such as "majority" or "xor". By default the weights are
          added up. Further options are the family's parameters.
        - ``thresholds``: one number, a mapping, a table, or an array in the order of the nodes.
        - ``tie``: what a node does if its sum equals its threshold: "keep", "on" or "off".
        - ``spins``: whether the states count as -1 and +1 in a sum, and not as 0 and 1.
        - ``undirected``: whether each edge acts both ways.
        - ``rows``: whether the rows of a matrix are the "targets" or the "sources" of the edges.
        - ``names``: the nodes of an array, which are otherwise numbered from 0.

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
    >>> print(load([[0, 1], [2, -1]], rows="targets", thresholds=0.5).rules["1"])
    4*"0" - 2*"1" >= 1
    """
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(source, Network):
        network = source
        _check_nothing_to_read(format, options)
    elif isinstance(source, str | os.PathLike | FileContent):
        network = read_model_file(source, format, options)
        if network.input_values and not stated_inputs:
            _note_stated_inputs(network)
    else:
        network = _from_object(source, format, options)

    if stated_inputs and not network.input_values:
        notify(f"the model states no input's value, so {option('stated_inputs')} changes nothing")
    if encoding:
        network = as_encoding(network)
    if not is_left_out(unknown):
        network = with_unknown_rules(network, with_file_read(unknown))
    if mutant is not None:
        network = network.mutant(mutant)
    return network.mutant(network.input_values) if stated_inputs else network


def _check_nothing_to_read(format: str | None, options: dict[str, Any]) -> None:
    """A reader's options can have no effect on a Network, and must not seem to."""
    if options:
        raise InputError(
            f"the network is already read, and takes no {listing(map(option, options))}"
        )
    if format is not None:
        notify(f"the network is already read, so {option('format')} is not used")


def _note_stated_inputs(network: Network) -> None:
    """Say that the values which a file gives its inputs are not assumed."""
    stated = listing(spelled(network, network.input_values), 5)
    when = "outside continuous runs " if kinetics_of(network).start else ""
    notify(
        f"the file states {stated}, but {when}inputs take both values unless "
        f"{option('stated_inputs', True)} adopts that"
    )


def _from_object(source: object, format: str | None, options: dict[str, Any]) -> Network:
    """The network in a dict, or in another library's object."""
    if format is None:
        reader = first_willing("accepts", source)
    else:
        reader = named_adapter(format, "from_object")
    if reader is None:
        raise InputError(f"cannot read a network from a value of type {type(source).__name__}")
    who = f"the format {reader.name}"
    network: Network = registry.call(reader.adapter.from_object, who, source, options)
    return network


def convert(
    source: object,
    format: str,
    *,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
) -> Any:
    """A network as the text of a file format, or as another library's object.

    The result has the same dynamics. A Boolean format gets the encoding of a model with levels, and
    a `Notice` says so.

    Parameters
    ----------
    source
        A network, or anything that `load` reads.
    format
        An adapter's name, such as "bnet", "sbml" or "minibn". ``bnctrl plugins`` lists them.
    mutant
        Species to hold for good, as for `load`.
    unknown
        Species whose rules to forget, as for `load`.
    encoding
        For a model with levels: take the nodes that encode them, and not the species.

    Returns
    -------
    str or object
        Text for a file format, and otherwise the library's own kind of network. "numpy" gives the
        weights and the thresholds, with which the next state is ``weights @ state > thresholds``;
        or for an XOR network the one matrix, with which it is ``matrix @ state % 2``.

    Raises
    ------
    InputError
        If the format is not known, cannot be written or needs a library that is missing.
    NotApplicable
        If a rule is unknown and the format cannot say so, or if the network has no matrix.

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
    network = load(source, mutant=mutant, unknown=unknown, encoding=encoding)
    return export(_for_export(network, adapter))


def save(
    source: object,
    path: PathLike,
    format: str | None = None,
    *,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
) -> None:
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
    mutant
        Species to hold for good, as for `load`.
    unknown
        Species whose rules to forget, as for `load`.
    encoding
        For a model with levels: take the nodes that encode them, and not the species.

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
    adapters = registry.each("adapters")
    writers = {name: adapter for name, adapter in adapters if hasattr(adapter, "write")}
    if format is None:
        format = _format_by_suffix(path, writers)
    if format not in writers:
        cause = f"{format!r} is no file format" if format else "the suffix names no format"
        raise InputError(f"{cause}; choose one of {', '.join(writers)}", os.fspath(path))
    writer = writers[format]
    network = load(source, mutant=mutant, unknown=unknown, encoding=encoding)
    write_atomically(path, writer.write(_for_export(network, writer)))


def _format_by_suffix(path: PathLike, writers: dict[str, Any]) -> str | None:
    """The writer with the longest suffix that fits, so that .primes.json goes before .json."""
    file_name = ".bnet" if path == "-" else os.fspath(path).lower()
    fitting = [
        (len(suffix), name)
        for name, writer in writers.items()
        for suffix in getattr(writer, "suffixes", ())
        if file_name.endswith(suffix)
    ]
    if not fitting:
        return None
    _, name = max(fitting)
    return name


def _for_export(network: Network, adapter: object) -> Network:
    """The network as far as the adapter can hold it, with a notice of what it cannot.

    A Boolean format gets bioLQM's encoding, in which an input too settles on a level.
    """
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
    van_ham = VanHam(graded(network))
    rules = dict(network.rules)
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
