"""The engines, at sizes that networks small enough to enumerate never reach."""

import random
from itertools import product
from math import inf

import pytest
from scipy.optimize import LinearConstraint, milp

from bnctrl_plugin.engines import hitting, local_search
from bnctrl_plugin.engines.gf2 import Basis, Matrix, combination, ones, span_by_power
from bnctrl_plugin.engines.hitting import HittingSets
from tests.brute_force import seeds


@pytest.mark.parametrize("dearest", [1, 5, 1000])
@pytest.mark.parametrize("lazily", [False, True])
def test_hitting_sets_agree_with_integer_programming(dearest, lazily, monkeypatch):
    if lazily:
        monkeypatch.setattr(hitting, "_FIRST_SETS", 10)
        monkeypatch.setattr(hitting, "_FIRST_SETS_PER_ELEMENT", 0)
        monkeypatch.setattr(hitting, "_LATE_SETS", 2)
        monkeypatch.setattr(hitting, "_COUNTED_EXCESS", 2)
    for seed in seeds(15):
        rng, size = random.Random(seed), 40
        costs = [rng.randint(1, dearest) for _ in range(size)]
        sets, bounds = [], []
        solver = HittingSets(costs, bounds.append)
        for count in (30, 3, 40):
            for _ in range(count):
                sets.append(frozenset(rng.sample(range(size), rng.randint(2, 5))))
                solver.add(sets[-1])
            rows = [[x in members for x in range(size)] for members in sets]
            options = {"integrality": [1] * size, "options": {"mip_rel_gap": 0}}
            least = round(milp(costs, constraints=LinearConstraint(rows, lb=1), **options).fun)
            found = solver.cheapest(inf, inf)
            assert all(found & members for members in sets)
            assert sum(costs[x] for x in found) == least == max(bounds)
        assert solver.cheapest(least, inf) is None


@pytest.mark.parametrize(("size", "density"), [(1300, 0.5), (1500, 0.001)])
def test_packed_elimination_agrees_with_one_vector_at_a_time(size, density):
    rng = random.Random(size)
    vectors = [sum(1 << k for k in range(size) if rng.random() < density) for _ in range(size - 9)]
    vectors += [vectors[k] ^ vectors[-k] for k in range(1, 30)]
    rng.shuffle(vectors)
    plain = Basis()
    assert Basis().extend(vectors) == [plain.add(x) for x in vectors]
    goal = vectors[0] ^ vectors[5] ^ vectors[-1]
    for k in ones(combination(vectors, goal)):
        goal ^= vectors[k]
    assert goal == 0


def test_large_spans_agree_with_plain_iteration():
    for size, starts in product((500, 1400), (1, 5, 200)):
        rng = random.Random(starts)
        rows = [rng.sample(range(size), rng.choice((1, 2, 3, 12))) for _ in range(size)]
        masks = [sum(1 << k for k in row) for row in rows]
        heads = first = [1 << k for k in rng.sample(range(size), starts)]
        plain = Basis()
        while heads := [x for x in heads if plain.add(x)]:
            heads = [
                sum(((x & m).bit_count() & 1) << i for i, m in enumerate(masks)) for x in heads
            ]
        basis, used = span_by_power(Matrix(rows), first)
        assert len(basis) == len(used) == len(plain)
        assert not any(map(plain.reduce, basis.rows.values()))


def test_local_search_moves_alike_with_and_without_numpy(monkeypatch):
    def walk(many_cores):
        monkeypatch.setattr(local_search, "_MANY_CORES", many_cores)
        rng = random.Random(0)
        search, visited = local_search.Cover([rng.randint(1, 3) for _ in range(20)], rng), []
        cores = [set(rng.sample(range(20), 4)) for _ in range(150)]
        for count, core in enumerate(cores, 1):
            search.add_core(core)
            if search.search(16, 30):
                assert search.cost < 16
                assert all(search.chosen & x for x in cores[:count])
                visited.append(sorted(search.chosen))
        return visited

    assert walk(0) == walk(1000) != []
