"""The restricted master problem: cover every target with fractions of the routes known so far.

Its duals are kept in a box round the best so far: Marsten, Hogan and Blankenship, "The boxstep
method for large-scale optimization", Operations Research 23 (1975).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.solver.bounds import glop
from wingplan.solver.bounds.network import MeteredSteps
from wingplan.solver.deadline import Deadline

_COLUMNS_PER_TARGET = 5  # kept after a solve: the matrix is dense, so each one slows the next
_MOST_SHARE = 2.0  # GLOP's dual simplex starts from any basis when every column has a ceiling
_AGEING = 1.003  # of an outdated route's load at each solve; dropping it would lose the basis
_TOLERANCE = 1e-6


class RouteColumns(NamedTuple):
    vehicle_class: Ints
    length: Floats
    visits: Floats  # [column, target]
    walks: NDArray[Any]  # each an array of targets
    load: Floats  # the share of a vehicle that it takes: over 1 once it is outdated

    @staticmethod
    def of(classes: Ints, lengths: Floats, walks: list[Ints], count: int) -> "RouteColumns":
        visits = np.array([np.bincount(walk, minlength=count) for walk in walks], np.float64)
        return RouteColumns(
            classes,
            lengths,
            visits.reshape(-1, count),
            np.fromiter(walks, object),
            np.ones(len(walks)),
        )

    def take(self, chosen: Ints | Bools) -> "RouteColumns":
        return RouteColumns._make(each[chosen] for each in self)


class Master:
    """With a `rate`, it minimises that times the length, plus any growth of the fleet.

    With none, it minimises the multiple of the fleet that is needed. `sizes` are by vehicle class.
    """

    def __init__(self, count: int, sizes: Floats, rate: float, deadline: Deadline) -> None:
        self._count, self._sizes, self._rate, self._deadline = count, sizes, rate, deadline
        self._columns = RouteColumns.of(np.empty(0, np.int64), np.empty(0), [], count)
        self._others = 2 * count + 1  # columns before the routes: the box's sides, and the growth
        self._basis = glop.Basis(
            np.full(self._others, glop.AT_LOWER, np.int8),
            np.full(count + len(sizes), glop.BASIC, np.int8),
        )
        self._class_duals = np.zeros(len(sizes))
        self.objective, self.duals = float(count), np.ones(count)
        self.flown: list[Ints] = []
        """The walks of the last solution, the largest share first."""

    def add(self, columns: RouteColumns) -> bool:
        """Take the routes of negative reduced cost. Returns whether there were any."""
        fresh = columns.take(self._reduced_costs(columns) < -_TOLERANCE)
        self._columns = RouteColumns._make(
            map(np.concatenate, zip(self._columns, fresh, strict=True))
        )
        statuses = np.append(
            self._basis.columns, np.full(len(fresh.vehicle_class), glop.AT_LOWER, np.int8)
        )
        self._basis = self._basis._replace(columns=statuses)
        return len(fresh.vehicle_class) > 0

    def restrict(self, limits: Floats) -> None:
        """Outdate the routes that are longer than their vehicle class's limit."""
        routes = self._columns
        routes.load[:] = np.maximum(
            routes.load, (routes.length / limits[routes.vehicle_class]) ** 2
        )

    def outdate_unless(self, is_allowed: Callable[[Ints], bool]) -> None:
        self._columns.load[[not is_allowed(walk) for walk in self._columns.walks]] *= _AGEING

    def best_scores(self, duals: Floats) -> Floats:
        """By vehicle class, among the routes that are not outdated."""
        routes, best = self._columns, np.zeros(len(self._sizes))
        scores = (routes.visits * duals).sum(axis=1) - self._rate * routes.length
        np.maximum.at(best, routes.vehicle_class, scores * (routes.load == 1))
        return best

    def solve(self, centre: Floats, reach: float) -> MeteredSteps[bool]:
        """Each dual may leave `centre` by `reach` of itself and the mean. False if GLOP fails."""
        self._columns.load[self._columns.load > 1] *= _AGEING
        yield 5e-4 + 2e-8 * self._columns.visits.size
        program = self._program(centre, reach * (centre + centre.mean()))
        vertex = yield from glop.optimise(program, self._basis, self._deadline, None)
        if vertex is None:
            return False
        self.objective, self._basis = vertex.objective, vertex.basis
        self.duals, self._class_duals = np.split(np.maximum(vertex.duals, 0.0), [self._count])
        shares = vertex.values[self._others :]
        used = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > _TOLERANCE)]
        self.flown = list(self._columns.walks[used])
        reduced = self._reduced_costs(self._columns)
        reduced[vertex.basis.columns[self._others :] == glop.BASIC] = -np.inf
        self._keep(np.sort(np.argsort(reduced, kind="stable")[: _COLUMNS_PER_TARGET * self._count]))
        return True

    def _keep(self, chosen: Ints) -> None:
        self._columns = self._columns.take(chosen)
        kept = np.append(np.arange(self._others), self._others + chosen)
        self._basis = glop.Basis(self._basis.columns[kept], self._basis.rows.copy())

    def _reduced_costs(self, columns: RouteColumns) -> Floats:
        collected = (columns.visits * self.duals).sum(axis=1)
        taken = self._class_duals[columns.vehicle_class] * columns.load
        return np.asarray(self._rate * columns.length + taken - collected)

    def _program(self, centre: Floats, leeway: Floats) -> glop.LinearProgram:
        count, sizes, routes = self._count, self._sizes, self._columns
        flown_by = np.arange(len(sizes))[:, None] == routes.vehicle_class
        matrix = np.block(
            [
                [np.eye(count), -np.eye(count), np.zeros((count, 1)), routes.visits.T],
                [np.zeros((len(sizes), 2 * count)), sizes[:, None], -routes.load * flown_by],
            ]
        )
        rows, columns = np.nonzero(matrix)
        box = centre + leeway, np.minimum(leeway - centre, 0)
        costs = np.concatenate([*box, [1.0], self._rate * routes.length])
        lower = np.append(np.ones(count), -sizes if self._rate else np.zeros(len(sizes)))
        ceilings, upper = np.full(len(costs), _MOST_SHARE), np.full(len(lower), np.inf)
        return glop.LinearProgram(
            costs, ceilings, lower, upper, rows, columns, matrix[rows, columns]
        )
