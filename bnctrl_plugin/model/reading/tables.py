"""Small tables of names and numbers, however a spreadsheet or a person saved them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ...errors import InputError
from .numbers import exact

NUMBER = re.compile(r"[-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+|/\d+)?")

MOST_TITLE_LINES = 5

_SAMPLED_LINES = 20


class Line(NamedTuple):
    number: int
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.number)

    def value(self, column: int) -> Fraction:
        cell = self.cells[column]
        if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", cell):
            raise self.error(f"the comma in {cell} could mark decimals or thousands; use a point")
        try:
            return exact(cell.replace("−", "-").replace(",", "."))
        except InputError:
            cause = f"line {self.number}, cell {column + 1}: expected a number, not {cell[:40]!r}"
            raise InputError(cause) from None

    def columns(self, headings: Sequence[Sequence[str]]) -> list[int] | None:
        """Where each column is, if this line gives each one of its possible headings."""
        words = [cell.lower() for cell in self.cells]
        found = [next((words.index(x) for x in known if x in words), -1) for known in headings]
        return None if -1 in found else found

    def require(self, columns: Sequence[int], width: int, expected: str) -> None:
        """These columns must be filled, and none may lie beyond `width`."""
        if not max(columns) < len(self.cells) <= width or not all(self.cells[k] for k in columns):
            split = len(self.cells) == width + 1 and self.cells[-1].isdigit()
            hint = "; a decimal comma needs quotes around the number" if split else ""
            raise self.error(f"expected {expected}, but found {str(self.cells)[:80]}{hint}")


def read_table(text: str, split_at_spaces: bool = True) -> Iterator[Line]:
    """The lines that hold something, split at semicolons, tabs, commas or spaces."""
    delimiter = _delimiter([line for _, line in islice(filled_lines(text), _SAMPLED_LINES)])
    delimiter = delimiter or (" " if split_at_spaces else ",")
    for number, line in filled_lines(text):
        spaced = " ".join(line.split()) if delimiter == " " else line
        try:
            cells = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot split the line into cells: {error}", line=number) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Line(number, cells)


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold more than a comment or empty cells."""
    for number, found in enumerate(re.finditer("(?m)^.*", text), 1):
        line = re.split(r"(?:^|\s)#", found[0], maxsplit=1)[0].replace("\u200b", "")
        if re.search(r'[^\s,;"]', line) and not line.lower().startswith("sep="):
            yield number, line


def _delimiter(lines: Sequence[str]) -> str | None:
    """The sign that most lines have outside their quotes and decimals, if half of them do."""
    bare = [re.sub(r'"[^"]*"|(?<=[\s;])[-+−]?\d+,\d+', "", line) for line in lines]
    uses = {sign: sum(sign in line for line in bare) for sign in ";\t,"}
    commonest = max(uses, key=uses.__getitem__)
    return commonest if 2 * uses[commonest] >= len(lines) else None
