import random
from functools import partial

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.engines.compiled import CompiledNetwork
from bnctrl_plugin.planning import solver
from bnctrl_plugin.planning.endpoints import Endpoints
from tests.brute_force import random_model, seeds, threshold_model
from tests.helpers import step


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("stay", [False, True])
def test_sets_plans_and_refusals_match_brute_force(stay, constrained, each_route):
    planned = 0
    for seed in seeds(80):
        make = threshold_model if seed % 4 == 3 else random_model
        model, rng = make(seed, largest=6), random.Random(seed)
        start, goal, watched = (rng.choice(model.states) for _ in range(3))
        excluded = rng.choice(model.states) & rng.choice(model.states) if constrained else 0
        required = rng.choice(model.states) & goal & ~excluded if constrained else 0
        costs = [rng.randint(1, 3) if constrained else 1 for _ in model.names]
        steps, goals = rng.randint(0, 5), model.matching(goal, watched)
        goals = model.kept(goals) if stay else goals
        works = partial(model.reaches, start, goals, steps=steps)
        least, sets = model.cheapest(works, costs, excluded, required)
        reprogram = partial(
            bnctrl.reprogram,
            *(model.rules, model.values(start), model.values(goal, watched), steps),
            stay=stay,
            exclude=model.named(excluded),
            require=model.named(required),
            costs=dict(zip(model.names, costs)),
            limit=None,
        )
        if least is None:
            with pytest.raises(bnctrl.Impossible) as refusal:
                reprogram()
            never = model.distance(start, goals, model.states[-1] & ~excluded) is None
            assert refusal.value.horizon == (None if never else steps), seed
            for core in refusal.value.cores:
                assert not works(model.states[-1] & ~model.mask(core)), seed
            continue
        best = reprogram()
        assert (best.lower_bound, best.optimal, best.all_listed) == (least, True, True), seed
        assert sorted(model.mask(x.nodes) for x in (best, *best.alternatives)) == sorted(sets), seed
        for plan in (best, *best.alternatives):
            nodes, flips = model.mask(plan.nodes), sum(map(len, plan.flips))
            assert model.replay(plan) in goals, seed
            assert len(plan.flips) == model.distance(start, goals, nodes), seed
            assert flips == model.fewest_flips(start, goals, nodes, len(plan.flips)), seed
            assert plan.shortest
            assert plan.fewest_flips
        planned += 1
    assert planned > 10


@pytest.mark.parametrize("depths", [(1,), (2,)])
def test_cores_from_the_last_steps_hold_for_plans_of_any_length(depths, monkeypatch):
    monkeypatch.setattr(solver, "_SMALLEST_WITH_ENDINGS", 0)
    monkeypatch.setattr(solver, "_ENDINGS", depths)
    for seed in seeds(60):
        model, rng = random_model(seed, largest=5), random.Random(seed)
        start, goal, watched = (rng.choice(model.states) for _ in range(3))
        target = {k: goal >> k & 1 for k in range(model.size) if watched >> k & 1}
        ends = Endpoints(bytes(model.values(start).values()), (target,))
        works = partial(model.reaches, start, model.matching(goal, watched), steps=5)
        compiled = CompiledNetwork(bnctrl.load(model.rules))
        oracle = solver.PlanSolver(compiled, ends, 5, range(model.size))
        for nodes in model.states:
            cores = list(oracle.cores(frozenset(k for k in range(model.size) if ~nodes >> k & 1)))
            assert works(nodes) != bool(cores), seed
            assert not any(works(model.states[-1] - sum(1 << k for k in x)) for x in cores), seed


def test_imposing_the_held_values_is_the_same_plan():
    for seed in seeds(40):
        model, rng = random_model(seed), random.Random(seed)
        start, goal = (model.values(rng.choice(model.states)) for _ in range(2))
        plan = bnctrl.reprogram(model.rules, start, goal)
        state = start
        for time, expected in enumerate(plan.states[1:]):
            held = {x.node: x.value for x in plan.holds if x.first <= time <= x.last}
            state = step(plan.network, state) | held
            assert state == expected, seed


def test_staying_is_proved_and_not_sampled(each_route):
    # Unless `armed` is cleared, a counter turns `ok` off, but only after 32 steps.
    bits = [f"b{k}" for k in range(5)]
    rules = {x: f"{x} ^ ({' & '.join(['1', *bits[:k]])})" for k, x in enumerate(bits)}
    rules |= {"ok": f"ok & !(armed & {' & '.join(bits)})", "armed": "armed"}
    request = rules, "ok=1,armed=1,*=0", "ok=1"
    assert bnctrl.reprogram(*request).nodes == ()
    assert bnctrl.reprogram(*request, stay=True).nodes == ("armed",)


def test_switches_that_leave_nodes_alone():
    request = {"out": "mid", "mid": "drug", "drug": "drug"}, "000", "out=1"
    assert bnctrl.reprogram(*request, keep_inputs=True, keep_target=True).nodes == ("mid",)
    assert bnctrl.reprogram(*request, only="drug").nodes == ("drug",)
    with pytest.raises(bnctrl.Impossible, match="within 2 steps") as short:
        bnctrl.reprogram(*request, 2, only="drug")
    with pytest.raises(bnctrl.Impossible, match="in any number of steps") as never:
        bnctrl.reprogram(*request, stay=True, keep_inputs=True)
    assert (short.value.horizon, short.value.targets) == (2, ("out",))
    assert (never.value.horizon, never.value.cores) == (None, (("drug",),))


def test_a_cycle_as_a_target_means_any_of_its_states(each_route):
    for seed in seeds(60):
        model, rng = random_model(seed, largest=6), random.Random(seed)
        found = bnctrl.attractors(model.rules, limit=None)
        source, goal = rng.choice(found), found[-1]
        start, goals = model.number(source.states[0]), set(map(model.number, goal.states))
        plan = bnctrl.reprogram(model.rules, source.name, goal.name, 3)
        assert (plan.from_attractor, plan.initial) == (source.name, source.states[0])
        assert model.replay(plan) in goals
        assert len(plan.nodes) == model.cheapest(partial(model.reaches, start, goals, steps=3))[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"steps": -1}, "steps must be a whole number, 0 or more"),
        ({"only": "MBF", "require": "SBF"}, "SBF cannot be both required and outside"),
        ({"keep_target": True, "require": "SBF"}, "SBF cannot be both required and an untouched"),
    ],
)
def test_bad_arguments_are_named(yeast, arguments, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.reprogram(yeast, "*=0", "SBF=1", **arguments)


def test_inputs_are_known_by_meaning():
    wide = " & ".join(f"x{k}" for k in range(30))
    assert "s" not in bnctrl.load({"s": f"s | {wide}"}).inputs
    assert "s" in bnctrl.load({"s": f"s | s & {wide}"}).inputs
    with pytest.raises(bnctrl.Impossible):
        bnctrl.reprogram({"s": "s | (s & a)", "a": "s"}, "00", "a=1", stay=True, keep_inputs=True)
