import itertools
import math

import numpy as np
import pytest

import wingplan
from benchmarks.missions import generate
from tests.bound_oracles import (
    every_plan,
    matrix_mission,
    problem_of,
    route_lengths,
    varied_mission,
)
from tests.shared_data import reference, shared_mission
from tests.steps import finish
from wingplan.solver.bounds import neighbourhoods
from wingplan.solver.bounds.column_generation import ColumnGeneration
from wingplan.solver.bounds.corners import plain_exits
from wingplan.solver.bounds.held_karp import solve_by_subsets
from wingplan.solver.bounds.labelling import label_room
from wingplan.solver.bounds.neighbourhoods import Neighbourhoods
from wingplan.solver.bounds.ng_routes import Care, NgPricer, PricingTerms, direction_of
from wingplan.solver.deadline import Deadline


def price(costs, terms):
    memory = Neighbourhoods((costs + costs.T)[:-1, :-1]).memory
    matrices = [costs] if np.array_equal(costs, costs.T) else [costs, costs.T]
    directions = [finish(direction_of(each, plain_exits(each))) for each in matrices]
    return finish(NgPricer(directions, memory, label_room(len(costs) - 1)).price(terms, Care.EXACT))


def bound_of(problem, targets, ceiling):
    routes = ColumnGeneration(problem, np.array(targets), ceiling, Deadline(600))
    finish(routes.tighten(0.0))
    return routes.bound


def every_route(costs, terms):
    """(length, score), the empty route included."""
    depot = len(terms.duals)
    yield 0.0, 0.0
    for size in range(1, depot + 1):
        for stops in itertools.permutations(range(depot), size):
            length = sum(costs[leg] for leg in itertools.pairwise([depot, *stops, depot]))
            if math.isfinite(length):
                yield length, terms.duals[list(stops)].sum() - terms.rate * length


@pytest.mark.parametrize("remembered", [8, 2])
@pytest.mark.parametrize("seed", range(24))
def test_no_route_beats_the_best_walk_and_full_memory_gives_the_best_route(
    seed, remembered, monkeypatch
):
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", remembered)
    rng = np.random.default_rng(seed)
    costs = rng.choice([1.0, 2.0, 3.0, 5.0, 8.0, np.inf], (7, 7))
    costs = np.minimum(costs, costs.T) if seed % 4 > 1 else costs
    np.fill_diagonal(costs, np.inf)
    terms = PricingTerms(rng.uniform(0, 1, 6).round(1), 0.1 * (seed % 2), 12.0, 16.0)
    found, routes = price(costs, terms), list(every_route(costs, terms))
    for limit in range(17):
        best = max(score for length, score in routes if length <= limit)
        assert found.best_within(np.array(limit)) >= best - 1e-9
    best = max(score for length, score in routes if length <= terms.limit)
    assert (found.lengths <= terms.limit + 1e-9).all()
    if remembered > 5:
        collected = np.array([terms.duals[walk].sum() for walk in found.walks])
        assert (collected - terms.rate * found.lengths).max(initial=0) == pytest.approx(best)
        assert found.best_within(np.array(terms.limit)) == pytest.approx(best)


def test_a_forbidden_cycle_is_not_flown_again(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", 1)
    line = np.arange(6.0) ** 2
    near = Neighbourhoods(np.abs(line - line[:, None]))
    walk = np.array([0, 3, 4, 0, 5])
    assert near.allows(walk)
    assert near.forbid(walk)
    assert not near.allows(walk)
    assert near.allows(np.array([0, 3, 5, 4, 0]))
    assert not near.forbid(np.arange(6))


def test_endless_loops_among_coincident_targets_give_no_harvest():
    costs = np.zeros((13, 13))
    np.fill_diagonal(costs, np.inf)
    assert price(costs, PricingTerms(np.ones(12), 0.0, 1.0, 1.0)) is None


@pytest.mark.parametrize("seed", range(60))
def test_no_variant_is_bounded_above_its_brute_force_optimum(seed, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_FIRST_SIZE", 8 if seed % 3 else 2)
    problem, targets = problem_of(varied_mission(5, seed)), list(range(seed % 2, 5))
    while not (plans := every_plan(problem, targets)):
        targets.pop()
    optimum = plans[0][0]
    for ceiling in {plans[-1][0], optimum * 1.05} - {0.0}:
        assert bound_of(problem, targets, ceiling) <= optimum


@pytest.mark.parametrize("family", ["makespan", "range"])
def test_the_bound_comes_close_to_the_optimum_by_subsets(family):
    problem = problem_of(generate(family, 13, 3, 1))
    targets = np.arange(13)
    tours = finish(solve_by_subsets(problem, targets, math.inf))
    optimum = problem.value(route_lengths(problem, tours))
    assert 0.9 * optimum < bound_of(problem, targets, 1.05 * optimum) <= optimum


@pytest.mark.parametrize("name", ["makespan-40x4-1", "field-40x4-1"])
def test_a_makespan_plan_is_proved_within_a_few_percent(name):
    mission = shared_mission(name)
    options = {**mission["options"], "gap_limit": 0.04, "time_limit_s": 120}
    plan = wingplan.plan({**mission, "options": options})
    assert plan.stop_reason == "gap_limit"
    assert plan.lower_bound <= float(reference(name)["best"])


@pytest.mark.parametrize("seed", [0, 6, 9])
def test_with_whole_costs_a_bound_within_one_of_the_plan_is_a_proof(seed):
    points = np.random.default_rng(seed).uniform(-6, 6, (19, 2))
    points[0] = 0
    costs = np.ceil(np.linalg.norm(points[:, None] - points, axis=2))
    mission = matrix_mission([costs.tolist()] * 5)
    for vehicle in mission["vehicles"]:
        vehicle["max_range_m"] = 2 * costs[0].max() + 4
    plan = wingplan.plan({**mission, "options": {"time_limit_s": 120}})
    assert (plan.stop_reason, plan.lower_bound) == ("optimal", plan.value)
