"""The exact phenotypes of many rows of a screen, in one worker.

A row is a set of holds. Its answer is every pattern that the watched nodes show in an attractor of
the held network, or with a start in one that the start reaches. A pattern has each watched node's
constant value, or None if it oscillates.

Most of a row is settled by percolation, as every attractor has the values that follow from the
holds. The nodes that still move and affect the open read-outs read only each other and fixed
values. So they are a small network of their own, whose attractors are exactly what the whole
network's show of them. The exact searches of `long_run` solve that *residue*. Rows that leave the
same residue, with the same start and open read-outs, share one answer.

With a start, the residue is that of the start's smallest trap space. Percolation still settles
read-outs, but its values are not put into the rules: what a node does before it settles can decide
which attractor is reached.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ..engines.compiled import CompiledNetwork, Shapes
from ..engines.function import Function
from ..long_run.paths import Reach, chains_of
from ..long_run.phenotypes import Readout, sighted_attractors
from ..long_run.reachable import fates
from ..long_run.subspaces import Space, moving_part, percolate, supported
from ..long_run.trap_spaces import TrapSpaces
from ..model.kinds import Update
from ..model.networks.network import Network
from ..model.rules.logic import Logic, T
from ..model.rules.rule import Rule
from ..runtime.child import Channel

# The answers that are kept for later rows. It trades memory against time, and changes no answer.
_MOST_REMEMBERED = 50_000


class Setting(NamedTuple):
    """What all rows have in common. `start` is empty if any state may be the start."""

    network: Network
    watched: list[int]
    start: Space
    update: Update


class Begun(NamedTuple):
    """A report that the worker has set up, so that the time it takes from here on is a row's."""


class Proved(NamedTuple):
    """A report of all patterns of the row with this number."""

    row: int
    patterns: list[Readout]


def proving_task(channel: Channel, setting: Setting, rows: Sequence[tuple[int, Space]]) -> None:
    """Report the patterns of each row in turn. A row is given as its number and its holds."""
    prover = _Prover(setting)
    channel.report(Begun())
    for number, holds in rows:
        channel.report(Proved(number, prover.patterns(holds)))


class _Residue(NamedTuple):
    """What is left to solve of a row. Nodes are numbered as in the whole network.

    Attributes
    ----------
    rules
        For each moving node, its function once the fixed values are put in, and what that reads.
    start
        The start's values for the moving nodes. It is empty if they may start anywhere.
    watched
        The watched nodes that percolation leaves open.
    """

    rules: dict[int, tuple[Function, list[int]]]
    start: Space
    watched: list[int]

    def key(self) -> Hashable:
        """Equal keys mean the same problem, as a BDD is canonical for its function."""
        rules = tuple(
            (node, function.bdd, *inputs) for node, (function, inputs) in self.rules.items()
        )
        return rules, tuple(self.start.items()), tuple(self.watched)


@dataclass(frozen=True)
class _Restricted(Rule):
    """A function of a residue, as a rule from which a network can be made."""

    family: ClassVar[str] = "restricted"
    function: Function

    @property
    def shape(self) -> Hashable:
        return self.function.bdd

    def build(self, logic: Logic[T], operands: Sequence[T]) -> T:
        return self.function.build(logic, operands)


class _Prover:
    """Solves rows, and remembers the answers for their residues."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._compiled = CompiledNetwork(setting.network)
        self._chains = chains_of(setting.network)
        self._shapes: Shapes = {}
        self._answers: dict[Hashable, list[Readout]] = {}

    def patterns(self, holds: Space) -> list[Readout]:
        """All patterns of the watched nodes under these holds, each once."""
        compiled = self._compiled
        watched = self._setting.watched
        if self._setting.start:
            start = {**self._setting.start, **holds}
            space = supported(compiled, start, holds)
            percolated = percolate(compiled, space)
        else:
            start = {}
            space = percolated = percolate(compiled, holds)
        still_open = [node for node in watched if node not in percolated]
        if not still_open:
            return [tuple(percolated[node] for node in watched)]

        patterns = []
        for pattern in self._answer(self._residue(space, start, still_open)):
            values = {**percolated, **dict(zip(still_open, pattern))}
            patterns.append(tuple(values[node] for node in watched))
        return patterns

    def _residue(self, space: Space, start: Space, watched: list[int]) -> _Residue:
        """The network of the nodes that move in the trap space `space` and affect `watched`."""
        compiled = self._compiled
        moving, _ = moving_part(compiled, space, watched)
        if start:
            # Only states with levels are starts, and that ties a species' nodes to each other.
            for chain in self._chains:
                if not moving.isdisjoint(chain):
                    moving.update(node for node in chain if node not in space)
            moving, _ = moving_part(compiled, space, moving)
        rules = {node: compiled.restricted(node, space) for node in sorted(moving)}
        return _Residue(rules, {node: start[node] for node in rules if node in start}, watched)

    def _answer(self, residue: _Residue) -> list[Readout]:
        """The distinct patterns of a residue, from memory if it has been solved before."""
        key = residue.key()
        if key not in self._answers:
            if len(self._answers) > _MOST_REMEMBERED:
                self._answers.clear()
            self._answers[key] = list(dict.fromkeys(self._solved(residue)))
        return self._answers[key]

    def _solved(self, residue: _Residue) -> Iterator[Readout]:
        """All patterns of a residue, some perhaps more than once."""
        rules = {}
        for node, (function, inputs) in residue.rules.items():
            rules[str(node)] = _Restricted(tuple(map(str, inputs)), function)
            # The function is compiled already, so compiling the network need only look it up.
            self._shapes.setdefault(function.bdd, (function, tuple(range(function.arity))))
        part = CompiledNetwork(Network(rules), self._shapes)
        place = {node: position for position, node in enumerate(residue.rules)}
        watched = [place[node] for node in residue.watched]
        update = self._setting.update

        if residue.start:
            start = {place[node]: value for node, value in residue.start.items()}
            chains = [[place[node] for node in chain if node in place] for chain in self._chains]
            reach = Reach(part, start, chains)
        elif update is Update.SYNCHRONOUS:
            reach = Reach(part, {}, ())  # An empty start reaches every cycle.
        else:
            attractors = sighted_attractors(TrapSpaces(part), watched, update)
            return (tuple(map(attractor.constants.get, watched)) for attractor in attractors)
        return (fate.pattern for fate in fates(reach, update, watched))
