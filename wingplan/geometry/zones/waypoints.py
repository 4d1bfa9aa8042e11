"""The poses that detours may pass through: round each barrier's corners, in both directions."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import Complexes, as_complex, as_points
from wingplan.geometry.zones.barriers import Barrier
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats

WAYPOINT = np.dtype(
    [("point", "c16"), ("track", "c16"), ("axis", "c16"), ("spread", "f8"), ("standoff", "f8")]
)
"""A line within `spread` radians of `axis` passes the corner without cutting into the outline,
which lies up to `standoff` beyond the barrier's margin."""

QUARTER_SIDES = 6
"""A circle becomes 24 corners, which makes the way round it 0.6% longer."""
MOST_HALVINGS = 5
HEADING_STEP = math.radians(30)
STANDOFF = 3.0  # in clearances
POSE_BUDGET = 1600
"""Shared among the barriers, long ones getting more. With very many, each is outlined coarsely."""
FEW_BARRIERS = 20
"""More share half the budget: a detour then searches the poses of many, which has to stay brief."""
LEAST_POSES = 8
FEW_CORNERS = 32
PATROL_POINTS = 16


def waypoints(
    barriers: list[Barrier], clearances: list[float], places: Floats, turning: float
) -> NDArray[Any]:
    """`turning` is the fleet's widest turning radius over the ground."""
    rims = np.array([barrier.core.length + math.tau * barrier.radius for barrier in barriers])
    shares = np.maximum(rims / rims.sum(), 1 / len(barriers))
    poses = POSE_BUDGET if len(barriers) <= FEW_BARRIERS else POSE_BUDGET // 2
    parts = [np.zeros(0, WAYPOINT)]
    for barrier, clearance, share in zip(barriers, clearances, shares, strict=True):
        checkpoint()
        budget = max(LEAST_POSES, int(poses * share))
        step = max(HEADING_STEP, 2 * math.tau / budget) if turning else math.tau
        margin = barrier.margin + STANDOFF * clearance
        if barrier.is_circle:
            outline, standoff = _circle_outline(barrier, margin, places, budget)
        else:
            outline, standoff = _polygon_outline(barrier, margin, budget)
        for ring in _rings(outline):
            parts.append(_at_corners(ring[::-1] if barrier.is_fence else ring, step))
            parts[-1]["standoff"] = standoff + STANDOFF * clearance
        if barrier.is_fence and turning:
            parts += _turning_room(outline, turning)
    forwards = _in_free_air(np.concatenate(parts), barriers)
    backwards = forwards.copy()
    backwards["track"], backwards["axis"] = -forwards["track"], -forwards["axis"]
    return np.concatenate([forwards, backwards])


def _in_free_air(poses: NDArray[Any], barriers: list[Barrier]) -> NDArray[Any]:
    points, free = as_points(poses["point"]), np.ones(len(poses), dtype=np.bool_)
    for barrier in barriers:
        free[barrier.points_within(points, barrier.margin)] = False
    return poses[free]


def _circle_outline(
    barrier: Barrier, margin: float, places: Floats, budget: int
) -> tuple[BaseGeometry, float]:
    """A polygon round a circle, finer where places lie so close that a corner would be a detour."""
    if barrier.is_fence:
        return barrier.outline(margin, QUARTER_SIDES), 0.0
    centre, radius = as_complex(np.array(barrier.core.coords[0])), barrier.radius + margin
    count = min(4 * QUARTER_SIDES, budget)
    seen, step = as_complex(places) - centre, math.tau / count
    standoff = radius * (1 / math.cos(step / 2) - 1)
    touches = np.arange(count) * step
    for halving in range(MOST_HALVINGS):
        close = seen[np.abs(seen) - radius < 4 * standoff / 4**halving]
        sides = np.unique((np.angle(close)[:, None] // step + [-1, 0, 1]) % round(math.tau / step))
        if len(touches) + len(sides) <= budget:
            touches = np.union1d(touches, (sides + 0.5) * step)
        step /= 2
    halves = np.diff(touches, append=math.tau) / 2
    corners = centre + radius / np.cos(halves) * np.exp(1j * (touches + halves))
    return shapely.Polygon(as_points(corners)), standoff


def _polygon_outline(barrier: Barrier, margin: float, budget: int) -> tuple[BaseGeometry, float]:
    """A polygon on the safe side of the barrier and its margin, with few corners."""
    size, tolerance, core = math.sqrt(barrier.core.area), 0.0, barrier.core
    most = min(FEW_CORNERS, budget)
    while len(core.exterior.coords) > most + 1 and tolerance < size / 4:
        tolerance, most = 2 * tolerance or size / 2000, budget
        core = barrier.core.simplify(tolerance)
    reach = (margin + tolerance) * (-1 if barrier.is_fence else 1)
    corners_if_round = len(core.exterior.coords) + 4 * QUARTER_SIDES
    if margin < size / 100 or corners_if_round > min(budget, 2 * FEW_CORNERS):
        return core.buffer(reach, join_style="mitre", mitre_limit=1.5), margin + 3 * tolerance
    # GEOS rounds the number of sides at a corner, so one may span half a step more.
    growth = 1 / math.cos(1.5 * math.pi / 4 / QUARTER_SIDES)
    rounded = core.buffer(reach * growth, quad_segs=QUARTER_SIDES)
    return rounded, margin * (growth - 1) + 3 * tolerance


def _rings(outline: BaseGeometry) -> Iterator[Complexes]:
    """Each boundary, with the outline's inside on the right."""
    oriented = shapely.orient_polygons(outline, exterior_cw=True)
    for ring in shapely.get_rings(shapely.get_parts(oriented)):
        yield as_complex(shapely.get_coordinates(ring))[:-1]


def _at_corners(ring: Complexes, step: float) -> NDArray[Any]:
    """Poses at each corner where the ring turns right, on headings that span the turn there."""
    arriving = ring - np.roll(ring, 1)
    turns = np.angle(np.roll(arriving, -1) * arriving.conj())
    counts = np.where(turns > 1e-6, np.ceil(turns / step - 1e-3).clip(1), 0).astype(int)
    corners = np.repeat(np.arange(len(ring)), counts)
    ranks = np.arange(len(corners)) - (np.cumsum(counts) - counts)[corners]
    before, turns = np.angle(arriving[corners]), turns[corners]
    tracks = before + turns * (ranks + 0.5) / counts[corners]
    return _poses(ring[corners], tracks, before + turns / 2, turns / 2)


def _turning_room(fenced: BaseGeometry, turning: float) -> Iterator[NDArray[Any]]:
    """Poses along the fence and in its middle, for turning round where no corner helps."""
    for ring in shapely.get_rings(shapely.get_parts(fenced.buffer(-turning / 8, quad_segs=2))):
        count = min(PATROL_POINTS, math.ceil(ring.length / turning))
        along = (np.arange(count) + 0.5) * ring.length / count
        here, ahead = (
            as_complex(shapely.get_coordinates(shapely.line_interpolate_point(ring, along + step)))
            for step in (0, ring.length / count / 100)
        )
        yield _poses(here, np.angle(ahead - here), np.angle(ahead - here), math.pi / 4)
    if not fenced.is_empty:
        widest = shapely.maximum_inscribed_circle(fenced, math.sqrt(fenced.area) / 20)
        tracks = np.arange(4) * math.pi / 4
        yield _poses(
            np.full(4, as_complex(np.array(widest.coords[0]))), tracks, tracks, math.pi / 4
        )


def _poses(points: Complexes, tracks: Any, axes: Any, spreads: Any) -> NDArray[Any]:
    poses = np.zeros(len(points), WAYPOINT)
    poses["point"], poses["spread"] = points, spreads
    poses["track"], poses["axis"] = np.exp(1j * tracks), np.exp(1j * axes)
    return poses
