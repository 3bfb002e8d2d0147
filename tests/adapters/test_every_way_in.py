"""Edges give the same network in every form, and it does what a plain matrix product does."""

import random
import subprocess
import sys
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import bnctrl_plugin as bnctrl
from tests.brute_force import seeds
from tests.helpers import step

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

SIZE = 5
STATES = np.array(list(product((0, 1), repeat=SIZE)))


def random_tenths(rng, is_symmetric=False, values=(0, 0, 0, 1, 2, 10, -1, -3, -10)):
    """Weights in tenths, so that the reference adds whole numbers. Each row is a target."""
    tenths = np.array([[rng.choice(values) for _ in range(SIZE)] for _ in range(SIZE)])
    tenths[range(SIZE), [(node + 1) % SIZE for node in range(SIZE)]] = values[-1]  # None is alone.
    return np.triu(tenths) + np.triu(tenths, 1).T if is_symmetric else tenths


def table(header, rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in [*header, *rows])


def ways_in(weights, undirected=False):
    """Each form of a matrix whose rows are targets, with the options that it needs."""
    given = np.triu(weights) if undirected else weights
    edges = [(s, t, given[t, s].item()) for s in range(SIZE) for t in range(SIZE) if given[t, s]]
    signed = [(s, t, 1 if w > 0 else -1, abs(w)) for s, t, w in edges]
    worded = [(abs(w), t, "activation" if w > 0 else "inhibits", s) for s, t, w in edges]
    nodes = list(range(SIZE))
    labelled = [[node, *given[node]] for node in nodes]
    graph_type = nx.Graph if undirected else nx.DiGraph
    graph = graph_type((s, t, {"weight": w}) for s, t, w in edges)
    halves = nx.MultiGraph() if undirected else nx.MultiDiGraph()
    halves.add_weighted_edges_from([(s, t, Fraction(str(w)) / 2) for s, t, w in edges] * 2)
    targets, sources = {"rows": "targets"}, {"rows": "sources"}
    ways = {
        "edges": (table([("source", "target", "weight")], edges), {}),
        "bare edges": (table([], edges, " "), {"format": "edges"}),
        "signs": (table([("from", "to", "sign", "weight")], signed, "\t"), {}),
        "words": (table([("weight", "target", "type", "source")], worded, ";"), {}),
        "write_edgelist": ("\n".join(nx.generate_edgelist(graph)) + "\n", {}),
        "edge frame": (pd.DataFrame(signed, columns=["source", "target", "sign", "weight"]), {}),
        "matrix": (table([("target/source", *nodes)], labelled), {}),
        "bare matrix": (table([], given.T, " "), sources),
        "saved frame": (pd.DataFrame(given).to_csv(), targets),
        "frame": (pd.DataFrame(given).iloc[::-1].rename_axis("target"), {}),
        "array": (given, targets),
        "float32": (given.T.astype(np.float32), sources),
        "lists": (given.tolist(), targets),
        "csr": (scipy.sparse.csr_array(given), targets),
        "coo": (scipy.sparse.coo_matrix(given.T), sources),
        "sparse frame": (pd.DataFrame(given).astype(pd.SparseDtype(float, 0)), targets),
    }
    if undirected:
        ways = {name: (source, own | {"undirected": True}) for name, (source, own) in ways.items()}
        ways["symmetric array"] = (weights, {})
    ways["graph"] = (graph, {})
    ways["signed graph"] = (
        graph_type((s, t, {"sign": g, "weight": w}) for s, t, g, w in signed),
        {},
    )
    ways["multigraph"] = (halves, {})
    return ways


def successors(network):
    """The next state of each of STATES, in the order of the nodes' numbers."""
    assert sorted(network.nodes) == [str(node) for node in range(SIZE)]
    states = [
        step(network, {str(node): int(bit) for node, bit in enumerate(row)}) for row in STATES
    ]
    return np.array([[state[str(node)] for node in range(SIZE)] for state in states])


def by_margin(margins, tie):
    return np.where(margins == 0, {"keep": STATES, "on": 1, "off": 0}[tie], margins > 0)


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("spins", [False, True])
@pytest.mark.parametrize("tie", ["keep", "on", "off"])
def test_threshold_rules(tie, spins, undirected):
    ties = 0
    for seed in seeds(4):
        rng = random.Random(seed)
        tenths = random_tenths(rng, undirected)
        levels = np.array([rng.choice((0, 0, 3, -1)) for _ in range(SIZE)])
        margins = (2 * STATES - 1 if spins else STATES) @ tenths.T - levels
        ties += (margins == 0).sum()
        options = {"thresholds": dict(enumerate(levels / 10)), "tie": tie, "spins": spins}
        for way, (source, own) in ways_in(tenths / 10, undirected).items():
            network = bnctrl.load(source, **own, **options)
            assert (successors(network) == by_margin(margins, tie)).all(), (seed, way)
    assert ties > 5


@pytest.mark.parametrize("threshold", [None, 1, 2.5])
@pytest.mark.parametrize("spins", [False, True])
@pytest.mark.parametrize("tie", [None, "keep", "off"])
def test_majority_counts_an_inhibitor_negated(tie, spins, threshold):
    for seed in seeds(2):
        tenths = random_tenths(random.Random(seed), is_symmetric=seed % 2)
        votes_for = STATES @ (tenths > 0).T + (1 - STATES) @ (tenths < 0).T
        lead = 2 * votes_for - (tenths != 0).sum(axis=1)
        margins = lead if threshold is None else (lead if spins else votes_for) - threshold
        options = {"family": "majority", "thresholds": threshold, "tie": tie, "spins": spins}
        for way, (source, own) in ways_in(tenths / 10, seed % 2).items():
            network = bnctrl.load(source, **own, **options)
            assert (successors(network) == by_margin(margins, tie or "on")).all(), (seed, way)


@pytest.mark.parametrize("values", [(0, 0, 1), (0, -1, 1)])
def test_xor_is_the_product_over_gf2(values):
    for seed in seeds(4):
        matrix = random_tenths(random.Random(seed), seed % 2, values)
        expected = (STATES @ (matrix > 0).T + (1 - STATES) @ (matrix < 0).T) % 2
        for way, (source, own) in ways_in(matrix, seed % 2).items():
            network = bnctrl.load(source, family="xor", **own)
            assert (successors(network) == expected).all(), (seed, way)


@pytest.mark.parametrize("tie", ["keep", "on", "off"])
@pytest.mark.parametrize("kind", ["tenths", "normal", "thirds"])
def test_the_exported_matrix_gives_the_next_state_and_reads_back(kind, tie):
    for seed in seeds(6):
        tenths = random_tenths(random.Random(seed))
        weights = {
            "tenths": tenths / 10,
            "normal": np.random.default_rng(seed).normal(size=(SIZE, SIZE)),
            "thirds": tenths * Fraction(1, 3),
        }[kind]
        network = bnctrl.load(weights, rows="targets", thresholds=seed % 2, tie=tie)
        matrix, thresholds = exported = bnctrl.convert(network, "numpy")
        assert ((thresholds < STATES @ matrix.T) == successors(network)).all()
        assert (successors(bnctrl.load(exported)) == successors(network)).all()


def test_the_matrix_is_found_for_rules_in_any_spelling():
    rules = {"0": "1 & (2 | !3)", "1": "!0", "2": "maj(0, 1, 4)", "3": 1}
    network = bnctrl.load(rules | {"4": bnctrl.Phi(("0", "1", "2"))})
    matrix, thresholds = bnctrl.convert(network, "numpy")
    assert ((thresholds < STATES @ matrix.T) == successors(network)).all()

    linear = {"a": "a & !b | !a & b", "b": "c", "c": 0}
    assert bnctrl.convert(linear, "numpy").tolist() == [[1, 1, 0], [0, 0, 1], [0, 0, 0]]
    with pytest.raises(bnctrl.NotApplicable, match=r"a is no threshold rule.* c is no plain XOR"):
        bnctrl.convert(linear | {"c": "a & b"}, "numpy")


def test_a_matrix_without_ties_comes_back_as_it_was():
    weights, thresholds = np.array([[0, 0.25], [-1.5, 2]]), np.array([0.1, -0.7])
    found = bnctrl.convert(bnctrl.load(weights, rows="targets", thresholds=thresholds), "numpy")
    assert (found.weights.tolist(), found.thresholds.tolist()) == (weights.tolist(), [0.1, -0.7])


@pytest.mark.parametrize("largest", [3, 10**7])
def test_a_tie_rule_is_asked_for_exactly_if_a_sum_can_tie(largest):
    outcomes = []
    for seed in seeds(60):
        rng = random.Random(seed)
        weights = [
            rng.choice((-2, 2, 6)) * rng.randint(1, largest) for _ in range(rng.randint(1, 9))
        ]
        sums = {int(np.dot(weights, bits)) for bits in product((0, 1), repeat=len(weights))}
        threshold = rng.choice(sorted(sums)) + rng.choice((0, 1, 2, -2))
        edges = table([], [(f"x{place}", "y", weight) for place, weight in enumerate(weights)])
        try:
            bnctrl.load(edges, thresholds={"y": threshold, "*": 1})
            outcomes.append(False)
        except bnctrl.InputError:
            outcomes.append(True)
        assert outcomes[-1] == (threshold in sums), seed
    assert 10 < sum(outcomes) < len(outcomes) - 10


def test_arrays_and_graphs_need_neither_scipy_nor_pandas():
    script = """
import sys
sys.modules.update(scipy=None, pandas=None)
import networkx, bnctrl_plugin as bnctrl
ring = bnctrl.load(networkx.cycle_graph(3), family="xor")
print(bnctrl.load(bnctrl.convert(ring, "numpy"), family="xor") == ring)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "True"


def test_a_sparse_matrix_is_neither_made_dense_nor_changed():
    size = 60_000  # As an array it would take 29 GB.
    ring = scipy.sparse.csr_array((np.ones(size), (range(size), np.roll(range(size), 1))))
    ring.data[0] = 0
    network = bnctrl.load(ring, family="xor", rows="targets")
    assert (network.rules["0"].inputs, network.rules["7"].inputs, ring.nnz) == ((), ("6",), size)
    with pytest.raises(bnctrl.InputError, match="up to 20,000 nodes"):
        bnctrl.convert(network, "numpy")
