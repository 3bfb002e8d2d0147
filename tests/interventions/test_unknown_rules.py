"""Unknown rules as files give them, against the real AEON."""

import json
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import biodivine_aeon as aeon
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.engines.completions import CompletionSampler
from bnctrl_plugin.interventions import share
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import seeds
from tests.helpers import ROOT, run_here

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
INPUTS = Path(__file__).parent.parent / "adapters" / "inputs"
ARROWS = ["->", "->", "-|", "-|", "->?", "-|?", "-?", "-??"]
FORMULAS = ["{0} & f({1})", "f({0}) | !f({1})", "g({0}, !{1})", "g({1}, f({0}))", "{0} | (k & {1})"]


def random_aeon_text(seed):
    """Has every kind of regulation, plain unknown rules, shared and nested functions."""
    rng, names, lines = random.Random(seed), "abcd", []
    for name in names:
        sources, kind = rng.sample(names, 2), "plain" if name == "a" else rng.choice("pkkf")
        lines += [f"{x} {'-??' if kind == 'k' else rng.choice(ARROWS)} {name}" for x in sources]
        if kind in "kf":
            formulas = FORMULAS if kind == "f" else ["{0} & !{1}", "{0} | {1}", "{0} & {1}"]
            lines.append(f"${name}: {rng.choice(formulas).format(*sources)}")
    return "\n".join(lines) + "\n"


def graph_of(text):
    """None if AEON finds that no completion fits."""
    try:
        return aeon.AsynchronousGraph(aeon.BooleanNetwork.from_aeon(text))
    except RuntimeError:
        return None


def share_by_aeon(text, holds, target):
    """Each completion that AEON lists is held and solved by AEON on its own."""
    network, verdicts = aeon.BooleanNetwork.from_aeon(text), []
    for colour in graph_of(text).mk_unit_colors():
        held = colour.instantiate(network).remove_regulation_constraints()
        for name, value in holds.items():
            held.set_update_function(name, "true" if value else "false")
        graph = aeon.AsynchronousGraph(held)
        inside = graph.mk_subspace(target)
        verdicts.append(all(x.is_subset(inside) for x in aeon.Attractors.attractors(graph)))
    return Fraction(sum(verdicts), len(verdicts))


def test_counts_shares_and_round_trips_agree_with_aeon():
    shares = set()
    verdicts = Counter()
    refused = 0
    for seed in seeds(120):
        text, rng = random_aeon_text(seed), random.Random(seed)
        if (graph := graph_of(text)) is None:
            with pytest.raises(bnctrl.InputError, match=r"no rule for .* fits"):
                bnctrl.load(text)
            refused += 1
            continue
        network, count = bnctrl.load(text), graph.mk_unit_colors().cardinality()
        assert bnctrl.info(network).completions == count, seed
        assert bnctrl.info(aeon.BooleanNetwork.from_aeon(text)).completions == count, seed
        assert graph_of(bnctrl.convert(network, "aeon")).mk_unit_colors().cardinality() == count
        assert bnctrl.load(bnctrl.convert(network, "json")) == network
        if count < 200:
            held, watched = rng.sample("abcd", 2)
            holds, target = {held: rng.getrandbits(1)}, {watched: rng.getrandbits(1)}
            found = bnctrl.intervene(network, target, "asynchronous", holds=holds)
            assert found.share == float(share_by_aeon(text, holds, target)), seed
            assert found.works == (found.share == 1)
            claims = bnctrl.verify(text, json.loads(json.dumps(found.to_json()))).claims
            assert "refuted" not in [x.verdict for x in claims], seed
            (on_the_holds,) = (x.verdict for x in claims if x.claim.startswith("holding"))
            verdicts[on_the_holds] += 1
            shares.add(found.share)
    assert len(shares) > 8 and refused
    assert verdicts["confirmed"] > 20, verdicts


def test_sbml_transitions_without_terms():
    network = bnctrl.load(INPUTS / "unknown_function.sbml")
    by_aeon = aeon.BooleanNetwork.from_file(str(INPUTS / "unknown_function.sbml"))
    colours = graph_of(by_aeon.to_aeon()).mk_unit_colors().cardinality()
    assert (network.unknown, network.inputs) == (("qa",), ("ra",))
    assert 2 * bnctrl.info(network).completions == colours


@pytest.mark.parametrize(
    "ask",
    [
        bnctrl.select,
        bnctrl.pin,
        bnctrl.link,
        bnctrl.attractors,
        bnctrl.simulate,
        bnctrl.recognise,
        bnctrl.bounds,
        lambda net: bnctrl.check(net, "Cln3"),
        lambda net: bnctrl.steer(net, "*=0", "Sic1=1"),
        lambda net: bnctrl.reprogram(net, "*=0", "Sic1=1"),
        lambda net: bnctrl.convert(net, "bnet"),
        lambda net: bnctrl.convert(net, "primes"),
        lambda net: net.controlled(["Cln3"]),
    ],
)
def test_whatever_needs_known_rules_names_the_unknown_ones(ask, yeast):
    with pytest.raises(bnctrl.NotApplicable, match=r"these are unknown: SBF, Sic1$"):
        ask(bnctrl.load(yeast, unknown="Sic1,SBF"))


def test_each_completion_may_propagate_in_its_own_way():
    rules = {"x": "a & b", "y": "x", "t": "x | !y"}
    found = bnctrl.intervene(rules, "t", unknown="x", inputs="a=1,b=0", only="")
    assert (found.holds, found.chains, found.every_mode) == ({}, (None,), False)
    assert "not in one way for all completions" in " ".join(str(found).split())


def wide(count=12):
    return bnctrl.load({"x": " | ".join(f"r{k}" for k in range(count))}, unknown="x")


def test_a_wide_rule_is_fixed_once_all_regulators_push_the_same_way():
    found = bnctrl.intervene(wide(), "x", "asynchronous")
    assert (len(found.holds), found.every_mode) == (12, True)
    assert bnctrl.verify(wide(), found)
    assert bnctrl.info(wide()).completions is None
    failed = bnctrl.intervene(wide(), "x", holds="r0=1")
    assert failed.share_samples and 0.4 < failed.share < 0.8
    assert "sampled" in str(failed)


def test_a_wide_rule_that_is_left_to_move_proves_nothing():
    rules = {"x": " | ".join(f"r{k}" for k in range(8)), "y": "x", "t": "x | !y"}
    with pytest.warns(bnctrl.Notice, match="over 7 regulators"), pytest.raises(bnctrl.Undecided):
        bnctrl.intervene(rules, "t", "asynchronous", unknown="x", holds="")


def test_completions_are_drawn_evenly():
    network = bnctrl.load("a -> x\nb -| x\nc ->? x\n$y: f(a, b)\na -> y\nb -?? y\n")
    sampler, rng = CompletionSampler({x: network.rules[x] for x in "xy"}), random.Random(0)
    states = [dict(zip("abc", map(int, f"{k:03b}"))) for k in range(8)]
    draws = [sampler.draw(rng) for _ in range(2200)]
    for name, number in (("x", 11), ("y", 5)):
        tally = Counter(tuple(map(rules[name].evaluate, states)) for rules in draws)
        assert len(tally) == number
        assert all(0.75 < x * number / len(draws) < 1.25 for x in tally.values())


def test_a_sampled_share_is_near_the_exact_one(monkeypatch):
    def give_up(*_):
        raise share.TooHard

    network = bnctrl.load(ROOT / "examples" / "budding_yeast.bnet", unknown="Cdh1")
    exact = bnctrl.intervene(network, "Cdh1", "asynchronous", holds="Cln1_2=0")
    monkeypatch.setattr(run_module, "run", run_here)
    monkeypatch.setattr(share, "_counted", give_up)
    monkeypatch.setattr(share, "_MOST_SAMPLES", 200)
    sampled = bnctrl.intervene(network, "Cdh1", "asynchronous", holds="Cln1_2=0")
    assert (exact.share_samples, sampled.share_samples) == (None, 200)
    assert 0 < exact.share < 1 and abs(sampled.share - exact.share) < 0.1


def test_verify_refutes_what_holds_for_only_some_completions():
    rules = {"x": "a | b", "t": "x"}

    def verdicts(content):
        claims = bnctrl.verify(rules, content | {"digest": digest_of(content)}).claims
        return [x.claim.split()[0] for x in claims if x.verdict == "refuted"]

    robust = bnctrl.intervene(rules, "t", unknown="x", only="a,b").to_json()
    known = bnctrl.intervene(rules, "t", only="a,b").to_json()
    assert (robust["cost"], known["cost"], verdicts(robust)) == (2, 1, [])
    assert "holding" in verdicts(known | {x: robust[x] for x in ("question", "model")})
    failed = bnctrl.intervene(rules, "t", unknown="x", holds="a=1").to_json()
    assert (failed["defeated_by"]["completion"], failed["share"]) in [
        ({"x": "a & b"}, 0.75),
        ({"x": "b & a"}, 0.75),
    ]
    failed["defeated_by"]["completion"]["x"] = "b"
    assert verdicts(failed) == ["holding"]


def test_the_published_studies(shared):
    myeloid, mapk = (shared / "studies" / f"{x}_unknown.aeon" for x in ("myeloid", "mapk"))
    assert [bnctrl.info(x).completions for x in (myeloid, mapk)] == [2_963_088, 201_600]
    target = "Fli1=1, Gfi1=0, cJun=0, EKLF=0"
    found = bnctrl.intervene(myeloid, target, "asynchronous", hold_target=True, limit=None)
    assert set(map(frozenset, [found.actions, *found.alternative_actions])) == {
        frozenset(["Fli1=1", one, other])
        for one in ("PU1=0", "cJun=0")
        for other in ("Gfi1=0", "EgrNab=1", "CEBPa=0")
    }
    partial = bnctrl.intervene(myeloid, target, "asynchronous", holds="Fli1=1,PU1=0")
    assert (round(partial.share, 5), partial.share_samples) == (0.92105, None)
    target = "v_Apoptosis=1, v_Growth_Arrest=1, v_Proliferation=0"
    found = bnctrl.intervene(mapk, target, "asynchronous", keep_inputs=True, limit=None, max_size=2)
    lines = (shared / "studies" / "mapk_unknown.txt").read_text(encoding="utf-8").splitlines()
    assert found.all_listed and lines
    assert set(map(frozenset, [found.actions, *found.alternative_actions])) == {
        frozenset(line.replace(",", " ").split()) for line in lines
    }
