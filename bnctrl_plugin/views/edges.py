"""The lines and heads of a graph's edges, such that the sign of each can be read.

Graphviz aims every edge at the centre of a box. So edges meet at its border, where a bar and an
arrowhead merge into one shape, and two opposite edges often share one line. Three steps avoid that:

1. Graphviz is given boxes with a margin all round. Routes stay out of the margins, which are left
   for the heads.
2. Two opposite edges share one route, and run as parallel lanes on either side of it.
3. Each end of a route gets a *port*, a stretch of the box's outline that no other end has. The
   route is bent to its port, and crosses the margin at a right angle to the outline. So a bar lies
   along the outline, and touches neither the box nor another edge of that box.

A box grows with the number of its edges, so that the ports fit. Only beyond `_WIDEST_HUB` are they
squeezed. Edges may still cross each other, and in a crowded place a bent route may graze
a head. Lengths are in inches.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .layout import Graph, Point, lay_out

CORNER_RADIUS = 0.08

_MARGIN = 0.14
_GAP = 0.025  # Between a head and its box.
_HEAD_LENGTH = 0.075
_ARROW_WIDTH = 0.056
_BAR_WIDTH = 0.09
_BAR_THICKNESS = 0.02
_LANE_DISTANCE = 0.08
# The length of outline that an end takes: without a head, with one, and as two lanes.
_TAIL_PORT = 0.055
_HEAD_PORT = 0.115
_TWO_LANE_PORT = 0.19
_WIDEST_HUB = 3.0
_LOOP_REACH = 0.17
# A loop seeks a place that is at least this far from the other ends at its box.
_LOOP_CLEARANCE = 0.3
# Moving an end to its port bends at most this much of the route.
_BENT_LENGTH = 1.0
# A route is a chain of straight pieces. Shorter ones are smoother, and make larger files.
_PIECE_LENGTH = 0.08
_MOST_PIECES = 80

Points = NDArray[np.float64]  # A row of x and y for each point.


class Arrangement(NamedTuple):
    """The centre and the size of each box, and each edge's line from its source to its tip."""

    centres: Points
    sizes: Points
    lines: list[Points]


class _Route(NamedTuple):
    """The way from one box to another. With `is_two_way`, the opposite edge shares it."""

    source: int
    target: int
    is_two_way: bool
    has_head: bool = True

    @property
    def port_widths(self) -> tuple[float, float]:
        """At the source and at the target."""
        if not self.has_head:
            return _TAIL_PORT, _TAIL_PORT
        if self.source == self.target:
            return _HEAD_PORT, _HEAD_PORT
        return (_TWO_LANE_PORT, _TWO_LANE_PORT) if self.is_two_way else (_TAIL_PORT, _HEAD_PORT)


class _Port(NamedTuple):
    """A point of a box's outline, and the unit vector that points away from the box there."""

    point: Points
    normal: Points


def arrange(
    sizes: Sequence[Point],
    edges: Sequence[tuple[int, int]],
    ranked: bool = False,
    on_top: Collection[int] = (),
    headless: Collection[tuple[int, int]] = (),
) -> Arrangement:
    """Place boxes of at least these sizes, and find a line for each edge. See `layout.Graph`.

    The edges that are `headless` stand for both directions, and make it an undirected graph.
    """
    routes = [route._replace(has_head=route[:2] not in headless) for route in _routes(edges)]
    grown = _with_room_for_ports(sizes, routes)
    with_margins = [(width, height) for width, height in (grown + 2 * _MARGIN).tolist()]
    ends = [(route.source, route.target) for route in routes]
    layout = lay_out(Graph(with_margins, ends, ranked, on_top, is_undirected=bool(headless)))
    centres = np.array(layout.centres)
    paths = [
        _flattened(spline) if spline else np.linspace(centres[x.source], centres[x.target], 9)[1:-1]
        for x, spline in zip(routes, layout.splines)
    ]
    lines = {}
    for route, path, (start, end) in zip(routes, paths, _ports(centres, grown, routes, paths)):
        if route.source == route.target:
            lines[route.source, route.target] = _loop(start, end)
        elif route.is_two_way:
            middle = _between_ports(path, start, end)
            lines[route.source, route.target] = _right_lane(middle)
            lines[route.target, route.source] = _right_lane(middle[::-1])
        else:
            lines[route.source, route.target] = _between_ports(path, start, end)
    drawn = [lines[edge] if edge in headless else _stopping_short(lines[edge]) for edge in edges]
    return Arrangement(centres, grown, drawn)


def head(line: Points, sign: int) -> Points:
    """The corners of a line's head: a triangle for 1, a bar for -1 and a diamond for 0."""
    along = _unit(line[-1] - line[-2])
    across = np.array([along[1], -along[0]])
    arrow = _ARROW_WIDTH / 2
    bar = _BAR_WIDTH / 2
    # Each corner is given by how far it lies behind the tip, and how far to the side.
    corners = {
        1: [(0, 0), (_HEAD_LENGTH, arrow), (_HEAD_LENGTH, -arrow)],
        -1: [(0, bar), (_BAR_THICKNESS, bar), (_BAR_THICKNESS, -bar), (0, -bar)],
        0: [(0, 0), (0.045, 0.035), (0.09, 0), (0.045, -0.035)],
    }[sign]
    return np.array([line[-1] - behind * along + aside * across for behind, aside in corners])


def _routes(edges: Sequence[tuple[int, int]]) -> list[_Route]:
    """A route for each edge, except that the first of two opposite edges has one for both."""
    routes: dict[tuple[int, int], _Route] = {}
    for source, target in edges:
        if (target, source) in routes:
            routes[target, source] = _Route(target, source, True)
        else:
            routes[source, target] = _Route(source, target, False)
    return list(routes.values())


def _with_room_for_ports(sizes: Sequence[Point], routes: Sequence[_Route]) -> Points:
    """Grow each box until the ports of its incoming or its outgoing routes fit on one long side."""
    outgoing = np.zeros(len(sizes))
    incoming = np.zeros(len(sizes))
    for route in routes:
        outgoing[route.source] += route.port_widths[0]
        incoming[route.target] += route.port_widths[1]
    widths = np.minimum(np.maximum(outgoing, incoming), _WIDEST_HUB)
    return np.asarray(np.maximum(sizes, np.column_stack([widths, widths / 6])))


def _flattened(spline: Sequence[Point]) -> Points:
    """Evenly spaced points along a cubic Bézier spline."""
    controls = np.array(spline)
    weights = _cubic_weights(20)
    points = np.vstack([weights @ controls[k : k + 4] for k in range(0, len(controls) - 3, 3)])
    distances = _distances(points)
    pieces = int(np.clip(distances[-1] / _PIECE_LENGTH, 4, _MOST_PIECES))
    return _points_at(points, distances, np.linspace(0, distances[-1], pieces + 1))


def _ports(
    centres: Points, sizes: Points, routes: Sequence[_Route], paths: Sequence[Points]
) -> list[tuple[_Port, _Port]]:
    """The first and the last port of each route, near where its path ends."""
    # An end is the number of a route, and 0 for its source or -1 for its target.
    ends_at: dict[int, list[tuple[int, int]]] = {}
    for number, route in enumerate(routes):
        ends_at.setdefault(route.source, []).append((number, 0))
        ends_at.setdefault(route.target, []).append((number, -1))
    ports = {}
    for box, ends in ends_at.items():
        outline, normals = _outline(centres[box], sizes[box])
        # Ports are measured where the heads are, which is a little outside the box.
        distances = _distances(outline + _GAP * normals)
        nearest = [np.linalg.norm(outline - paths[k][side], axis=1).argmin() for k, side in ends]
        wanted = distances[nearest]
        widths = np.array([routes[number].port_widths[side] for number, side in ends])
        is_loop = np.array([routes[number].source == routes[number].target for number, _ in ends])
        if is_loop.any():
            # Both ends of a loop want the same place, so no other end comes between them.
            wanted[is_loop] = _free_place(distances, wanted[~is_loop])
        places = _spread(wanted, widths, distances[-1])
        points = _points_at(outline, distances, places)
        for end, point, normal in zip(ends, points, _points_at(normals, distances, places)):
            ports[end] = _Port(point, _unit(normal))
    return [(ports[number, 0], ports[number, -1]) for number in range(len(routes))]


def _free_place(places: Points, taken: Points) -> float:
    """The place on an outline for a loop. Of those that are clear, it is the nearest to the right.

    Graphviz leaves room for a loop to the right of its box, where the outline begins and ends.
    """
    circumference = places[-1]
    clearance = np.full(len(places), _LOOP_CLEARANCE)
    for other in taken:
        apart = abs(places - other)
        clearance = np.minimum(clearance, np.minimum(apart, circumference - apart))
    clearest = places[clearance == clearance.max()]
    return float(clearest[np.minimum(clearest, circumference - clearest).argmin()])


def _outline(centre: Points, size: Points) -> tuple[Points, Points]:
    """Points once round a box with rounded corners, from its right, and the normal at each."""
    right = centre + np.array([size[0] / 2, 0])
    points = [right]
    normals = [np.array([1.0, 0.0])]
    inner = size / 2 - CORNER_RADIUS
    corners = centre + inner * np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 0)])
    for quarter in range(4):
        angles = np.linspace(quarter, quarter + 1, 12) * np.pi / 2
        arc = np.column_stack([np.cos(angles), np.sin(angles)])
        side = np.linspace(corners[quarter], corners[quarter + 1], 60)
        points += [corners[quarter] + CORNER_RADIUS * arc, side + CORNER_RADIUS * arc[-1]]
        normals += [arc, np.tile(arc[-1], (len(side), 1))]
    return np.vstack(points), np.vstack(normals)


def _spread(wanted: Points, widths: Points, circumference: float) -> Points:
    """Centres for stretches of these widths round a ring, in order and near the wanted places.

    The ring is cut in its widest gap. With the widths before each stretch taken from its place,
    "no overlap" becomes "not decreasing", and pooling adjacent violators gives the nearest such
    places by least squares.
    """
    widths = widths * min(1, circumference / widths.sum())
    ascending = np.sort(wanted)
    gaps = np.diff(ascending, append=ascending[0] + circumference)
    cut = ascending[gaps.argmax()] + gaps.max() / 2
    unrolled = (wanted - cut) % circumference
    order = np.argsort(unrolled, kind="stable")
    packed = np.cumsum(widths[order]) - widths[order] / 2
    pools: list[list[float]] = []
    for slack in unrolled[order] - packed:
        pools.append([slack])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            last = pools.pop()
            pools[-1] += last
    slacks = np.array([np.mean(pool) for pool in pools for _ in pool])
    places = np.empty(len(wanted))
    places[order] = packed + np.clip(slacks, 0, max(0, circumference - widths.sum()))
    return np.asarray((places + cut) % circumference)


def _between_ports(path: Points, start: _Port, end: _Port) -> Points:
    """Bend a path so that it leaves one port and enters another, each along its normal."""
    distances = _distances(path)
    length = max(distances[-1], 1e-6)
    bent = min(length, _BENT_LENGTH)
    pull_to_start = np.clip(1 - distances / bent, 0, 1)[:, None]
    pull_to_end = np.clip(1 - (length - distances) / bent, 0, 1)[:, None]
    path = (
        path
        + pull_to_start * (start.point + _MARGIN * start.normal - path[0])
        + pull_to_end * (end.point + _MARGIN * end.normal - path[-1])
    )
    # The first and the last stretch of the path give way to curves into the ports.
    distances = _distances(path)
    stretch = min(0.22, 0.45 * distances[-1])
    kept = np.linspace(stretch, distances[-1] - stretch, max(2, len(path) - 4))
    middle = _points_at(path, distances, kept)
    return np.vstack([_out_of(start, middle), middle, _out_of(end, middle[::-1])[::-1]])


def _loop(start: _Port, end: _Port) -> Points:
    """An edge from a box to itself, which bulges out between two neighbouring ports."""
    first = start.point + 0.4 * _LOOP_REACH * start.normal
    last = end.point + 0.5 * _LOOP_REACH * end.normal
    sideways = 0.05 * _unit(start.point - end.point)
    controls = [
        first,
        first + _LOOP_REACH * start.normal + sideways,
        last + _LOOP_REACH * end.normal,
        last,
    ]
    return np.vstack([start.point, _cubic_weights(20) @ np.array(controls), end.point])


def _out_of(port: _Port, path: Points) -> Points:
    """From a port straight out past the head, and then in a smooth curve up to a path's start."""
    straight_end = port.point + (_GAP + 0.6 * _HEAD_LENGTH) * port.normal
    handle = 0.4 * np.linalg.norm(path[0] - straight_end)
    controls = np.array(
        [
            straight_end,
            straight_end + handle * port.normal,
            path[0] - handle * _unit(path[1] - path[0]),
            path[0],
        ]
    )
    return np.vstack([port.point, _cubic_weights(9)[:-1] @ controls])


def _cubic_weights(count: int) -> Points:
    """The weights of a cubic Bézier curve's four control points, at `count` even times."""
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])


def _right_lane(line: Points) -> Points:
    """A parallel to a line, on its right."""
    along = np.gradient(line, axis=0)
    along[1] = along[0]  # The straight pieces in the two ports keep their directions.
    along[-2] = along[-1]
    right = _unit(along)[:, ::-1] * (1, -1)
    return np.asarray(line + _LANE_DISTANCE / 2 * right)


def _stopping_short(line: Points) -> Points:
    """A line that ends a little before its box, so that a bar stands out from the border."""
    return np.vstack([line[:-1], line[-1] - _GAP * _unit(line[-1] - line[-2])])


def _distances(points: Points) -> Points:
    """How far along a line each of its points lies."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


def _points_at(points: Points, distances: Points, wanted: Points) -> Points:
    """The points that lie at the wanted distances along a line."""
    return np.column_stack([np.interp(wanted, distances, points[:, axis]) for axis in (0, 1)])


def _unit(vectors: Points) -> Points:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12))
