"""The test of the asynchronous mode: does every attractor keep the goal?

Call an attractor *good* if all its states have the goal's value, and *bad* otherwise. In a trap
space, the *moving* nodes are the open ones that affect the goal's node, and the *border* is the
fixed nodes that they read, with the goal's node if that is fixed. Given the border's values, the
moving nodes are a network of their own. So every test here looks at the moving nodes alone. In
their *reduced graph* most of them follow their rules at once, so it has only some of the real
paths.

Why "no escape" is a proof
--------------------------
An attractor is never left, and each of its states reaches all the others. So it is good as soon as
one of its states reaches a set that is never left and has only good attractors. Each of the three
proofs shows that of some state of every attractor:

- `escape_by_whole_graph`, which is exact: every state reaches one that cannot leave the goal.
- `_escape_by_reduced_graph`: every state reaches a trap space that has only good attractors.
- `_seeds_reach_the_goal`: every *seed* reaches a trap space that fixes the goal. Seeds are a few
  states among which every attractor has one, as `long_run.seeds` explains.

Why the learned clause is sound
-------------------------------
A bad attractor is found in a trap space, which is then widened to a trap space W that still fixes
the border. The clause says: add a hold that opposes a value of W, or hold a moving node at either
value, or drop a hold that W needs. Under an intervention that does none of these, W is still a trap
space, by the trap space lemma in `escapes`, and no moving node is held. So the moving nodes have
the same graph there, with the same bad attractor, and that intervention fails too.

The order of the tests and the random walks affect only which escape is found, and how soon. Any
start is ignored here: `from_a_start` deals with it.
"""

from __future__ import annotations

from ..engines.bdd import Bdd, diagrams
from ..long_run.asynchronous import AsynchronousGraph, ReducedGraph
from ..long_run.asynchronous_attractors import changes, only_attractor
from ..long_run.path_support import asynchronous_support
from ..long_run.paths import Reach
from ..long_run.seeds import Seeds
from ..long_run.subspaces import Space, moving_part, supported, widened
from ..model.kinds import EscapeKind
from .claims import BDD_NODES, GoalClaim
from .escapes import Escape, escape_in_trap_space
from .most_permissive import bad_minimal_trap_space
from .trap_spaces import TrapSpaceSolver

# How long a cheap proof is tried before a dearer one takes over. The truth of no answer depends on
# either: seeds to lead to the goal at effort 1, and small trap spaces to test one by one.
_MOST_SEEDS = 40
_MOST_TRAP_SPACES = 300


def escape(claim: GoalClaim, solver: TrapSpaceSolver) -> Escape | None:
    """A bad attractor, or None if the claim is true. Raises TooHard."""
    suspect = bad_minimal_trap_space(claim, solver, solver.spaces.inside(claim.percolated))
    if suspect is not None:
        # A minimal trap space that does not fix the goal is the likeliest place for a bad
        # attractor, and its graph is small. Its attractors may still all be good.
        found = escape_by_only_attractor(claim, suspect) or escape_by_whole_graph(claim, suspect)
        if found:
            return found
    elif _seeds_reach_the_goal(claim):
        return None
    return _escape_by_reduced_graph(claim)


def attractor_escape(claim: GoalClaim, space: Space, state: Space) -> Escape:
    """The escape of a bad attractor in the trap space `space`, which `state` leads to."""
    moving, border = moving_part(claim.compiled, space, [claim.goal.node])
    kind = EscapeKind.ASYNCHRONOUS_ATTRACTOR
    found = escape_in_trap_space(
        claim.compiled, kind, space, claim.holds, kept=border, moving=moving
    )
    return found._replace(state=state)


def escape_by_whole_graph(claim: GoalClaim, space: Space) -> Escape | None:
    """A bad attractor in the trap space `space`, or None if it has none. Raises TooHard.

    A state is *safe* if it cannot reach a state without the goal's value. The states of a good
    attractor are safe, and those of a bad one reach no safe state. So there is a bad attractor
    exactly when some state is *lost*, which means that it reaches no safe state.
    """
    compiled = claim.compiled
    moving, _ = moving_part(compiled, space, [claim.goal.node])
    budget = BDD_NODES * claim.effort
    with diagrams().session():
        # The reduced graph is cheaper, and its paths are paths of the whole graph. So if it has no
        # safe state, the whole has none. Its safe states prove nothing, and are not used.
        graph: AsynchronousGraph = ReducedGraph(compiled, space, moving, budget)
        safe = _safe_states(graph, claim)
        if safe.satisfiable():
            graph = AsynchronousGraph(compiled, space, moving, budget)
            safe = _safe_states(graph, claim)
        lost = graph.completions(claim.case.model) & ~graph.spread(safe, forward=False)
        if not lost.satisfiable():
            return None
        state = graph.one_of(lost)
    # The smallest trap space around the lost state has fewer moving nodes, for a shorter clause.
    around = supported(compiled, space | state, claim.holds)
    return attractor_escape(claim, around, around | state)


def _safe_states(graph: AsynchronousGraph, claim: GoalClaim) -> Bdd:
    return ~graph.spread(~graph.states(claim.goal.pattern), forward=False)


def _escape_by_reduced_graph(claim: GoalClaim) -> Escape | None:
    """Decide the claim by testing small trap spaces, until all states reach one that has passed.

    The reduced graph has only some paths of the whole graph, and every state can enter it. So what
    all its states reach, all states reach. Its attractors only suggest which trap space to test.
    """
    compiled = claim.compiled
    moving, _ = moving_part(compiled, claim.percolated, [claim.goal.node])
    with diagrams().session():
        graph = ReducedGraph(compiled, claim.percolated, moving, BDD_NODES * claim.effort)
        # No bad attractor has a state in `cleared`. Parameters that are no completion do not count.
        cleared = ~graph.completions(claim.case.model)
        for _ in range(_MOST_TRAP_SPACES):
            state = graph.one_of(graph.attractor_in(~cleared))
            trap = supported(compiled, claim.percolated | state, claim.holds)
            if not claim.goal.is_fixed_in(trap):
                found = escape_by_whole_graph(claim, trap)
                if found:
                    return found
            # The verdict on `trap` is that on any trap space with the same border.
            _, border = moving_part(compiled, trap, [claim.goal.node])
            cleared |= graph.states(widened(compiled, trap, border, claim.holds))
            cleared = graph.spread(cleared, forward=False)
            if cleared.valid():
                return None
    return escape_by_whole_graph(claim, claim.percolated)


def _seeds_reach_the_goal(claim: GoalClaim) -> bool:
    """Whether random walks lead every seed into a trap space that fixes the goal.

    True proves the claim without BDDs, and False shows nothing. Raises TooHard.
    """
    compiled = claim.compiled
    goal = claim.goal
    moving, _ = moving_part(compiled, claim.percolated, [goal.node])
    seeds = Seeds(compiled, claim.percolated, moving)
    for _ in range(_MOST_SEEDS * claim.effort):
        seed = seeds.next(claim.effort)
        if seed is None:
            return True
        reach = Reach(compiled, claim.percolated | seed, (), claim.holds)
        for path, trap in reach.ends(moving, goal.pattern):
            if goal.is_fixed_in(trap):
                # The walk rests on only some values of its seed. All seeds with those can take it.
                arrival = widened(compiled, trap, [goal.node], claim.percolated)
                seeds.drop(asynchronous_support(compiled, path, arrival).initial)
                break
        else:
            return False
    return False


def escape_by_only_attractor(claim: GoalClaim, space: Space) -> Escape | None:
    """A quick refutation without BDDs, in the trap space `space`. None shows nothing.

    It applies if seeds show that the moving nodes have just one attractor, and a state of that
    attractor lacks the goal's value. Every state of `space` then reaches the escape.
    """
    compiled = claim.compiled
    goal = claim.goal
    moving, _ = moving_part(compiled, space, [goal.node])
    seed = only_attractor(compiled, space, moving)
    if seed is None:
        return None
    state = space | seed
    if goal.is_fixed_in(state):
        # A walk from a state of an attractor stays in it, so a change that it sees is in it too.
        is_left = goal.node in moving and changes(compiled, space, moving, seed, [goal.node])
        if not is_left:
            return None
    return attractor_escape(claim, space, state)
