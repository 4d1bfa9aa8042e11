"""A bound from whole routes, each within its vehicle's limit, by column generation.

Give each target a prize. The routes of a plan collect every prize, and no vehicle can score more
than its best walk. So the prizes less the best scores bound the total length; and a makespan is
ruled out if the best walks that end by then fall short of the prizes. Both hold for any prizes.
"""

from typing import NamedTuple

import numpy as np

from wingplan.arrays import Floats, Ints
from wingplan.solver.deadline import Deadline
from wingplan.solver.network import Steps, group_twins, tour_costs, usable_vehicles
from wingplan.solver.problem import Problem
from wingplan.solver.route_master import Columns, Master
from wingplan.solver.rows import LIMIT_SLACK, longest_routes
from wingplan.solver.walks import EXACT, Care, Harvest, Terms, Walker, memory_table


class _Stage(NamedTuple):
    """Prizes are tuned by a search that cuts corners, and then proved by one that does not."""

    care: Care
    margin: float  # how near the master's objective the prizes must seem to come


_HASTY, _CLOSE = Care(12, 0.1, remembers=False), Care(24, 0.02, remembers=True)
_STAGES = [_Stage(_HASTY, 0.03), _Stage(_HASTY, 0.01), *[_Stage(_CLOSE, 0.004)] * 4]
_MOST_ROUNDS = 30  # in a stage
_RESOLUTION = 0.006  # the share of the bound that is not worth another stage
_SMOOTHING = 0.75  # the best prizes' weight in the next, which keeps them from swinging
_FIRST_TRIAL = 0.96  # of the ceiling
_ELASTICITY = 0.7  # a fleet 1% larger finishes about so many percent sooner
_LOOK_AHEAD = 1.015  # walks are scored this far past the makespan on trial
_MAKESPANS_TRIED = 2048


class _Squad(NamedTuple):
    """Vehicles that fly any route at the same cost, and have the same limit."""

    vehicles: list[int]
    walker: Walker


class RouteBound:
    """Bounds the plans that serve exactly `targets` and are no worse than `ceiling`."""

    def __init__(self, problem: Problem, targets: Ints, ceiling: float, deadline: Deadline) -> None:
        self._problem, self._targets, self._deadline = problem, targets, deadline
        self._ceiling, self._rate = ceiling, 0.0 if problem.makespan else 1 / ceiling
        self._trial = ceiling * (_FIRST_TRIAL if problem.makespan else 1.0)
        self._squads: list[_Squad] = []
        self._prizes, self._sizes = np.empty(0), np.empty(0)
        self.bound = 0.0

    def tighten(self, known: float) -> Steps[None]:
        """Run until little more is to be had than the bound so far, or one that is `known`."""
        yield from self._form_squads()
        master = Master(len(self._targets), self._sizes, self._rate, self._deadline)
        for stage in _STAGES:
            if not (yield from self._tune_prizes(master, stage)):
                return
            hope = self._hope(master)
            if hope < known * (1 + _RESOLUTION):
                return
            if (harvests := (yield from self._harvest(self._prizes, EXACT))) is None:
                return
            self.bound = max(self.bound, self._proved_by(harvests))
            if hope < self.bound * (1 + _RESOLUTION):
                return
            master.add(_columns(harvests))
            if self._problem.makespan:
                self._move_trial(master)

    def _hope(self, master: Master) -> float:
        """About the most that any prizes can prove."""
        if not self._problem.makespan:
            return min(self._ceiling, master.objective / self._rate)
        return float(min(self._ceiling, self._trial * master.objective**_ELASTICITY))

    def _move_trial(self, master: Master) -> None:
        """Prizes prove most near the makespan that they were tuned for."""
        hope = self._hope(master)
        # A fleet that just suffices may do so well below the trial: one target can pin it.
        trial = (hope + self.bound) / 2 if master.objective < 1 + 1e-6 else hope
        if abs(trial / self._trial - 1) > _RESOLUTION / 2:
            self._trial = trial
            master.restrict(self._limits(trial))

    def _tune_prizes(self, master: Master, stage: _Stage) -> Steps[bool]:
        """Returns false if the search or the master broke down."""
        best, prizes, weight = -np.inf, self._prizes, _SMOOTHING
        for round_number in range(_MOST_ROUNDS):
            if (harvests := (yield from self._harvest(prizes, stage.care))) is None:
                return False
            if (estimate := self._estimate(prizes, harvests)) > best:
                best, self._prizes = estimate, prizes
            changed = master.add(_columns(harvests)) or round_number == 0
            if changed and not (yield from master.solve()):
                return False
            if best > master.objective * (1 - stage.margin):
                break
            weight = _SMOOTHING * (1.0 if changed else weight)
            # Until the routes cover every target, the master's prizes are far too high.
            suggested = master.prizes / max(1.0, master.objective)
            prizes = weight * self._prizes + (1 - weight) * suggested
        return True

    def _form_squads(self) -> Steps[None]:
        problem, targets = self._problem, self._targets
        groups: dict[tuple[int, float, float], list[int]] = {}
        for twins in (yield from group_twins(problem, targets, usable_vehicles(problem, targets))):
            for k in twins:
                groups.setdefault((twins[0], problem.max_length[k], problem.pace[k]), []).append(k)
        matrices = []
        for vehicles in groups.values():
            matrices.append((yield from tour_costs(problem, targets, vehicles[0])))
            matrices[-1][:, :-1][:, ~problem.allowed[vehicles[0], targets]] = np.inf
        least = np.min(matrices, axis=0)
        memories = yield from memory_table((least + least.T)[:-1, :-1])
        for vehicles, costs in zip(groups.values(), matrices, strict=True):
            self._squads.append(_Squad(vehicles, Walker(costs, memories)))
            yield 5e-5 + 4e-8 * costs.size
        self._sizes = np.array([len(squad.vehicles) for squad in self._squads], np.float64)
        self._prizes = _first_prizes(least)

    def _limits(self, value: float | Floats) -> Floats:
        """By squad, along the last axis: its longest route in a plan no worse than `value`."""
        longest = longest_routes(self._problem, np.asarray(value)[..., None])
        return longest[..., [squad.vehicles[0] for squad in self._squads]]

    @property
    def _reach(self) -> float:
        return min(self._ceiling, self._trial * _LOOK_AHEAD)

    def _harvest(self, prizes: Floats, care: Care) -> Steps[list[Harvest] | None]:
        harvests, limits = [], self._limits(self._trial)
        horizons = self._limits(self._reach) if care is EXACT else limits
        for squad, limit, horizon in zip(self._squads, limits, horizons, strict=True):
            terms = Terms(prizes, self._rate, limit, horizon)
            if (harvest := (yield from squad.walker.harvest(terms, care))) is None:
                return None
            harvests.append(harvest)
        return harvests

    def _estimate(self, prizes: Floats, harvests: list[Harvest]) -> float:
        """What the master's objective would be at least, had the harvests missed no walk."""
        scored = self._sizes @ [harvest.scores[-1] for harvest in harvests]
        if self._problem.makespan:
            return float(prizes.sum() / max(scored, 1e-300))
        return float(prizes.sum() - scored)

    def _proved_by(self, harvests: list[Harvest]) -> float:
        values = np.linspace(self._reach, 0.0, _MAKESPANS_TRIED if self._problem.makespan else 1)
        limits = self._limits(values).T
        scores = [harvest.best_within(own) for harvest, own in zip(harvests, limits, strict=True)]
        remainders = self._prizes.sum() / LIMIT_SLACK - self._sizes @ scores
        if self._problem.makespan:
            return float(values[remainders > 0].max(initial=0.0))
        return min(self._ceiling, float(remainders[0]) / self._rate)


def _first_prizes(costs: Floats) -> Floats:
    """Shares of 1, in proportion to each target's few cheapest legs in and out."""
    legs = np.hstack([np.sort(costs.T)[:-1, :3], np.sort(costs)[:-1, :3]])
    weights = legs.sum(axis=1, where=np.isfinite(legs)) + 1e-300
    return np.asarray(weights / weights.sum())


def _columns(harvests: list[Harvest]) -> Columns:
    squads = np.repeat(np.arange(len(harvests)), [len(harvest.lengths) for harvest in harvests])
    lengths = np.concatenate([harvest.lengths for harvest in harvests])
    return Columns(squads, lengths, np.vstack([harvest.visits for harvest in harvests]))
