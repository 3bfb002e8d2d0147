"""Results that answer a question, and what the answers of all searches have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ...advice import option
from ..kinds import Stop, Verb
from ..networks.network import Network
from ..networks.nodes import species_in
from ..questions.question import Question
from ..report import Report
from .certificate import certified
from .result import Result


class Progress(NamedTuple):
    """The bounds of a search at one moment. `upper` is None until a set is known."""

    seconds: float
    lower: float
    upper: float | None


class Answer(Result):
    """A result about a network. Its text and its JSON take their conditions from `question`."""

    network: Network

    if TYPE_CHECKING:  # Each subclass has this as a field or a property.

        @property
        def question(self) -> dict[str, Any]: ...

    @property
    def _verb(self) -> Verb:
        """The verb that gave the answer, which says what conditions its question can have."""
        raise NotImplementedError

    @cached_property
    def _asked(self) -> Question:
        """The question as an object. `question` is the plain data that is saved."""
        return Question.restore(self._verb, self.network, self.question)

    def _json(
        self, claims: Mapping[str, Any], evidence: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """The claims and their evidence, in the frame that every saved result has."""
        return certified(self._asked, claims, evidence or {})


def question_of(answer: Answer) -> Question:
    """The question of an answer, for code outside its class."""
    return answer._asked


class Optimum(Answer):
    """The answer of a search for the cheapest choice. It is true if that choice works.

    Attributes
    ----------
    cost
        The number of species that are chosen, or their total cost if costs were given.
    lower_bound
        It is proved that no allowed answer of a lower cost works. None if there was no search.
    optimal
        Whether the cost and the lower bound meet. None if there was no search.
    alternatives
        The other answers that were asked for.
    all_listed
        Whether it is proved that there are no more.
    stopped
        "time", "memory", "effort", "crash" or "interrupt" if the search was cut short.
    history
        Both bounds at each moment at which one of them moved.
    question
        Every condition that the answer depends on.
    """

    cost: float | None
    lower_bound: float | None
    optimal: bool | None
    alternatives: tuple[Any, ...]
    all_listed: bool
    stopped: str | None
    history: tuple[Progress, ...]

    def __bool__(self) -> bool:
        return True

    @property
    def species(self) -> tuple[str, ...]:
        """The chosen species. Without levels, these are the chosen nodes."""
        # Each subclass has `nodes`, as a field or a property.
        return species_in(self.network, cast(Any, self).nodes)

    @property
    def _size(self) -> int:
        """What the answer costs if no costs were given."""
        return len(self.species)

    def _search_json(self) -> dict[str, Any]:
        """The keys that the JSON of every search has."""
        return {
            "species": list(self.species),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "stopped": self.stopped,
            "all_listed": self.all_listed,
        }

    def _cost_text(self) -> str:
        """A clause that gives the cost, unless the size already tells it."""
        if self.cost is None or self.cost == self._size:
            return ""
        return f", at a cost of {self.cost}"

    def _minimality(self, scope: str = "") -> str:
        """Whether the cost is proved to be the least. `scope` says among what."""
        scope += self._asked.terms()
        if self.optimal is None:
            return ""
        if self.optimal:
            return f"This is the proved minimum{scope}."
        return f"Not proved to be the minimum{scope}: the proved lower bound is {self.lower_bound}."

    def _with_alternatives(self, report: Report, texts: Sequence[str]) -> Report:
        """Add a table of the other answers, given as `texts`, and say whether there are more."""
        report.table(("", "other minimum sets"), list(enumerate(texts, 1)))
        if self.all_listed:
            return report.say(f"There is {no_other_set(self._asked)}{self._asked.terms()}.")
        return report.say(more_may_exist() if texts else "")


def no_other_set(question: Question) -> str:
    """What a whole list of minimum sets claims."""
    has_free_node = "0" in question.costs.values()
    return "no other minimum set" + (" without a spare node of cost 0" if has_free_node else "")


def more_may_exist() -> str:
    return f"There may be more: raise {option('limit')} or {option('time_limit')}."


def raising_limits() -> str:
    return f"{option('time_limit')} and {option('memory_limit')} raise the limits."


def stop_text(stopped: str | None) -> str:
    """The sentence that says why a search was cut short, or empty text if it was not."""
    if stopped is None:
        return ""
    return {
        Stop.TIME: f"The time limit ended the search; {option('time_limit')} raises it.",
        Stop.MEMORY: f"The memory limit ended the search; {option('memory_limit')} raises it.",
        Stop.EFFORT: "A decision diagram outgrew the largest budget, which ended the search.",
        Stop.CRASH: "The solver's process died, which ended the search.",
        Stop.INTERRUPT: "The search was interrupted.",
    }[Stop(stopped)]
