"""What `screen` returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model.answers.answer import Answer, stop_text
from ..model.kinds import Verb
from ..model.networks.levels import Range
from ..model.networks.network import Network
from ..model.report import Deferred, Report, Table, count

# The text shows this many rows at each end of a long ranking.
_ENDS = 10
# A sampled excess counts as synergy if it is over this many standard errors of the row's score.
_STANDARD_ERRORS = 3


class ScreenRow(NamedTuple):
    """One set of actions. It is proved or sampled, and the other kind's fields are None.

    Attributes
    ----------
    actions
        The names of its actions. The row for no action has none.
    phenotypes
        Proved: for each phenotype, the lowest and the highest level of each read-out.
    complete
        Proved: True if it has all its phenotypes. Otherwise it is undecided, and has none.
    works
        Proved, with a target: whether every attractor lies in the target. With a start, only those
        count that the start reaches.
    undecided
        Proved: "time", "memory", "effort" or "crash", if that is why the row has no phenotypes.
    means
        Sampled: the mean level of each read-out at the end of the runs.
    reached
        Sampled, with a target: the share of runs that end in it.
    error
        Sampled, with a score: the standard error of `score`.
    score
        With a score: its mean over the phenotypes or the runs.
    excess
        With a score: how far it lies beyond those of all subsets with one action less. That is
        negative below the lowest, positive above the highest, and else 0. It is None if one of
        those subsets has no score.
    """

    actions: tuple[str, ...]
    phenotypes: tuple[dict[str, Range], ...] | None = None
    complete: bool | None = None
    works: bool | None = None
    undecided: str | None = None
    means: dict[str, float] | None = None
    reached: float | None = None
    error: float | None = None
    score: float | None = None
    excess: float | None = None

    @property
    def title(self) -> str:
        """Its actions as text."""
        return " + ".join(self.actions) or "no action"

    def level(self, species: str) -> float | None:
        """The mean level of a read-out, or None if the row is undecided.

        The mean is over the runs, or over the phenotypes with each level at its range's middle.
        """
        if self.means is not None:
            return self.means[species]
        middles = [sum(phenotype[species]) / 2 for phenotype in self.phenotypes or ()]
        return sum(middles) / len(middles) if middles else None


@dataclass(frozen=True)
class Screen(Answer):
    """A row for no action, and one for each set of actions. It can be iterated and indexed.

    Attributes
    ----------
    network
        The network that was asked about.
    rows
        The rows that were reached. With a score, the highest comes first.
    update
        The update mode.
    size
        The most actions that a row may have.
    score
        The formula of the score, if there is one.
    question
        Every condition that the rows depend on.
    runs
        None if the rows are proved. Otherwise the number of runs that every row has had, which
        after a limit is less than was asked for.
    seed
        Sampled: the seed of the random draws.
    steps
        Sampled: the steps of each run, unless updates are continuous.
    time
        Under continuous updates: how long each run took.
    missing
        How many rows were not reached, and so are not in `rows`.
    stopped
        "time", "memory", "effort", "crash" or "interrupt", if that ended the screen early.
    """

    _verb = Verb.SCREEN

    network: Network = field(repr=False)
    rows: tuple[ScreenRow, ...] = field(repr=False)
    update: str
    size: int
    score: str | None
    question: dict[str, Any] = field(repr=False)
    runs: int | None = None
    seed: int | None = field(default=None, repr=False)
    steps: int | None = field(default=None, repr=False)
    time: float | None = field(default=None, repr=False)
    missing: int = field(default=0, repr=False)
    stopped: str | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> ScreenRow:
        return self.rows[index]

    def __iter__(self) -> Iterator[ScreenRow]:
        return iter(self.rows)

    @property
    def complete(self) -> bool:
        """Whether every row is there, with all its phenotypes or all its runs."""
        return not self.stopped and all(row.complete is not False for row in self.rows)

    @property
    def synergies(self) -> tuple[ScreenRow, ...]:
        """The sets of several actions with an excess, the largest first.

        A sampled excess must be over three standard errors of the row's score. That is no
        correction for the number of rows.
        """

        def strength(row: ScreenRow) -> float:
            return abs(row.excess or 0)

        found = [
            row
            for row in self.rows
            if len(row.actions) > 1 and strength(row) > _STANDARD_ERRORS * (row.error or 0)
        ]
        return tuple(sorted(found, key=strength, reverse=True))

    @property
    def _row_fields(self) -> list[str]:
        """The fields of `ScreenRow` that this screen fills in, after the actions."""
        fields = ["means"] if self.runs else ["phenotypes", "complete", "undecided"]
        if self._asked.target:
            fields.append("reached" if self.runs else "works")
        if self.score:
            fields += ["score", "excess", "error"] if self.runs else ["score", "excess"]
        return fields

    def to_json(self) -> dict[str, Any]:
        """The rows and their question as plain data. A row has only the fields of its kind."""
        fields = self._row_fields
        claims = {
            "rows": [_row_json(row, fields) for row in self.rows],
            "guarantee": "sampling" if self.runs else "proof",
            "update": self.update,
            "size": self.size,
            "score": self.score,
            "runs": self.runs,
            "seed": self.seed,
            "steps": self.steps,
            "time": self.time,
            "complete": self.complete,
            "missing": self.missing,
            "stopped": self.stopped,
        }
        return self._json(claims)

    def __report__(self) -> Report:
        question = self._asked
        sets = f"{count(len(self), 'row')}, with up to {count(self.size, question.unit)}"
        undecided = [row for row in self.rows if row.complete is False]
        report = Report().say(
            f"{sets}{question.terms()}. {self._guarantee_text()}",
            f"Too hard, and so undecided: {count(len(undecided), 'row')}." if undecided else "",
            f"Not reached: {count(self.missing, 'further row')}." if self.missing else "",
            stop_text(self.stopped),
        )
        if not self.score:
            return self._with_rows(report, self.rows)
        scored = [row for row in self.rows if row.score is not None]
        if len(scored) > 3 * _ENDS:
            report.say(f"The highest and the lowest by the score {self.score}:")
            self._with_rows(report, [*scored[:_ENDS], *scored[-_ENDS:]])
        else:
            report.say(f"The rows by the score {self.score}:")
            self._with_rows(report, self.rows)
        return self._with_synergies(report) if self.size > 1 else report

    def _guarantee_text(self) -> str:
        if not self.runs:
            return (
                f"Their phenotypes {self._asked.origin()} are proved, under {self.update} updates."
            )
        span = f"to time {self.time:g}" if self.time else f"of {count(self.steps or 0, 'step')}"
        return (
            f"Each is sampled from {count(self.runs, f'{self.update} run')} {span}, with seed "
            f"{self.seed}, and says nothing certain about other runs."
        )

    def _with_rows(self, report: Report, rows: Sequence[ScreenRow]) -> Report:
        read_outs = self._asked.show or []
        fields = self._row_fields
        numbers = [key for key in ("works", "reached", "score", "excess") if key in fields]
        headings = read_outs if self.runs else [f"phenotypes ({', '.join(read_outs)})"]

        # A screen can have a million rows, so a cell becomes text only if it is shown.
        def cells(row: ScreenRow) -> list[object]:
            if self.runs:
                levels = [Deferred(_number, row.level(name)) for name in read_outs]
            else:
                levels = [Deferred(_phenotypes_text, row)]
            return [row.title, *levels, *(Deferred(_number, getattr(row, key)) for key in numbers)]

        return report.table(["actions", *headings, *numbers], list(map(cells, rows)))

    def _with_synergies(self, report: Report) -> Report:
        synergies = self.synergies
        margin = ", by over three standard errors" if self.runs else ""
        report.say(
            f"Synergy: {count(len(synergies), 'set')} with a score beyond those of all "
            f"sets with one {self._asked.unit} less{margin}."
        )
        cells = [(row.title, _number(row.score), _number(row.excess)) for row in synergies]
        return report.table(("actions", "score", "excess"), cells)

    def __table__(self) -> Table:
        """A line for each row, with each read-out's mean level as `ScreenRow.level` gives it."""
        read_outs = self._asked.show or []
        fields = [key for key in self._row_fields if key != "means"]

        def cells(row: ScreenRow) -> list[Any]:
            levels = map(row.level, read_outs)
            rest = [
                _phenotypes_text(row) if key == "phenotypes" else getattr(row, key)
                for key in fields
            ]
            return [row.title, len(row.actions), *levels, *rest]

        return [["actions", "size", *read_outs, *fields], *map(cells, self.rows)]


def _row_json(row: ScreenRow, fields: Sequence[str]) -> dict[str, Any]:
    content = {"actions": list(row.actions), **{key: getattr(row, key) for key in fields}}
    if row.phenotypes is not None:
        content["phenotypes"] = [
            {species: list(levels) for species, levels in phenotype.items()}
            for phenotype in row.phenotypes
        ]
    return content


def _number(value: float | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.3g}"


def _phenotypes_text(row: ScreenRow) -> str:
    """Each phenotype in brackets, with its levels in the order of the read-outs."""
    if row.undecided:
        return f"undecided: {row.undecided}"
    levels = (", ".join(map(str, phenotype.values())) for phenotype in row.phenotypes or ())
    return " ".join(f"({text})" for text in levels)
