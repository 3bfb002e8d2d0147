"""The right reading of each odd input in the text dialects."""

import codecs
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import InputError, Notice
from bnctrl_plugin.model.networks.network import dynamics_of
from tests.helpers import assert_same_rules

CLEAN = "targets, factors\nIL-2, 4EBP1 & !café\n4EBP1, IL-2 | café\ncafé, 1\n"


def load_bytes(tmp_path, data, **options):
    (tmp_path / "model").write_bytes(data)
    return bnctrl.load(tmp_path / "model", **options)


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("a and not b or c", lambda a, b, c: (a and not b) or c),
        ("a AND NOT b OR c", lambda a, b, c: (a and not b) or c),
        ("a && !b || c  # why", lambda a, b, c: (a and not b) or c),
        ("a ^ b ^ !c", lambda a, b, c: a ^ b ^ (not c)),
        ("a => b => c", lambda a, b, c: not a or not b or c),
        ("a <=> b | c", lambda a, b, c: a == (b or c)),
        ("a & true | b & FALSE | !1 & c", lambda a, b, c: a),
        ("maj(a, b)", lambda a, b, c: a and b),
        ("maj(a, b, !c)", lambda a, b, c: a + b + 1 - c >= 2),
        ("sumgt(a, b, c, 1)", lambda a, b, c: a + b + c > 1),
        ("sumlt(a, b, c, 2)", lambda a, b, c: a + b + c < 2),
        ("sumis(a, b & c, c, 2)", lambda a, b, c: a + b * c + c == 2),
        ("all(a, any(b, c))", lambda a, b, c: a and (b or c)),
    ],
)
def test_operators(text, function):
    network = bnctrl.load(f"out, {text}\n")
    assert set(network.nodes) <= {"out", "a", "b", "c"}
    for values in product((0, 1), repeat=3):
        assert network.rules["out"].evaluate(dict(zip("abc", values))) == bool(function(*values))


@pytest.mark.parametrize(
    "header", ["", "Targets, Factors", "targets, functions", "targets, factors,", "targets;factors"]
)
def test_a_header_is_never_a_node_and_a_name_without_a_rule_is_an_input(header):
    network = bnctrl.load(f"{header}\np, s & !p\n")
    assert (network.nodes, network.inputs) == (("p", "s"), ("s",))


def test_names_are_kept_as_they_are():
    names = ("IL-2", "4EBP1", "NF-κB", "Clb5_6", "a", "A")
    assert bnctrl.load("".join(f"{x}, !{x} & a\n" for x in names)).nodes == names


@pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(x) for x in ("utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", x).encode() for x in ("\r\n", "\r", "\n,\n\n", " \n")),
        *(CLEAN.replace(", ", x).encode() for x in (",", ";", "\t", ",\u00a0")),
        CLEAN.replace("é", "e\u0301", 1).encode(),
        ("My model\n\n" + CLEAN).encode(),
        ('"' + CLEAN.replace(", ", '","').replace("\n", '"\n"')[:-1]).encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, data):
    assert load_bytes(tmp_path, data) == bnctrl.load(CLEAN)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "line 1, column 1: the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary file"),
        (
            b"p, q\nq, p\np, !q\n",
            "line 3, column 1: p has two rules, on line 1 and line 3.*`initial`",
        ),
        (b"p AND q -> r\n", "line 1, column 1: .*expected the target, a comma"),
        (b"a, b\nb, (a & b\n", "line 2, column 4: .*bracket"),
        (b"a, b &\n", "line 1, column 7: expected a name"),
        (b"a, b c\n", "line 1, column 6: expected an operator"),
        (b"a,\n", "line 1, column 2: .*the rule is empty"),
        (b"a, b[-2]\n", "time delays"),
        (b"targets, factors, probabilities\na, b, 0.6\na, !b, 0.4\n", "line 2.*probabilistic"),
        (b"a, a\nb, b\nc, a+b\n", "line 3, column 4: 'a.b' is ambiguous"),
        (b"a -> b\na -| b\n", "line 2.*a regulates b in two ways"),
        (b"A* = Random\n", "Random"),
        (b'{"a": [[{"a": 1}], [{"a": 1}]]}', "not each other's complement"),
        (b'{"format": "bnctrl-network/9"}', "this release reads bnctrl-network/1"),
        (b"a, " + b"(" * 100_001 + b"a" + b")" * 100_001, "deeper than 100,000"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_refusal_names_the_file_the_place_and_the_cause(tmp_path, data, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_bytes(tmp_path, data)
    assert str(refusal.value).startswith(str(tmp_path / "model"))


def test_an_input_that_looks_like_a_slip_is_kept_and_noted():
    with pytest.warns(Notice, match="Rb and RB"):
        assert bnctrl.load("Rb, !E2F\nE2F, !RB\n").inputs == ("RB",)


def test_booleannet():
    text = "A = B = True\nS = False\nC = Random\n1: A* = B and not S\n2: B *= A or C\nC* = False\n"
    with pytest.warns(Notice, match="ranks"):
        network = bnctrl.load(text)
    assert_same_rules(network, bnctrl.load({"A": "B & !S", "B": "A | C", "C": 0}))
    assert network.input_values == {"S": 0}


def test_deep_and_long_rules_go_through_the_verbs_and_back_out():
    deep = "".join(f"{'ab'[k % 2]} {'&|'[k % 2]} (" for k in range(20_000)) + "c" + ")" * 20_000
    wide = " | ".join(f"(x{k % 20} & !x{k * 7 % 19} & x{k * 3 % 17} & a)" for k in range(43_000))
    assert len(wide) > 1_000_000
    network = bnctrl.load(f"deep, {deep}\nwide, {wide}\n")
    assert bnctrl.select(network).optimal
    assert bnctrl.steer(network, "*=0", "deep=1,wide=1").states[-1]["deep"] == 1
    for format in ("bnet", "json", "sbml"):
        again = bnctrl.load(bnctrl.convert(network, format))
        assert dynamics_of(again).fingerprint == dynamics_of(network).fingerprint


def test_a_notice_points_at_the_callers_line():
    with pytest.warns(Notice) as notices:
        bnctrl.check("Rb & friends\ntargets, factors\nRb, RB\n", "RB")
    assert [x.filename for x in notices] == [__file__] * 2
