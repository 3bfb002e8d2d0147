"""The start that several formats can state.

It becomes a saved state, which no verb assumes: a question without a start is about all states.
"""

from __future__ import annotations

from collections.abc import Mapping

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import notify
from bnctrl_plugin.model.networks.network import Network, changed
from bnctrl_plugin.model.networks.states import named, read_pattern

START_NAME = "initial"


def with_initial_state(network: Network, levels: Mapping[str, int]) -> Network:
    """The network with these levels as a saved state. Those of inputs have their own notice."""
    values = named(network, read_pattern(network, levels, "the initial values"))
    if values.keys() <= network.input_values.keys():
        return network
    notify(f"the file's initial values count only with {option('initial', START_NAME)}")
    return changed(network, saved_states={START_NAME: values})
