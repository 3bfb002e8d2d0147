"""The asynchronous state graph, with sets of states as BDDs.

A *move* flips one node that differs from its rule. A *trap set* is a set of states that no move
leaves, and an attractor is a minimal non-empty one: a terminal strongly connected component.

Everything here is exact. A search either finishes, or raises TooHard when its budget of BDD nodes
is spent, which proves nothing. Reachability is computed by saturation (`growth`), and attractors by
forward and backward search from a pivot, after Xie and Beerel (2000) (`attractor_in`).

`ReducedGraph` applies the network reduction of Naldi et al. (2011), as Tonello and Paulevé (2023)
do to find candidate states. It has only some paths of the whole graph, so it can prove that states
reach a set, and never that they do not.

References
----------
Xie and Beerel (2000). Implicit enumeration of strongly connected components and an application to
formal verification. IEEE Transactions on Computer-Aided Design 19(10), 1225-1230.

Naldi, Remy, Thieffry and Chaouiya (2011). Dynamically consistent reduction of logical regulatory
graphs. Theoretical Computer Science 412, 2207-2218.

Tonello and Paulevé (2023). Attractor identification in asynchronous Boolean dynamics with network
reduction. arXiv:2305.01327
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..engines.bdd import Bdd, BudgetedDiagrams, NodeBudget, diagrams, implies, pick
from ..engines.compiled import CompiledNetwork
from ..engines.elimination import elimination_tree
from ..model.networks.completions import Parametrised
from ..model.networks.states import Pattern
from .subspaces import Space

# The reduction eliminates a node only if its rule has at most this many BDD nodes. A higher number
# leaves fewer moves, but larger ones. No answer's truth depends on it.
_FOLLOWER_NODES = 30


class _Move(NamedTuple):
    """The states in which a node can move, and the substitution that flips it in a set."""

    node: int
    enabled: Bdd
    flip: Any


class AsynchronousGraph:
    """The state graph of the nodes `moving`, inside the trap space `space`.

    Once the values of `space` are put into their rules, the moving nodes must read only each other.
    A state here gives values to them alone, and each has a variable at one *level* of the BDDs.

    `budget` counts the BDD nodes of all searches together. Use the graph inside a session of
    `diagrams()` to get TooHard, too, if the BDD library runs out of room.
    """

    def __init__(
        self, compiled: CompiledNetwork, space: Pattern, moving: Collection[int], budget: float
    ) -> None:
        self._logic = diagrams()
        self._space = space
        self._budget = NodeBudget(budget)
        rules = {node: compiled.restricted(node, space) for node in moving}

        touches = {node: (*inputs, node) for node, (_, inputs) in rules.items()}
        # The nodes that one move touches get nearby levels, which keeps the BDDs small.
        nodes = list(
            dict.fromkeys(touched for node in self._order(touches) for touched in touches[node])
        )
        self._level = {node: level for level, node in enumerate(nodes)}
        variables = self._logic.variables(len(nodes))

        reads: dict[int, list[int]] = {}
        updates: dict[int, Bdd] = {}
        for node, (function, inputs) in rules.items():
            level = self._level[node]
            reads[level] = [self._level[source] for source in inputs]
            updates[level] = function.placed(reads[level])
        self._updates = self._kept(updates, reads)

        self._moves: list[_Move] = []  # From the bottom of the BDDs to the top.
        for level, update in sorted(self._updates.items(), reverse=True):
            enabled = update ^ variables[level]
            if enabled.satisfiable():
                flip = enabled.make_substitution([(level, ~variables[level])])
                self._moves.append(_Move(nodes[level], enabled, flip))

    def _order(self, touches: dict[int, tuple[int, ...]]) -> list[int]:
        """The moving nodes in an order in which those that touch the same nodes are close."""
        return [branch.node for branch in elimination_tree(touches) if not branch.parts]

    def _kept(self, updates: dict[int, Bdd], reads: dict[int, list[int]]) -> dict[int, Bdd]:
        """The rules, by level, of the nodes that have moves. Only `ReducedGraph` drops some."""
        return updates

    # Sets of states

    def states(self, pattern: Pattern) -> Bdd:
        """The states with the values `pattern`, which are none if it contradicts the trap space.

        A value is ignored if its node is neither moving nor fixed.
        """
        if any(self._space.get(node, value) != value for node, value in pattern.items()):
            return self._logic.false
        level = self._level
        return self._logic.pattern(
            {level[node]: value for node, value in pattern.items() if node in level}
        )

    def completions(self, model: Parametrised) -> Bdd:
        """The states in which the parameters of `model` agree with some completion."""
        logic = self._logic
        found = logic.true
        for condition in model.conditions:
            parameters = list(map(model.network.index, condition.inputs))
            if not any(node in self._level for node in parameters):
                continue
            # A parameter that is neither moving nor fixed may have any value. It gets a level below
            # those of the graph, and is quantified away.
            absent = [
                node for node in parameters if node not in self._level and node not in self._space
            ]
            extra_level = {node: level for level, node in enumerate(absent, len(self._level))}
            level = self._level | extra_level
            variables = logic.variables(len(level))
            constants = logic.false, logic.true
            operands = [
                variables[level[node]] if node in level else constants[self._space[node]]
                for node in parameters
            ]
            allowed = condition.build(BudgetedDiagrams(self._budget.left), operands)
            found = self._budget.spend(found & allowed.exists(logic.cube(extra_level.values())))
        return found

    def levels_only(self, chains: Iterable[Sequence[int]]) -> Bdd:
        """The states in which no moving node of a graded species is on above one that is off.

        `chains` has the nodes of each species. What a fixed node implies for its neighbours must
        come from elsewhere, as it does from a start.
        """
        gaps = [
            self.states({lower: 0, higher: 1})
            for chain in chains
            for lower, higher in pairwise(chain)
            if lower in self._level and higher in self._level
        ]
        return ~self._logic.any_of(gaps)

    def one_of(self, states: Bdd) -> Space:
        """One state of a non-empty set. The same set always gives the same state."""
        values = pick(states)
        return {node: values.get(level, 0) for node, level in self._level.items()}

    def constants(self, states: Bdd) -> Space:
        """The values that all states of a non-empty set share."""
        return {
            node: value
            for node, value in self.one_of(states).items()
            if implies(states, self.states({node: value}))
        }

    def patterns(self, states: Bdd, nodes: Collection[int]) -> Iterator[Space]:
        """Patterns that between them allow exactly the values that `nodes` take in `states`."""
        node_at = {level: node for node, level in self._level.items()}
        other_levels = [level for level, node in node_at.items() if node not in nodes]
        rest = states.exists(self._logic.cube(other_levels))
        while rest.satisfiable():
            pattern = {node_at[level]: value for level, value in pick(rest).items()}
            yield pattern
            rest &= ~self.states(pattern)

    def count(self, states: Bdd) -> int:
        """The number of states in a set. It means nothing in a `ReducedGraph`."""
        return states.sat_count(len(self._level))

    # Reachability and attractors

    def spread(self, states: Bdd, forward: bool, within: Bdd | None = None) -> Bdd:
        """All states that `states` reach, or with `forward` false all that reach them.

        The result contains `states`. With `within`, only paths inside that set count.
        """
        reached = states
        for _, grown in self.growth(states, forward, within):
            reached = grown
        return reached

    def growth(
        self, states: Bdd, forward: bool, within: Bdd | None = None
    ) -> Iterator[tuple[int, Bdd]]:
        """The steps of `spread`: each node whose moves add states, with all states so far.

        Each added state is one move of that node away from a state of the step before. After each
        gain the search returns to the move that is lowest in the BDDs. That is saturation, and
        keeps them small. It ends when no move adds a state, so the last set is complete.
        """
        position = 0
        while position < len(self._moves) and not states.valid():
            node, enabled, flip = self._moves[position]
            if forward:
                neighbours = (states & enabled).substitute(flip)
            else:
                neighbours = states.substitute(flip) & enabled
            if within is not None:
                neighbours &= within
            grown = states | neighbours
            if grown == states:
                position += 1
            else:
                position = 0
                states = self._budget.spend(grown)
                yield node, states

    def attractor_in(self, trap: Bdd) -> Bdd:
        """One attractor inside a non-empty trap set.

        The states that a pivot reaches are a trap set. If they all lead back to the pivot, they are
        an attractor. Otherwise those that do not are a smaller trap set, and the search goes on
        there.
        """
        while True:
            state = self.one_of(trap)
            pivot = self._logic.pattern(
                {level: state[x] for x, level in self._level.items() if level in self._updates}
            )
            reached = self.spread(pivot, forward=True)
            trap = reached & ~self.spread(pivot, forward=False, within=reached)
            if not trap.satisfiable():
                return reached

    def attractors(self, trap: Bdd) -> Iterator[Bdd]:
        """Every attractor inside a trap set, each once.

        The states that cannot reach one attractor are again a trap set, and contain all others.
        """
        while trap.satisfiable():
            found = self.attractor_in(trap)
            yield found
            trap &= ~self.spread(found, forward=False, within=trap)


class _Follower(NamedTuple):
    """An eliminated node: its level, its rule, and the substitution of that rule for it."""

    level: int
    update: Bdd
    substitution: Any


class ReducedGraph(AsynchronousGraph):
    """The graph in which most nodes that do not read themselves follow their rules at once.

    Such a *follower* is eliminated: its rule takes its place in the rules that read it. A state of
    the other nodes then stands for the one whole state in which all followers have caught up.

    Any whole state reaches the one that stands for its other nodes, by moves of followers alone.
    Each move here is likewise a path there: the move itself, and then the followers'. So if all
    states reach a set here, all do in the whole graph. The converse fails, as paths on which a
    follower lags behind are lost. An attractor here only proposes where to look for a real one.
    """

    def _order(self, touches: dict[int, tuple[int, ...]]) -> list[int]:
        return sorted(touches)  # So few nodes are kept that a good order does not repay its search.

    def _kept(self, updates: dict[int, Bdd], reads: dict[int, list[int]]) -> dict[int, Bdd]:
        sources = {level: set(read) for level, read in reads.items()}
        fan_out = Counter(source for read in sources.values() for source in read)
        # In the order of elimination. The rule of a follower can read later ones, but no earlier.
        self._followers: list[_Follower] = []
        # Eliminating a node joins each of its sources to each of its readers, so fewest go first.
        for level in sorted(updates, key=lambda level: len(sources[level]) * fan_out[level]):
            if level in sources[level] or updates[level].node_count() > _FOLLOWER_NODES:
                continue
            update = updates.pop(level)
            own_sources = sources.pop(level)
            substitution = update.make_substitution([(level, update)])
            self._followers.append(_Follower(level, update, substitution))
            for reader, read in sources.items():
                if level in read:
                    updates[reader] = self._budget.spend(updates[reader].substitute(substitution))
                    sources[reader] = (read - {level}) | own_sources
        return updates

    def states(self, pattern: Pattern) -> Bdd:
        """The states that have the values `pattern` once their followers have caught up."""
        found = super().states(pattern)
        for follower in self._followers:
            found = found.substitute(follower.substitution)
        return self._budget.spend(found)

    def one_of(self, states: Bdd) -> Space:
        """One state of a non-empty set, with the values that its followers come to."""
        values = [0] * len(self._level)
        for level, value in pick(states).items():
            values[level] = value
        for follower in reversed(self._followers):
            assignment = list(enumerate(map(bool, values)))
            values[follower.level] = int(follower.update.eval(assignment))
        return {node: values[level] for node, level in self._level.items()}
