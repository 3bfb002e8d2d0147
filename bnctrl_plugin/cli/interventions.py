"""The commands about holding nodes at values: intervene and pin."""

from __future__ import annotations

import itertools
from typing import Any

import click

import bnctrl_plugin as bnctrl

from ..model.answers.result import values_text
from ..model.kinds import Update
from ..model.networks.formats import save
from ..model.networks.states import State
from ..model.reading.numbers import DEFAULT_LIMIT
from ..model.report import Report
from . import options
from .options import HOLDS, OUTPUT, PAIRS, SCENARIOS, TARGET, option, read_model
from .output import IMPOSSIBLE, YES, Output, command


@command("holds", "lower_bound", "optimal", "update", "alternatives", "all_listed")
@option("--to", "target", type=TARGET, help="a=1,b=0, or a condition: 'a & !(b | c)'.")
@options.together(
    options.update(Update.ANY, Update.MOST_PERMISSIVE, Update.ASYNCHRONOUS, Update.SYNCHRONOUS),
    options.inputs,
    options.start("It need work only from there"),
    options.actions,
)
@option(
    "--scenarios",
    type=SCENARIOS,
    help="It must work in each row of this table: scenario, model, mutant, inputs, from, target. "
    "Mutants may also have a column for each gene, or a row for each mutation.",
)
@option("--despite", type=PAIRS, help="It must survive any one of these mutations: a=0,b=1.")
@option("--holds", type=HOLDS, help="Do not search: judge these holds, as in a=0,b=1.")
@option("--temporary", is_flag=True, help="The holds must be safe to release in the end.")
@options.kinds_of_holds
@option("--max-size", type=int, help="The most holds. Without it, a list goes up to 3.")
@options.together(options.keep_inputs, options.search)
@option("--method", default="auto", metavar="NAME", help="`bnctrl plugins` lists them.")
@option("-o", "--output", type=OUTPUT, help="Save the model under these holds, in any format.")
@options.together(options.outputs("why it works, or the list"), options.limits, options.model)
def intervene(out: Output, output: str | None, **settings: Any) -> int:
    """Find the knock-outs and over-expressions that lead to a target, from any state or one.

    With --update any, the answer holds under every update order. --all lists the minimal
    interventions, smallest first, and --require also takes a value, as in a=0.
    """
    from ..interventions.result import without_list

    if settings["target"] is None and settings["scenarios"] is None:
        raise click.UsageError("Missing option '--to'.")
    network, settings = read_model(settings)
    is_streamed = (
        settings.get("limit", 1) != 1
        and not settings.keys() & {"holds", "actions", "scenarios"}
        and not out.as_json
        and "-" not in (output, out.csv, out.report)
    )
    numbers = itertools.count(1)

    def stream(holds: State) -> None:
        click.echo(
            Report(f"{next(numbers)}. {values_text(network, holds) or 'hold nothing'}").text()
        )

    progress = options.on_terminal() and not is_streamed
    found = bnctrl.intervene(
        network, on_found=stream if is_streamed else None, progress=progress, **settings
    )
    out.show(found, output, "\n" + without_list(found).text() if is_streamed else None)
    if output:
        save(found.mutant(), output)
    return YES if found else IMPOSSIBLE


@command("nodes", "lower_bound", "optimal")
@options.together(options.inputs, options.search, options.seed)
@option(
    "--points",
    type=int,
    help=f"List the values for this many fixed points.  [default: {DEFAULT_LIMIT}]",
)
@options.together(options.outputs("the values to hold"), options.limits, options.model)
def pin(out: Output, **settings: Any) -> None:
    """Find the fewest nodes whose values select every fixed point, under any update order."""
    network, settings = read_model(settings)
    out.show(bnctrl.pin(network, progress=options.on_terminal(), **settings))


COMMANDS = [intervene, pin]
