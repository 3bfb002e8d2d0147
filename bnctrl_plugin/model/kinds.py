"""The closed sets of words on which a proof or a saved file depends.

Results and JSON hold each as plain text. Text becomes a member where it comes in, so that a word
which is not known fails there, and is never taken for another.
"""

from __future__ import annotations

from enum import Enum

from ..errors import InputError


class Word(str, Enum):
    """An enum whose members print as their text, as those of StrEnum do from Python 3.11."""

    def __str__(self) -> str:
        return str(self.value)


class Verb(Word):
    """The question that a result answers."""

    INFO = "info"
    BOUNDS = "bounds"
    CHECK = "check"
    SELECT = "select"
    STEER = "steer"
    REPROGRAM = "reprogram"
    LINK = "link"
    ATTRACTORS = "attractors"
    SIMULATE = "simulate"
    INTERVENE = "intervene"
    PIN = "pin"
    SCREEN = "screen"
    VERIFY = "verify"


class Update(Word):
    """The orders in which nodes may take their next values."""

    ANY = "any"
    MOST_PERMISSIVE = "most-permissive"
    ASYNCHRONOUS = "asynchronous"
    SYNCHRONOUS = "synchronous"
    CONTINUOUS = "continuous"  # Asynchronous, with a rate for each switch. It is only sampled.


class Stop(Word):
    """What ended a task before it had finished."""

    TIME = "time"
    MEMORY = "memory"
    EFFORT = "effort"  # A decision diagram outgrew the largest budget.
    CRASH = "crash"
    INTERRUPT = "interrupt"


class CoreKind(Word):
    """Why every solution holds a node of a core."""

    NO_PREDECESSOR = "no predecessor"
    CLOSED_SET = "closed set"
    CLASHING_PERIODS = "clashing periods"
    SPAN = "span"
    TOO_FAR = "too far"
    TABLE = "table"  # Only as evidence: two states, with no path between them in the table.
    FIXED_POINT = "fixed point"


class ProofKind(Word):
    """How it is shown that a set controls the network."""

    FOREST = "forest"
    SPAN = "span"
    REDUCTION = "reduction"
    WITHIN_STEPS = "within steps"
    TABLE = "table"


class Theorem(Word):
    """What a lower bound rests on, where that is not the cores."""

    INVARIANT_FACTORS = "invariant factors"
    COUNTING = "counting"
    MAJORITY_COUNTING = "Theorem 3.7"
    MAJORITY_CLOSED_FORM = "Corollary 3.8"
    MTBI = "Theorem 3.9"


class EscapeKind(Word):
    """Where a held network can stay without being inside the target."""

    TRAP_SPACE = "trap space"  # Disjoint from the target, so it escapes in every update mode.
    REACHED_TRAP_SPACE = (
        "trap space within reach"  # Likewise, but only one mode's path leads there.
    )
    MINIMAL_TRAP_SPACE = "minimal trap space"
    ASYNCHRONOUS_ATTRACTOR = "asynchronous attractor"
    CYCLE = "cycle"
    STALL = "stall"  # Propagation stops short of the target. Only a search meets this kind.
    RELAPSE = "relapse"  # The target is reached, but may be left once the holds are released.


def read_update(given: object, *allowed: Update) -> Update:
    text = str(given).lower().replace("_", "-").replace(" ", "-")
    if text not in allowed:
        raise InputError(f"update must be one of {', '.join(allowed)}, not {given!r}")
    return Update(text)
