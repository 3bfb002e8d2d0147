"""`check`: do these nodes let any state be driven to any other?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ..engines.compiled import CompiledNetwork
from ..engines.findings import Forest, Solution
from ..errors import InputError, Undecided
from ..model.answers.answer import (
    Answer,
    raising_limits,
)
from ..model.answers.result import (
    ONE_CLOCK,
    constant_rule_note,
    level_cell,
    node_list,
    size_text,
    state_text,
)
from ..model.kinds import Stop, Verb
from ..model.networks.encodings import Relaxed
from ..model.networks.formats import load
from ..model.networks.network import Network
from ..model.networks.nodes import free_nodes, names_at, noun, species_at, species_in
from ..model.networks.states import Names, State, StateLike
from ..model.questions.arguments import as_verb
from ..model.questions.question import Question
from ..model.reading.given import proof_given_with
from ..model.reading.numbers import optional_number
from ..model.report import Report, Table
from ..runtime.child import Channel
from ..runtime.run import MEMORY_LIMIT, TIME_LIMIT, Limits, nothing_found, run_anytime
from .decision.horizon import oracle_for
from .decision.obstacle import Obstacle
from .methods.forest.groups import claimed_groups, forest_proof
from .methods.xor.chains import require_xor
from .proofs import decide, proof_of

METHODS = ("auto", "exact", "span")


# A failure is made minimal only up to this many nodes, as the verdict does not depend on it.
_LARGEST_SHRUNK = 100


class Witness(NamedTuple):
    """Two states such that no signals lead from the first to the second."""

    initial: State
    target: State


@dataclass(frozen=True)
class Verdict(Answer):
    """Whether controlling `nodes` lets any state be driven to any other.

    Attributes
    ----------
    network
        The network that the answer is about.
    nodes
        The control nodes that were judged.
    controllable
        True or False if proved, None if undecided.
    reason
        Why, in words.
    method
        The method that decided it.
    witness
        For False: two states with no path from the first to the second.
    core
        For False: uncontrolled nodes, of which every control set must hold one.
    steps
        The limit on the number of steps, if there was one.
    evidence
        What `verify` needs to confirm each claim.
    """

    _verb = Verb.CHECK

    network: Network = field(repr=False)
    nodes: tuple[str, ...]
    controllable: bool | None
    reason: str
    method: str
    witness: Witness | None = None
    core: tuple[str, ...] = ()
    steps: int | None = field(default=None, repr=False)
    evidence: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def question(self) -> dict[str, Any]:
        """Every condition that the verdict depends on."""
        return Question(self.network, verb=Verb.CHECK, steps=self.steps).to_json()

    @property
    def species(self) -> tuple[str, ...]:
        """The controlled species. Without levels, these are `nodes`."""
        return species_in(self.network, self.nodes)

    def __bool__(self) -> bool:
        if self.controllable is None:
            raise Undecided(self.reason)
        return self.controllable

    def to_json(self) -> dict[str, Any]:
        claims = {
            "controllable": self.controllable,
            "witness": list(self.witness) if self.witness else None,
            "core": list(self.core),
            "nodes": list(self.nodes),
            "species": list(self.species),
            "reason": self.reason,
            "method": self.method,
        }
        return self._json(claims, self.evidence)

    def __report__(self) -> Report:
        net, chosen = self.network, size_text(self.network, self.nodes, "control")
        chosen += f" ({node_list(net, self.nodes, 8)})" if self.nodes else ""
        setting = self._asked.setting()
        if self.controllable is None:
            return Report(f"Undecided: {self.reason}. {raising_limits()}")
        if self.witness is None:
            report = Report(
                f"Controllable: with {chosen}, any state can be driven to any other{setting}."
            )
            note = constant_rule_note(net, self.nodes)
            return report.say(f"Proved by the method {self.method}.", ONE_CLOCK, note)
        report = Report(
            f"Not controllable with {chosen}{setting}. Control at least one of: "
            f"{node_list(net, self.core, 40)}"
        )
        report.say("This is proved.", ONE_CLOCK)
        start, goal = (state_text(net, state, 60) for state in self.witness)
        report.say(f"Why: {self.reason}. So no path{setting} leads from {start}")
        return report.say(f"to {goal}")

    def __table__(self) -> Table:
        net = self.network
        chosen, core = set(self.species), set(species_in(net, self.core))
        rows = []
        for name in net.species:
            ends = [level_cell(net, name, end) for end in self.witness or ()] or [None, None]
            rows.append([name, int(name in chosen), int(name in core), *ends])
        return [[noun(net), "controlled", "in_core", "witness_from", "witness_to"], *rows]


@as_verb
def check(
    net: object,
    nodes: Names,
    *,
    method: Literal["auto", "exact", "span"] = "auto",
    steps: int | None = None,
    mutant: StateLike | None = None,
    unknown: Names = (),
    encoding: bool = False,
    time_limit: float = TIME_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
) -> Verdict:
    """Decide whether controlling `nodes` lets any state be driven to any other.

    All nodes update together, and then the control nodes may be flipped: x(t+1) = F(x(t)) xor u(t),
    where the signal u(t) is 0 on every other node. The nodes control the network if, for every two
    states, some sequence of signals leads from the first to the second.

    Parameters
    ----------
    net
        A network, or anything that `load` reads.
    nodes
        The control nodes. Those of a `Selection` bring any forest that proved them, which is
        checked again.
    method
        "auto" tries structural proofs first, "exact" skips them, and "span" insists on an XOR or
        affine network.
    steps
        The most steps that any state may take to any other. By default, any number.
    mutant
        Species to hold for good, as `Network.mutant` does.
    unknown
        Species whose rules to forget, as for `load`. This verb needs all rules, and so refuses any.
    encoding
        For a model with levels: answer about the nodes that encode them, and not about species.
    time_limit
        Seconds of wall-clock time. At the limit, the verdict is None.
    memory_limit
        Gigabytes for all worker processes together. It ends the work as the time limit does.

    Returns
    -------
    Verdict
        `controllable` is True or False if proved, and None if undecided. A False comes with two
        states that no signals connect.

    Raises
    ------
    InputError
        If the model, a name or a value cannot be used.
    NotApplicable
        If a rule is unknown, or the method is "span" and a rule is not affine.

    References
    ----------
    Fok, Sun, Akutsu and Ching (2025), "On the Number of Control Nodes of Threshold and XOR Boolean
    Networks", arXiv:2509.16077.

    Examples
    --------
    >>> check({"a": "!a"}, []).controllable
    True
    >>> check({"a": "a & b", "b": "a"}, ["b"]).reason
    'no signals lead from a=0 to a=1'
    """
    limits = Limits(time_limit, memory_limit)
    steps = optional_number("steps", steps, 1)
    if method not in METHODS:
        raise InputError(f"check has no method {method!r}; it has {', '.join(METHODS)}")
    network = load(net, mutant=mutant, unknown=unknown, encoding=encoding)
    given = Question.ask(Verb.CHECK, network, steps=steps).control_nodes(nodes)
    relaxed = Relaxed.of(network, steps)
    names = names_at(network, map(network.index, given))
    verdicts: list[Verdict] = []  # Each has more evidence, or a smaller core, than the one before.
    known_groups = claimed_groups(relaxed.network, proof_given_with(nodes))
    arguments = relaxed, names, method, known_groups, limits.gigabytes_per_job
    stop = run_anytime(_check_task, arguments, limits, verdicts.append)
    if not verdicts:
        if stop is Stop.INTERRUPT:
            raise KeyboardInterrupt
        verdicts.append(Verdict(network, names, None, str(nothing_found(stop)), method))
    return replace(verdicts[-1], network=network, steps=steps)


def _check_task(
    channel: Channel,
    relaxed: Relaxed,
    names: tuple[str, ...],
    method: str,
    known_groups: Forest,
    gigabytes: float,
) -> None:
    model, solved = relaxed.whole, relaxed.network
    compiled = CompiledNetwork(solved)
    if method == "span":
        require_xor(compiled, affine=True)
    oracle = oracle_for(compiled, relaxed, gigabytes)
    nodes = frozenset(map(solved.index, (*names, *relaxed.helpers)))
    proved_by, obstacle, forest = decide(compiled, oracle, nodes, method == "auto", known_groups)
    if obstacle is None:
        yes = Verdict(model, names, True, "any state can be driven to any other", proved_by)
        channel.report(yes)
        if forest is None:
            proof = proof_of(compiled, oracle, Solution(nodes, proved_by))
        else:
            proof = forest_proof(solved, forest, nodes)
        channel.report(replace(yes, evidence={"proofs": [proof]}))
        return

    def ends(found: Obstacle) -> list[State]:
        return [
            {name: pattern.get(node, 0) for node, name in enumerate(solved.nodes)}
            for pattern in (found.start, found.goal)
        ]

    def verdict(found: Obstacle) -> Verdict:
        witness = Witness(*relaxed.witness(*ends(found)))
        core = tuple(free_nodes(model, species_at(solved, found.nodes)))
        return Verdict(model, names, False, found.explain(relaxed), proved_by, witness, core)

    if len(obstacle.nodes) <= _LARGEST_SHRUNK:
        channel.report(verdict(obstacle))
        obstacle = oracle.minimal(obstacle)
    evidence: dict[str, Any] = {"cores": [oracle.reason(oracle.core_of(obstacle))]}
    if relaxed.helpers:
        evidence |= {"core_nodes": [list(names_at(solved, obstacle.nodes))], "ends": ends(obstacle)}
    channel.report(replace(verdict(obstacle), evidence=evidence))
