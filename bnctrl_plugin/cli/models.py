"""The commands about models themselves: make, convert, bounds and plugins."""

from __future__ import annotations

import inspect
import json
from typing import Any

import click

import bnctrl_plugin as bnctrl

from .. import registry
from ..errors import InputError
from ..model.networks.formats import READER_OPTIONS, save
from ..model.reading.given import Several, parts_of
from ..model.report import Report
from . import options
from .options import NAMES, OUTPUT, option, read_model
from .output import Output, command

_CONSTRUCTIONS = {
    "layered-odd-majority": "layered_odd_majority",
    "layered-even-majority": "layered_even_majority",
    "layered-mtbi": "layered_mtbi",
    "layered-phi": "layered_phi",
    "circulant-xor": "circulant_xor",
    "one-node-xor": "one_node_xor",
    "search-xor": "search_one_node_xor",
    "random": "random_network",
}

_destination = options.together(
    option("-o", "--output", type=OUTPUT, default="-", help="The file to write."),
    option("--to", metavar="NAME", help="Its format. By default, from its suffix."),
)


@command("nodes")
@click.argument("kind", type=click.Choice(list(_CONSTRUCTIONS)), metavar="KIND")
@option("-k", "--k", type=int, help="The paper's k.")
@option("-m", "--m", "--layers", "m", type=int, help="The number of layers.")
@option("-n", "--n", type=int, help="The number of nodes.")
@option("--family", metavar="NAME", help="For random: the kind of rule, as listed above.")
@option("--weights", metavar="LOW..HIGH", help="For random threshold rules. By default, -1..1.")
@option("--k-in", is_flag=True, help="For random: let out-degrees vary.")
@option("--seed", type=int, help="For random and search-xor.")
@option("--tries", type=int, help="For search-xor: how many networks to try. By default, 1000.")
@option("--time-limit", type=float, metavar="SECONDS", help="For search-xor: when to give up.")
@option("--memory-limit", type=float, metavar="GB", help="For search-xor: likewise.")
@options.together(_destination, options.as_json)
def make(out: Output, kind: str, k_in: bool, output: str, to: str | None, **settings: Any) -> None:
    """Write one of the paper's networks, and print its control set.

    \b
    layered-odd-majority   -k -m   Theorem 3.17: rules of 2k+1 inputs
    layered-even-majority  -k -m   Theorem 3.21: rules of 2k inputs
    layered-mtbi           -k -m   Theorem 3.26: rules of 2k inputs
    layered-phi            -k -m   Theorem 3.31
    circulant-xor          -n -k   Theorem 4.8: k-1 control nodes
    one-node-xor           -n -k   Theorem 4.39: n a power of 2, k odd
    search-xor             -n -k   the open question: one control node, by search
    random                 -n -k --family

    A random network's family is majority, mtbi, phi, xor, affine, threshold or nested-canalyzing;
    or a plugin's, with any parameters, as in veto:activators=1.
    """
    from .. import paper

    construct = getattr(paper, _CONSTRUCTIONS[kind])
    arguments = options.given(settings) | ({"regular": False} if k_in else {})
    parameters = inspect.signature(construct).parameters
    known = {name: own for name, own in parameters.items() if own.kind is not own.VAR_KEYWORD}
    if "progress" in known:
        arguments["progress"] = options.on_terminal()
    needed = [name for name, x in known.items() if x.default is x.empty]
    if not set(needed) <= arguments.keys() <= known.keys():
        allowed = "" if len(known) == len(needed) else ", and see --help for the rest"
        raise InputError(f"{kind} takes {' and '.join(f'--{x}' for x in needed)}{allowed}")
    network, nodes = construct(**arguments)
    save(network, output, to)
    summary = f"{len(nodes)} of the {len(network)} nodes control the network: {','.join(nodes)}"
    content = {"nodes": nodes, "size": len(network)}
    click.echo(json.dumps(content) if out.as_json else summary, err=output == "-")


@command()
@option(
    "--nodes", type=NAMES, help="Give each of these a u_ input that flips it: a,b or @plan.json."
)
@option("--recognise", is_flag=True, help="Put each rule into its family's native form first.")
@options.together(_destination, options.model)
def convert(
    out: Output, nodes: Any, recognise: bool, output: str, to: str | None, **settings: Any
) -> None:
    """Write a model, or its controlled network, in another format."""
    network, _ = read_model(settings)
    network = bnctrl.recognise(network) if recognise else network
    if nodes is not None:
        # As one part of several, "a,b" is a list of names and not its letters.
        network, _ = network.controlled(Several(parts_of(nodes)))
    save(network, output, to)


@command("bounds")
@click.argument("model", required=False)
@option("-n", "--n", type=int, help="The number of nodes.")
@option("-k", "--k", type=int, help="The number of inputs of each.")
@option("--steps", type=int, help="The most steps allowed, which the lower bounds need.")
@options.together(options.as_json, options.as_csv, options.reading)
def bounds(out: Output, **settings: Any) -> None:
    """Give the paper's bounds for a model, or for bare parameters.

    Those are -n, -k and --family, which is then majority, mtbi, phi or xor.
    """
    if settings["model"] is None:
        if any(settings[key] is not None for key in READER_OPTIONS if key != "family"):
            raise InputError("the options for reading a model need a model")
        network, settings = None, {key: settings[key] for key in ("family", "n", "k", "steps")}
    else:
        network, settings = read_model(settings)
    out.show(bnctrl.bounds(network, **settings))


@command()
@options.as_json
def plugins(out: Output) -> None:
    """List the formats, rule families and methods that are installed."""

    def summary(plugin: object) -> str:
        return (plugin.__doc__ or "").strip().partition("\n")[0].replace("`", "")

    found = {
        group: {name: summary(plugin) for name, plugin in registry.each(group)}
        for group in registry.GROUPS
    }
    report = Report()
    for group, described in found.items():
        report.table((group.upper(), ""), sorted(described.items()))
    click.echo(json.dumps(found) if out.as_json else report.text().replace("\n\n\n", "\n\n"))
