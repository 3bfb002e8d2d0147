"""Names that a rule reads, but that have no rule of their own.

Such a name becomes an input, as nine published models in ten expect. But so would anything else
that looks like a name, and so three kinds are picked out here.

A word for a value, or for having no rule
    ``a = ON``, ``a = b & Random``, ``food = input``. A model may well have an input of that name,
    so the word stays a node, and a notice says how to write what else may be meant.
Nodes that are joined by a sign
    ``left.right`` or ``left+right``, where both parts are nodes. It is refused, since other tools
    write AND and OR so. So is ``left-right``, if both have rules. Weaker cases get a notice.
A node with a level
    ``dose:2`` beside ``dose``, in a format without levels. It gets a notice.

A name that has a rule is never in doubt, so ``ON, ON`` declares an input called ON.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.rules.rule import Rule

from .rows import RuleRow

# These are suspect anywhere in a rule. A spreadsheet writes TRUE and FALSE in its own language.
_VALUES = {
    *("on", "off", "yes", "no", "high", "low", "active", "inactive", "present", "absent"),
    *("true", "false", "0", "1", "one", "zero", "t", "f", "always", "never"),
    *("wahr", "falsch", "vrai", "faux", "verdadero", "falso", "vero", "waar", "onwaar"),
    *("random", "rand", "na", "n/a", "n.a", "nan", "none", "null", "nil"),
    *("unknown", "undefined", "missing", "tbd", "todo"),
}
# These are suspect only as a whole rule. In ``a & input``, the word can only be a node.
_WITHOUT_RULE = {
    *("input", "inputs", "input_node", "external", "external_input", "ext", "source", "stimulus"),
    *("free", "fixed", "constant", "const", "parameter", "self", "same", "keep", "unchanged"),
    *("identity", "any", "empty"),
}
# Nitric oxide and sodium.
_MOLECULES = ("NO", "Na")

_JOINING_SIGN = re.compile(r"[-.+/]")

_DECLARE_IT = "give it a rule that repeats the name"

# A row, and the names that its rule reads.
Reading = tuple[RuleRow, Sequence[str]]


def check_rules(
    rows: Iterable[RuleRow], rules: Mapping[str, Rule], declared: Collection[str] = ()
) -> None:
    """As `check_implied_inputs`, for Boolean rules. `declared` has any further known nodes."""
    readings = ((row, rules[row.name].inputs) for row in rows)
    check_implied_inputs(readings, {*rules, *declared})


def check_implied_inputs(readings: Iterable[Reading], declared: set[str]) -> None:
    """Refuse or give notice of each name that is not `declared`, and may be no input either."""
    readers: dict[str, list[Reading]] = {}
    for reading in readings:
        _, names = reading
        if not declared.issuperset(names):
            for name in names:
                if name not in declared:
                    readers.setdefault(name, []).append(reading)
    if not readers:
        return

    nodes = declared | readers.keys()
    for name, own_readings in readers.items():
        first_row, _ = own_readings[0]
        is_whole_rule = any(len(names) == 1 for _, names in own_readings)
        if _is_no_name(name, is_whole_rule, nodes):
            _note_word(name, [row.name for row, _ in own_readings])
        elif _JOINING_SIGN.search(name):
            _check_joined_names(name, first_row, nodes, declared)
        elif re.search(r":\d+$", name) and name.rpartition(":")[0] in nodes:
            notify(
                f"{name} was read as an input of that name, and not as a level; "
                f"{option('format', 'mnet')} reads levels, in lines such as a <- {name}"
            )


def _is_no_name(name: str, is_whole_rule: bool, nodes: set[str]) -> bool:
    """Whether it is rather a word for a value or an input, or a choice such as ON/OFF."""
    if name in _MOLECULES:
        return False
    if is_whole_rule and name.lower() in _WITHOUT_RULE:
        return True
    if len(name) == 1 and not is_whole_rule:
        # Among nodes called A, B and C, there is nothing odd about an F.
        letters = "ABCDEGXYZ" if name.isupper() else "abcdegxyz"
        if not nodes.isdisjoint(letters):
            return False
    word = name.lower().rstrip(".")
    return word in _VALUES or _VALUES.issuperset(word.split("/"))


def _note_word(word: str, targets: list[str]) -> None:
    notify(
        f"{word}, in the rule of {listing(dict.fromkeys(targets), 5)}, has no rule and was read as "
        f"a new input node. For a constant write 0 or 1, and to make {targets[0]} an input give "
        f"it the rule {targets[0]}. If {word} is a node, {_DECLARE_IT}"
    )


def _check_joined_names(name: str, row: RuleRow, nodes: set[str], declared: set[str]) -> None:
    """Refuse a name that is made of nodes, and give notice of one that may be."""
    parts = _JOINING_SIGN.split(name)
    are_all_nodes = nodes.issuperset(parts)
    # Dashes and slashes are usual in the names of complexes, so they need more evidence.
    has_operator_sign = "." in name or "+" in name
    if declared.issuperset(parts) or (are_all_nodes and has_operator_sign):
        cause = (
            f"{name[:40]!r} is ambiguous, in the rule of {row.name}: write operators as & | !, "
            f"or, if this is the name of an input, {_DECLARE_IT}"
        )
        column = row.column + row.text.find(name) if row.column else None
        raise InputError(cause, None, row.line or None, column)
    are_names = all(part and not part.isdigit() for part in parts)  # Unlike Nkx2.1 and Ca2+.
    has_a_node = has_operator_sign and are_names and not nodes.isdisjoint(parts)
    if are_all_nodes or has_a_node or re.search(r"\w\+[^\W_]", name):
        notify(
            f"{name}, in the rule of {row.name}, was read as the name of one input; if it is a "
            "formula, write its operators as & | !"
        )
