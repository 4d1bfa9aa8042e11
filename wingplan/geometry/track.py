"""Flying a plan's segments over the ground, with no help from the kernels that made them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wingplan.geometry.projection import (
    Complexes,
    Plane,
    as_complex,
    as_points,
    downwind,
    wind_ratio,
)
from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.model.lane import Lane
from wingplan.model.mission import Depot, Mission, Target, Vehicle
from wingplan.model.plan import Route, Visit

TURN_SIGNS = {"L": -1.0, "S": 0.0, "R": 1.0}

Itinerary = tuple[Vehicle, list[Depot | Target]]
"""A route's vehicle, and the places that it flies through in order, depots included."""


class LegTrack(NamedTuple):
    """A leg's path over the ground, from exactly its start to exactly its goal."""

    points: Floats  # rows of x and y in the mission's plane; at least two
    joints: Bools  # true at the start, and wherever a segment ends
    flown_m: Floats  # through the air since the leg's start


def leg_tracks(
    mission: Mission, route: Route, arc_step_deg: float = 10.0, plane: Plane | None = None
) -> list[LegTrack]:
    """A route's legs, with a point at least every `arc_step_deg` that the nose turns."""
    if not route.legs:
        return []
    return FlownLegs(mission, plane or Plane(mission), [route]).tracks(arc_step_deg)[0]


def route_stops(mission: Mission, route: Route) -> Itinerary:
    return next(itineraries(mission, [route]))


def itineraries(mission: Mission, routes: Sequence[Route]) -> Iterator[Itinerary]:
    vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
    depots = {depot.id: depot for depot in mission.depots}
    targets = {target.id: target for target in mission.targets}
    for route in routes:
        vehicle = vehicles[route.vehicle]
        end = depots[vehicle.end_depot or vehicle.depot or ""]
        stops: list[Depot | Target] = [depots[vehicle.depot or ""] if route.flight == 1 else end]
        stops += [_lane(visit) if visit.survey else targets[visit.target] for visit in route.visits]
        yield vehicle, [*stops, end] if vehicle.return_to_depot else stops


def _lane(visit: Visit) -> Lane:
    assert visit.start and visit.end
    return Lane.between(visit.start, visit.end, id=visit.target, survey=visit.survey)


def needs_runs(target: Target) -> bool:
    """Whether a wing must cross it straight and level."""
    return isinstance(target, Lane) or target.action == "photo" or target.heading_deg is not None


def rise_m(start: Depot, end: Depot) -> float:
    """How far one depot lies above another; they count as level unless both give an elevation."""
    if start.elevation_m is None or end.elevation_m is None:
        return 0.0
    return end.elevation_m - start.elevation_m


def route_headings(route: Route) -> list[float | None]:
    """The compass heading at the start and at the end of each leg in turn."""
    headings = [route.start_heading_deg, *(visit.heading_deg for visit in route.visits)]
    return [*headings, route.end_heading_deg][: len(route.legs) + 1]


class FlownLegs:
    """Every leg of some routes, flown at once. Points are complex: north + i east."""

    def __init__(self, mission: Mission, plane: Plane, routes: Sequence[Route]) -> None:
        self.itineraries = flown = list(itineraries(mission, routes))
        self.stops = [stop for _, stops in flown for stop in stops]
        counts = [len(route.legs) for route in routes]
        self.routes = np.repeat(np.arange(len(routes)), counts)  # by leg, as is all that follows
        self.origins = np.arange(sum(counts)) + self.routes  # among the stops
        points, norths = as_complex(plane.points(self.stops)), plane.norths(self.stops)
        compass = np.array([h for route in routes for h in route_headings(route)], dtype=np.float64)
        tracks = np.radians(compass) + norths
        ratios = np.array([wind_ratio(mission, vehicle) for vehicle, _ in flown])[self.routes]
        self.radii = np.array([vehicle.radius_m for vehicle, _ in flown])[self.routes]
        self.starts, self.goals = points[self.origins], points[self.origins + 1]
        self._drifts = ratios * downwind(mission, norths[self.origins])
        self.goal_noses = _noses(tracks[self.origins + 1], self._drifts)
        self._fly(routes, _noses(tracks[self.origins], self._drifts), norths[self.origins])

    def _fly(self, routes: Sequence[Route], start_noses: Floats, norths: Floats) -> None:
        # A leg of no length is given one empty segment, so that every leg has a first and a last.
        rows = [
            [(TURN_SIGNS[s.turn], s.length_m, s.heading_deg) for s in leg.segments] or [(0, 0, 0)]
            for route in routes
            for leg in route.legs
        ]
        counts = np.array([len(row) for row in rows])
        table = np.array([segment for row in rows for segment in row], dtype=np.float64)
        signs, self._lengths, compass = table.T
        self._legs = legs = np.repeat(np.arange(len(rows)), counts)  # by segment
        self._lasts = np.cumsum(counts) - 1
        self._firsts = self._lasts + 1 - counts
        hovers = self.radii[legs] == 0
        self._turns = signs * self._lengths / np.where(hovers, np.inf, self.radii[legs])
        pointed = _noses(np.radians(compass) + norths[legs], self._drifts[legs])
        self._noses = np.where(hovers, pointed, start_noses[legs] + self._before(self._turns))
        moves = self._moves(np.arange(len(legs)), np.ones(len(legs)))
        self._points = self.starts[legs] + self._before(moves.real) + 1j * self._before(moves.imag)
        self.ends = (self._points + moves)[self._lasts]
        self.end_noses = (self._noses + self._turns)[self._lasts]

    def _before(self, amounts: Floats) -> Floats:
        """For each segment, the sum over the earlier segments of its leg."""
        sums, ranks = np.zeros(len(amounts)), np.arange(len(amounts)) - self._firsts[self._legs]
        # Not one running total, whose rounding would carry over from leg to leg.
        for rank in range(1, int(ranks.max()) + 1):
            at = np.flatnonzero(ranks == rank)
            sums[at] = sums[at - 1] + amounts[at - 1]
        return sums

    def _moves(self, segments: Ints, shares: Floats) -> Complexes:
        """The ground covered by the first part of each segment."""
        lengths, turns = self._lengths[segments] * shares, self._turns[segments] * shares
        chords = np.sinc(turns / math.tau) * np.exp(1j * (self._noses[segments] + turns / 2))
        return np.asarray(lengths * (chords + self._drifts[self._legs[segments]]))

    def tracks(self, arc_step_deg: float) -> list[list[LegTrack]]:
        """By route and leg, with a point at least every `arc_step_deg` that the nose turns."""
        points, legs, joints, flown = self.sample(np.full(len(self.routes), arc_step_deg))
        ends = np.append(np.flatnonzero(np.diff(legs)) + 1, len(legs))
        points[ends - 1] = as_points(self.goals)
        tracks: list[list[LegTrack]] = [[] for _ in self.itineraries]
        for route, (first, end) in zip(self.routes, pairwise([0, *ends.tolist()]), strict=True):
            tracks[route].append(LegTrack(points[first:end], joints[first:end], flown[first:end]))
        return tracks

    def sample(self, arc_steps_deg: Floats) -> tuple[Floats, Ints, Bools, Floats]:
        """Points along the legs; and for each its leg, whether it is a joint, and the air flown."""
        steps = np.abs(self._turns) / np.radians(arc_steps_deg)[self._legs]
        pieces = np.maximum(np.ceil(steps - 1e-9), 1).astype(np.int64)
        counts = pieces.copy()
        counts[self._firsts] += 1
        segments = np.repeat(np.arange(len(counts)), counts)
        to_go = (np.cumsum(counts) - 1)[segments] - np.arange(len(segments))
        shares = 1 - to_go / pieces[segments]
        points = as_points(self._points[segments] + self._moves(segments, shares))
        flown = self._before(self._lengths)[segments] + shares * self._lengths[segments]
        return points, self._legs[segments], (shares == 0) | (shares == 1), flown


def _noses(tracks: Floats, drifts: Complexes) -> Floats:
    """Where the nose points to hold each ground track."""
    return np.asarray(tracks - np.arcsin((drifts * np.exp(-1j * tracks)).imag))
