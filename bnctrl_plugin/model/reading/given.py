"""The forms in which an argument arrives, before anything is known of what it says.

The command line and Python hand the same things to the readers: plain text, the text of a file,
several values of one option, or a Python container.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from numbers import Integral
from typing import Any, NamedTuple, Protocol

from ...errors import InputError
from .files import PathLike, clean, decode, display_name, parse_json, read_bytes

# How a ZIP archive, such as .xlsx, and an older Excel workbook begin.
_WORKBOOK_MARKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
# How the JSON of a mapping or a list begins. A bracket alone could also begin a node's name.
_JSON_STARTS = ("{", '["', "[]", "[{", "[\n", "[0", "[1")


class FileText(str):
    """The text of a file without the blanks around it, which still knows where it came from.

    Attributes
    ----------
    source
        The name of the file, for errors.
    whole
        The text with its blanks, in which lines have their true numbers.
    """

    source: str
    whole: str

    @classmethod
    def of(cls, whole: str, source: str) -> FileText:
        text = cls(whole.strip())
        text.whole = whole
        text.source = source
        return text


class Several(tuple[Any, ...]):
    """The values of an option that was given several times. They add up."""


class ProvedNames(tuple[str, ...]):
    """The names of a control set, which still know the evidence that it is one."""

    proof: object = None

    @classmethod
    def of(cls, names: Iterable[str], proof: object) -> ProvedNames:
        proved = cls(names)
        proved.proof = proof
        return proved


class HasNodes(Protocol):
    """A result, or one of the paper's constructions. It stands for the nodes that it chose."""

    @property
    def nodes(self) -> tuple[str, ...]: ...


class Entry(NamedTuple):
    """A name that was given, its value if it has one, and its place if it stands in a file."""

    name: Any
    value: Any = None
    line: int | None = None
    source: str | None = None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Give any InputError this entry's place."""
        try:
            yield
        except InputError as error:
            raise self.error(error.cause) from None


def parts_of(given: object) -> Sequence[Any]:
    """The values of an option, whether it was given once or several times."""
    return given if isinstance(given, Several) else (given,)


def proof_given_with(given: object) -> object:
    """The evidence that came with some names, or None. It is not checked, and may be anything."""
    return next((part.proof for part in parts_of(given) if isinstance(part, ProvedNames)), None)


def is_left_out(given: object) -> bool:
    """Whether an argument is None or empty. Arrays and Series cannot be asked with ``not``.

    An empty file counts as given, so that its reader can say that it has no rows.
    """
    if isinstance(given, FileText):
        return False
    return given is None or (isinstance(given, Sized) and len(given) == 0)


def is_frame(given: object) -> bool:
    """Whether it is a DataFrame. pandas is optional, so it is not imported to find out."""
    return hasattr(given, "columns") and hasattr(given, "index")


def is_series(given: object) -> bool:
    """Whether it is a pandas Series."""
    return hasattr(given, "to_frame") and hasattr(given, "items")


def is_numbered_series(given: Any) -> bool:
    """Whether it is a Series whose labels are all whole numbers."""
    return is_series(given) and all(isinstance(label, Integral) for label in given.index)


def is_bool(given: Any) -> bool:
    """Whether it is True or False, of Python or of numpy."""
    return isinstance(given, bool) or (getattr(given, "dtype", None) == "bool" and given.ndim == 0)


def is_json(text: str) -> bool:
    return text.lstrip().startswith(_JSON_STARTS)


def file_text(path: PathLike) -> FileText:
    """The text of a table or a list. ``-`` is standard input."""
    data = read_bytes(path)
    name = display_name(path)
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError("this is a workbook or an archive; save the table as CSV", name)
    return FileText.of(clean(decode(data, name)), name)


def file_content(path: PathLike) -> Any:
    """What ``@path`` stands for: the data of a JSON file, or else the file's text."""
    text = file_text(path)
    if not is_json(text):
        return text
    try:
        content = parse_json(text.whole)
    except InputError as error:
        error.source = text.source
        raise
    if isinstance(content, dict) and "verb" in content and "question" in content:
        cause = "this is a whole result, which only a command's option takes; give its entry"
        raise InputError(cause, os.fspath(path))
    return content


def with_file_read(given: Any) -> Any:
    """An argument from Python, with a path or ``"@file"`` as that file's content.

    A node's name may begin with @ too, so the text must name a file that exists, or end like one.
    """
    if isinstance(given, os.PathLike):
        return file_content(given)
    if isinstance(given, FileText) or not isinstance(given, str) or not given.startswith("@"):
        return given
    path = given[1:]
    is_file = os.path.isfile(path) or re.fullmatch(r"[^=\n]*\.[A-Za-z]{2,4}", path)
    return file_content(path) if is_file else given


def as_plain_list(given: Any) -> Any:
    """An array or an Index as a list. Anything else is kept, and so a Series keeps its labels."""
    is_array = hasattr(given, "tolist") and hasattr(given, "__len__") and not isinstance(given, str)
    return given.tolist() if is_array and not is_series(given) else given


def as_names(given: Any) -> Any:
    """A result, a single number, or a Series that numbers its rows, as a list of names or keys."""
    if isinstance(given, Integral):
        return [given]
    if is_numbered_series(given):
        return given.tolist()
    is_result = hasattr(given, "network") and hasattr(given, "nodes")
    return given.nodes if is_result else given


@contextmanager
def role_in_errors(role: str) -> Iterator[None]:
    """Say which argument an error is about, as in "mutant: unknown node 'x'"."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{role}: {error.cause}", error.source, error.line) from None
