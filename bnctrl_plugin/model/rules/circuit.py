"""Rules as flat lists of gates, so that nothing ever recurses over a user's expression.

Each value in a circuit has a number. The constant true has 1, the inputs follow from `FIRST_INPUT`,
and the gates follow the inputs. A *literal* is such a number, with a minus sign if the value is
negated. So -1 is false, 0 is no literal, and NOT needs no gate.

To make a rule, ask a `Circuit` for variables, combine their literals, and finish with the output:

>>> circuit = Circuit()
>>> a = circuit.variable("a")
>>> b = circuit.variable("b")
>>> rule = circuit.finish(-circuit.all_of([a, -b]))
>>> print(rule)
!(a & !b)

Here a has the number 2, b has 3, and the one gate has 4:

>>> rule.gates[0].operands, rule.output
((2, -3), -4)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .logic import Logic, T
from .rule import Rule

TRUE = 1
FALSE = -TRUE
FIRST_INPUT = 2


class Gate(NamedTuple):
    """One operation on literals.

    Attributes
    ----------
    kind
        "and", "or", "xor" or "at_least".
    operands
        Literals of inputs and of earlier gates.
    weights, bound
        Only for "at_least", which is true if the weights of its true operands reach the bound.
    """

    kind: str
    operands: tuple[int, ...]
    weights: tuple[int, ...] = ()
    bound: int = 0


@dataclass(frozen=True, repr=False)
class Expression(Rule):
    """Any Boolean function, as gates that read the inputs and earlier gates.

    Its value is that of the literal `output`. It may have inputs that no gate reads.
    """

    family: ClassVar[str] = "expression"
    gates: tuple[Gate, ...]
    output: int

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        values = [logic.false, logic.true, *operands]  # By number. The entry at 0 is only a filler.
        negate = logic.negate
        unweighted = {"and": logic.all_of, "or": logic.any_of, "xor": logic.parity}
        for kind, literals, weights, bound in self.gates:
            read = [
                values[literal] if literal > 0 else negate(values[-literal]) for literal in literals
            ]
            if weights:
                values.append(logic.at_least(read, weights, bound))
            else:
                values.append(unweighted[kind](read))
        return values[self.output] if self.output > 0 else negate(values[-self.output])

    @property
    def shape(self) -> Hashable:
        return len(self.inputs), self.gates, self.output

    def decision_order(self) -> Sequence[int]:
        """The inputs as a depth-first search from the output meets them, and then the unread ones.

        At each gate the search takes the inputs before the gates below. So inputs near the output
        go first, which makes the BDD of a deep nest of brackets linear to build.
        """
        first_gate = FIRST_INPUT + len(self.inputs)
        seen: dict[int, None] = {}  # An ordered set.
        pending = [abs(self.output)]
        while pending:
            number = pending.pop()
            if number in seen:
                continue
            seen[number] = None
            if number >= first_gate:
                # The stack is emptied from its end, so the gate's first input must come last.
                gate = self.gates[number - first_gate]
                read = [abs(literal) for literal in reversed(gate.operands)]
                pending += sorted(read, key=lambda operand: operand < first_gate)
        seen.update(dict.fromkeys(range(FIRST_INPUT, first_gate)))
        return [number - FIRST_INPUT for number in seen if FIRST_INPUT <= number < first_gate]

    def __repr__(self) -> str:
        return f"<Expression {self}>"


def keep(name: str) -> Expression:
    """The rule of an input node, which keeps its value."""
    return Expression((name,), (), FIRST_INPUT)


def constant(value: int) -> Expression:
    """The rule that reads nothing and always has this value."""
    return Expression((), (), TRUE if value else FALSE)


def with_constants(rule: Rule, values: Mapping[str, int]) -> Expression:
    """The rule with each input that `values` has fixed at its value, and so no longer an input."""
    circuit = Circuit()
    operands = []
    for name in rule.inputs:
        if name in values:
            operands.append(TRUE if values[name] else FALSE)
        else:
            operands.append(circuit.variable(name))
    return circuit.finish(rule.build(circuit, operands))


class Circuit(Logic[int]):
    """Records operations on literals as gates, folding constants and sharing equal gates.

    Equal literals are therefore the same function, though the same function may have several.
    Variables and gates are numbered as they are made, in any order; `finish` puts the inputs first.
    """

    true = TRUE
    false = FALSE

    def __init__(self) -> None:
        self._numbers: dict[str | Gate, int] = {}  # Of each variable's name, and of each gate.

    def variable(self, name: str) -> int:
        """The literal of the variable with this name, which is made if it is new."""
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
        varying = tuple(literal for literal in operands if abs(literal) != TRUE)
        if len(varying) > 1:
            result = self._number(Gate("xor", varying))
        elif varying:
            result = varying[0]
        else:
            result = FALSE
        # Each operand that is constantly true negates the parity of the others.
        return -result if operands.count(TRUE) % 2 else result

    def at_least(self, operands: Sequence[int], weights: Sequence[int], bound: int) -> int:
        literals, sizes, bound = self.positive_form(operands, weights, bound)
        weight_of: Counter[int] = Counter()  # The literals that are no constants, each once.
        for literal, size in zip(literals, sizes):
            if literal == TRUE:
                bound -= size
            elif literal != FALSE:
                weight_of[literal] += size

        total = weight_of.total()
        if bound <= 0:
            return TRUE
        if bound > total:
            return FALSE
        lightest = min(weight_of.values())
        if bound <= lightest:  # Any one operand is enough.
            return self.any_of(list(weight_of))
        if bound > total - lightest:  # None can be spared.
            return self.all_of(list(weight_of))
        # Heavy operands first keep the gate's BDD small.
        sorted_literals, sorted_weights = zip(*weight_of.most_common())
        return self._number(Gate("at_least", sorted_literals, sorted_weights, bound))

    def _junction(self, kind: str, operands: Sequence[int], neutral: int) -> int:
        """An AND or an OR. The constant `neutral` has no effect on it, and the other decides it."""
        distinct = dict.fromkeys(operands)
        distinct.pop(neutral, None)
        if -neutral in distinct:
            return -neutral
        if len(distinct) > 1:
            return self._number(Gate(kind, tuple(distinct)))
        return next(iter(distinct), neutral)  # The one operand that is left, if any.

    def _number(self, item: str | Gate) -> int:
        """The number of a variable or a gate. A new one gets the next that is free."""
        return self._numbers.setdefault(item, FIRST_INPUT + len(self._numbers))

    def finish(self, output: int) -> Expression:
        """The rule that `output` stands for. Every variable made so far is one of its inputs.

        The rule has only the gates that the output depends on. The circuit is left as it is, so it
        can be finished again with another output.
        """
        names: dict[int, str] = {}
        gates: dict[int, Gate] = {}
        for item, number in self._numbers.items():
            if isinstance(item, str):
                names[number] = item
            elif isinstance(item, Gate):
                gates[number] = item
        uses = _count_uses(gates, output)
        absorbed = _absorbed_gates(gates, uses)

        renumbered = {old: new for new, old in enumerate([TRUE, *names], TRUE)}
        kept = []
        for number, gate in gates.items():
            if number not in uses or number in absorbed:
                continue
            # Go through the operands from left to right, with an absorbed gate's own in its place.
            operands = []
            pending = list(reversed(gate.operands))
            while pending:
                literal = pending.pop()
                if literal in absorbed:
                    pending += reversed(gates[literal].operands)
                elif literal > 0:
                    operands.append(renumbered[literal])
                else:
                    operands.append(-renumbered[-literal])
            kept.append(Gate(gate.kind, tuple(operands), gate.weights, gate.bound))
            renumbered[number] = len(renumbered) + 1
        new_output = renumbered[output] if output > 0 else -renumbered[-output]
        return Expression(tuple(names.values()), tuple(kept), new_output)


def _count_uses(gates: dict[int, Gate], output: int) -> Counter[int]:
    """How often each number is read, as the output or by a gate that the output depends on."""
    uses = Counter([abs(output)])
    # A gate reads only earlier ones, so going backwards meets all its readers before it.
    for number in reversed(gates):
        if number in uses:
            uses.update(map(abs, gates[number].operands))
    return uses


def _absorbed_gates(gates: dict[int, Gate], uses: Counter[int]) -> set[int]:
    """The gates that become part of their reader, as a & b does in (a & b) & c.

    Such a gate is read only once, without negation, by an AND, OR or XOR of its own kind.
    """
    absorbed = set()
    for number, gate in gates.items():
        if number not in uses or gate.weights:
            continue
        for literal in gate.operands:
            # A negated literal is negative, and so no key of `gates`.
            if literal in gates and uses[literal] == 1 and gates[literal].kind == gate.kind:
                absorbed.add(literal)
    return absorbed
