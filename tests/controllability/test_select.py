import random
from fractions import Fraction
from functools import partial

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.checking.lower_bounds import check_core
from bnctrl_plugin.checking.solvers import Clauses
from bnctrl_plugin.controllability import twins as twins_module
from bnctrl_plugin.controllability.decision.local_cores import local_cores
from bnctrl_plugin.controllability.decision.oracle import ControlOracle
from bnctrl_plugin.engines import proposer
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.engines.gf2 import ones, vector
from bnctrl_plugin.engines.prover import Prover
from bnctrl_plugin.engines.search import Search
from bnctrl_plugin.errors import TooHard
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.model.networks.encodings import Relaxed
from bnctrl_plugin.model.questions.constraints import Constraints
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import Model, affine_model, model_of, random_model, seeds
from tests.helpers import run_here


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("make", [random_model, affine_model])
def test_all_minimum_sets_match_brute_force(make, method):
    cores_checked = 0
    for seed in seeds(50):
        model = make(seed)
        size, sets = model.cheapest(model.controls)
        found = bnctrl.select(model.rules, method, limit=None)
        assert (len(found.nodes), found.lower_bound, found.optimal) == (size, size, True), seed
        assert sorted(map(model.mask, [found.nodes, *found.alternatives])) == sorted(sets), seed
        assert found.all_listed
        for core in found.cores:
            assert not model.controls(model.states[-1] & ~model.mask(core)), seed
            cores_checked += 1
    assert cores_checked >= 10


@pytest.mark.parametrize("prices", [(1,), (0, 1, 2), (1, 2, 3), ("0.1", "0.25", 7, 1000)])
@pytest.mark.parametrize("make", [random_model, affine_model])
def test_costs_exclusions_and_requirements(make, prices):
    refused = solved = 0
    for seed in seeds(40):
        model = make(seed, largest=6)
        rng = random.Random(seed)
        costs = [Fraction(rng.choice(prices)) for _ in model.names]
        excluded = rng.choice(model.states) & rng.choice(model.states)
        if seed % 10 == 0:  # Few exclusions leave most affine networks controllable.
            excluded = model.states[-1]
        required = rng.choice(model.states) & rng.choice(model.states) & ~excluded
        least, sets = model.cheapest(model.controls, costs, excluded, required)
        wishes = model.named(excluded), model.named(required), dict(zip(model.names, costs))
        if least is None:
            with pytest.raises(bnctrl.Impossible) as refusal:
                bnctrl.select(model.rules, "auto", *wishes)
            assert refusal.value.cores
            for core in map(model.mask, refusal.value.cores):
                assert not core & ~excluded
                assert not model.controls(model.states[-1] & ~core)
            refused += 1
        else:
            found = bnctrl.select(model.rules, "auto", *wishes, limit=3)
            assert {*map(model.mask, [found.nodes, *found.alternatives])} <= sets, seed
            assert found.optimal
            assert found.cost == found.lower_bound == float(least)
            solved += 1
    assert refused
    assert solved >= 10


def test_twins_change_no_minimum_and_their_evidence_is_checked(monkeypatch):
    monkeypatch.setattr(run_module, "run", run_here)
    monkeypatch.setattr(twins_module, "_FEWEST", 1)
    used = 0
    for seed in seeds(80):
        base = random_model(seed, largest=4)
        rng = random.Random(seed)
        reads = list(base.reads)
        functions = list(base.functions)
        for node in rng.choices(range(base.size), k=3):
            rule = functions[node]
            flip = rng.getrandbits(1)
            reads.append(reads[node])
            functions.append(lambda *z, rule=rule, flip=flip: bool(rule(*z)) ^ flip)
        model = Model(reads, functions)
        steps = rng.choice([None, None, 3])
        costs = [rng.randint(1, 3) for _ in model.names]
        excluded, required = (rng.choice([0, 1 << rng.randrange(model.size)]) for _ in range(2))
        works = partial(model.controls_within, steps=steps)
        least, _ = model.cheapest(works, costs, excluded, required)
        if least is not None:
            wishes = model.named(excluded), model.named(required), dict(zip(model.names, costs))
            found = bnctrl.select(model.rules, "auto", *wishes, steps=steps)
            assert (found.cost, found.optimal) == (least, True), seed
            if found.evidence.get("theorem") == "invariant factors":
                continue  # That bound has no certificate.
            assert bnctrl.verify(model.rules, found.to_json()).valid is True, seed
            if "twins" in found.evidence:
                used += 1
    assert used >= 20


@pytest.mark.parametrize(
    ("false", "message"),
    [({"d": "c0"}, "no twin"), ({"c0": "b"}, "cannot replace"), ({"b": "c1"}, "cannot replace")],
)
def test_false_twins_are_refuted(false, message):
    rules = {"a": "a", "b": "!a", "d": "b"} | {f"c{k}": "a" for k in range(25)}
    content = bnctrl.select(rules).to_json()
    assert (content["cost"], content["cores"][0]) == (26, ["a"])
    assert set(content["evidence"]["twins"].values()) == {"c0"}
    assert bnctrl.verify(rules, content)
    content["evidence"]["twins"] = false if "c0" in false else content["evidence"]["twins"] | false
    checked = bnctrl.verify(rules, content | {"digest": digest_of(content)})
    assert checked.valid is False
    assert message in " ".join(str(checked).split())


def test_a_large_network_gets_disjoint_cores_that_verify_confirms():
    network = paper.random_network("majority", 600, 3).network
    compiled = CompiledNetwork(network)
    oracle = ControlOracle(compiled)
    cores = []
    for core in local_cores(compiled, oracle, ()):
        cores.append(core)
        names = [network.nodes[node] for node in core]
        check_core(Relaxed.of(network), Clauses(network), names, oracle.reason(core))
    assert sum(map(len, cores)) == len(frozenset().union(*cores))
    assert len(cores) >= 10


@pytest.mark.parametrize(("family", "k"), [("majority", 3), ("majority", 4), ("mtbi", 4)])
def test_the_papers_bound_holds_for_any_number_of_steps(family, k):
    for seed in seeds(5):
        network = paper.random_network(family, 6, k, regular=False, seed=seed).network
        model = model_of(network)
        assert (
            2 <= bnctrl.select(network, "forest").lower_bound <= model.cheapest(model.controls)[0]
        )


def test_the_forest_controls_any_network_and_claims_no_false_bound():
    for seed in seeds(80):
        model = random_model(seed, largest=7)
        found = bnctrl.select(model.rules, "forest")
        assert model.controls(model.mask(found.nodes)), seed
        assert found.lower_bound <= model.cheapest(model.controls)[0], seed
        assert found.optimal == (found.lower_bound == len(found.nodes))


def test_majority_networks_large_enough_for_the_shortcuts():
    for seed in seeds(2):
        network = paper.random_network("majority", 9, 3, seed=seed).network
        model = model_of(network)
        found = bnctrl.select(network)
        assert model.controls(model.mask(found.nodes))
        assert len(found.nodes) == found.lower_bound == model.cheapest(model.controls)[0]


def test_a_limit_says_whether_there_are_more_sets(yeast):
    some = bnctrl.select(yeast, limit=3)
    every = bnctrl.select(yeast, limit=14)
    assert (len(some.alternatives), some.all_listed) == (2, False)
    assert (len(every.nodes), len(every.alternatives), every.all_listed) == (6, 13, True)


def test_the_same_seed_gives_the_same_set_and_two_jobs_the_same_size():
    network = paper.random_network("majority", 16, 3).network
    first = bnctrl.select(network, seed=5)
    second = bnctrl.select(network, seed=5)
    together = bnctrl.select(network, jobs=2)
    assert first.optimal
    assert first.nodes == second.nodes
    assert (len(together.nodes), together.optimal) == (len(first.nodes), True)


def test_without_time_there_is_still_a_control_set_but_no_claim(yeast):
    found = bnctrl.select(yeast, time_limit=0)
    assert (found.nodes, found.lower_bound, found.optimal) == (yeast.nodes, 0, False)
    with pytest.raises(bnctrl.Undecided):
        bnctrl.select(yeast, exclude=["Sic1"], time_limit=0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"exclude": "Sic"}, "did you mean 'Sic1'"),
        ({"exclude": "SBF", "require": "SBF"}, "SBF cannot be both required and excluded"),
        ({"costs": {"SBF": -1}}, "cost of SBF is negative"),
        ({"costs": {"SBF": float("nan")}}, "finite number"),
        ({"method": "exakt"}, "did you mean 'exact'"),
        ({"method": "two_step"}, "Cln3 is not majority"),
        ({"time_limit": -1}, "time limit"),
        ({"limit": 0}, "limit must be"),
        ({"excluded": "SBF"}, "does not take `excluded`"),
    ],
)
def test_bad_arguments_are_named(yeast, arguments, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.select(yeast, **arguments)


def test_the_search_finds_the_minimum_when_the_oracle_often_gives_up():
    class Reluctant:
        def __init__(self, model, seed):
            self.model = model
            self.seed = seed

        def cores(self, free, effort):
            if random.Random(f"{self.seed}{sorted(free)}").choice((0, 1, 2, 8)) > effort:
                raise TooHard
            nodes = self.model.states[-1] & ~sum(1 << k for k in free)
            return [] if self.model.controls(nodes) else [free]

    for seed in seeds(40):
        model = random_model(seed, largest=6)
        findings = []
        search = Search(Reluctant(model, seed), Constraints((1,) * model.size), findings.append)
        assert len(search.run().nodes) == search.lower == model.cheapest(model.controls)[0]


def test_no_proposal_can_make_the_prover_claim_something_false():
    """Random sets, which ignore the constraints, and random aims take the proposer's place."""
    solvable = 0
    for seed in seeds(60):
        model = random_model(seed, largest=6)
        rng = random.Random(seed)
        costs = tuple(rng.randint(0, 3) for _ in model.names)
        excluded = rng.choice(model.states) & rng.choice(model.states) & rng.choice(model.states)
        required = rng.choice(model.states) & rng.choice(model.states) & ~excluded
        least, _ = model.cheapest(model.controls, costs, excluded, required)
        if least is None:
            continue
        solvable += 1
        constraints = Constraints(costs, 1, frozenset(ones(required)), frozenset(ones(excluded)))
        oracle = ControlOracle(CompiledNetwork(bnctrl.load(model.rules)))
        prover = Prover(oracle, constraints, report=lambda finding: None, news=tuple)
        prover.find_first_solution()
        for _ in range(20):
            prover.test(frozenset(ones(rng.choice(model.states))), effort=rng.choice((0, None)))
            prover.cheapest_candidate(below=rng.randint(0, sum(costs) + 5), conflicts=1000)
            best = vector(prover.best.nodes)
            assert prover.lower <= least <= prover.upper, seed
            assert model.controls(best), seed
            assert (best & excluded, best & required) == (0, required), seed
    assert solvable >= 20


def test_costs_are_exact_however_long(yeast):
    found = bnctrl.select(yeast, costs="*=0.3333333333333333", limit=None)
    assert (1 + len(found.alternatives), found.all_listed) == (14, True)
    assert bnctrl.select(yeast, costs={"Cln3": "1e-400", "*": "1e400"}).optimal


def test_short_turns_of_local_search_give_the_same_minimum(monkeypatch):
    monkeypatch.setattr(proposer, "_MOST_CORES", 2)
    for seed in seeds(10):
        network = paper.random_network("majority", 9, 3, seed=seed).network
        model = model_of(network)
        costs = [1 + x % 3 for x in range(9)]
        search = Search(ControlOracle(CompiledNetwork(network)), Constraints(costs), id, seed)
        nodes = sum(1 << node for node in search.run().nodes)
        assert nodes in model.cheapest(model.controls, costs)[1]
