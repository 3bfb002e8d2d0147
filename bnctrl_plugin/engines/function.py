"""What a rule means, however it is spelled: its Boolean function, as a BDD.

`function_of` turns a rule into a `Function` of only those inputs that the rule really depends on.
A reduced BDD tests exactly those, and it is canonical, so each property here is decided exactly and
is a property of the function and not of its formula.

The BDD of a rule may be too large to build. `Opaque` then stands in for it, and claims nothing.
`Meaning` is the small public view of a function that the recognisers of families get.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

from ..errors import TooHard
from ..model.rules.logic import Logic, T
from ..model.rules.rule import Rule
from .bdd import FIRST_ROW, Bdd, decision_nodes, decision_table, diagrams, exists_and, implies, pick
from .rule_bdd import bdd_of

# Answers that `Function.value_on` keeps. More take memory, and fewer mean more walks of the BDD.
_REMEMBERED_VALUES = 50_000
# Implicants are remembered up to this many arguments. With more, a question seldom comes twice.
_WIDEST_REMEMBERED = 5

# Arguments, each with a value.
Literals = tuple[tuple[int, int], ...]


class Function:
    """A Boolean function f that depends on each of its arguments.

    The arguments are numbered 0 to `arity` - 1, and those are their levels in `bdd`. Many nodes of
    a network can share one function, so it remembers its answers.
    """

    def __init__(self, bdd: Bdd, arity: int) -> None:
        self.bdd = bdd
        self.arity = arity
        self._settable: dict[tuple[int, ...], bool] = {}
        self._implicants: dict[tuple[int, Literals], Literals | None] = {}
        self._restrictions: dict[object, tuple[Function, list[int]]] = {}
        self._values: dict[tuple[int | None, ...], int | None] = {}

    @cached_property
    def size(self) -> int:
        """The number of nodes of the BDD."""
        return self.bdd.node_count()

    @cached_property
    def density(self) -> float:
        """The share of all assignments on which the function is 1."""
        return self.bdd.sat_count(self.arity) / (1 << self.arity)

    @cached_property
    def affine_offset(self) -> int | None:
        """The bit c if f = c ⊕ x_0 ⊕ x_1 ⊕ ... over all arguments, or None if f is not affine."""
        logic = diagrams()
        difference = self.bdd ^ logic.parity(logic.variables(self.arity)[: self.arity])
        if difference == logic.false:
            return 0
        return 1 if difference == logic.true else None

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """For each argument: 1 if it only activates, -1 if it only inhibits, else 0."""
        # Turning an argument on can raise f exactly when, at some BDD node that tests it, the
        # on-branch is true somewhere that the off-branch is not. The same goes for lowering f.
        can_raise = set()
        can_lower = set()
        for level, on, off in decision_nodes(self.bdd).values():
            if not implies(on, off):
                can_raise.add(level)
            if not implies(off, on):
                can_lower.add(level)
        signs = [0] * self.arity
        for level in can_raise - can_lower:
            signs[level] = 1
        for level in can_lower - can_raise:
            signs[level] = -1
        return tuple(signs)

    @cached_property
    def influences(self) -> tuple[int, ...]:
        """Chow's parameters: for each argument x, #(f = 1 and x = 1) - #(f = 1 and x = 0)."""
        true_points = self.bdd.sat_count(self.arity)
        variables = diagrams().variables(self.arity)[: self.arity]
        points_on = [(self.bdd & variable).sat_count(self.arity) for variable in variables]
        return tuple(2 * count - true_points for count in points_on)

    @cached_property
    def pulls(self) -> tuple[list[float], ...]:
        """pulls[v][k] is the mean of argument k, counted as -1 or 1, over the points with f = v."""
        true_points = self.bdd.sat_count(self.arity)
        false_points = (1 << self.arity) - true_points
        # An argument sums to 0 over all points, and to its influence over the true ones.
        where_false = [-influence / false_points for influence in self.influences]
        where_true = [influence / true_points for influence in self.influences]
        return where_false, where_true

    @cached_property
    def decisions(self) -> list[tuple[int, int, int]]:
        """The BDD as rows of argument, on-branch and off-branch: see `decision_table`."""
        return decision_table(self.bdd)

    @cached_property
    def _root(self) -> int:
        """The number of the last row of `decisions`, or the value of a constant function."""
        if self.decisions:
            return FIRST_ROW + len(self.decisions) - 1
        return 1 if self.bdd.valid() else 0

    def placed(self, levels: Sequence[int]) -> Bdd:
        """The BDD with each argument k moved to the level `levels[k]`."""
        if not levels:
            return self.bdd
        return self.bdd.substitute(diagrams().renaming(enumerate(levels)))

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        """The function of `operands` in another logic, with one if-then-else for each BDD node."""
        values = [logic.false, logic.true]
        for level, on, off in self.decisions:
            values.append(logic.choose(operands[level], values[on], values[off]))
        return values[self._root]

    def value_on(self, given: tuple[int | None, ...]) -> int | None:
        """The value of f if the known arguments decide it, and otherwise None.

        `given` has 0, 1 or None for each argument. The answer is exact, unlike three-valued logic
        on a formula: it is None only if the unknown arguments can make f both 0 and 1.
        """
        if given not in self._values:
            if len(self._values) > _REMEMBERED_VALUES:
                self._values.clear()
            self._values[given] = self._only_constant_reached(given)
        return self._values[given]

    def _only_constant_reached(self, given: tuple[int | None, ...]) -> int | None:
        """Follow all paths of the BDD that agree with `given`. Each is taken by some assignment."""
        rows = self.decisions
        constant = None
        pending = [self._root]
        seen = set(pending)
        while pending:
            number = pending.pop()
            if number < FIRST_ROW:
                if constant is not None:  # Nothing is visited twice, so this is the other constant.
                    return None
                constant = number
                continue
            level, on, off = rows[number - FIRST_ROW]
            value = given[level]
            if value != 0 and on not in seen:
                seen.add(on)
                pending.append(on)
            if value != 1 and off not in seen:
                seen.add(off)
                pending.append(off)
        return constant

    def settable_by(self, arguments: tuple[int, ...]) -> bool:
        """Whether, for all values of the other arguments, `arguments` can make f both 0 and 1.

        The values that they need for that may depend on the others, unlike in `implicant`.
        """
        if arguments not in self._settable:
            cube = diagrams().cube(arguments)
            can_always_be_one = self.bdd.exists(cube).valid()
            self._settable[arguments] = (
                can_always_be_one and not self.bdd.forall(cube).satisfiable()
            )
        return self._settable[arguments]

    def restricted(
        self, given: tuple[tuple[int, int], ...], demanded: int | None
    ) -> tuple[Function, list[int]]:
        """The cofactor g of f under `given`, and the arguments of f that it still depends on.

        `given` has pairs of an argument and its value. If `demanded` is 0 or 1, the function
        returned is instead (g = `demanded`) ∧ z, where z is a new argument with the number `arity`.
        As z can always make it 0, it can take both values exactly when the demand can be met. That
        turns a demand for one value into a question about producing every value.
        """
        key = (given, demanded)
        if key not in self._restrictions:
            logic = diagrams()
            values = dict(given)
            bdd = exists_and(self.bdd, logic.pattern(values), logic.cube(values))
            if demanded is not None:
                demand_is_met = bdd if demanded else ~bdd
                bdd = demand_is_met & logic.variables(self.arity + 1)[self.arity]
            self._restrictions[key] = _on_essential_levels(bdd)
        return self._restrictions[key]

    @cached_property
    def is_canalyzing(self) -> bool:
        """Whether one argument alone can force f, or f is constant."""
        variables = diagrams().variables(self.arity)[: self.arity]
        return not variables or any(
            implies(literal, side)
            for variable in variables
            for literal in (variable, ~variable)
            for side in (self.bdd, ~self.bdd)
        )

    @cached_property
    def helpful(self) -> tuple[Literals, Literals]:
        """helpful[v] has each argument with the values by which it can help to force f to v."""

        def for_value(value: int) -> Literals:
            bits_by_sign = {1: (value,), -1: (1 - value,), 0: (0, 1)}
            return tuple(
                (argument, bit)
                for argument, sign in enumerate(self.signs)
                for bit in bits_by_sign[sign]
            )

        return for_value(0), for_value(1)

    @cached_property
    def strengths(self) -> list[float]:
        """For heuristics: how much each argument sways f, as a positive number."""
        return [abs(influence) / (1 << self.arity) + 1e-3 for influence in self.influences]

    def can_force(self, value: int, offered: Sequence[tuple[int, int]]) -> bool:
        """Whether `implicant` would find one. For a wide unate function this is much quicker."""
        if self.arity > _WIDEST_REMEMBERED and self._is_unate:
            return self._value_at(self._best_case(value, offered)) == value
        return self.implicant(value, tuple(offered)) is not None

    def implicant(self, value: int, offered: Literals) -> Literals | None:
        """Some of the `offered` literals that force f to `value`, whatever the other arguments are.

        They must be among `helpful[value]`. None of the result can be spared, and early ones in
        `offered` are preferred. None means that no choice among them is enough.
        """
        find = self._unate_implicant if self._is_unate else self._implicant_by_bdd
        if self.arity > _WIDEST_REMEMBERED:
            return find(value, offered)
        if (value, offered) not in self._implicants:
            self._implicants[value, offered] = find(value, offered)
        return self._implicants[value, offered]

    @cached_property
    def _is_unate(self) -> bool:
        return all(self.signs)

    def _unate_implicant(self, value: int, offered: Literals) -> Literals | None:
        """Literals force a unate f if it has the value with every other argument against it."""
        point = self._best_case(value, offered)
        if self._value_at(point) != value:
            return None
        needed = []
        for argument, bit in reversed(offered):
            point[argument] = 1 - bit
            if self._value_at(point) != value:
                point[argument] = bit
                needed.append((argument, bit))
        return tuple(needed)

    def _best_case(self, value: int, offered: Sequence[tuple[int, int]]) -> list[int]:
        """The arguments of a unate function, with all but the offered ones against `value`."""
        point = [1 - bit for _, bit in self.helpful[value]]
        for argument, bit in offered:
            point[argument] = bit
        return point

    def _value_at(self, point: Sequence[int]) -> int:
        rows = self.decisions
        number = self._root
        while number >= FIRST_ROW:
            level, on, off = rows[number - FIRST_ROW]
            number = on if point[level] else off
        return number

    def _implicant_by_bdd(self, value: int, offered: Literals) -> Literals | None:
        logic = diagrams()
        # The assignments, among the offered ones, under which f has the value for all the rest.
        arguments = list(dict.fromkeys(argument for argument, _ in offered))
        others = logic.cube(set(range(self.arity)) - set(arguments))
        forcing = (self.bdd if value else ~self.bdd).forall(others)
        allowed = logic.pattern({x: bit for x, bit in offered if (x, 1 - bit) not in offered})
        if not (forcing & allowed).satisfiable():
            return None
        needed = set()
        for argument in reversed(arguments):
            without = forcing.forall(logic.cube([argument]))
            if (without & allowed).satisfiable():
                forcing = without
            else:
                needed.add(argument)
        values = pick(forcing & allowed)
        return tuple((argument, values[argument]) for argument in arguments if argument in needed)


class Opaque(Function):
    """Stands in for a function whose BDD is too large, so that only SAT can work with its rule.

    Its arguments are all of the rule's inputs, even any that do not matter. It gives the answer
    from which nothing follows: not affine, no signs, not settable and no implicant. So for this
    class those answers mean "not known". `size`, `density` and `pulls` are neutral values for
    heuristics. Everything else needs the BDD, and raises TooHard.
    """

    size = 1 << 62
    density = 0.5
    affine_offset = None
    is_canalyzing = False

    def __init__(self, arity: int) -> None:
        self.arity = arity
        self.signs = (0,) * arity
        self.pulls = ([0.0] * arity, [0.0] * arity)
        self.strengths = [1.0] * arity
        self._restrictions = {}
        self._values = {}

    @property
    def bdd(self) -> Bdd:  # type: ignore[override]
        raise TooHard

    def settable_by(self, arguments: tuple[int, ...]) -> bool:
        return False

    def implicant(self, value: int, offered: Literals) -> None:
        return None


def function_of(rule: Rule) -> tuple[Function, tuple[int, ...]]:
    """A rule's function, and the position among the rule's inputs of each of its arguments.

    Raises TooHard if the BDD is too large.
    """
    bdd, order = bdd_of(rule)
    function, essential = _on_essential_levels(bdd)
    return function, tuple(order[level] for level in essential)


def _on_essential_levels(bdd: Bdd) -> tuple[Function, list[int]]:
    """A BDD as a function of only the levels that it tests, and those levels in ascending order."""
    essential = sorted({level for level, _, _ in decision_nodes(bdd).values()})
    if essential != list(range(len(essential))):
        bdd = bdd.substitute(diagrams().renaming((old, new) for new, old in enumerate(essential)))
    return Function(bdd, len(essential)), essential


class Meaning:
    """A rule as its family's recogniser sees it: a Boolean function, whatever its spelling.

    Attributes
    ----------
    inputs
        The inputs that the rule really depends on.
    """

    def __init__(self, function: Function, inputs: Sequence[str]) -> None:
        self.function = function
        self.inputs = tuple(inputs)

    @property
    def signs(self) -> tuple[int, ...]:
        """For each input: 1 if it only activates, -1 if it only inhibits, else 0."""
        return self.function.signs

    def value(self, on: Collection[str]) -> int:
        """The rule's value when the inputs named in `on` are 1, and all others are 0."""
        on = set(on)
        assignment = ((level, name in on) for level, name in enumerate(self.inputs))
        return int(self.function.bdd.eval(assignment))

    def equals(self, rule: Rule) -> bool:
        """Whether `rule`, which must read only names in `inputs`, is the same function."""
        logic = diagrams()
        variables = dict(zip(self.inputs, logic.variables(len(self.inputs))))
        return rule.build(logic, [variables[name] for name in rule.inputs]) == self.function.bdd
