"""Trap spaces by SAT, and the minimal ones, which are the most permissive attractors.

A trap space is a subspace on which the rule of each fixed node is constant, at that node's value
(Klarner et al. 2015). It is minimal if it contains no other. The minimal trap spaces are exactly
the attractors under most permissive updates (Paulevé et al. 2020), and each contains an attractor
of every other update mode.

The encoding is dual-rail: each node has a literal "fixed at 0" and a literal "fixed at 1", and is
open if neither holds. "Fixed at c" implies "held at c, or the rule is constant at c". `surely`
encodes the latter exactly, in the size of the rule's BDD, so no prime implicants are needed. The
solutions of the formula are thus exactly the trap spaces.

`TrapSpaces.minimal` proves a trap space minimal by the solver's failure to fix one more node.
`minimal_regions` lists them all: after each one it rules out the trap spaces that meet it, which
loses no other, as a minimal trap space lies inside every trap space that it meets.

References
----------
Klarner, Bockmayr and Siebert (2015). Computing maximal and minimal trap spaces of Boolean networks.
doi:10.1007/s11047-015-9520-7

Paulevé, Kolčák, Chatain and Haar (2020). Reconciling qualitative, abstract, and scalable modeling
of biological networks. doi:10.1038/s41467-020-18112-5
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, product
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..engines.completions import require_completion
from ..engines.sat import Formula, literal
from ..model.networks.completions import Parametrised
from ..model.networks.states import Pattern
from .subspaces import Space, moving_part, percolate, widened

# For each node, the literals "it is fixed at 0" and "it is fixed at 1".
Rails = Mapping[int, tuple[int, int]]


def surely(formula: Formula, compiled: CompiledNetwork, node: int, value: int, rails: Rails) -> int:
    """A literal that can be true exactly when the node's rule is constant at `value`.

    `rails` describe the subspace. A BDD is constant on it if every branch that the subspace allows
    is. So each BDD node gets a literal "sure", which implies "sure" of its on-branch unless its
    variable is fixed at 0, and of its off-branch unless that is fixed at 1. The literal may also be
    false for no reason, so it must not be used negated.
    """
    function = compiled.functions[node]
    inputs = compiled.reads[node]
    # The list is numbered as the branches in `decisions` are: the leaves 0 and 1 come first.
    sure = [formula.false, formula.true] if value else [formula.true, formula.false]
    if not inputs:
        return sure[1] if function.bdd.valid() else sure[0]
    for level, on, off in function.decisions:
        is_off, is_on = rails[inputs[level]]
        here = formula.fresh()
        sure.append(here)
        if sure[on] != formula.true:
            formula.add([-here, is_off, sure[on]])
        if sure[off] != formula.true:
            formula.add([-here, is_on, sure[off]])
        if formula.true not in (sure[on], sure[off]):
            # Some branch is always allowed. The clause is redundant, but speeds up the solver.
            formula.add([-here, sure[on], sure[off]])
    return sure[-1]  # The root comes last.


class TrapSpaces:
    """A formula whose solutions are the trap spaces of a network, with the holds that they need.

    `holdable` has the pairs (node, value) that may be held. To build on an existing `formula`, it
    may also map each pair to the literal that stands for it there. Callers add their own clauses to
    `formula`, and every search here then sees only the trap spaces that those allow.

    Attributes
    ----------
    fixed
        The rails of each node.
    held
        The literal of each pair in `holdable`.
    skipped, not_skipped
        The patterns given to `skip`, and the assumption under which they are passed over.
    fixed_points
        All fixed points, once `pass_over_fixed_points` has been given them.
    """

    def __init__(
        self,
        compiled: CompiledNetwork,
        holdable: Iterable[tuple[int, int]] = (),
        formula: Formula | None = None,
    ) -> None:
        formula = formula or Formula("glucose4")
        self.compiled = compiled
        self.formula = formula
        given: Mapping[tuple[int, int], int] = holdable if isinstance(holdable, Mapping) else {}
        self.held = {hold: given.get(hold) or formula.fresh() for hold in holdable}
        self.fixed = {node: (formula.fresh(), formula.fresh()) for node in range(compiled.size)}
        self.skipped: list[Pattern] = []
        self.not_skipped = formula.fresh()
        self.fixed_points: list[Space] | None = None
        # All rails, and the pair (node, value) for which each stands.
        self._rails = [rail for pair in self.fixed.values() for rail in pair]
        self._meanings = list(product(self.fixed, (0, 1)))
        for node, (at_zero, at_one) in self.fixed.items():
            formula.add([-at_zero, -at_one])
            for value, fixed in enumerate((at_zero, at_one)):
                held = self.held.get((node, value), formula.false)
                formula.add([-held, fixed])
                formula.add([-fixed, held, surely(formula, compiled, node, value, self.fixed)])
        # Large trap spaces with few holds are the easiest to find, and say the most.
        formula.prefer([-unwanted for unwanted in (*self.held.values(), *self._rails)])

    def choose_completion(self, model: Parametrised) -> None:
        """Require each trap space to fix all parameters of `model`, at a completion's values."""
        rails = {name: self.fixed[model.network.index(name)] for name in model.parameters}
        for pair in rails.values():
            self.formula.add(pair)
        is_on = {name: at_one for name, (_, at_one) in rails.items()}
        require_completion(self.formula, model.conditions, is_on)

    def holding(self, holds: Pattern) -> list[int]:
        """The assumptions that `holds` are held, and no other values."""
        return [
            held if holds.get(node) == value else -held for (node, value), held in self.held.items()
        ]

    def inside(self, space: Pattern) -> list[int]:
        """Literals that all hold exactly when the trap space lies inside `space`."""
        return [self.fixed[node][value] for node, value in space.items()]

    def against(self, space: Pattern) -> list[int]:
        """Literals of which some hold exactly when the trap space is disjoint from `space`."""
        return [self.fixed[node][1 - value] for node, value in space.items()]

    def find(self, given: Sequence[int]) -> Space | None:
        """A trap space that meets the assumptions `given`, or None if there is none."""
        return self.last() if self.formula.solve(given) else None

    def last(self) -> Space:
        """The trap space in the solver's last solution."""
        return dict(compress(self._meanings, self.formula.values(self._rails)))

    def minimal(self, space: Pattern, given: Sequence[int] = ()) -> Space:
        """A minimal trap space inside the trap space `space`, under the assumptions `given`."""
        formula = self.formula
        while True:
            # Percolation gives a smaller trap space for free, and loses no minimal one.
            space = percolate(self.compiled, space)
            open_rails = [
                rail for node, pair in self.fixed.items() if node not in space for rail in pair
            ]
            fixes_more = formula.fresh()
            formula.add([-fixes_more, *open_rails])
            # Left to itself, the solver would fix just one more node each time.
            formula.prefer(self._rails)
            smaller = self.find([fixes_more, *given, *self.inside(space)])
            formula.add([-fixes_more])  # The clause above serves this one call.
            if smaller is None:
                formula.prefer([-rail for rail in self._rails])
                return space
            space = smaller

    def pass_over_fixed_points(self, points: Iterable[bytes]) -> None:
        """Rule out the trap spaces that contain a fixed point. `points` must be all of them.

        The only minimal trap spaces that go are the fixed points themselves.
        """
        self.fixed_points = [dict(enumerate(point)) for point in points]
        for point in self.fixed_points:
            self.formula.add(self.against(point))

    def skip(self, pattern: Pattern) -> None:
        """Under the assumption `not_skipped`, rule out the trap spaces inside `pattern`.

        Every minimal trap space that is not inside it stays a solution.
        """
        # A large trap space can force the pattern and yet leave its nodes open. Most of those go
        # if only closed ones are allowed, which saves the caller from shrinking each in vain.
        self.formula.add([-self.not_skipped, self.is_closed])
        self.formula.add([-self.not_skipped, *(-rail for rail in self.inside(pattern))])
        self.skipped.append(pattern)

    @cached_property
    def is_closed(self) -> int:
        """A literal that can be true exactly when the trap space is *closed*.

        That is, it fixes all inputs, and percolation adds nothing to it. Every minimal trap space
        is closed. Percolation leaves a node open if, for each value, some state of the trap space
        gives its rule the other one. The solver chooses those states.
        """
        formula = self.formula
        compiled = self.compiled
        closed = formula.fresh()
        is_fixed = {node: formula.any_of(pair) for node, pair in self.fixed.items()}
        for node, value in product(self.fixed, (0, 1)):
            witness = {
                source: formula.choose(is_fixed[source], self.fixed[source][1], formula.fresh())
                for source in compiled.reads[node]
            }
            gives_other = -literal(compiled.encode(formula, node, witness), value)
            formula.add([-closed, is_fixed[node], gives_other])
            # A rule that reads only its own node either keeps it, or negates it: x xor 1.
            is_input = (
                compiled.reads[node] == (node,) and not compiled.functions[node].affine_offset
            )
            if is_input:
                formula.add([-closed, is_fixed[node]])
        return closed


class Region(NamedTuple):
    """A trap space in which all minimal trap spaces look alike to the watched nodes.

    Attributes
    ----------
    space
        The trap space. It fixes the border of the moving nodes (see `moving_part`).
    moving
        The open nodes that are watched, or affect a watched one. They depend only on each other.
    minimal
        One minimal trap space inside it.
    """

    space: Space
    moving: set[int]
    minimal: Space


def minimal_regions(
    spaces: TrapSpaces, watched: Collection[int], short_clauses: bool = False
) -> Iterator[Region]:
    """Regions that between them contain every minimal trap space that `spaces` does not pass over.

    If all nodes are watched, the regions are the minimal trap spaces themselves, each once.
    Otherwise each is a minimal trap space M, widened to the few values that support its border. One
    region then stands for many minimal trap spaces, such as those under inputs that do not matter.

    All minimal trap spaces in the region agree with M on the watched nodes. They share its border.
    And none fixes a moving node: the moving nodes depend only on each other, so the same values
    would give a trap space inside M, which is minimal.

    `short_clauses` affects only the order in which the solver finds them. That decides which
    attractors a limited list has, and which are examples, so each caller keeps to its own choice.
    """
    compiled = spaces.compiled
    for found in _points_first(spaces):
        minimal = spaces.minimal(found)
        moving, border = moving_part(compiled, minimal, watched)
        watches_all = len(watched) == compiled.size
        space = minimal if watches_all else widened(compiled, minimal, border, {})
        yield Region(space, moving, minimal)
        # A minimal trap space that meets the region lies in it. So all others are disjoint from it.
        clause = spaces.against(space)
        if not short_clauses:
            # "Or it fixes a moving node" lets no more through, as none that meets the region does.
            clause += [rail for node in moving for rail in spaces.fixed[node]]
        spaces.formula.add(clause)


def _points_first(spaces: TrapSpaces) -> Iterator[Space]:
    """Trap spaces until none is left. The caller must rule out each before it takes the next.

    Fixed points come first, as they are minimal without any search.
    """
    formula = spaces.formula
    if spaces.fixed_points is None:
        is_point = formula.all_of([formula.any_of(pair) for pair in spaces.fixed.values()])
        while (found := spaces.find([is_point, spaces.not_skipped])) is not None:
            yield found
    while (found := spaces.find([spaces.not_skipped])) is not None:
        yield found
