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
        return float(min(self.value, _FASTEST))


class Odds(NamedTuple):
    """Some nodes start with one of these rows of values, as likely as its weight says."""

    nodes: tuple[str, ...]
    weights: tuple[Fraction, ...]
    rows: tuple[tuple[int, ...], ...]


class Kinetics(NamedTuple):
    """A node without `rates` switches at the rate 1, and one without odds starts at any level.

    The rates of one node hold in different states, and cover all in which it can switch.
    """

    rates: Mapping[str, tuple[Rate, ...]]
    start: tuple[Odds, ...] = ()
    time: Fraction | None = None

    def renamed(self, names: Mapping[str, str]) -> Kinetics:
        def rate(old: Rate) -> Rate:
            inputs = tuple(names[name] for name in old.where.inputs)
            return Rate(old.value, Expression(inputs, old.where.gates, old.where.output))

        rates = {names[node]: tuple(map(rate, own)) for node, own in self.rates.items()}
        start = tuple(x._replace(nodes=tuple(names[y] for y in x.nodes)) for x in self.start)
        return Kinetics(rates, start, self.time)
