"""Algorithms 1 to 4: the control set of a ring of m layers, and plans of exactly m steps.

The ring is used as a shift register. Each step writes on layer 1 the values meant for one layer,
the farthest first, in the form in which they travel without loss (see `layering`). Each update
moves them on by one layer, so after m steps every tail has its target at once, whatever the start
was. The last step writes the target on all control nodes, which are layer 1 and the heads.

The set always controls the network, but it need not be the smallest, nor the plan the shortest.
"""

from __future__ import annotations

from math import inf

from ....engines.compiled import CompiledNetwork
from ....engines.findings import Signals, Solution
from ....errors import require
from ....model.networks.network import dynamics_of
from ...problems import SelectionProblem, SteeringProblem
from .rings import Layers, find_layers


class Layered:
    """Whichever of Algorithms 1 to 4 fits: any target in as many steps as there are layers."""

    def __init__(self, algorithm: int | None = None) -> None:
        self._algorithm = algorithm
        self.selector = f"algorithm_{algorithm}" if algorithm else "layered"
        if algorithm:
            self.__doc__ = f"Algorithm {algorithm} as published, for its layered family."

    def select(self, problem: SelectionProblem) -> Solution:
        """One whole layer and the heads of the others, placed so as to avoid excluded nodes."""
        compiled = problem.compiled
        ring = find_layers(compiled, self._algorithm)
        ring = ring.arranged_for(compiled, compiled.others(problem.constraints.excluded))
        require(
            len(ring.layers) <= (problem.oracle.steps or inf),
            ring.layering.theorem,
            "a step for each layer",
        )
        return Solution(ring.control_nodes, f"algorithm_{ring.layering.algorithm}")

    def synthesize(self, problem: SteeringProblem) -> Signals:
        """The algorithm's plan. Raises NotApplicable unless its nodes are all controlled."""
        compiled = problem.compiled
        ring = find_layers(compiled, self._algorithm).arranged_for(compiled, problem.controlled)
        flips = layered_flips(compiled, ring, problem.start, problem.whole_goal)
        return problem.signals(flips, f"algorithm_{ring.layering.algorithm}")


algorithm_1, algorithm_2, algorithm_3, algorithm_4 = map(Layered, (1, 2, 3, 4))


def layered_flips(
    compiled: CompiledNetwork, ring: Layers, initial: bytes, target: bytes
) -> list[list[int]]:
    """Algorithms 1 to 4: each layer's target enters layer 1 in time to travel to its place."""
    layering = ring.layering
    step = dynamics_of(compiled.network).step
    state = initial
    flips = []
    for number in range(len(ring.layers), 0, -1):
        updated = step(state)
        if number == 1:
            writes = {node: target[node] for node in ring.control_nodes}
        else:
            wanted = [target[node] for node in ring.layers[number - 1]]
            writes = dict(zip(ring.layers[0], layering.entering(wanted, number)))
            if layering.algorithm == 2:
                writes |= _rebalanced_heads(ring, updated)
        flips.append(sorted(node for node, value in writes.items() if updated[node] != value))
        state = bytes(writes.get(node, value) for node, value in enumerate(updated))
    return flips


def _rebalanced_heads(ring: Layers, state: bytes) -> dict[int, int]:
    """Remark 3.22: values for the heads that balance each later layer whose tail is not constant.

    Under even majority, the complement of a balanced layer has one 1 too many, and would collapse.
    """
    writes: dict[int, int] = {}
    for layer in ring.layers[1:]:
        tail = [state[node] for node in layer[ring.layering.head :]]
        if len(set(tail)) > 1:
            writes.update(zip(layer, ring.layering.padding(tail)))
    return writes
