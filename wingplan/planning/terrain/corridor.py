"""A whole flight's legs end to end, from where its take-off ends to where its landing begins."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wingplan.geometry.terrain.slopes import Slopes
from wingplan.kernels.arrays import Floats
from wingplan.planning.terrain.ways import HAIR_M, Blockage, Way


class Demands(NamedTuple):
    """What a flight asks for, whatever its legs' shapes. Ends are above sea level."""

    altitudes_m: Sequence[float]  # above the ground, at the start of each leg and after the last
    first_m: float | None  # None: as at a target
    last_m: float | None
    skips_take_off: bool  # the first leg begins with a runway's straight
    skips_approach: bool
    last_band_m: tuple[float, float] = (-math.inf, math.inf)  # of the circle that ends it

    def of_legs(self, first: int, end: int) -> "Demands":
        """For a part of the flight, which is free where it was cut off."""
        part = self._replace(altitudes_m=self.altitudes_m[first : end + 1])
        if first:
            part = part._replace(first_m=None, skips_take_off=False)
        if end + 1 < len(self.altitudes_m):
            part = Demands(part.altitudes_m, part.first_m, None, part.skips_take_off, False)
        return part


class Corridor:
    """By sample. A leg's last sample and the next leg's first are the same place."""

    def __init__(self, ways: Sequence[Way], demands: Demands) -> None:
        self.ways, self.slopes = ways, Slopes.of(ways[0].flier.airframe)
        counts = [len(way.samples.flown_m) for way in ways]
        starts_m = np.cumsum([0.0, *(way.leg.length_m for way in ways)])
        legs, lasts = np.repeat(np.arange(len(ways)), counts), np.cumsum(counts) - 1
        rows = np.concatenate([way.rows for way in ways], axis=1)
        within_m, bands = rows[0], rows[1:4]
        flown_m = np.maximum.accumulate(starts_m[legs] + within_m)
        first_m = ways[0].first_free_m * demands.skips_take_off
        last_m = starts_m[-1] - ways[-1].last_free_m * demands.skips_approach
        first = np.searchsorted(flown_m, first_m - 10 * HAIR_M)
        kept = slice(first, max(np.searchsorted(flown_m, last_m + 10 * HAIR_M), first + 1))
        lanes_m = np.array([way.lane_m for way in ways])[legs]
        on_lane, is_stop = within_m <= lanes_m + HAIR_M, within_m == 0
        is_stop[lasts] = True
        asked_m = np.array(demands.altitudes_m)
        altitudes_m = np.where(on_lane, asked_m[legs], np.maximum(asked_m[:-1], asked_m[1:])[legs])
        altitudes_m[lasts] = asked_m[1:]
        self.is_free = rows[4, kept] > 0
        self.whole_m, self.whole_ground_m = flown_m, bands[0]
        self.flown_m, self.legs = flown_m[kept], legs[kept]
        self.samples = (np.arange(len(legs)) - (lasts + 1 - counts)[legs])[kept]  # within the leg
        self.ground_m, self.floor_m, self.ceiling_m = bands[:, kept]
        self.wanted_m = self.ground_m + altitudes_m[kept]
        self.is_task = (on_lane | is_stop)[kept]
        self.is_stop = (is_stop | (np.abs(within_m - lanes_m) <= HAIR_M))[kept]
        self.is_stop[[0, -1]] = True
        self.floor_m[-1] = max(self.floor_m[-1], demands.last_band_m[0])
        self.ceiling_m[-1] = min(self.ceiling_m[-1], demands.last_band_m[1])
        self._open_ceiling_m = self.ceiling_m.copy()
        for end, height_m in (0, demands.first_m), (-1, demands.last_m):
            if height_m is not None and self.floor_m[end] <= min(self.ceiling_m[end], 1e9):
                self.floor_m[end] = self.ceiling_m[end] = height_m

    @cached_property
    def least_m(self) -> Floats:
        """For a wing: the floor, raised to the height of each task where the ceiling lets it."""
        possible_m = np.minimum(
            self.wanted_m, self.slopes.under(self.flown_m, self._open_ceiling_m)
        )
        possible_m = np.minimum(possible_m, self.ceiling_m)
        return np.asarray(np.maximum(self.floor_m, np.where(self.is_task, possible_m, -np.inf)))

    def blockage(self, index: int) -> Blockage:
        leg = int(self.legs[index])
        point = complex(self.ways[leg].samples.points[self.samples[index]])
        return Blockage(
            leg, point, "unknown_ground" if np.isinf(self.floor_m[index]) else "heights"
        )

    def first_closed(self) -> int | None:
        closed = np.isinf(self.floor_m) | (self.floor_m > self.ceiling_m)
        return int(closed.argmax()) if closed.any() else None
