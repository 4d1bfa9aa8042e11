import math
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.missions import generate
from tests.airspaces import block
from tests.bound_oracles import close_mission, problem_of
from tests.exhaustive import best_by_served
from wingplan.solver.bounds.column_generation import ColumnGeneration
from wingplan.solver.bounds.corners import turning_exits
from wingplan.solver.bounds.network import run_steps, tour_costs
from wingplan.solver.bounds.prover import Prover
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Solution
from wingplan.solver.search.search import search_briefly

AMPLE = Deadline(3600)


def exits_of(problem):
    targets, points = np.arange(problem.target_count), problem.legs.points
    ends = [points[np.append(targets, depot)] for depot in (problem.start(0), problem.end(0))]
    costs = run_steps(tour_costs(problem, targets, 0), AMPLE)
    return costs, turning_exits(costs, *ends, problem.legs.dubins_radii[problem.legs.profiles[0]])


def bounded_length(exits, tour):
    depot, reached = len(exits.goals) - 1, [(0, 0.0)]
    for place, goal in pairwise([depot, *tour, depot]):
        reached = [
            (
                exits.ways[place, out],
                length + exits.legs[place, out] + exits.corners[place, way, out],
            )
            for way, length in reached
            for out in np.flatnonzero(exits.goals[place] == goal)
        ]
    return min(length for _, length in reached)


def enumerated_length(problem, tour, samples):
    grid, reached = np.arange(samples) * math.tau / samples, np.zeros(1)
    choices = [grid if math.isnan(fixed) else [fixed] for fixed in problem.legs.headings]
    for a, b in pairwise(problem.places(0, tour)):
        lengths = block(problem.legs, a, choices[a], b, choices[b], int(problem.legs.profiles[0]))
        reached = (reached[:, None] + lengths).min(axis=0)
    return reached.min()


@pytest.mark.parametrize("seed", range(12))
def test_no_route_is_shorter_than_its_legs_and_corners(seed):
    problem, rng = problem_of(close_mission(20, seed)), np.random.default_rng(seed)
    costs, exits = exits_of(problem)
    counted = 0.0
    for _ in range(40):
        around = np.argsort(costs[rng.integers(20), :20])[:8]
        tour = rng.permutation(around)[: rng.integers(1, 6)].tolist()
        length = bounded_length(exits, tour)
        assert length <= enumerated_length(problem, tour, 120)
        counted += length - sum(costs[leg] for leg in pairwise([20, *tour, 20]))
    assert counted > 40 * 50


def test_a_ring_that_can_just_be_flown_is_bounded_by_its_circumference():
    ring = [{"x": 100 * math.cos(a), "y": 100 * math.sin(a)} for a in np.arange(6) * math.tau / 6]
    problem = problem_of(
        {
            "depots": [{"id": "d", **ring[0]}],
            "vehicles": [{"id": "v", "depot": "d", "turn_radius_m": 100}],
            "targets": [{"id": f"t{i}", **point} for i, point in enumerate(ring[1:])],
        }
    )
    # The depot has no corner, so five of the six arcs' excess over their chords is counted.
    expected = 600 + (200 * math.pi - 600) * 5 / 6
    assert bounded_length(exits_of(problem)[1], [0, 1, 2, 3, 4]) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("seed", range(16))
def test_no_plan_of_a_fine_enumeration_beats_the_bound_from_routes(seed):
    mission = close_mission(4, seed)
    best, _ = best_by_served(mission, 36)[frozenset(range(4))]
    routes = ColumnGeneration(problem_of(mission), np.arange(4), 1.1 * best, AMPLE)
    run_steps(routes.tighten(0.0), AMPLE)
    assert 0.4 * best < routes.bound <= best


def proved(problem, incumbent):
    prover = Prover(problem, incumbent.served(), AMPLE)
    for _ in range(30):
        prover.advance(0.05, incumbent)
    return prover


def test_whole_leg_bounds_do_not_round_up_a_bound_with_corners():
    mission = {
        "depots": [{"id": "d", "x": 0, "y": 0}],
        "vehicles": [
            {"id": f"v{k}", "depot": "d", "turn_radius_m": 0.25, "max_range_m": 110}
            for k in range(3)
        ],
        "targets": [{"id": f"t{x}", "x": x, "y": 0} for x in range(-45, 50, 5) if x],
    }
    problem = problem_of(mission)
    best = search_briefly(problem, [[], [], []], 0.1, 0, AMPLE).lengths.sum()
    zigzags = [[8, 6, 7, 5, 4, 3, 2, 1, 0], list(range(9, 18)), []]
    prover = proved(problem, Solution(zigzags, np.zeros(24), np.array([103.0, 91.0, 0.0])))
    assert 180 < prover.bound <= best < 181


def test_whole_routes_go_on_past_the_length_of_the_plan_in_leg_bounds():
    mission = generate("field", 22, 3, 0)
    for place in mission["depots"] + mission["targets"]:
        place.update(x=place["x"] * 0.3, y=place["y"] * 0.3)
    problem = problem_of(mission)
    best = search_briefly(problem, [[], [], []], 0.2, 0, AMPLE)
    assert 0.97 < proved(problem, best).bound / problem.value_of(best) <= 1
