"""The Boolean networks on which questions about species are solved.

The states that stand for levels form a set that no update leaves. A solver, which knows only bits,
also sees the other states. Each network here keeps those from changing its verb's answer.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from math import prod

from ..rules.circuit import Circuit, constant, keep
from .levels import State, state_of
from .network import Network, normalised, with_rules, without_mutations
from .nodes import all_nodes, graded, nodes_of
from .van_ham import VanHam


def target_network(network: Network) -> Network:
    """Each node of a graded species says whether the species heads for that level or more.

    These rules leave out that it moves one level at a time, and so show what regulates it. An
    unknown rule is a constant here, as its outline says that.
    """
    unknown = all_nodes(network, network.unknown)
    network = with_rules(network, {**network.rules, **dict.fromkeys(unknown, constant(0))})
    van_ham = VanHam(graded(network))
    rules = dict(normalised(network).rules)
    for nodes in graded(network).values():
        rules.update(zip(nodes, van_ham.targets(nodes, network.rules)))
    return with_rules(network, rules)


@dataclass(frozen=True)
class Relaxed:
    """A network in which full control of the nodes means full control of the species.

    No update produces a pattern such as 0, 1, so in the encoding itself every graded species needs
    a control node. Here, each node above its species' first 0 copies a *helper*: an input that is
    always controlled, and that nothing else reads. As the rules are normalised, that changes no
    level. So a run of this network is a run of the species. Conversely, a run of the species with
    two or more steps can end in any pattern for its last levels, by setting the helpers.

    A run of one step cannot, which matters only under a limit on the steps. Then the claim is about
    the patterns that stand for levels alone.

    Attributes
    ----------
    whole
        The model, with its mutations.
    network
        Its free nodes, and then the helpers.
    helpers
        Their names.
    steps
        The limit on the steps, or None if it has no effect.
    """

    whole: Network
    network: Network
    helpers: tuple[str, ...]
    steps: int | None

    @classmethod
    def of(cls, whole: Network, steps: int | None = None) -> Relaxed:
        """The relaxed form of a model. Without levels, it only lacks the mutated nodes."""
        free = without_mutations(normalised(whole))
        rules = dict(free.rules)
        helpers = []
        for nodes in graded(free).values():
            for below, node in pairwise(nodes):
                helper = f"{node}?"
                while helper in rules or helper in free.levels:
                    helper += "?"
                circuit = Circuit()
                below_is_on = circuit.include(free.rules[below])
                by_own_rule = circuit.include(free.rules[node])
                value = circuit.choose(below_is_on, by_own_rule, circuit.variable(helper))
                rules[node] = circuit.finish(value)
                rules[helper] = keep(helper)
                helpers.append(helper)
        if not helpers:
            return cls(whole, free, (), steps)
        # A shortest path meets no state twice, so a limit of that many steps restricts nothing.
        states = prod(len(nodes_of(free, species)) + 1 for species in free.species)
        if steps and steps + 1 >= states:
            steps = None
        return cls(whole, with_rules(free, rules), tuple(helpers), steps)

    def witness(self, start: State, goal: State) -> tuple[State, State]:
        """Two different states of the model without a path, from two of `network` without one.

        If both stand for the same levels, no run comes back to those. So none does from the state
        that follows them.
        """
        start = state_of(self.whole, start)
        goal = state_of(self.whole, goal)
        if start == goal:
            start = {name: rule.evaluate(goal) for name, rule in self.whole.rules.items()}
        return start, goal
