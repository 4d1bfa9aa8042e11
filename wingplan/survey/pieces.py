"""Ground as convex pieces, which straight lines can cut with no regard for bays and holes."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import Complexes, as_complex
from wingplan.geometry.vectors import cross, dot, scaled
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Ints
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.survey.ground import polygons

MOST_CORNERS = 24  # of a piece before it is cut
CORNER_ROOM = 256  # each cut adds a corner at most


class Pieces(NamedTuple):
    corners: Complexes
    ends: Ints  # piece i has the corners from ends[i] up to ends[i + 1]


def convex_pieces(ground: BaseGeometry) -> Pieces:
    """Triangles, joined wherever the result is convex (Hertel and Mehlhorn 1983)."""
    checkpoint()
    triangles = polygons(shapely.constrained_delaunay_triangles(ground))
    points = shapely.get_coordinates(shapely.orient_polygons(triangles))
    rings: list[list[complex]] = as_complex(points).reshape(-1, 4)[:, :3].tolist()
    owners = {(ring[k - 1], ring[k]): i for i, ring in enumerate(rings) for k in range(3)}
    for first, last in sorted(owners, key=lambda edge: -abs(edge[0] - edge[1])):
        one, other = owners.get((first, last)), owners.get((last, first))
        if one is None or other is None or one == other:
            continue
        joined = _starting_at(rings[one], last)[:-1] + _starting_at(rings[other], first)[:-1]
        if len(joined) <= MOST_CORNERS and _is_convex(joined):
            rings[one], rings[other] = joined, []
            del owners[first, last], owners[last, first]
            owners |= {(joined[k - 1], joined[k]): one for k in range(len(joined))}
    sizes = [len(ring) for ring in rings if ring]
    corners = np.array([corner for ring in rings for corner in ring], np.complex128)
    return Pieces(corners, np.cumsum([0, *sizes]))


def _starting_at(ring: list[complex], corner: complex) -> list[complex]:
    at = ring.index(corner)
    return ring[at:] + ring[:at]


def _is_convex(ring: list[complex]) -> bool:
    steps = [ring[k] - ring[k - 1] for k in range(len(ring))]
    return all((steps[k] * steps[k - 1].conjugate()).imag <= 0 for k in range(len(steps)))


@lean_kernel
def clip(piece: Complexes, direction: complex, low: float, high: float, out: Complexes) -> int:
    """Writes the part between two levels along a direction, and returns its number of corners."""
    count = 0
    for k in range(len(piece) if len(piece) >= 3 else 0):
        before, corner = piece[k - 1], piece[k]
        was, now = dot(before, direction), dot(corner, direction)
        for level in (low, high) if was < now else (high, low):
            if min(was, now) < level < max(was, now):
                out[count] = before + scaled(corner - before, (level - was) / (now - was))
                count += 1
        if low <= now <= high:
            out[count] = corner
            count += 1
        count = min(count, len(out) - 3)
    return count


@inline_kernel
def area(piece: Complexes) -> float:
    twice = 0.0
    for k in range(2, len(piece)):
        twice += cross(piece[k - 1] - piece[0], piece[k] - piece[0])
    return abs(twice) / 2


@inline_kernel
def extent(piece: Complexes, direction: complex) -> tuple[float, float]:
    least, most = np.inf, -np.inf
    for corner in piece:
        least, most = min(least, dot(corner, direction)), max(most, dot(corner, direction))
    return least, most
