"""Proving holds for all completions of unknown rules, where one test cannot cover them all.

A completion is a choice of values for the *parameters*, which are inputs that no action holds. To
test the holds in some completions, the judge adds values of parameters to the holds. A proof then
covers every completion that has those values, and an escape refutes the holds for good.

`escape_in_some_completion` is a counterexample-guided loop over the completions. A SAT formula has
those that no proof covers yet. The holds work once it is unsatisfiable.

A rule with many regulators has parameters for only a *sample* of its completions, as
`model.networks.completions` explains. An escape in the sample is an escape.
`require_proof_beyond_samples` says when a proof for the sample is a proof.
"""

from __future__ import annotations

from collections.abc import Callable

from ..engines.completions import require_completion
from ..engines.sat import Formula, literal
from ..errors import TooHard, notify
from ..long_run.subspaces import Space, moving_part
from ..model.networks.completions import WIDEST_TABLE
from ..model.networks.states import Pattern
from .escapes import Escape
from .problem import Case

# Completions to test at effort 1. More decides more candidates at the first try, and wastes more on
# the rest. Running out raises TooHard, so the truth of no answer depends on it.
_MOST_COMPLETIONS = 50


def escape_in_some_completion(
    case: Case,
    holds: Pattern,
    effort: int,
    escape_under: Callable[[Pattern], Escape | None],
    is_proved: Callable[[Pattern], bool],
) -> Escape | None:
    """An escape in some completion, or None if the holds work in all. Raises TooHard.

    Both functions take the holds together with values of parameters. `escape_under` gets all
    parameters, and decides that one completion. `is_proved` gets only some, and may say True only
    if the holds work in every completion with those values. If `holds` itself has values of
    parameters, only the completions with those count.
    """
    uncovered = Formula()
    variables = {node: uncovered.fresh() for node in case.parameters}
    by_name = dict(zip(case.model.parameters, variables.values()))
    require_completion(uncovered, case.model.conditions, by_name)
    given = [literal(variables[node], value) for node, value in holds.items() if node in variables]
    for _ in range(_MOST_COMPLETIONS * effort):
        if not uncovered.solve(given):
            return None
        completion = dict(zip(variables, uncovered.values(variables.values())))
        if escape := escape_under({**holds, **completion}):
            return escape
        needed = _few_enough(completion, lambda values: is_proved({**holds, **values}))
        uncovered.add([-literal(variables[node], value) for node, value in needed.items()])
    raise TooHard


def _few_enough(values: Space, is_enough: Callable[[Space], bool]) -> Space:
    """Some of the values that are still enough, given that all of them are.

    They are dropped in halves, quarters and so on. The fewer are left, the more one proof covers.
    """
    block = len(values) // 2
    while block:
        nodes = list(values)
        for first in range(0, len(nodes), block):
            dropped = nodes[first : first + block]
            fewer = {node: value for node, value in values.items() if node not in dropped}
            if is_enough(fewer):
                values = fewer
        block //= 2
    return values


def require_proof_beyond_samples(case: Case, percolated: Space, temporary: bool) -> None:
    """Raise TooHard unless a mode's proof for the sampled rules is one for all their completions.

    `percolated` follows from the holds alone, with the parameters left open.

    A rule that is too wide for a whole table has only a *sample* of its completions. On any one
    subspace, whatever a completion does, one of the sample does too. So a sampled node that
    percolation fixes is fixed in every completion, and one that cannot affect the target does not
    matter. But a sampled node that still moves is evaluated in many states, where a completion may
    act as no single member of the sample does. With a start or with temporary holds, any node may
    move before the holds have percolated, or after. In these cases no effort gives a proof.
    """
    moving, _ = moving_part(case.compiled, percolated, [case.target_node])
    for name in sorted(case.model.sampled):
        if temporary or case.start or case.network.index(name) in moving:
            notify(
                f"the unknown rule of {name} has over {WIDEST_TABLE} regulators, so holds "
                "that only one update mode could prove stay undecided"
            )
            raise TooHard
