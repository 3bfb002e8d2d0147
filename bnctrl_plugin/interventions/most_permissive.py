"""The test of the most permissive mode: does every minimal trap space fix the goal?

The attractors of this mode are the minimal trap spaces. Call a trap space *good* if it fixes the
goal, and a minimal trap space *bad* if it does not. Minimality is itself a statement about all
smaller trap spaces, so one SAT call cannot ask for a bad one. The test is a counterexample-guided
loop over two calls:

1. Find a trap space S that is not good, and meets all clauses so far. If there is none, the claim
   is proved, because every bad minimal trap space would meet them.
2. Find a good trap space inside S. If there is none, every minimal trap space inside S is bad, and
   the claim is refuted. Otherwise add clauses that S breaks, and go back to 1.

The clauses of step 2 are internal to this test. They rest on one fact: two trap spaces that meet
have a trap space as their intersection, so a minimal trap space lies inside any that it meets.

The learned clause of a refutation, which is about interventions, is explained at `escape_of`. It
must *exclude*, that is be false of, only interventions that fail.

A subspace stays a trap space under any holds that oppose none of its values, and that include those
of its values which their rules do not keep. That is the trap space lemma of `escapes`. Its clause
says "add a hold that opposes a value, or drop a hold that is needed".

References
----------
Riva, Lagniez, Magaña López and Paulevé (2023), "Tackling Universal Properties of Minimal Trap
Spaces of Boolean Networks", arXiv:2305.02442, for this problem and its solution by
counterexample-guided abstraction refinement.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from ..long_run.subspaces import Space, widened
from ..long_run.trap_spaces import TrapSpaces
from ..model.kinds import EscapeKind
from .claims import CONFLICTS, GoalClaim
from .escapes import Escape, escape_in_trap_space, holds_needed_by
from .trap_spaces import TrapSpaceSolver

# Rounds before the formula also says that the trap space is closed under percolation, as a minimal
# one is. That saves rounds, but is slow to write down. The truth of no answer depends on it.
_ROUNDS_BEFORE_CLOSING = 10


def escape(claim: GoalClaim, solver: TrapSpaceSolver) -> Escape | None:
    """A bad minimal trap space, or None if the claim is true. It ignores any start."""
    space = bad_minimal_trap_space(claim, solver, solver.spaces.inside(claim.percolated))
    return None if space is None else escape_of(claim, solver, space)


def bad_minimal_trap_space(
    claim: GoalClaim, solver: TrapSpaceSolver, within: Sequence[int]
) -> Space | None:
    """A minimal trap space under the holds that does not fix the goal, or None if there is none.

    Only those count that meet the assumptions `within`. Whatever these say of a trap space must
    also be true of all trap spaces inside it.
    """
    spaces = solver.spaces
    given = [*spaces.holding(claim.holds), *within]
    may_be_bad = solver.may_be_bad(claim.goal)
    rounds = count(1)
    while (space := spaces.find([may_be_bad, *given])) is not None:
        good = spaces.find([*given, *spaces.inside(space), *spaces.inside(claim.goal.pattern)])
        if good is None:
            return spaces.minimal(space, given)
        # Both clauses are true of bad minimal trap spaces under any holds. So they stay in the
        # formula, and serve later candidates too.
        spaces.formula.add([-may_be_bad, *_avoids_good_space(claim, spaces, good)])
        spaces.formula.add([-may_be_bad, *_cannot_shrink_likewise(claim, spaces, space, good)])
        if next(rounds) == _ROUNDS_BEFORE_CLOSING:
            spaces.formula.add([-may_be_bad, spaces.is_closed])
    return None


def _avoids_good_space(claim: GoalClaim, spaces: TrapSpaces, good: Space) -> list[int]:
    """The clause that a trap space is disjoint from `good`, or lacks a hold that `good` needs.

    A trap space fixes all held values. So if it meets `good`, no hold opposes `good`, which with
    the holds that it needs is then a trap space too. A minimal one would lie in it, and be good.
    """
    # Any good trap space will do. One with few values gives a short clause. `widened` keeps the
    # goal and what its rule needs, but takes the values of its last argument as given.
    wide = widened(claim.compiled, good, [claim.goal.node], claim.holds)
    needed_holds = holds_needed_by(claim.compiled, wide, claim.holds)
    return [*spaces.against(wide), *(-spaces.held[hold] for hold in needed_holds)]


def _cannot_shrink_likewise(
    claim: GoalClaim, spaces: TrapSpaces, space: Space, good: Space
) -> list[int]:
    """The clause that a trap space cannot shrink to the goal in the way that `space` does.

    `good` adds some values to `space`, the goal among them. Their rules are constant on those
    values together with some that they read from `space`. Any trap space that fixes the values that
    are read, and opposes none of the added ones, is still a trap space with these added. If it is
    minimal it has them already, and is good. `space` breaks this clause, so the loop ends.
    """
    needed = widened(claim.compiled, good, [claim.goal.node], space)
    read = {node: value for node, value in needed.items() if node in space}
    added = {node: value for node, value in needed.items() if node not in space}
    return [*spaces.against(added), *(-literal for literal in spaces.inside(read))]


def escape_of(claim: GoalClaim, solver: TrapSpaceSolver, space: Space) -> Escape:
    """The escape of the bad minimal trap space `space`, with its learned clause.

    No good trap space lies in `space` unless some new hold is made. An unsatisfiable core of that
    statement names some values V of `space` and some absent holds A: no good trap space has the
    values V, under any holds that avoid A.

    The clause is that of the trap space lemma for a trap space W with the values V, and has A in
    `add_one_of` too. Under an excluded intervention W is still a trap space, and no hold of A is
    made. So no trap space in W is good, and a minimal one there is bad. The escape's `basis` is W.
    """
    spaces = solver.spaces
    formula = spaces.formula
    # Both are keyed by the assumption that stands for them.
    absent_holds = {
        -literal: (node, value)
        for (node, value), literal in spaces.held.items()
        if claim.holds.get(node) != value
    }
    fixed_nodes = dict(zip(spaces.inside(space), space))
    is_good = spaces.inside(claim.goal.pattern)
    has_good_space = formula.solve([*is_good, *fixed_nodes, *absent_holds])
    assert not has_good_space
    core = sorted(formula.core() & {*fixed_nodes, *absent_holds})
    core = formula.shrink(core, is_good, CONFLICTS)  # A smaller core only gives a shorter clause.
    kept = [fixed_nodes[literal] for literal in core if literal in fixed_nodes]
    helpful_holds = [absent_holds[literal] for literal in core if literal in absent_holds]
    found = escape_in_trap_space(
        claim.compiled, EscapeKind.MINIMAL_TRAP_SPACE, space, claim.holds, kept=kept
    )
    return found._replace(space=space, clause=found.clause.weakened(add_one_of=helpful_holds))
