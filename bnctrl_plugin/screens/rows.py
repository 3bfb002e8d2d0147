"""From sets of actions to the rows of a screen: proved or sampled, and then ranked.

Only the part of the network that affects the read-outs or the target is given to the workers. It
reads nothing else, so it behaves there as it does in the whole network.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import sqrt
from typing import Any

from ..long_run.phenotypes import Readout
from ..long_run.random_start import random_start
from ..long_run.subspaces import Space
from ..model.kinds import Update
from ..model.networks.ancestors import ancestors
from ..model.networks.levels import Range, range_of
from ..model.networks.network import Network, kinetics_of, with_rules
from ..model.networks.nodes import all_nodes, nodes_of, unused_name
from ..model.networks.states import State, positions
from ..model.questions.question import Question
from ..model.reading.numbers import plain_number
from ..runtime.run import nothing_found
from .dispatch import Crew, proved_rows, sampled_sums
from .proving import Setting
from .result import ScreenRow
from .score import Score

# Sampled scores are rounded to this many decimals, so that rounding errors show no false excess.
_DECIMALS = 12

# A set of actions, as their names in the order in which they are offered.
ActionNames = tuple[str, ...]


def one_smaller(names: ActionNames) -> list[ActionNames]:
    """The subsets with one action less."""
    return [names[:left_out] + names[left_out + 1 :] for left_out in range(len(names))]


def proved(
    crew: Crew, question: Question, sets: Mapping[ActionNames, State], score: Score | None
) -> dict[ActionNames, ScreenRow]:
    """The proved row of each set that was reached. `sets` has the holds of each.

    Scores are exact fractions until `ranked` has compared them. Raises Undecided if a limit came
    before the first row.
    """
    part = _relevant_part(question)
    read_outs = question.show or []
    watched = list(all_nodes(part, read_outs))
    # A target can be any condition, so one more node is watched whose rule is that condition. It is
    # constantly on in an attractor exactly when all states of the attractor lie in the target.
    in_target = unused_name(part)
    if question.target:
        part = with_rules(part, {**part.rules, in_target: question.goal})
        watched.append(in_target)
    start = positions(part, question.first_values)
    setting = Setting(part, list(map(part.index, watched)), start, question.update)
    finished, hard = proved_rows(crew, setting, _holds_in(question, part, sets))
    if not finished and crew.stopped:
        raise nothing_found(crew.stopped)

    @cache  # Most rows of a large screen have the patterns of some other.
    def row_of(patterns: frozenset[Readout]) -> ScreenRow:
        all_ranges: set[tuple[Range, ...]] = set()
        works = True
        for pattern in patterns:
            steady = {name: value for name, value in zip(watched, pattern) if value is not None}
            all_ranges.add(tuple(range_of(nodes_of(part, name), steady) for name in read_outs))
            if steady.get(in_target) != 1:
                works = False
        phenotypes = tuple(dict(zip(read_outs, ranges)) for ranges in sorted(all_ranges))
        return ScreenRow(
            actions=(),
            phenotypes=phenotypes,
            complete=True,
            works=works if question.target else None,
            score=_mean_score(score, phenotypes) if score else None,
        )

    names = list(sets)
    rows = {}
    for number, why in hard.items():
        rows[names[number]] = ScreenRow(
            actions=(), phenotypes=(), complete=False, undecided=why.value
        )
    for number, patterns in finished.items():
        rows[names[number]] = row_of(frozenset(patterns))
    return rows


def _mean_score(score: Score, phenotypes: Sequence[Mapping[str, Range]]) -> Any:
    """The mean over the phenotypes as a fraction, with each level at the middle of its range."""
    total = Fraction(0)
    for phenotype in phenotypes:
        total += score.of({name: Fraction(sum(ends), 2) for name, ends in phenotype.items()})
    return total / len(phenotypes)


def sampled(
    crew: Crew,
    question: Question,
    sets: Mapping[ActionNames, State],
    score: Score | None,
    *,
    runs: int,
    steps: int,
    time: float | None,
    seed: int,
) -> dict[ActionNames, ScreenRow]:
    """The sampled row of each set, from as many of the runs as the limits allow.

    Raises Undecided if a limit came before the first run.
    """
    from .sampling import ScreenSampling  # It imports numpy, which proofs do without.

    part = _relevant_part(question)
    read_outs = question.show or []
    goal = question.goal if question.target else None
    start = random_start(question)
    asked = ScreenSampling(part, start, question.update, steps, time, seed, read_outs, score, goal)
    sums = sampled_sums(crew, asked, _holds_in(question, part, sets), runs)
    if not sums.runs:
        raise nothing_found(crew.stopped)

    mean_levels = (sums.levels / sums.runs).T.tolist()
    reached = (sums.reached / sums.runs).tolist()
    mean_scores = (sums.score / sums.runs).tolist()
    mean_squares = (sums.squared_score / sums.runs).tolist()
    rows = {}
    for number, names in enumerate(sets):
        mean = mean_scores[number]
        variance = max(0, mean_squares[number] - mean * mean)  # Rounding could make it negative.
        rows[names] = ScreenRow(
            actions=(),
            means=dict(zip(read_outs, mean_levels[number])),
            reached=reached[number] if goal else None,
            error=sqrt(variance / sums.runs) if score else None,
            score=round(mean, _DECIMALS) if score else None,
        )
    return rows


def ranked(
    rows: Mapping[ActionNames, ScreenRow], wanted: Sequence[ActionNames]
) -> tuple[ScreenRow, ...]:
    """The rows `wanted` that are there, with their actions and excesses, the highest score first.

    Rows with equal scores keep their order, and those without a score come last.
    """
    finished = []
    for names in wanted:
        if names not in rows:
            continue
        row = rows[names]._replace(actions=names)
        if row.score is not None:
            smaller = [rows[less].score if less in rows else None for less in one_smaller(names)]
            row = row._replace(score=_plain(row.score), excess=_excess(row.score, smaller))
        finished.append(row)
    return tuple(sorted(finished, key=lambda row: (row.score is None, -(row.score or 0))))


def _excess(score: float, smaller: Sequence[float | None]) -> float | None:
    """How far a score lies outside the range of the scores `smaller`. None if one is unknown.

    This is the "highest single agent" model of synergy, in both directions.
    """
    known = [other for other in smaller if other is not None]
    if len(known) < len(smaller):
        return None
    lowest = min(known, default=score)
    highest = max(known, default=score)
    nearest_in_range = min(max(score, lowest), highest)
    return _plain(score - nearest_in_range)


def _plain(number: Fraction | float) -> float:
    """A proved or a sampled number, as it is shown."""
    return plain_number(number) if isinstance(number, Fraction) else round(number, _DECIMALS)


def _relevant_part(question: Question) -> Network:
    """What affects the read-outs or the target: by its rules, and in continuous time its rates."""
    network = question.conditioned
    nodes = list(all_nodes(network, question.show or ()))
    if question.target:
        nodes += question.goal.inputs
    rates = kinetics_of(network).rates if question.update is Update.CONTINUOUS else {}
    while True:
        part = ancestors(network, nodes)
        own_rates = [rate for name in part.nodes for rate in rates.get(name, ())]
        read_by_rates = {source for rate in own_rates for source in rate.where.inputs}
        if read_by_rates <= part.rules.keys():
            return part
        nodes += sorted(read_by_rates)


def _holds_in(question: Question, part: Network, sets: Mapping[ActionNames, State]) -> list[Space]:
    """The holds of each set that act on the part, by the positions of its nodes."""
    place = {name: node for node, name in enumerate(part.nodes)}
    scenario = question.within(part)
    return [
        {place[name]: value for name, value in scenario.effect_of(holds).items()}
        for holds in sets.values()
    ]
