"""Deciding a given control set by the cheapest method that can, and writing down the proof.

`decide` first tries three structures, each of which is enough for control: a forcing forest,
two-step groups and a ring of layers. They can only say yes. Otherwise the oracle decides, with ever
more effort, and takes turns with the search for a forest.

`proof_of` decides nothing. For a set that is already proved, it writes the steps and hints from
which `verify` proves it again by its own means. A fault in it can make `verify` fail, but cannot
make `verify` confirm a wrong set.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from ..engines import doubled_effort
from ..engines.compiled import CompiledNetwork
from ..engines.elimination import elimination_tree
from ..engines.findings import Forest, Solution
from ..errors import NotApplicable, TooHard
from ..model.kinds import ProofKind
from ..model.networks.states import named
from .decision.connectivity import Period
from .decision.obstacle import Obstacle
from .decision.one_step import OneStep
from .decision.oracle import ControlOracle
from .decision.reduction import feedback_kernel, producible_kernel
from .methods.forest.groups import forest_proof
from .methods.forest.method import ALL_ROUNDS, ForestFinder, has_large_cores
from .methods.layered.rings import find_layers
from .methods.two_step import greedy_groups, groups_for

# Up to this many nodes, linear algebra on an affine network is quick enough to go before the
# structures. No answer's truth depends on it.
_LARGEST_SPANNED_FIRST = 10_000
# In a larger network, one try of the oracle takes longer than a round of annealing.
_LARGEST_DECIDED_FIRST = 5000


class Decision(NamedTuple):
    """The method that settled a set, and the obstacle if the set does not control the network."""

    method: str
    obstacle: Obstacle | None
    forest: Forest | None = None


def decide(
    compiled: CompiledNetwork,
    oracle: ControlOracle,
    nodes: frozenset[int],
    use_structure: bool = True,
    known_groups: Forest | None = None,
) -> Decision:
    """Whether `nodes` control the network, within the oracle's limit on steps if it has one.

    Raises TooHard only when the largest effort has failed.
    """
    uncontrolled = compiled.others(nodes)
    is_affine = compiled.all_affine(uncontrolled)
    spans_first = (
        is_affine and compiled.size <= _LARGEST_SPANNED_FIRST and compiled.all_affine(nodes)
    )
    finder = None
    if use_structure and not spans_first:
        finder = ForestFinder(compiled, uncontrolled, oracle.steps, known_groups)
        if finder.forest is not None:
            return Decision("forest", None, finder.forest)
        if method := _paper_method_that_controls(compiled, nodes, oracle.steps):
            return Decision(method, None)

    if finder and compiled.size > _LARGEST_DECIDED_FIRST and finder.anneal(1) is not None:
        return Decision("forest", None, finder.forest)

    effort = 1
    while True:
        try:
            return Decision("span" if is_affine else "exact", oracle.obstacle(uncontrolled, effort))
        except TooHard:
            # Where cores are large, the oracle's next try can take longer than all annealing.
            if finder and finder.anneal(ALL_ROUNDS if has_large_cores(compiled) else 1) is not None:
                return Decision("forest", None, finder.forest)
            # There is no other set to turn to, so the effort grows fourfold and wastes fewer tries.
            effort = doubled_effort(2 * effort)


def _paper_method_that_controls(
    compiled: CompiledNetwork, nodes: frozenset[int], steps: int | None
) -> str | None:
    """The name of a method whose structure shows that `nodes` control. None proves nothing."""
    with suppress(NotApplicable):
        if steps != 1 and compiled.others(nodes) <= greedy_groups(compiled).keys():
            return "two_step"
    with suppress(NotApplicable):
        ring = find_layers(compiled).arranged_for(compiled, nodes)
        if steps is None or len(ring.layers) <= steps:
            return f"algorithm_{ring.layering.algorithm}"
    return None


def proof_of(
    compiled: CompiledNetwork, oracle: ControlOracle, solution: Solution
) -> dict[str, Any]:
    """The evidence, as JSON for `verify`, that a proved set controls the network.

    The kinds of proof are tried from the simplest to check.
    """
    uncontrolled = compiled.others(solution.nodes)
    forest = _forest_of(compiled, solution, oracle.steps)
    if forest is not None:
        return forest_proof(compiled.network, forest, solution.nodes)
    if _signals_span_everything(compiled, oracle, uncontrolled):
        return {"kind": ProofKind.SPAN.value}
    if oracle.decides_by_table(uncontrolled):
        return {"kind": ProofKind.TABLE.value}
    if oracle.steps:
        return {"kind": ProofKind.WITHIN_STEPS.value, "order": _bdd_order(compiled, uncontrolled)}
    return _proof_by_reduction(compiled, uncontrolled)


def _forest_of(compiled: CompiledNetwork, solution: Solution, steps: int | None) -> Forest | None:
    """A forcing forest over all the uncontrolled nodes, if one is known or is found at once."""
    if solution.forest is not None:
        return solution.forest.unpacked()
    if solution.method == "span":
        return None
    uncontrolled = compiled.others(solution.nodes)
    if solution.method == "two_step":  # A group forces a node to the value of all its members.
        return {
            node: (tuple(2 * member for member in group), tuple(2 * member + 1 for member in group))
            for node, group in groups_for(compiled, uncontrolled).items()
        }
    return ForestFinder(compiled, uncontrolled, steps).forest


def _signals_span_everything(
    compiled: CompiledNetwork, oracle: ControlOracle, uncontrolled: frozenset[int]
) -> bool:
    """Whether a set that is known to control does so by the rank condition of Theorem 4.3."""
    if not compiled.all_affine(uncontrolled):
        return False
    if not any(compiled.functions[node].affine_offset for node in uncontrolled):
        return True
    # With a negated rule, a cycle of two or four steps can make up for what the span lacks.
    verdict = oracle.linear(uncontrolled)
    return not (isinstance(verdict, Period) and verdict.length > 1)


def _proof_by_reduction(compiled: CompiledNetwork, uncontrolled: frozenset[int]) -> dict[str, Any]:
    """The oracle's own argument: the nodes that each reduction drops, and hints for the rest."""
    network = compiled.network

    # The update is onto. Each group's tree is in postfix order, where None joins two clusters.
    settable: list[int] = []
    trees = []
    for group in producible_kernel(compiled, uncontrolled, settable):
        clusters = elimination_tree({node: compiled.reads[node] for node in group})
        trees.append(
            [None if cluster.parts else network.nodes[cluster.node] for cluster in clusters]
        )

    # Each component is strongly connected. Any pivot will do, but one at rest shows the period too.
    unneeded: list[int] = []
    components = []
    one_step = OneStep(compiled)
    for component in feedback_kernel(compiled, uncontrolled, unneeded):
        resting = one_step.resting_state(component) if len(component) > 2 else None
        pivot = resting or dict.fromkeys(component, 0)
        components.append(
            {"order": _bdd_order(compiled, component), "pivot": named(network, pivot)}
        )

    return {
        "kind": ProofKind.REDUCTION.value,
        "settable": _names(compiled, settable),
        "groups": trees,
        "unneeded": _names(compiled, unneeded),
        "components": components,
    }


def _bdd_order(compiled: CompiledNetwork, nodes: frozenset[int]) -> list[str]:
    """The nodes' names in the order of `StateGraph`, which keeps the checker's BDDs small."""
    clusters = elimination_tree({node: (*compiled.reads[node], node) for node in nodes})
    return _names(compiled, [cluster.node for cluster in clusters if not cluster.parts])


def _names(compiled: CompiledNetwork, nodes: Iterable[int]) -> list[str]:
    """The names of nodes, in the given order."""
    return [compiled.network.nodes[node] for node in nodes]
