"""The tests of the three update modes for a case with a start.

The claim is that every attractor *that the start reaches* keeps the goal. The start is a pattern
with the holds imposed on it, and stands for all its states. Call an attractor *bad* if it has a
state without the goal's value. Each of the three functions says why finding none is a proof.

Why the learned clauses are sound
---------------------------------
A clause says "add one of these holds, or drop one of those", and *excludes* the interventions that
do neither. The clause of a bad attractor, from the module of its mode, excludes only interventions
under which that attractor is still there. Here it must also stay within reach. So each escape comes
with a path, and `long_run.path_support` gives the path's *support*: the values `initial` that its
first state needs, and the values `used` that its steps read or produce. `_with_path` adds two
further ways to meet the clause:

- a hold that opposes a used value, as that may block the path;
- dropping a hold that gave the first state a needed value against the start.

An excluded intervention does neither, and every value of `initial` is also used. So its start still
has a state with the needed values, and the steps that matter can still be taken. In the
asynchronous and most permissive modes, a node whose hold is gone keeps its first value for as long
as it is not updated. The synchronous mode updates all, so its clause keeps every hold that is used.

A proof covers all values of the parameters that the holds leave open. An escape may have values of
those that are no completion, so the judge gives all parameters values before it believes one.
"""

from __future__ import annotations

from ..engines.bdd import diagrams
from ..errors import TooHard
from ..long_run.path_support import (
    Support,
    asynchronous_support,
    most_permissive_support,
    synchronous_support,
)
from ..long_run.paths import Path, Reach, chains_of
from ..long_run.subspaces import Space, moving_part, supported
from ..model.kinds import EscapeKind
from . import asynchronous, most_permissive, synchronous
from .claims import BDD_NODES, STEPS, GoalClaim
from .escapes import Escape, opposites
from .trap_spaces import (
    TrapSpaceSolver,
    escape_ignoring_the_start,
    imposed_on_start,
    opposing_escape,
)


def _reach_of(claim: GoalClaim) -> Reach:
    start = claim.case.start_under(claim.holds)
    return Reach(claim.compiled, start, chains_of(claim.case.part), claim.holds)


def _with_path(claim: GoalClaim, escape: Escape, path: Path, support: Support) -> Escape:
    """The escape, with a clause that also keeps the path to it open."""
    clause = escape.clause.weakened(
        add_one_of=opposites(support.used),
        drop_one_of=imposed_on_start(claim.case, support.initial),
    )
    return escape._replace(clause=clause, basis=support.initial | escape.basis, path=path)


def synchronous_escape(claim: GoalClaim) -> Escape | None:
    """A bad cycle that the start runs into, or None if the claim is true. Raises TooHard.

    `Reach.cycles` ends only once every state of the start runs into a cycle in which the goal's
    node behaves as in one that it has given. So if all of those are good, the claim is true.
    """
    for before, cycle in _reach_of(claim).cycles([claim.goal.node], STEPS * claim.effort):
        cycle_support = synchronous.support_if_bad(claim, cycle)
        if cycle_support is None:
            continue
        # The run must bring about the values that the cycle needs at its first phase.
        entry = {node: cycle[0][node] for phase, node in cycle_support if phase == 0}
        support = synchronous_support(claim.compiled, before, entry, claim.holds)
        escape = synchronous.escape_of(claim, cycle, cycle_support)
        clause = escape.clause.weakened(drop_one_of=support.used & claim.holds.items())
        first_state = before[0] if before else cycle[0]
        path = Path(dict(enumerate(first_state)), steps=len(before))
        return _with_path(claim, escape._replace(clause=clause), path, support)
    return None


def most_permissive_escape(claim: GoalClaim, solver: TrapSpaceSolver) -> Escape | None:
    """A bad minimal trap space that the start reaches, or None if the claim is true.

    A state reaches just the minimal trap spaces inside the smallest trap space around it. The bad
    ones are taken in turn. Each lies in a trap space, its escape's `basis`, in which all are bad.
    If the smallest trap space around a state of the start meets the basis, it has one of those.
    Otherwise none of them is reached, and all are set aside. The claim is true once none is left.
    """
    reach = _reach_of(claim)
    spaces = solver.spaces
    # What is out of reach depends on the holds, so those clauses are switched off at the end.
    switch = spaces.formula.fresh()
    within = [switch, *spaces.inside(claim.percolated)]
    try:
        while (space := most_permissive.bad_minimal_trap_space(claim, solver, within)) is not None:
            escape = most_permissive.escape_of(claim, solver, space)
            path = reach.most_permissive(escape.basis)
            if path is None:
                spaces.formula.add([-switch, *spaces.against(escape.basis)])
                continue
            support = most_permissive_support(claim.compiled, path, escape.basis)
            # `space` itself may be out of reach. Show one that this path does reach.
            unmoved = {node: path.start[node] for node in path.start.keys() - set(path.moves)}
            reached = spaces.minimal(unmoved | escape.basis, spaces.holding(claim.holds))
            return _with_path(claim, escape._replace(space=reached), path, support)
        return None
    finally:
        spaces.formula.add([-switch])


def asynchronous_escape(claim: GoalClaim, solver: TrapSpaceSolver) -> Escape | None:
    """A bad attractor that the start reaches, or None if the claim is true. Raises TooHard.

    There are two proofs: that there is no bad attractor at all among the percolated values, and the
    exact `_escape_among_reached_states`. The random walks before each can only refute.
    """
    reach = _reach_of(claim)
    moving = reach.moving_for([claim.goal.node])
    for path, trap in reach.ends(moving, claim.goal.opposite):
        if escape := _escape_after(claim, path, trap):
            return escape
    try:
        anywhere = escape_ignoring_the_start(claim, solver) or asynchronous.escape(claim, solver)
    except TooHard:
        return _escape_among_reached_states(claim, reach, moving)
    if anywhere is None:
        return None
    # There is a bad attractor, which the start may not reach. Walks aim for it.
    if aimed := reach.by_walks(anywhere.basis):
        trap = supported(claim.compiled, aimed.end(), claim.holds)
        if escape := _escape_after(claim, aimed, trap):
            return escape
    return _escape_among_reached_states(claim, reach, moving)


def _escape_among_reached_states(
    claim: GoalClaim, reach: Reach, moving: frozenset[int]
) -> Escape | None:
    """The exact asynchronous test, on a BDD of all states that the start reaches.

    A state is *safe* if it cannot reach a state without the goal's value. A bad attractor is
    reached exactly when some reached state is *lost*, which means that it reaches no safe state.
    """
    compiled = claim.compiled
    with diagrams().session():
        exploration = reach.exploration(moving, BDD_NODES * claim.effort)
        graph = exploration.graph
        exploration.path_into(diagrams().false)  # No path leads there, so this explores everything.
        reached = exploration.reached
        without_goal = reached & ~graph.states(claim.goal.pattern)
        safe = reached & ~graph.spread(without_goal, forward=False, within=reached)
        lost = reached & ~graph.spread(safe, forward=False, within=reached)
        if not lost.satisfiable():
            return None
        path = exploration.path_into(graph.attractor_in(lost))
    assert path is not None
    state = path.end()
    trap = supported(compiled, state, claim.holds)
    if escape := _escape_after(claim, path, trap):
        return escape
    # The trap space may have good attractors too. So it is not enough that the path enters it: the
    # path must also bring the moving nodes to their values in the bad attractor.
    escape = asynchronous.attractor_escape(claim, trap, state)
    moving_in_trap, _ = moving_part(compiled, trap, [claim.goal.node])
    arrival = escape.basis | {node: state[node] for node in moving_in_trap}
    return _with_path(claim, escape, path, asynchronous_support(compiled, path, arrival))


def _escape_after(claim: GoalClaim, path: Path, trap: Space) -> Escape | None:
    """An escape, if `path` ends in a trap space `trap` in which all attractors are seen to be bad.

    The path then only has to enter the trap space. None shows nothing.
    """
    escape: Escape | None
    if claim.goal.is_opposed_in(trap):
        kind = EscapeKind.REACHED_TRAP_SPACE
        escape = opposing_escape(claim.case, kind, trap, claim.holds, claim.goal)
    else:
        escape = asynchronous.escape_by_only_attractor(claim, trap)
        if escape is None:
            return None
        escape = escape._replace(state=path.end())
    support = asynchronous_support(claim.compiled, path, escape.basis)
    return _with_path(claim, escape, path, support)
