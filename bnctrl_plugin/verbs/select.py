from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .. import registry
from ..formats import load
from ..results import Selection
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, whole_number
from ..search.findings import Solution
from ..states import Names, read_constraints
from .tracker import Tracker


def select(
    net: object,
    method: str = "auto",
    exclude: Names = (),
    require: Names = (),
    costs: Mapping[str, float] | str | None = None,
    time_limit: float = TIME_LIMIT,
    *,
    limit: int | None = 1,
    seed: int = 0,
    jobs: int = 1,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
    **options: Any,
) -> Selection:
    """Find the fewest nodes whose control lets any state be driven to any other.

    The search is anytime: at a limit or on Ctrl-C it returns the best proved set so far.

    Parameters
    ----------
    method
        A selector's name. `options` go to it.
    exclude, require
        Nodes that must not, and must, be controlled.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    limit
        How many minimum sets to list; None for all.
    seed, jobs
        With one job the same seed gives the same proved set. With more, only its cost is the same.
    progress
        Show both bounds on standard error.

    Raises
    ------
    Impossible
        If every control set holds an excluded node. Its `cores` say which.
    Undecided
        If nodes are excluded, and a limit came before any set was proved.

    Examples
    --------
    >>> found = select({"a": "b", "b": "c", "c": "c"})
    >>> found.nodes, found.optimal
    (('c',), True)
    """
    limits = Limits(time_limit, memory_limit, jobs)
    check_search_options(limit, seed)
    method = registry.spelled("selectors", method)
    network = load(net)
    wanted = read_constraints(network, exclude, require, costs)
    if limit != 1:  # Lanes would list the sets in different orders.
        limits = replace(limits, jobs=1)
    tracker = Tracker(wanted, limits, progress)
    everything = Solution(frozenset(range(len(network))), "all_nodes")
    arguments = network, method, wanted, seed, limit, options
    best = tracker.follow("control.select", arguments, None if wanted.excluded else everything)
    chosen, *others = tracker.answers()
    return Selection(
        network,
        network._names(chosen),
        wanted.in_user_units(wanted.cost(chosen)),
        tracker.lower_bound,
        tracker.optimal,
        best.method,
        cores=tuple(map(network._names, sorted(tracker.cores, key=len))),
        alternatives=tuple(map(network._names, others)),
        all_listed=tracker.all_listed,
        stopped=tracker.stopped,
        history=tuple(tracker.history),
    )


def check_search_options(limit: int | None, seed: int) -> None:
    whole_number("limit", 1 if limit is None else limit, 1)
    whole_number("seed", seed, 0)
