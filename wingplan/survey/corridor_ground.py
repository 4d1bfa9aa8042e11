"""The ground within half a width of a corridor's line, cut square at its ends."""

from collections import deque
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.model.field_types import MAX_SURVEYS

_TANGLED_CROSSINGS = 4_000  # GEOS takes 0.2 s over such a line, and ever longer for each crossing
_REACHES_PER_PART = 32


def corridor_ground(line: Floats, width_m: float) -> BaseGeometry:
    return shapely.from_wkb(_remembered(shapely.LineString(line), width_m))


@lru_cache(MAX_SURVEYS)
def _remembered(line: BaseGeometry, width_m: float) -> bytes:
    """As bytes, since threads must not share a shape."""
    points = shapely.get_coordinates(line)
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    # Each part shares a reach with the next, so that every bend lies within one of them.
    firsts = range(0, len(points) - 2, _REACHES_PER_PART)
    lines = [line]
    if _is_tangled(points):
        lines = [shapely.LineString(points[at : at + _REACHES_PER_PART + 2]) for at in firsts]
    parts = deque(each.buffer(width_m / 2, cap_style="flat") for each in lines)
    while len(parts) > 1:
        checkpoint()
        parts.append(parts.popleft().union(parts.popleft()))
    return bytes(parts[0].wkb)


def _is_tangled(points: Floats) -> bool:
    reaches = np.asarray(shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)))
    tree, met = shapely.STRtree(reaches), 0
    for first in range(0, len(reaches), _REACHES_PER_PART):
        checkpoint()
        met += tree.query(reaches[first : first + _REACHES_PER_PART], "crosses").shape[1]
        if met > 2 * _TANGLED_CROSSINGS:  # each is met from both sides
            return True
    return False
