"""Nodes that some cheapest control set holds, by a dominance argument.

Two nodes are *twins* if they have the same rule, or if each has the negation of the other's. No
update sets twins independently, so every control set holds one of the two.

Theorem. Let a and b be twins, where no rule reads b and a costs no more than b. If a control set
lacks a, then it still controls the network, in as many steps, with a in the place of b.

Take a plan of the old set, whose target for a is the value that goes with the value wanted of b.
Drop its signals on b, which nothing reads. All other nodes run as before, and in the last step the
rule gives b the wanted value. A last signal on a then gives a the value wanted of it.

So a search for one cheapest set may assume a. It must not do so to list all cheapest sets.
"""

from __future__ import annotations

from collections.abc import Hashable

from ..engines.compiled import CompiledNetwork
from ..model.networks.nodes import graded
from ..model.questions.constraints import Constraints

# No answer's truth depends on these constants.
# The most inputs of a rule that is compared. A wider BDD could explode in another order.
_WIDEST = 16
# Fewer twins hardly slow the search, and without them the cores alone explain the bound.
# Without twins, published models 221 and 243 take at least 1.5 times as long.
_FEWEST = 20


def redundant_twins(compiled: CompiledNetwork, wanted: Constraints) -> dict[int, int]:
    """Nodes that one cheapest set holds all together, each with the unread twin that it replaces.

    No node is both a key and a value, so the theorem applies to each key in turn. The result is
    empty if there are too few twins to matter, or if the model has levels.
    """
    network = compiled.network
    if all(compiled.readers) or graded(network):
        return {}

    # The checker goes by the rules as they are written, so even an input without effect counts.
    read_names = {name for rule in network.rules.values() for name in rule.inputs}
    unread = [
        node
        for node, name in enumerate(network.nodes)
        if name not in read_names and compiled.reads[node] and node not in wanted.required
    ]
    input_sets = {frozenset(compiled.reads[node]) for node in unread}
    rule_of = {
        node: _rule_up_to_negation(compiled, node)
        for node, inputs in enumerate(compiled.reads)
        if len(inputs) <= _WIDEST and frozenset(inputs) in input_sets
    }

    # Of the unread nodes with one rule, the dearest is left alone; of equally dear ones, the first.
    left_alone: dict[Hashable, int] = {}
    for node in sorted(unread, key=lambda node: (-wanted.costs[node], node)):
        if node in rule_of:
            left_alone.setdefault(rule_of[node], node)

    twins = {}
    for node, rule in rule_of.items():
        twin = left_alone.get(rule)
        if twin is None or twin == node or node in wanted.excluded:
            continue
        if node in compiled.reads[node]:  # It may be a core by itself, which says more.
            continue
        if wanted.costs[node] <= wanted.costs[twin]:
            twins[node] = twin
    return twins if len(twins) >= _FEWEST else {}


def _rule_up_to_negation(compiled: CompiledNetwork, node: int) -> Hashable:
    """A key that two nodes share exactly when they are twins."""
    inputs = compiled.reads[node]
    order = sorted(inputs)
    bdd = compiled.functions[node].placed([order.index(source) for source in inputs])
    return tuple(order), frozenset([bdd, ~bdd])
