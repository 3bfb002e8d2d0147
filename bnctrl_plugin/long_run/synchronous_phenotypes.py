"""The phenotypes under synchronous updates, without listing the cycles.

This is the bounded model checking of `synchronous`: SAT proposes a state with a line of
predecessors, and running the rules from it gives a real cycle. So every sighting is true, whatever
the solver proposed. The cycle's support (see `cycle_support`) makes the read-outs do the same for
ever, whatever the other nodes do. So the pattern occurs under all inputs that agree with it.

To rule out a pattern, the formula needs literals for it. Each read-out has two: "steady at 0" and
"steady at 1". The clauses that tie them to the line are all true if the last state lies on a cycle,
the line runs along that cycle, and the literals tell its real pattern. So every attractor gives a
solution at every depth, until its pattern and its inputs are sighted. When SAT finds no solution,
no attractor is missing. Other solutions are spurious, and only make the line grow.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from ..engines.compiled import CompiledNetwork
from ..engines.sat import literal
from ..errors import TooHard
from ..model.networks.completions import Parametrised
from ..model.networks.network import dynamics_of
from ..model.networks.states import matches
from .phenotypes import MOST_CONDITIONS, Closed, Example, Readout, Sighting, readout_of
from .subspaces import Space
from .synchronous import Ancestry, cycle_support

# Once the line has more states than this, a list is left open rather than searched any deeper. It
# trades time against closed lists, and no answer's truth depends on it.
_DEEPEST = 256


def synchronous_sightings(
    compiled: CompiledNetwork, shown: Sequence[int], inputs: set[int], model: Parametrised
) -> Iterator[Sighting | Closed]:
    """The phenotypes of the nodes `shown`: first all patterns, then all conditions of each.

    `compiled` is the network of `model`, and `inputs` are the input nodes that take both values. If
    the model has parameters, a pattern counts if it occurs in some completion.
    """
    search = _Search(compiled, shown, inputs, model)
    with suppress(TooHard):
        while sighting := search.next([-search.has(pattern) for pattern in search.seen]):
            yield sighting
        yield Closed(None)
    for pattern, conditions in list(search.seen.items()):
        with suppress(TooHard):
            while len(conditions) < MOST_CONDITIONS:
                sighting = search.next([search.has(pattern)])
                if sighting is None:
                    yield Closed(pattern)
                    break
                yield sighting


class _Search:
    """The formula, and in `seen` the conditions that have been sighted for each pattern."""

    def __init__(
        self, compiled: CompiledNetwork, shown: Sequence[int], inputs: set[int], model: Parametrised
    ) -> None:
        self.seen: dict[Readout, list[Space]] = {}
        self._compiled = compiled
        self._shown = shown
        self._inputs = inputs
        parameters = map(model.network.index, model.parameters)
        self._relevant = compiled.upstream([*shown, *parameters], range(compiled.size))
        # The other nodes cannot affect the read-outs, so holding them at 0 changes no pattern.
        self._line = Ancestry(compiled, dict.fromkeys(compiled.others(self._relevant), 0))
        self._line.choose_completion(model)
        self._formula = self._line.formula
        self._rests = self._line.rests()
        self._steady_at = {node: (self._formula.fresh(), self._formula.fresh()) for node in shown}
        self._tie_pattern_to_line()

    def has(self, pattern: Readout) -> int:
        """The literal of "the read-outs are steady exactly where and as `pattern` says"."""
        return self._formula.all_of(
            [
                literal(self._steady_at[node][value], value == shown_value)
                for node, shown_value in zip(self._shown, pattern)
                for value in (0, 1)
            ]
        )

    def next(self, given: list[int]) -> Sighting | None:
        """A new sighting, or None if no attractor that meets the assumptions `given` is new.

        The sighting itself need not meet them, as the solver's state may only lead to its cycle.
        Raises TooHard.
        """
        formula = self._formula
        # Fixed points are the easiest to find, and so are tried first.
        while formula.solve([self._rests, *given]) or formula.solve(given):
            cycle = self._line.cycle()
            pattern = readout_of(cycle, self._shown)
            if not any(matches(cycle[0], condition) for condition in self.seen.get(pattern, ())):
                return self._record(cycle, pattern)
            if len(self._line.states) > _DEEPEST:
                raise TooHard
            self._line.deepen()
            self._tie_pattern_to_line()
        return None

    def _record(self, cycle: Sequence[bytes], pattern: Readout) -> Sighting:
        """Find the condition of a new cycle, and rule out its pattern under that condition."""
        state = cycle[0]
        support = cycle_support(self._compiled, cycle, product(range(len(cycle)), self._shown))
        condition = {node: state[node] for _, node in support if node in self._inputs}
        example = None
        if pattern not in self.seen:
            # The example is of the whole network, so the nodes that the line holds must run too.
            example = Example(dynamics_of(self._compiled.network).cycle_after(state), size=0)
        self.seen.setdefault(pattern, []).append(condition)
        self._formula.add([-self.has(pattern), *self._line.differs(condition)])
        return Sighting(pattern, condition, example)

    def _tie_pattern_to_line(self) -> None:
        """Add what the literals "steady" imply for the line at its present length.

        A steady node has its value all along the line. A node that is not steady changes within
        any stretch that holds a whole lap. The stretch is the later half of the line, whose states
        are listed from the latest back.
        """
        formula = self._formula
        line = self._line
        stretch = line.states[1 : len(line.states) // 2 + 1]

        def differs(state: Sequence[int], node: int) -> int:
            return formula.parity([state[node], line.last[node]])

        repeats = [
            formula.all_of([-differs(state, node) for node in self._relevant]) for state in stretch
        ]
        has_lap = formula.any_of([self._rests, *repeats])
        for node in self._shown:
            for value in (0, 1):
                line.keep({node: value}, self._steady_at[node][value])
            changes = [differs(state, node) for state in stretch]
            formula.add([-has_lap, *self._steady_at[node], *changes])
