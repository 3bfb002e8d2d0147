"""Lists of edges, matrices and graphs as people write them, and what is said of them."""

import json
import random
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import InputError, registry
from tests.adapters.listening import INPUTS, load_with_notices
from tests.brute_force import seeds
from tests.helpers import ROOT, assert_same_rules, cli, step

FILES = INPUTS / "threshold"
EDGES = "source,target,weight\na,b,0.5\nb,a,-1.5\nb,b,0.25\n"


@pytest.mark.parametrize(
    "text",
    [
        EDGES.replace(",", ";").replace(".", ","),
        EDGES.replace(",", " ").replace(".", ","),
        "id,source,target,weight,note\n1,a,b,0.5,strong\n2,b,a,-1.5\n3,b,b,0.25,\n",
        'Wiring\n\nweight,from,to\n"0,5",a,b\n,,\n"−1,5",b,a\n"0,25",b,b\n',
    ],
)
def test_spreadsheet_forms(text):
    options = {"thresholds": "node;threshold\na;-0,5\nb;0,6\n", "tie": "keep"}
    assert bnctrl.load(text, **options) == bnctrl.load(EDGES, **options)
    assert_same_rules(bnctrl.load(text, **options), bnctrl.load({"a": "!b", "b": "a & b"}))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (EDGES, {}, "give a tie rule"),
        (EDGES, {"thresholds": {"a": 1}}, "no threshold is given for b"),
        (EDGES + "a,b,1\n", {"tie": "on"}, "line 5: the edge from a to b is also on line 2"),
        (EDGES + "a,a,1,5\n", {"tie": "on"}, "line 5: .*decimal comma"),
        ("source;target;weight\na;b;1,500\n", {"tie": "on"}, "decimals or thousands"),
        (",a,b\na,0,1\nb,-1,0\n", {"tie": "on"}, "which way its edges point"),
        ("a, !b\n", {"tie": "on"}, "format bnet does not take `tie`"),
    ],
)
def test_what_is_ambiguous_is_asked_for(text, options, message):
    with pytest.raises(InputError, match=message):
        bnctrl.load(text, **options)


def test_a_bare_graph_takes_a_family():
    graph = nx.DiGraph([(1, 0), (2, 0), (3, 0), (0, 1)])
    assert bnctrl.load(graph, family="majority").rules["0"] == bnctrl.Majority(("1", "2", "3"))
    assert bnctrl.load(graph, family="xor").inputs == ("2", "3")
    with pytest.raises(InputError, match="family='majority'"):
        bnctrl.select(graph)


def test_thresholds_are_found_by_their_headings_and_a_stray_row_is_noted():
    table = "note,threshold,node\nsee text,-0.5,a\n,0.6,b\n,0.1,Total\n"
    with pytest.warns(bnctrl.Notice, match="Total: a threshold but no edge"):
        network = bnctrl.load(EDGES, thresholds=table)
    assert_same_rules(network, bnctrl.load({"a": "!b", "b": "a & b", "Total": 0}))


TOGGLE = {"left": "!right", "right": "!left"}
CHAIN = {"a": "a", "b": "a", "c": "b"}
MAJORITY = {"family": "majority"}
BY_TARGET = {"rows": "targets", "thresholds": 0.5}


def graph(*edges, kind=nx.DiGraph):
    return kind(list(edges))


@pytest.mark.parametrize(
    ("source", "options", "rules", "notice"),
    [
        (FILES / "toggle.topo", {}, TOGGLE, "2 inhibits, the states are -1 and +1"),
        (FILES / "toggle_bare.topo", {"tie": "keep"}, TOGGLE, "2 inhibits"),
        ((FILES / "toggle.topo").read_text(), {}, TOGGLE, "the types are RACIPE's"),
        (pd.read_csv(FILES / "toggle.topo", sep=" "), {"format": "topo"}, TOGGLE, "2 inhibits"),
        ("gene1 gene2\ngene2 gene1\n", MAJORITY, {"gene1": "gene2", "gene2": "gene1"}, ""),
        ("from,to,note\na,b,-\nb,c,-\n", MAJORITY, CHAIN, "the - under 'note' is not read as"),
        ("from,to,sign\na,b,1\nb,c,0\n", {"family": "xor"}, CHAIN, ""),
        ("from,to,sign\na,b,1\nb,c,2.0\n", {"tie": "keep", "spins": True}, CHAIN, "sign has 2.0"),
        ("from,to\n2,3.0\n3,2.0\n", MAJORITY, {"2": "3", "3": "2"}, ""),
        (pd.DataFrame({"from": [2, 3], "to": [3.0, 2.0]}), MAJORITY, {"2": "3", "3": "2"}, ""),
        (
            pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]}).set_index(["from", "to"]),
            MAJORITY,
            CHAIN,
            "",
        ),
        ("0,1\n1,2\n", MAJORITY, {"1": "0", "2": "1", "0": "0"}, "if 0, 1 is a header"),
        ("(0, 1) b {}\n", MAJORITY, {"b": bnctrl.Xor(["(0, 1)"])}, ""),
        (",IL.2,X7\nIL-2,0,1\n7,1,0\n", BY_TARGET, {"IL-2": "7", "7": "IL-2"}, ""),
        ("to/from a b\na 1\nb 1 0\n", BY_TARGET, {"a": "a", "b": "a"}, "line 2: too few cells"),
        (
            "to/from,a,b\nb,1,0\na,1,0\n",
            {"thresholds": [0.5, 2]},
            {"a": "a", "b": 0},
            "of a, b, in",
        ),
        (
            pd.DataFrame({"a": np.float32([0.1, 0]), "b": [0, 1.0]}, ["a", "b"]),
            {"thresholds": 0.1, "tie": "off"},
            {"a": 0, "b": "b"},
            "",
        ),
        (FILES / "toggle.topo", MAJORITY, TOGGLE, "2 inhibits"),
        (FILES / "type_column.csv", {"thresholds": -0.5}, TOGGLE, ""),
        ("left right -\nright left inhibits\n", {"spins": True}, TOGGLE, ""),
        ("source relation target\nleft -1 right\nright -1 left\n", MAJORITY, TOGGLE, ""),
        (
            "left right 2\nright left 2\n",
            {"thresholds": 1},
            {"left": "right", "right": "left"},
            "RACIPE",
        ),
        ("a b\nb c\n", MAJORITY, CHAIN, ""),
        ("a,b\nb,c\n", {"family": "xor"}, CHAIN, ""),
        ("# FromNodeId\tToNodeId\na\tb\nb\tc\nb\tc\n", MAJORITY, CHAIN, "count once: b to c"),
        ("p q\na b\nb c\n", MAJORITY, CHAIN | {"q": "p"}, "if p, q is a header"),
        (
            "a b\nb c\n",
            {"thresholds": 2, "tie": "on", "undirected": True},
            {"a": 0, "b": "a & c", "c": 0},
            "",
        ),
        (
            graph("ab", "bc"),
            {"family": "threshold", "tie": "off"},
            CHAIN | {"a": 0},
            "threshold is 0",
        ),
        ("a b 3\nb c 0.5\n", MAJORITY, CHAIN, "sizes of the weights are not used"),
        ("a b 1\nb c 1\nc a 0\n", MAJORITY, CHAIN, "the weight 0, and are left out: c to a"),
        ("a b\nb c\n", MAJORITY | {"thresholds": 0.3}, CHAIN, "a number of votes and no share"),
        ("a b\nb c\n", {"thresholds": "-1, 0.5, 0.5"}, CHAIN | {"a": 1}, "those of a, b, c"),
        ("a,b\n1,0\n1,0\n", BY_TARGET, {"a": "a", "b": "a"}, ""),
        (
            pd.DataFrame({"": ["a", "b"], "a": [1, 1], "b": [0, 0]}),
            BY_TARGET,
            {"a": "a", "b": "a"},
            "",
        ),
        (
            FILES / "genes_by_regulators.tsv",
            BY_TARGET,
            {"gene1": "tfA & !tfB", "gene2": "tfB", "tfA": 0, "tfB": "tfB"},
            "only as sources, and so as inputs: tfB",
        ),
        (
            FILES / "genes_by_regulators.tsv",
            {"thresholds": np.array([0.5, 0.5, -0.5])},
            {"gene1": "tfA & !tfB", "gene2": "tfB", "tfA": "!tfB", "tfB": "tfB"},
            "only as targets: gene1, gene2",
        ),
        (
            "gene,y,z\np,1,0\nq,1,1\n",
            {"rows": "sources", "thresholds": 1.5},
            {"y": "p & q", "z": 0},
            "p, q",
        ),
        (
            [[0, 1], [0, 1]],
            {"family": "xor", "names": "ab"},
            {"a": "b", "b": "b"},
            "as in the paper",
        ),
        (np.eye(2, dtype=bool), {"thresholds": [0.5, 2], "names": "ab"}, {"a": "a", "b": 0}, ""),
        (graph(("a", "b", {"sign": {1, -1}})), {"family": "xor"}, {"b": "a"}, ""),
    ],
)
def test_the_right_network(source, options, rules, notice):
    network, heard = load_with_notices(source, **options)
    assert_same_rules(network, bnctrl.load(rules))
    assert notice in heard if notice else not heard


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("0 1\n1 2\n", {}, "no weights and no signs.*family='majority'"),
        ("0,1\n1,2\n", {"tie": "keep"}, "no weights and no signs"),
        ("u v\n0 1\n1 2\n", MAJORITY, "line 1: u, v seems to be a header"),
        ("a b 1\nb c\n", {"format": "edges", "tie": "on"}, "line 2: .*has no weight"),
        ("from,to,type\na,b,inhibits\nb,a,blocks\n", MAJORITY, "line 3: .*'blocks'.*no sign"),
        ("from,to,sign,weight\na,b,-,1\nb,a,,1\n", MAJORITY, "line 3: .*nothing as its 'sign'"),
        ("from,to,sign,effect\na,b,-,up\n", MAJORITY, "contradicts its other sign"),
        ("from,to,type\na,b,Undirected\n", MAJORITY, "give `undirected`"),
        ("a b 1\nb a 2\n", {"undirected": True}, "one weight, but that from b to a has 2"),
        ("Source Target Type\na b 2\nb a 4\n", {}, "line 3: expected the type 1"),
        ("a b {'weight': print(1)}\n", {}, "line 1: expected a line such as"),
        (graph(("a", "b", {"sign": {1, -1}})), MAJORITY, "both activates and inhibits"),
        (graph("ab"), {"family": "xor", "tie": "on", "spins": True}, "`tie`, `spins` would not"),
        (graph("ab"), {"family": "phi"}, "cannot give b a rule of the family phi"),
        (graph("ab"), {"family": "xor:offset=1"}, "xor does not take offset"),
        (graph((1, 0)), {"thresholds": [1, 2]}, "could be in that order or in that of their"),
        (graph((1, "1")), MAJORITY, "two nodes have the name '1'"),
        ("target,p,q\ny,NaN,-1\nz,0,1\np,0,1\n", BY_TARGET, "line 2, cell 2: expected a number"),
        ("0,NA,1,0\n2,0,1,0\n1,1,0,5\n0,0,1,0\n", BY_TARGET, "line 1, cell 2: expected a number"),
        ("0,1,1\n2,0,1\n", BY_TARGET, "must be square, but this one has 2 rows of 3"),
        ("target\tp\tq\np\t#DIV/0!\t1\nq\t0\t1\n", BY_TARGET, "not '#DIV/0!'"),
        ("from,to,effect\na,b,activity_decrease\nb,a,inhibits\n", MAJORITY, "line 2: .*no sign"),
        ("source,target\n1,2\n2,3\n", BY_TARGET, "does not take `rows`"),
        (pd.crosstab(["a", "b"], ["b", "a"], margins=True), BY_TARGET, "All has the sums"),
        (pd.DataFrame([[1]], ["a"], ["a"]).rename_axis(columns="target"), BY_TARGET, "are sources"),
        (np.eye(2), {"names": {0: "p", 1: "q"}}, "is a list"),
        (np.eye(2), {"spins": "false"}, "True or False"),
        (np.ones((2, 3)), BY_TARGET, "must be square"),
        ([[0, 1], [1]], BY_TARGET, "the same length"),
        (np.array([[0, np.nan], [1, 0]]), BY_TARGET, "between 0 and 1 is nan"),
        (np.eye(2) * 1j, BY_TARGET, "must be a finite number"),
        (np.ma.masked_equal([[0, 9], [1, 0]], 9), BY_TARGET, "masked"),
        (np.array([[0, 1], [2, 0]]), {"tie": "on"}, "which way its edges point"),
        (np.array([[0, 2], [1, 0]]), {"family": "xor"}, "over GF.2. has the entries 0 and 1"),
        (np.eye(2), {"thresholds": np.ones(3)}, "3 thresholds for 2 nodes"),
        (np.eye(2), {"thresholds": {"*": 2, 5: 1}}, "5: has a threshold, but is not in the matrix"),
        (np.eye(2), {"rows": "columns"}, "sources or targets"),
        (pd.DataFrame([[0, 1, 2], [1, 2, 3]]), BY_TARGET, "call its columns source and target"),
        ("digraph { a -> b }\n", MAJORITY, "a Graphviz graph"),
    ],
)
def test_what_cannot_be_combined_is_refused_with_the_reason(source, options, message):
    with pytest.raises(InputError, match=message):
        load_with_notices(source, **options)


@pytest.mark.parametrize("name", ["sign_and_weight.csv", "word_and_weight.csv"])
def test_an_inhibitor_with_a_positive_weight_never_turns_its_target_on(name):
    question = "--tie keep --thresholds 0 --to grow=1 --inputs food=0"
    assert cli("intervene", FILES / name, *question.split()).returncode == 1


@pytest.mark.parametrize("options", [{}, {"thresholds": 1}])
def test_a_majority_takes_the_tie_rule(options):
    ring = nx.cycle_graph(6)
    assert len(bnctrl.select(ring, family="majority", tie="keep", **options).nodes) == 3
    assert len(bnctrl.select(ring, family="majority", **options).nodes) == 4


def test_a_verb_reads_a_graph_whatever_its_method():
    assert bnctrl.select(nx.cycle_graph(6), family="majority", method="exact").cost == 4


def test_the_signed_graphs_of_pyboolnet_and_minibn():
    minibn = pytest.importorskip("colomoto.minibn")
    interaction_graphs = pytest.importorskip("pyboolnet.interaction_graphs")
    rules = {"a": "b & !c | b & d | !c & d", "b": "!a", "c": "a", "d": "d"}
    graphs = [
        minibn.BooleanNetwork(rules).influence_graph(),
        interaction_graphs.primes2igraph(bnctrl.convert(rules, "pyboolnet")),
    ]
    for signed in graphs:
        assert_same_rules(bnctrl.load(signed, family="majority"), bnctrl.load(rules))


def test_a_topology_follows_a_brute_force_on_spins(tmp_path):
    for seed in seeds(20):
        rng = random.Random(seed)
        types = {pair: rng.choice((1, 2)) for pair in rng.sample(list(product("abcd", "abcd")), 9)}
        lines = [f"{source}\t{target}\t{code}\n" for (source, target), code in types.items()]
        (tmp_path / "net.topo").write_text("Source Target Type\n" * (seed % 2) + "".join(lines))
        network, _ = load_with_notices(tmp_path / "net.topo")
        for values in product((-1, 1), repeat=len(network)):
            spins = dict(zip(network.nodes, values))
            fields = dict.fromkeys(spins, 0)
            for (source, target), code in types.items():
                fields[target] += spins[source] if code == 1 else -spins[source]
            expected = {node: int((fields[node] or spins[node]) > 0) for node in spins}
            assert step(network, {node: int(spins[node] > 0) for node in spins}) == expected, seed


def test_a_square_of_nine_numbers_could_be_either():
    path = FILES / "bare_matrix.csv"
    as_edges, heard = load_with_notices(path, thresholds=0.5)
    assert "could also be a matrix" in heard
    assert as_edges.rules["1"].inputs == ("0",)
    as_matrix, heard = load_with_notices(path, **BY_TARGET)
    assert (as_matrix.rules["1"].inputs, heard) == (("0", "2"), "")


def test_a_matrix_that_numpy_saved_keeps_its_ties(tmp_path):
    weights = np.array([[0, 0.1, 0.2], [1, 0, 0], [1, 0, 0]])
    np.savetxt(tmp_path / "weights.txt", weights)
    np.savetxt(tmp_path / "thresholds.txt", [0.3] * 3)
    options = {"rows": "targets", "tie": "off"}
    saved = bnctrl.load(tmp_path / "weights.txt", thresholds=tmp_path / "thresholds.txt", **options)
    assert saved == bnctrl.load(weights, thresholds=0.3, **options)
    assert saved.rules["0"].evaluate({"1": 1, "2": 1}) == 0


def test_an_edge_that_is_taken_from_a_graph_with_rules_is_named():
    with_rules = bnctrl.convert(bnctrl.load(nx.cycle_graph(4), **MAJORITY), "networkx")
    assert not load_with_notices(with_rules)[1]
    with_rules.remove_edge(0, 1)
    assert "lacks the edges 0 to 1" in load_with_notices(with_rules)[1]


def test_the_papers_own_matrices():
    examples = json.loads((ROOT / "specs" / "paper_examples.json").read_text())["examples"]
    with_matrix = [example for example in examples if "matrix_rows" in example]
    assert len(with_matrix) == 4
    for example in with_matrix:
        matrix = np.array([list(map(int, row)) for row in example["matrix_rows"]])
        nodes = [int(name[1:]) - 1 for name in example["control_nodes"]]
        for source in (matrix, "".join(",".join(row) + "\n" for row in example["matrix_rows"])):
            network, _ = load_with_notices(source, family="xor")
            assert bnctrl.check(network, nodes)
            assert (bnctrl.convert(network, "numpy") == matrix).all()


def test_the_commands_read_a_plain_list_of_edges(tmp_path):
    nx.write_edgelist(nx.cycle_graph(6), tmp_path / "ring.txt", data=False)
    options = ["--family", "majority", "--undirected", "--tie", "keep"]
    done = cli("select", "ring.txt", *options, "--json", cwd=tmp_path)
    assert len(json.loads(done.stdout)["nodes"]) == 3
    (tmp_path / "set.json").write_text(done.stdout)
    assert cli("verify", "ring.txt", "set.json", *options, cwd=tmp_path).returncode == 0
    assert (
        "2-input xor"
        in cli("bounds", "ring.txt", "--family", "xor", "--undirected", cwd=tmp_path).stdout
    )
    rows = bnctrl.batch(
        "select",
        tmp_path / "ring.txt",
        tmp_path / "table.csv",
        family="majority",
        undirected=True,
        spins=True,
        tie="keep",
    )
    assert len(json.loads(rows[0]["result"])["nodes"]) == 3


@dataclass(frozen=True)
class AtMost(bnctrl.Rule):
    family: ClassVar[str] = "at_most"
    most: int

    def build(self, logic, operands):
        return logic.negate(logic.at_least(operands, [1] * len(operands), self.most + 1))


@pytest.fixture
def families(monkeypatch):
    """One with a parameter of its own, and one that takes weights and thresholds."""
    monkeypatch.setattr(registry, "registered", {})
    for name, rule in (("at_most", AtMost), ("perceptron", bnctrl.Threshold)):
        members = {"create": rule, "recognise": lambda self, meaning: None}
        bnctrl.register("families", name, type(name, (), members))


def test_a_plugins_family_takes_its_parameters_in_every_form(families):
    wiring = graph((0, 2), (1, 2, {"sign": -1}), (2, 0, {"sign": 1}))
    wiring.edges[0, 2]["sign"] = 1
    expected = bnctrl.load({"0": "1 | !1", "1": "1", "2": "!0 | 1"})
    for options in ({"family": "at_most", "most": 1}, {"family": "at-most:most=1"}):
        assert_same_rules(bnctrl.load(wiring, **options), expected)
    by_node = bnctrl.load(wiring, family="at_most", most={0: 0, 2: 1})
    assert by_node.rules["0"] == AtMost(("2",), 0)
    with pytest.raises(InputError, match="needs most, as in `family='at_most:most=1'`"):
        bnctrl.load(wiring, family="at_most")
    nx.set_node_attributes(wiring, {0: 0, 2: 1}, "most")
    assert bnctrl.load(wiring, family="at_most") == by_node


def test_a_plugins_family_can_take_the_weights_and_the_thresholds(families):
    network, heard = load_with_notices(EDGES, family="perceptron", thresholds=0.25)
    assert (network.rules["b"], heard) == (bnctrl.Threshold(("a", "b"), (0.5, 0.25), 0.25), "")
