"""Claims about what every control set must hold: cores, twins, and the rank bound for XOR.

A *core* is a set of nodes of which every control set holds at least one. More control nodes never
hurt. So a set is a core exactly when, even with all other nodes controlled, some state cannot be
driven to some other (within the limit on the steps, if there is one).

Evidence
--------
The *reason* of a core names one of five obstacles, each with a function below:

no predecessor
    A pattern of the core that no update gives.
closed set, clashing periods
    A set of states that is never left, though it is neither empty nor everything.
span
    The same, where the rules are affine and the set is an affine subspace.
too far
    Two states with no short enough path between them.
table
    Two states with no path between them, or no short enough one, in a list of all states.

Each function proves its obstacle with every node outside the core free after each step. A reason
that is wrong fails that proof, so it cannot make a core of a set that is none. Trusted are the rule
evaluator, the SAT solver, numpy for a table and the BDD library for affine rules. For a model with
levels, so is the argument of `model.networks.encodings.Relaxed`: its Boolean network, with helpers,
has the same control sets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from ..model.kinds import CoreKind
from ..model.networks.encodings import Relaxed
from ..model.networks.levels import stands_for_levels
from ..model.networks.network import Network
from ..model.networks.nodes import all_nodes, species_in
from ..model.networks.states import State
from .solvers import Clauses, signed, value_of
from .span import AffineUpdate, ReducedBasis
from .verdicts import NotChecked, Refuted, expect, expect_state

_NO_STATE = "an end is no state of this model"


def check_core(
    relaxed: Relaxed,
    clauses: Clauses,
    core: Sequence[str],
    reason: Any,
    ends: Sequence[State] = (),
) -> None:
    """Confirm from `reason` that every control set holds a node of `core`.

    `clauses` is a formula on `relaxed.network`, which gains only definitions and so can serve many
    cores. `ends` may be a start and a goal. It is then also confirmed that, with the core left
    uncontrolled, no signals lead from that start to that goal.
    """
    kind = CoreKind(reason["kind"])
    start, goal = ends or (reason.get("from"), reason.get("to"))
    for end in ends:
        expect_state(relaxed.network, end, _NO_STATE)

    if kind is CoreKind.NO_PREDECESSOR:
        _check_no_predecessor(clauses, core, reason["pattern"], ends)
    elif kind in (CoreKind.CLOSED_SET, CoreKind.CLASHING_PERIODS):
        _check_closed_set(clauses, core, reason["states"], ends)
    elif kind is CoreKind.SPAN:
        _check_closed_subspace(relaxed.network, core, start, goal)
    elif kind is CoreKind.TABLE:
        # To rule out paths of every length is the stronger claim, so the reason may choose it.
        unlimited = replace(relaxed, steps=None)
        _check_no_path_in_table(relaxed if reason["within_steps"] else unlimited, core, start, goal)
    else:
        expect(kind is CoreKind.TOO_FAR, "it has no reason")
        _check_too_far(relaxed, clauses, core, start, goal)


def _check_no_predecessor(
    clauses: Clauses, core: Sequence[str], pattern: State, ends: Sequence[State]
) -> None:
    """No update gives `pattern`, so a state that has it is reached from no other state."""
    is_given = [signed(clauses.next(node), value) for node, value in pattern.items()]
    is_on_core = pattern.keys() <= set(core)
    expect(is_on_core and not clauses.solve(is_given), "its pattern has a predecessor")
    if ends:
        start, goal = ends
        expect(start != goal and pattern.items() <= goal.items(), "the witness lacks that pattern")


def _check_closed_set(
    clauses: Clauses, core: Sequence[str], rows: Any, ends: Sequence[State]
) -> None:
    """No update leaves the set of `rows`, so no state inside it reaches one outside.

    Membership depends on nodes of the core alone, so no signal changes it.
    """
    expect({node for node, _, _ in rows} <= set(core), "its set is about other nodes")
    is_inside = _membership(clauses, rows, clauses.state.__getitem__)
    is_next_inside = _membership(clauses, rows, clauses.next)
    expect(not clauses.solve([is_inside, -is_next_inside]), "its set of states can be left")

    # Without given ends, any state inside and any state outside will do.
    start, goal = ends or ({}, {})
    has_start = clauses.solve([is_inside, *clauses.having(start)])
    lacks_goal = clauses.solve([-is_inside, *clauses.having(goal)])
    expect(has_start and lacks_goal, "its set parts no two such states")


def _membership(clauses: Clauses, rows: Any, literal_of: Callable[[str], int]) -> int:
    """The literal of a saved decision diagram, given that of each node.

    A row is a node, and the numbers of the branches to take if it is on and if it is off. The
    branches 0 and 1 are the constants, the rows follow from 2, and the last is the root. Any rows
    that can be read define some set, which is all that the argument needs.
    """
    branches = [clauses.false, clauses.true]
    for node, if_on, if_off in rows:
        branches.append(clauses.choose(literal_of(node), branches[if_on], branches[if_off]))
    return branches[-1]


def _check_closed_subspace(
    network: Network, core: Sequence[str], start: State, goal: State
) -> None:
    """Every run from the start stays in an affine subspace that misses the goal.

    Let the core follow x' = A x + B u + c from x = s, and let m = A s + c + s be its first move
    without signals. Then x' + s = A (x + s) + B u + m. So x + s stays in the smallest subspace that
    has m and the columns of B, and that A maps into itself.
    """
    # A search also gives this reason, on any rules, where the true closed set was too large to
    # save.
    no_certificate = NotChecked("its closed set is no subspace, and was too large to write down")
    try:
        update = AffineUpdate(network, core)
    except Refuted:
        raise no_certificate from None
    first = update.vector(start)
    first_move = update.times(first) ^ update.offset ^ first
    differences = update.krylov_span([*update.input_columns, first_move], len(update.nodes))
    if first ^ update.vector(goal) in differences:
        raise no_certificate  # The subspace may have states that no run reaches.


def _check_too_far(
    relaxed: Relaxed, clauses: Clauses, core: Sequence[str], start: State, goal: State
) -> None:
    """Bounded model checking: at no time from 0 to the limit can a run be in the goal.

    The start has every node. The goal needs only those of the core, and its others are 0.
    """
    network = relaxed.network
    steps = relaxed.steps or 0
    expect(steps > 0, "it has no reason")
    _expect_ends(relaxed, core, start, goal)

    state = {node: signed(clauses.true, start[node]) for node in network.nodes}
    for _ in range(steps):
        updated = {node: value_of(network.rules[node], clauses, state) for node in core}
        state = defaultdict(clauses.fresh, updated)  # Any other node is free at each time.
        is_in_goal = [signed(state[node], goal[node]) for node in core]
        expect(not clauses.solve(is_in_goal), "its goal is reached in time")


def _check_no_path_in_table(
    relaxed: Relaxed, core: Sequence[str], start: State, goal: State
) -> None:
    """Exhaustive search: no run from the start gives the core its values in the goal, in time.

    Nodes that the start leaves out are 0.
    """
    from .tables import reaches  # It loads numpy, which most results do not need.

    network = relaxed.network
    start = dict.fromkeys(network.nodes, 0) | start
    _expect_ends(relaxed, core, start, goal)
    is_reached = reaches(network, core, start, goal, relaxed.steps)
    expect(not is_reached, "its goal is reached" + (" in time" if relaxed.steps else ""))


def _expect_ends(relaxed: Relaxed, core: Sequence[str], start: State, goal: State) -> None:
    """The two are different states, between which the question asks for a path."""
    network = relaxed.network
    differs_at_time_0 = any(start[node] != goal[node] for node in goal)
    expect(differs_at_time_0, "it has no reason")
    whole_ends = [dict.fromkeys(network.nodes, 0) | end for end in (start, goal)]
    for end in whole_ends:
        expect_state(network, end, _NO_STATE)
    if relaxed.steps is None:
        return

    # With levels, the limit is about runs of the species. Each is among the runs that are tried
    # if the core has whole species, the ends stand for levels, and the helpers start at 0.
    expect(set(all_nodes(network, species_in(network, core))) == set(core), "it splits a species")
    for end in whole_ends:
        has_helper_on = any(end[helper] for helper in relaxed.helpers)
        expect(stands_for_levels(network, end) and not has_helper_on, "an end stands for no levels")


def check_twins(
    network: Network, twins: Mapping[str, str], costs: Mapping[str, int], required: Collection[str]
) -> None:
    """Confirm that a lower bound may take every key of `twins` as controlled.

    `costs` has the nodes that may be chosen. Each key must have the same rule as its value, the
    *twin*, or the negation. The two then cannot be updated independently, so a control set holds
    one of them. If it holds only the twin, and no rule reads the twin, it may hold the key instead.
    The key is set as its rule would set it until the last step, which is aimed at giving the twin
    its target value, and after which the key is set to its own. That takes no more steps.

    The exchange must keep the set allowed, and cost nothing more. As no twin is a key, no exchange
    undoes another. So some cheapest control set holds all keys.
    """
    clauses = Clauses(network)
    read = {name for rule in network.rules.values() for name in rule.inputs}
    for node, twin in twins.items():
        differ = clauses.parity([clauses.next(node), clauses.next(twin)])
        can_differ_and_agree = clauses.solve([differ]) and clauses.solve([-differ])
        expect(not can_differ_and_agree, f"{twin} is no twin")
        can_go = twin not in read and twin not in twins and twin not in required
        # A key that may not be chosen raises KeyError. A twin that may not be is in no set.
        expect(can_go and costs[node] <= costs.get(twin, inf), f"{node} cannot replace {twin}")


def xor_nodes_needed(network: Network) -> int:
    """A lower bound on the size of every control set of an affine network. It needs no evidence.

    Let the n nodes follow x' = A x + c, to which k control nodes add a subspace of k dimensions.

    - Every state must have a predecessor, so k >= n - rank(A).
    - Modulo the image of A + I, a step only adds c and the signals. Those must span the quotient,
      so k >= n - rank(A + I), less one if c is not 0.
    - If c is 0, the state 0 is a fixed point, which takes a control node to leave.

    Raises Refuted if a rule is not affine.
    """
    update = AffineUpdate(network, network.nodes)
    columns = update.state_columns
    columns_plus_identity = [column ^ (1 << place) for place, column in enumerate(columns)]
    for_predecessors = len(network) - ReducedBasis(columns).dimension
    for_quotient = len(network) - ReducedBasis(columns_plus_identity).dimension
    if update.offset:
        return max(for_predecessors, for_quotient - 1)
    return max(for_predecessors, for_quotient, 1)
