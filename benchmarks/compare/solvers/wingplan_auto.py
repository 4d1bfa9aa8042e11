"""Wingplan's `auto`. Its clock covers everything, from the mission to the verified plan."""

import math

import wingplan
from benchmarks.compare.judge import Flight
from benchmarks.compare.stopwatch import Stopwatch
from wingplan import Mission, Plan, Progress


def solve(mission: Mission, stopwatch: Stopwatch) -> list[Flight]:
    def on_plan(plan: Plan) -> None:
        if plan.complete:
            stopwatch.record(plan.value)

    def on_progress(progress: Progress) -> None:
        # Until a complete plan has been seen, the value may be that of a partial one.
        if stopwatch.curve and progress.value is not None:
            stopwatch.record(progress.value)

    mission = mission.model_copy(deep=True)
    mission.options.algorithm, mission.options.time_limit_s = "auto", stopwatch.limit_s
    stopwatch.start()
    plan = wingplan.plan(mission, on_progress=on_progress, on_plan=on_plan)
    on_plan(plan)
    stopwatch.bound, stopwatch.proved = plan.lower_bound, plan.optimal
    return _flights(mission, plan)


def _flights(mission: Mission, plan: Plan) -> list[Flight]:
    number = {target.id: index for index, target in enumerate(mission.targets)}
    flights = []
    for start, route in enumerate(plan.routes, len(number)):
        stops = [
            (start, route.start_heading_deg),
            *((number[visit.target], visit.heading_deg) for visit in route.visits),
            (start + len(plan.routes), route.end_heading_deg),
        ]
        flight = [(place, math.radians(heading or 0.0)) for place, heading in stops]
        flights.append(flight if route.visits else [])
    return flights
