"""AEON's text format and its BooleanNetwork objects.

Each line of the text is a comment or one of these::

    a -> b          a activates b; -| inhibits, and -? may do either
    a ->? b         the same, but a need not matter
    $b: a & !f(c)   the function of b, in which f is an unknown function

A variable with regulators but no function has an unknown rule, which the regulations bind. They
bind the unknown functions in a formula too. A variable with neither is an input. An object is read
through the text of its functions, so that both ways give the same network.

The constants true and false are read in any case. A comment such as ``#!control:a:true,true`` is an
annotation, by which AEON's tools store more than the network. A notice names those.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.completions import checked_unknown_rules
from bnctrl_plugin.model.networks.formats import import_extra
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.rules.circuit import Expression, keep
from bnctrl_plugin.model.rules.rule import Rule
from bnctrl_plugin.model.rules.unknown import Outline, Regulation, Unknown

from .accounting.fixed_names import Leftovers
from .limits import check_node_count
from .names import name_comments, names_in_comments, names_in_tags, plain_names, restored, unused
from .terms import term_of
from .text.calls import CallReader
from .text.parser import RuleParser
from .text.rows import RuleRow, content_lines, parse_rows, top_lines
from .text.writer import SYMBOLS, RuleDialect

_FUNCTION = re.compile(r"\s*\$\s*(\w+)\s*:")
_REGULATION = re.compile(r"\s*(\w+)\s*-([>|?])(\??)\s*(\w+)")
_CONSTANT = re.compile(r"\b(?:true|false)\b(?!\s*\()", re.IGNORECASE)
# AEON takes these spellings for constants even beside a variable of that name, and no others.
_AEON_CONSTANTS = ("true", "True", "false", "False")
# The older form has no exclamation mark, and no spaces by which it would look like prose.
_ANNOTATION = re.compile(r"^[ \t]*#(?:![ \t]*([^:\n]*[^:\s])|(\w+):[^\s/])", re.MULTILINE)
_HARMLESS_ANNOTATIONS = ("name", "description", "position", "layout")
_SIGNS = {">": 1, "|": -1, "?": 0}
_ARROWS = {sign: arrow for arrow, sign in _SIGNS.items()}
_DIALECT = RuleDialect({**SYMBOLS, "true": "true", "false": "false"}, usual=("xor",))

Regulations = dict[str, dict[str, Regulation]]  # By target, and then by regulator.


class AeonText:
    """Regulations such as ``a -> b`` and functions such as ``$b: a & !f(c)``, known or not."""

    priority = 55
    suffixes = (".aeon",)
    has_unknown_rules = True

    def sniff(self, text: str) -> bool:
        """A function is evidence, and so is a start of nothing but regulations."""
        lines = top_lines(text)
        is_graph = bool(lines) and all(map(_REGULATION.fullmatch, lines))
        return is_graph or re.search(r"(?m)^[ \t]*\$[ \t]*\w+[ \t]*:", text) is not None

    def read(self, text: str) -> Network:
        """The variables with functions come first, in the order of those."""
        rows, regulations = _functions_and_regulations(text)
        regulators = [source for sources in regulations.values() for source in sources]
        variables = {*regulations, *regulators, *(row.name for row in rows)}
        rules = _rules([_with_constants(row, variables) for row in rows], regulations, variables)
        _note_contrary_signs(rules, regulations)
        _note_annotations(text)
        network = Network(rules | {name: keep(name) for name in regulators if name not in rules})
        check_node_count(len(network))
        return restored(network, names_in_comments(text))

    def write(self, network: Network) -> str:
        """Comments keep the names that AEON cannot hold."""
        return _text(network, plain_names(network))


class AeonObject:
    """``biodivine_aeon.BooleanNetwork``."""

    has_unknown_rules = True

    def accepts(self, source: object) -> bool:
        """Told by the name of its class, so that AEON is not imported."""
        kind = type(source)
        return (kind.__module__, kind.__name__) == ("biodivine_aeon", "BooleanNetwork")

    def from_object(self, source: Any) -> Network:
        """The variables keep AEON's order."""
        names = source.variable_names()
        regulations: Regulations = {}
        for arrow in source.regulations():
            regulator = source.get_variable_name(arrow["source"])
            target = source.get_variable_name(arrow["target"])
            sign = {"+": 1, "-": -1, None: 0}[arrow["sign"]]
            regulation = Regulation((regulator,), sign, arrow["essential"])
            regulations.setdefault(target, {})[regulator] = regulation
        rows = []
        for name in names:
            function = source.get_update_function(name)
            if function is not None:
                rows.append(RuleRow(name, str(function), 0, 1))
        rules = _rules(rows, regulations, names)
        network = Network({name: rules.get(name) or keep(name) for name in names})
        return restored(network, names_in_tags(names))

    def to_object(self, network: Network) -> Any:
        """An object has no comments, so a changed name carries the real one in itself."""
        aeon = import_extra("biodivine_aeon", "aeon")
        return aeon.BooleanNetwork.from_aeon(_text(network, plain_names(network, tagged=True)))


def _functions_and_regulations(text: str) -> tuple[list[RuleRow], Regulations]:
    """Sort the lines into their two kinds. The formulas are not yet parsed."""
    rows: list[RuleRow] = []
    regulations: Regulations = {}
    for number, line in content_lines(text):
        if function := _FUNCTION.match(line):
            rows.append(RuleRow(function[1], line[function.end() :], number, function.end() + 1))
        elif arrow := _REGULATION.fullmatch(line):
            source, sign, is_optional, target = arrow.groups()
            regulation = Regulation((source,), _SIGNS[sign], not is_optional)
            if regulations.setdefault(target, {}).setdefault(source, regulation) != regulation:
                raise InputError(f"{source} regulates {target} in two ways", None, number, 1)
        else:
            cause = "expected a regulation such as a -> b, or a function such as $b: a & !c"
            raise InputError(cause, None, number, 1)
    return rows, regulations


def _with_constants(row: RuleRow, variables: Collection[str]) -> RuleRow:
    """The row with its constants in lower case, as the parser knows them."""

    def lowered(match: re.Match[str]) -> str:
        word = match[0]
        if word not in _AEON_CONSTANTS:
            if word in variables:
                return word
            notify(f"{word} is read as a constant, though AEON takes it for an unknown parameter")
        elif word in variables:
            notify(f"{word} is a variable, but in a function it is the constant, as in AEON")
        return word.lower()

    return row._replace(text=_CONSTANT.sub(lowered, row.text))


def _note_contrary_signs(rules: Mapping[str, Rule], regulations: Regulations) -> None:
    """Name the regulations whose target's function reads the source only with the other sign."""
    contrary = []
    for target, by_source in regulations.items():
        rule = rules[target]
        if not isinstance(rule, Expression) or not any(arrow.sign for arrow in by_source.values()):
            continue
        for source, signs in _written_signs(rule).items():
            if source in by_source and signs == {-by_source[source].sign}:
                contrary.append(f"from {source} to {target}")
    if contrary:
        notify(f"functions are followed, though they contradict the signs {listing(contrary, 5)}")


def _written_signs(rule: Expression) -> dict[str, set[int]]:
    """For each input, 1 if the formula has it plain and -1 if negated. Under XOR it has both."""
    first_gate = len(rule.inputs) + 2  # Literals count true, then the inputs, then the gates.
    signs: list[set[int]] = [set() for _ in range(first_gate + len(rule.gates))]
    signs[abs(rule.output)].add(1 if rule.output > 0 else -1)
    for number, gate in reversed(list(enumerate(rule.gates, first_gate))):
        outer = signs[number] if gate.kind in ("and", "or") else {1, -1}
        for operand in gate.operands:
            signs[abs(operand)] |= outer if operand > 0 else {-sign for sign in outer}
    return dict(zip(rule.inputs, signs[2:]))


def _note_annotations(text: str) -> None:
    """Name the kinds of annotation that may state a question, such as a control or a property."""
    kinds = [match[1] or match[2] for match in _ANNOTATION.finditer(text)]
    leftovers = Leftovers("this AEON model")
    leftovers.add(
        "the annotations", [kind[:60] for kind in kinds if kind not in _HARMLESS_ANNOTATIONS]
    )
    leftovers.announce()


def _rules(
    rows: list[RuleRow], regulations: Regulations, variables: Iterable[str]
) -> dict[str, Rule]:
    """The rule of each variable that has a function or a regulator."""
    given = {row.name for row in rows}
    known = {*variables, *given}
    parser = RuleParser(known - {"true", "false"}, aeon=True)
    calls = CallReader(parser, known)
    plain = [name for name in regulations if name not in given]
    if not plain and not any(map(calls.occur_in, rows)):
        return _with_parameters_as_inputs(parse_rows(rows, lambda _: parser), known)
    # This refuses a second function for one variable, and gives the order.
    rules = parse_rows([row._replace(text="true") for row in rows], lambda _: parser)
    outlines = [Outline((name,), tuple(regulations[name].values())) for name in plain]
    for row in rows:
        formula, made = calls.read(row)
        rules[row.name] = formula
        if made:
            parts = [formula, *(argument for call in made for argument in call.arguments)]
            read = [name for part in parts for name in part.inputs if name in known]
            # A variable that is read without a regulation may act in any way, or not at all.
            undeclared = {name: Regulation((name,), 0, False) for name in read}
            regulators = undeclared | regulations.get(row.name, {})
            outlines.append(Outline((row.name,), tuple(regulators.values()), formula, made))
    return rules | checked_unknown_rules(outlines)


def _with_parameters_as_inputs(rules: dict[str, Rule], known: set[str]) -> dict[str, Rule]:
    """Where unknown constants are all that is unknown, every verb can take them as inputs."""
    read = (name for rule in rules.values() for name in rule.inputs)
    if parameters := dict.fromkeys(name for name in read if name not in known):
        notify(
            f"{listing(parameters, 5)}: a parameter of unknown value, so read as an input, "
            "which the regulations do not bind"
        )
    return rules


def _text(network: Network, names: dict[str, str]) -> str:
    """The network in AEON's format, with its nodes called by `names`."""
    lines = name_comments(names)
    for node, rule in network.rules.items():
        if isinstance(rule, Unknown):
            lines += _outline_lines(network, rule, names)
        else:
            # -?? claims no sign, so AEON accepts it whatever the function does.
            lines += [f"{names[source]} -?? {names[node]}" for source in rule.inputs]
            lines.append(f"${names[node]}: {_formula(node, rule, names)}")
    return "\n".join([*lines, ""])


def _formula(node: str, rule: Rule, names: Mapping[str, str]) -> str:
    """The text of a rule. `node` is whose it is, for the error if it is too long."""
    term, _ = term_of(node, rule, _DIALECT.usual)
    return _DIALECT.text(term, names)


def _outline_lines(network: Network, rule: Unknown, names: dict[str, str]) -> Iterator[str]:
    """The regulations of an unknown rule, and its formula if it has one."""
    outline = rule.outline
    chains = [outline.nodes, *(regulation.nodes for regulation in outline.regulations)]
    if any(len(nodes) > 1 for nodes in chains):
        raise InputError("this format has no unknown rules with levels; the format json has")
    (node,) = outline.nodes
    sharing = [other.nodes[0] for other in rule.sharing]
    if lost := [name for name in sharing if name not in network.unknown]:
        notify(f"{listing(lost)}: mutated, so its regulations no longer bind a shared function")

    for (source,), sign, must_matter in outline.regulations:
        optional = "" if must_matter else "?"
        yield f"{names[source]} -{_ARROWS[sign]}{optional} {names[node]}"
    texts = dict(names)
    for call in outline.calls:  # Inner calls come first, so their texts are ready.
        arguments = ", ".join(_formula(node, argument, texts) for argument in call.arguments)
        needs_brackets = arguments or _CONSTANT.fullmatch(call.function)
        brackets = f"({arguments})" if needs_brackets else ""
        texts[call.placeholder] = call.function + brackets
    if outline.formula is not None:
        yield f"${names[node]}: {_formula(node, outline.formula, texts)}"
    elif not outline.regulations:  # Without a function it would be an input.
        function = unused(f"{names[node]}_value", set(names.values()))
        yield f"${names[node]}: {function}()"
