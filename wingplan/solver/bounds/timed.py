"""Bounds for missions with delays, several flights or aircraft in the air.

Each is relaxed to a plain problem, in which a route costs the sum of its legs:
- Under makespan, every leg takes on the least delay that it can have.
- With several flights, the makespan is at least the whole fleet's work, shared out evenly.
- An aircraft in the air gets one more target that only it may serve, which stands for its end.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from wingplan.costs import cornering
from wingplan.costs.legs import Legs
from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.kernels.compiler import lean_kernel
from wingplan.solver.bounds.prover import Prover
from wingplan.solver.bounds.quick_bounds import straight_line_bound
from wingplan.solver.bounds.rows import LIMIT_SLACK
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution, Tours

_WIND_ROUNDING_S = 0.02  # a line's length over the ground is known less exactly in wind
_line_end = lean_kernel(cornering.line_end)


class TimedProver:
    """A `Prover` of the relaxation, which speaks in the terms of the problem itself."""

    def __init__(self, problem: Problem, targets: Ints, deadline: Deadline) -> None:
        self._problem, timing = problem, problem.timing
        self._in_air = np.flatnonzero(problem.airborne)
        self._stand_ins = problem.target_count + np.arange(len(self._in_air))
        self._in_time = problem.makespan and timing is not None
        relaxed, self._least = self._relax(), 0.0
        self._speed, self._idle = 1.0, 0.0
        targets = np.append(targets, self._stand_ins)
        if timing and problem.makespan and problem.has_later_flights:
            firsts = np.unique(problem.first_flight)
            self._speed, self._idle = timing.speed[firsts].sum(), timing.turnaround[firsts].sum()
            self._least = straight_line_bound(relaxed, targets)
            relaxed = replace(relaxed, makespan=False, pace=np.ones(problem.vehicle_count))
        self._prover = Prover(relaxed, targets, deadline)
        self._known: tuple[Solution, Solution] | None = None

    @property
    def bound(self) -> float | None:
        return self._in_own_terms(self._prover.bound)

    @property
    def proof_bound(self) -> float | None:
        return self._in_own_terms(self._prover.proof_bound)

    @property
    def finished(self) -> bool:
        return self._prover.finished

    @property
    def promising(self) -> bool:
        return self._prover.promising

    @property
    def is_rising(self) -> bool:
        return self._prover.is_rising

    @property
    def awaits_routes(self) -> bool:
        return self._prover.awaits_routes

    @property
    def has_route_bound(self) -> bool:
        return self._prover.has_route_bound

    def learn_of(self, incumbent: Solution) -> None:
        self._prover.learn_of(self._relaxed(incumbent))

    def advance(self, work: float, incumbent: Solution) -> None:
        self._prover.advance(work, self._relaxed(incumbent))

    def take_tours(self) -> Tours | None:
        tours, count = self._prover.take_tours(), self._problem.target_count
        return tours and [[target for target in tour if target < count] for tour in tours]

    def _in_own_terms(self, bound: float | None) -> float | None:
        return (
            None if bound is None else max(self._least, float((bound - self._idle) / self._speed))
        )

    def _relaxed(self, solution: Solution) -> Solution:
        if self._known is None or self._known[0] is not solution:
            tours = [list(tour) for tour in solution.tours]
            for vehicle, stand_in in zip(self._in_air, self._stand_ins.tolist(), strict=True):
                tours[vehicle].append(stand_in)
            costs = solution.lengths + solution.delays * self._in_time
            self._known = solution, Solution(tours, solution.headings, costs)
        return self._known[1]

    def _relax(self) -> Problem:
        problem, timing, extra = self._problem, self._problem.timing, len(self._in_air)
        legs, limits = _RelaxedLegs(problem, self._in_time), problem.max_length.copy()
        if timing and self._in_time:
            # Cornering has no simple ceiling, so range then says nothing of a route's time.
            held = timing.overhead + timing.speed * (problem.allowed @ timing.hold_s)
            limits = np.minimum(timing.max_busy, np.where(timing.accel > 0, np.inf, limits + held))
        allowed = np.hstack([problem.allowed, np.zeros((problem.vehicle_count, extra), np.bool_)])
        allowed[self._in_air, self._stand_ins] = True
        for vehicle, stand_in in zip(self._in_air.tolist(), self._stand_ins, strict=True):
            # It flies home whatever its limits.
            start = np.array([problem.start(vehicle) + extra])
            direct = legs.leg_bounds(int(legs.profiles[vehicle]), start, np.array([stand_in]))
            limits[vehicle] = max(limits[vehicle], direct.item() * LIMIT_SLACK)
        nobody = np.zeros(problem.vehicle_count, np.bool_)
        return replace(
            problem,
            legs=cast(Legs, legs),
            allowed=allowed,
            max_length=limits,
            max_targets=problem.max_targets + problem.airborne,
            priority=np.append(problem.priority, np.zeros(extra, np.int64)),
            airborne=nobody,
            circles=nobody,
            timing=None,
        )


class _RelaxedLegs:
    """The part of `Legs` that the bounds use. The stand-ins are numbered after the targets."""

    def __init__(self, problem: Problem, in_time: bool) -> None:
        self._legs, self._count = problem.legs, problem.target_count
        self._timing = timing = problem.timing if in_time else None
        stand_ins = problem.end(0) + np.flatnonzero(problem.airborne)
        depots = np.arange(self._count, problem.end(problem.vehicle_count))
        self._real = np.concatenate([np.arange(self._count), stand_ins, depots])
        self._first_depot, self._first_end = self._count + len(stand_ins), problem.end(0)
        kinds = np.zeros((problem.vehicle_count, 3))
        kinds[:, 0] = problem.legs.profiles
        if timing:
            kinds[:, 1] = timing.speed * ((timing.accel > 0) | timing.hold_s.any())
            kinds[:, 2] = timing.accel
        self._kinds, self.profiles = np.unique(kinds, axis=0, return_inverse=True)
        own = self._kinds[:, 0].astype(np.int64)
        self.least_stretch = problem.legs.least_stretch[own]
        self.dubins_radii = problem.legs.dubins_radii[own]
        points, self.bound_seconds = problem.legs.points, problem.legs.bound_seconds
        self.spans, self.headings = (
            problem.legs.spans[self._real],
            problem.legs.headings[self._real],
        )
        self.points = None if points is None else points[self._real]

    def bounding_profiles(self, profiles: Ints) -> Ints:
        return np.unique(profiles)

    def leg_bounds(self, profile: int, origins: Ints, goals: Ints) -> Floats:
        tails, heads = self._real[origins], self._real[goals]
        bounds = np.array(self._legs.leg_bounds(int(self._kinds[profile, 0]), tails, heads))
        if self._timing:
            bounds += self._least_delays(profile, tails, heads)
        has_ended = (origins >= self._count) & (origins < self._first_depot)
        bounds[has_ended] = np.where(goals >= self._first_depot, 0.0, np.inf)
        return bounds

    def _least_delays(self, profile: int, tails: Ints, heads: Ints) -> Floats:
        timing, points, (_, speed, accel) = self._timing, self._legs.points, self._kinds[profile]
        assert timing is not None
        depots = np.zeros(2 * len(timing.speed))
        holds = np.append(timing.hover_s if accel else timing.hold_s, depots)
        seconds = np.zeros((len(tails), len(heads)))
        if accel and timing.flies_straight and points is not None:
            rests = (holds > 0) | (np.arange(len(holds)) >= self._count)
            lines = np.hypot(*(points[heads].T[:, None, :] - points[tails].T[:, :, None]))
            is_lane = np.asarray(self._legs.spans.any(axis=1))
            lines[is_lane[tails]], lines[:, is_lane[heads]] = 0.0, 0.0
            slowest = max(speed - abs(timing.wind), 1e-9)  # at which it loses least
            _least_cornering(
                np.ascontiguousarray(lines), rests[tails], rests[heads], slowest, accel, seconds
            )
            seconds = np.maximum(seconds - _WIND_ROUNDING_S * (timing.wind != 0), 0)
        overheads = np.concatenate([np.zeros(self._count), timing.overhead, depots])
        return np.asarray(speed * (seconds + holds[heads]) + overheads[tails, None])


def warm_up_timed_bounds() -> None:
    rests = np.ones(1, np.bool_)
    _least_cornering(np.ones((1, 1)), rests, rests, 1.0, 1.0, np.zeros((1, 1)))


@lean_kernel
def _least_cornering(
    lines: Floats, tail_rests: Bools, head_rests: Bools, speed: float, accel: float, out: Floats
) -> None:
    """A corner regains at most the shorter of its two ramps, and so at most half of each."""
    for row in range(lines.shape[0]):
        for column in range(lines.shape[1]):
            lost, ramp = _line_end(lines[row, column], speed, accel)
            out[row, column] = 2 * lost - ramp * (2 - tail_rests[row] - head_rests[column]) / 2
