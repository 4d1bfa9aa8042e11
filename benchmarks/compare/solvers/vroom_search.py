"""VROOM at its highest exploration level. It may stop early, and reports only at the end."""

from datetime import timedelta

import numpy as np
import vroom

from benchmarks.compare.graph import Graph, Tours
from benchmarks.compare.stopwatch import Stopwatch

EXPLORATION_LEVEL = 5
COARSER = 10  # VROOM's sums of costs must fit in 32 bits


def solve(graph: Graph, stopwatch: Stopwatch) -> Tours | None:
    problem = vroom.Input()
    # One skill for each distinct set of vehicles that may serve a target.
    crews, skill_of = np.unique(graph.allowed.T, axis=0, return_inverse=True)
    for vehicle, limit in zip(graph.vehicles, graph.ranges, strict=True):
        profile = f"vehicle{vehicle}"
        problem.set_durations_matrix(profile, -(-graph.matrices[vehicle] // COARSER))
        problem.add_vehicle(
            vroom.Vehicle(
                vehicle,
                start=vehicle,
                end=vehicle,
                profile=profile,
                skills=set(np.flatnonzero(crews[:, vehicle]).tolist()),
                max_travel_time=None if limit is None else limit // COARSER,
            )
        )
    problem.add_job([vroom.Job(n, n, skills={int(skill_of[n])}) for n in graph.target_nodes])
    stopwatch.start()
    solution = problem.solve(
        EXPLORATION_LEVEL, nb_threads=1, timeout=timedelta(seconds=stopwatch.limit_s)
    )
    steps = solution.routes
    jobs = steps[steps["type"] == "job"]
    return [jobs[jobs["vehicle_id"] == k]["location_index"].tolist() for k in graph.vehicles]
