"""Cutting lanes: at zones and the fence, back from them for a wing, and into shorter ones."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import Complexes, as_points
from wingplan.geometry.zones.barriers import Barrier
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Bools, Floats
from wingplan.survey.craft import Surveyor
from wingplan.survey.ground import (
    NO_LANES,
    SHORTEST_LANE_M,
    Lanes,
    directions,
    lengths,
    lines,
    vertices,
)

CLEAR_M = 1.0  # beyond a margin, since detours run just outside it
_STEPS_PER_TURN, _MOST_STEPS = 6, 120


class FreeAir:
    """Where lanes may lie, in the surroundings of one survey."""

    def __init__(self, barriers: Sequence[Barrier], ground: BaseGeometry, reach_m: float) -> None:
        around = shapely.box(*(np.array(ground.bounds) + reach_m * np.array([-1, -1, 1, 1])))
        self.shape, self.barriers = around, []
        for barrier in barriers:
            checkpoint()
            outline = barrier.outline(
                barrier.margin + CLEAR_M, quarter_sides=4 + 12 * barrier.is_fence
            )
            forbidden = around.difference(outline) if barrier.is_fence else outline
            if forbidden.intersects(around):
                self.shape = self.shape.difference(forbidden)
                self.barriers.append(barrier)
        self._edge = self.shape.boundary
        shapely.prepare([self.shape, self._edge])

    def cut(self, lanes: Lanes) -> Lanes:
        """The parts of the lanes that lie in it, in the same order."""
        if not self.barriers or len(lanes) == 0:
            return lanes
        drawn, kept = lines(lanes), [NO_LANES]
        for lane, line, whole in zip(lanes, drawn, shapely.covers(self.shape, drawn), strict=True):
            if whole:
                kept.append(lane[None])
                continue
            checkpoint()
            parts = shapely.get_parts(line.intersection(self.shape))
            ends = [vertices(part)[[0, -1]] for part in parts if part.length >= SHORTEST_LANE_M]
            ends = [pair[np.argsort(np.abs(pair - lane[0]))] for pair in ends]
            kept += [pair[None] for pair in sorted(ends, key=lambda pair: abs(pair[0] - lane[0]))]
        return np.vstack(kept)

    def cut_back(self, lanes: Lanes, wing: Surveyor) -> Lanes:
        """Each lane, shortened until the wing can run out and turn at both ends; NaN if never."""
        if not (self.barriers and wing.radius_m and len(lanes)):
            return lanes
        first, last = (self._setbacks(way, wing) for way in (lanes[:, ::-1], lanes))
        along = directions(lanes)
        shorter = lanes + np.column_stack([first * along, -last * along])
        shorter[~(lengths(lanes) - first - last >= SHORTEST_LANE_M)] = np.nan
        return np.asarray(shorter)

    def _setbacks(self, lanes: Lanes, wing: Surveyor) -> Floats:
        """How far before its second end each lane must stop."""
        along, whole = directions(lanes), lengths(lanes)
        setbacks, waiting = np.full(len(lanes), np.nan), np.arange(len(lanes))
        step_m, back_m = (wing.turning_m + wing.least_run_m) / _STEPS_PER_TURN / 2, 0.0
        for step in range(_MOST_STEPS):
            checkpoint()
            fits = self._has_room(lanes[waiting, 1] - back_m * along[waiting], along[waiting], wing)
            setbacks[waiting[fits]] = back_m
            back_m += step_m * (1 + step // (4 * _STEPS_PER_TURN)) ** 2
            if len(waiting := waiting[~fits & (whole[waiting] > back_m)]) == 0:
                break
        return setbacks

    def _has_room(self, ends: Complexes, along: Complexes, wing: Surveyor) -> Bools:
        outer = ends + along * (wing.least_run_m + CLEAR_M)
        turns = np.zeros(len(ends), np.bool_)
        for side in (1j, -1j):
            centres = shapely.points(as_points(outer + side * along * wing.turning_m))
            clear = ~shapely.dwithin(self._edge, centres, wing.turning_m)
            turns |= clear & shapely.contains(self.shape, centres)
        runs = lines(np.column_stack([ends - along * CLEAR_M / 2, outer]))
        return np.asarray(turns & shapely.covers(self.shape, runs))


def flyable(lanes: Lanes, air: FreeAir, fleet: Sequence[Surveyor]) -> Lanes:
    """What the nimblest of the fleet can fly, divided where the widest turner has to stop."""
    lanes = air.cut(lanes)
    if not (air.barriers and fleet):
        return lanes
    by_room = sorted(fleet, key=lambda craft: craft.turning_m + craft.least_run_m)
    lanes = air.cut_back(lanes, by_room[0])
    lanes = lanes[~np.isnan(lanes[:, 0])]
    if by_room[0].radius_m or not by_room[-1].radius_m:
        return lanes
    cores = air.cut_back(lanes, by_room[-1])
    cores = np.where(np.isnan(cores), lanes, cores)
    stops = np.column_stack([lanes[:, 0], cores, lanes[:, 1]])
    parts = np.stack([stops[:, :-1], stops[:, 1:]], axis=-1).reshape(-1, 2)
    return np.asarray(parts[lengths(parts) > CLEAR_M / 100])


def divided(lanes: Lanes, longest_m: Callable[[Lanes], Floats]) -> Lanes:
    """Halves lanes until none is longer than it may be where it lies."""
    for _ in range(math.ceil(math.log2(lengths(lanes).max(initial=2.0) + 2))):
        if not (too_long := lengths(lanes) > longest_m(lanes)).any():
            break
        firsts = np.flatnonzero(too_long) + np.arange(too_long.sum())
        middles, lanes = lanes[too_long].mean(axis=1), np.repeat(lanes, 1 + too_long, axis=0)
        lanes[firsts, 1] = lanes[firsts + 1, 0] = middles
    return lanes
