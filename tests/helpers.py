"""What several test files need."""

import json
import random
import subprocess
import sys
import time
from functools import cache
from itertools import product
from pathlib import Path
from types import SimpleNamespace

from jsonschema import Draft202012Validator

import bnctrl_plugin as bnctrl

ROOT = Path(__file__).parent.parent
YEAST = ROOT / "examples" / "budding_yeast.bnet"
COMMAND = [sys.executable, "-m", "bnctrl_plugin"]


def spec(name):
    return json.loads((ROOT / "specs" / name).read_text(encoding="utf-8"))


@cache
def validator(kind):
    """For a plan, or for one of the definitions in the schema of results."""
    results = spec("results.schema.json") | {"$ref": f"#/$defs/{kind}"}
    return Draft202012Validator(spec("plan.schema.json") if kind == "plan" else results)


def cli(*arguments, **options):
    """Run the real command in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run_here(task, arguments, limits, listen, tick):
    """Stands in for a worker process, which would not see a test's patches."""
    return task(SimpleNamespace(report=listen, job=0, news=tuple), *arguments)


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never happened")


def network_of(model):
    """A model of `brute_force` as a network: with threshold rules if it has inequalities."""
    if not hasattr(model, "inequalities"):
        return bnctrl.load(model.rules)
    inputs = [[model.names[source] for source in sources] for sources in model.reads]
    rules = [bnctrl.Threshold(names, *rule) for names, rule in zip(inputs, model.inequalities)]
    return bnctrl.Network(dict(zip(model.names, rules)))


def random_state(network, rng):
    return {name: rng.getrandbits(1) for name in network.nodes}


def step(network, state):
    return {name: rule.evaluate(state) for name, rule in network.rules.items()}


def end_of(plan):
    """Replay a plan one rule at a time, without the library's own simulator."""
    state = plan.initial
    for flipped in plan.flips:
        assert set(flipped) <= set(plan.nodes)
        state = step(plan.network, state)
        state.update({name: 1 - state[name] for name in flipped})
    return state


def assert_same_rules(left, right):
    """Equal on every state of a small network, or on 200 random ones of a large one."""
    assert set(left.nodes) == set(right.nodes)
    rng = random.Random(0)
    every = (dict(zip(left.nodes, bits)) for bits in product((0, 1), repeat=len(left)))
    for state in every if len(left) <= 8 else (random_state(left, rng) for _ in range(200)):
        assert step(left, state) == step(right, state)


def disguised(network, seed=0):
    """Plain BNET with other names, and with lines and inputs in another order."""
    rng = random.Random(seed)
    names = {x: f"g{k}" for x, k in zip(network.nodes, rng.sample(range(10**6), len(network)))}
    rules = {names[x]: rule.renamed(names) for x, rule in network.rules.items()}
    for name, rule in rules.items():
        if rule.family in ("majority", "xor"):
            rules[name] = type(rule)(rng.sample(rule.inputs, len(rule.inputs)))
    _, *lines = bnctrl.convert(bnctrl.Network(rules), "bnet").splitlines()
    rng.shuffle(lines)
    return "\n".join(lines) + "\n"


# Why a claim of each verb may by design have no certificate. Every other must be confirmed.
_WITHOUT_CERTIFICATE = {
    "attractors": {"it carries no evidence for that", "only a cycle can be replayed"},
    "link": {"it carries no evidence for that"},
    "select": {"it rests on a bound with no certificate: counting"},
    "intervene": {
        "a list has no certificate",
        "above the floor, a bound has no certificate",
        "only a proof by one propagation has a certificate",
        "only a trap space outside the target is a certificate of failure",
    },
}


def assert_confirmed(verb, claims):
    """Each claim that can have a certificate is confirmed, and there is at least one."""
    assert any(x.verdict == "confirmed" for x in claims)
    for claim, verdict, note in claims:
        is_excused = verdict == "not checked" and note in _WITHOUT_CERTIFICATE.get(verb, ())
        assert verdict == "confirmed" or is_excused, (claim, verdict, note)
