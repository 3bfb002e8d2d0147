"""The sign of an edge, as tables and graphs spell it."""

from __future__ import annotations

import re
from enum import Enum, auto
from numbers import Real

from bnctrl_plugin.model.reading.numbers import NUMBER

from ..accounting.free_names import words_in


class Effect(Enum):
    """What a cell or an attribute says of its edge."""

    ACTIVATES = auto()
    INHIBITS = auto()
    EITHER = auto()  # It can act both ways, as in XOR.
    UNKNOWN_CODE = auto()  # A number other than 1, -1 and 0. In some tools 2 inhibits.
    UNDIRECTED = auto()
    DIRECTED = auto()


_SIGN_HEADINGS = {"sign", "polarity"}
# These may hold a sign, or else a mechanism such as "phosphorylation".
_KIND_HEADINGS = {"type", "kind", "interaction", "effect", "relation", "regulation", "mode"}

# One word, or as in SIGNOR "up-regulates activity". "Increases degradation" is no activation.
_ENDING = r"[a-z]*(?:[-_ ](?:activity|expression|quantity|regulation|influence|interaction))?"
_POSITIVE = re.compile(
    rf"-+>|(?:activ(?!ity)|stimul|induc|promot(?!er)|positiv|excit|increas|up[-_]?reg){_ENDING}"
)
_NEGATIVE = re.compile(
    rf"-+\||tee|(?:inhib|inactiv|deactiv|repress|suppress|negat|decreas|down[-_]?reg){_ENDING}"
)
_WORDS = {
    **dict.fromkeys(("dual", "both"), Effect.EITHER),
    **dict.fromkeys(("undirected", "mutual"), Effect.UNDIRECTED),
    "directed": Effect.DIRECTED,
}
_SHORT_WORDS = {
    **dict.fromkeys(("+", "pos", "up", "act"), Effect.ACTIVATES),
    **dict.fromkeys(("-", "−", "neg", "down", "inh"), Effect.INHIBITS),
}
_CODES = {"1": Effect.ACTIVATES, "-1": Effect.INHIBITS, "0": Effect.EITHER}


def is_sign_heading(heading: str) -> bool:
    """Whether everything under this heading must be a sign."""
    return not words_in(heading).isdisjoint(_SIGN_HEADINGS)


def may_head_signs(heading: str) -> bool:
    """Whether a number under this heading is a sign, or a code for one."""
    return not words_in(heading).isdisjoint(_SIGN_HEADINGS | _KIND_HEADINGS)


def effect_of(value: object, is_coded: bool) -> Effect | None:
    """What a value says of its edge, or None.

    A word is a sign wherever it stands. A number, a bare + or -, or a short word such as "up" is
    one only if `is_coded`. PyBoolNet gives a set of signs.
    """
    if isinstance(value, set | frozenset) and is_coded:
        return effect_of(next(iter(value)), is_coded) if len(value) == 1 else Effect.EITHER
    if not isinstance(value, str | Real):
        return None
    text = str(value).strip().lower()
    if NUMBER.fullmatch(text):
        code = re.sub(r"^\+|[.,]0*$", "", text.replace("−", "-"))
        return _CODES.get(code, Effect.UNKNOWN_CODE) if is_coded else None
    if _POSITIVE.fullmatch(text):
        return Effect.ACTIVATES
    if _NEGATIVE.fullmatch(text):
        return Effect.INHIBITS
    if is_coded and text in _SHORT_WORDS:
        return _SHORT_WORDS[text]
    return _WORDS.get(text)
