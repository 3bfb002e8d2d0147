"""Targets: from what a user gives to a rule that is true in just the states that are wanted.

A target has one or more parts, all of which must hold. Each part is of one of two kinds.

*Values* are anything that gives a state: ``a=1, b=0``, a bit string, a table, a saved name.

A *condition* is a formula such as ``a & !(b | CI=2)``, with the operators of any rule. Its atoms
are a name, which means "at least level 1"; a name with ``=``, ``!=``, ``<=`` or ``>=`` and a level,
or with ``=`` and a range such as ``1..2``; and a saved name, which means all of its values. A line
break, or a comma or a semicolon outside of brackets, is an "and" that binds more loosely than any
operator.

The parser of rules knows neither levels nor names such as ``IL-2`` or ``Bcl 2``. So each atom is
swapped for a placeholder before the parser sees it, and for its own formula afterwards.

A result saves its target as text, which `verify` reads again. That text has no saved names, so it
means the same for a model in any format.
"""

from __future__ import annotations

import re
from typing import NamedTuple, cast

from ...errors import InputError
from ..reading.entries import is_table
from ..reading.given import FileText, Several, parts_of, role_in_errors
from ..reading.tables import filled_lines
from ..rules.circuit import Circuit, Expression
from ..rules.rule import Rule
from ..rules.satisfy import can_be_true
from .formats import load
from .levels import spelled
from .network import Network, read_values, saved_names_of
from .nodes import graded, is_known, known_names, positions_of
from .saved_names import split_names
from .states import Pattern, StateLike, level_bits, name_test, named, require_whole_species
from .van_ham import VanHam

_OPERATOR = re.compile(r"[&|!()^~¬∧∨⊕]|=>|(?i:\b(?:and|or|not|xor)\b)")
_BIT_STRING = re.compile(r"[01*\s,-]*")
# A line that ends in one = and a level or a range.
_ENDS_IN_A_PAIR = re.compile(r'.*(?<!=)=\s*[\w.]+[\s,;"]*')
# A name does not begin or end next to one of these characters.
_IN_A_NAME = r"[\w.+/:'-]"
# A word that the model does not know. A minus is part of it, unless it begins the arrow ->.
_OTHER_WORD = r"\w(?:[\w.+/:']|-(?!>))*"
# What may follow a name: a relation that is no part of => or <=>, and a level or a range.
_COMPARISON = r"\s*(==|[<>!]=(?!>)|=(?!>)|<(?!=)|>)\s*(\w+(?:\.\.\w+)?)"


class Target(NamedTuple):
    """A condition on the state, and the one line of text that says and saves it."""

    rule: Rule
    text: str

    def __str__(self) -> str:
        return self.text


def read_target(network: Network, given: StateLike) -> Target:
    """The target that a user gives. Raises InputError if it names no node or can never hold."""
    conditions, values = _split(network, given)
    circuit = Circuit()
    with role_in_errors("the target"):
        literals = [circuit.include(_Condition(network, text).rule()) for text in conditions]
    literals.append(_has_values(network, circuit, values))
    # The rule is to read each graded species as a level, as the network's own rules do.
    rule = VanHam(graded(network)).normalised(circuit.finish(circuit.all_of(literals)))
    if not rule.inputs:
        raise InputError("the target names no node")
    # One that is too intricate to decide here passes, and a search then finds it out of reach.
    if can_be_true(cast(Expression, rule)) is False:
        raise InputError("the target contradicts itself: no state satisfies it")
    return Target(rule, _text_of(network, conditions, values))


def _split(network: Network, given: StateLike) -> tuple[list[str], Pattern]:
    """The parts of a target that are conditions, and the values that the other parts give."""
    # Where a node and a saved state have one name, the node is meant.
    saved = {name for name in saved_names_of(network).names() if not is_known(network, name)}
    conditions = []
    values = []
    for part in parts_of(given):
        # ``naive, sig=1`` is a state that is changed, and ``naive, a | b`` a condition.
        _, beside_saved_names = split_names(network, saved, part)
        if any(_is_condition(network, rest) for rest in beside_saved_names):
            conditions.append(_with_saved_values(network, saved, part))
        else:
            values.append(part)
    return conditions, read_values(network, Several(values), "the target")


def _is_condition(network: Network, part: object) -> bool:
    """Whether it is text, and neither a bit string, a table nor plain name=value pairs."""
    if not isinstance(part, str):
        return False
    if part in network.rules or part in network.levels:
        return True
    if ("\n" in part or isinstance(part, FileText)) and is_table(part, name_test(network)):
        return False
    lines = [line for _, line in filled_lines(part)]
    if any(map(_OPERATOR.search, lines)):
        return True
    if _BIT_STRING.fullmatch(part):
        return False
    return not all(_are_pairs(network, line) for line in lines)


def _are_pairs(network: Network, line: str) -> bool:
    has_bare_name = any(is_known(network, item.strip()) for item in re.split("[,;]", line))
    return not has_bare_name and _ENDS_IN_A_PAIR.fullmatch(line) is not None


def _with_saved_values(network: Network, saved: set[str], text: str) -> str:
    """A condition with each saved name written out, as in ``(mem=0 & out=0)``."""
    # In a condition, a number is a level or a constant.
    present = [name for name in saved if name in text and not name.isdigit()]
    if not present:
        return text

    def written_out(found: re.Match[str]) -> str:
        if found[0] not in saved:
            return found[0]
        values = named(network, read_values(network, found[0], "the target"))
        return f"({' & '.join(spelled(network, values)) or 1})"

    # The nodes' names are matched too, so that no saved name is found inside one of those.
    names = [*present, *(name for name in known_names(network) if name in text)]
    return re.sub(f"(?<!{_IN_A_NAME})(?:{'|'.join(_whole_names(names))})", written_out, text)


def _whole_names(names: list[str]) -> list[str]:
    """A pattern for each name. The longest come first, so that "Bcl 2" is tried before "Bcl"."""
    longest_first = sorted(names, key=len, reverse=True)
    return [f"{re.escape(name)}(?!{_IN_A_NAME})" for name in longest_first]


def _text_of(network: Network, conditions: list[str], values: Pattern) -> str:
    """The parts as one line that `read_target` reads alike."""
    lines = [line.strip(" \t,;") for text in conditions for _, line in filled_lines(text)]
    lines += spelled(network, named(network, values))
    if len(lines) == 1:
        return lines[0]
    return ", ".join(f"({line})" if _needs_brackets(network, line) else line for line in lines)


def _needs_brackets(network: Network, line: str) -> bool:
    """Whether a part would be misread beside a comma that joins it to the next, as ``a | b`` is."""
    is_one_condition = "," not in line and ";" not in line
    is_pair = is_known(network, line.rpartition("=")[0])  # The name itself may have a bar.
    return is_one_condition and "|" in line and not is_pair


def _has_values(network: Network, circuit: Circuit, values: Pattern) -> int:
    """The literal which says that the nodes have these values."""
    literals = []
    for node, value in values.items():
        is_on = circuit.variable(network.nodes[node])
        literals.append(is_on if value else circuit.negate(is_on))
    return circuit.all_of(literals)


class _Condition:
    """Reads one condition."""

    def __init__(self, network: Network, text: str) -> None:
        self._network = network
        self._text = "\n".join(line for _, line in filled_lines(text))
        self._known = known_names(network)
        self._circuit = Circuit()
        # By its placeholder: each atom's literal in the circuit, and how the user wrote it.
        self._literals: dict[str, int] = {}
        self._spellings: dict[str, str] = {}

    def rule(self) -> Rule:
        """The condition as a rule on the nodes. Raises InputError."""
        present = [name for name in self._known if name in self._text]
        name = "|".join([*_whole_names(present), _OTHER_WORD])
        plain = re.sub(f"({name})(?:{_COMPARISON})?", self._placeholder, self._text)
        literals = [self._literal(formula) for formula in _outer_parts(plain)]
        return self._circuit.finish(self._circuit.all_of(literals))

    def _placeholder(self, atom: re.Match[str]) -> str:
        """Put an atom into the circuit, and return the name under which the parser will see it."""
        word, relation, level = atom.groups()
        if word not in self._known and not relation:
            is_function = self._text[atom.end() :].lstrip().startswith("(")
            if is_function or word.isdigit() or _OPERATOR.fullmatch(word):
                return word  # It belongs to the parser's own language.
        if relation in ("<", ">"):
            raise InputError(f"write {word}{relation}= and the nearest level that is allowed")
        require_whole_species(self._network, positions_of(self._network, word))
        # `level_bits` takes the < of <= and the > of >= as the end of the name.
        side = {None: ">", ">=": ">", "<=": "<"}.get(relation, "")
        values = level_bits(self._network, word + side, level or 1)
        literal = _has_values(self._network, self._circuit, values)
        placeholder = f"_{len(self._literals)}"
        self._literals[placeholder] = self._circuit.negate(literal) if relation == "!=" else literal
        self._spellings[placeholder] = atom[0]
        return f" {placeholder} "

    def _literal(self, formula: str) -> int:
        """Parse a formula over placeholders. The parser is an adapter's, so `load` is asked."""
        try:
            rule = load({"?": formula}).rules["?"]
        except InputError as error:
            as_written = self._spellings
            cause = re.sub(r"_\d+", lambda found: as_written.get(found[0], found[0]), error.cause)
            raise InputError(cause) from None
        operands = []
        for name in rule.inputs:
            if name in self._literals:
                operands.append(self._literals[name])
            else:  # Only the parser takes this for a name. `index` most likely refuses it.
                node = self._network.nodes[self._network.index(name)]
                operands.append(self._circuit.variable(node))
        return rule.build(self._circuit, operands)


def _outer_parts(text: str) -> list[str]:
    """Split at line breaks, and at the commas and semicolons that are outside all brackets."""
    characters = []
    depth = 0
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        characters.append("\n" if character in ",;" and depth == 0 else character)
    return [part for part in "".join(characters).split("\n") if part.strip()]
