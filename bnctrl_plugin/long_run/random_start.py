"""Where sampled runs begin, and how long they last. `simulate` and `screen` share both."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from ..advice import option
from ..errors import InputError
from ..model.kinds import Update
from ..model.networks.kinetics import Odds
from ..model.networks.network import Network, kinetics_of
from ..model.networks.states import Pattern, positions
from ..model.questions.question import Question
from ..model.reading.numbers import exact, optional_number, plain_number
from .script import DEFAULT_RUN_STEPS

# The time of a continuous run, unless the user or the model gives one.
DEFAULT_TIME = 100


class RandomStart(NamedTuple):
    """The distribution of a run's first state. Each of these steps overrules the ones before it:

    1. Every node is drawn evenly.
    2. Each of `odds` draws its nodes.
    3. The nodes of `values` get those.
    4. Each graded species draws evenly among the levels that `values` allows.
    5. The mutations are imposed. They come last, as a screen's holds do, so that a range of levels
       gives the same runs as a mutation and as a hold.
    """

    network: Network
    values: Pattern
    odds: tuple[Odds, ...]

    def draw(self, rng: Any, runs: int) -> Any:
        """First states, as a numpy array with a row for each node and a column for each run."""
        import numpy as np  # Only a worker process pays for it.

        network = self.network
        states = rng.integers(0, 2, (len(network), runs), np.uint8)
        for names, weights, rows in self.odds:
            shares = [float(weight / sum(weights)) for weight in weights]
            chosen = rng.choice(len(rows), runs, p=shares) if len(rows) > 1 else [0]
            states[list(map(network.index, names))] = np.array(rows, np.uint8)[chosen].T
        for node, value in self.values.items():
            states[node] = value
        for names in network.levels.values():
            open_nodes = [node for node in map(network.index, names) if node not in self.values]
            if open_nodes:
                # Only a run of ones and then zeros stands for a level, so its length is drawn.
                ones = rng.integers(0, len(open_nodes) + 1, runs)
                states[open_nodes] = ones > np.arange(len(open_nodes))[:, None]
        for name, value in network.mutations.items():
            states[network.index(name)] = value
        return states


def random_start(question: Question) -> RandomStart:
    """The start of a question's runs. Under continuous updates it builds on the model's own."""
    network = question.network
    odds = list(kinetics_of(network).start) if question.update is Update.CONTINUOUS else []
    for name, text in question.chances.items():
        chance = Fraction(text)
        odds.append(Odds(nodes=(name,), weights=(1 - chance, chance), rows=((0,), (1,))))
    values = {**question.start, **question.inputs}
    return RandomStart(network, positions(network, values), tuple(odds))


def duration(
    network: Network, update: Update, steps: int | None, time: object
) -> tuple[int, float | None]:
    """The number of steps of a run, and under continuous updates the time that they span."""
    steps = optional_number("steps", steps, 0)
    if steps is None:
        steps = DEFAULT_RUN_STEPS
    if update is not Update.CONTINUOUS:
        if time is not None:
            raise InputError(f"{option('time')} needs {option('update', 'continuous')}")
        return steps, None
    if time is None:
        time = kinetics_of(network).time or DEFAULT_TIME
    span = exact(time)
    if not 0 < span < 10**100 or not steps:
        raise InputError("continuous updates need a time and a number of steps above 0")
    return steps, plain_number(span)
