"""Rules compiled to Python functions on bit vectors, for runs of many steps.

The text that is compiled has only operators and numbers. No name of a user's enters it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from .circuit import TRUE, Circuit, Expression, Gate
from .logic import Bits
from .rule import Rule

# A rule's value in many states at once. It takes an integer for each node, with a bit for each
# state, and then one more that has all of those bits set.
Evaluator = Callable[[Sequence[int]], int]

# Python's compiler recurses over an expression, so a longer one is cut into statements.
_LONGEST_TERM = 400
_MOST_OPERANDS = 30
_MOST_SHAPES = 20_000

_makers: dict[Hashable, Callable[..., Evaluator]] = {}


def evaluator(rule: Rule, positions: Sequence[int]) -> Evaluator:
    """`positions` are those of the rule's inputs. Rules of one shape are compiled once."""
    if (maker := _makers.get(rule.shape)) is None:
        places = [f"i{k}" for k in range(len(rule.inputs))]
        writer = _Writer("s[-1]")
        term = writer.term_of(rule, [f"s[{place}]" for place in places])
        body = "".join(f"  {line}\n" for line in (*writer.lines, f"return {term}"))
        if len(_makers) > _MOST_SHAPES:
            _makers.clear()
        maker = _defined(f"def made({', '.join(places)}):\n def f(s):\n{body} return f")
        _makers[rule.shape] = maker
    return maker(*positions)


def stepper(rules: Sequence[tuple[Rule, Sequence[int]]]) -> Callable[[bytes], list[int]]:
    """The values of these rules, each with the positions of its inputs, in one state."""
    writer = _Writer("1")
    terms = [writer.term_of(rule, [f"s[{x}]" for x in read]) for rule, read in rules]
    body = "".join(f" {line}\n" for line in (*writer.lines, f"return [{', '.join(terms)}]"))
    step: Callable[[bytes], list[int]] = _defined(f"def made(s):\n{body}")
    return step


def _defined(source: str) -> Any:
    names: dict[str, Any] = {"Bits": Bits}
    exec(source, names)
    return names["made"]


class _Writer:
    """Turns gates into terms. One that is long, or is read twice, gets a line of its own."""

    def __init__(self, all_ones: str) -> None:
        self.lines: list[str] = []
        self._ones = all_ones

    def term_of(self, rule: Rule, operands: Sequence[str]) -> str:
        if not isinstance(rule, Expression):
            circuit = Circuit()
            rule = circuit.finish(circuit.include(rule))
        uses = Counter(abs(x) for gate in rule.gates for x in gate.operands)
        terms = ["", self._ones, *operands]
        for gate in rule.gates:
            term = self._gate(gate, terms)
            is_kept = uses[len(terms)] > 1 or len(term) > _LONGEST_TERM
            terms.append(self._named(term) if is_kept else term)
        return self._literal(rule.output, terms)

    def _gate(self, gate: Gate, terms: Sequence[str]) -> str:
        if gate.kind in ("xor", "at_least"):
            operands = [self._literal(x, terms) for x in gate.operands]
            if gate.kind == "xor":
                return self._joined("^", operands)
            weights, bound = list(map(int, gate.weights)), int(gate.bound)
            return f"Bits({self._ones}).at_least([{', '.join(operands)}], {weights}, {bound})"
        # By De Morgan's law, all negated operands need only one negation.
        sign, dual = "&|" if gate.kind == "and" else "|&"
        operands = [terms[x] for x in gate.operands if x > 0]
        if negated := [terms[-x] for x in gate.operands if x < 0]:
            operands.append(f"({self._ones} ^ {self._joined(dual, negated)})")
        return self._joined(sign, operands or [self._ones if sign == "&" else "0"])

    def _joined(self, sign: str, operands: list[str]) -> str:
        while len(operands) > _MOST_OPERANDS:
            first = self._named(sign.join(operands[:_MOST_OPERANDS]))
            operands = [first, *operands[_MOST_OPERANDS:]]
        return f"({sign.join(operands) or 0})"

    def _literal(self, literal: int, terms: Sequence[str]) -> str:
        if literal == -TRUE:
            return "0"
        return terms[literal] if literal > 0 else f"({self._ones} ^ {terms[-literal]})"

    def _named(self, term: str) -> str:
        self.lines.append(f"v{len(self.lines)} = {term}")
        return f"v{len(self.lines) - 1}"
