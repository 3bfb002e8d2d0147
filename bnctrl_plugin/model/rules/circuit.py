"""Rules as flat lists of gates, so that nothing ever recurses over a user's expression.

A literal is a signed number: 1 is true, 2 is the first input, the gates follow the inputs, and a
minus sign negates.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .logic import Logic, T
from .rule import Rule

TRUE, FALSE = 1, -1


class Gate(NamedTuple):
    kind: str  # "and", "or", "xor" or "at_least"
    operands: tuple[int, ...]
    weights: tuple[int, ...] = ()
    bound: int = 0


@dataclass(frozen=True, repr=False)
class Expression(Rule):
    """Any Boolean function, as gates that read the inputs and earlier gates."""

    family: ClassVar[str] = "expression"
    gates: tuple[Gate, ...]
    output: int

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        values = [logic.false, logic.true, *operands]
        negate = logic.negate
        plain = {"and": logic.all_of, "or": logic.any_of, "xor": logic.parity}
        for kind, literals, weights, bound in self.gates:
            read = [values[x] if x > 0 else negate(values[-x]) for x in literals]
            values.append(logic.at_least(read, weights, bound) if weights else plain[kind](read))
        return values[self.output] if self.output > 0 else negate(values[-self.output])

    @property
    def shape(self) -> Hashable:
        return len(self.inputs), self.gates, self.output

    def decision_order(self) -> Sequence[int]:
        # Inputs near the output go first, which makes a deep nest of brackets linear to build.
        first_gate = len(self.inputs) + 2
        seen: dict[int, None] = {}
        pending = [abs(self.output)]
        while pending:
            value = pending.pop()
            if value not in seen:
                seen[value] = None
                if value >= first_gate:
                    read = [abs(x) for x in reversed(self.gates[value - first_gate].operands)]
                    pending += sorted(read, key=lambda x: x < first_gate)
        seen.update(dict.fromkeys(range(2, first_gate)))
        return [value - 2 for value in seen if 2 <= value < first_gate]

    def __repr__(self) -> str:
        return f"<Expression {self}>"


def keep(name: str) -> Expression:
    """The rule of an input node, which keeps its value."""
    return Expression((name,), (), 2)


def constant(value: int) -> Expression:
    return Expression((), (), TRUE if value else FALSE)


class Circuit(Logic[int]):
    """Records operations as gates, folding constants and sharing equal gates."""

    true, false = TRUE, FALSE

    def __init__(self) -> None:
        self._numbers: dict[str | Gate, int] = {}

    def variable(self, name: str) -> int:
        return self._number(name)

    def include(self, rule: Rule) -> int:
        """The literal of a whole rule, on the variables that it names."""
        return rule.build(self, [self.variable(name) for name in rule.inputs])

    def negate(self, operand: int) -> int:
        return -operand

    def all_of(self, operands: Sequence[int]) -> int:
        return self._junction("and", operands, TRUE)

    def any_of(self, operands: Sequence[int]) -> int:
        return self._junction("or", operands, FALSE)

    def parity(self, operands: Sequence[int]) -> int:
        sign = -1 if operands.count(TRUE) % 2 else 1
        live = tuple(x for x in operands if abs(x) != TRUE)
        if len(live) < 2:
            return sign * (live[0] if live else FALSE)
        return sign * self._number(Gate("xor", live))

    def at_least(self, operands: Sequence[int], weights: Sequence[int], bound: int) -> int:
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        bound -= sum(size for x, size in zip(literals, sizes) if x == TRUE)
        live: Counter[int] = Counter()
        for x, size in zip(literals, sizes):
            if abs(x) != TRUE:
                live[x] += size
        if not 0 < bound <= live.total():
            return TRUE if bound <= 0 else FALSE
        if bound <= (least := min(live.values())) or bound > live.total() - least:
            return self.any_of(list(live)) if bound <= least else self.all_of(list(live))
        kept, kept_sizes = zip(*live.most_common())  # Heavy operands first keep its BDD small.
        return self._number(Gate("at_least", kept, kept_sizes, bound))

    def _junction(self, kind: str, operands: Sequence[int], neutral: int) -> int:
        live = dict.fromkeys(operands)
        live.pop(neutral, None)
        if -neutral in live:
            return -neutral
        if len(live) < 2:
            return next(iter(live), neutral)
        return self._number(Gate(kind, tuple(live)))

    def _number(self, item: str | Gate) -> int:
        return self._numbers.setdefault(item, len(self._numbers) + 2)

    def finish(self, output: int) -> Expression:
        """The rule that `output` stands for. Every variable made so far is one of its inputs."""
        names = {number: item for item, number in self._numbers.items() if isinstance(item, str)}
        gates = {number: item for item, number in self._numbers.items() if isinstance(item, Gate)}
        uses = Counter([abs(output)])
        for number in reversed(gates):
            if number in uses:
                uses.update(map(abs, gates[number].operands))
        # (a & b) & c becomes one gate, unless something else reads a & b.
        merged = {
            x
            for number, gate in gates.items()
            if number in uses and not gate.weights
            for x in gate.operands
            if uses[x] == 1 and x in gates and gates[x].kind == gate.kind
        }
        renumbered = {old: new for new, old in enumerate([TRUE, *names], 1)}
        kept = []
        for number, gate in gates.items():
            if number not in uses or number in merged:
                continue
            operands, pending = [], list(reversed(gate.operands))
            while pending:
                x = pending.pop()
                if x in merged:
                    pending += reversed(gates[x].operands)
                else:
                    operands.append(renumbered[x] if x > 0 else -renumbered[-x])
            kept.append(Gate(gate.kind, tuple(operands), gate.weights, gate.bound))
            renumbered[number] = len(renumbered) + 1
        result = renumbered[abs(output)]
        return Expression(tuple(names.values()), tuple(kept), result if output > 0 else -result)
