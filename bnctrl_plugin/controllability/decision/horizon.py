"""Deciding a set when any state must reach any other within a number of steps, the horizon.

Theorem. Let some node be controlled. The set controls the network within s steps exactly when it
does so without a limit, and the state graph of the uncontrolled nodes has a path of at most s - 1
edges from each pattern to each pattern.

No signal acts before the first update, so the start alone decides the pattern after it. Control
without a limit makes the update onto, so that pattern can be any. The other s - 1 updates follow
edges of the state graph, and the last signal gives the control nodes their target values. The start
may have the goal's pattern already, but that is of no use if a control node differs. Only when no
node is controlled does the start itself count as reached.

Paths are decided by ranks for affine rules, on the table of all states in a small network, and
otherwise by symbolic breadth-first search on a BDD of pairs of patterns.

With graded species, the question is asked only of species whose nodes are all uncontrolled, and of
the patterns that stand for their levels. The *helpers*, which are inputs that the encoding of
levels adds, always count as controlled. They change no level, so a witness may have them at 0. A
species is only ever controlled whole, so one that is partly controlled in a test on the way to a
smaller core is counted as controlled: that can only miss a core, and never give a false one.

If helpers are all that is controlled, the start should count as reached and does not. That never
matters. Such a network works only if its N states form one cycle, on which a limit below N - 1
fails anyway, and `Relaxed` drops every limit from N - 1 on.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from ...engines.bdd import diagrams
from ...engines.compiled import CompiledNetwork
from ...engines.gf2 import Basis, ones, vector
from ...engines.state_graph import BDD_BUDGET, StateGraph
from ...errors import NotApplicable, TooHard
from ...model.kinds import CoreKind
from ...model.networks.encodings import Relaxed
from ...model.networks.network import dynamics_of
from ...model.networks.nodes import graded
from .linear import affine_map, non_pivots
from .obstacle import Ends, Obstacle
from .oracle import ControlOracle

# These two choose between the table and the BDDs. No answer's truth depends on them.
# Up to this many uncontrolled nodes, BDDs are as quick as the table and give smaller cores.
_SMALL_GROUP = 5
# The largest sparse network whose paths are measured on a table.
_LARGEST_SPARSE = 20


def oracle_for(
    compiled: CompiledNetwork, relaxed: Relaxed, gigabytes: float, seed: int = 0
) -> ControlOracle:
    """The oracle for the question's limit on steps, if any. `compiled` is `relaxed.network`."""
    if relaxed.steps is None:
        return ControlOracle(compiled, seed, gigabytes)
    helpers = frozenset(map(relaxed.network.index, relaxed.helpers))
    return HorizonOracle(compiled, seed, gigabytes, relaxed.steps, helpers)


class HorizonOracle(ControlOracle):
    """An oracle for which a set works only if it controls the network within `steps` steps."""

    steps: int

    def __init__(
        self,
        compiled: CompiledNetwork,
        seed: int,
        gigabytes: float,
        steps: int,
        helpers: frozenset[int] = frozenset(),
    ) -> None:
        super().__init__(compiled, seed, gigabytes)
        self.steps = steps
        self._helpers = helpers
        network = compiled.network
        # The nodes of each graded species, from the lowest level up.
        self._species = [list(map(network.index, nodes)) for nodes in graded(network).values()]

    def measures_on_table(self, nodes: frozenset[int]) -> bool:
        """Whether the lengths of paths between patterns of these nodes are found on the table."""
        size = self._compiled.size
        if len(nodes) == size:  # The start then counts as reached, which the table does not know.
            return False
        suits_sparse = len(nodes) > _SMALL_GROUP and size <= _LARGEST_SPARSE
        return self.decides_by_table(nodes) or (self.table_choice.fits and suits_sparse)

    def _obstacles(self, uncontrolled: frozenset[int], effort: int) -> Iterator[Obstacle]:
        if self.measures_on_table(uncontrolled) and not self._helpers:
            is_quick = effort == 0
            if ends := self._on_table.too_far_from_some_starts(uncontrolled, self.steps, is_quick):
                yield self._obstacle_between(uncontrolled, ends)
                return
            if is_quick:
                raise TooHard

        if without_limit := list(super()._obstacles(uncontrolled, effort)):
            yield from without_limit
            return

        partly_controlled = [nodes for nodes in self._species if not uncontrolled.issuperset(nodes)]
        nodes = uncontrolled.difference(self._helpers, *partly_controlled)
        if nodes and (ends := self._too_far(nodes, effort)):
            yield self._obstacle_between(nodes, ends)

    def _too_far(self, nodes: frozenset[int], effort: int) -> Ends | None:
        """A start, and a pattern of `nodes` that it does not reach in time. None if there is none.

        The update of `nodes` must be onto. Nodes that the start leaves out are 0.
        """
        if self._compiled.all_affine(nodes):
            with suppress(NotApplicable):
                return self._too_far_by_rank(nodes)
        if self.measures_on_table(nodes):
            species = [chain for chain in self._species if chain[0] in nodes]
            return self._on_table.too_far(nodes, self.steps, species)
        return self._too_far_by_bdd(nodes, effort)

    def _too_far_by_bdd(self, nodes: frozenset[int], effort: int) -> Ends | None:
        with diagrams().session():
            # A BDD of pairs has twice the variables of a BDD of states, so it gets a larger budget.
            graph = StateGraph(self._compiled, nodes, 8 * BDD_BUDGET * max(effort, 1))
            # The origin is the pattern after the first update. The search gives the pairs of an
            # origin and a pattern within 0, 1, ... edges of it, and stops at steps - 1 edges.
            *_, pairs = islice(graph.spread(graph.at_origin(), forward=True), self.steps)
            if len(nodes) == self._compiled.size:  # With no control node, the start itself counts.
                pairs |= graph.preimage(graph.at_origin())
            for species in self._species:
                if species[0] in nodes:
                    for below, above in pairwise(species):
                        no_level = {below: 0, above: 1}  # Nothing is asked of such a pattern.
                        pairs |= graph.states(no_level) | graph.origins(no_level)
            if pairs.valid():
                return None
            origin, goal = graph.origin_and_state(~pairs)
        start = self._one_step.predecessor(origin)
        assert start is not None  # The update is onto.
        return Ends(start, goal)

    def _too_far_by_rank(self, nodes: frozenset[int]) -> Ends | None:
        """`_too_far` for affine rules y' = Ay + Bv + c. It may raise NotApplicable.

        Let W be the span of the columns of B, AB, ..., A^(steps - 2) B. Signals move the pattern at
        the last step by exactly the vectors of W, and at earlier steps by some of them. So if W is
        everything, every goal is reached. Otherwise a goal is missed from all zeros if its coset of
        W holds no pattern of the run in which the control nodes stay 0.
        """
        matrix, offset, inputs = affine_map(self._compiled, nodes)
        # Powers beyond the number of nodes add nothing, by the Cayley-Hamilton theorem.
        powers = min(self.steps - 1, len(nodes) + 1)
        span = Basis()
        if powers:
            span.extend([moved for column in inputs for moved in matrix.chain(column, powers)])
        free_positions = non_pivots(span, len(nodes))
        if not free_positions:
            return None

        run = [0]
        if offset:  # Otherwise the run stays at all zeros.
            for _ in range(self.steps):
                run.append(matrix.times(run[-1]) ^ offset)
        # Different vectors on the free positions lie in different cosets. So if there are more of
        # them than the run has patterns, one of the first few is missed.
        for number in range(min(len(run) + 1, 1 << len(free_positions))):
            goal = vector(free_positions[k] for k in ones(number))
            if all(span.reduce(goal ^ pattern) for pattern in run):
                return Ends({}, {node: goal >> k & 1 for k, node in enumerate(sorted(nodes))})
        raise NotApplicable("the run visits every coset of the span, so ranks do not decide")

    def _obstacle_between(self, nodes: frozenset[int], ends: Ends) -> Obstacle:
        """Complete a start and a missed pattern of `nodes` to a witness that a user can replay."""
        start = dict.fromkeys(range(self._compiled.size), 0) | ends.start
        start.update(dict.fromkeys(self._helpers, 0))
        # Rules read a species by its leading ones, so clearing the later ones changes no level.
        for species in self._species:
            for below, above in pairwise(species):
                start[above] &= start[below]

        # The start must not be the goal, or zero steps would do.
        goal = dict(ends.goal)
        if controlled := self._compiled.others(nodes | self._helpers):
            node = min(controlled)
            goal[node] = 1 - start[node]
        elif goal.items() <= start.items():
            # Without control all states lie on one cycle, so the goal's successor is the furthest.
            successor = dynamics_of(self._compiled.network).step(bytes(start.values()))
            start = dict(enumerate(successor))
        is_from_table = self.measures_on_table(nodes)
        return Obstacle(nodes, CoreKind.TOO_FAR, start, goal, is_from_table=is_from_table)
