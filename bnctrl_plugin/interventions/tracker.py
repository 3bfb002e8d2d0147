"""Following a search for interventions from outside its process."""

from __future__ import annotations

from collections.abc import Callable

from ..engines.findings import Bound, Solution
from ..model.networks.network import Network
from ..model.networks.states import State
from ..model.questions.actions import combined, written_holds
from ..model.questions.constraints import Constraints
from ..runtime.run import Limits
from ..runtime.tracker import Tracker
from .findings import Floor, Found, NextIntervention, TooHardToJudge, TrapSpaceInCase
from .problem import InterventionProblem


class InterventionTracker(Tracker):
    """Keeps what the search reports. Its base class keeps the bounds, and takes actions for nodes.

    Attributes
    ----------
    floor, trap_spaces
        The lower bound in all modes, in the problem's prices, and the trap spaces that prove it.
    undecided
        How many candidates for the list were too hard to judge.
    """

    def __init__(
        self,
        problem: InterventionProblem,
        joint: Network,
        limits: Limits,
        progress: bool,
        on_found: Callable[[State], object] | None,
    ) -> None:
        prices = Constraints(problem.prices, problem.scale)
        super().__init__(prices, limits, progress)
        self.floor = 0
        self.trap_spaces: list[TrapSpaceInCase] = []
        self.undecided = 0
        self._problem = problem
        self._joint = joint
        self._on_found = on_found
        self._improvements: list[Found] = []
        self._list: list[Found] = []

    def hear(self, finding: object) -> None:
        match finding:
            case Found():
                self._improvements.append(finding)
                self._hear_solution(finding)
            case NextIntervention(found):
                self._list.append(found)
                self._hear_solution(found)
                if self._on_found:
                    self._on_found(self.holds_of(found))
            case Floor(cost, trap_spaces):
                # In this order, even Ctrl-C cannot leave the floor above the lower bound.
                super().hear(Bound(cost))
                self.trap_spaces += trap_spaces
                self.floor = max(self.floor, cost)
            case TooHardToJudge():
                self.undecided += 1
            case _:
                super().hear(finding)

    def interventions(self, limit: int | None) -> list[Found]:
        """The cheapest, and then the others of the list, at most `limit` in all.

        The cheapest may be too large for the list. If it pushes out a listed one, `all_listed`
        becomes False.
        """
        problem = self._problem
        # On a tie `min` takes the first. So a listed one is preferred, as it has no hold to spare.
        best = min([*self._list, *self._improvements], key=lambda found: problem.cost(found.choice))
        others = [found for found in self._list if found is not best]
        if limit is not None and len(others) >= limit:
            others = others[: limit - 1]
            self.all_listed = False
        # Unless an action is free, a working subset would cost less than the proved minimum.
        if self.optimal and all(problem.prices[action] > 0 for action in best.choice):
            best = best._replace(is_minimal=True)
        return [best, *others]

    def holds_of(self, found: Found) -> State:
        """The holds of an intervention as a result has them, without those that follow."""
        holds = combined([self._problem.actions[action].holds for action in found.choice])
        return written_holds(self._joint, holds or {})

    def _hear_solution(self, found: Found) -> None:
        super().hear(Solution(frozenset(found.choice), "holds"))
