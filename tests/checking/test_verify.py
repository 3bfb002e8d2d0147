"""True results are confirmed; false ones never are, even with a fresh digest."""

import copy
import json
import operator
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from itertools import product
from types import SimpleNamespace

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from bnctrl_plugin.checking import verify as verify_module
from bnctrl_plugin.controllability.decision import oracle
from bnctrl_plugin.controllability.decision.obstacle import unproducible
from bnctrl_plugin.engines import hitting
from bnctrl_plugin.engines.function import Function
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.model.kinds import Verb
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import (
    Model,
    affine_model,
    majority,
    model_of,
    random_model,
    seeds,
    tangled_model,
)
from tests.helpers import YEAST, cli, run_here, validator


def claims(model, content):
    """The claims of a result that is sealed again, as checked in this process."""
    content = content | {"digest": digest_of(content)}
    heard = {}
    channel = SimpleNamespace(report=lambda event: heard.update([event]))
    verify_module._verify_task(channel, Verb(content["verb"]), bnctrl.load(model.rules), content)
    return list(heard.values())


def verdicts(model, content):
    return {claim.verdict for claim in claims(model, content)}


def results(seed):
    """A model, and results of each verb that carries evidence."""
    rng = random.Random(seed)
    model = rng.choice([random_model, affine_model, tangled_model])(seed, 5)
    costs = (
        {name: rng.choice(rng.choice([(1, 2, 3), (1, 0.3, 100)])) for name in model.names}
        if seed % 2
        else None
    )
    steps = rng.choice([None, None, 2, 3])
    found = [
        bnctrl.select(
            model.rules,
            rng.choice(["auto", "exact"]),
            costs=costs,
            steps=steps,
            limit=rng.choice([1, None]),
        ),
        bnctrl.check(model.rules, model.named(rng.choice(model.states)), steps=steps),
        bnctrl.pin(model.rules, costs=costs, limit=rng.choice([1, None])),
    ]
    with suppress(bnctrl.Impossible):
        found.append(
            bnctrl.intervene(
                model.rules, {model.names[-1]: 1}, costs=costs, temporary=seed % 5 == 0
            )
        )
    return model, [json.loads(json.dumps(x.to_json())) for x in found]


def is_true(model, content):
    """Whether the main claims of a result hold, by brute force."""
    verb = content["verb"]
    unrestricted = {"steps": None, "inputs": {}, "temporary": False, "values": [0, 1], "costs": {}}
    question = unrestricted | {"exclude": [], "require": []} | content["question"]
    if verb == "intervene":
        name, value = f"{question['target']}=1".split("=")[:2]
        goals = model.matching(model.number({name: int(value)}), model.mask([name]))
        given, price = (
            model.held(question["inputs"]),
            lambda x: Fraction(question["costs"].get(x, 1)),
        )
        rows = product(
            *(
                [None] if x in question["exclude"] else [None, *question["values"]]
                for x in model.names
            )
        )
        every = [{x: c for x, c in zip(model.names, row) if c is not None} for row in rows]
        working = [
            x for x in every if given.works(x, goals, content["update"], question["temporary"])
        ]
        least, cost = (min(sum(map(price, x)) for x in y) for y in (working, [content["holds"]]))
        return (
            content["holds"] in working
            and content["lower_bound"] <= float(least)
            and (not content["optimal"] or cost == least)
        )
    works = model.pins if verb == "pin" else partial(model.controls_within, steps=question["steps"])
    if verb == "check":
        return works(model.mask(content["nodes"])) is content["controllable"]
    costs = [Fraction(question["costs"].get(x, 1)) for x in model.names]
    least, sets = model.cheapest(
        works, costs, *(model.mask(question[x]) for x in ("exclude", "require"))
    )
    listed = set(map(model.mask, (content["nodes"], *content["alternatives"])))
    # A list leaves out the sets that only add a node of no cost.
    needed = {x for x in sets if not any(y != x and y & x == y for y in sets)}
    return (
        all(map(works, listed))
        and content["lower_bound"] <= float(least)
        and (not content["optimal"] or listed <= sets)
        and (not content["all_listed"] or listed >= needed)
        and not any(works(~model.mask(core) & model.states[-1]) for core in content["cores"])
    )


def places(content, path=()):
    yield path
    if isinstance(content, dict | list):
        for key in content if isinstance(content, dict) else range(len(content)):
            yield from places(content[key], (*path, key))


def altered(content, path, names, rng):
    content = copy.deepcopy(content)
    parent = reduce(operator.getitem, path[:-1], content)
    value = parent[key := path[-1]]
    if isinstance(value, bool) or value is None:
        parent[key] = not value
    elif isinstance(value, int | float):
        parent[key] = rng.choice([1 - value, value + 1, value - 1])
    elif isinstance(value, str):
        parent[key] = str(int(value) + 1) if value.isdigit() else rng.choice(names)
    elif value and rng.random() < 0.7:
        del value[rng.choice(list(value) if isinstance(value, dict) else range(len(value)))]
    else:
        parent[key] = (
            value | {rng.choice(names): rng.getrandbits(1)}
            if isinstance(value, dict)
            else [*value, rng.choice(names)]
        )
    return content


def is_bound_without_certificate(claim, content):
    """Whether it is a lower bound from one of the paper's counting theorems, or above the floor."""
    if claim.verdict != "not checked" or "costs less than" not in claim.claim:
        return False
    if content["verb"] == "intervene":
        return content["floor"] < content["lower_bound"] and "above the floor" in claim.note
    return content["evidence"]["theorem"] not in (None, "invariant factors")


def test_true_results_are_confirmed():
    wholly_confirmed = Counter()
    for seed in seeds(60):
        model, contents = results(seed)
        for content in contents:
            validator(content["verb"]).validate(content)
            checked = claims(model, content)
            assert len(checked) >= 2  # The digest, and one or more claims of the verb.
            unconfirmed = [claim for claim in checked if claim.verdict != "confirmed"]
            for claim in unconfirmed:
                assert is_bound_without_certificate(claim, content), (seed, claim)
            if not unconfirmed:
                wholly_confirmed[content["verb"]] += 1
    for verb in ("select", "check", "pin", "intervene"):
        assert wholly_confirmed[verb] >= 10, wholly_confirmed


def test_no_false_alteration_of_any_field_is_confirmed():
    refuted = Counter()
    confirmed = 0
    for seed in seeds(16):
        (model, contents), rng = results(seed), random.Random(seed)
        for content in contents:
            paths = [
                x
                for x in places(content)
                if x and x[0] not in ("digest", "format", "model", "verb")
            ]
            for path in [x for x in paths if len(x) < 3] + rng.sample(paths, min(len(paths), 8)):
                changed = altered(content, path, model.names, rng)
                if (
                    rng.random() < 0.5 and "cost" in changed
                ):  # A careful forger keeps the numbers in step.
                    with suppress(TypeError):
                        changed["cost"] = changed["lower_bound"] = len(
                            changed.get("nodes", changed.get("holds"))
                        )
                        changed["evidence"]["lower_bound"] = str(changed["cost"])
                heard = verdicts(model, changed)
                if heard == {"confirmed"}:
                    confirmed += 1
                    assert is_true(
                        model, changed | {"update": "any"} if path == ("update",) else changed
                    ), (seed, path)
                if "refuted" in heard:
                    refuted[path[0]] += 1
    assert confirmed
    assert all(
        refuted[x]
        for x in ("nodes", "holds", "lower_bound", "optimal", "cores", "evidence", "question")
    )


@pytest.mark.parametrize(
    "fault",
    [
        (Function, "settable_by", lambda self, arguments: True),
        (oracle, "gcd", lambda a, b: 1),
        (oracle, "missing_pattern", lambda *_: None),
        (oracle, "unproducible", lambda pattern: unproducible(dict([min(pattern.items())]))),
        (hitting.HittingSets, "cheapest", lambda *_: None),
    ],
    ids=lambda x: x[1],
)
def test_a_fault_planted_in_the_search_is_caught(fault, monkeypatch):
    monkeypatch.setattr(run_module, "run", run_here)
    monkeypatch.setattr(*fault)
    wrong = 0
    blinking = Model([[0], [1], [1, 2, 3], [3]], [operator.not_, operator.not_, majority, int])
    for seed in seeds(40):
        model = (
            blinking
            if seed == 1
            else (
                model_of(paper.random_network("majority", 7, 3, seed=seed).network)
                if seed % 4 == 0
                else random_model(seed, 6)
            )
        )
        content = bnctrl.select(model.rules, "exact").to_json()
        if not is_true(model, content):
            wrong += 1
            assert "refuted" in verdicts(model, content), seed
    assert wrong


def test_the_command_and_its_statuses(tmp_path, yeast):
    def status(content, model=YEAST, *more):
        (tmp_path / "result.json").write_text(json.dumps(content))
        return cli("verify", model, tmp_path / "result.json", *more).returncode

    found = bnctrl.select(yeast).to_json()
    assert [
        status(found),
        status(found | {"method": "other"}),
        status(found, YEAST, "--time-limit", 0),
    ] == [0, 1, 3]
    assert status(found, YEAST, "--mutant", "SBF=0") == 2
    assert status(bnctrl.select(yeast.mutant(SBF=0)).to_json()) == 0
    assert status(bnctrl.intervene(yeast, "Swi5", holds="SBF=1").to_json()) == 0
    assert status({key: found[key] for key in ("nodes", "lower_bound", "optimal")}) == 3
    assert [status(verb(yeast).to_json()) for verb in (bnctrl.attractors, bnctrl.link)] == [3, 3]


@pytest.mark.parametrize("verb", [bnctrl.attractors, bnctrl.link], ids=["attractors", "link"])
def test_each_cycle_and_plan_is_confirmed_though_the_whole_is_not(verb, yeast):
    content = verb(yeast).to_json()
    *replayed, rest = bnctrl.verify(yeast, content).claims
    listed = len(content["attractors"]) + len(content.get("plans", ()))
    assert listed > 1
    assert [claim.verdict for claim in replayed] == ["confirmed"] * (1 + listed)  # With the digest.
    assert (rest.claim, rest.verdict) == ("all else that the result says", "not checked")


def test_the_papers_constructions_and_large_xor_networks_are_confirmed():
    networks = (
        paper.layered_odd_majority(2, 30),
        paper.layered_phi(4, 30),
        paper.one_node_xor(256, 5),
        paper.random_network("majority", 500, 3),
    )
    for network, nodes in networks:
        for chosen in (nodes, nodes[1:]):
            assert bnctrl.verify(network, bnctrl.check(network, chosen))
    network = paper.random_network("xor", 200, 3).network
    assert bnctrl.verify(network, bnctrl.select(network))
