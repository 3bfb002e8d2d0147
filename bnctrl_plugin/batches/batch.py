"""One verb over many files, with a row for each."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Literal

from ..model.reading.files import PathLike
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, processors
from .dispatch import run_batch


def batch(
    verb: Literal[
        "info",
        "check",
        "select",
        "steer",
        "reprogram",
        "link",
        "attractors",
        "simulate",
        "screen",
        "intervene",
        "pin",
    ],
    models: PathLike | Iterable[PathLike],
    table: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
    **options: Any,
) -> list[dict[str, str]]:
    """Run a verb on each model, and add a row to a CSV table as each one finishes.

    A bad file, a time-out or a dead worker costs that row only. A model that already has a row is
    skipped, unless its file has changed.

    Parameters
    ----------
    verb
        The function to run.
    models
        Files, or folders whose files with a model's suffix are taken.
    table
        The CSV file to write or to resume.
    jobs
        How many models to run at a time. By default, one for each core.
    scheduler
        The address of a Dask scheduler, to run them on its cluster instead.
    retry
        Also run the models whose row is neither "ok" nor "impossible".
    time_limit
        Seconds of wall-clock time for each model.
    memory_limit
        Gigabytes for each model.
    progress
        Show progress on standard error.
    **options
        For the verb, and for `load`.

    Returns
    -------
    list of dict
        The rows of `models`, in their order, with the text of each cell under its column.

    Raises
    ------
    InputError
        If an option does not fit the verb, or the table was made with other options.

    Examples
    --------
    >>> import tempfile
    >>> from bnctrl_plugin import save
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save({"a": "b", "b": "b"}, f"{folder}/chain.bnet")
    ...     (row,) = batch("select", f"{folder}/chain.bnet", f"{folder}/table.csv")
    >>> row["status"], row["answer"]
    ('ok', 'b')
    """
    limits = Limits(time_limit, memory_limit, processors() if jobs is None else jobs)
    paths = [models] if isinstance(models, str | os.PathLike) else models
    return run_batch(verb, paths, table, options, limits, scheduler, retry, progress)
