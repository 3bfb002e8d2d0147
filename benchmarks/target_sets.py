"""The algorithm TSS for target set selection, as a yardstick for `reprogram`.

Cordasco, Gargano, Mecchia, Rescigno and Vaccaro, "Discovering Small Target Sets in Social Networks:
A Fast and Effective Algorithm", arXiv:1610.03721. It takes the nodes out of the graph one by one.
Here a node's neighbours are its inputs, so that it serves directed networks too. Its set converts
every node in the end, but it knows no limit on the steps.
"""

from __future__ import annotations

from collections.abc import Collection

import bnctrl_plugin as bnctrl


def target_set(network: bnctrl.Network) -> set[str]:
    """Nodes that, held at 1, turn a network of majority rules from all 0 to all 1."""
    rules = network.rules
    still_needed = {node: (len(rule.inputs) + 1) // 2 for node, rule in rules.items()}
    inputs_left = {node: len(set(rule.inputs) - {node}) for node, rule in rules.items()}
    readers: dict[str, list[str]] = {node: [] for node in rules}
    for node, rule in rules.items():
        for source in set(rule.inputs) - {node}:
            readers[source].append(node)

    def urgency(node: str) -> tuple[int, float]:
        needed, degree = still_needed[node], inputs_left[node]
        if needed <= 0:  # The nodes that were counted as on will convert it.
            return 2, 0
        if degree < needed:  # Too few inputs are left to convert it, so it must be held.
            return 1, 0
        return 0, needed / (degree * (degree + 1))  # It is left for its remaining inputs.

    chosen = set()
    left = dict.fromkeys(rules)
    while left:
        node = max(left, key=urgency)
        case, _ = urgency(node)
        del left[node]
        if case == 1:
            chosen.add(node)
        for reader in readers[node]:
            inputs_left[reader] -= 1
            still_needed[reader] -= case > 0
    return chosen


def steps_to_convert(network: bnctrl.Network, held: Collection[str]) -> int:
    """The steps from all 0 to all 1, if these nodes are set to 1 after each update."""
    state = dict.fromkeys(network.nodes, 0)
    for steps in range(len(network) + 1):
        if all(state.values()):
            return steps
        state = {node: rule.evaluate(state) for node, rule in network.rules.items()}
        state.update(dict.fromkeys(held, 1))
    raise AssertionError("the set does not convert every node")
