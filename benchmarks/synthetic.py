"""The paper's kinds of network, drawn at random."""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper

from .measure import Row, random_states, timed, usage

_OPEN_QUESTION_NODES = 64


def majority(seconds: float) -> Iterator[Row]:
    for size, seeds in ((30, 10), (40, 10), (60, 3)):
        proved, gaps = [], []
        for seed in range(seeds):
            network = paper.random_network("majority", size, 3, seed=seed).network
            found, taken = timed(partial(bnctrl.select, network, time_limit=seconds))
            proved += [taken] if found.optimal else []
            gaps += [] if found.optimal else [f"{found.lower_bound} to {found.cost}"]
        slowest = f"; the slowest takes {max(proved):.0f} s" if proved else ""
        left = f"; the bounds left are {', '.join(gaps)}" if gaps else ""
        yield (
            f"On random 3-3 majority networks of {size} nodes, the minimum is proved",
            f"in {seconds:g} s for {len(proved)} of {seeds}{slowest}{left}",
        )


def first_answer(seconds: float, results: Path) -> Iterator[Row]:
    bnctrl.save(
        paper.random_network("majority", 100_000, 3).network, path := results / "large.bnet"
    )
    network, loading = timed(partial(bnctrl.load, path))
    found = bnctrl.select(network, time_limit=seconds)
    first = next(x for x in found.history if x.upper)
    yield (
        f"On 100,000 majority nodes, which take {loading:.1f} s to load, `select` then has a set",
        f"of {first.upper:,} after {first.seconds:.1f} s; after {seconds:g} s the bounds are "
        f"{found.lower_bound:,} to {found.cost:,}",
    )


def fixed_points() -> Iterator[Row]:
    def tables(k: int, seed: int) -> bnctrl.Network:
        rng, rules = random.Random(seed), {}
        for node in range(1000):
            literals = [(f"!x{x}", f"x{x}") for x in rng.sample(range(1000), k)]
            terms = [" & ".join(row) for row in product(*literals) if rng.getrandbits(1)]
            rules[f"x{node}"] = " | ".join(terms) or "0"
        return bnctrl.load(rules)

    def family(name: str, seed: int) -> bnctrl.Network:
        return paper.random_network(name, 1000, 3, seed=seed).network

    kinds = {f"random tables of {k} inputs": partial(tables, k) for k in (2, 3)}
    kinds |= {f"{x} rules": partial(family, x) for x in ("threshold", "affine", "majority")}
    counts = dict.fromkeys(kinds, 0)
    for kind, seed in product(kinds, range(3)):
        with suppress(bnctrl.Undecided):
            counts[kind] += bnctrl.attractors(kinds[kind](seed), time_limit=5).all_fixed_points
    yield (
        "On 1,000 random nodes, `attractors` has all fixed points, or the proof of none, in 5 s",
        "for " + ", ".join(f"{counts[kind]} of 3 with {kind}" for kind in kinds),
    )


def horizons(seconds: float) -> Iterator[Row]:
    times = []
    families = ("majority", 3), ("majority", 4), ("majority", 5), ("mtbi", 4)
    for (family, k), steps in (cases := list(product(families, (2, 3, 4)))):
        network = paper.random_network(family, 16, k).network
        found, taken = timed(partial(bnctrl.select, network, steps=steps, time_limit=seconds))
        times += [taken] if found.optimal else []
    yield (
        "On 16 majority or MTBI nodes, the minimum for 2, 3 or 4 steps is proved",
        f"in {len(times)} of {len(cases)} cases; the slowest takes {max(times):.0f} s",
    )


def forest() -> Iterator[Row]:
    size = 20_000
    network = paper.random_network("majority", size, 3).network
    counts = {x: len(bnctrl.select(network, x).nodes) for x in ("forest", "two_step")}
    counts["the guarantee of Theorem 3.11"] = paper.two_step_upper_bound(size, 3)
    shares = ", ".join(f"{count / size:.1%} by {name}" for name, count in counts.items())
    yield f"Of {size:,} majority nodes, the share that is controlled is", shares


def scale(results: Path) -> Iterator[Row]:
    paths = {size: results / f"majority_{size}.bnet" for size in (10_000, 100_000)}
    for size, path in paths.items():
        bnctrl.save(paper.random_network("majority", size, 3).network, path)
    for method in ("forest", "two_step"):
        small, large = (
            usage([sys.executable, "-m", __name__, str(x), method]) for x in paths.values()
        )
        yield (
            f"Beside 10,000 nodes, to load, `select`, `steer` and replay 100,000 by {method} takes",
            f"{large.seconds / small.seconds:.1f} times the time ({large.seconds:.0f} s), "
            f"{large.gigabytes / small.gigabytes:.1f} times the memory ({large.gigabytes:.2f} GB)",
        )


def _whole_job(path: str, method: str) -> None:
    network = bnctrl.load(path)
    found = bnctrl.select(network, method)
    initial, target = random_states(network)
    plan = bnctrl.steer(network, initial, target, found.nodes, method=method)
    assert (found.method, plan.states[-1]) == (method, target)


def open_question() -> Iterator[Row]:
    pairs = [(n, k) for n in range(3, _OPEN_QUESTION_NODES + 1) for k in range(2, n)]
    missing = dict.fromkeys(pairs)
    for n, k in pairs:
        with suppress(bnctrl.Undecided):
            if bnctrl.check(*paper.search_one_node_xor(n, k)):
                del missing[n, k]
    first = f"; the first missing (n, k) is {min(missing)}" if missing else ""
    yield (
        "A k-k XOR network with one control node is found",
        (
            f"for {len(pairs) - len(missing):,} of {len(pairs):,} pairs n > k ≥ 2, n ≤ "
            f"{_OPEN_QUESTION_NODES}{first}"
        ),
    )


if __name__ == "__main__":
    _whole_job(*sys.argv[1:])
