"""Polynomials over GF(2), and the signs of sums."""

import random
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.listening import INPUTS, load_with_notices
from tests.brute_force import seeds
from tests.helpers import assert_same_rules, step

FILES = INPUTS / "threshold"
LINEAR = {"x1": "x1 ^ x2", "x2": "x2 ^ x3", "x3": "x1"}


@pytest.mark.parametrize(
    ("source", "options", "rules", "notice"),
    [
        (FILES / "linear.txt", {}, LINEAR, "+ is XOR"),
        (FILES / "polynomial.txt", {}, {"x1": "(x1 & x2) ^ x3", "x2": "x1", "x3": "!x2"}, "GF(2)"),
        (FILES / "f_and_x.txt", {}, {"x1": "x2 & !x3", "x2": "x1 | x3", "x3": "!x1"}, "of x1"),
        ("f1 = !x2 & u1\nf2 = x1\n", {}, {"x1": "!x2 & u1", "x2": "x1"}, "of x1"),
        ("f_p = !q\nf_q = p\n", {}, {"p": "!q", "q": "p"}, "rule of p"),
        ("f1 = !f2\nf2 = x1\n", {}, {"f1": "!f2", "f2": "x1"}, ""),
        ("f1, x1 & x2\n", {}, {"f1": "x1 & x2"}, ""),
        ("f1 = x1^2 - x1*x2\nf2 = x1+x1\n", {}, {"x1": "x1 & !x2", "x2": 0}, "GF(2)"),
        ("a(t+1) = (a(t) + b(t)) mod 2\nb(t+1) = a(t)\n", {}, {"a": "a ^ b", "b": "a"}, ""),
        ("a' = a+b+1\nb' = a*b\n", {"format": "polynomial"}, {"a": "!(a ^ b)", "b": "a & b"}, ""),
        ({"f1": "x1+x2", "f2": 1}, {"format": "polynomial"}, {"x1": "x1 ^ x2", "x2": 1}, "of x1"),
        ("K+ = sign(Na+ - 0.5)\nNa+ = sign(K+ - 0.5)\n", {}, {"K+": "Na+", "Na+": "K+"}, "0 or 1"),
        ("a = IL-1 + a >= 1\n", {}, {"a": "IL & a"}, "IL-1 is read as a difference"),
        ("y = p+q\n", {}, {"y": bnctrl.Xor(["p+q"])}, "if it is a formula"),
        (FILES / "sign_rule.txt", {"tie": "on"}, {"grow": "food & !toxin", "food": 1}, "0 or 1"),
        (FILES / "sign_rule.txt", {"spins": True}, {"grow": "food & !toxin", "food": "grow"}, ""),
        ("f1 = sgn(x2)\nf2 = !x1\n", {"tie": "keep"}, {"x1": "x1 | x2", "x2": "!x1"}, "of x1"),
        (
            "IL-2, IL-2 + 2b > 2\nb, 1 >= b + IL-2\n",
            {},
            {"IL-2": "IL-2 & b", "b": "!b | !IL-2"},
            "",
        ),
        ({"a": "sign(b - c - 1/2)", "b": "!a"}, {}, {"a": "b & !c", "b": "!a"}, "0 or 1"),
    ],
)
def test_the_right_network(source, options, rules, notice):
    network, heard = load_with_notices(source, **options)
    assert_same_rules(network, bnctrl.load(rules))
    assert notice in heard if notice else not heard


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("f_1 = !y_2 & u1\nf_2 = y_1 & u1\n", {}, "y_1 or of u1"),
        ("a = a + b\nb = a\n", {}, "For polynomials over GF.2., give `format='polynomial'`"),
        ("a = a+b\nb = a\n", {}, "ambiguous.*polynomial"),
        ("f1 = x1 + ~x2\nf2 = x1\n", {}, "line 1.*expected an operator"),
        ("f1 = x1 + ~x2\n", {"format": "polynomial"}, r"NOT a is a \+ 1"),
        ("f1 = 2*x1 + x2\n", {}, "line 1, column 6: '2'.*no other field"),
        ("f1 = x1x2 + x2\n", {}, "write a product"),
        (FILES / "sign_rule.txt", {}, "line 1: .*give a tie rule.*`spins`"),
        ("a = sign(b * c)\n", {}, "line 1, column 12: expected a term"),
        ("E = 3E-2I >= 1\nI = E\n", {}, "E could be a node or an exponent"),
        ("a = sign(b) & c\n", {}, "to end with its bracket"),
        ("a = b + c >= 1\n", {"tie": "keep"}, "`tie` would not be used"),
        ({"a": "b"}, {"spins": True}, "`spins` would not be used"),
        ({"2": "sign(2*a)"}, {}, "could not be told from a number"),
    ],
)
def test_what_has_two_readings_is_refused(source, options, message):
    with pytest.raises(bnctrl.InputError, match=message):
        load_with_notices(source, **options)


def test_one_node_controls_the_linear_system():
    network, heard = load_with_notices(FILES / "linear.txt")
    assert "header" not in heard
    assert (len(bnctrl.select(network).nodes), len(network)) == (1, 3)


@pytest.mark.parametrize("spins", [False, True])
@pytest.mark.parametrize("tie", ["keep", "on", "off"])
def test_signs_of_sums_agree_with_arithmetic(tie, spins):
    for seed in seeds(15):
        rng = random.Random(seed)
        numbers = {name: [rng.randint(-3, 3) for _ in range(4)] for name in "abc"}
        text = "".join(
            f"{name} = sign({own[0]}*a {own[1]:+} b + c*{abs(own[2])} - {own[3]})\n"
            for name, own in numbers.items()
        )
        network, _ = load_with_notices(text, tie=tie, spins=spins)
        for bits in product((0, 1), repeat=3):
            state = dict(zip("abc", bits))
            a, b, c = (2 * bit - 1 if spins else bit for bit in bits)
            for name, value in step(network, state).items():
                of_a, of_b, of_c, bias = numbers[name]
                total = of_a * a + of_b * b + abs(of_c) * c - bias
                on_tie = {"keep": state[name], "on": 1, "off": 0}[tie]
                assert value == (total > 0 if total else on_tie), seed


def test_a_printed_threshold_rule_reads_back():
    rule = bnctrl.Threshold(("a", "b", "c"), (-0.5, 2, -1), -0.5)
    assert_same_rules(bnctrl.load({"y": str(rule)}), bnctrl.load({"y": rule}))
