"""The ways to complete unknown rules, as one network with further inputs.

A *completion* gives each unknown function a table that fits its regulations. Its choices become
*parameters*: inputs that nothing can hold, so that "for every completion" is "for every value of
these inputs". Saved evidence names them, so neither their names nor their meaning may change.

There are two forms.

**A table** has a parameter for each of its entries, and conditions that say which values fit the
regulations. It gives every completion, but doubles in size with each regulator.

**A sample** serves a plain Boolean rule of any width. It is the AND of some regulators and the OR
of the others, each turned by its sign, and a parameter or three for each regulator say which. All
of these are completions. On any subspace, whatever some completion does, one of these does too:

- It is constantly 1. Then some fixed regulator pushes up, and their OR is 1; or none must matter.
- It is constantly 0. Likewise, with their AND, or with the constant if none must matter.
- It is not constant. So is the AND of the fixed regulators that push up and the OR of the rest.

Trap spaces and propagation ask each rule about one subspace only. For those, a sample is exact.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from ...errors import InputError, listing
from ..rules.circuit import FALSE, TRUE, Circuit, Expression, keep
from ..rules.logic import Bits
from ..rules.rule import Rule
from ..rules.satisfy import TABLE_INPUTS, can_be_true, truth_table
from ..rules.unknown import Outline, Regulation, Unknown, unknown_rules
from .network import Network, dynamics_of, with_rules
from .van_ham import stepwise

# A plain Boolean rule with more regulators has only its sample.
WIDEST_TABLE = 7
# For any other rule: its entries, and the combinations of its regulators' levels.
_MOST_ENTRIES = 4096

Levels = tuple[int, ...]  # One for each regulator.


@dataclass(frozen=True)
class Parametrised:
    """A network whose own nodes are followed by its parameters.

    Values of the parameters are a completion if they meet all `conditions`, no two of which share
    a parameter. The nodes `sampled` do not take all of their completions.
    """

    network: Network
    parameters: tuple[str, ...] = ()
    conditions: tuple[Rule, ...] = ()
    sampled: frozenset[str] = frozenset()

    def completed(self, values: Mapping[str, int]) -> Network:
        """The network without its parameters, given the values of all."""
        rules, parameters = {}, set(self.parameters)
        for name, rule in self.network.rules.items():
            if parameters.isdisjoint(rule.inputs):
                rules[name] = rule
            elif name not in parameters:
                circuit = Circuit()
                operands = [
                    _constant(values[x]) if x in parameters else circuit.variable(x)
                    for x in rule.inputs
                ]
                rules[name] = circuit.finish(rule.build(circuit, operands))
        return with_rules(self.network, rules)


def parametrised(network: Network, tables: bool = False) -> Parametrised:
    """With `tables`, a rule has a sample only if it is too wide. Without, wherever it can."""
    unknown = {name: rule for name, rule in network.rules.items() if isinstance(rule, Unknown)}
    if not unknown:
        return Parametrised(network)
    rules: dict[str, Rule] = dict(network.rules)
    conditions, sampled = dict[Rule, None](), set()
    for name, rule in unknown.items():
        outline = rule.outline
        if has_sample(outline) and not (tables and len(outline.regulations) <= WIDEST_TABLE):
            rules[name] = _sample(outline)
            sampled.add(name)
        else:
            table = table_of(rule)
            rules[name] = table.rules[name]
            conditions[table.condition] = None
    read = [x for name in unknown for x in rules[name].inputs if x not in unknown[name].inputs]
    parameters = tuple(dict.fromkeys([*read, *(x for y in conditions for x in y.inputs)]))
    if clash := network.rules.keys() & parameters:
        raise InputError(f"the name {min(clash)} is needed for an unknown rule")
    whole = with_rules(network, rules | {name: keep(name) for name in parameters})
    return Parametrised(whole, parameters, tuple(conditions), frozenset(sampled))


def fingerprint_of(network: Network) -> str:
    """A digest of the rules, and of the regulations of any unknown ones. Saved results hold it."""
    digest = dynamics_of(parametrised(network).network).fingerprint
    outlines = {x.outline for x in network.rules.values() if isinstance(x, Unknown)}
    if not outlines:
        return digest
    regulations = sorted([x.nodes, sorted(x.regulations)] for x in outlines)
    return hashlib.sha256(json.dumps([digest, regulations]).encode()).hexdigest()[:16]


def checked_unknown_rules(outlines: Sequence[Outline]) -> dict[str, Unknown]:
    """The rule of each node of these outlines. Raises InputError as `table_of` does."""
    rules = unknown_rules(outlines)
    for rule in rules.values():
        if not has_sample(rule.outline):
            table_of(rule)
    return rules


def has_sample(outline: Outline) -> bool:
    chains = [outline.nodes, *(regulation.nodes for regulation in outline.regulations)]
    return outline.formula is None and all(len(nodes) == 1 for nodes in chains)


def _sample(outline: Outline) -> Expression:
    circuit, (node,) = Circuit(), outline.nodes
    needed, enough, alternatives = [], [], []
    for number, regulation in enumerate(outline.regulations):
        pushes = circuit.variable(regulation.nodes[0]) * (regulation.sign or 1)
        if not regulation.sign:
            pushes = circuit.parity([pushes, circuit.variable(f"{node}?not{number}")])
        counts = TRUE if regulation.must_matter else circuit.variable(f"{node}?with{number}")
        is_needed = circuit.variable(f"{node}?and{number}")
        needed.append(circuit.any_of([-counts, -is_needed, pushes]))
        alternatives.append(circuit.all_of([counts, -is_needed]))
        enough.append(circuit.all_of([alternatives[-1], pushes]))
    is_on = [*needed, circuit.any_of([*enough, -circuit.any_of(alternatives)])]
    if not any(regulation.must_matter for regulation in outline.regulations):
        is_on.append(circuit.variable(f"{node}?on"))
    return circuit.finish(circuit.all_of(is_on))


class Table(NamedTuple):
    """The rules of some nodes in terms of parameters, and the condition on those."""

    rules: dict[str, Rule]
    condition: Expression


def table_of(rule: Unknown) -> Table:
    """Raises InputError if it is too large, or if there is no completion."""
    return _table(tuple(sorted([rule.outline, *rule.sharing], key=lambda x: x.nodes)))


@lru_cache(256)
def _table(outlines: tuple[Outline, ...]) -> Table:
    for outline in outlines:
        rows = prod(len(regulation.nodes) + 1 for regulation in outline.regulations)
        rows <<= len({call.function for call in outline.calls if not call.arguments})
        sizes = [rows * len(outline.nodes), *(1 << len(x.arguments) for x in outline.calls)]
        if max(sizes) > _MOST_ENTRIES:
            raise InputError(
                f"the unknown rule of {outline.nodes[0]} needs a table of over {_MOST_ENTRIES:,} "
                "entries, which is the limit with levels or with named functions"
            )
    # An entry on which all completions agree is written in, so that propagation can use it.
    settled = {entry: value for outline in outlines for entry, value in _corners(outline)}
    condition = _condition(outlines, settled)
    if can_be_true(condition) is False:
        raise InputError(
            f"no rule for {listing(x.nodes[0] for x in outlines)} fits all the regulations"
        )
    settled |= _agreed(condition)
    rules = {x: y for outline in outlines for x, y in _rules(outline, settled).items()}
    return Table(rules, _condition(outlines, settled))


def _corners(outline: Outline) -> Iterator[tuple[str, int]]:
    """A monotone table that is not constant is above 0 at its top, and not full at its bottom."""
    regulations = outline.regulations
    is_monotone = outline.formula is None and all(x.sign for x in regulations)
    if is_monotone and any(x.must_matter for x in regulations):
        top = tuple(len(x.nodes) * (x.sign > 0) for x in regulations)
        bottom = tuple(len(x.nodes) * (x.sign < 0) for x in regulations)
        yield _entry(outline.nodes[0], top), 1
        yield _entry(outline.nodes[-1], bottom), 0


def _agreed(condition: Expression) -> dict[str, int]:
    if len(condition.inputs) > TABLE_INPUTS:
        return {}
    rows, columns = truth_table(len(condition.inputs))
    valid = condition.build(Bits(rows), columns)
    is_on = {name: valid & column for name, column in zip(condition.inputs, columns)}
    return {name: int(on == valid) for name, on in is_on.items() if on in (0, valid)}


def _entry(function: str, row: Levels) -> str:
    return f"{function}?{'.'.join(map(str, row))}"


def _constant(value: int) -> int:
    return TRUE if value else FALSE


class _Targets:
    """The literals of "the target is at least 1, 2, ...", for outlines in one circuit."""

    def __init__(self, circuit: Circuit, settled: Mapping[str, int]) -> None:
        self._circuit, self._settled = circuit, settled

    def of(self, outline: Outline, literal_of: Callable[[str], int]) -> list[int]:
        """`literal_of` gives each node of a regulator."""
        if outline.formula is None:
            chains = [list(map(literal_of, x.nodes)) for x in outline.regulations]
            return [self._look_up(node, chains, ()) for node in outline.nodes]
        values: dict[str, int] = {}

        def value_of(rule: Rule) -> int:
            return rule.build(self._circuit, [values.get(x) or literal_of(x) for x in rule.inputs])

        for call in outline.calls:
            chains = [[value_of(argument)] for argument in call.arguments]
            values[call.placeholder] = self._look_up(call.function, chains, ())
        return [value_of(outline.formula)]

    def _look_up(self, function: str, chains: Sequence[Sequence[int]], row: Levels) -> int:
        """The entry of a table at the levels of `chains`, of which `row` has the first."""
        if len(row) == len(chains):
            if (entry := _entry(function, row)) in self._settled:
                return _constant(self._settled[entry])
            return self._circuit.variable(entry)

        def from_level(level: int) -> int:
            is_higher = [*chains[len(row)], FALSE][level]
            if is_higher == TRUE:
                return from_level(level + 1)
            here = self._look_up(function, chains, (*row, level))
            if is_higher == FALSE:
                return here
            return self._circuit.choose(is_higher, from_level(level + 1), here)

        return from_level(0)


def _rules(outline: Outline, settled: Mapping[str, int]) -> dict[str, Rule]:
    circuit = Circuit()
    targets = _Targets(circuit, settled).of(outline, circuit.variable)
    if len(outline.nodes) > 1:
        own = [TRUE, *map(circuit.variable, outline.nodes), FALSE]
        targets = [stepwise(circuit, own, k, x) for k, x in enumerate(targets, 1)]
    return {node: circuit.finish(target) for node, target in zip(outline.nodes, targets)}


def _condition(outlines: Sequence[Outline], settled: Mapping[str, int]) -> Expression:
    """That each rule fits its regulations. It reads every entry that is not settled."""
    circuit, demands = Circuit(), []
    for outline in outlines:
        for call in outline.calls:  # As for AEON, entries that are never looked up count too.
            for row in product((0, 1), repeat=len(call.arguments)):
                if (entry := _entry(call.function, row)) not in settled:
                    circuit.variable(entry)
        tables = [_targets_by_row(circuit, outline, {**settled, **x}) for x in _constants(outline)]
        rows = (row for table in tables for row in table.values())
        demands += [circuit.any_of([x, -y]) for row in rows for x, y in pairwise(row)]
        for position, regulation in enumerate(outline.regulations):
            steps = [step for table in tables for step in _steps(table, position)]
            demands += _demands(circuit, regulation, steps)
    return circuit.finish(circuit.all_of(demands))


def _constants(outline: Outline) -> Iterator[dict[str, int]]:
    """The values of its functions without arguments.

    AEON treats these as it does inputs: a sign must hold for all their values, and a regulator
    must matter for some.
    """
    entries = dict.fromkeys(_entry(x.function, ()) for x in outline.calls if not x.arguments)
    return (dict(zip(entries, values)) for values in product((0, 1), repeat=len(entries)))


def _targets_by_row(
    circuit: Circuit, outline: Outline, settled: Mapping[str, int]
) -> dict[Levels, list[int]]:
    rows = product(*(range(len(x.nodes) + 1) for x in outline.regulations))
    targets = _Targets(circuit, settled)
    return {row: targets.of(outline, _nodes_at(outline, row).__getitem__) for row in rows}


def _nodes_at(outline: Outline, row: Levels) -> dict[str, int]:
    return {
        node: _constant(k < level)
        for regulation, level in zip(outline.regulations, row)
        for k, node in enumerate(regulation.nodes)
    }


def _steps(table: Mapping[Levels, Sequence[int]], position: int) -> Iterator[tuple[int, int]]:
    """Each pair of entries between which just one regulator rises by a level."""
    for row, before in table.items():
        if after := table.get((*row[:position], row[position] + 1, *row[position + 1 :])):
            yield from zip(before, after)


def _demands(
    circuit: Circuit, regulation: Regulation, steps: Collection[tuple[int, int]]
) -> Iterator[int]:
    for before, after in steps if regulation.sign else ():
        yield circuit.any_of([-before * regulation.sign, after * regulation.sign])
    if regulation.must_matter:
        yield circuit.any_of([circuit.parity(step) for step in steps])
