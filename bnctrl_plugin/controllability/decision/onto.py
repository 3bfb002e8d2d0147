"""Whether one update can produce every pattern on a group of nodes."""

from __future__ import annotations

import random
from dataclasses import dataclass

from ...engines.bdd import Bdd, NodeBudget, diagrams, exists_and, pick
from ...engines.compiled import Wiring
from ...engines.elimination import Cluster, elimination_tree
from ...errors import TooHard

# BDD nodes from which dropping easy values saves more than it costs, and from which a few
# sampled inputs are worth trying first.
_WORTH_SIMPLIFYING = 100
_WORTH_SAMPLING = 1000
_SAMPLES = 12


@dataclass
class _Relation:
    """Which values of the shared inputs allow which values of the nodes still `open`."""

    bdd: Bdd
    open: list[int]
    fixed: dict[int, int]


def missing_pattern(wiring: Wiring, nodes: frozenset[int], budget: float) -> dict[int, int] | None:
    """Values for some of the nodes that no state leads to, or None if there are none.

    This is the formula "for all patterns there is a state", solved by eliminating inputs along
    a tree. When one value of a node is never easier to produce than the other, only that value
    is kept, which is what keeps the BDDs small.
    """
    clusters = elimination_tree({node: wiring.reads[node] for node in nodes})
    try:
        return _eliminate(wiring, clusters, wiring.is_ordered_as_declared, budget)
    except TooHard:
        pattern = _eliminate(wiring, clusters, not wiring.is_ordered_as_declared, budget)
        wiring.is_ordered_as_declared ^= True
        return pattern


def _eliminate(
    wiring: Wiring, clusters: list[Cluster], as_declared: bool, budget: float
) -> dict[int, int] | None:
    nodes = [cluster.node for cluster in clusters if not cluster.parts]
    order = dict.fromkeys(
        key for node in nodes for key in (*((x, False) for x in wiring.reads[node]), (node, True))
    )
    input_level, output_level = dict[int, int](), dict[int, int]()
    for level, (node, is_output) in enumerate(
        sorted(order, reverse=True) if as_declared else order
    ):
        (output_level if is_output else input_level)[node] = level
    logic, node_budget = diagrams(), NodeBudget(budget)
    variables = logic.variables(len(input_level) + len(output_level))
    stack: list[_Relation] = []
    with logic.session(frozenset(nodes)):
        for cluster in clusters:
            closed = logic.cube(input_level[x] for x in cluster.closed)
            if cluster.parts:
                right, left = stack.pop(), stack.pop()
                bdd = exists_and(left.bdd, right.bdd, closed)
                relation = _Relation(bdd, left.open + right.open, left.fixed | right.fixed)
            else:
                node = cluster.node
                value = wiring.functions[node].placed([input_level[x] for x in wiring.reads[node]])
                bdd = value.equiv(variables[output_level[node]]).exists(closed)
                relation = _Relation(bdd, [node], {})
            node_budget.spend(bdd)
            possible = bdd.exists(logic.cube(input_level[x] for x in cluster.shared))
            if not possible.valid():
                values = pick(~possible)
                return relation.fixed | {
                    x: values[output_level[x]] for x in relation.open if output_level[x] in values
                }
            if cluster.closed and cluster.shared and bdd.node_count() > _WORTH_SIMPLIFYING:
                outputs = {x: variables[output_level[x]] for x in relation.open}
                _keep_hardest(relation, outputs, sorted(input_level[x] for x in cluster.shared))
            stack.append(relation)
    return None


def _keep_hardest(relation: _Relation, outputs: dict[int, Bdd], inputs: list[int]) -> None:
    # Most nodes have no harder value, and a few values of the inputs show that far more cheaply.
    is_large = relation.bdd.node_count() > _WORTH_SAMPLING
    samples = _samples(inputs) if is_large else diagrams().false
    sampled = relation.bdd & samples
    relation.open = []
    for node, output in outputs.items():
        if not (_harder_values(sampled, output) and (hard := _harder_values(relation.bdd, output))):
            relation.open.append(node)
        elif len(hard) == 1:
            relation.fixed[node], relation.bdd = hard.popitem()
            sampled = relation.bdd & samples
    if relation.bdd.valid():
        relation.fixed = {}


def _harder_values(relation: Bdd, output: Bdd) -> dict[int, Bdd]:
    """Each value of `output` that is never easier than the other, and the relation given it."""
    given = [exists_and(relation, literal, output) for literal in (~output, output)]
    both = given[0] & given[1]
    return {value: both for value in (0, 1) if given[value] == both}


def _samples(levels: list[int]) -> Bdd:
    logic, rng = diagrams(), random.Random(0)
    points = [{level: rng.getrandbits(1) for level in levels} for _ in range(_SAMPLES)]
    return logic.any_of([logic.pattern(point) for point in points])
