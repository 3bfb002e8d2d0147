"""A table of rules that has further columns, as the supplement of a paper does.

::

    Node,Rule,Evidence
    grow,food & !toxin,"seen in two screens, and in mice"
    rest,!grow,one report

The header has a column of names and one of rules, in any order. A notice names all others. One that
could change the rules is refused: its heading says so (see `free_names`), or it holds formulas too.
"""

from __future__ import annotations

import re

from bnctrl_plugin.model.reading.numbers import NUMBER, written_number
from bnctrl_plugin.model.reading.tables import Line

from ..accounting.free_names import account_for, decisive_part_error, other_columns, words_in
from .bnet_header import is_usual_header
from .bnet_lines import is_rule, probabilistic_error
from .parser import NAME
from .rows import RuleRow, top_lines
from .sheets import HeadedLines, SheetKind

# Where a table has several, the earlier word heads the rules: a "function" may be a gene's role.
_RULE_WORDS = (
    *("rule", "logic", "formula", "equation", "factor", "expression", "function"),
    *("update", "condition", "regulation"),
)
_NAME_WORDS = {
    *("target", "node", "gene", "species", "component", "variable", "protein"),
    *("molecule", "element", "symbol", "name", "id"),
}
_OPERATOR_WORDS = {"and", "or", "not", "xor"}
_HEADING = re.compile(r"[^\W\d][\w ./-]{0,40}(?:\([\w ]+\))?")


def _column_of(heading: str) -> str | None:
    """Whether a heading could be that of the rules, or of the names."""
    words = words_in(heading) if _HEADING.fullmatch(heading) else set()
    if len(words) > 3 or words & _OPERATOR_WORDS:
        return None
    if not words.isdisjoint(_RULE_WORDS):
        return "rule"
    return "name" if words & _NAME_WORDS else None


_RULE_TABLE = SheetKind(_column_of, lambda columns: columns == {"name", "rule"})


def is_rule_table(text: str) -> bool:
    """Whether the text has such a header. With only two columns, its lines are BNET's."""
    lines = top_lines(text)
    # As a rule, Node;Rule;Notes would pass, since a name can have a semicolon.
    if not lines or is_rule(lines[0].replace(";", ",")):
        return False
    header = _RULE_TABLE.header_in(text)
    if header is None or len(header.cells) < 3:
        return False
    return not is_usual_header(",".join(header.cells))


def table_rows(text: str) -> list[RuleRow]:
    """The name and the rule in each row, once the other columns are accounted for."""
    sheet = _RULE_TABLE.read(text, "a column of names and one of rules")
    rule_place = _rule_place(sheet)
    rule_texts = "\n".join(row.cell(rule_place) for row in sheet.rows)
    read_names = set(re.findall(NAME, rule_texts))
    name_place = _name_place(sheet, read_names)

    lines = text.split("\n")
    rows = []
    for row in sheet.rows:
        name = row.cell(name_place)
        rule = row.cell(rule_place)
        if not re.fullmatch(NAME, name):
            raise row.error(f"expected a node's name, but found {name[:40]!r}")
        if not rule:
            raise row.error(f"the rule of {name} is empty; an input has its own name as its rule")
        column = lines[row.number - 1].rfind(rule) + 1
        rows.append(RuleRow(name, rule, row.number, max(column, 1)))

    nodes = read_names | {row.name for row in rows}
    _account_for_others(sheet, [name_place, rule_place], nodes)
    return rows


def _places(sheet: HeadedLines, column: str) -> list[int]:
    """The places of all headings that could be this column's."""
    headings = enumerate(sheet.header.cells)
    return [place for place, heading in headings if _column_of(heading) == column]


def _rule_place(sheet: HeadedLines) -> int:
    """The column of rules: the one with the likeliest heading, and so not "Rule ID"."""

    def unlikeliness(place: int) -> tuple[bool, int]:
        words = words_in(sheet.header.cells[place])
        is_about_rules = bool(words & {"id", "number", "no", "note", "description", "reference"})
        return is_about_rules, min(_RULE_WORDS.index(word) for word in words & {*_RULE_WORDS})

    return min(_places(sheet, "rule"), key=unlikeliness)


def _name_place(sheet: HeadedLines, read_names: set[str]) -> int:
    """The column of names. Of several, such as ID and Name, it is the one that the rules use."""

    def likeliness(place: int) -> tuple[int, bool]:
        names_read = sum(row.cell(place) in read_names for row in sheet.rows)
        return names_read, words_in(sheet.header.cells[place]) != {"id"}

    return max(_places(sheet, "name"), key=likeliness)


def _account_for_others(sheet: HeadedLines, used: list[int], nodes: set[str]) -> None:
    """Refuse the columns that could change a rule, and name the rest."""
    unused = []
    for place, heading in other_columns(sheet.header, sheet.rows, used).items():
        words = words_in(heading)
        if words & {"probability", "prob", "chance"}:
            for row in sheet.rows:
                _require_certain(row, place)
        elif any(_is_formula(row.cell(place), nodes) for row in sheet.rows):
            raise decisive_part_error("column", heading, sheet.header.number)
        else:
            unused.append(heading)
    account_for("column", unused, sheet.header.number, name_all=True)


def _require_certain(row: Line, place: int) -> None:
    """Raise InputError unless the probability in this cell is 1, or is left out."""
    cell = row.cell(place)
    if cell and not (NUMBER.fullmatch(cell) and written_number(cell) == 1):
        raise probabilistic_error(cell, row.number)


def _is_formula(cell: str, nodes: set[str]) -> bool:
    """Whether a cell has an operator, and no word but operators and nodes."""
    words = re.findall(NAME, cell)
    operands = [word for word in words if word.lower() not in _OPERATOR_WORDS]
    has_operator = len(operands) < len(words) or re.search("[&|!]", cell) is not None
    return has_operator and bool(operands) and nodes.issuperset(operands)
