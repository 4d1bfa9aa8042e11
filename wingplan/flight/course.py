"""The curve that a vehicle flies from take-off to landing, before it is cut into waypoints."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wingplan.flight.runway import Runway, Site, choose_runway
from wingplan.flight.tracks import cruise_heights
from wingplan.flight.turns import arc
from wingplan.geometry.airframe import airframe_of, circling_radius_m
from wingplan.geometry.projection import (
    Complexes,
    Plane,
    air_lengths,
    as_complex,
    downwind,
    wind_ratio,
)
from wingplan.geometry.track import (
    FlownLegs,
    LegTrack,
    needs_runs,
    rise_m,
    route_headings,
)
from wingplan.geometry.zones.clearance import Clearance
from wingplan.kernels.arrays import Floats
from wingplan.model.errors import ExportError
from wingplan.model.lane import Lane
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Route, SurveyResult
from wingplan.model.wording import quoted

_ARC_STEP_DEG = 1.0
_LEAST_TURN_RADIUS_M = 5.0
_SAME_DISTANCE_M = 0.01

Curve = list[Complexes]
"""The points of each arc or straight in turn."""


class Waypoint(NamedTuple):
    point: complex
    height_m: float
    targets: tuple[Target, ...] = ()  # those visited here; a lane is visited where it begins
    ended_lane: Lane | None = None

    @property
    def is_task(self) -> bool:
        return bool(self.targets or self.ended_lane)

    @property
    def facing_deg(self) -> float | None:
        return next((t.heading_deg % 360 for t in self.targets if t.heading_deg is not None), None)


class LastCircle(NamedTuple):
    centre: complex
    radius_m: float
    side: int  # 1 for clockwise

    @property
    def points(self) -> Complexes:
        return arc(self.centre - 1j * self.radius_m, 0, math.tau, self.radius_m)


@dataclass
class Course:
    """Heights are above the start. A wing's curves begin and end at its runways' outer ends."""

    route: Route
    vehicle: Vehicle
    start: Depot
    end: Depot | None
    targets: list[Target]
    surveys: Sequence[SurveyResult]
    start_point: complex
    end_point: complex
    cruise_height_m: float
    landing_height_m: float
    drift: complex  # how far the wind carries it for each metre through the air
    first_height_m: float  # where the curves begin
    curves: list[Curve] = field(default_factory=list)
    marks: list[Waypoint] = field(default_factory=list)  # where each curve ends
    climb_out: Runway | None = None
    approach: Runway | None = None
    last_circle: LastCircle | None = None

    @property
    def is_fixed_wing(self) -> bool:
        return self.vehicle.radius_m > 0

    @property
    def takes_off(self) -> bool:
        return not (self.vehicle.airborne and self.route.flight == 1)

    @property
    def home(self) -> Depot:
        """An aircraft in the air is taken to have left from where it will land."""
        return self.start if self.takes_off else self.end or self.start

    @property
    def home_height_m(self) -> float:
        return 0.0 if self.takes_off else self.landing_height_m

    @property
    def is_round_trip(self) -> bool:
        """Any other course may be a replanned one, for an aircraft that is in the air already."""
        return self.end is not None and self.end.id == self.start.id

    @property
    def ground_radius_m(self) -> float:
        """The tightest circle over the ground that it can hold, downwind too."""
        return max(self.vehicle.radius_m, _LEAST_TURN_RADIUS_M) * (1 + abs(self.drift)) ** 2

    def photo_spacing_m(self, lane: Lane) -> float | None:
        return next(survey.photo_spacing_m for survey in self.surveys if survey.id == lane.survey)

    def air_length_m(self, points: Complexes) -> float:
        return float(self.air_distances_m(points)[-1])

    def air_distances_m(self, points: Complexes) -> Floats:
        """From the first point to each."""
        return np.append(0.0, np.cumsum(air_lengths(np.diff(points), self.drift)))


def build_course(
    mission: Mission,
    route: Route,
    surveys: Sequence[SurveyResult],
    plane: Plane,
    clearance: Clearance,
) -> Course:
    """With an airframe it is the plan itself. Without one, a wing's runways are added to it."""
    flight = FlownLegs(mission, plane, [route])
    vehicle, stops = flight.itineraries[0]
    if vehicle.altitude_m is None:
        raise ExportError(
            f"vehicle {quoted(vehicle.id)} has no altitude_m; add its cruise height above its "
            "depot to the mission and plan again"
        )
    depots = [stop for stop in stops if isinstance(stop, Depot)]
    start, end = depots[0], depots[1] if vehicle.return_to_depot else None
    tracks = flight.tracks(_ARC_STEP_DEG)[0]
    course = Course(
        route=route,
        vehicle=vehicle,
        start=start,
        end=end,
        targets=[stop for stop in stops if isinstance(stop, Target)],
        surveys=surveys,
        start_point=complex(as_complex(tracks[0].points[0])),
        end_point=complex(as_complex(tracks[-1].points[-1])),
        cruise_height_m=vehicle.altitude_m,
        landing_height_m=_landing_height_m(vehicle, start, end),
        drift=wind_ratio(mission, vehicle) * complex(downwind(mission, plane.norths([start]))[0]),
        first_height_m=route.heights[0][1] if route.heights else vehicle.altitude_m,
    )
    _add_curves(course, stops, tracks)
    if course.is_fixed_wing:
        compass = route_headings(route)
        ends = np.radians([compass[0] or 0, compass[-1] or 0]) + plane.norths([stops[0], stops[-1]])
        if vehicle.airframe:
            _mark_runways(course, *ends)
        else:
            _add_runways(course, ends[0], ends[1], clearance)
        if end is None:
            _add_last_circle(course, ends[1], clearance)
    return course


def _landing_height_m(vehicle: Vehicle, start: Depot, end: Depot | None) -> float:
    if end is None:
        return 0.0
    rise = rise_m(start, end)
    if vehicle.airframe is None and rise > max((vehicle.altitude_m or 0) - 1, 0):
        raise ExportError(
            f"vehicle {quoted(vehicle.id)} would cruise into the ground: {quoted(end.id)} lies "
            f"{rise:g} m above {quoted(start.id)}; raise its altitude_m well above that"
        )
    return rise


def _add_curves(course: Course, stops: list[Depot | Target], tracks: list[LegTrack]) -> None:
    """A curve ends at each stop, at each lane's end, and wherever the slope changes."""
    route, start_m = course.route, 0.0
    levels = cruise_heights(course.vehicle, stops, course.surveys)
    knots_m, knot_heights_m = np.reshape(route.heights, (-1, 2)).T
    for number, (leg, track) in enumerate(zip(route.legs, tracks, strict=True)):
        origin, goal = stops[number : number + 2]
        inner = knots_m[(knots_m > start_m) & (knots_m < start_m + leg.length_m)] - start_m
        cuts: dict[float, Lane | None] = {}
        if isinstance(origin, Lane):
            cuts[leg.segments[0].length_m] = origin
        for flown_m in inner.tolist():
            if all(abs(flown_m - other) > _SAME_DISTANCE_M for other in (0, leg.length_m, *cuts)):
                cuts[flown_m] = None
        ends = [*sorted(cuts.items()), (leg.length_m, None)]
        for index, (flown_m, lane) in enumerate(ends):
            curve = _curve(track, ends[index - 1][0] if index else 0.0, flown_m)
            height_m = levels[number if lane else number + 1]
            if route.heights:
                height_m = _height_at(start_m + flown_m, knots_m, knot_heights_m, lane is not None)
            visited = (goal,) if isinstance(goal, Target) and index == len(cuts) else ()
            course.curves.append(curve)
            course.marks.append(Waypoint(complex(curve[-1][-1]), height_m, visited, lane))
        start_m += leg.length_m


def _height_at(flown_m: float, knots_m: Floats, heights_m: Floats, is_lane_end: bool) -> float:
    """Where a multirotor rises on the spot, a lane ends before that and all else comes after."""
    near = np.flatnonzero(np.abs(knots_m - flown_m) <= _SAME_DISTANCE_M)
    if len(near):
        return float(heights_m[near[0 if is_lane_end else -1]])
    return float(np.interp(flown_m, knots_m, heights_m))


def _curve(track: LegTrack, first_m: float, last_m: float) -> Curve:
    """The part of a leg between two distances along it."""
    points, flown = as_complex(track.points), track.flown_m
    inside = (flown > first_m + 1e-6) & (flown < last_m - 1e-6)
    first, last = np.interp([first_m, last_m], flown, points)
    kept = np.concatenate([[first], points[inside], [last]])
    joints = np.flatnonzero([True, *track.joints[inside], True])
    return [kept[start : end + 1] for start, end in pairwise(joints)]


def _mark_runways(course: Course, leaving: float, arriving: float) -> None:
    """The plan's first and last straights are flown by the take-off and landing commands."""
    wind = course.drift * (course.vehicle.speed_mps or 0)
    if course.takes_off:
        course.first_height_m = course.marks[0].height_m
        if course.marks[0].is_task:
            course.curves[0] = [np.full(2, course.marks[0].point)]
        else:
            del course.curves[0], course.marks[0]
        tailwind_mps = (wind * np.exp(-1j * leaving)).real
        course.climb_out = Runway(leaving, course.first_height_m, tailwind_mps, [])
    if course.end:
        del course.curves[-1], course.marks[-1]
        height_m = course.route.heights[-2][1] - course.landing_height_m
        tailwind_mps = (wind * np.exp(-1j * arriving)).real
        course.approach = Runway(arriving + math.pi, height_m, tailwind_mps, [])
    if not course.curves:  # it is in the air at the very start of its final approach
        course.curves.append([np.full(2, course.start_point)])
        course.marks.append(Waypoint(course.start_point, course.first_height_m))


def _add_last_circle(course: Course, track: float, clearance: Clearance) -> None:
    """With an airframe it runs out from its last target, and turns to a side that is clear."""
    if (airframe := airframe_of(course.vehicle)) is None:
        course.last_circle = LastCircle(course.end_point, math.ceil(course.ground_radius_m), 1)
        return
    along, radius_m = (
        np.exp(1j * track),
        circling_radius_m(course.vehicle.radius_m, abs(course.drift)),
    )
    run_m = airframe.run_out_m * needs_runs(course.targets[-1])
    entry = complex(course.end_point + along * run_m / air_lengths(along, course.drift))
    if run_m:
        course.curves.append([np.array([course.end_point, entry])])
        course.marks.append(Waypoint(entry, course.marks[-1].height_m))
        course.end_point = entry
    circles = [LastCircle(entry + side * 1j * radius_m * along, radius_m, side) for side in (1, -1)]
    course.last_circle = next((c for c in circles if clearance.is_clear_disc(*c[:2])), circles[0])


def _add_runways(course: Course, leaving: float, arriving: float, clearance: Clearance) -> None:
    wind = course.drift * (course.vehicle.speed_mps or 0)
    if course.takes_off:
        take_off = Site(
            leg=course.curves[0],
            heading=leaving,
            heading_is_fixed=course.start.heading_deg is not None,
            headwind=-wind,
            cruise_height_m=course.marks[0].height_m,
            radius_m=course.ground_radius_m,
            is_landing=False,
        )
        course.climb_out = choose_runway(take_off, clearance)
        course.curves[0], course.first_height_m = course.climb_out.leg, course.climb_out.height_m
    if course.end is None:
        return
    landing = Site(
        leg=_backwards(course.curves[-1]),
        heading=arriving + math.pi,
        heading_is_fixed=course.end.heading_deg is not None,
        headwind=wind,
        cruise_height_m=course.cruise_height_m - course.landing_height_m,
        radius_m=course.ground_radius_m,
        is_landing=True,
    )
    course.approach = choose_runway(landing, clearance)
    course.curves[-1] = _backwards(course.approach.leg)


def _backwards(curve: Curve) -> Curve:
    return [segment[::-1] for segment in reversed(curve)]
