r'''The one reader of tables: from text, however it was saved, to lines of cells.

Every table is split here, whether it has levels, costs, drugs, scenarios or edges. What a cell
means is in `cells`, and what a column means is up to the caller.

Delimiter
    The first of these that applies:

    1. The one that a line such as ``sep=;`` declares, as Excel does.
    2. The one under which a line near the top shows the most headings that the caller knows, if
       it shows at least two.
    3. ``|``, if every line starts with one, as in Markdown.
    4. The commonest of semicolon, tab and comma, if half of the lines have it. A ``|`` is not
       counted, as it also means "or" in a condition.
    5. The one under which a line near the top shows any heading.
    6. Spaces, or for some callers the comma.
Quotes
    As in CSV. A quoted cell may hold the delimiter, a ``#`` and line breaks.
Comments
    A comment runs from a ``#`` at the start of a line, or after a space, to the end of the line.
    There are three exceptions. Excel's errors, such as ``#N/A``, are cells. A header may stand in
    a comment above the first row, as in ``#Name,Effect,Target``. And where rows have *free text*,
    such as the name ``patient #2``, a ``#`` before a number is text; inside a line, so is any ``#``
    but one that stands between spaces in the last cell.
Blank lines
    These are skipped: a line of empty cells, and Markdown's fences and rules.
Empty cells
    Spaces around a cell do not count, and nor do empty cells at the end of a line. A run of spaces
    is one delimiter, unless the table is as R or pandas writes it: with single spaces in its first
    line, and as many in every other.
Titles and headers
    They are lines like any other. A caller looks for its header in the first lines only, and takes
    what stands above it for a title.

Examples
--------
>>> text = """Doses for the trial
... drug;dose  # in mg
... "a;b";0,5
... """
>>> [line.cells for line in read_table(text)]
[['Doses for the trial'], ['drug', 'dose'], ['a;b', '0,5']]
'''

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError, notify
from .numbers import NUMBER, written_number

# A header is looked for below at most so many lines.
MOST_TITLE_LINES = 5
# So many lines decide on the delimiter.
_SAMPLED_LINES = 20

# What follows the # of a cell that Excel could not compute.
_EXCEL_ERROR = r"N/A|(?:DIV/0|VALUE|REF|NUM|NULL)!|NAME\?"
_QUOTED = r'"[^"]*"'
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"]?)[\s",;]*$', re.IGNORECASE)  # SEP=1 is a pair.
_MARKDOWN_FENCE_OR_RULE = re.compile(r"\s*```|(?=.*\|)(?=.*--)[-:|\s]*$")
_CONTENT = re.compile(r'[^\s,;"]')

# The column that a heading stands for, or None. Synonyms give the same column.
ColumnOf = Callable[[str], str | None]


@dataclass(frozen=True)
class Dialect:
    """How one table is written."""

    text: str = ""
    delimiter: str = ","

    @cached_property
    def has_single_spaces(self) -> bool:
        """Whether each space parts two cells, so that two spaces enclose an empty one."""
        lines = [line for _, line in islice(filled_lines(self.text), _SAMPLED_LINES)]
        if self.delimiter != " " or not lines:
            return False
        first, *others = (re.sub(_QUOTED, "x", line).split(" ") for line in lines)
        is_from_r = lines[0].startswith('"')  # Its rows may have a label, and so one cell more.
        widths = {len(first), len(first) + 1} if is_from_r else {len(first)}
        is_regular = all(first[1:]) and all(len(cells) in widths for cells in others)
        has_empty_cell = any(not all(cells[1:]) for cells in others)
        return is_regular and (is_from_r or has_empty_cell)

    @cached_property
    def has_decimal_commas(self) -> bool:
        """Whether the text has a number such as 0,5. Then 1.200 may well mean 1200."""
        number = r"[-+−]?\d+,\d+"
        if self.delimiter == ",":
            return re.search(f'"{number}"', self.text) is not None
        return re.search(rf'(?<![^\s;|"]){number}(?![^\s;|"])', self.text) is not None


class Line(NamedTuple):
    """The cells of one row, and the number of the line on which it starts.

    R quotes the label of a row and no number, so `starts_with_quote` helps to tell the two apart.
    """

    number: int
    cells: list[str]
    dialect: Dialect = Dialect()
    starts_with_quote: bool = False
    width: int = 0  # The number of its cells, with the empty ones at its end.

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.number)

    def cell(self, column: int) -> str:
        """The text of a cell, which is empty beyond the end of the line."""
        return self.cells[column] if column < len(self.cells) else ""

    def value(self, column: int) -> Fraction:
        """The number in a cell. Raises InputError for none, or for the ambiguous 1,200."""
        cell = self.cell(column)
        try:
            return written_number(cell, lambda: self.dialect.has_decimal_commas)
        except InputError as error:
            if NUMBER.fullmatch(cell):
                raise self.error(error.cause) from None
            cause = f"line {self.number}, cell {column + 1}: expected a number, not {cell[:40]!r}"
            raise InputError(cause) from None

    def columns(self, headings: Sequence[Sequence[str]]) -> list[int] | None:
        """The place of each column, if this line has one of the possible `headings` of each."""
        words = [cell.lower() for cell in self.cells]
        places = []
        for synonyms in headings:
            present = [word for word in synonyms if word in words]
            if not present:
                return None
            places.append(words.index(present[0]))
        return places

    def require_whole(self, width: int) -> None:
        """Raise InputError if a cell is lacking where spaces part them, as any could be the one."""
        is_aligned = self.dialect.delimiter == " " and not self.dialect.has_single_spaces
        if is_aligned and len(self.cells) < width:
            raise self.error(
                f"expected {width} cells, but found {len(self.cells)}; where spaces part them, "
                "write NA for an empty one"
            )

    def require(self, columns: Sequence[int], width: int, expected: str) -> None:
        """Raise InputError unless these columns are filled, and no cell lies beyond `width`."""
        if len(self.cells) <= width and all(map(self.cell, columns)):
            return
        is_split_number = len(self.cells) == width + 1 and self.cells[-1].isdigit()
        hint = "; a decimal comma needs quotes around the number" if is_split_number else ""
        raise self.error(f"expected {expected}, but found {str(self.cells)[:80]}{hint}")


def read_table(
    text: str,
    column_of: ColumnOf | None = None,
    *,
    split_at_spaces: bool = True,
    has_free_text: bool = False,
) -> Iterator[Line]:
    """The lines that hold something, split into cells. They are read only as they are needed.

    Parameters
    ----------
    column_of
        Tells the caller's headings, which help to find the delimiter and a header in a comment.
    split_at_spaces
        Whether spaces part the cells where nothing else does. Otherwise the comma is assumed.
    has_free_text
        Whether cells may have any text, such as names that the user made up.
    """
    header = _best_header(text, column_of, has_free_text) if column_of else None
    delimiter = _delimiter(text, header) or (" " if split_at_spaces else ",")
    dialect = Dialect(text, delimiter)
    is_below_header = False
    lines = _numbered_lines(text)
    for number, whole_line in lines:
        if header and header.number == number:
            whole_line = _uncommented(whole_line)
            is_below_header = True
        line = _without_comment(whole_line, delimiter if has_free_text else None)
        if _is_blank(line):
            if has_free_text and is_below_header and _is_disabled_row(whole_line, delimiter):
                notify(f"line {number} starts with #, and so is left out of the table")
            continue
        try:
            cells = _cells(line, dialect, (following for _, following in lines))
        except csv.Error as error:
            raise InputError(f"cannot split the line into cells: {error}", line=number) from None
        if filled := _without_empty_end(cells):
            yield Line(number, filled, dialect, line.startswith('"'), len(cells))


def first_lines(text: str, count: int = MOST_TITLE_LINES + 2) -> list[Line]:
    """By default enough for a title, a header and a row. Empty if the text cannot be split."""
    try:
        return list(islice(read_table(text), count))
    except InputError:
        return []


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not blank, without their comments, and not split into cells."""
    for number, whole_line in _numbered_lines(text):
        line = _without_comment(whole_line)
        if not _is_blank(line):
            yield number, line


def _numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without zero-width spaces, which come along when text is copied from a web page."""
    for number, found in enumerate(re.finditer("(?m)^.*", text), 1):
        yield number, found[0].replace("\u200b", "")


def _is_blank(line: str) -> bool:
    if not _CONTENT.search(line):
        return True
    return bool(_DECLARED_DELIMITER.match(line) or _MARKDOWN_FENCE_OR_RULE.match(line))


def _without_comment(line: str, free_text_delimiter: str | None = None) -> str:
    """The line up to its comment. A table with free text gives its delimiter."""
    if "#" not in line:
        return line
    if free_text_delimiter is None:
        comment = rf"(?:^|\s)#(?!{_EXCEL_ERROR})"
    else:
        # Between spaces, only a quote shows that a further cell follows.
        further_cell = '"' if free_text_delimiter == " " else re.escape(free_text_delimiter)
        whole_line = rf"^\s*#(?!\d|{_EXCEL_ERROR})"
        after_last_cell = rf"\s#\s(?!\s*\d)(?!.*{further_cell})"
        comment = f"{whole_line}|{after_last_cell}"
    # Quoted text is matched first, so that a # in it is passed over. It may go on in the next line.
    for found in re.finditer(rf'{_QUOTED}|(?<![^\s,;|])"[^"]*$|({comment})', line):
        if found[1]:
            return line[: found.start()]
    return line


def _uncommented(line: str) -> str:
    return re.sub(r"^\s*#+ *", "", line)


def _is_disabled_row(line: str, delimiter: str) -> bool:
    """Whether a comment has cells. It could then be a row whose name starts with #."""
    is_comment = line.lstrip().startswith("#")
    return is_comment and delimiter != " " and delimiter in line.rstrip(delimiter)


def _cells(line: str, dialect: Dialect, following: Iterable[str] = ()) -> list[str]:
    """Split one row. Lines are taken from `following` only while a quoted cell is open."""
    delimiter = dialect.delimiter
    if delimiter == " " and not dialect.has_single_spaces:
        line = " ".join(line.split())
    elif delimiter == "|":
        line = line.strip().removeprefix("|")  # Markdown has a bar before the first cell too.
    if '"' in line:
        # The reader takes this mark into a cell only if the text ends inside quotes.
        end_mark = "\ufffe"
        lines = (f"{text}\n" for text in chain([line], following, [end_mark]))
        cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " "))
        if end_mark in cells[-1]:
            raise csv.Error("a quote opens, and never closes")
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _without_empty_end(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


class _Header(NamedTuple):
    """A line that shows `headings` different columns of the caller's, when split at `delimiter`."""

    number: int
    delimiter: str
    headings: int
    width: int


def _best_header(text: str, column_of: ColumnOf, has_free_text: bool) -> _Header | None:
    """Of the lines near the top, under each delimiter, the one that shows the most headings.

    On a tie a line goes before a comment, and then the earlier goes first. A comment is often
    prose, so it needs two headings. With free text one is enough, as such a table must have a
    header.
    """
    top = list(islice(filled_lines(text), MOST_TITLE_LINES + 1))
    candidates = [header for line in top for header in _as_headers(*line, column_of)]
    # A comment below the first row is no header. Lines without a delimiter may be a title.
    rows = [number for number, line in top if re.search("[,;\t|]", line)]
    first_row = min(rows or [number for number, _ in top], default=0)
    for number, line in islice(_numbered_lines(text), first_row):
        if line.lstrip().startswith("#"):
            for header in _as_headers(number, _uncommented(line), column_of):
                is_prose = header.delimiter == " " and header.headings < header.width
                if (header.headings > 1 or has_free_text) and not is_prose:
                    candidates.append(header)
    return max(candidates, key=lambda header: header.headings, default=None)


def _as_headers(number: int, line: str, column_of: ColumnOf) -> Iterator[_Header]:
    """The line under each delimiter that shows a heading. Spaces count only if it has no other."""
    has_delimiter = re.search("[,;\t|]", re.sub(_QUOTED, "", line))
    for delimiter in ",;\t|" if has_delimiter else ", ":
        try:
            cells = _without_empty_end(_cells(line, Dialect(line, delimiter)))
        except csv.Error:
            continue
        known = list(filter(None, map(column_of, cells)))
        # A few known words in a long line make a sentence, and no header.
        is_sentence = delimiter == " " and '"' not in line and 2 * len(known) <= len(cells)
        if known and not is_sentence:
            yield _Header(number, delimiter, len(set(known)), len(cells))


def _delimiter(text: str, header: _Header | None) -> str | None:
    """The delimiter by the first five rules of the grammar, or None if none of them applies."""
    for _, line in islice(_numbered_lines(text), MOST_TITLE_LINES):
        declared = _DECLARED_DELIMITER.match(line)
        if declared and declared[1] in (",", ";", "\t", "|"):
            return declared[1]
    if header and header.headings > 1:
        return header.delimiter
    lines = [line for _, line in islice(filled_lines(text), _SAMPLED_LINES)]
    if lines and all(line.lstrip().startswith("|") for line in lines):
        return "|"
    decimal_comma = r"(?<=[\s;])[-+−]?\d+,\d+"
    bare_lines = [re.sub(f"{_QUOTED}|{decimal_comma}", "", line) for line in lines]
    uses = {sign: sum(sign in line for line in bare_lines) for sign in ";\t,"}
    commonest = max(uses, key=uses.__getitem__)
    if 2 * uses[commonest] >= len(lines):
        return commonest
    return header.delimiter if header and header.width > 1 else None
