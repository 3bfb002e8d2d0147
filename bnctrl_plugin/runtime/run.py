"""Running a task under a time limit and a memory limit."""

from __future__ import annotations

import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from queue import Empty, SimpleQueue
from typing import Any

from .. import advice, registry
from ..errors import BnctrlError, InputError, Notice, Undecided, notify
from ..model.kinds import Stop
from ..model.reading.numbers import whole_number
from .messages import Ended, Failed, Noticed, Raised, Reported, Returned, Start
from .worker import Mailbox, acquire, release

TIME_LIMIT = 60.0
MEMORY_LIMIT = 4.0

# How late a limit is noticed, against the cost of looking.
_POLL_SECONDS = 0.05
# Memory is polled, and the caller needs some too.
_USABLE_MEMORY = 0.85
# Bytes kept after a task, against starting a new worker for the next.
_LARGEST_IDLE_WORKER = 300e6
_REASONS = {
    Stop.TIME: "the time limit was reached",
    Stop.MEMORY: "the memory limit was reached",
    Stop.EFFORT: "a decision diagram outgrew the largest budget, which no limit raises",
    Stop.CRASH: "the solver's process died",
    Stop.INTERRUPT: "it was interrupted",
}


class WorkerFault(Notice):
    """Whatever was proved before still stands, but a command must not report success."""


class Stopped(Undecided):
    """A limit or a crash ended a task before it had an answer. `why` says which."""

    def __init__(self, why: Stop) -> None:
        super().__init__(why)
        self.why = why

    def __str__(self) -> str:
        return _REASONS[self.why]


@dataclass(frozen=True)
class Limits:
    """Seconds from now, gigabytes for all workers together, and the number of workers."""

    seconds: float = TIME_LIMIT
    gigabytes: float = MEMORY_LIMIT
    jobs: int = 1
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        for name, value in (("time limit", self.seconds), ("memory limit", self.gigabytes)):
            if not isinstance(value, Real) or not value >= 0:
                raise InputError(f"the {name} must be a number, 0 or more, not {value!r}")
        object.__setattr__(self, "jobs", whole_number("jobs", self.jobs, 1))

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def gigabytes_per_job(self) -> float:
        """The memory that each worker can count on."""
        return self.gigabytes * _USABLE_MEMORY / self.jobs


def processors() -> int:
    """The number of processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _ignore(*_: object) -> None:
    pass


def run(
    task: Callable[..., Any],
    arguments: tuple[object, ...],
    limits: Limits,
    listen: Callable[[Any], None] = _ignore,
    tick: Callable[[], None] = _ignore,
) -> Any:
    """The result of ``task(channel, *arguments)``, which runs in a worker process.

    Raises Stopped, or the task's own error. `listen` gets each report, and `tick` is called many
    times a second. With several jobs each runs a copy of the task, hears the others'
    reports, and the first to finish ends them all.
    """
    mailbox: Mailbox = SimpleQueue()
    workers = [acquire() for _ in range(limits.jobs)]
    reusable = None
    try:
        payload = _pickled((registry.registered, advice.uses_flags, task, arguments))
        for job, worker in enumerate(workers):
            worker.deliver_to(mailbox)
            worker.send(Start(job, limits.left, list(sys.path), payload))
        checked = first_checked = time.monotonic()
        while limits.left:
            if time.monotonic() - checked >= _POLL_SECONDS:
                checked = time.monotonic()
                if sum(x.memory() for x in workers) > limits.gigabytes * 1e9 * _USABLE_MEMORY:
                    raise Stopped(Stop.MEMORY)
                tick()
            try:
                sender, message = mailbox.get(timeout=min(_POLL_SECONDS, limits.left))
            except Empty:
                continue
            match message:
                case Reported(content):
                    listen(content)
                    for worker in workers:
                        if worker is not sender:
                            worker.send(message)
                case Noticed(text):
                    notify(text)
                case Ended(why):
                    if why is Stop.CRASH and sender.has_failed():
                        fault = "the solver's process died of a fault"
                        warnings.warn(fault, WorkerFault, stacklevel=2)
                    raise Stopped(why)
                case Failed(summary, details):
                    raise BnctrlError(f"a method failed with {summary}") from RuntimeError(details)
                case Raised() | Returned():
                    if checked == first_checked or sender.memory() < _LARGEST_IDLE_WORKER:
                        reusable = sender
                    if isinstance(message, Raised):
                        raise message.error
                    return message.value
        raise Stopped(Stop.TIME)
    finally:
        for worker in workers:
            if worker is reusable:
                release(worker)
            else:
                worker.kill()


def run_anytime(
    task: Callable[..., object],
    arguments: tuple[object, ...],
    limits: Limits,
    listen: Callable[[Any], None],
    tick: Callable[[], None] = _ignore,
) -> Stop | None:
    """Run a task whose reports stand by themselves, so that a limit or Ctrl-C loses none.

    Returns what ended it early, if anything did.
    """
    try:
        run(task, arguments, limits, listen, tick)
    except Stopped as stop:
        return stop.why
    except KeyboardInterrupt:
        return Stop.INTERRUPT
    return None


def nothing_found(stop: Stop | None) -> BaseException:
    """What to raise if an anytime task was ended before it had reported an answer."""
    assert stop is not None, "a task that finishes reports an answer"
    return KeyboardInterrupt() if stop is Stop.INTERRUPT else Stopped(stop)


def _pickled(request: object) -> bytes:
    """Plain pickle is faster, but a worker cannot import what a script or notebook defines."""
    try:
        data = pickle.dumps(request)
        if b"__main__" not in data:
            return data
    except (pickle.PicklingError, AttributeError):
        pass
    import cloudpickle

    return bytes(cloudpickle.dumps(request))
