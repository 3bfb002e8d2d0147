"""An immutable Boolean network with named, ordered nodes, some of which may encode levels.

`Network` has only what users may rely on. What the package needs beside that are the functions
below it. Those that change a network return a new one, which `changed` makes from the same
arguments but for some, so that nothing that a file gave is lost on the way.

A *mutation* replaces a node's rule by a constant, and is also remembered. That sets it apart from a
rule that is constant in the model: no verb offers a mutated node for control, and only the states
with its value count.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

from ...advice import option
from ...errors import AboutEncoding, InputError, NotApplicable, listing, notify
from ..reading.given import role_in_errors, with_file_read
from ..report import Report, count
from ..rules.circuit import Circuit, constant, keep, with_constants
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from ..rules.unknown import Unknown
from .dynamics import Dynamics
from .kinetics import Kinetics
from .levels import State, is_range, spelled
from .nodes import Nodes, free_nodes, graded, is_plain_key, label_of, nodes_of, noun, species_in
from .saved_names import SavedNames, entries_with_saved
from .states import Names, StateLike, given_twice, named, or_nothing, read_nodes, values_of
from .van_ham import VanHam

_Value = TypeVar("_Value")

# The arguments of a network that do not change its dynamics, and so do not count for equality.
_BESIDE_THE_RULES = (
    "encoding",
    "saved_mutants",
    "saved_states",
    "unsupported",
    "kinetics",
    "node_keys",
)


class Network(Nodes):
    """Nodes that hold one bit each and update together.

    Parameters
    ----------
    rules
        A rule for each node, in order. A name that is read but has no rule becomes an input,
        which keeps its value; such inputs follow the other nodes.
    labels
        Display names. One that belongs to a single node is accepted in place of its name.
    input_values
        Values that the source states for its inputs. No verb assumes them.
    levels
        For each multi-valued species, the nodes that encode it.
    mutations
        Nodes that are held at a value for good, which replaces their rules. See `mutant`.
    encoding
        Whether answers are about the nodes that encode the levels, and not about the species. By
        default only if some species does not move one level at a time, or is not held to a range.
    saved_mutants
        Mutations that the source keeps under a name. The name works wherever its values would.
    saved_states
        States that the source keeps under a name, likewise.
    unsupported
        Names under which the source keeps what could not be read, each with a phrase that says why.
    kinetics
        The rates and the random start that a reader found, for continuous updates.
    node_keys
        What a graph calls each node, such as 0 or (2, 3). A key is accepted in place of the name.

    See Also
    --------
    load : makes a network from a file, from text rules or from another library's object.

    Examples
    --------
    >>> from bnctrl_plugin import Xor
    >>> net = Network({"a": Xor(("a", "b"))})
    >>> net.nodes, net.inputs, "b" in net
    (('a', 'b'), ('b',), True)
    """

    def __init__(
        self,
        rules: Mapping[str, Rule],
        labels: Mapping[str, str] | None = None,
        input_values: Mapping[str, int] | None = None,
        *,
        levels: Mapping[str, Sequence[str]] | None = None,
        mutations: Mapping[str, int] | None = None,
        encoding: bool | None = None,
        saved_mutants: Mapping[str, Mapping[str, int]] | None = None,
        saved_states: Mapping[str, Mapping[str, int]] | None = None,
        unsupported: Mapping[str, str] | None = None,
        kinetics: Kinetics | None = None,
        node_keys: Mapping[str, Hashable] | None = None,
    ) -> None:
        self._rules = dict(rules)
        self._saved_mutants = dict(saved_mutants or {})
        self._saved_states = dict(saved_states or {})
        self._unsupported = dict(unsupported or {})
        self._kinetics = kinetics or Kinetics({})
        if not self._rules:
            raise InputError("a network needs at least one node")
        for name, rule in rules.items():
            if not isinstance(rule, Rule):
                raise InputError(f"the rule of {name!r} is not a Rule; bnctrl.load reads text")
            for source in rule.inputs:
                if source not in self._rules:
                    self._rules[source] = keep(source)
        super().__init__(
            self._rules,
            labels or {},
            levels or {},
            mutations or {},
            bool(encoding),
            node_keys or {},
        )
        self._input_values = dict(input_values or {})
        for name, value in (*self._input_values.items(), *self._mutations.items()):
            if name not in self._rules:
                raise InputError(f"{name!r} has a value but is not a node")
            if value not in (0, 1):
                raise InputError(f"the value of {name} must be 0 or 1, not {value!r}")
        self._rules.update({name: constant(value) for name, value in self._mutations.items()})
        if encoding is None and (odd := irregular_species(self)):
            note_encoding(f"the nodes of {listing(odd, 5)} do not move from level to level")
            self._encoding = True

    @property
    def rules(self) -> Mapping[str, Rule]:
        """The rule of each node. A rule prints as its formula."""
        return MappingProxyType(self._rules)

    @property
    def input_values(self) -> Mapping[str, int]:
        """The values that the source states for its inputs."""
        return MappingProxyType(self._input_values)

    @property
    def saved_mutants(self) -> Mapping[str, Mapping[str, int]]:
        """The mutations that the source keeps, by name."""
        return MappingProxyType(self._saved_mutants)

    @property
    def saved_states(self) -> Mapping[str, Mapping[str, int]]:
        """The states that the source keeps, by name."""
        return MappingProxyType(self._saved_states)

    @cached_property
    def unknown(self) -> tuple[str, ...]:
        """The species whose rules are not known in full."""
        nodes = (name for name, rule in self._rules.items() if isinstance(rule, Unknown))
        return species_in(self, nodes)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes of the species that keep their level, however their rule is spelled."""
        return self._inputs

    @cached_property
    def _inputs(self) -> tuple[str, ...]:
        van_ham = VanHam(graded(self))
        found = []
        for species, nodes in graded(self).items():
            if species in self.unknown:
                continue
            if van_ham.keeps_level(nodes, self._rules, self._mutations):
                found += free_nodes(self, [species])
        # Rules of one shape that read their own node in the same place get the same answer.
        answers: dict[Hashable, bool] = {}
        for name, rule in self._rules.items():
            if name not in rule.inputs or name in self._owners or name in self.unknown:
                continue
            key = (rule.shape, rule.inputs.index(name))
            if key not in answers:
                answers[key] = _keeps_value(name, rule)
            if answers[key]:
                found.append(name)
        return tuple(sorted(found, key=self.index))

    def mutant(self, values: StateLike | None = None, /, **more: int) -> Network:
        """The network with these species held for good: 0 is a knock-out.

        A multi-valued species takes a level, or a range such as ``"X<=1"`` within which it still
        moves. Only states with these levels count, and no verb changes them.

        Parameters
        ----------
        values
            A level or a range for each species, or a saved name; or a table of levels, or its file.
        **more
            Further levels, by the names of their species.

        Returns
        -------
        Network
            A new network, which keeps the mutations that this one has.

        Raises
        ------
        InputError
            If a name or a level does not exist, or two values contradict each other.

        Examples
        --------
        >>> Network({"a": keep("b")}).mutant("b=0").mutations["b"]
        0
        """
        values = with_file_read(values)
        try:
            given = [read_mutations(self, part, "mutant") for part in (values, more)]
        except AboutEncoding as error:
            note_encoding(str(error))
            return as_encoding(self).mutant(values, **more)
        held = dict(self._mutations)
        for pattern in given:
            for name, value in pattern.items():
                if held.setdefault(name, value) != value:
                    raise InputError(f"mutant: {self._conflict_at(name)}")
        return with_mutations(self, held)

    def _conflict_at(self, node: str) -> str:
        """The message for a new mutation that gives this node its other value."""
        if node not in self._owners or node not in self._mutations:
            return given_twice(self, node)
        chain = self._levels[self._owners[node]]
        held = {name: self._mutations[name] for name in chain if name in self._mutations}
        return f"the model already has {listing(spelled(self, held))}, which rules that level out"

    def controlled(self, nodes: Names) -> tuple[Network, dict[str, str]]:
        """The network with each given node's rule f replaced by f xor u, for a new input u.

        Parameters
        ----------
        nodes
            The control nodes, or a result that has them.

        Returns
        -------
        Network
            The controlled network.
        dict
            Each control node's input: ``u_`` and the node's name, with as many more underscores
            between them as it takes to be new.

        Raises
        ------
        InputError
            If a name is no node, or a rule is unknown.

        Examples
        --------
        >>> network, signals = Network({"a": keep("b")}).controlled(["a"])
        >>> print(network.rules["a"])
        b ^ u_a
        """
        require_known(self, "a controlled network")
        if isinstance(nodes, str) and nodes not in self:
            nodes = list(nodes)  # As in networkx, "ab" is the nodes a and b.
        positions = read_nodes(as_encoding(self), nodes, "nodes")
        signals = self._signal_names([self._nodes[position] for position in positions])
        rules = dict(self._rules)
        for name, signal in signals.items():
            circuit = Circuit()
            operands = [circuit.include(rules[name]), circuit.variable(signal)]
            rules[name] = circuit.finish(circuit.parity(operands))
        values = _without(self._input_values, signals)
        held = _without(self._mutations, signals)
        # A flip of one node may leave a pattern that stands for no level.
        encoding = self._encoding or any(name in self._owners for name in signals)
        if encoding and not self._encoding:
            note_encoding("a signal flips one node of a species with levels")
        controlled = changed(
            self, rules=rules, input_values=values, mutations=held, encoding=encoding, kinetics=None
        )
        return controlled, signals

    @cached_property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self._rules)

    def _signal_names(self, nodes: Sequence[str]) -> dict[str, str]:
        """A new name for the signal of each of these nodes."""
        prefix = "u_"
        while any(prefix + name in self._rules for name in nodes):
            prefix += "_"
        return {name: prefix + name for name in nodes}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network) or self._nodes != other._nodes:
            return False
        ignored = dict.fromkeys(_BESIDE_THE_RULES)
        return self._arguments() | ignored == other._arguments() | ignored

    def __hash__(self) -> int:
        return hash(self._nodes)

    def __reduce__(self) -> tuple[Any, ...]:
        # A graph's key may be any object, which another process could not make again.
        keys = {name: key for name, key in self._keys.items() if is_plain_key(key)}
        return _from_arguments, (self._arguments() | {"node_keys": keys},)

    def _arguments(self) -> dict[str, Any]:
        """Those that make this network again."""
        return {
            "rules": self._rules,
            "labels": self._labels,
            "input_values": self._input_values,
            "levels": self._levels,
            "mutations": self._mutations,
            "encoding": self._encoding,
            "saved_mutants": self._saved_mutants,
            "saved_states": self._saved_states,
            "unsupported": self._unsupported,
            "kinetics": self._kinetics,
            "node_keys": self._keys,
        }

    def __repr__(self) -> str:
        return f"<Network of {count(len(self.species), noun(self))}: {listing(self.species, 6)}>"

    def __report__(self) -> Report:
        rows = []
        for name in self.species:
            rules = [self._rules[node] for node in nodes_of(self, name)]
            family = f"levels 0 to {len(rules)}" if name in graded(self) else rules[0].family
            reads = species_in(self, (source for rule in rules for source in rule.inputs))
            rows.append((name, label_of(self, name), family, listing(reads)))
        heading = (
            f"{'Multi-valued' if graded(self) else 'Boolean'} network of "
            f"{count(len(rows), noun(self))}, {count(len(species_in(self, self.inputs)), 'input')}."
        )
        return Report(heading).table((noun(self), "label", "rule", "reads"), rows)

    def _repr_html_(self) -> str:
        return self.__report__().html()


def _from_arguments(arguments: Mapping[str, Any]) -> Network:
    return Network(**arguments)


def _keeps_value(name: str, rule: Rule) -> bool:
    """Whether it is proved that the rule of this node always gives the node's own value."""
    circuit = Circuit()
    differs = circuit.parity([circuit.include(rule), circuit.variable(name)])
    return can_be_true(circuit.finish(differs)) is False


def _without(values: Mapping[str, _Value], nodes: Container[str]) -> dict[str, _Value]:
    return {name: value for name, value in values.items() if name not in nodes}


def changed(network: Network, **arguments: Any) -> Network:
    """The network with other values for some arguments of its constructor."""
    return _from_arguments(network._arguments() | arguments)


def with_rules(network: Network, rules: Mapping[str, Rule]) -> Network:
    """The network with other rules for the same nodes. Species must still move stepwise."""
    return changed(network, rules=rules)


def with_mutations(network: Network, values: Mapping[str, int]) -> Network:
    """The network with these nodes mutated too. They must give graded species whole ranges."""
    held = {**network.mutations, **values}
    return changed(network, input_values=_without(network.input_values, held), mutations=held)


def saved_names_of(network: Network) -> SavedNames:
    """The states and mutants that the network's file has saved."""
    return SavedNames(network._saved_mutants, network._saved_states, network._unsupported)


def read_values(network: Network, given: StateLike, role: str) -> dict[int, int]:
    """As `read_pattern`, for what a user gives, in which a saved name stands for its values."""
    with role_in_errors(role):
        return values_of(network, entries_with_saved(network, saved_names_of(network), given))


def read_mutations(network: Network, given: StateLike | None, role: str) -> State:
    """The values of nodes that are to be held: from levels, ranges and saved names."""
    saved = saved_names_of(network)
    with role_in_errors(role):
        entries = entries_with_saved(network, saved, or_nothing(given), are_mutations=True)
        return named(network, values_of(network, entries))


def as_encoding(network: Network, encoding: bool = True) -> Network:
    """The same network, with answers about its nodes, or again about its species."""
    if not network.levels or network.encoding == encoding:
        return network
    return changed(network, encoding=encoding)


def regulations_of(network: Network, species: str) -> dict[str, int]:
    """The regulators of a species whose rule is unknown, each with its sign."""
    rules = (network.rules[node] for node in nodes_of(network, species))
    outline = next(rule.outline for rule in rules if isinstance(rule, Unknown))
    return {
        regulator: regulation.sign
        for regulation in outline.regulations
        for regulator in species_in(network, regulation.nodes)
    }


def is_undirected(network: Network) -> bool:
    """Whether the nodes read each other in pairs, as the neighbours in an undirected graph do.

    One pair alone is rather a feedback loop. A mutated node has lost its rule, and does not count.
    """
    rules = _without(network.rules, network.mutations)
    edges = {
        (source, target)
        for target, rule in rules.items()
        for source in rule.inputs
        if source != target and source in rules
    }
    is_symmetric = all((target, source) in edges for source, target in edges)
    return is_symmetric and len(edges) > 2 and not network.levels


def require_known(network: Network, what: str) -> None:
    """Raise NotApplicable if a rule is unknown. `what` names that which needs them all."""
    if network.unknown:
        raise NotApplicable(
            f"{what} needs every rule in full, but these are unknown: {listing(network.unknown)}"
        )


def normalised(network: Network) -> Network:
    """The network in which every rule reads a species as the level of its leading ones.

    Each update then gives a state that stands for levels. So in every update mode its attractors
    are those of the species, and a subspace is closed exactly when its ranges of levels are.
    """
    if not graded(network):
        return network
    van_ham = VanHam(graded(network))
    rules = {
        name: rule if isinstance(rule, Unknown) else van_ham.normalised(rule)
        for name, rule in network.rules.items()
    }
    return with_rules(network, rules)


def irregular_species(network: Network) -> list[str]:
    """The multi-valued species that do not behave as levels, so that only their nodes have meaning.

    That is so if a mutation leaves no range of levels, or if an update can skip a level.
    """
    van_ham = VanHam(network.levels)
    held = network.mutations
    irregular = []
    for species, nodes in network.levels.items():
        if not is_range(nodes, held):
            irregular.append(species)
        elif species in network.unknown:
            continue  # Every completion moves stepwise.
        elif not van_ham.moves_stepwise(nodes, network.rules, held):
            irregular.append(species)
    return irregular


def note_encoding(why: str) -> None:
    """Tell the user that the answer will be about nodes, though they did not ask for that."""
    notify(f"{why}, so answers are about the Boolean encoding, as with {option('encoding', True)}")


def renamed(network: Network, names: Mapping[str, str]) -> Network:
    """The network with a new name for each node, and for any species among `names`."""

    def by_new_name(values: Mapping[str, _Value]) -> dict[str, _Value]:
        return {names[node]: value for node, value in values.items()}

    levels = {
        names.get(species, species): [names[node] for node in nodes]
        for species, nodes in network.levels.items()
    }
    return changed(
        network,
        rules={names[node]: rule.renamed(names) for node, rule in network.rules.items()},
        labels=by_new_name(network.labels),
        input_values=by_new_name(network.input_values),
        levels=levels,
        mutations=by_new_name(network.mutations),
        saved_mutants={name: by_new_name(held) for name, held in network.saved_mutants.items()},
        saved_states={name: by_new_name(state) for name, state in network.saved_states.items()},
        kinetics=network._kinetics.renamed(names),
        node_keys=by_new_name(network._keys),
    )


def kinetics_of(network: Network) -> Kinetics:
    """Its rates and its random start, without the rates of mutated nodes, which never switch."""
    return network._kinetics._replace(rates=_without(network._kinetics.rates, network.mutations))


def dynamics_of(network: Network) -> Dynamics:
    """The network's simulator, which is built once."""
    return network._dynamics


def without_mutations(network: Network) -> Network:
    """The network of the other nodes, with the mutated values written into their rules."""
    held = network.mutations
    if not held:
        return network
    rules = _without(network.rules, held)
    if not rules:
        raise InputError("every node is mutated, so nothing is left to control")
    for name, rule in rules.items():
        if any(source in held for source in rule.inputs):
            rules[name] = with_constants(rule, held)

    levels = {}
    for species, nodes in network.levels.items():
        # A species that is held to a range keeps the rest of its nodes, and counts its levels anew.
        # In the encoding those need not make up a range, so they become nodes on their own.
        free = [node for node in nodes if node not in held]
        if free and (len(free) == len(nodes) or not network.encoding):
            levels[species] = free
    return Network(rules, _without(network.labels, held), levels=levels, encoding=network.encoding)
