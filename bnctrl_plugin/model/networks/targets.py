"""Targets that are conditions, and the part of a network on which they depend."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate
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
from .network import Network
from .nodes import graded, is_known, known_names, nodes_of, positions_of, species_of
from .states import (
    Pattern,
    StateLike,
    level_bits,
    name_test,
    named,
    read_pattern,
    require_whole_species,
)
from .van_ham import VanHam

_OPERATOR = re.compile(r"[&|!()^~¬∧∨⊕]|=>|(?i:\b(?:and|or|not|xor)\b)")


class Target(NamedTuple):
    """A condition on the state, and the text that says and saves it."""

    rule: Rule
    text: str

    def __str__(self) -> str:
        return self.text


def read_target(network: Network, given: StateLike) -> Rule:
    """A target as a rule on the nodes: from values, or from text such as ``a & !(b | CI=2)``."""
    circuit = Circuit()
    conditions, values = _split(network, given)
    with role_in_errors("the target"):
        literals = [circuit.include(_from_expression(network, text)) for text in conditions]
    whole = circuit.finish(circuit.all_of([*literals, _all_of(network, circuit, values)]))
    rule = VanHam(graded(network)).normalised(whole)
    if not rule.inputs:
        raise InputError("the target names no node")
    if can_be_true(cast(Expression, rule)) is False:
        raise InputError("the target contradicts itself: no state satisfies it")
    return rule


def target_text(network: Network, given: StateLike) -> str:
    """A target as one line that `read_target` reads alike."""
    conditions, values = _split(network, given)
    lines = [line.strip(" \t,;") for text in conditions for _, line in filled_lines(text)]
    lines += spelled(network, named(network, values))
    if len(lines) == 1:
        return lines[0]
    # A comma joins more loosely than any operator, which a reader may not expect.
    return ", ".join(f"({x})" if _needs_brackets(network, x) else x for x in lines)


def _needs_brackets(network: Network, line: str) -> bool:
    is_one_condition = "," not in line and ";" not in line
    return is_one_condition and "|" in line and not is_known(network, line.rpartition("=")[0])


def _split(network: Network, given: StateLike) -> tuple[list[str], Pattern]:
    """The parts of a target that are conditions, and the values that the others give."""
    conditions, patterns = [], []
    for part in parts_of(given):
        if isinstance(part, str) and _is_expression(network, part):
            conditions.append(part)
        else:
            patterns.append(part)
    return conditions, read_pattern(network, Several(patterns), "the target")


def _is_expression(network: Network, text: str) -> bool:
    """Whether it is neither a bit string, a table nor plain name=value pairs."""
    if text in network.rules or text in network.levels:
        return True
    if ("\n" in text or isinstance(text, FileText)) and is_table(text, name_test(network)):
        return False
    lines = [line for _, line in filled_lines(text)]
    if any(map(_OPERATOR.search, lines)):
        return True
    return not re.fullmatch(r"[01*\s,-]*", text) and not all(_are_pairs(network, x) for x in lines)


def _are_pairs(network: Network, line: str) -> bool:
    has_bare_name = any(is_known(network, x.strip()) for x in re.split("[,;]", line))
    return not has_bare_name and re.fullmatch(r'.*(?<!=)=\s*[\w.]+[\s,;"]*', line) is not None


def _all_of(network: Network, circuit: Circuit, values: Pattern) -> int:
    literals = [
        circuit.variable(network.nodes[x]) * (1 if bit else -1) for x, bit in values.items()
    ]
    return circuit.all_of(literals)


def _from_expression(network: Network, text: str) -> Rule:
    """Each name, with any level, is swapped for a placeholder, so that every name is allowed."""
    text = "\n".join(line for _, line in filled_lines(text))
    known = known_names(network)
    names = sorted((x for x in known if x in text), key=len, reverse=True)
    name = "|".join(
        [*(rf"{re.escape(x)}(?![\w.+/:'-])" for x in names), r"\w(?:[\w.+/:']|-(?!>))*"]
    )
    circuit, literals, spellings = Circuit(), dict[str, int](), dict[str, str]()

    def placeholder(found: re.Match[str]) -> str:
        word, relation, value = found.groups()
        is_call = text[found.end() :].lstrip().startswith("(")
        if (
            word not in known
            and not relation
            and (is_call or word.isdigit() or _OPERATOR.fullmatch(word))
        ):
            return word
        if relation in ("<", ">"):
            raise InputError(f"write {word}{relation}= and the nearest level that is allowed")
        side = relation[0] if relation in ("<=", ">=") else "" if relation else ">"
        require_whole_species(network, positions_of(network, word))
        literal = _all_of(network, circuit, level_bits(network, word + side, value or 1))
        key = f"_{len(literals)}"
        literals[key], spellings[key] = -literal if relation == "!=" else literal, found[0]
        return f" {key} "

    plain = re.sub(
        rf"({name})(?:\s*(==|[<>!]=(?!>)|=(?!>)|<(?!=)|>)\s*(\w+(?:\.\.\w+)?))?", placeholder, text
    )
    depths = accumulate((x == "(") - (x == ")") for x in plain)
    parts = "".join("\n" if x in ",;" and not depth else x for x, depth in zip(plain, depths))
    try:
        rules = [load({"?": x}).rules["?"] for x in parts.split("\n") if x.strip()]
    except InputError as error:
        raise InputError(
            re.sub(r"_\d+", lambda x: spellings.get(x[0], x[0]), error.cause)
        ) from None
    conditions = [
        rule.build(
            circuit,
            [
                literals.get(x) or circuit.variable(network.nodes[network.index(x)])
                for x in rule.inputs
            ],
        )
        for rule in rules
    ]
    return circuit.finish(circuit.all_of(conditions))


def ancestors(network: Network, names: Iterable[str]) -> Network:
    """The species of these nodes and all that they read, directly or not. No other affects them."""
    found = dict.fromkeys(names)
    pending = list(found)
    while pending:
        node = pending.pop()
        for name in (*network.rules[node].inputs, *nodes_of(network, species_of(network, node))):
            if name not in found:
                found[name] = None
                pending.append(name)
    rules = {name: rule for name, rule in network.rules.items() if name in found}
    levels = {species: nodes for species, nodes in graded(network).items() if nodes[0] in found}
    held = {x: value for x, value in network.mutations.items() if x in found}
    return Network(rules, levels=levels, mutations=held, encoding=False)
