import math
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.missions import generate
from tests.airspaces import block
from tests.bound_oracles import close_mission, problem_of
from tests.exhaustive import best_by_served
from tests.shared_data import reference, shared_mission
from wingplan.solver.bounds.heading_prover import HeadingProver, prover_for
from wingplan.solver.bounds.heading_tables import heading_tables, near_pairs
from wingplan.solver.bounds.heading_tolls import TollTuner
from wingplan.solver.bounds.network import run_steps
from wingplan.solver.bounds.tolled_legs import TolledLegs
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Solution

AMPLE = Deadline(3600)


def proved(problem, most_work):
    """From a plan that is no help, so that the bound cannot lean on it."""
    count, fleet = problem.target_count, problem.vehicle_count
    tours = [list(range(k, count, fleet)) for k in range(fleet)]
    incumbent = Solution(tours, np.nan_to_num(problem.legs.headings), np.full(fleet, 1e9))
    prover = prover_for(problem, np.arange(count), AMPLE, 10.0)
    assert isinstance(prover, HeadingProver)
    for _ in range(round(most_work / 0.02)):
        prover.advance(0.02, incumbent)
    return prover


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_of_a_fine_enumeration_beats_the_bound(seed):
    mission = close_mission(4, seed)
    best, _ = best_by_served(mission, 36)[frozenset(range(4))]
    prover = proved(problem_of(mission), 1.0)
    assert prover.finished
    assert prover.proof_bound <= prover.bound <= best


@pytest.mark.parametrize("seed", [0, 1, 3, 5, 6, 9])
def test_no_route_is_shorter_than_its_tolled_legs(seed):
    problem, rng = problem_of(close_mission(30, seed)), np.random.default_rng(seed)
    vehicles, profiles = list(range(problem.vehicle_count)), np.unique(problem.legs.profiles)
    pairs = near_pairs(problem, np.arange(30), vehicles)
    tables = run_steps(heading_tables(problem, profiles, pairs, 32), AMPLE)
    tuner, legs = TollTuner(problem, pairs, vehicles, 32), TolledLegs(problem, pairs)
    tolls = run_steps(tuner.tune(tables, problem.legs.dubins_radii[0], 60), AMPLE)
    run_steps(legs.add(profiles, tables, tolls), AMPLE)
    assert tolls.any()
    places, profile = np.arange(len(legs.points)), int(problem.legs.profiles[0])
    costs, grid = legs.leg_bounds(profile, places, places), np.arange(96) * math.tau / 96
    choices = [grid if math.isnan(fixed) else [fixed] for fixed in problem.legs.headings]
    for _ in range(40):
        around = np.argsort(costs[rng.integers(30), :30])[:14]
        route = problem.places(0, rng.permutation(around)[: rng.integers(1, 5)].tolist())
        reached = np.zeros(1)
        for a, b in pairwise(route):
            lengths = block(problem.legs, a, choices[a], b, choices[b], profile)
            reached = (reached[:, None] + lengths).min(axis=0)
        assert sum(costs[a, b] for a, b in pairwise(route)) <= reached.min()


def test_turns_close_most_of_the_gap_to_the_best_known_plan():
    best = float(reference("free-40x4-1")["best"])
    assert 0.97 * best < proved(problem_of(shared_mission("free-40x4-1")), 1.2).bound < best


def test_wind_and_fixed_headings_keep_the_plain_prover():
    for family in ("field", "paper"):
        wind = {"wind": {"speed_mps": 3, "from_deg": 0}} if family == "field" else {}
        problem = problem_of(generate(family, 20, 2, 1) | wind)
        assert not isinstance(prover_for(problem, np.arange(20), AMPLE, 10.0), HeadingProver)
