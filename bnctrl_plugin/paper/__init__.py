"""Fok, Sun, Akutsu and Ching, "On the Number of Control Nodes of Threshold and XOR Boolean
Networks", one function for each result. docs/paper.md is the index by number.
"""

from ..controllability.lower_bounds import closed_form_lower_bound, counting_lower_bound
from ..controllability.methods.layered.layering import layered_upper_bound
from ..controllability.methods.two_step import sparse_set_bound, two_step_upper_bound
from .algorithms import (
    chain_basis,
    chain_control_set,
    chain_signals,
    krylov_vector,
    layer_map,
    layer_padding,
    layered_plan,
    spans_all_states,
    two_step_groups,
    two_step_plan,
)
from .constructions import (
    Construction,
    circulant_xor,
    layered_even_majority,
    layered_mtbi,
    layered_odd_majority,
    layered_phi,
    one_node_xor,
)
from .random_networks import random_network, search_one_node_xor

__all__ = [
    "Construction",
    "chain_basis",
    "chain_control_set",
    "chain_signals",
    "circulant_xor",
    "closed_form_lower_bound",
    "counting_lower_bound",
    "krylov_vector",
    "layer_map",
    "layer_padding",
    "layered_even_majority",
    "layered_mtbi",
    "layered_odd_majority",
    "layered_phi",
    "layered_plan",
    "layered_upper_bound",
    "one_node_xor",
    "random_network",
    "search_one_node_xor",
    "spans_all_states",
    "sparse_set_bound",
    "two_step_groups",
    "two_step_plan",
    "two_step_upper_bound",
]
