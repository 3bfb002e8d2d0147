"""What the words in a cell mean. They mean the same in every table, and their case does not count.

=====================================  ==========================================================
Cell                                   Meaning
=====================================  ==========================================================
empty, NA, N/A, #N/A, <NA>, NaN, NULL  *Missing*: the table says nothing here.
none, WT, wild type, any, -            *Nothing*: the table says that there is no such value.
0, 1.0, 1,0, on, off, true, false      A level. ``1..2`` is a range of them.
KO, loss, deleted, inhibits, ...       A *direction*: a knock-out, which is the level 0.
OE, gain, amplified, activates, ...    The other direction: an over-expression, the top level.
=====================================  ==========================================================

Missing and nothing differ where there is a default: a missing cell takes it, and nothing clears it.
The name of a node is neither, whatever it spells, so callers pass a test for their names. In a
table of scenarios or actions, a gene's level may not be "null": see `is_missing_level`.

A direction may also head a column, such as ``knockout``. Its cells are then *flags*, which say
whether the row's gene is changed in that direction.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from ...errors import InputError, notify
from ..kinds import Word
from .numbers import NUMBER

IsName = Callable[[str], bool]

WORDS_FOR_BITS = {"false": 0, "true": 1, "off": 0, "on": 1}

# NaT and <NA> are how the missing values of pandas print.
_MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null")
_NOTHING = ("-", "none", "wt", "wild type", "wild-type", "wild_type", "wildtype", "any")
_RANGE = re.compile(r"\d+\s*\.\.\s*\d+")
_FLAGS = {"true": True, "yes": True, "y": True, "x": True, "false": False, "no": False, "n": False}

# Under a heading like these, 1 could be the level, or could mark a gene as switched off.
_HINTS_AT_A_LOSS = re.compile(
    r"knock|\b(k[od]|lof|off|down)\b|del(et|\b)|los[st]|inhibit|silenc|inactiv|block|absent|remov"
    "|null|trunc|crispr|rnai"
)
# Under these, TRUE says that a gene is changed, but not how.
_HINTS_AT_A_CHANGE = re.compile("muta|alter|perturb|held|hold|fix|target")


class Direction(Word):
    """The two ways to perturb a gene without naming a level."""

    KNOCK_OUT = "KO"
    OVER_EXPRESSION = "OE"


# They are matched without spaces, hyphens and underscores.
_SPELLINGS = {
    Direction.KNOCK_OUT: re.compile(
        "kos?|knock(outs?|edout)|loss|lof|lossoffunction|del|delet(ed|ions?)|inhibit(s|ed|or|ion)?"
    ),
    Direction.OVER_EXPRESSION: re.compile(
        "oes?|overexpress(ed|ions?)?|gain|gof|gainoffunction|amp|amplifi(ed|cations?)"
        "|activat(es?|ed|or|ion)"
    ),
}


def is_no_name(text: str) -> bool:
    """The test for names where there are none."""
    return False


def is_missing(cell: object, is_name: IsName = is_no_name) -> bool:
    """Whether a cell of a file or of a DataFrame says nothing."""
    if isinstance(cell, str):
        return cell.strip().lower() in _MISSING and not is_name(cell.strip())
    if isinstance(cell, Iterable):
        return False
    return cell is None or str(cell).lower() in _MISSING


def is_missing_level(cell: object) -> bool:
    """As `is_missing`, for a gene's level. Raises InputError for "null", as in "p53 null".

    In capitals that word comes from a database, and is missing.
    """
    if isinstance(cell, str) and cell.strip() in ("null", "Null"):
        raise InputError(f"{cell!r} could be a missing level or a null allele; write NA or KO")
    return is_missing(cell)


def is_nothing(cell: object, is_name: IsName = is_no_name) -> bool:
    """Whether a cell says that there is no mutation, no given input or no start."""
    return isinstance(cell, str) and cell.strip().lower() in _NOTHING and not is_name(cell.strip())


def direction_of(cell: object) -> Direction | None:
    """The direction that a word names, if it names one."""
    if not isinstance(cell, str):
        return None
    word = re.sub(r"[-_\s]", "", cell.lower())
    return next((way for way, spelling in _SPELLINGS.items() if spelling.fullmatch(word)), None)


def is_value(cell: object, is_name: IsName = is_no_name) -> bool:
    """Whether a cell is a number, a range, or a word for a level or a direction."""
    text = str(cell).strip()
    if text.lower() in WORDS_FOR_BITS or NUMBER.fullmatch(text) or _RANGE.fullmatch(text):
        return True
    return direction_of(text) is not None and not is_name(text)


def is_flag(cell: object) -> bool:
    """Whether a cell is a word for yes or no, or the number 0 or 1."""
    text = str(cell).strip().lower()
    return text in _FLAGS or re.fullmatch(r"[01]([.,]0*)?", text) is not None


def is_flagged(cell: object, heading: str) -> bool:
    """Whether a flag says yes. A missing one says no. Raises InputError if the cell is no flag."""
    if is_missing(cell) or is_nothing(cell):
        return False
    if not is_flag(cell):
        raise InputError(f"under {heading!r}, expected TRUE or FALSE, not {cell!r:.40}")
    text = str(cell).strip().lower()
    return _FLAGS.get(text, text.startswith("1"))


def may_head_flags(heading: object) -> bool:
    """Whether a heading suggests that its cells mark some genes, and do not give their levels."""
    word = heading_word(heading)
    return bool(
        direction_of(word) or _HINTS_AT_A_LOSS.search(word) or _HINTS_AT_A_CHANGE.search(word)
    )


def check_heading_of_levels(heading: str, cells: Iterable[object]) -> None:
    """For a column that is to be read as levels: make sure that its 0 and 1 are no flags.

    Raises InputError if the heading suggests that they are. An unknown heading gets a notice.
    """
    word = heading_word(heading)
    texts = {str(cell).lower() for cell in cells if not is_missing(cell)}
    may_mark_a_loss = _HINTS_AT_A_LOSS.search(word) and not texts.isdisjoint(("1", "1.0", "true"))
    may_mark_a_change = _HINTS_AT_A_CHANGE.search(word) and not texts.isdisjoint(("true", "false"))
    if may_mark_a_loss or may_mark_a_change:
        raise InputError(
            f"the column {heading!r} could give levels, or only mark some rows; "
            "head it 'value' for levels, or else 'knockout' or 'overexpression'"
        )
    # R and pandas head a bare vector with x and 0.
    is_known = word in (*LEVEL_HEADINGS, *OTHER_LEVEL_HEADINGS, "x", "0", "") or direction_of(word)
    if not is_known and all(map(is_flag, texts)):
        notify(f"the column {heading!r} was read as levels, where 0 is off and 1 is on")


def heading_word(heading: object) -> str:
    """A heading as it is compared: in lower case, singular, with plain spaces, without a unit.

    R turns the spaces of a heading into points.

    Examples
    --------
    >>> heading_word("Cell.Lines"), heading_word("Cost (EUR)"), heading_word("status")
    ('cell line', 'cost', 'status')
    """
    without_unit = re.sub(r"(?<=\w) *[(\[][^()]*[)\]]$", "", str(heading))
    word = re.sub(r"[-_.\s]+", " ", without_unit.lower()).strip("# ")
    return word if word in ("species", "status") else word.removesuffix("s")


# The headings, as `heading_word` gives them, of a column of genes and of one of their levels.
GENE_HEADINGS = ("node", "species", "gene", "protein", "variable", "component", "hugo symbol")
LEVEL_HEADINGS = ("value", "level", "state")
OTHER_LEVEL_HEADINGS = (
    "status",
    "effect",
    "mode",
    "type",
    "direction",
    "change",
    "alteration",
    "perturbation",
)
# Those of a column that tells patients or experiments apart.
SUBJECT_HEADINGS = (
    *("patient", "sample", "cell line", "experiment", "condition", "tumour", "tumor"),
    *("patient id", "sample id"),
)
