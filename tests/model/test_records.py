"""Tables of patients and of drugs mean the same in each of their forms, and lose no column."""

import warnings

import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.questions.menu import read_menu
from bnctrl_plugin.model.questions.scenario_table import read_scenarios

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

CELL = bnctrl.load("relay, sensor\nleft, relay\nright, relay | backup\ndeath, !left & !right\n")
PATIENTS = {"p1": {"relay": 1, "left": 0}, "p2": {"backup": 1}, "p3": {}}
WIDE = pd.DataFrame(list(PATIENTS.values()), list(PATIENTS))
LONG = pd.DataFrame(
    [("p1", "relay", "OE"), ("p2", "backup", "OE"), ("p1", "left", "KO"), ("p3", None, None)],
    columns=["patient", "gene", "status"],
)


def rows(table, network=CELL, **defaults):
    return read_scenarios(network, table, {"target": "death", **defaults}, find=None).rows


def mutants(table, network=CELL, **defaults):
    return {row.name: dict(row.network.mutations) for row in rows(table, network, **defaults)}


def notices(table, **defaults):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        rows(table, **defaults)
    return " ".join(str(notice.message) for notice in heard)


@pytest.mark.parametrize(
    "table",
    [
        'scenario,mutant\np1,"relay=1,left=0"\np2,backup=1\np3,\n',
        "Patient;Genotype\np1;relay OE + left KO\np2;backup=OE\np3;WT\n",
        'scenario\tnote\tmutant\np1\tsee # a\trelay OE left KO\np2\t"a #b\nc"\tbackup=1\np3\n',
        "scenario,relay,left,backup\np1,1,0,\np2,,,1\np3\n",
        "line\trelay\tleft\tbackup\np1\tOE\tKO\tWT\np2\t-\t-\tgain\np3\tnone\tNA\t#N/A\n",
        '"","relay","left","backup"\n"p1",1,0,NA\n"p2",NA,NA,1\n"p3",NA,NA,NA\n',
        '"";"relay";"left";"backup"\n"p1";1,0;0,0;NA\n"p2";NA;NA;1,0\n"p3";NA;NA;NA\n',
        '"relay" "left" "backup"\n"p1" 1 0 NA\n"p2" NA NA 1\n"p3" NA NA NA\n',
        '"id" "relay" "left" "backup"\n"1" "p1" 1 0 NA\n"2" "p2" NA NA 1\n"3" "p3" NA NA NA\n',
        "Our cohort\nscenario,mutant,left\np1,relay=1,0 # biopsy\np2,backup=1\np3\n",
        "scenario,gene,value\np1,relay,1\np2,backup,1\np1,left,0\np3,relay,NA\n",
        "gene,mutation,sample\nrelay,amplified,p1\nbackup,gain,p2\nleft,loss,p1\nWT,,p3\n",
        "case,gene,KO,OE\np1,relay,,x\np2,backup,no,yes\np1,left,TRUE,FALSE\np3,left,0,0\n",
        "scenario,knockouts,overexpressions\np1,left,relay\np2,,backup\np3,none,\n",
        "Hugo_Symbol,p1,p2,p3\nrelay,1,NA,NA\nleft,0,NA,NA\nbackup,NA,1,NA\n",
        "| scenario | mutant |\n|--|:---|\n| p1 | relay=1, left=0 |\n| p2 | backup=1 |\n| p3 | |\n",
        '"patient" "relay" "left" "backup"\n"p1" 1 0 \n"p2"   1\n"p3"   \n',
        '"p1" "p2" "p3"\n"relay" 1 NA NA\n"left" 0 NA NA\n"backup" NA 1 NA\n',
        "patient\trelay\tleft\tbackup\n1\tp1\t1\t0\tNA\n2\tp2\tNA\tNA\t1\n3\tp3\tNA\tNA\tNA\n",
        "patient,genotype\np1,relay OE and left KO\np2,backup OE\np3,\n",
        WIDE.to_csv(sep=" "),
        WIDE,
        WIDE.T,
        WIDE.astype("Int64"),
        WIDE.rename_axis("cell_line"),
        WIDE.rename_axis("name").reset_index(),
        WIDE.to_csv(),
        WIDE.T.to_csv(sep="\t"),
        WIDE.rename_axis("donor").reset_index().to_csv(),
        LONG,
        LONG.to_csv(),
        LONG.to_dict("records"),
        LONG.to_dict("list"),
        PATIENTS,
        pd.Series(PATIENTS),
    ],
)
def test_every_form_gives_the_same_patients(table):
    assert mutants(table) == PATIENTS


@pytest.mark.parametrize(
    "table",
    [
        "#Name\tEffect\tTarget\nd1\tinhibits\tleft\tright\nd2\tactivates\trelay\n",
        "drug,target,effect\nd1,left,0\nd1,right,0\nd2,relay,1\n",
        'Drug,Targets,Mode\nd1,"left, right",inhibitor\nd2,relay,activator\n',
        "drug,inhibits,activates\nd1,left/right,\nd2,,relay\n",
        "drug,left,right,relay\nd1,0,0,\nd2,,,1\n",
        "drug,holds,target\nd1,left=0 right=0,left\nd2,relay=1,relay\n",
        pd.Series(["left=0", "relay=1", "right=0"], ["d1", "d2", "d1"]),
        pd.DataFrame({"target": ["left+right", "relay"], "effect": ["KO", "OE"]}, ["d1", "d2"]),
    ],
)
def test_every_form_gives_the_same_drugs(table):
    assert read_menu(CELL, table).holds == {"d1": {"left": 0, "right": 0}, "d2": {"relay": 1}}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("scenario,age\np1,54\n", "only the names of its rows would be used"),
        ("scenario,lesion\np1,relay=1\n", "'lesion' would not be used, yet has 'relay=1'"),
        ("scenario,target,driver\np1,death,relay\n", "'driver' would not be used"),
        ("scenario,mutant,also\np1,relay=1,relay=0\n", "'also' would not be used"),
        ("scenario,mutant,also\np1,relay=1,left KO\n", "'also' would not be used"),
        ("patient,relay,left\np1,1,0,0\n", "line 2.*under no heading"),
        ("patient,relay,left\n1,1,0,0\n", "line 2.*under no heading"),
        ("patient  relay  left\np1              0\n", "line 2.*write NA for an empty one"),
        ("patient,gene,mutation\np1,left,TRUE\n", "could give levels, or only mark some rows"),
        ("patient,genotype\np1,relay OE | left lost\n", r"line 2 \(p1\)"),
        ("gene,tumour,normal\nrelay,OE,0\nleft,0,l\n", r"line 3 \(normal\).*not 'l'"),
        ("line,relay,left\np1,WT,null\n", r"line 2 \(p1\).*null allele"),
        ("line,gene,status\np1,left,Null\n", r"line 2 \(p1\).*null allele"),
        ("gene,p1,p2\nleft,null,KO\n", r"line 2 \(p1\).*null allele"),
        ("driver,left\nrelay,0\n", "'driver' would not be used"),
        ("relya,left\n2,0\n", "no node of the model: relya"),
        ('scenario,left,also\np1,0,"relay=1, rihgt=0"\n', "'also' would not be used"),
        ("gene,p1,evidence\nrelay,1,2\n", "none gives their levels"),
        ("scenario,relay,type\np1,1,KO\n", "'type' would not be used"),
        ("scenario,target,Relay\np1,death,1\n", "no node of the model: Relay; did you mean"),
        ("scenario,target,relay_KO\np1,death,TRUE\n", "no node of the model: relay_KO"),
        ("scenario,relay,TP53\np1,1,0\n", "no node of the model: TP53"),
        ("scenario,gene\np1,relay\n", "names genes, but none gives their levels"),
        ("gene,value\nrelay,1\nleft,0\n", "needs the column 'scenario'"),
        ("scenario,gene,value\np1,relay,\n", r"line 2 \(p1\): relay has no level"),
        ("scenario,gene,value\np1,,1\n", r"line 2 \(p1\): it has a level, but no gene"),
        ("scenario,gene,value\np1,relya,1\n", r"line 2 \(p1\).*did you mean 'relay'"),
        ("scenario,gene,value\np1,left,0\np2,left,0\np1,relay,G12D\n", r"line 4 \(p1\).*'G12D'"),
        ("scenario,gene,value\np1,left,0\np1,left,1\n", r"\(p1\).*both 0 and 1"),
        ("scenario,gene,value,to\np1,left,0,death\np1,relay,1,left\n", "line 3.*another target"),
        ("scenario,relay\np1,2\n", r"line 2 \(p1\).*must be 0 or 1"),
        ("scenario,mutant,genotype\np1,left=0,relay=1\n", "two columns give the mutant"),
        ("scenario\nrelay=1\n", "only its name would be used"),
        ("scenario,mutant\n1,relay=1,left=0\n", "needs quotes"),
    ],
)
def test_what_could_change_a_patient_is_used_or_refused(table, message):
    with pytest.raises(bnctrl.InputError, match=message):
        rows(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("drug,target\nd1,left\n", "none gives their levels"),
        ("drug,effect\nd1,inhibits\n", "is a level, but no column 'target'"),
        ("drug,holds,target\nd1,left=0,right\n", "'target' would not be used"),
        ("drug,inhibits,unit price\nd1,left,5\n", "did you mean 'cost'"),
        ("drug,left\nd1,NA\n", "no holds"),
    ],
)
def test_what_could_change_a_drug_is_used_or_refused(table, message):
    with pytest.raises(bnctrl.InputError, match=message):
        read_menu(CELL, table)


def test_a_column_that_only_remarks_is_named():
    table = "scenario,relay,age,observed,sex note\np1,1,54,death=0,1\n"
    assert "not used: age, observed, sex note" in notices(table)
    assert mutants(table) == {"p1": {"relay": 1}}


def test_what_may_not_be_meant_is_named():
    assert "a line of empty cells is no row" in notices("relay,left\n1,0\n,\n")
    assert "death is mutated in a row whose target names it" in notices("scenario,death\na,0\n")


def test_a_matrix_that_may_only_mark_mutations_is_named():
    for table in ("patient,relay,left\np1,1,0\np2,0,0\n", "gene,p1,p2\nrelay,1,0\nleft,0,0\n"):
        assert "0 is read as a knock-out" in notices(table)
    assert not notices("patient,relay,left\np1,1,0\np2,NULL,0\n")


def test_a_heading_may_have_a_unit():
    assert read_menu(CELL, "drug,inhibits,Cost (EUR)\nd1,left,5\n").costs == {"d1": 5}


def test_a_missing_cost_among_prices_is_named():
    with pytest.warns(bnctrl.Notice, match="has costs, but none for both"):
        read_menu(CELL, "action,holds,cost\nboth,left=0 right=0,\none,left=0,80.5\n")


@pytest.mark.parametrize("word", ["none", "None", "NONE", "WT", "wild type"])
def test_none_clears_the_default_however_it_is_written(word):
    table = f"scenario,mutant,inputs,from\na,NA,,nan\nb,{word},{word},{word}\n"
    first, second = rows(table, mutant="left=0", inputs="sensor=1", **{"from": "relay=1"})
    assert list(first.given.values()) == [{"left": 0}, {"sensor": 1}, {"relay": 1}]
    assert list(second.given.values()) == [{}, {}, {}]


def test_the_mutations_of_a_row_replace_the_default_in_every_form():
    for table in (WIDE, LONG):
        assert mutants(table, mutant="right=0") == PATIENTS | {"p3": {"right": 0}}
        assert "only for the scenarios that have no mutation" in notices(table, mutant="right=0")


def test_the_mutation_of_a_row_overrules_a_default_input():
    assert [row.inputs for row in rows(WIDE, inputs="backup=0")] == [
        {"backup": 0},
        {},
        {"backup": 0},
    ]
    assert "backup: where a scenario mutates it" in notices(WIDE, inputs="backup=0")


def test_a_gene_may_have_the_name_of_a_column():
    yeast = bnctrl.load({"Start": "Start", "death": "Start"})
    assert mutants("scenario,Start\na,1\nb,NA\n", yeast) == {"a": {"Start": 1}, "b": {}}
    assert rows("scenario,Start\na,10\n", yeast)[0].start == {"Start": 1, "death": 0}


def test_a_column_may_be_a_gene_of_another_model():
    other = {"RAF": "RAF", "death": "!RAF"}
    table = pd.DataFrame({"model": [None, other], "RAF": [None, 1], "relay": [0, None]}, ["a", "b"])
    assert mutants(table) == {"a": {"relay": 0}, "b": {"RAF": 1}}


def test_a_cell_may_name_a_file_beside_its_table(tmp_path):
    (tmp_path / "p1.csv").write_text("gene,status\nrelay,OE\nleft,KO\n")
    (tmp_path / "p2.json").write_text('{"backup": 1}')
    (tmp_path / "cohort.csv").write_text("scenario,mutant\np1,@p1.csv\np2,@p2.json\np3,\n")
    assert mutants(tmp_path / "cohort.csv") == PATIENTS
    assert mutants({"p1": f"@{tmp_path}/p1.csv"}) == {"p1": PATIENTS["p1"]}
    (tmp_path / "p1.csv").write_text("gene,status\nrelya,OE\n")
    with pytest.raises(bnctrl.InputError, match=r"cohort.csv, line 2 \(p1\): .*p1.csv, line 2"):
        rows(tmp_path / "cohort.csv")


def test_a_number_sign_in_a_name_is_no_comment():
    table = "scenario,mutant\npatient #2,relay=1\nlot # 3,left=0\nsite #A,backup=1 # late\n"
    assert list(mutants(table).items()) == [
        ("patient #2", {"relay": 1}),
        ("lot # 3", {"left": 0}),
        ("site #A", {"backup": 1}),
    ]


def test_a_table_of_arrays_is_read():
    table = {"scenario": np.array(["a", "b"]), "relay": np.array([1, np.nan])}
    assert mutants(table) == {"a": {"relay": 1}, "b": {}}
