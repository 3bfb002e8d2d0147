import random
from itertools import product

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.reading.given import Several
from tests.adapters.listening import INPUTS
from tests.brute_force import seeds
from tests.helpers import assert_same_rules, cli, step

BND = """// A comment { with a brace
Node A { logic = B AND NOT C; rate_up = @logic ? $up : 0; rate_down = (!@logic ? 1.0 : 0)/$slow; }
node B { rate_up = (A ? $up : 0) + (C ? 1 - $k : 0); rate_down = $k * (A && C) - 0.5; }
node C { }
node D { description = "uses; logic"; logic = A | B ^ C; /* XOR is loosest */ }
"""
CFG = "$up = 2e-1; $slow = 10 * $up;\n$k = 1;\nmax_time = 5;\n[C].istate = 0 [0], 1 [1];\n"

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")


def test_a_node_switches_where_its_rate_is_positive(tmp_path):
    (tmp_path / "model.bnd").write_text(BND)
    (tmp_path / "model.cfg").write_text(CFG)
    with pytest.warns(bnctrl.Notice, match="continuous updates use the sizes of the rates"):
        network = bnctrl.load(tmp_path / "model.bnd")
    expected = {"A": "B & !C", "B": "!B & A | B & !(A & C)", "D": "(A | B) ^ C"}
    assert_same_rules(network, bnctrl.load(expected))
    assert network.input_values == {"C": 1}
    never_up = expected | {"A": "A & B & !C", "B": "!B & C | B"}
    assert_same_rules(bnctrl.load(BND, cfg="up=0,k=0,*=1"), bnctrl.load(never_up))
    (row,) = bnctrl.batch("info", tmp_path, tmp_path / "table.csv")
    assert (row["status"], row["size"]) == ("ok", "4")


@pytest.mark.parametrize(
    ("text", "cfg", "message"),
    [
        (BND, {"up": 1}, r"line 2: no value is given for \$k, \$slow"),
        (BND, "slow=0,*=1", "line 2: a divisor"),
        ("node A { logic = B; }\n", None, "B is not defined"),
        ("node A { logic = @logic; }\n", None, "refers to itself"),
        ("node A { logic = A\n", None, "line 1"),
    ],
)
def test_refusals(text, cfg, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.load(text, cfg=cfg)


def random_rate(rng, names, depth):
    """Never negative or undefined, as MaBoSS cannot run that. Its halves are exact as floats."""
    if not depth or rng.random() < 0.15:
        return rng.choice([*names, *names, "0", "1", "2", "0.5", "$k", "$off"])
    a, b, c = (random_rate(rng, names, depth - 1) for _ in range(3))
    operators = ["AND", "&", "&&", "or", "|", "||", "XOR", "^", "+", "*", "<", ">=", "==", "!="]
    return rng.choice(
        [
            *[f"{a} {rng.choice(operators)} {b}"] * 5,
            f"({a} {rng.choice(operators)} {b})",
            f"{rng.choice(['!', 'NOT '])}{a}",
            f"({a} ? {b} : {c})",
            f"({a} - {b} > {c})",
            f"(({a}) / (1 + ({b})) > 0.7)",
            f"({rng.choice(names)} ? 1 / ({a}) > 1 : 0)",
            f"(log(1 + ({a})) > 0.5)",
            f"(exp(0 - ({a})) < 0.4)",
        ]
    )


def random_node(rng, name, names):
    logic, up, down = (random_rate(rng, names, 2) for _ in range(3))
    return rng.choice(
        [
            f"{name} : {logic}{rng.choice([';', ''])}",
            f"Node {name} {{ logic = {logic}; }}",
            f"node {name} {{ logic = {logic}; rate_up = @logic ? $k : {up}; }}",
            f"# A comment\nNODE {name} {{ rate_down = {up}; x = {down}; rate_down = @x; }}",
            f"node {name} {{ rate_up = {up}; rate_down = {down}; }}",
            f"node {name} {{ }}",
        ]
    )


def maboss(bnd, cfg, steps):
    """The sets of nodes that are on in MaBoSS's own runs, after no transition or after one."""
    cmaboss = pytest.importorskip("cmaboss")
    settings = f"discrete_time = 1; time_tick = 1; max_time = {steps + 1}; sample_count = 3000;"
    runs = cmaboss.MaBoSSSim(network_str=bnd, config_str=f"{cfg} {settings} thread_count = 1;")
    states = runs.run().get_last_probtraj()[2]
    return {frozenset(state.split(" -- ")) - {"<nil>"} for state in states}


def test_the_same_nodes_can_switch_as_in_maboss():
    names = ["A", "B", "C"]
    for seed in seeds(60):
        rng = random.Random(seed)
        bnd = "\n".join(random_node(rng, name, names) for name in names) + "\n"
        cfg = "$off = 0; $k = 3 * (1 - $off) / 2;\n"
        network = bnctrl.load(bnd, "maboss", cfg=cfg)
        for bits in product((0, 1), repeat=3):
            state = dict(zip(names, bits))
            on = frozenset(name for name in names if state[name])
            after = {on ^ {x} for x, value in step(network, state).items() if value != state[x]}
            start = " ".join(f"{name}.istate = {value};" for name, value in state.items())
            assert maboss(bnd, cfg + start, 1) == (after or {on}), (seed, state)


def test_the_stated_values_are_those_that_maboss_always_starts_from():
    bnd = "".join(f"node {name} {{ }}\n" for name in "ABC")
    for seed in seeds(60):
        rng, cfg = random.Random(seed), "$on = 1; $off = 0;\n"
        names = rng.sample("ABC", 3)
        while names:
            group = [names.pop() for _ in range(rng.randint(1, len(names)))]
            if len(group) == 1 and rng.random() < 0.6:
                value = rng.choice(["0", "1.0", "-1", "TRUE", "false", "$on", "1 - $on", "0.3"])
                cfg += f"{group[0]}.istate = {value};\n"
                continue
            weights = ["2", *rng.choices(["0", "0.0", "$off", "(1 - $on)", "$on", "0.5"], k=2)]
            states = [", ".join(rng.choices(["0", "1", "$on"], k=len(group))) for _ in weights]
            odds = ", ".join(f"{weight} [{state}]" for weight, state in zip(weights, states))
            cfg += f"[{', '.join(group)}].istate = {odds};\n"
        seen = {name: {int(name in on) for on in maboss(bnd, cfg, 0)} for name in "ABC"}
        certain = {name: min(values) for name, values in seen.items() if len(values) == 1}
        assert bnctrl.load(bnd, cfg=cfg).input_values == certain, cfg


def test_a_later_file_overrides_an_earlier_one_and_a_pair_does_not():
    model = "node a { rate_up = $u; rate_down = 1 - $u; }\n"
    with pytest.warns(bnctrl.Notice, match=r"overrides the earlier value of \$u"):
        network = bnctrl.load(model, cfg=Several(["$u = 1;", "$u = 0;"]))
    assert network.rules["a"].evaluate({"a": 1}) == 0
    with pytest.raises(bnctrl.InputError, match="is given two values"):
        bnctrl.load(model, cfg=Several(["u=1", "u=0"]))


def test_the_settings_of_a_cfg_are_read_in_any_case(tmp_path):
    (tmp_path / "model.bnd").write_text("node a { logic = 1; }\n")
    (tmp_path / "model.cfg").write_text("MAX_TIME = 3; a.ISTATE = 0;\n")
    found = bnctrl.simulate(bnctrl.load(tmp_path / "model.bnd"), update="continuous")
    assert found.time == 3


def test_what_a_cfg_leaves_out_is_as_in_maboss():
    """The length of a run, a start that is left to chance, and the rate 1 that logic gives."""
    cmaboss = pytest.importorskip("cmaboss")
    bnd = "node A { rate_up = 0.001; rate_down = 0; }\nnode B { }\nnode C { logic = 1; }\n"
    for cfg in ("A.istate = 0;", "A.istate = 0; C.istate = 0; max_time = 1; time_tick = 0.01;"):
        theirs = cmaboss.MaBoSSSim(network_str=bnd, config_str=cfg)
        shares, _, states = theirs.run().get_last_probtraj()[:3]
        ours = bnctrl.simulate(bnctrl.load(bnd, cfg=cfg), update="continuous", runs=4000, seed=1)
        assert f"max_time = {ours.time};" in theirs.str_cfg()
        for name in "ABC":
            expected = sum(share for share, state in zip(shares[0], states) if name in state)
            assert ours.activity[name][-1] == pytest.approx(expected, abs=0.04)


def test_continuous_updates_are_not_advised_to_one_who_asked_for_them():
    done = cli("simulate", INPUTS / "no_max_time.bnd", "--update", "continuous")
    assert "to time 1000" in done.stdout
    assert "--update" not in done.stderr


def test_a_name_that_is_no_node_leaves_the_start_of_the_others():
    network = bnctrl.load("node A { }\n", cfg="[A, Z].istate = 1 [1, 0], 1 [1, 1];")
    assert bnctrl.simulate(network, update="continuous").activity["A"][-1] == 1
