"""XML as a tree of elements that know their place in the file.

SBML-qual and GINML are read through this. Prefixes are dropped, since tools disagree on them and
some use one that they never declare. No entity is expanded and no DTD is fetched, so a file can
neither fill the memory nor reach another file. Nothing recurses, so deep nesting is safe.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat

from bnctrl_plugin.errors import InputError

from .limits import MAX_LEVEL, MAX_NESTING

_PROLOG = re.compile(r"\A\s*<\?xml[^>]*>")
_COMMENT_OR_TAG = re.compile(
    r"<!--.*?(?:-->|\Z)|<(?:[\w.-]{1,99}:)?(?P<tag>[A-Za-z_][\w.-]*)", re.DOTALL
)


@dataclass(eq=False, repr=False, slots=True)
class Element:
    """An element, whose tag and attributes are named without their prefixes.

    `text` is all the text directly inside it, or "" if that is only white space.
    """

    tag: str
    attributes: dict[str, str]
    line: int
    column: int
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def under(self, *path: str) -> list[Element]:
        """The elements that this path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def error(self, cause: str) -> InputError:
        """An error that points to this element."""
        return InputError(cause, None, self.line, self.column)

    def optional(self, attribute: str) -> str:
        """The value of an attribute without the space around it, or "" if there is none."""
        return self.attributes.get(attribute, "").strip()

    def required(self, attribute: str) -> str:
        """The value of an attribute that must be there, and not be blank."""
        value = self.optional(attribute)
        if not value:
            raise self.error(f"<{self.tag}> has no {attribute}")
        return value

    def flag(self, attribute: str, default: bool = False) -> bool:
        """The truth value that an attribute gives, as a word in any case or as a digit."""
        value = self.optional(attribute)
        if not value:
            return default
        if value.lower() not in ("true", "1", "false", "0"):
            raise self.error(f"{attribute} must be true or false, not {value[:40]!r}")
        return value.lower() in ("true", "1")

    def level(self, attribute: str) -> int | None:
        """The level that an attribute gives, or None if there is no such attribute."""
        return self.required_level(attribute) if attribute in self.attributes else None

    def required_level(self, attribute: str) -> int:
        """The level that an attribute must give."""
        value = self.required(attribute)
        if not re.fullmatch("[0-9]{1,9}", value) or int(value) > MAX_LEVEL:
            raise self.error(f"{attribute} must be from 0 to {MAX_LEVEL}, not {value[:40]!r}")
        return int(value)


def parse_xml(text: str) -> Element:
    """The root element. Raises InputError unless the text is well-formed and has no entities."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    document = Element("", {}, 1, 1)
    open_elements = [document]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if attributes:
            attributes = _by_local_name(attributes)
        column = parser.CurrentColumnNumber + 1
        element = Element(_local(tag), attributes, parser.CurrentLineNumber, column)
        if len(open_elements) > MAX_NESTING:
            raise element.error(f"elements nest deeper than {MAX_NESTING:,}, which is the limit")
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def characters(data: str) -> None:
        if not data.isspace() or open_elements[-1].text:
            open_elements[-1].text += data

    def refuse_entity(*_: object) -> None:
        cause = "XML entity declarations are not accepted"
        raise InputError(cause, None, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: open_elements.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(_without_prolog(text), True)
    except expat.ExpatError as error:
        cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, None, error.lineno, error.offset + 1) from None
    return document.children[0]


def _without_prolog(text: str) -> str:
    """The text with spaces for its prolog, so that all else keeps its line and column.

    The encoding that a prolog names no longer applies, and expat refuses one after a blank line.
    """
    return _PROLOG.sub(lambda prolog: re.sub(".", " ", prolog[0]), text)


def _by_local_name(attributes: dict[str, str]) -> dict[str, str]:
    """The attributes without their prefixes, and without the declarations of those.

    If two of one name differ, the later counts, and the earlier stays under a prefixed name.
    """
    found: dict[str, str] = {}
    for key, value in attributes.items():
        if key.startswith("xmlns"):
            continue
        name = _local(key)
        if found.setdefault(name, value) != value:
            prefixed = next(other for other in attributes if other.endswith(f":{name}"))
            found[prefixed] = found[name]
            found[name] = value
    return found


@lru_cache(256)  # A large file has the same few names a million times.
def _local(name: str) -> str:
    """A name without its prefix."""
    return name.rpartition(":")[2]


def xml_root(text: str) -> str | None:
    """The tag of the root element, if the text starts like XML. The rest is not parsed."""
    if not re.match(r"\s*<", text):
        return None
    for match in _COMMENT_OR_TAG.finditer(text):
        if match["tag"]:
            return match["tag"]
    return ""
