"""Seeded random networks, for the directions that the paper leaves open.

A seed gives the same network in every release, so the order of the draws must never change.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Sequence
from math import inf
from numbers import Integral
from operator import index
from typing import Any

from .. import registry
from ..advice import option
from ..controllability.methods.forest.method import unconstrained_search
from ..engines.compiled import CompiledNetwork
from ..engines.gf2 import Basis, Matrix, extend_by_chain
from ..errors import InputError, NotApplicable, Undecided, require
from ..families.named import NamedFamily
from ..model.kinds import Stop
from ..model.networks.network import Network
from ..model.networks.nodes import names_at
from ..model.rules.circuit import Circuit
from ..model.rules.rule import Rule
from ..runtime.child import Channel
from ..runtime.run import Limits, Stopped, run
from .constructions import Construction, numbered, windows, xor_network

# More swaps leave less of the ring that the wiring starts from, and take longer.
_SWAPS_PER_EDGE = 4
# How many nodes of each random network are tried as its one control node.
_NODES_TRIED = 4
_NESTED_CANALYZING = re.compile(r"(?:nested[-_ ])?canaly[sz]ing")

_Inputs = list[list[int]]  # The inputs of each node.


def search_one_node_xor(
    n: int,
    k: int,
    seed: int = 0,
    tries: int = 1000,
    *,
    time_limit: float = inf,
    memory_limit: float = inf,
    progress: bool = False,
) -> Construction:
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
    time_limit
        Seconds of wall-clock time. By default only `tries` ends the search.
    memory_limit
        Gigabytes for the worker process.
    progress
        Show progress on standard error.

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
    from tqdm import tqdm

    require(n > k >= 2, "the open question", "n > k >= 2")
    limits = Limits(time_limit, memory_limit)
    failed = 0
    with tqdm(total=tries, unit="network", leave=False, disable=not progress) as bar:

        def count_failure(_: object) -> None:
            nonlocal failed
            failed += 1
            bar.update()

        try:
            # One large network can take minutes, so the clock goes on between the reports.
            found = run(
                _search_task, (n, k, index(seed), tries), limits, count_failure, bar.refresh
            )
        except Stopped as stop:
            if stop.why is not Stop.TIME:
                raise
            raise Undecided(
                f"the time limit was reached after {failed} random {k}-{k} networks on {n} nodes, "
                "and no control node was found"
            ) from None
    if found is None:
        raise Undecided(
            f"in {tries} random {k}-{k} networks on {n} nodes, no single control node was found; "
            f"{option('tries')} allows more"
        )
    wiring, node = found
    network = xor_network(wiring)
    return Construction(network, (network.nodes[node],))


def _search_task(
    channel: Channel, n: int, k: int, seed: int, tries: int
) -> tuple[_Inputs, int] | None:
    """By Theorem 4.3, a node controls the network if its chain e, A·e, ... spans all states."""
    rng = random.Random(seed)
    for attempt in range(tries):
        wiring = _regular_wiring(n, k, rng)
        matrix = Matrix(wiring)
        for node in rng.sample(range(n), min(n, _NODES_TRIED)):
            if extend_by_chain(Basis(), matrix, 1 << node) == n:
                return wiring, node
        channel.report(attempt)
    return None


def random_network(
    family: str,
    n: int,
    k: int,
    regular: bool = True,
    seed: int = 0,
    *,
    weights: tuple[int, int] | str | None = None,
    **parameters: Any,
) -> Construction:
    """A random K-K network, or K-in if not `regular`. A node may read itself.

    The control set is that of a greedy forcing forest, which `select` can often improve.

    Parameters
    ----------
    family
        "majority", "mtbi", "phi", "xor", a plugin's family, or one whose rules are drawn too:

        - "affine", with a random offset.
        - "threshold", with weights of ±1 and a threshold that keeps every input essential.
        - "nested_canalyzing", in which the first input that has its canalyzing value decides. Each
          input's canalyzing value, and the value that it then gives, are 0 or 1 at random.
    n
        The number of nodes.
    k
        The number of inputs of each rule.
    regular
        Whether every node also feeds k rules.
    seed
        The same seed gives the same network.
    weights
        The lowest and the highest weight, as (-5, 5) or "-5..5". Each weight is a whole number in
        that range, other than 0. The threshold is then midway between the lowest and the highest
        sum, and a light input may have no effect. A plugin's family gets them as ``weights``.
    **parameters
        Those of a plugin's family. They may also follow its name, as in "veto:activators=1".

    Returns
    -------
    Construction
        The network, and the nodes that control it.

    Raises
    ------
    InputError
        If the family has no rule of k inputs with these parameters, or unless n >= k >= 1.

    Examples
    --------
    >>> network, nodes = random_network("majority", n=20, k=3)
    >>> len(network), len(nodes) < 20
    (20, True)
    """
    rng = random.Random(index(seed))
    draw_rule = _rule_drawer(family, weights, parameters, rng)
    require(n >= k >= 1, "a random network", "n >= k >= 1")
    wiring = _regular_wiring(n, k, rng) if regular else [rng.sample(range(n), k) for _ in range(n)]
    nodes = numbered(range(n))
    network = Network({node: draw_rule(node, numbered(row)) for node, row in zip(nodes, wiring)})
    greedy = unconstrained_search(CompiledNetwork(network)).best
    return Construction(network, names_at(network, greedy.nodes))


def _rule_drawer(
    text: str, weights: Any, parameters: dict[str, Any], rng: random.Random
) -> Callable[[str, Sequence[str]], Rule]:
    """A function that draws the rule of a node, given its inputs. Raises InputError."""
    if _NESTED_CANALYZING.fullmatch(str(text)) and text not in registry.names("families"):
        if parameters or weights is not None:
            raise InputError("nested canalyzing rules take no weights and no parameters")
        return lambda node, inputs: _nested_canalyzing(inputs, rng)
    try:
        family = NamedFamily(text, parameters)
    except InputError as error:  # Programs may catch this subclass for an unknown family.
        raise NotApplicable(error.cause) from None
    if weights is not None and not family.takes("weights"):
        raise InputError(f"the family {family.name} has no weights; the family threshold has")
    allowed = None if weights is None else _weight_range(weights)
    is_threshold = family.name == "threshold"
    if not is_threshold:  # Both parameters of that family are drawn.
        family.require([] if allowed is None else ["weights"])

    def draw(node: str, inputs: Sequence[str]) -> Rule:
        drawn: dict[str, Any] = {}
        if allowed is not None:
            drawn["weights"] = [_nonzero(allowed, rng) for _ in inputs]
            if is_threshold:  # The lowest and the highest sum add up to that of all weights.
                drawn["threshold"] = (sum(drawn["weights"]) + 1) // 2
        elif is_threshold:
            drawn["weights"] = [rng.choice((-1, 1)) for _ in inputs]
            drawn["threshold"] = rng.randint(1, len(inputs)) - drawn["weights"].count(-1)
        elif family.name == "affine":
            drawn["offset"] = rng.getrandbits(1)
        return family.rule(node, inputs, drawn | family.parameters)

    return draw


def _weight_range(given: Any) -> range:
    ends = given
    if isinstance(given, str):
        found = re.fullmatch(
            r"\s*([-+]?\d+)\s*(?:\.\.|[,:])\s*([-+]?\d+)\s*", given.replace("−", "-")
        )
        ends = [int(end) for end in found.groups()] if found else []
    elif isinstance(given, range) and given and given.step == 1:
        ends = [given[0], given[-1]]
    is_pair = isinstance(ends, list | tuple) and len(ends) == 2
    if not is_pair or not all(isinstance(end, Integral) for end in ends):
        raise InputError(
            f"the weights are a range of whole numbers, as in {option('weights', '-5..5')}, not "
            f"{given!r}; scaling all weights changes no rule"
        )
    low, high = map(int, ends)
    if low > high or low == high == 0:
        raise InputError(f"there is no weight other than 0 from {low} to {high}")
    return range(low, high + 1)


def _nonzero(allowed: range, rng: random.Random) -> int:
    while not (weight := rng.randrange(allowed.start, allowed.stop)):
        pass
    return weight


def _nested_canalyzing(inputs: Sequence[str], rng: random.Random) -> Rule:
    """As in a & (!b | c): an AND lets its input force 0, and an OR lets it force 1."""
    circuit = Circuit()
    *outer, value = [circuit.variable(name) * rng.choice((-1, 1)) for name in inputs]
    for literal in reversed(outer):
        value = rng.choice((circuit.all_of, circuit.any_of))([literal, value])
    return circuit.finish(value)


def _regular_wiring(n: int, k: int, rng: random.Random) -> _Inputs:
    """A relabelled circulant, mixed by swaps that keep every degree."""
    if 2 * k > n:  # Few swaps are possible in a dense graph, so mix its complement.
        absent = _regular_wiring(n, n - k, rng)
        return [rng.sample(sorted(set(range(n)).difference(row)), k) for row in absent]
    label = rng.sample(range(n), n)
    rows = [[label[node] for node in row] for row in rng.sample(windows(n, k, 0), n)]
    for _ in range(_SWAPS_PER_EDGE * n * k):
        (a, i), (b, j) = divmod(int(rng.random() * n * k), k), divmod(int(rng.random() * n * k), k)
        if rows[a][i] not in rows[b] and rows[b][j] not in rows[a]:
            rows[a][i], rows[b][j] = rows[b][j], rows[a][i]
    return rows
