"""What a selector or a synthesizer is given. specs/plugins.md is the contract."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..engines.compiled import CompiledNetwork
from ..engines.findings import FarState, Forest, Signals, Solution
from ..engines.search import Search
from ..engines.table_choice import TableChoice
from ..model.networks.network import Network, dynamics_of
from ..model.networks.nodes import names_at
from ..model.networks.states import State, named
from ..model.questions.constraints import Constraints
from .decision.oracle import ControlOracle


@dataclass(frozen=True)
class SelectionProblem:
    """What a selector is asked: to choose nodes that let any state be driven to any other.

    Plugins may rely on `network`, `exclude`, `require`, `costs` and `seed`. The other attributes
    serve the built-in methods, and name nodes by their positions in ``network.nodes``.

    Attributes
    ----------
    compiled
        The network as the solvers see it.
    constraints
        The costs, and the required and excluded nodes.
    oracle
        Decides whether a set controls the network, within the limit on steps if there is one.
    search
        Holds the best proved set and the proved lower bound.
    seed
        The seed for any random choice. Each job has its own.
    job
        Which of the parallel jobs this is, counted from 0.
    report
        Takes evidence that the search itself does not keep.
    """

    compiled: CompiledNetwork
    constraints: Constraints
    oracle: ControlOracle
    search: Search
    seed: int
    job: int
    report: Callable[[FarState], None]

    @property
    def network(self) -> Network:
        """The network to control."""
        return self.compiled.network

    @property
    def exclude(self) -> tuple[str, ...]:
        """The nodes that must not be controlled."""
        return names_at(self.network, self.constraints.excluded)

    @property
    def require(self) -> tuple[str, ...]:
        """The nodes that must be controlled."""
        return names_at(self.network, self.constraints.required)

    @property
    def costs(self) -> dict[str, float]:
        """What it costs to control each node, in the user's units."""
        costs = map(self.constraints.in_user_units, self.constraints.costs)
        return dict(zip(self.network.nodes, costs))

    def offer(self, solution: Solution) -> None:
        """Hand a proved set to the search, with the required nodes, unless it has excluded ones."""
        if solution.nodes.isdisjoint(self.constraints.excluded):
            self.search.learn(solution._replace(nodes=solution.nodes | self.constraints.required))


@dataclass(frozen=True)
class SteeringProblem:
    """What a synthesizer is asked: to find signals on given nodes from a state to a target.

    Plugins may rely on `network`, `nodes`, `initial` and `target`. The other attributes serve the
    built-in methods, and name nodes by their positions in ``network.nodes``.

    Attributes
    ----------
    compiled
        The network as the solvers see it.
    order
        The control nodes, as the user listed them.
    start
        The value of each node at time 0.
    goal
        The values to reach, for some or all of the nodes.
    report
        Takes signals that work, which are the answer if a limit ends the search for better ones.
    known_groups
        The groups that came with the control nodes. They are not yet checked.
    table_choice
        Whether to work on a table of all states.
    """

    compiled: CompiledNetwork
    order: Sequence[int]
    start: bytes
    goal: dict[int, int]
    report: Callable[[Signals], None]
    known_groups: Forest
    table_choice: TableChoice

    @property
    def network(self) -> Network:
        """The network to steer."""
        return self.compiled.network

    @property
    def nodes(self) -> tuple[str, ...]:
        """The control nodes, as the user listed them."""
        return tuple(self.network.nodes[node] for node in self.order)

    @property
    def initial(self) -> State:
        """The state at time 0."""
        return named(self.network, self.start)

    @property
    def target(self) -> State:
        """The values to reach. Nodes that it leaves out may end with any value."""
        return named(self.network, self.goal)

    @cached_property
    def controlled(self) -> frozenset[int]:
        """The positions of the control nodes."""
        return frozenset(self.order)

    @cached_property
    def uncontrolled(self) -> frozenset[int]:
        """The positions of all other nodes."""
        return self.compiled.others(self.order)

    @property
    def whole_goal(self) -> bytes:
        """The target, with the nodes that it leaves out as they were at the start."""
        return bytes(self.goal.get(node, value) for node, value in enumerate(self.start))

    def signals(self, flips: list[list[int]], method: str, shortest: bool = False) -> Signals:
        """The answer that flips these nodes, step by step. `shortest` claims a proof of that."""
        return Signals(self.controlled, flips, method, shortest)

    def written(self, writes: Iterable[dict[int, int]], method: str) -> Signals:
        """The signals that give control nodes these values, step by step."""
        return self.signals(dynamics_of(self.network).flips_for(self.start, writes), method)
