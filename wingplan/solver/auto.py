"""The `auto` algorithm: the search and the prover take turns on one core.

Turns are measured in estimated work and never by the clock, so a run that ends before its
deadline is repeatable. With a team, further searches run beside them, and it is not.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wingplan.model.plan import OPTIMAL_GAP, Phase, StopReason
from wingplan.solver.bounds.column_generation import affords_routes
from wingplan.solver.bounds.feasible import any_tours
from wingplan.solver.bounds.heading_prover import AnyProver, prover_for
from wingplan.solver.bounds.prover import MOST_SUBSET_TARGETS
from wingplan.solver.bounds.quick_bounds import straight_line_bound
from wingplan.solver.bounds.rows import LIMIT_SLACK, fleet_speed
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Outcome, Problem, Solution, Tours, gap_between
from wingplan.solver.search.annealer import SearchSteps
from wingplan.solver.search.incumbent import idle_solution
from wingplan.solver.search.search import Search
from wingplan.solver.team import Team

FINISHING_SHARE = 0.03
SHORTEST_TURN, LONGEST_TURN = 0.01, 0.25
HEAD_START = 0.02
HARMLESS_OVERRUN_S = 0.1
MOST_ARCS_FOR_ALL = 200_000
QUICK_PROOF_TARGETS = 60
NEAR_PROOF_LEGS = 2.5  # a gap of so many average legs is one that branch and cut may close
NEAR_LIMITED_PROOF_LEGS = 0.5  # limits and makespan make each branch gain less
SETTLING_SECONDS_PER_TARGET = 0.005
OPENING_SHARE = 0.25  # of the time limit, in which the search makes most of its gains
COMPLETION_SHARE = 0.2  # of the time limit, for branch and cut to find a complete plan
LAST_CALL_SHARE, FIRST_BOUND_WORK = 0.2, 0.05
SOLO_SECONDS = 0.05  # of work: a mission that is done by then would only wait for its team
MOST_PROVING_SHARE = 0.95  # of one thread's time


class _ProvingRatio:
    """The prover's work for each unit of the search's."""

    HOPELESS = 0.05  # no proof is in sight, but the bound may still creep up
    OPENING = 0.1  # good routes come first
    LOOSE = 0.4  # limits or free headings leave a gap that proving will not close
    ROUTED = 1.0  # the bound from whole routes closes much of that gap, and then ends
    SMALL = 1.0  # either side may finish the mission at any moment
    TIGHT = 1.5  # the relaxation is nearly exact, so the bound repays the work
    FIRST_ROUTED = 2.0  # whole routes prove nothing until their first round is done
    NEAR = 3.0  # the search has settled within reach of a proof
    STALLED = 10.0  # the search has nothing more to give
    QUICK = 12.0  # a proof ends the run, and is a fraction of a second away


class Goals(NamedTuple):
    time_limit_s: float
    gap_limit: float
    seed: int
    spare_s: float = 0.0  # of the limit, left to the caller if some targets are not served


def idle_outcome(problem: Problem) -> Outcome:
    """The best that can be done with no target served."""
    solution, bounds = idle_solution(problem), np.zeros(problem.vehicle_count)
    for vehicle in np.flatnonzero(problem.airborne).tolist():
        ends = np.array([[problem.start(vehicle)], [problem.end(vehicle)]])
        bounds[vehicle] = problem.legs.leg_bounds(int(problem.legs.profiles[vehicle]), *ends).item()
    delays = problem.timing.overhead * problem.airborne if problem.timing else np.zeros(1)
    bound = problem.value_of(Solution(solution.tours, solution.headings, bounds, delays))
    return Outcome(solution, bound, "optimal")


class AutoSolver:
    def __init__(
        self, problem: Problem, goals: Goals, deadline: Deadline, team: Team | None = None
    ) -> None:
        self._team = team
        self._traded: Solution | None = None
        self._problem, self._goals, self._final_deadline = problem, goals, deadline
        needs_finishing = problem.makespan or np.isnan(problem.legs.headings).any()
        self._deadline = deadline.earlier(FINISHING_SHARE * goals.time_limit_s * needs_finishing)
        clock = None if goals.gap_limit else self._deadline
        self._search = Search(problem, goals.time_limit_s, goals.seed, clock)
        self._solution = self._search.solution
        self._served = self._solution.served()
        self._prover: AnyProver | None = None
        self._tried_for_all = False
        self._longest_step = 0.0
        self._proving = 0.0  # work given to the present prover
        self._credit = -HEAD_START  # work that it is owed

    def solve(self, initial: Tours, report: Callable[[Phase, Outcome], None]) -> Outcome:
        steps = self._search.steps(initial)
        while not self._search.has_plan:
            if self._final_deadline.passed() and self._final_deadline.cancelled:
                return self._outcome("cancelled")
            next(steps)
        self._follow_search()
        while (reason := self._stop_reason()) is None:
            if self._search.stalled and not self._search.complete and not self._tried_for_all:
                self._try_for_all()
            elif self._is_provers_turn():
                report("bound", self._outcome(None))
                self._prove()
            else:
                report("search", self._outcome(None))
                before = self._search.work
                self._step(steps)
                self._credit += (self._search.work - before) * self._own_proving_ratio()
            self._work_with_team(initial)
            self._follow_search()
        if self._team:
            self._team.dismiss()
        return self._finish(reason, report)

    def _is_provers_turn(self) -> bool:
        """Also when time is running out before any bound, as it can on a busy machine."""
        if self._prover and self._prover.finished:
            return False
        is_late = self._deadline.remaining() < LAST_CALL_SHARE * self._goals.time_limit_s
        is_bare = self._outcome(None).bound is None and self._proving < FIRST_BOUND_WORK
        return self._credit > 0 or (is_late and is_bare)

    def _work_with_team(self, initial: Tours) -> None:
        if not (team := self._team):
            return
        if team.at_work:
            team.check()
            self._traded = team.trade(self._search, self._traded)
        elif self._search.work + self._proving > SOLO_SECONDS:
            team.start(initial, self._deadline.remaining(), self._goals.seed)

    def _own_proving_ratio(self) -> float:
        """This thread does the whole team's share of proving."""
        ratio = self._proving_ratio()
        if not (self._team and self._team.at_work):
            return ratio
        share = min(self._team.size * ratio / (1 + ratio), MOST_PROVING_SHARE)
        return share / (1 - share)

    def _step(self, steps: SearchSteps[None]) -> bool:
        """Returns false after the last step. Slow steps bring the deadlines forward."""
        began = time.monotonic()
        more = next(steps, "ended") is None
        taken = time.monotonic() - began - HARMLESS_OVERRUN_S
        if taken > self._longest_step:
            for deadline in (self._deadline, self._final_deadline):
                deadline.reserve(taken - self._longest_step)
            self._longest_step = taken
        return more

    def _try_for_all(self) -> None:
        """Ask branch and cut for a complete plan, which insertion can miss among tight limits."""
        self._tried_for_all, problem = True, self._problem
        if problem.allowed.sum() * problem.target_count > MOST_ARCS_FOR_ALL:
            return
        vehicles = np.flatnonzero(problem.allowed.any(axis=1)).tolist()
        steps, work = any_tours(problem, vehicles, problem.servable, self._deadline), 0.0
        try:
            while (
                work < self._goals.time_limit_s * COMPLETION_SHARE and not self._deadline.passed()
            ):
                work += next(steps)
        except StopIteration as end:
            if end.value:
                self._search.adopt(end.value)

    def _finish(self, reason: StopReason, report: Callable[[Phase, Outcome], None]) -> Outcome:
        finishing = self._search.finish()
        while not self._final_deadline.passed():
            self._follow_search()
            report("search", self._outcome(None))  # it is kept if the step is given up
            if not self._step(finishing):
                break
        else:
            reason = self._final_deadline.stop_reason
        self._follow_search()
        outcome = self._outcome(reason)
        if outcome.bound is None:
            return replace(outcome, bound=self._last_resort_bound())
        return outcome

    def _last_resort_bound(self) -> float:
        if self._problem.legs.points is not None:
            return straight_line_bound(self._problem.as_posed, self._served)
        ways_in = self._search.cheapest_ways_in()[self._served]
        return float(ways_in.sum() / fleet_speed(self._problem) / LIMIT_SLACK)

    def _outcome(self, reason: StopReason | None) -> Outcome:
        bound = self._prover.bound if self._prover else None
        return Outcome(self._solution, bound if len(self._served) else 0.0, reason)

    def _follow_search(self) -> None:
        """A bound holds for one set of served targets, so it is dropped when that changes."""
        if self._search.solution is not self._solution:
            self._solution = self._search.solution
            if not np.array_equal(served := self._solution.served(), self._served):
                self._served, self._prover, self._proving = served, None, 0.0
            elif self._prover:
                self._prover.learn_of(self._solution)

    def _prove(self) -> None:
        turn = min(LONGEST_TURN, max(SHORTEST_TURN, self._proving / 4))
        self._proving, self._credit = self._proving + turn, self._credit - turn
        if len(self._served) == 0:
            return
        self._prover = self._prover or prover_for(
            self._problem.as_posed, self._served, self._deadline, self._goals.time_limit_s
        )
        self._prover.advance(turn, self._solution)
        tours = self._prover.take_tours()
        if tours and self._problem.allows(tours):
            self._search.adopt(tours)

    def _proving_ratio(self) -> float:
        if self._prover and not self._prover.promising:
            return _ProvingRatio.HOPELESS
        if self._search.stalled:
            return _ProvingRatio.STALLED
        problem, searched = self._problem, self._search.work
        gap = self._gap(self._prover.proof_bound if self._prover else None)
        count = problem.target_count
        limited = problem.makespan or np.isfinite(problem.max_length).any()
        near = gap is not None and gap * count < (
            NEAR_LIMITED_PROOF_LEGS if limited else NEAR_PROOF_LEGS
        )
        if count <= QUICK_PROOF_TARGETS and near:
            return _ProvingRatio.QUICK
        if count <= (MOST_SUBSET_TARGETS if limited else QUICK_PROOF_TARGETS):
            return _ProvingRatio.SMALL
        if near and searched > count * SETTLING_SECONDS_PER_TARGET:
            return _ProvingRatio.NEAR
        if searched < self._goals.time_limit_s * OPENING_SHARE:
            return _ProvingRatio.OPENING
        prover = self._prover
        if prover and prover.awaits_routes and affords_routes(count, self._goals.time_limit_s):
            return _ProvingRatio.ROUTED if prover.has_route_bound else _ProvingRatio.FIRST_ROUTED
        loose = limited or np.isnan(problem.legs.headings).any()
        return _ProvingRatio.LOOSE if loose else _ProvingRatio.TIGHT

    def _gap(self, bound: float | None) -> float | None:
        return gap_between(self._problem.value_of(self._solution), bound)

    def _stop_reason(self) -> StopReason | None:
        if self._deadline.passed():
            return self._deadline.stop_reason
        if not self._search.complete and self._final_deadline.remaining() < self._goals.spare_s:
            return self._final_deadline.stop_reason
        # A proof says nothing of the targets left out, so those are tried until the search stalls.
        if not (self._search.complete or self._tried_for_all):
            return None
        gap = self._gap(self._outcome(None).bound)
        if gap is not None and gap <= max(OPTIMAL_GAP, self._goals.gap_limit):
            if not self._search.complete:
                return "stalled"
            return "optimal" if gap <= OPTIMAL_GAP else "gap_limit"
        prover = self._prover
        if self._search.stalled and prover and (prover.finished or not prover.promising):
            return "stalled"
        return None
