"""A network by meaning: numbered nodes, their functions, and the inputs that really matter.

Every task starts by compiling its network, in its worker process. Each rule becomes a `Function`,
and inputs that the rule names but does not depend on are dropped. So the graph in `reads` is the
true interaction graph, however the rules were written.

The exception is a rule whose BDD is too large. It becomes an `Opaque` function that reads all of
the rule's inputs, and the user is told once for each shape. The graph may then have too many edges,
but never too few.
`CompiledNetwork.encode` and `CompiledNetwork.evaluator` are exact for such a rule too.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property

from ..errors import TooHard, notify
from ..model.networks.network import Network
from ..model.rules.bytecode import Evaluator, evaluator
from ..model.rules.circuit import Expression
from ..model.rules.logic import Logic, T
from ..model.rules.rule import Rule
from .function import Function, Opaque, function_of

# A rule's function, and the position among the rule's inputs of each of its arguments.
CompiledRule = tuple[Function, tuple[int, ...]]
# Compiled rules by their *shape*, which is a rule without the names of its inputs.
Shapes = dict[Hashable, CompiledRule]


class Wiring:
    """Numbered nodes, each with a function and the nodes that are its arguments.

    Attributes
    ----------
    functions, reads
        The next value of node i is `functions[i]`, with the node `reads[i][k]` as argument k.
    is_ordered_as_declared
        A hint that affects only speed: a caller sets it when BDDs did better in the model's own
        order, from its last node to its first, than in a computed one. That keeps the nodes of a
        graded species together, the most decisive one first.
    """

    def __init__(self, functions: list[Function], reads: list[tuple[int, ...]]) -> None:
        self.functions = functions
        self.reads = reads
        self.is_ordered_as_declared = False


class CompiledNetwork(Wiring):
    """The wiring of a whole network. A node is its position in ``network.nodes``.

    Each shape of rule is compiled once, and is added to `by_shape`. Networks that differ in few
    rules, such as mutants, save work if they are given the same dictionary.

    Attributes
    ----------
    size
        The number of nodes.
    shapes
        The dictionary `by_shape`, or a new one if none was given.
    """

    def __init__(self, network: Network, by_shape: Shapes | None = None) -> None:
        super().__init__([], [])
        self.network = network
        self.size = len(network)
        self.shapes = {} if by_shape is None else by_shape
        self._rules = list(network.rules.values())
        self._evaluators: dict[int, Evaluator] = {}
        by_meaning: dict[Hashable, Function] = {}
        node_named = {name: node for node, name in enumerate(network.nodes)}
        for name, rule in network.rules.items():
            shape = rule.shape
            known = self.shapes.get(shape)
            if known is None:
                known = _compile(name, rule, by_meaning)
                self.shapes[shape] = known
            function, positions = known
            self.functions.append(function)
            self.reads.append(tuple([node_named[rule.inputs[k]] for k in positions]))

    @cached_property
    def readers(self) -> list[list[int]]:
        """For each node, the nodes that read it, in ascending order."""
        readers: list[list[int]] = [[] for _ in self.reads]
        for node, inputs in enumerate(self.reads):
            for source in inputs:
                readers[source].append(node)
        return readers

    @cached_property
    def constants(self) -> list[int]:
        """The nodes that read nothing."""
        return [node for node, inputs in enumerate(self.reads) if not inputs]

    def evaluator(self, node: int) -> Evaluator:
        """A quick function from a state of the whole network to the next value of `node`."""
        if node not in self._evaluators:
            rule = self._rules[node]
            self._evaluators[node] = evaluator(rule, list(map(self.network.index, rule.inputs)))
        return self._evaluators[node]

    def value_on(self, node: int, values: Mapping[int, int]) -> int | None:
        """The next value of `node` if the pattern `values` decides it, and otherwise None.

        Raises TooHard if the node's function is opaque.
        """
        return self.functions[node].value_on(tuple(map(values.get, self.reads[node])))

    def is_forced(self, node: int, values: Mapping[int, int], value: int) -> bool:
        """Whether it is known that the pattern `values` gives `node` this next value."""
        is_opaque = isinstance(self.functions[node], Opaque)
        return not is_opaque and self.value_on(node, values) == value

    def restricted(self, node: int, values: Mapping[int, int]) -> tuple[Function, list[int]]:
        """The function of `node` under the pattern `values`, and the nodes that it still reads.

        Raises TooHard if the node's function is opaque.
        """
        inputs = self.reads[node]
        given = tuple((k, values[source]) for k, source in enumerate(inputs) if source in values)
        function, kept = self.functions[node].restricted(given, None)
        return function, [inputs[k] for k in kept]

    def others(self, nodes: Iterable[int]) -> frozenset[int]:
        """All nodes of the network except `nodes`."""
        return frozenset(range(self.size)).difference(nodes)

    def all_affine(self, nodes: Iterable[int]) -> bool:
        """Whether each of `nodes` is known to be the XOR of its inputs, or its negation."""
        return all(self.functions[node].affine_offset is not None for node in nodes)

    def upstream(self, nodes: Iterable[int], within: Collection[int]) -> set[int]:
        """The nodes with a path to one of `nodes` that lies wholly in `within`, ends included.

        A path may have no edges, so those of `nodes` that are in `within` are among them.
        """
        found = {node for node in nodes if node in within}
        pending = list(found)
        while pending:
            for source in self.reads[pending.pop()]:
                if source in within and source not in found:
                    found.add(source)
                    pending.append(source)
        return found

    def rests(self, logic: Logic[T], node: int, state: Sequence[T] | Mapping[int, T]) -> T:
        """The condition that an update leaves `node` as it is. At a fixed point all nodes rest."""
        changes = logic.parity([state[node], self.encode(logic, node, state)])
        return logic.negate(changes)

    def encode(self, logic: Logic[T], node: int, state: Sequence[T] | Mapping[int, T]) -> T:
        """The next value of `node` in `logic`, given values in `state` for the nodes that it reads.

        Three encodings give the same function, and the one likely to be smallest is used: a parity,
        the BDD, or the rule as its family builds it.
        """
        rule = self._rules[node]
        function = self.functions[node]
        inputs = self.reads[node]
        if function.affine_offset is not None:
            offset = logic.true if function.affine_offset else logic.false
            return logic.parity([offset, *(state[source] for source in inputs)])
        if isinstance(rule, Expression) and len(rule.gates) > function.size:
            return function.build(logic, [state[source] for source in inputs])
        # An input that does not matter is taken as false, as `state` need not have a value for it.
        values = {self.network.nodes[source]: state[source] for source in inputs}
        return rule.build(logic, [values.get(name, logic.false) for name in rule.inputs])


def _compile(name: str, rule: Rule, by_meaning: dict[Hashable, Function]) -> CompiledRule:
    """Compile the rule of the node `name`, or tell the user that it stays opaque.

    `by_meaning` has the functions met so far by their BDDs. Rules with the same BDD get the same
    `Function`, and so share the answers that it remembers.
    """
    try:
        function, positions = function_of(rule)
    except TooHard:
        notify(
            f"the rule of {name} is too intricate for a BDD: its family and signs are "
            "unknown, and sets that leave it uncontrolled may stay undecided"
        )
        return Opaque(len(rule.inputs)), tuple(range(len(rule.inputs)))
    return by_meaning.setdefault(function.bdd, function), positions
