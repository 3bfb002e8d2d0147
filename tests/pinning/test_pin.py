import random
from collections import Counter
from functools import partial

import pytest

import bnctrl_plugin as bnctrl
from tests.brute_force import random_model, seeds


def test_pinning_sets_agree_with_the_definition():
    seen = Counter()
    for seed in seeds(80):
        model = random_model(seed, largest=6)
        rng = random.Random(seed)
        costs = [rng.randint(1, 3) for _ in model.names]
        excluded = rng.choice(model.states) & rng.choice(model.states)
        least, sets = model.cheapest(model.pins, costs, excluded)
        ask = partial(
            bnctrl.pin,
            model.rules,
            costs=dict(zip(model.names, costs)),
            exclude=model.named(excluded),
            limit=None,
            points=64,
        )
        if least is None:
            with pytest.raises(bnctrl.Impossible):
                ask()
            seen["impossible"] += 1
            continue
        found = ask()
        assert (found.cost, found.optimal, found.complete) == (least, True, True)
        assert set(map(model.mask, (found.nodes, *found.alternatives))) == sets
        reached = [model.held(values).propagated() for values in found.values]
        assert sorted(map(sorted, reached)) == [[x] for x in model.states if model.next[x] == x]
        if len(reached) > 1:
            seen["several fixed points"] += 1
    assert seen["impossible"] > 3 and seen["several fixed points"] > 10, seen


def test_a_model_without_a_fixed_point_says_so():
    found = bnctrl.pin({"a": "!a"})
    assert (found.nodes, found.fixed_points) == ((), ())
    assert "no fixed point" in str(found)
