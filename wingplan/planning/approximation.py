"""The paper's two algorithms, applied to a mission."""

import math
from dataclasses import replace

import numpy as np

from wingplan.geometry.airspace import Airspace
from wingplan.interrupts import uninterrupted
from wingplan.model.mission import Mission, Options
from wingplan.model.plan import StopReason
from wingplan.planning.problem_builder import build_problem
from wingplan.solver.bounds.prover import Prover
from wingplan.solver.deadline import Deadline
from wingplan.solver.paper.algorithms import solve_paper
from wingplan.solver.problem import Outcome, Problem, Solution
from wingplan.solver.search.headings import free_places, refine_route

FREE_HEADINGS_WARNING = (
    "This algorithm needs fixed headings, so the free ones were set to circle the mission's "
    "centre, and no approximation factor holds. The algorithm auto chooses headings."
)


def approximate(mission: Mission, problem: Problem, deadline: Deadline) -> Outcome:
    fixed = problem
    if len(free_places(problem)) and isinstance(problem.legs, Airspace):
        circling = build_problem(_with_circling_headings(mission, problem, problem.legs))
        fixed = replace(circling, allowed=problem.allowed)
    with uninterrupted():  # on a cancel, the algorithms make a plan of what they have
        return _solved(mission.options, problem, fixed, deadline)


def _solved(options: Options, problem: Problem, fixed: Problem, deadline: Deadline) -> Outcome:
    targets = problem.servable
    result = solve_paper(fixed, targets, options.algorithm == "approx_lkh", options.seed, deadline)
    headings = np.nan_to_num(fixed.legs.headings)
    lengths = [
        refine_route(fixed, vehicle, tour, headings, []) if tour else 0.0
        for vehicle, tour in enumerate(result.tours)
    ]
    solution = Solution(result.tours, headings, np.array(lengths))
    bound, factor, warnings = result.bound, None, tuple(result.warnings)
    if len(free_places(problem)):
        # The LP's value holds for the circling headings only.
        prover = Prover(problem, targets, deadline)
        prover.advance(options.time_limit_s / 20, solution)
        bound, warnings = prover.bound, (*warnings, FREE_HEADINGS_WARNING)
    elif result.metric and options.algorithm == "approx":
        factor = problem.vehicle_count * math.ceil(math.log2(len(targets) + 1))
    reason: StopReason = "finished"
    if deadline.passed() or result.ran_out_of_time:
        reason = deadline.stop_reason
    return Outcome(solution, bound, reason, factor, warnings)


def _with_circling_headings(mission: Mission, problem: Problem, airspace: Airspace) -> Mission:
    """The mission with each free heading at right angles to the line from the targets' centre."""
    count = problem.target_count
    outwards = airspace.points - airspace.points[:count].mean(axis=0)
    circling = np.arctan2(outwards[:, 0], outwards[:, 1]) + math.pi / 2
    place_of = {}
    for vehicle, craft in enumerate(mission.vehicles):
        place_of[craft.depot] = problem.start(vehicle)
        place_of[craft.end_depot or craft.depot] = problem.end(vehicle)
    fixed = mission.model_copy(deep=True)
    for place, target in enumerate(fixed.targets):
        if target.heading_deg is None:
            target.heading_deg = airspace.compass(place, circling[place])
    for depot in fixed.depots:
        if depot.heading_deg is None and depot.id in place_of:
            depot.heading_deg = airspace.compass(place_of[depot.id], circling[place_of[depot.id]])
    return fixed
