"""Bounds that count the turns at free headings, by splitting each heading into intervals.

Manyam and Rathinam, "On tightly bounding the Dubins traveling salesman's optimum", Journal of
Dynamic Systems, Measurement, and Control 140 (2018), arXiv 1506.08752. They bound the tour through
one interval of each target. Here the rule that a route leaves a target in the interval in which it
arrived is relaxed with Lagrangian multipliers, the tolls, which leaves a plain problem.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple, cast

import numpy as np

from wingplan.costs.legs import Legs
from wingplan.kernels.arrays import Ints
from wingplan.solver.bounds.column_generation import affords_routes
from wingplan.solver.bounds.heading_tables import heading_tables, near_pairs
from wingplan.solver.bounds.heading_tolls import TollTuner
from wingplan.solver.bounds.network import MeteredSteps, run_steps, usable_vehicles
from wingplan.solver.bounds.prover import MOST_ROUTED_TARGETS, Prover
from wingplan.solver.bounds.timed import TimedProver
from wingplan.solver.bounds.tolled_legs import TolledLegs
from wingplan.solver.bounds.upper_bound import bounding_lengths
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution, Tours

_PLAIN_WORK = 0.03  # given first to the plain prover, which settles tiny and straight missions
_MOST_ALWAYS_TOLLED = 20  # targets; branch and cut on tolls may then do better than routes
_TUNING_SHARE, _FIRST_BOUND_SHARE = 0.08, 0.14  # of the time limit; the prover gets about 0.2
_PAIR_SECONDS = 1e-7  # that tolls and the first forest take for each pair of targets
_MOST_TUNED_PROFILES = 6  # the others share the tolls of a tighter turner
_STEPS_PER_TARGET, _FEWEST_STEPS = 8, 40
_NOISE = 0.2  # where the later stages use other legs than the forests do
_LATER_STEPS = 0.3  # as a share of the first profile's


class _Effort(NamedTuple):
    intervals: int
    steps: int

    def work(self, count: int) -> float:
        """Roughly, for one profile."""
        tables = 8 * count * self.intervals**2
        return 4e-8 * tables + self.steps * (1.2e-4 + 2e-10 * tables + 5e-7 * count)


_EFFORTS = [_Effort(128, 400), _Effort(64, 400), _Effort(32, 300), _Effort(16, 150)]
_MOST_ENTRIES = 3_000_000  # targets times intervals squared: the tables then take 100 MB


def prover_for(problem: Problem, targets: Ints, deadline: Deadline, seconds: float) -> "AnyProver":
    """The one that suits the problem and a time limit of `seconds`."""
    profiles, count = _tuned_profiles(problem, targets), len(targets)
    pricing = count**2 * (problem.legs.bound_seconds + _PAIR_SECONDS)
    for effort in _EFFORTS if profiles else []:
        effort = effort._replace(steps=min(effort.steps, _FEWEST_STEPS + _STEPS_PER_TARGET * count))
        work = effort.work(count) * (1 + _LATER_STEPS * (len(profiles) - 1))
        in_time = work < _TUNING_SHARE * seconds and work + pricing < _FIRST_BOUND_SHARE * seconds
        if in_time and count * effort.intervals**2 < _MOST_ENTRIES:
            return HeadingProver(problem, targets, deadline, profiles, effort, seconds)
    return _plain_prover(problem, targets, deadline)


def warm_up_heading_bounds(problem: Problem) -> None:
    pairs = near_pairs(problem, problem.servable, [0])
    tables = run_steps(heading_tables(problem, problem.legs.profiles[:1], pairs, 2), Deadline(inf))
    assert tables is not None
    list(TollTuner(problem, pairs, [0], 2).tune(tables, 1.0, 1))


def _plain_prover(problem: Problem, targets: Ints, deadline: Deadline) -> Prover | TimedProver:
    is_plain = problem.timing is None and not problem.airborne.any()
    return (Prover if is_plain else TimedProver)(problem, targets, deadline)


def _tuned_profiles(problem: Problem, targets: Ints) -> list[int]:
    """The tightest turners first. None where tolls cannot help."""
    legs, vehicles = problem.legs, usable_vehicles(problem, targets)
    is_open = not problem.returns[vehicles].all()
    if len(targets) < 2 or np.isnan(legs.headings[targets]).mean() < 0.5:
        return []
    if is_open and (problem.timing or problem.airborne.any()):
        return []
    profiles = np.unique(legs.profiles[vehicles])
    radii, firsts = np.unique(legs.dubins_radii[profiles], return_index=True)
    if len(targets) > MOST_ROUTED_TARGETS:  # only the merged relaxation is within reach
        return [int(profiles[firsts[0]])] if radii[0] else []
    turners = profiles[firsts[radii > 0]].tolist()
    return list(turners[:: -(-len(turners) // _MOST_TUNED_PROFILES) or 1])


class HeadingProver:
    """A prover of the problem with tolls, beside one of the problem as it is."""

    def __init__(
        self,
        problem: Problem,
        targets: Ints,
        deadline: Deadline,
        profiles: list[int],
        effort: _Effort,
        seconds: float,
    ) -> None:
        self._problem, self._targets, self._deadline = problem, targets, deadline
        self._plain = _plain_prover(problem, targets, deadline)
        self._tolled: Prover | TimedProver | None = None
        self._tuning = self._tune(profiles, effort)
        self._plain_work, self._routes_first = 0.0, affords_routes(len(targets), seconds)
        self._unrefunded = 0.0  # the most by which tolls can raise a plan's value
        self._plain_is_spent = False

    @property
    def bound(self) -> float | None:
        if self._tolled is None or self._tolled.bound is None:
            return self._plain.bound
        return max(self._plain.bound or 0.0, self._tolled.bound - self._unrefunded)

    @property
    def proof_bound(self) -> float | None:
        return self._plain.proof_bound

    @property
    def finished(self) -> bool:
        has_ended = self._is_settled_by_routes or bool(self._tolled and self._tolled.finished)
        return has_ended and (self._plain.finished or self._plain_is_spent)

    @property
    def promising(self) -> bool:
        if self._is_settled_by_routes or (self._tolled and self._tolled.finished):
            return not self.finished and self._plain.promising
        return self._tolled is None or self._tolled.is_rising

    @property
    def awaits_routes(self) -> bool:
        return self._routes_first and self._tolled is None and self._plain.awaits_routes

    @property
    def has_route_bound(self) -> bool:
        return self._plain.has_route_bound

    @property
    def _is_settled_by_routes(self) -> bool:
        """Tolls agree only on average over the many routes that a makespan's relaxations mix."""
        is_large = self._problem.makespan and len(self._targets) > _MOST_ALWAYS_TOLLED
        return is_large and self.has_route_bound and not self._plain.awaits_routes

    def learn_of(self, incumbent: Solution) -> None:
        if self._tolled and not self._tolled.finished:
            self._tolled.learn_of(incumbent)

    def advance(self, work: float, incumbent: Solution) -> None:
        if self.awaits_routes:
            self._plain.advance(work, incumbent)
        elif self._plain_work < _PLAIN_WORK and not self._plain.finished:
            self._plain.advance(min(work, _PLAIN_WORK), incumbent)
            self._plain_work += work
        elif self._tolled is None and not self._is_settled_by_routes:
            while work > 0 and self._tolled is None and not self._deadline.passed():
                work -= next(self._tuning, 0.0)
        elif self._tolled and not self._tolled.finished:
            self._tolled.advance(work, incumbent)
        else:
            lengths = bounding_lengths(self._problem, incumbent.tours)
            most = self._problem.value_of(replace(incumbent, lengths=lengths))
            self._plain_is_spent = most < (self.bound or 0.0)
            self._plain.advance(0.0 if self._plain_is_spent else work, incumbent)

    def take_tours(self) -> Tours | None:
        return self._plain.take_tours() or (self._tolled.take_tours() if self._tolled else None)

    def _tune(self, profiles: list[int], effort: _Effort) -> MeteredSteps[None]:
        problem, targets = self._problem, self._targets
        vehicles, radii = usable_vehicles(problem, targets), problem.legs.dubins_radii
        pairs = near_pairs(problem, targets, vehicles)
        legs, tuner = (
            TolledLegs(problem, pairs),
            TollTuner(problem, pairs, vehicles, effort.intervals),
        )
        yield 1e-3 + 1e-8 * len(targets) ** 2
        # A tighter turner can fly any path of a wider one, so its tables hold for both.
        flying, steps = np.unique(problem.legs.profiles[vehicles]), effort.steps
        lenders = np.searchsorted(radii[profiles], radii[flying], side="right") - 1
        noise = _NOISE * (len(targets) <= MOST_ROUTED_TARGETS)
        for index, profile in enumerate(profiles):
            sharers = flying[lenders == index]
            tables = yield from heading_tables(problem, sharers, pairs, effort.intervals)
            tolls = yield from tuner.tune(tables, float(radii[profile]), steps, noise)
            yield from legs.add(sharers, tables, tolls)
            steps = round(effort.steps * _LATER_STEPS)
        # An open route keeps what it is paid on arriving at its last target, which may be a toll.
        kept = np.where(problem.returns, 0.0, legs.greatest_toll)
        self._unrefunded = problem.value(kept)
        tolled = replace(problem, legs=cast(Legs, legs), max_length=problem.max_length + kept)
        self._tolled = _plain_prover(tolled, targets, self._deadline)


AnyProver = Prover | TimedProver | HeadingProver
