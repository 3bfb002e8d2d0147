"""The entries of a .zginml archive, and what they add to its graph."""

from __future__ import annotations

import io

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.networks.levels import Range, State, node_values
from bnctrl_plugin.model.networks.network import Network, changed
from bnctrl_plugin.model.networks.nodes import nodes_of

from ..limits import MAX_UNPACKED_BYTES
from ..xml_tree import Element, parse_xml


def entry_of(data: bytes, *names: str) -> bytes | None:
    """The first entry with one of these names. None if there is none, or no archive."""
    if not data.startswith(b"PK\3\4"):
        return None
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for entry in archive.infolist():
                if entry.filename.replace("\\", "/").rpartition("/")[2] not in names:
                    continue
                # Other methods unpack without a bound, and the stated size can lie.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("the archive is not compressed as GINsim does it")
                if entry.file_size > MAX_UNPACKED_BYTES:
                    raise InputError(
                        f"the model unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB, "
                        "which is the limit"
                    )
                with archive.open(entry) as file:
                    return file.read(entry.file_size)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"the zip archive is damaged or encrypted: {error}") from None
    return None


def with_saved_mutants(network: Network, text: str) -> Network:
    """Only those that hold species to ranges are kept. A fault here does not cost the model."""
    try:
        root = parse_xml(text)
        elements = [*root.under("listOfPerturbations", "mutant"), *root.under("mutant")]
        mutants = {x.required("name").strip(): _mutations(network, x) for x in elements}
    except InputError as error:
        notify(f"the archive's saved mutants cannot be read: {error.cause}")
        return network
    return changed(network, saved_mutants={name: x for name, x in mutants.items() if x})


def _mutations(network: Network, mutant: Element) -> State | None:
    """None if it changes an interaction, has a condition, or names what the model lacks."""
    values: State = {}
    for change in (x for x in mutant.children if x.tag != "annotation"):
        species = change.attributes.get("target")
        is_plain = change.tag == "change" and not change.attributes.get("condition")
        if not is_plain or species not in network.species:
            return None
        nodes = nodes_of(network, species)
        levels = Range(change.required_level("min"), change.required_level("max"))
        if not levels.low <= min(levels.high, len(nodes)):
            return None
        values |= node_values(nodes, levels)
    return values


def with_saved_states(network: Network, text: str) -> Network:
    """Its initial states and its named values of inputs. A fault here does not cost the model."""
    try:
        root = parse_xml(text)
        elements = [*root.under("initialState"), *root.under("input")]
        states = {x.required("name").strip(): _state(network, x) for x in elements}
    except InputError as error:
        notify(f"the archive's saved states cannot be read: {error.cause}")
        return network
    return changed(network, saved_states={name: x for name, x in states.items() if x})


def _state(network: Network, element: Element) -> State | None:
    """From items such as ``CI;1;2``. None unless each gives a species a range of its levels."""
    values: State = {}
    for species, *texts in (
        item.split(";") for item in element.attributes.get("value", "").split()
    ):
        if species not in network.species:
            return None
        nodes = nodes_of(network, species)
        levels = {len(nodes) if x == "m" else int(x) if x.isdecimal() else -1 for x in texts}
        if not levels or levels != set(
            range(max(0, min(levels)), min(max(levels), len(nodes)) + 1)
        ):
            return None
        values |= node_values(nodes, Range(min(levels), max(levels)))
    return values
