"""Slow and plain answers to hold the relaxations and proofs against, and missions to try."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

from benchmarks.missions import generate
from wingplan.model.mission import Mission
from wingplan.planning.problem_builder import build_problem
from wingplan.solver.deadline import Deadline

COSTS = {
    "whole": lambda rng: rng.randint(1, 30),
    "fractional": lambda rng: rng.uniform(0, 1),
    "zeros": lambda rng: rng.choice([0, 0, 1, 2.5]),
    "tiny": lambda rng: rng.uniform(1e-12, 1e-11),
    "huge": lambda rng: rng.uniform(1e13, 1e15),
    "mixed": lambda rng: rng.choice([1e15, rng.uniform(1, 9), rng.uniform(1, 9)]),
    "forbidden": lambda rng: rng.choice([None, rng.randint(1, 30), rng.randint(1, 30)]),
}


class Countdown(Deadline):
    """Is cancelled after so many looks, which does not depend on the machine's speed."""

    def __init__(self, looks):
        counter = itertools.count()
        super().__init__(600, lambda: next(counter) >= looks)


def problem_of(mission):
    return build_problem(Mission.model_validate(mission))


def matrix_mission(matrices):
    return {
        "vehicles": [{"id": f"v{k}", "costs": costs} for k, costs in enumerate(matrices)],
        "targets": [{"id": f"t{i}"} for i in range(len(matrices[0]) - 1)],
    }


def random_matrices(kind, targets, vehicles, seed):
    rng, stops = random.Random(f"{kind}{seed}"), range(targets + 1)
    return [[[COSTS[kind](rng) for _ in stops] for _ in stops] for _ in range(vehicles)]


def varied_mission(targets, seed):
    """A random mix of every field that bears on the bound. Headings are fixed."""
    rng = random.Random(seed)
    count = rng.randint(1, 3)
    if kind := rng.choice([None] * 7 + list(COSTS)):
        mission = matrix_mission(random_matrices(kind, targets, count, seed))
        reach = 4 * np.median([COSTS[kind](rng) or 0 for _ in range(9)]) or 3
    else:
        mission, reach = generate("paper", targets, count, seed), 14_000
    vehicles = mission["vehicles"]
    if rng.random() < 0.3:
        vehicles[-1] = {**vehicles[0], "id": "twin"}
    mission["options"] = {"objective": rng.choice(["makespan", "total_distance"])}
    for vehicle in vehicles:
        vehicle["speed_mps"] = rng.choice([15, 20, 30])
        if rng.random() < 0.3:
            vehicle["max_range_m"] = float(reach * rng.uniform(0.7, 1.3))
        if rng.random() < 0.3:
            vehicle["max_targets"] = rng.randint(targets // count, targets)
        if rng.random() < 0.3:
            vehicle["return_to_depot"] = False
        elif not kind and rng.random() < 0.3:
            vehicle["end_depot"] = rng.choice(mission["depots"])["id"]
    rng.choice(vehicles)["capabilities"] = ["thermal"]
    for target in rng.sample(mission["targets"], rng.randint(0, 2)):
        target["requires"] = ["thermal"]
    return mission


def all_floors(problem):
    """[vehicle, from place, to place]"""
    places = np.arange(problem.target_count + 2 * problem.vehicle_count)
    return np.array(
        [problem.legs.leg_bounds(int(p), places, places) for p in problem.legs.profiles]
    )


def route_lengths(problem, tours):
    leg_bounds = all_floors(problem)
    return np.array([_length(problem, leg_bounds, k, tour) for k, tour in enumerate(tours)])


def _length(problem, leg_bounds, vehicle, tour):
    legs = itertools.pairwise(problem.places(vehicle, list(tour)) if tour else [])
    return float(sum(leg_bounds[vehicle, origin, goal] for origin, goal in legs))


def fits(problem, vehicle, tour, length):
    within = length <= problem.max_length[vehicle] and len(tour) <= problem.max_targets[vehicle]
    return within and np.isfinite(length) and problem.allowed[vehicle, list(tour)].all()


def every_plan(problem, targets):
    """(value, tours) for each way to share out the targets within the limits, best first."""
    leg_bounds, vehicles, shortest = all_floors(problem), range(problem.vehicle_count), {}
    for vehicle, size in itertools.product(vehicles, range(len(targets) + 1)):
        for own in itertools.combinations(targets, size):
            orders = itertools.permutations(own)
            length, tour = min((_length(problem, leg_bounds, vehicle, t), t) for t in orders)
            if fits(problem, vehicle, tour, length):
                shortest[vehicle, own] = length, list(tour)
    plans = []
    for owners in itertools.product(vehicles, repeat=len(targets)):
        shares = [tuple(itertools.compress(targets, np.equal(owners, k))) for k in vehicles]
        routes = [shortest.get(share) for share in enumerate(shares)]
        if all(routes):
            lengths, tours = zip(*routes, strict=True)
            plans.append((problem.value(np.array(lengths)), list(tours)))
    return sorted(plans)


def enumerated_lp(problem):
    """The paper's LP with every cut written out, solved by HiGHS."""
    count, vehicles = problem.target_count, range(problem.vehicle_count)
    leg_bounds, stops = all_floors(problem), range(count + 1)
    arcs = [(k, i, j) for k in vehicles for i, j in itertools.permutations(stops, 2)]
    costs = [
        leg_bounds[k, i if i < count else problem.start(k), j if j < count else problem.end(k)]
        for k, i, j in arcs
    ]
    owner, tail, head = np.array(arcs).T
    equal = [1.0 * (tail == i) for i in range(count)]
    equal += [(owner == k) * (1.0 * (tail == i) - (head == i)) for k in vehicles for i in stops]
    cuts = [
        (owner == k) * (1.0 * (tail == i) - (np.isin(tail, inside) & ~np.isin(head, inside)))
        for size in range(2, count + 1)
        for inside in itertools.combinations(range(count), size)
        for i in inside
        for k in vehicles
    ]
    usable = np.isfinite(costs) & np.c_[problem.allowed, [True] * len(vehicles)][owner, tail]
    return linprog(
        np.where(usable, costs, 0),
        cuts,
        np.zeros(len(cuts)),
        equal,
        np.arange(len(equal)) < count,
        [(0, None if ok else 0) for ok in usable],
    ).fun


def close_mission(count, seed):
    """Targets within a few turning radii, some of them coincident and some with a heading."""
    rng, mission = np.random.default_rng(seed), generate("field", count, 1 + seed % 2, seed)
    places, scale = mission["depots"] + mission["targets"], rng.choice([0.02, 0.05, 0.12])
    for place in places:
        place.update({axis: place[axis] * scale * math.sqrt(count) for axis in "xy"})
    if seed % 3 == 0:
        places[-1].update(x=places[-2]["x"] + rng.choice([0, 1e-3, 5]), y=places[-2]["y"])
    for place in places[:3] if seed % 4 == 1 else []:
        place["heading_deg"] = rng.uniform(0, 360)
    for target in mission["targets"]:
        target.update(priority=0, requires=[])
    for vehicle in mission["vehicles"]:
        vehicle.update(capabilities=[], return_to_depot=seed % 5 != 2)
    mission["options"]["objective"] = "makespan" if seed % 4 > 1 else "total_distance"
    return mission
