"""Every verb on random multi-valued models and their mutants, against brute force on levels."""

import json
import operator
import random
import re
from itertools import pairwise, permutations, product

import pytest

import bnctrl_plugin as bnctrl
from tests.brute_force import seeds
from tests.helpers import assert_confirmed, validator
from tests.levels.brute_force import random_level_model, subsets

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")
MODES = ("synchronous", "asynchronous", "most-permissive")
COMPARISONS = {"=": operator.eq, ">=": operator.ge, "<=": operator.le, "!=": operator.ne}


class Case:
    """A model, often a mutant with a species held to a range, and random parts of questions."""

    def __init__(self, seed):
        self.seed, self.rng = seed, random.Random(f"case {seed}")
        self.wild = self.model = random_level_model(seed)
        if self.rng.random() < 0.35:
            name = self.rng.choice(self.wild.names)
            low = self.rng.randint(0, self.wild.tops[name])
            self.model = self.wild.held({name: (low, self.rng.randint(low, self.wild.tops[name]))})
        self.network = bnctrl.load(self.wild.mnet, mutant=self.model.ranges)

    def some(self, names, share):
        return [name for name in sorted(names) if self.rng.random() < share]

    def levels(self, names):
        return {name: self.rng.choice(self.model.levels_of(name)) for name in names}

    def state(self, bits):
        """The levels for which a state of nodes stands. It must stand for some."""
        chains = [self.network.levels.get(name, [name]) for name in self.model.names]
        assert all(bits[x] >= bits[y] for chain in chains for x, y in pairwise(chain))
        return tuple(sum(bits[x] for x in chain) for chain in chains)

    def choices(self):
        """The options that all searches share."""
        exclude = self.some(self.model.names, 0.12)
        require = self.some([x for x in self.model.free if x not in exclude], 0.1)
        costs = {name: self.rng.choice([2, 5]) for name in self.some(self.model.names, 0.3)}
        return {"exclude": exclude, "require": require, "costs": costs}

    def check_told(self, found):
        """No node of the encoding is shown, and the saved result passes."""
        assert not re.search(r"_b\d|[a-z\d]\?", f"{found} {found.to_csv()} {found._repr_html_()}")
        content = json.loads(json.dumps(found.to_json()))
        if isinstance(found, bnctrl.Plan):
            validator("plan").validate(content)
            assert bnctrl.verify(self.wild.mnet, content).to_json() == content
            return
        validator(content["verb"]).validate(content)
        if content["verb"] not in ("info", "simulate"):
            claims = bnctrl.verify(self.wild.mnet, content).claims
            assert_confirmed(content["verb"], claims)
            assert not re.search(r"_b\d", str(claims)), self.seed


def cases(number):
    return map(Case, seeds(number))


def answer(verb, *arguments, **options):
    """None for a refusal."""
    try:
        return verb(*arguments, **options)
    except bnctrl.Impossible as error:
        assert not re.search(r"_b\d", str(error))
        return None


def check_minimum(case, found, works, exclude, require, costs, settled=()):
    def cost(names):
        return sum(costs.get(name, 1) for name in names)

    offered = [x for x in case.model.free if x not in (*exclude, *settled)]
    working = [x for x in subsets(offered) if x.issuperset(require) and works(x)]
    assert (found is None) == (not working), case.seed
    if working:
        least = min(map(cost, working))
        assert (found.cost, found.lower_bound) == (least, least), case.seed
        assert frozenset(found.species) in working, case.seed
        listed = 1 + len(found.alternatives)
        assert listed == sum(cost(x) == least for x in working), case.seed


def check_plan(case, plan, start, goals):
    model, states = case.model, list(map(case.state, plan.states))
    assert states[0] == start and states[-1] in goals, case.seed
    assert all(y in model.steered(x, plan.species) for x, y in pairwise(states)), case.seed
    assert not plan.shortest or len(states) - 1 == model.distance(start, goals, plan.species)
    case.check_told(plan)


def test_info():
    for case in cases(60):
        found = bnctrl.info(case.network)
        kinds = dict(zip(found.to_json()["species"], found.rule_kinds))
        assert list(kinds) == case.model.names
        assert [x for x in kinds if kinds[x] == "input"] == case.model.inputs, case.seed
        case.check_told(found)


@pytest.mark.parametrize("each_route", ["default", "by_table"], indirect=True)
def test_check(each_route):
    for case in cases(120):
        names, steps = case.some(case.model.free, 0.65), case.rng.choice([None, None, 1, 2, 3])
        found = bnctrl.check(case.network, names, steps=steps)
        assert bool(found) == case.model.controls(names, steps), case.seed
        if not found:
            start, goal = map(case.state, found.witness)
            assert not case.model.reaches(start, {goal}, names, steps), case.seed
        case.check_told(found)


@pytest.mark.parametrize("each_route", ["default", "by_table"], indirect=True)
def test_select(each_route):
    for case in cases(120):
        choices, steps = case.choices(), case.rng.choice([None, None, 1, 2, 3])
        found = answer(bnctrl.select, case.network, steps=steps, limit=None, **choices)
        check_minimum(case, found, lambda x, m=case.model, k=steps: m.controls(x, k), **choices)
        if found is not None:
            case.check_told(found)


def test_pin():
    for case in cases(100):
        choices = case.choices()
        inputs = case.levels(case.some({*case.model.inputs} - {*choices["require"]}, 0.4))
        found = answer(bnctrl.pin, case.network, inputs=inputs, limit=None, **choices)
        model = case.model.held(inputs)
        check_minimum(case, found, model.pins, **choices, settled=inputs)
        if found is not None:
            points = {x for x in model.states if model.next[x] == x}
            assert {case.state(x.states[0]) for x in found.fixed_points} == points
            case.check_told(found)


def endpoints(case):
    start = case.levels(case.model.names)
    target = case.levels(case.rng.sample(case.model.names, case.rng.randint(1, len(start))))
    return start, target, case.model.where(lambda x: target.items() <= x.items())


@pytest.mark.parametrize("each_route", ["default", "by_table"], indirect=True)
def test_steer(each_route):
    for case in cases(100):
        (start, target, goals), names = endpoints(case), case.some(case.model.free, 0.6)
        state = tuple(start.values())
        plan = answer(bnctrl.steer, case.network, start, target, names)
        assert (plan is not None) == case.model.reaches(state, goals, names), case.seed
        if plan is not None:
            check_plan(case, plan, state, goals)
        check_plan(case, bnctrl.steer(case.network, start, target), state, goals)


def test_reprogram(each_route):
    plans = 0
    for case in cases(100):
        (start, target, goals), choices = endpoints(case), case.choices()
        steps, stay, state = case.rng.randint(1, 5), case.rng.random() < 0.3, (*start.values(),)
        goals = case.model.kept(goals) if stay else goals
        plan = answer(
            bnctrl.reprogram,
            case.network,
            start,
            target,
            steps=steps,
            stay=stay,
            limit=None,
            **choices,
        )

        def works(names, case=case, state=state, goals=goals, steps=steps):
            return case.model.reaches(state, goals, names, steps)

        check_minimum(case, plan, works, **choices)
        for each in () if plan is None else (plan, *plan.alternatives):
            check_plan(case, each, state, goals)
            plans += 1
    assert plans > 30


@pytest.mark.parametrize("each_route", ["default", "by_simulation"], indirect=True)
def test_link(each_route):
    linked = 0
    for case in cases(60):
        choices, cycles = case.choices(), case.model.ends("synchronous")
        if len(cycles) > 8:
            continue

        def works(names, case=case, cycles=cycles):
            return all(case.model.reaches(min(x), y, names, 20) for x, y in permutations(cycles, 2))

        found = answer(bnctrl.link, case.network, limit=None, **choices)
        check_minimum(case, found, works, **choices)
        if found is not None:
            case.check_told(found)
            linked += 1
    assert linked > 30


@pytest.mark.parametrize("update", MODES)
def test_attractors(update):
    for case in cases(80):
        inputs = case.levels(case.some(case.model.inputs, 0.4))
        ends = case.model.held(inputs).ends(update)
        found = bnctrl.attractors(case.network, inputs, update=update, limit=None)
        assert found.complete and len(found) == len(ends), case.seed
        assert {frozenset(map(case.state, x.states)) for x in found} == ends, case.seed
        assert sorted(x.size for x in found) == sorted(map(len, ends))
        case.check_told(found)

        shown = case.rng.sample(case.model.names, 2)
        spans = [case.model.values((min(x), max(x)) for x in zip(*end)) for end in ends]
        found = bnctrl.attractors(case.network, inputs, update=update, show=shown)
        listed = [tuple(map(tuple, x["levels"].values())) for x in found.to_json()["phenotypes"]]
        assert sorted(listed) == sorted({tuple(x[name] for name in shown) for x in spans})
        case.check_told(found)


@pytest.mark.parametrize("update", MODES[:2])
def test_simulate(update):
    for case in cases(60):
        model, start = case.model, case.levels(case.some(case.model.names, 0.7))
        found = bnctrl.simulate(case.network, start, update=update, steps=4, seed=case.seed)
        run = [tuple(map(int, x)) for x in zip(*found.mean_levels.values())]
        assert run[0] in model.where(lambda x, start=start: start.items() <= x.items())
        for state, following in pairwise(run):
            possible = {model.next[state]} if update == "synchronous" else {state}
            for _ in model.names if update == "asynchronous" else ():
                possible = set().union(*map(model.moves, possible))
            assert following in possible, case.seed
        case.check_told(found)
        case.check_told(bnctrl.simulate(case.network, update=update, runs=20, steps=2))


def test_a_start_that_is_left_open_draws_each_level_equally():
    found = bnctrl.simulate("I:1 <- I:1\nI:2 <- I:2\nI:3 <- I:3\n", runs=4000, steps=1)
    assert list(found.final.values()) == pytest.approx([3 / 4, 2 / 4, 1 / 4], abs=0.03)


def random_target(case):
    """A species, a condition on its level as text, and that condition as a test."""
    name, sign = case.rng.choice(case.model.free), case.rng.choice(list(COMPARISONS))
    level = case.rng.randint(sign == ">=", case.model.tops[name] - (sign == "<="))
    return name, f"{name}{sign}{level}", lambda values: COMPARISONS[sign](values[name], level)


@pytest.mark.parametrize("update", ["any", *MODES])
def test_intervene(update):
    answered = 0
    for case in cases(110):
        rng, (read_out, target, test), choices = case.rng, random_target(case), case.choices()
        inputs = case.levels(case.some({*case.model.inputs} - {*choices["require"]}, 0.4))
        flag = rng.choice(
            ["knock_outs_only", "over_expressions_only", "temporary", *["hold_target"] * 3]
        )
        model, temporary = case.model.held(inputs), flag == "temporary"
        kept = {read_out} - {*choices["require"]} if flag != "hold_target" else set()

        def levels(name, model=model, flag=flag):
            only = {"knock_outs_only": 0, "over_expressions_only": model.tops[name]}
            return [x for x in model.levels_of(name) if x == only.get(flag, x)]

        offered = [x for x in model.free if x not in {*choices["exclude"], *kept}]
        allowed = (
            dict(zip(names, values))
            for names in subsets(offered)
            if names.issuperset(choices["require"])
            for values in product(*map(levels, names))
        )
        working = [x for x in allowed if model.works(x, test, update, temporary)]
        options = {"inputs": inputs, "limit": None, "max_size": 4, flag: True, **choices}
        found = answer(bnctrl.intervene, case.network, target, update, **options)
        assert (found is None) == (not working), case.seed
        if found is None:
            continue
        least = min(sum(choices["costs"].get(name, 1) for name in x) for x in working)
        assert (found.cost, found.lower_bound) == (least, least), case.seed
        minimal = [x for x in working if not any(y.items() < x.items() for y in working)]
        expected = sorted(sorted(f"{name}={x[name]}" for name in x) for x in minimal)
        assert sorted(map(sorted, [found.actions, *found.alternative_actions])) == expected
        case.check_told(found)
        if update == "any" and not temporary:
            verdicts = bnctrl.verify(case.wild.mnet, found).claims
            assert {x.verdict for x in verdicts if "leads to" in x.claim} == {"confirmed"}
        answered += 1
    assert answered > 50


@pytest.mark.parametrize("update", MODES)
def test_given_holds(update):
    for case in cases(80):
        model, (_, target, test) = case.model, random_target(case)
        holds = {}
        for name in case.some(model.free, 0.35):
            holds[name] = tuple(sorted(case.rng.choices(model.levels_of(name), k=2)))
        found = bnctrl.intervene(case.network, target, update, holds=holds)
        assert found.works == model.works(holds, test, update), case.seed
        case.check_told(found)
