import random
from contextlib import nullcontext
from itertools import permutations, product

import pytest
from scipy.optimize import linprog

import bnctrl_plugin as bnctrl
from bnctrl_plugin import Affine, Majority, Mtbi, Phi, Threshold, Xor, registry
from bnctrl_plugin.engines.bdd import diagrams
from bnctrl_plugin.engines.function import Meaning, function_of
from bnctrl_plugin.engines.sat import Formula, literal
from bnctrl_plugin.model.rules.circuit import Circuit
from bnctrl_plugin.model.rules.logic import Bits
from tests.brute_force import Model, seeds

DEFINITIONS = {
    "majority": lambda z: len(z) >= 1 and 2 * sum(z) >= len(z),
    "mtbi": lambda z: 1.1 * z[0] + sum(z[1:]) >= len(z) // 2 + 0.05,
    "phi": lambda z: (len(z) - 2) * z[0] - sum(z[1:]) >= 0,
    "xor": lambda z: sum(z) % 2,
}
ARITIES = {"majority": range(1, 8), "mtbi": (2, 4, 6), "phi": range(3, 8), "xor": range(1, 8)}


def names(count):
    return tuple(f"n{k}" for k in range(count))


def cases():
    for kind in (Majority, Mtbi, Phi, Xor):
        yield from ((kind(names(k)), DEFINITIONS[kind.family]) for k in ARITIES[kind.family])
    yield from ((Affine(names(k), 1), lambda z: 1 - sum(z) % 2) for k in range(4))
    for seed in seeds(60):
        rng = random.Random(seed)
        tenths, bound = [rng.randint(-9, 9) for _ in range(rng.randint(1, 6))], rng.randint(-9, 9)
        rule = Threshold(names(len(tenths)), [x / 10 for x in tenths], bound / 10)
        yield rule, lambda z, w=tenths, b=bound: sum(x * y for x, y in zip(w, z)) >= b


def meaning_of(arity, function):
    """What bnctrl makes of a function that is spelled as its true rows."""
    model = Model([range(arity)] * arity, [lambda *z: function(z)] * arity)
    rule = bnctrl.load({"out": model.rules["n0"]}).rules["out"]
    found, positions = function_of(rule)
    return Meaning(found, [rule.inputs[k] for k in positions])


def table(rule, arity):
    return [rule.evaluate(dict(zip(names(arity), z))) for z in product((0, 1), repeat=arity)]


def test_every_encoding_agrees_with_the_definition():
    for rule, definition in cases():
        arity = len(rule.inputs)
        rows = list(product((0, 1), repeat=arity))
        expected = [int(definition(z)) for z in rows]
        assert table(rule, arity) == expected, rule

        columns = [sum(z[k] << lane for lane, z in enumerate(rows)) for k in range(arity)]
        packed = rule.build(Bits((1 << len(rows)) - 1), columns)
        assert [packed >> lane & 1 for lane in range(len(rows))] == expected, rule

        bdd = rule.build(diagrams(), diagrams().variables(arity)[:arity])
        assert [bdd.eval(enumerate(map(bool, z))) for z in rows] == expected, rule

        circuit = Circuit()
        assert table(circuit.finish(circuit.include(rule)), arity) == expected, rule

        formula = Formula()
        inputs = [formula.fresh() for _ in range(arity)]
        output = rule.build(formula, inputs)
        for z, value in zip(rows, expected):
            given = list(map(literal, inputs, z))
            assert formula.solve([*given, literal(output, value)]), rule
            assert not formula.solve([*given, literal(output, 1 - value)]), rule


@pytest.mark.parametrize("family", DEFINITIONS)
def test_a_family_is_recognised_with_its_inputs_in_any_order(family):
    for arity in ARITIES[family]:
        order = random.Random(arity).sample(range(arity), arity)
        meaning = meaning_of(arity, lambda z, o=order: DEFINITIONS[family]([z[k] for k in o]))
        rule = registry.get("families", family).recognise(meaning)
        if (family, arity) != ("mtbi", 2):  # That one only copies its first input.
            rows = product((0, 1), repeat=arity)
            assert table(rule, arity) == [DEFINITIONS[family]([z[k] for k in order]) for z in rows]


def test_all_functions_of_three_inputs_get_their_signs_and_families():
    rows = list(product((0, 1), repeat=3))
    thresholds = 0
    for values in product((0, 1), repeat=8):
        truth = dict(zip(rows, values))
        meaning = meaning_of(3, truth.get)
        for name, sign in zip(meaning.inputs, meaning.signs):
            k = int(name[1])
            changes = {truth[(*z[:k], 1, *z[k + 1 :])] - truth[z] for z in rows if not z[k]}
            assert sign == sum(changes)
        found = {name: x.recognise(meaning) for name, x in registry.each("families")}
        assert all(table(rule, 3) == list(values) for rule in found.values() if rule)
        for family, definition in DEFINITIONS.items():
            fits = len(meaning.inputs) in ARITIES[family] and any(
                all(definition([z[int(x[1])] for x in order]) == truth[z] for z in rows)
                for order in permutations(meaning.inputs)
            )
            assert (found[family] is not None) == (fits or (family == "xor" and not any(values)))
        thresholds += found["threshold"] is not None
    assert thresholds == 104  # The number of threshold functions of three variables.


def test_weights_are_found_exactly_when_a_linear_program_has_them():
    rows, outcomes = list(product((0, 1), repeat=6)), set()
    for seed in seeds(80):
        rng = random.Random(seed)
        parts = [([rng.randint(1, 6) for _ in range(6)], rng.randint(6, 14)) for _ in range(2)]
        negated = rng.choice(rows)
        truth = {
            z: any(sum(w * (x ^ n) for w, x, n in zip(ws, z, negated)) >= b for ws, b in parts)
            for z in rows
        }
        signed = [[x * (-1 if truth[z] else 1) for x in (*z, -1)] for z in rows]
        feasible = linprog([0] * 7, signed, [-1] * len(rows), bounds=(None, None)).success
        rule = registry.get("families", "threshold").recognise(meaning_of(6, truth.get))
        assert (rule is not None) == feasible, seed
        assert rule is None or table(rule, 6) == list(truth.values())
        outcomes.add(feasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("kind", "needed"), [(Majority, 51), (Xor, 1)])
def test_rules_of_101_inputs_work_in_every_verb(kind, needed):
    network = bnctrl.Network({"out": kind(names(101))})
    with pytest.warns(bnctrl.Notice, match="too long") if kind is Majority else nullcontext():
        text = bnctrl.convert(network, "bnet")
    rule = bnctrl.recognise(text).rules["out"]
    assert (type(rule), set(rule.inputs)) == (kind, set(names(101)))
    assert set(bnctrl.select(network).nodes) == set(names(101))
    assert bnctrl.steer(network, "*=0", "*=1", names(101)).states[-1]["out"] == 1
    plan = bnctrl.reprogram(network, "*=0", "out=1", 2, only=names(needed))
    assert (len(plan.nodes), plan.optimal) == (needed, True)


def test_info_counts_by_meaning(yeast):
    assert bnctrl.info(yeast).families == {"threshold": 7, "xor": 2, "majority": 2}
    assert bnctrl.info({"p": "(q & p) | (q & !p)", "q": "p"}).edges == 2


def test_a_rule_too_intricate_for_a_bdd_costs_only_claims_about_that_rule():
    rng = random.Random(0)
    terms = (" & ".join(rng.sample(names(120), 5)) for _ in range(600))
    network = bnctrl.load({"out": " | ".join(terms), "next": "out"})
    with pytest.warns(bnctrl.Notice, match="the rule of out is too intricate"):
        assert bnctrl.info(network).families == {"xor": 121, "expression": 1}
        found = bnctrl.select(network)
        plan = bnctrl.reprogram(network, "*=0", "next=1", 2, only=["out"])
    assert (len(found.nodes), found.lower_bound, found.optimal) == (121, 120, False)
    assert plan.flips == (("out",), ())
