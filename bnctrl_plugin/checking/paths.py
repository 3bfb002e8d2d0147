"""The claim that a path leads from the start to some state, in one update mode.

The evidence is the path itself: a first state, and then a number of synchronous steps or a list of
the nodes that move. The checker makes each move on the rules, and works out the end for itself. So
any path that it accepts is a real one, and the caller tests whether the end is the one claimed.
Trusted are the rule evaluator and, for most permissive paths [1], the SAT solver.

References
----------
.. [1] L. Paulevé, J. Kolčák, T. Chatain and S. Haar (2020). Reconciling qualitative, abstract, and
   scalable modeling of biological networks. doi:10.1038/s41467-020-18112-5.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..model.kinds import Update
from ..model.networks.levels import stands_for_levels
from ..model.networks.network import Network
from ..model.networks.states import State
from .solvers import Clauses
from .verdicts import expect, expect_state


def follow_path(network: Network, start: State, path: Any, update: Update, holds: State) -> State:
    """Replay a path while `holds` are kept, and return the state in which it ends.

    `start` may leave nodes open, and the holds overrule it. For a most permissive path the end is
    partial: see `_follow_most_permissive`. Raises Refuted if a move is not possible, and KeyError,
    which `verify` counts as malformed evidence, if it names no node that could still move.
    """
    state = dict(path["start"])
    expect_state(network, state, "it starts from no state")
    expect(stands_for_levels(network, state), "it starts from no state")
    expect({**start, **holds}.items() <= state.items(), "it starts elsewhere")
    expect(holds.keys().isdisjoint(path["moves"]), "it moves a held node")

    if update is Update.SYNCHRONOUS:
        for _ in range(path["steps"]):
            state = {node: rule.evaluate(state) for node, rule in network.rules.items()} | holds
        return state
    if update is Update.ASYNCHRONOUS:
        for node in path["moves"]:
            expect(network.rules[node].evaluate(state) != state[node], f"{node} cannot change")
            state[node] ^= 1
        return state
    expect(update is Update.MOST_PERMISSIVE, "it names no update mode")
    return _follow_most_permissive(network, state, path["moves"])


def _follow_most_permissive(network: Network, state: State, moves: Iterable[str]) -> State:
    """Let each node of `moves` start to change, and return the values of those that have not.

    In this mode a changing node may be read at either value. A node may start to change if some
    such reading makes its rule differ from it.

    The run can go on into any trap space that agrees with the returned values. Each changing node
    can be read as that trap space has it, so each rule can give the trap space's value, at which
    the node can then settle.
    """
    clauses = Clauses(network)
    unchanged = dict(state)
    for node in moves:
        is_kept = clauses.forces_next(unchanged, node, unchanged[node])
        expect(not is_kept, f"{node} cannot change")
        del unchanged[node]
    return unchanged


def agree(one: State, other: State) -> bool:
    """Whether no node has different values in the two patterns."""
    return all(other.get(node, value) == value for node, value in one.items())
