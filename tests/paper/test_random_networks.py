"""Random networks with drawn weights and rules, and the limits of the search for XOR networks."""

import json
import runpy
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import paper
from tests.helpers import ROOT, cli


def test_weights_come_from_the_range_and_the_threshold_is_in_the_middle():
    network, nodes = paper.random_network("threshold", 40, 4, weights=(-2, 3))
    rules = network.rules.values()
    assert {weight for rule in rules for weight in rule.weights} == {-2, -1, 1, 2, 3}
    assert {2 * rule.threshold - sum(rule.weights) for rule in rules} == {0, 1}
    assert bnctrl.steer(network, "*=0", "*=1", nodes)
    assert paper.random_network("threshold", 40, 4, weights="-2..3").network == network


def is_nested_canalyzing(rule, fixed):
    """By the definition: one value of the next input decides, and the other leaves such a rule."""
    name, *rest = (name for name in rule.inputs if name not in fixed)
    outputs = [
        {
            rule.evaluate(fixed | {name: value} | dict(zip(rest, bits)))
            for bits in product((0, 1), repeat=len(rest))
        }
        for value in (0, 1)
    ]
    if not rest:
        return outputs[0] != outputs[1]
    return any(
        len(outputs[value]) == 1 and is_nested_canalyzing(rule, fixed | {name: 1 - value})
        for value in (0, 1)
    )


def test_nested_canalyzing_rules():
    network, nodes = paper.random_network("nested_canalyzing", 300, 3)
    assert all(is_nested_canalyzing(rule, {}) for rule in network.rules.values())
    assert not is_nested_canalyzing(bnctrl.Majority(["a", "b", "c"]), {})
    # Each input has two canalyzing values, and each but the last two values to give.
    assert len({rule.shape for rule in network.rules.values()}) == 2**3 * 2**2
    assert bnctrl.steer(network, "*=0", "*=1", nodes)


def test_a_plugins_family():
    plugin = runpy.run_path(str(ROOT / "examples" / "plugin" / "bnctrl_veto.py"))
    bnctrl.register("families", "veto", plugin["VetoFamily"])
    network, _ = paper.random_network("veto", 8, 3, activators=2)
    assert {(rule.family, rule.activators) for rule in network.rules.values()} == {("veto", 2)}
    assert paper.random_network("veto:activators=2", 8, 3).network == network
    with pytest.raises(bnctrl.InputError, match="needs activators"):
        paper.random_network("veto", 8, 3)


@pytest.mark.parametrize(
    ("family", "weights", "message"),
    [
        ("majority", (1, 2), "has no weights"),
        ("canalyzing", (1, 2), "take no weights"),
        ("threshold", "0..0", "no weight other than 0"),
        ("threshold", (0.5, 1), "range of whole numbers"),
        ("treshold", None, "did you mean 'threshold'"),
    ],
)
def test_what_does_not_fit_is_refused(family, weights, message):
    with pytest.raises(bnctrl.InputError, match=message):
        paper.random_network(family, 5, 2, weights=weights)


def test_a_seed_gives_the_network_that_the_releases_gave():
    rule = paper.random_network("threshold", 6, 3, seed=1).network.rules["x6"]
    assert str(rule) == "- x6 + x3 + x4 >= 2"
    assert paper.search_one_node_xor(12, 4, seed=2).nodes == ("x2",)


def test_the_search_keeps_to_its_limits_and_shows_progress(capsys):
    with pytest.raises(bnctrl.Undecided, match="in 0 random"):
        paper.search_one_node_xor(9, 4, tries=0)
    paper.search_one_node_xor(9, 4, progress=True)
    assert "/1000" in capsys.readouterr().err
    done = cli("make", "search-xor", "-n", "9", "-k", "4", "--time-limit", "0", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "undecided")


def test_the_command_takes_a_range_that_starts_with_a_minus():
    done = cli(
        *[
            "make",
            "random",
            "-n",
            "6",
            "-k",
            "2",
            "--family",
            "threshold",
            "--weights",
            "-9..-7",
            "--to",
            "json",
        ]
    )
    assert all(-9 <= rule.weights[0] <= -7 for rule in bnctrl.load(done.stdout).rules.values())
