"""A rule as a tree of plain operators, for formats that cannot share subexpressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.rules.logic import Logic
from bnctrl_plugin.model.rules.rule import Rule

from .limits import MAX_WRITTEN_NAMES

# Up to this many names, a rule is spelled out in operators that every tool reads.
_PORTABLE_NAMES = 20_000


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Term:
    kind: str  # "name", "true", "false", "not", "and", "or", "xor" or "at_least"
    parts: tuple[Term, ...] = ()
    size: int = 1  # The names in it, written out.
    name: str = ""
    weights: tuple[int, ...] = ()
    bound: int = 0


class _Terms(Logic[Term]):
    """Builds terms. XOR and thresholds are spelled out unless they are among `operators`.

    There "at_least" is a count of different operands, and "weighted" any other threshold.
    """

    true, false = Term("true"), Term("false")

    def __init__(self, operators: Collection[str], known: dict[Hashable, Term]) -> None:
        self._operators, self._known = operators, known

    def _term(self, kind: str, parts: tuple[Term, ...]) -> Term:
        """Equal terms are one object, so that a sum can tell its repeated arguments."""
        if (key := (kind, parts)) not in self._known:
            self._known[key] = Term(kind, parts, sum(x.size for x in parts))
        return self._known[key]

    def negate(self, operand: Term) -> Term:
        if operand.kind in ("true", "false"):
            return self.false if operand.kind == "true" else self.true
        return operand.parts[0] if operand.kind == "not" else self._term("not", (operand,))

    def all_of(self, operands: Sequence[Term]) -> Term:
        return self._junction("and", operands, self.true)

    def any_of(self, operands: Sequence[Term]) -> Term:
        return self._junction("or", operands, self.false)

    def parity(self, operands: Sequence[Term]) -> Term:
        if len(operands) < 2 or "xor" in self._operators:
            return self._junction("xor", operands, self.false)
        # Halving keeps the spelling quadratic.
        middle = len(operands) // 2
        left, right = self.parity(operands[:middle]), self.parity(operands[middle:])
        return self.choose(left, self.negate(right), right)

    def at_least(self, operands: Sequence[Term], weights: Sequence[int], bound: int) -> Term:
        listed, listed_sizes, needed = self.positive_form(operands, weights, bound)
        merged: Counter[Term] = Counter()
        for literal, size in zip(listed, listed_sizes):
            merged[literal] += size
        unit = gcd(*merged.values()) or 1
        literals, sizes, needed = (
            tuple(merged),
            tuple(x // unit for x in merged.values()),
            -(-needed // unit),
        )
        operator = "weighted" if max(sizes, default=1) > 1 else "at_least"
        if operator not in self._operators or not 0 < needed <= sum(sizes):
            return Logic.at_least(_Monotone(self._operators, self._known), literals, sizes, needed)
        copies = (1,) * len(sizes) if "times" in self._operators else sizes
        size = sum(x.size * (2 * count - 1) for x, count in zip(literals, copies))
        term = Term("at_least", literals, size, weights=sizes, bound=needed)
        return self._known.setdefault((literals, sizes, needed), term)

    def _junction(self, kind: str, operands: Sequence[Term], neutral: Term) -> Term:
        live = tuple(x for x in operands if x is not neutral)
        if kind != "xor" and (absorbing := self.negate(neutral)) in live:
            return absorbing
        if len(live) < 2:
            return live[0] if live else neutral
        return self._term(kind, live)


class _Monotone(_Terms):
    """Within a threshold, `otherwise` implies `then`, so the condition is written once."""

    def choose(self, condition: Term, then: Term, otherwise: Term) -> Term:
        if then is otherwise:
            return then
        return self.any_of([self.all_of([condition, then]), otherwise])


def term_of(
    node: str, rule: Rule, usual: Collection[str] = (), if_long: Collection[str] = ()
) -> tuple[Term, bool]:
    """A rule as a term, and whether it needed the operators `if_long` besides the `usual` ones."""
    names = [Term("name", name=name) for name in rule.inputs]
    term, compact = rule.build(_Terms([*usual, *if_long], {}), names), bool(if_long)
    if if_long:
        portable = rule.build(_Terms(usual, {}), names)
        if portable.size <= max(_PORTABLE_NAMES, term.size):
            term, compact = portable, False
    if term.size > MAX_WRITTEN_NAMES:
        raise InputError(
            f"in this format the rule of {node} would take over {MAX_WRITTEN_NAMES:,} names; "
            "the format json keeps every rule compact"
        )
    return term, compact


def spell(term: Term, pieces: Callable[[Term, str], Sequence[str | Term]]) -> Iterator[str]:
    """A term's text, given that of each part in its parent's kind. It does not recurse."""
    pending: list[tuple[str | Term, str]] = [(term, "")]
    while pending:
        item, parent = pending.pop()
        if isinstance(item, str):
            yield item
        else:
            pending += [(piece, item.kind) for piece in reversed(pieces(item, parent))]
