"""Matrices from numpy, scipy and pandas, and a DataFrame of edges.

scipy and pandas are optional, so their objects are known by their methods. A sparse matrix is never
made dense. Without names, the nodes are numbered from 0, as networkx numbers them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, islice
from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.given import as_plain_list, is_frame
from bnctrl_plugin.model.reading.tables import Line

from .edges import END_HEADINGS, edges_under, network_of_edges
from .matrix import Matrix, network_of_matrix, role_of_rows
from .matrix_export import ThresholdMatrix, matrix_of
from .options import WiringOptions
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
            source = _as_array(source)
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
            Matrix(_entries(source, nodes, nodes), nodes, keys=keys), **options
        )

    def to_object(self, network: Network) -> Any:
        return matrix_of(network)


class Frames:
    """A DataFrame: a matrix with the nodes as its labels, or the columns source and target."""

    def accepts(self, source: object) -> bool:
        return is_frame(source)

    def from_object(self, source: Any, **options: Any) -> Network:
        if Line(0, list(map(str, source.index.names))).columns(END_HEADINGS):
            source = source.reset_index()
        header = Line(0, [str(label) for label in source.columns])
        ends = header.columns(END_HEADINGS)
        if ends is not None and set(source.index) != set(source.columns):
            return _network_of_edge_frame(source, header, ends, WiringOptions(**options))
        return network_of_matrix(_matrix_of_frame(source), **options)


def _is_array(source: object) -> bool:
    return any(
        kind.__module__ == "numpy" and kind.__name__ == "ndarray" for kind in type(source).__mro__
    )


def _is_sparse(source: object) -> bool:
    return hasattr(source, "tocsr") and hasattr(source, "nnz")


def _as_array(source: Any) -> Any:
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


def _entries(matrix: Any, rows: Sequence[str], columns: Sequence[str]) -> Inputs:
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


def _matrix_of_frame(frame: Any) -> Matrix:
    frame = _with_labelled_rows(frame)
    rows = names_of(frame.index.tolist())
    columns = names_of(frame.columns.tolist())
    is_sparse = frame.size and hasattr(frame, "sparse")
    if is_sparse and all(dtype.fill_value == 0 for dtype in frame.dtypes):
        weights = frame.sparse.to_coo()
    elif frame.dtypes.nunique() > 1:  # In one type, a float32 would gain digits.
        weights = _as_array([weights_in(own.to_numpy(), "weights") for _, own in frame.items()]).T
    else:
        weights = frame.to_numpy()
    entries = _entries(weights, list(rows), list(columns))
    return Matrix(entries, list(columns), _corner_of(frame), keys=columns | rows)


def _with_labelled_rows(frame: Any) -> Any:
    """The matrix with its nodes as its index, where pandas has only numbered the rows."""
    if frame.columns.nlevels == 2 and len(frame.columns.levels[0]) == 1:
        frame = frame.droplevel(0, axis=1)  # A pivot table puts the name of its values on top.
    numbers = list(range(len(frame)))
    if list(frame.index) != numbers or set(map(str, frame.columns)) == set(map(str, numbers)):
        return frame
    if frame.size and frame.iloc[:, 0].map(type).eq(str).all():
        return frame.set_index(frame.columns[0])  # It was read without `index_col`.
    if list(map(str, frame.columns[1:])) == list(map(str, frame.iloc[:, 0] if frame.size else [])):
        return frame.set_index(frame.columns[0])  # The same, with numbered nodes.
    if frame.shape[1] == len(frame) and all(isinstance(label, str) for label in frame.columns):
        return frame.set_axis(frame.columns)
    raise InputError(
        "expected a matrix with the nodes as its index. If this lists edges, call its columns "
        "source and target"
    )


def _corner_of(frame: Any) -> str:
    """What the names of the two axes say, as the corner of a file would."""
    of_rows, of_columns = (role_of_rows(str(axis.name)) for axis in frame.axes)
    if of_columns is None:
        return str(frame.index.name or "")
    if of_rows == of_columns:
        raise InputError(f"both the rows and the columns are labelled as {of_rows}")
    return "source/target" if of_columns == "targets" else "target/source"


def _network_of_edge_frame(
    frame: Any, header: Line, ends: Sequence[int], options: WiringOptions
) -> Network:
    """Its cells are read as those of a file are, and its ends also stay the keys of their nodes."""
    columns = [frame.iloc[:, place] for place in range(frame.shape[1])]
    # 1 and 1.0 are one key. A column has floats once it has had an empty cell.
    given = chain.from_iterable(columns[end].dropna().tolist() for end in ends)
    whole = (int(key) if isinstance(key, float) and key.is_integer() else key for key in given)
    keys = names_of(dict.fromkeys(whole))
    names = {key: name for name, key in keys.items()}

    texts = []
    for place, column in enumerate(columns):
        cells = column.tolist() if place in ends else column.to_numpy()
        spell = names.__getitem__ if place in ends else _text
        texts.append(
            ["" if is_missing else spell(cell) for cell, is_missing in zip(cells, column.isna())]
        )
    rows = [Line(0, list(row)) for row in zip(*texts)]
    return network_of_edges(edges_under(header, rows, options), options, keys)


def _text(cell: object) -> str:
    """PyBoolNet gives an edge a set of signs, which is 0 if it has both."""
    if isinstance(cell, set | frozenset) and cell <= {1, -1}:
        return str(sum(cell))
    return str(cell)
