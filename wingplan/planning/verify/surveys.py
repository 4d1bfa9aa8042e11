"""Whether lanes are flown as the plan says, and cover what it claims."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from wingplan.geometry.projection import Plane, air_lengths, as_complex, downwind, wind_ratio
from wingplan.model.mission import Mission
from wingplan.model.plan import Plan, Route
from wingplan.planning.verify.sums import same
from wingplan.survey.cameras import spacings_of
from wingplan.survey.coverage import COMPLETE, left_uncovered, photo_count
from wingplan.survey.flown import flown_lanes
from wingplan.survey.ground import asked_heading, directions, ground_of

_MISS_M = 0.01
_SHARE_SLACK = 1e-6
_ASKEW = math.radians(0.01)


def survey_faults(mission: Mission, plan: Plan) -> Iterator[str]:
    if [result.id for result in plan.surveys] != [survey.id for survey in mission.surveys]:
        yield "the surveys are not those of the mission, in order"
    elif mission.surveys:
        plane = Plane(mission)
        if plan.optimal or plan.bound_scope != "these_lanes":
            yield "its bound holds only for its own lanes, and it does not say so"
        names = Counter(v.target for route in plan.routes for v in route.visits if v.survey)
        yield from (f"lane '{name}' appears {n} times" for name, n in names.items() if n > 1)
        for route in plan.routes:
            yield from _lane_faults(mission, route, plane)
        yield from _coverage_faults(mission, plan, plane)


def _lane_faults(mission: Mission, route: Route, plane: Plane) -> Iterator[str]:
    flown = [
        (visit, visit.start, visit.end, route.legs[number + 1 : number + 2])
        for number, visit in enumerate(route.visits)
        if visit.survey and visit.start and visit.end
    ]
    if not flown:
        return
    vehicle = next(vehicle for vehicle in mission.vehicles if vehicle.id == route.vehicle)
    visits, starts, ends, legs = zip(*flown, strict=True)
    steps, norths = as_complex(plane.points(ends) - plane.points(starts)), plane.norths(starts)
    air = air_lengths(steps, wind_ratio(mission, vehicle) * downwind(mission, norths))
    for visit, after, step, north, air_m in zip(visits, legs, steps, norths, air, strict=True):
        first = after[0].segments[0] if after and after[0].segments else None
        if first and first.turn == "S" and abs(first.length_m - air_m) <= _MISS_M:
            compass = visit.heading_deg if vehicle.radius_m else first.heading_deg
            reached = abs(step) * np.exp(1j * (math.radians(compass or 0.0) + north))
            if abs(reached - step) <= _MISS_M:
                continue
        yield f"vehicle '{vehicle.id}' does not fly lane '{visit.target}' straight to its end"


def _coverage_faults(mission: Mission, plan: Plan, plane: Plane) -> Iterator[str]:
    flown = flown_lanes(mission, plan.routes, plane)
    left_out = Counter(entry.target for entry in plan.unassigned)
    for survey, result in zip(mission.surveys, plan.surveys, strict=True):
        lanes, spacings, faults = flown[survey.id], spacings_of(survey), []
        stated = result.lane_spacing_m, result.photo_spacing_m, result.altitude_m
        if not all(map(same, stated, spacings)):
            faults.append("has spacings or a height that the mission does not give")
        ground = ground_of(survey, plane)
        covered = 1 - left_uncovered(ground, lanes, spacings.lane_m).area / ground.area
        if not abs(covered - result.covered) <= _SHARE_SLACK:
            faults.append(f"is {covered:.2%} covered, not {result.covered:.2%}")
        if left_out[survey.id] != (result.covered < COMPLETE):
            faults.append("must be in unassigned exactly when it is not covered")
        # Another machine's rounding may move one photo of a lane.
        if abs(result.photos - photo_count(lanes, spacings.photo_m)) > len(lanes):
            faults.append("has the wrong count of photos")
        heading = asked_heading(survey, plane)
        if (
            heading is not None
            and (abs(np.sin(np.angle(directions(lanes)) - heading)) > _ASKEW).any()
        ):
            faults.append("has a lane that is not along direction_deg")
        yield from (f"survey '{survey.id}' {fault}" for fault in faults)
