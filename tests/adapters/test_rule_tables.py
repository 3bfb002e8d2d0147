"""Words that are no nodes, tables of rules with further columns, and rules left to chance."""

import warnings

import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.test_misreads import read
from tests.helpers import assert_same_rules

GROWTH = {"grow": "food & !toxin", "rest": "!grow"}
# How each format writes the rule of a node, and what goes above the rules.
SPELLINGS = {
    "bnet": ("targets, factors\n", "{}, {}\n"),
    "equations": ("", "{} = {}\n"),
    "table": ("Node,Rule,Notes\n", "{},{},\n"),
    "booleannet": ("", "{}* = {}\n"),
    "mnet": ("", "{}:1 <- {}\n"),
    "tabular_qual": ("Target,Level,Rule\n", "{},1,{}\n"),
    "cell_collective": ("Bcl 2 = ( Bcl 2 )\n", "{} = ( {} )\n"),
    "dict": None,
}


def spelled(rules, spelling):
    """The network with these rules, as read from one format, and its notices."""
    if SPELLINGS[spelling]:
        top, line = SPELLINGS[spelling]
        return read(top + "".join(line.format(*rule) for rule in rules.items()))
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        return bnctrl.load(rules), " ".join(str(notice.message) for notice in notices)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    "word", ["input", "INPUT", "ON", "off", "random", "NA", "N/A", "None", "T"]
)
def test_a_word_is_a_node_only_with_a_notice_or_a_rule(word, spelling):
    _, notices = spelled({"food": word, "grow": "food"}, spelling)
    assert f"{word}, in the rule of food, has no rule" in notices
    network, notices = spelled({"food": word, word: word}, spelling)
    assert network.rules["food"].inputs == (word,)
    assert not notices


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_words_within_a_rule(spelling):
    assert "ON, in the rule of grow" in spelled({"grow": "food AND ON"}, spelling)[1]
    assert not spelled({"grow": "food AND input OR NO"}, spelling)[1]
    assert "False" not in spelled({"grow": "False"}, spelling)[0]


def test_the_advice_on_the_word_input_gives_two_inputs():
    assert "to make food an input give it the rule food" in read("input_word.txt")[1]
    network, notices = read("food = food\ntoxin = toxin\ngrow = food & !toxin\n")
    assert (network.inputs, notices) == (("food", "toxin"), "")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("formula", ["left.right", "left+right", "left.right.gate"])
@pytest.mark.parametrize("others", [{"left": "gate", "right": "gate"}, {"out": "left OR right"}])
def test_nodes_that_are_joined_by_a_sign_are_refused(others, formula, spelling):
    with pytest.raises(bnctrl.InputError, match="is ambiguous"):
        spelled({"gate": formula, **others}, spelling)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_dash_between_nodes(spelling):
    with pytest.raises(bnctrl.InputError, match="is ambiguous"):
        spelled({"gate": "left-right", "left": "gate", "right": "gate"}, spelling)
    assert "left-right, in" in spelled({"gate": "left-right OR left OR right"}, spelling)[1]


def test_names_with_points():
    with pytest.raises(bnctrl.InputError, match=r"line 1, column 8: 'left\.right' is ambiguous"):
        read("dot_and.txt")
    assert not read("Nkx2 = Nkx2.1 & lin.x\na.b = a & b\nout = a.b\n")[1]
    assert "left.food, in the rule of left" in read("left = left.food\n")[1]
    assert "not as a level" in read("high, dose:2\nlow, dose\n")[1]


@pytest.mark.parametrize(
    ("source", "unused"),
    [
        ("rules_with_notes.csv", "column Evidence"),
        ("Model\nPMID;Logic;Gene\n1;food & !toxin;grow\n2;!grow;rest\n", "column PMID"),
        ('targets,factors,note\ngrow,"all(food, !toxin)","a,\nb"\nrest,!grow\n', "column note"),
        ("Node;Rule;Evidence\ngrow;food & !toxin;seen\nrest;!grow;once\n", "column Evidence"),
        ("ID,Name,Rule\nn1,grow,food & !toxin\nn2,rest,!grow\n", "column ID"),
        ("Name,Symbol,Rule\nGrowth,grow,food & !toxin\nRest,rest,!grow\n", "column Name"),
        (",Node,Rule\n0,grow,food & !toxin\n1,rest,!grow\n", "column number 1"),
        (
            "Node\tFunction\tRule\tEvidence level\ngrow\tsee #2\tfood & !toxin\t3\nrest\t\t!grow\n",
            "columns Function, Evidence level",
        ),
        ("Target,Rule,Why\ngrow,food & !toxin,n = 3\nrest,!grow,as in 2:1\n", "column Why"),
        ("Node,Rule,Prob,Lab\ngrow,food & !toxin,1,A\nrest,!grow,1.0,B\n", "column Lab"),
    ],
)
def test_a_table_of_rules_is_read_and_its_other_columns_are_named(source, unused):
    network, notices = read(source)
    assert_same_rules(network, bnctrl.load(GROWTH))
    assert f"the {unused} " in notices


def test_rows_of_a_table_are_not_taken_for_a_matrix():
    network, _ = read("Node,Rule,PMID\na,b,123\nb,1,456\n")
    assert_same_rules(network, bnctrl.load({"a": "b", "b": 1}))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("Node,Rule,Knockout\na,b,yes\n", "'Knockout' could change the rules"),
        ("Node,Rule,Delay\na,b,2\n", "'Delay' could change the rules"),
        ("Node,Rule,Rule 2\na,b,c\n", "'Rule 2' could change the rules"),
        ("Node,Rule,In tumours\na,b,a & !b\n", "'In tumours' could change the rules"),
        ("Node,Rule,Note\na,b,seen, twice\n", "line 2: the cell 'twice' has no heading"),
        ("Node,Rule,Note\na,,an input\n", "line 2: the rule of a is empty"),
        ("Node,Rule,Note\na,b &,typo\n", "line 2, column 6: expected a name"),
        ("chances_equal.bn", "line 2 and line 3.*probabilistic network"),
        ("targets, factors\na, b, 1/2\na, !b, 1/2\n", "probabilistic.*1/2"),
        ("Node,Rule,Chance\na,b,60%\na,!b,40%\n", "probabilistic.*60%"),
    ],
)
def test_what_could_change_a_rule_is_refused(source, message):
    with pytest.raises(bnctrl.InputError, match=message):
        read(source)


@pytest.mark.parametrize("kind", [np.array, pd.Index, pd.Series])
def test_load_takes_arrays_of_names(kind):
    assert bnctrl.load(GROWTH, unknown=kind(["grow", "rest"])).unknown == ("grow", "rest")
    assert bnctrl.load(GROWTH, unknown=kind([])).unknown == ()


def test_load_takes_a_series_of_values():
    assert bnctrl.load(GROWTH, mutant=pd.Series({"food": 1, "rest": 0})).mutations == {
        "food": 1,
        "rest": 0,
    }
