"""`steer`: which signals on these nodes lead from a state to a target?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .. import registry
from ..engines.compiled import CompiledNetwork
from ..engines.findings import Forest, Signals
from ..engines.table_choice import TableChoice
from ..model.answers.plan import Plan
from ..model.kinds import Stop, Verb
from ..model.networks.encodings import Relaxed
from ..model.networks.formats import load
from ..model.networks.network import Network, as_encoding
from ..model.networks.states import Names, StateLike, named, read_nodes
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.questions.starts import Endpoint
from ..model.reading.given import proof_given_with
from ..planning.request import Request
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, nothing_found, run, run_anytime
from ..runtime.scrutiny import ask
from .methods.auto import Auto
from .methods.forest.groups import claimed_groups
from .problems import SteeringProblem
from .select import select

# Choosing nodes gets this share of the time limit, and at most this many seconds.
_SELECTION_SHARE = 1 / 3
_SELECTION_SECONDS = 10


@as_verb
def steer(
    net: object,
    initial: Endpoint,
    target: Endpoint,
    nodes: Names | None = None,
    *,
    method: str = "auto",
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    **options: Any,
) -> Plan:
    """Find signals on `nodes` that lead from `initial` to `target`.

    All nodes update together, and then the control nodes may be flipped: x(t+1) = F(x(t)) xor u(t),
    where the signal u(t) is 0 on every other node. A plan is a sequence u(0), ..., u(T-1) after
    which x(T) has the values of the target.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    initial
        A state, as in ``"a=1,b=0,*=0"``, a dict or a bit string; or an attractor, or its name.
    target
        Likewise, but it may leave nodes out.
    nodes
        The control nodes, which need not control the whole network. By default `select` picks.
        Those of a `Selection` bring any forest that proved them, which gives a plan at once.
    method
        The name of a synthesizer. ``bnctrl plugins`` lists them.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, the shortest plan so far is returned.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.
    **options
        For the synthesizer, such as ``groups`` for two_step.

    Returns
    -------
    Plan
        Signals that have been replayed. `shortest` says whether it is proved that none has fewer
        steps.

    Raises
    ------
    Impossible
        If it is proved that no number of steps reaches the target.
    Undecided
        If a limit came before any plan.
    InputError
        If the model, a name or a value cannot be used.

    References
    ----------
    Fok, Sun, Akutsu and Ching (2025), "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

    Examples
    --------
    >>> steer({"a": "b", "b": "c", "c": "c"}, "000", {"a": 1}, nodes=["c"]).flips
    (('c',), (), ())
    """
    limits = Limits(time_limit, memory_limit)
    method = registry.spelled("synthesizers", method)
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    question = Question.ask(Verb.STEER, network)
    with question.stated_in_refusals():
        request = Request.read(question, initial, target, limits)
    if nodes is None:
        selector = run(_paired_selector, (method,), limits)
        share = min(limits.left * _SELECTION_SHARE, _SELECTION_SECONDS)
        chosen = select(
            network,
            selector,
            time_limit=share if selector in ("auto", "span") else limits.left,
            memory_limit=memory_limit,
            **(options if selector == method != "auto" else {}),
        )
        if chosen.stopped == Stop.INTERRUPT:
            raise KeyboardInterrupt
        nodes = chosen.nodes
    # Whoever reaches one state of a cycle reaches them all.
    endpoints, relaxed = request.endpoints, Relaxed.of(network)
    solved = relaxed.network
    start, goal = named(network, endpoints.initial), named(network, endpoints.targets[0])
    arguments = (
        solved,
        method,
        [solved.index(name) for name in (*question.control_nodes(nodes), *relaxed.helpers)],
        bytes(start.get(name, 0) for name in solved.nodes),
        {node: goal[name] for node, name in enumerate(solved.nodes) if name in goal},
        claimed_groups(solved, proof_given_with(nodes)),
        limits.gigabytes_per_job,
        options,
    )
    found: list[Signals] = []  # Each is at least as short as the one before.
    with question.stated_in_refusals():
        stop = run_anytime(_steer_task, arguments, limits, found.append)
    if not found:
        raise nothing_found(stop)
    signals = found[-1]
    signals = signals._replace(shortest=signals.shortest and len(endpoints.targets) == 1)
    return request.plan(signals, solved, stopped=stop and stop.value)


def _steer_task(
    channel: Channel,
    network: Network,
    method: str,
    nodes: Sequence[int],
    initial: bytes,
    target: dict[int, int],
    known_groups: Forest,
    gigabytes: float,
    options: dict[str, Any],
) -> None:
    compiled = CompiledNetwork(network)
    table_choice = TableChoice(compiled, gigabytes)
    problem = SteeringProblem(
        compiled, nodes, initial, target, channel.report, known_groups, table_choice
    )
    channel.report(ask("synthesizers", method, problem, options, _SignalScrutiny(problem)))


class _SignalScrutiny:
    def __init__(self, problem: SteeringProblem) -> None:
        self._problem = problem

    def problem(self) -> SteeringProblem:
        return replace(self._problem, report=lambda _: None)

    def proved(self, answer: Any, method: str) -> Signals:
        """Only the flips count. They are replayed, as those of every plan are."""
        if isinstance(answer, Signals):
            return self._problem.signals(answer.flips, method)
        network = as_encoding(self._problem.network)
        flips = [read_nodes(network, names, method) for names in answer]
        return self._problem.signals(flips, method)

    def refuse_if_impossible(self) -> None:
        Auto().synthesize(self.problem())


def _paired_selector(channel: Channel, method: str) -> str:
    return str(getattr(registry.get("synthesizers", method), "selector", "auto"))
