"""Reads one rule, in the spelling of any text format.

::

    rule    = operand, { operator, operand }
    operand = { "!" }, ( name | "0" | "1" | "(", rule, ")" | call, "(", rule, { ",", rule }, ")" )

From tightest to loosest, the operators are ``&``, ``^``, ``|``, ``=>`` and ``<=>``. Most have other
spellings, so that ``a and not b`` is ``a & !b``. The calls are BoolNet's, as in ``sumgt(a, b, 1)``.

Words first become tokens, in which a name is only its position among the rule's inputs. Rules with
the same tokens then share one circuit, which is built by Dijkstra's shunting-yard algorithm. That
needs no recursion, and so brackets may nest to any depth.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import islice, pairwise

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, notify
from bnctrl_plugin.model.rules.circuit import FALSE, TRUE, Circuit, Expression

from ..limits import MAX_NESTING

NAME = r"\w(?:[\w.+/:'’′\u0300-\u036f\u2010-\u2013]|-(?!>))*"
# Where = follows the name, a semicolon separates nothing: Cell Collective has names like CYC3;1.
EQUATION_NAME = rf"{NAME}(?:;{NAME})*"
_SYMBOLS = {
    **{symbol: symbol for symbol in ("!", "&", "|", "^", "=>", "<=>", "(", ")", ",")},
    **{"&&": "&", "∧": "&", "||": "|", "∨": "|", "~": "!", "¬": "!", "⊕": "^"},
}
_WORDS = {"and": "&", "or": "|", "not": "!", "xor": "^", "true": "1", "false": "0"}
_CALLS = ("maj", "sumgt", "sumlt", "sumis", "all", "any")
_SPIDDOR_OPERATORS = ("THR_", "MOD_", "ANY_")
_TEMPORAL_CALLS = ("timeis", "timegt", "timelt")
# Rules of the same shape are parsed once. Long ones seldom repeat, and would fill the memory.
_LONGEST_SHARED_RULE = 400

# Loosest first. AEON alone binds ^ tighter than &.
_USUAL_PRECEDENCE = ("<=>", "=>", "|", "^", "&")
_AEON_PRECEDENCE = ("<=>", "=>", "|", "&", "^")

Token = str | int  # An operator, a number, or the position of a name among the rule's inputs.


class _Unexpected(Exception):
    """A fault at one token. `expected` has "{found}" where that token's text belongs."""

    def __init__(self, position: int, expected: str) -> None:
        self.position = position
        self.expected = expected


@dataclass
class _Bracket:
    """What has been read since one opening bracket.

    `values` are literals that wait for the `operators` between them. In a call, `arguments` are
    those that are complete, and `commas` the positions of the tokens that ended them.
    """

    opened_at: int
    call: str = ""
    negated: bool = False
    values: list[int] = field(default_factory=list)
    operators: list[str] = field(default_factory=list)
    arguments: list[int] = field(default_factory=list)
    commas: list[int] = field(default_factory=list)


class RuleParser:
    """Parses the rules of one model, whose known nodes are `declared`.

    `name` is the pattern of a name. AEON has no operators that are words, and no calls.
    """

    def __init__(
        self,
        declared: Collection[str],
        name: str = NAME,
        aeon: bool = False,
        hidden_operators: bool = True,
        notes_mixing: bool = True,
    ) -> None:
        self._declared = declared
        self._is_aeon = aeon
        self._are_equations = name == EQUATION_NAME
        self._may_hide_operators = hidden_operators
        self._warn_of_mixing = notes_mixing and not aeon
        self._token = re.compile(rf"{name}|<=>|=>|->|&&|\|\||\S")
        precedence = _AEON_PRECEDENCE if aeon else _USUAL_PRECEDENCE
        self._rank = {operator: rank for rank, operator in enumerate(precedence)}
        self._parsed: dict[tuple[Token, ...], Expression] = {}

    def parse(self, text: str, line: int | None = None, column: int = 1) -> Expression:
        """The rule in `text`, which starts at this line and column of its file."""
        if len(text) > MAX_NESTING:
            _check_nesting(text, line, column)
        words = self._token.findall(text)
        try:
            names, tokens = self._classify(words)
            if (rule := self._parsed.get(tokens)) is None:
                rule = self._build(tokens, len(names))
                if len(tokens) <= _LONGEST_SHARED_RULE:
                    self._parsed[tokens] = rule
        except _Unexpected as error:
            match = next(islice(self._token.finditer(text), error.position, None), None)
            offset = match.start() if match else len(text.rstrip())
            found = repr(match.group()[:40]) if match else "the end of the rule"
            cause = error.expected.replace("{found}", found)
            if match and re.search(r"^\*$|\+", match[0]) and not self._is_aeon:
                cause += f". For polynomials over GF(2), give {option('format', 'polynomial')}"
            if match and match[0] == "," and (rest := text[match.end() :].strip()):
                cause += f" before {rest[:40]!r}"  # That may be a column without a heading.
            raise InputError(cause, line=line, column=column + offset) from None
        return Expression(names, rule.gates, rule.output)

    def _classify(self, words: list[str]) -> tuple[tuple[str, ...], tuple[Token, ...]]:
        """The rule's inputs in the order of their first use, and a token for each word."""
        names: dict[str, int] = {}
        tokens: list[Token] = []
        for position, (word, following) in enumerate(pairwise([*words, ")"])):
            if word in _SYMBOLS:
                tokens.append(_SYMBOLS[word])
                continue
            folded = word.lower()
            is_operator = folded in _WORDS and self._is_keyword(word, tokens, following)
            if following == "(" and not is_operator and re.match(r"\w", word):
                if folded in _TEMPORAL_CALLS:
                    raise _Unexpected(position, "time predicates such as {found} are not supported")
                if self._is_aeon or folded not in _CALLS:
                    cause = (
                        "expected an operator after {found}, which is an unknown function "
                        "otherwise; only the format aeon has those"
                    )
                    raise _Unexpected(position, cause)
                tokens.append(folded)
            elif is_operator:
                tokens.append(_WORDS[folded])
            elif word in names or word in self._declared:
                tokens.append(names.setdefault(word, len(names)))
            elif word == "[":
                raise _Unexpected(position, "time delays, as in b[-2], are not supported")
            elif re.fullmatch(r"[\d.]+", word) or not re.match(r"\w", word):
                tokens.append(word)
            else:
                self._refuse_hidden_operator(word, position)
                tokens.append(names.setdefault(word, len(names)))
        return tuple(names), tuple(tokens)

    def _is_keyword(self, word: str, before: list[Token], following: str) -> bool:
        """A word such as Not is a name if it is declared, or stands where only a name can."""
        if word in self._declared or self._is_aeon:
            return word in ("true", "false") and word not in self._declared
        if word.islower() or word.isupper() or word.lower() in ("true", "false"):
            return True
        if word.lower() == "not":
            return _SYMBOLS.get(following, "(") in "(!"
        return bool(before) and (isinstance(before[-1], int) or before[-1] in (")", "0", "1"))

    def _refuse_hidden_operator(self, word: str, position: int) -> None:
        """a+b or MOD_a without a rule of its own is more likely a formula than a new input."""
        is_spiddor = word.startswith(_SPIDDOR_OPERATORS) and word[4:] in self._declared
        if is_spiddor and self._are_equations:
            raise _Unexpected(
                position,
                "{found} is one of SPIDDOR's operators, which read earlier steps and are not "
                "supported; if it is the name of an input, give it a rule that repeats the name",
            )
        parts = re.split(r"[-+/:']", word)
        is_numbered = re.fullmatch(r"\w*[^\W\d]\w*-\d+", word)  # PD-1 beside PD.
        if (
            self._may_hide_operators
            and len(parts) > 1
            and not is_numbered
            and any(part in self._declared for part in parts)
        ):
            joined = all(part in self._declared or part in ("0", "1") for part in parts)
            if joined or "'" in word or re.search(r"\w\+\w", word):
                raise _Unexpected(
                    position,
                    "{found} is ambiguous: write operators as & | !, or, if this is the name "
                    "of an input, give it a rule that repeats the name",
                )

    def _build(self, tokens: tuple[Token, ...], input_count: int) -> Expression:
        """The circuit of these tokens, in which operands and operators must take turns."""
        circuit = Circuit()
        variables = [circuit.variable(str(position)) for position in range(input_count)]
        stack = [_Bracket(0)]
        top = stack[0]
        wants_value = True
        # What stands before the next operand or bracket.
        call = ""
        negated = False
        for position, token in enumerate(tokens):
            if wants_value:
                if isinstance(token, int):
                    value = variables[token]
                elif token == "!":
                    negated = not negated
                    continue
                elif token == "(":
                    top = _Bracket(position, call, negated)
                    stack.append(top)
                    call = ""
                    negated = False
                    continue
                elif token in _CALLS:
                    call = token
                    continue
                elif token in ("0", "1") or _is_count(top, tokens, position):
                    value = FALSE if token == "0" else TRUE
                else:
                    raise _Unexpected(position, "expected a name, ! or (, but found {found}")
                top.values.append(-value if negated else value)
                negated = False
                wants_value = False
            elif isinstance(token, str) and token in self._rank:
                self._note_mixing(top, token)
                self._reduce(circuit, top, self._rank[token])
                top.operators.append(token)
                wants_value = True
            elif token == "," and top.call:
                self._reduce(circuit, top, -1)
                top.arguments.append(top.values.pop())
                top.commas.append(position)
                wants_value = True
            elif token == ")" and len(stack) > 1:
                self._reduce(circuit, top, -1)
                value = _apply(circuit, top, tokens, position) if top.call else top.values[0]
                value = -value if stack.pop().negated else value
                top = stack[-1]
                top.values.append(value)
            elif token == ")":
                raise _Unexpected(position, "this ) closes no bracket")
            else:
                raise _Unexpected(position, "expected an operator (& | ^), but found {found}")
        if wants_value:
            raise _Unexpected(len(tokens), "expected a name, ! or (, but found {found}")
        if len(stack) > 1:
            raise _Unexpected(top.opened_at, "this bracket is never closed: expected )")
        self._reduce(circuit, top, -1)
        return circuit.finish(top.values[0])

    def _note_mixing(self, bracket: _Bracket, operator: str) -> None:
        """Say once that & meets ^ without brackets, since tools differ on which binds tighter."""
        if self._warn_of_mixing and {operator, *bracket.operators[-1:]} == {"&", "^"}:
            self._warn_of_mixing = False
            notify("a & b ^ c is read as (a & b) ^ c; AEON reads it otherwise, so add brackets")

    def _reduce(self, circuit: Circuit, bracket: _Bracket, rank: int) -> None:
        """Apply the waiting operators that bind tighter than `rank`, each run as one gate."""
        operators = bracket.operators
        values = bracket.values
        while operators and self._rank[operators[-1]] > rank:
            operator = operators.pop()
            count = 2
            while operators and operators[-1] == operator:
                operators.pop()
                count += 1
            operands = values[-count:]
            if operator == "&":
                result = circuit.all_of(operands)
            elif operator == "|":
                result = circuit.any_of(operands)
            elif operator == "=>":  # Groups to the right.
                *premises, conclusion = operands
                result = circuit.any_of([*(-premise for premise in premises), conclusion])
            else:
                result = circuit.parity(operands)
                # Each <=> is a negated ^, and the negations cancel in pairs.
                if operator == "<=>" and count % 2 == 0:
                    result = -result
            values[-count:] = [result]


def _check_nesting(text: str, line: int | None, column: int) -> None:
    """Raise InputError at the first bracket that is too deep."""
    depth = 0
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket.group() == "(" else -1
        if depth > MAX_NESTING:
            cause = f"brackets nest deeper than {MAX_NESTING:,}, which is the limit"
            raise InputError(cause, line=line, column=column + bracket.start())


def _is_count(bracket: _Bracket, tokens: tuple[Token, ...], position: int) -> bool:
    """Whether this token is the number that ends sumgt, sumlt or sumis."""
    return (
        bracket.call.startswith("sum")
        and re.fullmatch("[0-9]{1,18}", str(tokens[position])) is not None
        and tokens[position - 1 : position + 2 : 2] == (",", ")")
    )


def _apply(circuit: Circuit, bracket: _Bracket, tokens: tuple[Token, ...], closed_at: int) -> int:
    """One of BoolNet's operators. Its majority is strict, and so are its comparisons."""
    operands = [*bracket.arguments, *bracket.values]
    if bracket.call in ("all", "any"):
        return circuit.all_of(operands) if bracket.call == "all" else circuit.any_of(operands)
    counted = operands if bracket.call == "maj" else bracket.arguments
    if len(set(counted)) < len(counted):
        # Only arguments that are spelled alike are one to BoolNet.
        ends = islice(pairwise([bracket.opened_at, *bracket.commas, closed_at]), len(counted))
        if len({tokens[start + 1 : end] for start, end in ends}) < len(counted):
            notify(
                f"a repeated argument of {bracket.call} was read as a weight; R BoolNet "
                "counts it once"
            )
    if bracket.call == "maj":
        return circuit.at_least(operands, [1] * len(operands), len(operands) // 2 + 1)
    if isinstance(tokens[closed_at - 1], int) or not _is_count(bracket, tokens, closed_at - 1):
        raise _Unexpected(closed_at - 1, f"expected a whole number to end {bracket.call}(...)")
    count = int(tokens[closed_at - 1])
    ones = [1] * len(bracket.arguments)
    more = circuit.at_least(bracket.arguments, ones, count + 1)
    fewer = -circuit.at_least(bracket.arguments, ones, count)
    if bracket.call == "sumis":
        return circuit.all_of([-more, -fewer])
    return more if bracket.call == "sumgt" else fewer
