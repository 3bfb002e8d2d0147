"""What kind of network this is."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from .. import registry
from ..analysis import Analysis
from ..engines.function import Function
from ..errors import NotApplicable
from ..network import Network
from ..results import Summary
from ..rule import Rule
from ..runtime.child import Channel
from ..structure.kinds import circulant_shift, degrees, is_all, recognised
from ..structure.layered import find_layers
from ..structure.size_bounds import closed_form_lower_bound, one_node_shift, two_step_upper_bound


def info(channel: Channel, network: Network) -> Summary:
    analysis = Analysis(network)
    native = _native_rules(analysis)
    counts = Counter(x.family if (x := native[f]) else "expression" for f in analysis.functions)
    families = [name for name, _ in registry.each("families")]
    kinds = () if "expression" in counts else tuple(x for x in families if is_all(analysis, x))
    k, regular = degrees(analysis)
    edges = sum(map(len, analysis.reads))
    theorems = _theorems(analysis, kinds, k, regular)
    return Summary(network, edges, dict(counts.most_common()), k, regular, kinds, theorems)


def recognise(channel: Channel, network: Network) -> Network:
    analysis = Analysis(network)
    native, rules = _native_rules(analysis), dict(network.rules)
    for name, function, inputs in zip(network.nodes, analysis.functions, analysis.reads):
        if rule := native[function]:
            rules[name] = rule.renamed({str(k): network.nodes[x] for k, x in enumerate(inputs)})
    return Network(rules, network.labels, network.input_values)


def signed_edges(channel: Channel, network: Network) -> list[tuple[str, str, int]]:
    analysis = Analysis(network)
    return [
        (network.nodes[source], name, sign)
        for name, function, inputs in zip(network.nodes, analysis.functions, analysis.reads)
        for source, sign in zip(inputs, function.signs)
    ]


def _native_rules(analysis: Analysis) -> dict[Function, Rule | None]:
    families = [family for _, family in registry.each("families")]
    return {
        function: next(filter(None, (recognised(function, x) for x in families)), None)
        for function in dict.fromkeys(analysis.functions)
    }


def _theorems(
    analysis: Analysis, kinds: tuple[str, ...], k: int | None, regular: bool
) -> tuple[str, ...]:
    found, n = [], analysis.size
    for family in set(kinds) & {"majority", "mtbi"} if k else ():
        assert k is not None
        with suppress(NotApplicable):
            closed_form_lower_bound(n, k, 2, family)
            found += ["Theorem 3.7", "Corollary 3.8"] if family == "majority" else ["Theorem 3.9"]
        with suppress(NotApplicable):
            two_step_upper_bound(n, k, family)
            found += ["Theorem 3.11" if k % 2 else "Theorem 3.13"] if regular else []
    with suppress(NotApplicable):
        found.append(find_layers(analysis).kind.theorem)
    if "xor" in kinds:
        found.append("Theorem 4.3")
        if k and k >= 2 and regular:
            shift = circulant_shift(analysis)
            found += ["Theorem 4.8"] if shift == 0 else []
            with suppress(NotApplicable):
                found += ["Theorem 4.39"] if shift == one_node_shift(n, k) else []
    return tuple(found)
