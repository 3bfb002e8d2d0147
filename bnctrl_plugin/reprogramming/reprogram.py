"""`reprogram`: which are the fewest nodes that lead from a state to a target?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from ..engines.compiled import CompiledNetwork
from ..engines.findings import Alternative, Bound, Finding, Refusal, Signals, Solution
from ..engines.search import Blocked, Search, minimum_sets
from ..engines.table_choice import TableChoice
from ..errors import Impossible
from ..model.answers.plan import Plan
from ..model.kinds import Verb
from ..model.networks.formats import load
from ..model.networks.network import Network, dynamics_of
from ..model.networks.nodes import species_at
from ..model.networks.states import Names, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.constraints import Constraints
from ..model.questions.question import Question
from ..model.questions.starts import Endpoint
from ..model.reading.numbers import optional_number, whole_number
from ..planning.endpoints import DEFAULT_STEPS, Endpoints
from ..planning.out_of_reach import is_out_of_reach, out_of_reach
from ..planning.request import Request
from ..planning.solver import PlanSolver
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits
from ..runtime.tracker import Tracker
from .fewest_flips import better_signals
from .guesses import Guesses

if TYPE_CHECKING:
    from ..planning.by_table import TablePlanner

# More turns more refusals "within these steps" into "never", and delays the others.
_PROOF_EFFORT = 4
# With more steps than this, the run without signals is left to the solver.
_LONGEST_FREE_RUN = 1000


@as_verb
def reprogram(
    net: object,
    initial: Endpoint,
    target: Endpoint,
    steps: int = DEFAULT_STEPS,
    *,
    stay: bool = False,
    exclude: Names = (),
    require: Names = (),
    only: Names | None = None,
    costs: Mapping[str, float] | str | None = None,
    keep_inputs: bool = False,
    keep_target: bool = False,
    limit: int | None = 1,
    seed: int = 0,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    progress: bool = False,
) -> Plan:
    """Find the fewest nodes, and a plan on them, that lead to `target` within `steps` steps.

    All nodes update together, and then the control nodes may be flipped: x(t+1) = F(x(t)) xor u(t),
    where the signal u(t) is 0 on every other node. A set works if some signals on it lead from this
    one start to this one target in time.

    The search is anytime, like `select`, and simulation finds its first sets. Once the minimum is
    proved, it returns the shortest plan on those nodes, and then one with the fewest flips.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    initial
        A state, as in ``"a=1,b=0,*=0"``, a dict or a bit string; or an attractor, or its name. A
        cycle stands for its first state.
    target
        Likewise, but it may leave nodes out. A cycle stands for any of its states.
    steps
        The most steps that the plan may take. The minimum is proved for this number.
    stay
        Once the signals end, the network must remain in the target for ever by itself.
    exclude
        Nodes that must not be controlled.
    require
        Nodes that must be controlled.
    only
        The only nodes that may be controlled.
    costs
        What each node costs: 1 unless given here, or under ``"*"``. The total is minimised.
    keep_inputs
        Never control the model's inputs.
    keep_target
        Never control the nodes that the target names.
    limit
        How many minimum sets to list; None for all.
    seed
        The same seed gives the same proved answer.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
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
    Plan
        A plan that has been replayed, and a proved lower bound on the cost of its nodes.

    Raises
    ------
    Impossible
        If there is no plan. Its `horizon` is None if that is proved for any number of steps.
    Undecided
        If a limit came before any plan.
    InputError
        If the model, a name or a value cannot be used.

    Examples
    --------
    >>> plan = reprogram({"a": "b", "b": "b"}, "00", "a=1", stay=True)
    >>> plan.nodes, plan.optimal
    (('b',), True)
    """
    limits = Limits(time_limit, memory_limit)
    steps = whole_number("steps", steps, 0)
    limit = optional_number("limit", limit, 1)
    seed = whole_number("seed", seed, 0)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    question = Question.ask(
        Verb.REPROGRAM,
        network,
        steps=steps,
        stay=stay,
        exclude=exclude,
        require=require,
        costs=costs,
    )
    with question.stated_in_refusals("steps", "stay"):
        request = Request.read(question, initial, target, limits)
    kept_target = species_at(network, request.endpoints.watched) if keep_target else ()
    question = question.restricted(only, keep_inputs, kept_target)
    request = replace(request, question=question)
    wanted, solved = question.constraints(network), question.conditioned
    tracker = Tracker(wanted, limits, progress)
    with question.stated_in_refusals("steps", "stay"):  # A refusal gives its own horizon.
        arguments = solved, request.endpoints, steps, wanted, seed, limit, limits.gigabytes_per_job
        tracker.follow(_reprogram_task, arguments)
    chosen, *others = (tracker.signals[nodes] for nodes in tracker.answers())
    outcome = tracker.outcome()
    of_one_plan = {**outcome, "all_listed": False, "history": ()}
    alternatives = tuple(request.plan(x, solved, horizon=steps, **of_one_plan) for x in others)
    return request.plan(chosen, solved, horizon=steps, alternatives=alternatives, **outcome)


def _reprogram_task(
    channel: Channel,
    network: Network,
    endpoints: Endpoints,
    steps: int,
    constraints: Constraints,
    seed: int,
    limit: int | None,
    gigabytes: float,
) -> None:
    """Reports signals for each better set, and better ones on the sets that it lists."""
    compiled = CompiledNetwork(network)
    choice = TableChoice(compiled, gigabytes)
    guesses = Guesses(compiled, [endpoints], steps, constraints, seed)
    solver: PlanSolver | TablePlanner
    if choice.goes_first:
        solver = _table_planner(choice, compiled, endpoints, steps)
    else:
        solver = PlanSolver(compiled, endpoints, steps, range(compiled.size), pause=guesses.pause)

    def signals_on(nodes: frozenset[int]) -> Signals:
        if nodes in guesses.plans:
            return Signals(nodes, guesses.plans[nodes][0], "exact")
        flips = solver.plan(compiled.others(nodes))
        assert flips is not None
        return Signals(nodes, flips, "exact")

    def report(finding: Finding) -> None:
        if not isinstance(finding, Solution):
            channel.report(finding)
            return
        signals = signals_on(finding.nodes)._replace(method=finding.method)
        channel.report(signals)
        channel.report(finding)
        search.learn(finding._replace(nodes=constraints.required.union(*signals.flips)))

    def polish(nodes: frozenset[int]) -> None:
        if isinstance(solver, PlanSolver):
            for signals in better_signals(compiled, endpoints, signals_on(nodes)):
                channel.report(signals)
            return
        flips = solver.plan(compiled.others(nodes))
        assert flips is not None
        channel.report(Signals(nodes, flips, "exact", shortest=True, fewest_flips=True))

    search = Search(solver, constraints, report, seed)
    if _needs_control(network, endpoints, steps):  # SAT can take long to show even this.
        search.learn(Bound(constraints.least_cost()))
    try:
        best = guesses.run_beside(search, head_start=choice.goes_first)
    except Blocked as blocked:
        raise _no_plan(
            channel, compiled, choice, endpoints, steps, blocked.core, constraints
        ) from None
    polish(best.nodes)
    for listed in minimum_sets(search, limit):
        if isinstance(listed, Alternative) and listed.nodes != best.nodes:
            polish(listed.nodes)
        channel.report(listed)


def _needs_control(network: Network, endpoints: Endpoints, steps: int) -> bool:
    """Whether the run without signals is seen to miss the target. False proves nothing."""
    if steps > _LONGEST_FREE_RUN:
        return False
    run = islice(dynamics_of(network).free_run(endpoints.initial), steps + 1)
    return not any(map(endpoints.ends_in, run))


def _table_planner(
    choice: TableChoice, compiled: CompiledNetwork, endpoints: Endpoints, steps: int | None
) -> TablePlanner:
    from ..planning.by_table import TablePlanner  # It loads numpy, which most plans do not need.

    return TablePlanner(compiled, choice, endpoints, steps)


def _no_plan(
    channel: Channel,
    compiled: CompiledNetwork,
    choice: TableChoice,
    endpoints: Endpoints,
    steps: int,
    core: frozenset[int],
    constraints: Constraints,
) -> Impossible:
    """The failure within `steps`, extended to every horizon if that can be proved."""
    if not core and steps:  # With every node controlled, one step reaches any state.
        return out_of_reach(compiled, endpoints, core, None)
    bounded = out_of_reach(compiled, endpoints, core, steps)
    channel.report(Refusal(bounded))
    if choice.goes_first:
        cores = _table_planner(choice, compiled, endpoints, None).cores(constraints.excluded)
        return next((out_of_reach(compiled, endpoints, nodes, None) for nodes in cores), bounded)
    # A control node shields the target from what lies behind it, but only until the signals end.
    through = range(compiled.size) if endpoints.stay else constraints.excluded
    for nodes in (core, constraints.excluded & compiled.upstream(endpoints.watched, through)):
        if is_out_of_reach(compiled, endpoints, nodes, _PROOF_EFFORT):
            return out_of_reach(compiled, endpoints, nodes, None)
    return bounded
