"""Deciding whether a set of nodes can be left uncontrolled, and finding cores when it cannot.

The *state graph* of the uncontrolled nodes has their patterns as vertices, and an edge from y to y'
if one update turns y into y' for some values of the control nodes.

Theorem. The control nodes can drive any state to any other exactly when that graph is strongly
connected. That holds exactly when:

1. the update is *onto*: it produces every pattern;
2. each component that `reduction.feedback_kernel` leaves has a strongly connected state graph;
3. the periods of those graphs are pairwise coprime.

From time 1 on, signals give the control nodes any values. So after its first step a run can follow
any path of the graph, and every run does follow one. In a strongly connected graph each vertex has
a predecessor, which is (1). Given (1), `reduction` shows that only the components matter. They are
independent, so their joint graph is the product of their graphs. A product of strongly connected
graphs is strongly connected exactly when their periods are pairwise coprime.

A small, dense network is decided on a table of its states instead, in `tabulated`.

Each failure is an `Obstacle`, whose nodes are a core. The oracle has three outcomes: obstacles,
none (the set is proved), or TooHard, which proves nothing. Budgets and random choices decide only
whether it is TooHard and which obstacles come. They never turn a "no" into a "yes", or the reverse.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import combinations
from math import gcd
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ...engines.compiled import CompiledNetwork
from ...engines.state_graph import BDD_BUDGET
from ...engines.table_choice import TableChoice
from ...errors import TooHard
from ...model.kinds import CoreKind
from ...model.networks.states import named
from .connectivity import Period, connectivity, states_after
from .linear import linear_connectivity, linear_gap
from .obstacle import Obstacle, unproducible
from .one_step import OneStep
from .onto import missing_pattern
from .reduction import feedback_kernel, producible_kernel

if TYPE_CHECKING:
    from .tabulated import TableDecider

Nodes = frozenset[int]
Outcome = TypeVar("Outcome")

# No answer's truth depends on these constants.
# Up to this many affine nodes, a BDD is quicker than linear algebra.
_SMALL_GROUP = 8
# A quick check leaves a larger component undecided: it is slow to decide, and seldom at fault.
_LARGEST_QUICKLY_CHECKED = 12
# Up to this many nodes, an affine core's evidence is a BDD, which is simpler to check than a span.
_LARGEST_DRAWN = 16
# Rules of other groups that the SAT solver may keep. They slow each call, but save encoding again.
# With no limit, the bound on 20,000 majority nodes rises a fifth more slowly.
_STALE_RULES = 1000
# Up to this many nodes of a dense network are left to BDDs and SAT.
_LARGEST_UNTABULATED = 2
# Outcomes that are remembered. More take memory, and save deciding a group again.
_REMEMBERED_GROUPS = 200_000


class ControlOracle:
    """Decides sets of uncontrolled nodes in one network.

    `effort` is a factor on the budget of each BDD computation. Effort 0 asks for a *quick check*.
    It has the budgets of effort 1, but tries no slow proof and leaves large components undecided.
    `gigabytes` is the memory that a table of all states may take.
    """

    def __init__(self, compiled: CompiledNetwork, seed: int = 0, gigabytes: float = 0) -> None:
        self.table_choice = TableChoice(compiled, gigabytes)
        self.steps: int | None = None  # The limit on steps, which only `HorizonOracle` has.
        self._compiled = compiled
        self._rng = random.Random(seed)
        self._obstacle_of: dict[Nodes, Obstacle] = {}  # For cores whose reason may be asked for.
        self._last_linear: dict[Nodes, Period | Obstacle] = {}
        # Successive candidates differ in few nodes, and so share groups. Remembering the outcomes
        # saves only a tenth of the time to one minimum, but no slow proof is ever made twice.
        self._onto = _Memo(self._unproducible)
        self._connected = _Memo(self._connectivity)

    def obstacle(self, uncontrolled: Nodes, effort: int = 1) -> Obstacle | None:
        """An obstacle within `uncontrolled`, or None if the other nodes control the network.

        Raises TooHard if the effort is not enough to tell.
        """
        return next(self._obstacles(uncontrolled, effort), None)

    def quick_obstacle(self, uncontrolled: Nodes) -> Obstacle | None:
        """An obstacle that little effort shows. None proves nothing."""
        # Effort 0 would leave the components of a large set undecided.
        is_large = len(uncontrolled) > _LARGEST_QUICKLY_CHECKED
        effort = 1 if is_large and not self.decides_by_table(uncontrolled) else 0
        try:
            return self.obstacle(uncontrolled, effort)
        except TooHard:
            return None

    def cores(self, uncontrolled: Nodes, effort: int = 1) -> list[Nodes]:
        """Small cores within `uncontrolled`. There are none only if the other nodes control.

        Raises TooHard if the effort gives neither a core nor a proof.
        """
        cores = []
        try:
            for obstacle in self._obstacles(uncontrolled, effort):
                # SAT has trimmed an unproducible pattern already, and it seldom shrinks further.
                if obstacle.is_from_table or obstacle.kind is not CoreKind.NO_PREDECESSOR:
                    obstacle = self.minimal(obstacle)
                cores.append(self.core_of(obstacle))
        except TooHard:
            if not cores:
                raise
        return cores

    def minimal(self, obstacle: Obstacle) -> Obstacle:
        """An obstacle within this one from which no node can be dropped, as far as budgets show.

        This is deletion-based shrinking. Whatever it returns was found as an obstacle in its own
        right. A smaller core rules out more candidates, and is easier for a user to follow.
        """
        untried = sorted(obstacle.nodes)
        self._rng.shuffle(untried)
        # A large obstacle loses nodes in batches, which halve whenever one cannot be spared.
        batch = max(1, len(untried) // 16)
        while untried:
            if smaller := self.quick_obstacle(obstacle.nodes.difference(untried[-batch:])):
                obstacle = smaller
                untried = [node for node in untried if node in obstacle.nodes]
            elif batch > 1:
                batch //= 2
            else:
                untried.pop()
        return obstacle

    def core_of(self, obstacle: Obstacle) -> Nodes:
        """The obstacle's nodes. The obstacle is kept, so that `reason` can be asked about them."""
        self._obstacle_of[obstacle.nodes] = obstacle
        return obstacle.nodes

    def reason(self, core: Nodes) -> dict[str, Any]:
        """The evidence, as JSON for `verify`, that every control set holds a node of this core.

        It can be asked for once, for a core that `cores` or `core_of` gave. If a closed set is too
        large to write down and the rules are not affine, `verify` will leave the core not checked.
        """
        obstacle = self._obstacle_of.pop(core)
        network = self._compiled.network
        ends = {"from": named(network, obstacle.start), "to": named(network, obstacle.goal)}
        if obstacle.is_from_table:
            within_steps = obstacle.kind is CoreKind.TOO_FAR
            return {"kind": CoreKind.TABLE.value, "within_steps": within_steps, **ends}
        if obstacle.kind is CoreKind.NO_PREDECESSOR:
            return {"kind": obstacle.kind.value, "pattern": named(network, obstacle.goal)}
        if obstacle.kind is CoreKind.TOO_FAR:
            return {"kind": obstacle.kind.value, **ends}

        # The other kinds are shown by a set of states that is never left, or else by a span.
        closed = obstacle.closed
        is_wide_and_affine = len(core) > _LARGEST_DRAWN and self._compiled.all_affine(core)
        if not closed and not is_wide_and_affine:
            closed = states_after(self._compiled, obstacle)
        if closed:
            states = [[network.nodes[node], on, off] for node, on, off in closed]
            return {"kind": obstacle.kind.value, "states": states}
        return {"kind": CoreKind.SPAN.value, **ends}

    def decides_by_table(self, uncontrolled: Nodes) -> bool:
        """Whether these nodes are put to the table. For a few, BDDs are quicker than making one."""
        return self.table_choice.goes_first and len(uncontrolled) > _LARGEST_UNTABULATED

    def linear(self, uncontrolled: Nodes) -> Period | Obstacle:
        """The verdict on affine nodes. The last one is kept, as writing its proof needs it too."""
        if uncontrolled not in self._last_linear:
            self._last_linear = {uncontrolled: linear_connectivity(self._compiled, uncontrolled)}
        return self._last_linear[uncontrolled]

    def _obstacles(self, uncontrolled: Nodes, effort: int) -> Iterator[Obstacle]:
        """The theorem's three tests. To end with no obstacle and no TooHard is the proof."""
        if self._compiled.all_affine(uncontrolled):
            verdict = self.linear(uncontrolled)
            if isinstance(verdict, Obstacle):
                yield verdict
            return
        if self.decides_by_table(uncontrolled):
            if obstacle := self._on_table.obstacle(uncontrolled, quick=effort == 0):
                yield obstacle._replace(is_from_table=True)
            return

        # A group that is too hard does not end the tests, as another may still give an obstacle.
        undecided: TooHard | None = None

        # 1. The update must be onto.
        has_gap = False
        for group in producible_kernel(self._compiled, uncontrolled):
            try:
                if obstacle := self._onto.get(group, max(effort, 1)):
                    has_gap = True
                    yield obstacle
            except TooHard as error:
                undecided = error
        if has_gap:
            return

        # 2. Each component must be strongly connected. One that is not is an obstacle by itself,
        # even if test 1 is undecided. No proof can follow then, so only a quick check is of use.
        periodic = []
        for component in feedback_kernel(self._compiled, uncontrolled):
            try:
                verdict = self._connected.get(component, 0 if undecided else effort)
            except TooHard as error:
                undecided = undecided or error
                continue
            if isinstance(verdict, Obstacle):
                yield verdict
            elif verdict.length > 1:
                periodic.append(verdict)

        # 3. The periods must be coprime. For the first component to return while the second moves
        # on by one step, the time must be 0 modulo one period and 1 modulo the other.
        for first, second in combinations(periodic, 2):
            if gcd(first.length, second.length) > 1:
                start = first.state | second.state
                goal = first.state | second.successor
                yield Obstacle(frozenset(start), CoreKind.CLASHING_PERIODS, start, goal)

        if undecided:
            raise undecided

    def _unproducible(self, group: Nodes, effort: int) -> Obstacle | None:
        """Test 1 for one group: a pattern that no update produces, or None if there is none."""
        if len(self._one_step) > _STALE_RULES + 2 * len(group):
            del self._one_step  # The next use builds an empty one.
        if len(group) > _SMALL_GROUP and self._compiled.all_affine(group):
            return linear_gap(self._compiled, group)
        if guessed := self._one_step.guess(group, self._rng):
            return unproducible(guessed)
        pattern = missing_pattern(self._compiled, group, BDD_BUDGET * effort)
        if not pattern:
            return None
        if len(pattern) > 2:
            # This makes no search faster, but it keeps the cores and witnesses short.
            pattern = self._one_step.conflict(pattern) or pattern
        return unproducible(pattern)

    def _connectivity(self, component: Nodes, effort: int) -> Period | Obstacle:
        """Test 2 for one component: its period if it is strongly connected, or else an obstacle."""
        if len(component) > _SMALL_GROUP and self._compiled.all_affine(component):
            return linear_connectivity(self._compiled, component)
        if effort == 0 and len(component) > _LARGEST_QUICKLY_CHECKED:
            raise TooHard
        # A resting state gives the period for nothing. It makes no measurable difference in time,
        # but it is the pivot, and so decides which witness is shown.
        resting = self._one_step.resting_state(component) if len(component) > 2 else None
        budget = 2 * BDD_BUDGET * max(effort, 1)
        return connectivity(self._compiled, component, resting, budget, thorough=effort > 0)

    @cached_property
    def _one_step(self) -> OneStep:
        return OneStep(self._compiled)

    @cached_property
    def _on_table(self) -> TableDecider:
        from .tabulated import TableDecider  # It loads numpy, which most questions do not need.

        return TableDecider(self.table_choice.table, self._rng)


class _Memo(Generic[Outcome]):
    """Remembers the outcome of `decide` for each group, or the effort that was not enough."""

    def __init__(self, decide: Callable[[Nodes, int], Outcome]) -> None:
        self._decide = decide
        self._outcomes: dict[Nodes, Outcome] = {}
        self._failed_effort: dict[Nodes, int] = {}

    def get(self, group: Nodes, effort: int) -> Outcome:
        """The outcome for a group. Raises TooHard, at once if this effort has failed before."""
        if group not in self._outcomes:
            if self._failed_effort.get(group, -1) >= effort:
                raise TooHard
            if len(self._outcomes) > _REMEMBERED_GROUPS:
                self._outcomes.clear()
            try:
                self._outcomes[group] = self._decide(group, effort)
            except TooHard:
                self._failed_effort[group] = effort
                raise
        return self._outcomes[group]
