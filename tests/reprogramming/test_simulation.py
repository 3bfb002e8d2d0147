"""First answers by simulation."""

import random
from itertools import count
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.engines.findings import Solution
from bnctrl_plugin.engines.lanes import LaneSimulator, as_columns, as_lanes
from bnctrl_plugin.engines.search import Search
from bnctrl_plugin.model.questions.constraints import Constraints
from bnctrl_plugin.planning.endpoints import Endpoints
from bnctrl_plugin.planning.solver import PlanSolver
from bnctrl_plugin.reprogramming.guesses import Guesses
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import random_model, seeds, threshold_model
from tests.helpers import end_of, network_of


@pytest.mark.parametrize("make", [threshold_model, random_model])
def test_each_lane_takes_the_step_of_its_own_state(make):
    for seed in seeds(30):
        model = make(seed, 7)
        simulator = LaneSimulator(CompiledNetwork(network_of(model)))
        states = np.arange(128) % len(model.states)
        places = np.arange(model.size)[:, None]
        updated = as_columns(simulator.step(as_lanes(states >> places & 1 == 1)))
        assert (updated << places).sum(axis=0).tolist() == [model.next[x] for x in states], seed


@pytest.mark.parametrize("make", [threshold_model, random_model])
def test_every_guess_makes_all_its_journeys(make):
    by_simulation = 0
    for seed in seeds(40):
        model = make(seed, 8)
        rng = random.Random(seed)
        steps, stay = rng.randint(1, 6), seed % 4 == 0
        watched = rng.choice([model.states[-1], rng.choice(model.states)])
        pairs = [rng.choices(model.states, k=2) for _ in range(rng.randint(1, 2))]
        journeys = [
            Endpoints(
                bytes(model.values(start).values()),
                ({node: goal >> node & 1 for node in range(model.size) if watched >> node & 1},),
                stay,
            )
            for start, goal in pairs
        ]
        excluded = frozenset(rng.sample(range(model.size), rng.getrandbits(1)))
        constraints = Constraints(tuple(rng.randint(0, 3) for _ in model.names), excluded=excluded)
        guesses = Guesses(CompiledNetwork(network_of(model)), journeys, steps, constraints, seed)
        offers = []

        def hear(found, offers=offers, guesses=guesses):
            offers.append((found, guesses.plans[found.nodes]))

        search = Search(None, constraints, hear)
        search.run = lambda: None  # So every set is a guess.
        guesses.run_beside(search, head_start=True)
        for found, plans in offers:
            assert found.nodes.isdisjoint(excluded)
            by_simulation += found.method == "simulation"
            for (state, goal), flips in zip(pairs, plans, strict=True):
                assert len(flips) <= steps
                for flipped in flips:
                    assert found.nodes.issuperset(flipped)
                    state = model.next[state] ^ sum(1 << node for node in flipped)
                goals = model.matching(goal, watched)
                assert state in (model.kept(goals) if stay else goals), seed
    assert by_simulation >= 3


@pytest.mark.parametrize("verb", ["reprogram", "link"])
def test_a_few_voters_turn_a_scale_free_network(verb, monkeypatch):
    """The exact search alone would not end here, so the test stops it at a good set."""
    sizes = []

    def run_until_few(task, arguments, limits, listen, tick):
        def report(finding):
            listen(finding)
            if isinstance(finding, Solution):
                sizes.append(len(finding.nodes))
                if sizes[-1] <= 30:
                    raise KeyboardInterrupt

        return task(SimpleNamespace(report=report, job=0, news=tuple), *arguments)

    graph = nx.barabasi_albert_graph(200, 3, seed=0)
    network = bnctrl.Network({f"x{v}": bnctrl.Majority([f"x{u}" for u in graph[v]]) for v in graph})
    uniform = [bnctrl.attractors(network, initial=x).found[0] for x in ("*=0", "*=1")]
    monkeypatch.setattr(run_module, "run", run_until_few)
    if verb == "link":
        plans = list(bnctrl.link(network, uniform).plans.values())
        assert len(plans) == 2
    else:
        plans = [bnctrl.reprogram(network, "*=0", "*=1", stay=True)]
    assert sizes[0] == 200
    for plan in plans:
        assert (len(plan.nodes), plan.method) == (sizes[-1], "simulation")
        assert end_of(plan) == plan.target


def test_a_solver_that_is_cut_off_at_any_pause_answers_the_next_question():
    """Unless `armed` is cleared, a delay line turns `ok` off, so staying has to be refined."""
    rules = {"a": "armed", "b": "a", "c": "b", "ok": "ok & !c", "armed": "armed"}
    compiled = CompiledNetwork(bnctrl.load(rules))
    endpoints = Endpoints(bytes([0, 0, 0, 1, 1]), ({3: 1},), stay=True)
    for cut_at in count():
        pauses = count()

        def pause(work, pauses=pauses, cut_at=cut_at):
            number = next(pauses)
            assert number < 1000, "the refinement makes no progress"
            if number == cut_at:
                raise InterruptedError

        solver = PlanSolver(compiled, endpoints, 2, range(5), pause=pause)
        try:
            solver.plan(frozenset(range(5)))
            break
        except InterruptedError:
            assert solver.plan(frozenset(range(5))) is None
    assert cut_at > 5


def test_a_huge_limit_on_steps_is_not_simulated():
    names = [f"x{node}" for node in range(8)]
    rules = {name: bnctrl.Majority([x for x in names if x != name]) for name in names}
    plan = bnctrl.reprogram(rules, "*=0", "*=1", steps=10**12)
    assert (len(plan.nodes), plan.optimal) == (4, True)
