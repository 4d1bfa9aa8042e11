"""The rules that hold with an airframe: heights, runways, level crossings, and separation."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from wingplan.flight.fleet import Fleet
from wingplan.flight.tracks import cruise_heights
from wingplan.flight.traffic import describe, encounters
from wingplan.geometry.airframe import CRAMPED_HEIGHT_M, RUN_IN_SHARES, Airframe, airframe_of
from wingplan.geometry.track import itineraries, needs_runs, rise_m
from wingplan.geometry.zones.barriers import barriers
from wingplan.geometry.zones.clearance import Clearance, polylines
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Plan, Route, Segment

_SLACK_M = 0.01
_LEVEL_TURN = math.radians(15)  # what a run may turn by in all, between two crossings in a row


def profile_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    routes = [route for route in plan.routes if route.legs and not mission.uses_matrices]
    for route, (vehicle, stops) in zip(routes, itineraries(mission, routes), strict=True):
        if (airframe := airframe_of(vehicle)) is None:
            faults = ["has heights but no airframe"] if route.heights else []
        elif not _spans_route(route):
            faults = ["has heights that do not span its route"]
        else:
            faults = list(_slope_faults(airframe, route))
            if mission.terrain is None:
                faults += _height_faults(route, cruise_heights(vehicle, stops, plan.surveys))
            if airframe.has_wings:
                faults += _runway_faults(airframe, vehicle, route, stops)
                faults += _crossing_faults(airframe, vehicle, route, stops)
        yield from (f"vehicle '{vehicle.id}' {fault}" for fault in faults)


def _spans_route(route: Route) -> bool:
    flown_m = np.array([metres for metres, _ in route.heights])
    if len(flown_m) == 0 or not np.isfinite(route.heights).all() or (np.diff(flown_m) <= 0).any():
        return False
    return bool(flown_m[0] == 0 and abs(flown_m[-1] - route.length_m) <= _SLACK_M)


def _slope_faults(airframe: Airframe, route: Route) -> Iterator[str]:
    flown_m, heights_m = np.transpose(route.heights)
    runs, rises = np.diff(flown_m), np.diff(heights_m)
    steep = np.maximum(rises - runs * airframe.climb_slope, -rises - runs * airframe.descent_slope)
    if airframe.has_wings and (steep > _SLACK_M).any():
        yield "climbs or descends faster than it can"


def _height_faults(route: Route, cruise_m: list[float]) -> Iterator[str]:
    flown_m, heights_m = np.transpose(route.heights)
    reached_m = np.array(list(accumulate(leg.length_m for leg in route.legs)))[: len(route.visits)]
    errors = [
        np.abs(np.interp(reached_m + side, flown_m, heights_m) - cruise_m[1 : len(reached_m) + 1])
        for side in (-_SLACK_M, 0, _SLACK_M)
    ]
    for visit in np.flatnonzero(np.min(errors, axis=0) > _SLACK_M):
        yield f"is not at its height over '{route.visits[visit].target}'"


def _runway_faults(
    airframe: Airframe, vehicle: Vehicle, route: Route, stops: list[Depot | Target]
) -> Iterator[str]:
    depots, knots = [stop for stop in stops if isinstance(stop, Depot)], route.heights
    ends = []
    if not (vehicle.airborne and route.flight == 1):
        ends.append(("take-off", route.legs[0].segments, knots[:2], 0.0))
    if vehicle.return_to_depot:
        ends.append(("landing", route.legs[-1].segments[::-1], knots[:-3:-1], rise_m(*depots)))
    for name, segments, pair, ground_m in ends:
        (near_m, low_m), (far_m, high_m) = pair[0], pair[-1]
        lowest_m = min(CRAMPED_HEIGHT_M, airframe.altitude_m - ground_m)
        least_m = airframe.runway_m(high_m - ground_m, name == "landing")[0]
        straight_m = max(abs(far_m - near_m), least_m)
        if _turned(segments, straight_m, vehicle) or high_m - ground_m < lowest_m - _SLACK_M:
            yield f"turns too close to its {name}"
        if airframe.kind == "fixed_wing" and abs(low_m - ground_m) > _SLACK_M:
            yield f"is not on the ground at its {name}"


def _crossing_faults(
    airframe: Airframe, vehicle: Vehicle, route: Route, stops: list[Depot | Target]
) -> Iterator[str]:
    run_in_m = airframe.run_in_m * min(RUN_IN_SHARES)
    for leg, (origin, goal) in zip(route.legs, pairwise(stops), strict=True):
        runs = (
            (origin, leg.segments, airframe.run_out_m),
            (goal, leg.segments[::-1], run_in_m),
        )
        for stop, segments, run_m in runs:
            must_be_level = isinstance(stop, Target) and needs_runs(stop)
            if must_be_level and _turned(segments, run_m, vehicle) > _LEVEL_TURN:
                yield f"does not cross '{stop.id}' straight and level"


def _turned(segments: list[Segment], within_m: float, vehicle: Vehicle) -> float:
    """The angle turned in the first so many metres."""
    turned_m, left_m = 0.0, within_m - _SLACK_M
    for segment in segments:
        turned_m += max(min(segment.length_m, left_m), 0.0) * (segment.turn != "S")
        left_m -= segment.length_m
    return turned_m / vehicle.radius_m


def airspace_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    circling = {
        v.id for v in mission.vehicles if v.airframe and v.radius_m and not v.return_to_depot
    }
    if not (circling or mission.separation):
        return
    fleet = Fleet(mission, plan)
    clearance = Clearance(barriers(mission, fleet.plane))
    for route in (route for route in plan.routes if route.legs and route.vehicle in circling):
        course = fleet.course(route)
        assert course.last_circle is not None
        ending = polylines([np.concatenate(course.curves[-1])[-2:], course.last_circle.points])
        if clearance.barriers and clearance.blocked(ending, with_margins=False).any():
            yield f"vehicle '{route.vehicle}' has no room for its last circle"
    if rule := mission.separation:
        # Two that are in the air cannot wait for each other, and the plan warns of them instead.
        in_air = {vehicle.id for vehicle in mission.vehicles if vehicle.airborne}
        for met in encounters(fleet.tracks, rule.horizontal_m, rule.vertical_m, True, in_air):
            yield describe(met, fleet.plane)
