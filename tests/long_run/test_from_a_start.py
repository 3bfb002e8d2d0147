"""What a start reaches, against brute force, AEON and mpbn."""

import json
import random

import biodivine_aeon as aeon
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.long_run import asynchronous_attractors, paths
from bnctrl_plugin.model.answers.certificate import digest_of
from bnctrl_plugin.runtime import run as run_module
from tests.brute_force import random_model, seeds, tangled_model
from tests.helpers import YEAST, assert_confirmed, cli, run_here, validator
from tests.levels.brute_force import LevelModel, random_level_model

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
MODES = ("most-permissive", "asynchronous", "synchronous")


def as_level_model(model):
    names = model.names
    tables = {
        name: {tuple(model.values(x).values()): model.next[x] >> k & 1 for x in model.states}
        for k, name in enumerate(names)
    }
    return LevelModel(dict.fromkeys(names, 1), dict.fromkeys(names, names), tables)


def drawn(seed):
    """A model for brute force, its source, and a start."""
    rng = random.Random(seed)
    if seed % 3:
        boolean = (tangled_model, random_model)[seed % 3 - 1](seed, 5)
        model, source = as_level_model(boolean), boolean.rules
    else:
        source = (model := random_level_model(seed)).mnet
    share = rng.choice([0.5, 1])
    start = {x: rng.randint(0, top) for x, top in model.tops.items() if rng.random() < share}
    return model, source, start or {model.names[0]: 0}


def ranges(model, end, names):
    levels = ([model.values(state)[name] for state in end] for name in names)
    return tuple((min(x), max(x)) for x in levels)


@pytest.mark.parametrize("update", MODES)
@pytest.mark.parametrize("walks", [True, False])
def test_attractors_and_phenotypes_come_with_paths(update, walks, monkeypatch):
    if not walks:
        monkeypatch.setattr(run_module, "run", run_here)
        monkeypatch.setattr(paths, "_SWEEPS", 0)
        monkeypatch.setattr(asynchronous_attractors, "_IDLE_SWEEPS", 0)
    for seed in seeds(90 if walks or update == "asynchronous" else 3):
        model, source, start = drawn(seed)
        ends, show = model.ends_from(start, update), model.names[:2]
        found = bnctrl.attractors(source, initial=start, update=update, limit=None)
        listed = [(tuple(x.levels[name] for name in model.names), x.size) for x in found]
        assert sorted(listed) == sorted((ranges(model, x, model.names), len(x)) for x in ends), seed
        shown = bnctrl.attractors(source, initial=start, update=update, show=show, limit=None)
        patterns = [tuple(x.levels[name] for name in show) for x in shown]
        assert sorted(patterns) == sorted({ranges(model, x, show) for x in ends}), seed
        for result in (found, shown):
            validator("attractors").validate(content := json.loads(json.dumps(result.to_json())))
            claims = [x for x in bnctrl.verify(source, content).claims if "a path" in x.claim]
            assert [x.verdict for x in claims] == ["confirmed"] * len(result), (seed, claims)
            assert result.complete


@pytest.mark.parametrize("update", ["any", *MODES])
def test_interventions_on_tangled_networks(update):
    confirmed = 0
    for seed in seeds(60):
        model, source, start = drawn(3 * seed + 1 + seed % 2)
        goal, *others = model.names

        def works(holds, model=model, start=start, goal=goal):
            ends = model.held(holds).ends_from(start, update)
            return all(model.values(x)[goal] for end in ends for x in end)

        singles = [{name: value} for name in others for value in (0, 1)]
        pairs = [x | y for x in singles for y in singles if min(x) < min(y)]
        working = list(filter(works, [{}, *singles, *pairs]))
        minimal = [x for x in working if not any(y.items() < x.items() for y in working)]
        try:
            found = bnctrl.intervene(source, goal, update, initial=start, limit=None, max_size=2)
        except bnctrl.Impossible:
            assert not minimal, seed
            continue
        assert sorted(map(sorted, (x.items() for x in found.to_subspaces()))) == sorted(
            sorted(x.items()) for x in minimal
        ), seed
        verification = bnctrl.verify(source, found)
        assert_confirmed("intervene", verification.claims)
        verdicts = {x.verdict for x in verification.claims if " leads to " in x.claim}
        confirmed += verdicts == {"confirmed"}
    assert confirmed >= 20


def test_larger_networks_agree_with_aeon_and_mpbn():
    mpbn = pytest.importorskip("mpbn")
    for seed in seeds(15):
        rng = random.Random(seed)
        names = [f"n{k}" for k in range(14)]

        def term(rng=rng, names=names):
            return " & ".join(
                rng.choice(["", "!"]) + x for x in rng.sample(names, rng.randint(1, 2))
            )

        rules = {x: f"{term()} | {x} & {term()}" if rng.random() < 0.4 else term() for x in names}
        start = {name: rng.getrandbits(1) for name in names}
        graph = aeon.AsynchronousGraph(bnctrl.convert(rules, "biodivine_aeon"))
        reached = aeon.Reachability.reach_fwd(graph, graph.mk_subspace(start))
        sizes = [x.cardinality() for x in aeon.Attractors.attractors(graph, reached)]
        found = bnctrl.attractors(rules, initial=start, update="asynchronous", limit=None)
        assert sorted(x.size for x in found) == sorted(sizes), seed
        spaces = mpbn.MPBooleanNetwork(rules).attractors(reachable_from=start)
        found = bnctrl.attractors(rules, initial=start, update="most-permissive", limit=None)
        theirs = {frozenset(x for x in space.items() if x[1] != "*") for space in spaces}
        assert {frozenset(x.constant.items()) for x in found} == theirs, seed


@pytest.mark.parametrize("update", MODES)
def test_verify_refutes_a_path_that_is_not_there(update):
    rules = {"a": "a | s", "s": "s", "b": "a"}

    def refuted(change):
        found = bnctrl.attractors(rules, initial="s=1,*=0", update=update)
        change((content := found.to_json())["evidence"]["paths"][0])
        claims = bnctrl.verify(rules, content | {"digest": digest_of(content)}).claims
        return [x.note for x in claims if x.verdict == "refuted"]

    assert refuted(lambda path: None) == []
    assert refuted(lambda path: path["start"].update(a=1)) == ["it starts elsewhere"]
    assert refuted(lambda path: path.update(moves=["a"], steps=1)) == ["it ends elsewhere"]
    if update != "synchronous":
        assert refuted(lambda path: path["moves"].reverse()) == ["b cannot change"]


def test_a_failure_comes_with_a_path_that_verify_replays():
    race = {"a": "a | s & !b", "b": "b | s & !a", "s": "s"}
    found = bnctrl.intervene(race, "a", "asynchronous", initial="s=1,*=0", holds="")
    assert (found.works, found.escape["path"]["moves"]) == (False, ["b"])
    assert bnctrl.verify(race, found)
    assert bnctrl.intervene(race, "a", "synchronous", initial="s=1,*=0", holds="")


@pytest.mark.parametrize("update", ["any", *MODES])
def test_the_path_to_an_escape_also_leads_the_nodes_downstream_of_the_target(update):
    cases = [({"a": "!a", "c": "a | c"}, "a", {"a": 0, "c": 0})]
    for seed in seeds(90):
        model, source, start = drawn(seed)
        cases.append((source, f"{model.names[0]}=1", start))
    with_path = 0
    for source, target, start in cases:
        found = bnctrl.intervene(source, target, update, initial=start, holds="")
        if found.works or "path" not in found.escape:
            assert_confirmed("intervene", bnctrl.verify(source, found).claims)
            continue
        with_path += 1
        (failure,) = [x for x in bnctrl.verify(source, found).claims if "does not lead" in x.claim]
        # `verify` gives this note only after it has replayed the path to its end.
        is_replayed = failure.verdict == "not checked" and "only a trap space" in failure.note
        assert failure.verdict == "confirmed" or is_replayed, source
    assert with_path >= 5


def test_a_relapse_says_that_one_trap_space_must_serve_all_inputs():
    rules = {"a": "a | h & s", "s": "s", "h": "0", "t": "a | !s"}
    asked = {"update": "asynchronous", "initial": "a=0,h=0", "temporary": True, "holds": "h=1"}
    failure = bnctrl.intervene(rules, "t", **asked)
    assert not failure.works
    assert "must serve every value of s" in " ".join(str(failure).split())
    each_input = {f"s at {value}": {"inputs": {"s": value}} for value in (0, 1)}
    assert bnctrl.intervene(rules, "t", scenarios=each_input, **asked).works


def test_a_name_from_the_wild_type_is_refused_with_a_way_out():
    switch = bnctrl.load({"a": "!b", "b": "!a"})
    cell = bnctrl.attractors(switch, initial="a=1,b=0")[0]
    with pytest.raises(bnctrl.InputError, match="of another mutant, give one of its states"):
        bnctrl.attractors(switch.mutant(b=1), initial=cell.name)
    assert bnctrl.attractors(switch.mutant(b=1), initial=cell)[0].constant == {"a": 0, "b": 1}


def test_a_start_may_be_an_attractor_or_a_saved_state(tmp_path):
    first = bnctrl.attractors(YEAST)[0]
    for start in (first, first.name):
        assert bnctrl.attractors(YEAST, initial=start, update="asynchronous").found == (first,)
    (tmp_path / "cell.txt").write_text("a = True\nb = False\na* = a\nb* = a or b\n")
    done = cli("attractors", tmp_path / "cell.txt", "--from", "initial,a=0", "--json")
    assert [x["states"] for x in json.loads(done.stdout)["attractors"]] == [[{"a": 0, "b": 0}]]
    assert (
        "did you mean 'initial'"
        in cli("attractors", tmp_path / "cell.txt", "--from", "intial").stderr
    )


def test_large_attractors_need_not_be_counted():
    chain = {"x0": "!x0"} | {f"x{k}": f"x{k - 1}" for k in range(1, 40)} | {"off": "off & x39"}
    (counted,), (found,) = (
        bnctrl.attractors(chain, update="asynchronous", no_sizes=x) for x in (False, True)
    )
    assert (counted.size, found.size) == (2**40, None)
    assert counted.constant == found.constant == {"off": 0}


@pytest.mark.parametrize(
    ("on", "target", "singles"),
    [
        ("Fli1 GATA1 SCL FOG1", "EKLF=1", "Fli1=0"),
        ("Fli1 GATA1 SCL FOG1", "EgrNab=1", "PU1=1"),
        ("PU1 Gfi1 CEBPa", "EgrNab=1", "Gfi1=0 CEBPa=0"),
        ("PU1 CEBPa EgrNab cJun", "Gfi1=1", "PU1=0 EgrNab=0 cJun=0"),
        ("PU1 cJun EgrNab", "Gfi1=1", ""),
    ],
)
def test_the_published_reprogramming_of_blood_cells(shared, on, target, singles):
    start = dict.fromkeys(on.split(), 1) | {"*": 0}
    path = shared / "studies" / "myeloid.aeon"
    found = bnctrl.intervene(path, target, "asynchronous", initial=start, limit=None)
    listed = [found.actions, *found.alternative_actions]
    assert {x[0] for x in listed if len(x) == 1} == set(singles.split())
