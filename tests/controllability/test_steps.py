"""Control within a number of steps."""

import random
from functools import partial

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.controllability.decision import horizon
from bnctrl_plugin.controllability.methods import auto
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.model.kinds import CoreKind
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import affine_model, random_model, seeds, tangled_model
from tests.helpers import run_here, spec


@pytest.mark.parametrize("make", [random_model, affine_model, tangled_model])
def test_check_and_select_agree_with_the_definition(make):
    witnesses = 0
    for seed in seeds(50):
        model = make(seed, 5)
        rng = random.Random(seed)
        steps = rng.choice((1, 2, 2, 3, 4, 7))
        works = partial(model.controls_within, steps=steps)
        found = bnctrl.select(model.rules, steps=steps, limit=None)
        assert (
            set(map(model.mask, (found.nodes, *found.alternatives))) == model.cheapest(works)[1]
        ), seed
        for nodes in rng.sample(model.states, min(4, len(model.states))):
            verdict = bnctrl.check(model.rules, model.named(nodes), steps=steps)
            assert verdict.controllable is works(nodes), seed
            if verdict.witness:
                start, goal = map(model.number, verdict.witness)
                assert not model.reaches(start, {goal}, nodes, steps)
                witnesses += 1
    assert witnesses >= 20


def test_the_table_of_states_refutes_only_what_fails(monkeypatch):
    monkeypatch.setattr(horizon, "_SMALL_GROUP", 0)
    refuted = 0
    for seed in seeds(40):
        model = tangled_model(seed, 5)
        steps = 1 + seed % 4
        if model.size < 3:
            continue
        oracle = horizon.HorizonOracle(CompiledNetwork(bnctrl.load(model.rules)), seed, 1, steps)
        for nodes in model.states:
            found = oracle.obstacle(frozenset(k for k in range(model.size) if not nodes >> k & 1))
            assert (found is None) == model.controls_within(nodes, steps), (seed, nodes)
            if found and found.kind is CoreKind.TOO_FAR:
                start, goal = (
                    sum(value << node for node, value in end.items())
                    for end in (found.start, found.goal)
                )
                assert not model.reaches(start, {goal}, nodes, steps), (seed, nodes)
                refuted += 1
    assert refuted


def test_a_minimum_for_twelve_nodes_in_four_steps_is_confirmed():
    network = paper.random_network("majority", 12, 3).network
    found = bnctrl.select(network, steps=4)
    assert found.optimal
    assert bnctrl.verify(network, found).valid


def test_the_papers_two_step_examples():
    rules = {"majority": bnctrl.Majority, "mtbi": bnctrl.Mtbi}
    examples = {x["example"]: x["rules"] for x in spec("paper_examples.json")["examples"]}
    for number, size in (("3.12", 5), ("3.14", 6)):
        found = bnctrl.select(
            {x["node"]: rules[x["family"]](x["inputs"]) for x in examples[number]}, steps=2
        )
        assert (len(found.nodes), found.optimal) == (size, True)


def test_large_networks_get_bounds_before_any_search(monkeypatch):
    monkeypatch.setattr(run_module, "run", run_here)
    monkeypatch.setattr(auto, "exact_selection", lambda problem, **_: problem.search.best)
    monkeypatch.setattr(auto, "_MOST_ANNEALING", 0)
    network = paper.random_network("majority", 2000, 3).network
    found = bnctrl.select(network, steps=2)
    assert (
        paper.counting_lower_bound(2000, 3, 2)
        <= found.lower_bound
        <= len(found.nodes)
        <= paper.two_step_upper_bound(2000, 3)
    )


def test_one_node_of_a_large_xor_network_needs_a_step_for_each_node():
    network, nodes = paper.one_node_xor(1024, 3)
    assert bnctrl.check(network, nodes, steps=1023).controllable is False
    assert bnctrl.check(network, nodes, steps=1024).controllable is True
