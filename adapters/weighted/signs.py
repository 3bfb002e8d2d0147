"""The sign of an edge, as tables and graphs spell it beside its weight.

A threshold network takes its signs from the weights. A sign that is given apart is therefore only
compared with them, so that an inhibitor never acts as an activator.
"""

from __future__ import annotations

import re
from fractions import Fraction
from numbers import Real

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.reading.numbers import NUMBER

from ..accounting.free_names import words_in

_SIGN_HEADINGS = {"sign", "polarity"}
# These may hold a sign, or else a mechanism such as "phosphorylation".
_KIND_HEADINGS = {"type", "kind", "interaction", "effect", "relation", "regulation", "mode"}

_POSITIVE = re.compile(r"\+|-+>|(?:activ|stimul|induc|promot|posit|excit|increas|up-?reg)[\w-]*")
_NEGATIVE = re.compile(
    r"[-−]|-+\||tee|(?:inhib|inactiv|deactiv|repress|suppress|negat|decreas|down-?reg)[\w-]*"
)
_SHORT_WORDS = {"pos": 1, "up": 1, "act": 1, "neg": -1, "down": -1, "inh": -1}
_WITHOUT_ONE_SIGN = ("dual", "both", "undirected", "mutual")


def is_sign_heading(heading: str) -> bool:
    """Whether everything under this heading must be a sign."""
    return not words_in(heading).isdisjoint(_SIGN_HEADINGS)


def may_head_signs(heading: str) -> bool:
    """Whether a number under this heading is a sign, or a code for one."""
    return not words_in(heading).isdisjoint(_SIGN_HEADINGS | _KIND_HEADINGS)


def sign_in(value: object, is_coded: bool) -> int | None:
    """1 or -1; 0 if the value is about the edge's effect, but is neither; and else None.

    A word is a sign wherever it stands. A number is one only if `is_coded`, and of those only 1
    and -1 are known: 2 inhibits in some tools. PyBoolNet gives a set of signs.
    """
    if isinstance(value, set | frozenset) and is_coded:
        return sign_in(next(iter(value)), is_coded) if len(value) == 1 else 0
    if not isinstance(value, str | Real):
        return None
    text = str(value).strip().lower()
    if NUMBER.fullmatch(text):
        if not is_coded:
            return None
        if not re.fullmatch(r"[-+−]?1(?:[.,]0*)?", text):
            return 0
        return -1 if text[0] in "-−" else 1
    if _POSITIVE.fullmatch(text):
        return 1
    if _NEGATIVE.fullmatch(text):
        return -1
    if text in _WITHOUT_ONE_SIGN:
        return 0
    return _SHORT_WORDS.get(text) if is_coded else None


def disagreement(edge: str, heading: str, value: object, weight: Fraction) -> InputError:
    """The refusal of an edge whose sign is not that of its weight."""
    return InputError(
        f"the edge {edge} has the weight {weight}, but its {heading!r} is {str(value)[:40]!r}. "
        "Only the weight would count: make each inhibitor's weight negative, and leave "
        f"{heading!r} out"
    )
