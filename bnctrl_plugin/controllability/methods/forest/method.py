"""The forest as a method: choosing a control set by it, and finding one for a given set."""

from __future__ import annotations

from collections.abc import Iterator

from ....engines.compiled import CompiledNetwork
from ....engines.findings import Forest, PackedForest, Signals, Solution
from ....errors import NotApplicable
from ....model.questions.constraints import Constraints
from ...problems import SelectionProblem, SteeringProblem
from .annealing import Annealer
from .groups import forest_writes

# The work of annealing, in about microseconds. No answer's truth depends on it.
# For the selector by itself, and for a first round of finding a given set's forest.
_QUICK_WORK_PER_NODE = 2000
_MOST_QUICK_WORK = 1_000_000
# The rounds after which that is given up. Together they outlast the default method's first turn.
ALL_ROUNDS = 4
# The least work between two reports of a better forest.
_WORK_PER_NODE_IN_PIECE = 20
# From this share of rules that are not canalyzing, cores are expected to be large.
_SHARE_NOT_CANALYZING = 0.3


def has_large_cores(compiled: CompiledNetwork) -> bool:
    """A guess at whether the exact methods will be slow, so that annealing should go first.

    A rule is *canalyzing* if one input alone can force it. Nearly all rules of published models
    are, and two or three such rules that share an input already make a core. Most threshold rules
    are not, and their cores are large.
    """
    others = sum(not function.is_canalyzing for function in compiled.functions)
    return others >= _SHARE_NOT_CANALYZING * compiled.size


class ForestSearch:
    """An anytime search for the forest with the cheapest control set under some constraints."""

    def __init__(
        self, compiled: CompiledNetwork, constraints: Constraints, steps: int | None, seed: int = 0
    ) -> None:
        self._compiled = compiled
        self._annealer = Annealer(compiled, _gains(constraints), steps, seed)
        self._work_done = 0
        self._credit = 0

    @property
    def forest(self) -> Forest:
        """The best forest so far."""
        return self._annealer.best

    @property
    def best(self) -> Solution:
        """The nodes without a group. Excluded nodes may be among them."""
        forest = self.forest
        return Solution(self._compiled.others(forest), "forest", PackedForest(forest))

    def improvements(self, work: int) -> Iterator[Solution]:
        """Anneal for about `work` more microseconds, and yield better sets on the way.

        From one seed, the sets are the same however the work is divided among calls.
        """
        self._credit += work
        while self._credit > 0 and not self._annealer.is_complete:
            # Handing on a large forest takes time too, so its pieces are longer.
            piece = max(self._work_done // 8, _WORK_PER_NODE_IN_PIECE * self._compiled.size)
            self._work_done += piece
            self._credit -= piece
            if self._annealer.improve(piece):
                yield self.best


def _quick_work(compiled: CompiledNetwork) -> int:
    work = min(_QUICK_WORK_PER_NODE * compiled.size, _MOST_QUICK_WORK)
    return max(work, _WORK_PER_NODE_IN_PIECE * compiled.size)


def _gains(constraints: Constraints) -> list[int]:
    """What it saves to leave each node uncontrolled. An excluded one outweighs all others."""
    gains = []
    for node in range(len(constraints.costs)):
        species = constraints.groups.get(node, [node])  # Its nodes share its cost.
        gains.append(1 + 100 * constraints.cost(species) // len(species))
    outweighing = sum(gains) + 1
    for node in constraints.excluded:
        gains[node] = outweighing
    for node in constraints.required:
        gains[node] = 0
    return gains


def unconstrained_search(compiled: CompiledNetwork, steps: int | None = None) -> ForestSearch:
    """The search that `select` makes with no option but `steps`."""
    return ForestSearch(compiled, Constraints((1,) * compiled.size), steps)


class ForestFinder:
    """Looks for a forest on the nodes `uncontrolled`, starting from the groups `known`.

    Attributes
    ----------
    forest
        The forest once it is found, and None until then.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        uncontrolled: frozenset[int],
        steps: int | None = None,
        known: Forest | None = None,
    ) -> None:
        self._compiled = compiled
        self._uncontrolled = uncontrolled
        gains = [int(node in uncontrolled) for node in range(compiled.size)]
        self._annealer = Annealer(compiled, gains, steps, known=known)
        self._rounds = 0
        self.forest: Forest | None = None
        self._take_if_complete()
        if self.forest is None:
            # The greedy pass may do better on all nodes, and the set may be the one that it left.
            self._selector = unconstrained_search(compiled, steps)
            self._take_if_covered(self._selector.best)

    @property
    def left_out(self) -> frozenset[int]:
        """The nodes that the nearest miss has no group for."""
        return self._uncontrolled - self._annealer.best.keys()

    def anneal(self, rounds: int) -> Forest | None:
        """Search on for some rounds, each twice as long as the last. Returns `forest`.

        Most of a round repeats the search of `select`. A forest at the limit of what annealing
        finds is as hard to find again, but the same seed leads to it by the same way.
        """
        for _ in range(min(rounds, ALL_ROUNDS - self._rounds)):
            work = _quick_work(self._compiled) << self._rounds
            self._rounds += 1
            if self.forest is None:
                self._annealer.improve(work // 2)
                self._take_if_complete()
            if self.forest is None:
                for solution in self._selector.improvements(work):
                    self._take_if_covered(solution)
                    if self.forest is not None:
                        break
        return self.forest

    def _take_if_complete(self) -> None:
        if self._annealer.is_complete:
            self.forest = self._annealer.best

    def _take_if_covered(self, solution: Solution) -> None:
        if solution.forest and solution.nodes.isdisjoint(self._uncontrolled):
            larger = solution.forest.unpacked()
            self.forest = {node: larger[node] for node in sorted(self._uncontrolled)}


def forest_signals(problem: SteeringProblem, forest: Forest) -> Signals:
    """The plan of a forest on the problem's uncontrolled nodes."""
    return problem.written(forest_writes(forest, problem.goal), "forest")


class ForcingForest:
    """The forcing forest: any rules, near-linear time, not always minimum."""

    selector = "forest"

    def select(self, problem: SelectionProblem) -> Solution:
        """The nodes that a briefly annealed forest leaves without a group.

        It takes no seed, so that `ForestFinder` can find the same forest from the names alone.
        """
        search = ForestSearch(problem.compiled, problem.constraints, problem.oracle.steps)
        problem.offer(search.best)
        for solution in search.improvements(_quick_work(problem.compiled)):
            problem.offer(solution)
        return search.best

    def synthesize(self, problem: SteeringProblem) -> Signals:
        """The forest's plan. Raises NotApplicable if some uncontrolled node gets no group."""
        finder = ForestFinder(problem.compiled, problem.uncontrolled, known=problem.known_groups)
        if (forest := finder.anneal(ALL_ROUNDS)) is not None:
            return forest_signals(problem, forest)
        name = problem.network.nodes[min(finder.left_out)]
        raise NotApplicable(f"no forcing group was found for {name}, which is not controlled")
