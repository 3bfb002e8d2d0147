"""`intervene`: which knock-outs and over-expressions lead to a phenotype, from any state?"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from .. import registry
from ..advice import option
from ..errors import Impossible, NotApplicable, listing, notify
from ..long_run.endpoints import finder
from ..model.kinds import Update, Verb, read_update
from ..model.networks.attractor import Attractor
from ..model.networks.formats import load
from ..model.networks.nodes import species_in
from ..model.networks.states import Names, State, StateLike, named, or_nothing
from ..model.questions.actions import with_limits
from ..model.questions.arguments import as_verb
from ..model.questions.conditions import read_costs
from ..model.questions.question import Question
from ..model.questions.scenario import note_overruled_starts
from ..model.questions.scenario_table import read_scenarios
from ..model.reading.numbers import optional_number, plain_number
from ..model.rules.circuit import Circuit
from ..model.rules.satisfy import can_be_true
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits
from .findings import TrapSpaceInCase
from .given_holds import judged
from .methods import search_task
from .problem import InterventionProblem, problem_of
from .refusal import Wording
from .result import Intervention, by_scenario, steps_of
from .tracker import InterventionTracker

DEFAULT_MAX_SIZE = 3  # How far a list goes without `max_size`.


@as_verb
def intervene(
    net: object,
    target: StateLike | None = None,
    update: Literal["any", "most-permissive", "asynchronous", "synchronous"] = "any",
    *,
    inputs: StateLike | None = None,
    initial: StateLike | Attractor | None = None,
    actions: Any = None,
    scenarios: Any = None,
    despite: StateLike | None = None,
    mutant: StateLike | None = None,
    unknown: Names = (),
    holds: StateLike | None = None,
    temporary: bool = False,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    knock_outs_only: bool = False,
    over_expressions_only: bool = False,
    keep_inputs: bool = False,
    hold_target: bool = False,
    limit: int | None = 1,
    max_size: int | None = None,
    method: str = "auto",
    on_found: Callable[[State], object] | None = None,
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Intervention:
    """Find the fewest nodes to hold so that every run ends in `target` and stays there.

    An intervention holds nodes at values: 0 is a knock-out, and 1 an over-expression. It works if
    every attractor of the held network lies in the target. That must be so from every state or from
    `initial`, for every value of the inputs that are left open, in every scenario, and for every
    completion of any unknown rules. One more hold can spoil an intervention that works.

    The search is anytime: at a limit or on Ctrl-C it returns the best proved intervention so far.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    target
        Values, or a condition such as ``"Apoptosis & !(Proliferation | Metastasis)"``. It may be
        left out if every scenario has its own.
    update
        "any": propagation from the holds fixes the target, which implies the other three.
        "most-permissive": every minimal trap space lies in it. "asynchronous" and "synchronous":
        every attractor does.
    inputs
        Values for input nodes, which are then not held.
    initial
        It need work only from this start: a pattern, an attractor, or the name of a saved state.
        Species that it leaves out take every level. Mutations and holds are imposed on it at once.
    actions
        Choose only among these, such as drugs: a table with the columns action, holds and cost,
        a dict such as ``{"lapatinib": "EGFR=0, HER2=0"}``, or names of saved mutants. A table is
        a file or a DataFrame. `exclude`, `only`, `require`, `costs` and `holds` then name actions.
    scenarios
        It must work in each of these: a table with the column scenario and any of model, mutant,
        inputs, from and target, or a dict of such rows. An empty cell takes the argument's value.
        The mutants may also stand in a column for each gene, or in a row for each mutation.
    despite
        Further mutations, any one of which it must survive.
    mutant
        Species to hold for good, as `Network.mutant` does. A mutation wins over a hold that
        contradicts it.
    unknown
        Species whose rules to forget. Each keeps its regulators and their signs, all of which must
        matter.
    holds
        Do not search: judge these holds. Where propagation does not prove them, "any" asks
        whether they work in each of the other three modes.
    temporary
        The holds must be safe to release: all attractors must lie in one trap space of the unheld
        network, inside the target.
    exclude
        Nodes that must not be held.
    require
        Nodes that must be held: ``"a"`` at either value; ``"a=0"`` or ``{"a": 0}`` at that one.
    only
        The only nodes that may be held.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    knock_outs_only
        Hold nodes only at 0.
    over_expressions_only
        Hold nodes only at 1, and a species with levels only at its highest.
    keep_inputs
        Never hold the model's inputs.
    hold_target
        Allow the nodes that the target names to be held. Naming one in `only` or `require` does
        so too.
    limit
        How many minimal interventions to list, smallest first; None for all. An intervention is
        minimal if no allowed subset of it works.
    max_size
        The most holds allowed. Without it a list goes up to 3 holds, but the result's `holds` is
        still the cheapest intervention of any size.
    method
        "auto" proves the minimum, and "greedy" stops at a first proved intervention.
        ``bnctrl plugins`` lists any others.
    on_found
        Is called with each listed intervention, as soon as it is found.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, the best proved answer so far is returned.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.
    progress
        Show progress on standard error.

    Returns
    -------
    Intervention
        An intervention that is proved to work, and a proved lower bound. `optimal` says whether the
        two meet. With `holds`, the verdict on those instead, and an escape if they fail.

    Raises
    ------
    Impossible
        If it is proved that no allowed intervention works, or for a list that none is small enough.
        In the mode "any" it is a `BeyondPropagation`, unless that is proved for every mode.
    Undecided
        If a limit came before any intervention was proved, or before a verdict on `holds`.
    InputError
        If the model, a table, a name or a value cannot be used.
    NotApplicable
        If a plugin's method is given several scenarios, a start, a menu or unknown rules.

    References
    ----------
    Kaminski, Schaub, Siegel and Videla (2013), "Minimal intervention strategies in logical
    signaling networks with ASP", doi:10.1017/S1471068413000422.

    Cifuentes Fontanals, Tonello and Siebert (2020), "Control Strategy Identification via Trap
    Spaces in Boolean Networks", arXiv:2005.09390.

    Riva, Lagniez, Magaña López and Paulevé (2023), "Tackling Universal Properties of Minimal Trap
    Spaces of Boolean Networks", arXiv:2305.02442.

    Examples
    --------
    >>> found = intervene({"death": "p53 & !akt", "p53": "!akt", "akt": "growth | akt"}, "death")
    >>> found.holds, found.every_mode
    ({'akt': 0}, True)
    """
    limits = Limits(time_limit, memory_limit)
    limit = optional_number("limit", limit, 1)
    method = registry.spelled("interveners", method)
    holdable_values = [0, 1]
    if over_expressions_only:
        holdable_values.remove(0)
    if knock_outs_only:
        holdable_values.remove(1)
    listed_up_to = DEFAULT_MAX_SIZE if max_size is None else max_size
    defaults = {"mutant": mutant, "inputs": inputs, "from": initial, "target": target}
    question = _in_scenarios(net, scenarios, defaults, unknown, encoding, limits).further(
        update=_proved_mode(update),
        temporary=temporary,
        despite=despite,
        actions=actions,
        values=holdable_values,
        max_size=max_size,
        listed_up_to=None if limit == 1 else listed_up_to,
    )
    listed_costs = question.actions.costs if question.actions else None
    question = with_limits(question, exclude, require)
    question = question.further(costs=read_costs(question.choices, costs, listed_costs))
    if holds is None:
        # To name a node in `only`, or an action in a menu, is to allow it.
        are_choices_named = only is not None or bool(question.actions)
        spared = () if are_choices_named else _spared(question, hold_target)
        question = question.restricted(only, keep_inputs, spared)
        return _search(question, method, limit, limits, progress, on_found)
    for_a_search = {
        "exclude": question.exclude,
        "require": question.require,
        "only": only is not None,
        "knock_outs_only": knock_outs_only,
        "over_expressions_only": over_expressions_only,
        "keep_inputs": keep_inputs,
        "limit": limit != 1,
        "max_size": max_size is not None,
        "method": method != "auto",
        "on_found": on_found,
    }
    unused = [option(name) for name, is_given in for_a_search.items() if is_given]
    if unused:
        notify(f"{listing(unused)}: not used, as the given holds are judged without a search")
    question = replace(
        question, exclude=[], require=[], values=[0, 1], max_size=None, listed_up_to=None
    )
    return judged(question, holds, limits)


def _in_scenarios(
    net: object,
    scenarios: Any,
    given: Mapping[str, Any],
    unknown: Names,
    encoding: bool,
    limits: Limits,
) -> Question:
    """The question with its models and scenarios.

    `given` has the mutant, inputs, start and target of the call, by the names of a table's columns.
    With a table of scenarios, they only fill its empty cells.
    """
    if scenarios is None:
        network = load(net, mutant=given["mutant"], unknown=unknown, encoding=encoding)
        target = or_nothing(given["target"])
        question = Question.ask(Verb.INTERVENE, network, target=target, inputs=given["inputs"])
        question = question.starting_at(given["from"], finder(limits))
        note_overruled_starts([question])
        return question
    network = load(net, encoding=encoding)
    table = read_scenarios(network, scenarios, given, finder(limits), unknown, encoding)
    return Question.ask(Verb.INTERVENE, table.models[0], scenarios=table)


def _proved_mode(update: object) -> Update:
    """The mode in which the holds must work. Rates change only the odds of a run's path."""
    mode = read_update(update, *Update)
    if mode is not Update.CONTINUOUS:
        return mode
    notify(
        "continuous updates have the attractors of asynchronous ones, whatever their rates, so the "
        "answer is for asynchronous updates"
    )
    return Update.ASYNCHRONOUS


def _spared(question: Question, hold_target: bool) -> set[str]:
    """The species that are not held unless required: given inputs, and those of a target."""
    spared: set[str] = set()
    for scenario in question.cases:
        spared.update(species_in(scenario.network, scenario.inputs))
        if not hold_target:
            spared.update(species_in(scenario.network, scenario.goal.inputs))
    return spared - question.required.keys()


def _refuse_if_ruled_out(question: Question) -> None:
    """Raise Impossible if the mutant and the given inputs alone contradict the target."""
    if not question.fixed:
        return
    circuit = Circuit()
    has_fixed_values = [
        circuit.variable(name) if value else -circuit.variable(name)
        for name, value in question.fixed.items()
    ]
    both = circuit.finish(circuit.all_of([circuit.include(question.goal), *has_fixed_values]))
    if can_be_true(both) is False:
        with question.stated_in_refusals():
            raise Impossible(
                f"no state has the target {question.target}, so no hold leads there "
                "under any update mode"
            )


def _search(
    question: Question,
    method: str,
    limit: int | None,
    limits: Limits,
    progress: bool,
    on_found: Callable[[State], object] | None,
) -> Intervention:
    """Run the method in a worker, and return the best that it has proved when it ends."""
    is_built_in = registry.is_built_in(registry.get("interveners", method))
    is_study = question.has_several or question.start or question.actions or question.unknown
    if is_study and not is_built_in:
        raise NotApplicable(
            f"the method {method} takes one scenario, with known rules, no start and no menu"
        )
    _refuse_if_ruled_out(question)
    problem = problem_of(question)
    tracker = InterventionTracker(problem, question.joint, limits, progress, on_found)
    origin = question.origin("every state")
    wording = Wording(question.aim, origin, question.unit, question.has_several)
    arguments = (problem, method, wording, question.max_size, question.listed_up_to, limit)
    with question.stated_in_refusals("max_size"):  # A refusal gives its own size.
        tracker.follow(search_task, arguments)

    interventions = tracker.interventions(limit)
    best, *others = interventions
    steps = [
        [steps_of(case, found.chains[number]) for found in interventions]
        for number, case in enumerate(problem.cases)
    ]
    action_names = tuple(
        tuple(problem.actions[action].name for action in sorted(found.choice))
        for found in interventions
    )
    floor = Fraction(tracker.floor, problem.scale)
    # Percolation proves it in every mode, and nothing below the floor works in any.
    is_best_in_every_mode = None not in best.chains and problem.cost(best.choice) <= tracker.floor
    return Intervention(
        question.network,
        tracker.holds_of(best),
        question.update.value,
        works=True,
        question=question.to_json(),
        floor=plain_number(floor),
        every_mode=is_best_in_every_mode,
        alternatives=tuple(map(tracker.holds_of, others)),
        undecided=tracker.undecided,
        method=method,
        evidence={
            **_trap_space_evidence(question, problem, tracker.trap_spaces),
            "lower_bound": tracker.exact_bound,
            "floor": str(floor),
        },
        minimal=tuple(found.is_minimal for found in interventions),
        chosen=action_names if question.actions else (),
        **by_scenario(question, steps, verdicts=[True] * len(problem.cases)),
        **tracker.outcome(),
    )


def _trap_space_evidence(
    question: Question, problem: InterventionProblem, spaces: Sequence[TrapSpaceInCase]
) -> dict[str, Any]:
    """The trap spaces from which `verify` proves the floor again, by the names of their nodes."""
    evidence: dict[str, Any] = {"trap_spaces": []}
    for number, space in spaces:
        case = problem.cases[number]
        values = {node: value for node, value in space.items() if node != case.target_node}
        evidence["trap_spaces"].append(named(case.network, values))
    if question.has_several:
        evidence["trap_space_scenarios"] = [found.case for found in spaces]
    if question.unknown:
        evidence["tables"] = problem.cases[0].tables
    return evidence
