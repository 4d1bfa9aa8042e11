"""The heights between which one aircraft may fly, anywhere over the terrain."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wingplan.geometry.airframe import MULTIROTOR_STRAY_M, WING_STRAY_M
from wingplan.geometry.projection import Complexes, Plane, wind_ratio
from wingplan.geometry.terrain.ground import Ground, terrain_of
from wingplan.geometry.terrain.relief import Relief, relief_of
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.model.mission import Depot, Mission, Vehicle

_CHORD_SAG = 0.08  # of the radius, with a waypoint every 45 degrees
_RESERVE_M = 0.2  # for rounding, of the ground and in the files
_SHORTEST_STEP_M = 5.0


class HeightBand(NamedTuple):
    """Above sea level. Over unknown ground the floor is infinite."""

    ground_m: Floats
    floor_m: Floats
    ceiling_m: Floats

    @property
    def is_open(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.floor_m) & (self.floor_m <= self.ceiling_m))


@dataclass(frozen=True)
class Headroom:
    """A band holds for a whole step from its point, so a line between two bands keeps both."""

    relief: Relief
    clearance_m: float
    max_height_m: float | None
    step_m: float  # over the ground
    stray_m: float  # how far from the path the ground is cleared
    sag_m: float  # how far from it the ceiling is kept

    def at(self, points: Complexes) -> HeightBand:
        checkpoint()
        low_reach_m = None if self.max_height_m is None else self.step_m + self.sag_m
        ground_m, highest_m, lowest_m = self.relief.around(
            points, self.step_m + self.stray_m, low_reach_m
        )
        ceiling_m = lowest_m + (np.inf if self.max_height_m is None else self.max_height_m)
        return HeightBand(ground_m, highest_m + self.clearance_m, ceiling_m)

    def widened(self, metres: float) -> "Headroom":
        return replace(self, stray_m=self.stray_m + metres, sag_m=self.sag_m + metres)


def headroom_of(mission: Mission, vehicle: Vehicle, plane: Plane) -> Headroom | None:
    if not ((terrain := mission.terrain) and (ground := terrain_of(mission))):
        return None
    relief, (start, end) = relief_of(ground, plane), mission.depots_of(vehicle)
    under_m, over_m = home_doubt_m(ground, end if vehicle.airborne else start)
    sag_m = _CHORD_SAG * vehicle.radius_m * (1 + min(wind_ratio(mission, vehicle), 1)) ** 2
    return Headroom(
        relief=relief,
        clearance_m=terrain.min_clearance_m + under_m + _RESERVE_M,
        max_height_m=terrain.max_height_m and terrain.max_height_m - over_m - _RESERVE_M,
        step_m=max(min(relief.tile_m, 2 * WING_STRAY_M) * 0.7, _SHORTEST_STEP_M),
        stray_m=sag_m + (WING_STRAY_M if vehicle.radius_m else MULTIROTOR_STRAY_M),
        sag_m=sag_m,
    )


def home_doubt_m(ground: Ground, home: Depot) -> tuple[float, float]:
    """How much lower, and higher, home may lie than is likely. Every height flown moves with it."""
    read = ground.under(home)
    over_m = 0.0 if ground.spreads_m is None else float((read.highest_m - read.likely_m)[0])
    return float((read.likely_m - read.own_lowest_m)[0]), over_m
