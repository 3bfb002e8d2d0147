"""TabularQual's two sheets, against models that are written out by hand."""

import csv
import shutil

import pytest

import bnctrl_plugin as bnctrl
from tests.adapters.test_misreads import INPUTS, read
from tests.helpers import assert_same_rules, cli


def sheets(folder, transitions, species, names=("m_Transitions.csv", "m_Species.csv")):
    """The network in these two files, and its notices."""
    (folder / names[0]).write_text(transitions, encoding="utf-8")
    (folder / names[1]).write_text(species, encoding="utf-8")
    return read(str(folder / names[0]))


def test_a_level_that_no_rule_gives_can_be_held():
    network, notices = read("top_Transitions.csv")
    assert bnctrl.intervene(network, "fate=1").holds == {"signal_b1": 1, "signal_b2": 1}
    assert not notices


@pytest.mark.parametrize("file", ["input_Transitions.csv", "short_Transitions.csv"])
def test_an_input_has_an_attractor_for_each_level(file):
    network, notices = read(file)
    assert len(bnctrl.attractors(network)) == 3
    assert not notices


@pytest.mark.parametrize(
    ("file", "levels", "notice"),
    [
        ("top_Transitions.csv", {"signal": 2}, "0 to 2 for signal"),
        ("short_Transitions.csv", {"dose": 2}, "0 to 2 for dose"),
        ("input_Transitions.csv", {}, "0 to 1 for dose"),
    ],
)
def test_without_the_species_sheet_a_compared_level_exists(file, levels, notice):
    network, notices = read((INPUTS / file).read_text())
    assert {name: len(nodes) for name, nodes in network.levels.items()} == levels
    assert "no Species sheet" in notices
    assert notice in notices


@pytest.mark.parametrize(
    "names",
    [
        ("Transitions.csv", "Species.csv"),
        ("m_transitions.CSV", "M_SPECIES.csv"),
        ("My model - Transitions.csv", "My model - Species.csv"),
        ("m_Transitions.tsv", "m_Species.tsv"),
    ],
)
def test_the_species_sheet_is_found_however_it_is_named(tmp_path, names):
    network, _ = sheets(tmp_path, "Target,Rule\nb,a\n", "Species_ID\tMaxLevel\na\t3\nb\n", names)
    assert len(network.levels["a"]) == 3


def test_all_columns_of_the_specification(tmp_path):
    species = (
        "Species_ID,Name,Relation1,Identifier1,Compartment,Type,Constant,InitialLevel,MaxLevel,"
        "Notes1,Comments\n"
        "s1,p53 protein,is,uniprot:P04637,cell,Internal,False,1,,see #3,\n"
        "s2,Dose,,,cell,Input,True,2,2.0,,\n"
        "s3,Dose,,,cell,,,,,,\n"
        "spare,,,,,,,,,,\n"
    )
    transitions = (
        "Transitions_ID,Name,Target,Level,Rule,Relation1,Identifier1,Notes1,Comments\n"
        't1,first,p53 protein,,"Dose:2 & !""p53 protein"" | Dose_1",is,go:1,a note,\n'
    )
    network, notices = sheets(tmp_path, transitions, species)
    expected = {"s1": "s2_b1 & s2_b2 & !s1 | s3", "spare": "spare"}
    assert_same_rules(network, bnctrl.load(expected))
    assert network.labels["s1"] == "p53 protein"
    assert network.input_values == {"s2_b1": 1, "s2_b2": 1}
    assert network.saved_states["initial"] == {"s1": 1, "s2_b1": 1, "s2_b2": 1}
    assert "not used" not in notices


@pytest.mark.parametrize(
    ("species", "notice"),
    [
        ("Species_ID,MaxLevel\nb,1\n", "a: not in the Species sheet"),
        ("Species_ID,MaxLevel\na,\nb,1\n", "0 to 2 for a"),
        ("Species_ID,MaxLevel\na,1\nb,1\n", "a: compared with a level above its MaxLevel"),
        ("Species_ID,MaxLevel,Constant\na,2,\nb,1,TRUE\n", "b: constant or an input"),
        ("Species_ID,MaxLevel,Tissue\na,2,liver\nb,1\n", "column Tissue is not used"),
    ],
)
def test_sheets_that_do_not_quite_agree(tmp_path, species, notice):
    assert notice in sheets(tmp_path, "Target,Rule\nb,a:2\n", species)[1]


@pytest.mark.parametrize(
    ("row", "species", "message"),
    [
        ("b,2,a", "Species_ID,MaxLevel\na,1\nb,1\n", "line 2: b is given level 2"),
        ("b,1,2", "Species_ID\nb\n", "fixes the level at 2, but the column Level has 1"),
        ("b,1,a", "Species_ID,MaxLevel\na,two\n", "Species sheet, line 2: a: its MaxLevel"),
        ("b,1,a", "Species_ID,MaxLevel\na,1\na,2\n", "a is listed twice"),
        ("b,1,a", "Species_ID,Constant\na,maybe\n", "True or False"),
        ("b,1,a", "Species_ID,InitialLevel,MaxLevel\na,2,1\n", "above its MaxLevel"),
        ("b,1,a", "Species_ID,MinLevel\na,1\n", "'MinLevel' could change the rules"),
        ("b,1,a", "gene,top\na,2\n", "expected a header with the column Species_ID"),
    ],
)
def test_sheets_that_contradict_each_other(tmp_path, row, species, message):
    with pytest.raises(bnctrl.InputError, match=message):
        sheets(tmp_path, f"Target,Level,Rule\n{row}\n", species)


def test_bnet_under_the_same_header_stays_what_it_was(tmp_path):
    text = "Target,Rule\nIL-2,4EBP1 & !Nkx2.1\n4EBP1,not (IL-2) => Nkx2.1\n"
    (tmp_path / "m_Transitions.csv").write_text(text)
    expected = bnctrl.load({"IL-2": "4EBP1 & !Nkx2.1", "4EBP1": "IL-2 | Nkx2.1"})
    for source in (text, tmp_path / "m_Transitions.csv"):
        assert_same_rules(bnctrl.load(source), expected)
    assert bnctrl.load("Target,Rule\nCD3:4,a\na,!CD3:4\n").nodes == ("CD3:4", "a")


def test_the_species_sheet_is_no_model():
    with pytest.raises(bnctrl.InputError, match="Give the Transitions sheet"):
        read("top_Species.csv")


def test_a_batch_takes_each_pair_as_one_model(tmp_path):
    (tmp_path / "models").mkdir()
    for file in ("input_Transitions.csv", "input_Species.csv"):
        shutil.copy(INPUTS / file, tmp_path / "models")
    done = cli("batch", "attractors", "models", "-o", "table.csv", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "skipped" not in done.stderr
    (row,) = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert (row["status"], row["listed"]) == ("ok", "3")
