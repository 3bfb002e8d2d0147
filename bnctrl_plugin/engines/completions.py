"""Counting, extending and drawing the completions of unknown rules.

A completion gives each unknown rule a truth table that fits its outline: each signed regulator only
activates or only inhibits, and each regulator that must matter does. There are two cases.

- A *plain* Boolean outline has only regulators, and no formula or levels. Its tables are counted
  from the Dedekind numbers by inclusion and exclusion. They are drawn by Gibbs sampling, a Markov
  chain whose limit is uniform. The chain runs for a fixed time, so a draw is always a completion,
  but it is not proved that all are equally likely.
- Any other outline has parameters, and a condition that says which of their values fit. Those
  values are counted on the condition's BDD, and drawn from those counts, exactly uniformly.

Every count that is returned is exact. Where one would be too large or too hard, none is given.

References
----------
The Dedekind numbers are sequence A000372 of the On-Line Encyclopedia of Integer Sequences.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, prod

from ..errors import TooHard
from ..model.networks.completions import Parametrised, has_sample, parametrised, table_of
from ..model.networks.network import Network
from ..model.rules.circuit import FALSE, TRUE, Circuit
from ..model.rules.logic import Bits
from ..model.rules.rule import Rule
from ..model.rules.satisfy import TABLE_INPUTS, truth_table
from ..model.rules.unknown import Outline, Unknown
from .bdd import Bdd, BudgetedDiagrams, diagrams
from .sat import Formula, literal

# The numbers of monotone Boolean functions of 0, 1, 2, ... arguments. No more are known.
_DEDEKIND = (
    2,
    3,
    6,
    20,
    168,
    7581,
    7828354,
    2414682040998,
    56130437228687557907788,
    286386577668298411128469151667598498812366,
)
# Python refuses to print an integer with many more bits, so a larger count could not be saved.
_MOST_BITS = 14_000
# BDD nodes for a condition: a few seconds, and enough for a monotone table of six regulators.
_BDD_NODES = 8_000_000
# Passes of the Markov chain over a table. More are slower, and come closer to uniform. For up to
# four regulators, far fewer give the frequencies of a uniform draw.
_SWEEPS = 200


def count_completions(network: Network) -> int | None:
    """The number of completions of a network, or None if it is too hard or has thousands of digits.

    It is a product of independent choices. Rules that are tied to each other have the same
    condition, which counts once, and other rules share no parameter. Each completion has exactly
    one value of the parameters. A plain Boolean outline is one that `has_sample`.
    """
    unknown = [rule for rule in network.rules.values() if isinstance(rule, Unknown)]
    plain = [rule.outline for rule in unknown if has_sample(rule.outline)]
    conditions = {table_of(rule).condition for rule in unknown if not has_sample(rule.outline)}
    try:
        total = prod(_count_plain(outline) for outline in plain)
        total *= prod(Allowed(condition).count({}) for condition in conditions)
    except TooHard:
        return None
    return total if total.bit_length() <= _MOST_BITS else None


def _count_plain(outline: Outline) -> int:
    """The number of tables that fit a plain Boolean outline. Raises TooHard if it is too wide.

    With s signed and u unsigned regulators, a table is one monotone function of the signed ones for
    each value of the others. So there are D(s)^(2^u) tables, where D is the Dedekind number. Let S
    of the signed and U of the unsigned regulators be ones that must matter. Inclusion and exclusion
    over those that a table ignores nevertheless gives

        Σ_{i <= S, j <= U} (-1)^(i + j) · C(S, i) · C(U, j) · D(s - i)^(2^(u - j)).
    """
    signed = [regulation for regulation in outline.regulations if regulation.sign]
    unsigned = [regulation for regulation in outline.regulations if not regulation.sign]
    if len(signed) >= len(_DEDEKIND) or 2 ** len(unsigned) > _MOST_BITS:
        raise TooHard
    needed_signed = len([regulation for regulation in signed if regulation.must_matter])
    needed_unsigned = len([regulation for regulation in unsigned if regulation.must_matter])
    total = 0
    for i in range(needed_signed + 1):
        for j in range(needed_unsigned + 1):
            choices = comb(needed_signed, i) * comb(needed_unsigned, j)
            tables = _DEDEKIND[len(signed) - i] ** (1 << (len(unsigned) - j))
            total += (-1) ** (i + j) * choices * tables
    return total


class Allowed:
    """The assignments to a condition's parameters that meet the condition.

    Its methods raise TooHard if the condition's BDD is too large.
    """

    def __init__(self, condition: Rule) -> None:
        self._condition = condition
        self._level = {name: level for level, name in enumerate(condition.inputs)}

    @cached_property
    def _bdd(self) -> Bdd:
        logic = diagrams()
        with logic.session():
            variables = logic.variables(len(self._level))[: len(self._level)]
            return self._condition.build(BudgetedDiagrams(_BDD_NODES), variables)

    def count(self, values: Mapping[str, int]) -> int:
        """How many allowed assignments agree with `values`, in which other names are ignored."""
        own = {level: values[name] for name, level in self._level.items() if name in values}
        return (self._bdd & diagrams().pattern(own)).sat_count(len(self._level))

    def share(self, values: Mapping[str, int]) -> Fraction:
        """The fraction of the allowed assignments that agree with `values`."""
        return Fraction(self.count(values), self.count({}))

    def draw(self, rng: random.Random) -> dict[str, int]:
        """An allowed assignment, each with the same probability."""
        values: dict[str, int] = {}
        for name in self._level:
            # A parameter is 1 with its probability given the values that are drawn so far.
            remaining = self.count(values)
            with_one = self.count(values | {name: 1})
            values[name] = 1 if rng.randrange(remaining) < with_one else 0
        return values


def require_completion(
    formula: Formula, conditions: Iterable[Rule], literals: Mapping[str, int]
) -> None:
    """Add clauses by which the parameters, whose literals are given by name, meet `conditions`."""
    for condition in conditions:
        formula.add([condition.build(formula, [literals[name] for name in condition.inputs])])


def extended(model: Parametrised, values: Mapping[str, int]) -> dict[str, int]:
    """A completion that agrees with `values`, as a value for every parameter. One must exist."""
    formula = Formula()
    variables = {name: formula.fresh() for name in model.parameters}
    require_completion(formula, model.conditions, variables)
    assumptions = [literal(variables[name], values[name]) for name in variables if name in values]
    has_completion = formula.solve(assumptions)
    assert has_completion
    return dict(zip(variables, formula.values(variables.values())))


class CompletionSampler:
    """Draws completions of some unknown rules, each about as likely as any other."""

    def __init__(self, rules: Mapping[str, Unknown]) -> None:
        self._plain = {
            name: rule.outline for name, rule in rules.items() if has_sample(rule.outline)
        }
        others = {name: rule for name, rule in rules.items() if name not in self._plain}
        self._others = others.keys()
        self._tables = parametrised(Network(others)) if others else None
        self._allowed = list(map(Allowed, self._tables.conditions)) if self._tables else []

    def draw(self, rng: random.Random) -> dict[str, Rule]:
        """A known rule in the place of each unknown one. Raises TooHard if one is too wide."""
        rules = {name: _random_rule(outline, rng) for name, outline in self._plain.items()}
        if self._tables:
            # No two conditions share a parameter, so each is drawn by itself.
            values: dict[str, int] = {}
            for allowed in self._allowed:
                values |= allowed.draw(rng)
            completed = self._tables.completed(values).rules
            rules |= {name: completed[name] for name in self._others}
        return rules


# Below, a truth table is an integer with one bit for each row. Argument k is bit k of a row's
# number, so a shift of the table by 2^k moves each row onto its neighbour across argument k.
# `all_rows` has the bit of every row, and `columns[k]` those of the rows in which argument k is 1.


def _random_rule(outline: Outline, rng: random.Random) -> Rule:
    """A random completion of a plain Boolean outline, by rejection from the monotone tables."""
    regulations = outline.regulations
    if len(regulations) > TABLE_INPUTS:
        raise TooHard
    all_rows, columns = truth_table(len(regulations))
    signed = [k for k, regulation in enumerate(regulations) if regulation.sign]
    needed = [k for k, regulation in enumerate(regulations) if regulation.must_matter]
    while True:
        table = _random_monotone_table(all_rows, columns, signed, rng)
        if all(_depends_on(table, k, columns[k]) for k in needed):
            break
    # The table rises with each signed argument, so an inhibitor enters it negated.
    circuit = Circuit()
    operands = []
    for regulation in regulations:
        variable = circuit.variable(regulation.nodes[0])
        operands.append(-variable if regulation.sign < 0 else variable)
    return circuit.finish(_as_circuit(circuit, table, operands))


def _depends_on(table: int, argument: int, column: int) -> bool:
    """Whether some row with the argument off differs from the same row with it on."""
    differences = table ^ (table >> (1 << argument))
    return bool(differences & ~column)


def _random_monotone_table(
    all_rows: int, columns: Sequence[int], signed: Collection[int], rng: random.Random
) -> int:
    """A nearly uniform table among those that never fall when an argument of `signed` rises.

    Gibbs sampling draws each entry afresh, unless a 1 just below it or a 0 just above it binds it.
    So the table is monotone throughout. Neighbouring rows differ in the parity of their number of
    ones, so all rows of one parity can be drawn at once.
    """
    odd_rows = 0
    for column in columns:
        odd_rows ^= column
    even_rows = all_rows ^ odd_rows
    # Nearly all monotone tables are close to the majority, so the chain starts there.
    majority = (len(signed) + 1) // 2
    table = Bits(all_rows).at_least([columns[k] for k in signed], [1] * len(signed), majority)
    for _ in range(_SWEEPS):
        for redrawn in (odd_rows, even_rows):
            zeros = all_rows ^ table
            must_be_on = 0
            must_be_off = 0
            for k in signed:
                distance = 1 << k
                must_be_on |= (table << distance) & columns[k]
                must_be_off |= (zeros >> distance) & ~columns[k]
            drawn = (rng.getrandbits(all_rows.bit_length()) | must_be_on) & ~must_be_off
            table = (table & ~redrawn) | (drawn & redrawn)
    return table


def _as_circuit(circuit: Circuit, table: int, operands: Sequence[int]) -> int:
    """The gate that looks up `operands` in a table, by Shannon expansion on the last of them."""
    row_count = 1 << len(operands)
    if table == 0:
        return FALSE
    if table == (1 << row_count) - 1:
        return TRUE
    *rest, last = operands
    # The upper half of the table has the rows in which the last operand is true.
    on, off = divmod(table, 1 << (row_count // 2))
    return circuit.choose(last, _as_circuit(circuit, on, rest), _as_circuit(circuit, off, rest))
