"""Reading each format at one size and at ten times that, and a sparse matrix beside BNET."""

from __future__ import annotations

import gc
import json
import random
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import scipy.sparse

import bnctrl_plugin as bnctrl

from .measure import timed
from .tables import Cost, Growth, Race, Row

# The largest real files at hand have 1,076 nodes, and 1.5 MB of long rules.
_NODES = 2_000
_MATRIX_NODES = 100_000
_MATRICES = {
    "XOR rules": {"family": "xor"},
    "majority rules": {"family": "majority"},
    "whole weights": {"tie": "keep"},
    "weights of 17 digits": {"thresholds": 0.1, "tie": "on"},
}


def reading(results: Path) -> Iterator[Row]:
    for suffix in ("bnet", "long rules", "sbml", "aeon", "ginml", "mnet", "bnd", "cnet", "csv"):
        measured = []
        for size in (_NODES, 10 * _NODES):
            (path := results / f"reading.{suffix}").write_text(
                _text(suffix, size), encoding="utf-8"
            )
            output = subprocess.check_output(
                [sys.executable, "-W", "ignore", "-m", __name__, str(path)]
            )
            seconds, peak_bytes = json.loads(output)
            measured.append(Cost(seconds, peak_bytes / 1e6))
        tenth, whole = measured
        yield Growth(f"Read {path.stat().st_size / 1e6:.1f} MB of {suffix}", whole, tenth)


def matrices() -> Iterator[Row]:
    """Beside BNET, and beside a tenth of the edges: on a tenth of the nodes, and on all of them."""
    growths = []
    for kind in _MATRICES:
        load = _matrix_loader(kind, _MATRIX_NODES, inputs=3)
        cost = _cost(load)
        as_bnet = partial(bnctrl.load, bnctrl.convert(load(), "bnet"))
        work = f"Load a sparse matrix of {_MATRIX_NODES:,} nodes with {kind}"
        yield Race(work, cost.seconds, "the same as BNET", _best_time(as_bnet))

        tenth = _cost(_matrix_loader(kind, _MATRIX_NODES // 10, inputs=3))
        denser = _cost(_matrix_loader(kind, _MATRIX_NODES // 10, inputs=30))
        growths.append(Growth(work, cost, tenth))
        growths.append(Growth("... with as many edges on a tenth of the nodes", denser, tenth))
    yield from growths


def _matrix_loader(kind: str, size: int, inputs: int) -> Callable[[], bnctrl.Network]:
    rng = np.random.default_rng(0)
    # Steps that add up to less than a full turn give each node distinct inputs.
    steps = rng.integers(1, size // (inputs + 1), (size, inputs))
    sources = (rng.integers(size, size=(size, 1)) + steps.cumsum(axis=1)) % size
    weights = {
        "whole weights": rng.choice([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], sources.size),
        "weights of 17 digits": rng.normal(size=sources.size),
    }.get(kind, np.ones(sources.size))
    rows = inputs * np.arange(size + 1)
    matrix = scipy.sparse.csr_array((weights, sources.ravel(), rows), (size, size))
    names = [f"x{node}" for node in range(size)]  # BNET cannot have numbers for names.
    return partial(bnctrl.load, matrix, rows="targets", names=names, **_MATRICES[kind])


def _cost(work: Callable[[], object]) -> Cost:
    seconds = _best_time(work)
    tracemalloc.start()
    work()
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return Cost(seconds, peak_bytes / 1e6)


def _best_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        gc.collect()
        times.append(timed(work)[1])
    return min(times)


def _text(suffix: str, size: int) -> str:
    """Each node is on when its first input is and its second is not."""
    rng = random.Random(0)
    wiring = [(k, *rng.sample(range(1, size + 1), 2)) for k in range(1, size + 1)]
    if suffix == "long rules":
        terms = (" & ".join(f"x{x}" for x in rng.sample(range(99), 6)) for _ in range(22 * size))
        return "".join(f"y{k}, {' | '.join(islice(terms, size))}\n" for k in range(22))
    lines = {
        "bnet": "x{0}, x{1} & !x{2}",
        "ginml": '<node id="x{0}" maxvalue="1"><value val="1"><exp str="x{1} &amp; '
        '!x{2}"/></value></node>'
        '<edge from="x{1}" to="x{0}"/><edge from="x{2}" to="x{0}"/>',
        "mnet": "x{0}:2 <- x{1}:1 & !x{2}",
        "bnd": "node x{0} {{ logic = x{1} & !x{2}; rate_up = @logic ? 2 : 0; }}",
        "cnet": ".n {0} 2 {1} {2}\n10 1\n0- 0\n-1 0",
        "csv": "x{1},x{0},3\nx{2},x{0},-4",
    }
    text = "\n".join(lines.get(suffix, lines["bnet"]).format(*x) for x in wiring) + "\n"
    wrapped = {"ginml": f"<gxl><graph>{text}</graph></gxl>", "cnet": f".v {size}\n{text}"}
    return wrapped.get(suffix, text) if suffix in lines else str(bnctrl.convert(text, suffix))


def _measure(path: str) -> None:
    options = {"tie": "off"} if path.endswith(".csv") else {}
    bnctrl.load("a, a\n")  # Loads the readers.
    _, seconds = timed(lambda: bnctrl.load(path, **options))
    tracemalloc.start()
    bnctrl.load(path, **options)
    print(json.dumps([seconds, tracemalloc.get_traced_memory()[1]]))


if __name__ == "__main__":
    _measure(sys.argv[1])
