"""Random combinations of every verb's options, with each claim compared with brute force.

A result is held to the options that were drawn. A sentence, of its text or of `verify`, is held
to the conditions that it states itself, so one that leaves a condition out is false here.
"""

import inspect
import json
import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import fields, replace
from fractions import Fraction
from functools import partial

import pytest

import bnctrl_plugin as bnctrl
from bnctrl_plugin import cli
from bnctrl_plugin.batches.row import VERBS
from bnctrl_plugin.cli.output import Output
from tests.brute_force import random_model, seeds, tangled_model
from tests.helpers import assert_confirmed, assert_same_rules, validator
from tests.interventions.study import Study
from tests.questions.truth import MODES, Truth, values_in

pytestmark = pytest.mark.filterwarnings("ignore::bnctrl_plugin.Notice")

# The options that cannot change what is true, each kind with its reason.
WITHOUT_BEARING = {
    *("net", "model", "format", "cfg"),  # They say what the model is.
    *("family", "thresholds", "tie", "spins", "undirected", "rows"),  # So do these, of its edges.
    *("time_limit", "memory_limit", "progress", "on_found"),  # They say how long to look.
    *(x.name for x in fields(Output)),  # They say where a result goes.
    "output",
    *("options", "groups"),  # They go to one method, whose answer is proved like any other.
    "list_all",  # It is `limit=None`.
}
# The options that other tests draw, each with a brute force of its own.
DRAWN_ELSEWHERE = {
    "intervene": Study.OPTIONS,
    "attractors": {"initial"},  # tests/long_run/test_from_a_start.py
    "simulate": {"time", "inputs", "scenario"},  # test_continuous.py and test_across_verbs.py
}
DRAWN_VERBS = [verb for verb in VERBS if verb != "screen"]  # tests/screens does the same for it.


def drawn_options(verb):
    parameters = inspect.signature(VERBS[verb]).parameters
    for_load = {"mutant", "unknown"}  # test_across_verbs.py shows that they mean what `load`'s do.
    return parameters.keys() - WITHOUT_BEARING - for_load - DRAWN_ELSEWHERE.get(verb, set())


class Draw:
    """A model and a value for each option of a verb. A method is named after its option."""

    def __init__(self, verb, seed):
        self.verb, self.rng = verb, random.Random(f"{verb} {seed}")
        rng = self.rng
        self.model = model = next(
            x
            for k in range(seed * 50, seed * 50 + 50)
            if (x := rng.choice([tangled_model, random_model])(k, 4)).size > 2
        )
        self.input_names = [
            name
            for k, name in enumerate(model.names)
            if all(not (x ^ model.next[x]) >> k & 1 for x in model.states)
        ]
        self.stated = self.some_values(self.input_names, 0.5)
        self.loading = {"mutant": self.mutant(), "stated_inputs": self.stated_inputs()}
        self.held = (self.stated if self.loading["stated_inputs"] else {}) | self.loading["mutant"]
        self.free = [name for name in model.names if name not in self.held]
        self.target_names = rng.sample(model.names, rng.randint(1, 2))
        self.options = {}
        for name, parameter in inspect.signature(VERBS[verb]).parameters.items():
            is_needed = parameter.default is parameter.empty or (verb, name) == (
                "intervene",
                "target",
            )
            if name in drawn_options(verb) and (is_needed or rng.random() < 0.4):
                self.options[name] = getattr(self, name)()

    def some(self, names, share):
        return [name for name in names if self.rng.random() < share]

    def some_values(self, names, share):
        return {name: self.rng.getrandbits(1) for name in self.some(names, share)}

    def flag(self):
        return self.rng.random() < 0.7

    temporary = stay = keep_inputs = keep_target = hold_target = knock_outs_only = flag
    no_sizes = rules = flag
    encoding = flag  # It changes nothing without levels. tests/levels has the other models.

    def over_expressions_only(self):
        return not self.options.get("knock_outs_only") and self.flag()

    def mutant(self):
        return self.some_values(self.model.names[:1], 0.4)

    def stated_inputs(self):
        return len(self.stated) < self.model.size - 1 and self.rng.random() < 0.3

    def inputs(self):
        if self.options.get("attractors"):
            return None
        return self.some_values([x for x in self.input_names if x in self.free], 0.7)

    def exclude(self):
        return self.some(self.model.names, 0.25)

    def only(self):
        return self.some(self.model.names, 0.75)

    def require(self):
        names = self.some(self.free, 0.2)
        if self.verb == "intervene":
            return [name + self.rng.choice(["", "=0", "=1"]) for name in names]
        return names

    def costs(self):
        return {
            x: self.rng.choice([0, 0.5, 2, 10]) for x in self.some([*self.model.names, "*"], 0.5)
        }

    def nodes(self):
        return self.some(self.free, 0.6)

    def holds(self):
        return self.some_values([x for x in self.free if x not in self.input_names], 0.3)

    def initial(self):
        return self.some_values(self.model.names, 0.7 if self.verb == "simulate" else 1)

    def target(self):
        first, *others = self.target_names
        if self.verb in ("intervene", "simulate") and others and self.flag():
            return f"{first} | !{others[0]}"
        return self.some_values(self.target_names, 1)

    def show(self):
        return self.target_names

    def attractors(self):
        found = bnctrl.attractors(self.network())
        return [x.name for x in self.rng.sample(found.found, min(len(found), 3))]

    def plan(self):
        holds, temporary = self.holds(), self.rng.random() < 0.3
        self.script = holds, temporary
        return bnctrl.intervene(self.network(), "n0", holds=holds, temporary=temporary).to_json()

    def update(self):
        modes = {"intervene": ("any", *MODES), "attractors": MODES, "simulate": MODES[1:]}
        return self.rng.choice(modes[self.verb])

    def method(self):
        return self.rng.choice(["auto", "greedy" if self.verb == "intervene" else "exact"])

    def limit(self):
        return self.rng.choice([None, None, 2])

    def jobs(self):
        return 1 + (self.rng.random() < 0.05)

    def steps(self):
        return self.rng.randint(1, 3)

    max_size = points = runs = seed = steps

    def network(self):
        stating = bnctrl.Network(bnctrl.load(self.model.rules).rules, input_values=self.stated)
        return bnctrl.load(stating, **self.loading)

    def goals(self, target=None):
        model, target = self.model, target or self.options["target"]
        if isinstance(target, dict):
            return model.matching(model.number(target), model.mask(target))
        first, second = target.replace("!", "").split(" | ")
        return {x for x in model.states if model.values(x)[first] or not model.values(x)[second]}

    def truth(self):
        """The question that the options ask, as the manual defines them."""
        get, names = self.options.get, set(self.model.names)
        truth = Truth(
            self.model, self.held, get("inputs") or {}, get("steps"), set(get("exclude", ()))
        )
        truth.require(get("require", ()))
        truth.costs, truth.max_size = get("costs", {}), get("max_size")
        truth.temporary, truth.stay = get("temporary", False), get("stay", False)
        truth.values = (
            (0,) if get("knock_outs_only") else (1,) if get("over_expressions_only") else (0, 1)
        )
        truth.excluded |= names - set(get("only", names))
        if get("keep_inputs"):
            truth.excluded |= set(self.input_names)
        keeps_target = (
            self.verb == "intervene" and not get("hold_target") and "only" not in self.options
        )
        if keeps_target:
            truth.excluded |= set(self.target_names) - truth.required.keys()
        if get("keep_target"):
            truth.excluded |= set(self.target_names)
        if self.verb in ("reprogram", "link"):
            truth.steps = get("steps", 20)
        return truth

    def is_contradictory(self):
        """Whether the options ask for what cannot be, which is to be refused."""
        truth, get = self.truth(), self.options.get
        if self.verb == "intervene" and "holds" in self.options:
            truth = replace(truth, excluded=set(), inputs={})
        if self.verb == "link":
            restricts = truth.excluded - self.held.keys() or truth.required or get("limit", 1) != 1
            if "nodes" in self.options and (restricts or get("costs")):
                return True
            truth = replace(truth, inputs={})
        has_bad_value = any(x not in (None, *truth.values) for x in truth.required.values())
        return has_bad_value or not truth.required.keys().isdisjoint(
            {*truth.excluded, *truth.inputs}
        )


def sentences(result):
    paragraphs = [x for x in result.__report__().blocks if isinstance(x, str)]
    return [x for paragraph in paragraphs for x in re.split(r"(?<=\.) (?=[A-Z`])", paragraph)]


def check_minimum(draw, found, works):
    """`works(truth, names)` is the verb's definition. `found` is None if it said Impossible."""
    truth = draw.truth() if draw.verb != "link" else replace(draw.truth(), inputs={})
    least, sets = truth.cheapest(partial(works, truth))
    assert (found is None) == (least is None)
    if found is None:
        return
    listed = [frozenset(getattr(x, "nodes", x)) for x in (found, *found.alternatives)]
    assert all(works(truth, x) and truth.cost(x) == least for x in listed)
    assert set(listed) <= set(truth.allowed_sets())
    assert (found.cost, found.lower_bound, found.optimal) == (least, least, True)
    assert bool(found)
    limit = draw.options.get("limit", 1)
    if limit != 1:
        assert set(listed) <= sets
        assert len(set(listed)) == len(listed) == min(len(sets), limit or len(sets))
    assert found.all_listed == (limit != 1 and set(listed) == sets)
    for sentence in sentences(found):
        said = Truth.said_in(draw.model, sentence)
        said = said if draw.verb != "link" else replace(said, inputs={})
        if sentence.startswith("This is the proved minimum"):
            assert said.cheapest(partial(works, said))[0] == least
        elif sentence.startswith("There is no other minimum set"):
            assert said.cheapest(partial(works, said))[1] == sets
        elif sentence.startswith(("Controlling", "Holding")):
            assert works(said, found.nodes)


def check_info(draw, found):
    assert set(found.network.inputs) == set(draw.input_names) - draw.held.keys()
    assert Truth.said_in(draw.model, sentences(found)[0]).mutant == draw.held
    if draw.options.get("rules"):
        assert_same_rules(bnctrl.load(found.rules), found.network)
    else:
        assert not found.rules


def check_check(draw, found):
    nodes = draw.options["nodes"]
    said = Truth.said_in(draw.model, sentences(found)[0])
    assert bool(found) == draw.truth().controls(nodes) == said.controls(nodes)
    if not found:
        start, goal = map(draw.model.number, found.witness)
        (why,) = (x for x in sentences(found) if x.startswith("So no path"))
        assert not Truth.said_in(draw.model, why).reaches(start, {goal}, nodes)


def check_select(draw, found):
    check_minimum(draw, found, Truth.controls)


def check_pin(draw, found):
    check_minimum(draw, found, Truth.pins)
    if found is not None:
        truth = draw.truth()
        points = {x for x in draw.model.states if truth.held.next[x] == x}
        listed = [draw.model.number(x.states[0]) for x in found.fixed_points]
        assert set(listed) <= points
        assert len(set(listed)) == min(len(points), draw.options.get("points", 50))
        assert found.complete == (set(listed) == points)
        if (first := sentences(found)[0]).startswith("There is no fixed point"):
            assert not any(x == y for x, y in enumerate(Truth.said_in(draw.model, first).held.next))


def start_of(draw):
    return draw.model.number(draw.options["initial"] | draw.held)


def check_plan(draw, plan):
    truth, goals = draw.truth(), draw.goals()
    goals = truth.held.kept(goals) if truth.stay else goals
    assert draw.model.number(plan.initial) == start_of(draw)
    assert truth.held.replay(plan) in goals
    if plan.shortest:
        nodes = draw.model.mask(plan.nodes)
        assert len(plan.flips) == truth.held.distance(start_of(draw), goals, nodes)
    assert Truth.said_in(draw.model, " ".join(sentences(plan)[:2])).mutant == draw.held


def check_steer(draw, found):
    nodes = draw.options.get("nodes", draw.free)
    assert (found is not None) == draw.truth().reaches(start_of(draw), draw.goals(), nodes)
    if found is not None:
        assert set(found.nodes) <= set(nodes)
        check_plan(draw, found)


def check_reprogram(draw, found):
    check_minimum(draw, found, lambda truth, x: truth.reaches(start_of(draw), draw.goals(), x))
    for plan in () if found is None else (found, *found.alternatives):
        check_plan(draw, plan)


def check_link(draw, found):
    truth, names = draw.truth(), draw.options.get("attractors")
    listed = bnctrl.attractors(draw.network(), truth.inputs)
    cycles = {x.name: list(map(draw.model.number, x.states)) for x in listed}
    assert set(map(frozenset, cycles.values())) == truth.held.attractors()
    cycles = [cycles[name] for name in names or cycles]
    if "nodes" in draw.options:
        assert bool(found) == replace(truth, inputs={}).links(cycles, draw.options["nodes"])
        assert (found.lower_bound, found.optimal) == (None, None)
    else:
        check_minimum(draw, found, lambda truth, x: truth.links(cycles, x))


def check_attractors(draw, found):
    model, get = draw.model, draw.options.get
    said = Truth.said_in(model, sentences(found)[0])
    ends = draw.truth().held.ends(get("update", "synchronous"))
    assert ends == said.held.ends(found.update)
    listed = [frozenset(map(model.number, x.states)) for x in found]
    assert set(listed) <= ends
    if get("show"):

        def pattern(states):
            seen = [{model.values(x)[name] for x in states} for name in get("show")]
            return tuple(values.pop() if len(values) == 1 else None for values in seen)

        listed, ends = (
            [tuple(x.pattern.values()) for x in found.phenotypes],
            set(map(pattern, ends)),
        )
    assert len(set(listed)) == len(listed) == min(len(ends), get("limit", 50) or len(ends))
    assert found.complete == (set(listed) == ends)


def check_simulate(draw, found):
    """Whatever is so in every run that can happen is so in the sampled ones."""
    model, get = draw.model, draw.options.get
    holds, is_temporary = draw.script if get("plan") else ({}, False)
    start = get("initial", {}) | holds | draw.held
    states, steps = model.matching(model.number(start), model.mask(start)), get("steps", 100)
    for step in range(steps):
        held = model.held(draw.held | ({} if is_temporary and step >= steps // 2 else holds))
        if found.update == "synchronous":
            states = {held.next[x] for x in states}
        for _ in model.names if found.update == "asynchronous" else ():
            states = {x ^ (x ^ held.next[x]) & 1 << k for x in states for k in range(model.size)}
    assert (found.update, found.runs, found.steps) == (
        get("update", "synchronous"),
        get("runs", 1),
        steps,
    )
    for name, share in found.final.items():
        values = [model.values(x)[name] for x in states]
        assert min(values) <= share <= max(values)
    if get("target") or get("plan"):
        inside = [x in draw.goals(get("target") or {"n0": 1}) for x in states]
        assert min(inside) <= found.reached <= max(inside)
    for fate in (x for x in found.phenotypes if x.share):
        assert any(fate.pattern.items() <= model.values(x).items() for x in states)
    assert sum(x.share for x in found.phenotypes) == pytest.approx(int("show" in draw.options))
    assert values_in(sentences(found)[0]).keys() >= {*get("initial", {}), *holds, *draw.held}


def check_intervene(draw, found):
    truth, goals, get = draw.truth(), draw.goals(), draw.options.get
    update, limit = get("update", "any"), get("limit", 1)
    if "holds" in draw.options:
        modes = MODES if update == "any" else [update]
        assert bool(found) == all(truth.leads_to(goals, get("holds"), mode) for mode in modes)
        assert (found.cost, found.optimal) == (truth.cost(get("holds")), None)
        return check_verdict_sentence(draw, found)
    working = truth.interventions(goals, update)
    size = 3 if truth.max_size is None else truth.max_size
    minimal = [x for x in working if not any(y.items() < x.items() for y in working)]
    wanted = working if limit == 1 else [x for x in minimal if len(x) <= size]
    assert (found is None) == (not wanted)
    if found is None:
        return None
    listed, least = found.to_subspaces(), min(map(truth.cost, working))
    assert all(x in working for x in listed)
    assert all(x in minimal for x, is_minimal in zip(listed, found.minimal) if is_minimal)
    assert found.lower_bound <= least <= found.cost == truth.cost(found.holds)
    assert found.optimal == (found.lower_bound == found.cost)
    assert found.optimal or get("method") == "greedy"
    assert len(listed) <= (limit or len(listed))
    if found.all_listed or limit is None:
        assert found.all_listed and all(x in listed for x in wanted)
    for mode in MODES:
        in_mode = replace(truth, max_size=None).least_intervention(goals, mode)
        assert in_mode is None or found.floor <= in_mode
        assert not found.every_mode or truth.least_intervention(goals, mode) == found.cost
    for sentence in sentences(found):
        said = Truth.said_in(draw.model, sentence)
        if sentence.startswith("It is the minimum under every update mode"):
            assert {said.least_intervention(goals, mode) for mode in MODES} == {found.cost}
        elif sentence.startswith(("It is the minimum", "This is the proved minimum")):
            assert said.least_intervention(goals, update) == found.cost
    return check_verdict_sentence(draw, found)


def modes_in(sentence):
    named = [x for x in MODES if re.search(rf"\b{x.replace('-', '.')}\b", sentence)]
    assert named or re.search("any update|every update|each update", sentence)
    return named or MODES


def check_verdict_sentence(draw, found):
    first = sentences(found)[0]
    said = Truth.said_in(draw.model, first)
    said.temporary |= "released" in first
    for mode in modes_in(first):
        assert said.leads_to(draw.goals(), found.holds, mode) != first.startswith("No")


def check_refusal(draw, error):
    """The words of a refusal rule out as much as the options did."""
    said, truth = Truth.said_in(draw.model, str(error).partition(". ")[0]), draw.truth()
    assert (said.mutant, said.inputs) == (truth.mutant, truth.inputs)
    if draw.verb in ("select", "pin"):
        works = Truth.controls if draw.verb == "select" else Truth.pins
        assert said.cheapest(partial(works, said))[0] is None
    elif draw.verb == "intervene":
        size = re.search(r"of up to (\d+) hold", str(error))
        said.max_size = size and int(size[1])
        for mode in ["any"] if str(error).startswith("propagation") else modes_in(str(error)):
            assert not said.interventions(draw.goals(), mode)


def is_true(draw, content, claim):
    """Whether a claim of `verify` is true as it stands. A claim in new words fails here."""
    model, said = draw.model, Truth.said_in(draw.model, claim)
    works = partial(Truth.pins if draw.verb == "pin" else Truth.controls, said)
    if found := re.match(r"\{(.*)\} (controls|does not control|pins)", claim):
        return works(re.findall(r"\w+", found[1])) != (found[2] == "does not control")
    if found := re.match(r"no (?:control|pinning) set costs less than ([\d.]+)", claim):
        return said.cheapest(works)[0] >= Fraction(found[1])
    if re.match("every (control|pinning) set holds a node of each", claim):
        return not any(works(set(model.names) - {*x, *said.mutant}) for x in content["cores"])
    if claim.startswith("there is no other minimum set"):
        listed = set(map(frozenset, [content["nodes"], *content["alternatives"]]))
        return said.cheapest(works)[1] == listed
    if claim.startswith("the sets are allowed"):
        is_allowed = frozenset(content["nodes"]) in said.allowed_sets()
        return is_allowed and said.cost(content["nodes"]) == content["cost"]
    if claim.startswith("the holds are allowed"):
        is_allowed = content["holds"] in said.allowed_holds()
        return is_allowed and said.cost(content["holds"]) == content["cost"]
    if found := re.match(r"holding (.*?) (leads|does not lead) to", claim):
        verdicts = {said.leads_to(draw.goals(), values_in(found[1]), x) for x in modes_in(claim)}
        return verdicts == {found[2] == "leads"}
    if found := re.match(r"no intervention for .* costs less than ([\d.]+)", claim):
        modes = ["any"] if "by propagation" in claim else modes_in(claim)
        costs = [said.least_intervention(draw.goals(), mode) for mode in modes]
        return all(x is None or x >= Fraction(found[1]) for x in costs)
    points = {x for x in model.states if said.held.next[x] == x}
    if claim.startswith(("the list has", "no fixed point is missing")):
        listed = {model.number(x["state"]) for x in content["fixed_points"]}
        return listed == points if "missing" in claim else listed <= points
    cycles = {
        x["name"]: list(map(model.number, x["states"])) for x in content.get("attractors", ())
    }
    if found := re.match(r"the states of (\S+) form an attractor under (\S+)", claim):
        return frozenset(cycles[found[1]]) in said.held.ends(found[2])
    if found := re.match(r"a plan leads from (\S+) to (\S+)", claim):
        start, goals = cycles[found[1]][0], set(cycles[found[2]])
        return replace(said, inputs={}).reaches(start, goals, content["nodes"])
    return claim.startswith(("the file is as it was written", "no minimum is claimed"))


def check_saved(draw, found):
    """The JSON, with nothing but the unmutated model, says all that `verify` needs."""
    content = json.loads(json.dumps(found.to_json()))
    assert (content["verb"], content["question"]["mutant"]) == (draw.verb, draw.held)
    if isinstance(found, bnctrl.Plan):
        validator("plan").validate(content)
        assert bnctrl.verify(draw.model.rules, content).to_json() == content
        return
    validator(draw.verb).validate(content)
    if draw.verb not in ("info", "simulate"):
        claims = bnctrl.verify(draw.model.rules, content).claims
        assert_confirmed(draw.verb, claims)
        for claim, verdict, _ in claims:
            assert verdict != "confirmed" or is_true(draw, content, claim), claim


@pytest.mark.parametrize("verb", DRAWN_VERBS)
def test_each_claim_is_true_of_the_question_that_was_asked(verb):
    answered = Counter()
    for seed in seeds(250 if verb == "intervene" else 70):
        draw, found = Draw(verb, seed), None
        try:
            try:
                found = VERBS[verb](draw.network(), **draw.options)
            except bnctrl.InputError:
                assert draw.is_contradictory()
                continue
            except bnctrl.Impossible as error:
                check_refusal(draw, error)
            globals()[f"check_{verb}"](draw, found)
            if found is not None:
                check_saved(draw, found)
                answered.update(draw.options.keys())
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {draw.loading}, {draw.options}") from error
    assert answered.keys() == drawn_options(verb)


@pytest.mark.parametrize("verb", VERBS)
def test_every_option_is_drawn_and_exists_in_python_in_the_command_and_in_batch(verb):
    arguments = inspect.signature(VERBS[verb]).parameters.keys() - WITHOUT_BEARING
    flags = {x.name for x in cli.bnctrl.commands[verb].params} - WITHOUT_BEARING
    assert flags == arguments | {"stated_inputs"}
    assert verb not in DRAWN_VERBS or all(hasattr(Draw, name) for name in drawn_options(verb))
    assert flags <= {x.name for x in cli.bnctrl.commands["batch"].params}


def flags_of(draw, folder):
    """The options as a user might type them: a list in one flag, in several or in a table."""
    names = {x.name: x.opts[-1] for x in cli.bnctrl.commands[draw.verb].params}
    for number, (key, value) in enumerate((draw.loading | draw.options).items()):
        flag, path = names[key], folder / f"{number}.txt"
        if key == "plan":
            path.write_text(json.dumps(value))
            yield from (flag, path)
        elif key == "limit" and value is None:
            yield "--all"
        elif isinstance(value, bool) or value is None:
            yield from [flag] if value else []
        elif not isinstance(value, list | dict):
            yield from (flag, value)
        else:
            rows = [(x, value[x]) if isinstance(value, dict) else (x,) for x in value]
            items = ["=".join(map(str, row)) for row in rows]
            form = draw.rng.choice(["one", "several", "table"]) if rows else "one"
            if form == "table" and key != "attractors":
                header = ("gene", "value")[: len(rows[0])]
                path.write_text("".join(",".join(map(str, x)) + "\n" for x in (header, *rows)))
                yield from (flag, f"@{path}")
            else:
                for item in items if form == "several" else [",".join(items)]:
                    yield from (flag, item)


@pytest.mark.parametrize("verb", DRAWN_VERBS)
def test_the_command_asks_the_same_question(verb, tmp_path, capsys):
    compared = 0
    for seed in seeds(25):
        draw = Draw(verb, seed)
        with suppress(bnctrl.InputError, bnctrl.Impossible):
            expected = VERBS[verb](draw.network(), **draw.options).to_json()
            stating = bnctrl.Network(bnctrl.load(draw.model.rules).rules, input_values=draw.stated)
            bnctrl.save(stating, tmp_path / "model.json")
            line = [verb, tmp_path / "model.json", "--json", *flags_of(draw, tmp_path)]
            cli.bnctrl(list(map(str, line)), standalone_mode=False)
            assert json.loads(capsys.readouterr().out)["question"] == expected["question"], line
            compared += 1
    assert compared > 5
