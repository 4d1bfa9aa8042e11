"""Lower bounds on legs among zones: shortest paths in the visibility graph of shapes inside them.

Lozano-Pérez and Wesley, "An algorithm for planning collision-free paths among polyhedral
obstacles", Communications of the ACM 22 (1979). A shortest path bends only at convex corners, along
lines that are tangent there. In doubt a line counts as clear, which can only lower a bound.
"""

import cmath
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wingplan.geometry.projection import Complexes, as_complex, as_points
from wingplan.geometry.vectors import cross, norm
from wingplan.geometry.zones.barriers import Barrier
from wingplan.geometry.zones.inner_shapes import inner_shapes
from wingplan.geometry.zones.walls import Walls, gap
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.kernels.compiler import inline_kernel, lean_kernel

_MOST_CORNERS = 640  # the ways between all pairs of them take a tenth of a second
_MOST_SIGHTS = 1_000_000  # points times corners, which take as long again
_FEWEST_CORNERS = 64
_GRAZE_M = 1e-6  # a line that cuts no deeper is clear
# The shapes are moved, or else a line through two opposite corners would graze both and be clear.
_SHIFT_M = cmath.rect(1e-3, 1.0)
_STRAIGHT = 1e-9  # the sine of an angle that may be rounding
_UNSEEN = -1


class _Graph(NamedTuple):
    walls: NDArray[Any]
    corners: Complexes
    sides: Complexes  # [corner, 2]: unit vectors along the sides that meet there
    between: Floats  # [corner, corner]: the shortest way
    points: Complexes
    is_free: Bools  # by point: it lies outside every shape
    sights: NDArray[np.int16]  # by point: the corners that it sees along a tangent
    sight_counts: Ints  # by point, once it has been asked about


class WaysRound:
    """Between `points`. Nothing is built until the first question."""

    def __init__(self, barriers: list[Barrier], points: Complexes) -> None:
        self._barriers, self._points = barriers, points

    def ground_lengths(self, origins: Ints, goals: Ints) -> Floats:
        """No clear path is shorter. 0 where the straight line may be clear, or nothing is."""
        if len(origins) > len(goals):
            return self.ground_lengths(goals, origins).T
        out = np.zeros((len(origins), len(goals)))
        if graph := self._graph:
            origins, goals = np.array(origins, np.int64), np.array(goals, np.int64)
            _fill_ways(graph, origins, goals, np.empty(len(graph.corners)), out)
        return out

    def air_lengths(self, origins: Ints, goals: Ints, drifts: Complexes) -> Floats:
        """The same through moving air, with one drift for each origin.

        A step of ground length l, of which a is its product with the drift, takes
        (sqrt(a^2 + s l^2) - a) / s of air, where s = 1 - |drift|^2. By Minkowski's inequality a
        path takes at least what that gives for the sums of its steps' a and l.
        """
        ground = self.ground_lengths(origins, goals)
        if not drifts.any():
            return ground
        offsets = self._points[goals] - self._points[origins, None]
        along, spare = (offsets * drifts.conj()[:, None]).real, 1 - np.abs(drifts[:, None]) ** 2
        return np.where(ground > 0, (np.sqrt(along**2 + spare * ground**2) - along) / spare, 0.0)

    @cached_property
    def _graph(self) -> _Graph | None:
        points, count = as_points(self._points), len(self._points)
        most = int(np.clip(_MOST_SIGHTS // count, _FEWEST_CORNERS, _MOST_CORNERS))
        shapes = inner_shapes(self._barriers, points, most)
        if not (rings := _rings(shapes)):
            return None
        outlines = [shapely.linearrings(as_points(ring)) for ring in rings]
        walls = [Barrier("", "", False, outline, 0.0, 0.0) for outline in outlines]
        self._walls = Walls(walls, [0.0] * len(walls))
        corners, sides = _convex_corners(rings)
        graph = _Graph(
            self._walls.record,
            corners,
            sides,
            np.full((len(corners),) * 2, np.inf),
            self._points,
            ~shapely.dwithin(shapes, shapely.points(points), 2 * abs(_SHIFT_M)),
            np.empty((count, len(corners)), np.int16),
            np.full(count, _UNSEEN),
        )
        checkpoint()
        _join_corners(graph)
        return graph


def _rings(shapes: Any) -> list[Complexes]:
    """Each has the forbidden air on its right."""
    shapely.prepare(shapes)
    polygons = [part for part in shapely.get_parts(shapes) if part.area > 0]
    rings = []
    for polygon in polygons:
        for index, ring in enumerate(shapely.get_rings(polygon)):
            corners = as_complex(shapely.get_coordinates(ring)) + _SHIFT_M
            corners = corners[1:][np.abs(np.diff(corners)) > _GRAZE_M]
            if len(corners) > 2:
                rings.append(corners[::-1] if ring.is_ccw == (index == 0) else corners)
    return rings


def _convex_corners(rings: list[Complexes]) -> tuple[Complexes, Complexes]:
    corners = np.concatenate(rings)
    sides = np.column_stack([np.concatenate([np.roll(r, way) for r in rings]) for way in (1, -1)])
    sides = np.exp(1j * np.angle(sides - corners[:, None]))
    convex = (sides[:, 1].conj() * sides[:, 0]).imag > -_STRAIGHT
    return corners[convex], sides[convex]


@inline_kernel
def _is_tangent(graph: _Graph, corner: int, point: complex) -> bool:
    line = point - graph.corners[corner]
    first, second = cross(line, graph.sides[corner, 0]), cross(line, graph.sides[corner, 1])
    return first * second >= 0 or min(abs(first), abs(second)) <= _STRAIGHT * norm(line)


@inline_kernel
def _is_clear(graph: _Graph, start: complex, end: complex) -> bool:
    return gap(graph.walls[0], start, end, _GRAZE_M) >= -_GRAZE_M


@lean_kernel
def _join_corners(graph: _Graph) -> None:
    """The tangents, and then all shortest ways by Floyd and Warshall's method."""
    corners, between = graph.corners, graph.between
    for a in range(len(corners)):
        between[a, a] = 0.0
        for b in range(a):
            tangent = _is_tangent(graph, a, corners[b]) and _is_tangent(graph, b, corners[a])
            if tangent and _is_clear(graph, corners[a], corners[b]):
                between[a, b] = between[b, a] = norm(corners[a] - corners[b])
    for via in range(len(corners)):
        for a in range(len(corners)):
            if a != via and between[a, via] < np.inf:
                _shorten(between[a], between[a, via], between[via])


@lean_kernel
def _shorten(ways: Floats, first: float, onwards: Floats) -> None:
    for corner in range(len(ways)):
        ways[corner] = min(ways[corner], first + onwards[corner])


@lean_kernel
def _sight_count(graph: _Graph, place: int) -> int:
    if graph.sight_counts[place] == _UNSEEN:
        point, count = graph.points[place], 0
        for corner in range(len(graph.corners)):
            if _is_tangent(graph, corner, point) and _is_clear(graph, point, graph.corners[corner]):
                graph.sights[place, count] = corner
                count += 1
        graph.sight_counts[place] = count
    return int(graph.sight_counts[place])


@lean_kernel
def _fill_ways(graph: _Graph, origins: Ints, goals: Ints, ways: Floats, out: Floats) -> None:
    """`ways` is room for the shortest way from one origin to each corner."""
    for row in range(len(origins)):
        here, has_ways = graph.points[origins[row]], False
        for column in range(len(goals) if graph.is_free[origins[row]] else 0):
            there, least = graph.points[goals[column]], np.inf
            if not graph.is_free[goals[column]] or _is_clear(graph, here, there):
                continue
            if not has_ways:
                ways[:], has_ways = np.inf, True
                for corner in graph.sights[origins[row], : _sight_count(graph, origins[row])]:
                    _shorten(ways, norm(graph.corners[corner] - here), graph.between[corner])
            for corner in graph.sights[goals[column], : _sight_count(graph, goals[column])]:
                least = min(least, ways[corner] + norm(graph.corners[corner] - there))
            out[row, column] = least if least < np.inf else 0.0
