"""From the nodes of a .bnd file and the statements of its .cfg to a network.

The parameters are put into the rates first, since one that is 0 can remove a transition. So a
parameter without a value is an error, and is never guessed. The rules then say which transitions
can happen. The sizes of the rates, the odds of the start and the length of a run are kept beside
them as kinetics.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.kinetics import Kinetics, Odds
from bnctrl_plugin.model.networks.network import Network

from ..accounting.fixed_names import Leftovers
from ..arithmetic import Number, number
from ..starts import START_NAME
from .configuration import Configuration, read_configuration
from .nodes import Attributes, read_nodes
from .rates import Switching
from .syntax import Token

# pyMaBoSS writes these into the rates of a node, and sets one to mutate it.
_MUTATION_SWITCHES = ("$Low_", "$High_")
# The length of MaBoSS's own runs, if the .cfg gives none.
_DEFAULT_MAX_TIME = Fraction(1000)


def read_model(text: str, cfg: object) -> Network:
    """The network of a .bnd text. `cfg` is whatever `read_configuration` takes."""
    nodes = read_nodes(text)
    try:
        configuration = read_configuration(cfg)
    except InputError as error:
        error.source = error.source or "the cfg"
        raise
    parameters = _parameters(nodes, configuration.parameters)
    rules = {}
    rates = {}
    for name, attributes in nodes.items():
        switching = Switching(name, attributes, nodes, parameters)
        rules[name] = switching.rule()
        own_rates = switching.rates()
        if any(rate.value != 1 for rate in own_rates):
            rates[name] = own_rates

    start = tuple(_odds_among(nodes, configuration.odds))
    kinetics = Kinetics(rates, start, configuration.time or _DEFAULT_MAX_TIME)
    _note_kinetics(kinetics, configuration)
    _note_unused(nodes, configuration, parameters)

    certain = {
        name: value
        for name, value in configuration.start.items()
        if value is not None and name in nodes
    }
    # An input with a schedule does not keep the value that it starts with.
    stated = {
        name: certain[name]
        for name in Network(rules).inputs
        if name in certain and name not in configuration.scheduled
    }
    saved = {START_NAME: certain} if certain else {}
    return Network(rules, input_values=stated, saved_states=saved, kinetics=kinetics)


def _odds_among(nodes: Collection[str], start: Iterable[Odds]) -> Iterator[Odds]:
    """The odds without the names that are no nodes, so that those cost only themselves."""
    for odds in start:
        kept = [position for position, name in enumerate(odds.nodes) if name in nodes]
        if kept:
            names = tuple(odds.nodes[position] for position in kept)
            rows = tuple(tuple(row[position] for position in kept) for row in odds.rows)
            yield Odds(names, odds.weights, rows)


def _tokens(attributes: Attributes) -> Iterator[Token]:
    """The tokens of all of a node's expressions."""
    for expression in attributes.values():
        yield from expression


def _parameters(
    nodes: Mapping[str, Attributes], given: Mapping[str, Fraction]
) -> dict[str, Number]:
    """The value of each parameter that the nodes use. ``$*`` stands for those not given."""
    first_use: dict[str, Token] = {}
    for attributes in nodes.values():
        for token in _tokens(attributes):
            if token.text.startswith("$"):
                first_use.setdefault(token.text, token)
    missing = [name for name in first_use if name not in given]
    if missing and "$*" not in given:
        raise first_use[missing[0]].error(
            f"no value is given for {listing(sorted(missing), 30)}. Put the .cfg beside the file "
            f"under the same name, or give {option('cfg')} that file, or values as in "
            f"{option('cfg', 'fast=10,*=1')}"
        )
    switches = [name for name in missing if name.startswith(_MUTATION_SWITCHES)]
    if switches and given["$*"]:
        notify(f"{listing(switches, 4)}: switches for mutations, so * leaves them at 0")
    values = {name: given[name if name in given else "$*"] for name in first_use}
    values.update(dict.fromkeys(switches, Fraction()))
    return {name: number(value) for name, value in values.items()}


def _note_kinetics(kinetics: Kinetics, configuration: Configuration) -> None:
    """Name what the model says of time and chance, in words that hold for any question."""
    timed = {
        "the sizes of the rates": kinetics.rates,
        "the odds of the start (istate)": kinetics.start,
        "max_time": configuration.time,
    }
    if given := [what for what, value in timed.items() if value]:
        notify(
            f"of this MaBoSS model, continuous updates use {listing(given)}; "
            "the other update modes do not"
        )


def _note_unused(
    nodes: Mapping[str, Attributes], configuration: Configuration, parameters: Collection[str]
) -> None:
    """Name what the two files say and the network does not keep."""
    leftovers = Leftovers("this MaBoSS model")
    strangers = [name for name in configuration.start if name not in nodes]
    leftovers.add("the start (istate) of", strangers)
    leftovers.add("the schedule of", configuration.scheduled)
    for name, attributes in nodes.items():
        leftovers.add("the attributes", [f"{key} of {name}" for key in _idle(attributes)])
    idle_parameters = configuration.parameters.keys() - configuration.read - set(parameters)
    leftovers.add("the parameters", sorted(idle_parameters))
    leftovers.add("the earlier values of", configuration.overruled)
    leftovers.add("the settings", configuration.other_settings)
    if configuration.time == 0:
        leftovers.add("the settings", ["max_time = 0"])
    leftovers.add("the unknown settings", configuration.unknown_settings)
    leftovers.announce()


def _idle(attributes: Attributes) -> Iterator[str]:
    """The attributes of a node that nothing reads, apart from its description."""
    for key in attributes:
        if key in ("logic", "rate_up", "rate_down", "description"):
            continue
        if not any(token.text == f"@{key}" for token in _tokens(attributes)):
            yield key
