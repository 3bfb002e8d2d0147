from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..formats import load
from ..network import Network
from ..plan import Plan
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, whole_number
from ..states import Names, read_constraints, read_nodes
from .endpoints import Endpoint, Request
from .select import check_search_options
from .tracker import Tracker

DEFAULT_STEPS = 20


def reprogram(
    net: object,
    initial: Endpoint,
    target: Endpoint,
    steps: int = DEFAULT_STEPS,
    *,
    stay: bool = False,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    keep_inputs: bool = False,
    keep_target: bool = False,
    limit: int | None = 1,
    seed: int = 0,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Plan:
    """Find the fewest nodes, and a plan on them, that lead to `target` within `steps` steps.

    The search is anytime, like `select`, whose arguments it shares. Among plans on the chosen
    nodes it returns the shortest, then one with the fewest flips.

    Parameters
    ----------
    initial, target
        States or attractors. The target may leave nodes out. A cycle stands for its first state
        as a start, and for any of its states as a target.
    stay
        Once the signals end, the network must remain in the target for ever by itself.
    only
        The only nodes that may be controlled.
    keep_inputs, keep_target
        Never control the model's inputs, or the nodes that the target names.

    Raises
    ------
    Impossible
        If there is no plan. Its `horizon` is None if that is proved for any number of steps.

    Examples
    --------
    >>> plan = reprogram({"a": "b", "b": "b"}, "00", "a=1", stay=True)
    >>> plan.nodes, plan.optimal
    (('b',), True)
    """
    limits = Limits(time_limit, memory_limit)
    whole_number("steps", steps, 0)
    check_search_options(limit, seed)
    network = load(net)
    request = Request.read(network, initial, target, limits, stay)
    barred = barred_nodes(network, only, keep_inputs)
    if keep_target:
        barred["an untouched node of the target"] = request.journey.watched
    wanted = read_constraints(network, exclude, require, costs, barred)
    tracker = Tracker(wanted, limits, progress)
    tracker.follow(
        "reprogramming.reprogram", (network, request.journey, steps, wanted, seed, limit)
    )
    best, *others = (
        replace(
            request.plan(tracker.routes[nodes]),
            lower_bound=tracker.lower_bound,
            optimal=tracker.optimal,
            horizon=steps,
        )
        for nodes in tracker.answers()
    )
    history = tuple(tracker.history)
    return replace(best, alternatives=tuple(others), all_listed=tracker.all_listed, history=history)


def barred_nodes(
    network: Network, only: Names | None, keep_inputs: bool
) -> dict[str, Iterable[int]]:
    barred: dict[str, Iterable[int]] = {}
    if only is not None:
        allowed = read_nodes(network, only, "only")
        barred["outside the allowed nodes"] = set(range(len(network))).difference(allowed)
    if keep_inputs:
        barred["an untouched input"] = [network.index(name) for name in network.inputs]
    return barred
