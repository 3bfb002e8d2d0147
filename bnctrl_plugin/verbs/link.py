from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..attractor_names import unknown_attractor
from ..errors import InputError, Undecided
from ..formats import load
from ..network import Network
from ..results import Attractor, Linking
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, whole_number
from ..states import Names, StateLike, read_constraints, read_nodes, read_state
from .attractors import DEFAULT_LIMIT
from .attractors import attractors as list_attractors
from .endpoints import Request, resolve
from .reprogram import DEFAULT_STEPS, barred_nodes
from .tracker import Tracker


def link(
    net: object,
    attractors: str | Iterable[Attractor | str] | None = None,
    steps: int = DEFAULT_STEPS,
    *,
    nodes: Names | None = None,
    inputs: StateLike | None = None,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    keep_inputs: bool = False,
    seed: int = 0,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Linking:
    """Find the fewest nodes that drive each attractor to every other within `steps` steps.

    Parameters
    ----------
    attractors
        Attractors or their names. By default all, under the values in `inputs`.
    nodes
        Do not search: report which attractors these nodes can reach from which.

    See Also
    --------
    reprogram : for the other arguments.

    Examples
    --------
    >>> link({"a": "b", "b": "b"}).nodes
    ('b',)
    """
    limits = Limits(time_limit, memory_limit)
    whole_number("steps", steps, 0)
    whole_number("seed", seed, 0)
    network = load(net)
    barred = barred_nodes(network, only, keep_inputs)
    wanted = read_constraints(network, exclude, require, costs, barred)
    given = None if nodes is None else frozenset(read_nodes(network, nodes, "nodes"))
    if given is not None and (wanted.excluded or wanted.required or costs):
        raise InputError("with nodes given there is no search, so no exclusions or costs apply")
    listed = _listed(network, attractors, inputs, limits)
    cycles = [[read_state(network, state) for state in x.states] for x in listed]
    tracker = Tracker(wanted, limits, progress)
    best = tracker.follow("reprogramming.link", (network, cycles, steps, given, wanted, seed))
    plans = {}
    for (start, end), route in tracker.links[best.nodes].items():
        request = Request.read(network, listed[start], listed[end], limits)
        plans[listed[start].name, listed[end].name] = request.plan(route)
    lower_bound, optimal = (tracker.lower_bound, tracker.optimal) if given is None else (None, None)
    return Linking(network, network._names(best.nodes), listed, plans, steps, lower_bound, optimal)


def _listed(
    network: Network,
    given: str | Iterable[Attractor | str] | None,
    inputs: StateLike | None,
    limits: Limits,
) -> tuple[Attractor, ...]:
    if given is None:
        found = list_attractors(
            network, inputs, time_limit=limits.left, memory_limit=limits.gigabytes
        )
        if found.complete is None:
            raise Undecided("the attractors could not all be listed within the limits")
        if not found.complete:
            raise InputError(f"there are over {DEFAULT_LIMIT} attractors; name some, or fix inputs")
        return found.found
    if inputs is not None:
        raise InputError("give attractors or inputs, not both")
    listed = {}
    for item in given.replace(",", " ").split() if isinstance(given, str) else given:
        attractor = resolve(network, item, limits)
        if not isinstance(attractor, Attractor):
            raise unknown_attractor(str(item))
        listed[attractor.name] = attractor
    return tuple(listed.values())
