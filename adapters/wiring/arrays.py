"""Matrices from numpy and scipy, or as nested lists.

scipy is optional, so a sparse matrix is known by its methods. It is never made dense. Without
names, the nodes are numbered from 0, as networkx numbers them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.given import as_plain_list

from .matrix import Matrix, network_of_matrix
from .matrix_export import ThresholdMatrix, matrix_of
from .weights import as_weight, weights_in
from .wiring import Inputs, names_of


class Arrays:
    """A matrix of weights as a numpy array, as nested lists or as a sparse matrix of scipy."""

    def accepts(self, source: object) -> bool:
        if isinstance(source, list | tuple):
            return bool(source) and (isinstance(source[0], list | tuple) or _is_array(source[0]))
        return _is_array(source) or _is_sparse(source)

    def from_object(
        self, source: Any, names: Iterable[Hashable] | None = None, **options: Any
    ) -> Network:
        if isinstance(source, ThresholdMatrix):
            options = {"rows": "targets", "thresholds": source.thresholds} | options
            source = source.weights
        if not _is_sparse(source):
            source = as_array(source)
        if len(source.shape) != 2 or source.shape[0] != source.shape[1]:
            raise InputError(
                f"a matrix must be square, but this one has the shape {source.shape}. To name its "
                "rows and columns, make it a DataFrame; if it lists edges, make it a networkx graph"
            )
        size = source.shape[0]
        if isinstance(names, dict | set | frozenset) or not isinstance(names, Iterable | None):
            raise InputError(f"{option('names')} is a list, in the order of the rows")
        keys = names_of(range(size) if names is None else as_plain_list(names))
        if len(keys) != size:
            raise InputError(f"{option('names')} has {len(keys)} names for {size} nodes")
        if options.get("rows") == "sources":  # numpy and scipy turn a matrix round much faster.
            source = source.T
            options["rows"] = "targets"
        nodes = list(keys)
        return network_of_matrix(
            Matrix(entries_of(source, nodes, nodes), nodes, keys=keys), **options
        )

    def to_object(self, network: Network) -> Any:
        return matrix_of(network)


def _is_array(source: object) -> bool:
    """Every load of an object asks this, so numpy is not imported to find out."""
    return any(
        kind.__module__ == "numpy" and kind.__name__ == "ndarray" for kind in type(source).__mro__
    )


def _is_sparse(source: object) -> bool:
    return hasattr(source, "tocsr") and hasattr(source, "nnz")


def as_array(source: Any) -> Any:
    """The numbers of a list stay Python's, so that fractions and long integers stay exact."""
    import numpy as np

    if np.ma.is_masked(source):
        raise InputError("some of the weights are masked; fill them in")
    if _is_array(source):
        return np.asarray(source)
    if not all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1 for row in source):
        raise InputError("expected a matrix, as a list of rows of numbers")
    if len({len(row) for row in source}) > 1:
        raise InputError("the rows of a matrix must all have the same length")
    rows = [
        [
            as_weight(entry, f"the weight in row {row}, column {column}")
            for column, entry in enumerate(own)
        ]
        for row, own in enumerate(source)
    ]
    return np.array(rows, dtype=object)


def entries_of(matrix: Any, rows: Sequence[str], columns: Sequence[str]) -> Inputs:
    """The entries that are not 0. Of a sparse matrix, no other is looked at."""
    import numpy as np

    if _is_sparse(matrix):
        if matrix.dtype.kind in "iu" and matrix.dtype.itemsize < 8:
            matrix = matrix.astype(np.int64)  # The sum of two entries in one place could overflow.
        matrix = matrix.tocsr(copy=True)  # The next two calls change it in place.
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        counts, places, values = np.diff(matrix.indptr), matrix.indices, matrix.data
    else:
        if matrix.dtype.kind not in "biuf":
            matrix = np.array(weights_in(matrix, "weights"), dtype=object).reshape(matrix.shape)
        is_entry = matrix != 0
        counts, places, values = is_entry.sum(axis=1), is_entry.nonzero()[1], matrix[is_entry]

    if values.dtype.kind == "f" and not np.isfinite(values).all():
        first = np.flatnonzero(~np.isfinite(values))[0]
        row = np.searchsorted(np.cumsum(counts), first, side="right")
        raise InputError(
            f"the weight between {rows[row]} and {columns[places[first]]} is {values[first]}; "
            "where there is no edge, write 0"
        )
    sources = np.array(columns, dtype=object)[places].tolist()
    entries = zip(sources, weights_in(values, "weights"))
    return {row: dict(islice(entries, count)) for row, count in zip(rows, counts.tolist())}
