"""The test of the synchronous mode: does every cycle keep the goal? A fixed point is a cycle too.

The method is bounded model checking, backwards. SAT looks for a state without the goal's value that
has a line of d predecessors, for ever larger d. It looks only among the states that have the holds
and what percolates from them, where every cycle of the held network lies.

Why "no escape" is a proof
--------------------------
A state of a cycle has predecessors to any depth. So if at some depth there is no such state, no
cycle has a state without the goal's value. Where there is one, it is run forward into its cycle.
Either that cycle refutes the claim, or the state was transient and the depth grows.

Why the learned clause is sound
-------------------------------
The *support* of a bad cycle is a set of values, each at one phase of the cycle. It has the goal's
node at the wrong value. Each of its values is held, or follows by its rule from the support's
values at the phase before. The clause asks for a hold that opposes a value of the support, or for
dropping a hold that is in it. Under an intervention that does neither, take a state with the
support's values of one phase. Its successor has those of the next phase, and so on for ever. So the
run misses the goal once in every lap, and ends in a bad cycle.

Any start is ignored here: `from_a_start` deals with it.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import TooHard
from ..long_run.phenotypes import readout_of
from ..long_run.synchronous import Ancestry, cycle_support
from ..model.kinds import EscapeKind
from .claims import CONFLICTS, STEPS, GoalClaim
from .escapes import Escape, LearnedClause, opposites

# A step forward is cheap beside a step back in the formula, so a run gets this many times as many.
# A longer run raises TooHard, and the truth of no answer depends on it.
_FORWARD_FACTOR = 100

CycleSupport = set[tuple[int, int]]  # Pairs of a phase and a node. The cycle has their values.


def escape(claim: GoalClaim) -> Escape | None:
    """A bad cycle, or None if the claim is true. Raises TooHard."""
    deepest = STEPS * claim.effort
    line = Ancestry(claim.compiled, claim.percolated)
    line.choose_completion(claim.case.model)
    line.formula.add(line.differs(claim.goal.pattern))
    while len(line.states) < deepest:
        if not line.formula.solve((), CONFLICTS * claim.effort):
            return None
        cycle = line.cycle(_FORWARD_FACTOR * deepest)
        support = support_if_bad(claim, cycle)
        if support is not None:
            return escape_of(claim, cycle, support)
        line.deepen()
    raise TooHard


def support_if_bad(claim: GoalClaim, cycle: Sequence[bytes]) -> CycleSupport | None:
    """The support of the cycle's first state without the goal's value, or None if it is good."""
    node = claim.goal.node
    for phase, state in enumerate(cycle):
        if state[node] != claim.goal.value:
            return cycle_support(claim.compiled, cycle, [(phase, node)], claim.holds)
    return None


def escape_of(claim: GoalClaim, cycle: Sequence[bytes], support: CycleSupport) -> Escape:
    """The escape of a bad cycle, with the learned clause of its support."""
    values = {(node, cycle[phase][node]) for phase, node in support}
    readout = readout_of(cycle, range(claim.compiled.size))
    constant = {node: value for node, value in enumerate(readout) if value is not None}
    return Escape(
        EscapeKind.CYCLE,
        constant,
        LearnedClause(opposites(values), frozenset(values & claim.holds.items())),
        basis={node: value for node, value in values if node in constant},
        state=dict(enumerate(cycle[0])),
    )
