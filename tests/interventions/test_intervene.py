import random
from collections import Counter
from functools import partial
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.engines.findings import AllListed
from bnctrl_plugin.errors import TooHard
from bnctrl_plugin.interventions import asynchronous
from bnctrl_plugin.interventions.findings import NextIntervention, TooHardToJudge
from bnctrl_plugin.interventions.problem import problem_of
from bnctrl_plugin.interventions.search import InterventionSearch
from bnctrl_plugin.model.kinds import Verb
from bnctrl_plugin.model.networks.targets import read_target
from bnctrl_plugin.model.questions.question import Question
from tests.brute_force import random_model, seeds, tangled_model
from tests.helpers import YEAST, cli

MODES = ["any", "most-permissive", "asynchronous", "synchronous"]
# Its only minimal trap space is 111, yet an asynchronous attractor avoids it.
AVOIDANT = {"a": "!a & !b | c", "b": "!a & !b | c", "c": "a & b"}


def task(seed):
    """A model, a target as text and as states, and random options."""
    rng = random.Random(seed)
    model = tangled_model(seed) if seed % 3 else random_model(seed, largest=5)
    names = rng.sample(model.names, min(model.size, rng.randint(1, 2)))
    a = names[-1]
    text, function = rng.choice(
        [
            (f"{a}=0", lambda x: not x[a]),
            (" & ".join(names), lambda x: all(x[y] for y in names)),
            (f"!({' & '.join(names)})", lambda x: not all(x[y] for y in names)),
        ]
    )
    inputs = [
        x
        for k, x in enumerate(model.names)
        if all(not (y ^ model.next[y]) >> k & 1 for y in model.states)
    ]
    options = {
        "inputs": {x: rng.getrandbits(1) for x in inputs if rng.random() < 0.3},
        "exclude": [x for x in model.names if rng.random() < 0.1],
        "temporary": rng.random() < 0.3,
        "hold_target": rng.random() < 0.2,
        rng.choice(["knock_outs_only", "over_expressions_only"]): rng.random() < 0.3,
    }
    barred = {*options["inputs"], *options["exclude"]}
    if not options["hold_target"]:
        barred |= {x for x in names if x in text}
    values = [0, 1]
    if options.get("knock_outs_only"):
        values = [0]
    if options.get("over_expressions_only"):
        values = [1]
    choices = [[None] if x in barred else [None, *values] for x in model.names]
    allowed = [
        {x: c for x, c in zip(model.names, row) if c is not None} for row in product(*choices)
    ]
    return model, text, {x for x in model.states if function(model.values(x))}, options, allowed


def as_set(interventions):
    return {frozenset(x.items()) for x in interventions}


def test_every_mode_and_option_agrees_with_the_definition():
    seen = Counter()
    for seed in seeds(70):
        model, target, goals, options, allowed = task(seed)
        given = model.held(options["inputs"])
        rng = random.Random(seed)
        minima = {}
        claimed = []
        costs = {x: rng.choice((0, 1, 2, 7)) for x in model.names}
        for update in MODES:
            working = as_set(
                x for x in allowed if given.works(x, goals, update, options["temporary"])
            )
            ask = partial(bnctrl.intervene, model.rules, target, update, **options)
            minima[update] = min(map(len, working), default=None)
            if not working:
                with pytest.raises(bnctrl.Impossible):
                    ask()
                seen["impossible"] += 1
                continue
            found = ask(limit=None, max_size=5)
            listed = found.to_subspaces()
            assert as_set(listed) == {x for x in working if not any(y < x for y in working)}, seed
            assert list(map(len, listed)) == sorted(map(len, listed))
            assert (found.lower_bound, found.optimal, found.all_listed) == (
                minima[update],
                True,
                True,
            )
            claimed.append(found)
            cheapest = ask(costs=costs)
            assert frozenset(cheapest.holds.items()) in working
            assert (
                cheapest.cost
                == cheapest.lower_bound
                == min(sum(costs[x] for x, _ in y) for y in working)
            )
        for found in claimed:
            assert all(size is None or found.floor <= size for size in minima.values())
            assert not found.every_mode or set(minima.values()) == {len(found.holds)}
            seen["every mode" if found.every_mode else "one mode"] += 1
        if len(set(minima.values())) > 1:
            seen["modes differ"] += 1
    assert all(seen[x] > 10 for x in ("impossible", "every mode", "one mode", "modes differ")), seen


@pytest.mark.parametrize("update", MODES)
def test_given_holds_are_judged_and_a_failure_shows_what_escapes(update):
    kinds = set()
    for seed in seeds(150):
        model, target, goals, options, allowed = task(seed)
        holds = random.Random(seed).choice(allowed[: 1 + seed % 9])
        temporary = options["temporary"]
        found = bnctrl.intervene(model.rules, target, update, holds=holds, temporary=temporary)
        modes = MODES[1:] if update == "any" else [update]
        assert bool(found) == all(model.works(holds, goals, x, temporary) for x in modes), seed
        assert str(found).startswith("No") != found.works
        if not found.works:
            kind = found.escape["kind"]
            kinds.add(kind)
            held = model.held(holds)
            constant = found.escape["constant"]
            space = frozenset(model.matching(model.number(constant), model.mask(constant)))
            states = frozenset(map(model.number, found.escape["states"]))
            if states:
                assert states in held.ends(found.escape["update"])
            else:
                assert (model if kind == "relapse" else held).trap_space_around(space) == space
            assert not (states or space) <= goals
    assert len(kinds) >= 2


def test_modes_that_differ():
    verdicts = [bnctrl.intervene(AVOIDANT, "c=1", x, holds={}).works for x in MODES]
    assert verdicts == [False, True, False, False]
    found = bnctrl.intervene(AVOIDANT, "c")
    assert (found.holds, found.floor, found.every_mode) == ({"a": 1, "b": 1}, 0, False)
    assert "One update mode may allow fewer" in " ".join(str(found).split())


def test_the_chain_leads_from_the_holds_to_the_target():
    rules = {"death": "p53 & !akt", "p53": "!mdm2", "mdm2": "akt", "akt": "akt | growth"}
    found = bnctrl.intervene(rules, "death")
    assert [(x.node, x.value) for x in found.chains[0]] == [("mdm2", 0), ("p53", 1), ("death", 1)]
    assert "mdm2 turns off akt=0" in " ".join(str(found).split())


def test_wide_threshold_and_xor_rules():
    names = [f"x{k}" for k in range(41)]
    assert len(bnctrl.intervene({"t": bnctrl.Majority(names[:21])}, "t").holds) == 11
    found = bnctrl.intervene({"t": bnctrl.Xor(names)}, "t=0", method="greedy")
    assert (len(found.holds), sum(found.holds.values()) % 2) == (41, 0)


def test_a_list_is_streamed_and_says_when_it_is_cut():
    heard = []
    rules = {"t": "a | b | c & d"}
    found = bnctrl.intervene(rules, "t", limit=2, on_found=heard.append)
    assert (heard, found.all_listed) == (found.to_subspaces(), False)
    assert bnctrl.intervene(rules, "t", limit=3).all_listed


def test_undecided_candidates_are_counted(monkeypatch):
    def give_up(*_):
        raise TooHard

    network = bnctrl.load(AVOIDANT)
    question = Question.ask(Verb.INTERVENE, network, target="c", update="asynchronous", exclude="c")
    problem = problem_of(question)
    monkeypatch.setattr(asynchronous, "escape_by_whole_graph", give_up)
    events = []
    InterventionSearch(problem, events.append, listed_up_to=3).list_minimal(None)
    listed = [x.found for x in events if isinstance(x, NextIntervention)]
    assert [type(x) for x in events].count(TooHardToJudge) > 0
    assert not any(isinstance(x, AllListed) for x in events)
    assert [(problem.cases[0].holds(x.choice), x.is_minimal) for x in listed] == [
        ({0: 1, 1: 1}, False)
    ]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--to", "Swi55"], 2, "did you mean 'Swi5'"),
        (["--to", "Swi5 & !Swi5"], 2, "contradicts itself"),
        (["--to", "Swi5=1,Swi5=0"], 2, "both 0 and 1"),
        (["--to", "Swi5 &"], 2, "the target: expected a name"),
        (["--to", "Swi5", "--mutant", "SBF=0,SBF=1"], 2, "mutant: SBF is given as both"),
        (["--to", "Swi5", "--inputs", "SBF=1"], 2, "not an input"),
        (["--to", "Swi5", "--mutant", "SBF=0", "--inputs", "SBF=1"], 2, "contradicts the mutant"),
        (["--to", "Swi5", "--mutant", "Swi5=0"], 1, "under any update mode"),
        (["--to", "Swi5", "--holds", "SBF=1"], 1, "escapes"),
        (["--to", "Swi5", "--time-limit", "0"], 3, "Undecided"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_messages_and_statuses(options, status, message):
    done = cli("intervene", YEAST, *options)
    assert done.returncode == status
    assert message in " ".join((done.stdout + done.stderr).split())


def test_targets_with_levels_labels_and_odd_names():
    network = bnctrl.Network(
        bnctrl.load({"IL-2": "m_b1", "m_b1": 1, "m_b2": 0, "and": 0}).rules,
        {"and": "p53 (N)"},
        levels={"m": ["m_b1", "m_b2"]},
    )
    rule = read_target(network, "m=1 & !(IL-2 | p53 (N)), m != 2").rule
    for state in (dict(zip(network.nodes, x)) for x in product((0, 1), repeat=4)):
        assert rule.evaluate(state) == (state == {"IL-2": 0, "m_b1": 1, "m_b2": 0, "and": 0})


def test_results_go_out_to_the_ecosystem(tmp_path):
    from pyboolnet.prime_implicants import create_constants, percolate

    rules = {"t": "a | b & !c", "a": "a", "b": "b", "c": "b"}
    found = bnctrl.intervene(rules, "t", limit=None)
    assert found.to_subspaces() == [{"a": 1}, {"b": 1, "c": 0}]
    primes = bnctrl.convert(rules, "pyboolnet")
    always_on = [[], [{}]]
    for subspace in found.to_subspaces():
        held = create_constants(primes, subspace, copy=True)
        assert percolate(held, copy=True)["t"] == always_on
    strategies = [holds for (step,) in found.to_strategies().perturbations() for holds in step.args]
    assert as_set(strategies) == as_set(found.to_subspaces())
    assert found.to_pandas()["size"].tolist() == [1, 2]
    cli("intervene", YEAST, "--to", "Swi5", "-o", tmp_path / "held.sbml")
    assert {x.constant["Swi5"] for x in bnctrl.attractors(tmp_path / "held.sbml")} == {1}
    for verb, options in (("intervene", {"target": "Swi5"}), ("pin", {})):
        assert bnctrl.batch(verb, YEAST, tmp_path / f"{verb}.csv", **options)[0]["status"] == "ok"


def test_a_plugins_answer_is_checked():
    class Fixed:
        def __init__(self, holds):
            self.holds = holds

        def intervene(self, problem):
            assert ("a", 1) in problem.costs
            return self.holds

    def ask(holds):
        bnctrl.register("interveners", "fixed", Fixed(holds))
        return bnctrl.intervene({"t": "a | b"}, "t", method="fixed")

    assert (ask({"a": 1, "b": 1}).optimal, ask({"a": 1}).method) == (False, "fixed")
    for holds, message in (({"a": 0}, "do not lead"), ({"t": 1}, "not allowed")):
        with pytest.raises(bnctrl.BnctrlError, match=message):
            ask(holds)
