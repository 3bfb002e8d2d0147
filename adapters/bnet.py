"""BNET, as PyBoolNet and most tools write it, and BoolNet's richer form of it."""

from __future__ import annotations

import re
import warnings
from functools import partial

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, Notice, listing, notify
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.numbers import exact
from bnctrl_plugin.model.reading.tables import MOST_TITLE_LINES
from bnctrl_plugin.model.rules.rule import Rule

from .limits import check_node_count
from .names import name_comments, names_in_comments, plain_names, restored
from .text.parser import EQUATION_NAME, NAME, RuleParser
from .text.rows import Row, content_lines, parse_rows, top_lines
from .text.writer import SYMBOLS, Dialect

_START = re.compile(rf"\s*({NAME})(?<!:)(?:\s*([,;]|<-|:?=(?!>)|:(?=\s))|[^\S\t]*(\t)|$)")
_EQUATION = re.compile(rf"\s*({EQUATION_NAME})(?<!:)\s*:?=(?!>)")
_HEADER = re.compile(
    r"\s*targets?[\s,;]+(?:factor|function|rule)s?(?:[\s,;]+probabilit(?:y|ies))?", re.IGNORECASE
)
_RULE_HEADING = re.compile(
    (
        r"(?:\w+[ _]){0,2}(?:factor|function|rule|logic|regulation|regulator|expression|formula|"
        r"equation|update|condition)s?"
    ),
    re.IGNORECASE,
)
_TWO_WORDS = re.compile(r"\s*(\w[\w .+/:-]*?)\s*[,;\t=]\s*(\w[\w .+/:-]*)")
_NEXT_TIME, _THIS_TIME = re.compile(r"[(\[]t ?\+ ?1[)\]]"), re.compile(r"(?<=\w)[(\[]t[)\]]")
_PROBABILITY = re.compile(r"[\w)]\s*[,;\t][^\S\t]*(\d{0,3}[.,]?\d{1,20}(?:e-\d{1,3})?)$")
_LINE_WITH_A_NAME = re.compile(r'\n[ \t"]*\w')


class Bnet:
    """Lines such as ``a, b & !c``. Writes only & | !, unless a rule is too long for that."""

    priority = 90
    suffixes: tuple[str, ...] = (".bnet",)
    dialect = Dialect(SYMBOLS, if_long=("xor", "at_least", "weighted"))

    def sniff(self, text: str) -> bool:
        lines = [_without_times(line) for line in top_lines(text)]
        likely = sum(map(_is_like_a_rule, lines)) + bool(re.match(rf"\s*{NAME} *, *(?:\n|$)", text))
        return self.is_certain(text) or 2 * likely >= len(lines) > 0

    def is_certain(self, text: str) -> bool:
        """Whether the text has BNET's header, or starts with nothing but rules."""
        lines = top_lines(text)
        return any(map(_HEADER.fullmatch, lines[: MOST_TITLE_LINES + 1])) or (
            bool(lines) and all(map(_is_rule, lines))
        )

    def doubt(self, text: str) -> str | None:
        lines = (line for _, line in content_lines(text))
        pairs = (
            re.fullmatch(rf"\s*{NAME}\s*[,;\t]\s*(?![01]$){NAME}", x) and not _HEADER.fullmatch(x)
            for x in lines
        )
        if len(top_lines(text)) < 2 or not all(pairs):
            return None
        return (
            "every line holds just two names, so this could also be a list of edges. It was read "
            "as rules, each name copying the one after it; "
            f"{option('format', 'bnet')} says that this is meant"
        )

    def read(self, text: str) -> Network:
        rows, are_equations = _rows(text)
        parser_for = partial(RuleParser, name=EQUATION_NAME if are_equations else NAME)
        rules = parse_rows(rows, parser_for)
        rules = _unprimed(rules) if are_equations else rules
        if not rules:
            raise InputError("there are no rules; expected lines such as: a, b & !c", None, 1, 1)
        network = Network(rules)
        check_node_count(len(network))
        return restored(network, names_in_comments(text))

    def write(self, network: Network) -> str:
        names = plain_names(network)
        rules = (f"{name}, {text}" for name, text in self.dialect.rules(network, names).items())
        return "\n".join(["targets, factors", *name_comments(names), *rules, ""])


class BoolNet(Bnet):
    """BNET with BoolNet's operators. Writes thresholds as sumgt."""

    priority = 91
    suffixes = (".bn", ".boolnet")
    dialect = Dialect(SYMBOLS, usual=("at_least",), if_long=("weighted",), compact_is_read=True)


def _rows(text: str) -> tuple[list[Row], bool]:
    """The rows under any header, and whether they are all written with =."""
    check_node_count(len(_LINE_WITH_A_NAME.findall(text)) - 2 * MOST_TITLE_LINES)
    lines = [x for x in content_lines(text) if x[1].strip().lower() != "sep="]
    if _NEXT_TIME.search(text):
        lines = [(number, _without_times(line)) for number, line in lines]
    top = [line for _, line in lines[: MOST_TITLE_LINES + 1]]
    header = next((k for k, line in enumerate(top) if _HEADER.fullmatch(line)), None)
    if header is None:
        header = _other_header(lines)
    for number, line in lines[: header or 0]:
        _skip_title(number, line)
    lines = [x for x in lines[0 if header is None else header + 1 :] if not _HEADER.fullmatch(x[1])]
    are_equations = all(_EQUATION.match(line) for _, line in lines)
    return [_row(*x, _EQUATION if are_equations else _START) for x in lines], are_equations


def _other_header(lines: list[tuple[int, str]]) -> int | None:
    """The position of a first row such as Gene, Rule: two headings that occur nowhere else."""
    for position, (number, line) in enumerate(lines[: min(MOST_TITLE_LINES + 1, len(lines) - 1)]):
        if cells := _TWO_WORDS.fullmatch(line[:200]):
            rest = "\n".join(other for _, other in lines[position + 1 :])
            if cells[1] == cells[2] or any(
                re.search(rf"(?<!\w){re.escape(x)}(?!\w)", rest) for x in cells.groups()
            ):
                return None
            if _RULE_HEADING.fullmatch(cells[2]):
                notify(f"line {number} ({cells[1]}, {cells[2]}) was read as a header")
                return position
            if _RULE_HEADING.fullmatch(cells[1]) and cells[2].lower().rstrip("s") in (
                "target",
                "gene",
                "node",
                "name",
            ):
                raise InputError(
                    "the column of names must come before that of the rules", None, number, 1
                )
            if re.fullmatch(NAME, cells[2]) and cells[2].lower() not in ("0", "1", "true", "false"):
                notify(
                    f"{cells[1]} and {cells[2]}, on line {number}, occur nowhere else. They "
                    "were read "
                    "as nodes; if they are a header, start the line with #"
                )
        if _is_rule(line):
            break
    return None


def _without_times(line: str) -> str:
    """a(t+1) = b(t) as a = b, with every column where it was."""
    if not _NEXT_TIME.search(line):
        return line
    return _THIS_TIME.sub("   ", _NEXT_TIME.sub(lambda x: " " * len(x[0]), line, 1))


def _unprimed(rules: dict[str, Rule]) -> dict[str, Rule]:
    """In a' = b or a+ = b, the mark means "next", unless the marked name is a node that is read."""
    read = {name for rule in rules.values() for name in rule.inputs}
    are_all_primed = all(name[-1] in "'’′" for name in rules)
    bare = {
        name: name[:-1]
        for name in rules
        if name[-1] in "'’′+"
        and name not in read
        and name[:-1] not in rules
        and (are_all_primed or name[:-1] in read or name[-1] != "+")
    }
    if (
        len(bare) < len(rules)
        and any(name[-1] in "'’′" and name in read for name in rules)
        and any(name[:-1] in read for name in bare)
    ):
        raise InputError(
            "a rule reads a primed name, but bnctrl's rules read only the current state"
        )
    if len(bare) < len(
        rules
    ):  # Among plain names, a prime is part of the name unless the bare one is read.
        bare = {name: short for name, short in bare.items() if short in read}
        if bare:
            notify(f"{listing(bare, 5)}: read as the next value of the name without its last sign")
    return {bare.get(name, name): rule for name, rule in rules.items()}


def _row(number: int, line: str, pattern: re.Pattern[str] = _START) -> Row:
    if not (start := pattern.match(line)):
        name = re.match(rf"\s*({NAME})?\s*", line)
        assert name is not None
        expected = f"a comma and then the rule of {name[1][:40]}" if name[1] else "a node's name"
        cause = f"expected {expected}, but found {line[name.end() :][:20]!r}"
        raise InputError(cause, None, number, name.end() + 1)
    rule = line[start.end() :]
    if not rule:
        cause = f"expected a comma and then the rule of {start[1][:40]}, but the rule is empty"
        raise InputError(cause, None, number, len(line) + 1)
    if rule[-1].isdigit() and (last := _PROBABILITY.search(rule, max(0, len(rule) - 80))):
        if exact(last[1].replace(",", ".")) != 1:
            cause = f"probabilistic networks are not supported: the probability is {last[1]}, not 1"
            raise InputError(cause, None, number, start.end() + last.start(1) + 1)
        rule = rule[: last.start() + 1]
    return Row(start[1], rule, number, start.end() + 1)


def _is_rule(line: str) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            row = _row(0, line, _EQUATION if _EQUATION.match(line) else _START)
            # A long line is left for the one real reading.
            return len(line) > 2000 or bool(RuleParser((), EQUATION_NAME).parse(row.text))
    except InputError:
        return False


def _is_like_a_rule(line: str) -> bool:
    """Whether a line is a rule, or an attempt at one that deserves a rule's error message."""
    if not (start := _EQUATION.match(line) or _START.match(line)) or _is_rule(line):
        return bool(start)
    rule = line[start.end() :].strip()
    is_prose = re.search(r"\w\s+\w+\s+\w", re.sub(r"(?i)\b(?:and|or|not|xor)\b", "&", rule[:300]))
    return bool(
        not is_prose
        and re.search(
            r"(?i)[&|!(]|\[-\d|\b(?:and|or|not)\b|^[^\W\d]\w*(?:\s*[-+*\s]\s*\w+|, ?0?\.\d+)$", rule
        )
    )


def _skip_title(number: int, line: str) -> None:
    """Pass over a line above the header, unless it could as well be a rule."""
    if _is_rule(line):
        cause = (
            "this line is above the header but reads as a rule; move it down, or start it with #"
        )
        raise InputError(cause, None, number, 1)
    if re.search("[&|!]", line):
        notify(f"line {number} is above the header, and was read as a title")
