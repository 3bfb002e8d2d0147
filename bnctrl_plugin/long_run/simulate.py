"""`simulate`: what do runs of the network do? This samples, and proves nothing.

`script` reads a plan, `random_start` says where the runs begin, and `sampling` makes and counts
them in a worker process.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import fsum, sqrt
from typing import Any, Literal, NamedTuple

from ..advice import option
from ..errors import InputError, notify
from ..model.answers.answer import Answer
from ..model.answers.result import Result, changes_text, node_list, on_text, share_text, state_text
from ..model.kinds import Update, Verb, read_update
from ..model.networks.attractor import Attractor
from ..model.networks.formats import load
from ..model.networks.levels import range_of
from ..model.networks.network import Network, kinetics_of
from ..model.networks.nodes import all_nodes, nodes_of, species_in, species_of, with_label
from ..model.networks.states import Names, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.questions.scenario import Scenario, note_overruled_starts, opposed
from ..model.questions.starts import Endpoint
from ..model.reading.files import PathLike
from ..model.reading.given import is_left_out
from ..model.reading.numbers import optional_number, whole_number
from ..model.report import Report, Table, count
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, run
from .endpoints import finder
from .random_start import duration, random_start
from .script import AT_START, read_script


class Fate(NamedTuple):
    """A pattern of the read-outs that some runs had.

    Attributes
    ----------
    pattern
        The level of each read-out.
    over_time
        The share of runs that have those levels: at the start, and after each step.
    error
        The standard error of `share`.
    """

    pattern: dict[str, int]
    over_time: tuple[float, ...]
    error: float

    @property
    def share(self) -> float:
        """The share of runs that end with this pattern."""
        return self.over_time[-1]


@dataclass(frozen=True)
class Simulation(Answer):
    """Sampled runs: evidence, never proof.

    Attributes
    ----------
    network
        The network that was run, with any mutations that a plan brought.
    update
        The update mode.
    runs
        The number of runs.
    seed
        The seed of the random draws.
    activity
        For each node, the share of runs in which it is on: at the start, and after each step.
        `mean_levels` has the same by species.
    target
        The target as text, if there is one.
    in_target
        With a target: the share of runs that are in it, at the same times.
    question
        Every condition of the runs: the mutant, the start and the values that were imposed.
    time
        Under continuous updates: how long the runs took. The steps are equal parts of it.
    phenotypes
        With ``show``: each `pattern` of the read-outs that some run had, with its `share` at the
        end, the standard `error` of that, and its shares `over_time`. The commonest comes first.
    """

    _verb = Verb.SIMULATE

    network: Network = field(repr=False)
    update: str
    runs: int
    seed: int
    activity: dict[str, tuple[float, ...]] = field(repr=False)
    target: str | None = None
    in_target: tuple[float, ...] = field(default=(), repr=False)
    question: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    time: float | None = None
    phenotypes: tuple[Fate, ...] = field(default=(), repr=False)

    @property
    def times(self) -> list[float]:
        """The time of each share in `activity`. It counts steps, unless updates are continuous."""
        steps = range(self.steps + 1)
        return [self.time * step / self.steps for step in steps] if self.time else list(steps)

    @property
    def steps(self) -> int:
        """The number of steps of each run."""
        shares = next(iter(self.activity.values()))
        return len(shares) - 1

    @property
    def final(self) -> dict[str, float]:
        """The share of runs in which each node ends on."""
        return {name: shares[-1] for name, shares in self.activity.items()}

    @property
    def mean_levels(self) -> dict[str, tuple[float, ...]]:
        """For each species, its mean level over the runs: at the start, and after each step."""
        means = {}
        for species in self.network.species:
            # A level is the number of the species' nodes that are on.
            shares = [self.activity[node] for node in nodes_of(self.network, species)]
            means[species] = tuple(map(fsum, zip(*shares)))
        return means

    @property
    def reached(self) -> float | None:
        """The share of runs that end in the target, if there is one."""
        return self.in_target[-1] if self.in_target else None

    def to_json(self) -> dict[str, Any]:
        """The shares and their question as plain data. It has the phenotypes that runs end in."""
        claims = {
            "final": self.final,
            "means": {name: levels[-1] for name, levels in self.mean_levels.items()},
            "reached": self.reached,
            "target": self.target,
            "guarantee": "sampling",
            "update": self.update,
            "runs": self.runs,
            "steps": self.steps,
            "seed": self.seed,
            "activity": {name: list(shares) for name, shares in self.activity.items()},
            "time": self.time,
            "phenotypes": [
                {"share": fate.share, **fate._asdict()} for fate in self.phenotypes if fate.share
            ],
        }
        return self._json(claims)

    def __report__(self) -> Report:
        network = self.network
        runs = self._runs_text()
        report = Report()
        if self.reached is not None:
            target = textwrap.shorten(self.target or "", 200)
            report.say(f"{share_text(self.reached)} of {runs} end in the target {target}.")
        last_steps = [last for *_, last in self._asked.imposed if last is not None]
        if self.time and last_steps:
            report.say(f"The holds are released at time {self.times[max(last_steps) + 1]:g}.")
        if self.phenotypes:
            return self._with_phenotypes(report, runs)

        final = self.final
        varying_nodes = [node for node, share in final.items() if 0 < share < 1]
        varying = dict.fromkeys(species_in(network, varying_nodes))
        shared = {
            node: int(share)
            for node, share in final.items()
            if species_of(network, node) not in varying
        }
        all_runs = f"all {runs}" if self.runs > 1 else runs
        report.say(f"On at the end of {all_runs}: {on_text(network, shared, 200)}")
        report.say(self._caveat)
        if self.runs == 1:
            return self._with_changes(report)
        shares = [entry for species in varying for entry in self._level_shares(species)]
        shares.sort(key=lambda entry: -entry[1])
        rows = [(text, share_text(share)) for text, share in shares]
        return report.table(("on in some runs", "share"), rows)

    def _runs_text(self) -> str:
        runs = count(self.runs, "run")
        setting = self._asked.setting()
        if not self.time:
            return f"{runs} of {count(self.steps, f'{self.update} step')}{setting}"
        kinetics = kinetics_of(self.network)
        rates = "the model's rates" if kinetics.rates else "equal rates"
        start = ", from its own start where none is given" if kinetics.start else ""
        return f"{runs} to time {self.time:g} at {rates}{start}{setting}"

    @property
    def _caveat(self) -> str:
        return f"This is sampling with seed {self.seed}, and says nothing certain about other runs."

    def _with_phenotypes(self, report: Report, runs: str) -> Report:
        rows = [
            (_levels_text(fate.pattern, ", "), share_text(fate.share), f"{fate.error:.1%}")
            for fate in self.phenotypes
            if fate.share
        ]
        report.say(f"{count(len(rows), 'phenotype')} at the end of {runs}.", self._caveat)
        return report.table(("phenotype", "share", "standard error"), rows)

    def _with_changes(self, report: Report) -> Report:
        """A single run is shown as its first state, and what changes at each step."""
        network = self.network
        states = [list(map(int, state)) for state in zip(*self.activity.values())]
        report.say("Starts from:", state_text(network, dict(zip(network.nodes, states[0])), 40))
        times = self.times
        rows = []
        for step, (before, after) in enumerate(pairwise(states)):
            if before != after:
                when = f"{times[step + 1]:g}" if self.time else step
                rows.append((when, changes_text(network, before, after)))
        return report.table(("by time" if self.time else "step", "changed"), rows)

    def _level_shares(self, species: str) -> Iterator[tuple[str, float]]:
        """Each level above 0 at which some runs end, as text, with the share of those runs."""
        nodes = nodes_of(self.network, species)
        label = with_label(self.network, species)
        at_least = [*(self.activity[node][-1] for node in nodes), 0]
        for level, (reaching, passing) in enumerate(pairwise(at_least), 1):
            if reaching > passing:
                text = f"{label} at {level}" if len(nodes) > 1 else label
                yield text, reaching - passing

    def __table__(self) -> Table:
        """A row for each time, with the share of each phenotype, or else each mean level."""
        shares = {_levels_text(fate.pattern, " "): fate.over_time for fate in self.phenotypes}
        columns = shares or self.mean_levels
        rows = [list(row) for row in zip(self.times, *columns.values())]
        return [["time", *columns], *rows]


def _levels_text(levels: Mapping[str, int], separator: str) -> str:
    return separator.join(f"{species}={level}" for species, level in levels.items())


@as_verb
def simulate(
    net: object,
    initial: StateLike | Attractor | None = None,
    *,
    update: Literal["synchronous", "asynchronous", "continuous"] = "synchronous",
    runs: int = 1,
    steps: int | None = None,
    time: float | None = None,
    show: Names | None = None,
    seed: int = 0,
    plan: Result | Mapping[str, Any] | PathLike | None = None,
    scenario: str | None = None,
    target: StateLike | None = None,
    inputs: StateLike | None = None,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Simulation:
    """Run the network once or many times, and report the share of runs in which each node is on.

    The runs are independent samples of the Markov process that `update` defines. This is sampling,
    and never proof: what no run did may still be possible.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    initial
        A state, an attractor or the name of a saved state. Each run draws the species that it
        leaves out, and a value between 0 and 1 is a probability. By default, the start of `plan`.
    update
        "synchronous": a step updates all nodes together. "asynchronous": a step is as many updates
        as there are species, each of one that is drawn at random. "continuous": each node that
        differs from its rule switches at its rate, as in MaBoSS. The rate is 1 unless the model
        gives one, and `initial` only changes the model's own start.
    runs
        The number of runs.
    steps
        The steps of each run: by default as many as a timed plan has, and else 100. Under
        continuous updates, the runs are recorded after this many equal parts of `time`.
    time
        For "continuous": how long to run. By default 100, or for a MaBoSS model its ``max_time``,
        which is 1,000 unless it is set.
    show
        Read-outs. Report the shares of their whole patterns too.
    seed
        The same seed gives the same runs.
    plan
        A Plan, whose `holds` are imposed as values, or an Intervention; or the JSON of either, or
        its file. An intervention brings its inputs, and temporary holds are released halfway.
        Either brings its mutations, unless `net` is a mutant.
    scenario
        For an intervention with several scenarios: the title of the one to run, such as
        ``"tumour"`` or ``"tumour with KRAS=1"``. By default, the first with the model and the
        mutant of `net`.
    target
        Report the share of runs that are in it. By default, the target of `plan`.
    inputs
        Values for input nodes, which overrule the start. One that a plan holds for a while then
        returns to its value.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, no runs are returned.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.

    Returns
    -------
    Simulation
        The shares at the start and after each step.

    Raises
    ------
    InputError
        If the model, the plan or another argument cannot be read, if `time` is given without
        continuous updates, or if a timed plan is given with them.
    Undecided
        If a limit came before the runs were finished.

    Examples
    --------
    >>> simulate({"a": "!a"}, "a=0", steps=3).activity
    {'a': (0.0, 1.0, 0.0, 1.0)}
    >>> simulate({"a": "b", "b": "b"}, "b=1", update="asynchronous", runs=100).final
    {'a': 1.0, 'b': 1.0}

    References
    ----------
    Stoll, Viara, Barillot and Calzone (2012). Continuous time Boolean modeling for biological
    signaling: application of Gillespie algorithm. doi:10.1186/1752-0509-6-116
    """
    limits = Limits(time_limit, memory_limit)
    mode = read_update(update, Update.SYNCHRONOUS, Update.ASYNCHRONOUS, Update.CONTINUOUS)
    runs = whole_number("runs", runs, 1)
    seed = whole_number("seed", seed, 0)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    script = read_script(network, plan, optional_number("steps", steps, 0), scenario)
    network = script.scenario.network
    steps, time = duration(network, mode, script.steps, time)
    if time and any(hold.first > AT_START for hold in script.holds):
        raise InputError("a timed plan counts steps, which continuous updates do not have")
    is_asynchronous = mode is not Update.SYNCHRONOUS
    if script.proved_for not in (None, Update.ASYNCHRONOUS if is_asynchronous else mode):
        notify(
            f"the intervention is proved only for {script.proved_for} updates, and these runs are "
            f"{mode}, so they may miss its target"
        )

    question = Question.ask(Verb.SIMULATE, network, update=mode, show=show, imposed=script.holds)
    if target is None:
        question = replace(question, target=script.scenario.target)
    elif not is_left_out(target):
        question = question.further(target=target)
    question = _with_inputs_and_start(question, script.scenario, inputs, initial, limits)

    from .sampling import Sampling, sample_task  # It imports numpy, which most verbs do without.

    goal = question.goal if question.target else None
    shown = list(map(network.index, all_nodes(network, question.show or ())))
    start = random_start(question)._replace(network=question.conditioned)
    asked = Sampling(start, mode, runs, steps, time, seed, script.holds)
    counts = run(sample_task, (asked, goal, shown), limits)

    saved = question.to_json()
    return Simulation(
        network=network,
        update=mode.value,
        runs=runs,
        seed=seed,
        activity={name: _shares(row, runs) for name, row in zip(network.nodes, counts.nodes)},
        target=saved["target"],
        in_target=_shares(counts.target, runs) if goal else (),
        question=saved,
        time=time,
        phenotypes=_fates(question, counts.patterns, runs),
    )


def _with_inputs_and_start(
    question: Question,
    planned: Scenario,
    inputs: StateLike | None,
    initial: Endpoint | None,
    limits: Limits,
) -> Question:
    """The question with the user's inputs and start, and with the plan's where those give none.

    The user's word goes before the plan's. So a start that is not the plan's own overrules an input
    that the plan brought, though never one of `inputs`.
    """
    network = question.network
    question = question.further(inputs=inputs)
    if initial is None:
        question = replace(question, start=planned.start)
    else:
        question = question.starting_at(initial, finder(limits), is_sampled=True)

    replaced = set(species_in(network, question.inputs))
    if changed := opposed(planned.inputs, question.inputs):
        names = node_list(network, changed)
        notify(f"{names}: {option('inputs')} overrules the intervention's value of this input")
    by_start = [
        node
        for node in (*opposed(planned.inputs, question.start), *question.chances)
        if node in planned.inputs and species_of(network, node) not in replaced
        if node in question.chances or question.start[node] != planned.start.get(node)
    ]
    if by_start:
        names = node_list(network, by_start)
        notify(f"{names}: the start overrules the intervention's value of this input")
    replaced.update(species_in(network, by_start))
    kept = {
        node: value
        for node, value in planned.inputs.items()
        if species_of(network, node) not in replaced
    }
    question = replace(question, inputs=kept | question.inputs)
    if initial is not None:
        note_overruled_starts([question])
    return question


def _shares(counts: Sequence[int], runs: int) -> tuple[float, ...]:
    return tuple(number / runs for number in counts)


def _fates(
    question: Question, patterns: Mapping[tuple[int, ...], Sequence[int]], runs: int
) -> tuple[Fate, ...]:
    """The patterns of the read-outs' nodes as levels, the commonest at the end first."""
    network = question.network
    read_outs = question.show or ()
    nodes = all_nodes(network, read_outs)
    fates = []
    for pattern in sorted(patterns, key=lambda pattern: (-patterns[pattern][-1], pattern)):
        values = dict(zip(nodes, pattern))
        levels = {name: range_of(nodes_of(network, name), values).low for name in read_outs}
        # A share p of n independent runs has the standard error sqrt(p (1 - p) / n).
        at_end = patterns[pattern][-1]
        error = sqrt(at_end * (runs - at_end) / runs**3)
        fates.append(Fate(levels, _shares(patterns[pattern], runs), error))
    return tuple(fates)
