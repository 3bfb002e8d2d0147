"""Sharing a screen among workers, so that a limit, Ctrl-C or one hard row loses nothing else.

Workers report each row or batch of runs as soon as it is finished, and only those reports count.
So ending a worker can leave rows out, but never makes one wrong. Proved rows are dealt out among
the jobs. Sampled rows are all run together, and so the runs are dealt out instead.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..long_run.phenotypes import Readout
from ..long_run.subspaces import Space
from ..model.kinds import Stop
from ..runtime.run import Limits, Stopped, run
from .proving import Begun, Proved, Setting, proving_task

if TYPE_CHECKING:
    from .sampling import ScreenSampling, Sums

# The seconds that a row gets before it is put off, and the factor on them for each later pass. They
# trade work that is thrown away against the wait of easy rows. No row's truth depends on them.
_PATIENCE = 1.0
_MORE_PATIENCE = 8
# How often the progress bar is renewed.
_POLL_SECONDS = 0.1


class Crew:
    """The jobs of one screen. Each is a thread that waits for a worker process.

    `total` and `unit` are for the progress bar. The jobs share the memory limit evenly.

    Attributes
    ----------
    stopped
        What ended the whole screen early, if anything did. Setting it ends all workers.
    done
        The number of rows or runs that are finished.
    lock
        Guards totals to which several jobs add.
    """

    def __init__(self, limits: Limits, total: int, unit: str, progress: bool) -> None:
        self.stopped: Stop | None = None
        self.done = 0
        self.jobs = limits.jobs
        self.lock = threading.Lock()
        self._limits = replace(limits, jobs=1, gigabytes=limits.gigabytes / limits.jobs)
        self._bar = {"total": total, "unit": unit} if progress else None

    def stop(self, why: Stop) -> None:
        """End the whole screen. The first reason is the one that is reported."""
        if self.stopped is None:
            self.stopped = why

    def share(self, work: Callable[[Sequence[Any]], None], items: Sequence[Any]) -> None:
        """Deal out the items in turn, and wait until `work` has returned for each job's hand."""
        hands = [items[job :: self.jobs] for job in range(min(self.jobs, len(items)))]
        with ThreadPoolExecutor(self.jobs) as pool, self._progress_bar() as renew_bar:
            futures = [pool.submit(work, hand) for hand in hands]
            try:
                while wait(futures, _POLL_SECONDS).not_done:
                    renew_bar()
            except KeyboardInterrupt:
                self.stopped = Stop.INTERRUPT
            except BaseException:
                self.stopped = Stop.INTERRUPT  # Or else the pool would wait for all the work.
                raise
        for future in futures:
            future.result()  # This raises any error of the job.

    def run(
        self,
        task: Callable[..., None],
        arguments: tuple[object, ...],
        listen: Callable[[Any], None],
        is_overdue: Callable[[], bool] | None = None,
    ) -> Stop | None:
        """Run a task in a worker, and return what ended it early, if anything did.

        A task that `is_overdue` is ended with the reason EFFORT. The time limit also stops the
        whole screen. After any other reason, the caller decides whether to go on.
        """

        def tick() -> None:
            if self.stopped:
                raise Stopped(self.stopped)
            if is_overdue and is_overdue():
                raise Stopped(Stop.EFFORT)

        try:
            run(task, arguments, self._limits, listen, tick)
        except Stopped as stopped:
            if stopped.why is Stop.TIME:
                self.stop(Stop.TIME)
            return stopped.why
        return None

    @contextmanager
    def _progress_bar(self) -> Iterator[Callable[[], object]]:
        """Gives a function that brings the bar up to date, if there is one."""
        if self._bar is None:
            yield lambda: None
            return
        from tqdm import tqdm

        with tqdm(initial=self.done, leave=False, **self._bar) as bar:
            yield lambda: bar.update(self.done - bar.n)


def proved_rows(
    crew: Crew, setting: Setting, rows: Sequence[Space]
) -> tuple[dict[int, list[Readout]], dict[int, Stop]]:
    """The patterns of each finished row, and what ended each that was too hard, by their numbers.

    `rows` has the holds of each. A row that is in neither result was not reached.

    A slow row's worker is ended and a new one goes on, so it holds up no other row. The slow rows
    come again in later passes, with ever more patience. A row that failed otherwise does not.
    """
    proved: dict[int, list[Readout]] = {}
    hard: dict[int, Stop] = {}
    patience = _PATIENCE

    def work(hand: Sequence[int]) -> None:
        last_report: float | None = None  # None while the worker is still setting up.

        def listen(report: Begun | Proved) -> None:
            nonlocal last_report
            last_report = time.monotonic()
            if isinstance(report, Proved):
                proved[report.row] = report.patterns
                hard.pop(report.row, None)
                crew.done = len(proved)

        def is_overdue() -> bool:
            return last_report is not None and time.monotonic() - last_report > patience

        while hand and not crew.stopped:
            last_report = None
            numbered = [(row, rows[row]) for row in hand]
            stop = crew.run(proving_task, (setting, numbered), listen, is_overdue)
            hand = [row for row in hand if row not in proved]
            if stop and last_report is None:
                crew.stop(stop)  # No row is to blame, so a new worker would fare no better.
            elif stop and hand and not crew.stopped:
                # A worker takes its rows in order, so it was at the first that is left.
                culprit, *hand = hand
                hard[culprit] = Stop.TIME if is_overdue() else stop

    pending: Sequence[int] = range(len(rows))
    while pending and not crew.stopped:
        crew.share(work, pending)
        pending = sorted(row for row, why in hard.items() if why is Stop.TIME)
        patience *= _MORE_PATIENCE
    return proved, hard


def sampled_sums(crew: Crew, asked: ScreenSampling, rows: Sequence[Space], runs: int) -> Sums:
    """The sums over all runs that were finished. Every row has had the same runs."""
    from .sampling import Sums, sampling_task  # It imports numpy, which proofs do without.

    total = Sums.empty(len(asked.show), len(rows))

    def listen(sums: Sums) -> None:
        with crew.lock:
            total.add(sums)
            crew.done = total.runs

    def work(hand: Sequence[int]) -> None:
        if stop := crew.run(sampling_task, (asked, rows, hand), listen):
            crew.stop(stop)

    crew.share(work, range(runs))
    return total
