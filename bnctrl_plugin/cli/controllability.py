"""The commands about full control: info, check, select, steer and verify."""

from __future__ import annotations

import json
from collections import deque
from typing import Any

import click

import bnctrl_plugin as bnctrl

from ..model.answers.answer import question_of
from ..model.answers.plan import Plan, replay
from ..model.networks.states import named
from ..model.report import count
from . import options
from .options import NAMES, option, read_model
from .output import IMPOSSIBLE, UNDECIDED, YES, Output, command

PLAN_KEYS = ("format", "nodes", "initial", "flips")

_steps = option("--steps", type=int, help="Any state must reach any other within this many steps.")


@command("nodes")
@option("--rules", is_flag=True, help="Show the formula of each rule too.")
@options.together(options.outputs("the influence graph"), options.limits, options.model)
def info(out: Output, **settings: Any) -> None:
    """Describe a model: its nodes, its rules by family, and the theorems that apply."""
    network, settings = read_model(settings)
    out.show(bnctrl.info(network, **settings))


@command("controllable", "witness")
@option("--nodes", type=NAMES, required=True, help='The control nodes: a,b or @file; "" for none.')
@option("--method", metavar="auto|exact|span", default="auto", help="How to decide it.")
@_steps
@options.together(options.outputs("the influence graph"), options.limits, options.model)
def check(out: Output, **settings: Any) -> int:
    """Decide whether these nodes let any state be driven to any other."""
    network, settings = read_model(settings)
    verdict = bnctrl.check(network, **settings)
    out.show(verdict)
    return {True: YES, False: IMPOSSIBLE, None: UNDECIDED}[verdict.controllable]


@command("nodes", "lower_bound", "optimal", "method")
@options.together(options.method, options.search, options.seed)
@_steps
@option("--jobs", type=int, default=1, help="Processes that search together.")
@options.together(options.outputs("the influence graph"), options.limits, options.model)
def select(out: Output, **settings: Any) -> None:
    """Find the fewest nodes that let any state be driven to any other.

    At a limit, or on Ctrl-C, it prints the best proved set so far and a proved lower bound.
    """
    network, settings = read_model(settings)
    found = bnctrl.select(network, progress=options.on_terminal(), **settings)
    out.show(found)


@command(*PLAN_KEYS)
@options.ends()
@option("--nodes", type=NAMES, help="The control nodes: a,b or @file. By default, select picks.")
@options.together(options.method, options.save_plan)
@options.together(options.outputs("the plan"), options.limits, options.model)
def steer(out: Output, output: str | None, **settings: Any) -> None:
    """Find the signals that lead from a state to a target."""
    network, settings = read_model(settings)
    out.show_plan(bnctrl.steer(network, **settings), output)


@command("valid")
@options.together(options.outputs("the plan"), options.limits, options.model)
@click.argument("plan", metavar="RESULT")
def verify(out: Output, **settings: Any) -> int:
    """Check a saved plan, or the --json of another command, apart from the search that found it.

    The status is 0 if every claim is confirmed, 1 if one is refuted, and 3 if one is not checked.
    For a plan, the one claim is that it reaches its target.
    """
    network, settings = read_model(settings)
    found = bnctrl.verify(network, **settings)
    if not isinstance(found, Plan):
        out.show(found)
        return {True: YES, False: IMPOSSIBLE, None: UNDECIDED}[found.valid]
    if out.as_json:
        facts = {
            "steps": len(found.flips),
            "stay": found.stay,
            "final": named(found.network, deque(replay(found), 1)[0]),
        }
        click.echo(json.dumps({"valid": True, **facts, "verb": "verify"}))
    else:
        aim = "reaches its target" if found.target else "replays, but names no target,"
        kept = ", and stays there" if found.stay else ""
        steps = count(len(found.flips), "synchronous step")
        click.echo(f"The plan {aim} in {steps}{kept}{question_of(found).setting('steps', 'stay')}.")
        if found.optimal or found.shortest:
            click.echo("Replay does not check whether fewer nodes or steps would do.")
    out.write(found)
    return YES


COMMANDS = [info, check, select, steer, verify]
