"""No reader passes over a column, key, directive, attribute or option in silence."""

import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import registry
from tests.helpers import assert_same_rules

# test_unknown_parts.py does the same for these.
TESTED_ELSEWHERE = {"sbml", "ginsim", "bma", "maboss", "aeon", "biodivine_aeon"}
READING_NOTHING = {"unsupported"}

ODD = "wobble"
WEIGHTED = {"thresholds": 0.5}
NODE = {"name": "a", "family": "xor", "inputs": ["b"]}


def native(node=NODE, **keys):
    return json.dumps({"format": "bnctrl-network/3", "nodes": [node], **keys}) + "\n"


def graph(node=(), edge=(), whole=()):
    """The edge from a to b, with these attributes of b, the edge and the graph."""
    made = nx.DiGraph([("a", "b", dict(edge))], **dict(whole))
    made.nodes["b"].update(node)
    return made


def minibn(**rules):
    return pytest.importorskip("colomoto.minibn").BooleanNetwork(rules)


# For each reader, a clean source with its options, and the same with a part called ODD.
# A function stands for a source that needs an optional library.
SAMPLES = {
    "bnet": (
        "targets, factors\na, b\n",
        {},
        [f"Node,Rule,{ODD}\na,b,3\n", f"a, b, {ODD}\n", f"{ODD} = b and\ntargets, factors\na, b\n"],
    ),
    "boolnet": (
        "targets, factors, probabilities\na, b, 1\n",
        {},
        [f"targets, factors, probabilities, {ODD}\na, b, 1, 3\n", f"a, {ODD}(b)\n"],
    ),
    "booleannet": ("a* = b\n", {}, [f"a* = b\n{ODD}\n", f"{ODD} = (1, 2, 3)\na* = b\n"]),
    "cnet": (
        ".v 1\n.n 1 1 1\n1 1\n.e End of file\n",
        {},
        [
            f".v 1\n.{ODD} 1\n.n 1 1 1\n1 1\n",
            f".v 1 {ODD}\n.n 1 1 1\n1 1\n",
            f".v 1\n.n 1 1 1\n1 1\n.e\n.l 1 {ODD}\n",
            f".v 1\n.l 1 {ODD}\n.l 1 a\n.n 1 1 1\n1 1\n",
            f".v 2\n.l 1 {ODD}\n.l 2 {ODD}\n.n 1 1 1\n1 1\n.n 2 1 1\n1 1\n",
        ],
    ),
    "mnet": ("a:2 <- b\n", {}, [f"a:2 <- b\n{ODD} 3\n", f"a <- {ODD}:2\n{ODD} <- a\n"]),
    "cell_collective": ("a b = ( c )\n", {}, [f"a b = ( c )\n{ODD}\n"]),
    "tabular_qual": (
        "Target,Level,Rule,Notes1\na,1,b,seen\n",
        {},
        [f"Target,Level,Rule,{ODD}\na,1,b,3\n", f"{ODD},1,b\nTarget,Level,Rule\na,1,b\n"],
    ),
    "json": (
        native(description="mine"),
        {},
        [
            native(**{ODD: 3}),
            native(kinetics={ODD: 3}),
            native(NODE | {ODD: 3}),
            native(NODE | {"parameters": {ODD: 3}}),
            native(NODE | {"family": "unknown", "parameters": {ODD: 3}}),
        ],
    ),
    "primes": ('{"a": [[], [{}]]}\n', {}, [f'{{"a": [[], [{{}}]], "{ODD}": 3}}\n']),
    "pyboolnet": ({"a": [[], [{}]]}, {}, [{"a": [[], [{}]], ODD: 3}]),
    "dict": ({"a": "b"}, {}, [{"a": "b", ODD: 3}]),
    "minibn": (lambda: minibn(a="b"), {}, []),
    "edges": (
        "id,source,target,weight,sign,color\n1,a,b,-2,-,red\n",
        WEIGHTED,
        [
            f"source,target,weight,{ODD}\na,b,1,3\n",
            f"{ODD},b,strong\nsource,target,weight\na,b,1\n",
        ],
    ),
    "matrix": (
        "from/to,a,b\na,0,1\nb,1,0\n",
        WEIGHTED,
        [
            f"from/to,a,b,{ODD}\na,0,1,3\nb,1,0,3\n",
            f"from/to,a,b\na,0,1\nb,1,0\n{ODD},3,3\n",
            f"{ODD},3,3\nfrom/to,a,b\na,0,1\nb,1,0\n",
        ],
    ),
    "topo": (
        "Source Target Type\na b 2\n",
        {"tie": "keep", "spins": True},
        [f"Source Target Type {ODD}\na b 2 3\n"],
    ),
    "numpy": (np.eye(2), WEIGHTED, []),
    "pandas": (
        pd.DataFrame([["a", "b", 1]], columns=["source", "target", "weight"]),
        WEIGHTED,
        [
            pd.DataFrame([["a", "b", 1, 3]], columns=["source", "target", "weight", ODD]),
            pd.DataFrame([[1, 3]], pd.Index(["a"], name="target"), ["a", ODD]),
        ],
    ),
    "polynomial": ("a = a*b + 1\n", {}, [f"a = {ODD}(b)\n", f"a = b\n{ODD}\n"]),
    "sign_rules": ("a = sign(b)\n", {"spins": True}, [f"a = sign(b {ODD})\n"]),
    "networkx": (
        graph({"pos": (0, 1)}, {"weight": -2, "sign": -1, "color": "red"}, {"name": "mine"}),
        WEIGHTED,
        [
            graph({ODD: 3}, {"weight": 1}),
            graph({}, {"weight": 1, ODD: 3}),
            graph({}, {"weight": 1}, {ODD: 3}),
        ],
    ),
}


def told(source, format=None, **options):
    """All that the user hears of reading a source: its notices, and any refusal."""
    refusal = []
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", bnctrl.Notice)
        try:
            bnctrl.load(source() if callable(source) else source, format, **options)
        except bnctrl.InputError as error:
            refusal.append(f"refused: {error}")
    heard = [str(notice.message) for notice in notices if notice.category is bnctrl.Notice]
    return " ".join(heard + refusal)


def test_every_reader_is_tested():
    readers = {
        name
        for name, adapter in registry.each("adapters")
        if registry.is_built_in(adapter)
        and (hasattr(adapter, "read") or hasattr(adapter, "from_object"))
    }
    assert readers == SAMPLES.keys() | TESTED_ELSEWHERE | READING_NOTHING


@pytest.mark.parametrize("format", SAMPLES)
def test_an_unknown_part_or_option_is_named(format):
    clean, options, with_odd_parts = SAMPLES[format]
    assert not told(clean, format, **options)
    assert ODD in told(clean, format, **options, **{ODD: 3})
    for source in with_odd_parts:
        assert ODD in told(source, format, **options), source


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (
            "source,target,how,weight\na,b,activates,-2\n",
            WEIGHTED,
            "line 2: .*but has the weight -2",
        ),
        ("source,target,type,weight\na,b,2,1\n", WEIGHTED, "'2' as its 'type'"),
        ("source,target,sign,weight\na,b,?,1\n", WEIGHTED, "which is no sign"),
        ("source,target,weight,w\na,b,1,2\n", WEIGHTED, "column 'w' could change"),
        ("source,target,weight,threshold\na,b,1,2\n", WEIGHTED, "'threshold' could change"),
        ("from/to,a,b\na,0,1\nb,2,0\n", {"rows": "targets"}, "the rows are sources"),
        ("Target,Level,Rule,Priority\na,1,b,2\n", {}, "'Priority' could change"),
        ("Target,Level,Rule,Rule\na,1,b,c\n", {}, "'Rule' could change"),
        (native(mutations={"a": 0}), {}, "key 'mutations' could change"),
        (graph({"bias": 1}, {"weight": 2}), WEIGHTED, "'bias' could change"),
        (graph({"threshold": 1}), {"family": "xor"}, "'threshold' could change"),
        (graph({"rule": "a"}), WEIGHTED, "`thresholds` would not be used"),
        (graph({"rule": "a"}), {"tie": "keep"}, "`tie` would not be used"),
        (graph({"rule": "a"}, {"sign": -1}), {}, "can act the other way"),
    ],
)
def test_what_could_change_a_rule_is_refused(source, options, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.load(source, **options)


@pytest.mark.parametrize(
    ("source", "options", "notice"),
    [
        (graph({}, {"weight": 2}), {"family": "xor"}, "sizes of the weights are not used"),
        (graph({"rule": "!a"}), {"family": "xor"}, "node attribute rule is not used"),
        (nx.MultiDiGraph([(1, 2), (1, 2)]), {"family": "xor"}, "parallel edges count once"),
        (graph({"rule": "b"}), {}, "do not read these edges, which are not used: a to b"),
        (graph({"threshold": 3}, {"weight": 1}), WEIGHTED, "in place of the nodes' own"),
        ("source,target,type,weight\na,b,binding,1\n", WEIGHTED, "column type is not used"),
        ("a,b,0.6\na,c,0.4\n", {"tie": "on"}, "as a probabilistic network has"),
        ("a, b, 0.5\ntargets, factors\nb, !a\n", {}, "read as a title: 'a, b, 0.5'"),
        ("a = True\na = False\na* = !a\n", {}, "line 2 replaces the initial value of a"),
        ("a:1 <- a:0\n", {}, "a:0: always true"),
    ],
)
def test_what_gives_way_is_named(source, options, notice):
    heard = told(source, **options)
    assert notice in heard
    assert "refused" not in heard


def test_a_companion_that_the_reader_does_not_take_is_named(tmp_path):
    (tmp_path / "m_Transitions.csv").write_text("Target,Rule\na,!b\n")
    (tmp_path / "m_Species.csv").write_text("Species_ID\na\nb\n")
    assert "has its species is not used" in told(tmp_path / "m_Transitions.csv", "bnet")


def test_our_own_graphs_and_plain_titles_are_read_without_a_word():
    rules = {"a": "b & !c", "b": "a ^ c", "d": bnctrl.Threshold(("a", "b"), (2, -1), 1), "e": 1}
    assert not told(bnctrl.convert(rules, "networkx"))
    assert not told("The wiring of yeast\nsource,target,weight\na,b,1\n", **WEIGHTED)
    assert not told("The rules of yeast\ntargets, factors\na, !b\n")


def test_thresholds_as_a_series():
    network = bnctrl.load(graph({}, {"weight": 1}), thresholds=pd.Series({"b": 0.5, "a": -1}))
    assert_same_rules(network, bnctrl.load({"a": 1, "b": "a"}))
