from __future__ import annotations

from typing import Any

from .. import registry
from ..formats import load
from ..plan import Plan
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run
from ..search.findings import Route
from ..states import Names, read_nodes
from .endpoints import Endpoint, Request
from .select import select

# Choosing nodes gets this share of the time limit, and at most this many seconds.
_SELECTION_SHARE = 1 / 3
_SELECTION_SECONDS = 10


def steer(
    net: object,
    initial: Endpoint,
    target: Endpoint,
    nodes: Names | None = None,
    *,
    method: str = "auto",
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    **options: Any,
) -> Plan:
    """Find signals on `nodes` that lead from `initial` to `target`.

    Parameters
    ----------
    initial, target
        States or attractors. The target may leave nodes out.
    nodes
        The control nodes, which need not control the whole network. By default `select` picks.
    method
        A synthesizer's name. `options` go to it.

    Raises
    ------
    Impossible
        If it is proved that no number of steps reaches the target.
    Undecided
        If a limit came first.

    Examples
    --------
    >>> steer({"a": "b", "b": "c", "c": "c"}, "000", {"a": 1}, nodes=["c"]).flips
    (('c',), (), ())
    """
    limits = Limits(time_limit, memory_limit)
    method = registry.spelled("synthesizers", method)
    network = load(net)
    request = Request.read(network, initial, target, limits)
    if nodes is None:
        selector = run("control.paired_selector", (method,), limits)
        share = min(limits.left * _SELECTION_SHARE, _SELECTION_SECONDS)
        chosen = select(
            network,
            selector,
            time_limit=share if selector in ("auto", "span") else limits.left,
            memory_limit=memory_limit,
            **(options if selector == method != "auto" else {}),
        )
        if chosen.stopped == "interrupt":
            raise KeyboardInterrupt
        nodes = chosen.nodes
    order = read_nodes(network, nodes, "nodes")
    # Whoever reaches one state of a cycle reaches them all.
    journey, early = request.journey, list[Route | None]()
    arguments = network, method, order, journey.initial, dict(journey.targets[0]), options
    try:
        route: Route = run("control.steer", arguments, limits, early.append)
    except Stopped:
        if not any(early):
            raise
        route = next(filter(None, reversed(early)))
    return request.plan(route._replace(shortest=route.shortest and len(journey.targets) == 1))
