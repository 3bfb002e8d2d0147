"""The parts of a file whose format fixes their names: elements, attributes and keys.

A reader lists the names that it knows in each place, as a `Vocabulary`. Any other name is a
*leftover*, and one notice names them all. But a notice is too little where a leftover is likely to
change the model, and so the file is refused if one

- looks like a slip for a decisive name that is missing, as ``maxlevel`` does for ``maxLevel``;
- is an XML element that is decisive somewhere else, or that directly encloses such a one;
- is an XML element or stray text inside the spelling of a rule.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from bnctrl_plugin.errors import InputError, listing, notify

from ..xml_tree import Element

# How alike two names must be, in difflib's measure, for one to count as a slip for the other.
# One wrong letter in seven passes, while minvalue and maxvalue stay apart.
_LIKENESS = 0.85


class Vocabulary:
    """The names that may occur in one place, each list given as words with spaces between.

    The `decisive` ones bear on rules or scenarios, and the reader uses them. The `harmless` ones,
    such as colours, positions, labels and notes, cannot change an answer, whatever they hold.
    """

    def __init__(self, decisive: str = "", harmless: str = "") -> None:
        self.decisive = frozenset(decisive.split())
        self.known = self.decisive | frozenset(harmless.split())

    def refuse_slip(self, name: str, present: Collection[str], described: str) -> None:
        """Raise InputError if an unknown name resembles a decisive one that is not `present`."""
        import difflib

        missing = {word.lower(): word for word in self.decisive if word not in present}
        if meant := difflib.get_close_matches(name[:100].lower(), missing, 1, _LIKENESS):
            raise InputError(
                f"{described} is not known, but looks like {missing[meant[0]]}, which could "
                "change the model; correct it or remove it"
            )


@dataclass(frozen=True)
class ElementType:
    """What the XML elements with one tag may hold. Harmless children are not looked into.

    Attributes
    ----------
    spells_rule
        Whether it is part of a rule, so that any unknown content could change that.
    is_commentary
        Whether it is meant for other tools' data, so that none is taken for a misplaced part.
    """

    attributes: Vocabulary = field(default_factory=Vocabulary)
    children: Vocabulary = field(default_factory=Vocabulary)
    has_text: bool = False
    spells_rule: bool = False
    is_commentary: bool = False


# The type of each decisive element of a format, by its tag.
Schema = Mapping[str, ElementType]


class Leftovers:
    """Gathers what a reader does not use of `whole`, which is a phrase such as "this BMA model"."""

    def __init__(self, whole: str) -> None:
        self._whole = whole
        self._names: dict[str, dict[str, None]] = {}

    def add(self, kind: str, names: Iterable[str]) -> None:
        """Note some leftovers. `kind` is the phrase that leads them, such as "the attributes"."""
        for name in names:
            self._names.setdefault(kind, {})[name] = None

    def add_unknown_xml(self, root: Element, schema: Schema) -> None:
        """Note all that the schema lacks in a tree. Raises InputError as the module describes."""
        pending = [root]
        while pending:
            element = pending.pop()
            expected = schema[element.tag]
            if element.attributes and not expected.attributes.known.issuperset(element.attributes):
                self._add_attributes(element, expected.attributes)
            if element.text and not expected.has_text:
                self._add_text(element, expected)
            for child in reversed(element.children):
                if child.tag in expected.children.decisive:
                    pending.append(child)
                elif child.tag not in expected.children.known:
                    self._add_child(child, element, schema)

    def _add_attributes(self, element: Element, vocabulary: Vocabulary) -> None:
        """Note the unknown attributes of an element."""
        for name in element.attributes:
            described = f"{name[:60]} of <{element.tag}>"
            # A prefix is left only where two attributes would otherwise have one name.
            local = name.rpartition(":")[2]
            if local != name and local in vocabulary.decisive:
                raise element.error(f"{described} contradicts its other {local}")
            if local not in vocabulary.known:
                try:
                    vocabulary.refuse_slip(local, element.attributes, f"the attribute {described}")
                except InputError as error:
                    raise element.error(error.cause) from None
                self.add("the attributes", [described])

    def _add_text(self, element: Element, expected: ElementType) -> None:
        """Note the text in an element that should have none."""
        described = f"{element.text.strip()[:40]!r} in <{element.tag}>"
        if expected.spells_rule:
            raise element.error(f"the text {described} is not supported, and could change a rule")
        self.add("the text", [described])

    def _add_child(self, child: Element, parent: Element, schema: Schema) -> None:
        """Note an element that its parent should not have."""
        expected = schema[parent.tag]
        described = f"<{child.tag[:60]}> in <{parent.tag}>"
        if not expected.is_commentary:
            if expected.spells_rule or child.tag in schema or _encloses(child, schema):
                raise child.error(f"{described} is not supported, and could change the model")
            try:
                expected.children.refuse_slip(child.tag, (), described)
            except InputError as error:
                raise child.error(error.cause) from None
        self.add("the elements", [described])

    def announce(self) -> None:
        """Give the notice, if anything is left over."""
        parts = [f"{kind} {listing(names, 20)}" for kind, names in self._names.items()]
        if parts:
            notify(f"not used of {self._whole}: {'; '.join(parts)}")


def _encloses(element: Element, schema: Schema) -> bool:
    """Whether a child of the element is a decisive one. Any element may have an annotation."""
    tags = {child.tag for child in element.children} - {"annotation"}
    return not tags.isdisjoint(schema)
