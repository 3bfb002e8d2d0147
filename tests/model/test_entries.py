"""One reader serves every table of names and values, and loses no row."""

import warnings

import pandas as pd
import pytest

import bnctrl_plugin as bnctrl

RULES = {"KRAS": "KRAS", "TP53": "TP53", "Bcl 2": 0, "value": 0}


def read(text):
    """The mutations that a text gives, and the notices on the way."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        mutations = dict(bnctrl.load(RULES).mutant(text).mutations)
    return mutations, " ".join(str(x.message) for x in notices)


@pytest.mark.parametrize(
    "text",
    [
        "KRAS = 1\n# A comment\nTP53=off",
        "KRAS,1\nTP53,0",
        "KRAS 1.0\nTP53 0.0",
        "gene;level\nKRAS;1,0\nTP53;0,0",
        "level,node\n1,KRAS\n0,TP53",
        "1\tKRAS\n0\tTP53",
        "My mutants\n\nnode,value\nKRAS,true\nTP53,FALSE\n,\n",
        ",node,value\n0,KRAS,1\n1,TP53,0",
        '"","x"\n"KRAS",1\n"TP53",0',
        ",0\nKRAS,1\nTP53,0",
        "KRAS,TP53\n1,0",
        ",KRAS,TP53\n0,1,0",
        '"gene" "value"\n"1" "KRAS" 1\n"2" "TP53" 0',
        "gene,status\nKRAS,OE\nTP53,knock-out\nBcl 2,WT",
        "KRAS,gain\nTP53,loss",
        "KRAS=OE, TP53=KO, Bcl 2=WT",
        {"KRAS": "OE", "TP53": "KO", "Bcl 2": "WT"},
        "gene,KO,OE\nKRAS,FALSE,TRUE\nTP53,TRUE,FALSE\nBcl 2,FALSE,FALSE",
        "#gene\tknockout\toverexpression\nKRAS\t\tx\nTP53\tyes",
        "patient,KRAS,TP53\n17,1,0",
        '"KRAS" "TP53"\n"first" 1 0',
        "| gene | value |\n|---|--:|\n| KRAS | 1 |\n| TP53 | 0 |",
        "gene|value\nKRAS|1\nTP53|0",
        "```\nKRAS,1 # driver\nTP53,0\n```",
        pd.Series({"KRAS": 1.0, "TP53": 0.0}),
        pd.DataFrame({"gene": ["KRAS", "TP53"], "status": ["OE", "KO"]}),
        pd.DataFrame({"KRAS": [1], "TP53": [0]}, ["first"]),
        pd.DataFrame({"level": [1, 0]}, ["KRAS", "TP53"]),
    ],
)
def test_tables_as_people_and_programs_write_them(text):
    assert read(text) == ({"KRAS": 1, "TP53": 0}, "")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ('gene,note,value\nKRAS,"G12D; p=0.01",1\nTP53,,0', "not used: note"),
        ("gene,mutated,note\nKRAS,1,G12D\nTP53,0,null", "not used: note"),
        ("KRAS,1,G12D\nTP53,0", "not used: number 3"),
        ("KRAS,,TP53\n1,1,0", "not used: number 2"),
        ('"KRAS" "Bcl 2" "TP53"\n"1" 1  0', "no value for Bcl 2"),
        (' KRAS "Bcl 2" TP53\n0 1  0', "no value for Bcl 2"),
        ("gene,methylated\nKRAS,1\nTP53,0", "'methylated' was read as levels"),
        ("BRFA,KRAS,TP53\nhigh,1,0", "not used: BRFA"),
        ("gene,mutated\nKRAS,1\nTP53,0", "'mutated' was read as levels"),
        ("hit,how\nKRAS,1\nTP53,0", "line 1 (hit, how) was read as a header"),
        ('"","KRAS","TP53","Bcl 2"\n"first",1,0,NA', "no value for Bcl 2"),
        (",0\nKRAS,1\nBcl 2,\nTP53,0", "no value for Bcl 2"),
        (pd.Series({"KRAS": 1, "TP53": 0, "Bcl 2": None}), "no value for Bcl 2"),
        ({"KRAS": 1, "TP53": 0, "Bcl 2": float("nan")}, "no value for Bcl 2"),
        ('gene,value,note\nKRAS,1,"two\nlines, #1"\nTP53,0', "not used: note"),
    ],
)
def test_what_is_skipped_is_named(text, notice):
    mutations, notices = read(text)
    assert mutations == {"KRAS": 1, "TP53": 0}
    assert notice in notices


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("KRAS,G12D\nTP53,0", "line 1: mutant: the value of KRAS must be 0 or 1, not 'G12D'"),
        ("KRAS=1\ngene,value\nTP53,0", "line 1: mutant: expected a name and a value"),
        ("KRAS=1\nTP53,0", "line 1: mutant: expected a name and a value"),
        ("KRAS,G12D", "the value of KRAS must be 0 or 1, not 'G12D'"),
        ("KRAS\nTP53,0", "line 1: mutant: expected a name and a value"),
        ("node,value\nKRAS,\nTP53,0", "line 2: mutant: expected a name and a value"),
        ("KRAS OE and TP53 KO", "several columns have values"),
        ("TP53 not deleted", "expected a name and a value"),
        ("KRAS   TP53\n       0", "line 2: .*write NA for an empty one"),
        ("KRAS\tTP53\n1\t0\t", "line 2: .*a cell too many"),
        ("gene,homdel\nTP53,1", "could give levels, or only mark some rows"),
        (pd.Series({"TP53": True}, name="mutated"), "could give levels, or only mark some rows"),
        (",KRSA,1\n,TP53,0", "line 1: mutant: unknown node 'KRSA'"),
        ({"KRAS": None, "TP53": float("nan")}, "the value of KRAS must be 0 or 1, not None"),
        ("KRSA,1\nTP53,0", "line 1: mutant: unknown node 'KRSA'"),
        ("node,value\nKRSA,OE\nTP53,0", "line 2: mutant: unknown node 'KRSA'"),
        ("value,level\nTP53,0", "line 1: mutant: the value of value"),
        ("KRAS,0,5\nTP53,1,0", "several columns have values"),
        ("node,value\nKRAS,0,5", "line 2: .* decimal comma"),
        ("KRAS,1\nTP53,0\nKRAS,0", "line 3: mutant: KRAS is given as both"),
        ("KRAS,TP53\n1,R175H", "line 2: mutant: the value of TP53"),
        ("KRAS,TP53\n1,0\n0,0", "line 1: .* several states"),
        ('"","KRAS","TP53"\n"a",1,NA\n"b",0,1', "several states"),
        ("gene,first,second\nKRAS,1,0\nTP53,0,0", "several states"),
        ("patient,gene,value\na,KRAS,1\nb,TP53,0", r"several states, one for each patient"),
        ("gene,mutated\nKRAS,TRUE", "'mutated' could give levels, or only mark some rows"),
        ("gene,is_knocked_down\nKRAS,1", "could give levels, or only mark some rows"),
        (
            "gene,value,effect\nKRAS,1,loss",
            "line 2: .*'loss' under 'effect' is not the row's level",
        ),
        ("gene,knockout\nKRAS,perhaps", "line 2: .*expected TRUE or FALSE"),
        ('gene,value\n"KRAS,1\nTP53,0', "line 2: .*never closes"),
    ],
)
def test_a_row_that_cannot_be_read_is_refused_by_its_line(text, message):
    with pytest.raises(bnctrl.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "gene,knockout\nKRAS,TRUE\nTP53,FALSE",
        "gene,Knocked out\nKRAS,1\nTP53,0",
        '"deleted"\n"KRAS" TRUE\n"TP53" FALSE',
        '"","KO"\n"KRAS",TRUE\n"TP53",NA',
        "gene,knockout\nKRAS,0",
        pd.Series({"KRAS": True, "TP53": False}, name="KO"),
    ],
)
def test_a_flag_under_knockout_holds_the_gene_off(text):
    assert read(text)[0] == {"KRAS": 0}


def test_a_direction_is_the_lowest_or_the_top_level():
    network = bnctrl.load("a:2 <- b\nb:3 <- a\n").mutant("a=KO, b=OE")
    assert list(network.mutations.values()) == [0, 0, 1, 1, 1]
    assert network.mutant("a=off") == network


@pytest.mark.parametrize("name", ["NA", "None", "loss", "WT"])
def test_a_known_name_is_never_a_word_of_the_table(name):
    network = bnctrl.load({name: "x", "x": "x"})
    assert network.mutant(f"gene,value\n{name},1\nx,0").mutations == {name: 1, "x": 0}
    assert network.mutant(f"x,{name}\n0,1").mutations == {name: 1, "x": 0}
    found = bnctrl.intervene(network, "!x", scenarios=f"scenario,target\nA,{name}\n")
    assert found.holds == {"x": 1}


@pytest.mark.parametrize("cost", ["1.200", "1,200"])
def test_a_number_that_could_have_thousands_is_refused(cost):
    with pytest.raises(bnctrl.InputError, match=r"line 2.*decimals or thousands"):
        bnctrl.select(RULES, costs=f"node;cost\nKRAS;{cost}\nTP53;0,5")
    with pytest.raises(bnctrl.InputError, match=r"line 2.*decimals or thousands"):
        bnctrl.intervene(RULES, "KRAS", actions=f"drug;holds;cost\na;KRAS=1;{cost}\nb;TP53=0;0,5")


def test_among_decimal_points_a_point_marks_decimals():
    costs = bnctrl.select(RULES, costs="node;cost\nKRAS;1.200\nTP53;0.5").question["costs"]
    assert costs == {"KRAS": "6/5", "TP53": "1/2"}


def test_a_node_may_be_called_sep():
    assert bnctrl.load({"a": "SEP"}).mutant("SEP=1").mutations == {"SEP": 1}


def test_a_star_leaves_a_range_of_all_levels_open():
    assert bnctrl.attractors({"a": "a", "b": "b"}, initial="a=0..1, *=0").start == {"b": 0}


def test_lists_of_names():
    for text in ("KRAS\nBcl 2", '"KRAS","Bcl 2"', "gene\nKRAS\nBcl 2\n", "KRAS\tBcl 2 # both"):
        assert bnctrl.check(RULES, text).nodes == ("KRAS", "Bcl 2")
    with pytest.warns(bnctrl.Notice, match="not used: why"):
        assert bnctrl.check(RULES, "gene,why\nKRAS,drugged").nodes == ("KRAS",)
    with pytest.raises(bnctrl.InputError, match=r"line 2: .* also has a value"):
        bnctrl.check(RULES, bnctrl.select(RULES).to_csv())


@pytest.mark.parametrize("text", ['"","x"\n"1","KRAS"\n"2","TP53"', ",0\n0,KRAS\n1,TP53"])
def test_a_list_of_names_with_the_numbers_of_its_rows(text):
    assert bnctrl.check(RULES, text).nodes == ("KRAS", "TP53")
