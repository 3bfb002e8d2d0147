"""Sampled runs of all rows of a screen at once.

Each row is one bit lane: bit k of a node's integer is that node's value in row k. So one evaluation
of a rule serves all rows, and a set of rows is an integer with their bits set.

The rows of a run share their start and the times at which each node is updated, which is the method
of common random numbers. Neither depends on a row's state, so each row on its own has exactly the
distribution that `simulate` gives its mutant. What differs between rows is due to their holds.

Under continuous updates that rules out Gillespie's draw, whose total rate depends on the state.
Each rate of each node has a Poisson clock instead. At a tick, the node switches in the rows in
which that rate applies and the node differs from its rule. That is the same Markov process.

A run depends on the seed and its own number, and not on which job makes it. A clock draws only
while some row can switch, so in continuous time other rows change a row's numbers, but not their
law.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ..long_run.arrays import column_of
from ..long_run.continuous import switches
from ..long_run.random_start import RandomStart
from ..long_run.subspaces import Space
from ..model.kinds import Update
from ..model.networks.network import Network, kinetics_of
from ..model.networks.nodes import nodes_of
from ..model.rules.bytecode import Evaluator, evaluator
from ..model.rules.rule import Rule
from ..runtime.child import Channel
from .score import Score

# This trades the runs that a limit can cost against the time that reports take.
_SECONDS_BETWEEN_REPORTS = 0.5
# numpy draws a block of starts in about the time that it needs for one. Another number would give
# other starts for a seed, from the same distribution.
_STARTS_PER_DRAW = 256


class ScreenSampling(NamedTuple):
    """What to sample.

    Attributes
    ----------
    part
        The nodes that affect the read-outs or the target. Only those are run.
    start
        The start of the whole network.
    time
        Under continuous updates, how long a run lasts. Otherwise it has `steps` steps.
    goal
        The rule that is true in the target, if there is one.
    """

    part: Network
    start: RandomStart
    update: Update
    steps: int
    time: float | None
    seed: int
    show: Sequence[str]
    score: Score | None
    goal: Rule | None


@dataclass
class Sums:
    """Sums over the last states of some runs. The last axis of each array is the screen's rows.

    Attributes
    ----------
    runs
        The number of runs.
    levels
        The level of each read-out.
    reached
        The runs that end in the target.
    score, squared_score
        The score and its square, which give its mean and its standard error.
    """

    runs: int
    levels: Any
    reached: Any
    score: Any
    squared_score: Any

    @classmethod
    def empty(cls, read_outs: int, rows: int) -> Sums:
        """The sums over no runs."""
        return cls(0, np.zeros((read_outs, rows)), np.zeros(rows), np.zeros(rows), np.zeros(rows))

    def add(self, other: Sums) -> None:
        """Add the sums over further runs, in place."""
        self.runs += other.runs
        self.levels += other.levels
        self.reached += other.reached
        self.score += other.score
        self.squared_score += other.squared_score


def sampling_task(
    channel: Channel, asked: ScreenSampling, rows: Sequence[Space], runs: Iterable[int]
) -> None:
    """Make the runs with these numbers, and report `Sums` that between them count each once.

    `rows` has the holds of each row, on the nodes of the part.
    """
    part = asked.part
    holds = _Holds(part, rows)
    goal = _evaluator(part, asked.goal) if asked.goal else None
    nodes = {name: list(map(part.index, nodes_of(part, name))) for name in asked.show}
    run = _RUNNERS[asked.update](holds, asked)
    sums = Sums.empty(len(asked.show), len(rows))
    last_report = time.monotonic()
    for number, start in _starts(asked, runs):
        state = holds.imposed_on(start)
        run(state, random.Random(f"{asked.seed} {number}"))
        # A level is the number of the species' nodes that are on.
        levels = {
            name: sum(column_of(state[node], len(rows)).astype(float) for node in nodes[name])
            for name in asked.show
        }
        sums.runs += 1
        sums.levels += list(levels.values())
        if goal:
            sums.reached += column_of(goal(state), len(rows))
        if asked.score:
            score = asked.score.of(levels, float)
            sums.score += score
            sums.squared_score += score * score
        if time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
            channel.report(sums)
            sums = Sums.empty(len(asked.show), len(rows))
            last_report = time.monotonic()
    channel.report(sums)


def _starts(asked: ScreenSampling, runs: Iterable[int]) -> Iterator[tuple[int, list[int]]]:
    """Each run's number, with its first state on the nodes of the part."""
    kept = list(map(asked.start.network.index, asked.part.nodes))
    for block, numbers in groupby(runs, lambda number: number // _STARTS_PER_DRAW):
        rng = np.random.default_rng([asked.seed, block])
        states = asked.start.draw(rng, _STARTS_PER_DRAW)[kept]
        for number in numbers:
            yield number, states[:, number % _STARTS_PER_DRAW].tolist()


def _evaluator(network: Network, rule: Rule) -> Evaluator:
    return evaluator(rule, list(map(network.index, rule.inputs)))


class _Holds:
    """The holds of all rows. A node with the rule's value v gets the value ``(v & free) | on``.

    Attributes
    ----------
    all
        The set of all rows.
    free, on
        For each node: the rows in which it is not held, and those in which it is held at 1.
    """

    def __init__(self, part: Network, rows: Sequence[Space]) -> None:
        # Setting the bits of integers one by one would take quadratic time, so arrays go first.
        is_held_at = np.zeros((2, len(part), len(rows)), np.uint8)
        for row, holds in enumerate(rows):
            for node, value in holds.items():
                is_held_at[value, node, row] = 1

        def rows_held_at(value: int) -> list[int]:
            packed = np.packbits(is_held_at[value], axis=1, bitorder="little")
            return [int.from_bytes(bits.tobytes(), "little") for bits in packed]

        self.all = (1 << len(rows)) - 1
        self.on = rows_held_at(1)
        self.free = [self.all ^ (off | on) for off, on in zip(rows_held_at(0), self.on)]

    def imposed_on(self, start: Sequence[int]) -> list[int]:
        """One start in all rows, under their holds. It ends in `all`, which evaluators need."""
        state = [free | on if value else on for value, free, on in zip(start, self.free, self.on)]
        return [*state, self.all]


# Takes the first state of all rows to their last state, in place.
_Run = Callable[[list[int], random.Random], None]


def _synchronous(holds: _Holds, asked: ScreenSampling) -> _Run:
    """A step updates all nodes together."""
    rules = [_evaluator(asked.part, rule) for rule in asked.part.rules.values()]
    size = len(rules)

    def run(state: list[int], rng: random.Random) -> None:
        for _ in range(asked.steps):
            after = [
                (rule(state) & free) | on for rule, free, on in zip(rules, holds.free, holds.on)
            ]
            if after == state[:size]:  # All rows are at a fixed point.
                break
            state[:size] = after

    return run


def _asynchronous(holds: _Holds, asked: ScreenSampling) -> _Run:
    """A step is as many updates as the whole network has species, as in `simulate`.

    The species of the part get the first numbers. A higher draw stands for a species outside it,
    whose update changes nothing here.
    """
    part = asked.part
    all_species = len(asked.start.network.species)
    chains = [list(map(part.index, nodes_of(part, name))) for name in part.species]
    rules = [_evaluator(part, rule) for rule in part.rules.values()]
    readers: list[set[int]] = [set() for _ in part.nodes]  # The species that read each node.
    for species, chain in enumerate(chains):
        for node in chain:
            for source in part.rules[part.nodes[node]].inputs:
                readers[part.index(source)].add(species)

    def run(state: list[int], rng: random.Random) -> None:
        # A species can change only if something that it reads has, since its last update.
        stale = set(range(len(chains)))
        for _ in range(asked.steps):
            if not stale:
                break
            for species in rng.choices(range(all_species), k=all_species):
                if species not in stale:
                    continue
                stale.remove(species)
                # Its nodes update together, so all are evaluated before any is written.
                updates = [(node, rules[node](state)) for node in chains[species]]
                for node, by_rule in updates:
                    value = (by_rule & holds.free[node]) | holds.on[node]
                    if value != state[node]:
                        state[node] = value
                        stale.update(readers[node])

    return run


def _continuous(holds: _Holds, asked: ScreenSampling) -> _Run:
    """Each rate of each node has a Poisson clock, which all rows share.

    A clock that has ticked is stopped until something that it reads changes in some row, as its
    ticks until then would do nothing. A waiting time has no memory, so starting it afresh changes
    no probability. Runs at rest thus cost nothing, however fast their rates are.
    """
    part = asked.part
    whole = asked.start.network
    end = asked.time or 0
    given_rates = kinetics_of(whole).rates
    # For each clock: its node, the rows in which that switches at a tick unless it is held, and
    # the rows in which it is free. The loop below is hot, and plain tuples unpack fastest.
    clocks: list[tuple[int, Evaluator, int]] = []
    rates: list[float] = []
    readers: list[list[int]] = [[] for _ in part.nodes]  # The clocks that each node restarts.
    for node, name in enumerate(part.nodes):
        has_rates = name in given_rates
        for rate in switches(whole if has_rates else part, name):
            # With the one default rate, a node agrees with its rule in all rows after a tick. So
            # its own switch need not restart its clock, unless its rule reads it.
            sources = rate.where.inputs if has_rates else part.rules[name].inputs
            for source in sources:
                readers[part.index(source)].append(len(clocks))
            clocks.append((node, _evaluator(part, rate.where), holds.free[node]))
            rates.append(rate.per_time)

    def run(state: list[int], rng: random.Random) -> None:
        wait = rng.expovariate
        # A heap of (time, wait, clock). A rate can be so fast that its wait adds nothing to the
        # time as a float. The wait itself then orders the ticks.
        first_waits = [wait(rate) for rate in rates]
        ticks = sorted(zip(first_waits, first_waits, range(len(rates))))
        is_running = [True] * len(rates)
        while ticks and ticks[0][0] < end:
            now, _, clock = heappop(ticks)
            node, switching, free = clocks[clock]
            is_running[clock] = False
            flipped = switching(state) & free
            if flipped:
                state[node] ^= flipped
                for reader in readers[node]:
                    if not is_running[reader]:
                        is_running[reader] = True
                        delay = wait(rates[reader])
                        heappush(ticks, (now + delay, delay, reader))

    return run


_RUNNERS = {
    Update.SYNCHRONOUS: _synchronous,
    Update.ASYNCHRONOUS: _asynchronous,
    Update.CONTINUOUS: _continuous,
}
