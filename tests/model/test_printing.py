"""A rule prints as its formula, and a network knows its names."""

import re
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import Affine, Majority, Mtbi, Phi, Threshold, Xor
from bnctrl_plugin.model.rules.circuit import Circuit
from tests.helpers import YEAST

NAMES = ("a", "b", "c", "d")
RULES = [
    *(family(NAMES) for family in (Affine, Majority, Mtbi, Phi, Xor)),
    Threshold(NAMES, (-1, 0.5, -2, 1), -0.5),
    *bnctrl.load(
        {"p": "!(a | b & !c) ^ d", "q": "!maj(a, !b, c | d) & a", "r": "1"}
    ).rules.values(),
]


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_python_reads_a_printed_rule_as_the_same_function(rule):
    source = re.sub(r"!(\w+)", r"(not \1)", str(rule)).replace("!(", "negate(")
    for values in product((0, 1), repeat=len(NAMES)):
        state = dict(zip(NAMES, values))
        assert eval(source, {"negate": lambda x: not x}, state) == rule.evaluate(state)


def test_a_formula_of_exponential_length_is_not_written():
    circuit = Circuit()
    value = circuit.variable("a")
    for step in range(100):
        value = circuit.choose(circuit.variable(f"x{step}"), value, -value)
    assert str(circuit.finish(value)) == "(too long to write)"


def test_an_unknown_rule_prints_its_regulators():
    network = bnctrl.load({"a": "b & !c"}, unknown="a")
    assert str(network.rules["a"]) == bnctrl.info(network, rules=True).rules["a"] == "unknown(b, c)"


def test_a_network_holds_its_species_nodes_and_labels():
    phage = bnctrl.load(YEAST.with_name("lambda_phage.ginml"))
    assert [x in phage for x in ("CI", "N", "CI_b2", "ci", "", 0)] == [True] * 3 + [False] * 3
    assert "first" in bnctrl.Network({"a": Xor(("a",))}, labels={"a": "first"})
