"""Screens, against brute force, exact Markov chains and AEON."""

import json
import random
import time
from fractions import Fraction
from itertools import combinations

import biodivine_aeon as aeon
import numpy as np
import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin.model.kinds import Stop
from bnctrl_plugin.screens import dispatch, proving
from tests.brute_force import seeds
from tests.helpers import YEAST, cli, validator
from tests.long_run.test_continuous import NAMES, STATES, Process, assert_near
from tests.long_run.test_from_a_start import MODES, drawn, ranges

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")


def holds_of(actions):
    return {name: int(level) for name, level in (x.split("=") for x in actions)}


class Draw:
    """Every option of a proved screen. Those of a sampled one have tests of their own."""

    OPTIONS = frozenset({"runs", "steps", "time", "seed", "jobs", "encoding", "actions"})

    def __init__(self, seed):
        self.model, self.source, start = model, _, _ = drawn(seed)
        rng = random.Random(seed)
        self.show = rng.sample(model.names, min(2, len(model.names)))
        first, last = self.show[0], self.show[-1]
        options = {
            "size": 2,
            "update": rng.choice(MODES),
            "score": f"{first} - {last} * ({first} + 1) / 2",
            "target": {first: 1},
            "inputs": dict.fromkeys(model.inputs[:1], 1),
            "initial": start,
            "exclude": model.names[-1:],
            "only": model.names[1:],
            "knock_outs_only": True,
            "keep_inputs": True,
            "hold_target": True,
        }
        self.options = {x: y for x, y in options.items() if rng.random() < 0.45} | {
            "show": self.show
        }
        if "knock_outs_only" not in self.options and rng.random() < 0.2:
            self.options["over_expressions_only"] = True
        if self.actions() and rng.random() < 0.2:
            self.options["require"] = self.actions()[:1]

    def actions(self):
        get, model = self.options.get, self.model
        barred = {
            *get("exclude", ()),
            *get("inputs", ()),
            *(model.inputs if get("keep_inputs") else ()),
        }
        barred |= set() if get("hold_target") or "only" in self.options else set(self.show)
        return [
            f"{name}={level}"
            for name in get("only", model.names)
            for level in range(model.tops[name] + 1)
            if name not in barred
            and not (get("knock_outs_only") and level)
            and not (get("over_expressions_only") and level < model.tops[name])
        ]

    def sets(self):
        sizes = range(1, self.options.get("size", 1) + 1)
        found = (frozenset(x) for size in sizes for x in combinations(self.actions(), size))
        required = self.options.get("require", ())
        return {
            frozenset(),
            *(x for x in found if len(holds_of(x)) == len(x) and x.issuperset(required)),
        }

    def phenotypes(self, actions):
        get = self.options.get
        held = self.model.held(get("inputs", {}) | holds_of(actions))
        ends = held.ends_from(get("initial"), get("update", "asynchronous"))
        return {ranges(self.model, end, self.show) for end in ends}

    def score(self, actions):
        middles = [[Fraction(sum(x), 2) for x in each] for each in self.phenotypes(actions)]
        return sum(x[0] - x[-1] * (x[0] + 1) / 2 for x in middles) / len(middles)


@pytest.mark.parametrize("part", range(2))
def test_proved_rows_agree_with_brute_force(part):
    used = set()
    for seed in seeds(160)[part::2]:
        draw = Draw(seed)
        found = bnctrl.screen(draw.source, **draw.options, jobs=1 + seed % 7 // 6)
        assert (sorted(map(sorted, (x.actions for x in found))), found.complete) == (
            sorted(map(sorted, draw.sets())),
            True,
        ), seed
        for row in found:
            expected = draw.phenotypes(row.actions)
            assert sorted(tuple(x.values()) for x in row.phenotypes) == sorted(expected), seed
            if "target" in draw.options:
                assert row.works == all(x[0] == (1, 1) for x in expected), seed
            if "score" in draw.options:
                score = draw.score(row.actions)
                smaller = [draw.score(set(row.actions) - {x}) for x in row.actions] or [score]
                excess = min(0, score - min(smaller)) + max(0, score - max(smaller))
                assert (row.score, row.excess) == (float(score), float(excess)), seed
        scores = [row.score or 0 for row in found]
        assert scores == sorted(scores, reverse=True)
        validator("screen").validate(json.loads(json.dumps(found.to_json())))
        assert str(found) and found.to_csv()
        used.update(draw.options)
    assert used | Draw.OPTIONS == bnctrl.screen.__annotations__.keys() - {
        *("net", "time_limit", "memory_limit", "progress", "return"),
        *("mutant", "unknown"),  # tests/questions/test_across_verbs.py has these.
    }


def test_a_proved_screen_agrees_with_aeon(yeast):
    found = bnctrl.screen(yeast, "Sic1,SBF", size=2, knock_outs_only=True)
    assert len(found) == 1 + 9 + 36
    for row in found:
        graph = aeon.AsynchronousGraph(
            bnctrl.convert(yeast.mutant(holds_of(row.actions)), "biodivine_aeon")
        )
        expected = set()
        for attractor in aeon.Attractors.attractors(graph):
            values = (
                [
                    x
                    for x in (0, 1)
                    if not attractor.intersect(graph.mk_subspace({name: x})).is_empty()
                ]
                for name in ("Sic1", "SBF")
            )
            expected.add(tuple((min(x), max(x)) for x in values))
        assert {tuple(x.values()) for x in row.phenotypes} == expected, row.actions


def test_sampled_rows_follow_the_markov_chain_with_its_rates():
    for seed in seeds(4):
        process = Process(seed)
        network = bnctrl.load(process.bnd, cfg=process.cfg)
        options = {"update": "continuous", "runs": 3000, "size": 2, "hold_target": True}
        found = bnctrl.screen(network, list(NAMES), target="A & !B", score="C * D", **options)
        assert (len(found), found.runs, found.time) == (33, 3000, 1.5)
        columns = np.array([[*x, x[0] and not x[1], x[2] * x[3]] for x in STATES])
        for row in found:
            exact = (process.exact(1.5, holds_of(row.actions)) @ columns).clip(0, 1)
            assert_near([*row.means.values(), row.reached, row.score], exact, 3000)


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
def test_sampled_rows_follow_the_chain_of_their_steps(update):
    for seed in seeds(4):
        model, source, start = drawn(3 * seed)
        name = model.names[0]
        found = bnctrl.screen(source, [name], update=update, initial=start, runs=1500, steps=2)
        assert len(found) == 1 + sum(model.tops[other] + 1 for other in model.names[1:])
        for row in found:
            held = model.held(holds_of(row.actions))
            place, chain = held.states.index, np.zeros((len(held.states),) * 2)
            for x, after in held.next.items():
                moves = [(*x[:k], y, *x[k + 1 :]) for k, y in enumerate(after)]
                for y in (moves := [after] if update == "synchronous" else moves):
                    chain[place(x), place(y)] += 1 / len(moves)
            updates = 2 if update == "synchronous" else 2 * len(model.names)
            rows = list(map(place, held.starts(start)))
            exact = np.linalg.matrix_power(chain, updates)[rows].mean(axis=0) @ [
                x[0] for x in held.states
            ]
            top = model.tops[name]
            assert_near([row.means[name] / top], [min(1, exact / top)], 1500)


def test_the_sample_depends_on_the_seed_and_not_on_the_jobs():
    def means(**options):
        return [x.means for x in bnctrl.screen(YEAST, "Sic1", runs=20, steps=3, **options)]

    assert means(jobs=1) == means(jobs=2) != means(seed=1)


def test_a_hard_row_costs_only_itself(monkeypatch):
    def task(channel, setting, rows):
        """The real task, in which one row never ends and another takes its worker with it."""
        import os

        for number, holds in rows:
            channel.report(proving.Begun())
            time.sleep(600 * (number == 1))
            if number == 3:
                os.kill(os.getpid(), 9)
            proving.proving_task(channel, setting, [(number, holds)])

    share = dispatch.Crew.share

    def share_until_one_row_is_left(crew, work, rows):
        """The time limit comes when only the row that never ends is left to try again."""
        if list(rows) == [1]:
            crew.stop(Stop.TIME)
        share(crew, work, rows)

    whole = bnctrl.screen(YEAST, "Sic1")
    monkeypatch.setattr(dispatch.Crew, "share", share_until_one_row_is_left)
    monkeypatch.setattr(dispatch, "proving_task", task)
    monkeypatch.setattr(dispatch, "_PATIENCE", 0.3)
    found = bnctrl.screen(YEAST, "Sic1", jobs=1)
    assert [(k, x.undecided) for k, x in enumerate(found) if x != whole[k]] == [
        (1, "time"),
        (3, "crash"),
    ]
    assert (found.complete, found.missing, found.stopped) == (False, 0, "time")
    assert "undecided: 2 rows" in " ".join(str(found).split())


def test_ctrl_c_keeps_the_runs_that_are_done(monkeypatch):
    crews, wait = [], dispatch.wait

    def interrupt(*arguments):
        if crews[0].done:
            raise KeyboardInterrupt
        return wait(*arguments)

    share = dispatch.Crew.share
    monkeypatch.setattr(dispatch.Crew, "share", lambda *x: crews.append(x[0]) or share(*x))
    monkeypatch.setattr(dispatch, "wait", interrupt)
    found = bnctrl.screen(YEAST, "Sic1", runs=10**8)
    assert (found.stopped, len(found), 0 < found.runs < 10**8) == ("interrupt", 21, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "name the read-outs"),
        ({"score": "Sic1 / SBF"}, "by a number"),
        ({"score": "Sic1 ** 2"}, "cannot read"),
        ({"score": "__import__('os')"}, "unknown node"),
        ({"score": "SBF", "show": "Sic1"}, "SBF is no read-out"),
        ({"show": "Sic1", "update": "continuous"}, "only sampled"),
        ({"show": "Sic1", "initial": "SBF=0.5"}, "probabilities needs `runs`"),
        ({"show": "Sic1", "size": 20}, "about 1,048,576 rows"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bnctrl.InputError, match=message):
        bnctrl.screen(YEAST, **options)


def test_from_a_table_of_drugs_to_heat_maps(tmp_path):
    (tmp_path / "m.bnet").write_text("growth, a | b\na, 1\nb, 1\nc, c\n")
    (tmp_path / "d.csv").write_text("action,holds\n$A$,a=0\nB,b=0\nC,c=0\n")
    line = "screen m.bnet --actions d.csv --score growth --size 2"
    done = cli(
        *line.split(), "--plot", "p.svg", "--report", "r.html", "--csv", "t.csv", cwd=tmp_path
    )
    assert "Synergy: 1 set" in done.stdout
    assert all(
        x in (tmp_path / y).read_text() for x in ("$A$", "synergy") for y in ("p.svg", "r.html")
    )
    assert (tmp_path / "t.csv").read_text().splitlines()[-1] == "$A$ + B,2,0.0,(0),True,,0,-1"
    cli("batch", *line.split(), "-o", "b.csv", cwd=tmp_path)
    assert "$A$ + B,7," in (tmp_path / "b.csv").read_text()


def test_the_published_synergies(shared):
    drugs = [f"{x} KO" for x in ["AKT", "MEK", "TAK1", "PI3K", "betacatenin", "GSK3", "p38alpha"]]
    model = shared / "formats" / "ginsim" / "148.zginml"
    found = bnctrl.screen(model, score="Prosurvival - Antisurvival", actions=drugs, size=2)
    pairs = {
        frozenset(x.removesuffix(" KO") for x in y.actions) for y in found.synergies if y.excess < 0
    }
    expected = "TAK1 PI3K,TAK1 AKT,MEK AKT,MEK PI3K,MEK p38alpha"
    assert pairs == {frozenset(x.split()) for x in expected.split(",")}


def test_a_range_gives_the_same_runs_as_a_mutant_and_as_an_action():
    model = "c:1 <- c:1 & !c:2\nc:2 <- c:2 & !c:3\nc:3 <- c:3\nout <- c:3\n"
    asked = {"runs": 2000, "steps": 10, "jobs": 1}
    _, held = bnctrl.screen(model, "out", actions={"drug": "c>=2"}, **asked).rows
    (mutated,) = bnctrl.screen(bnctrl.load(model, mutant="c>=2"), "out", size=0, **asked).rows
    assert held.means["out"] == pytest.approx(0.25, abs=0.04)
    assert mutated.means["out"] == pytest.approx(0.25, abs=0.04)


def test_options_that_can_do_nothing_are_named():
    rules = {"growth": "a | b", "a": "1", "b": "1"}
    with pytest.warns(bnctrl.Notice, match="steps.*not used"):
        bnctrl.screen(rules, "growth", update="continuous", runs=5, steps=3)
    with pytest.raises(bnctrl.InputError, match="up to 1 action has all that is required"):
        bnctrl.screen(rules, "growth", require="a=0,b=0")


def test_an_attractor_outside_the_minimal_trap_spaces_can_lie_in_the_target():
    rules = {"a": "!a & !b | c", "b": "!a & !b | c", "c": "a & b", "out": "!c"}
    (row,) = bnctrl.screen(rules, "a,b,c,out", size=0, target="!c", initial="*=0")
    assert row.phenotypes == ({"a": (0, 1), "b": (0, 1), "c": (0, 0), "out": (1, 1)},)
    assert row.works


@pytest.mark.parametrize("nothing", ["", []])
def test_a_screen_needs_a_read_out(nothing):
    with pytest.raises(bnctrl.InputError, match="name the read-outs"):
        bnctrl.screen({"a": "b"}, nothing, target="a", runs=5)
