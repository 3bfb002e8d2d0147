"""From the nodes of a .bnd file and the statements of its .cfg to a network.

The parameters are put into the rates first, since one that is 0 can remove a transition. So a
parameter without a value is an error, and is never guessed. The rules then say which transitions
can happen. The sizes of the rates, the odds of the start and the length of a run are kept beside
them as kinetics.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing, notify
from bnctrl_plugin.model.networks.kinetics import Kinetics
from bnctrl_plugin.model.networks.network import Network

from ..arithmetic import Number, number
from ..starts import START_NAME
from .configuration import Configuration, read_configuration
from .nodes import Attributes, read_nodes
from .rates import Switching
from .syntax import Token

# pyMaBoSS writes these into the rates of a node, and sets one to mutate it.
_MUTATION_SWITCHES = ("$Low_", "$High_")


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

    start = tuple(odds for odds in configuration.odds if nodes.keys() >= set(odds.nodes))
    kinetics = Kinetics(rates, start, configuration.time)
    _note_kinetics(kinetics)
    _note_unused(nodes, configuration, parameters, kinetics)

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


def _note_kinetics(kinetics: Kinetics) -> None:
    """Name what the model says of time and chance, which most questions do not depend on."""
    timed = {
        "the sizes of the rates": kinetics.rates,
        "the start (istate)": kinetics.start,
        "max_time": kinetics.time,
    }
    if given := [what for what, value in timed.items() if value]:
        only = f"used only with {option('update', 'continuous')}"
        notify(f"of this MaBoSS model, {listing(given)}: {only}")


def _note_unused(
    nodes: Mapping[str, Attributes],
    configuration: Configuration,
    parameters: Collection[str],
    kinetics: Kinetics,
) -> None:
    """Name what the two files say and the network does not keep."""
    started = {name for odds in kinetics.start for name in odds.nodes}
    idle_attributes = [
        f"{key} of {name}" for name, attributes in nodes.items() for key in _idle(attributes)
    ]
    idle_parameters = configuration.parameters.keys() - configuration.read - set(parameters)
    unused = {
        "the start (istate) of": [name for name in configuration.start if name not in started],
        "the schedule of": configuration.scheduled,
        "the attributes": idle_attributes,
        "the parameters": sorted(idle_parameters),
        "the settings": list(configuration.other_settings),
    }
    if parts := [f"{what} {listing(names, 6)}" for what, names in unused.items() if names]:
        notify(f"not used of this MaBoSS model: {'; '.join(parts)}")


def _idle(attributes: Attributes) -> Iterator[str]:
    """The attributes of a node that nothing reads, apart from texts."""
    for key, expression in attributes.items():
        if key in ("logic", "rate_up", "rate_down") or expression[0].text.startswith('"'):
            continue
        if not any(token.text == f"@{key}" for token in _tokens(attributes)):
            yield key
