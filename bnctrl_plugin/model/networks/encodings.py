"""The Boolean networks on which questions about species are solved.

The states that stand for levels form a set that no update leaves. A solver, which knows only bits,
also sees the other states. Each network here keeps those from changing its verb's answer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from itertools import pairwise
from math import prod
from typing import Any, TypeVar, cast

from ...errors import AboutEncoding
from ..rules.circuit import Circuit, constant, keep
from .formats import load
from .levels import State, state_of
from .network import Network, normalised, note_encoding, with_rules, without_mutations
from .nodes import all_nodes, graded, nodes_of
from .van_ham import VanHam

Function = TypeVar("Function", bound=Callable[..., Any])


def or_about_encoding(verb: Function) -> Function:
    """Lets a verb answer about the encoding if an argument means nothing for species."""

    def rereadable(given: object) -> object:
        return list(given) if isinstance(given, Iterator) else given

    @wraps(verb)
    def ask(net: object, *arguments: Any, **options: Any) -> Any:
        net = load(net) if isinstance(net, str) and net == "-" else net
        arguments = tuple(map(rereadable, arguments))
        options = {key: rereadable(value) for key, value in options.items()}
        try:
            return verb(net, *arguments, **options)
        except AboutEncoding as error:
            note_encoding(str(error))
        return verb(net, *arguments, **options | {"encoding": True})

    return cast(Function, ask)


def target_network(network: Network) -> Network:
    """Each node of a graded species says whether the species heads for that level or more.

    These rules leave out that it moves one level at a time, and so show what regulates it. An
    unknown rule is a constant here, as its outline says that.
    """
    unknown = all_nodes(network, network.unknown)
    network = with_rules(network, {**network.rules, **dict.fromkeys(unknown, constant(0))})
    van_ham, rules = VanHam(graded(network)), dict(normalised(network).rules)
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
    steps
        The limit on the steps, or None if it has no effect.
    """

    whole: Network
    network: Network
    helpers: tuple[str, ...]
    steps: int | None

    @classmethod
    def of(cls, whole: Network, steps: int | None = None) -> Relaxed:
        free = without_mutations(normalised(whole))
        rules, helpers = dict(free.rules), []
        for nodes in graded(free).values():
            for below, node in pairwise(nodes):
                helper = f"{node}?"
                while helper in rules or helper in free.levels:
                    helper += "?"
                circuit = Circuit()
                counts, value = (circuit.include(free.rules[x]) for x in (below, node))
                rules[node] = circuit.finish(
                    circuit.choose(counts, value, circuit.variable(helper))
                )
                rules[helper] = keep(helper)
                helpers.append(helper)
        if not helpers:
            return cls(whole, free, (), steps)
        # A shortest path meets no state twice.
        if steps and steps + 1 >= prod(len(nodes_of(free, x)) + 1 for x in free.species):
            steps = None
        return cls(whole, with_rules(free, rules), tuple(helpers), steps)

    def witness(self, start: State, goal: State) -> tuple[State, State]:
        """Two different states of the model without a path, from two of `network` without one.

        If both stand for the same levels, no run comes back to those. So none does from the state
        that follows them.
        """
        start, goal = state_of(self.whole, start), state_of(self.whole, goal)
        if start == goal:
            start = {name: rule.evaluate(goal) for name, rule in self.whole.rules.items()}
        return start, goal
