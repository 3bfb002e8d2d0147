"""The unused parts of an input whose names its author chose.

A column, a key or an attribute is judged by the words in its name:

Harmless
    All of them are about looks, positions or notes, as in ``fill_color``. It is passed over.
Decisive
    One of them could change a rule, as in ``MaxLevel``. The input is refused. A word such as
    "evidence" or "font" lifts that, since ``Evidence level`` is no level of a species.
Any other
    A notice names it.

A line above a table's header is a title. It gets a notice if it could be a rule or a row.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.reading.tables import Line

# Each word is in the singular.
_HARMLESS = {
    *("note", "comment", "description", "remark", "annotation", "evidence", "title", "author"),
    *("reference", "ref", "citation", "pmid", "pubmed", "doi", "url", "schema"),
    *("id", "identifier", "index", "key", "name", "label"),
    *("color", "colour", "fill", "fillcolor", "font", "fontsize", "fontcolor", "shape", "style"),
    *("arrowhead", "penwidth", "width", "height", "size", "pos", "position", "layout", "x", "y"),
}
_DECISIVE = {
    *("sign", "polarity", "negate", "negated", "invert", "inverted", "inhibitor", "activator"),
    *("weight", "strength", "coefficient", "threshold", "theta", "bias", "tie"),
    *("level", "maxlevel", "max", "range", "constant", "fixed", "clamped"),
    *("rule", "formula", "logic", "equation", "condition", "gate", "operator"),
    *("knockout", "ko", "overexpression", "mutation", "mutant", "perturbation"),
    *("probability", "prob", "chance", "delay", "lag", "rank", "priority", "rate"),
    *("enabled", "disabled"),
}
_ABOUT_SOMETHING_ELSE = {
    *("evidence", "confidence", "note", "comment", "description", "reference", "id", "font"),
}

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+")
_LOGIC = re.compile(r"[&|!=]|<-|->|\b(?:AND|OR|NOT)\b")
_SEVERAL_CELLS = re.compile(r"[,;\t]|^\s*\S+\s+\S+\s+[-+−]?[\d.]+\s*$")


def words_in(name: str) -> set[str]:
    """The words of a name, in lower case and in the singular.

    Examples
    --------
    >>> sorted(words_in("MaxLevels_2"))
    ['level', 'max']
    """
    words = set()
    for word in map(str.lower, _WORD.findall(name)):
        if word not in ("pos", "bias", "species"):
            word = re.sub("ies$", "y", word).removesuffix("s")
        words.add(word)
    return words


def is_harmless(name: str) -> bool:
    """Whether a part of this name can be passed over without a word."""
    words = words_in(name)
    return bool(words) and words <= _HARMLESS


def is_decisive(name: str) -> bool:
    """Whether a part of this name could change a rule."""
    words = words_in(name)
    return bool(words & _DECISIVE) and not words & _ABOUT_SOMETHING_ELSE


def decisive_part_error(kind: str, name: str, line: int | None = None) -> InputError:
    """The refusal of a part that could change a rule. `kind` is a noun such as "column"."""
    cause = (
        f"the {kind} {name[:40]!r} could change the rules, but bnctrl cannot apply it here. Work "
        "it into the model, or, if it is only a remark, remove it or call it 'note'"
    )
    return InputError(cause, None, line)


def account_for(
    kind: str, names: Iterable[str], line: int | None = None, *, name_all: bool = False
) -> None:
    """Refuse or give notice of these unused parts. With `name_all`, also of the harmless ones."""
    noted = []
    for name in dict.fromkeys(names):
        if is_decisive(name):
            raise decisive_part_error(kind, name, line)
        if name_all or not is_harmless(name):
            noted.append(name)
    if len(noted) == 1:
        notify(f"the {kind} {noted[0]} is not used")
    elif noted:
        notify(f"the {kind}s {listing(noted, len(noted))} are not used")


def other_columns(header: Line, rows: list[Line], used: Iterable[int]) -> dict[int, str]:
    """The heading of each column that is not `used`, by its place. An empty one says nothing."""
    places = sorted(set(range(len(header.cells))).difference(used))
    return {
        place: header.cells[place] or f"number {place + 1}"
        for place in places
        if any(row.cell(place) for row in rows)
    }


def skip_title(number: int, text: str, is_suspect: bool = False) -> None:
    """Pass over a line above a header, with a notice if it is suspect or has operators or cells."""
    if is_suspect or _LOGIC.search(text) or _SEVERAL_CELLS.search(text):
        shown = text.strip()[:40]
        notify(f"line {number} is above the header, and was read as a title: {shown!r}")


def skip_titles(lines: Iterable[Line]) -> None:
    """As `skip_title`, for lines that are split into cells."""
    for line in lines:
        skip_title(line.number, line.dialect.delimiter.join(filter(None, line.cells)))
