"""Reachability from a start in each update mode.

A *start* is a pattern. It stands for all states with its values in which each species has a level.
With a node of a graded species it must also give what that implies for the species' other nodes.
No mode leaves the smallest trap space around a start, so every search here stays inside that.

- Most permissive. A state reaches exactly the minimal trap spaces inside its own smallest trap
  space (Paulevé et al. 2020). SAT looks for a suitable state of the start, and learns a clause from
  each that fails.
- Asynchronous. Random walks go first: one that arrives is a path, and their failure proves nothing.
  "No path" is proved either because no state of the start has the goal in its smallest trap space,
  or by BDDs of all states that the start reaches.
- Synchronous. Each state has one run. SAT looks for a state of the start whose run is not yet
  accounted for, by bounded model checking.

References
----------
Paulevé, Kolčák, Chatain and Haar (2020). Reconciling qualitative, abstract, and scalable modeling
of biological networks. doi:10.1038/s41467-020-18112-5
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, pairwise, product
from math import inf
from typing import Any, NamedTuple

from ..engines.bdd import Bdd
from ..engines.compiled import CompiledNetwork
from ..engines.sat import Formula, literal
from ..errors import TooHard
from ..model.networks.network import Network, dynamics_of
from ..model.networks.nodes import graded
from ..model.networks.states import Pattern, matches
from .asynchronous import AsynchronousGraph
from .subspaces import Space, supported, widened
from .synchronous import Ancestry, cycle_support
from .walks import Walks, first_of

# These numbers trade time in walks against time in BDDs. No answer's truth depends on them.
# The walks from the start, and the most sweeps that `by_walks` gives them.
_WALKS = 512
_SWEEPS = 40
# The sweeps before each look that `ends` takes at the walks, and how many walks each look gives.
_STAGES = (16, 32, 64)
_ENDS = 3


class Path(NamedTuple):
    """A path from the state `start`, which has a value for every node.

    Asynchronous: the nodes `moves` flip, one by one. Most permissive: the nodes `moves` begin to
    change in that order, and may from then on be read at either value. Synchronous: there are
    `steps` updates.
    """

    start: Space
    moves: Sequence[int] = ()
    steps: int = 0

    def end(self) -> Space:
        """The last state of an asynchronous path."""
        state = dict(self.start)
        for node in self.moves:
            state[node] ^= 1
        return state

    def to_json(self, network: Network) -> dict[str, Any]:
        """The path by names. Nodes that a solver appended to `network` are left out.

        None of the network's own nodes reads those, so the rest is still a path.
        """
        names = network.nodes
        return {
            "start": {name: self.start[node] for node, name in enumerate(names)},
            "moves": [names[node] for node in self.moves if node < len(names)],
            "steps": self.steps,
        }


def chains_of(network: Network) -> list[list[int]]:
    """The *chain* of each graded species: the positions of its nodes, from the lowest level up."""
    return [list(map(network.index, nodes)) for nodes in graded(network).values()]


class Reach:
    """Decides what a start reaches.

    `chains` are as `chains_of` gives them. The nodes `holds` have their values in `start`, and
    never change.

    Attributes
    ----------
    space
        The smallest trap space around the start.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        start: Pattern,
        chains: Sequence[Sequence[int]],
        holds: Collection[int] = (),
    ) -> None:
        self.compiled = compiled
        self.start = start
        self.space = supported(compiled, start, holds)
        self._chains = chains
        self._holds = holds
        self._explorations: dict[frozenset[int], Exploration] = {}

    # Exact searches: each finds what there is, or proves that there is nothing.

    def asynchronous(self, pattern: Pattern) -> Path | None:
        """An asynchronous path to a state with the values `pattern`, or None if there is none."""
        path = self.by_walks(pattern)
        if path is not None:
            return path
        # A path stays in the smallest trap space of its first state, so that must meet the pattern.
        if self.most_permissive(pattern) is None:
            return None
        moving = self.moving_for(pattern)
        if moving not in self._explorations:
            self._explorations[moving] = self.exploration(moving, inf)
        exploration = self._explorations[moving]
        return exploration.path_into(exploration.graph.states(pattern))

    def moving_for(self, nodes: Collection[int]) -> frozenset[int]:
        """The nodes that can move and are among `nodes` or affect them. No others need to move."""
        return frozenset(self.compiled.upstream(nodes, self.compiled.others(self.space)))

    def exploration(self, moving: Collection[int], budget: float) -> Exploration:
        """A search by BDDs from all states of the start, in which the nodes `moving` move."""
        graph = AsynchronousGraph(self.compiled, self.space, moving, budget)
        starts = graph.states(self.start) & graph.levels_only(self._chains)
        lowest_start = {node: self.start.get(node, 0) for node in range(self.compiled.size)}
        return Exploration(graph, starts, lowest_start)

    def most_permissive(self, pattern: Pattern) -> Path | None:
        """A state of the start whose smallest trap space meets `pattern`. None if there is none.

        It comes as a path whose moves open that trap space. If `pattern` is itself a trap space,
        the two intersect in one. So a path is found exactly when the start reaches a minimal trap
        space inside `pattern`, under most permissive updates.
        """
        formula = Formula("glucose4")
        state = [formula.fresh() for _ in range(self.compiled.size)]
        self._require_levels(formula, state)
        formula.prefer([literal(state[node], value) for node, value in pattern.items()])
        in_start = [literal(state[node], value) for node, value in self.start.items()]
        while formula.solve(in_start):
            candidate = dict(enumerate(formula.values(state)))
            opened = self._opened(candidate)
            space = {node: candidate[node] for node in candidate.keys() - opened}
            wrong = next((node for node in pattern if space.get(node) == 1 - pattern[node]), None)
            if wrong is None:
                return Path(candidate, opened)
            # No state of a trap space with the wrong value can do better, so all are ruled out.
            holds = {node: space[node] for node in self._holds}
            hopeless = widened(self.compiled, space, [wrong], holds)
            formula.add([-literal(state[node], value) for node, value in hopeless.items()])
        return None

    def _opened(self, state: Space) -> list[int]:
        """The open nodes of a state's smallest trap space, in an order in which they can change.

        The rule of each can differ from its value once the earlier ones may have either value.
        """
        kept = dict(state)
        opened = []
        pending = deque(state)
        while pending:
            node = pending.popleft()
            is_free = node in kept and node not in self._holds
            if is_free and self.compiled.value_on(node, kept) != kept[node]:
                del kept[node]
                opened.append(node)
                pending += self.compiled.readers[node]
        return opened

    def cycles(
        self, watched: Collection[int], deepest: float = inf
    ) -> Iterator[tuple[list[bytes], list[bytes]]]:
        """Synchronous runs from the start, each as the states before its cycle, and the cycle.

        Every cycle that the start reaches is given, or one in which the watched nodes do the same.
        Each cycle found is reduced to its *phases*: for each time, values that bring about those of
        the watched nodes for ever (see `cycle_support`). The list is complete once SAT finds no
        state of the start that is outside all known phases after some number of steps.

        Raises TooHard if that number would have to exceed about `deepest`.
        """
        compiled = self.compiled
        dynamics = dynamics_of(compiled.network)
        line = Ancestry(compiled, self.space)
        formula = line.formula
        # These clauses stay as the line grows, which loses no run: no update leaves the levels.
        self._require_levels(formula, line.states[-1])
        known_phases: list[Space] = []
        while True:
            earliest = line.states[-1]
            in_start = [literal(earliest[node], value) for node, value in self.start.items()]
            if not formula.solve(in_start):
                return
            *run, repeated = dynamics.free_run(bytes(formula.values(earliest)), self.space)
            entered_at = run.index(repeated)
            cycle = run[entered_at:]
            if any(matches(cycle[0], phase) for phase in known_phases):
                # The run does come to a known phase, but only after the end of the line.
                if len(line.states) > deepest:
                    raise TooHard
                line.deepen()
                self._require_levels(formula, line.states[-1])
                continue
            yield run[:entered_at], cycle
            phases: list[Space] = [{} for _ in cycle]
            kept = product(range(len(cycle)), watched)
            for time, node in cycle_support(compiled, cycle, kept, self.space):
                phases[time][node] = cycle[time][node]
            known_phases += phases
            for phase in phases:
                formula.add(line.differs(phase))

    def _require_levels(self, formula: Formula, state: Sequence[int]) -> None:
        """Require the literals `state` to give each graded species a level."""
        for chain in self._chains:
            for lower, higher in pairwise(chain):
                formula.add([state[lower], -state[higher]])

    # Random walks: what they give is a real asynchronous path, but their failure proves nothing.

    def by_walks(self, pattern: Pattern) -> Path | None:
        """A path to a state with the values `pattern`, if a random walk finds one."""
        walks = self._walks(self.moving_for(pattern))
        # Many values are seldom right at once by chance. So half of the walks are reluctant: three
        # times in four, they pause a node that has its wanted value.
        reluctant = walks.some()

        def paused(node: int) -> int:
            if node not in pattern:
                return 0
            return reluctant & ~walks.changed(node, pattern[node]) & ~walks.some(halvings=2)

        for _ in range(_SWEEPS):
            if arrived := walks.inside(pattern):
                return self._path_of(walks, first_of(arrived))
            can_move = walks.sweep_apart(paused)
            if not can_move:
                break
        return None

    def ends(self, moving: Collection[int], wanted: Pattern) -> Iterator[tuple[Path, Space]]:
        """A few paths to the values `wanted`, each with the smallest trap space of its end."""
        walks = self._walks(moving)
        for sweeps in _STAGES:
            can_move = walks.wander(sweeps)
            for walk, _ in islice(walks.distinct(walks.inside(wanted), moving), _ENDS):
                path = self._path_of(walks, walk)
                yield path, supported(self.compiled, path.end(), self._holds)
            if not can_move:
                break

    def _walks(self, moving: Collection[int]) -> Walks:
        return Walks.at_random(self.compiled, moving, self.start, _WALKS, self._chains)

    def _path_of(self, walks: Walks, walk: int) -> Path:
        moves = walks.moves(walk)
        end = walks.state(walk, range(self.compiled.size))
        # The walks do not keep their first states. Making each flip again undoes it.
        start = Path(end, moves).end()
        return Path(start, moves)


class Exploration:
    """The states that some starts reach asynchronously, computed only as far as is needed.

    `others` has the first values of the nodes that are not in the graph, and that never move.
    """

    def __init__(self, graph: AsynchronousGraph, starts: Bdd, others: Space) -> None:
        self.graph = graph
        self._others = others
        self._growth = graph.growth(starts, forward=True)
        # Each layer contains the one before. Moves of `_movers[k]` turn layer k into layer k + 1.
        self._layers = [starts]
        self._movers: list[int] = []

    @property
    def reached(self) -> Bdd:
        """The states found so far. They are all, once `path_into` has returned None."""
        return self._layers[-1]

    def path_into(self, states: Bdd) -> Path | None:
        """A path from a start to one of `states`, or None if there is none. Raises TooHard."""
        while not (self.reached & states).satisfiable():
            step = next(self._growth, None)
            if step is None:
                return None
            mover, layer = step
            self._movers.append(mover)
            self._layers.append(layer)

        depth = next(k for k, layer in enumerate(self._layers) if (layer & states).satisfiable())
        state = self.graph.one_of(self._layers[depth] & states)
        point = self.graph.states(state)
        moves = []
        # Going back, a state that the earlier layer lacks came from it by that layer's move.
        for earlier in reversed(range(depth)):
            if not (point & self._layers[earlier]).satisfiable():
                mover = self._movers[earlier]
                state[mover] ^= 1
                moves.append(mover)
                point = self.graph.states(state)
        moves.reverse()
        return Path(self._others | state, moves)
