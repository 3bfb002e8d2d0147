"""What a model says of time and chance, as MaBoSS's files do. Only continuous updates use it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..rules.circuit import Expression

# Stands for infinity as a float, and still leaves room to add many of them up.
_FASTEST = Fraction(10**200)


class Rate(NamedTuple):
    """In the states `where`, a node that differs from its rule switches at this rate."""

    value: Fraction
    where: Expression

    @property
    def per_time(self) -> float:
        """The rate as a float, which is finite however large the rate is."""
        return float(min(self.value, _FASTEST))


class Odds(NamedTuple):
    """Some nodes start with one of these rows of values, as likely as its weight says."""

    nodes: tuple[str, ...]
    weights: tuple[Fraction, ...]
    rows: tuple[tuple[int, ...], ...]


class Kinetics(NamedTuple):
    """The rates, the random start and the duration of a model's continuous runs.

    Attributes
    ----------
    rates
        The rates of one node hold in different states, and cover all in which it can switch. A node
        that has none switches at the rate 1.
    start
        The odds of groups of nodes. A node that is in no group starts at any level.
    time
        How long a run lasts, if the model says.
    """

    rates: Mapping[str, tuple[Rate, ...]]
    start: tuple[Odds, ...] = ()
    time: Fraction | None = None

    def renamed(self, names: Mapping[str, str]) -> Kinetics:
        """The same kinetics for a network in which every node has the new name in `names`."""

        rates = {
            names[node]: tuple(Rate(rate.value, rate.where.renamed(names)) for rate in own)
            for node, own in self.rates.items()
        }
        start = tuple(
            odds._replace(nodes=tuple(names[node] for node in odds.nodes)) for odds in self.start
        )
        return Kinetics(rates, start, self.time)
