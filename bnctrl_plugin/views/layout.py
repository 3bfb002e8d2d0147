"""Where the boxes of a graph go, and by which routes its edges avoid them. Graphviz decides."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..advice import option
from ..errors import notify
from ..model.networks.formats import import_extra
from ..runtime.child import Channel
from ..runtime.run import Limits, Stopped, run

# Up to this many edges, boxes are set in ranks. Beyond, that takes long and gives a wide picture.
_MOST_RANKED_EDGES = 70
# How long edges may take to find their way round the boxes, before they are drawn straight.
_ROUTING_SECONDS = 10
_MOST_ROUTED_EDGES = 1000  # More would use up that time.
# Beyond this many boxes, a faster and rougher method places them.
_MOST_CAREFUL_BOXES = 150
_POINTS_PER_INCH = 72

Point = tuple[float, float]


class Graph(NamedTuple):
    """The width and height of each box, and the edges as pairs of the boxes' numbers.

    With `ranked`, edges point downwards as far as they can, however many there are. Where boxes are
    set in ranks, those `on_top` have the first rank to themselves. An undirected graph has no
    direction to rank by, and is always laid out by springs.
    """

    sizes: Sequence[Point]
    edges: Sequence[tuple[int, int]]
    ranked: bool = False
    on_top: Collection[int] = ()
    is_undirected: bool = False


class Layout(NamedTuple):
    """In inches, the centre of each box, and for each edge the points of a cubic Bézier spline."""

    centres: list[Point]
    splines: list[list[Point]]


def lay_out(graph: Graph) -> Layout:
    """Lay out a graph in a worker process. If routing takes too long, edges are straight."""
    import_extra("pygraphviz", "plot")
    if len(graph.edges) <= _MOST_RANKED_EDGES and not graph.is_undirected:
        graph = graph._replace(ranked=True)
    if len(graph.edges) <= _MOST_ROUTED_EDGES:
        with suppress(Stopped):
            routed: Layout = run(_layout_task, (graph, True), Limits(_ROUTING_SECONDS))
            return routed
    notify(
        "the graph is too large to lead its edges round the nodes; "
        f"{option('nodes', flag='plot-nodes')} draws a part"
    )
    return lay_out_straight(graph)


def lay_out_straight(graph: Graph) -> Layout:
    """Lay out a graph by springs, with straight edges."""
    import_extra("pygraphviz", "plot")
    straight: Layout = run(_layout_task, (graph._replace(ranked=False), False), Limits())
    return straight


def _layout_task(channel: Channel, graph: Graph, routed: bool) -> Layout:
    """Graphviz sees numbers only, so no name can be taken for its syntax."""
    import pygraphviz

    drawing = pygraphviz.AGraph(directed=True, strict=False, splines="spline" if routed else "line")
    drawing.graph_attr.update(
        nodesep=0.14,
        ranksep=_rank_distance(graph),
        overlap="vpsc",
        sep="+5",
        esep="+2",
        pack="true",
        packmode="node",
    )
    if len(graph.sizes) > _MOST_CAREFUL_BOXES:
        drawing.graph_attr.update(mode="sgd")
    drawing.node_attr.update(shape="box", style="rounded", label="", fixedsize="true")
    drawing.edge_attr.update(dir="none", len=_edge_length(graph))
    for box, (width, height) in enumerate(graph.sizes):
        drawing.add_node(box, width=width, height=height)
    for source, target in graph.edges:
        drawing.add_edge(source, target)
    if graph.ranked and graph.on_top:
        drawing.add_subgraph(list(graph.on_top), rank="source")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        drawing.layout("dot" if graph.ranked else "neato")
    return Layout(
        [_points(drawing.get_node(box).attr["pos"])[0] for box in range(len(graph.sizes))],
        [_points(drawing.get_edge(*edge).attr["pos"] or "") for edge in graph.edges],
    )


def _rank_distance(graph: Graph) -> float:
    """The gap between ranks grows with the largest degree, so that a hub's edges can fan out."""
    degrees = Counter(box for edge in graph.edges for box in edge)
    return 0.15 + 0.06 * min(max(max(degrees.values(), default=0) - 8, 0), 20)


def _edge_length(graph: Graph) -> float:
    """A dense graph gets longer edges, so that they have room to pass between the boxes."""
    edges_per_box = len(graph.edges) / len(graph.sizes)
    if graph.is_undirected:  # Its lines need no room for heads or lanes.
        return min(max(0.6 * edges_per_box, 1), 4)
    return min(max(0.9 * edges_per_box, 1.7), 4)


def _points(position: str) -> list[Point]:
    """The points in a ``pos`` attribute of Graphviz, in inches."""
    pairs = re.findall(r"([-\d.e+]+),([-\d.e+]+)", position)
    return [(float(x) / _POINTS_PER_INCH, float(y) / _POINTS_PER_INCH) for x, y in pairs]
