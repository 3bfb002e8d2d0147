"""Plans in a small, dense network, by breadth-first search on the table of all its states.

The search of `StateTable.layers` is exhaustive, so the first layer that has a goal gives the length
of a shortest plan, and if none has one there is no plan. A shortest plan is in layer t after t
steps, as it could otherwise be cut short. So dynamic programming over the layers, from the last to
the first, finds the fewest flips among all shortest plans.

To stay in the target, a plan must end in a state whose whole orbit lies inside it. Those states are
the greatest fixed point of "is in the target, and has its successor among them".
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from math import inf

import numpy as np
from numpy.typing import NDArray

from ..engines.compiled import CompiledNetwork
from ..engines.gf2 import ones, vector
from ..engines.state_table import States, StateTable, classes, number_of, states_within
from ..engines.table_choice import TableChoice
from ..errors import TooHard
from ..model.networks.nodes import nodes_of
from .endpoints import Endpoints
from .unrolling import Flips

_NEVER = 1 << 30  # More flips than any plan has.
# The states that are visited to take one node out of a core. More give smaller cores, later.
_STATES_TO_SHRINK = 1 << 15


class TablePlanner:
    """Answers what `PlanSolver` does, for plans of up to `steps` steps. None is any number."""

    def __init__(
        self,
        compiled: CompiledNetwork,
        choice: TableChoice,
        endpoints: Endpoints,
        steps: int | None,
    ) -> None:
        self._choice = choice
        self._endpoints = endpoints
        self._steps = steps
        self._start = number_of(enumerate(endpoints.initial))
        network = compiled.network
        self._species = [
            vector(map(network.index, nodes_of(network, name))) for name in network.species
        ]

    @cached_property
    def _table(self) -> StateTable:
        return self._choice.table

    @cached_property
    def _goals(self) -> dict[int, States]:
        """The states in which a plan may end, as the values that they have on sets of nodes."""
        values_on: dict[int, list[int]] = {}
        for target in self._endpoints.targets:
            values_on.setdefault(vector(target), []).append(number_of(target.items()))
        goals = {nodes: np.array(values, np.uint32) for nodes, values in values_on.items()}
        return {self._table.all_nodes: self._staying(goals)} if self._endpoints.stay else goals

    def plan(self, uncontrolled: frozenset[int]) -> Flips | None:
        """A shortest plan that flips no node of `uncontrolled`, with the fewest flips. Or None."""
        controlled = self._table.all_nodes & ~vector(uncontrolled)
        layers = self._layers_to_goal(controlled)
        return None if layers is None else self._fewest_flips(layers, controlled)

    def cores(self, uncontrolled: frozenset[int], effort: int = 1) -> Iterator[frozenset[int]]:
        """A part of `uncontrolled` in which every plan flips a node, if there is one."""
        controlled = self._table.all_nodes & ~vector(uncontrolled)
        if self._layers_to_goal(controlled) is not None:
            return
        for node in sorted(uncontrolled):
            with suppress(TooHard):
                if self._layers_to_goal(controlled | 1 << node, _STATES_TO_SHRINK) is None:
                    controlled |= 1 << node
        yield frozenset(ones(self._table.all_nodes & ~controlled))

    def _staying(self, goals: dict[int, States]) -> States:
        """The states whose orbits never leave these goals."""
        table = self._table
        is_inside = np.zeros(len(table.successor), bool)
        for nodes, values in goals.items():
            for states in classes(values, states_within(table.all_nodes & ~nodes)):
                is_inside[states] = True
        inside = np.flatnonzero(is_inside).astype(np.uint32)
        while not (stays := is_inside[table.successor[inside]]).all():
            is_inside[inside[~stays]] = False
            inside = inside[stays]
        return inside

    def _can_end(self, states: States, controlled: int = 0) -> NDArray[np.bool_]:
        """For each state, whether flips of the nodes `controlled` can make a goal of it."""
        can_end = np.zeros(states.shape, bool)
        for watched, values in self._goals.items():
            fixed = watched & ~controlled
            can_end |= np.isin(states & fixed, values & fixed)
        return can_end

    def _layers_to_goal(self, controlled: int, budget: float = inf) -> list[States] | None:
        """The layers of a shortest plan, the last one with only the patterns that can end it.

        None means that there is no plan. Raises TooHard if more than `budget` states are needed.
        """
        if self._can_end(np.array([self._start], np.uint32)).any():
            return []
        layers: list[States] = []
        for layer in islice(self._table.layers(self._start, controlled), self._steps):
            if (can_end := self._can_end(layer, controlled)).any():
                return [*layers, layer[can_end]]
            layers.append(layer)
            if len(layers) != self._steps:
                budget -= len(layer) << controlled.bit_count()
            if budget < 0:
                raise TooHard
        return None

    def _fewest_flips(self, layers: list[States], controlled: int) -> Flips:
        successor = self._table.successor
        signals = states_within(controlled)
        # The flips still to come for a state of the layers that are done, before its own flips.
        to_come = np.full(len(successor), _NEVER, np.int32)
        for time, layer in reversed(list(enumerate(layers))):
            is_last = time == len(layers) - 1
            done = []
            for states in classes(layer, signals):
                if is_last:
                    after_flips = np.where(self._can_end(states), 0, _NEVER).astype(np.int32)
                else:
                    after_flips = to_come[successor[states]]
                done.append(self._before_flips(after_flips, controlled))
            # Only now, so that no state of this layer is taken for one of the next.
            for states, flips_to_come in zip(classes(layer, signals), done):
                to_come[states] = flips_to_come

        # Go forwards, each time to a state of the next layer that keeps the total at its least.
        plan: Flips = []
        state = self._start
        for time in range(len(layers)):
            updated = int(successor[state])
            choices = signals ^ np.uint32(updated)
            if time == len(layers) - 1:
                total = np.where(self._can_end(choices), 0, _NEVER)
            else:
                following = successor[choices]
                is_in_next_layer = np.isin(
                    following & (self._table.all_nodes & ~controlled), layers[time + 1]
                )
                total = np.where(is_in_next_layer, to_come[following], _NEVER)
            for nodes in self._species:  # To set a species is one flip, however many nodes change.
                total += (signals & nodes) != 0
            state = int(choices[np.argmin(total)])
            plan.append(sorted(ones(state ^ updated)))
        return plan

    def _before_flips(self, after_flips: NDArray[np.int32], controlled: int) -> NDArray[np.int32]:
        """For each state of some classes, the least of its flips to another and that one's count.

        This is a distance transform, with an axis for each control node, the highest first.
        """
        axis_of = {node: axis for axis, node in enumerate(ones(controlled), 1)}
        counts = after_flips.reshape(-1, *[2] * len(axis_of))
        for nodes in self._species:
            if axes := tuple(axis_of[node] for node in ones(nodes & controlled)):
                counts = np.minimum(counts, counts.min(axis=axes, keepdims=True) + 1)
        return counts.reshape(after_flips.shape)
