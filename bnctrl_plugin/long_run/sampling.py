"""The task of `simulate`: many independent runs at once, in numpy.

The *states* of the runs are an array with a row for each node and a column for each run. All draws
come from one generator with the user's seed, so their order is part of the answer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.kinds import Update
from ..model.networks.network import Network
from ..model.networks.nodes import nodes_of
from ..model.rules.logic import Bits
from ..model.rules.rule import Rule
from ..model.rules.satisfy import truth_table
from ..runtime.child import Channel
from .arrays import TABLE_INPUTS, column_of, evaluate
from .continuous import Gillespie
from .random_start import RandomStart
from .script import AT_START, Imposed

# Continuous runs go in batches with about this many pairs of a run and a node, so that their arrays
# stay in the cache. Another number would give other draws for a seed, from the same distribution.
_CELLS = 400_000


class Sampling(NamedTuple):
    """What to sample. `time` is that of all steps together, and None unless it is continuous."""

    start: RandomStart
    update: Update
    runs: int
    steps: int
    time: float | None
    seed: int
    holds: Sequence[Imposed]


class Counts(NamedTuple):
    """How many runs have each node on, are in the target, and show each pattern of the read-outs.

    The last axis is time: at first, and after each step.
    """

    nodes: list[list[int]]
    target: list[int]
    patterns: dict[tuple[int, ...], list[int]]


class _Snapshot(NamedTuple):
    """Some runs have `states` at these times. The array changes once the next one is asked for."""

    times: slice
    states: Any


def sample_task(channel: Channel, asked: Sampling, goal: Rule | None, shown: list[int]) -> Counts:
    """Make the runs and count them. `goal` is true in the target, and `shown` are the read-outs."""
    network = asked.start.network
    rng = np.random.default_rng(asked.seed)
    length = asked.steps + 1
    on = np.zeros((len(network), length), np.int64)
    in_target = np.zeros(length, np.int64)
    patterns = defaultdict[tuple[int, ...], Any](lambda: np.zeros(length, np.int64))
    snapshots = _continuous(asked, rng) if asked.time else _discrete(asked, rng)
    for times, states in snapshots:
        on[:, times] += states.sum(axis=1, dtype=np.int64)[:, None]
        if goal:
            in_target[times] += int(evaluate(network, [goal], states).sum())
        if shown:
            for pattern, runs in _tally(states[shown]):
                patterns[pattern][times] += runs
    by_pattern = {pattern: runs.tolist() for pattern, runs in patterns.items()}
    return Counts(on.tolist(), in_target.tolist(), by_pattern)


def _tally(states: Any) -> Iterator[tuple[tuple[int, ...], int]]:
    """Each different column, and how often it is there."""
    # Each column is packed into one opaque value, as numpy sorts those far faster than columns.
    packed = np.ascontiguousarray(np.packbits(states, axis=0).T)
    width = packed.shape[1]
    keys = packed.view(f"V{width}" if width > 1 else np.uint8).ravel()
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    columns = states[:, firsts].T.tolist()
    return zip(map(tuple, columns), counts.tolist())


def _held_after(asked: Sampling, step: int) -> dict[int, Imposed]:
    """The holds that are in force after a step, by node."""
    return {
        asked.start.network.index(hold.node): hold
        for hold in asked.holds
        if hold.first <= step and (hold.last is None or step <= hold.last)
    }


def _impose(states: Any, held: dict[int, Imposed]) -> None:
    for node, hold in held.items():
        states[node] = hold.value


def _discrete(asked: Sampling, rng: np.random.Generator) -> Iterator[_Snapshot]:
    """All runs at each time, under synchronous or asynchronous updates."""
    network = asked.start.network
    rules = list(network.rules.values())
    stepper = _AsynchronousStepper(network) if asked.update is Update.ASYNCHRONOUS else None
    states = asked.start.draw(rng, asked.runs)
    _impose(states, _held_after(asked, AT_START))
    yield _Snapshot(slice(0, 1), states)
    for step in range(asked.steps):
        held = _held_after(asked, step)
        if stepper:
            # A hold that begins after this step leaves its node free during it.
            held_throughout = [node for node, hold in held.items() if hold.first < step]
            stepper.advance(states, held_throughout, rng)
        else:
            states = evaluate(network, rules, states)
        _impose(states, held)
        yield _Snapshot(slice(step + 1, step + 2), states)


def _continuous(asked: Sampling, rng: np.random.Generator) -> Iterator[_Snapshot]:
    """One batch of runs after another, each at all times. Holds may end, but none begins late."""
    assert asked.time
    network = asked.start.network
    process = Gillespie(network)
    batch = max(1, _CELLS // len(network))
    for done in range(0, asked.runs, batch):
        states = asked.start.draw(rng, min(batch, asked.runs - done))
        held = _held_after(asked, AT_START)
        _impose(states, held)
        process.begin(states, held)
        yield _Snapshot(slice(0, 1), states)
        for step in range(asked.steps):
            still_held = _held_after(asked, step)
            if still_held != held:
                held = still_held
                process.begin(states, held)
            may_have_changed = process.advance(asked.time / asked.steps, rng)
            if not may_have_changed and all(hold.last is None for hold in held.values()):
                # All runs are at rest and no release will wake them, so this is for good.
                yield _Snapshot(slice(step + 1, None), states)
                break
            yield _Snapshot(slice(step + 1, step + 2), states)


class _AsynchronousStepper:
    """Lets each run update a species of its own choice, all in one numpy operation.

    The truth tables of all rules lie end to end. A run finds its node's next value at the node's
    offset plus the sum of the inputs' values times their weights 1, 2, 4 and so on. Only *wide*
    rules, which have too many inputs for a table, are evaluated one by one.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        rules = dict(enumerate(network.rules.values()))
        self._wide = {node: rule for node, rule in rules.items() if len(rule.inputs) > TABLE_INPUTS}
        narrow = {node: rule for node, rule in rules.items() if node not in self._wide}
        # Each node has a row of inputs. A shorter row is filled up with the weight 0.
        width = max((len(rule.inputs) for rule in narrow.values()), default=0)
        self._reads = np.zeros((len(rules), width), np.intp)
        self._weights = np.zeros((len(rules), width), np.intp)
        self._offsets = np.zeros(len(rules), np.intp)
        table = bytearray(1)  # Wide rules look up this first entry, and are then put right.
        offset_of_shape: dict[Hashable, int] = {}
        for node, rule in narrow.items():
            arity = len(rule.inputs)
            if rule.shape not in offset_of_shape:
                offset_of_shape[rule.shape] = len(table)
                all_rows, columns = truth_table(arity)
                table += column_of(rule.build(Bits(all_rows), columns), 1 << arity).tobytes()
            self._offsets[node] = offset_of_shape[rule.shape]
            self._reads[node, :arity] = list(map(network.index, rule.inputs))
            self._weights[node, :arity] = 1 << np.arange(arity)
        self._table = np.frombuffer(table, np.uint8)

        # Each species has a column of its nodes. A shorter column repeats its last node.
        chains = [list(map(network.index, nodes_of(network, name))) for name in network.species]
        longest = max(map(len, chains))
        padded = [chain + [chain[-1]] * (longest - len(chain)) for chain in chains]
        self._nodes = np.array(padded).T

    def advance(self, states: Any, held: list[int], rng: np.random.Generator) -> None:
        """Make one step in place: as many updates as there are species. `held` stay as they are."""
        species = self._nodes.shape[1]
        runs = states.shape[1]
        # In the flat view of the states, a node's value in a run is at node * runs + run.
        flat = states.reshape(-1)
        run_numbers = np.arange(runs)
        input_rows = self._reads * runs

        def next_values(nodes: Any) -> Any:
            """For each run, the value of the rule of its own node in `nodes`."""
            inputs = flat.take(input_rows.take(nodes, axis=0) + run_numbers[:, None])
            indices = np.einsum("ij,ij->i", inputs, self._weights.take(nodes, axis=0))
            values = self._table.take(indices + self._offsets.take(nodes))
            for node, rule in self._wide.items():
                is_chosen = nodes == node
                if is_chosen.any():
                    values[is_chosen] = evaluate(self._network, [rule], states[:, is_chosen])[0]
            return values

        held_values = states[held]
        for _ in range(species):
            chosen = self._nodes.take(rng.integers(0, species, runs), axis=1)
            # The nodes of a species update together, so all are evaluated before any is written.
            updates = [next_values(nodes) for nodes in chosen]
            for nodes, values in zip(chosen, updates):
                flat[nodes * runs + run_numbers] = values
            if held:
                states[held] = held_values
