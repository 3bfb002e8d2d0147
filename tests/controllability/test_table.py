"""The table of all states, against the definitions."""

import random
from collections import Counter
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.controllability.methods import exact
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.engines.state_table import StateTable
from bnctrl_plugin.engines.table_choice import LARGEST_TABLE, TableChoice
from bnctrl_plugin.model.answers.certificate import digest_of
from tests.brute_force import model_of, random_model, seeds, tangled_model, threshold_model
from tests.helpers import assert_confirmed, end_of, network_of, random_state, validator

MODELS = [threshold_model, random_model, tangled_model]


def dense_network(size, inputs=None, scale=1):
    rng = random.Random(size)
    names = [f"x{node}" for node in range(size)]
    rules = {}
    for name in names:
        weights = [rng.choice((-1, 1)) * rng.randint(1, 5) for _ in range(inputs or size - 1)]
        bound = (sum(weights) + 1) // 2
        scaled = [weight * scale + rng.getrandbits(1) * (scale > 1) for weight in weights]
        rules[name] = bnctrl.Threshold(rng.sample(names, len(weights)), scaled, bound * scale)
    return bnctrl.Network(rules)


@pytest.mark.parametrize("make", MODELS)
def test_successors_and_what_the_image_has(make, by_table):
    for seed in seeds(12):
        model = make(seed, 10)
        table = StateTable(CompiledNetwork(network_of(model)))
        assert table.successor.tolist() == model.next, seed
        far = random.Random(seed).choice(model.states)
        agreeing = np.unpackbits(table.image.agreeing_sets(far).view(np.uint8), bitorder="little")
        for nodes in model.states:
            produced = {state & nodes for state in set(model.next)}
            assert agreeing[nodes] == (far & nodes in produced), seed
            missing = table.image.missing_pattern(nodes)
            if len(produced) == 1 << nodes.bit_count():
                assert missing is None, seed
            else:
                assert (missing & ~nodes, missing in produced) == (0, False), seed


@pytest.mark.parametrize("scale", [1, 10**30])
def test_sums_are_exact_in_a_table_of_many_rows(scale):
    network = dense_network(14, 8, scale)
    table = StateTable(CompiledNetwork(network))
    for state in random.Random(0).sample(range(1 << 14), 200):
        values = {name: state >> node & 1 for node, name in enumerate(network.nodes)}
        expected = [rule.evaluate(values) for rule in network.rules.values()]
        assert [table.successor[state] >> node & 1 for node in range(14)] == expected


@pytest.mark.parametrize("make", MODELS)
def test_verdicts_with_and_without_a_limit_on_steps(make, by_table):
    outcomes = Counter()
    for seed in seeds(40):
        model = make(seed, 6)
        network = network_of(model)
        rng = random.Random(seed)
        for steps in (None, None, 2, 3, 5):
            nodes = rng.choice(model.states) | rng.choice([0, rng.choice(model.states)])
            verdict = bnctrl.check(network, model.named(nodes), method="exact", steps=steps)
            assert verdict.controllable is model.controls_within(nodes, steps), seed
            if verdict.witness:
                start, goal = map(model.number, verdict.witness)
                assert not model.reaches(start, {goal}, nodes, steps or len(model.states)), seed
            assert bnctrl.verify(network, verdict).valid, seed
            ((_, (evidence,)),) = verdict.evidence.items()
            outcomes[verdict.controllable, evidence["kind"]] += 1
    assert outcomes[False, "table"] >= 20
    assert outcomes[True, "table"] >= 2


@pytest.mark.parametrize("prices", [(1,), (0, 1, 2), ("0.1", "0.25", 7, 10**20)])
@pytest.mark.parametrize("make", MODELS)
def test_all_cheapest_sets_under_constraints(make, prices, by_table):
    with_far_states = 0
    for seed in seeds(30):
        model = make(seed, 6)
        network = network_of(model)
        rng = random.Random(seed)
        steps = rng.choice((None, None, 2, 3))
        costs = [Fraction(rng.choice(prices)) for _ in model.names]
        excluded, required = (rng.choice([0, 1 << rng.randrange(model.size)]) for _ in range(2))
        required &= ~excluded
        works = partial(model.controls_within, steps=steps)
        least, sets = model.cheapest(works, costs, excluded, required)
        wishes = model.named(excluded), model.named(required), dict(zip(model.names, costs))
        select = partial(bnctrl.select, network, "exact", *wishes, steps=steps, limit=None)
        if least is None:
            with pytest.raises(bnctrl.Impossible):
                select()
            continue
        found = select()
        without_spares = {x for x in sets if not any(y != x and y & x == y for y in sets)}
        assert set(map(model.mask, [found.nodes, *found.alternatives])) == without_spares, seed
        assert float(found.cost) == float(least), seed
        assert (found.optimal, found.all_listed) == (True, True), seed
        assert_confirmed("select", bnctrl.verify(network, found).claims)
        with_far_states += "far_states" in found.evidence
    assert with_far_states >= 5


@pytest.mark.parametrize("make", MODELS)
def test_plans_are_shortest_and_refusals_are_true(make, by_table):
    outcomes = Counter()
    for seed in seeds(60):
        model = make(seed, 7)
        start, goal, nodes, watched = (
            random.Random(seed * 4 + k).choice(model.states) for k in range(4)
        )
        goals = model.matching(goal, watched)
        ends = model.values(start), model.values(goal, watched)
        distance = model.distance(start, goals, nodes)
        outcomes[distance is None] += 1
        if distance is None:
            with pytest.raises(bnctrl.Impossible) as refusal:
                bnctrl.steer(network_of(model), *ends, model.named(nodes))
            for core in refusal.value.cores:
                assert model.distance(start, goals, model.states[-1] & ~model.mask(core)) is None
        else:
            plan = bnctrl.steer(network_of(model), *ends, model.named(nodes))
            assert model.replay(plan) in goals, seed
            assert (len(plan.flips), plan.shortest) == (distance, True), seed
    assert min(outcomes[True], outcomes[False]) >= 3


def test_a_sparse_network_turns_to_the_table_with_its_cores(in_process, monkeypatch):
    monkeypatch.setattr(exact, "_CORES_WORTH_NUMPY", 1)
    with_both = 0
    for seed in seeds(8):
        network = paper.random_network("majority", 9, 3, seed=seed).network
        model = model_of(network)
        found = bnctrl.select(network, limit=None)
        listed = set(map(model.mask, [found.nodes, *found.alternatives]))
        assert (found.cost, listed) == model.cheapest(model.controls), seed
        assert bnctrl.verify(network, found).valid, seed
        with_both += bool(found.cores and "far_states" in found.evidence)
    assert with_both


def test_a_dense_network_is_proved_checked_and_steered():
    network = dense_network(16)
    found = bnctrl.select(network)
    assert found.optimal
    validator("select").validate(found.to_json())
    assert bnctrl.verify(network, found).valid
    assert bnctrl.check(network, found.nodes[1:]).controllable is False
    start, goal = (random_state(network, random.Random(seed)) for seed in (1, 2))
    assert end_of(bnctrl.steer(network, start, goal, found.nodes)) == goal


def test_no_table_is_made_beyond_the_memory_limit_or_the_largest_size():
    def choice(size, gigabytes):
        return TableChoice(CompiledNetwork(dense_network(size, 7)), gigabytes)

    assert choice(24, 0.5).goes_first
    assert not choice(26, 0.5).fits
    assert not choice(LARGEST_TABLE + 1, 1000).fits
    assert not TableChoice(
        CompiledNetwork(paper.random_network("majority", 20, 3).network), 4
    ).goes_first


def test_forged_claims_about_a_table_are_refuted():
    network = dense_network(10)
    true = bnctrl.select(network).to_json()
    evidence = true["evidence"]
    assert evidence["proofs"] == [{"kind": "table"}]

    def refuted(changes):
        forged = true | changes
        claims = bnctrl.verify(network, forged | {"digest": digest_of(forged)}).claims
        return " ".join(claim.claim for claim in claims if claim.verdict == "refuted")

    assert not refuted({})
    too_few = evidence | {"far_states": evidence["far_states"][:1]}
    assert "costs less than" in refuted({"evidence": too_few})

    fewer = true["nodes"][1:]
    assert "controls the network" in refuted({"nodes": fewer, "species": fewer})

    others = [name for name in network.nodes if name not in true["nodes"]]
    ends = {"from": dict.fromkeys(others, 0), "to": dict.fromkeys(others, 1)}
    reason = {"kind": "table", "within_steps": False, **ends}
    as_core = {"cores": [others], "evidence": evidence | {"cores": [reason]}}
    assert "holds a node" in refuted(as_core)

    too_soon = {"question": true["question"] | {"steps": 2}}
    assert "controls the network" in refuted(too_soon)


def test_a_witness_cannot_hide_behind_the_values_of_helpers():
    network = bnctrl.load("y <- 1\nx:2 <- y\n", format="mnet")
    forged = bnctrl.check(network, []).to_json()
    start = dict.fromkeys(network.nodes, 0)
    after_one_update = start | {"y": 1}
    ends = [start | {"x_b2?": 0}, after_one_update | {"x_b2": 1, "x_b2?": 0}]
    reason = {"kind": "table", "within_steps": False}
    forged |= {"core": list(start), "witness": [start, after_one_update]}
    forged["evidence"] = {"cores": [reason], "core_nodes": [list(start)], "ends": ends}
    claims = bnctrl.verify(network, forged | {"digest": digest_of(forged)}).claims
    assert claims[-1][1:] == ("refuted", "its goal is reached")
