"""Escapes, which refute an intervention, and the clauses that are learned from them.

An *escape* shows that the held network has an attractor which is not inside the target. It is such
an attractor, or a trap space that is sure to hold one. Two further kinds refute a stricter demand:
a *stall*, where percolation stops short of the target in the mode `any`, and a *relapse*, where
temporary holds are not safe to release.

Working is not monotone: one more hold can spoil an intervention, and so can one fewer. So
what an escape teaches is not a core, but a clause with literals of both signs:

    hold one of `add_one_of`, or do not hold one of `drop_one_of`.

Call an intervention *excluded* if it breaks the clause: it has none of the first holds and all of
the second. A clause is *sound* if every excluded intervention fails. Each clause is shown to be
sound in the same way, by finding the same escape in the network under any excluded intervention.
The refuted intervention is itself excluded, so the search never meets it again.

The trap space lemma
--------------------
A subspace W is a trap space of a held network exactly when no hold opposes a value of W, and each
value of W is either held or *supported*: its node's rule is constant at that value all over W.

Let `add_one_of` have the opposite of each value of W, and `drop_one_of` the values of W that are
not supported. An excluded intervention opposes no value of W and holds all the unsupported ones. So
W is a trap space under it too, whatever else it holds. No update mode leaves a trap space.

With a start, W must also stay within reach. `trap_spaces` and `from_a_start` weaken the clause so
that it does.

Unknown rules
-------------
Their parameters are inputs that no action holds. The values that an escape gives them are part of a
completion. Failing in one completion is failing, so those values are no condition on the
intervention, and a clause's literals on parameters are left out when it is learned.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from ..engines.compiled import CompiledNetwork
from ..long_run.paths import Path
from ..long_run.subspaces import Space, widened
from ..model.kinds import EscapeKind
from ..model.networks.states import Pattern
from .problem import Case, CaseHold


class LearnedClause(NamedTuple):
    """Every working intervention has a hold of `add_one_of`, or lacks a hold of `drop_one_of`."""

    add_one_of: frozenset[CaseHold]
    drop_one_of: frozenset[CaseHold]

    def weakened(
        self, add_one_of: Iterable[CaseHold] = (), drop_one_of: Iterable[CaseHold] = ()
    ) -> LearnedClause:
        """The clause with further ways to meet it. It excludes fewer interventions."""
        return LearnedClause(self.add_one_of.union(add_one_of), self.drop_one_of.union(drop_one_of))


class Escape(NamedTuple):
    """Why some holds fail in one case.

    Attributes
    ----------
    space
        Values that are constant on the escape. For a stall they are what percolation fixed, and for
        a relapse what is left of the fixed values once the holds are released.
    clause
        What the escape shows about all interventions.
    basis
        The values that the escape rests on. It is there whatever the values of the inputs and
        parameters that `basis` leaves out. A stall or a relapse makes no such promise.
    state
        For an attractor: a state in it, or one that reaches only attractors that escape.
    path
        The way from the start to the escape. None without a start, or if the start lies in it.
    """

    kind: EscapeKind
    space: Space
    clause: LearnedClause
    basis: Space
    state: Space | None = None
    path: Path | None = None


def opposites(values: Iterable[CaseHold]) -> frozenset[CaseHold]:
    return frozenset((node, 1 - value) for node, value in values)


def holds_needed_by(
    compiled: CompiledNetwork, space: Pattern, holds: Pattern
) -> frozenset[CaseHold]:
    """The values of a trap space under `holds` that are not supported, and so must be held."""
    return frozenset(
        (node, space[node])
        for node in holds
        if node in space and compiled.value_on(node, space) != space[node]
    )


def escape_in_trap_space(
    compiled: CompiledNetwork,
    kind: EscapeKind,
    space: Pattern,
    holds: Pattern,
    *,
    kept: Iterable[int],
    moving: Iterable[int] = (),
) -> Escape:
    """An escape in `space`, a trap space under `holds`, with the clause of the trap space lemma.

    The caller must know that the holds fail in any trap space that has the values of the nodes
    `kept`, as long as the nodes `moving` follow their own rules. The clause keeps both conditions.
    """
    # Any trap space with the values `kept` will do. One with few others gives a short clause.
    wide = widened(compiled, space, kept, holds)
    holds_on_moving = frozenset(product(moving, (0, 1)))
    clause = LearnedClause(
        add_one_of=opposites(wide.items()) | holds_on_moving,
        drop_one_of=holds_needed_by(compiled, wide, holds),
    )
    return Escape(kind, wide, clause, basis=wide)


def clause_against_only(case: Case, holds: Pattern) -> LearnedClause:
    """The clause that excludes just the interventions with exactly these holds in this case.

    It is sound whenever the holds fail, and serves failures from which nothing more is learned.
    """
    own = frozenset(holds.items() & case.holdable.keys())
    return LearnedClause(add_one_of=frozenset(case.holdable) - own, drop_one_of=own)
