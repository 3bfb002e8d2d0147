from __future__ import annotations

from dataclasses import replace

from ..formats import load
from ..network import Network
from ..results import Summary
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, run


def info(
    net: object, *, time_limit: float = TIME_LIMIT, memory_limit: float = MEMORY_LIMIT
) -> Summary:
    """Count a network's rules by family, and list the paper's results that apply to it.

    Examples
    --------
    >>> info({"a": "a & !b | !a & b", "b": "a"}).families
    {'xor': 2}
    """
    limits, network = Limits(time_limit, memory_limit), load(net)
    summary: Summary = run("describe.info", (network,), limits)
    return replace(summary, network=network)


def recognise(
    net: object, *, time_limit: float = TIME_LIMIT, memory_limit: float = MEMORY_LIMIT
) -> Network:
    """The same network, with each rule in the native form of the first family that it fits.

    Examples
    --------
    >>> rule = recognise({"p": "a & (b | !c)"}).rules["p"]
    >>> rule.inputs, rule.whole_numbers()
    (('a', 'b', 'c'), ([2, 1, -1], 2))
    """
    network: Network = run("describe.recognise", (load(net),), Limits(time_limit, memory_limit))
    return network


def signed_edges(network: Network) -> list[tuple[str, str, int]]:
    """Each essential influence: its source, its target, and 1, -1, or 0 if it can go both ways."""
    edges: list[tuple[str, str, int]] = run("describe.signed_edges", (network,), Limits())
    return edges
