"""The forest with parked nodes, its local search, and its groups as evidence."""

import json
import random
from collections import Counter
from itertools import pairwise, product

import networkx as nx
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.controllability.methods import auto
from bnctrl_plugin.controllability.methods.forest.annealing import Annealer
from bnctrl_plugin.controllability.methods.forest.groups import forest_writes
from bnctrl_plugin.controllability.methods.forest.method import ForestFinder, unconstrained_search
from bnctrl_plugin.engines import function as function_module
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.model.reading.given import ProvedNames
from tests.brute_force import random_model, seeds, tangled_model, threshold_model
from tests.helpers import cli, end_of, network_of, random_state

MODELS = [threshold_model, random_model, tangled_model]


def voters(graph):
    return bnctrl.Network({f"x{v}": bnctrl.Majority([f"x{u}" for u in graph[v]]) for v in graph})


@pytest.mark.parametrize("widest_remembered", [0, 5])
@pytest.mark.parametrize("make", MODELS)
def test_an_implicant_forces_its_value_and_has_nothing_to_spare(
    make, widest_remembered, monkeypatch
):
    monkeypatch.setattr(function_module, "_WIDEST_REMEMBERED", widest_remembered)
    outcomes = Counter()
    for seed in seeds(20):
        model = make(seed, 6)
        compiled = CompiledNetwork(network_of(model))
        rng = random.Random(seed)
        for node, value in product(range(model.size), (0, 1)):
            inputs, function = compiled.reads[node], compiled.functions[node]

            def forces(literals, node=node, value=value, inputs=inputs, model=model):
                on = sum(bit << inputs[place] for place, bit in literals)
                states = model.matching(on, sum(1 << inputs[place] for place, _ in literals))
                return all(model.next[state] >> node & 1 == value for state in states)

            offered = [x for x in function.helpful[value] if rng.random() < 0.7]
            rng.shuffle(offered)
            found = function.implicant(value, tuple(offered))
            assert function.can_force(value, offered) == (found is not None)
            outcomes[found is None] += 1
            if found is None:
                by_place = [[x for x in offered if x[0] == place] for place in dict(offered)]
                assert not any(map(forces, product(*by_place))), seed
            else:
                assert set(found) <= set(offered)
                assert forces(found), seed
                assert not any(forces(set(found) - {spare}) for spare in found), seed
    assert min(outcomes[True], outcomes[False]) >= 10


@pytest.mark.parametrize("make", MODELS)
def test_every_forest_on_the_way_leads_from_any_state_to_any_target(make):
    with_shared_nodes = 0
    for seed in seeds(40):
        model = make(seed, 8)
        rng = random.Random(seed)
        steps = rng.choice((None, None, 1, 2, 3))
        gains = [rng.choice((0, 1, 1, 1, 3)) for _ in model.names]
        annealer = Annealer(CompiledNetwork(network_of(model)), gains, steps, seed)
        totals = []
        for _ in range(3):
            annealer.improve(3000)
            forest = annealer.best
            assert all(gains[node] for node in forest)
            totals.append(sum(gains[node] for node in forest))
            for goal in rng.choices(model.states, k=8):
                writes = forest_writes(forest, dict(enumerate(model.values(goal).values())))
                assert len(writes) <= (steps or len(writes)), seed
                states = set(model.states)
                for written in writes:
                    assert forest.keys().isdisjoint(written)
                    nodes = sum(1 << node for node in written)
                    on = sum(bit << node for node, bit in written.items())
                    states = {model.next[state] & ~nodes | on for state in states}
                assert states == {goal}, seed
        assert totals == sorted(totals), seed
        users = Counter(x for zero, one in forest.values() for x in {y >> 1 for y in zero + one})
        with_shared_nodes += max(users.values(), default=0) > 1
    assert with_shared_nodes


def test_two_parked_nodes_serve_any_number_of_readers():
    chain = ["u", *(f"x{k}" for k in range(30))]
    rules = {name: bnctrl.Majority(["a", "b", before]) for before, name in pairwise(chain)}
    network = bnctrl.load(rules | {"a": "a", "b": "b", "u": "u"})
    found = bnctrl.select(network, "forest")
    assert set(found.nodes) == {"a", "b", "u"}
    assert bnctrl.verify(network, found).valid


def test_a_long_chain_in_any_order_needs_one_node():
    order = random.Random(0).sample(range(1, 3000), 2999)
    network = bnctrl.load({"x0": "x0"} | {f"x{k}": f"!x{k - 1}" for k in order})
    assert unconstrained_search(CompiledNetwork(network)).best.nodes == {0}


@pytest.fixture(scope="module")
def annealed():
    network = paper.random_network("majority", 60, 5).network
    return network, bnctrl.select(network, "forest")


def test_annealing_beats_the_greedy_pass_and_its_groups_travel(annealed, in_process, monkeypatch):
    network, found = annealed
    assert len(found.nodes) < len(paper.random_network("majority", 60, 5).nodes)
    assert bnctrl.verify(network, found).claims[-1].verdict == "confirmed"

    monkeypatch.setattr(ForestFinder, "anneal", lambda self, rounds: self.forest)
    start, goal = (random_state(network, random.Random(seed)) for seed in (1, 2))
    with pytest.raises(bnctrl.NotApplicable, match="no forcing group"):
        bnctrl.steer(network, start, goal, list(found.nodes), method="forest")
    assert end_of(bnctrl.steer(network, start, goal, found.nodes, method="forest")) == goal
    assert bnctrl.check(network, found.nodes).method == "forest"


def test_a_saved_result_brings_its_groups_to_the_commands(annealed, tmp_path):
    network, found = annealed
    bnctrl.save(network, model := tmp_path / "model.json")
    (result := tmp_path / "result.json").write_text(json.dumps(found.to_json()))
    checked = json.loads(cli("check", model, "--nodes", f"@{result}", "--json").stdout)
    assert checked["evidence"]["proofs"] == found.evidence["proofs"]
    ends = "--from", "*=0", "--to", "*=1"
    assert cli("steer", model, "--nodes", f"@{result}", *ends, "--method", "forest").returncode == 0


def test_bare_names_are_enough_for_the_selectors_own_set():
    network = voters(nx.barabasi_albert_graph(100, 3, seed=1))
    names = list(bnctrl.select(network, "forest", seed=7).nodes)
    assert bnctrl.check(network, names)
    assert bnctrl.steer(network, "*=0", "x5=1,*=0", names, method="forest").method == "forest"


def test_check_anneals_for_a_set_that_is_too_hard_for_the_oracle():
    network = paper.random_network("majority", 120, 9).network
    names = list(bnctrl.select(network, "forest").nodes)
    verdict = bnctrl.check(network, names)
    assert (verdict.controllable, verdict.method) == (True, "forest")
    assert bnctrl.verify(network, verdict).valid


def test_groups_that_come_with_names_are_not_believed():
    refused = 0
    for seed in seeds(60):
        model = tangled_model(seed)
        rng = random.Random(seed)
        nodes = rng.choice(model.states)
        groups = {
            name: [model.values(rng.choice(model.states), rng.choice(model.states)) for _ in "01"]
            for name in model.named(~nodes)
        }
        proof = rng.choice([{"kind": "forest", "groups": groups | {"?": 5}}] * 9 + ["forest"])
        verdict = bnctrl.check(model.rules, ProvedNames.of(model.named(nodes), proof))
        assert verdict.controllable is model.controls(nodes), seed
        refused += not verdict.controllable
    assert refused >= 10


@pytest.mark.parametrize(
    ("rules", "groups", "steps"),
    [
        # One parks u at 1, and the other at 0.
        (
            {"a": "u & v", "b": "u | w"},
            {"a": [{"v": 0}, {"u": 1, "v": 1}], "b": [{"u": 0, "w": 0}, {"w": 1}]},
            None,
        ),
        # Both own u.
        ({"a": "u", "b": "u"}, {"a": [{"u": 0}, {"u": 1}], "b": [{"u": 0}, {"u": 1}]}, None),
        # Each is turned on only if the other is parked at 1.
        (
            {"a": "u & b", "b": "v & a"},
            {"a": [{"u": 0}, {"u": 1, "b": 1}], "b": [{"v": 0}, {"v": 1, "a": 1}]},
            None,
        ),
        # Parking b takes a step more than there is.
        (
            {"a": "u & b", "b": "v"},
            {"a": [{"u": 0}, {"u": 1, "b": 1}], "b": [{"v": 0}, {"v": 1}]},
            2,
        ),
    ],
)
def test_groups_that_are_no_forest_fool_neither_verify_nor_check(rules, groups, steps):
    rules = rules | {name: name for name in "uvw"}
    proof = {"kind": "forest", "groups": groups}
    forged = bnctrl.check(rules, "a,b,u,v,w", steps=steps).to_json()
    forged |= {"nodes": list("uvw"), "species": list("uvw"), "evidence": {"proofs": [proof]}}
    assert bnctrl.verify(rules, forged | {"digest": digest_of(forged)}).valid is False
    verdict = bnctrl.check(rules, ProvedNames.of("uvw", proof), steps=steps)
    assert verdict.evidence.get("proofs") != [proof]


def test_the_default_method_anneals_within_its_constraints(in_process, monkeypatch):
    monkeypatch.setattr(auto, "exact_selection", lambda problem, **_: problem.search.best)
    monkeypatch.setattr(auto, "_MOST_ANNEALING", 200_000)
    network = voters(nx.barabasi_albert_graph(100, 2, seed=1))
    wishes = {"exclude": ["x0", "x50"], "require": ["x99"], "costs": {"x7": 9}, "steps": 3}
    found = bnctrl.select(network, **wishes)
    assert len({step.upper for step in found.history} - {None}) > 1
    assert {"x0", "x50", "x7", "x99"} & set(found.nodes) == {"x99"}
    assert bnctrl.verify(network, found).claims[-1].verdict == "confirmed"
    assert bnctrl.select(network, **wishes).nodes == found.nodes
