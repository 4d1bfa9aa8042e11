"""Whether each flight keeps its vehicle's limits, and its lengths and times add up."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wingplan.flight.timing import pacing
from wingplan.flight.tracks import flown_of
from wingplan.geometry.airframe import last_lap_m
from wingplan.geometry.projection import wind_ratio
from wingplan.geometry.track import itineraries
from wingplan.model.battery import on_flight
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Plan, Route

_MOST_EXCESS = 0.01


def same(stated: float | None, found: float | None) -> bool:
    if stated is None or found is None:
        return stated is found
    return math.isfinite(stated) and math.isclose(stated, found, rel_tol=1e-7, abs_tol=1e-7)


def leg_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
    numbers = {target.id: number for number, target in enumerate(mission.targets)}
    for route in plan.routes:
        vehicle, count, faults = vehicles[route.vehicle], len(route.visits), []
        flies = count or (vehicle.airborne and route.flight == 1)
        if len(route.legs) != (count + vehicle.return_to_depot if flies else 0):
            faults.append(f"has {len(route.legs)} legs for {count} targets")
        elif vehicle.costs is not None:
            faults += _matrix_faults(
                vehicle.costs, route, [numbers[v.target] for v in route.visits]
            )
        else:
            faults += _segment_faults(vehicle, route)
        if not same(route.length_m, sum(leg.length_m for leg in route.legs)):
            faults.append("has a length_m that is not the sum of its legs")
        yield from (f"vehicle '{vehicle.id}' {fault}" for fault in faults)


def _matrix_faults(costs: list[list[float | None]], route: Route, tour: list[int]) -> Iterator[str]:
    arcs = pairwise([0, *(number + 1 for number in tour), 0])
    for (row, column), leg in zip(arcs, route.legs, strict=False):
        if costs[row][column] is None:
            yield f"uses the forbidden arc costs[{row}][{column}]"
        elif not same(leg.length_m, costs[row][column]):
            yield f"has a leg that differs from costs[{row}][{column}]"


def _segment_faults(vehicle: Vehicle, route: Route) -> Iterator[str]:
    hovers = vehicle.radius_m == 0
    for number, leg in enumerate(route.legs):
        lengths = [segment.length_m for segment in leg.segments]
        if min(lengths, default=0) < 0 or not same(leg.length_m, sum(lengths)):
            yield f"has segments that do not add up in legs[{number}]"
        if hovers and any(s.turn != "S" or s.heading_deg is None for s in leg.segments):
            yield f"is a multirotor, but legs[{number}] is not straight lines with headings"


def limit_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
    needs = {target.id: target.requires for target in mission.targets}
    needs |= {survey.id: survey.requires for survey in mission.surveys}
    holds = {target.id for target in mission.targets if target.hold_s}
    for route in (route for route in plan.routes if route.visits):
        vehicle, faults = on_flight(vehicles[route.vehicle], route.flight), []
        lap_m = last_lap_m(vehicle, wind_ratio(mission, vehicle))
        used = {
            "max_targets": len(route.visits),
            "max_range_m": route.length_m + lap_m,
            "endurance_s": (route.duration_s or 0.0) + lap_m / (vehicle.speed_mps or 1),
        }
        for name, amount in used.items():
            limit = getattr(vehicle, name)
            if limit is not None and amount > limit + min(1e-8 * limit + 1e-9, _MOST_EXCESS):
                faults.append(f"exceeds {name}")
        if wind_ratio(mission, vehicle) >= 1:
            faults.append("flies though it is no faster than the wind")
        carried, hovers = (
            set(vehicle.capabilities),
            vehicle.costs is not None or not vehicle.radius_m,
        )
        for visit in route.visits:
            if not carried.issuperset(needs[visit.survey or visit.target]):
                faults.append(f"lacks a capability that '{visit.target}' requires")
            if not (hovers or visit.survey) and visit.target in holds:
                faults.append(f"cannot hover at '{visit.target}'")
        yield from (f"vehicle '{vehicle.id}' {fault}" for fault in faults)


def time_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
    flights = zip([None, *plan.routes], plan.routes, _stops(mission, plan), strict=False)
    for earlier, route, stops in flights:
        vehicle = vehicles[route.vehicle]
        faults = list(_pacing_faults(mission, vehicle, stops, route))
        ready_s = earlier.finish_s + vehicle.turnaround_s if earlier and route.flight > 1 else 0.0
        if vehicle.speed_mps and not (
            route.start_s is not None and route.start_s >= ready_s - 1e-6
        ):
            faults.append(f"starts flight {route.flight} before it is ready")
        if vehicle.airborne and route.flight == 1 and route.start_s:
            faults.append("is in the air, and cannot start late")
        yield from (f"vehicle '{vehicle.id}' {fault}" for fault in faults)


def _pacing_faults(
    mission: Mission, vehicle: Vehicle, stops: Sequence[Depot | Target], route: Route
) -> Iterator[str]:
    paced = (
        pacing(mission, flown_of(vehicle, stops, route))
        if vehicle.speed_mps and route.legs
        else None
    )
    for number, visit in enumerate(route.visits):
        if not same(visit.arrival_s, paced and (route.start_s or 0.0) + paced.arrivals_s[number]):
            yield f"has the wrong arrival_s at '{visit.target}'"
    if not same(route.duration_s, paced.duration_s if paced else vehicle.speed_mps and 0.0):
        yield "has the wrong duration_s"


def _stops(mission: Mission, plan: Plan) -> list[Sequence[Depot | Target]]:
    """By route."""
    if not mission.uses_matrices:
        return [stops for _, stops in itineraries(mission, plan.routes)]
    targets = {target.id: target for target in mission.targets}
    return [[targets[visit.target] for visit in route.visits] for route in plan.routes]
