"""An immutable Boolean network with named, ordered nodes, some of which may encode levels."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, cast

from ...advice import option
from ...errors import AboutEncoding, InputError, NotApplicable, listing, notify, suggestion
from ..reading.entries import name_entries
from ..reading.given import Several, parts_of
from ..report import Report, count
from ..rules.circuit import FALSE, TRUE, Circuit, constant, keep
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from ..rules.unknown import Unknown
from .dynamics import Dynamics
from .kinetics import Kinetics
from .levels import State, is_range, levels_of, spelled
from .nodes import Nodes, free_nodes, graded, label_of, nodes_of, noun, positions_of, species_in
from .states import StateLike, given_twice, named, or_nothing, read_pattern
from .van_ham import VanHam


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
        Mutations that the source keeps under a name, which `mutant` and `actions` then accept.
    saved_states
        States that the source keeps under a name, which `initial` then accepts.
    kinetics
        The rates and the random start that a reader found, for continuous updates.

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
        kinetics: Kinetics | None = None,
    ) -> None:
        self._rules = dict(rules)
        self._saved_mutants = dict(saved_mutants or {})
        self._saved_states = dict(saved_states or {})
        self._kinetics = kinetics or Kinetics({})
        if not self._rules:
            raise InputError("a network needs at least one node")
        for name, rule in rules.items():
            if not isinstance(rule, Rule):
                raise InputError(f"the rule of {name!r} is not a Rule; bnctrl.load reads text")
            for source in rule.inputs:
                if source not in self._rules:
                    self._rules[source] = keep(source)
        super().__init__(self._rules, labels or {}, levels or {}, mutations or {}, bool(encoding))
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
        return species_in(self, (x for x, rule in self._rules.items() if isinstance(rule, Unknown)))

    @property
    def inputs(self) -> tuple[str, ...]:
        """The nodes of the species that keep their level, however their rule is spelled."""
        return self._inputs

    @cached_property
    def _inputs(self) -> tuple[str, ...]:
        keeps: dict[Hashable, bool] = {}
        found, van_ham = [], VanHam(graded(self))
        for species, nodes in graded(self).items():
            if species not in self.unknown and van_ham.keeps_level(
                nodes, self._rules, self._mutations
            ):
                found += free_nodes(self, [species])
        for name, rule in self._rules.items():
            if name in rule.inputs and name not in self._owners and name not in self.unknown:
                if (key := (rule.shape, rule.inputs.index(name))) not in keeps:
                    circuit = Circuit()
                    moves = circuit.parity([circuit.include(rule), circuit.variable(name)])
                    keeps[key] = can_be_true(circuit.finish(moves)) is False
                found += [name] if keeps[key] else []
        return tuple(sorted(found, key=self.index))

    def mutant(self, values: StateLike | None = None, /, **more: int) -> Network:
        """The network with these species held for good: 0 is a knock-out.

        A multi-valued species takes a level, or a range such as ``"X<=1"`` within which it still
        moves. Only states with these levels count, and no verb changes them.

        Parameters
        ----------
        values
            A level or a range for each species, or the name of one of `saved_mutants`.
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
        try:
            given = [read_mutations(self, x, "mutant") for x in (values, more)]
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
        if node not in self._owners or node not in self._mutations:
            return given_twice(self, node)
        held = {
            x: self._mutations[x] for x in self._levels[self._owners[node]] if x in self._mutations
        }
        return f"the model already has {listing(spelled(self, held))}, which rules that level out"

    def controlled(self, nodes: Iterable[str]) -> tuple[Network, dict[str, str]]:
        """The network with each given node's rule f replaced by f xor u, for a new input u.

        Parameters
        ----------
        nodes
            The control nodes.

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
        signals = self._signal_names(
            [self._nodes[x] for name in nodes for x in positions_of(self, name)]
        )
        rules = dict(self._rules)
        for name, signal in signals.items():
            circuit = Circuit()
            operands = [circuit.include(rules[name]), circuit.variable(signal)]
            rules[name] = circuit.finish(circuit.parity(operands))
        values = {x: value for x, value in self._input_values.items() if x not in signals}
        held = {x: value for x, value in self._mutations.items() if x not in signals}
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
        prefix = "u_"
        while any(prefix + name in self._rules for name in nodes):
            prefix += "_"
        return {name: prefix + name for name in nodes}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network) or self._nodes != other._nodes:
            return False
        ignored = dict.fromkeys(["encoding", "saved_mutants", "saved_states", "kinetics"])
        return self._arguments() | ignored == other._arguments() | ignored

    def __hash__(self) -> int:
        return hash(self._nodes)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_arguments, (self._arguments(),)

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
            "kinetics": self._kinetics,
        }

    def __repr__(self) -> str:
        return f"<Network of {count(len(self.species), noun(self))}: {listing(self.species, 6)}>"

    def __report__(self) -> Report:
        rows = []
        for name in self.species:
            rules = [self._rules[node] for node in nodes_of(self, name)]
            family = f"levels 0 to {len(rules)}" if name in graded(self) else rules[0].family
            reads = species_in(self, (x for rule in rules for x in rule.inputs))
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


def changed(network: Network, **arguments: Any) -> Network:
    """The network with other values for some arguments of its constructor."""
    return _from_arguments(network._arguments() | arguments)


def with_rules(network: Network, rules: Mapping[str, Rule]) -> Network:
    """The network with other rules for the same nodes. Species must still move stepwise."""
    return changed(network, rules=rules)


def with_mutations(network: Network, values: Mapping[str, int]) -> Network:
    """The network with these nodes mutated too. They must give graded species whole ranges."""
    held = {**network.mutations, **values}
    stated = {x: value for x, value in network.input_values.items() if x not in held}
    return changed(network, input_values=stated, mutations=held)


def read_mutations(network: Network, given: StateLike | None, role: str) -> State:
    """The values of nodes, from levels or ranges and from the names of saved mutants."""
    parts = [x for part in parts_of(or_nothing(given)) for x in _by_values(network, part, role)]
    pattern = read_pattern(network, parts[0] if len(parts) == 1 else Several(parts), role)
    return named(network, pattern)


def _by_values(network: Network, given: Any, role: str) -> list[Any]:
    """Text that names saved mutants, as their values and any others that stand beside them."""
    saved = network.saved_mutants
    if not saved or not isinstance(given, str) or "\n" in given or not re.search(r"[^\W01]", given):
        return [given]
    items = [entry.name for entry in name_entries(given, lambda: set(saved))]
    if "=" in given and saved.keys().isdisjoint(items):
        return [given]
    if unknown := [item for item in items if item not in saved and "=" not in item]:
        hint = suggestion(unknown[0], saved)
        raise InputError(f"{role}: {unknown[0]!r} is no name=value and no saved mutant{hint}")
    return [levels_of(network, saved[item]) if item in saved else item for item in items]


def as_encoding(network: Network, encoding: bool = True) -> Network:
    """The same network, with answers about its nodes, or again about its species."""
    if not network.levels or network.encoding == encoding:
        return network
    return changed(network, encoding=encoding)


def regulations_of(network: Network, species: str) -> dict[str, int]:
    """The regulators of a species whose rule is unknown, each with its sign."""
    rules = (network.rules[node] for node in nodes_of(network, species))
    outline = next(rule.outline for rule in rules if isinstance(rule, Unknown))
    return {x: y.sign for y in outline.regulations for x in species_in(network, y.nodes)}


def require_known(network: Network, what: str) -> None:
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
    known = {x: rule for x, rule in network.rules.items() if not isinstance(rule, Unknown)}
    return with_rules(
        network, {**network.rules, **{x: van_ham.normalised(known[x]) for x in known}}
    )


def irregular_species(network: Network) -> list[str]:
    """The multi-valued species whose rules or mutations give patterns that are no next level."""
    van_ham, held = VanHam(network.levels), network.mutations
    return [
        species
        for species, nodes in network.levels.items()
        if not is_range(nodes, held)
        or not (species in network.unknown or van_ham.moves_stepwise(nodes, network.rules, held))
    ]


def note_encoding(why: str) -> None:
    notify(f"{why}, so answers are about the Boolean encoding, as with {option('encoding', True)}")


def renamed(network: Network, names: Mapping[str, str]) -> Network:
    """The network with a new name for each node, and for any species among `names`."""
    notes = network.labels, network.input_values, network.mutations
    labels, values, held = (cast(Any, {names[x]: note[x] for x in note}) for note in notes)
    rules = {names[node]: rule.renamed(names) for node, rule in network.rules.items()}
    levels = {names.get(x, x): [names[node] for node in y] for x, y in network.levels.items()}
    mutants, states = (
        {name: {names[node]: values[node] for node in values} for name, values in saved.items()}
        for saved in (network.saved_mutants, network.saved_states)
    )
    return changed(
        network,
        rules=rules,
        labels=labels,
        input_values=values,
        levels=levels,
        mutations=held,
        saved_mutants=mutants,
        saved_states=states,
        kinetics=network._kinetics.renamed(names),
    )


def kinetics_of(network: Network) -> Kinetics:
    """Without the rates of mutated nodes, which never switch."""
    rates = {x: own for x, own in network._kinetics.rates.items() if x not in network.mutations}
    return network._kinetics._replace(rates=rates)


def dynamics_of(network: Network) -> Dynamics:
    """The network's simulator, which is built once."""
    return network._dynamics


def without_mutations(network: Network) -> Network:
    """The other nodes, with the mutated values written into their rules."""
    if not (held := network.mutations):
        return network
    rules = {name: rule for name, rule in network.rules.items() if name not in held}
    if not rules:
        raise InputError("every node is mutated, so nothing is left to control")
    for name, rule in rules.items():
        if any(x in held for x in rule.inputs):
            circuit = Circuit()
            operands = [
                (FALSE, TRUE)[held[x]] if x in held else circuit.variable(x) for x in rule.inputs
            ]
            rules[name] = circuit.finish(rule.build(circuit, operands))
    # A species that is held to a range keeps the rest of its nodes, and counts its levels anew.
    levels = {
        species: [x for x in nodes if x in rules] for species, nodes in network.levels.items()
    }
    if network.encoding:
        levels = {x: nodes for x, nodes in levels.items() if len(nodes) == len(network.levels[x])}
    labels = {x: label for x, label in network.labels.items() if x in rules}
    levels = {species: nodes for species, nodes in levels.items() if nodes}
    return Network(rules, labels, levels=levels, encoding=network.encoding)
