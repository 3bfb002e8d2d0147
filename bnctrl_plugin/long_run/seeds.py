"""Seeds: a few states among which every asynchronous attractor has one, without the state graph.

The literature calls them attractor candidates. The method is that of negative feedback vertex sets
(Trinh et al. 2022), which biobalm uses too. Such a set has a node of each negative cycle of the
influence graph. Each of its nodes is given a *retained* value. A *seed* is a state in which no node
can move, except for nodes of the set that would leave their retained values. SAT lists the seeds.

Every state reaches a seed, whichever values are retained. While the nodes of the set stand still,
the others have no negative cycle, and so can come to rest (Richard 2010). Then either the state is
a seed, or a node of the set can move to its retained value. Let it do so, and repeat. As no node
leaves its retained value, that ends. No path leaves an attractor, so each contains a seed.

The converse fails: a seed may lie in no attractor, and several may lie in one. `Seeds.fewest` thins
them by random walks. That is sound because a walk is a path, and so one that starts in an attractor
stays in it. Poor walks, or poor retained values, only leave more seeds.

References
----------
Trinh, Hiraishi and Benhamou (2022). Computing attractors of large-scale asynchronous Boolean
networks using minimal trap spaces. doi:10.1145/3535508.3545520

Richard (2010). Negative circuits and sustained oscillations in asynchronous automata networks.
arXiv:0907.5096
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ..engines.compiled import CompiledNetwork
from ..engines.sat import Formula, literal
from ..errors import TooHard
from ..model.networks.states import Pattern
from .subspaces import Space
from .walks import Walks

# These numbers trade time here against work left to BDDs. No answer's truth depends on them.
# The seeds that effort 1 may list, and the SAT conflicts that it may spend on each.
_STATES = 300
_CONFLICTS = 20_000
# Thinning ends after this many rounds in a row that drop no seed.
_IDLE_ROUNDS = 12
# The sweeps of a round. Each idle round before it adds as many again.
_SWEEPS = 6
# The walks, and their sweeps, that tell which value a node usually has.
_SURVEY_WALKS = 256
_SURVEY_SWEEPS = 8

# The influence graph: the readers of each node, each with the sign 1, -1, or 0 for both.
Signs = Mapping[int, Sequence[tuple[int, int]]]


class Seeds:
    """The seeds of the nodes `moving`, inside the trap space `space`.

    Once the values of `space` are put into their rules, the moving nodes must read only each other.
    """

    def __init__(self, compiled: CompiledNetwork, space: Pattern, moving: Collection[int]) -> None:
        self._compiled = compiled
        self._space = space
        self._moving = moving
        rules = {node: compiled.restricted(node, space) for node in sorted(moving)}

        signs: dict[int, list[tuple[int, int]]] = {node: [] for node in rules}
        for node, (function, inputs) in rules.items():
            for source, sign in zip(inputs, function.signs):
                signs[source].append((node, sign))
        self._retained = _usual_values(compiled, space, moving, negative_feedback_set(signs))

        formula = Formula("glucose4")
        state = {node: formula.fresh() for node in rules}
        for node, (function, inputs) in rules.items():
            next_value = function.build(formula, [state[source] for source in inputs])
            for value in (0, 1):
                # At any value but a retained one, the node must agree with its rule.
                if value != self._retained.get(node):
                    formula.add([-literal(state[node], value), literal(next_value, value)])
        self._formula = formula
        self._state = state

    def next(self, effort: int) -> Space | None:
        """A seed that has not been dropped, or None if none is left. Raises TooHard."""
        if not self._formula.solve((), _CONFLICTS * effort):
            return None
        return dict(zip(self._state, self._formula.values(self._state.values())))

    def drop(self, pattern: Pattern) -> None:
        """From here on, pass over the seeds that agree with `pattern` on the moving nodes."""
        state = self._state
        self._formula.add(
            [-literal(state[node], value) for node, value in pattern.items() if node in state]
        )

    def fewest(self, known: Sequence[Pattern], effort: int) -> list[Space]:
        """Few states, among which each attractor outside the trap spaces `known` has one.

        This uses up the seeds, so it may be called only once, even if it raises TooHard.

        Each of `known` must be a trap space of the moving nodes, as its other values are ignored.
        So an empty result proves that all attractors lie in those. And with nothing known, a single
        state proves that there is just one attractor, and lies in it. Raises TooHard.
        """
        # An attractor that meets a trap space lies in it, so the others keep their seeds.
        for trap_space in known:
            self.drop(trap_space)
        seeds: list[Space] = []
        while (seed := self.next(effort)) is not None:
            if len(seeds) == _STATES * effort:
                raise TooHard
            seeds.append(seed)
            self.drop(seed)
        return self._thinned(seeds, known)

    def _thinned(self, states: list[Space], known: Sequence[Pattern]) -> list[Space]:
        """Replace the states by as few as walks can, so that no attractor loses its last one.

        Each state starts a walk, and is replaced by where that ends. A walk is dropped if it enters
        a known trap space, as it then began in no other attractor. Of walks that end in the same
        state, one is enough.
        """
        fewest_possible = 0 if known else 1  # There is an attractor somewhere.
        if len(states) <= fewest_possible:
            return states
        moving = self._moving
        walks = Walks.from_states(self._compiled, moving, self._space, states)
        known = [
            {node: value for node, value in trap_space.items() if node in moving}
            for trap_space in known
        ]
        left = walks.all
        idle_rounds = 0
        while len(states) > fewest_possible and idle_rounds < _IDLE_ROUNDS:
            sweeps = _SWEEPS * (1 + idle_rounds)
            can_move = walks.wander(sweeps)
            for trap_space in known:
                left &= ~walks.inside(trap_space)
            if left:
                # Leading the walks towards seeds again makes them likely to meet.
                for _ in range(sweeps):
                    if not walks.sweep_together(self._retained):
                        break
            ends = dict(walks.distinct(left, moving))
            idle_rounds = idle_rounds + 1 if len(ends) == len(states) else 0
            left = sum(1 << walk for walk in ends)
            states = list(ends.values())
            walks.history.clear()
            if not can_move:
                break
        return states


def _usual_values(
    compiled: CompiledNetwork, space: Pattern, moving: Collection[int], nodes: Sequence[int]
) -> Space:
    """The value that each of `nodes` has in most random walks, as a guess at what to retain.

    Any values would be right. With these, a node seldom rests at its other value, so seeds are few.
    """
    if not nodes:
        return {}
    walks = Walks.at_random(compiled, moving, space, _SURVEY_WALKS)
    for _ in range(_SURVEY_SWEEPS):
        walks.sweep_together()
    return {node: int(2 * walks.values[node].bit_count() > _SURVEY_WALKS) for node in nodes}


def negative_feedback_set(signs: Signs) -> list[int]:
    """A minimal set of nodes without which the influence graph has no negative cycle.

    The nodes outside it are gathered one by one, and a node that would close a negative cycle among
    them goes into the set instead. The least connected nodes go first, which keeps the set small.
    """
    fan_in = Counter(reader for readers in signs.values() for reader, _ in readers)
    outside: set[int] = set()
    feedback = []
    for node in sorted(signs, key=lambda node: (len(signs[node]) * fan_in[node], node)):
        outside.add(node)
        if _is_on_negative_cycle(signs, node, outside):
            outside.remove(node)
            feedback.append(node)
    return feedback


def _is_on_negative_cycle(signs: Signs, start: int, within: Collection[int]) -> bool:
    """Whether influences among `within` lead from `start` back to it, with a negative product.

    The search is over pairs of a node and the product so far, so it may pass a node twice. But any
    such round trip contains a negative cycle, and the caller knows that none avoids `start`.
    """
    seen = {(start, 1)}
    pending = [(start, 1)]
    while pending:
        node, so_far = pending.pop()
        for reader, sign in signs[node]:
            if reader not in within:
                continue
            products = (so_far * sign,) if sign else (1, -1)
            for product in products:
                step = reader, product
                if step == (start, -1):
                    return True
                if step not in seen:
                    seen.add(step)
                    pending.append(step)
    return False
