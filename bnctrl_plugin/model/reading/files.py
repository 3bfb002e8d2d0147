"""Reading text however it was saved, and writing files so that none is ever left half done."""

from __future__ import annotations

import codecs
import json
import os
import re
import sys
import unicodedata
from pathlib import Path
from typing import Any

from ...errors import InputError, notify

MAX_FILE_BYTES = 512 << 20

PathLike = str | os.PathLike[str]

# Byte-order marks. That of UTF-32-LE begins with that of UTF-16-LE, so it must be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# How much of a file is looked at for signs of its encoding.
_HEAD_BYTES = 200
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
# Control characters that no text has: all below the space, but for tabs and line and page breaks.
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
# How a cell begins that a spreadsheet may run. An apostrophe is among them, so that one that the
# text has is not taken for one that `csv_text` added.
_LIKE_A_FORMULA = re.compile(r"\s*[=+\-@']|[\t\r]")


def display_name(path: PathLike) -> str:
    """What a message calls the file."""
    return "standard input" if path == "-" else os.fspath(path)


def read_text(path: PathLike) -> str:
    """A file's text with Unix line ends. ``-`` is standard input."""
    return clean(decode(read_bytes(path), display_name(path)))


def read_bytes(path: PathLike) -> bytes:
    """A file's content. Raises InputError if it cannot be read or is too large."""
    name = display_name(path)
    too_large = InputError(f"the file is over {MAX_FILE_BYTES >> 20} MiB, which is the limit", name)
    try:
        # Where the size is not known, one byte beyond the limit is read to see if there is one.
        if path == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                if size > MAX_FILE_BYTES:
                    raise too_large
                data = file.read(size or MAX_FILE_BYTES + 1)  # A pipe has no size.
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", name) from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def decode(data: bytes, name: str) -> str:
    """The text of the file `name`, with Unix line ends. Raises InputError if it is no text.

    The encoding is the first of these that applies:

    1. the one that a byte-order mark shows, or the zero bytes of UTF-16;
    2. UTF-8, if the data is valid in it;
    3. the one that an XML declaration names;
    4. Windows-1252. That is a guess, so it comes with a notice.
    """
    head = data[:_HEAD_BYTES]
    evident = _evident_encoding(head)
    is_guessed = False
    try:
        text = data.decode(evident or "utf-8")
    except UnicodeDecodeError:
        # An evident encoding has no substitute: it fails again, and gives the error below.
        stated = evident or _declared_encoding(head)
        is_guessed = stated is None
        try:
            text = data.decode(stated or "cp1252")
        except (UnicodeError, LookupError):
            raise InputError(
                "this is a binary file, or text in an unknown encoding", name
            ) from None
    text = _without_marks(text)
    if _CONTROL.search(text):
        raise InputError("this is a binary file, not text", name)
    if is_guessed:
        notify(f"{name} is not UTF-8 and was read as Windows-1252; check any accented names")
    return text


def _evident_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes of a file show, if they show one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16, each ASCII character has a zero byte. Little-endian order puts it second.
    if 3 * head.count(0) > len(head):
        zeros_first = head[::2].count(0)
        zeros_second = head[1::2].count(0)
        return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"
    return None


def _declared_encoding(head: bytes) -> str | None:
    """The encoding that an XML declaration names, for a file that has failed as UTF-8.

    A declaration of any UTF is then wrong, and is ignored.
    """
    declaration = _XML_ENCODING.match(head)
    if declaration is None:
        return None
    encoding = declaration[1].decode()
    return None if encoding.lower().startswith("utf") else encoding


def clean(text: str) -> str:
    """Plain text with composed accents, so that a name is the same however it was typed."""
    return unicodedata.normalize("NFC", _without_marks(text))


def _without_marks(text: str) -> str:
    """Without byte-order marks, a DOS end-of-file mark and foreign line ends."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    return re.sub("\r+\n|\r", "\n", text) if "\r" in text else text


def parse_json(text: str) -> Any:
    """JSON in which no key comes twice, since one of the two values would be lost."""

    def without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in items:
            if key in found:
                raise InputError(f"the key {key!r} is given twice")
            found[key] = value
        return found

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", None, error.lineno, error.colno) from None
    except InputError:  # It is a ValueError too, but has its own message.
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deeply or holds too long a number") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step. ``-`` is standard output."""
    data = content.encode() if isinstance(content, str) else content
    if path == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # A device or pipe cannot be replaced.
            target.write_bytes(data)
            return
        target = target.resolve()  # A symbolic link stays, and its file is replaced.
        # Renaming is atomic only within one file system, so the draft lies beside the target.
        draft = target.with_name(f".bnctrl-{os.urandom(6).hex()}.tmp")
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", os.fspath(path)) from None


def csv_text(rows: list[list[Any]]) -> str:
    """CSV in which no text cell starts like a formula. Such a cell gets a leading apostrophe."""
    import csv
    import io

    def inert(cell: Any) -> Any:
        if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell):
            return f"'{cell}"
        return cell

    buffer = io.StringIO()
    csv.writer(buffer).writerows([inert(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def read_json(path: PathLike) -> Any:
    """The JSON in a file. Any InputError names the file."""
    try:
        return parse_json(read_text(path))
    except InputError as error:
        error.source = display_name(path)
        raise
