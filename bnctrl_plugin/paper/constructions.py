"""The paper's networks, each with its control set, and seeded random ones."""

from __future__ import annotations

import random
from collections.abc import Sequence
from operator import index
from typing import NamedTuple

from .. import registry
from ..controllability.methods.forest.method import unconstrained_search
from ..controllability.methods.layered.layering import layering_of
from ..controllability.methods.xor.circulant import one_node_shift
from ..engines.compiled import CompiledNetwork
from ..engines.gf2 import Basis, Matrix, extend_by_chain
from ..errors import Undecided, require
from ..model.networks.network import Network
from ..model.networks.nodes import names_at
from ..model.rules.rule import Rule
from ..model.rules.threshold import Threshold
from ..model.rules.xor import Affine, Xor

# More swaps leave less of the ring that the wiring starts from, and take longer.
_SWAPS_PER_EDGE = 4
_RANDOM_FAMILIES = ("majority", "mtbi", "phi", "xor", "affine", "threshold")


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
    network = _xor_network(_windows(n, k, 0))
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
    network = _xor_network(_windows(n, k, one_node_shift(n, k)))
    return Construction(network, network.nodes[-1:])


def search_one_node_xor(n: int, k: int, seed: int = 0, tries: int = 1000) -> Construction:
    """The paper's open question: a k-k XOR network with one control node, by random search.

    Parameters
    ----------
    n
        The number of nodes.
    k
        The number of inputs of each rule.
    seed
        The same seed gives the same network.
    tries
        How many random networks to try.

    Returns
    -------
    Construction
        The network, and one node that is proved to control it.

    Raises
    ------
    NotApplicable
        Unless n > k >= 2.
    Undecided
        If none is found, which does not show that there is none.

    Examples
    --------
    >>> len(search_one_node_xor(n=10, k=4).nodes)
    1
    """
    require(n > k >= 2, "the open question", "n > k >= 2")
    rng = random.Random(index(seed))
    for _ in range(tries):
        matrix = Matrix(wiring := _regular_wiring(n, k, rng))
        for node in rng.sample(range(n), min(n, 4)):
            if extend_by_chain(Basis(), matrix, 1 << node) == n:
                network = _xor_network(wiring)
                return Construction(network, (network.nodes[node],))
    raise Undecided(f"none of {tries} random {k}-{k} networks on {n} nodes had one control node")


def random_network(
    family: str, n: int, k: int, regular: bool = True, seed: int = 0
) -> Construction:
    """A random K-K network, or K-in if not `regular`. A node may read itself.

    The control set is that of a greedy forcing forest, which `select` can often improve. Affine
    rules get a random offset. Threshold rules get weights of ±1 and a threshold that keeps every
    input essential.

    Parameters
    ----------
    family
        "majority", "mtbi", "phi", "xor", "affine" or "threshold".
    n
        The number of nodes.
    k
        The number of inputs of each rule.
    regular
        Whether every node also feeds k rules.
    seed
        The same seed gives the same network.

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    InputError
        If the family has no rule of k inputs, or unless n >= k >= 1.

    Examples
    --------
    >>> network, nodes = random_network("majority", n=20, k=3)
    >>> len(network), len(nodes) < 20
    (20, True)
    """
    require(family in _RANDOM_FAMILIES, "a random network", f"one of {', '.join(_RANDOM_FAMILIES)}")
    require(n >= k >= 1, "a random network", "n >= k >= 1")
    rng = random.Random(index(seed))
    wiring = _regular_wiring(n, k, rng) if regular else [rng.sample(range(n), k) for _ in range(n)]
    create = registry.get("families", family).create

    def rule(inputs: tuple[str, ...]) -> Rule:
        if family == "threshold":
            weights = [rng.choice((-1, 1)) for _ in inputs]
            return Threshold(inputs, weights, rng.randint(1, k) - weights.count(-1))
        return Affine(inputs, rng.getrandbits(1)) if family == "affine" else create(inputs)

    network = Network({f"x{i}": rule(_named(row)) for i, row in enumerate(wiring, 1)})
    greedy = unconstrained_search(CompiledNetwork(network)).best
    return Construction(network, names_at(network, greedy.nodes))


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


def _windows(n: int, k: int, shift: int) -> list[list[int]]:
    return [[(i + shift + j) % n for j in range(k)] for i in range(n)]


def _named(row: Sequence[int]) -> tuple[str, ...]:
    return tuple(f"x{node + 1}" for node in row)


def _xor_network(wiring: Sequence[Sequence[int]]) -> Network:
    return Network({f"x{i}": Xor(_named(sorted(row))) for i, row in enumerate(wiring, 1)})


def _regular_wiring(n: int, k: int, rng: random.Random) -> list[list[int]]:
    """A relabelled circulant, mixed by swaps that keep every degree."""
    if 2 * k > n:  # Few swaps are possible in a dense graph, so mix its complement.
        absent = _regular_wiring(n, n - k, rng)
        return [rng.sample(sorted(set(range(n)).difference(row)), k) for row in absent]
    label = rng.sample(range(n), n)
    rows = [[label[x] for x in row] for row in rng.sample(_windows(n, k, 0), n)]
    for _ in range(_SWAPS_PER_EDGE * n * k):
        (a, i), (b, j) = divmod(int(rng.random() * n * k), k), divmod(int(rng.random() * n * k), k)
        if rows[a][i] not in rows[b] and rows[b][j] not in rows[a]:
            rows[a][i], rows[b][j] = rows[b][j], rows[a][i]
    return rows
