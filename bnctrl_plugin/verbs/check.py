from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..formats import load
from ..results import Verdict
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run
from ..states import Names, read_nodes

METHODS = ("auto", "exact", "span")


def check(
    net: object,
    nodes: Names,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Verdict:
    """Decide whether controlling `nodes` lets any state be driven to any other.

    Parameters
    ----------
    method
        "auto" tries structural proofs first, "exact" skips them, and "span" insists on an XOR
        or affine network.
    time_limit, memory_limit
        Seconds and gigabytes. Past either, the verdict is None.

    Examples
    --------
    >>> check({"a": "!a"}, []).controllable
    True
    >>> check({"a": "a & b", "b": "a"}, ["b"]).reason
    'no signals lead from a=0 to a=1'
    """
    limits = Limits(time_limit, memory_limit)
    if method not in METHODS:
        raise InputError(f"check has no method {method!r}; it has {', '.join(METHODS)}")
    network = load(net)
    controlled = frozenset(read_nodes(network, nodes, "nodes"))
    early: list[Verdict | None] = []
    try:
        verdict: Verdict = run("control.check", (network, controlled, method), limits, early.append)
    except Stopped as stop:
        undecided = Verdict(network, network._names(controlled), None, str(stop), method)
        verdict = next((x for x in early if x is not None), undecided)
    return replace(verdict, network=network)
