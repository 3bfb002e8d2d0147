"""Threshold networks of several kinds and sizes: both bounds of `select`, and consensus."""

from __future__ import annotations

import json
import random
from collections.abc import Callable, Iterator
from functools import partial
from math import isqrt
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper

from .measure import BNCTRL, reaches_target, timed, usage
from .tables import Bounds, Consensus, Reach, Row
from .target_sets import steps_to_convert, target_set

# The sizes are squares, for the torus.
_SIZES = (16, 25, 49, 196, 2025)
_VOTER_SIZES = (196, 2025)
_DENSE_SIZES = (16, 20, 24, 26, 27, 28)
# The shares of the time limit that `select` and `reprogram` get.
_SELECT_SHARE = 1 / 3
_REPROGRAM_SHARE = 1 / 6


def weighted(inputs: int, size: int) -> bnctrl.Network:
    """Random inputs with weights of -5 to 5, and the threshold in the middle of their sums."""
    rng = random.Random(0)
    names = [f"x{node}" for node in range(size)]
    rules = {}
    for name in names:
        sources = rng.sample(names, min(inputs, size - 1))
        weights = [rng.choice((-1, 1)) * rng.randint(1, 5) for _ in sources]
        rules[name] = bnctrl.Threshold(sources, weights, (sum(weights) + 1) // 2)
    return bnctrl.Network(rules)


def nested_canalyzing(size: int) -> bnctrl.Network:
    """Three random inputs with random signs, joined by AND or OR from the last to the first."""
    rng = random.Random(0)
    rules = {}
    for node in range(size):
        a, b, c = (f"{rng.choice(('', '!'))}x{source}" for source in rng.sample(range(size), 3))
        rules[f"x{node}"] = f"{a} {rng.choice('&|')} ({b} {rng.choice('&|')} {c})"
    return bnctrl.load(rules)


def regular_majority(inputs: int, size: int) -> bnctrl.Network:
    return paper.random_network("majority", size, inputs).network


def voters(graph: nx.Graph) -> bnctrl.Network:
    """Each node follows the majority of its neighbours, and is 1 on a tie."""
    graph = nx.convert_node_labels_to_integers(graph)
    return bnctrl.Network(
        {f"x{node}": bnctrl.Majority([f"x{other}" for other in graph[node]]) for node in graph}
    )


Family = Callable[[int], bnctrl.Network]

# The paper's guarantees are about these, by their number of inputs.
_REGULAR = {"3-3 majority": 3, "9-9 majority": 9}
_VOTERS: dict[str, Family] = {
    **{name: partial(regular_majority, inputs) for name, inputs in _REGULAR.items()},
    "Scale-free": lambda size: voters(nx.barabasi_albert_graph(size, 2, seed=0)),
    "Small world": lambda size: voters(nx.connected_watts_strogatz_graph(size, 4, 0.1, seed=0)),
    "Torus": lambda size: voters(nx.grid_2d_graph(isqrt(size), isqrt(size), periodic=True)),
}
_FAMILIES: dict[str, Family] = {
    **_VOTERS,
    "Weighted, 3 inputs": partial(weighted, 3),
    "Weighted, 10 inputs": partial(weighted, 10),
    "Nested canalyzing": nested_canalyzing,
}


def families(seconds: float, results: Path) -> Iterator[Row]:
    rows = []
    for family, make in _FAMILIES.items():
        found = [bnctrl.select(make(size), time_limit=seconds * _SELECT_SHARE) for size in _SIZES]
        ranges = {size: (x.lower_bound, x.cost) for size, x in zip(_SIZES, found)}
        rows.append(Bounds(family, ranges))
        yield rows[-1]
        if family in _REGULAR:
            yield Bounds("... by the paper", _guarantees(_REGULAR[family]))
    _plot(rows).savefig(results / "threshold.png")


def _guarantees(inputs: int) -> dict[int, tuple[float, float]]:
    """Corollary 3.8 for any number of steps, and Theorem 3.11."""
    return {
        size: (
            paper.closed_form_lower_bound(size, inputs, steps=size + 1),
            paper.two_step_upper_bound(size, inputs),
        )
        for size in _SIZES
    }


def _plot(rows: list[Bounds]) -> Figure:
    figure = Figure((9, 4.6), 130, layout="constrained")
    panels = figure.subplots(2, len(rows) // 2, sharex=True, sharey=True).ravel()

    def shares(ranges: dict[int, tuple[float, float]]) -> list[list[float]]:
        return [[100 * ranges[size][end] / size for size in _SIZES] for end in (0, 1)]

    for axes, row in zip(panels, rows):
        lower, upper = shares(row.ranges)
        axes.fill_between(_SIZES, lower, upper, alpha=0.15)
        axes.plot(_SIZES, upper, "o-", color="C0", markersize=3, label="the set that is found")
        axes.plot(_SIZES, lower, "o-", color="C1", markersize=3, label="the proved lower bound")
        if row.family in _REGULAR:
            for end in shares(_guarantees(_REGULAR[row.family])):
                axes.plot(_SIZES, end, ":", color="grey", label="the paper's guarantees")
        axes.set(title=row.family, xscale="log", ylim=(0, 100))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
    lines, labels = panels[0].get_legend_handles_labels()
    figure.legend(lines[:3], labels[:3], loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("nodes")
    figure.supylabel("controlled, in per cent")
    return figure


def dense(seconds: float, results: Path) -> Iterator[Row]:
    model, answer = results / "dense.json", results / "dense_answer.json"
    limit = ["--time-limit", str(seconds)]
    for size in _DENSE_SIZES:
        bnctrl.save(weighted(size - 1, size), model)
        used = usage([*BNCTRL, "select", str(model), "--json", *limit])
        answer.write_text(used.output)
        found = json.loads(used.output)
        work = f"The minimum of {size} weighted nodes that each read {size - 1}"
        if not found["optimal"]:
            yield Reach(work, f"left at {found['lower_bound']} to {found['cost']}")
            continue
        checked, taken = timed(partial(bnctrl.verify, model, answer, time_limit=seconds))
        assert checked.valid is not False, checked
        verdict = f"confirms it in {taken:.1f} s" if checked.valid else "does not finish"
        result = f"{found['cost']}, in {used.gigabytes:.2f} GB; `verify` {verdict}"
        yield Reach(work, result, used.seconds)


def layered(seconds: float) -> Iterator[Row]:
    for layers in (6, 12):
        network, nodes = paper.layered_odd_majority(1, layers)
        found, taken = timed(partial(bnctrl.select, network, time_limit=seconds))
        work = f"The layered 3-3 network of {len(network)} nodes; Algorithm 1 takes {len(nodes)}"
        if found.optimal:
            yield Reach(work, f"the minimum is {found.cost}", taken)
        else:
            yield Reach(work, f"left at {found.lower_bound} to {found.cost}")


def consensus(seconds: float) -> Iterator[Row]:
    for family, make in _VOTERS.items():
        for size in _VOTER_SIZES:
            network = make(size)
            limit = seconds * _REPROGRAM_SHARE
            convert = partial(bnctrl.reprogram, network, "*=0", "*=1", time_limit=limit)
            plan = convert()
            assert reaches_target(plan)
            seeds = target_set(network)
            steps = steps_to_convert(network, seeds)
            in_those = convert(steps).cost if steps > plan.horizon else None
            ours = plan.lower_bound, plan.cost
            yield Consensus(family, size, ours, len(seeds), steps, in_those)
