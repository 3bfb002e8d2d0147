"""A graph's keys, and a result, work wherever the names of nodes do."""

import inspect
import pickle
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from tests.helpers import assert_same_rules

# The first key is false in Python, and no key is at its own position.
NUMBERS = [0, 5, 1, 7, 2]
PAIRS = [(0, 0), (2, 3), (0, 1), (-1, 4), (1, 0)]


def voters(keys):
    """Four nodes that follow three others each, and one input."""
    a, b, c, d, source = keys
    graph = nx.DiGraph()
    graph.add_nodes_from(keys)
    for target, inputs in ((a, (b, c, source)), (b, (a, c, d)), (c, (a, b, d)), (d, (a, b, c))):
        graph.add_edges_from((node, target) for node in inputs)
    return bnctrl.load(graph, family="majority")


def questions(a, b, c, d, source):
    """Each verb with arguments that name nodes."""
    off = dict.fromkeys((a, b, c, d, source), 0)
    choice = {"exclude": a, "require": [b], "only": {a, b, c, d, source}, "costs": {b: 2, "*": 1}}
    drugs = {"first": {a: 1}, "second": {b: 1, c: 1}}
    cells = [{"scenario": "sick", "mutant": {a: 0}, "inputs": {source: 1}, "target": {d: 1}}]
    return [
        (bnctrl.info, {"mutant": {a: 1}, "unknown": [b]}),
        (bnctrl.check, {"nodes": (a, b, source)}),
        (bnctrl.check, {"nodes": a}),
        (bnctrl.select, choice),
        (bnctrl.select, {"require": a, "costs": pd.Series({c: 3, a: 2})}),
        (bnctrl.steer, {"initial": off, "target": {d: 1}, "nodes": [a, b, source]}),
        (bnctrl.reprogram, {"initial": off, "target": {d: 1, c: 1}, **choice}),
        (bnctrl.link, {"inputs": {source: 0}, "nodes": [a, b, c]}),
        (bnctrl.attractors, {"inputs": {source: 1}, "initial": {a: 0, b: 0}, "show": a}),
        (
            bnctrl.simulate,
            {"initial": pd.Series({d: 1, b: 1, a: 0, c: 0.5}), "show": [d], "seed": 1},
        ),
        (bnctrl.simulate, {"target": {d: 1}, "inputs": {source: 0}, "seed": 1}),
        (bnctrl.screen, {"show": [d], "only": [a, b], "require": a, "size": 2, "jobs": 1}),
        (bnctrl.screen, {"target": {d: 1}, "actions": drugs, "exclude": [a], "jobs": 1}),
        (bnctrl.intervene, {"target": {d: 1}, "despite": {a: 0}, "require": {b: 1}}),
        (bnctrl.intervene, {"target": {d: 1}, "holds": {a: 1, b: 1}, "unknown": a}),
        (bnctrl.intervene, {"scenarios": cells, "actions": drugs}),
        (
            bnctrl.intervene,
            {
                "target": {d: 1},
                "actions": pd.DataFrame({"drug": "x", "target": [a, b], "level": 1}),
            },
        ),
        (
            bnctrl.intervene,
            {
                "target": {d: 1},
                "scenarios": pd.DataFrame(
                    [[0, None], [1, 0]], ["p", "q"], pd.Index([a, source], tupleize_cols=False)
                ),
            },
        ),
        (bnctrl.pin, {"inputs": {source: 0}, "exclude": [a]}),
    ]


@pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
@pytest.mark.parametrize("keys", [NUMBERS, PAIRS], ids=["numbers", "pairs"])
@pytest.mark.parametrize("number", range(len(questions(*"abcde"))))
def test_keys_give_the_answer_that_names_give(keys, number, in_process):
    network = voters(keys)
    verb, by_key = questions(*keys)[number]
    _, by_name = questions(*map(str, keys))[number]
    result = verb(network, **by_key)
    assert result.to_json() == verb(network, **by_name).to_json()
    if verb in (bnctrl.select, bnctrl.reprogram, bnctrl.intervene, bnctrl.steer):
        checked = bnctrl.verify(network, result.to_json())  # A plan that fails raises an error.
        assert isinstance(checked, bnctrl.Plan) or checked.valid is not False


def test_every_argument_that_names_nodes_is_tried():
    tried = {name for _, arguments in questions(*"abcde") for name in arguments}
    for verb in {verb for verb, _ in questions(*"abcde")}:
        for name, parameter in inspect.signature(verb).parameters.items():
            if any(kind in str(parameter.annotation) for kind in ("Names", "StateLike")):
                assert name in tried or name == "attractors", (verb, name)


def test_keys_in_the_papers_functions_and_the_networks_methods():
    ring = bnctrl.load(np.roll(np.eye(4), 1, axis=0), family="xor", rows="targets")
    assert paper.spans_all_states(ring, np.array([2]))
    assert paper.krylov_vector(ring, 0, 1) == paper.krylov_vector(ring, "0", 1)
    assert ring.controlled([0])[1] == {"0": "u_0"}
    assert (ring.index(3), 3 in ring, 4 in ring, True in ring) == (3, True, False, False)
    with pytest.raises(bnctrl.InputError, match="unknown node True"):
        bnctrl.check(ring, [True, False])
    complete = bnctrl.load(nx.complete_graph(4), family="majority")
    assert paper.two_step_plan(complete, "0000", "1010", {0: [1, 2]}).nodes == ("1", "2", "3")


def test_a_series_goes_by_its_labels_only_if_those_are_the_nodes():
    network = bnctrl.load(nx.DiGraph([(1, 0), (0, 1)]), family="xor")
    assert network.nodes == ("1", "0")
    assert network.mutant(pd.Series([1, 0])).mutations == {"0": 1, "1": 0}
    from_one = bnctrl.load(nx.DiGraph([(1, 2), (2, 1)]), family="xor")
    assert from_one.mutant(pd.Series([1, 0])).mutations == {"1": 1, "2": 0}


@pytest.mark.parametrize(
    "keys", [NUMBERS, PAIRS, ["a", 2.5, frozenset({1}), np.int64(3), threading.Lock()]]
)
def test_keys_come_back_in_the_graph(keys):
    network = voters(keys)
    for changed in (network, network.mutant({keys[1]: 0}), bnctrl.recognise(network)):
        graph = bnctrl.convert(changed, "networkx")
        assert list(graph) == keys == list(changed.node_keys.values())
        assert set(graph.predecessors(keys[0])) <= set(keys)
        assert_same_rules(bnctrl.load(graph), changed)


def test_plain_keys_still_work_after_saving():
    network = voters(PAIRS)
    assert pickle.loads(pickle.dumps(network)).node_keys == network.node_keys
    saved = bnctrl.load(bnctrl.convert(network, "json"))
    assert saved.index((np.int64(2), np.int64(3))) == 1


def test_a_rule_on_a_graph_may_read_keys():
    graph = nx.DiGraph([(0, 2), (1, 2)])
    graph.nodes[2]["rule"] = bnctrl.Xor((0, 1))
    assert bnctrl.load(graph).rules["2"].inputs == ("0", "1")


def test_numbered_nodes_are_told_from_weights_and_constants():
    assert str(bnctrl.Threshold(("2", "-1", "x2"), (3, -1, 1), 2)) == '3*"2" - "-1" + x2 >= 2'
    assert '"5" + "1" + "2" >= 2' in str(bnctrl.info(voters(NUMBERS), rules=True))
    with pytest.warns(bnctrl.Notice, match="the number is 2.0"):
        bnctrl.screen(voters(NUMBERS), score='2*"7"', only=[0], runs=10, jobs=1)


def test_a_result_stands_for_its_nodes():
    network = voters(NUMBERS)
    found = bnctrl.select(network)
    verdict = bnctrl.check(network, found)
    assert verdict.controllable
    assert verdict.nodes == found.nodes
    plan = bnctrl.steer(network, "*=0", "*=1", verdict)
    assert plan.nodes == found.nodes == bnctrl.select(network, only=plan).nodes
    assert tuple(network.controlled(found)[1]) == found.nodes
    assert bnctrl.plot(network, nodes=found).words().count("Shown") == 1
    made = paper.circulant_xor(6, 3)
    assert bnctrl.check(made.network, made)
