"""Handing models to an executor, and their rows to the table."""

from __future__ import annotations

import hashlib
import inspect
import json
import os
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from .. import advice, registry
from ..errors import InputError, Notice, listing, notify
from ..model.kinds import Stop
from ..model.networks.formats import READER_OPTIONS, import_extra
from ..model.networks.model_files import FileContent, readers
from ..model.questions.arguments import readable
from ..model.questions.scenario_table import named_files
from ..model.reading.files import PathLike, read_bytes, read_json, read_text
from ..model.reading.given import FileText, Several, as_plain_list, file_text
from ..runtime.run import Limits, Stopped, run
from .row import VERBS, row_task
from .table import COLUMNS, TABLE_FORMAT, BatchRow, BatchTable, as_cell

_FINAL = ("ok", "impossible")

_SCHEDULER_SECONDS = 10


class _Pool(NamedTuple):
    executor: Executor
    slots: int
    stopping: Callable[[], bool]  # By this its work learns to stop.
    watch: Callable[[], object]  # Raises if no more work can be done.


def run_batch(
    verb: str,
    paths: Iterable[PathLike],
    table_path: PathLike,
    options: dict[str, Any],
    limits: Limits,
    scheduler: str | None,
    retry: bool,
    progress: bool,
) -> list[BatchRow]:
    from tqdm import tqdm

    _check_options(verb, options)
    options = readable(options)  # Workers need no shared disk, and the settings show any change.
    for key in ("thresholds", "cfg"):
        if isinstance(given := options.get(key), Several):
            options = options | {key: Several(map(_text_if_file, given))}
        elif key in options:
            options = options | {key: _text_if_file(as_plain_list(given))}
    for key in options.keys() & {"actions", "scenarios"}:
        options = options | {key: _table_as_text(options[key])}
    if isinstance(options.get("plan"), str | os.PathLike):
        options = options | {"plan": read_json(options["plan"])}
    files = {as_cell(file): file for file in _model_files(paths, table_path)}
    others = {"other models": digests} if (digests := _other_models(options)) else {}
    settings = json.dumps({"verb": verb, **options, **others}, sort_keys=True, default=_plain)
    table = BatchTable(table_path, settings)
    work = partial(outcome, verb, options, advice.uses_flags, limits.seconds, limits.gigabytes)

    with tqdm(total=len(files), unit="model", disable=not progress) as bar:

        def record(name: str, digest: str, cells: dict[str, object]) -> None:
            known = {"file": name, "settings": settings, "digest": digest, "format": TABLE_FORMAT}
            table.add({column: as_cell((cells | known).get(column)) for column in COLUMNS})
            bar.update()

        def due() -> Iterator[tuple[str, str, FileContent]]:
            for name, file in files.items():
                try:
                    data = FileContent.read(file)
                except InputError as error:
                    record(name, "", {"status": "bad input", "message": error})
                    continue
                whole = data.data + "".join(data.companions.values()).encode()
                digest = f"sha256:{hashlib.sha256(whole).hexdigest()[:16]}"
                row = table.rows.get(name)
                if row and row["digest"] == digest and (row["status"] in _FINAL or not retry):
                    bar.update()
                else:
                    yield name, digest, data

        try:
            with _executor(scheduler, limits.jobs) as pool:
                _drain(pool, partial(work, pool.stopping), due(), record)
        finally:
            table.rewrite()
    return [table.rows[name] for name in files]


def _drain(
    pool: _Pool,
    work: Callable[[FileContent], dict[str, object]],
    models: Iterator[tuple[str, str, FileContent]],
    record: Callable[[str, str, dict[str, object]], None],
) -> None:
    """Keep every slot busy, while holding only a few files in memory."""
    running: dict[Future[dict[str, object]], tuple[str, str]] = {}
    while True:
        for name, digest, data in islice(models, 2 * pool.slots - len(running)):
            try:
                running[pool.executor.submit(work, data)] = name, digest
            except Exception:
                pool.watch()
                raise
        if not running:
            return
        done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
        if not done:
            pool.watch()
        for future in done:
            try:
                cells = future.result()
            except Exception as error:
                pool.watch()  # A lost scheduler is no fault of this model.
                cells = {"status": "failed", "message": f"{type(error).__name__}: {error}"}
            record(*running.pop(future), cells)


def outcome(
    verb: str,
    options: dict[str, Any],
    uses_flags: bool,
    seconds: float,
    gigabytes: float,
    stopping: Callable[[], bool],
    file: FileContent,
) -> dict[str, object]:
    """One model's cells. Even reading it happens in a process that can be ended."""

    def watch() -> None:
        if stopping():
            raise Stopped(Stop.CRASH)

    arguments = verb, options, uses_flags, seconds, gigabytes, file
    try:
        cells: dict[str, object] = run(
            row_task, arguments, Limits(1.1 * seconds + 5, gigabytes), tick=watch
        )
    except Stopped as stop:
        return {"status": "failed" if stop.why is Stop.CRASH else "undecided", "message": str(stop)}
    return cells


@contextmanager
def _executor(scheduler: str | None, jobs: int) -> Iterator[_Pool]:
    if scheduler is None:
        stop = threading.Event()
        with ThreadPoolExecutor(jobs) as local:  # Each thread only waits for its process.
            try:
                yield _Pool(local, jobs, stop.is_set, lambda: None)
            finally:
                stop.set()
                local.shutdown(cancel_futures=True)
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, set_as_default=False, timeout=_SCHEDULER_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    tell_once = cache(notify)

    def threads() -> int:
        try:
            count: int = sum(client.nthreads(callback_timeout=_SCHEDULER_SECONDS).values())
        except Exception:
            raise InputError(
                f"the Dask scheduler at {scheduler} has gone away. The finished rows are saved, "
                "and the same command resumes"
            ) from None
        if not count:
            tell_once(f"waiting for a worker to join the Dask scheduler at {scheduler}")
        return count

    try:
        yield _Pool(client.get_executor(pure=False), max(jobs, threads()), bool, threads)
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _check_options(verb: str, options: dict[str, Any]) -> None:
    if verb not in VERBS:
        raise InputError(f"batch has no verb {verb!r}; it has {', '.join(VERBS)}")
    given = options.keys() - set(READER_OPTIONS)
    registry.check_options(VERBS[verb], verb, given)
    if verb == "intervene" and given.isdisjoint({"target", "scenarios"}):
        raise InputError(f"intervene needs {advice.option('target')}")
    # A verb that passes other options to its method would refuse these only row by row.
    taken = {name: set(inspect.signature(x).parameters) for name, x in VERBS.items()}
    foreign = given.intersection(set().union(*taken.values()) - taken[verb])
    if foreign and options.get("method", "auto") == "auto":
        raise InputError(f"{verb} does not take {listing(map(advice.option, sorted(foreign)))}")


def _model_files(paths: Iterable[PathLike], table: PathLike) -> Iterator[str]:
    suffixes = tuple(x for reader in readers().values() for x in getattr(reader, "suffixes", ()))
    companions = tuple(x for y in readers().values() for x in getattr(y, "companions", {}).values())

    def is_model(file: Path) -> bool:
        if file.suffix.lower() != ".txt":
            return file.name.lower().endswith(suffixes)
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            text = read_text(file)
            return next(
                (x for x, y in readers().items() if hasattr(y, "sniff") and y.sniff(text)), ""
            ) not in ("", "unsupported")
        return False

    for path in map(Path, paths):
        if not path.is_dir():
            yield str(path)
            continue
        files = [
            x
            for x in sorted(path.iterdir())
            if x.name[0] != "." and not x.name.endswith(companions)
        ]
        taken = {file: is_model(file) for file in files if file.resolve() != Path(table).resolve()}
        if not any(taken.values()):
            raise InputError(
                f"the folder has no model that ends in .txt, {', '.join(suffixes)}", str(path)
            )
        if skipped := [file.name for file in taken if not taken[file]]:
            notify(
                f"{path}: {len(skipped)} skipped, as not known for a model: "
                f"{listing(skipped, 5)}. Name one to run it"
            )
        yield from (str(file) for file in taken if taken[file])


def _text_if_file(given: Any) -> object:
    return read_text(given) + "\n" if os.path.isfile(str(given)) else given


def _other_models(options: dict[str, Any]) -> list[str]:
    """A hash of each file that a table of scenarios names, so that a change to one is noticed."""
    paths = named_files(options["scenarios"]) if options.get("scenarios") is not None else ()
    return [hashlib.sha256(read_bytes(path)).hexdigest()[:16] for path in paths]


def _table_as_text(given: Any) -> object:
    """So that a batch's settings show the whole table, and a change to it is noticed."""
    if hasattr(given, "columns"):
        return given.to_csv()
    is_path = isinstance(given, str | os.PathLike) and not isinstance(given, FileText)
    return file_text(given) if is_path and os.path.isfile(given) else given


def _plain(value: object) -> object:
    if isinstance(value, Integral):
        return int(value)
    return sorted(value) if isinstance(value, set | frozenset) else str(value)
