"""In which share of the completions, each with each value of the open inputs, do holds work?

The *variables* are the parameters of the unknown rules and the nodes of the open inputs. A *part*
is the set of all their allowed values that agree with some given ones, and its *weight* is its
share of the whole. The exact method is model counting by splitting, guided by counterexamples:

1. Judge the holds on a part, at first the whole. A proof covers all of it, so its weight counts.
2. An escape rests only on the values of its `basis`. So the holds fail wherever the variables have
   those values, and nothing there counts. A relapse, where temporary holds are not safe to release,
   has no basis: its part is halved, until every variable has a value.
3. Split the rest of the part into disjoint parts, and judge each in the same way.

The parts that count and those that fail are disjoint, and in the end cover everything. So the total
is exact. Where that takes too many tests, or one is too hard, or a wide rule would have to be
split, completions and inputs are drawn at random instead, and the share is marked as an estimate.

The scenarios share their variables, whichever model they have. An unknown rule with the same name
and outline is one rule in all of them, and an input with the same name and open range is one input.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import NamedTuple

from ..engines.completions import Allowed, CompletionSampler
from ..errors import TooHard
from ..model.kinds import EscapeKind, Update
from ..model.networks.completions import table_of
from ..model.networks.nodes import all_nodes, species_in
from ..model.questions.scenario import Scenario
from ..model.rules.circuit import Circuit
from ..model.rules.rule import Rule
from ..model.rules.unknown import Outline, Unknown
from .escapes import Escape
from .judge import Judge
from .problem import GIVEN, Case

# The constants below trade the wait against how often the share is exact, and how good an estimate
# is. The truth of no verdict, and of no exact share, depends on them.

# Nodes times tests, for the count and again for the sample. Each then takes some seconds.
_WORK = 60_000
# So many entries of an unknown rule's table are as much work as one node.
_ENTRIES_PER_NODE = 16
# The limits on the number of draws. The count gets at least `_FEWEST_SAMPLES` tests too.
_FEWEST_SAMPLES = 30
_MOST_SAMPLES = 1000
# The effort of each test.
_EFFORT = 4

Values = dict[str, int]  # Of variables, by their names.
# The outline of an unknown rule, with those of the rules that are completed together with it.
_Group = frozenset[Outline]


class Share(NamedTuple):
    """A share, and the number of draws that it is estimated from, or None if it is exact."""

    value: Fraction
    samples: int | None


class _Trial:
    """Judges the given holds in one case, under values of the variables.

    Attributes
    ----------
    nodes
        The node in the case of each variable that the holds leave free.
    input_species
        The variables of each open input, from its lowest level to its highest.
    conditions
        What the variables of its parameters must meet to be a completion.
    """

    def __init__(
        self,
        case: Case,
        scenario: Scenario,
        modes: Sequence[Update],
        temporary: bool,
        numbers: dict[_Group, int],
    ) -> None:
        self.case = case
        self._scenario = scenario
        self._modes = modes
        self._temporary = temporary
        self._holds = case.holds(GIVEN)
        self.input_species: list[list[str]] = []
        variable_of = _parameter_variables(case, numbers)
        self.conditions = [condition.renamed(variable_of) for condition in case.model.conditions]
        parameters = zip(case.model.parameters, case.parameters)
        variables = {variable_of[name]: node for name, node in parameters}
        open_inputs = scenario.open_inputs
        relevant_inputs = [name for name in case.part.nodes if name in open_inputs]
        for species in species_in(scenario.network, relevant_inputs):
            names = [name for name in all_nodes(scenario.network, [species]) if name in open_inputs]
            # An input that another scenario leaves open in another range is another variable there.
            own_variables = [f"{name} of {names}" for name in names]
            self.input_species.append(own_variables)
            variables.update(zip(own_variables, map(case.part.index, names)))
        self.nodes = {name: node for name, node in variables.items() if node not in self._holds}
        self._judge = Judge(case, temporary, self.nodes.values())

    def escape(self, values: Mapping[str, int]) -> Escape | None:
        """An escape in one of the modes, or None if the holds work wherever `values` hold."""
        chosen = {node: values[name] for name, node in self.nodes.items() if name in values}
        for mode in self._modes:
            if escape := self._judge.escape(chosen | self._holds, mode, _EFFORT):
                return escape
        return None

    def completed(self, drawn: Mapping[_Group, Mapping[str, Rule]]) -> _Trial:
        """The same trial, with the rules that were drawn in place of the unknown ones."""
        rules = {name: drawn[_group_of(rule)][name] for name, rule in _unknown_rules(self.case)}
        return _Trial(self.case.with_rules(rules), self._scenario, self._modes, self._temporary, {})


def _group_of(rule: Unknown) -> _Group:
    return frozenset([rule.outline, *rule.sharing])


def _unknown_rules(case: Case) -> list[tuple[str, Unknown]]:
    return [(name, rule) for name, rule in case.part.rules.items() if isinstance(rule, Unknown)]


def _parameter_variables(case: Case, numbers: dict[_Group, int]) -> dict[str, str]:
    """The variable of each parameter: its name, with the number of its group among all cases.

    Another model may give the same node another outline, whose parameters have the same names.
    """
    variables: dict[str, str] = {}
    for name, rule in _unknown_rules(case):
        number = numbers.setdefault(_group_of(rule), len(numbers))
        read = set(case.network.rules[name].inputs)
        if name not in case.model.sampled:
            read.update(table_of(rule).condition.inputs)
        for parameter in read.difference(rule.inputs):
            variables[parameter] = f"{parameter} in {number}"
    return variables


def _with_ordered_regulators(case: Case) -> Case:
    """The case with the regulators of each outline sorted, as models may differ in their order."""

    def ordered(outline: Outline) -> Outline:
        return outline._replace(regulations=tuple(sorted(outline.regulations)))

    return case.with_rules(
        {
            name: Unknown.of(ordered(rule.outline), list(map(ordered, rule.sharing)))
            for name, rule in _unknown_rules(case)
        }
    )


def shares(
    cases: Sequence[Case], scenarios: Sequence[Scenario], modes: Sequence[Update], temporary: bool
) -> Iterator[Share]:
    """The exact share in which the holds work in all cases and modes, or ever better estimates.

    The holds are the only action of the cases. Raises TooHard if even a drawn test is too hard.
    """
    assert Update.ANY not in modes  # Its escape is a stall, which shows nothing about a part.
    if any(scenario.model for scenario in scenarios):
        cases = list(map(_with_ordered_regulators, cases))
    numbers: dict[_Group, int] = {}
    trials = [
        _Trial(case, scenario, modes, temporary, numbers)
        for case, scenario in zip(cases, scenarios)
    ]
    tests = max(_FEWEST_SAMPLES, _WORK // sum(map(_size, cases)))
    try:
        exact = _counted(trials, tests)
    except TooHard:
        yield from _sampled(trials, min(tests, _MOST_SAMPLES))
    else:
        yield Share(exact, samples=None)


def _size(case: Case) -> int:
    """The work of one test in this case, in nodes."""
    entries = sum(2 ** len(rule.inputs) for _, rule in _unknown_rules(case))
    return len(case.part) + entries // _ENTRIES_PER_NODE


def _counted(trials: Sequence[_Trial], most_tests: int) -> Fraction:
    """The exact share. Raises TooHard."""
    weights = _Weights(trials)
    working = Fraction(0)
    pending: list[Values] = [{}]
    for _ in range(most_tests):
        part = pending.pop()
        for trial in trials:
            if escape := trial.escape(part):
                # Values that are no completion, or stand for no level, have the weight 0.
                pending += [rest for rest in _rest_of(part, trial, escape) if weights.of(rest) > 0]
                break
        else:
            working += weights.of(part)
        if not pending:
            return working
    raise TooHard


def _rest_of(part: Values, trial: _Trial, escape: Escape) -> Iterator[Values]:
    """Disjoint parts that cover all of `part` in which the escape is not known to be there."""
    still_open = {name: node for name, node in trial.nodes.items() if name not in part}
    if escape.kind is EscapeKind.RELAPSE:
        # Each value of a variable may have its own trap space for the release. So a relapse shows
        # nothing until every variable has a value, and the part is only halved.
        if still_open:
            name = next(iter(still_open))
            yield part | {name: 0}
            yield part | {name: 1}
        return
    # Each new part agrees with the basis up to one variable, and differs from it there.
    agreeing = dict(part)
    for name, node in still_open.items():
        if node in escape.basis:
            yield agreeing | {name: 1 - escape.basis[node]}
            agreeing[name] = escape.basis[node]


class _Weights:
    """Weighs parts. The variables fall into independent groups, each with one condition."""

    def __init__(self, trials: Sequence[_Trial]) -> None:
        conditions = {condition for trial in trials for condition in trial.conditions}
        for trial in trials:
            conditions.update(map(_stands_for_a_level, trial.input_species))
        self._group_of: dict[str, Allowed] = {}
        for condition in conditions:
            self._group_of.update(dict.fromkeys(condition.inputs, Allowed(condition)))

    def of(self, part: Values) -> Fraction:
        """The share of all completions and inputs that have these values. Raises TooHard."""
        if not part.keys() <= self._group_of.keys():
            # This is a parameter of a sampled rule, whose values stand for no equal shares.
            raise TooHard
        groups = {self._group_of[name] for name in part}
        return prod((group.share(part) for group in groups), start=Fraction(1))


def _stands_for_a_level(variables: Sequence[str]) -> Rule:
    """The condition that each node of a species is on only if the one below it is."""
    circuit = Circuit()
    steps = pairwise([circuit.variable(name) for name in variables])
    return circuit.finish(circuit.all_of([circuit.any_of([low, -high]) for low, high in steps]))


def _sampled(trials: Sequence[_Trial], samples: int) -> Iterator[Share]:
    """Estimates from ever more draws, so that a limit leaves the latest. Raises TooHard."""
    rng = random.Random(0)
    groups: dict[_Group, dict[str, Unknown]] = {}
    for trial in trials:
        for name, rule in _unknown_rules(trial.case):
            groups.setdefault(_group_of(rule), {})[name] = rule
    samplers = {group: CompletionSampler(rules) for group, rules in groups.items()}
    working = 0
    for drawn in range(1, samples + 1):
        if _works_in_a_draw(trials, samplers, rng):
            working += 1
        if drawn % _FEWEST_SAMPLES == 0 or drawn == samples:
            yield Share(Fraction(working, drawn), drawn)


def _works_in_a_draw(
    trials: Sequence[_Trial], samplers: Mapping[_Group, CompletionSampler], rng: random.Random
) -> bool:
    """Draw a completion and the levels of the open inputs, and judge all cases."""
    completion = {group: sampler.draw(rng) for group, sampler in samplers.items()}
    values = {}
    input_species = (tuple(variables) for trial in trials for variables in trial.input_species)
    for variables in dict.fromkeys(input_species):
        level = rng.randint(0, len(variables))
        for place, name in enumerate(variables):
            values[name] = 1 if place < level else 0
    return not any(trial.completed(completion).escape(values) for trial in trials)
