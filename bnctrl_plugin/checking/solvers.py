"""The checker's own encodings of rules: as clauses for a SAT solver, and as BDDs.

A rule builds itself from NOT, AND and XOR (see `model.rules.logic`). `Clauses` and `RuleDiagrams`
implement those three operations apart from the searches' encodings, so that a mistake in an
encoding cannot be in both. How a rule is made of those operations is shared, in `model`, and so is
the BDD library. The SAT solver is Glucose 3, where the searches use CaDiCaL, MiniSat and Glucose 4.
"""

from __future__ import annotations

import operator
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import count
from typing import Any, TypeAlias, TypeVar

from ..model.networks.network import Network
from ..model.rules.logic import Logic, T
from ..model.rules.rule import Rule

SOLVER = "glucose3"

# A Boolean function in OxiDD. The diagrams are canonical, so == tells whether two are the same.
Bdd: TypeAlias = Any
Key = TypeVar("Key", bound=Hashable)

# These sizes trade memory for the largest proof that fits, and no verdict's truth depends on
# them. Outgrowing them ends the worker, which leaves the remaining claims not checked.
_MOST_BDD_NODES = 1 << 25
_BDD_CACHE_ENTRIES = 1 << 20
_BDD_STACK_BYTES = 1 << 26


def value_of(rule: Rule, logic: Logic[T], state: Mapping[str, T]) -> T:
    """The rule as a literal or a BDD, given one for each of its inputs."""
    return rule.build(logic, [state[name] for name in rule.inputs])


def signed(literal: int, value: int) -> int:
    """The literal that says that `literal` has this value.

    A value other than 0 and 1 raises KeyError. Checks rely on that to reject such evidence.
    """
    return {0: -literal, 1: literal}[value]


class Clauses(Logic[int]):
    """A SAT formula about one state of a network and its update, in the Tseitin encoding.

    A literal is an integer, and its negation is the negative. Each operation returns a new literal,
    with clauses that make it equivalent to the result. Such definitions rule out no state. So
    several checks can share a formula, as long as none calls `add` or `require`.

    Attributes
    ----------
    state
        The literal of each node's present value. It is made when it is first asked for.
    """

    true = 1
    false = -1

    def __init__(self, network: Network) -> None:
        from pysat.solvers import Solver

        self._rules = network.rules
        self._solver = Solver(name=SOLVER)
        self._unused_variables = count(2)
        self._next_values: dict[str, int] = {}
        self.state: Mapping[str, int] = defaultdict(self.fresh)
        self.add([self.true])

    def fresh(self) -> int:
        """A variable that no clause mentions yet."""
        return next(self._unused_variables)

    def next(self, name: str) -> int:
        """The literal of a node's rule on `state`. A name that is no node raises KeyError."""
        if name not in self._next_values:
            self._next_values[name] = value_of(self._rules[name], self, self.state)
        return self._next_values[name]

    def negate(self, operand: int) -> int:
        return -operand

    def all_of(self, operands: Sequence[int]) -> int:
        result = self.fresh()
        add_clause = self._solver.add_clause
        add_clause([result, *(-operand for operand in operands)])
        for operand in operands:
            add_clause([-result, operand])
        return result

    def parity(self, operands: Sequence[int]) -> int:
        is_odd = self.false
        for operand in operands:
            is_odd = self.choose(is_odd, -operand, operand)
        return is_odd

    def add(self, clause: Sequence[int]) -> None:
        """Demand from here on that one of these literals is true."""
        self._solver.add_clause(clause)

    def require(self, conditions: Iterable[Rule]) -> None:
        """Demand from here on that each of these rules is true in `state`."""
        for condition in conditions:
            self.add([value_of(condition, self, self.state)])

    def having(self, values: Mapping[str, int]) -> list[int]:
        """The literals which together say that `state` has these values."""
        return [signed(self.state[name], value) for name, value in values.items()]

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether the formula has a solution in which all these literals are true."""
        is_satisfiable: bool = self._solver.solve(assumptions)
        return is_satisfiable

    def solution(self) -> set[int]:
        """The true literals of the solution that the last call of `solve` found."""
        return set(self._solver.get_model())

    def forces(self, values: Mapping[str, int], literal: int) -> bool:
        """Whether the literal is true in every solution in which `state` has these values.

        That is also so if there is no such solution, which a caller of `require` must rule out.
        """
        return not self.solve([*self.having(values), -literal])

    def forces_next(self, values: Mapping[str, int], name: str, value: int) -> bool:
        """Whether a node's rule is constantly `value` on the subspace of `values`."""
        return self.forces(values, signed(self.next(name), value))


class RuleDiagrams(Logic[Bdd]):
    """Boolean functions as BDDs. `diagrams` gives the one instance of a process."""

    def __init__(self) -> None:
        from oxidd.bcdd import BCDDManager
        from oxidd.util import BooleanOperator

        os.environ.setdefault("OXIDD_STACK_SIZE", str(_BDD_STACK_BYTES))
        threads = 1
        self._manager = BCDDManager(_MOST_BDD_NODES, _BDD_CACHE_ENTRIES, threads)
        self._and = BooleanOperator.AND
        self.true = self._manager.true()
        self.false = self._manager.false()

    def variables(self, keys: Iterable[Key]) -> dict[Key, Bdd]:
        """A variable for each different key, from the top down in the order of first occurrence.

        Every call hands out the same variables again, under other keys. So BDDs that were built on
        the variables of two different calls must never be combined.
        """
        different = dict.fromkeys(keys)
        self._manager.add_vars(max(0, len(different) - self._manager.num_vars()))
        return {key: self._manager.var(level) for level, key in enumerate(different)}

    def negate(self, operand: Bdd) -> Bdd:
        return ~operand

    # Operands tend to come from the top down. Taking the last first adds each one above the rest,
    # which is the cheap direction.

    def all_of(self, operands: Sequence[Bdd]) -> Bdd:
        return reduce(operator.and_, reversed(operands), self.true)

    def parity(self, operands: Sequence[Bdd]) -> Bdd:
        return reduce(operator.xor, reversed(operands), self.false)

    def exists(self, left: Bdd, right: Bdd, variables: Iterable[Bdd]) -> Bdd:
        """The relational product: where some values of `variables` make both functions true."""
        return left.apply_exists(self._and, right, self.all_of(list(variables)))


@cache
def diagrams() -> RuleDiagrams:
    """The BDDs of this process. They share one manager, which reserves its memory when made."""
    return RuleDiagrams()
