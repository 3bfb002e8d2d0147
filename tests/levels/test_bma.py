"""BioModelAnalyzer's files, against its definition in exact numbers and against AEON."""

import json
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.networks.network import renamed
from tests.brute_force import seeds
from tests.helpers import assert_same_rules
from tests.levels.test_formats import moves_of, towards

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
INPUTS = Path(__file__).parent / "inputs"


def bma(variables, relationships=()):
    """Variables are (name, lowest, highest, formula), and their ids are their positions."""
    keys = "Id", "Name", "RangeFrom", "RangeTo", "Formula"
    edge_keys = "Id", "FromVariable", "ToVariable", "Type"
    model = {
        "Name": "test",
        "Variables": [dict(zip(keys, (k, *x))) for k, x in enumerate(variables)],
        "Relationships": [dict(zip(edge_keys, (k, *x))) for k, x in enumerate(relationships, 100)],
    }
    return json.dumps({"Model": model}) + "\n"


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("thirds", {"s": 3, "y": 2, "z": 1}),
        ("knocked_out", {"kinase": 0, "growth": 0}),
        ("held_on", {"kinase": 1, "growth": 1}),
        ("ranges", {"dose": 2, "mid": 2, "out": 1}),
        ("from_one", {"X": 1, "T": 0}),
        ("sixteen", {f"g{k}": 1 for k in range(1, 17)} | {"sum": 1}),
        ("older", {"p": 1, "q": 1}),
    ],
)
def test_the_one_fixed_point(name, levels):
    (found,) = bnctrl.attractors(INPUTS / f"bma_{name}.json")
    assert found.levels == {x: (level, level) for x, level in levels.items()}


def test_a_cycle_between_levels():
    (found,) = bnctrl.attractors(INPUTS / "bma_cycle.json")
    assert found.levels == {"X": (2, 3)}


def test_a_variable_with_one_level_keeps_its_edges():
    assert bnctrl.intervene(INPUTS / "bma_held_on.json", "growth=0").actions == ("kinase=0",)
    assert bnctrl.intervene(INPUTS / "bma_knocked_out.json", "growth=1").actions == ("kinase=1",)


def test_a_wide_default_formula_is_a_threshold():
    variables = [(f"g{k}", 0, 1, "") for k in range(201)]
    network = bnctrl.load(bma(variables, [(k, 200, "Activator") for k in range(200)]))
    for on in (99, 100):
        state = {f"g{k}": int(k < on) for k in range(201)}
        assert network.rules["g200"].evaluate(state) == (on == 100)


def random_formula(rng, depth, divisors):
    """Text that BMA and Python both read."""
    if not depth or rng.random() < 0.15:
        return rng.choice([f"var({rng.randrange(3)})"] * 2 + [f"const({rng.randint(0, 3)})"])
    a, b = (random_formula(rng, depth - 1, divisors) for _ in "ab")
    forms = [f"({a}+{b})", f"({a} - {b})", f"{a}*{b}", f"({a})/{rng.choice(divisors)}"]
    forms += [f"{name}({a}, {b})" for name in ("min", "max", "avg")]
    return rng.choice(forms + [f"{name}({a})" for name in ("ceil", "floor", "abs")])


def test_random_formulas_are_exact():
    def avg(*values):
        return Fraction(sum(values), len(values) or 1)

    for seed in seeds(150):
        rng = random.Random(seed)
        ranges = [sorted(rng.choices([0, 0, 1, 2, 3], k=2)) for _ in range(3)]
        divisors = ["const(3)", "const(-2)", "(const(1) + var(0))"]
        formulas = [rng.choice(["", random_formula(rng, 3, divisors)]) for _ in ranges]
        kinds = "Activator", "Inhibitor"
        edges = [
            (x, y, rng.choice(kinds)) for x in range(3) for y in range(3) if rng.random() < 0.7
        ]
        network = bnctrl.load(bma(zip("abc", *zip(*ranges), formulas), edges))
        for state, after in moves_of(network, "abc").items():
            if not all(low <= x <= high for x, (low, high) in zip(state, ranges)):
                continue
            for own, (low, high) in enumerate(ranges):
                seen = [
                    low + Fraction((x - a) * (high - low), b - a) if a < b else Fraction(x)
                    for x, (a, b) in zip(state, ranges)
                ]
                rise, fall = ([seen[x] for x, *y in edges if y == [own, kind]] for kind in kinds)
                scope = {"var": seen.__getitem__, "const": Fraction, "avg": avg, **vars(math)}
                value = eval(formulas[own], scope) if formulas[own] else avg(*rise) - avg(*fall)
                target = min(max(math.floor(value + Fraction(1, 2)), low), high)
                assert after[own] == towards(state[own], target), seed


def test_the_encoding_is_that_of_aeon():
    import biodivine_aeon as aeon

    for seed in seeds(30):
        rng = random.Random(seed)
        formulas = ["", "max(var(0), 2 - var(2))", "floor(avg(var(0), var(1), var(2), 1))"]
        variables = [(name, 0, rng.choice([1, 2, 4]), x) for name, x in zip("abc", formulas)]
        edges = [(x, y, rng.choice(["Activator", "Inhibitor"])) for x in range(3) for y in range(3)]
        ours = bnctrl.load(text := bma(variables, edges))
        theirs = bnctrl.load(aeon.BooleanNetwork.from_bma_json(text, binarize=True))
        assert_same_rules(ours, renamed(theirs, dict(zip(sorted(theirs.nodes), ours.nodes))))


def test_numbers_with_a_point():
    text = bma([("a", 0, 2, "2"), ("b", 0, 1, "var(0)")], [(0, 1, " Activator ")])
    with_points = json.dumps(json.loads(text, parse_int=float)) + "\n"
    assert bnctrl.load(with_points) == bnctrl.load(text)


def test_variables_by_name():
    variables = [("my (first) gene", 0, 1, "1"), ("x", 0, 2, "VAR( my (first) gene )")]
    variables += [("x", 0, 1, ""), ("y", 0, 1, "var(x)")]
    with pytest.warns(bnctrl.Notice, match="share a name"):
        network = bnctrl.load(bma(variables, [(0, 1, "Activator"), (1, 3, "Activator")]))
    (found,) = bnctrl.attractors(network)
    assert [x.low for x in found.levels.values()] == [1, 2, 0, 1]
    with pytest.warns(bnctrl.Notice, match="no relationship leads from a to b"):
        bnctrl.load(bma([("a", 0, 1, ""), ("b", 0, 1, "var(0)")]))


@pytest.mark.parametrize(
    ("variables", "relationships", "message"),
    [
        ([("a", 0, 1, "var(7)")], [], "formula of a: no variable has the id or the name '7'"),
        ([("a", 0, 1, "1 +")], [], "formula of a: expected a number.* but found the end"),
        ([("a", 0, 1, "sin(1)")], [], "but found 'sin'"),
        ([("a", 0, 1, "1 2")], [], "expected one of"),
        ([("a", 0, 1, "1/var(0)")], [], "a divisor can be 0"),
        ([("a", 0, 1, "(" * 5000)], [], "nest too deeply"),
        ([("a", 2, 1, "")], [], "range of a runs backwards"),
        ([("a", -1, 1, "")], [], '"RangeFrom" of a must be a whole number'),
        ([("a", 0, None, "")], [], 'a has no "RangeTo"'),
        ([("a", 0, 1, "")], [(0, 5, "Activator")], "relationship 1: no variable has the id 5"),
        ([("a", 0, 1, "")], [(0, 0, 2)], "not Activator or Inhibitor"),
        ([("a", 0, 1, "")], [(0, 0, "Catalyst")], "not Activator or Inhibitor"),
    ],
)
def test_errors_name_the_place(variables, relationships, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.load(bma(variables, relationships))


@pytest.mark.parametrize("name", ["layout_names", "numeric_type", "default_spelled"])
def test_files_as_bma_itself_saves_them(name):
    network = bnctrl.load(INPUTS.parents[1] / "adapters" / "inputs" / f"{name}.json")
    assert_same_rules(network, bnctrl.load({"Ligand": 1, "Receptor": "Ligand"}))


@pytest.mark.parametrize("formula", ["", "avg(pos)-avg(neg)", " AVG( pos ) - Avg(NEG) "])
@pytest.mark.parametrize("types", [(0, 1), ("0", "1"), (0.0, 1.0)])
def test_types_as_numbers_and_the_default_formula_spelled_out(formula, types):
    variables = [("up", 0, 1, "1"), ("down", 0, 1, "1"), ("out", 0, 1, formula)]
    network = bnctrl.load(bma(variables, [(0, 2, types[0]), (1, 2, types[1])]))
    assert_same_rules(network, bnctrl.load({"up": 1, "down": 1, "out": "up & !down"}))


def test_a_formula_may_use_a_name_of_the_layout():
    document = json.loads(bma([("", 0, 1, "1"), ("", 0, 1, "var(a)")], [(0, 1, 0)]))
    document["layout"] = {"variables": [{"id": 1, "name": "b"}, {"id": 0, "name": "a"}]}
    assert_same_rules(bnctrl.load(json.dumps(document) + "\n"), bnctrl.load({"a": 1, "b": "a"}))
