"""The words in which `intervene` says that nothing works."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..advice import option
from ..errors import BeyondPropagation, Impossible, add_sentences, listing
from ..model.kinds import Update
from ..model.report import count
from .conflict import Conflict
from .problem import InterventionProblem


class Wording(NamedTuple):
    """What a refusal says of the question, which the worker does not have.

    Attributes
    ----------
    target, origin
        The phrases for where the network is to go, and from where.
    unit
        What a size counts, such as "action".
    has_several
        Whether the question has several scenarios, of which some can be blamed.
    """

    target: str
    origin: str
    unit: str
    has_several: bool


def refusal(
    problem: InterventionProblem,
    max_size: int | None,
    wording: Wording,
    conflict: Conflict | None,
    in_every_mode: bool,
) -> Impossible:
    """The error which says that nothing of up to `max_size` works in the problem's mode.

    In the mode `any` that only says that percolation proves nothing, unless `in_every_mode`.
    """
    size = "" if max_size is None else f" of up to {count(max_size, wording.unit)}"
    aim = f"to {wording.target} {wording.origin}"
    kind = Impossible
    if in_every_mode:
        sentences = [f"no allowed intervention{size} leads {aim}, under any update mode"]
    elif problem.update is Update.ANY:
        kind = BeyondPropagation
        sentences = [f"propagation proves no allowed intervention{size} that leads {aim}"]
    else:
        sentences = [f"no allowed intervention{size} leads {aim} under {problem.update} updates"]
    titles = []
    if conflict:
        titles = [problem.cases[case].scenario.title for case in conflict.cases]
        sentences.append(_conflict_text(titles, conflict.is_smallest, problem.update))
    if kind is BeyondPropagation:
        sentences.append(f"One update mode may still allow one: ask with {option('update')}")
    sentences.append(_advice(max_size, wording.unit))
    error = add_sentences(kind(sentences[0]), *sentences[1:])
    error.scenarios = tuple(titles)
    return error


def _conflict_text(titles: Sequence[str], is_smallest: bool, update: Update) -> str:
    how = "by propagation" if update is Update.ANY else "in that mode"
    names = listing((f'"{title}"' for title in titles), 30)
    if len(titles) == 1:
        return f"None works {how} even for the scenario {names} alone"
    rank = "no fewer do" if is_smallest else "fewer may too"
    return f"These scenarios conflict {how}, and {rank}: {names}"


def _advice(max_size: int | None, unit: str) -> str:
    ways = [] if max_size is None else [option("max_size")]
    ways.append("further actions" if unit == "action" else option("hold_target", True))
    return f"More is allowed by {', '.join(ways)} or fewer exclusions"
