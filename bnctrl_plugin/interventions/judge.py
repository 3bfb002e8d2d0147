"""Whether one intervention works in one case and, if not, what that shows about others.

Holds *work* in an update mode if every attractor of the held network lies in the target, for every
value of the open inputs and every completion of the unknown rules. With a start, only the
attractors that it reaches count. In the mode `any`, they work if percolation fixes the target in
each completion. *Temporary* holds must also be safe to release: in each completion, all those
attractors must lie in one trap space of the unheld network that is inside the target.

`Judge.escape` has three outcomes:

- None is a proof that the holds work.
- An `Escape` is a proof that they fail. Its learned clause excludes these holds, and no
  intervention that works in this mode. Working is not monotone, so the clause says "add one of
  these holds, or drop one of those". It is sound because otherwise the same escape is still there.
- TooHard means that a budget ran out, and shows nothing.

This module chooses and combines the tests. Each test's module says why its proof is one, and why
its clause is sound. They are tried in this order:

1. `percolation` proves holds in every mode. It is also the whole test of the mode `any`, where its
   escape is a stall.
2. `trap_spaces` refutes holds in every mode, by a trap space outside the target.
3. `most_permissive`, `asynchronous` and `synchronous` each decide one mode exactly. With a start,
   `from_a_start` takes the place of steps 2 and 3.
4. For temporary holds that lead to the target, the release is tested here. Its escape is a relapse.

With unknown rules, `unknown_rules` may repeat those steps until all completions are covered. Step 2
then always comes first, as one trap space can save going through them.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from ..long_run.subspaces import Space, percolate, supported
from ..model.kinds import EscapeKind, Update
from ..model.networks.states import Pattern
from . import asynchronous, from_a_start, most_permissive, synchronous
from .claims import Goal, GoalClaim
from .escapes import Escape, clause_against_only
from .percolation import Percolation, stall
from .problem import Case
from .trap_spaces import TrapSpaceSolver, escape_in_every_mode
from .unknown_rules import escape_in_some_completion, require_proof_beyond_samples


class Judge:
    """Judges holds in one case, and keeps its solver from one candidate to the next.

    The holds may be those of the case's actions, and values of parameters and of the inputs `free`.
    A value of a parameter or an input narrows the question to the completions and states with it.
    """

    def __init__(self, case: Case, temporary: bool, free: Iterable[int] = ()) -> None:
        self.percolation = Percolation(case, temporary)
        self._case = case
        self._temporary = temporary
        self._target = Goal(case.target_node, 1)
        self._solver = TrapSpaceSolver(case, free)

    def escape_in_every_mode(self, holds: Pattern) -> Escape | None:
        """A trap space outside the target, whose clause is sound in all modes.

        None only means that there is no such trap space. The holds may still fail.
        """
        return escape_in_every_mode(self._solver, holds, self._target)

    def escape(self, holds: Pattern, update: Update, effort: int) -> Escape | None:
        """An escape, or None if the holds work under this update mode. Raises TooHard."""
        if self.percolation.proves(holds):
            return None
        if self._needs_each_completion(update):
            found = self.escape_in_every_mode(holds)
            if found is None:
                found = self._escape_by_completion(holds, update, effort)
        else:
            found = self._escape_in_one_test(holds, update, effort)
        # Unknown rules have whole tables unless only percolation is asked about (see `problem`).
        # For that, a sample of their completions is exact. With tables, a wide rule is still
        # sampled.
        if found is None and self._case.tables:
            percolated = self.percolation.values(holds)
            require_proof_beyond_samples(self._case, percolated, self._temporary)
        return found

    def _needs_each_completion(self, update: Update) -> bool:
        """Whether a failure of one test with open parameters would not show that the holds fail.

        Each completion may percolate in its own way, or have its own trap space for the release.
        And a path from a start may give the parameters values that are no completion. The other
        tests range over exactly the completions.
        """
        if not self._case.parameters:
            return False
        return update is Update.ANY or self._temporary or bool(self._case.start)

    def _escape_by_completion(self, holds: Pattern, update: Update, effort: int) -> Escape | None:
        def escape_under(with_parameters: Pattern) -> Escape | None:
            return self._escape_in_one_test(with_parameters, update, effort)

        def is_proved(with_parameters: Pattern) -> bool:
            if update is Update.ANY:  # The verdict is the same, without the work on a clause.
                return self.percolation.proves(with_parameters)
            return escape_under(with_parameters) is None

        return escape_in_some_completion(self._case, holds, effort, escape_under, is_proved)

    def _escape_in_one_test(self, holds: Pattern, update: Update, effort: int) -> Escape | None:
        """Judge the holds for all values at once of the parameters that they leave open."""
        percolated = self.percolation.values(holds)
        if self.percolation.is_enough(percolated):
            return None
        if update is Update.ANY:
            if self._target.is_fixed_in(percolated):  # So it is the release that fails.
                return self._relapse(holds, percolated)
            return stall(self._case, holds, percolated)
        claim = GoalClaim(self._case, holds, percolated, self._target, effort)
        found = self._escape_from(claim, update)
        if found or not self._temporary:
            return found
        # The smallest trap space of the unheld network around the attractors is the one around the
        # values that they share. A release is safe exactly when that one lies inside the target.
        shared = self._shared_by_all_attractors(claim, update)
        return None if self.percolation.is_enough(shared) else self._relapse(holds, shared)

    def _escape_from(self, claim: GoalClaim, update: Update) -> Escape | None:
        """Decide a claim by the test of one mode other than `any`. None means that it is true."""
        solver = self._solver
        if self._case.start:
            if update is Update.SYNCHRONOUS:
                return from_a_start.synchronous_escape(claim)
            if update is Update.MOST_PERMISSIVE:
                return from_a_start.most_permissive_escape(claim, solver)
            return from_a_start.asynchronous_escape(claim, solver)
        # A trap space is quicker to find than an attractor, and its clause serves every mode.
        if found := escape_in_every_mode(solver, claim.holds, claim.goal):
            return found
        if update is Update.SYNCHRONOUS:
            return synchronous.escape(claim)
        if update is Update.MOST_PERMISSIVE:
            return most_permissive.escape(claim, solver)
        return asynchronous.escape(claim, solver)

    def _shared_by_all_attractors(self, claim: GoalClaim, update: Update) -> Space:
        """Exactly the values that all attractors keep. Each open value is tried as a goal."""
        compiled = self._case.compiled
        shared = dict(claim.percolated)
        for node, value in product(compiled.others(claim.percolated), (0, 1)):
            if node in shared:
                continue
            if self._escape_from(claim._replace(goal=Goal(node, value)), update) is None:
                # What percolates from shared values is shared too, and needs no test.
                shared = percolate(compiled, shared | {node: value})
        return shared

    def _relapse(self, holds: Pattern, shared: Space) -> Escape:
        """The escape of holds that lead to the values `shared`, but are not safe to release.

        Its clause excludes only these very holds, so it is sound.
        """
        lasting = supported(self._case.compiled, shared)
        clause = clause_against_only(self._case, holds)
        return Escape(EscapeKind.RELAPSE, lasting, clause, basis={})
