"""A bound from whole routes, each within its vehicle's limit, by column generation.

Each target's covering row has a dual value. The routes of a plan collect them all, and no vehicle
can score more than its best ng-route. So their sum, less the best scores, bounds the total length:
the Lagrangian bound. A makespan is ruled out if the best ng-routes that end by then fall short of
that sum. Both hold for any duals.

Lübbecke and Desrosiers, "Selected topics in column generation", Operations Research 53 (2005).
The duals are smoothed as in Wentges, "Weighted Dantzig-Wolfe decomposition for linear mixed-integer
programming", International Transactions in Operational Research 4 (1997).
"""

from typing import NamedTuple

import numpy as np

from wingplan.kernels.arrays import Floats, Ints
from wingplan.solver.bounds.corners import has_corners, plain_exits, turning_exits
from wingplan.solver.bounds.labelling import label_room
from wingplan.solver.bounds.master_problem import Master, RouteColumns
from wingplan.solver.bounds.neighbourhoods import Neighbourhoods
from wingplan.solver.bounds.network import MeteredSteps, group_twins, tour_costs, usable_vehicles
from wingplan.solver.bounds.ng_routes import (
    Care,
    Direction,
    NgPricer,
    PricedRoutes,
    PricingTerms,
    direction_of,
)
from wingplan.solver.bounds.rows import LIMIT_SLACK, longest_routes
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem


class _Stage(NamedTuple):
    """Heuristic pricing tunes the duals; one round of exact pricing may then prove their bound."""

    care: Care
    margin: float  # how near the master's objective the duals must seem to come
    proves: bool = False
    forbids: bool = False  # the cycles that the master then uses


# Coarse pricing is enough while the duals are far from their optimum.
_STAGES = [
    _Stage(Care.HASTY, 0.03, forbids=True),
    _Stage(Care.HASTY, 0.015, forbids=True),
    _Stage(Care.CLOSE, 0.01, proves=True, forbids=True),
    _Stage(Care.CLOSE, 0.006, forbids=True),
    _Stage(Care.CLOSE, 0.003, proves=True, forbids=True),
    _Stage(Care.CLOSE, 0.003, forbids=True),
    _Stage(Care.CLOSE, 0.003, forbids=True),
    _Stage(Care.CLOSE, 0.002, proves=True),
    _Stage(Care.CLOSE, 0.002, proves=True),
]
_MOST_ROUNDS = 30  # in a stage
_RESOLUTION = 0.003  # the share of the bound that is not worth another stage
_SMOOTHING = 0.5  # the weight of the best duals so far, which keeps the next from oscillating
_FIRST_TRIAL = 0.95  # of the ceiling: the bound usually ends a few percent under the plan
_MODESTY = 0.997  # of the hoped bound: the proved one falls short by about so much
_ELASTICITY = 0.7  # a fleet 1% larger finishes about so many percent sooner
_LOOK_AHEAD = 1.015  # walks are scored this far past the makespan on trial
_MAKESPANS_TRIED = 2048  # as fine as the bands of length in which pricing reports its scores
_FIRST_LEGS = 3  # each way, from which a target's first dual is guessed
_MOST_FLEETS = 2.0  # that a trial is taken to need, even if no walk fits it
_SECONDS_PER_CUBE = 3e-6  # of the number of targets
_ROUNDING = 1e-6  # of GLOP's objective


def affords_routes(count: int, seconds: float) -> bool:
    """Whether a time limit leaves room for a first bound from whole routes."""
    return _SECONDS_PER_CUBE * count**3 < seconds


class _VehicleClass(NamedTuple):
    """Vehicles that fly any route at the same cost, and have the same limit."""

    vehicles: list[int]
    pricer: NgPricer


class ColumnGeneration:
    """Bounds the plans that serve exactly `targets` and are no worse than `ceiling`."""

    def __init__(self, problem: Problem, targets: Ints, ceiling: float, deadline: Deadline) -> None:
        self._problem, self._targets, self._deadline = problem, targets, deadline
        self._ceiling, self._rate = ceiling, 0.0 if problem.makespan else 1 / ceiling
        self._trial = ceiling * (_FIRST_TRIAL if problem.makespan else 1.0)
        self._classes: list[_VehicleClass] = []
        self._duals, self._sizes = np.empty(0), np.empty(0)
        self.bound = 0.0

    def tighten(self, known: float) -> MeteredSteps[None]:
        """Run until there is little to gain over the bound so far, or over one already `known`."""
        neighbourhoods = yield from self._form_classes()
        master = Master(len(self._targets), self._sizes, self._rate, self._deadline)
        for stage in _STAGES:
            if not (yield from self._tune_duals(master, stage)):
                return
            hope, changed = self._hope(master), False
            if hope < known * (1 - stage.margin):
                return
            if stage.proves:
                if (pricings := (yield from self._price(self._duals, Care.EXACT))) is None:
                    return
                self.bound = max(self.bound, self._proved_by(pricings))
                master.add(self._columns(pricings))
            if stage.forbids:
                changed = bool(sum(map(neighbourhoods.forbid, master.flown)))
                master.outdate_unless(neighbourhoods.allows)
                yield 4e-5 * len(self._targets)
            best = max(self.bound, known)
            if best >= self._ceiling or (
                stage.proves and not changed and hope < best * (1 + _RESOLUTION)
            ):
                return
            if self._problem.makespan:
                self._move_trial(master, best)

    def _hope(self, master: Master) -> float:
        """An estimate of the best bound that any duals can give, from the master's objective."""
        if not self._problem.makespan:
            return min(self._ceiling, master.objective / self._rate)
        fleets = max(master.objective, self._duals.sum())
        return float(min(self._ceiling, self._trial * fleets**_ELASTICITY))

    def _move_trial(self, master: Master, known: float) -> None:
        """Duals give their best bound near the makespan that they were tuned for."""
        trial = self._hope(master) * _MODESTY
        # A fleet that just suffices may do so well below the trial: one target can pin it.
        if abs(master.objective - 1) < _ROUNDING:
            trial = (trial + known) / 2
        if abs(trial / self._trial - 1) > _RESOLUTION / 2:
            self._trial = trial
            master.restrict(self._limits(trial))

    def _tune_duals(self, master: Master, stage: _Stage) -> MeteredSteps[bool]:
        """Returns false if pricing overflowed or the master failed."""
        best, duals, weight = -np.inf, self._duals, _SMOOTHING
        for _ in range(_MOST_ROUNDS):
            if (pricings := (yield from self._price(duals, stage.care))) is None:
                return False
            scores = np.maximum(
                [priced.scores[-1] for priced in pricings], master.best_scores(duals)
            )
            if (estimate := self._estimate(duals, scores)) > best:
                # Under makespan only their ratios count, and the master's add up to its objective.
                scale = estimate / duals.sum() if self._problem.makespan else 1.0
                best, self._duals = estimate, duals * scale
            changed = master.add(self._columns(pricings))
            if not (yield from master.solve(self._duals, stage.margin**0.5)):
                return False
            if best > master.objective * (1 - stage.margin):
                break
            weight = _SMOOTHING * (1.0 if changed else weight)
            duals = weight * self._duals + (1 - weight) * master.duals
        return True

    def _form_classes(self) -> MeteredSteps[Neighbourhoods]:
        problem, targets, points = self._problem, self._targets, self._problem.legs.points
        groups: dict[tuple[int, float, float, bytes], list[int]] = {}
        for twins in (yield from group_twins(problem, targets, usable_vehicles(problem, targets))):
            for k in twins:
                ends = b"" if points is None else points[problem.places(k, [])].tobytes()
                key = twins[0], problem.max_length[k], problem.pace[k], ends
                groups.setdefault(key, []).append(k)
        matrices = []
        for vehicles in groups.values():
            matrices.append((yield from tour_costs(problem, targets, vehicles[0])))
            matrices[-1][:-1][~problem.allowed[vehicles[0], targets]] = np.inf
            matrices[-1][:, :-1][:, ~problem.allowed[vehicles[0], targets]] = np.inf
        least = np.min(matrices, axis=0)
        neighbourhoods = Neighbourhoods((least + least.T)[:-1, :-1])
        labels = label_room(len(targets))
        for vehicles, costs in zip(groups.values(), matrices, strict=True):
            directions = yield from self._directions(vehicles[0], costs)
            pricer = NgPricer(directions, neighbourhoods.memory, labels)
            self._classes.append(_VehicleClass(vehicles, pricer))
        self._sizes = np.array(
            [len(vehicle_class.vehicles) for vehicle_class in self._classes], np.float64
        )
        self._duals = _first_duals(least)
        return neighbourhoods

    def _directions(self, vehicle: int, costs: Floats) -> MeteredSteps[list[Direction]]:
        """Forwards, and backwards too unless that is the same."""
        problem, legs, directions = self._problem, self._problem.legs, []
        radius, ends = 0.0, [np.empty(0), np.empty(0)]
        if legs.points is not None and has_corners(problem, self._targets):
            radius = float(legs.dubins_radii[legs.profiles[vehicle]])
            depots = problem.start(vehicle), problem.end(vehicle)
            ends = [legs.points[np.append(self._targets, depot)] for depot in depots]
        is_symmetric = np.array_equal(ends[0], ends[1]) and np.allclose(
            costs, costs.T, rtol=1e-12, atol=0
        )
        for matrix in [costs, costs.T][: 1 if is_symmetric else 2]:
            exits = (
                turning_exits(matrix, ends[0], ends[1], radius) if radius else plain_exits(matrix)
            )
            yield 2e-4 + 1e-7 * costs.size + 7e-8 * exits.corners.size
            directions.append((yield from direction_of(matrix, exits)))
            ends.reverse()
        return directions

    def _limits(self, value: float | Floats) -> Floats:
        """By class, along the last axis: its longest route in a plan no worse than `value`."""
        longest = longest_routes(self._problem, np.asarray(value)[..., None])
        return longest[..., [vehicle_class.vehicles[0] for vehicle_class in self._classes]]

    @property
    def _reach(self) -> float:
        return min(self._ceiling, self._trial * _LOOK_AHEAD)

    def _price(self, duals: Floats, care: Care) -> MeteredSteps[list[PricedRoutes] | None]:
        pricings, limits = [], self._limits(self._trial)
        horizons = self._limits(self._reach) if care == Care.EXACT else limits
        for vehicle_class, limit, horizon in zip(self._classes, limits, horizons, strict=True):
            terms = PricingTerms(duals, self._rate, limit, horizon)
            if (priced := (yield from vehicle_class.pricer.price(terms, care))) is None:
                return None
            pricings.append(priced)
        return pricings

    def _columns(self, pricings: list[PricedRoutes]) -> RouteColumns:
        classes = np.repeat(np.arange(len(pricings)), [len(priced.walks) for priced in pricings])
        lengths = np.concatenate([priced.lengths for priced in pricings])
        walks = [walk for priced in pricings for walk in priced.walks]
        return RouteColumns.of(classes, lengths, walks, len(self._targets))

    def _estimate(self, duals: Floats, scores: Floats) -> float:
        """What the master's objective would be at least, had the pricing missed no walk."""
        scored = self._sizes @ scores
        if self._problem.makespan:
            return min(float(duals.sum() / max(scored, 1e-300)), _MOST_FLEETS)
        return float(duals.sum() - scored)

    def _proved_by(self, pricings: list[PricedRoutes]) -> float:
        values = np.linspace(self._reach, 0.0, _MAKESPANS_TRIED if self._problem.makespan else 1)
        limits = self._limits(values).T
        scores = [priced.best_within(own) for priced, own in zip(pricings, limits, strict=True)]
        remainders = self._duals.sum() / LIMIT_SLACK - self._sizes @ scores
        if self._problem.makespan:
            return float(values[remainders > 0].max(initial=0.0))
        return min(self._ceiling, float(remainders[0]) / self._rate)


def _first_duals(costs: Floats) -> Floats:
    """Shares of 1, in proportion to each target's few cheapest legs in and out."""
    legs = np.hstack([np.sort(costs.T)[:-1, :_FIRST_LEGS], np.sort(costs)[:-1, :_FIRST_LEGS]])
    weights = legs.sum(axis=1, where=np.isfinite(legs)) + 1e-300
    return np.asarray(weights / weights.sum())
