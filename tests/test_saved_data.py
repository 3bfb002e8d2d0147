"""Files that releases have saved. Never edit them: a new format version adds a file."""

import csv
import json
import re
import shutil

import pytest
from jsonschema import validate

import bnctrl_plugin as bnctrl
from tests.helpers import ROOT, assert_same_rules, spec

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
SAVED = ROOT / "tests" / "saved"
PHAGE = ROOT / "examples" / "lambda_phage.ginml"


def content(name):
    return json.loads((SAVED / name).read_text(encoding="utf-8"))


def test_network_version_1():
    validate(content("network-1.json"), spec("network.schema.json"))
    network = bnctrl.load(SAVED / "network-1.json")
    expected = {
        "e": "(s | !t) & maj(m, b, x) | (p ^ s)",
        "t": "s",
        "m": "maj(e, t, s)",
        "b": "m & (t | e | s) | t & e & s",
        "p": "b & !(m & t) | !m & !t",
        "x": "p ^ b",
        "NF-κB": "!x ^ NF-κB",
    }
    assert_same_rules(network, bnctrl.load(expected))
    assert network.rules["t"] == bnctrl.Threshold(("s", "e"), ("1/3", "-0.1"), "0.2")
    assert (network.labels, network.input_values) == ({"t": "Tcf"}, {"s": 1})


def test_plan_version_1():
    validate(content("plan-1.json"), spec("plan.schema.json"))
    plan = bnctrl.verify(SAVED / "network-1.json", SAVED / "plan-1.json")
    assert plan.to_json() == content("plan-1.json")


def test_batch_table_version_1(tmp_path, monkeypatch):
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (row,) = bnctrl.batch("select", "network-1.json", "batch-1.csv", time_limit=0)
    assert row["status"] == "ok"
    assert (tmp_path / "batch-1.csv").read_bytes() == (SAVED / "batch-1.csv").read_bytes()


def test_verify_repeats_no_claim_that_it_did_not_check():
    larger = content("plan-1.json") | {"nodes": ["t", "e"]}
    text = str(bnctrl.verify(SAVED / "network-1.json", larger))
    assert "checked by replay" in text
    assert not re.search("minimum|shorter", text)


def test_network_version_2():
    validate(content("network-2.json"), spec("network.schema.json"))
    network = bnctrl.load(SAVED / "network-2.json")
    assert (network.levels, network.mutations) == ({"m": ("m_b1", "m_b2")}, {"k": 1})
    expected = {"m_b1": "k | m_b1 & m_b2", "m_b2": "k & m_b1", "k": 1}
    assert_same_rules(network, bnctrl.load(expected))


@pytest.mark.parametrize("table", ["batch-1.csv", "batch-2.csv"])
def test_a_saved_batch_table_takes_more_rows(table, tmp_path, monkeypatch):
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    with open(table, encoding="utf-8") as file:
        (old,) = csv.DictReader(file)
    bnctrl.batch("select", ["network-1.json", "network-2.json"], table)
    with open(table, encoding="utf-8") as file:
        first, second = csv.DictReader(file)
    assert first.items() >= (old | {"format": "bnctrl-batch/2"}).items()
    assert (first["answer"], second["status"]) == (
        ", ".join(json.loads(old["result"])["nodes"]),
        "ok",
    )


@pytest.mark.parametrize("verb", ["select", "check", "pin", "intervene"])
def test_result_version_1(verb):
    validate(
        content(f"result-1-{verb}.json"), spec("results.schema.json") | {"$ref": f"#/$defs/{verb}"}
    )
    assert bnctrl.verify(SAVED / "network-1.json", SAVED / f"result-1-{verb}.json")


def test_results_that_were_saved_without_their_verb_or_with_a_count_as_their_cost():
    for name in ("unnamed-attractors.json", "unnamed-link.json"):
        *replayed, rest = bnctrl.verify(SAVED / "network-1.json", SAVED / name).claims
        assert ({x.verdict for x in replayed}, rest.verdict) == ({"confirmed"}, "not checked")
    assert bnctrl.verify(SAVED / "network-1.json", SAVED / "result-1-intervene-given.json")


@pytest.mark.parametrize("model", [SAVED / "levels" / "network.json", PHAGE])
def test_answers_that_were_saved_about_an_encoding(model):
    for verb in ("select", "check", "pin", "intervene"):
        assert bnctrl.verify(model, SAVED / "levels" / f"{verb}.json")
    for verb in ("attractors", "link"):
        *replayed, _ = bnctrl.verify(model, SAVED / "levels" / f"{verb}.json").claims
        assert {x.verdict for x in replayed} == {"confirmed"}
    for verb in ("steer", "reprogram"):
        plan = bnctrl.verify(model, SAVED / "levels" / f"{verb}.json")
        assert plan.to_json() == content(f"levels/{verb}.json")


def test_the_encoding_gives_the_saved_answers():
    for verb in ("select", "pin", "link"):
        found = getattr(bnctrl, verb)(PHAGE, encoding=True)
        assert found.lower_bound == content(f"levels/{verb}.json")["lower_bound"]
    found = bnctrl.attractors(PHAGE, encoding=True).to_json()
    assert found["attractors"] == content("levels/attractors.json")["attractors"]


def test_an_answer_that_was_saved_about_a_bma_model():
    model = ROOT / "tests" / "levels" / "inputs" / "bma_cycle.json"
    assert bnctrl.verify(model, SAVED / "levels" / "bma-select.json")


def test_network_version_3():
    validate(content("network-3.json"), spec("network.schema.json"))
    network = bnctrl.load(SAVED / "network-3.json")
    assert (network.unknown, network.saved_mutants) == (("y", "z", "x"), {"no a": {"a": 0}})
    assert bnctrl.info(network).completions == 6


def test_results_about_a_study():
    assert bnctrl.verify(SAVED / "network-3.json", SAVED / "result-1-study.json")
    claims = bnctrl.verify(SAVED / "network-3.json", SAVED / "result-1-study-given.json").claims
    assert [x.claim[:19] for x in claims if x.verdict != "confirmed"] == ["it works in a share"]


def test_network_version_3_with_rates():
    """With s, which three starts in four have, a and b race at the rates 3 and 1."""
    validate(content("network-3-rates.json"), spec("network.schema.json"))
    network = bnctrl.load(SAVED / "network-3-rates.json")
    assert network.saved_states == {"initial": {"a": 0, "b": 0}}
    runs = bnctrl.simulate(network, update="continuous", runs=20_000)
    assert runs.time == 40
    assert runs.final == pytest.approx({"a": 9 / 16, "b": 3 / 16, "s": 3 / 4}, abs=0.015)


def test_a_study_keeps_the_meaning_that_its_ranges_had():
    """When it was saved, no hold acted on a species that a scenario mutates to a range."""
    model = SAVED / "levels" / "graded.mnet"
    claims = bnctrl.verify(model, SAVED / "levels" / "study-with-range.json").claims
    assert {claim.verdict for claim in claims} == {"confirmed"}
    assert "no hold acting on a species that a scenario mutates to a range" in claims[-1].claim
    runs = bnctrl.simulate(model, plan=SAVED / "levels" / "study-with-range.json", runs=200)
    assert 0 < runs.reached < 1
    assert bnctrl.intervene(model, "t", scenarios={"A": "c=1..2"}, holds="c=2").works
