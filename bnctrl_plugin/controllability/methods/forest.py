"""The forcing forest: Theorem 3.11 for any rules and any depth.

Each uncontrolled node gets a group of its inputs whose values alone can force it to 0 and to 1.
If the groups are disjoint and no node is in its own group, directly or through others, then the
remaining nodes control the network: pass the target backwards through the groups.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Mapping

from ...engines.compiled import CompiledNetwork
from ...engines.findings import Signals, Solution
from ...engines.function import Forcing
from ...errors import NotApplicable
from ..problems import SelectionProblem, SteeringProblem

# For each uncontrolled node, the values of its function's arguments that force it to 0 and to 1.
Forest = dict[int, Forcing]

_COUNTED_READERS = 8  # Keeps the pass linear where there are hubs.


def grow_forest(
    compiled: CompiledNetwork, candidates: Iterable[int], steps: int | None = None
) -> Forest:
    """Give a group to each candidate, in turn, that can still have one. Near-linear time.

    With `steps`, no tree gets more levels than that.
    """
    reads = compiled.reads
    forest: Forest = {}
    taken = bytearray(compiled.size)
    above = list(range(compiled.size))  # Union-find: leads to the root of a node's tree.
    # Inputs that few later nodes read are used first. This ignores which nodes are candidates,
    # so that the same forest is found again from the control set alone.
    rank = {node: k for k, node in enumerate(natural_order(compiled))}
    ranks = [sorted([rank[x] for x in readers[:_COUNTED_READERS]]) for readers in compiled.readers]
    parent, height = dict[int, int](), [1] * compiled.size
    for node in candidates:
        root = node
        while above[root] != root:
            above[root] = above[above[root]]
            root = above[root]
        inputs, own_rank = reads[node], rank[node]
        offered = [k for k, x in enumerate(inputs) if not taken[x] and x != root]
        line: list[int] = []  # The node and its ancestors, whose heights only `steps` limits.
        if steps:
            line.append(node)
            while line[-1] in parent:
                line.append(parent[line[-1]])
            offered = [k for k in offered if len(line) + height[inputs[k]] <= steps]
        if len(offered) > 1:
            later = [len(ranks[x]) - bisect(ranks[x], own_rank) for x in inputs]
            offered.sort(key=later.__getitem__)
        if forcing := compiled.functions[node].forcing_group(tuple(offered)):
            forest[node] = forcing
            for argument in forcing[0] | forcing[1]:
                taken[inputs[argument]] = True
                above[inputs[argument]], parent[inputs[argument]] = root, node
                for rise, ancestor in enumerate(line, 1):
                    height[ancestor] = max(height[ancestor], height[inputs[argument]] + rise)
    return forest


def natural_order(compiled: CompiledNetwork) -> list[int]:
    """Nodes with few inputs first, since they use up few."""
    return sorted(range(compiled.size), key=lambda node: len(compiled.reads[node]))


def find_forest(
    compiled: CompiledNetwork, uncontrolled: frozenset[int], steps: int | None = None
) -> Forest:
    """A forest on nodes of `uncontrolled`: on all of them, if a greedy pass finds one."""
    order = natural_order(compiled)
    forest = grow_forest(compiled, [node for node in order if node in uncontrolled], steps)
    if (
        len(forest) < len(uncontrolled)
        and uncontrolled <= (whole := grow_forest(compiled, order, steps)).keys()
    ):
        return {node: whole[node] for node in uncontrolled}
    return forest


def forest_writes(
    compiled: CompiledNetwork, forest: Forest, target: Mapping[int, int]
) -> list[dict[int, int]]:
    """The values to write on controlled nodes at each step, to reach `target` from any state."""
    writes = []
    wanted = target
    while wanted:
        writes.append({node: value for node, value in wanted.items() if node not in forest})
        wanted = {
            compiled.reads[node][argument]: needed
            for node, value in wanted.items()
            if node in forest
            for argument, needed in forest[node][value].items()
        }
    return writes[::-1]


class ForcingForest:
    """The forcing forest: any rules, near-linear time, not always minimum."""

    selector = "forest"

    def select(self, problem: SelectionProblem) -> Solution:
        compiled, wanted = problem.compiled, problem.constraints
        order = [node for node in natural_order(compiled) if node not in wanted.required]
        order.sort(key=lambda node: (node not in wanted.excluded, -wanted.costs[node]))
        return Solution(
            compiled.others(grow_forest(compiled, order, problem.oracle.steps)), "forest"
        )

    def synthesize(self, problem: SteeringProblem) -> Signals:
        forest = find_forest(problem.compiled, problem.uncontrolled)
        if left_out := problem.uncontrolled - forest.keys():
            name = problem.network.nodes[min(left_out)]
            raise NotApplicable(f"no forcing group was found for {name}, which is not controlled")
        return problem.written(forest_writes(problem.compiled, forest, problem.goal), "forest")
