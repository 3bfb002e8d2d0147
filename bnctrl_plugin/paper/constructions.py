"""The paper's networks, each with its control set."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .. import registry
from ..controllability.methods.layered.layering import layering_of
from ..controllability.methods.xor.circulant import one_node_shift
from ..errors import require
from ..model.networks.network import Network
from ..model.rules.xor import Xor


class Construction(NamedTuple):
    """A network and nodes that control it.

    Attributes
    ----------
    network
        The network.
    nodes
        A control set.
    """

    network: Network
    nodes: tuple[str, ...]


def layered_odd_majority(k: int, m: int) -> Construction:
    """Theorem 3.17: m layers of 2k+2 nodes, (2k+1)-(2k+1) majority, on 2k+2 + (m-1)k nodes.

    Parameters
    ----------
    k
        Each rule has 2k+1 inputs.
    m
        The number of layers.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless k >= 1 and m >= 1.

    Examples
    --------
    >>> len(layered_odd_majority(k=1, m=100).nodes)
    103
    """
    require(k >= 1 and m >= 1, "Theorem 3.17", "k >= 1 and m >= 1")
    return _layered("majority", 2 * k + 1, m)


def layered_even_majority(k: int, m: int) -> Construction:
    """Theorem 3.21: m layers of 2k+1 nodes, 2k-2k majority, on 2k+1 + (m-1)k nodes.

    Parameters
    ----------
    k
        Each rule has 2k inputs.
    m
        The number of layers.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless k >= 1 and m >= 1.

    Examples
    --------
    >>> len(layered_even_majority(k=2, m=10).nodes)
    23
    """
    require(k >= 1 and m >= 1, "Theorem 3.21", "k >= 1 and m >= 1")
    return _layered("majority", 2 * k, m)


def layered_mtbi(k: int, m: int) -> Construction:
    """Theorem 3.26: m layers of 2k nodes, 2k-2k MTBI, on 2k + (m-1)(k-1) nodes.

    Parameters
    ----------
    k
        Each rule has 2k inputs.
    m
        The number of layers.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless k >= 1 and m >= 1.

    Examples
    --------
    >>> len(layered_mtbi(k=2, m=10).nodes)
    13
    """
    require(k >= 1 and m >= 1, "Theorem 3.26", "k >= 1 and m >= 1")
    return _layered("mtbi", 2 * k, m)


def layered_phi(k: int, m: int) -> Construction:
    """Theorem 3.31: m layers of k nodes, k-k φ_k, on the k nodes of the first layer.

    Parameters
    ----------
    k
        The number of inputs of each rule.
    m
        The number of layers.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless k >= 3 and m >= 1.

    Examples
    --------
    >>> len(layered_phi(k=3, m=10).nodes)
    3
    """
    require(k >= 3 and m >= 1, "Theorem 3.31", "k >= 3 and m >= 1")
    return _layered("phi", k, m)


def circulant_xor(n: int, k: int) -> Construction:
    """Theorem 4.8: xi is the XOR of xi to x(i+k-1), and the last k-1 nodes control the network.

    Their chains hold a triangular basis. The paper states n > k; n = k works too.

    Parameters
    ----------
    n
        The number of nodes.
    k
        The number of inputs of each rule.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless n >= k >= 2.

    Examples
    --------
    >>> circulant_xor(n=6, k=3).nodes
    ('x5', 'x6')
    """
    require(n >= k >= 2, "Theorem 4.8", "n >= k >= 2")
    network = xor_network(windows(n, k, 0))
    return Construction(network, network.nodes[n - k + 1 :])


def one_node_xor(n: int, k: int) -> Construction:
    """Theorem 4.39: a circulant k-k XOR network on n = 2^m nodes, k odd, controlled by xn.

    A acts as an element of GF(2)[t]/(t^n + 1) whose powers are a basis (Theorem 4.35).

    Parameters
    ----------
    n
        The number of nodes.
    k
        The number of inputs of each rule.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    NotApplicable
        Unless n is a power of 2, and k is odd with 3 <= k < n.

    Examples
    --------
    >>> one_node_xor(n=8, k=3).nodes
    ('x8',)
    """
    network = xor_network(windows(n, k, one_node_shift(n, k)))
    return Construction(network, network.nodes[-1:])


def _layered(family: str, inputs: int, count: int) -> Construction:
    layering, create = layering_of(family, inputs), registry.get("families", family).create
    layers = [[f"x{x}_{j + 1}" for j in range(layering.width)] for x in range(1, count + 1)]
    rules = {}
    for read, layer in zip([layers[-1], *layers], layers):
        for j, name in enumerate(layer):
            others = read[:j] + read[j + 1 :]
            order = {"majority": others, "mtbi": [read[j], *others], "phi": read[j:] + read[:j]}
            rules[name] = create(order[family])
    heads = [name for layer in layers[1:] for name in layer[: layering.head]]
    return Construction(Network(rules), (*layers[0], *heads))


def windows(n: int, k: int, shift: int) -> list[list[int]]:
    """The inputs of each node of a circulant: k nodes in a row, from `shift` places on."""
    return [[(i + shift + j) % n for j in range(k)] for i in range(n)]


def numbered(row: Sequence[int]) -> tuple[str, ...]:
    """The paper's names for the nodes at these positions."""
    return tuple(f"x{node + 1}" for node in row)


def xor_network(wiring: Sequence[Sequence[int]]) -> Network:
    return Network({f"x{i}": Xor(numbered(sorted(row))) for i, row in enumerate(wiring, 1)})
