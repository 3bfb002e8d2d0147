"""Claims about fixed points, and about the sets of nodes that pin them.

A set *pins* the network if, held at the values of any one fixed point, it gives all of that fixed
point by percolation: by fixing, again and again, a node whose rule is constant on the values that
are fixed so far.

Call a non-empty set of nodes *stuck* at a fixed point if none of its rules is constant when all
other nodes have their values in that fixed point. Then:

- If no node of a stuck set is held, percolation fixes none of them, as none can be the first.
- If percolation stops short of a fixed point, the nodes that it leaves open are stuck there.

So a set pins exactly when it meets every stuck set, and the stuck sets are the cores of `pin`.

That a set pins takes no evidence, as SAT is asked for a stuck set that it misses. The evidence of a
core is its fixed point, which is tested on the rules. Trusted are the rule evaluator and the SAT
solver.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from ..model.networks.network import Network
from ..model.networks.states import State
from .solvers import Clauses, value_of
from .verdicts import expect, expect_state


def check_fixed_point(network: Network, point: State) -> None:
    """Confirm that `point` is a state that its update leaves as it is."""
    expect_state(network, point)
    is_fixed = all(rule.evaluate(point) == point[node] for node, rule in network.rules.items())
    expect(is_fixed, "a state is no fixed point")


def check_stuck(network: Network, clauses: Clauses, core: Sequence[str], reason: Any) -> None:
    """Confirm that `core` is stuck at the fixed point whose bits are ``reason["state"]``.

    `clauses` is a formula on the network, which gains only definitions.
    """
    point = dict(zip(network.nodes, map(int, reason["state"]), strict=True))
    check_fixed_point(network, point)
    members = set(core)
    outside = {node: value for node, value in point.items() if node not in members}
    # The subspace holds the fixed point, so a rule can be constant only at its value there.
    one_follows = any(clauses.forces_next(outside, node, point[node]) for node in core)
    expect(members and not one_follows, "one of its nodes follows from the others")


def check_pins(network: Network, nodes: Collection[str]) -> None:
    """Confirm that no fixed point has a stuck set outside `nodes`."""
    clauses = _fixed_points(network)
    held = set(nodes)
    is_stuck = {node: clauses.false if node in held else clauses.fresh() for node in network.nodes}
    for node, rule in network.rules.items():
        # Each rule gets a state of its own, which differs from the fixed point only in stuck
        # nodes. If this node is stuck, its rule must leave the fixed value in that state.
        varied = {
            name: clauses.choose(is_stuck[name], clauses.fresh(), clauses.state[name])
            for name in rule.inputs
        }
        leaves_value = clauses.parity([clauses.state[node], value_of(rule, clauses, varied)])
        clauses.add([-is_stuck[node], leaves_value])
    some_node_is_stuck = clauses.any_of(list(is_stuck.values()))
    expect(not clauses.solve([some_node_is_stuck]), "a fixed point is not forced")


def check_no_other_fixed_point(network: Network, points: Sequence[State]) -> None:
    """Confirm that every fixed point is one of `points`."""
    clauses = _fixed_points(network)
    for point in points:
        expect_state(network, point)  # A partial state would rule out a whole subspace.
        clauses.add([-literal for literal in clauses.having(point)])
    expect(not clauses.solve(), "there is another fixed point")


def _fixed_points(network: Network) -> Clauses:
    """A formula whose solutions have the fixed points as their `state`."""
    clauses = Clauses(network)
    for node in network.nodes:
        changes = clauses.parity([clauses.state[node], clauses.next(node)])
        clauses.add([-changes])
    return clauses
