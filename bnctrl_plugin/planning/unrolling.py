"""A network's first steps as clauses, with a choice of flips, as in bounded model checking.

Each node has a literal at each time, and the clauses say that x(t + 1) = F(x(t)) ⊕ u(t). F is the
synchronous update, and the flips u(t) are free on the control nodes and 0 elsewhere. So the models
of the formula are exactly the controlled runs. If the unrolled nodes read others, those may take
any value at any time, and the models then include every real run and maybe more.

A control node can have a *switch*: a literal without which it is never flipped. One formula then
serves every set of control nodes, by assuming the other switches off. When that fails, the
assumptions that the solver needed are a *core*: nodes of which at least one must be flipped.

References
----------
Biere, Cimatti, Clarke and Zhu (1999), "Symbolic model checking without BDDs",
doi:10.1007/3-540-49059-0_14.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from ..engines.compiled import CompiledNetwork
from ..engines.sat import Formula, literal
from ..errors import TooHard

# For each step, the nodes that are flipped after its update.
Flips = list[list[int]]

# No answer's truth depends on these budgets.

# For trimming a plan: conflicts in one call, and calls times variables. More give plans with fewer
# flips, later.
_TRIM_CONFLICTS = 5000
_TRIM_WORK = 1_500_000
# Conflicts for dropping one node from a core. More give smaller cores, but fewer in a second.
_SHRINK_CONFLICTS = 300


class Unrolling:
    """Literals for the states x(0), x(1), ... of some nodes. `extend_to` adds steps.

    Parameters
    ----------
    compiled
        The network.
    initial
        x(0), or None to leave it open.
    controlled
        The nodes that may be flipped.
    nodes
        The nodes to unroll.
    switched
        Whether each control node gets a switch.
    formula
        The formula to add clauses to, by default a new one.

    Attributes
    ----------
    states
        states[t][node] is the literal of a node at time t. It has a meaning only for `nodes` and,
        before the last time, for what they read.
    flips
        flips[t][node] is true exactly when the step from time t flips that control node.
    switches
        The switch of each control node among `nodes`, if they are `switched`.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        initial: bytes | Mapping[int, int] | None,
        controlled: Collection[int],
        nodes: Collection[int],
        switched: bool = False,
        formula: Formula | None = None,
    ) -> None:
        formula = formula or Formula()
        self.compiled = compiled
        self.formula = formula
        self.nodes = sorted(nodes)
        read = {source for node in nodes for source in compiled.reads[node]}
        self._outside = sorted(read.difference(nodes))
        self._controlled = [node for node in self.nodes if node in controlled]
        self.switches = {node: formula.fresh() for node in self._controlled} if switched else {}
        start = [formula.false] * compiled.size
        for node in self.nodes:
            start[node] = literal(formula.true, initial[node]) if initial else formula.fresh()
        self.states = [start]
        self.flips: list[dict[int, int]] = []

    def extend_to(self, steps: int) -> None:
        """Add steps until there are at least `steps`. That rules out no run of the earlier ones."""
        formula = self.formula
        while len(self.flips) < steps:
            before = self.states[-1]
            for node in self._outside:
                before[node] = formula.fresh()
            after = list(before)
            for node in self.nodes:
                after[node] = self.compiled.encode(formula, node, before)
            # A control node gets a free value, and is flipped if that differs from its update.
            flips = {}
            for node in self._controlled:
                updated = after[node]
                chosen = formula.fresh()
                after[node] = chosen
                flips[node] = formula.parity([updated, chosen])
                if self.switches:
                    formula.add([self.switches[node], -updated, chosen])
                    formula.add([self.switches[node], updated, -chosen])
            self.states.append(after)
            self.flips.append(flips)
            formula.pause()

    def holds(self, time: int, pattern: Mapping[int, int]) -> list[int]:
        """Literals that are all true exactly when x(`time`) agrees with `pattern`."""
        return [literal(self.states[time][node], value) for node, value in pattern.items()]

    def holds_any(self, time: int, patterns: Iterable[Mapping[int, int]]) -> int:
        """A literal that is true exactly when x(`time`) agrees with one of `patterns`."""
        formula = self.formula
        return formula.any_of([formula.all_of(self.holds(time, pattern)) for pattern in patterns])

    def idle(self, uncontrolled: Collection[int]) -> list[int]:
        """The assumptions that switch off the control of the nodes `uncontrolled`."""
        return [-switch for node, switch in self.switches.items() if node in uncontrolled]

    def allows(self, given: Sequence[int], uncontrolled: Collection[int]) -> bool:
        """Whether the literals `given` can be true while no node of `uncontrolled` is flipped."""
        return self.formula.solve([*given, *self.idle(uncontrolled)])

    def cores(
        self,
        given: Sequence[int],
        uncontrolled: frozenset[int],
        has_plan: Callable[[frozenset[int]], bool],
    ) -> Iterator[frozenset[int]]:
        """Disjoint parts of `uncontrolled`, in each of which a node must be flipped for `given`.

        Each core is taken out, until the rest allow a plan or a core is empty. `has_plan` must ask
        this formula about `given` with the nodes that it is passed switched off. The formula's last
        call must have been that of `has_plan(uncontrolled)`, which failed.
        """
        while True:
            used = sorted(self.formula.core().difference(given))
            needed = set(self.formula.shrink(used, given, _SHRINK_CONFLICTS))
            core = frozenset(node for node, switch in self.switches.items() if -switch in needed)
            yield core
            uncontrolled -= core
            if not core or has_plan(uncontrolled):
                return

    def read_flips(self, steps: int) -> Flips:
        """The flips of the first `steps` steps in the model that the solver found last."""
        plan = []
        for literals in self.flips[:steps]:
            values = self.formula.values(literals.values())
            plan.append([node for node, is_flipped in zip(literals, values) if is_flipped])
        return plan

    def trim(self, flips: Flips, given: Sequence[int]) -> Flips:
        """A part of the flips of a plan with which the literals `given` can still be true.

        Flips are dropped for as long as the budget lasts, so the result need not be minimal.
        """
        formula = self.formula
        steps = len(flips)
        possible = [flip for literals in self.flips[:steps] for flip in literals.values()]
        formula.prefer([-flip for flip in possible])
        for _ in range(_TRIM_WORK // formula.size + 1):
            used = {self.flips[time][node] for time, nodes in enumerate(flips) for node in nodes}
            no_others = [-flip for flip in possible if flip not in used]
            not_all = -formula.all_of(list(used))
            try:
                if not formula.solve([*given, *no_others, not_all], _TRIM_CONFLICTS):
                    break
            except TooHard:
                break
            flips = self.read_flips(steps)
        return flips
