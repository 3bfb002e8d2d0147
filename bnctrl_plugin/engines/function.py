"""What a rule means, however it is spelled."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

from ..errors import TooHard
from ..model.circuit import Expression
from ..model.logic import Logic, T
from ..model.rule import Rule
from .bdd import (
    Bdd,
    BudgetedDiagrams,
    decision_nodes,
    decision_table,
    diagrams,
    exists_and,
    implies,
    pick,
)

# The values of a group's members that force a function to 0, and those that force it to 1.
Forcing = tuple[dict[int, int], dict[int, int]]

# A second or two are spent on a rule before it is left to SAT alone.
_NODES_PER_RULE = 3_000_000

# What one order of the inputs may use before another is tried.
_NODES_PER_ATTEMPT = 50_000

# Memory, against walking the BDD again.
_REMEMBERED_VALUES = 50_000


class Function:
    """A Boolean function that depends on each of its arguments, the levels 0 to `arity` - 1."""

    def __init__(self, bdd: Bdd, arity: int) -> None:
        self.bdd, self.arity = bdd, arity
        self._settable: dict[tuple[int, ...], bool] = {}
        self._groups: dict[tuple[int, ...], Forcing | None] = {}
        self._restrictions: dict[object, tuple[Function, list[int]]] = {}
        self._values: dict[tuple[int | None, ...], int | None] = {}

    @cached_property
    def size(self) -> int:
        return self.bdd.node_count()

    @cached_property
    def density(self) -> float:
        """The share of all arguments on which the function is 1."""
        return self.bdd.sat_count(self.arity) / (1 << self.arity)

    @cached_property
    def affine_offset(self) -> int | None:
        """c if the function is c xor the parity of its arguments, else None."""
        logic = diagrams()
        difference = self.bdd ^ logic.parity(logic.variables(self.arity)[: self.arity])
        return {logic.false: 0, logic.true: 1}.get(difference)

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """For each argument: 1 if it only activates, -1 if it only inhibits, else 0."""
        rises, falls = set(), set()
        for level, on, off in decision_nodes(self.bdd).values():
            if not implies(on, off):
                rises.add(level)
            if not implies(off, on):
                falls.add(level)
        return tuple((level in rises) - (level in falls) for level in range(self.arity))

    @cached_property
    def influences(self) -> tuple[int, ...]:
        """For each argument, how many more true points have it on than off: Chow's parameters."""
        total = self.bdd.sat_count(self.arity)
        variables = diagrams().variables(self.arity)[: self.arity]
        return tuple(2 * (self.bdd & x).sat_count(self.arity) - total for x in variables)

    @cached_property
    def pulls(self) -> tuple[list[float], ...]:
        """For each value, the mean of each argument, as -1 or 1, where the function has it."""
        count = self.bdd.sat_count(self.arity)
        return tuple([x / n for x in self.influences] for n in (count - (1 << self.arity), count))

    def placed(self, levels: Sequence[int]) -> Bdd:
        """The BDD with each argument moved to the given level."""
        return self.bdd.substitute(diagrams().renaming(enumerate(levels))) if levels else self.bdd

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        """The function in another logic, with one choice for each BDD node."""
        values = [logic.false, logic.true]
        for level, on, off in self.decisions:
            values.append(logic.choose(operands[level], values[on], values[off]))
        return values[-1 if self.arity else self.bdd.valid()]

    @cached_property
    def decisions(self) -> list[tuple[int, int, int]]:
        return decision_table(self.bdd)

    def value_on(self, given: tuple[int | None, ...]) -> int | None:
        """The value, if it is the same whatever the arguments that are None."""
        if given not in self._values:
            if len(self._values) > _REMEMBERED_VALUES:
                self._values.clear()
            rows, ends = self.decisions, set[int]()
            pending = [len(rows) + 1 if rows else int(self.bdd.valid())]
            seen = set(pending)
            while pending and len(ends) < 2:
                if (branch := pending.pop()) < 2:
                    ends.add(branch)
                    continue
                level, on, off = rows[branch - 2]
                for following in (
                    (on, off) if given[level] is None else (on if given[level] else off,)
                ):
                    if following not in seen:
                        seen.add(following)
                        pending.append(following)
            self._values[given] = ends.pop() if len(ends) == 1 else None
        return self._values[given]

    def settable_by(self, arguments: tuple[int, ...]) -> bool:
        """Whether these arguments can give either value, once they know the others."""
        if arguments not in self._settable:
            cube = diagrams().cube(arguments)
            self._settable[arguments] = (
                self.bdd.exists(cube).valid() and not self.bdd.forall(cube).satisfiable()
            )
        return self._settable[arguments]

    def restricted(
        self, given: tuple[tuple[int, int], ...], demanded: int | None
    ) -> tuple[Function, list[int]]:
        """The function once some arguments have values, and the arguments that still matter.

        With `demanded`, it is "the value is `demanded` and one more argument is 1". That can be
        set either way exactly when the demand can be met.
        """
        if (key := (given, demanded)) not in self._restrictions:
            logic = diagrams()
            bdd = exists_and(self.bdd, logic.pattern(dict(given)), logic.cube(dict(given)))
            if demanded is not None:
                bdd = (bdd if demanded else ~bdd) & logic.variables(self.arity + 1)[self.arity]
            self._restrictions[key] = _on_essential_levels(bdd)
        return self._restrictions[key]

    def forcing_group(self, offered: tuple[int, ...]) -> Forcing | None:
        """A minimal part of `offered` that alone can force 0 and 1, preferring early members."""
        if offered not in self._groups:
            self._groups[offered] = self._find_group(offered)
        return self._groups[offered]

    def _find_group(self, offered: tuple[int, ...]) -> Forcing | None:
        logic = diagrams()
        ignored = logic.cube(set(range(self.arity)) - set(offered))
        zero, one = (~self.bdd).forall(ignored), self.bdd.forall(ignored)
        if not (zero.satisfiable() and one.satisfiable()):
            return None
        for argument in reversed(offered):
            dropped = logic.cube([argument])
            smaller = zero.forall(dropped), one.forall(dropped)
            if all(part.satisfiable() for part in smaller):
                zero, one = smaller
        return pick(zero), pick(one)


class Opaque(Function):
    """Stands in for a function whose BDD is too large. It claims nothing, so only SAT sees in.

    It may not depend on all of its arguments.
    """

    size, density, affine_offset = 1 << 62, 0.5, None

    def __init__(self, arity: int) -> None:
        self.arity, self.signs, self._restrictions = arity, (0,) * arity, {}
        self._values, self.pulls = {}, ([0.0] * arity,) * 2

    @property
    def bdd(self) -> Bdd:  # type: ignore[override]
        raise TooHard

    def settable_by(self, arguments: tuple[int, ...]) -> bool:
        return False

    def forcing_group(self, offered: tuple[int, ...]) -> None:
        return None


def function_of(rule: Rule) -> tuple[Function, tuple[int, ...]]:
    """A rule's function, and the position among the rule's inputs of each of its arguments.

    Raises TooHard.
    """
    orders, built = [rule.decision_order()], list[tuple[int, Bdd, Sequence[int]]]()
    for budget in (_NODES_PER_ATTEMPT, _NODES_PER_RULE):
        for order in orders:
            with suppress(TooHard):
                bdd = _build(rule, order, budget)
                built.append((bdd.node_count(), bdd, order))
                if built[-1][0] <= len(order) ** 2 + 2 or budget == _NODES_PER_RULE:
                    break
            if len(orders) == 1 and isinstance(rule, Expression):
                orders.append(_grouped_order(rule))
        if built:
            _, bdd, order = min(built, key=itemgetter(0))
            function, essential = _on_essential_levels(bdd)
            return function, tuple(order[level] for level in essential)
    raise TooHard


def _build(rule: Rule, order: Sequence[int], budget: int) -> Bdd:
    level_of = dict(zip(order, diagrams().variables(len(order))))
    with diagrams().session():
        return rule.build(BudgetedDiagrams(budget), [level_of[x] for x in range(len(order))])


def _grouped_order(rule: Expression) -> list[int]:
    """The inputs with those of each small gate side by side, wherever they were first written."""
    count = len(rule.inputs)
    weight, first = [0, 0] + [1] * count, [-1, -1, *range(count)]
    for gate in rule.gates:
        weight.append(min(count, sum(weight[abs(x)] for x in gate.operands)))
        first.append(max(first[abs(x)] for x in gate.operands))
    group_of = [[x] for x in range(count)]
    for _, gate in sorted(zip(weight[count + 2 :], rule.gates), key=itemgetter(0)):
        members = [first[abs(x)] for x in gate.operands if abs(x) > 1]
        for one, other in pairwise(members):
            large, small = sorted((group_of[one], group_of[other]), key=len, reverse=True)
            if large is not small:
                large += small
                for position in small:
                    group_of[position] = large
    return [x for group in {id(x): x for x in group_of}.values() for x in group]


def _on_essential_levels(bdd: Bdd) -> tuple[Function, list[int]]:
    essential = sorted({level for level, _, _ in decision_nodes(bdd).values()})
    if essential and essential[-1] >= len(essential):
        bdd = bdd.substitute(diagrams().renaming((old, new) for new, old in enumerate(essential)))
    return Function(bdd, len(essential)), essential


class Meaning:
    """A rule as its family's recogniser sees it.

    Attributes
    ----------
    inputs
        The inputs that the rule really depends on.
    """

    def __init__(self, function: Function, inputs: Sequence[str]) -> None:
        self.function, self.inputs = function, tuple(inputs)

    @property
    def signs(self) -> tuple[int, ...]:
        """For each input: 1 if it only activates, -1 if it only inhibits, else 0."""
        return self.function.signs

    def value(self, on: Collection[str]) -> int:
        """The rule's value when exactly these inputs are 1."""
        on = set(on)
        return int(self.function.bdd.eval((k, x in on) for k, x in enumerate(self.inputs)))

    def equals(self, rule: Rule) -> bool:
        """Whether `rule`, which reads only `inputs`, is the same function."""
        logic = diagrams()
        variables = dict(zip(self.inputs, logic.variables(len(self.inputs))))
        return rule.build(logic, [variables[name] for name in rule.inputs]) == self.function.bdd
