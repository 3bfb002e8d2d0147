"""Tables of actions and scenarios, as people save them, and what is made of their answers."""

import json
import zipfile

import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.answers.certificate import digest_of
from tests.helpers import ROOT, cli

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

CELL = "EGFR, EGF\nKRAS, EGFR\nMEK, KRAS\nAKT, KRAS | HER2\nDeath, !MEK & !AKT\n"
DRUGS = {"lapa": "EGFR=0, HER2=0", "meki": "MEK=0", "akti": "AKT=0"}
MENU = [
    {"action": "lapa", "holds": {"EGFR": 0, "HER2": 0}},
    {"action": "meki", "holds": {"MEK": 0}},
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cell.bnet").write_text(CELL)
    (tmp_path / "other.bnet").write_text("RAF, EGF\nMEK, RAF\nDeath, !MEK\n")
    (tmp_path / "drugs.csv").write_text(
        'action,holds\nlapa,"EGFR=0,HER2=0"\nmeki,MEK=0\nakti,AKT=0\n'
    )
    (tmp_path / "cells.csv").write_text("scenario,model,mutant\nras,,KRAS=1\nraf,other.bnet,\n")
    return tmp_path


@pytest.mark.parametrize(
    "table",
    [
        'action,holds,cost\nlapa,"EGFR=0,HER2=0",1.5\nmeki,MEK=0,\n',
        "action,holds,cost\nlapa,EGFR=0,1.5\nmeki,MEK=0,1\nlapa,HER2=0,\n",
        "action,holds,cost\nlapa,EGFR=0,HER2=0,1.5\nmeki,MEK=0\n",
        "\ufeffsep=;\r\nDrug;Holds;Price;\r\nlapa;EGFR=0, HER2=0;1,5\r\n;;;;\r\nmeki;MEK=0;NA\r\n",
        'Our drugs\n\ncost\taction\tholds\n3/2\tlapa\t"EGFR=0\nHER2=0"\n# later\n\tmeki\tMEK = 0\n',
        ",holds,cost\nlapa,EGFR=0 HER2=0,1.5\nmeki,MEK=0,1.0\n",
        '"","action","holds","cost"\n"1","lapa","EGFR=0 + HER2=0",1.5\n"2","meki","MEK=0",NA\n',
        {"lapa": {"holds": {"EGFR": 0, "HER2": 0}, "cost": 1.5}, "meki": {"MEK": 0}},
        {"action": ["lapa", "meki"], "holds": ["EGFR=0;HER2=0", "MEK=0"], "cost": [1.5, None]},
        pd.DataFrame({"holds": ["EGFR=0,HER2=0", "MEK=0"], "cost": [1.5, None]}, ["lapa", "meki"]),
        pd.DataFrame(
            {"action": ["lapa", "meki"], "holds": ["EGFR=0,HER2=0", "MEK=0"], "cost": [1.5, 1]}
        ),
    ],
)
def test_every_form_gives_the_same_menu(table, tmp_path):
    if isinstance(table, str):
        (tmp_path / "drugs.csv").write_bytes(table.encode())
        table = tmp_path / "drugs.csv"
    found = bnctrl.intervene(CELL, "Death", actions=table)
    assert (found.question["actions"], found.question["costs"]) == (MENU, {"lapa": "3/2"})
    assert (found.actions, found.holds, found.cost) == (("lapa",), {"EGFR": 0, "HER2": 0}, 1.5)


@pytest.mark.parametrize(
    ("option", "table", "message"),
    [
        ("actions", "action,holds\na,MEK=0\nb,MEKK=0\n", r"line 3 \(b\).*did you mean 'MEK'"),
        ("actions", "action,holds\na,MEK=0\na,MEK=1\n", r"line 3 \(a\).*both 0 and 1"),
        ("actions", "action,holds,cost\na,MEK=0,1\na,AKT=0,2\n", r"line 3 \(a\).*cost 1"),
        ("actions", "action,holds,cost\na,MEK=0,-1\n", r"line 2 \(a\).*negative"),
        ("actions", "action,holds\na,\n", r"line 2 \(a\).*no holds"),
        ("actions", "action,holds\na,MEK\n", r"line 2 \(a\).*MEK=0"),
        ("actions", "action,holds\n,MEK=0\n", "line 2: the cell 'action' is empty"),
        ("actions", "a,MEK=0\n", "expected a header"),
        ("actions", "action,holds\n", "no rows"),
        ("scenarios", "scenario,mutant\na,\na,KRAS=1\n", r"line 3 \(a\).*same name"),
        ("scenarios", "scenario,mutant\na,KRAS=1,MEK=0\n", "line 2.*needs quotes"),
        ("scenarios", "scenario,mutnat\na,KRAS=1\n", "did you mean 'mutant'"),
        ("scenarios", "scenario,model\na,\nb,gone.bnet\n", r"line 3 \(b\).*gone.bnet.*cannot read"),
        ("scenarios", "scenario,inputs\na,MEK=1\n", r"line 2 \(a\).*not an input"),
        ("scenarios", "scenario,mutant,inputs\na,EGF=0,EGF=1\n", r"line 2 \(a\).*contradicts"),
        ("scenarios", "scenario,target\na,Death & !Death\n", r"line 2 \(a\).*contradicts itself"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(option, table, message, tmp_path):
    (tmp_path / "table.csv").write_text(table)
    with pytest.raises(bnctrl.InputError, match=f"table.csv.*{message}"):
        bnctrl.intervene(CELL, "Death", **{option: tmp_path / "table.csv"})


def test_choices_are_limited_and_priced_by_the_names_of_actions():
    def best(**limits):
        return bnctrl.intervene(CELL, "Death", actions=DRUGS, **limits).actions

    pair = ("meki", "akti")
    assert best(exclude="lapa") == best(exclude="HER2") == best(only="akti,meki") == pair
    assert best(costs="lapa=3") == best(mutant="KRAS=1") == best(despite="KRAS=1") == pair
    assert best(require="meki", costs="akti=2") == ("lapa", "meki")
    with pytest.raises(bnctrl.InputError, match="unknown action 'lapo'; did you mean 'lapa'"):
        best(only="lapo")


def test_a_filled_cell_replaces_the_value_of_the_command(folder):
    (folder / "two.csv").write_text("scenario,mutant,target\ntumour,,\nhealthy,none,!Death\n")
    line = "intervene cell.bnet --to Death --mutant EGFR=0 --inputs *=1 --scenarios two.csv --json"
    found = json.loads(cli(*line.split(), "--only", "HER2,MEK", cwd=folder).stdout)
    assert [x["mutant"] for x in found["question"]["scenarios"]] == [{"EGFR": 0}, {}]
    assert found["actions"] == ["HER2=0"]


def test_from_tables_to_a_checked_report(folder):
    line = "intervene cell.bnet --to Death --actions drugs.csv --scenarios cells.csv"
    outputs = "--all --json --report a.html --plot a.svg --csv a.csv"
    done = cli(*line.split(), *outputs.split(), cwd=folder)
    (folder / "a.json").write_text(done.stdout)
    assert json.loads(done.stdout)["actions"] == ["meki", "akti"]
    assert (folder / "a.csv").read_text().split() == ["intervention,size,meki,akti", "1,2,1,1"]
    for name in ("a.svg", "a.html"):
        assert all(x in (folder / name).read_text() for x in ("ras", "raf", "akti", "absent"))
    again = cli(*line.split(), "--holds", "@a.json", "--json", cwd=folder)
    assert (again.returncode, json.loads(again.stdout)["cost"]) == (0, 2)
    batch = line.replace("intervene", "batch intervene") + " -o b.csv"
    assert "1 ok" in cli(*batch.split(), cwd=folder).stdout
    (folder / "other.bnet").unlink()
    claims = bnctrl.verify(CELL, folder / "a.json").claims
    assert [x.claim[:12] for x in claims if x.verdict != "confirmed"] == ["the list has"]


def test_a_conflict_is_named(folder):
    (folder / "c.csv").write_text(
        "scenario,mutant,target\na,KRAS=1,Death\nb,HER2=1,Death\nc,AKT=0,!Death\nd,,Death\n"
    )
    line = "intervene cell.bnet --scenarios c.csv --exclude KRAS,EGFR,EGF --json"
    done = cli(*line.split(), cwd=folder)
    assert done.returncode == 1
    assert json.loads(done.stdout)["conflict"] in (["a", "c"], ["b", "c"], ["c", "d"])


def test_verify_checks_every_scenario_and_the_menu():
    def refuted(content):
        claims = bnctrl.verify(CELL, content | {"digest": digest_of(content)}).claims
        return [x.claim for x in claims if x.verdict == "refuted"]

    def saved():
        found = bnctrl.intervene(CELL, "Death", actions=DRUGS, scenarios={"a": {}, "b": "KRAS=1"})
        return json.loads(json.dumps(found.to_json()))

    assert not refuted(saved())
    (content := saved())["question"]["scenarios"][1]["mutant"] = {"MEK": 1}
    assert any('in the scenario "b"' in x for x in refuted(content))
    (content := saved())["question"]["actions"].append({"action": "x", "holds": {"Death": 1}})
    assert any("costs less than 2" in x for x in refuted(content))
    (content := saved())["question"]["actions"][1]["holds"] = {"EGFR": 0}
    assert refuted(content)


def test_saved_mutants_work_by_name(tmp_path):
    def mutant(name, target, low, high):
        return (
            f'<mutant name="{name}"><change target="{target}" min="{low}" max="{high}"/></mutant>'
        )

    mutants = (
        mutant("Cro KO", "Cro", 0, 0) + mutant("low CI", "CI", 0, 1) + mutant("N E1", "N", 1, 1)
    )
    with zipfile.ZipFile(path := tmp_path / "phage.zginml", "w") as archive:
        archive.write(ROOT / "examples" / "lambda_phage.ginml", "GINsim-data/regulatoryGraph.ginml")
        archive.writestr("GINsim-data/mutant", f"<mutantList>{mutants}</mutantList>")
    network = bnctrl.load(path)
    assert network.mutant("Cro KO, low CI") == network.mutant("Cro=0, CI<=1")
    for actions in ("Cro KO, N E1", ["Cro KO", "N E1"], "action,holds\nCro KO,\nN E1,N E1\n"):
        assert bnctrl.intervene(network, "CI=2", actions=actions).actions == ("Cro KO",)
    assert bnctrl.load(bnctrl.convert(network, "json")).saved_mutants == network.saved_mutants
    with pytest.raises(bnctrl.InputError, match="did you mean 'Cro KO'"):
        bnctrl.intervene(network, "CI=2", actions="Cro K0")


def test_a_number_sign_before_a_digit_is_a_name_and_a_fence_is_no_row(tmp_path):
    (tmp_path / "drugs.csv").write_text("action,holds\n#1,MEK=0\n#2,AKT=0\n#old,KRAS=0\n```\n")
    with pytest.warns(bnctrl.Notice, match="line 4 starts with #"):
        found = bnctrl.intervene(CELL, "Death", actions=tmp_path / "drugs.csv")
    assert found.actions == ("#1", "#2")


def test_a_name_that_is_an_action_and_a_species_excludes_both():
    drugs = {"MEK": "AKT=0", "meki": "MEK=0", "rasi": "KRAS=0"}
    found = bnctrl.intervene(CELL, "!MEK", actions=drugs, exclude="MEK", limit=None)
    assert sorted(found.question["exclude"]) == ["MEK", "meki"]
    assert (found.actions, found.alternative_actions) == (("rasi",), ())


def test_the_table_of_holds_that_fail_says_so():
    header, row = bnctrl.intervene(CELL, "Death", holds="MEK=0").to_csv().splitlines()
    assert (header.split(",")[-1], row.split(",")[-1].lower()) == ("works", "false")


def test_simulate_runs_the_first_scenario(folder):
    found = bnctrl.intervene(CELL, "Death", scenarios={"ras": {"mutant": "KRAS=1"}})
    with pytest.warns(bnctrl.Notice, match="ras is run"):
        runs = bnctrl.simulate(CELL, plan=found, runs=20)
    assert (runs.final["KRAS"], runs.reached) == (1, 1)


def test_a_batch_notices_that_the_model_of_a_scenario_has_changed(folder):
    options = {"target": "Death", "scenarios": folder / "cells.csv", "jobs": 1}
    bnctrl.batch("intervene", folder / "cell.bnet", folder / "table.csv", **options)
    (folder / "other.bnet").write_text("RAF, EGF\nMEK, !RAF\nDeath, !MEK\n")
    with pytest.raises(bnctrl.InputError, match="other"):
        bnctrl.batch("intervene", folder / "cell.bnet", folder / "table.csv", **options)
