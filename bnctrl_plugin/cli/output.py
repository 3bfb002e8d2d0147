"""What a command prints, and the status with which it ends."""

from __future__ import annotations

import json
import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, cast

import click

import bnctrl_plugin as bnctrl

from ..errors import (
    FAULT,
    BeyondPropagation,
    BnctrlError,
    Impossible,
    InputError,
    PlanFails,
    Undecided,
    notify,
)
from ..model.answers.answer import raising_limits
from ..model.answers.plan import Plan
from ..model.answers.result import ONE_CLOCK, Result
from ..model.kinds import Verb
from ..model.reading.files import write_atomically
from ..model.report import Report, printable
from .help import Command

YES, IMPOSSIBLE, BAD_INPUT, UNDECIDED, INTERRUPTED = 0, 1, 2, 3, 130

Handler = Callable[..., int | None]


def tell(message: str) -> None:
    click.echo(f"bnctrl: {printable(message)}", err=True)


@dataclass(frozen=True)
class Output:
    """The options that say where a result goes."""

    as_json: bool = False
    csv: str | None = None
    plot: str | None = None
    plot_bounds: str | None = None
    plot_size: tuple[float, float] | None = None
    plot_dpi: int | None = None
    plot_nodes: Any = None
    report: str | None = None

    def check(self, saved_to: str | None) -> None:
        """Say now, and not after a long search, if some of this cannot be done."""
        piped = [x for x in (saved_to, self.csv, self.report) if x == "-"]
        if len(piped) > 1:
            raise InputError("only one output can go to standard output")
        has_picture = self.plot or self.plot_bounds
        idle = {
            "--plot-size": self.plot_size and not has_picture,
            "--plot-dpi": self.plot_dpi and not has_picture,
            "--plot-nodes": self.plot_nodes is not None and not (self.plot or self.report),
        }
        if unused := [flag for flag, is_idle in idle.items() if is_idle]:
            notify(f"{', '.join(unused)}: not used without --plot")

    def show(self, result: Result, saved_to: str | None = None, text: str | None = None) -> None:
        """Print the result first, so that a file that cannot be written loses nothing."""
        if "-" not in (saved_to, self.csv, self.report):
            click.echo(json.dumps(result.to_json()) if self.as_json else text or str(result))
        elif self.as_json:
            notify("--json: not used, as standard output has another result")
        self.write(result)

    def show_plan(self, plan: Plan, path: str | None) -> None:
        try:
            if path:
                plan.save(path)
        finally:
            self.show(plan, path)

    def write(self, result: Result) -> None:
        if self.csv:
            write_atomically(self.csv, result.to_csv())
        looks = {"size": self.plot_size, "dpi": self.plot_dpi, "nodes": self.plot_nodes}
        if (self.plot or self.report) and sys.stderr.isatty():
            tell("drawing")
        if self.plot:
            bnctrl.plot(result, self.plot, **cast(Any, looks))
        if self.plot_bounds:
            bnctrl.plot(
                result, self.plot_bounds, kind="bounds", size=self.plot_size, dpi=self.plot_dpi
            )
        if self.report:
            source = click.get_current_context().params.get("model")
            command = shlex.join(["bnctrl", *sys.argv[1:]])
            bnctrl.report(
                result, self.report, command=command, source=source, nodes=self.plot_nodes
            )


def command(*keys: str) -> Callable[[Handler], click.Command]:
    """A command whose errors become messages and statuses. With no answer, `keys` are null."""

    def decorate(function: Handler) -> click.Command:
        @wraps(function)
        def guarded(**arguments: Any) -> int:
            out = Output(
                **{x.name: arguments.pop(x.name) for x in fields(Output) if x.name in arguments}
            )
            try:
                out.check(arguments.get("output"))
                status = function(out, **arguments) or YES
                sys.stdout.flush()
            except (Impossible, PlanFails, Undecided, MemoryError) as error:
                status = _no_answer(error, keys, out.as_json)
                if files := list(
                    filter(None, [out.csv, out.plot, out.report, arguments.get("output")])
                ):
                    tell(f"note: there is no result, so nothing is written to {', '.join(files)}")
            except BnctrlError as error:
                tell(str(error))
                status = BAD_INPUT if isinstance(error, InputError) else FAULT
            except KeyboardInterrupt:
                tell("interrupted")
                status = INTERRUPTED
            except BrokenPipeError:  # The reader has seen enough, as with `| head`.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                status = UNDECIDED
            return status

        return click.command(cls=Command)(guarded)

    return decorate


def _no_answer(error: Exception, keys: tuple[str, ...], as_json: bool) -> int:
    is_proved = isinstance(error, Impossible | PlanFails)
    word = "fails" if isinstance(error, PlanFails) else "impossible" if is_proved else "undecided"
    reason = str(error) or "memory ran out"
    verb = click.get_current_context().info_name
    content: dict[str, Any] = dict.fromkeys(keys) | {"status": word, "reason": reason, "verb": verb}
    if isinstance(error, BeyondPropagation):  # That is no plain no.
        lines = [f"{reason[0].upper()}{reason[1:]}."]
    else:
        lines = [f"{'No' if is_proved else 'Undecided'}: {reason}."]
    lines += [] if is_proved else [raising_limits()]
    if isinstance(error, Impossible):
        content |= {"cores": error.cores, "targets": error.targets, "horizon": error.horizon}
        content["question"] = error.question
        content |= {"conflict": error.scenarios} if error.scenarios else {}
        lines += [f"Also needed is one of: {', '.join(core)}" for core in error.species_cores[1:]]
        lines += [] if verb in (Verb.INTERVENE, Verb.PIN) else [ONE_CLOCK]
    click.echo(json.dumps(content) if as_json else Report(*lines).text())
    return IMPOSSIBLE if is_proved else UNDECIDED
