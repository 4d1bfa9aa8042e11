"""The legs of a mission that has geometry."""

import cmath
import math
from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from typing import Any, Literal, NamedTuple

import numpy as np

from wingplan.costs.legs import LengthKernel
from wingplan.geometry.airframe import airframe_of
from wingplan.geometry.heading_intervals import interval_lengths
from wingplan.geometry.open_air import (
    PLACE,
    PROFILE,
    SIGNATURE,
    SKY,
    fill_leg_bounds,
    open_lengths,
    trace_open,
)
from wingplan.geometry.paths import GROUNDING_RATIO, PATH_NOTE, Craft, excursion
from wingplan.geometry.projection import Plane, as_complex, downwind, wind_ratio
from wingplan.geometry.zones.barriers import barriers, nearest
from wingplan.geometry.zones.detours import fly_links, obstructed_lengths, trace
from wingplan.geometry.zones.obstacles import build_roadmap
from wingplan.geometry.zones.roadmap import FAN_BUDGET, Roadmap
from wingplan.geometry.zones.ways_round import WaysRound
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats, Ints
from wingplan.kernels.compiler import c_function, lean_kernel
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Leg, Segment

WIND_EFFORT = 11.0
BARRIER_EFFORT = 10.0
CROWDED_WAYPOINTS = 1_000  # with more, one long detour could hold everything up for a second
WAYPOINTS_PER_STEP, SECONDS_PER_WAYPOINT = 50, 2e-4
LINE_SECONDS, TURN_SECONDS, WAY_ROUND_SECONDS = 2e-8, 1.2e-7, 4e-7  # for one leg bound
NOISE = 1e-13
"""A segment under this many turning radii is rounding."""
TURNS: dict[float, Literal["L", "S", "R"]] = {-1.0: "L", 0.0: "S", 1.0: "R"}


class ShapedLeg(NamedTuple):
    leg: Leg
    leaving: float  # the headings flown, in the plane
    arriving: float
    level_start_m: float = 0.0  # the straights at its ends, on which it cannot change height
    level_end_m: float = 0.0


class Airspace:
    def __init__(self, mission: Mission, spans: Floats | None = None, reach: float = 0.0) -> None:
        """`spans` lead from a lane's start to its middle. Legs stray `reach` further than usual."""
        plane, stops = Plane(mission), _stops(mission)
        self.spans = np.zeros((len(stops), 2)) if spans is None else spans
        self.points, self._norths = plane.points(stops) + self.spans, plane.norths(stops)
        asked = np.array([stop.heading_deg for stop in stops], dtype=np.float64)
        self.headings = (np.radians(asked % 360) + self._norths) % math.tau
        # Two more are spare, for poses that are not at a place.
        self._all_places = np.zeros(len(stops) + 2, PLACE)
        self._places = self._all_places[:-2]
        self._places["point"] = self._places["anchor_point"] = as_complex(self.points)
        self._places["track"] = np.nan_to_num(np.exp(1j * self.headings))
        self._places["downwind"] = downwind(mission, self._norths)
        anchors = 1 + self.spans.any(axis=1)
        self._places["anchor"], self._anchor_count = anchors.cumsum() - anchors, int(anchors.sum())
        kinds = [_profile(mission, vehicle) for vehicle in mission.vehicles]
        self._profiles, self.profiles = np.unique(np.array(kinds, PROFILE), return_inverse=True)
        ratios = self._profiles["wind_ratio"]
        self.heading_matters = self._profiles["radius"] > 0
        self.turns_wide = bool(self.heading_matters.any())
        self.tightest_radii = self._profiles["radius"] * np.maximum(1 - ratios, 0) ** 2
        self.dubins_radii = self._profiles["radius"] * (ratios == 0) * (not self.spans.any())
        self.least_stretch = 1 / (1 + ratios)
        self.grounded = ratios[self.profiles] >= GROUNDING_RATIO
        self._barriers = barriers(mission, plane)
        self.obstructions: dict[int, str] = {}
        for barrier in reversed(self._barriers):
            self.obstructions |= barrier.objections(self.points[: len(mission.targets)])
        winds, self._places["wind"] = np.unique(self._places["downwind"], return_inverse=True)
        self._roadmap = self._build_roadmap(len(winds), reach)
        self.effort = WIND_EFFORT if ratios.any() else 1.0
        if self._roadmap:
            crowding = max(2 * self._roadmap.longest_chain / CROWDED_WAYPOINTS - 1, 1.0)
            self.effort += BARRIER_EFFORT * crowding**2
        has_turns = self.turns_wide and not np.isnan(self.headings[: len(mission.targets)]).all()
        self.bound_seconds = TURN_SECONDS if has_turns or spans is not None else LINE_SECONDS
        self.bound_seconds += WAY_ROUND_SECONDS * bool(self._roadmap)
        # A lane has two ends: those that its span leads to come first, and the others after.
        middles, halves = as_complex(self.points), as_complex(self.spans)
        ends = np.append(middles + halves, middles - halves) if halves.any() else middles
        self._ways_round = WaysRound(self._barriers, ends) if self._roadmap else None
        roadmap = self._roadmap.record.ctypes.data if self._roadmap else 0
        addresses = self._places.ctypes.data, self._profiles.ctypes.data, roadmap
        self._sky = np.array([(*addresses, len(winds))], SKY)
        self._function = _compiled(obstructed=self._roadmap is not None)
        self.kernel = LengthKernel(self._function.address, self._sky.ctypes.data)
        self._notes = np.zeros(self._roadmap.longest_chain if self._roadmap else 1, PATH_NOTE)

    def _build_roadmap(self, wind_count: int, further: float) -> Roadmap | None:
        flying = [(r, ratio) for r, ratio, *_ in self._profiles.tolist() if ratio < GROUNDING_RATIO]
        if not (self._barriers and flying):
            return None
        reach = max(excursion(Craft(radius, complex(ratio))) for radius, ratio in flying)
        turning = max(radius * (1 + ratio) for radius, ratio in flying)
        points, spans = (
            np.delete(a, list(self.obstructions), 0) for a in (self.points, self.spans)
        )
        if spans.any():
            points = np.vstack([points + spans, points - spans])
        counts = self._anchor_count, len(self._profiles) * wind_count
        return build_roadmap(self._barriers, points, reach + further, turning, counts)

    @property
    def is_obstructed(self) -> bool:
        return self._roadmap is not None

    def prepare(self, always: bool = False) -> Iterator[float]:
        count = self._roadmap.longest_chain if self._roadmap else 0
        if count < CROWDED_WAYPOINTS and not always:
            return
        places = np.unique(self._places["wind"], return_index=True)[1].tolist()
        flights = product(np.unique(self.profiles[~self.grounded]).tolist(), places)
        for profile, place in islice(flights, FAN_BUDGET // (2 * count)):
            for first in range(0, count, WAYPOINTS_PER_STEP):
                fly_links(self._sky.ctypes.data, profile, place, first, first + WAYPOINTS_PER_STEP)
                yield WAYPOINTS_PER_STEP * SECONDS_PER_WAYPOINT

    def lengths(
        self, profile: int, origins: Ints, origin_headings: Floats, goals: Ints, headings: Floats
    ) -> Floats:
        out = np.empty(len(origins))
        legs = _ints(origins), _floats(origin_headings), _ints(goals), _floats(headings)
        _each(self._function.ctypes, self.kernel.context, int(profile), *legs, out)
        checkpoint()  # the kernel may have given up
        return out

    def leg_bounds(self, profile: int, origins: Ints, goals: Ints) -> Floats:
        checkpoint()
        out = np.full((len(origins), len(goals)), np.inf)
        if self._profiles["wind_ratio"][profile] < GROUNDING_RATIO:
            fill_leg_bounds(self.kernel.context, int(profile), _ints(origins), _ints(goals), out)
            if self._ways_round:
                drifts = self._profiles["wind_ratio"][profile] * self._places["downwind"][origins]
                np.maximum(out, self._ways_round.air_lengths(origins, goals, drifts), out=out)
        return out

    def interval_bounds(self, profile: int, origins: Ints, goals: Ints, limits: Floats) -> Floats:
        radius, points = self.dubins_radii[profile], self._places["point"]
        return float(radius) * interval_lengths((points[goals] - points[origins]) / radius, limits)

    def bounding_profiles(self, profiles: Ints) -> Ints:
        """In one wind a tighter turner can fly any path of a wider one, so one for each speed."""
        by_radius = np.unique(profiles)
        _, tightest = np.unique(self._profiles["wind_ratio"][by_radius], return_index=True)
        return by_radius[tightest]

    def compass(self, place: int, heading: float) -> float:
        return math.degrees(heading - self._norths[place]) % 360 % 360

    def drift(self, vehicle: int, origin: int) -> complex:
        """How far the wind carries it for each metre through the air, on legs from a place."""
        ratio = self._profiles["wind_ratio"][self.profiles[vehicle]]
        return complex(ratio * self._places["downwind"][origin])

    def obstacle_near(self, vehicle: int, target: int) -> str | None:
        """The barrier that leaves the target least room, if any is in the mission's way."""
        return nearest(self._barriers, self.points[target]).label if self._roadmap else None

    def shape(
        self, vehicle: int, origin: int, origin_heading: float, goal: int, goal_heading: float
    ) -> ShapedLeg:
        poses = int(origin), float(origin_heading), int(goal), float(goal_heading)
        leg = self._trace(int(self.profiles[vehicle]), poses, self._norths[origin])
        return ShapedLeg(leg, poses[1], poses[3])

    def _trace(self, profile: int, poses: tuple[int, float, int, float], north: float) -> Leg:
        tracer = trace if self._roadmap else trace_open
        count = tracer(self._sky.ctypes.data, profile, *poses, self._notes)
        checkpoint()  # the kernel may have given up
        total, segments, radius = 0.0, [], float(self._profiles["radius"][profile])
        for length, chord, sides, lengths in reversed(self._notes[:count].tolist()):
            total += length
            heading = None if radius else math.degrees(cmath.phase(chord) - north) % 360 % 360
            segments += [
                Segment(turn=TURNS[side], length_m=part, heading_deg=heading)
                for side, part in zip(sides.tolist(), lengths.tolist(), strict=True)
                if part > NOISE * radius
            ]
        return Leg(length_m=total, segments=segments)


def _profile(mission: Mission, vehicle: Vehicle) -> tuple[float, ...]:
    wing: tuple[float, ...] = (0.0,) * 5
    if (frame := airframe_of(vehicle)) and frame.has_wings:
        runs = 1 / frame.climb_slope, 1 / frame.descent_slope
        wing = frame.run_in_m, frame.run_out_m, frame.altitude_m, *runs
    return vehicle.radius_m, wind_ratio(mission, vehicle), *wing


def _stops(mission: Mission) -> list[Depot | Target]:
    depots = {depot.id: depot for depot in mission.depots}
    starts = [depots[vehicle.depot or ""] for vehicle in mission.vehicles]
    ends = [depots[vehicle.end_depot or vehicle.depot or ""] for vehicle in mission.vehicles]
    return [*mission.targets, *starts, *ends]


def _ints(values: Ints) -> Ints:
    return np.require(values, np.int64, ["C", "W"])


def _floats(values: Floats) -> Floats:
    return np.require(values, np.float64, ["C", "W"])


@cache
def _compiled(obstructed: bool) -> Any:
    return c_function(SIGNATURE, obstructed_lengths if obstructed else open_lengths)


@lean_kernel
def _each(
    lengths: Any,
    context: int,
    profile: int,
    origins: Ints,
    leaving: Floats,
    goals: Ints,
    arriving: Floats,
    out: Floats,
) -> None:
    for i in range(len(out)):
        start, end = leaving[i:].ctypes, arriving[i:].ctypes
        lengths(context, profile, origins[i], start, 1, goals[i], end, 1, out[i:].ctypes)
