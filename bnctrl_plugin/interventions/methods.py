"""The built-in methods of `intervene`, the task that runs a method, and the check of a plugin."""

from __future__ import annotations

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from typing import Any

from .. import registry
from ..engines.findings import Refusal
from ..errors import BnctrlError, Impossible
from ..model.kinds import Update
from ..model.networks.states import read_pattern
from ..runtime.child import Channel
from ..runtime.scrutiny import ask
from .conflict import Conflict, conflicts
from .problem import InterventionProblem
from .refusal import Wording, refusal
from .search import InterventionSearch

# Learned clauses to spend on showing that a proved answer or refusal holds in every mode. More can
# show that more often, and makes the user wait longer. The truth of no answer depends on it.
_MOST_FLOOR_CLAUSES = 3000


class AutoIntervener:
    """The proved minimum, in any of the four update modes."""

    def intervene(self, search: InterventionSearch) -> None:
        search.minimise()


class Greedy:
    """The first intervention that propagation proves: quick, and not always minimum."""

    def intervene(self, search: InterventionSearch) -> None:
        search.find_any()


def search_task(
    channel: Channel,
    problem: InterventionProblem,
    method: str,
    wording: Wording,
    max_size: int | None,
    listed_up_to: int | None,
    limit: int | None,
) -> None:
    """Report the method's best intervention, then any list, and then the floor.

    Raises Impossible if it is proved that nothing works.
    """
    search = InterventionSearch(problem, channel.report, max_size, listed_up_to)
    with suppress(_NothingWorks):
        ask("interveners", method, search, {}, _PluginScrutiny(search))
    if search.best is None:
        # A method ends without an intervention only after `minimise` has proved that there is none.
        raise _most_telling_refusal(channel, search, wording)
    if listed_up_to is not None:
        search.list_minimal(limit)
    # In the other modes, the search for the minimum has raised the floor on its way.
    if problem.update is Update.ANY and isinstance(
        registry.get("interveners", method), AutoIntervener
    ):
        search.raise_floor(_MOST_FLOOR_CLAUSES)


def _most_telling_refusal(
    channel: Channel, search: InterventionSearch, wording: Wording
) -> Impossible:
    """The error for a search that has proved that nothing works.

    It goes on to find the scenarios to blame, and whether other modes fail too. Each refusal on the
    way is reported, so that a limit only makes the refusal say less.
    """

    def reported(conflict: Conflict | None, in_every_mode: bool) -> Impossible:
        error = refusal(search.problem, search.max_size, wording, conflict, in_every_mode)
        channel.report(Refusal(error))
        return error

    conflict = None
    error = reported(conflict, in_every_mode=False)
    if wording.has_several:
        for conflict in conflicts(search):
            error = reported(conflict, in_every_mode=False)
    if search.problem.update is Update.ANY and search.rules_out_every_mode(_MOST_FLOOR_CLAUSES):
        error = reported(conflict, in_every_mode=True)
    return error


class _NothingWorks(Exception):
    """A plugin's claim that nothing works is confirmed."""


class _PluginScrutiny:
    """Proves what a plugin claims, by bnctrl's own judges and search."""

    def __init__(self, search: InterventionSearch) -> None:
        self._search = search

    def problem(self) -> InterventionProblem:
        """A copy for the plugin, so that changing it does not change what is checked."""
        own = self._search.problem
        actions = deepcopy(own.actions)
        cases = tuple(replace(case, actions=actions, shapes={}) for case in own.cases)
        return replace(own, cases=cases, actions=actions)

    def proved(self, answer: Any, method: str) -> None:
        """Offer the plugin's holds to the search. Raises BnctrlError if they are wrong."""
        problem = self._search.problem
        max_size = self._search.max_size
        (case,) = problem.cases
        holds = read_pattern(problem.network, answer, method)
        choice = case.actions_within(holds, holds)
        is_too_large = max_size is not None and len(choice) > max_size
        if is_too_large or case.holds(choice) != holds or not problem.has_required(choice):
            raise BnctrlError(f"the method {method} chose holds that are not allowed")
        if not self._search.panel.works(choice):
            raise BnctrlError(f"the method {method} chose holds that do not lead to the target")
        self._search.offer(choice)

    def refuse_if_impossible(self) -> None:
        self._search.minimise()
        if self._search.best is None:
            raise _NothingWorks
