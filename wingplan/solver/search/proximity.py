"""Optimistic leg lengths that tell the search where to look, whichever vehicle flies.

Moves are tried only among near neighbours (Toth and Vigo's granular search, 2003).
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.solver.problem import Problem

NEIGHBOURS = 48
NEAREST_VEHICLES = 6
TIE_BREAK = 1e-9
SECONDS_PER_LENGTH = 8e-8
LONGEST_FLIGHT_PER_METRE = 1e5


class Proximity(NamedTuple):
    lengths: Floats  # [place, place]; never more than the true length
    before: NDArray[np.int32]  # by target: the targets that reach it most cheaply
    after: NDArray[np.int32]  # by target: the targets that it reaches most cheaply
    around: NDArray[np.int32]  # by target: the nearest targets, either way
    vehicles: NDArray[np.int32]  # by target: the vehicles based nearest, allowed ones first
    forbidden: float


def build_proximity(problem: Problem, seconds: float) -> Proximity:
    """Uses straight lines in place of the leg bounds where those would take more than `seconds`."""
    count, legs = problem.target_count, problem.legs
    targets = np.arange(count)
    profiles = legs.bounding_profiles(legs.profiles[problem.allowed.any(axis=1)])
    if legs.points is None:
        lengths, symmetric = _matrix_lengths(problem), False
        forbidden = 4.0 * (count + 1) * float(lengths[np.isfinite(lengths)].max()) + 1.0
        for profile in profiles:
            places = np.arange(count + 1)
            leg_bounds = legs.leg_bounds(profile, places, places)
            forbidden = max(
                forbidden, 4.0 * (count + 1) * leg_bounds[np.isfinite(leg_bounds)].max()
            )
    else:
        lengths = _straight_lengths(legs.points, legs.spans)
        forbidden = max(1e9, LONGEST_FLIGHT_PER_METRE * float(lengths.max()))
        lengths *= legs.least_stretch[legs.profiles[problem.allowed.any(axis=1)]].min()
        fixed = legs.turns_wide and not np.isnan(legs.headings[:count]).all()
        affordable = count**2 * len(profiles) * legs.effort * SECONDS_PER_LENGTH < seconds
        symmetric = not (fixed and affordable)
    if not symmetric:
        between = lengths[:count, :count]
        between[:] = np.inf
        for profile in profiles:
            np.minimum(between, legs.leg_bounds(profile, targets, targets), out=between)
    lengths[:, problem.end(0) + np.flatnonzero(~problem.returns)] = 0.0
    in_air = np.flatnonzero(problem.airborne)
    ways_home = lengths[problem.start(0) + in_air, problem.end(0) + in_air]
    lengths[count:, count:] = 0.0
    lengths[problem.start(0) + in_air, problem.end(0) + in_air] = ways_home
    np.minimum(lengths, forbidden, out=lengths)
    return _with_neighbours(problem, lengths, symmetric, float(forbidden))


def _straight_lengths(points: Floats, spans: Floats) -> Floats:
    """Between the nearest ends of lanes, with half of each lane added."""
    if not spans.any():
        return np.asarray(cdist(points, points))
    halves, ends = np.hypot(*spans.T), (points + spans, points - spans)
    lengths = np.full((len(points),) * 2, np.inf)
    for exits, entries in product(ends, ends):
        checkpoint()
        np.minimum(lengths, cdist(exits, entries), out=lengths)
    return np.asarray(lengths + halves + halves[:, None])


def _matrix_lengths(problem: Problem) -> Floats:
    count, targets = problem.target_count, np.arange(problem.target_count)
    lengths = np.zeros((count + 2 * problem.vehicle_count,) * 2)
    for vehicle in range(problem.vehicle_count):
        lengths[problem.start(vehicle), :count] = problem.leaving_bounds(vehicle, targets)
        lengths[:count, problem.end(vehicle)] = problem.arriving_bounds(vehicle, targets)
    return lengths


def _with_neighbours(
    problem: Problem, lengths: Floats, symmetric: bool, forbidden: float
) -> Proximity:
    count = problem.target_count
    checkpoint()
    between = lengths[:count, :count].copy()
    np.fill_diagonal(between, np.inf)
    if (halves := np.hypot(*problem.legs.spans[:count].T)).any():
        between -= (halves + halves[:, None]) * problem.legs.least_stretch.min()
    width = min(NEIGHBOURS, count - 1)
    before = after = around = cheapest_columns(between, width)
    if not symmetric:
        backwards = np.ascontiguousarray(between.T)
        before = cheapest_columns(backwards, width)
        around = cheapest_columns(np.minimum(between, backwards), width)
    trips = round_trips(problem, lengths)
    if problem.vehicle_count > NEAREST_VEHICLES:
        # Of many vehicles from one depot, each is then among the nearest for some targets.
        trips *= 1 + TIE_BREAK * np.random.default_rng(0).random(trips.shape)
    vehicles = cheapest_columns(trips, min(NEAREST_VEHICLES, problem.vehicle_count))
    return Proximity(lengths, before, after, around, vehicles, forbidden)


def round_trips(problem: Problem, lengths: Floats) -> Floats:
    """[target, vehicle]: out to it alone and home. Infinite for later flights, or if barred."""
    count, first_end = problem.target_count, problem.end(0)
    trips = lengths[count:first_end, :count].T + lengths[:count, first_end:]
    trips[~problem.allowed.T] = np.inf
    trips[:, problem.first_flight != np.arange(problem.vehicle_count)] = np.inf
    return trips


def cheapest_columns(matrix: Floats, width: int) -> NDArray[np.int32]:
    """For each row, the columns of its `width` least entries, least first."""
    checkpoint()
    chosen = np.argpartition(matrix, max(width - 1, 0), axis=1)[:, :width]
    order = np.argsort(np.take_along_axis(matrix, chosen, axis=1), axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(chosen, order, axis=1), dtype=np.int32)


def is_reversible(problem: Problem, proximity: Proximity) -> bool:
    """Whether a stretch of a route often costs about the same flown backwards."""
    legs, count = problem.legs, problem.target_count
    if legs.points is None:
        between = proximity.lengths[:count, :count]
        return bool(np.isclose(between, between.T, rtol=0.1).mean() > 0.8)
    return bool(not legs.heading_matters.all() or np.isnan(legs.headings[:count]).mean() > 0.5)
