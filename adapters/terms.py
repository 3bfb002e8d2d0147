"""A rule as a tree of plain operators, for formats that cannot share subexpressions.

A writer says which operators it has beyond and, or and not:

- "xor";
- "at_least", a count of different operands;
- "weighted", any other threshold;
- "times", by which a weight is written once, and not as copies of its operand.

What it lacks is spelled out. That can take exponentially many names, but equal terms are one
object, so the size of the text is known before any of it is written.
"""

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
    """An operator with its operands, or a leaf.

    Attributes
    ----------
    kind
        "name", "true", "false", "not", "and", "or", "xor" or "at_least".
    size
        The number of names in it, once it is written out.
    weights, bound
        An "at_least" holds if the weights of its true parts add up to `bound` or more.
    """

    kind: str
    parts: tuple[Term, ...] = ()
    size: int = 1
    name: str = ""
    weights: tuple[int, ...] = ()
    bound: int = 0


class _Terms(Logic[Term]):
    """Builds terms in these `operators`. `known` has the terms that were built so far."""

    true = Term("true")
    false = Term("false")

    def __init__(self, operators: Collection[str], known: dict[Hashable, Term]) -> None:
        self._operators = operators
        self._known = known

    def _term(self, kind: str, parts: tuple[Term, ...]) -> Term:
        """Equal terms are one object, so that a sum can tell its repeated arguments."""
        key = (kind, parts)
        if key not in self._known:
            self._known[key] = Term(kind, parts, sum(part.size for part in parts))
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
        left = self.parity(operands[:middle])
        right = self.parity(operands[middle:])
        return self.choose(left, self.negate(right), right)

    def at_least(self, operands: Sequence[Term], weights: Sequence[int], bound: int) -> Term:
        listed, listed_sizes, needed = self.positive_form(operands, weights, bound)
        merged: Counter[Term] = Counter()
        for literal, size in zip(listed, listed_sizes):
            merged[literal] += size
        # Dividing by the common factor may leave a plain count. The bound is rounded up.
        unit = gcd(*merged.values()) or 1
        literals = tuple(merged)
        sizes = tuple(size // unit for size in merged.values())
        needed = (needed + unit - 1) // unit

        operator = "weighted" if max(sizes, default=1) > 1 else "at_least"
        is_constant = not 0 < needed <= sum(sizes)
        if operator not in self._operators or is_constant:
            return Logic.at_least(_Monotone(self._operators, self._known), literals, sizes, needed)
        if "times" in self._operators:
            names = sum(literal.size for literal in literals)
        else:  # Each copy after the first names its operand twice, to differ from the others.
            names = sum(literal.size * (2 * size - 1) for literal, size in zip(literals, sizes))
        term = Term("at_least", literals, names, weights=sizes, bound=needed)
        return self._known.setdefault((literals, sizes, needed), term)

    def _junction(self, kind: str, operands: Sequence[Term], neutral: Term) -> Term:
        """An and, or or xor, without the constants that make no difference or that decide it."""
        live = tuple(operand for operand in operands if operand is not neutral)
        absorbing = self.negate(neutral)
        if kind != "xor" and absorbing in live:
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
    term = rule.build(_Terms([*usual, *if_long], {}), names)
    is_compact = False
    if if_long:
        portable = rule.build(_Terms(usual, {}), names)
        is_compact = portable.size > max(_PORTABLE_NAMES, term.size)
        if not is_compact:
            term = portable
    if term.size > MAX_WRITTEN_NAMES:
        raise InputError(
            f"in this format the rule of {node} would take over {MAX_WRITTEN_NAMES:,} names; "
            "the format json keeps every rule compact"
        )
    return term, is_compact


def spell(term: Term, pieces: Callable[[Term, str], Sequence[str | Term]]) -> Iterator[str]:
    """The text of a term, piece by piece and without recursion.

    `pieces` gets a term and the kind of its parent. It returns texts, and terms to spell in turn.
    """
    pending: list[tuple[str | Term, str]] = [(term, "")]
    while pending:
        item, parent = pending.pop()
        if isinstance(item, str):
            yield item
        else:
            pending += [(piece, item.kind) for piece in reversed(pieces(item, parent))]
