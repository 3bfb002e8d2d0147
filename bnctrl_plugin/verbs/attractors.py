from __future__ import annotations

from ..errors import InputError, listing
from ..formats import load
from ..results import Attractor, Attractors
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, Stopped, run, whole_number
from ..states import StateLike, pairs, read_pattern

DEFAULT_LIMIT = 50


def attractors(
    net: object,
    inputs: StateLike | None = None,
    *,
    limit: int | None = DEFAULT_LIMIT,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Attractors:
    """List the synchronous attractors: fixed points first, then cycles.

    Parameters
    ----------
    inputs
        Values for input nodes; ``"*"`` stands for all other inputs. The rest take both values.
    limit
        How many to compute; None for all. The result says whether there are more.

    Examples
    --------
    >>> found = attractors({"a": "b", "b": "a"})
    >>> [len(x.states) for x in found], found.complete
    ([1, 1, 2], True)
    """
    limits = Limits(time_limit, memory_limit)
    whole_number("limit", 1 if limit is None else limit, 1)
    network = load(net)
    fixed: dict[int, int] = {}
    if inputs is not None:
        given = pairs(inputs)
        allowed = set(map(network.index, network.inputs))
        values = read_pattern(network, inputs, "inputs") if given else {}
        if stray := {network.index(name) for name, _ in given if name != "*"} - allowed:
            known = listing(network.inputs) or "none"
            raise InputError(
                f"{listing(network._names(stray))}: not an input; the inputs are {known}"
            )
        fixed = {node: value for node, value in values.items() if node in allowed}
    reported: list[Attractor | None] = []
    try:
        complete = run("reprogramming.attractors", (network, fixed, limit), limits, reported.append)
    except Stopped:
        if not any(reported):
            raise
        complete = None
    return Attractors(network, tuple(filter(None, reported)), complete)
