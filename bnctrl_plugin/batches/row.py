"""One row of a batch. The verb starts a worker of its own, which holds it to its limits."""

from __future__ import annotations

import json
import time
import warnings
from collections.abc import Callable
from typing import Any

from .. import advice
from ..controllability.check import Verdict, check
from ..controllability.info import info
from ..controllability.select import select
from ..controllability.steer import steer
from ..errors import Impossible, InputError, Notice, Undecided
from ..interventions.intervene import intervene
from ..interventions.result import Intervention
from ..long_run.attractors import attractors
from ..long_run.results import Attractors
from ..long_run.simulate import Simulation, simulate
from ..model.answers.answer import Optimum
from ..model.answers.result import Result, share_text
from ..model.kinds import Stop, Verb
from ..model.networks.formats import load, taken_for_reading
from ..model.networks.model_files import FileContent
from ..pinning.pin import pin
from ..reprogramming.link import link
from ..reprogramming.reprogram import reprogram
from ..runtime.child import Channel
from ..runtime.run import Stopped
from ..screens.result import Screen
from ..screens.screen import screen
from .table import plain_cells

VERBS: dict[str, Callable[..., Result]] = {
    x.__name__: x
    for x in (
        info,
        check,
        select,
        steer,
        reprogram,
        attractors,
        link,
        intervene,
        pin,
        simulate,
        screen,
    )
}


def row_task(
    channel: Channel,
    verb: str,
    options: dict[str, Any],
    uses_flags: bool,
    seconds: float,
    gigabytes: float,
    file: FileContent,
) -> dict[str, object]:
    advice.uses_flags = uses_flags  # A Dask worker does not know who asked.
    started = time.monotonic()
    cells: dict[str, object] = {}
    reader_options = taken_for_reading(options)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", Notice)
        try:
            network = load(file, **reader_options)
            cells["size"] = len(network.species)
            left = max(0, seconds + started - time.monotonic())
            ask = VERBS[verb]
            if ask is screen:  # The batch already uses each processor.
                options |= {"jobs": 1}
            result = ask(network, **options, time_limit=left, memory_limit=gigabytes)
            content = result.to_json()
            cells |= plain_cells(Verb(verb), content) | {"result": json.dumps(content)}
            status, message = _status(result), _message(result)
        except Impossible as error:
            status, message = "impossible", str(error)
        except Undecided as error:
            has_died = isinstance(error, Stopped) and error.why is Stop.CRASH
            status, message = "failed" if has_died else "undecided", str(error)
        except InputError as error:
            error.source = None if error.source == file.name else error.source
            status, message = "bad input", str(error)
    messages = dict.fromkeys([message, *(str(notice.message) for notice in notices)])
    cells |= {"status": status, "message": "; ".join(filter(None, messages))}
    return cells | {"seconds": round(time.monotonic() - started, 2)}


def _message(result: Result) -> str:
    """What the other cells leave out."""
    if isinstance(result, Attractors) and result.complete is False:
        return f"there are more than {advice.option('limit')} allows"
    if isinstance(result, Simulation) and result.reached is not None:
        return f"{share_text(result.reached)} of the runs end in the target"
    return result.reason if isinstance(result, Verdict) else ""


def _status(result: Result) -> str:
    if isinstance(result, Verdict):
        return {True: "ok", False: "impossible", None: "undecided"}[result.controllable]
    if isinstance(result, Attractors):
        return "partial" if result.complete is None or result.stopped else "ok"
    if isinstance(result, Screen):
        return "ok" if result.complete else "partial"
    if not isinstance(result, Optimum):
        return "ok"
    if not result:
        return "impossible"
    has_gaps = isinstance(result, Intervention) and result.undecided
    return "partial" if result.optimal is False or result.stopped or has_gaps else "ok"
