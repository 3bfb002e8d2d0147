"""Runs in continuous time, by Gillespie's method, many at once in numpy.

Each node that differs from its rule switches after a waiting time that is exponential with its
rate. So a run's next switch comes after a time that is exponential with the sum of those rates, and
is that of each node in proportion to its own. Drawing both samples the Markov process exactly, with
no time step. It is the process that MaBoSS samples (Stoll et al. 2012).

References
----------
Stoll, Viara, Barillot and Calzone (2012). Continuous time Boolean modeling for biological
signaling: application of Gillespie algorithm. doi:10.1186/1752-0509-6-116
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from typing import Any

import numpy as np

from ..model.networks.kinetics import Rate
from ..model.networks.network import Network, kinetics_of
from ..model.rules.circuit import Circuit, constant
from ..model.rules.logic import Bits
from ..model.rules.satisfy import truth_table
from .arrays import TABLE_INPUTS, column_of, evaluate


def switches(network: Network, name: str) -> list[Rate]:
    """Each rate of a node, with just the states in which it switches at that rate.

    Those are the states in which the rate applies and the node differs from its rule. A node to
    which the model gives no rates has the rate 1.
    """
    default = [Rate(Fraction(1), constant(1))]
    found = []
    for value, applies in kinetics_of(network).rates.get(name, default):
        circuit = Circuit()
        differs = circuit.parity([circuit.include(network.rules[name]), circuit.variable(name)])
        switching = circuit.all_of([differs, circuit.include(applies)])
        found.append(Rate(value, circuit.finish(switching)))
    return found


class Gillespie:
    """Advances many runs of one network together. Call `begin`, and then `advance` repeatedly.

    Each node has a table of its rate of switching, with an entry for all values of the nodes that
    the rate reads. Each run keeps its index in each table. A switch then flips one bit in the index
    of each reader, and no rule is evaluated. Only *wide* nodes, which read too many for a table,
    are evaluated afresh after every switch.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._wide: dict[int, list[Rate]] = {}
        self._reads: list[list[int]] = []
        tables = []
        # For each node, its edges: a reader, and the bit that it sets in that reader's index.
        edges: list[list[tuple[int, int]]] = [[] for _ in network.nodes]
        for node, name in enumerate(network.nodes):
            rates = switches(network, name)
            reads = list(dict.fromkeys(source for rate in rates for source in rate.where.inputs))
            if len(reads) > TABLE_INPUTS:
                self._wide[node] = rates
                reads = []
                rates = []
            tables.append(_table(rates, reads))
            sources = list(map(network.index, reads))
            self._reads.append(sources)
            for bit, source in enumerate(sources):
                edges[source].append((node, 1 << bit))

        # numpy needs flat arrays, so the tables lie end to end, and so do the edges.
        self._table = np.concatenate(tables)
        self._offsets = np.cumsum([0, *map(len, tables[:-1])])
        self._fan_out = np.array(list(map(len, edges)))
        self._first_edge = np.cumsum(self._fan_out) - self._fan_out
        all_edges = np.array([edge for own in edges for edge in own], np.intp).reshape(-1, 2)
        self._edge_reader, self._edge_bit = all_edges.T.copy()

    def begin(self, states: Any, held: Collection[int]) -> None:
        """Take on these runs, in which the nodes `held` never switch.

        `states` has a row for each node and a column for each run. `advance` changes it in place.
        """
        size, runs = states.shape
        self._states = states
        # These two have a row for each run, so that the sum of a run's rates is quick.
        self._indices = np.zeros((runs, size), np.intp)
        for node, reads in enumerate(self._reads):
            self._indices[:, node] = (1 << np.arange(len(reads))) @ states[reads]
        self._is_free = np.ones(size)
        self._is_free[list(held)] = 0
        self._rates = self._table[self._indices + self._offsets] * self._is_free
        self._running = np.arange(runs)  # The runs that are not known to be at rest.
        self._rate_wide_nodes(self._running)

    def advance(self, span: float, rng: np.random.Generator) -> bool:
        """Let the time `span` pass. Returns False if all runs were already known to be at rest.

        A wait that would end after the span is dropped, and drawn afresh by the next call. That
        changes no probability, as an exponential waiting time has no memory.
        """
        runs = self._running
        if not len(runs):
            return False
        time_left = np.full(len(runs), float(span))
        at_rest = []
        while len(runs):
            partial_sums = self._rates[runs].cumsum(axis=1)
            totals = partial_sums[:, -1]
            at_rest.append(runs[totals == 0])
            with np.errstate(divide="ignore", invalid="ignore"):  # A run at rest waits for ever.
                time_left -= rng.standard_exponential(len(runs)) / totals
            # A point in (0, total] falls on each node's stretch in proportion to its rate.
            points = (1 - rng.random(len(runs))) * totals
            nodes = (partial_sums >= points[:, None]).argmax(axis=1)
            is_due = time_left > 0
            runs = runs[is_due]
            time_left = time_left[is_due]
            self._switch(runs, nodes[is_due])
        self._running = np.setdiff1d(self._running, np.concatenate(at_rest), assume_unique=True)
        return True

    def _switch(self, runs: Any, nodes: Any) -> None:
        """Flip `nodes[k]` in the run `runs[k]`, and renew the rates that read it."""
        self._states[nodes, runs] ^= 1
        # List the edges of all flipped nodes one after another. An edge's number is its place in
        # that list, shifted by the distance between its node's first edge there and in all edges.
        fan_outs = self._fan_out[nodes]
        shifts = self._first_edge[nodes] - (fan_outs.cumsum() - fan_outs)
        edges = shifts.repeat(fan_outs) + np.arange(fan_outs.sum())
        readers = self._edge_reader[edges]
        # A cell is a pair of a run and a reader, as a position in the flattened arrays.
        cells = runs.repeat(fan_outs) * len(self._states) + readers
        indices = self._indices.reshape(-1)[cells] ^ self._edge_bit[edges]
        self._indices.reshape(-1)[cells] = indices
        rates = self._table[indices + self._offsets[readers]]
        self._rates.reshape(-1)[cells] = rates * self._is_free[readers]
        self._rate_wide_nodes(runs)

    def _rate_wide_nodes(self, runs: Any) -> None:
        """Renew the rates of the wide nodes in these runs."""
        if not len(runs):
            return
        for node, rates in self._wide.items():
            applies = evaluate(self._network, [rate.where for rate in rates], self._states[:, runs])
            per_time = np.array([rate.per_time for rate in rates])
            self._rates[runs, node] = (per_time @ applies) * self._is_free[node]


def _table(rates: list[Rate], reads: list[str]) -> Any:
    """A node's rate of switching for all values of `reads`. Bit k of an index is `reads[k]`."""
    all_rows, columns = truth_table(len(reads))
    column = dict(zip(reads, columns))
    table = np.zeros(1 << len(reads))
    for rate in rates:
        applies = rate.where.build(Bits(all_rows), [column[name] for name in rate.where.inputs])
        table += rate.per_time * column_of(applies, len(table))
    return table
