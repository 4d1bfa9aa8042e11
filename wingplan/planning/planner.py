"""One pass from a mission to its verified plan: cost, solve, fly, explain, verify."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from wingplan.interrupts import Interrupted, checkpoint, interruptible
from wingplan.kernels.processors import processor_count
from wingplan.model.errors import PlanningError
from wingplan.model.lane import Lane
from wingplan.model.mission import Mission
from wingplan.model.plan import OPTIMAL_GAP, Phase, Plan, Route
from wingplan.planning.approximation import approximate
from wingplan.planning.assembly import assemble
from wingplan.planning.cancelling import before_any_plan
from wingplan.planning.collector import collector_paused
from wingplan.planning.expansion import expand
from wingplan.planning.lanes import lay_lanes
from wingplan.planning.launches import Launcher
from wingplan.planning.more_flights import advice_seconds, flights_needed
from wingplan.planning.problem_builder import build_problem, sorties_of
from wingplan.planning.reach import least_trips, within_range
from wingplan.planning.reasons import Reasons
from wingplan.planning.reporter import Reporter
from wingplan.planning.reserves import (
    checking_seconds,
    lane_seconds,
    separating_seconds,
    terrain_seconds,
)
from wingplan.planning.staggering import staggered_solutions
from wingplan.planning.survey_results import SurveyAccounts
from wingplan.planning.terrain.contours import along_contours
from wingplan.planning.verify import objective_value
from wingplan.planning.warm_start import initial_tours
from wingplan.solver.auto import AutoSolver, Goals, idle_outcome
from wingplan.solver.bounds.quick_bounds import straight_line_bound
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Outcome, Problem, Solution
from wingplan.solver.team import Team


def make_plan(mission: Mission, reporter: Reporter, deadline: Deadline) -> Plan:
    reporter.progress("costs")
    with before_any_plan(deadline.poll):
        mission, lanes, is_repeatable = lay_lanes(
            along_contours(mission), deadline, lambda: reporter.progress("costs")
        )
        deadline.reserve(checking_seconds(mission) + lane_seconds(lanes))
        deadline.reserve(terrain_seconds(mission, lanes))
        whole = _Pass(mission, lanes, reporter, deadline)
        outcome = whole.solve()
    with collector_paused() if deadline.passed() else nullcontext():  # else searches may follow
        plan = whole.finish(outcome)
    if not is_repeatable and plan.stop_reason != "cancelled":
        plan.stop_reason = "time_limit"
    reporter.progress("done", plan.value, plan.lower_bound)
    return plan


class _Pass:
    def __init__(
        self, mission: Mission, lanes: Sequence[Lane], reporter: Reporter, deadline: Deadline
    ) -> None:
        self._mission, self._lanes = mission, list(lanes)
        self._reporter, self._deadline = reporter, deadline
        self._expanded = expanded = expand(mission, lanes)
        problem = build_problem(expanded, deadline)
        self._trips = trips = least_trips(problem)
        self._problem = problem = within_range(problem, trips)
        self._reasons = Reasons(expanded, problem, trips)
        self._accounts = SurveyAccounts(mission, lanes) if mission.surveys else None
        self._launcher = Launcher(mission, problem, sorties_of(expanded, problem))
        self._reported: Outcome | None = None

    def solve(self) -> Outcome:
        outcome = self._solve()
        if outcome.stop_reason == "cancelled" and not any(outcome.solution.tours):
            raise Interrupted
        return outcome

    def finish(self, outcome: Outcome) -> Plan:
        more_flights = self._more_flights(outcome)
        return self._plan(outcome, self._launched(outcome.solution), more_flights)

    def _solve(self) -> Outcome:
        mission, problem, options = self._mission, self._problem, self._mission.options
        idle = idle_outcome(problem)
        for vehicle in np.flatnonzero(np.isinf(idle.solution.lengths)):
            raise PlanningError(
                f"Vehicle '{self._expanded.vehicles[vehicle].id}' is in the air, and no way to its "
                "landing was found that keeps clear of the zones, the fence and the ground. Take "
                "control of it, or give it another position, heading or end_depot."
            )
        if not problem.allowed.any():
            return idle
        if options.algorithm != "auto":
            self._reporter.progress("bound")
            return approximate(mission, problem, self._deadline)
        limit = self._deadline.earlier(0.0)  # the solver brings its own forward after slow steps
        try:
            with interruptible(lambda: limit.is_overdue() if self._reported else limit.poll()):
                return self._search()
        except Interrupted:
            if self._reported is None:
                raise
            return self._cut_short(self._reported)

    def _search(self) -> Outcome:
        mission, problem, options = self._mission, self._problem, self._mission.options
        separating_s = separating_seconds(mission, problem)
        advising_s = advice_seconds(problem, options.time_limit_s)
        goals = Goals(
            options.time_limit_s - separating_s, options.gap_limit, options.seed, advising_s
        )
        deadline = self._deadline.earlier(separating_s) if separating_s else self._deadline
        initial = initial_tours(mission, problem, self._lanes)
        checkpoint()
        if (threads := min(options.threads, processor_count())) == 1:
            return AutoSolver(problem, goals, deadline).solve(initial, self._report)
        with Team(threads, self._another_problem) as team:
            return AutoSolver(problem, goals, deadline, team).solve(initial, self._report)

    def _cut_short(self, outcome: Outcome) -> Outcome:
        """Nothing is taken from a step that was given up: this is what stood before it."""
        if (bound := outcome.bound) is None:
            bound = straight_line_bound(self._problem.as_posed, outcome.solution.served())
        return replace(outcome, bound=bound, stop_reason=self._deadline.stop_reason)

    def _another_problem(self, deadline: Deadline) -> Problem:
        return within_range(build_problem(self._expanded, deadline), self._trips)

    def _report(self, phase: Phase, outcome: Outcome) -> None:
        self._reported = outcome
        self._reporter.plan(outcome, lambda o: self._plan(o, self._launcher.routes(o.solution), {}))
        self._reporter.progress(phase, self._problem.value_of(outcome.solution), outcome.bound)

    def _launched(self, solution: Solution) -> list[Route]:
        mission, problem, deadline = self._mission, self._problem, self._deadline
        best = self._launcher.routes(solution, deadline)
        unhindered = problem.value_of(solution) * (1 + OPTIMAL_GAP)
        if mission.separation and problem.makespan and objective_value(mission, best) > unhindered:
            with suppress(Interrupted), interruptible(deadline.is_overdue):
                for other in staggered_solutions(mission, problem, solution, best, deadline):
                    routes = self._launcher.routes(other, deadline)
                    best = min(best, routes, key=lambda each: objective_value(mission, each))
        return best

    def _more_flights(self, outcome: Outcome) -> dict[str, int]:
        problem, options = self._problem, self._mission.options
        is_partial = len(outcome.solution.served()) < len(problem.servable)
        if not is_partial or options.algorithm != "auto" or outcome.stop_reason == "cancelled":
            return {}
        if not advice_seconds(problem, options.time_limit_s):
            return {}
        with suppress(Interrupted), interruptible(self._deadline.is_overdue):
            return flights_needed(
                self._mission, self._lanes, problem, outcome.solution, self._deadline
            )
        return {}

    @collector_paused()
    def _plan(self, outcome: Outcome, routes: list[Route], more_flights: Mapping[str, int]) -> Plan:
        unassigned = self._reasons.unassigned(outcome.solution, more_flights)
        return assemble(self._mission, self._problem, outcome, routes, unassigned, self._accounts)
