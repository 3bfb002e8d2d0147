"""Reduced ordered binary decision diagrams (BDDs), on the library OxiDD.

A BDD stores a Boolean function, or the set of assignments that make it true, as a graph in which
each inner node tests one variable and has an on-branch and an off-branch. Variables are tested in
the order of their *levels*, with level 0 at the top. For a given order the graph is canonical, so
`==` decides whether two functions are equal. All operations are exact.

One manager serves the whole process. Its variables have no fixed meaning: each computation assigns
its own to the levels 0, 1, ..., which gives each its own order without reordering. So BDDs from
different computations must not be mixed unless they agree on what the levels mean.

BDDs can grow exponentially. `BudgetedDiagrams` and `NodeBudget` stop a computation by raising
TooHard, and `Diagrams.session` does the same when the manager is full. TooHard proves nothing: a
budget never changes or truncates a result. Budgets count nodes and not seconds, so that the same
sequence of computations in a new process always ends in the same way.

References
----------
Bryant (1986), "Graph-based algorithms for Boolean function manipulation",
doi:10.1109/TC.1986.1676819.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, reduce
from operator import and_, or_, xor
from typing import TYPE_CHECKING, TypeAlias

from ..errors import TooHard
from ..model.rules.logic import Logic

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDSubstitution

Bdd: TypeAlias = "BCDDFunction"

# The number of the first row of a `decision_table`. The numbers 0 and 1 are those constants.
FIRST_ROW = 2

# The constants below trade time and memory against giving up. No answer's truth depends on them.

# Nodes that can exist at once. Memory is reserved for them, and used only as they come.
_CAPACITY = 1 << 25
# A larger cache repeats less work, and takes longer to set up.
_CACHE_ENTRIES = 1 << 21
# Dead nodes that may pile up. More waste memory, and fewer waste time in collections.
_GARBAGE_NODES = 1 << 21
# Variables added beyond those asked for, so that the manager is extended less often.
_SPARE_VARIABLES = 16
# What a call counts as, in nodes, so that many tiny ones use up a budget too.
_OPERATION_COST = 5
# An operation cannot be stopped halfway, so `NodeBudget` lets no one BDD exceed this share.
_LARGEST_SHARE = 1 / 16


class Diagrams(Logic[Bdd]):
    """The BDD manager, as a `Logic` without a budget. `diagrams()` gives the only instance.

    A level can be named only after `variables` has been asked for that many.
    """

    def __init__(self) -> None:
        # Imported here, so that only a worker process pays for it.
        from oxidd.bcdd import BCDDManager
        from oxidd.util import BooleanOperator, DDMemoryError

        self.conjunction = BooleanOperator.AND
        self._overflow = DDMemoryError
        # OxiDD would reserve 1 GiB for a helper thread that a single-threaded manager barely uses.
        os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 26))
        threads = 1
        self._manager = BCDDManager(_CAPACITY, _CACHE_ENTRIES, threads)
        self._variables: list[Bdd] = []
        self._collect_at = _GARBAGE_NODES
        self.true = self._manager.true()
        self.false = self._manager.false()

    def variables(self, count: int) -> list[Bdd]:
        """The variables by level. The list has at least `count` of them, and may have more."""
        if count > len(self._variables):
            added = self._manager.add_vars(count - len(self._variables) + _SPARE_VARIABLES)
            self._variables += map(self._manager.var, added)
        return self._variables

    def negate(self, operand: Bdd) -> Bdd:
        return ~operand

    # Operands are joined from the last to the first. Later ones tend to lie lower, and putting a
    # variable on top of a BDD takes one step, where putting it below would copy the BDD.
    def all_of(self, operands: Sequence[Bdd]) -> Bdd:
        return reduce(and_, reversed(operands), self.true)

    def any_of(self, operands: Sequence[Bdd]) -> Bdd:
        return reduce(or_, reversed(operands), self.false)

    def parity(self, operands: Sequence[Bdd]) -> Bdd:
        return reduce(xor, reversed(operands), self.false)

    def choose(self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd:
        return condition.ite(then, otherwise)

    def cube(self, levels: Iterable[int]) -> Bdd:
        """The conjunction of some variables, which is how a quantifier is told its variables."""
        return self.all_of([self._variables[level] for level in sorted(levels)])

    def pattern(self, values: Mapping[int, int]) -> Bdd:
        """The set of assignments that agree with `values`, which maps levels to 0 or 1."""
        variables = self._variables
        return self.all_of(
            [variables[level] if values[level] else ~variables[level] for level in sorted(values)]
        )

    def renaming(self, levels: Iterable[tuple[int, int]]) -> BCDDSubstitution:
        """The substitution that moves variables, all at once, given pairs of old and new level."""
        return self.true.make_substitution([(old, self._variables[new]) for old, new in levels])

    def allocated(self) -> int:
        """About how many nodes exist, garbage included."""
        return self._manager.approx_num_inner_nodes()

    @contextmanager
    def session(self) -> Iterator[None]:
        """The context of one computation.

        Garbage is collected first, if much has piled up. If the manager fills up or a budget runs
        out, the session raises TooHard.
        """
        if self.allocated() > self._collect_at:
            self._manager.gc()
            self._collect_at = 2 * self.allocated() + _GARBAGE_NODES
        try:
            yield
        except self._overflow:
            raise TooHard from None


class BudgetedDiagrams(Logic[Bdd]):
    """The operations of `Diagrams`, which raise TooHard once the manager has grown by `nodes`."""

    def __init__(self, nodes: float) -> None:
        self._logic = diagrams()
        self._most_allocated = self._logic.allocated() + nodes
        self.true = self._logic.true
        self.false = self._logic.false

    def negate(self, operand: Bdd) -> Bdd:
        return ~operand  # OxiDD marks an edge as negated, and makes no node.

    def all_of(self, operands: Sequence[Bdd]) -> Bdd:
        result = self.true
        for operand in reversed(operands):
            result = self._checked(result & operand)
        return result

    def parity(self, operands: Sequence[Bdd]) -> Bdd:
        result = self.false
        for operand in reversed(operands):
            result = self._checked(result ^ operand)
        return result

    def choose(self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd:
        return self._checked(condition.ite(then, otherwise))

    def _checked(self, result: Bdd) -> Bdd:
        if self._logic.allocated() > self._most_allocated:
            raise TooHard
        return result


class NodeBudget:
    """A limit on the total size of a computation's results, in BDD nodes.

    Unlike a clock, it runs out at the same point in every run.
    """

    def __init__(self, nodes: float) -> None:
        self.left = nodes
        self._largest = nodes * _LARGEST_SHARE

    def spend(self, function: Bdd) -> Bdd:
        """Charge for a result, and return it unchanged.

        Raises TooHard if the budget is used up, or if the result is too large to go on with.
        """
        size = function.node_count()
        self.left -= size + _OPERATION_COST
        if self.left < 0 or size > self._largest:
            raise TooHard
        return function


@cache
def diagrams() -> Diagrams:
    """The manager of this process, which is made on first use."""
    return Diagrams()


def implies(left: Bdd, right: Bdd) -> bool:
    """Whether `right` is true wherever `left` is. OxiDD's `<=` is an unrelated total order."""
    return left.imp(right).valid()


def exists_and(left: Bdd, right: Bdd, variables: Bdd) -> Bdd:
    """The relational product ∃ `variables`. `left` ∧ `right`, without building the conjunction."""
    return left.apply_exists(diagrams().conjunction, right, variables)


def pick(function: Bdd) -> dict[int, int]:
    """Values for some levels that make a satisfiable function true, whatever the others are."""
    values = {}
    while (branches := function.cofactors()) is not None:
        on, off = branches
        level = function.node_var()
        assert level is not None
        # The off-branch is the default, unless it is false or the on-branch ends the path at once.
        if on.valid() or not off.satisfiable():
            values[level] = 1
            function = on
        else:
            values[level] = 0
            function = off
    return values


def decision_nodes(function: Bdd) -> dict[Bdd, tuple[int, Bdd, Bdd]]:
    """The level, on-branch and off-branch of each inner node. Each comes after its branches."""
    found: dict[Bdd, tuple[int, Bdd, Bdd]] = {}
    pending = [function]
    while pending:
        node = pending.pop()
        if node in found:
            continue
        branches = node.cofactors()
        if branches is not None:
            level = node.node_var()
            assert level is not None
            found[node] = (level, *branches)
            pending += branches

    def level_of(node: Bdd) -> int:
        return found[node][0]

    return {node: found[node] for node in sorted(found, key=level_of, reverse=True)}


def decision_table(function: Bdd) -> list[tuple[int, int, int]]:
    """A BDD as plain numbers: a row of level, on-branch and off-branch for each inner node.

    A branch is the constant 0 or 1, or the number of an earlier row, counted from `FIRST_ROW`. The
    root is the last row. A constant function has no rows.
    """
    found = decision_nodes(function)
    numbered = [diagrams().false, diagrams().true, *found]
    number = {node: k for k, node in enumerate(numbered)}
    return [(level, number[on], number[off]) for level, on, off in found.values()]
