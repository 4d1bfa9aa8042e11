"""When each flight takes off, and in which of its variants, so that the fleet keeps apart."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from wingplan.flight.schedule import Aircraft, Scheduler
from wingplan.flight.separation import Occupancy
from wingplan.flight.tracks import build_tracks
from wingplan.geometry.projection import Plane
from wingplan.interrupts import Interrupted, checkpoint, interruptible
from wingplan.model.mission import Mission, Separation, Vehicle
from wingplan.model.plan import Route
from wingplan.planning.collector import collector_paused
from wingplan.planning.sorties import Sorties
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution
from wingplan.solver.search.incumbent import reversed_route

MOST_LEVELS = 3
LEVEL_RESERVE_M = 1.0
DEAREST_REVERSAL = 1.05  # under makespan; the least distance is never given up for an earlier start


class _Flight(NamedTuple):
    vehicle: int  # in the expanded mission
    number: int


class Launcher:
    def __init__(self, mission: Mission, problem: Problem, sorties: Sorties) -> None:
        self._mission, self._problem, self._sorties = mission, problem, sorties

    @collector_paused()
    def routes(self, solution: Solution, deadline: Deadline | None = None) -> list[Route]:
        """Every vehicle's flights. Any time until a deadline goes into a better order."""
        fleet, rule = self._flights(solution), self._mission.separation
        if rule and sum(map(bool, fleet)) > 1:
            launched = self._kept_apart(fleet, solution, rule, deadline)
        else:
            launched = [
                list(_in_turn(vehicle, [self._route(flight, solution) for flight in flights]))
                for vehicle, flights in zip(self._mission.vehicles, fleet, strict=True)
            ]
        return [
            route
            for vehicle, routes in zip(self._mission.vehicles, launched, strict=True)
            for route in routes or [_unused(vehicle)]
        ]

    def _flights(self, solution: Solution) -> list[list[_Flight]]:
        problem = self._problem
        fleet: dict[int, list[_Flight]] = {first: [] for first in problem.first_flight.tolist()}
        for vehicle, tour in enumerate(solution.tours):
            if tour or problem.airborne[vehicle]:
                own = fleet[problem.first_flight[vehicle]]
                own.append(_Flight(vehicle, len(own) + 1))
        return list(fleet.values())

    def _route(self, flight: _Flight, solution: Solution, lift_m: float = 0.0) -> Route:
        checkpoint()
        tour = solution.tours[flight.vehicle]
        route = self._sorties.route(flight.vehicle, tour, solution.headings, lift_m)
        route.flight = flight.number
        return route

    def _kept_apart(
        self,
        fleet: list[list[_Flight]],
        solution: Solution,
        rule: Separation,
        deadline: Deadline | None,
    ) -> list[list[Route]]:
        plane, count = Plane(self._mission), sum(map(len, fleet))

        def occupancies(routes: list[Route]) -> Iterator[Occupancy]:
            for track in build_tracks(self._mission, routes, plane):
                checkpoint()
                yield Occupancy(track, rule, count)

        options = [[[self._route(flight, solution)] for flight in own] for own in fleet]
        as_solved = occupancies([routes[0] for routes in chain(*options)])
        aircraft = [
            Aircraft([[next(as_solved)] for _ in own], v.turnaround_s, v.airborne)
            for v, own in zip(self._mission.vehicles, options, strict=True)
        ]
        # The plain schedule comes first, so that the search for a better one can be given up.
        scheduler = Scheduler(aircraft)
        plain, schedules = scheduler.schedule(next(scheduler.orders())), []
        if deadline and not deadline.passed():
            with suppress(Interrupted), interruptible(deadline.is_overdue):
                for flight, routes, taken in zip(
                    chain(*fleet),
                    chain(*options),
                    chain(*(a.flights for a in aircraft)),
                    strict=True,
                ):
                    if not deadline.passed():
                        routes += self._variants(flight, solution, rule, routes[0])
                        taken += occupancies(routes[1:])
                for order in scheduler.orders():
                    schedules.append(scheduler.schedule(order))
                    if deadline.passed():
                        break
        _, launches = min(schedules or [plain], key=lambda schedule: schedule[0])
        return [
            [
                _starting(routes[go.variant], go.start_s)
                for routes, go in zip(own, goes, strict=True)
            ]
            for own, goes in zip(options, launches, strict=True)
        ]

    def _variants(
        self, flight: _Flight, solution: Solution, rule: Separation, plain: Route
    ) -> Iterator[Route]:
        """The other way round; and both ways at the heights that the band allows."""
        ways = [solution]
        other = reversed_route(self._problem, solution, flight.vehicle)
        longest = plain.length_m * (DEAREST_REVERSAL if self._problem.makespan else 1 + 1e-9)
        if other and other.lengths[flight.vehicle] <= longest:
            ways.append(other)
            yield self._route(flight, other)
        levels = min(math.floor(rule.transit_band_m / rule.vertical_m), MOST_LEVELS)
        for lift_m in np.arange(1, levels + 1) * (rule.vertical_m + LEVEL_RESERVE_M):
            yield from (self._route(flight, way, min(lift_m, rule.transit_band_m)) for way in ways)


def _in_turn(vehicle: Vehicle, routes: list[Route]) -> Iterator[Route]:
    start_s: float | None = 0.0
    for route in routes:
        yield _starting(route, start_s)
        start_s = route.finish_s + vehicle.turnaround_s if vehicle.speed_mps else None


def _starting(route: Route, start_s: float | None) -> Route:
    route.start_s = start_s
    for visit in route.visits if start_s else ():
        visit.arrival_s = (visit.arrival_s or 0.0) + (start_s or 0.0)
    return route


def _unused(vehicle: Vehicle) -> Route:
    return Route(
        vehicle=vehicle.id,
        length_m=0.0,
        duration_s=0.0 if vehicle.speed_mps else None,
        start_heading_deg=None,
        end_heading_deg=None,
        visits=[],
        legs=[],
    )
