"""A small population of annealed solutions, bred until it stops improving."""

import numpy as np

from wingplan.arrays import Bools, Ints
from wingplan.solver.problem import Tours
from wingplan.solver.search.annealer import Candidate, Schedule, Steps
from wingplan.solver.search.incumbent import outranks
from wingplan.solver.search.workshop import Workshop

FOUNDING_HOT, FOUNDING_COLD = 1.5, 0.08
CHILD_HOT, CHILD_COLD = 0.3, 0.04
MOVES_PER_CHANGED_ARC = 20
SCATTER_CHANCE, HAND_OVER_CHANCE, MIX_ARCS_CHANCE = 0.7, 0.25, 0.5
GROUNDING_CHANCE, REASSIGN_CHANCE = 0.5, 0.35
TWIN_SHARE = 0.1  # of arcs that may differ


class Population:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self._members: list[Candidate] = []
        self._arcs: list[Ints] = []

    def add(self, member: Candidate) -> None:
        self._members.append(member)
        self._arcs.append(self._shop.breeder.successors(member.tours))

    def found(self, moves: int) -> Steps[None]:
        """Add a member annealed from nothing, with `moves` for each target."""
        shop, count = self._shop, len(self._shop.servable)
        tours: Tours = [[] for _ in range(shop.problem.vehicle_count)]
        if self._members and shop.random.random() < SCATTER_CHANCE:
            tours = shop.breeder.scatter(shop.servable)
        schedule = Schedule(moves * count, FOUNDING_HOT, FOUNDING_COLD)
        if shop.free:
            tours = yield from shop.sketch(tours, schedule)
            schedule = schedule._replace(hot=FOUNDING_HOT * 2 / 3)
        if (grounded := self._pick_grounded()).any():
            with shop.annealer.grounding(grounded):
                member = yield from shop.improve(tours, schedule)
            tours = member.tours if member.complete else shop.annealer.tours()
            schedule = Schedule(schedule.moves // 4, CHILD_HOT / 2, CHILD_COLD)
        member = yield from shop.improve(tours, schedule)
        tours = yield from shop.order_long_tours(member.tours, members=20)
        if tours != member.tours:
            member = yield from shop.improve(tours, shop.touch_up)
        self.add(member)

    def breed(self, patience: int) -> Steps[None]:
        """Breed until `patience` children in a row have failed."""
        failures = 0
        while failures < patience:
            order = self._shop.random.permutation(len(self._members))
            child = yield from self._raise_child(int(order[0]), int(order[-1]))
            failures = 0 if self._admit(child, int(order[0])) else failures + 1

    def _pick_grounded(self) -> Bools:
        """Often, a random choice of vehicles whose range the others could just about make up.

        Annealing seldom empties a route by itself when the others must be nearly full for it.
        """
        problem, leader, random = self._shop.problem, self._shop.leader, self._shop.random
        grounded, ranges = np.zeros(problem.vehicle_count, dtype=np.bool_), problem.max_length
        bounded = leader.complete and not problem.makespan and np.isfinite(ranges).all()
        if bounded and random.random() < GROUNDING_CHANCE:
            order = random.permutation(problem.vehicle_count)
            grounded[order] = np.cumsum(ranges[order]) <= ranges.sum() - leader.value
        return grounded

    def _raise_child(self, mother: int, father: int) -> Steps[Candidate]:
        shop, breeder = self._shop, self._shop.breeder
        hers, his = self._members[mother].tours, self._members[father].tours
        style = shop.random.random()
        if mother == father or style < HAND_OVER_CHANCE:
            lengths, whole = self._members[mother].lengths, shop.random.random() < REASSIGN_CHANCE
            tours = breeder.reassign(hers, lengths) if whole else breeder.hand_over(hers)
        elif style > 1 - MIX_ARCS_CHANCE:
            tours = breeder.mix_arcs(hers, his)
        else:
            tours = breeder.mix_routes(hers, his)
        differs = breeder.successors(tours) != self._arcs[mother]
        changed = shop.servable[differs[shop.servable]]
        if len(changed) == 0:
            changed = shop.servable
        moves = MOVES_PER_CHANGED_ARC * min(len(changed) + 5, 60)
        return (yield from shop.improve(tours, Schedule(moves, CHILD_HOT, CHILD_COLD), changed))

    def _admit(self, child: Candidate, mother: int) -> bool:
        """A child competes with its near twin, or else its mother, which keeps the rest varied."""
        arcs = self._shop.breeder.successors(child.tours)
        distances = (np.array(self._arcs) != arcs).sum(axis=1)
        rival = int(distances.argmin()) if distances.min() <= TWIN_SHARE * len(arcs) else mother
        if admitted := outranks(child.rank, self._members[rival].rank):
            self._members[rival], self._arcs[rival] = child, arcs
        return admitted


def vary_leader(shop: Workshop, patience: int) -> Steps[None]:
    """Hand parts of the best solution to other vehicles, until that keeps failing."""
    population = Population(shop)
    population.add(shop.leader)
    yield from population.breed(patience)
