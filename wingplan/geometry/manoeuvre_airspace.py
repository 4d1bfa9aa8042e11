"""The legs of a mission with runways, run-ins or lanes."""

import cmath
import math
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from wingplan.costs.legs import LengthKernel
from wingplan.geometry.airframe import airframe_of
from wingplan.geometry.airspace import Airspace, ShapedLeg
from wingplan.geometry.manoeuvres import IN_LINE, MANOEUVRE, manoeuvre_lengths
from wingplan.geometry.open_air import PLACE, SIGNATURE, SKY, fill_leg_bounds
from wingplan.geometry.paths import GROUNDING_RATIO
from wingplan.geometry.projection import Complexes, Plane, air_lengths, as_points
from wingplan.geometry.stations import Stations
from wingplan.geometry.zones.barriers import barriers
from wingplan.geometry.zones.clearance import Clearance
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats, Ints
from wingplan.kernels.compiler import c_function
from wingplan.model.lane import Lane
from wingplan.model.mission import Mission
from wingplan.model.plan import Leg, Segment

MANOEUVRE_EFFORT = 2.0


def needs_manoeuvres(mission: Mission) -> bool:
    return bool(mission.surveys) or any(v.airframe and v.radius_m for v in mission.vehicles)


class _Poses(NamedTuple):
    """Where the free paths at some places begin or end, and the air from there to the place."""

    places: Ints
    points: Complexes
    tracks: Complexes  # 0 where the heading is free
    air: Floats


class ManoeuvreAirspace(Airspace):
    """A lane's place is its middle. The legs that `shape` gives begin and end at its start."""

    def __init__(self, mission: Mission) -> None:
        plane = Plane(mission)
        self.stations = Stations(mission, plane, Clearance(barriers(mission, plane)))
        self._records = records = self.stations.records
        super().__init__(mission, as_points(records["span"]), _reach(mission, records))
        self._target_count = len(mission.targets)
        lanes = {i: t for i, t in enumerate(mission.targets) if isinstance(t, Lane)}
        self._end_norths = self._norths.copy()
        self._end_norths[list(lanes)] = plane.norths([lane.end for lane in lanes.values()])
        self.heading_matters |= bool(lanes)
        self.effort += MANOEUVRE_EFFORT
        self._anchor_fixed_runways()
        self._numbers, self._manoeuvre = np.zeros(3), np.zeros(1, MANOEUVRE)
        self._manoeuvre["sky"], self._manoeuvre["plain"] = (
            self._sky.ctypes.data,
            self.kernel.address,
        )
        self._manoeuvre["stations"], self._manoeuvre["spare"] = records.ctypes.data, len(records)
        self._manoeuvre["walls"] = self._roadmap.record["walls"] if self._roadmap else 0
        self._manoeuvre["numbers"] = self._numbers.ctypes.data
        self._function = compiled_manoeuvres()
        self.kernel = LengthKernel(self._function.address, self._manoeuvre.ctypes.data)

    def _anchor_fixed_runways(self) -> None:
        """Detours then look for their way from where the straight ends."""
        for place, runway in self.stations.runways.items():
            if len(runway.tracks) == 1:
                way = 1 if place < self._target_count + len(self.profiles) else -1
                record = self._records[place]
                straight_m = max(record["runway_air"], record["runway_ground"])
                self._places["anchor_point"][place] += way * cmath.rect(
                    straight_m, runway.tracks[0]
                )

    def leg_bounds(self, profile: int, origins: Ints, goals: Ints) -> Floats:
        row = self._profiles[profile]
        least = np.full((len(origins), len(goals)), np.inf)
        if row["wind_ratio"] >= GROUNDING_RATIO:
            return least
        origins, goals = np.asarray(origins, np.int64), np.asarray(goals, np.int64)
        winds = self._places["wind"][origins]
        for wind in np.unique(winds):
            rows = origins[winds == wind]
            drift = complex(row["wind_ratio"] * self._places["downwind"][rows[0]])
            sides = ([1, -1] if self._records["span"][p].any() else [1] for p in (rows, goals))
            for out, into in product(*sides):
                checkpoint()
                ends = self._lane_ends(rows, out, 1, drift), self._lane_ends(goals, into, -1, drift)
                bounds = self._bound_between(profile, *ends, drift)
                if self._ways_round:
                    exits = rows + len(self.points) * (out < 0)
                    entries = goals + len(self.points) * (into > 0 and self.spans.any())
                    ways = self._ways_round.air_lengths(exits, entries, np.full(len(rows), drift))
                    bounds = np.maximum(bounds, ends[0].air[:, None] + ways + ends[1].air)
                least[winds == wind] = np.minimum(least[winds == wind], bounds)
        least[:, self._records["circle"][goals] > 0] = 0.0
        return least

    def _lane_ends(self, places: Ints, side: int, way: int, drift: complex) -> _Poses:
        spans, records = side * self._records["span"][places], self._places[places]
        tracks = np.where(spans != 0, np.exp(1j * np.angle(spans)), records["track"])
        air = air_lengths(spans, drift)
        return _Poses(places, records["point"] + way * spans, tracks, air)

    def _bound_between(self, profile: int, start: _Poses, end: _Poses, drift: complex) -> Floats:
        """A run counts only where the heading is fixed. Elsewhere the place itself must do."""
        row, lanes = self._profiles[profile], start.air[:, None] + end.air
        bare = self._plain_bounds(profile, start, end)
        if not row["climb_run"]:
            return np.asarray(lanes + bare)
        here, there = (self.stations.unavoidable[poses.places] for poses in (start, end))
        run_out = np.maximum(here["runway_air"], row["run_out"] * here["needs_runs"])
        run_in = row["run_in"] * there["needs_runs"] * there["run_in_share"]
        run_in = np.maximum(there["runway_air"], run_in)
        # A longer run than these, as a runway may have, is just one of the paths bounded.
        outer = self._after_run(start, run_out, 1, drift)
        inner = self._after_run(end, run_in, -1, drift)
        full = outer.air[:, None] + self._plain_bounds(profile, outer, inner) + inner.air
        runs = run_out[:, None] + run_in
        rises = _heights(there, row) - _heights(here, row)[:, None]
        full = np.maximum(
            full, runs + np.maximum(rises * row["climb_run"], -rises * row["descent_run"])
        )
        near = np.nonzero(np.abs(end.points - start.points[:, None]) <= 2 * runs)
        skips = _may_be_in_line(start, end, *near)
        full[near[0][skips], near[1][skips]] = 0.0
        return np.asarray(lanes + np.maximum(bare, full))

    @staticmethod
    def _after_run(poses: _Poses, run_m: Floats, way: int, drift: complex) -> _Poses:
        fixed = poses.tracks != 0
        air = np.where(fixed, run_m, 0.0)
        ground = air / air_lengths(np.where(fixed, poses.tracks, 1), drift)
        return poses._replace(points=poses.points + way * poses.tracks * ground, air=air)

    def _plain_bounds(self, profile: int, start: _Poses, end: _Poses) -> Floats:
        table = np.zeros(len(start.places) + len(end.places), PLACE)
        table["point"] = np.append(start.points, end.points)
        table["track"] = np.append(start.tracks, end.tracks)
        table["downwind"][: len(start.places)] = self._places["downwind"][start.places]
        sky = np.array([(table.ctypes.data, self._profiles.ctypes.data, 0, 1)], SKY)
        origins, goals = np.split(np.arange(len(table)), [len(start.places)])
        out = np.empty((len(origins), len(goals)))
        fill_leg_bounds(sky.ctypes.data, int(profile), origins, goals, out)
        return out

    def bounding_profiles(self, profiles: Ints) -> Ints:
        return np.unique(profiles)

    def shape(
        self, vehicle: int, origin: int, origin_heading: float, goal: int, goal_heading: float
    ) -> ShapedLeg:
        profile, poses = int(self.profiles[vehicle]), (origin, origin_heading, goal, goal_heading)
        self.lengths(profile, *(np.array([value]) for value in poses))
        flown, spare, row = self._manoeuvre[0], len(self._records), self._profiles[profile]
        leaving, arriving = float(flown["leaving"]), float(flown["arriving"])
        north = self._north(origin, leaving)
        segments = self._trace(profile, (spare, leaving, spare + 1, arriving), north).segments
        if orbit := float(flown["orbit"]):
            circles = Segment(turn="R" if orbit > 0 else "L", length_m=abs(orbit))
            segments.insert(0 if flown["orbit_is_first"] else len(segments), circles)
        drift = row["wind_ratio"] * self._places["downwind"][origin]
        lane = cmath.rect(2 * abs(self._records["span"][origin]), leaving)
        lane_m = float(air_lengths(np.array([lane]), drift)[0])
        run_out_m, run_in_m = float(flown["run_out"]), float(flown["run_in"])
        compass = None if row["radius"] else math.degrees(leaving - north) % 360 % 360
        segments = [
            *(Segment(turn="S", length_m=m, heading_deg=compass) for m in (lane_m, run_out_m) if m),
            *segments,
            *([Segment(turn="S", length_m=run_in_m)] if run_in_m else []),
        ]
        leg = Leg(length_m=sum(segment.length_m for segment in segments), segments=segments)
        return ShapedLeg(leg, leaving, arriving, lane_m + run_out_m, run_in_m)

    def compass(self, place: int, heading: float) -> float:
        return math.degrees(heading - self._north(place, heading)) % 360 % 360

    def is_reversed(self, place: int, heading: float) -> bool:
        """Whether a lane is flown from its end to its start."""
        return bool((self._records["span"][place] * cmath.rect(1, -heading)).real < 0)

    def _north(self, place: int, heading: float) -> float:
        return float(
            (self._end_norths if self.is_reversed(place, heading) else self._norths)[place]
        )


def _heights(records: Any, row: Any) -> Floats:
    own = np.where(np.isnan(records["height"]), row["altitude"], records["height"])
    return np.asarray(records["ground"] + own)


def _may_be_in_line(start: _Poses, end: _Poses, rows: Ints, columns: Ints) -> Any:
    chords = end.points[columns] - start.points[rows]
    least = (IN_LINE - 1e-6) * np.abs(chords) - 1e-5
    out, into = (
        (tracks == 0) | ((chords * tracks.conj()).real >= least)
        for tracks in (start.tracks[rows], end.tracks[columns])
    )
    return out & into


def _reach(mission: Mission, records: Any) -> float:
    """How much further than a Dubins path a leg may stray from the line between its places."""
    reach, highest_m = 0.0, float(np.nanmax(records["height"], initial=0.0))
    for vehicle in mission.vehicles:
        if (airframe := airframe_of(vehicle)) and airframe.has_wings:
            slope = min(airframe.climb_slope, airframe.descent_slope)
            orbits_m = (max(airframe.altitude_m, highest_m) + np.ptp(records["ground"])) / slope
            reach = max(reach, 2 * airframe.run_in_m + orbits_m + 10 * vehicle.radius_m)
    straights = 2 * records["runway_air"] + records["runway_ground"] + 2 * records["circle"]
    return reach + float(straights.max())


@cache
def compiled_manoeuvres() -> Any:
    return c_function(SIGNATURE, manoeuvre_lengths)
