"""The entries of a .zginml archive, which is a zip file that is read in memory.

Beside the graph, GINsim stores one entry for each kind of thing that a user can save. Entries are
told apart by the last part of their paths, since an archive may have been packed again by hand.
"""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.reading.files import decode

from ..limits import MAX_UNPACKED_BYTES

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_GRAPH_ENTRIES = ("regulatoryGraph.ginml", "ginml")
# The option of `read` that gets the text of each entry.
_OPTIONS = {
    "mutant": "saved_mutants",
    "initialState": "saved_states",
    "reg2dyn_parameters": "simulations",
}
# References; the settings of GINsim's reductions and random walks, which leave the graph as it is;
# and what file managers add.
_HARMLESS_ENTRIES = ("biblio", "modelSimplifier", "avatar_parameters", ".DS_Store", "Thumbs.db")


def packed_graph(data: bytes) -> bytes | None:
    """The GINML in an archive. None if it has none, or if the data are no archive."""
    if not data.startswith(b"PK\3\4"):
        return None
    with _opened(data) as archive:
        graphs = [entry for entry in archive.infolist() if _base_name(entry) in _GRAPH_ENTRIES]
        if len(graphs) > 1:
            raise InputError(
                f"the archive has several models, such as {graphs[0].filename} and "
                f"{graphs[1].filename}; unpack the one that is meant"
            )
        return _content(archive, graphs[0]) if graphs else None


def packed_options(data: bytes) -> dict[str, Any]:
    """The texts of the other entries that are read, and the paths of those that are unknown."""
    options: dict[str, Any] = {}
    others = []
    with _opened(data) as archive:
        for entry in archive.infolist():
            name = _base_name(entry)
            is_folder_or_fork = not name or name.startswith("._")
            if is_folder_or_fork or name in _GRAPH_ENTRIES or name in _HARMLESS_ENTRIES:
                continue
            if name not in _OPTIONS or _OPTIONS[name] in options:
                others.append(entry.filename)
                continue
            try:
                options[_OPTIONS[name]] = decode(_content(archive, entry), entry.filename)
            except InputError as error:
                notify(f"the archive's entry {entry.filename} cannot be read: {error.cause}")
    return options | {"other_entries": others}


def _base_name(entry: ZipInfo) -> str:
    """The last part of an entry's path, which is empty for a folder."""
    return entry.filename.replace("\\", "/").rpartition("/")[2]


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    """Turn the many errors that a broken zip file can raise into ours."""
    from zipfile import BadZipFile

    try:
        yield
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"the zip archive is damaged or encrypted: {error}") from None


def _opened(data: bytes) -> ZipFile:
    """The archive. Its library is imported only now, as most models need none."""
    from zipfile import ZipFile

    with _damage_as_input_error():
        return ZipFile(io.BytesIO(data))


def _content(archive: ZipFile, entry: ZipInfo) -> bytes:
    """An entry, unpacked within the limit on size."""
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    # Other methods unpack without a bound, and the stated size can lie.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError("the archive is not compressed as GINsim does it")
    if entry.file_size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise InputError(f"{entry.filename} unpacks to over {limit} MiB, which is the limit")
    with _damage_as_input_error(), archive.open(entry) as file:
        return file.read(entry.file_size)
