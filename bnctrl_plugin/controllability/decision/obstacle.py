"""The evidence that a set of nodes cannot all be left uncontrolled.

Theorem. If the state graph of some nodes has no path from one pattern to another, then every
control set holds one of those nodes: they are a core.

The reason is that the state graph already lets all other nodes take any values at any time. A run
under any control set that avoids the nodes is therefore a path in that graph.
"""

from __future__ import annotations

from typing import NamedTuple

from ...engines.state_graph import Diagram
from ...errors import listing
from ...model.kinds import CoreKind
from ...model.networks.encodings import Relaxed
from ...model.networks.levels import spelled
from ...model.networks.nodes import all_nodes, graded, names_at, species_in
from ...model.networks.states import named


class Ends(NamedTuple):
    """The two ends of a path that does not exist."""

    start: dict[int, int]
    goal: dict[int, int]


class Obstacle(NamedTuple):
    """Two patterns with no path from `start` to `goal`, even if all but `nodes` are controlled.

    Both patterns may be completed to states in any way. For the kind TOO_FAR, there is no path
    within the limit on steps.
    """

    nodes: frozenset[int]
    kind: CoreKind
    start: dict[int, int]
    goal: dict[int, int]
    closed: Diagram | None = None  # States that hold `start` but not `goal`, and are never left.
    is_from_table: bool = False  # A checker would then be slow without a table of its own.

    def explain(self, relaxed: Relaxed) -> str:
        """The obstacle as a clause of a sentence, in the names and levels of the user's model."""
        model = relaxed.whole
        shown = set(names_at(relaxed.network, self.nodes))
        start = named(relaxed.network, self.start)
        goal = named(relaxed.network, self.goal)
        if graded(model) and self.kind is not CoreKind.NO_PREDECESSOR:
            # A level can be spelled only from all the nodes of its species.
            shown = set(all_nodes(model, species_in(model, shown)))
            start, goal = relaxed.witness(start, goal)

        def in_words(pattern: dict[str, int]) -> str:
            return listing(
                spelled(model, {name: pattern[name] for name in pattern if name in shown})
            )

        if self.kind is CoreKind.NO_PREDECESSOR:
            return f"no update produces {in_words(goal)}"
        if self.kind is CoreKind.TOO_FAR:
            return f"no signals lead to {in_words(goal)} in time, from a start that is far from it"
        no_path = f"no signals lead from {in_words(start)} to {in_words(goal)}"
        if self.kind is CoreKind.CLASHING_PERIODS:
            return f"two parts cycle in lockstep, so {no_path}"
        return no_path


def unproducible(pattern: dict[int, int]) -> Obstacle:
    """The obstacle of a pattern that no update produces.

    Only a run that starts with the pattern ever has it, so any start that differs from it will do.
    """
    node = min(pattern)
    start = {node: 1 - pattern[node]}
    return Obstacle(frozenset(pattern), CoreKind.NO_PREDECESSOR, start, pattern)
