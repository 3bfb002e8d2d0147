"""One scenario means the same in every verb: its start, its mutant, its inputs and its holds."""

import inspect
import json
import random
import typing
import zipfile
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import cli as commands
from bnctrl_plugin.model.networks.network import changed
from tests.brute_force import seeds
from tests.helpers import ROOT, assert_confirmed, cli
from tests.levels.brute_force import random_level_model
from tests.surface import ONLY_BY_NAME

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")


def random_ranges(rng, model, names, number):
    """A level, or as often a range that is not all levels, for some of these species."""
    ranges = {}
    for name in rng.sample(sorted(names), min(number, len(names))):
        top = model.tops[name]
        low = rng.randint(0, top)
        high = rng.randint(low, top) if rng.random() < 0.6 else low
        ranges[name] = (low, low) if (low, high) == (0, top) else (low, high)
    return ranges


def random_levels(rng, model, names, number):
    chosen = rng.sample(sorted(names), min(number, len(names)))
    return {name: rng.randint(0, model.tops[name]) for name in chosen}


def random_row(rng, model):
    mutant = random_ranges(rng, model, model.names, rng.choice([0, 1, 1]))
    return {
        "mutant": mutant,
        "inputs": random_levels(rng, model, set(model.inputs) - mutant.keys(), rng.randint(0, 1)),
        "from": random_levels(rng, model, model.names, rng.choice([0, 2, 4])),
    }


def works(model, row, holds, target):
    """By the definition: a hold acts if its level is one that the mutant allows."""
    mutant = model.held(row["inputs"] | row["mutant"])
    acting = {
        name: level
        for name, level in holds.items()
        if level in model.held(row["mutant"]).levels_of(name)
    }
    ends = mutant.held(acting).ends_from(row["from"], "synchronous")
    return all(target.items() <= model.values(state).items() for end in ends for state in end)


def working_sets(model, rows, drugs, target):
    found = []
    for size in range(len(drugs) + 1):
        for names in combinations(drugs, size):
            holds = {gene: level for name in names for gene, level in drugs[name].items()}
            agree = all(drugs[name].items() <= holds.items() for name in names)
            if agree and all(works(model, row, holds, target) for row in rows):
                found.append(frozenset(names))
    return found


def in_cells(levels):
    return {name: f"{x[0]}..{x[1]}" if isinstance(x, tuple) else x for name, x in levels.items()}


def as_text(levels):
    return ", ".join(f"{name}={level}" for name, level in in_cells(levels).items()) or "none"


def table_forms(rows):
    """The same scenarios as a dict, and with a cell, a column or a row for each mutation."""
    others = {
        name: {"inputs": as_text(row["inputs"]), "from": as_text(row["from"])}
        for name, row in rows.items()
    }
    cells = [others[name] | {"mutant": as_text(row["mutant"])} for name, row in rows.items()]
    wide = [others[name] | in_cells(row["mutant"]) for name, row in rows.items()]
    long = [
        {"scenario": name, "gene": gene, "level": level, **others[name]}
        for name, row in rows.items()
        for gene, level in (in_cells(row["mutant"]) or {None: None}).items()
    ]
    frames = [pd.DataFrame(cells, list(rows)), pd.DataFrame(wide, list(rows)), pd.DataFrame(long)]
    return [rows, *frames, *(frame.to_csv(sep=";") for frame in frames)]


def test_what_intervene_proves_simulate_reaches_and_screen_lists():
    seen = Counter()
    for seed in seeds(70):
        rng = random.Random(f"across {seed}")
        model = random_level_model(seed)
        network = bnctrl.load(model.mnet)
        rows = {f"cell {k}": random_row(rng, model) for k in range(rng.randint(1, 3))}
        drugs = {
            f"d{k}": random_levels(rng, model, model.names, rng.randint(1, 2)) for k in range(4)
        }
        target = random_levels(rng, model, model.names, 1)
        asked = {"target": target, "update": "synchronous", "actions": drugs}

        for row in rows.values():
            own = {"mutant": row["mutant"], "inputs": row["inputs"], "initial": row["from"]}
            screened = bnctrl.screen(network, size=len(drugs), jobs=1, **asked, **own).rows
            expected = working_sets(model, [row], drugs, target)
            assert {frozenset(each.actions) for each in screened if each.works} == set(expected)

        expected = working_sets(model, rows.values(), drugs, target)
        table = rng.choice(table_forms(rows))
        if not expected:
            with pytest.raises(bnctrl.Impossible):
                bnctrl.intervene(network, scenarios=table, **asked)
            seen["impossible"] += 1
            continue
        found = bnctrl.intervene(network, scenarios=table, **asked)
        assert frozenset(found.actions) in expected
        assert len(found.actions) == len(expected[0])
        saved = json.loads(json.dumps(found.to_json()))
        assert_confirmed("intervene", bnctrl.verify(network, saved).claims)
        for name, row in rows.items():
            runs = bnctrl.simulate(network, plan=saved, scenario=name, runs=60, steps=200)
            assert runs.reached == 1, (seed, name)
            for gene, (low, high) in row["mutant"].items():
                if low < high and gene in found.levels:
                    seen["within" if low <= found.levels[gene] <= high else "outside"] += 1
        seen["drugs" if found.actions else "none"] += 1
    assert min(seen[key] for key in ("impossible", "drugs", "within", "outside")) > 0, seen


def test_every_form_of_a_table_is_the_same_question():
    for seed in seeds(15):
        rng = random.Random(seed)
        model = random_level_model(seed)
        rows = {f"cell {k}": random_row(rng, model) for k in range(3)}
        questions = [
            bnctrl.intervene(model.mnet, {"p": 0}, scenarios=table, holds={}).question
            for table in table_forms(rows)
        ]
        assert all(question == questions[0] for question in questions)


def test_a_table_of_one_scenario_is_that_scenario():
    ranged = 0
    for seed in seeds(40):
        rng = random.Random(seed)
        model = random_level_model(seed)
        row = random_row(rng, model)
        target = random_levels(rng, model, row["mutant"] or model.names, 1)
        own = {"mutant": row["mutant"], "inputs": row["inputs"], "initial": row["from"]}
        costs = []
        for conditions in (own, own | {"scenarios": ["A"]}, {"scenarios": {"A": row}}):
            try:
                found = bnctrl.intervene(
                    model.mnet, target, "asynchronous", hold_target=True, **conditions
                )
            except bnctrl.Impossible:
                costs.append(None)
            else:
                costs.append(found.cost)
                ranged += not row["mutant"].keys().isdisjoint(found.species)
        assert len(set(costs)) == 1, seed
    assert ranged


GRADED = "sig <- sig\nmem <- mem\nout:2 <- mem & sig\n"
SAVED = {"naive": {"mem": 1, "out_b1": 0, "out_b2": 0}, "stim": {"sig": 1}, "off": {"sig": 0}}


@pytest.fixture
def cell():
    return changed(bnctrl.load(GRADED), saved_states=SAVED, unsupported={"odd": "has a condition"})


def test_every_form_of_a_start_is_the_same_in_each_verb(cell, tmp_path):
    (tmp_path / "down.csv").write_text("gene;level\nsig;1,0\nmem;OE\nout;KO\n")
    (tmp_path / "across.csv").write_text('"","sig","mem","out"\n"first",TRUE,1,0\n')
    levels = {"sig": 1, "mem": 1, "out": 0}
    forms = [
        *(levels, "sig=1, mem=1, *=0", "110", "1100", [1, 1, 0, 0], np.array([1, 1, 0, 0])),
        *("naive, stim", ["naive", "stim"], "naive , sig=1", "naive, *=1", "off, naive, sig=on"),
        *(pd.Series(levels), pd.Series([1, 1, 0, 0]), pd.DataFrame([levels])),
        *(tmp_path / "down.csv", f"@{tmp_path}/across.csv"),
    ]
    state = {"sig": 1, "mem": 1, "out_b1": 0, "out_b2": 0}
    for form in forms:
        results = [
            bnctrl.attractors(cell, initial=form),
            bnctrl.simulate(cell, form),
            bnctrl.screen(cell, "out", initial=form, size=0, jobs=1),
            bnctrl.screen(cell, "out", initial=form, size=0, jobs=1, runs=2),
            bnctrl.intervene(cell, "out=2", initial=form),
        ]
        assert [result.question["start"] for result in results] == [state] * len(results), form
        study = bnctrl.intervene(cell, "out=2", initial=form, scenarios=["A"])
        assert study.question["scenarios"][0]["from"] == levels
        assert bnctrl.reprogram(cell, form, "out=2").initial == state
        assert bnctrl.steer(cell, form, "out=2", "sig,mem").initial == state


def test_a_saved_name_works_wherever_its_values_would(cell):
    assert bnctrl.attractors(cell, "stim", initial="naive").inputs == {"sig": 1}
    assert cell.mutant("naive") == cell.mutant("mem=1, out=0")
    assert bnctrl.reprogram(cell, "*=0", "naive, out=1").target == SAVED["naive"] | {"out_b1": 1}
    assert bnctrl.attractors(cell, initial="attractor:stim, mem=1").start["out_b2"] == 1
    assert bnctrl.intervene(cell, "!out", despite="stim, mem=0").question["despite"] == [
        "sig=1",
        "mem=0",
    ]
    found = bnctrl.intervene(cell, "naive & !stim", hold_target=True)
    assert found.levels == {"sig": 0, "mem": 1}
    # Its target is saved as values, so that the model may be in a format without saved names.
    assert_confirmed("intervene", bnctrl.verify(GRADED, found).claims)
    with pytest.raises(bnctrl.InputError, match="'odd' is not supported: it has a condition"):
        cell.mutant("odd")
    with pytest.raises(bnctrl.InputError, match="no saved state; did you mean 'naive'"):
        bnctrl.simulate(cell, "naiv")


def test_a_start_within_a_mutated_range_is_drawn_evenly():
    conditions = {"initial": "c=1..2", "mutant": "c=1..2", "show": "c", "runs": 4000}
    network = "c:1 <- c:1\nc:2 <- c:2\n"
    simulated = bnctrl.simulate(network, **conditions).mean_levels["c"][-1]
    (screened,) = bnctrl.screen(network, size=0, jobs=1, **conditions).rows
    assert [simulated, screened.means["c"]] == pytest.approx([1.5, 1.5], abs=0.03)


@pytest.mark.parametrize("update", ["synchronous", "asynchronous", "continuous"])
def test_a_given_input_returns_to_its_value(update):
    network = "node i { rate_up = 0; rate_down = 0; }\nnode t { logic = i; }\n"
    asked = {"inputs": "i=0", "actions": {"d": "i=1"}, "holds": "d"}
    for temporary in (False, True):
        found = bnctrl.intervene(network, "t", temporary=temporary, **asked)
        runs = bnctrl.simulate(network, plan=found, update=update, runs=50)
        assert found.works == runs.reached == (not temporary)


def test_the_word_of_the_user_goes_before_that_of_a_plan():
    network = {"t": "i", "i": "i"}
    found = bnctrl.intervene(network, "t", inputs="i=1", initial="*=0")
    assert bnctrl.simulate(network, "*=0", plan=found).reached == 1
    with pytest.warns(bnctrl.Notice, match="`inputs` overrules the intervention's value"):
        assert bnctrl.simulate(network, plan=found, inputs="i=0").reached == 0
    found = bnctrl.intervene(network, "t", inputs="i=1")
    with pytest.warns(bnctrl.Notice, match="the start overrules the intervention's value"):
        assert bnctrl.simulate(network, "i=0", plan=found).reached == 0
    with pytest.warns(bnctrl.Notice, match="a given input, which overrules the start"):
        assert bnctrl.simulate(network, "i=0", inputs="i=1", target="t").reached == 1


def test_simulate_runs_any_scenario_of_a_study(tmp_path):
    cell = "KRAS, EGF\nMEK, KRAS\nDeath, !MEK\n"
    other = "RAF, EGF\nMEK, RAF\nDeath, !MEK\n"
    table = {"wild": {}, "ras": "KRAS=1", "raf": {"model": other, "mutant": "RAF=1"}}
    found = bnctrl.intervene(cell, "Death", scenarios=table, despite="EGF=1")

    def run(network=cell, **options):
        runs = bnctrl.simulate(network, plan=found, runs=20, **options)
        assert runs.reached == 1
        return dict(runs.network.mutations)

    assert run() == {}
    assert run(scenario="ras") == run(mutant="KRAS=1") == {"KRAS": 1}
    assert run(scenario="raf") == run(other) == {"RAF": 1}
    assert run(scenario="raf with EGF=1") == {"RAF": 1, "EGF": 1}
    with pytest.warns(bnctrl.Notice, match="found for another mutant: KRAS=1"):
        assert run(scenario="ras", mutant="EGF=0") == {"EGF": 0}
    with pytest.raises(bnctrl.InputError, match="no scenario 'Ras'; did you mean 'ras'"):
        run(scenario="Ras")

    (tmp_path / "cell.bnet").write_text(cell)
    (tmp_path / "plan.json").write_text(json.dumps(found.to_json()))
    done = cli("simulate", "cell.bnet", "--plan", "plan.json", "--scenario", "ras", cwd=tmp_path)
    assert "100.0% of 1 run" in done.stdout
    assert "KRAS=1" in done.stdout


def test_runs_in_another_mode_than_the_proof_get_a_notice():
    found = bnctrl.intervene({"a": "b", "b": "a", "t": "a & b | !a & !b"}, "t", "asynchronous")
    with pytest.warns(bnctrl.Notice, match="proved only for asynchronous updates"):
        assert bnctrl.simulate(found.network, plan=found, runs=50).reached < 1


def test_intervene_takes_continuous_updates_as_asynchronous():
    with pytest.warns(bnctrl.Notice, match="the answer is for asynchronous updates"):
        assert bnctrl.intervene({"t": "i"}, "t", "continuous").update == "asynchronous"


@pytest.mark.parametrize("rule", ["a | b", "b & a"])
def test_a_rule_with_the_same_name_and_outline_is_one_rule(rule):
    def share(other):
        table = {"A": {}, "B": {"model": {"x": other, "z": "z"}}}
        asked = {"holds": "a=1, b=0", "unknown": "x", "scenarios": table}
        return bnctrl.intervene({"x": "a | b"}, "x", **asked).share

    assert share(rule) == 0.5
    assert share("!a | !b") == 0.25


def test_a_regulator_that_is_dropped_is_named():
    with pytest.warns(bnctrl.Notice, match="d is not among its own regulators"):
        bnctrl.load("e <- e\nd:1 <- e | d:2\nd:2 <- e & d:1\n", unknown="d")
    with pytest.warns(bnctrl.Notice, match="the rule of x reads b, but to no effect"):
        bnctrl.load({"x": "a | a & b"}, unknown="x")


# Each verb, with the arguments that it needs beside the model.
CALLS = {
    "info": {},
    "check": {"nodes": "sig"},
    "select": {},
    "steer": {"initial": "*=0", "target": "sig=1"},
    "reprogram": {"initial": "*=0", "target": "sig=1"},
    "link": {},
    "attractors": {"show": "out"},
    "simulate": {},
    "screen": {"show": "out", "jobs": 1},
    "intervene": {"target": "out"},
    "pin": {},
}


@pytest.mark.parametrize("verb", CALLS)
def test_a_verb_takes_what_its_command_takes(verb):
    function = getattr(bnctrl, verb)
    about_output = {"as_json", "csv", "report", "output", "list_all", "model"}
    flags = {each.name for each in commands.bnctrl.commands[verb].params} - about_output
    for_load = {"format", "thresholds", "tie", "rows", "cfg", "stated_inputs"}
    for_load |= {"family", "spins", "undirected"}
    others = flags - inspect.signature(function).parameters.keys() - for_load - {"groups"}
    assert all(name.startswith("plot") for name in others)

    edges = "source,target,weight\nsig,sig,1\nmem,mem,1\nsig,out,1\nmem,out,1\n"
    found = function(edges, thresholds=0, tie="off", mutant=pd.Series({"mem": 0}), **CALLS[verb])
    assert found.network == bnctrl.load(edges, thresholds=0, tie="off", mutant="mem=0")
    forgotten = {"unknown": pd.Index(["out", "mem"]), **CALLS[verb]}
    if verb in ("info", "attractors", "intervene"):
        assert function(GRADED, **forgotten).network.unknown == ("mem", "out")
    else:
        with pytest.raises(bnctrl.NotApplicable, match="unknown: mem, out"):
            function(GRADED, **forgotten)


@pytest.mark.parametrize("container", [np.array, pd.Index, pd.Series, iter, set])
def test_names_may_come_in_any_container(container):
    def names():
        return container(["mem", "out"])

    for verb in ("attractors", "simulate", "screen"):
        assert set(getattr(bnctrl, verb)(GRADED, show=names()).question["show"]) == {"mem", "out"}
    assert bnctrl.load(GRADED, unknown=names()).unknown == ("mem", "out")
    assert bnctrl.check(GRADED, names()).species == ("mem", "out")
    assert bnctrl.select(GRADED, require=names()).question["require"] == ["mem", "out"]
    found = bnctrl.intervene(GRADED, "!out", only=names(), require=names(), scenarios=["A"])
    assert found.species == ("mem", "out")


def test_each_class_that_is_returned_or_raised_can_be_imported():
    public = {getattr(module, name) for module in (bnctrl, bnctrl.paper) for name in module.__all__}
    mentioned = set()
    for each in public - {bnctrl.plot, bnctrl.paper, *(getattr(bnctrl, x) for x in ONLY_BY_NAME)}:
        hints = typing.get_type_hints(each)
        if inspect.isfunction(each):
            mentioned |= classes_in(hints.get("return"))
            continue
        mentioned.update(*(classes_in(hints[name]) for name in hints if name[0] != "_"))
        for name, member in inspect.getmembers(each):
            function = member.fget if isinstance(member, property) else member
            if name[0] != "_" and inspect.isfunction(function):
                mentioned |= classes_in(typing.get_type_hints(function).get("return"))
    for error in (bnctrl.InputError, bnctrl.Impossible, bnctrl.Undecided, bnctrl.Notice):
        mentioned.update(error.__subclasses__())
    assert bnctrl.Phenotype in mentioned
    hidden = {each for each in mentioned - public if each.__module__.startswith("bnctrl")}
    assert not hidden


def classes_in(hint):
    inner = (classes_in(argument) for argument in typing.get_args(hint))
    return {each for each in [typing.get_origin(hint) or hint] if inspect.isclass(each)}.union(
        *inner
    )


def test_a_mutant_of_an_archive_that_is_not_supported_is_named_so(tmp_path):
    mutants = (
        '<mutantList><mutant name="low"><change target="CI" min="0" max="0"/></mutant>'
        '<mutant name="low2"><change target="CI" min="0" max="0" condition="N"/></mutant>'
        "</mutantList>"
    )
    with zipfile.ZipFile(path := tmp_path / "phage.zginml", "w") as archive:
        archive.write(ROOT / "examples" / "lambda_phage.ginml", "GINsim-data/regulatoryGraph.ginml")
        archive.writestr("GINsim-data/mutant", mutants)
    assert bnctrl.convert(path, "mnet", mutant="low") == bnctrl.convert(path, "mnet", mutant="CI=0")
    for argument in ("mutant", "despite", "actions", "holds", "initial"):
        with pytest.raises(bnctrl.InputError, match="'low2' is not supported: it has a condition"):
            bnctrl.intervene(path, "Cro", **{argument: "low2"})
