"""Each rule in the form of its family, and the sign of each influence."""

from __future__ import annotations

from .. import registry
from ..engines.compiled import CompiledNetwork
from ..engines.function import Function
from ..model.networks.encodings import target_network
from ..model.networks.formats import load
from ..model.networks.network import Network, regulations_of, require_known, with_rules
from ..model.networks.nodes import species_of
from ..model.rules.rule import Rule
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, run
from .networks import recognised


def recognise(
    net: object, *, time_limit: float = TIME_LIMIT, memory_limit: float = MEMORY_LIMIT
) -> Network:
    """The same network, with each rule in the native form of the first family that it fits.

    A rule fits a family if it is the same Boolean function as one of its members, however it is
    written.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    time_limit
        Seconds of wall-clock time.
    memory_limit
        Gigabytes for the worker process.

    Returns
    -------
    Network
        A network with the same dynamics. A rule that fits no family stays as it is.

    Raises
    ------
    InputError
        If the model cannot be read, or a rule is unknown.
    Undecided
        If a limit came first.

    Examples
    --------
    >>> rule = recognise({"p": "a & (b | !c)"}).rules["p"]
    >>> rule.inputs, rule.whole_numbers()
    (('a', 'b', 'c'), ([2, 1, -1], 2))
    """
    require_known(given := load(net), "`recognise`")
    rules = run(_recognise_task, (given,), Limits(time_limit, memory_limit))
    return with_rules(given, rules)


def signed_edges(network: Network) -> list[tuple[str, str, int]]:
    """Each essential influence between species, with 1, -1, or 0 if it can go both ways."""
    edges: list[tuple[str, str, int]] = run(_signed_edges_task, (network,), Limits())
    return edges


def _recognise_task(channel: Channel, network: Network) -> dict[str, Rule]:
    compiled = CompiledNetwork(network)
    native, rules = native_rules(compiled), dict(network.rules)
    for name, function, inputs in zip(network.nodes, compiled.functions, compiled.reads):
        if rule := native[function]:
            rules[name] = rule.renamed({str(k): network.nodes[x] for k, x in enumerate(inputs)})
    return rules


def _signed_edges_task(channel: Channel, network: Network) -> list[tuple[str, str, int]]:
    """A species acts one way exactly when each of its nodes does, as the rules are normalised."""
    compiled, signs = CompiledNetwork(target_network(network)), dict[tuple[str, str], int]()
    owners = [species_of(network, name) for name in network.nodes]
    for target, function, inputs in zip(owners, compiled.functions, compiled.reads):
        for source, sign in zip(inputs, function.signs):
            if signs.setdefault((owners[source], target), sign) != sign:
                signs[owners[source], target] = 0
    for target in network.unknown:
        signs.update({(x, target): sign for x, sign in regulations_of(network, target).items()})
    return [(source, target, sign) for (source, target), sign in signs.items()]


def native_rules(compiled: CompiledNetwork) -> dict[Function, Rule | None]:
    families = [family for _, family in registry.each("families")]
    return {
        function: next(filter(None, (recognised(function, x) for x in families)), None)
        for function in dict.fromkeys(compiled.functions)
    }
