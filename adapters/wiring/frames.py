"""DataFrames: a matrix, or a list of edges. pandas is optional, and is never imported."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

from bnctrl_plugin.errors import InputError
from bnctrl_plugin.model.networks.network import Network
from bnctrl_plugin.model.reading.given import is_frame
from bnctrl_plugin.model.reading.tables import Line

from .arrays import as_array, entries_of
from .edge_columns import END_HEADINGS, edges_under, network_of_edges
from .matrix import Matrix, network_of_matrix, role_of_rows
from .options import WiringOptions
from .weights import weights_in
from .wiring import names_of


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


def _matrix_of_frame(frame: Any) -> Matrix:
    frame = _with_labelled_rows(frame)
    rows = names_of(frame.index.tolist())
    columns = names_of(frame.columns.tolist())
    is_sparse = frame.size and hasattr(frame, "sparse")
    if is_sparse and all(dtype.fill_value == 0 for dtype in frame.dtypes):
        weights = frame.sparse.to_coo()
    elif frame.dtypes.nunique() > 1:  # In one type, a float32 would gain digits.
        weights = as_array([weights_in(own.to_numpy(), "weights") for _, own in frame.items()]).T
    else:
        weights = frame.to_numpy()
    entries = entries_of(weights, list(rows), list(columns))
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
