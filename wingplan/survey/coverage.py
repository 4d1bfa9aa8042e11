"""The ground that lanes leave out."""

from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.interrupts import checkpoint
from wingplan.model.field_types import MAX_SURVEYS
from wingplan.survey.ground import Lanes, directions, lengths, polygons, strips

COMPLETE = 0.999
"""A survey with less than this share covered is incomplete."""

_SEAM = 1e-6  # of a spacing: strips overlap by this, so that rounding leaves no cracks between them


def uncovered(ground: BaseGeometry, lanes: Lanes, spacing_m: float) -> BaseGeometry:
    if len(lanes) == 0:
        return ground
    checkpoint()
    longer = lanes + _SEAM * spacing_m * directions(lanes)[:, None] * np.array([-1, 1])
    covered = shapely.union_all(strips(longer, spacing_m * (1 + _SEAM)))
    return shapely.MultiPolygon(list(polygons(ground.difference(covered))))


def left_uncovered(ground: BaseGeometry, flown: Lanes, spacing_m: float) -> BaseGeometry:
    """`uncovered`, remembered by all its arguments: a plan's report and its check both ask."""
    return shapely.from_wkb(_remembered(ground.wkb, flown.tobytes(), spacing_m))


@lru_cache(MAX_SURVEYS)
def _remembered(ground: bytes, flown: bytes, spacing_m: float) -> bytes:
    lanes = np.frombuffer(flown, np.complex128).reshape(-1, 2)
    return bytes(uncovered(shapely.from_wkb(ground), lanes, spacing_m).wkb)


def photo_count(lanes: Lanes, photo_spacing_m: float | None) -> int:
    """One where a lane begins, one after each spacing, and one where it ends."""
    if photo_spacing_m is None:
        return 0
    return int((np.ceil(lengths(lanes) / photo_spacing_m - 1e-9) + 1).sum())
