"""The commands about what the network does by itself: attractors, simulate and screen."""

from __future__ import annotations

from typing import Any

import bnctrl_plugin as bnctrl

from ..model.kinds import Update
from ..model.reading.numbers import DEFAULT_LIMIT
from . import options
from .options import NAMES, TARGET, option, read_model
from .output import Output, command

_seed = option("--seed", type=int, help="The same seed gives the same runs.")
_time = option("--time", type=float, help="For continuous updates. By default 100, or MaBoSS's.")


@command("attractors", "complete")
@options.together(
    options.inputs, options.update(Update.SYNCHRONOUS, Update.ASYNCHRONOUS, Update.MOST_PERMISSIVE)
)
@options.start("List only what this start reaches")
@option("--show", type=NAMES, help="List the patterns of these read-outs, and the inputs for each.")
@option("--limit", type=int, help=f"List at most this many.  [default: {DEFAULT_LIMIT}]")
@option("--all", "list_all", is_flag=True, help="List all that the time limit allows.")
@option("--no-sizes", is_flag=True, help="Do not count the states of large attractors: faster.")
@options.together(options.outputs("a heat map"), options.limits, options.model)
def attractors(out: Output, **settings: Any) -> None:
    """List where the network can end up.

    --from and --to accept the name of a fixed point or a synchronous cycle of the same mutant.
    """
    network, settings = read_model(settings)
    out.show(bnctrl.attractors(network, **settings))


@command("final")
@options.start("Each run draws the nodes left out, and a=0.3 is a probability")
@option("--to", "target", type=TARGET, help="Report the share of runs that end here.")
@option("--show", type=NAMES, help="Report the shares of the patterns of these read-outs.")
@options.update(Update.SYNCHRONOUS, Update.ASYNCHRONOUS, Update.CONTINUOUS)
@option("--runs", type=int, default=1, help="How many runs to sample.")
@option("--steps", type=int, help="By default, those of a timed plan, or else 100.")
@options.together(_time, _seed)
@option("--plan", metavar="FILE", help="The JSON of steer, reprogram or intervene, to apply.")
@option("--scenario", metavar="NAME", help="Which of the plan's scenarios to run.")
@options.inputs
@options.together(options.outputs("activity over time"), options.limits, options.model)
def simulate(out: Output, **settings: Any) -> None:
    """Run the network once or many times. This is sampling, never proof.

    An asynchronous step is n updates of species drawn at random. Under continuous updates each
    node switches at its rate, as in MaBoSS.
    """
    network, settings = read_model(settings)
    out.show(bnctrl.simulate(network, **settings))


@command("rows")
@option("--show", type=NAMES, help="The read-outs. By default, those of --score and --to.")
@option("--size", type=int, default=1, help="The most actions in a row.")
@option("--score", metavar="EXPR", help="Rank by this, as in 'Survival - Apoptosis'.")
@option("--to", "target", type=TARGET, help="Say whether, or how often, each row ends here.")
@options.together(
    options.update(
        Update.ASYNCHRONOUS, Update.SYNCHRONOUS, Update.MOST_PERMISSIVE, Update.CONTINUOUS
    ),
    options.inputs,
    options.start("Only what this start reaches counts"),
    options.actions,
    options.choosing,
    options.kinds_of_holds,
    options.keep_inputs,
)
@option("--runs", type=int, help="Sample this many runs of each row, and prove nothing.")
@option("--steps", type=int, help="The length of a run.  [default: 100]")
@options.together(_time, _seed)
@option("--jobs", type=int, help="Worker processes. By default, one for each core.")
@options.together(options.outputs("the heat maps"), options.limits, options.model)
def screen(out: Output, **settings: Any) -> None:
    """Try every single or double mutant, or drug and pair of drugs, against the read-outs."""
    network, settings = read_model(settings)
    out.show(bnctrl.screen(network, progress=options.on_terminal(), **settings))


COMMANDS = [attractors, simulate, screen]
