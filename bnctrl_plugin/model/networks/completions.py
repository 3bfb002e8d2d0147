"""The ways to complete unknown rules, as one network with further inputs.

A *completion* gives each unknown function a table that fits its regulations. Its choices become
*parameters*: inputs that nothing can hold, so that "for every completion" is "for every value of
these inputs". Saved evidence names them, so neither their names nor their meaning may change.

There are two forms.

Tables
------
A table has a parameter for each of its entries, and a condition that says which values fit the
regulations. It gives every completion, but doubles in size with each regulator.

A *row* has a level for each regulator. The parameter ``X?0.2`` is the entry of node X in the row
(0, 2). For node k of a species, it says whether the target level is at least k there. A named
function f has the entries ``f?0.1`` and so on, by the values of its arguments. An entry that is
known to be the same in all completions is *settled*, and is a constant and no parameter.

Samples
-------
A sample serves a plain Boolean rule of any width. A regulator *pushes up* if it is an activator
that is on, or an inhibitor that is off. The sample divides the regulators in two: the rule is 1 if
all the *needed* ones push up, and so does one of the *alternatives*, if there are any. For
regulator k of node X, counted from 0, the parameters are:

``X?and<k>``
    It is one of the needed regulators, and not of the alternatives.
``X?not<k>``
    It inhibits. Only for a regulator without a sign.
``X?with<k>``
    The rule reads it at all. Only for a regulator that need not matter.

If no regulator must matter, ``X?on`` at 0 makes the rule constantly 0.

All of these rules are completions. On any subspace, whatever some completion does, one of them does
too:

- It is constantly 1. If no regulator must matter, take the constant. Otherwise some regulator that
  the subspace fixes pushes up, or can be given a sign with which it does, as the completion would
  else be 1 everywhere. So the OR of all regulators is constantly 1.
- It is constantly 0. Likewise, with the constant or with the AND of all regulators.
- It is not constant. Then some regulator is free. Let the fixed ones that push up be needed, and
  all others be alternatives. That rule is the OR of the free regulators, and is not constant.

Trap spaces and propagation ask each rule about one subspace only. For those, a sample is exact.

The rules are built from literals of a `Circuit`, of which a minus sign is the negation.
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
from ..rules.circuit import FALSE, TRUE, Circuit, Expression, keep, with_constants
from ..rules.logic import Bits
from ..rules.rule import Rule
from ..rules.satisfy import TABLE_INPUTS, can_be_true, truth_table
from ..rules.unknown import Outline, Regulation, Unknown, unknown_rules
from .network import Network, dynamics_of, with_rules
from .van_ham import at_level, stepwise

# A plain Boolean rule with more regulators has only its sample.
WIDEST_TABLE = 7
# For any other rule: its entries, and the combinations of its regulators' levels.
_MOST_ENTRIES = 4096

Levels = tuple[int, ...]  # A row of a table: one level for each regulator or argument.


@dataclass(frozen=True)
class Parametrised:
    """A network whose own nodes are followed by its parameters.

    Values of the parameters are a completion if they meet all `conditions`, no two of which share
    a parameter. The nodes `sampled` may not take all of their completions.
    """

    network: Network
    parameters: tuple[str, ...] = ()
    conditions: tuple[Rule, ...] = ()
    sampled: frozenset[str] = frozenset()

    def completed(self, values: Mapping[str, int]) -> Network:
        """The network without its parameters, given the values of all."""
        parameters = set(self.parameters)
        rules = {}
        for name, rule in self.network.rules.items():
            if parameters.isdisjoint(rule.inputs):
                rules[name] = rule
            elif name not in parameters:  # A parameter reads itself, and is dropped here.
                chosen = {source: values[source] for source in rule.inputs if source in parameters}
                rules[name] = with_constants(rule, chosen)
        return with_rules(self.network, rules)


def parametrised(network: Network, tables: bool = False) -> Parametrised:
    """The network with parameters in place of what is unknown.

    A rule gets a sample wherever it can, or with `tables` only if it is too wide for a table.
    Raises InputError as `table_of` does, or if a node has the name of a parameter.
    """
    unknown = {name: rule for name, rule in network.rules.items() if isinstance(rule, Unknown)}
    if not unknown:
        return Parametrised(network)
    rules: dict[str, Rule] = dict(network.rules)
    conditions: dict[Rule, None] = {}  # An ordered set, as several nodes may share a table.
    sampled = set()
    for name, rule in unknown.items():
        prefers_table = tables and len(rule.outline.regulations) <= WIDEST_TABLE
        if has_sample(rule.outline) and not prefers_table:
            rules[name] = _sample(rule.outline)
            sampled.add(name)
        else:
            table = table_of(rule)
            rules[name] = table.rules[name]
            conditions[table.condition] = None

    # The parameters are what the new rules read and the old ones did not, and any entries that
    # occur only in a condition.
    added_inputs: list[str] = []
    for name, rule in unknown.items():
        added_inputs += [source for source in rules[name].inputs if source not in rule.inputs]
    for condition in conditions:
        added_inputs += condition.inputs
    parameters = tuple(dict.fromkeys(added_inputs))
    if clash := network.rules.keys() & parameters:
        raise InputError(f"the name {min(clash)} is needed for an unknown rule")
    whole = with_rules(network, rules | {name: keep(name) for name in parameters})
    return Parametrised(whole, parameters, tuple(conditions), frozenset(sampled))


def fingerprint_of(network: Network) -> str:
    """A digest of the rules, and of the regulations of any unknown ones. Saved results hold it."""
    digest = dynamics_of(parametrised(network).network).fingerprint
    outlines = {rule.outline for rule in network.rules.values() if isinstance(rule, Unknown)}
    if not outlines:
        return digest
    regulations = sorted([outline.nodes, sorted(outline.regulations)] for outline in outlines)
    return hashlib.sha256(json.dumps([digest, regulations]).encode()).hexdigest()[:16]


def checked_unknown_rules(outlines: Sequence[Outline]) -> dict[str, Unknown]:
    """The rule of each node of these outlines. Raises InputError as `table_of` does."""
    rules = unknown_rules(outlines)
    for rule in rules.values():
        if not has_sample(rule.outline):  # A sample is never too large, and never empty.
            table_of(rule)
    return rules


def has_sample(outline: Outline) -> bool:
    """Whether the outline has no formula, and its species and all its regulators are Boolean."""
    chains = [outline.nodes, *(regulation.nodes for regulation in outline.regulations)]
    return outline.formula is None and all(len(nodes) == 1 for nodes in chains)


def _sample(outline: Outline) -> Expression:
    """The rule of the sample, on the regulators and the parameters that are listed above."""
    (node,) = outline.nodes
    circuit = Circuit()
    demands = []  # The rule is the AND of these.
    alternatives = []  # For each regulator: it is an alternative.
    pushing_alternatives = []  # For each regulator: it is an alternative, and pushes up.
    for number, regulation in enumerate(outline.regulations):
        is_on = circuit.variable(regulation.nodes[0])
        if regulation.sign > 0:
            pushes_up = is_on
        elif regulation.sign < 0:
            pushes_up = -is_on
        else:  # An XOR with the parameter negates the regulator if the parameter is 1.
            pushes_up = circuit.parity([is_on, circuit.variable(f"{node}?not{number}")])
        is_read = TRUE if regulation.must_matter else circuit.variable(f"{node}?with{number}")
        is_needed = circuit.variable(f"{node}?and{number}")

        # If it is read and needed, it must push up.
        demands.append(circuit.any_of([-is_read, -is_needed, pushes_up]))
        is_alternative = circuit.all_of([is_read, -is_needed])
        alternatives.append(is_alternative)
        pushing_alternatives.append(circuit.all_of([is_alternative, pushes_up]))

    has_alternatives = circuit.any_of(alternatives)
    demands.append(circuit.any_of([*pushing_alternatives, -has_alternatives]))
    if not any(regulation.must_matter for regulation in outline.regulations):
        demands.append(circuit.variable(f"{node}?on"))
    return circuit.finish(circuit.all_of(demands))


class TabulatedRules(NamedTuple):
    """The rules of some nodes in terms of the entries of tables, and the condition on those."""

    rules: dict[str, Rule]
    condition: Expression


def table_of(rule: Unknown) -> TabulatedRules:
    """The table form of an unknown rule, together with the rules that share functions with it.

    Raises InputError if a table is too large, or if there is no completion.
    """
    # In a fixed order, so that all rules of the group get the same condition, from the cache.
    outlines = sorted([rule.outline, *rule.sharing], key=lambda outline: outline.nodes)
    return _tabulated(tuple(outlines))


@lru_cache(256)
def _tabulated(outlines: tuple[Outline, ...]) -> TabulatedRules:
    for outline in outlines:
        _require_small_tables(outline)

    # An entry on which all completions agree is written in, so that propagation can use it.
    settled: dict[str, int] = {}
    for outline in outlines:
        settled |= _corner_entries(outline)
    condition = _condition(outlines, settled)
    if can_be_true(condition) is False:
        names = listing(outline.nodes[0] for outline in outlines)
        raise InputError(f"no rule for {names} fits all the regulations")
    settled |= _agreed_entries(condition)

    rules: dict[str, Rule] = {}
    for outline in outlines:
        rules |= _node_rules(outline, settled)
    return TabulatedRules(rules, _condition(outlines, settled))


def _require_small_tables(outline: Outline) -> None:
    rows = prod(len(regulation.nodes) + 1 for regulation in outline.regulations)
    # `_condition` goes through all rows once for each way to give the unknown constants values.
    constants = {call.function for call in outline.calls if not call.arguments}
    rule_size = rows * 2 ** len(constants) * len(outline.nodes)
    function_sizes = [2 ** len(call.arguments) for call in outline.calls]
    if max([rule_size, *function_sizes]) > _MOST_ENTRIES:
        raise InputError(
            f"the unknown rule of {outline.nodes[0]} needs a table of over {_MOST_ENTRIES:,} "
            "entries, which is the limit with levels or with named functions"
        )


def _corner_entries(outline: Outline) -> dict[str, int]:
    """The entries that monotonicity settles, if the outline is plain and has all its signs.

    If some regulator must matter, the target is not constant. So it is above 0 in the row in which
    all regulators push up most, and below the top level in the row in which they push up least.
    """
    regulations = outline.regulations
    is_monotone = outline.formula is None and all(regulation.sign for regulation in regulations)
    if not is_monotone or not any(regulation.must_matter for regulation in regulations):
        return {}
    highest_row = []
    lowest_row = []
    for regulation in regulations:
        top_level = len(regulation.nodes)
        activates = regulation.sign > 0
        highest_row.append(top_level if activates else 0)
        lowest_row.append(0 if activates else top_level)
    return {
        _entry(outline.nodes[0], tuple(highest_row)): 1,
        _entry(outline.nodes[-1], tuple(lowest_row)): 0,
    }


def _agreed_entries(condition: Expression) -> dict[str, int]:
    """The entries that have one value in all solutions, if a truth table can show them."""
    if len(condition.inputs) > TABLE_INPUTS:
        return {}
    every_row, columns = truth_table(len(condition.inputs))
    solutions = condition.build(Bits(every_row), columns)
    agreed = {}
    for entry, column in zip(condition.inputs, columns):
        solutions_with_one = solutions & column
        if solutions_with_one == solutions:
            agreed[entry] = 1
        elif not solutions_with_one:
            agreed[entry] = 0
    return agreed


def _entry(function: str, row: Levels) -> str:
    """The name of an entry in the table of a node or of a named function."""
    return f"{function}?{'.'.join(map(str, row))}"


class _Targets:
    """Builds the target of an outline in a circuit, from its regulators and its tables' entries."""

    def __init__(self, circuit: Circuit, settled: Mapping[str, int]) -> None:
        self._circuit = circuit
        self._settled = settled

    def of(self, outline: Outline, literal_of: Callable[[str], int]) -> list[int]:
        """The literals of "the target is at least 1", "at least 2", and so on.

        `literal_of` gives each node of a regulator: a variable, or a constant to get just one row.
        """
        if outline.formula is None:
            chains = [list(map(literal_of, regulation.nodes)) for regulation in outline.regulations]
            return [self._look_up(node, chains, ()) for node in outline.nodes]

        results: dict[str, int] = {}  # Of the calls so far, by their placeholders.

        def value_of(rule: Rule) -> int:
            operands = [
                results[name] if name in results else literal_of(name) for name in rule.inputs
            ]
            return rule.build(self._circuit, operands)

        for call in outline.calls:
            chains = [[value_of(argument)] for argument in call.arguments]
            results[call.placeholder] = self._look_up(call.function, chains, ())
        return [value_of(outline.formula)]

    def _look_up(self, function: str, chains: Sequence[Sequence[int]], row: Levels) -> int:
        """The entry of a table in the row that `chains` select, as a tree of multiplexers.

        Each chain has the literals of one argument's nodes, and its level is the number of its
        leading ones. `row` has the levels of the first chains, which are already decided.
        """
        if len(row) == len(chains):
            entry = _entry(function, row)
            if entry in self._settled:
                return TRUE if self._settled[entry] else FALSE
            return self._circuit.variable(entry)

        exceeds = [*chains[len(row)], FALSE]  # exceeds[k] says that the next chain is above k.

        def from_level(level: int) -> int:
            """The entry, given that the next chain is at `level` or above."""
            # An entry that a constant rules out must not be looked up, or it becomes an input.
            if exceeds[level] == TRUE:
                return from_level(level + 1)
            here = self._look_up(function, chains, (*row, level))
            if exceeds[level] == FALSE:
                return here
            return self._circuit.choose(exceeds[level], from_level(level + 1), here)

        return from_level(0)


def _node_rules(outline: Outline, settled: Mapping[str, int]) -> dict[str, Rule]:
    """The rule of each node of the species, on its regulators and the unsettled entries."""
    circuit = Circuit()
    outputs = _Targets(circuit, settled).of(outline, circuit.variable)
    if len(outline.nodes) > 1:  # A graded species moves only one level towards its target.
        own = [TRUE, *map(circuit.variable, outline.nodes), FALSE]
        outputs = [stepwise(circuit, own, level, target) for level, target in enumerate(outputs, 1)]
    return {node: circuit.finish(output) for node, output in zip(outline.nodes, outputs)}


def _condition(outlines: Sequence[Outline], settled: Mapping[str, int]) -> Expression:
    """The condition that each rule fits its regulations. It reads every unsettled entry."""
    circuit = Circuit()
    demands = []
    for outline in outlines:
        _declare_entries(circuit, outline, settled)
        tables = [
            _targets_by_row(circuit, outline, {**settled, **values})
            for values in _values_of_constants(outline)
        ]
        # The entries of a row stand for a level: a target of at least k + 1 is at least k.
        for table in tables:
            for targets in table.values():
                demands += [circuit.any_of([lower, -higher]) for lower, higher in pairwise(targets)]
        for position, regulation in enumerate(outline.regulations):
            steps = [step for table in tables for step in _steps(table, position)]
            demands += _demands(circuit, regulation, steps)
    return circuit.finish(circuit.all_of(demands))


def _declare_entries(circuit: Circuit, outline: Outline, settled: Mapping[str, int]) -> None:
    """Make a variable for each unsettled entry of the named functions.

    As for AEON, completions differ even if they do so only in entries that are never looked up.
    """
    for call in outline.calls:
        for row in product((0, 1), repeat=len(call.arguments)):
            entry = _entry(call.function, row)
            if entry not in settled:
                circuit.variable(entry)


def _values_of_constants(outline: Outline) -> Iterator[dict[str, int]]:
    """Each way to give values to the outline's functions without arguments.

    AEON treats these as it does inputs: a sign must hold for all their values, and a regulator
    must matter for some.
    """
    entries = dict.fromkeys(
        _entry(call.function, ()) for call in outline.calls if not call.arguments
    )
    for values in product((0, 1), repeat=len(entries)):
        yield dict(zip(entries, values))


def _targets_by_row(
    circuit: Circuit, outline: Outline, settled: Mapping[str, int]
) -> dict[Levels, list[int]]:
    """The literals of `_Targets.of` for each combination of the regulators' levels."""
    levels = [range(len(regulation.nodes) + 1) for regulation in outline.regulations]
    targets = _Targets(circuit, settled)
    table = {}
    for row in product(*levels):
        literals: dict[str, int] = {}
        for regulation, level in zip(outline.regulations, row):
            literals |= at_level(regulation.nodes, level)
        table[row] = targets.of(outline, literals.__getitem__)
    return table


def _steps(table: Mapping[Levels, Sequence[int]], position: int) -> Iterator[tuple[int, int]]:
    """Each literal of the table, before and after the regulator at `position` rises by a level."""
    for row, before in table.items():
        raised_row = (*row[:position], row[position] + 1, *row[position + 1 :])
        if raised_row in table:
            yield from zip(before, table[raised_row])


def _demands(
    circuit: Circuit, regulation: Regulation, steps: Collection[tuple[int, int]]
) -> Iterator[int]:
    """The literals that must be true for a regulation to hold, given its regulator's `_steps`."""
    for before, after in steps:
        if regulation.sign > 0:  # The target never falls.
            yield circuit.any_of([-before, after])
        elif regulation.sign < 0:  # The target never rises.
            yield circuit.any_of([before, -after])
    if regulation.must_matter:  # The two sides of some step differ.
        yield circuit.any_of([circuit.parity(step) for step in steps])
