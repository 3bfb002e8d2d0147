"""Listing the minimal interventions: the allowed ones that work and have no such proper subset.

Working is not monotone, so dropping one action at a time cannot show that an intervention is
minimal. The list goes by size instead. For each size in turn, it takes candidates from a formula
that has every working intervention, until none of that size is left. A candidate that fails adds a
sound clause. One that works is listed, and is ruled out with its supersets, which are not minimal.

Why each listed intervention is minimal
    All smaller sizes are exhausted. So a working proper subset would have been listed, or would
    contain one that was, and either would have ruled this one out. The exception is a subset that
    stayed undecided, and then the intervention is listed without that claim.
Why the list is whole
    A minimal intervention breaks no sound clause and contains no other listed one. So it stays a
    candidate until it is judged. `AllListed` is reported only if every size was exhausted, and no
    candidate stayed undecided.

References
----------
Kaminski, Schaub, Siegel and Videla (2013), "Minimal intervention strategies in logical signaling
networks with ASP", doi:10.1017/S1471068413000422, for minimal intervention sets under a
three-valued fixed point, which is akin to percolation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..engines.findings import AllListed
from .candidates import Candidates
from .findings import Found, NextIntervention, TooHardToJudge
from .panel import next_effort
from .problem import Choice, InterventionProblem
from .refinement import Refinement, RoundVerdict

# The effort at which a list gives up on a candidate. More leaves fewer undecided, but lets one hard
# candidate hold up the rest. The truth of no answer depends on it.
_MOST_EFFORT = 16


def list_minimal(
    problem: InterventionProblem,
    refinement: Refinement,
    candidates: Candidates,
    largest: int,
    limit: int | None,
    report: Callable[[object], None],
) -> None:
    """Report the minimal interventions of up to `largest` actions, smallest first, up to `limit`.

    `candidates` must have every working intervention of that size. It must be a formula for
    percolation if that decides the problem, and else one for the problem's mode.
    """
    listed = 0
    undecided: list[Choice] = []
    for choice in _smallest_first(candidates, largest):
        if problem.is_decided_by_percolation:
            verdict = refinement.judge_by_percolation(candidates, choice)
        else:
            verdict = _judged_with_growing_effort(refinement, candidates, choice)
        if verdict is RoundVerdict.UNDECIDED:
            undecided.append(choice)  # Judging has taken it out of the formula.
            report(TooHardToJudge())
        elif verdict is RoundVerdict.WORKS:
            # The search goes one past the limit, so that a list of just that length can be whole.
            if listed == limit:
                return
            listed += 1
            is_minimal = not any(set(other) <= set(choice) for other in undecided)
            report(NextIntervention(Found(choice, refinement.panel.chains(choice), is_minimal)))
            candidates.rule_out_with_supersets(choice)
    if not undecided:
        report(AllListed())


def _smallest_first(candidates: Candidates, largest: int) -> Iterator[Choice]:
    """Candidates by size. The caller must refine the formula before it asks for the next."""
    for size in range(largest + 1):
        while (choice := candidates.some(size)) is not None:
            yield choice


def _judged_with_growing_effort(
    refinement: Refinement, candidates: Candidates, choice: Choice
) -> RoundVerdict:
    effort = 1
    while True:
        verdict = refinement.judge_in_mode(candidates, choice, effort)
        if verdict is not RoundVerdict.UNDECIDED or effort >= _MOST_EFFORT:
            return verdict
        effort = next_effort(effort)
