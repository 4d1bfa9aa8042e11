"""Giving every target to one vehicle, which is often best when only total distance counts."""

import numpy as np

from wingplan.arrays import Ints
from wingplan.solver.search.annealer import Steps
from wingplan.solver.search.population import vary_leader
from wingplan.solver.search.workshop import LONG_TOUR, Workshop

CLOSE_BEHIND = 1.01
MOST_ASSIGNED = 600  # a larger assignment problem takes too long to go uninterrupted


def try_one_vehicle(shop: Workshop) -> Steps[bool]:
    """Returns whether one vehicle's thoroughly ordered tour leads, or nearly."""
    problem, count = shop.problem, len(shop.servable)
    able = problem.allowed[:, shop.servable].all(axis=1) & (problem.max_targets >= count)
    vehicles = np.flatnonzero(able & (problem.max_length > 0.8 * shop.leader.rank[-1]))
    shared = problem.makespan and problem.vehicle_count > 1
    if shared or count < LONG_TOUR or len(vehicles) == 0 or not shop.leader.complete:
        return False
    vehicle = _nimblest(shop, vehicles)
    tours = shop.breeder.give_all_to(vehicle, shop.leader.tours)
    yield from shop.improve(tours, shop.touch_up)
    if not shop.can_order(count):
        return False
    if count <= MOST_ASSIGNED:
        patched = yield from shop.patch_assignment(vehicle, tours[vehicle])
        yield from shop.improve(patched, shop.touch_up)
    for members in (10, 30, 100):
        ordered = yield from shop.order_long_tours(tours, members)
        alone = yield from shop.improve(ordered, shop.touch_up)
        if not alone.complete or alone.value > CLOSE_BEHIND * shop.leader.value:
            return False
        if members == 30:
            yield from vary_leader(shop, patience=20)
    return True


def _nimblest(shop: Workshop, vehicles: Ints) -> int:
    """The vehicle for which a sample of short legs, and the way out and back, cost least."""
    problem, legs, guide = shop.problem, shop.problem.legs, shop.guide
    origins = shop.servable[:: 1 + len(shop.servable) // 100]
    goals = guide.after[origins, 1].astype(np.int64)
    headings = shop.incumbent.solution.headings
    profiles = legs.profiles[vehicles].tolist()
    mean_legs = {
        profile: np.minimum(
            legs.lengths(profile, origins, headings[origins], goals, headings[goals]),
            guide.forbidden,
        ).mean()
        for profile in set(profiles)
    }
    ways_out = guide.lengths[problem.start(0) + vehicles][:, shop.servable].min(axis=1)
    tours = len(shop.servable) * np.array([mean_legs[profile] for profile in profiles])
    return int(vehicles[(tours + 2 * ways_out).argmin()])
