"""A small population of annealed solutions, bred until it stops improving."""

import numpy as np
from numpy.typing import NDArray

from wingplan.kernels.arrays import Bools, Ints
from wingplan.solver.problem import Tours
from wingplan.solver.search.annealer import Candidate, Schedule, SearchSteps
from wingplan.solver.search.assembly import TWIN_SHARE, Assembly, Run
from wingplan.solver.search.incumbent import outranks
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.proximity import round_trips

FOUNDING_HOT, FOUNDING_COLD = 1.5, 0.08
BALANCING_COLD = 0.01
REMOTE_HOT, REMOTE_MOVES = 0.6, 50
REMOTE_SHARE = 0.75
REMOTE_PER_VEHICLE = 2
CHILD_HOT, CHILD_COLD = 0.3, 0.04
MOVES_PER_CHANGED_ARC = 20
SCATTER_CHANCE, HAND_OVER_CHANCE, MIX_ARCS_CHANCE = 0.7, 0.25, 0.5
GROUNDING_CHANCE, REASSIGN_CHANCE = 0.5, 0.35
ASSEMBLED_KEPT, ASSEMBLED_MOVES = 2, 5
SPARED_GAIN = 0.03  # of the total, that one route less may save


class Population:
    def __init__(self, local: LocalSearch) -> None:
        self._local = local
        self._members: list[Candidate] = []
        self._arcs: list[Ints] = []

    def add(self, member: Candidate) -> None:
        self._members.append(member)
        self._arcs.append(self._local.crossover.successors(member.tours))

    def found(self, moves: int) -> SearchSteps[None]:
        """Add a member annealed from nothing, with `moves` for each target."""
        local, remote = self._local, self._remote_targets()
        cold = BALANCING_COLD if local.problem.makespan else FOUNDING_COLD
        if len(remote) and len(self._members) % 2 == 0:
            # Which routes go far is settled early, so several short tries beat a long one.
            tries, tried = max(1, moves // REMOTE_MOVES), []
            schedule = Schedule(moves // tries * len(local.servable), REMOTE_HOT, cold)
            for _ in range(tries):
                seeded = local.crossover.scatter(remote)
                with local.annealer.sparing_no_length():
                    tried.append((yield from self._grow(seeded, schedule)))
            self.add(min(tried, key=lambda member: member.rank))
            return
        tours: Tours = [[] for _ in range(local.problem.vehicle_count)]
        if self._members and local.random.random() < SCATTER_CHANCE:
            tours = local.crossover.scatter(local.servable)
        schedule = Schedule(moves * len(local.servable), FOUNDING_HOT, cold)
        self.add((yield from self._grow(tours, schedule)))

    def assemble(self, legs: NDArray[np.float32], run: Run) -> SearchSteps[None]:
        """Add the best plans of an edge assembly."""
        local = self._local
        with local.annealer.grounding(self._dispensable() & run.spares_a_route):
            assembly = Assembly(local, legs, run)
            yield from assembly.evolve()
        schedule = Schedule(ASSEMBLED_MOVES * len(local.servable), CHILD_HOT / 2, CHILD_COLD)
        for tours in assembly.elite(ASSEMBLED_KEPT):
            self.add((yield from local.improve(tours, schedule)))

    def breed(self, patience: int) -> SearchSteps[None]:
        """Breed until `patience` children in a row have failed."""
        failures = 0
        while failures < patience:
            order = self._local.random.permutation(len(self._members))
            child = yield from self._raise_child(int(order[0]), int(order[-1]))
            failures = 0 if self._admit(child, int(order[0])) else failures + 1

    def _grow(self, tours: Tours, schedule: Schedule) -> SearchSteps[Candidate]:
        local = self._local
        if local.free:
            tours = yield from local.construct_on_estimates(tours, schedule)
            schedule = schedule._replace(hot=schedule.hot * 2 / 3)
        if (grounded := self._pick_grounded()).any():
            with local.annealer.grounding(grounded):
                member = yield from local.improve(tours, schedule)
            tours = member.tours if member.complete else local.annealer.tours()
            schedule = Schedule(schedule.moves // 4, CHILD_HOT / 2, CHILD_COLD)
        member = yield from local.improve(tours, schedule)
        tours = yield from local.order_long_tours(member.tours, members=20)
        if tours != member.tours:
            member = yield from local.improve(tours, local.touch_up)
        return member

    def _remote_targets(self) -> Ints:
        """The farthest few, if the way there is most of the makespan.

        Annealing often draws a route back from afar, and hardly ever sends another one there.
        """
        local, problem = self._local, self._local.problem
        if not problem.makespan:
            return local.servable[:0]
        times = round_trips(problem, local.proximity.lengths)[local.servable] * problem.pace
        reach = times.min(axis=1)
        is_remote = reach.max() > REMOTE_SHARE * local.leader.value
        count = REMOTE_PER_VEHICLE * problem.vehicle_count * is_remote
        return local.servable[np.argsort(-reach, kind="stable")[:count]]

    def _pick_grounded(self) -> Bools:
        """Often, a random choice of vehicles whose range the others could just about make up.

        Annealing seldom empties a route by itself when the others must be nearly full for it.
        """
        problem, leader, random = self._local.problem, self._local.leader, self._local.random
        grounded, ranges = np.zeros(problem.vehicle_count, dtype=np.bool_), problem.max_length
        bounded = leader.complete and not problem.makespan and np.isfinite(ranges).all()
        if bounded and random.random() < GROUNDING_CHANCE:
            order = random.permutation(problem.vehicle_count)
            grounded[order] = np.cumsum(ranges[order]) <= ranges.sum() - leader.value
        return grounded

    def _dispensable(self) -> Bools:
        """The leader's shortest route and unused vehicles, if the rest have about the range."""
        lengths, ranges = self._local.leader.lengths, self._local.problem.max_length
        spared = lengths <= lengths[lengths > 0].min(initial=np.inf)
        may_do = (1 - SPARED_GAIN) * lengths.sum() < ranges[~spared].sum() < np.inf
        return np.asarray(spared & may_do)

    def _raise_child(self, mother: int, father: int) -> SearchSteps[Candidate]:
        local, crossover = self._local, self._local.crossover
        hers, his = self._members[mother].tours, self._members[father].tours
        style = local.random.random()
        if mother == father or style < HAND_OVER_CHANCE:
            lengths, whole = self._members[mother].lengths, local.random.random() < REASSIGN_CHANCE
            tours = crossover.reassign(hers, lengths) if whole else crossover.hand_over(hers)
        elif style > 1 - MIX_ARCS_CHANCE:
            tours = crossover.mix_arcs(hers, his)
        else:
            tours = crossover.mix_routes(hers, his)
        differs = crossover.successors(tours) != self._arcs[mother]
        changed = local.servable[differs[local.servable]]
        if len(changed) == 0:
            changed = local.servable
        moves = MOVES_PER_CHANGED_ARC * min(len(changed) + 5, 60)
        return (yield from local.improve(tours, Schedule(moves, CHILD_HOT, CHILD_COLD), changed))

    def _admit(self, child: Candidate, mother: int) -> bool:
        """A child competes with its near twin, or else its mother, which keeps the rest varied."""
        arcs = self._local.crossover.successors(child.tours)
        distances = (np.array(self._arcs) != arcs).sum(axis=1)
        rival = int(distances.argmin()) if distances.min() <= TWIN_SHARE * len(arcs) else mother
        if admitted := outranks(child.rank, self._members[rival].rank):
            self._members[rival], self._arcs[rival] = child, arcs
        return admitted


def vary_leader(local: LocalSearch, patience: int) -> SearchSteps[None]:
    """Hand parts of the best solution to other vehicles, until that keeps failing."""
    population = Population(local)
    population.add(local.leader)
    yield from population.breed(patience)
