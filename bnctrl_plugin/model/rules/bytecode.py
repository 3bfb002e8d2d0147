"""Rules compiled to Python functions on bit vectors, for runs of many steps.

`Rule.build` makes a call for each gate. Here the gates are written out as Python's bitwise
operators, and that text is run by `exec`. It has only operators, numbers and names that are made
here. No name of a user's enters it.

For the rule ``a & !b``, `evaluator` compiles this, and calls it with the positions of a and b::

    def made(i0, i1):
     def f(s):
      return (s[i0]&(s[-1] ^ (s[i1])))
     return f

A negation is an XOR with all ones, since Python's ``~`` would give a negative number.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from .circuit import FALSE, Circuit, Expression, Gate
from .logic import Bits
from .rule import Rule

# A rule's value in many states at once. It takes an integer for each node, with a bit for each
# state, and then one more that has all of those bits set.
Evaluator = Callable[[Sequence[int]], int]

# Python's compiler recurses over an expression, so one with more characters or more operands than
# these is cut into statements.
_LONGEST_TERM = 400
_MOST_OPERANDS = 30
# The cache is emptied when it outgrows this, which bounds its memory.
_MOST_SHAPES = 20_000

# For each shape of rule, the function that makes an evaluator from the positions of the inputs.
_makers: dict[Hashable, Callable[..., Evaluator]] = {}


def evaluator(rule: Rule, positions: Sequence[int]) -> Evaluator:
    """The evaluator of a rule whose inputs are at `positions`. Each shape is compiled only once."""
    maker = _makers.get(rule.shape)
    if maker is None:
        maker = _compiled_maker(rule)
        if len(_makers) > _MOST_SHAPES:
            _makers.clear()
        _makers[rule.shape] = maker
    return maker(*positions)


def _compiled_maker(rule: Rule) -> Callable[..., Evaluator]:
    parameters = [f"i{index}" for index in range(len(rule.inputs))]
    writer = _Writer(all_ones="s[-1]")
    term = writer.term_of(rule, [f"s[{parameter}]" for parameter in parameters])
    body = "".join(f"  {line}\n" for line in (*writer.lines, f"return {term}"))
    source = f"def made({', '.join(parameters)}):\n def f(s):\n{body} return f"
    maker: Callable[..., Evaluator] = _defined(source)
    return maker


def stepper(rules: Sequence[tuple[Rule, Sequence[int]]]) -> Callable[[bytes], list[int]]:
    """One function for the values of all these rules in one state, which has a byte for each node.

    Each rule comes with the positions of its inputs.
    """
    writer = _Writer(all_ones="1")
    terms = []
    for rule, positions in rules:
        terms.append(writer.term_of(rule, [f"s[{position}]" for position in positions]))
    body = "".join(f" {line}\n" for line in (*writer.lines, f"return [{', '.join(terms)}]"))
    step: Callable[[bytes], list[int]] = _defined(f"def made(s):\n{body}")
    return step


def _defined(source: str) -> Any:
    """The function that `source` defines under the name ``made``."""
    names: dict[str, Any] = {"Bits": Bits}
    exec(source, names)
    return names["made"]


class _Writer:
    """Turns gates into *terms*: Python expressions that can be operands without further brackets.

    A term that is long, or is read twice, is assigned to a variable. Those assignments collect in
    `lines`, and must run before the terms that are returned. `all_ones` is the term for true.
    """

    def __init__(self, all_ones: str) -> None:
        self.lines: list[str] = []
        self._ones = all_ones

    def term_of(self, rule: Rule, operands: Sequence[str]) -> str:
        """The term of a rule, given the terms of its inputs."""
        if not isinstance(rule, Expression):
            circuit = Circuit()
            rule = circuit.finish(circuit.include(rule))
        uses = Counter(abs(literal) for gate in rule.gates for literal in gate.operands)
        terms = ["", self._ones, *operands]  # By their numbers in the circuit, which start at 1.
        for number, gate in enumerate(rule.gates, len(terms)):
            term = self._gate(gate, terms)
            if uses[number] > 1 or len(term) > _LONGEST_TERM:
                term = self._assigned(term)
            terms.append(term)
        return self._literal(rule.output, terms)

    def _gate(self, gate: Gate, terms: Sequence[str]) -> str:
        if gate.kind not in ("xor", "at_least"):
            return self._junction(gate, terms)
        operands = [self._literal(literal, terms) for literal in gate.operands]
        if gate.kind == "xor":
            return self._joined("^", operands)
        # `int` makes sure that nothing but numbers gets into the text.
        weights = list(map(int, gate.weights))
        bound = int(gate.bound)
        return f"Bits({self._ones}).at_least([{', '.join(operands)}], {weights}, {bound})"

    def _junction(self, gate: Gate, terms: Sequence[str]) -> str:
        """An AND or an OR. By De Morgan's law, all its negated operands need only one negation."""
        if gate.kind == "and":
            operator = "&"
            dual = "|"
            neutral = self._ones
        else:
            operator = "|"
            dual = "&"
            neutral = "0"
        operands = [terms[literal] for literal in gate.operands if literal > 0]
        negated = [terms[-literal] for literal in gate.operands if literal < 0]
        if negated:
            operands.append(f"({self._ones} ^ {self._joined(dual, negated)})")
        return self._joined(operator, operands or [neutral])

    def _joined(self, operator: str, operands: list[str]) -> str:
        """The operands with an associative operator between them, or 0 if there are none."""
        while len(operands) > _MOST_OPERANDS:
            first = self._assigned(operator.join(operands[:_MOST_OPERANDS]))
            operands = [first, *operands[_MOST_OPERANDS:]]
        return f"({operator.join(operands) or 0})"

    def _literal(self, literal: int, terms: Sequence[str]) -> str:
        if literal == FALSE:
            return "0"
        return terms[literal] if literal > 0 else f"({self._ones} ^ {terms[-literal]})"

    def _assigned(self, term: str) -> str:
        """A new variable, with a line that gives it the value of `term`."""
        variable = f"v{len(self.lines)}"
        self.lines.append(f"{variable} = {term}")
        return variable
