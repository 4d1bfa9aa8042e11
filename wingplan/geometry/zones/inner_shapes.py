"""Polygons with few corners that lie inside the forbidden air, so that every path avoids them."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.zones.barriers import Barrier
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats

INSET_M = 0.03  # more than any check of a path forgives
_BUFFER_SHARE = 0.985  # GEOS smooths a polygon by up to 1% of the width that it adds
_FINEST_QUARTER = 16  # sides to a quarter circle: the way round it is then 0.04% short
_MOST_GIVEN_CORNERS = 15_000  # of the zones that are looked at; shapely takes 0.15 s over so many
_TOLERANCES = (0.002, 0.01, 0.04, 0.1)  # of a zone's size, by which its sides may move inwards


def inner_shapes(barriers: list[Barrier], points: Floats, most_corners: int) -> BaseGeometry:
    """The zones with their margins, and a frame outside the fence. Small zones go first."""
    zones = sorted((b for b in barriers if not b.is_fence), key=_size, reverse=True)
    given = np.cumsum([shapely.get_num_coordinates(zone.core) for zone in zones])
    zones = zones[: min(most_corners // 4, int(np.searchsorted(given, _MOST_GIVEN_CORNERS)) + 1)]
    quarter = int(np.clip(most_corners // (6 * max(len(zones), 1)), 2, _FINEST_QUARTER))
    fences = [barrier for barrier in barriers if barrier.is_fence]
    barriers = fences + zones
    shapes = np.array(
        [*(_outside(fence, points) for fence in fences), *(_inside(z, quarter) for z in zones)]
    )
    sizes, fewer = np.array([_size(barrier) for barrier in barriers]), shapes
    for tolerance in _TOLERANCES:
        checkpoint()
        if shapely.get_num_coordinates(fewer).sum() - len(fewer) > most_corners:
            fewer = _simplified(shapes, fewer, tolerance * sizes)
    kept, corners = [], 0
    for shape, count in zip(fewer, shapely.get_num_coordinates(fewer) - 1, strict=True):
        if corners + count <= most_corners and shape.is_valid:
            kept.append(shape)
            corners += count
    return shapely.union_all(kept)


def _size(barrier: Barrier) -> float:
    west, south, east, north = barrier.core.bounds
    return float(math.hypot(east - west, north - south) / 2 + barrier.radius + barrier.margin)


def _inside(zone: Barrier, quarter: int) -> BaseGeometry:
    """A buffer's corners lie on its arcs, and so its sides inside them."""
    checkpoint()
    margin = zone.margin * (1.0 if zone.is_circle else _BUFFER_SHARE)
    sides = quarter if zone.is_circle else max(1, quarter // 4)
    return zone.core.buffer(zone.radius + margin - INSET_M, quad_segs=sides)


def _outside(fence: Barrier, points: Floats) -> BaseGeometry:
    if fence.is_circle:
        reach = (fence.radius - fence.margin + INSET_M) / math.cos(math.pi / 16)
        free = fence.core.buffer(reach, quad_segs=4)
    else:
        reach = INSET_M - fence.margin * _BUFFER_SHARE
        free = fence.core.buffer(reach, 2, join_style="mitre" if reach > 0 else "round")
    corners, width = np.vstack([shapely.get_coordinates(free), points]), _size(fence)
    return shapely.box(*corners.min(axis=0) - width, *corners.max(axis=0) + width) - free


def _simplified(shapes: Floats, latest: Floats, tolerances: Floats) -> Floats:
    """Each shape is shrunk by as much as its sides then move, if that leaves most of it."""
    rough = shapely.simplify(shapes, tolerances / 4)
    shrunk = shapely.buffer(rough, -1.3 * tolerances, join_style="mitre")
    checkpoint()
    fewer = shapely.simplify(shrunk, tolerances)
    gains = shapely.get_num_coordinates(fewer) < shapely.get_num_coordinates(latest)
    gains &= shapely.area(fewer) > shapely.area(shapes) / 2
    gains[gains] = shapely.covers(shapes[gains], fewer[gains])
    return np.where(gains, fewer, latest)
