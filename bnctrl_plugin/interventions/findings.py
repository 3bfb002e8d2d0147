"""What a search for interventions reports from its worker, beside `Bound` and `AllListed`."""

from __future__ import annotations

from typing import NamedTuple

from ..long_run.subspaces import Space
from .percolation import Chain
from .problem import Choice


class Found(NamedTuple):
    """An intervention that is proved to work.

    Attributes
    ----------
    chains
        For each case, its proof by percolation, or None if another test proved it there.
    is_minimal
        Whether it is proved that no allowed subset of it works.
    """

    choice: Choice
    chains: list[Chain | None]
    is_minimal: bool = False


class NextIntervention(NamedTuple):
    """The next intervention of the list."""

    found: Found


class TooHardToJudge(NamedTuple):
    """A candidate for the list stayed undecided."""


class TrapSpaceInCase(NamedTuple):
    """A trap space outside the target, in the case with this number."""

    case: int
    space: Space


class Floor(NamedTuple):
    """No intervention of any size costs less than `cost` in any mode. So it is a lower bound too.

    The proof is `trap_spaces`, together with those of all earlier floors.
    """

    cost: int
    trap_spaces: list[TrapSpaceInCase]
