import numpy as np
import pytest

from benchmarks.missions import generate
from tests.bound_oracles import every_plan, problem_of, route_lengths
from tests.shared_data import reference, shared_mission
from tests.steps import finish
from wingplan.solver.search.assembly import RUNS, Assembly, fleet_legs, suits_assembly
from wingplan.solver.search.fleet_patching import FleetGraph, empty_draft, patch, relieve
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.proximity import cheapest_columns
from wingplan.solver.search.state import CONTROL


def started(mission):
    problem = problem_of(mission)
    local = LocalSearch(problem, 10.0, 0)
    finish(local.improve([[] for _ in range(problem.vehicle_count)], local.touch_up))
    return local


def assembled(mission, run):
    local = started(mission)
    assembly = Assembly(local, finish(fleet_legs(local)), run)
    finish(assembly.evolve())
    return local.problem, assembly.elite(1)[0]


@pytest.mark.parametrize("seed", range(20))
def test_any_successors_become_one_route_for_each_vehicle(seed):
    rng = np.random.default_rng(seed)
    count, vehicles = int(rng.integers(5, 30)), int(rng.integers(2, 5))
    legs = rng.uniform(1, 9, (vehicles, *[count + vehicles] * 2)).astype(np.float32)
    legs[:, count:, count:] = 0
    others = legs.min(axis=0) + np.diag(np.full(count + vehicles, np.inf))
    control = np.zeros(1, CONTROL)
    control["penalty"] = 3
    fleet = FleetGraph(
        legs, np.full(vehicles, 30.0), cheapest_columns(others, 3), control, count, vehicles
    )
    draft = empty_draft(fleet)
    draft.following[:] = rng.permutation(count + vehicles)
    for step in (patch, relieve):
        step(fleet, draft)
        visited = []
        for vehicle, depot in enumerate(range(count, count + vehicles)):
            path = [depot, draft.following[depot]]
            while path[-1] < count:
                path.append(draft.following[path[-1]])
            assert path[-1] == depot
            assert draft.lengths[vehicle] == pytest.approx(legs[vehicle, path[:-1], path[1:]].sum())
            visited += path[1:-1]
        assert sorted(visited) == list(range(count))


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_brute_force_optimum_within_ranges(seed):
    mission = generate("range", 6, 2, seed)
    for vehicle in mission["vehicles"]:
        vehicle.update(max_range_m=12_500, return_to_depot=seed % 2 == 0)
    problem, tours = assembled(mission, RUNS[0])
    optimum = every_plan(problem, list(range(6)))[0][0]
    assert route_lengths(problem, tours).sum() == pytest.approx(optimum)


def test_one_run_comes_near_the_best_known_plan():
    problem, tours = assembled(shared_mission("range-100x5-1"), RUNS[2])
    lengths = route_lengths(problem, tours)
    assert (lengths <= problem.max_length).all()
    assert lengths.sum() < 1.01 * float(reference("range-100x5-1")["best"])


def test_it_is_kept_to_sums_of_directed_legs():
    families = ["range", "split", "sensors", "free", "makespan"]
    suited = [name for name in families if suits_assembly(started(generate(name, 40, 4, 1)))]
    assert suited == ["range", "split"]
