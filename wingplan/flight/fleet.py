"""The flights of a whole plan, each worked out once however many files need it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain

from wingplan.flight import traffic
from wingplan.flight.assumptions import assumption_phrases, separation_warnings
from wingplan.flight.cautions import GRAVE, cautions
from wingplan.flight.course import Course, Waypoint, build_course
from wingplan.flight.dji.apps import App
from wingplan.flight.dji.cautions import wayline_cautions
from wingplan.flight.dji.limits import checked_wayline, require_multirotor
from wingplan.flight.dji.wayline import Wayline
from wingplan.flight.ground_cautions import height_phrases, return_height_m, terrain_cautions
from wingplan.flight.ground_check import check_lines
from wingplan.flight.hazards import course_hazards, overrun_phrases
from wingplan.flight.mavlink import Autopilot
from wingplan.flight.program import Program, build_program
from wingplan.flight.tracks import Track, build_tracks, has_track
from wingplan.flight.waypoints import DETAILS, cut
from wingplan.geometry.projection import Plane
from wingplan.geometry.zones.barriers import barriers
from wingplan.geometry.zones.clearance import Clearance
from wingplan.interrupts import checkpoint
from wingplan.model.errors import ExportError
from wingplan.model.mission import Mission, Vehicle
from wingplan.model.plan import Plan, Route
from wingplan.model.wording import listed, quoted

MOST_ENCOUNTERS = 10


def needs_course_check(mission: Mission, vehicle: Vehicle) -> bool:
    """Whether its flight could have a hazard that verifying the plan would not find."""
    is_flown = vehicle.airframe or (mission.uses_lat_lon and vehicle.altitude_m)
    limited = vehicle.airframe is None and (
        vehicle.endurance_s or (vehicle.radius_m and vehicle.max_range_m)
    )
    return bool(is_flown and (mission.keep_out or mission.geofence or limited))


class Fleet:
    def __init__(self, mission: Mission, plan: Plan) -> None:
        self._mission, self._plan = mission, plan
        self._vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
        self._flying = [route for route in plan.routes if route.legs]
        self.plane = Plane(mission)
        self._clearance = Clearance(barriers(mission, self.plane))
        self._courses: dict[tuple[str, int], Course] = {}

    def course(self, route: Route) -> Course:
        if (key := (route.vehicle, route.flight)) not in self._courses:
            self._courses[key] = build_course(
                self._mission, route, self._plan.surveys, self.plane, self._clearance
            )
        return self._courses[key]

    def program(self, route: Route, autopilot: Autopilot, max_items: int | None) -> Program:
        course = self.course(route)
        program = build_program(course, autopilot, max_items, self.plane, self._clearance)
        check_lines(self._mission, course, program.waypoints, self.plane)
        return program

    def wayline(self, route: Route, app: App, max_items: int | None) -> tuple[Wayline, list[str]]:
        """A flight for a DJI app, and its warnings."""
        require_multirotor(course := self.course(route))
        waypoints = cut(course, DETAILS[0], self._clearance)
        wayline = checked_wayline(course, waypoints, app, max_items, self.plane)
        if self._mission.terrain:
            wayline = wayline._replace(clears_ground_m=return_height_m(self._mission, course))
        stations = (mark.station for mark in wayline.marks)
        flown = [Waypoint(each.point, each.height_m + course.home_height_m) for each in stations]
        phrases = check_lines(self._mission, course, flown, self.plane)
        phrases += wayline_cautions(wayline, waypoints, self._clearance)
        return wayline, self._told(route, phrases)

    @cached_property
    def tracks(self) -> list[Track]:
        """Of the vehicles that have a speed and a height."""
        routes = [route for route in self._flying if has_track(self._vehicles[route.vehicle])]
        return build_tracks(self._mission, routes, self.plane, self._plan.surveys)

    def plan_warnings(self) -> list[str]:
        """What the flights would do that the plan's own figures do not show, the gravest first."""
        return sorted(self._plan_warnings(), key=lambda warning: not GRAVE.search(warning))

    def _plan_warnings(self) -> Iterator[str]:
        for route in self._flying:
            checkpoint()
            vehicle = self._vehicles[route.vehicle]
            phrases = overrun_phrases(vehicle, route)
            if needs_course_check(self._mission, vehicle):
                with suppress(ExportError):
                    phrases = course_hazards(self.course(route), self._clearance)
            phrases = chain(
                phrases, height_phrases(self._mission, self._plan, route), self._assumed(route)
            )
            yield from (self.sentence(route, phrase) for phrase in phrases)
        yield from self.traffic_warnings()
        yield from separation_warnings(self._mission)

    def warnings(self, program: Program) -> list[str]:
        course = program.course
        over_ground = check_lines(self._mission, course, program.waypoints, self.plane)
        return self._told(
            course.route, chain(over_ground, cautions(program, self.plane, self._clearance))
        )

    def _told(self, route: Route, own: Iterable[str]) -> list[str]:
        over_ground = terrain_cautions(self._mission, self._plan, self.course(route))
        phrases = [*own, *over_ground, *self._assumed(route), *self._unchecked(route)]
        return [*(self.sentence(route, p) for p in phrases), *self.traffic_warnings(route.vehicle)]

    def _assumed(self, route: Route) -> Iterator[str]:
        return assumption_phrases(self._mission, self._vehicles[route.vehicle], route)

    def sentence(self, route: Route, phrase: str) -> str:
        several = any(r.vehicle == route.vehicle and r.flight > 1 for r in self._flying)
        flight = f", on flight {route.flight}," if several else ""
        return f"Vehicle {quoted(route.vehicle)}{flight} {phrase}."

    def traffic_warnings(self, vehicle: str | None = None) -> Iterator[str]:
        found = [each for each in self._encounters if vehicle is None or vehicle in each.vehicles]
        advice = "fly them at different times, or add separation, with an airframe for each"
        if self._mission.separation:
            advice = "they are NOT kept apart, as both are in the air and cannot wait; move one"
        for encounter in found[:MOST_ENCOUNTERS]:
            yield f"{traffic.describe(encounter, self.plane)}; {advice}."
        if len(found) > MOST_ENCOUNTERS:
            yield f"{len(found) - MOST_ENCOUNTERS:,} more pairs of vehicles come close; {advice}."

    @cached_property
    def _encounters(self) -> list[traffic.Encounter]:
        flying = {
            route.vehicle for route in self._flying if has_track(self._vehicles[route.vehicle])
        }
        if (rule := self._mission.separation) is None:
            tracks = self.tracks if len(flying) > 1 else []
            return list(traffic.encounters(tracks, traffic.CLOSE_M, traffic.SAME_HEIGHT_M))
        in_air = {name for name in flying if self._vehicles[name].airborne}
        tracks = [t for t in self.tracks if t.vehicle in in_air] if len(in_air) > 1 else []
        return list(traffic.encounters(tracks, rule.horizontal_m, rule.vertical_m, True))

    def _unchecked(self, route: Route) -> Iterator[str]:
        """What comparing the tracks could not show."""
        own = self._vehicles[route.vehicle]
        others = [self._vehicles[name] for name in dict.fromkeys(r.vehicle for r in self._flying)]
        others.remove(own)
        if unknown := [quoted(v.id) for v in others if not (has_track(own) and has_track(v))]:
            yield f"was not checked against {listed(unknown, 5)}, for lack of a height or a speed"
        depots = {own.depot, own.end_depot} - {None}
        # With no airframe, a track has no take-off or landing.
        rough = [v for v in others if not (own.airframe and v.airframe)]
        if neighbours := [quoted(v.id) for v in rough if depots & {v.depot, v.end_depot}]:
            yield f"shares a depot with {listed(neighbours, 5)}; stagger take-offs and landings"
