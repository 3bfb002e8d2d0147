"""Small cases in which a condition was once lost between the question and the claim."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.interventions import given_holds
from bnctrl_plugin.interventions.judge import Judge
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.runtime import run as run_module
from tests.helpers import ROOT, assert_confirmed, cli, run_here

INPUTS = Path(__file__).parent / "inputs"
TOY = INPUTS / "toy.bnet"


def ask(line, status=0):
    done = cli(*line.split(), cwd=INPUTS)
    assert done.returncode == status, done.stderr
    return " ".join((done.stdout + done.stderr).split())


def answer(line):
    return json.loads(cli(*line.split(), "--json", cwd=INPUTS).stdout)


def words(result):
    return " ".join(str(result).split())


def test_repeated_lists_add_up():
    assert answer("intervene toy.bnet --to Death=1 --exclude KRAS --exclude TP53")["holds"] == {
        "EGF": 0
    }
    asked = answer(
        "intervene toy.bnet --to Death|KRAS --to Growth=0 --mutant EGF=1 --mutant TP53=1"
    )
    assert asked["question"]["target"] == "(Death|KRAS), Growth=0"
    assert asked["question"]["mutant"] == {"EGF": 1, "TP53": 1}
    plan = answer("steer toy.bnet --from *=0 --from EGF=1 --to KRAS=1 --to TP53=0")
    assert (plan["initial"]["EGF"], plan["target"]) == (1, {"KRAS": 1, "TP53": 0})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mutant KRAS=0 --mutant KRAS=1", "KRAS is given as both 0 and 1"),
        ("--costs KRAS=2 --costs KRAS=3", "KRAS is given two costs"),
        ("--update any --update synchronous", "it takes one value"),
        ("--to Death=0", "Death is given as both 0 and 1"),
        ("--costs @costs_first_dollar.csv", "costs_first_dollar.csv, line 2: costs: the cost of"),
        ("--mutant @mutant_first_word.csv", "mutant_first_word.csv, line 2: mutant: the value of"),
        ("--csv - --report -", "only one output"),
        ("--tie on", "the format bnet does not take --tie"),
    ],
)
def test_what_cannot_be_used_is_refused(options, message):
    assert message in ask(f"intervene toy.bnet --to Death=1 {options}", 2)


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("intervene toy.bnet --to Death --holds KRAS=0 --all --only EGF", "--only, --limit: not"),
        ("intervene toy.bnet --to Death --mutant EGF=1 --only EGF,KRAS", "EGF is also mutated"),
        ("select toy.bnet --all --jobs 2", "--jobs is not used"),
        ("select toy.bnet --all --method forest", "the exact search goes on"),
        ("intervene toy.bnet --to Death --inputs EGF=1 -o -", "the held model leaves open"),
        ("select toy.bnet --plot-size 3x4", "--plot-size: not used"),
        ("select toy.bnet --stated-inputs", "--stated-inputs changes nothing"),
        ("attractors toy.bnet --mutant @mutant_note_column.csv", "are not used: note"),
    ],
)
def test_what_is_not_used_gets_a_notice(line, notice):
    assert notice in ask(line)


def test_values_beside_names_are_used_or_named():
    for required in ({"TP53": 1}, "gene,value\nTP53,1", "TP53=1"):
        assert bnctrl.intervene(TOY, "Death", require=required).question["require"] == ["TP53=1"]
    with pytest.warns(bnctrl.Notice, match="their values are not"):
        bnctrl.intervene(TOY, "Death", exclude={"KRAS": 0})


def test_an_entry_of_a_result_does_not_leave_its_conditions_in_silence(tmp_path):
    saved = tmp_path / "found.json"
    saved.write_text(json.dumps(answer("select toy.bnet --mutant EGF=1")))
    assert "was found with --mutant EGF=1" in ask(f"check toy.bnet --nodes @{saved}", 1)
    assert "was found" not in ask(f"check toy.bnet --nodes @{saved} --mutant EGF=1")


def test_a_batch_refuses_options_before_it_starts(tmp_path):
    table = tmp_path / "table.csv"
    assert "select does not take --to" in ask(f"batch select toy.bnet --to Death -o {table}", 2)
    assert "steer needs --from" in ask(f"batch steer toy.bnet --to Death=1 -o {table}", 2)


def test_a_list_keeps_the_true_minimum_and_a_size_limit_is_said():
    model = INPUTS / "all_costs.bnet"
    found = bnctrl.intervene(model, "t", costs="e=10", limit=None)
    assert (found.cost, found.lower_bound, found.optimal) == (4, 4, True)
    assert (found.alternatives, found.all_listed) == (({"e": 1},), True)
    limited = bnctrl.intervene(model, "t", costs="e=10", limit=None, max_size=3)
    assert (limited.cost, limited.floor, limited.every_mode) == (10, 4, False)
    assert "minimum that propagation proves (with up to 3 holds;" in words(limited)
    assert bnctrl.intervene(model, "t", costs="e=10", holds="e=1").cost == 10
    with pytest.raises(bnctrl.Impossible, match=r"of up to 3 holds .* under any update mode"):
        bnctrl.intervene(model, "t", exclude="e", limit=None)


def test_holds_that_propagation_does_not_prove_are_put_to_each_mode():
    named = "under most permissive, asynchronous and synchronous updates"
    assert named in ask("intervene selfheal.bnet --to Out=1 --holds Drug=1")
    assert named in words(bnctrl.intervene(INPUTS / "holds_any.bnet", "c", holds=""))
    blinking = bnctrl.intervene({"a": "!b", "b": "!a", "c": "a ^ b"}, "c", holds={})
    assert (bool(blinking), blinking.escape["update"]) == (False, "synchronous")
    assert words(blinking).startswith("No: to hold nothing is not enough for the target c, under s")


def test_a_mode_that_stays_undecided_is_named(monkeypatch):
    def run_out_of_effort(*arguments):
        try:
            run_here(*arguments)
        except given_holds.TooHard:
            raise run_module.Stopped(run_module.Stop.EFFORT) from None

    def escape(self, holds, update, effort):
        if update == "asynchronous":
            raise given_holds.TooHard

    monkeypatch.setattr(run_module, "run", run_out_of_effort)
    monkeypatch.setattr(Judge, "escape", escape)
    with pytest.raises(bnctrl.Undecided, match=r"synchronous updates, but .* under asynchronous"):
        bnctrl.intervene(INPUTS / "holds_any.bnet", "c", holds="")


def test_a_search_that_finds_nothing_says_if_that_is_about_propagation():
    text = ask("intervene holds_any.bnet --to c --exclude a,b,s", 1)
    assert text.startswith("Propagation proves no allowed intervention")
    text = ask("intervene toy.bnet --to Death --exclude EGF,KRAS,TP53", 1)
    assert re.match(r"No: .*, under any update mode \(excluding EGF, KRAS, TP53, Death\)", text)
    refusal = answer("select verify_steps.bnet --steps 1 --exclude a")
    assert (refusal["verb"], refusal["question"]["steps"]) == ("select", 1)


def test_sentences_have_their_conditions():
    assert "no fixed point (with the input s=1)" in ask("pin pin_inputs.bnet --inputs s=1")
    assert "sig is on a given input" in ask("intervene given_input.bnet --inputs sig=1 --to out=1")
    assert "no state has the target Death=1" in ask(
        "intervene toy.bnet --to Death=1 --mutant Death=0", 1
    )
    assert "sig is on a mutation" in ask("intervene given_input.bnet --mutant sig=1 --to out=1")
    assert ask("simulate sim_round.bnet --to t --runs 10000 --steps 2").startswith("99.98% of")


@pytest.mark.parametrize(
    ("line", "condition"),
    [
        ("pin verify_pin.bnet --inputs s=0", "with the input s=0"),
        ("intervene verify_ko.bnet --to t --knock-outs-only", "by knock-outs only"),
        ("select verify_steps.bnet --steps 1", "within 1 step"),
        ("attractors verify_att.bnet --mutant a=1", "in the mutant a=1"),
        ("link verify_att.bnet --mutant a=1", "in the mutant a=1"),
        ("intervene target_lines.bnet --to @target_lines.to", "excluding a, b, c, d"),
    ],
)
def test_a_saved_result_reads_back_and_each_claim_states_its_conditions(line, condition):
    _, *claims = bnctrl.verify(INPUTS / line.split()[1], answer(line)).claims
    confirmed = [x.claim for x in claims if x.verdict == "confirmed"]
    assert confirmed
    assert all(condition in claim for claim in confirmed)
    assert [x.claim for x in claims if x.verdict != "confirmed"] in (
        [],
        ["all else that the result says"],
    )


def test_forged_results_are_never_confirmed():
    rules = {"a": "s", "s": "s", "k": "k", "t": "a & k"}
    mutant = bnctrl.load(rules).mutant(k=1)
    chosen, pinned = (verb(mutant).to_json() for verb in (bnctrl.select, bnctrl.pin))
    judged = bnctrl.intervene(mutant, "t", holds="a=1").to_json()
    checked = bnctrl.check(mutant, "a,s,t").to_json()
    listed = bnctrl.attractors(mutant).to_json()
    for true, changes in (
        (chosen, {"question": chosen["question"] | {"inputs": {"s": 1}}}),
        (chosen, {"question": chosen["question"] | {"from_a_later_release": 1}}),
        (pinned, {"fixed_points": pinned["fixed_points"] * 2}),
        (judged, {"holds": {"a": 1, "k": 0}}),
        (judged, {"holds": {"a": 1, "unknown": 0}, "cost": 2}),
        (judged, {"cost": 0}),
        (checked, {"nodes": ["a", "s", "t", "k"]}),
        (listed, {"attractors": listed["attractors"] * 2}),
        (listed, {"attractors": [listed["attractors"][0] | {"name": "Aaaaaaaaa"}]}),
        (pinned, {"fixed_points": [x | {"name": "Aaaaaaaaa"} for x in pinned["fixed_points"]]}),
    ):
        assert_confirmed(true["verb"], bnctrl.verify(rules, true).claims)
        forged = true | changes
        assert bnctrl.verify(rules, forged | {"digest": digest_of(forged)}).valid is False, changes


def test_a_plan_remembers_its_mutant():
    plan = bnctrl.reprogram(
        bnctrl.load(TOY).mutant(KRAS=1), "*=0,KRAS=1", "Death=1", exclude="Death"
    )
    assert bnctrl.verify(TOY, plan.to_json()) == plan
    assert bnctrl.simulate(TOY, plan=plan.to_json()).reached == 1


@pytest.mark.parametrize("why", ["time", "interrupt"])
def test_a_search_that_is_stopped_keeps_its_answer_and_says_so(why, monkeypatch, yeast):
    def stop_at_the_end(task, arguments, limits, listen, tick=None):
        run_here(task, arguments, limits, listen, tick)
        raise KeyboardInterrupt if why == "interrupt" else run_module.Stopped(run_module.Stop.TIME)

    fates = bnctrl.attractors(yeast).found[:2]
    monkeypatch.setattr(run_module, "run", stop_at_the_end)
    for found in (
        bnctrl.attractors(yeast),
        bnctrl.reprogram(yeast, "*=0", "Clb1_2=1"),
        bnctrl.steer(yeast, "*=0", "Clb1_2=1", yeast.nodes),
        bnctrl.link(yeast, fates),
        bnctrl.pin(yeast),
        bnctrl.intervene(yeast, "Swi5"),
    ):
        assert found.stopped == found.to_json()["stopped"] == why
        assert re.search("time limit ended|was interrupted", words(found))


def test_the_floor_is_never_above_the_lower_bound_wherever_the_search_stops(monkeypatch):
    def stop_after(count):
        def run(task, arguments, limits, listen, tick):
            run_here(task, arguments, limits, (reports := []).append, tick)
            for report in reports[:count]:
                listen(report)
            raise run_module.Stopped(run_module.Stop.TIME)

        return run

    floors = []
    for count in range(1, 8):
        monkeypatch.setattr(run_module, "run", stop_after(count))
        found = bnctrl.intervene({"t": "a & b & c"}, "t", "asynchronous", limit=None)
        assert found.floor <= found.lower_bound
        assert ("minimal intervention" in words(found)) == found.optimal
        floors.append(found.floor)
    assert {0, 3} < set(floors)


def test_truth_values_and_other_libraries_numbers(yeast):
    assert not bnctrl.intervene(TOY, "Death", holds="EGF=1")
    assert not bnctrl.link(yeast, nodes="SBF")
    one, three = np.int64(1), np.int32(3)
    for found in (
        bnctrl.select(yeast, seed=one, steps=three, limit=three, jobs=one),
        bnctrl.reprogram(yeast, "*=0", "SBF=1", three, seed=one, stay=np.False_),
        bnctrl.simulate(yeast, runs=three, steps=three, seed=one),
        bnctrl.intervene(yeast, "Swi5", max_size=three, costs=pd.Series({"SBF": 2.5})),
        bnctrl.pin(bnctrl.load(yeast, mutant=pd.Series({"SBF": 1})), points=three),
        bnctrl.bounds(family="majority", n=three, k=three, steps=three),
    ):
        assert json.loads(json.dumps(found.to_json()))["verb"]
    assert paper.random_network("xor", 5, 2, seed=one) == paper.random_network("xor", 5, 2, seed=1)


def test_advice_names_flags_only_on_the_command_line():
    assert "`limit`" in str(bnctrl.attractors(TOY, limit=1))
    assert "raise --limit" in ask("attractors toy.bnet --limit 1")
    assert "ask with --update" in ask("intervene holds_any.bnet --to c --exclude a,b,s", 1)
    sources = [*(ROOT / "bnctrl_plugin").rglob("*.py"), *(ROOT / "adapters").rglob("*.py")]
    assert len(sources) > 100
    for path in (x for x in sources if x.parent.name != "cli"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        texts = [x.value for x in nodes if isinstance(x, ast.Constant) and isinstance(x.value, str)]
        assert not [x for x in texts if re.search(r"(?<![-\w])--[a-z]", x)], path
