"""Where each aircraft should be when."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wingplan.flight.timing import Flown, pacing
from wingplan.geometry.projection import Plane
from wingplan.geometry.track import FlownLegs, Itinerary, LegTrack, rise_m
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.model.lane import Lane
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Route, SurveyResult

_ARC_STEP_DEG = 10.0
_SAME_TIME_S = 1e-3


class Track(NamedTuple):
    """Linear between its points."""

    vehicle: str
    flight: int
    start_s: float
    times_s: Floats  # since take-off
    points: Floats  # in the plane
    heights_m: Floats  # above where it starts
    ground_m: float  # the height of that place above a level that the whole fleet shares
    has_wings_over_hills: bool = False

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])


def flown_of(vehicle: Vehicle, stops: Sequence[Depot | Target], route: Route) -> Flown:
    depots = [stop for stop in stops if isinstance(stop, Depot)]
    return Flown(
        vehicle=vehicle,
        targets=[stop for stop in stops if isinstance(stop, Target)],
        legs=route.legs,
        heights=route.heights,
        takes_off=not (vehicle.airborne and route.flight == 1),
        landing_height_m=rise_m(*depots) if len(depots) == 2 else None,
    )


def cruise_heights(
    vehicle: Vehicle, stops: Sequence[Depot | Target], surveys: Sequence[SurveyResult]
) -> list[float]:
    """At each stop: its survey's height for a lane that has one, and otherwise the vehicle's."""
    lanes, own = {survey.id: survey.altitude_m for survey in surveys}, vehicle.altitude_m or 0.0
    return [(isinstance(stop, Lane) and lanes.get(stop.survey)) or own for stop in stops]


def has_track(vehicle: Vehicle) -> bool:
    return vehicle.speed_mps is not None and vehicle.altitude_m is not None


def build_track(
    mission: Mission, route: Route, plane: Plane, surveys: Sequence[SurveyResult] = ()
) -> Track:
    return build_tracks(mission, [route], plane, surveys)[0]


def build_tracks(
    mission: Mission, routes: Sequence[Route], plane: Plane, surveys: Sequence[SurveyResult] = ()
) -> list[Track]:
    """Many at once are far quicker than one by one."""
    if not routes:
        return []
    flight = FlownLegs(mission, plane, routes)
    flights = zip(routes, flight.itineraries, flight.tracks(_ARC_STEP_DEG), strict=True)
    return [_track(mission, plane, surveys, *each) for each in flights]


def _track(
    mission: Mission,
    plane: Plane,
    surveys: Sequence[SurveyResult],
    route: Route,
    itinerary: Itinerary,
    legs: list[LegTrack],
) -> Track:
    """Without an airframe it has no take-off or landing, as the plan's times have none."""
    checkpoint()
    vehicle, stops = itinerary
    flown = flown_of(vehicle, stops, route)
    paced = pacing(mission, flown)
    starts_m = np.cumsum([0.0, *(leg.length_m for leg in route.legs)])
    along = np.concatenate(
        [start + leg.flown_m for start, leg in zip(starts_m, legs, strict=False)]
    )
    along, path = np.maximum.accumulate(along), np.vstack([leg.points for leg in legs])
    times_s = np.unique([*paced.times_s, *np.interp(along, paced.flown_m, paced.times_s)])
    times_s = times_s[np.append(np.diff(times_s) > _SAME_TIME_S, True)]
    flown_m = np.interp(times_s, paced.times_s, paced.flown_m)
    points = np.column_stack([np.interp(flown_m, along, axis) for axis in path.T])
    knots = route.heights or list(
        zip(starts_m, cruise_heights(vehicle, stops, surveys), strict=True)
    )
    rows = np.column_stack([times_s, points, np.interp(flown_m, *np.transpose(knots))])
    if vehicle.airframe and flown.takes_off:
        rows = np.vstack([[0.0, *points[0], 0.0], rows])
    if vehicle.airframe and flown.landing_height_m is not None:
        rows = np.vstack([rows, [paced.duration_s, *points[-1], flown.landing_height_m]])
    ground_m = _ground_m(mission, vehicle, route.flight, plane)
    start_s = route.start_s or 0.0
    is_loose = mission.terrain is not None and vehicle.radius_m > 0
    course = rows[:, 0], rows[:, 1:3], rows[:, 3]
    return Track(vehicle.id, route.flight, start_s, *course, ground_m, is_loose)


def _ground_m(mission: Mission, vehicle: Vehicle, flight: int, plane: Plane) -> float:
    """With no elevation, a depot is level with the vehicle's other one, as its flight files are.

    Failing that, it is level with the nearest that has one.
    """
    start, end = mission.depots_of(vehicle, flight)
    for depot in start, end, mission.depots_of(vehicle)[0]:
        if depot.elevation_m is not None:
            return depot.elevation_m
    if not (known := [depot for depot in mission.depots if depot.elevation_m is not None]):
        return 0.0
    away_m = np.hypot(*(plane.points(known) - plane.points([end])).T)
    return known[int(away_m.argmin())].elevation_m or 0.0
