"""The paper's algorithms, on networks and node names. Each takes whatever `load` takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ..controllability.check import check
from ..controllability.methods.layered.layering import layering_of
from ..controllability.methods.two_step import greedy_groups
from ..controllability.methods.xor.chains import basis_terms, require_xor, term_vectors, xor_matrix
from ..controllability.select import select
from ..controllability.steer import steer
from ..engines.compiled import CompiledNetwork
from ..errors import require
from ..model.answers.plan import Plan
from ..model.networks.formats import load
from ..model.networks.nodes import names_at
from ..model.networks.states import Names, StateLike, read_nodes


def two_step_groups(model: object) -> dict[str, tuple[str, ...]]:
    """Theorems 3.11 and 3.13: each driven node (list B) and its group (list A).

    For a K-in majority or MTBI network. A group holds more than half of its node's inputs, so it
    alone sets that node. All nodes but the driven ones control the network.

    Parameters
    ----------
    model
        A network, or anything that `load` reads.

    Returns
    -------
    dict
        For each driven node, the nodes of its group.

    Raises
    ------
    NotApplicable
        If it is no K-in majority or MTBI network.

    Examples
    --------
    >>> from bnctrl_plugin import Majority
    >>> two_step_groups({name: Majority(("a", "b", "c")) for name in "abc"})
    {'a': ('b', 'c')}
    """
    network = load(model)
    groups = greedy_groups(CompiledNetwork(network))
    return {network.nodes[node]: names_at(network, group) for node, group in groups.items()}


def two_step_plan(
    model: object,
    initial: StateLike,
    target: StateLike,
    groups: Mapping[str, Iterable[str]] | None = None,
) -> Plan:
    """Theorems 3.11 and 3.13: a plan of exactly two steps, on these groups or the default ones.

    Parameters
    ----------
    model
        A network, or anything that `load` reads.
    initial
        The state to start from.
    target
        The state to reach.
    groups
        For each driven node, its group. By default, those of `two_step_groups`.

    Returns
    -------
    Plan
        The signals, which have been replayed.

    Raises
    ------
    NotApplicable
        If it is no K-in majority or MTBI network.
    InputError
        If the groups do not each set their node, or overlap.

    Examples
    --------
    >>> from bnctrl_plugin import Majority
    >>> network = {name: Majority(("a", "b", "c")) for name in "abc"}
    >>> two_step_plan(network, "000", "101").flips
    (('b', 'c'), ('b',))
    """
    return steer(model, initial, target, method="two_step", groups=groups)


def layer_map(family: str, inputs: int, layer: Sequence[int]) -> list[int]:
    """Propositions 3.15, 3.19, 3.24 and 3.30: the values that one layer gives the next.

    Parameters
    ----------
    family
        "majority", "mtbi" or "phi".
    inputs
        The number of inputs of each rule.
    layer
        The values of one layer.

    Returns
    -------
    list of int
        The values of the next layer, one update later.

    Raises
    ------
    NotApplicable
        If the paper has no such layers, or `layer` has another width.

    Examples
    --------
    >>> layer_map("majority", 3, [1, 1, 0, 0])
    [0, 0, 1, 1]
    """
    layering = layering_of(family, inputs)
    require(len(layer) == layering.width, layering.theorem, f"layers of {layering.width} nodes")
    return layering.next_layer(layer)


def layer_padding(family: str, inputs: int, tail: Sequence[int]) -> list[int]:
    """Definitions 3.16, 3.20 and 3.25: the head α that keeps a mixed tail from collapsing.

    Parameters
    ----------
    family
        "majority", "mtbi" or "phi".
    inputs
        The number of inputs of each rule.
    tail
        The values of a layer's uncontrolled nodes.

    Returns
    -------
    list of int
        The values of the layer's controlled nodes.

    Raises
    ------
    NotApplicable
        If the paper has no such layers, or `tail` has another width.

    Examples
    --------
    >>> layer_padding("majority", 3, [1, 0, 0])
    [1]
    """
    return layering_of(family, inputs).padding(tail)


def layered_plan(model: object, initial: StateLike, target: StateLike) -> Plan:
    """Algorithms 1 to 4, whichever fits: a plan with one step for each layer.

    Each layer's target is written into layer 1, balanced so that it travels without collapsing.

    Parameters
    ----------
    model
        One of the paper's layered networks, in any form that `load` reads.
    initial
        The state to start from.
    target
        The state to reach.

    Returns
    -------
    Plan
        The signals, which have been replayed.

    Raises
    ------
    NotApplicable
        If the network is not layered.

    Examples
    --------
    >>> from bnctrl_plugin.paper import layered_phi
    >>> network, _ = layered_phi(k=3, m=2)
    >>> len(layered_plan(network, "000000", "101110").flips)
    2
    """
    return steer(model, initial, target, method="layered")


def krylov_vector(model: object, node: str, power: int) -> str:
    """A^power·e_node of an XOR network, as a bit string.

    A is the network's matrix over GF(2). The vector is what one flip of the node has changed after
    `power` updates.

    Parameters
    ----------
    model
        An XOR network, in any form that `load` reads.
    node
        The node whose unit vector e is taken.
    power
        The number of updates, 0 or more.

    Returns
    -------
    str
        A bit for each node, in their order.

    Raises
    ------
    NotApplicable
        If a rule is no XOR.

    Examples
    --------
    >>> network = {"a": "b", "b": "c", "c": "a ^ b"}
    >>> krylov_vector(network, "b", 1)
    '101'
    """
    require(power >= 0, "A^p", "p >= 0")
    network = load(model)
    matrix = xor_matrix(CompiledNetwork(network))
    (vector,) = term_vectors(matrix, [(network.index(node), power)])
    return f"{vector:0{len(network)}b}"[::-1]


def spans_all_states(model: object, nodes: Names) -> bool:
    """Theorem 4.3: whether the vectors A^p·e_i of these nodes span GF(2)^n.

    That is when they control an XOR network, as a signal's effect is such a vector.

    Parameters
    ----------
    model
        An XOR network, in any form that `load` reads.
    nodes
        The control nodes.

    Returns
    -------
    bool
        Whether they span it, and so control the network.

    Raises
    ------
    NotApplicable
        If a rule is no XOR.
    Undecided
        If the default limits of `check` came first.

    Examples
    --------
    >>> network = {"a": "b", "b": "c", "c": "a ^ b"}
    >>> spans_all_states(network, ["c"])
    True
    """
    network = load(model)
    require_xor(CompiledNetwork(network))
    return bool(check(network, nodes, method="span"))


def chain_control_set(model: object) -> tuple[str, ...]:
    """Algorithm 5: each node, in order, that lies outside the span of the chains before it.

    A node's chain is its vectors A^p·e_i, for p = 0, 1, and so on.

    Parameters
    ----------
    model
        An XOR network, in any form that `load` reads.

    Returns
    -------
    tuple of str
        A control set, which need not be the smallest.

    Raises
    ------
    NotApplicable
        If a rule is no XOR.

    Examples
    --------
    >>> network = {"a": "b", "b": "c", "c": "a ^ b"}
    >>> chain_control_set(network)
    ('a',)
    """
    return select(model, method="algorithm_5").nodes


def chain_basis(model: object, nodes: Names) -> list[tuple[str, int]]:
    """Algorithm 6: the (node, power) of n vectors A^p·e_i that form a basis, chain by chain.

    Parameters
    ----------
    model
        An XOR network, in any form that `load` reads.
    nodes
        The control nodes.

    Returns
    -------
    list of tuple
        The node i and the power p of each vector.

    Raises
    ------
    NotApplicable
        If a rule is no XOR, or the nodes do not control the network.

    Examples
    --------
    >>> network = {"a": "b", "b": "c", "c": "a ^ b"}
    >>> chain_basis(network, ["c"])
    [('c', 0), ('c', 1), ('c', 2)]
    """
    network = load(model)
    matrix = xor_matrix(CompiledNetwork(network))
    terms = basis_terms(matrix, read_nodes(network, nodes, "nodes"))
    return [(network.nodes[node], power) for node, power in terms]


def chain_signals(
    model: object, initial: StateLike, target: StateLike, basis: Sequence[tuple[str, int]]
) -> Plan:
    """Algorithm 7: write the gap between the target and the unflipped run in `basis`.

    A vector A^p·e_i in that sum is a flip of node i, p updates before the end.

    Parameters
    ----------
    model
        An XOR network, in any form that `load` reads.
    initial
        The state to start from.
    target
        The state to reach.
    basis
        The node and the power of each vector, as `chain_basis` gives them.

    Returns
    -------
    Plan
        The signals, which have been replayed.

    Raises
    ------
    NotApplicable
        If a rule is no XOR, or the vectors are no basis.

    Examples
    --------
    >>> network = {"a": "b", "b": "c", "c": "a ^ b"}
    >>> chain_signals(network, "000", "010", chain_basis(network, ["c"])).flips
    ((), ('c',), ())
    """
    nodes = [name for name, _ in basis]
    return steer(model, initial, target, nodes, method="algorithm_7", basis=list(basis))
