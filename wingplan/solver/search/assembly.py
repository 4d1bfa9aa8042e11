"""Breeding many rough plans by edge assembly, for a fleet whose legs differ by direction."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.solver.problem import Problem, Tours
from wingplan.solver.search.annealer import SearchSteps
from wingplan.solver.search.fleet_eax import BEST, Plans, empty_plans, found_plans, mate_plans
from wingplan.solver.search.fleet_patching import FleetGraph, empty_draft
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.proximity import SECONDS_PER_LENGTH, cheapest_columns
from wingplan.solver.search.state import CONTROL

MOST_TARGETS, MOST_ARCS = 300, 5_000_000
NEEDED_SECONDS = 1.5e-4  # for each pair of targets; with less, annealing does better
MOST_BOUND_SHARE = 0.05  # of targets that only one vehicle may serve, which make routes cross
NEIGHBOURS = 6
BARRED_LEGS = 20.0  # typical legs, for a visit by a vehicle that may not make it
LEAST_PENALTY, MOST_PENALTY = 0.1, 10.0
PENALTY_STEP, PENALTY_JUMP = 1.1, 2.0  # after a generation; when the members no longer improve
IDLE_SHARE, IDLE_GENERATIONS = 0.04, 3  # so few improve, so many times in a row
STALE_GENERATIONS, STALE_PER_TARGET = 20, 0.4  # with no better plan
TWIN_SHARE = 0.1  # of arcs that may differ
NODES_FOUNDED, NODES_MATED = 10_000, 20_000  # in one step
SECONDS_PER_EFFORT, CALL_SECONDS = 1.7e-8, 6e-5


class Run(NamedTuple):
    members: int
    first_penalty: float  # for each unit of length over a limit
    feasible_share: float  # of the members, that the penalty is steered to keep within limits
    spares_a_route: bool = False  # of the leader's, if the others have about the range


# Lenient runs pack the nimblest vehicles full. Strict ones find plans that need one vehicle more.
RUNS = [
    Run(40, 0.3, 0.3),
    Run(30, 5.0, 0.9),
    Run(60, 0.3, 0.1),
    Run(50, 0.3, 0.3, spares_a_route=True),
    Run(120, 0.3, 0.1),
    Run(60, 5.0, 0.9),
    Run(120, 0.3, 0.1, spares_a_route=True),
    Run(250, 0.3, 0.1),
]


def suits_assembly(local: LocalSearch) -> bool:
    """Whether plans are sums of directed legs, limited by range alone, and there is time."""
    problem, count = local.problem, local.problem.target_count
    if local.free or problem.makespan or problem.timing or problem.airborne.any():
        return False
    if local.annealer.control["reversible"] or not local.leader.complete:
        return False
    servers, arcs = problem.allowed.sum(axis=0), problem.vehicle_count * problem.end(0) ** 2
    is_open = servers.all() and (servers == 1).mean() <= MOST_BOUND_SHARE
    seconds = NEEDED_SECONDS * count**2 + 10 * arcs * problem.legs.bound_seconds
    fits = problem.vehicle_count < count <= MOST_TARGETS and arcs <= MOST_ARCS
    return bool(is_open and fits and seconds < local.seconds and problem.max_targets.min() >= count)


def fleet_legs(local: LocalSearch) -> SearchSteps[NDArray[np.float32]]:
    """Leg bounds by [vehicle, node, node]. Among zones they are only estimates."""
    problem, barred = local.problem, BARRED_LEGS * local.annealer.typical_leg
    count, size = problem.target_count, problem.end(0)
    legs = np.empty((problem.vehicle_count, size, size), np.float32)
    goals = np.append(np.arange(count), size + np.arange(problem.vehicle_count))
    for vehicle, own in enumerate(legs):
        bounds = problem.legs.leg_bounds(
            int(problem.legs.profiles[vehicle]), np.arange(size), goals
        )
        own[:] = np.minimum(bounds, size * barred)
        own[:, :count] += barred * ~problem.allowed[vehicle]
        own[:, count:] *= problem.returns
        own[count:, count:] = 0.0
        local.charge(own.size * SECONDS_PER_LENGTH)
        yield
    return legs


class Assembly:
    """One run, within the limits that the annealer has now. Better plans go to the search."""

    def __init__(self, local: LocalSearch, legs: NDArray[np.float32], run: Run) -> None:
        self._local, self._members, self._feasible_share = local, run.members, run.feasible_share
        problem, vehicles = local.problem, local.annealer.state.fleet
        count, least = problem.target_count, legs.min(axis=0)
        least[count:, count:] = np.inf
        np.fill_diagonal(least, np.inf)
        control = np.zeros(1, dtype=CONTROL)
        control["penalty"], control["random"] = run.first_penalty, local.random.integers(1 << 62)
        limits = np.where(vehicles["max_targets"] > 0, vehicles["max_length"], 0.0)
        near = cheapest_columns(least, min(NEIGHBOURS, count - 1))
        self._fleet = FleetGraph(legs, limits, near, control, count, problem.vehicle_count)
        self._control, self._draft = control[0], empty_draft(self._fleet)
        self._plans: Plans = empty_plans(run.members, len(least), local.annealer.typical_leg)

    def evolve(self) -> SearchSteps[None]:
        local, plans = self._local, self._plans
        yield from self._found()
        idle, stale, best = 0, 0, np.inf
        while stale < STALE_GENERATIONS + STALE_PER_TARGET * self._fleet.targets:
            improved = yield from self._mate()
            idle = 0 if improved > IDLE_SHARE * self._members else idle + 1
            stale = 0 if plans.totals[BEST] < best else stale + 1
            if stale == 0 and (best := plans.totals[BEST]) < local.leader.value:
                yield from local.load(self._tours(BEST))
                local.collect()
            are_over = (plans.excesses[: self._members] == 0).mean() < self._feasible_share
            factor = PENALTY_STEP if are_over else 1 / PENALTY_STEP
            if idle == IDLE_GENERATIONS:
                if not are_over or self._control["penalty"] == MOST_PENALTY:
                    return
                factor, idle = PENALTY_JUMP, 0
            penalty = self._control["penalty"] * factor
            self._control["penalty"] = min(max(penalty, LEAST_PENALTY), MOST_PENALTY)

    def elite(self, count: int) -> list[Tours]:
        """The best plan within the limits, and the best others that are unlike it."""
        plans = self._plans
        costs = (plans.totals + self._control["penalty"] * plans.excesses)[: self._members]
        rows = [BEST] if np.isfinite(plans.totals[BEST]) else []
        for row in np.argsort(costs, kind="stable").tolist():
            differences = (plans.following[rows] != plans.following[row]).mean(axis=1)
            if (differences > TWIN_SHARE).all():
                rows.append(row)
            if len(rows) >= count:
                break
        return [self._tours(row) for row in rows]

    def _found(self) -> SearchSteps[None]:
        annealer, members = self._local.annealer, np.arange(self._members)
        yield from annealer.load([], members[:0], strict=False)
        batch = max(1, NODES_FOUNDED // self._fleet.targets)
        for first in range(0, len(members), batch):
            part = members[first : first + batch]
            found_plans(annealer.state, self._fleet, self._draft, self._plans, part)
            yield

    def _mate(self) -> SearchSteps[int]:
        """One generation. Returns how many members were improved."""
        ring, batch = (
            self._local.random.permutation(self._members),
            NODES_MATED // self._fleet.targets,
        )
        ring, improved = np.append(ring, ring[0]), 0
        for first in range(0, self._members, batch):
            part = ring[first : first + batch + 1]
            improved += mate_plans(self._fleet, self._draft, self._plans, part)
            self._local.charge(CALL_SECONDS + SECONDS_PER_EFFORT * float(self._control["effort"]))
            self._control["effort"] = 0
            yield
        return improved

    def _tours(self, row: int) -> Tours:
        return self._local.crossover.tours_of(self._plans.following[row].astype(np.int64))


def warm_up_assembly(problem: Problem) -> None:
    size = problem.end(0)
    legs = np.ones((problem.vehicle_count, size, size), np.float32)
    list(Assembly(LocalSearch(problem, 1.0, 0), legs, RUNS[0]._replace(members=2)).evolve())
