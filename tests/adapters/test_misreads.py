"""Small files that are easy to misread, each with its right reading, and others of its kind."""

import json

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.listening import INPUTS, load_with_notices
from tests.helpers import assert_same_rules, cli

TOGGLE = {"pa": "!qa", "qa": "pa"}
COPY = {"pa": "pa", "qa": "pa"}


def read(source, **options):
    """A file of INPUTS or a text, and the notices that it gives."""
    return load_with_notices(source if "\n" in source else INPUTS / source, **options)


@pytest.mark.parametrize(
    ("source", "rules", "notice"),
    [
        ("repeated_argument.bn", {"qa": "pa | 0 & ra", "pa": "pa"}, "BoolNet counts it once"),
        ("other_header.txt", TOGGLE, "Gene, Rule"),
        ("Node,Logic\npa,!qa\nqa,pa\n", TOGGLE, "Node, Logic"),
        ("Component;Regulation\npa;!qa\nqa;pa\n", TOGGLE, "Component, Regulation"),
        ("My model\nNode name,Update rule\npa,!qa\nqa,pa\n", TOGGLE, "Update rule"),
        ("Gen,Regel\npa,!qa\nqa,pa\n", TOGGLE | {"Gen": "Regel"}, "Gen and Regel"),
        ("Gene, Rule\nRule, !Gene\n", {"Gene": "Rule", "Rule": "!Gene"}, ""),
        ("pa,qa\nqa,pa\n", {"pa": "qa", "qa": "pa"}, "could also be a list of edges"),
        ("primed.txt", TOGGLE, ""),
        ("assigned.txt", TOGGLE, ""),
        ("pa := !qa\nqa := pa\n", TOGGLE, ""),
        ("pa: !qa\nqa: pa\n", TOGGLE, ""),
        ("pa+ = !qa\nqa+ = pa\n", TOGGLE, ""),
        ("pa’ = !qa\nqa’ = pa\n", TOGGLE, ""),
        ("pa(t+1) = !qa(t)\nqa(t+1) = pa(t)\n", TOGGLE, ""),
        ("Na+ = !K+\nK+ = Na+\n", {"Na+": "!K+", "K+": "Na+"}, ""),
        ("levels.mnet", {"qa_b1": 1, "qa_b2": "pa & qa_b1", "ra": "qa_b1"}, ""),
        (
            "a:2 <- b\na:1 <- c\n",
            {"a_b1": "b | c | a_b1 & a_b2", "a_b2": "b & !c & a_b1"},
            "",
        ),
        ("knocked_out.sbml", {"ko": 0, "qa": "ko | qa"}, "initial values count only with"),
        ("stated_on.sbml", {"qa": "sig"}, "sig=1"),
        ("stated.booleannet", {"qa": "sig"}, "sig=1"),
        ("bare_input.sbml", COPY, ""),
        ("conflicting_terms.sbml", {"x": "!a & b"}, "one result level"),
        ("constant_output.sbml", {"x": "a"}, "qual-20608"),
        ("parameter.aeon", {"pa": "qa", "qa": "pa & k"}, "k: a parameter"),
        ("empty_apply.sbml", COPY, "empty <apply>"),
        ("nested_apply.sbml", COPY, "without an operator"),
        ("piecewise.sbml", {"x": "a & b"}, ""),
        ("semicolon_name.txt", {"CYC3;1": "qa", "qa": bnctrl.Affine(["CYC3;1"])}, ""),
        ("digit.aeon", {"qa": bnctrl.Xor(["8"])}, ""),
        ("Not -> a\nor -| a\n$a: Not & !or\n", {"a": "Not & !or", "Not": "Not", "or": "or"}, ""),
        ("a, Not & b\n", {"a": "Not & b", "Not": "Not"}, ""),
        ("a, Not b And c\n", {"a": "!b & c"}, ""),
        ("PD, PD-1 & !PD\n", {"PD": "PD-1 & !PD", "PD-1": "PD-1"}, ""),
        ("two.cnet", {"x1": "!x2", "x2": "x1"}, ""),
        (
            ".v 3\n.l 1 a\n.n 1 2 3 2\n1- 1\n00 1\n01 0\n.n 2 0\n1\n.n 3 0\n",
            {"a": "x3 | !x2", "x2": 1},
            "x3: no truth",
        ),
        ("empty_table.cnet", {"T": "A"}, "BNS and bioLQM read the constant 0"),
        (".v 2\n# TODO\n.n 1 1 2\n1 1\n.n 2 1 1\n1 1\n", {"x1": "x2", "x2": "x1"}, ""),
        ("stated.bnd", {"grow": "food & !drug & heat & !cold & wind"}, "cold=0, wind=1"),
        ("schedule.bnd", {"T": "A"}, "the schedule of A"),
        (
            "race.bnd",
            {"Live": "Live | !Die", "Die": "Die | !Live"},
            "the odds of the start (istate); the other",
        ),
        ("short_xor.bnd", {"T": "A ^ (B | C)"}, ""),
        ("A: A;\nT: A XOR B OR C;\n", {"T": "A ^ (B | C)"}, "B, C: no rule"),
        ("short_form.bnd", {"p": 1, "q": "!p"}, "continuous updates use max_time"),
        ("logarithm.bnd", {"prey": "prey & !hunter", "hunter": 1}, "sizes of the rates"),
        ("ratio.bnd", {"T": "A & !T"}, "sizes of the rates"),
        ("twice.bnd", {"T": "A"}, "the last one counts"),
        ("export.bnd", {"p": 1}, ""),
        ("node A { Logic = 1; }\n", {"A": "A"}, "the attributes Logic of A"),
        ("input_one.ginml", {"T": "A"}, ""),
        ("twice.ginml", {"T": "A"}, "the first one counts"),
        ("high_threshold.ginml", {"T": "A"}, "its threshold is 1"),
        ("overlap.ginml", {"T_b1": "A | T_b1 & T_b2", "T_b2": "A & B & T_b1"}, "drops both"),
        ("two_lines.mnet", {"a": "b | c"}, ""),
        ("empty_math.sbml", {"pa": "pa"}, "read as an input"),
        ("a = True\nb = False\na* = b\n", {"a": "b"}, "initial values count only with"),
        ("rec = !rec\nMOD_rec = MOD_rec\n", {"rec": "!rec", "MOD_rec": "MOD_rec"}, ""),
        (
            "spaced_names.txt",
            {
                "Bcl 2": bnctrl.Xor(["stress signal"]),
                "death": bnctrl.Threshold(["stress signal", "Bcl 2"], [1, -1], 1),
            },
            "stress signal: read as one name",
        ),
        ("transitions.csv", {"pa": "qa", "qa": "!pa & ra"}, ""),
        (
            'Target;Level;Rule;Notes\na;2;b >= 2 & !c;"two\nlines"\na;1;b == 1\nc;;a:2 ^ c\n',
            {
                "a_b1": "b_b1 & (!b_b2 | !c) | a_b1 & a_b2",
                "a_b2": "b_b1 & b_b2 & !c & a_b1",
                "c": "a_b1 & a_b2 ^ c",
            },
            "0 to 2 for a, 0 to 2 for b",
        ),
    ],
    ids=lambda x: x[:20] if isinstance(x, str) else "",
)
def test_the_right_network(source, rules, notice):
    network, heard = read(source)
    assert_same_rules(network, bnctrl.load(rules))
    assert notice in heard if notice else not heard


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("edges_without_weights.csv", "no weights and no signs"),
        ("from\tto\na\tb\n", "no weights and no signs"),
        ("source,interaction,target\na,activates,b\n", "give a tie rule"),
        ("EGF,Ras\nEGF,PI3K\n", "could also be a list of edges"),
        ("Rule,Gene\n!a,b\nb,a\n", "column of names must come before"),
        ("matrix_bad_cell.csv", "line 2, cell 3: expected a number"),
        ("signed.sif", "SIF.*family"),
        ("a activates b\nb inhibits c\n", "SIF.*family"),
        ("state.csv", "names and numbers"),
        ("digraph G {\n a -> b;\n}\n", "Graphviz"),
        ("A&^B -> C\nC -> A\n", "BoolSim"),
        ("<?xml version='1.0'?>\n<!-- <sbml> -->\n<graphml/>", "GraphML"),
        ('{"a": "b"}\n', "JSON, but not"),
        ("$u_A = 1;\n", "MaBoSS .cfg"),
        ("Dear all, here is the model that I promised.\n", "not in a format that bnctrl"),
        ("gene,fold change,p\nTP53,1.5,0.01\nMYC,2,0.3\n", "not in a format that bnctrl"),
        (".v 1\n.n 1 1 1\n- 1\n0 0\n", "both 0 and 1"),
        (".v 2000000\n.n 1 0\n", "limit"),
        ("modulator.txt", "line 3, column 14: 'MOD_rec' is one of SPIDDOR's"),
        ("a = a\nb = ANY_a[2]\n", "'ANY_a' is one of SPIDDOR's"),
        ("toy.gitsbe", "a Gitsbe model. Keep only"),
        ("unsigned.sif", "a graph, as in SIF. It has no rules"),
        ("pa binds qa\nqa binds ra\n", "a graph, as in SIF"),
        ("Target,Level,Rule\na,high,b\n", "line 2: the rule of a: its level must be"),
        ("node A { rate_up = log(A - 1); }\n", "log leaves this undefined"),
    ],
    ids=lambda x: x[:20],
)
def test_a_refusal_names_the_real_cause(source, message):
    with pytest.raises(bnctrl.InputError, match=message):
        read(source)


def test_tables():
    network, _ = read("r_matrix.txt", rows="sources", tie="off")
    assert_same_rules(network, bnctrl.load({"A": 0, "B": "A"}))
    assert "RAS and Ras" in read("edges_case.csv", tie="off")[1]
    assert "could also be BNET" in read("a,b,1\nb,a,1\n", tie="off")[1]


@pytest.mark.parametrize(
    "table", ["state.csv", "EGF;Ras;p53;Mdm2\n1;1;0;0\n", "EGF\ton\nRas\t1\n*\t0"]
)
def test_a_state_as_a_table(table, tmp_path):
    (tmp_path / "model").write_text("EGF, EGF\nRas, EGF\np53, !Mdm2\nMdm2, p53\n")
    (tmp_path / "state").write_text(table if "\n" in table else (INPUTS / table).read_text())
    done = cli("steer", "model", "--from", "@state", "--to", "p53=1", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["initial"] == {"EGF": 1, "Ras": 1, "p53": 0, "Mdm2": 0}


def test_stated_values_are_shown_and_can_be_adopted():
    path = INPUTS / "stated_on.sbml"
    assert "sig=1" in cli("info", path).stdout
    found = json.loads(cli("attractors", path, "--stated-inputs", "--json").stdout)
    assert [x["states"] for x in found["attractors"]] == [[{"sig": 1, "qa": 1}]]


def test_names_with_separators_can_be_given():
    network = bnctrl.load({"Cln1,2": "x", "x": "x", "A;1": 0})
    assert bnctrl.steer(network, "Cln1,2=1, A;1=1,x=0", "x=1", "Cln1,2, x").nodes == ("Cln1,2", "x")


def test_nodes_named_like_constants_survive_networkx():
    network = bnctrl.load({"0": 1, "1": 0, "a": 1})
    assert_same_rules(bnctrl.load(bnctrl.convert(network, "networkx")), network)


def test_a_wide_threshold_stays_one_gate_through_sbml():
    network, _ = read("wide_threshold.csv", tie="off")
    with pytest.warns(bnctrl.Notice, match="sums"):
        again = bnctrl.load(bnctrl.convert(network, "sbml"))
    assert_same_rules(again, network)
    assert [len(x.operands) for x in again.rules["a"].gates] == [20]
    assert bnctrl.select(again).optimal


def test_a_rule_in_a_bad_order_is_reordered():
    network, _ = read("bad_order.bnet")
    found = bnctrl.select(network)
    assert (len(found.nodes), found.optimal) == (48, True)


def test_maboss_values_that_are_adopted_and_those_that_are_not():
    network, _ = read("stated.bnd", stated_inputs=True)
    assert bnctrl.intervene(network, "grow").holds == {}
    assert read("schedule.bnd")[0].input_values == {}
    network, notices = read("mutable.bnd", cfg="*=1")
    assert_same_rules(network, bnctrl.load({"A": 1, "T": "A"}))
    assert "$Low_A, $High_A: switches for mutations" in notices
    assert read("mutable.bnd", cfg="Low_A=1,*=1")[0].rules["A"].evaluate({"A": 1}) == 0
    _, notices = read("race.bnd", cfg="fast=1,slow=1,fats=2")
    assert "in place of the file beside the model" in notices
    assert "the parameters $fats" in notices
    done = cli("convert", INPUTS / "mutable.bnd", "--cfg", "u_A=0,d_A=1", "--cfg", "*=0")
    assert_same_rules(bnctrl.load(done.stdout), bnctrl.load({"A": "A", "T": "A"}))
