"""Every error that bnctrl raises, under one root, and its one kind of warning."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

# The exit status of a fault in bnctrl or a plugin. Python's own, 1, would claim a proof.
FAULT = 70


class BnctrlError(Exception):
    """The root of all errors raised by bnctrl."""


class InputError(BnctrlError, ValueError):
    """A file, name or argument that cannot be used. Lines and columns count from 1."""

    def __init__(
        self,
        cause: str,
        source: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.source, self.line, self.column = cause, source, line, column

    def __str__(self) -> str:
        place = [self.source] if self.source else []
        place += [f"line {self.line}"] if self.line else []
        place += [f"column {self.column}"] if self.column else []
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class NotApplicable(InputError):
    """A precondition of the chosen method or theorem fails."""


class AboutEncoding(BnctrlError):
    """Never leaves a verb: its question has no meaning for species, only for their nodes."""


class Impossible(BnctrlError):
    """It is proved that the request has no answer.

    Attributes
    ----------
    cores
        Sets of nodes; any answer would have to control a node of each.
    targets
        Nodes of the target that are enough to put it out of reach.
    horizon
        The number of steps that the proof covers, or None if it covers every number.
    species_cores
        The same sets as `cores`, by species.
    scenarios
        Of several scenarios, some that no allowed answer serves together.
    question
        The conditions under which this is proved, as in a result.
    """

    def __init__(
        self,
        reason: str,
        cores: Sequence[Sequence[str]] = (),
        targets: Sequence[str] = (),
        horizon: int | None = None,
    ) -> None:
        super().__init__(reason)
        self.cores = tuple(tuple(core) for core in cores)
        self.species_cores = self.cores
        self.targets = tuple(targets)
        self.horizon = horizon
        self.scenarios: tuple[str, ...] = ()
        self.question: dict[str, Any] = {}
        # The claim that is proved, and then any further sentences. The message is made of these.
        self._sentences = [reason]


def add_sentences(error: Impossible, *sentences: str) -> Impossible:
    """Let these sentences, such as advice, follow the error's claim."""
    error._sentences += sentences
    error.args = (". ".join(error._sentences),)
    return error


def add_conditions(error: Impossible, conditions: str) -> None:
    """Put the conditions of the error's claim at the end of that, before any advice."""
    error._sentences[0] += conditions
    add_sentences(error)


class BeyondPropagation(Impossible):
    """Propagation proves no intervention, but one update mode may still allow one."""


class PlanFails(BnctrlError):
    """A saved plan, replayed, does not reach its target or does not stay there as it claims."""


class Undecided(BnctrlError):
    """Time or memory ran out first. This says nothing about the answer."""


class Notice(UserWarning):
    """Something that the user should know about how a model was read or written."""


def notify(message: str) -> None:
    """Warn at the user's own line, however deep in the package the notice arose."""
    frame, level = inspect.currentframe(), 1
    while (
        frame
        and frame.f_back
        and frame.f_globals.get("__name__", "").partition(".")[0] == __package__
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of an error message that offers the nearest known name, if one is near."""
    import difflib

    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def require(condition: bool, result: str, needs: str) -> None:
    if not condition:
        raise NotApplicable(f"{result} needs {needs}")


class TooHard(Exception):
    """Never leaves the package: a computation outgrew its budget, which proves nothing."""
