"""Reading the start and the target of a plan, and the last check before a plan is returned.

Whichever method found a plan, `Request.plan` replays it on the plain rules, without any solver, and
refuses it unless it reaches the target and, if asked, stays there. The replay does not check a
claim that a plan is the shortest or has the fewest flips.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from ..engines.findings import Signals
from ..errors import BnctrlError, Impossible
from ..long_run.endpoints import finder, synchronous_attractor
from ..model.answers.plan import Plan, fault_of
from ..model.networks.levels import state_of
from ..model.networks.network import Network, dynamics_of, read_values
from ..model.networks.nodes import graded, names_at, nodes_of, species_of
from ..model.networks.states import StateLike, named
from ..model.questions.phrases import pattern_text
from ..model.questions.question import Question
from ..model.questions.starts import Endpoint
from ..runtime.run import Limits
from .endpoints import Endpoints


@dataclass(frozen=True)
class Request:
    """A question about a plan: its endpoints, and the names of any attractors that gave them."""

    question: Question
    endpoints: Endpoints
    from_attractor: str | None
    to_attractor: str | None

    @classmethod
    def read(
        cls,
        question: Question,
        initial: Endpoint,
        target: Endpoint,
        limits: Limits,
    ) -> Request:
        """Read the user's start and target, each of which may name an attractor.

        A plan starts at the first state of an attractor, and may end at any of its states. Raises
        InputError if the start is not one whole state, and Impossible if a mutation contradicts the
        target.
        """
        network = question.network
        start = synchronous_attractor(network, initial, limits)
        end = synchronous_attractor(network, target, limits)
        state = question.whole_start(start or initial, finder(limits))
        goals = end.states if end else (cast(StateLike, target),)
        targets = tuple(read_values(network, goal, "the target") for goal in goals)
        _require_mutations_kept(network, targets[0])
        # Several goals are a cycle, which is never left, so staying needs no proof.
        stay = question.stay and len(goals) == 1
        return cls(
            question,
            Endpoints(state, targets, stay),
            from_attractor=start.name if start else None,
            to_attractor=end.name if end else None,
        )

    def plan(self, signals: Signals, solved: Network, **more: Any) -> Plan:
        """The signals as a plan, once a replay has confirmed it. Raises BnctrlError if it fails.

        `solved` is the network that the signals were found on, which may have helper nodes that the
        model lacks. `more` are further fields of the plan.
        """
        network = self.question.network
        endpoints = self.endpoints
        flips = self._flips_of_model(signals, solved)
        target = endpoints.targets[0]
        if len(endpoints.targets) > 1:  # Stop at the first state of the cycle that is met.
            for time, state in enumerate(dynamics_of(network).replay(endpoints.initial, flips)):
                if endpoints.ends_in(state):
                    target = dict(enumerate(state))
                    flips = flips[:time]
                    break
        plan = Plan(
            network,
            tuple(name for name in names_at(solved, signals.nodes) if name in network.rules),
            named(network, endpoints.initial),
            named(network, target),
            tuple(names_at(network, flipped) for flipped in flips),
            signals.method,
            shortest=signals.shortest,
            stay=endpoints.stay,
            from_attractor=self.from_attractor,
            to_attractor=self.to_attractor,
            fewest_flips=signals.fewest_flips,
            question=self.question.to_json(),
            **more,
        )
        if fault := fault_of(plan):
            raise BnctrlError(f"the method {signals.method} gave a plan that fails: {fault}")
        return plan

    def _flips_of_model(self, signals: Signals, solved: Network) -> list[list[int]]:
        """The flips on `solved` as flips on the model's own nodes.

        A solver may set the nodes of a graded species to any pattern. The plan sets the level that
        the pattern stands for.
        """
        network = self.question.network
        initial = self.endpoints.initial
        if not graded(network):
            return [
                [network.index(solved.nodes[node]) for node in flipped] for flipped in signals.flips
            ]
        values = named(network, initial)
        start = bytes(values.get(name, 0) for name in solved.nodes)
        run = dynamics_of(solved).replay(start, signals.flips)
        states = [state_of(network, named(solved, state)) for state in run]
        writes = (dict(enumerate(state.values())) for state in states[1:])
        return dynamics_of(network).flips_for(initial, writes)


def _require_mutations_kept(network: Network, target: Mapping[int, int]) -> None:
    """Raise Impossible if the target needs a mutated node to have its other value."""
    for name, value in network.mutations.items():
        if target.get(network.index(name), value) != value:
            goal = named(network, target)
            nodes = nodes_of(network, species_of(network, name))
            needed = pattern_text(network, {node: goal[node] for node in nodes if node in goal})
            raise Impossible(f"the target needs {needed}, but it is mutated", (), [name])
