"""The anytime search: a quick first plan, then ever longer efforts to better it."""

import numpy as np

from wingplan.kernels.arrays import Floats
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution, Tours
from wingplan.solver.search.annealer import Schedule, SearchSteps
from wingplan.solver.search.assembly import RUNS, fleet_legs, suits_assembly
from wingplan.solver.search.following import follow_curves
from wingplan.solver.search.incumbent import Rank
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.population import Population, vary_leader
from wingplan.solver.search.single_vehicle import try_one_vehicle

REAL_GAIN = 1e-4
BRIEF_SEARCH_PLANNING = 2  # it plans for a longer run than it gets, to sample headings finely
FIRST_POPULATION, LARGEST_POPULATION = 8, 40
FOUNDING_MOVES = 30  # for each target, as are all counts of moves here
FOUNDER_SHARE = 0.02  # of all affordable moves
MAKESPAN_FOUNDING = 3  # times as long, since breeding seldom keeps routes in balance
POPULATION_MOVES = 150  # times the number of targets: what a population needs to pay
MAKESPAN_POPULATION_MOVES = 15  # one long anneal is then often caught in a poor division
SKETCH_MOVES_PER_SECOND = 4_000  # of the time limit; the first plan waits for them
PATIENCE = 6  # failed children in a row, for each member
ASSEMBLY_PATIENCE = 3  # the same, for each run of edge assembly so far
LONG_ANNEALS = [(0.25, 1.5), (0.93, 0.5)]  # share of the time left, and first temperature
LONG_ANNEAL_COLD = 0.05
FREE_HEADING_HEAT = 2.0  # tuned headings hold a route in place, so it sets at a higher temperature


class Search:
    """With a `clock`, a long anneal is fitted to it, and the search then never counts as stalled.

    Without one, everything that it does follows from the problem, `seconds` and the seed.
    """

    def __init__(self, problem: Problem, seconds: float, seed: int, clock: Deadline | None) -> None:
        self._problem, self._clock = problem, clock
        self._local = LocalSearch(problem, seconds, seed)
        self._count = len(self._local.servable)
        self._gained_at, self._gained_rank = 0.0, self._local.incumbent.rank
        self._may_stall = False
        self._taken: Solution | None = None
        self.has_plan = False

    @property
    def solution(self) -> Solution:
        return self._local.incumbent.solution

    @property
    def rank(self) -> Rank:
        return self._local.incumbent.rank

    @property
    def work(self) -> float:
        return self._local.work

    @property
    def complete(self) -> bool:
        """Whether the solution serves every target that some vehicle may serve."""
        return not any(self._local.incumbent.rank[:-2])

    @property
    def stalled(self) -> bool:
        patience = max(0.1, 1.5 * (self._count / 40) ** 1.5, self._gained_at)
        return self._may_stall and self.work > self._gained_at + patience

    def steps(self, initial: Tours) -> SearchSteps[None]:
        """Never ends."""
        for _ in self._stages(initial):
            rank = self._local.incumbent.rank
            if (*rank[:-2], rank[-2] * (1 + REAL_GAIN)) < self._gained_rank[:-1]:
                self._gained_at, self._gained_rank = self.work, rank
            yield

    def adopt(self, tours: Tours) -> None:
        """Take tours from elsewhere as the solution, if they are better."""
        self._local.adopt(tours)

    def take(self, solution: Solution) -> None:
        """The same for another search's solution, which brings its headings."""
        incumbent, tours = self._local.incumbent, solution.tours
        if self._problem.allows(tours) and incumbent.offer(tours, solution.headings, []):
            self._taken = self.solution

    def cheapest_ways_in(self) -> Floats:
        """By target: no leg into it is shorter."""
        proximity, targets = self._local.proximity, np.arange(self._problem.target_count)
        from_depots = proximity.lengths[len(targets) : self._problem.end(0), targets].min(axis=0)
        from_targets = proximity.lengths[proximity.before[:, :1].T, targets].min(
            axis=0, initial=np.inf
        )
        return np.asarray(np.minimum(from_depots, from_targets))

    def settle(self) -> SearchSteps[None]:
        return self._local.settle_headings()

    def finish(self) -> SearchSteps[None]:
        """Settle the headings, and shorten the routes that do not set the makespan."""
        yield from self._local.settle_headings()
        if self._problem.makespan and self._problem.vehicle_count > 1:
            for moves in (3, 10, 30):
                yield from self._local.shorten(
                    Schedule(moves * (self._count + 50), moves / 50, 0.01)
                )
            yield from self._local.settle_headings()
        if self._problem.legs.points is not None:
            self._local.spare_take_offs()

    def _stages(self, initial: Tours) -> SearchSteps[None]:
        local = self._local
        yield from self._first_plan(initial)
        if local.has_curves:
            yield from follow_curves(local)
        alone = yield from try_one_vehicle(local)
        began = self.work
        yield from local.improve(local.leader.tours, Schedule(5 * self._count, 0.1, 0.02))
        local.annealer.measure_legs()
        affordable_moves = 5 * local.seconds / (self.work - began)
        needed = MAKESPAN_POPULATION_MOVES if self._problem.makespan else POPULATION_MOVES
        assembles = not alone and suits_assembly(local)
        if (
            not (alone or assembles)
            and self._count > 150
            and affordable_moves < needed * self._count
        ):
            yield from self._anneal_at_length(affordable_moves)
        self._may_stall = alone
        care = MAKESPAN_FOUNDING if self._problem.makespan else 1
        moves = max(FOUNDING_MOVES, care * min(FOUNDER_SHARE * affordable_moves, self._count))
        size = FIRST_POPULATION
        while True:
            if assembles:
                yield from self._assemble()
            yield from self._epoch(size, int(moves))
            self._may_stall, size = True, min(size * 3 // 2, LARGEST_POPULATION)
            if local.free:
                yield from local.stretch_ranges(Schedule(10 * (self._count + 20), 0.2, 0.02))
                yield from local.settle_headings()
                yield from local.resample()

    def _first_plan(self, initial: Tours) -> SearchSteps[None]:
        local = self._local
        if any(initial) and local.adopt(self._permitted(initial)) and local.free:
            yield from local.resample()
        if local.free or self._problem.legs.effort > 2:
            # A warm start is only completed: the estimated lengths would make it worse.
            most = 0 if any(initial) else int(SKETCH_MOVES_PER_SECOND * local.seconds)
            schedule = local.touch_up._replace(moves=min(local.touch_up.moves, most))
            initial = yield from local.construct_on_estimates(initial, schedule)
        yield from local.load(initial)
        local.collect(refine=False)
        self.has_plan = True
        yield
        for work in self._problem.legs.prepare():
            local.charge(work)
            yield
        yield from local.annealer.anneal(local.touch_up)
        local.collect()
        local.annealer.measure_legs()

    def _permitted(self, tours: Tours) -> Tours:
        problem = self._problem
        return [
            [target for target in tour if problem.allowed[vehicle, target]][:most]
            for vehicle, (tour, most) in enumerate(zip(tours, problem.max_targets, strict=True))
        ]

    def _anneal_at_length(self, affordable_moves: float) -> SearchSteps[None]:
        """A few short anneals choose the fleet's division of the area; two long ones perfect it."""
        local, population = self._local, Population(self._local)
        moves = int(min(FOUNDING_MOVES, affordable_moves / 10)) + 1
        until = self.work + local.seconds / 20
        # Lanes come in a better order than a short anneal finds.
        while self.work < until and not self._problem.legs.spans.any():
            yield from population.found(moves)
        for share, hot in LONG_ANNEALS:
            yield from self._cool_leader(share, hot)
            tours = yield from local.order_long_tours(local.leader.tours, members=30)
            yield from local.improve(tours, local.touch_up)
        yield from local.stretch_ranges(local.touch_up)
        while self._clock:
            yield from vary_leader(local, patience=10)

    def _cool_leader(self, share: float, hot: float) -> SearchSteps[None]:
        """Anneal the leader for a share of the time that is left."""
        local = self._local
        yield from self._follow_team()
        yield from local.load(local.leader.tours)
        whole, collected = self._time_left(), self.work
        while (progress := (1 - self._time_left() / whole) / share) < 1 and whole > 1e-6:
            heat = hot * (LONG_ANNEAL_COLD / hot) ** progress
            yield from local.annealer.hold(
                heat * (FREE_HEADING_HEAT if local.free else 1), rounds=8
            )
            if self.work > collected + local.seconds / 50:
                local.collect()
                collected = self.work
        local.collect()

    def _follow_team(self) -> SearchSteps[None]:
        """Work on from another search's solution, if none of this one's has bettered it."""
        local = self._local
        if self._taken is not self.solution:
            return
        self._taken = None
        if local.free:
            yield from local.resample()
        else:
            yield from local.load(self.solution.tours)
            local.collect()

    def _time_left(self) -> float:
        left = self._clock.remaining() if self._clock else self._local.seconds / 2 - self.work
        return max(left, 1e-9)

    def _assemble(self) -> SearchSteps[None]:
        """Each run may settle on another division of the area, so their best are bred together."""
        population, legs = Population(self._local), (yield from fleet_legs(self._local))
        for number, run in enumerate(RUNS, 1):
            yield from population.assemble(legs, run)
            yield from population.breed(patience=ASSEMBLY_PATIENCE * number)

    def _epoch(self, size: int, founding_moves: int) -> SearchSteps[None]:
        """The earlier leader joins late, so that it cannot crowd out fresh ideas."""
        yield from self._follow_team()
        population, earlier = Population(self._local), self._local.leader
        for _ in range(size):
            yield from population.found(founding_moves)
        yield from population.breed(patience=PATIENCE * size)
        if self._local.leader is earlier:
            population.add(earlier)
            yield from population.breed(patience=2 * size)


def search_briefly(
    problem: Problem, initial: Tours, work: float, seed: int, deadline: Deadline
) -> Solution:
    """The best that about `work` seconds find from `initial`, with no bound.

    The first plan is always finished, whatever the deadline.
    """
    search = Search(problem, BRIEF_SEARCH_PLANNING * work, seed, None)
    for _ in search.steps(initial):
        if search.has_plan and (search.work > work or deadline.passed()):
            break
    for _ in search.settle():
        if deadline.passed():
            break
    return search.solution
