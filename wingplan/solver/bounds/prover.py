"""Lower bounds for `auto`, from a first estimate to a proof of optimality, a slice at a time."""

import math
from bisect import bisect_left

import numpy as np

from wingplan.kernels.arrays import Ints
from wingplan.model.plan import OPTIMAL_GAP
from wingplan.solver.bounds.arc_filters import lightest_routes
from wingplan.solver.bounds.branch_and_cut import Tree
from wingplan.solver.bounds.column_generation import ColumnGeneration
from wingplan.solver.bounds.corners import has_corners
from wingplan.solver.bounds.forest_bound import ForestBound
from wingplan.solver.bounds.forests import warm_up_forests
from wingplan.solver.bounds.held_karp import solve_by_subsets, subset_work, warm_up_subsets
from wingplan.solver.bounds.network import (
    Arcs,
    MeteredSteps,
    build_network,
    group_twins,
    layered_size,
    usable_vehicles,
)
from wingplan.solver.bounds.ng_routes import warm_up_walks
from wingplan.solver.bounds.quick_bounds import straight_line_bound, within_reach
from wingplan.solver.bounds.relaxation import MOST_WALKED_ARCS, Relaxation
from wingplan.solver.bounds.rows import LIMIT_SLACK, longest_routes
from wingplan.solver.bounds.upper_bound import UpperBound, bounding_lengths
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution, Tours

MOST_SUBSET_TARGETS = 16
_MOST_TREE_ARCS = 1_200_000
_MOST_PROMISING_NODES = 2_500  # of the layered network
_ROOT_PATIENCE = 15
MOST_ROUTED_TARGETS, _LONGEST_ROUTED = 200, 40  # in the mission, and on one route
_MOST_SYMMETRIC_TARGETS = 400  # above so many, flows add too little to the bound from forests
_LEAST_RISE = 0.002  # of the bound, for each quadrupling of the work
_LEAST_ROUTED_GAP = 0.03
_MOST_TURNING = 1.5  # times the length of a plan's straight lines; corners seldom prove more
_MOST_RESCALING = 100  # a plan this many times better needs finer units: the proof starts again
_QUICK_WORK, _TRIAL_WORK = 0.3, 1.0  # given to every proof; to every one on true costs


class Prover:
    """Bounds the best plan that serves exactly `targets`."""

    def __init__(self, problem: Problem, targets: Ints, deadline: Deadline) -> None:
        self._problem, self._targets, self._deadline = problem, targets, deadline
        self._upper = UpperBound(problem)
        self._incumbent: Solution | None = None
        self._stage: Relaxation | Tree | None = None
        self._steps = self._prove()
        self._work = 0.0
        self._history: list[tuple[float, float]] = []  # work, and the bound after it
        self._large = self._past_routes = self._past_merged = False
        self._scaled_for = 0.0  # the record's value when the programs' units were chosen
        self._route_bound, self._has_corners = 0.0, has_corners(problem, targets)
        self.proof_bound: float | None = None
        """The bound of the stages that can end in a proof."""
        self.finished = False

    @property
    def bound(self) -> float | None:
        if self.proof_bound is None:
            return None
        routed = self._route_bound  # with corners, whole leg bounds do not make whole routes
        return max(self.proof_bound, routed if self._has_corners else self._rounded(routed))

    @property
    def promising(self) -> bool:
        """Whether a proof, or a much better bound, is plausible. It never looks at the clock."""
        if self.finished or self._large:
            return False
        if not self._history or self._work < _QUICK_WORK or self._incumbent is None:
            return True
        value, bound = self._upper.value, self._history[-1][1]
        if value < self._problem.value(self._incumbent.lengths) * (1 - OPTIMAL_GAP):
            return False  # the leg bounds fall short of the true costs, which no tree can mend
        # The bound tends to rise by equal amounts each time the work is quadrupled.
        _, earlier = self._history[bisect_left(self._history, (self._work / 4,))]
        gap, gain = value - bound, bound - earlier
        if gap * len(self._targets) < 2.5 * value:  # within two or three legs of a proof
            return self._work < 10 * _TRIAL_WORK or gap < 10 * gain
        return self._work < _TRIAL_WORK or gap < 3 * gain or gain > 0.02 * value

    @property
    def is_rising(self) -> bool:
        """Whether the bound is still worth its work, though no proof may come of it."""
        if self.finished or self._large:
            return False
        if not self._history or self._work < _TRIAL_WORK:
            return True
        if self.has_route_bound:
            return False
        bound = self.proof_bound or 0.0
        _, earlier = self._history[bisect_left(self._history, (self._work / 4,))]
        # The layered program shows nothing of its gain until it is nearly solved.
        return not isinstance(self._stage, Tree) or bound > earlier * (1 + _LEAST_RISE)

    @property
    def awaits_routes(self) -> bool:
        """Whether the bound from whole routes is under way, or still to come."""
        if self.finished or self._past_routes or self._incumbent is None:
            return False
        return self._suits_routes(self.proof_bound or 0.0)

    @property
    def has_route_bound(self) -> bool:
        return self._route_bound > (self.proof_bound or 0.0)

    def learn_of(self, incumbent: Solution) -> None:
        if incumbent is not self._incumbent:
            self._incumbent = incumbent
            self._upper.note(bounding_lengths(self._problem, incumbent.tours))

    def advance(self, work: float, incumbent: Solution) -> None:
        """Prove for about `work` seconds, counted by estimate so that runs repeat."""
        self.learn_of(incumbent)
        while work > 0 and not self.finished and not self._deadline.passed():
            if isinstance(self._stage, Relaxation):
                self._stage.lower_ceiling(self._upper.ceiling)
            step = next(self._steps, None)
            work -= step or 0.0
            self._work += step or 0.0
            self.finished = step is None
            if self._stage is not None:
                self._raise_bound(min(self._stage.bound, self._upper.ceiling))
            if self._upper.value < self._scaled_for / _MOST_RESCALING:
                self._steps, self._scaled_for, self.finished = self._prove(), 0.0, False
        if self._past_merged:
            self._history.append((self._work, self.proof_bound or 0.0))

    def take_tours(self) -> Tours | None:
        """Tours that are better in leg bounds than any seen before. They are given once."""
        tours, self._upper.found = self._upper.found, None
        return tours

    def _rounded(self, bound: float) -> float:
        return float(math.ceil(bound) if self._upper.whole_values else bound)

    def _raise_bound(self, bound: float) -> None:
        self.proof_bound = max(self.proof_bound or 0.0, self._rounded(bound))
        if (best := self.bound or 0.0) >= self._upper.ceiling:
            self.finished |= not self.awaits_routes or best >= self._route_ceiling

    def _prove(self) -> MeteredSteps[None]:
        problem, targets = self._problem, self._targets
        self._raise_bound(straight_line_bound(problem, targets) if len(targets) else 0.0)
        yield 2e-4 + 3e-8 * problem.allowed.size
        vehicles = usable_vehicles(problem, targets)
        if self._suits_subsets(len(vehicles)):
            if tours := (yield from solve_by_subsets(problem, targets, self._upper.value)):
                self._upper.offer(tours)
            self._raise_bound(self._upper.value / LIMIT_SLACK**2)
            return
        if len(targets) > MOST_ROUTED_TARGETS and not (yield from self._bound_by_forests(vehicles)):
            return
        self._scaled_for = self._upper.value
        layers = yield from self._exact_layers(vehicles)
        root = yield from self._relax([vehicles], None, exact=len(layers) == 1)
        if self._suits_routes(root.bound):
            yield from self._bound_by_routes(root.bound)
        self._past_routes = True
        if layered_size(problem, targets, layers) > _MOST_TREE_ARCS:
            return
        self._past_merged = True
        self._large |= len(layers) * len(targets) > _MOST_PROMISING_NODES
        if len(layers) > 1:
            root = yield from self._relax(layers, root, exact=True)
        self._stage = tree = Tree(root, targets, self._upper)
        yield from tree.search()

    def _is_limited(self, vehicle: int) -> bool:
        problem = self._problem
        short = problem.max_length[vehicle] < self._upper.value
        return bool(problem.makespan or short or problem.max_targets[vehicle] < len(self._targets))

    def _has_limits(self) -> bool:
        return any(map(self._is_limited, range(self._problem.vehicle_count)))

    def _suits_subsets(self, vehicle_count: int) -> bool:
        """Without limits, branch and cut overtakes the subsets sooner."""
        if len(self._targets) > MOST_SUBSET_TARGETS:
            return False
        return vehicle_count * subset_work(len(self._targets)) < (
            4.0 if self._has_limits() else 0.05
        )

    @property
    def _route_ceiling(self) -> float:
        """Whole routes count their corners, and so can rule out more than leg bounds can."""
        ceiling = self._upper.ceiling
        if self._incumbent is None or not self._has_corners:
            return ceiling
        flown = self._problem.value(self._incumbent.lengths) * (1 - OPTIMAL_GAP)
        return max(ceiling, min(flown, _MOST_TURNING * ceiling))

    def _suits_routes(self, known: float) -> bool:
        """Whole routes tell more than flows when every one of them has to be short."""
        problem, count, upper = self._problem, len(self._targets), self._upper
        if count > MOST_ROUTED_TARGETS or known >= self._route_ceiling * (1 - _LEAST_ROUTED_GAP):
            return False
        vehicles = usable_vehicles(problem, self._targets)
        share = longest_routes(problem, upper.value)[vehicles].max() / upper.total
        return bool(share < 1 and share * count <= _LONGEST_ROUTED)

    def _bound_by_forests(self, vehicles: list[int]) -> MeteredSteps[bool]:
        """Returns whether the linear programs are still worth solving."""
        problem, targets = self._problem, self._targets
        forests = ForestBound(problem, targets, vehicles)
        if not forests.suits:
            return True
        for step in forests.tighten():
            self._raise_bound(min(forests.bound, self._upper.ceiling))
            yield step
        if not forests.bound:
            return True
        self._large = len(targets) > _MOST_SYMMETRIC_TARGETS
        return len(targets) ** 2 <= _MOST_TREE_ARCS

    def _bound_by_routes(self, known: float) -> MeteredSteps[None]:
        routes = ColumnGeneration(self._problem, self._targets, self._route_ceiling, self._deadline)
        work_before = self._work
        for step in routes.tighten(known):
            self._route_bound = max(self._route_bound, routes.bound)
            yield step
        self._route_bound = max(self._route_bound, routes.bound)
        self._work = work_before  # the chances of a proof are judged by the tree's effort alone

    def _exact_layers(self, vehicles: list[int]) -> MeteredSteps[list[list[int]]]:
        """Twins can share a layer without loss, unless each has a limit of its own to keep."""
        unlimited = [vehicle for vehicle in vehicles if not self._is_limited(vehicle)]
        twins = yield from group_twins(self._problem, self._targets, unlimited)
        return twins + [[vehicle] for vehicle in vehicles if vehicle not in unlimited]

    def _relax(
        self, layers: list[list[int]], merged: Relaxation | None, exact: bool
    ) -> MeteredSteps[Relaxation]:
        """`exact` says that a whole flow over these layers is a plan, at its cost in leg bounds."""
        problem, upper = self._problem, self._upper
        longest = float(longest_routes(problem, upper.value).max())
        network, arcs = yield from build_network(problem, self._targets, layers, longest)
        upper.whole_values = exact and network.integral and not problem.makespan
        if len(arcs.cost) <= MOST_WALKED_ARCS and self._has_limits():
            arcs, hardest = within_reach(problem, network, arcs, upper.value)
            self._raise_bound(min(hardest, upper.ceiling))
            yield 3e-4 + 1e-7 * len(arcs.cost)
        self._stage = relaxation = Relaxation(problem, network, arcs, self._deadline)
        relaxation.lower_ceiling(upper.ceiling)
        yield from relaxation.start(merged)
        patience = math.inf if merged is None else _ROOT_PATIENCE
        yield from relaxation.tighten(patience, eliminate=len(arcs.cost) <= _MOST_TREE_ARCS)
        return relaxation


def warm_up_bounds() -> None:
    """Compile or load the kernels that a run of the algorithm `approx` does not reach."""
    ends = np.arange(2, dtype=np.int32)
    arcs = Arcs(ends, ends[::-1].copy(), np.ones(2))
    lightest_routes(arcs, arcs.cost, ends == 0)
    warm_up_subsets()
    warm_up_walks()
    warm_up_forests()
