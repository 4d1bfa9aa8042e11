"""Checking a plan against its mission, by flying it, before anyone else does."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError

from wingplan.geometry.projection import Plane
from wingplan.geometry.terrain.ground import on_its_ground
from wingplan.geometry.track import FlownLegs, itineraries, route_headings
from wingplan.geometry.zones.barriers import barriers
from wingplan.interrupts import checkpoint
from wingplan.model.errors import ExportError, PlanningError
from wingplan.model.mission import Mission
from wingplan.model.plan import OPTIMAL_GAP, Plan, Route
from wingplan.planning.verify.sums import leg_faults, limit_faults, same, time_faults
from wingplan.planning.verify.surveys import survey_faults
from wingplan.planning.verify.terrain import clearance_faults
from wingplan.planning.verify.whole_flight import airspace_faults, profile_faults

MISS_M = 0.01
HEADING_DEG = 0.001
ARC_SAG_M = 0.01
"""Arcs are checked as chords that stray this far, so twice as much is forgiven."""
MOST_TOLD = 5


def verify(mission: Mission, plan: Plan) -> None:
    """Raise `PlanningError` unless the plan keeps every rule of the mission and adds up."""
    if faults := _first_faults(mission, plan):
        raise PlanningError(f"The plan failed its check and is withheld: {faults}.")


def checked_plan(mission: Mission, given: Plan | Mapping[str, Any]) -> Plan:
    """A plan that a caller brings for export, which may be another mission's, or edited."""
    try:
        plan = Plan.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, ("plan", *first["loc"])))
        raise ExportError(f"{where}: {first['msg']}; give the plan as it was returned") from None
    if faults := _first_faults(mission, plan):
        raise ExportError(f"the plan does not fit the mission: {faults}; plan it again")
    return plan


def _first_faults(mission: Mission, plan: Plan) -> str:
    mission = on_its_ground(mission)
    # Each stage relies on the ones before it having found nothing.
    for stage in _STAGES:
        checkpoint()
        if faults := list(islice(stage(mission, plan), MOST_TOLD)):
            return "; ".join(faults)
    return ""


def objective_value(mission: Mission, routes: Sequence[Route]) -> float:
    if mission.options.objective == "makespan":
        return max(route.finish_s for route in routes)
    return sum(route.length_m for route in routes)


def _roster_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    fleet = [(name, list(own)) for name, own in groupby(plan.routes, lambda route: route.vehicle)]
    if [name for name, _ in fleet] != [vehicle.id for vehicle in mission.vehicles]:
        yield "the routes are not one for each vehicle, or each of its flights, in order"
        return
    for vehicle, (_, own) in zip(mission.vehicles, fleet, strict=True):
        if len(own) > vehicle.max_flights:
            yield f"vehicle '{vehicle.id}' exceeds max_flights"
        in_order = [route.flight for route in own] == list(range(1, len(own) + 1))
        if not in_order or (len(own) > 1 and not all(route.legs for route in own)):
            yield f"vehicle '{vehicle.id}' has flights that are empty, or not numbered from 1"
    surveys = {survey.id for survey in mission.surveys}
    visits = [visit for route in plan.routes for visit in route.visits]
    mentions = Counter(visit.target for visit in visits if visit.survey is None)
    mentions.update(entry.target for entry in plan.unassigned if entry.target not in surveys)
    for target in mission.targets:
        if (count := mentions.pop(target.id, 0)) != 1:
            yield f"target '{target.id}' appears {count} times"
    yield from (f"target '{name}' is not in the mission" for name in mentions)
    for visit in (visit for visit in visits if visit.survey is not None):
        if not (visit.survey in surveys and visit.start and visit.end):
            yield f"lane '{visit.target}' has no survey in the mission, or no ends"
    if plan.complete == bool(plan.unassigned):
        yield "complete disagrees with unassigned"


def _heading_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    routes = _flown(mission, plan)
    for route, (vehicle, stops) in zip(routes, itineraries(mission, routes), strict=True):
        for stop, heading in zip(stops, route_headings(route), strict=True):
            if heading is None or not math.isfinite(heading):
                yield f"vehicle '{vehicle.id}' has no heading at '{stop.id}'"
            elif stop.heading_deg is not None:
                error = math.remainder(heading - stop.heading_deg % 360, 360)
                if abs(error) > HEADING_DEG:
                    yield f"vehicle '{vehicle.id}' crosses '{stop.id}' on the wrong heading"


def _flown(mission: Mission, plan: Plan) -> list[Route]:
    return [] if mission.uses_matrices else [route for route in plan.routes if route.legs]


def _flight_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    if not (routes := _flown(mission, plan)):
        return
    plane = Plane(mission)
    flight = FlownLegs(mission, plane, routes)
    errors = np.angle(np.exp(1j * (flight.end_noses - flight.goal_noses)), deg=True)
    lengths = np.array([leg.length_m for route in routes for leg in route.legs])
    failures = {
        "misses its goal": ~(np.abs(flight.ends - flight.goals) <= MISS_M + 1e-9 * lengths),
        "arrives on the wrong heading": (flight.radii > 0) & ~(np.abs(errors) <= HEADING_DEG),
    }
    if (found := barriers(mission, plane)) and not failures["misses its goal"].any():
        steps = np.sqrt(8 * ARC_SAG_M / np.maximum(flight.radii, 1.0))
        points, legs, _, _ = flight.sample(np.degrees(steps))
        lines = np.asarray(shapely.linestrings(points, indices=legs))
        for barrier in found:
            margin = barrier.margin - 2 * ARC_SAG_M
            failures[f"breaches {barrier.label}"] = barrier.breached_by(lines, margin)
    for failure, failed in failures.items():
        for leg in np.flatnonzero(failed):
            start, goal = flight.stops[flight.origins[leg] : flight.origins[leg] + 2]
            vehicle = routes[flight.routes[leg]].vehicle
            yield f"vehicle '{vehicle}' {failure} between '{start.id}' and '{goal.id}'"


def _summary_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    if (plan.algorithm, plan.objective) != (mission.options.algorithm, mission.options.objective):
        yield "the algorithm or the objective is not the one asked for"
    value = objective_value(mission, plan.routes)
    if not same(plan.value, value):
        yield f"the value is {plan.value}, but the routes give {value}"
    bound, gap = plan.lower_bound, None
    if bound is not None:
        gap = (value - bound) / value if value else 0.0
        if not bound <= value * (1 + 1e-9):
            yield f"the lower bound {bound} exceeds the value {value}"
    if not same(plan.gap, gap):
        yield "the gap does not follow from the value and the bound"
    if plan.optimal and (gap is None or gap > OPTIMAL_GAP * (1 + 1e-6)):
        yield "it is called optimal without a bound that proves it"


_STAGES = (
    _roster_faults,
    leg_faults,
    limit_faults,
    _heading_faults,
    _flight_faults,
    survey_faults,
    profile_faults,
    clearance_faults,
    time_faults,
    airspace_faults,
    _summary_faults,
)
