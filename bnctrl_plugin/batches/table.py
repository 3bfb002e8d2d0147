"""The batch table: CSV with one line for each model. docs/batch.md describes its columns."""

from __future__ import annotations

import csv
import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.kinds import Update, Verb
from ..model.networks.levels import Range
from ..model.reading.files import (
    PathLike,
    csv_text,
    decode,
    read_bytes,
    read_text,
    write_atomically,
)
from ..model.report import printable

TABLE_FORMAT = "bnctrl-batch/2"
COLUMNS = (
    *("file", "status", "size", "control_nodes", "lower_bound", "optimal", "seconds", "message"),
    *("result", "settings", "digest", "format"),
    *("answer", "listed", "steps", "update", "result_file"),
)

_VERSIONS = {"bnctrl-batch/1": COLUMNS[:12], TABLE_FORMAT: COLUMNS}
# A spreadsheet's cell holds 32,767 characters.
LONGEST_CELL = 30_000

BatchRow = dict[str, str]


class BatchTable:
    """Rows are appended, so that a killed run loses at most the line it was writing.

    `rows` hold each whole result. One that is too long for a cell is kept in a file of its own. A
    table of an earlier version is left as it is until a row is added.
    """

    def __init__(self, path: PathLike, settings: str) -> None:
        self._path, self._is_current = Path(path), False
        exists = os.path.isfile(path) and os.path.getsize(path) > 0
        self.rows = _read(path) if exists else {}
        if other := {row["settings"] for row in self.rows.values()} - {settings, _fitted(settings)}:
            cause = f"the table was made with other settings, {min(other)}; choose another file"
            raise InputError(cause, os.fspath(path))
        for name, row in list(self.rows.items()):
            if row["result_file"] and (kept := self._result_path(name)).is_file():
                row["result"] = read_text(kept)
            elif row["result_file"]:  # Its result is gone, so the model runs again.
                del self.rows[name]
        self._is_current = all(row["format"] == TABLE_FORMAT for row in self.rows.values())
        self.rewrite()

    def add(self, row: BatchRow) -> None:
        if not self._is_current:
            self._is_current = True
            self.rewrite()
        self.rows[row["file"]] = row
        try:
            with open(self._path, "ab") as file:
                file.write(csv_text([self._cells(row)]).encode())
        except OSError as error:
            cause = f"cannot write the file: {error.strerror}"
            raise InputError(cause, os.fspath(self._path)) from None

    def rewrite(self) -> None:
        """Drop a torn last line, and rows that a later one replaces."""
        if self._is_current:
            write_atomically(
                self._path, csv_text([list(COLUMNS), *map(self._cells, self.rows.values())])
            )

    def _result_path(self, name: str) -> Path:
        stem = re.sub(r"\W", "_", Path(name).stem)[:60]
        unique = hashlib.sha256(name.encode()).hexdigest()[:8]
        return self._path.with_name(f"{self._path.stem}_results") / f"{stem}-{unique}.json"

    def _cells(self, row: BatchRow) -> list[str]:
        row["format"], result = TABLE_FORMAT, row["result"]
        if len(result) > LONGEST_CELL:
            kept = self._result_path(row["file"])
            if not row["result_file"]:
                with suppress(OSError):  # Writing says what is wrong.
                    kept.parent.mkdir(exist_ok=True)
                write_atomically(kept, result)
            row["result_file"] = f"{kept.parent.name}/{kept.name}"
            result = json.dumps({k: x for k, x in json.loads(result).items() if k != "evidence"})
        cells = row | {"result": result if len(result) <= LONGEST_CELL else ""}
        return [_fitted(cells[column]) for column in COLUMNS]


_MOST_SETS = 50


def plain_cells(verb: Verb, content: Mapping[str, Any]) -> dict[str, object]:
    """The answer in a verb's JSON, as cells that need no parsing."""
    cells = {key: content.get(key) for key in ("lower_bound", "optimal", "steps")}
    cells["update"] = content.get("update", Update.ANY if verb is Verb.PIN else Update.SYNCHRONOUS)
    if verb is Verb.INFO:
        kinds = Counter(content.get("rule_kinds") or content["families"])
        answer = [f"{number} {kind}" for kind, number in kinds.items()]
    elif verb is Verb.SIMULATE:
        answer = [
            f"{name}={share:.15g}" for name, share in content.get("means", content["final"]).items()
        ]
    elif verb is Verb.SCREEN:
        synergies = (x for x in content["rows"] if x.get("excess") and len(x["actions"]) > 1)
        answer = [" + ".join(row["actions"]) for row in islice(synergies, _MOST_SETS)]
        cells["listed"] = len(content["rows"])
    elif verb is Verb.ATTRACTORS:
        patterns = [_pattern_text(x) for x in content.get("phenotypes", ())]
        answer = patterns or [x["name"] for x in content["attractors"]]
        cells["listed"] = len(answer)
    else:
        if verb is Verb.INTERVENE:
            holds = [f"{name}={value}" for name, value in content["holds"].items()]
            answer = content.get("actions", holds)
        else:
            answer = content.get("species", content["nodes"])
        cells["control_nodes"] = len(answer)
        if verb is Verb.LINK:
            cells["listed"] = len(content["attractors"])
        elif verb not in (Verb.CHECK, Verb.STEER):
            cells["listed"] = 1 + len(content["alternatives"])
        if verb in (Verb.STEER, Verb.REPROGRAM):
            cells["steps"] = len(content["flips"])
    return cells | {"answer": ", ".join(answer)}


def _pattern_text(phenotype: Mapping[str, Any]) -> str:
    """A node that oscillates has ~, and a species with levels has its range."""
    pattern = phenotype["pattern"]
    texts = []
    for name in phenotype.get("levels", pattern):
        value = pattern[name] if name in pattern else Range(*phenotype["levels"][name])
        texts.append(f"{name}={'~' if value is None else value}")
    return " ".join(texts)


def _fitted(text: str) -> str:
    if len(text) <= LONGEST_CELL:
        return text
    return (
        f"{text[:LONGEST_CELL]}... (cut; sha256 {hashlib.sha256(text.encode()).hexdigest()[:16]})"
    )


def _read(path: PathLike) -> dict[str, BatchRow]:
    data = read_bytes(path)
    if data.startswith(b"file,"):  # A torn line may end in the middle of a letter.
        data = data.rstrip(bytes(range(128, 256)))
    header, *lines = decode(data, os.fspath(path)).split("\n")
    layouts = [
        (x, y) for x in ",;\t" for y in _VERSIONS if header.replace('"', "") == x.join(_VERSIONS[y])
    ]
    if not layouts:
        raise InputError("this is not a batch table, and is left as it is", os.fspath(path), 1)
    (delimiter, version), rows = layouts[0], {}
    columns = _VERSIONS[version]
    csv.field_size_limit(max(csv.field_size_limit(), max(map(len, lines), default=0)))
    for number, line in enumerate(lines, 2):
        cells = [re.sub("^'", "", x) for x in next(csv.reader([line], delimiter=delimiter))]
        row = dict.fromkeys(COLUMNS, "") | dict(zip(columns, cells))
        is_last = number > len(lines)  # With no end, it may be torn.
        if (
            len(cells) == len(columns)
            and row["format"] == version
            and not (is_last and cells[-1] != version)
        ):
            if version != TABLE_FORMAT and row["result"]:
                with suppress(ValueError, LookupError):
                    verb = Verb(json.loads(row["settings"])["verb"])
                    plain = plain_cells(verb, json.loads(row["result"]))
                    row |= {key: as_cell(plain[key]) for key in plain if key not in columns}
            rows[cells[0]] = row
        elif any(cells) and not is_last:
            raise InputError(
                f"expected {len(columns)} cells with the format {version}", os.fspath(path), number
            )
    return rows


def as_cell(value: object) -> str:
    """Text on one line, which any file can hold."""
    return "" if value is None else printable(str(value)).encode(errors="backslashreplace").decode()
