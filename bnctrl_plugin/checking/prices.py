"""The claim that an answer is allowed, costs what it says, and is rightly called optimal.

What may be chosen, and at what cost, comes from the question. All arithmetic is exact. The numbers
that a result shows may be floats, so a bound is read from the evidence as a fraction, and must
round to the number shown. This module does not prove a bound. It shows that ``optimal`` follows
from ``lower_bound``, which is a claim of its own.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import ceil, gcd, lcm
from typing import Any, Literal

from ..model.networks.nodes import species_in
from ..model.questions.question import Question
from .verdicts import expect


class Prices:
    """The costs of a question as whole numbers of one unit, and the bounds of its result.

    `offered` are the species to choose among, or with a menu its actions.

    Attributes
    ----------
    costs
        The cost in units of each offered name that the question does not rule out.
    required
        The names that every answer must have.
    """

    def __init__(self, question: Question, offered: Iterable[str], result: Any) -> None:
        self._result = result
        self._choices = question.choices
        self.required = set(question.required)
        barred = {*question.exclude, *question.settled}
        exact = {name: question.cost_of([name]) for name in offered if name not in barred}
        # The largest unit in which all costs are whole keeps the unary counters short.
        denominator = lcm(*(cost.denominator for cost in exact.values()))
        numerator = gcd(*(cost.numerator for cost in exact.values())) or 1
        self._unit = Fraction(numerator, denominator)
        self.costs = {name: int(cost / self._unit) for name, cost in exact.items()}

    def bound(self, key: Literal["lower_bound", "floor"]) -> int:
        """A bound of the result in units. It is rounded up, as every cost is a whole number."""
        exact = Fraction(self._result["evidence"][key])
        expect(is_shown_as(exact, self._result[key]), f"the {key} is not that of the evidence")
        return ceil(exact / self._unit)

    def check_answer(self, sets: Sequence[Collection[str]], same_cost: bool = True) -> None:
        """Confirm that all sets are allowed, and that ``cost`` and ``optimal`` fit the first.

        With `same_cost`, the other sets must cost as much as the first.
        """
        choices = [species_in(self._choices, nodes) for nodes in sets]
        for names in choices:
            expect(self.required <= set(names) <= self.costs.keys(), "a set is not allowed")
        cost, *other_costs = (sum(self.costs[name] for name in names) for names in choices)
        expect(is_shown_as(cost * self._unit, self._result["cost"]), "the cost is wrong")
        if same_cost:
            expect(all(other == cost for other in other_costs), "an alternative has another cost")
        lower_bound = self.bound("lower_bound")
        expect(lower_bound <= cost, "the lower bound is above the cost")
        bounds_meet = lower_bound == cost
        expect(self._result["optimal"] is bounds_meet, "optimal is wrong")


def is_shown_as(exact: Fraction, shown: object) -> bool:
    """Whether `shown` is the number as JSON has it: itself, or else the nearest float."""
    return shown == exact or shown == float(exact)
