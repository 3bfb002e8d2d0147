"""`screen`: what does every single and double mutant, or drug and pair of drugs, do?

This module reads the question and lists the sets of actions. `rows` has them proved or sampled.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from math import comb
from typing import Any, Literal

from ..advice import option
from ..errors import InputError, listing, notify
from ..long_run.endpoints import finder
from ..long_run.random_start import duration
from ..model.kinds import Update, Verb, read_update
from ..model.networks.formats import load
from ..model.networks.nodes import species_in
from ..model.networks.states import Names, State, StateLike
from ..model.questions.actions import combined, offered_actions, required_actions, with_limits
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.questions.scenario import note_overruled_starts
from ..model.questions.starts import Endpoint
from ..model.reading.numbers import optional_number, whole_number
from ..model.report import count
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, processors
from .dispatch import Crew
from .result import Screen
from .rows import ActionNames, one_smaller, proved, ranked, sampled
from .score import Score

# A screen with more rows is refused, as listing them would take gigabytes before the first is run.
_MOST_ROWS = 1_000_000
# A proved screen gets another job for each so many rows, which repay the start of its worker.
_ROWS_PER_JOB = 12


@as_verb
def screen(
    net: object,
    show: Names | None = None,
    *,
    size: int = 1,
    update: Literal[
        "asynchronous", "synchronous", "most-permissive", "continuous"
    ] = "asynchronous",
    score: str | None = None,
    target: StateLike | None = None,
    inputs: StateLike | None = None,
    initial: Endpoint | None = None,
    actions: Any = None,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    knock_outs_only: bool = False,
    over_expressions_only: bool = False,
    keep_inputs: bool = False,
    hold_target: bool = False,
    runs: int | None = None,
    steps: int | None = None,
    time: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Screen:
    """Try no action, and every set of up to `size` actions, against the read-outs.

    Each set whose actions do not contradict each other is a row. By default a row is proved: it has
    every phenotype of the held network, which is the lowest and the highest level of each read-out
    in one attractor. With `runs` it is sampled, and has the mean levels at the end of the runs.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    show
        The read-outs. By default, the species of `score` and `target`.
    size
        The most actions in one row.
    update
        "asynchronous" or "synchronous"; for proofs also "most-permissive", and with `runs` also
        "continuous". They are as in `attractors` and `simulate`.
    score
        Arithmetic on read-outs, such as ``"Survival - Apoptosis"``. It ranks the rows, and gives
        each its `excess` over the sets with one action less. A proved score is the mean over the
        phenotypes, however likely they are, with each level at the middle of its range.
    target
        Values or a condition. Say of each row whether all its attractors lie there, or with `runs`
        in which share of the runs it ends there.
    inputs
        Values for input nodes, which are then not held.
    initial
        Count only what this start reaches: a pattern, an attractor, or the name of a saved state.
        Holds are imposed on it at once. Species that it leaves out take every level, or with `runs`
        are drawn. With `runs`, a value between 0 and 1 is a probability.
    actions
        Choose among these, such as drugs, as for `intervene`. By default, an action holds one
        species at one level. `exclude`, `require` and `only` then name actions.
    exclude
        Species that are not held.
    require
        What every row must hold, apart from the row for no action: ``"a"`` at any level, or
        ``"a=0"`` at that one.
    only
        The only species that may be held.
    knock_outs_only
        Hold species only at 0.
    over_expressions_only
        Hold species only at their highest level.
    keep_inputs
        Hold no input.
    hold_target
        Allow the read-outs, and the species of the target, to be held. Naming one in `only`,
        `require` or `actions` does so too.
    runs
        Sample this many runs of each row, and prove nothing. The rows of a run share their random
        draws, so that what differs between them is due to their actions.
    steps
        With `runs`: the steps of each run, by default 100. Continuous updates do not use it.
    time
        For "continuous": how long to run. By default 100, or for a MaBoSS model its ``max_time``,
        which is 1,000 unless it is set.
    seed
        With `runs`: the same seed gives the same runs, for any number of jobs.
    jobs
        The number of worker processes. By default, one for each core.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, or at Ctrl-C, the finished rows are kept, or the
        finished runs of all rows. A slow proved row is put off until the others are done.
    memory_limit
        Gigabytes for all worker processes together. A proved row that exceeds its worker's share
        is undecided, and costs only itself. Sampling ends as it does at the time limit.
    progress
        Show progress on standard error.

    Returns
    -------
    Screen
        The rows, with the highest score first, and whether they are complete.

    Raises
    ------
    InputError
        If the model or an argument cannot be read, if the model has unknown rules, if `update` and
        `runs` do not go together, or if there would be over a million rows.
    Undecided
        If a limit came before the first row, or the first run.

    Examples
    --------
    Neither knock-out alone stops growth, but the pair does.

    >>> found = screen({"growth": "a | b", "a": "1", "b": "1"}, score="growth", size=2)
    >>> [(row.actions, row.excess) for row in found.synergies]
    [(('a=0', 'b=0'), -1)]
    """
    size = whole_number("size", size, 0)
    runs = optional_number("runs", runs, 1)
    limits = Limits(time_limit, memory_limit, processors() if jobs is None else jobs)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    scoring = None if score is None else Score(network, score)

    values = []  # Those at which a node may be held.
    if not over_expressions_only:
        values.append(0)
    if not knock_outs_only:
        values.append(1)
    question = Question.ask(
        Verb.SCREEN,
        network,
        update=_read_mode(update, runs),
        target=target,
        inputs=inputs,
        actions=actions,
        values=values,
    )
    question = _with_read_outs(question, show, scoring)
    question = question.starting_at(initial, finder(limits), is_sampled=True)
    note_overruled_starts([question])
    question = with_limits(question, exclude, require)
    # Holding a read-out would only show the hold, so that needs the user's word.
    spared: set[str] = set()
    if not hold_target and only is None and not question.actions:
        spared = {*(question.show or ()), *_target_species(question)} - question.required.keys()
    question = question.restricted(only, keep_inputs, spared)
    sets, wanted = _sets_of_actions(question, size, with_subsets=scoring is not None)

    how_sampled: dict[str, Any] = {}
    if runs is None:
        _refuse_what_needs_runs(question, steps, time, seed)
        jobs = min(limits.jobs, 1 + len(sets) // _ROWS_PER_JOB)
        crew = Crew(replace(limits, jobs=jobs), len(sets), "row", progress)
        rows = proved(crew, question, sets, scoring)
    else:
        seed = whole_number("seed", seed, 0)
        if steps is not None and question.update is Update.CONTINUOUS:
            notify(f"{option('steps')}: not used, as continuous runs last for {option('time')}")
        steps, time = duration(network, question.update, steps, time)
        crew = Crew(limits, runs, "run", progress)
        rows = sampled(crew, question, sets, scoring, runs=runs, steps=steps, time=time, seed=seed)
        how_sampled = {
            "runs": crew.done,
            "seed": seed,
            "steps": None if time else steps,
            "time": time,
        }
    finished = ranked(rows, wanted)
    return Screen(
        network=network,
        rows=finished,
        update=question.update.value,
        size=size,
        score=scoring.text if scoring else None,
        question=question.to_json(),
        missing=len(wanted) - len(finished),
        stopped=crew.stopped.value if crew.stopped else None,
        **how_sampled,
    )


def _read_mode(given: str, runs: int | None) -> Update:
    """The update mode, which must be one that can be proved, or with `runs` sampled."""
    update = read_update(
        given, Update.ASYNCHRONOUS, Update.SYNCHRONOUS, Update.MOST_PERMISSIVE, Update.CONTINUOUS
    )
    if update is Update.CONTINUOUS and runs is None:
        raise InputError(f"continuous updates are only sampled: give {option('runs')}")
    if update is Update.MOST_PERMISSIVE and runs is not None:
        raise InputError(f"most permissive updates are only proved: leave out {option('runs')}")
    return update


def _refuse_what_needs_runs(question: Question, steps: object, time: object, seed: object) -> None:
    """For a proved screen: refuse probabilities, and name the options that only sampling uses."""
    if question.chances:
        raise InputError(f"a start with probabilities needs {option('runs')}")
    given = {"steps": steps is not None, "time": time is not None, "seed": bool(seed)}
    if unused := [option(name) for name, is_given in given.items() if is_given]:
        notify(f"{listing(unused)}: not used without {option('runs')}")


def _target_species(question: Question) -> list[str]:
    return list(species_in(question.network, question.goal.inputs)) if question.target else []


def _with_read_outs(question: Question, show: Names | None, score: Score | None) -> Question:
    """The question with its read-outs, which must include all species of the score."""
    scored = score.species if score else []
    if show is None:
        show = list(dict.fromkeys([*scored, *_target_species(question)]))
    question = question.further(show=show or None)
    if not question.show:
        raise InputError(f"name the read-outs with {option('show')}")
    if hidden := [name for name in scored if name not in question.show]:
        raise InputError(f"score: {listing(hidden)} is no read-out; add it to {option('show')}")
    return question


def _sets_of_actions(
    question: Question, size: int, with_subsets: bool
) -> tuple[dict[ActionNames, State], list[ActionNames]]:
    """The holds of each set of actions that must be run, and the sets that are wanted as rows.

    The two differ only if some actions are required. An excess then needs the scores of subsets
    that lack one of those, so `with_subsets` has them run too.
    """
    actions = offered_actions(question, [question.network])
    required = required_actions(question)  # A row needs an action from each of these groups.
    size = min(size, len(actions))
    total = sum(comb(len(actions), number) for number in range(size + 1))
    if total > _MOST_ROWS:
        raise InputError(
            f"that would be about {total:,} rows, and the limit is {_MOST_ROWS:,}; lower "
            f"{option('size')}, or choose among the actions with {option('only')}"
        )
    holds = {action.name: action.holds for action in actions}
    sets = {}
    for number in range(size + 1):
        for names in combinations(holds, number):
            together = combined([holds[name] for name in names])
            if together is not None:  # Otherwise two of the actions contradict each other.
                sets[names] = together
    if not required:
        return sets, list(sets)

    with_required = [
        names for names in sets if names and not any(group.isdisjoint(names) for group in required)
    ]
    if not with_required:
        raise InputError(
            f"no set of up to {count(size, 'action')} has all that is required; "
            f"raise {option('size')}"
        )
    wanted = [(), *with_required]
    needed = set(wanted)
    if with_subsets:
        for names in with_required:
            needed.update(one_smaller(names))
    return {names: together for names, together in sets.items() if names in needed}, wanted
