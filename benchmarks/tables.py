"""The kinds of row that a benchmark measures, and their Markdown tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


class Reach(NamedTuple):
    """What bnctrl gets done alone. `seconds` are those of the slowest case that it finishes."""

    work: str
    result: str
    seconds: float | None = None

    def cells(self) -> dict[str, str]:
        slowest = "" if self.seconds is None else _duration(self.seconds)
        return {"Work": self.work, "Result": self.result, "Slowest": slowest}


class Race(NamedTuple):
    """The same work by bnctrl and by a peer, in seconds. A stopped peer would have needed more."""

    work: str
    ours: float
    peer: str
    theirs: float
    answers: str = ""
    was_stopped: bool = False

    def cells(self) -> dict[str, str]:
        over = "over " if self.was_stopped else ""
        return {
            "Work": self.work,
            "bnctrl": _duration(self.ours),
            "Peer": f"{self.peer}: {over}{_duration(self.theirs)}",
            "Peer / bnctrl": over + _rounded(self.theirs / self.ours),
            "Answers": self.answers,
        }


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Growth(NamedTuple):
    """The cost of some work, beside that of a tenth of it."""

    work: str
    cost: Cost
    tenth: Cost

    def cells(self) -> dict[str, str]:
        return {
            "Work": self.work,
            "Time": _duration(self.cost.seconds),
            "Times that of a tenth": f"{self.cost.seconds / self.tenth.seconds:.1f}",
            "Memory": f"{self.cost.megabytes:.0f} MB",
            "Times its memory": f"{self.cost.megabytes / self.tenth.megabytes:.1f}",
        }


class Bounds(NamedTuple):
    """For each number of nodes, the lower and the upper bound on the fewest control nodes."""

    family: str
    ranges: dict[int, tuple[float, float]]

    def cells(self) -> dict[str, str]:
        by_size = {f"{size:,} nodes": _range(*ends) for size, ends in self.ranges.items()}
        return {"Family": self.family} | by_size


class Consensus(NamedTuple):
    """From all 0 to all 1: the bounds of `reprogram`, beside a target set and its steps.

    Where those are more than the default, `reprogram` is also given as many.
    """

    family: str
    size: int
    ours: tuple[float, float]
    target_set: int
    steps: int
    ours_in_those: float | None

    def cells(self) -> dict[str, str]:
        return {
            "Family": self.family,
            "Nodes": f"{self.size:,}",
            "`reprogram`, within 20 steps": _range(*self.ours),
            "TSS": f"{self.target_set:,}",
            "Steps of TSS": f"{self.steps:,}",
            "`reprogram`, within those": f"{self.ours_in_those or ''}",
        }


Row = Reach | Race | Growth | Bounds | Consensus


def share(done: int, total: int, missing: Sequence[str] = ()) -> str:
    return f"{done:,} of {total:,}" + (f" (not {', '.join(missing)})" if missing else "")


def agreement(are_same: bool) -> str:
    return "the same" if are_same else "**differ**"


def markdown(rows: Iterable[Row]) -> Iterator[str]:
    """The lines of a table, each as soon as its row is measured. A new kind starts a new table."""
    header: list[str] = []
    for row in rows:
        cells = row.cells()
        if list(cells) != header:
            header = list(cells)
            yield f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|"
        yield f"| {' | '.join(cells.values())} |"


def _range(lower: float, upper: float) -> str:
    return f"**{upper:,}**" if lower == upper else f"{lower:,} to {upper:,}"


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _duration(seconds: float) -> str:
    return f"{_rounded(seconds)} s"
