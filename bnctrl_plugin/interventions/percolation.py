"""Percolation: the proof that is valid in every update mode, and the test of the mode `any`.

To *percolate* is to start from the holds, and to fix a node whenever its rule is constant on the
values that are fixed so far. Once a run has those earlier values, the node's next update sets it
for good. So by induction every attractor of every mode has all percolated values, and if they
include the target node at 1, the holds work. The parameters of unknown rules are left open, so the
one proof covers all completions.

Two options change the ends of that argument.

- With a start, percolation begins from the smallest trap space around the start under the holds.
  Every run has those values from its first state on.
- Temporary holds must be safe to release. So the target must be fixed even in the smallest trap
  space of the *unheld* network around the percolated values.

In the mode `any`, working is defined as this proof. Where percolation stops short of the target,
`stall` gives the learned clause, from what answer-set solvers call an unfounded set.

References
----------
Cifuentes Fontanals, Tonello and Siebert (2020), "Control Strategy Identification via Trap Spaces in
Boolean Networks", arXiv:2005.09390, for control by percolation and by trap spaces.
"""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..long_run.subspaces import Space, percolate, reason, supported, widened
from ..model.kinds import EscapeKind
from ..model.networks.states import Pattern
from .escapes import Escape, LearnedClause, clause_against_only, opposites
from .problem import Case, CaseHold


class Derivation(NamedTuple):
    """The rule of `node` is constant at `value` on the values `because`, which came earlier."""

    node: int
    value: int
    because: Space


Chain = list[Derivation]  # From the holds to the target, in order.


class Percolation:
    """Percolates holds in one case."""

    def __init__(self, case: Case, temporary: bool) -> None:
        self._case = case
        self._compiled = case.compiled
        self._temporary = temporary
        # A candidate's verdict, its chain and its clause all need the same values.
        self._last_holds: list[CaseHold] | None = None
        self._last_values: Space = {}

    def values(self, holds: Pattern) -> Space:
        """All that the holds percolate to, in the order of derivation. Do not change the dict."""
        if list(holds.items()) != self._last_holds:
            self._last_values = percolate(self._compiled, self._initial_values(holds))
            self._last_holds = list(holds.items())
        return self._last_values

    def _initial_values(self, holds: Pattern) -> Pattern:
        """The values that every run has in its first state, and keeps."""
        if not self._case.start:
            return holds
        return supported(self._compiled, self._case.start_under(holds), holds)

    def proves(self, holds: Pattern) -> bool:
        """Whether one percolation shows that the holds work, in every mode and completion."""
        return self.is_enough(self.values(holds))

    def is_enough(self, shared: Space) -> bool:
        """Whether holds work, given that all their attractors have the values `shared`."""
        if shared.get(self._case.target_node) != 1:
            return False
        return not self._temporary or self._case.target_node in supported(self._compiled, shared)

    def chain(self, holds: Pattern) -> Chain | None:
        """The derivations that the proof needs, or None if percolation does not prove the holds."""
        compiled = self._compiled
        percolated = self.values(holds)
        if not self.is_enough(percolated):
            return None
        needed = {self._case.target_node}
        if self._temporary:
            # The proof must derive a whole trap space of the unheld network around the target.
            lasting = supported(compiled, percolated)
            needed = set(widened(compiled, lasting, [self._case.target_node], {}))
        initial = self._initial_values(holds)
        time_of = {node: time for time, node in enumerate(percolated)}

        def rank(source: int) -> tuple[bool, int]:
            """A chain stays short if it keeps reasons that it has anyway, and then early ones."""
            return source in needed, -time_of[source]

        chain = []
        for node in reversed(percolated):
            if node in needed and node not in initial:
                earlier = {
                    source: percolated[source]
                    for source in compiled.reads[node]
                    if time_of.get(source, inf) < time_of[node]
                }
                because = reason(compiled, node, earlier, rank)
                needed.update(because)
                chain.append(Derivation(node, percolated[node], because))
        chain.reverse()
        return chain


def stall(case: Case, holds: Pattern, percolated: Space) -> Escape:
    """The escape, in the mode `any`, of holds whose percolation does not fix the target.

    It collects a set U of values, none of them percolated, that includes the target node at 1. Each
    value (x, v) of U is blocked in one of two ways:

    1. x is held at the other value, although its rule is constant at v.
    2. Some values P make the rule of x constant at the other value, and the opposite of each value
       of P is in U too. The rule cannot become constant at v until one of those is derived.

    The clause says: hold a value of U, or drop a hold of (1). Under an intervention that does
    neither, no value of U can be the first of U to be derived. So none is, and it stalls too.

    The target node is a further node whose rule is the target. With a start, no U is collected, and
    the clause excludes only these very holds.
    """
    if case.start:
        # The start gives values without a derivation, and which ones depends on all the holds.
        return Escape(EscapeKind.STALL, percolated, clause_against_only(case, holds), basis={})
    compiled = case.compiled
    unfounded = {(case.target_node, 1)}
    blocking_holds = set[CaseHold]()
    pending = list(unfounded)
    while pending:
        node, value = pending.pop()
        if node in holds and compiled.value_on(node, percolated) == value:
            blocking_holds.add((node, holds[node]))
            continue
        against = _values_against(compiled, node, value, percolated, unfounded)
        new = opposites(against.items()) - unfounded
        pending += sorted(new)
        unfounded |= new
    clause = LearnedClause(frozenset(unfounded), frozenset(blocking_holds))
    return Escape(EscapeKind.STALL, percolated, clause, basis={})


def _values_against(
    compiled: CompiledNetwork,
    node: int,
    value: int,
    percolated: Space,
    unfounded: Collection[CaseHold],
) -> Space:
    """Values that oppose none of `percolated`, and make the rule of `node` differ from `value`.

    The rule must not be constant at `value` on `percolated`. Values whose opposites are already in
    `unfounded` are preferred, as they do not lengthen the clause.
    """
    sources = compiled.reads[node]
    point = {source: percolated[source] for source in sources if source in percolated}
    for source in sources:
        if source not in percolated:
            point[source] = 1 if (source, 0) in unfounded else 0
            # The rule could differ from `value` before this choice, so it can after one of the two.
            if compiled.value_on(node, point) == value:
                point[source] = 1 - point[source]
    adds_nothing = {source: (source, 1 - point[source]) in unfounded for source in point}
    return reason(compiled, node, point, adds_nothing.get)
