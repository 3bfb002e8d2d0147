"""Forgeries that need several fields changed together. Each states something false."""

import json

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.model.networks.attractor import attractor_of


def saved(result):
    return json.loads(json.dumps(result.to_json()))


def verdict_on(words, rules, content):
    """The verdict on the one claim that has these words, with the result sealed again."""
    claims = bnctrl.verify(rules, content | {"digest": digest_of(content)}).claims
    (verdict,) = [claim.verdict for claim in claims if words in claim.claim]
    return verdict


def with_one_core(content, core, reason):
    """The selection, forged to say that one node is needed because of one core."""
    evidence = {"cores": [reason], "clusters": [], "lower_bound": "1", "theorem": None}
    return content | {"cores": [core], "lower_bound": 1, "evidence": content["evidence"] | evidence}


def test_a_node_listed_twice_does_not_cancel_in_a_span():
    rules = {"a": "b", "b": "u", "u": "u"}
    assert bnctrl.check(rules, ["u"]).controllable
    zeros = dict.fromkeys(rules, 0)
    forged = saved(bnctrl.check(rules, ["u"])) | {
        "controllable": False,
        "core": ["a", "b", "b"],
        "witness": [zeros, zeros | {"a": 1}],
        "evidence": {"cores": [{"kind": "span"}]},
    }
    assert verdict_on("does not control", rules, forged) == "not checked"


def test_two_ends_must_differ_in_a_node_of_the_model():
    rules = {"a": "!a"}
    found = bnctrl.select(rules, steps=1)
    assert found.nodes == ()
    reason = {"kind": "too far", "from": {"a": 0, "other": 0}, "to": {"a": 0, "other": 1}}
    forged = with_one_core(saved(found), ["a"], reason)
    assert verdict_on("costs less than 1", rules, forged) == "refuted"


def test_a_text_in_place_of_a_list_does_not_name_its_substrings():
    rules = {"a": "ab", "b": "ab", "ab": "ab"}
    found = bnctrl.pin(rules)
    assert found.nodes == ("ab",)
    as_core = with_one_core(saved(found), "ab", {"kind": "fixed point", "state": "000"})
    assert verdict_on("holds a node of each", rules, as_core) == "refuted"
    as_set = saved(found) | {"nodes": "ab", "species": ["a", "b"]}
    assert verdict_on("{a, b} pins", rules, as_set) == "refuted"


def test_a_state_has_a_bit_for_each_node():
    rules = {"a": "a"}
    pinning = saved(bnctrl.pin(rules))
    partial = pinning | {"fixed_points": [pinning["fixed_points"][0] | {"state": {}}]}
    assert verdict_on("no fixed point is missing", rules, partial) == "refuted"

    rules = {"a": "b", "b": "a"}
    twos = dict.fromkeys(rules, 2)
    name = attractor_of(bnctrl.load(rules), [bytes([2, 2])]).name
    pinning = saved(bnctrl.pin(rules))
    point = {"name": name, "state": twos, "values": dict.fromkeys(pinning["nodes"], 2)}
    pinning["fixed_points"].append(point)
    assert verdict_on("3 different fixed points", rules, pinning) == "refuted"
    attractors = saved(bnctrl.attractors(rules)) | {
        "attractors": [{"name": name, "states": [twos]}]
    }
    assert verdict_on("form an attractor", rules, attractors) == "refuted"


def test_a_bound_that_only_rounds_to_the_floor_is_checked_itself():
    rules = {"a": "a", "b": "b", "t": "a | b"}
    assert bnctrl.intervene(rules, "t", exclude=["t"]).cost == 1
    forged = saved(bnctrl.intervene(rules, "t", exclude=["t"]))
    both = saved(bnctrl.intervene(rules, "t", holds="a=1,b=1"))
    forged |= {key: both[key] for key in ("holds", "actions", "species", "cost")}
    forged |= {"every_mode": False, "optimal": True}
    forged["evidence"] |= {"chains": both["evidence"]["chains"], "lower_bound": f"1.{1:030}"}
    assert bnctrl.verify(rules, forged | {"digest": digest_of(forged)}).valid is None


def test_the_plan_of_a_link_cannot_bring_its_own_mutant():
    rules = {"a": "a | b", "b": "!a & b", "c": "c & a"}
    forged = saved(bnctrl.link(rules))
    names = {tuple(x["states"][0].values()): x["name"] for x in forged["attractors"]}
    plan = {
        "format": "bnctrl-plan/1",
        "nodes": ["a"],
        "initial": {"a": 1, "b": 0, "c": 1},
        "target": {"a": 1, "b": 0, "c": 1},
        "flips": [["a"], ["a"]],
    }
    link = {"from": names[1, 0, 1], "to": names[1, 0, 1], "plan": plan}
    forged["plans"] = [link]
    assert verdict_on("a plan leads", rules, forged) == "refuted"  # Without a, c falls.
    plan["question"] = {"mutant": {"c": 1}}
    assert verdict_on("a plan leads", rules, forged) == "refuted"


@pytest.mark.parametrize(
    ("update", "verdict"),
    [("asynchronous", "confirmed"), ("most-permissive", "confirmed"), ("synchronous", "refuted")],
)
def test_the_path_of_an_escape_is_one_of_the_mode_that_was_asked_about(update, verdict):
    rules = {"a": "1", "b": "1", "stuck": "stuck | a & !b", "other": "other"}
    asked = {"holds": "other=1", "initial": "a=0,b=0,stuck=0"}
    assert bnctrl.intervene(rules, "stuck=0", update="synchronous", **asked).works
    content = saved(bnctrl.intervene(rules, "stuck=0", update="asynchronous", **asked))
    content["update"] = content["question"]["update"] = update
    assert verdict_on("does not lead", rules, content) == verdict


def test_a_failure_in_a_scenario_without_the_escape_is_not_confirmed():
    rules = {"a": "a", "b": "b", "t": "a & b"}
    content = saved(bnctrl.intervene(rules, "t", holds="a=1,b=1", despite=["b=0"]))
    assert [row["works"] for row in content["scenarios"]] == [True, False]
    assert bnctrl.verify(rules, content).valid
    content["scenarios"][0]["works"] = False
    content["scenarios"][1]["works"] = None
    assert bnctrl.verify(rules, content | {"digest": digest_of(content)}).valid is None


def test_an_alternative_plan_must_answer_the_same_question():
    rules = {"t": "a | b", "a": "a", "b": "b"}
    true = bnctrl.reprogram(rules, "000", "t=1", keep_target=True, limit=None).to_json()
    assert len(bnctrl.verify(rules, true).alternatives) == 1
    for start, target in (("010", "t=1"), ("000", "t=0")):
        other = bnctrl.steer(rules, start, target, []).to_json()
        with pytest.raises(bnctrl.PlanFails, match="alternative 1 fails: it answers another"):
            bnctrl.verify(rules, true | {"alternatives": [other]})


def test_alternative_plans_may_enter_a_cycle_at_different_states():
    ring = {"a": "b", "b": "a"}
    cycle = bnctrl.attractors(ring)[2]
    found = bnctrl.reprogram(ring, "00", cycle, limit=None)
    assert found.target != found.alternatives[0].target
    assert len(bnctrl.verify(ring, found).alternatives) == 1


def refutations(rules, forged):
    claims = bnctrl.verify(rules, forged | {"digest": digest_of(forged)}).claims
    return [x.note for x in claims if x.verdict == "refuted"]


def test_a_cycle_must_have_its_size():
    rules = {"a": "!a"}
    forged = bnctrl.attractors(rules).to_json()
    assert refutations(rules, forged) == []
    forged["attractors"][0]["size"] = 3
    assert refutations(rules, forged) == ["its size is not the number of its states"]


def test_a_scenario_has_no_verdict_but_true_false_or_null():
    rules = {"t": "a", "a": "a"}
    cells = {"off": {"mutant": "a=0"}, "also off": {"mutant": "t=0"}}
    forged = bnctrl.intervene(rules, "t", scenarios=cells, holds="").to_json()
    forged["scenarios"][1]["works"] = 1
    assert refutations(rules, forged) == ["a verdict is neither true, false nor null"]


def test_a_core_whose_closed_set_was_too_large_to_save_is_not_refuted():
    rules = {"a": "a | b & c", "b": "a & c", "c": "!b"}
    content = bnctrl.check(rules, "b,c").to_json()
    content["evidence"]["cores"] = [{"kind": "span", "from": {"a": 1}, "to": {"a": 0}}]
    claims = bnctrl.verify(rules, content | {"digest": digest_of(content)}).claims
    assert [x.verdict for x in claims] == ["confirmed", "not checked"]
