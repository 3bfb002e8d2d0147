"""The synchronous attractors, by SAT.

Under synchronous updates each state x has one successor F(x), so the attractors are the cycles of
F. Fixed points are the solutions of F(x) = x, which SAT lists, or Gaussian elimination if all rules
are affine. Longer cycles are found by bounded model checking, as by Dubrova and Teslenko (2011):

1. Ask SAT for a state that has a line of d predecessors, and lies on no known cycle.
2. Run the network from that state into a cycle. If the cycle is new, list it and rule out its
   states. Otherwise raise d.

Each listed cycle is an attractor, as it comes from running the plain rules. The list is complete
once SAT finds no state, as a state on a cycle has predecessors at every depth. And that time comes,
as a state on no cycle has them only to a finite depth.

References
----------
Dubrova and Teslenko (2011). A SAT-based algorithm for finding attractors in synchronous Boolean
networks. doi:10.1109/TCBB.2010.20
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress, product

from ..engines.compiled import CompiledNetwork
from ..engines.completions import require_completion
from ..engines.gf2 import Basis, vector
from ..engines.sat import TRUE, Formula, literal
from ..model.networks.completions import Parametrised
from ..model.networks.network import dynamics_of
from ..model.networks.states import Pattern, matches
from .subspaces import reason

# The most nodes for which affine rules go to elimination. SAT solvers are poor at linear equations,
# but elimination takes quadratic memory. Both find the same fixed points.
_LARGEST_ELIMINATED = 20_000


def attractor_cycles(
    compiled: CompiledNetwork, inputs: Pattern, pattern: Pattern
) -> Iterator[list[bytes]]:
    """Every attractor in all of whose states `pattern` holds, lazily and with fixed points first.

    The nodes of `inputs` are held at their values, here and in the functions below.
    """
    for state in fixed_points(compiled, inputs, pattern):
        yield [state]
    yield from longer_cycles(compiled, inputs, pattern)


def fixed_points(compiled: CompiledNetwork, inputs: Pattern, pattern: Pattern) -> Iterator[bytes]:
    """Every fixed point with the values `pattern`. They are the same in every update mode."""
    if compiled.size <= _LARGEST_ELIMINATED and compiled.all_affine(range(compiled.size)):
        yield from _affine_fixed_points(compiled, inputs, pattern)
        return
    line = Ancestry(compiled, inputs)
    line.formula.add([line.rests()])
    line.keep(pattern)
    while line.formula.solve():
        state = bytes(line.formula.values(line.last))
        yield state
        line.formula.add(line.differs(dict(enumerate(state))))


def _affine_fixed_points(
    compiled: CompiledNetwork, inputs: Pattern, pattern: Pattern
) -> Iterator[bytes]:
    """Solve F(x) = x over GF(2), where each rule is a constant plus the sum of its inputs.

    An equation says that a sum is 0. It is an integer whose bit 0 is the constant term, and whose
    bit k + 1 is the coefficient of node k. A solution is an integer of the same layout with bit 0
    set, so it meets an equation if the two share an even number of bits.
    """

    def term(node: int) -> int:
        return 1 << (node + 1)

    equations = []
    for node in compiled.others(inputs):
        rule = (vector(compiled.reads[node]) << 1) | (compiled.functions[node].affine_offset or 0)
        equations.append(rule ^ term(node))
    for node, value in (*inputs.items(), *pattern.items()):
        equations.append(term(node) | value)
    basis = Basis()
    basis.extend(equations)
    # In echelon form, each equation has a highest bit of its own: its pivot.
    by_pivot = {length - 1: equation for length, equation in sorted(basis.rows.items())}
    if 0 in by_pivot:  # The equation 1 = 0.
        return
    free_bits = [bit for bit in range(1, compiled.size + 1) if bit not in by_pivot]
    for values in product((0, 1), repeat=len(free_bits)):
        solution = 1 | vector(compress(free_bits, values))
        # From the lowest pivot up, all other bits of an equation are known when its turn comes.
        for pivot, equation in by_pivot.items():
            if (equation & solution).bit_count() % 2:
                solution |= 1 << pivot
        yield bytes((solution >> (node + 1)) & 1 for node in range(compiled.size))


def longer_cycles(
    compiled: CompiledNetwork, inputs: Pattern, pattern: Pattern
) -> Iterator[list[bytes]]:
    """Every cycle of two or more states, all with the values `pattern`. Each comes once."""
    line = Ancestry(compiled, inputs)
    formula = line.formula
    # A state of a wanted cycle meets both conditions at every depth, so they lose none.
    formula.add([-line.rests()])
    line.keep(pattern)
    known: set[bytes] = set()
    while formula.solve():
        cycle = line.cycle()
        if len(cycle) == 1 or cycle[0] in known:
            # The solver's state only leads to that attractor, so a longer line will rule it out.
            line.deepen()
            line.keep(pattern)
            continue
        known.update(cycle)
        if all(matches(state, pattern) for state in cycle):
            yield cycle
        for state in cycle:
            formula.add(line.differs(dict(enumerate(state))))


class Ancestry:
    """A formula for a state and a line of its predecessors, which can be made longer.

    The nodes of `held` have their values throughout, whatever their rules say.

    Attributes
    ----------
    states
        A literal for each node in each state, from the last back to the earliest.
    last
        The literals of the last state. At first the line has no other.
    """

    def __init__(self, compiled: CompiledNetwork, held: Pattern) -> None:
        self.formula = Formula()
        self._compiled = compiled
        self._held = held
        self._dynamics = dynamics_of(compiled.network)
        self.last = self._new_state()
        self.states = [self.last]

    def _new_state(self) -> list[int]:
        formula = self.formula
        held = self._held
        return [
            literal(formula.true, held[node]) if node in held else formula.fresh()
            for node in range(self._compiled.size)
        ]

    def choose_completion(self, model: Parametrised) -> None:
        """Require the parameters of `model` to have a completion's values."""
        literals = {name: self.last[model.network.index(name)] for name in model.parameters}
        require_completion(self.formula, model.conditions, literals)

    def rests(self) -> int:
        """The literal of "the last state is a fixed point"."""
        compiled = self._compiled
        moving = [node for node in range(compiled.size) if node not in self._held]
        stays = [compiled.rests(self.formula, node, self.last) for node in moving]
        return self.formula.all_of(stays)

    def deepen(self) -> None:
        """Make the line about half as long again, at its early end. Earlier clauses stay true."""
        for _ in range(len(self.states) // 2 + 1):
            later = self.states[-1]
            earlier = self._new_state()
            self.states.append(earlier)
            for node in self._compiled.others(self._held):
                value = self._compiled.encode(self.formula, node, earlier)
                self.formula.add([value, -later[node]])
                self.formula.add([-value, later[node]])

    def differs(self, pattern: Pattern) -> list[int]:
        """The clause "the last state lacks some value of `pattern`"."""
        return [-literal(self.last[node], value) for node, value in pattern.items()]

    def keep(self, pattern: Pattern, condition: int = TRUE) -> None:
        """Require every state so far to have the values `pattern`, if `condition` holds."""
        for state, node in product(self.states, pattern):
            self.formula.add([-condition, literal(state[node], pattern[node])])

    def cycle(self, longest: int | None = None) -> list[bytes]:
        """The cycle that the last state of the solver's last solution runs into.

        Raises TooHard if the run takes over `longest` steps to close.
        """
        state = bytes(self.formula.values(self.last))
        return self._dynamics.cycle_after(state, self._held, longest)


def cycle_support(
    compiled: CompiledNetwork,
    cycle: Sequence[bytes],
    kept: Iterable[tuple[int, int]],
    holds: Collection[int] = (),
) -> set[tuple[int, int]]:
    """The pairs (time, node) of a cycle whose values bring about those in `kept`, lap after lap.

    The result contains `kept`. For each of its pairs it also has a reason one step earlier, unless
    the node is held. So if any state has the result's values for one time, its successor has those
    for the next time, and so on for ever, whatever the other nodes do.
    """
    needed = set(kept)
    pending = sorted(needed)
    while pending:
        time, node = pending.pop()
        if node in holds:
            continue
        before = (time - 1) % len(cycle)
        values = {source: cycle[before][source] for source in compiled.reads[node]}
        # Any reason would be right. The best uses values that are needed anyway, and avoids holds
        # and inputs, so that the support is small and is there under more conditions.
        ranks = {
            source: (
                (before, source) in needed,
                source not in holds,
                compiled.reads[source] != (source,),
            )
            for source in values
        }
        fresh = {(before, source) for source in reason(compiled, node, values, ranks.get)} - needed
        needed |= fresh
        pending += sorted(fresh)
    return needed
