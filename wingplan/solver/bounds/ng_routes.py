"""Pricing for column generation: the ng-routes of best score within a length.

A walk from a depot and back may return to a target, but only after a stop that does not count that
target among its neighbours. Every route is such a walk. Baldacci, Mingozzi and Roberti, "New route
relaxation and pricing strategies for the vehicle routing problem", Operations Research 59 (2011).

Walks grown backwards from the depot tell how much a walk can still gain from each target. That
prunes the forward walks, by estimate in the heuristic passes and by proof in the exact one.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.solver.bounds.corners import Exits, plain_exits
from wingplan.solver.bounds.labelling import (
    BANDS,
    UNITS,
    Graph,
    Growth,
    Labels,
    Memory,
    Rules,
    best_by_band,
    close_walks,
    grow,
    label_room,
    start_growth,
    trace_back,
)
from wingplan.solver.bounds.neighbourhoods import Neighbourhoods
from wingplan.solver.bounds.network import MeteredSteps, shortest_ways

_SCORED_BANDS = 2048  # of length, so that rounding to one costs the bound 0.05% of the horizon
_MOST_RETURNED = 20  # columns from one pass: enough to move the duals, few enough to solve
_HASTY_EXTRAS = 5  # returned beside those of a better pass
_WIDTHS = 12, 24  # by care: how many of the nearest targets a walk may go on to
_LEAST_GAINS = 0.1, 0.02, 0.0  # by care, in mean duals
_HASTY_ERROR = 0.8  # mean duals by which the hasty pass may underrate a way on
_FLOOR = 0.99  # of the best score known; shorter walks are not told apart below it


class Care(IntEnum):
    """Each makes the passes of the one before it first."""

    HASTY = 0
    CLOSE = 1
    EXACT = 2


class PricingTerms(NamedTuple):
    """A walk's score is the sum of its targets' duals, less `rate` times its length."""

    duals: Floats
    rate: float
    limit: float  # of the walks that are returned
    horizon: float  # of the walks that are scored; at least the limit


class PricedRoutes(NamedTuple):
    """A few of the best walks within the limit, and the best scores up to the horizon."""

    lengths: Floats
    walks: list[Ints]  # either way round
    scores: Floats  # by band of length; if exact, no route in it or shorter scores more
    horizon: float

    def best_within(self, lengths: Floats) -> Floats:
        units = (lengths / self.horizon * UNITS).astype(np.int64)
        return self.scores[units * _SCORED_BANDS // (UNITS + 1)]

    def joined(self, other: "PricedRoutes") -> "PricedRoutes":
        lengths, scores = (
            np.append(self.lengths, other.lengths),
            np.maximum(self.scores, other.scores),
        )
        return PricedRoutes(lengths, self.walks + other.walks, scores, self.horizon)


class Direction(NamedTuple):
    graph: Graph
    tried: list[Ints]  # by care


def direction_of(costs: Floats, exits: Exits) -> MeteredSteps[Direction]:
    """`costs` has the depot last."""
    corners = exits.corners[:-1]
    leads = np.zeros((len(corners), *[corners.shape[1]] * 2))
    for way in range(1, corners.shape[1]):
        leads[:, way] = (corners[:, way, None] - corners).max(axis=2, initial=0.0)
        yield 2e-5 + 2e-9 * corners.size
    graph = Graph(exits, leads, shortest_ways(costs[:-1, -1], costs[:-1, :-1].T))
    # A target that is far from all others still needs ways in.
    leaving, arriving = (costs.argsort(axis, "stable").argsort(axis) for axis in (1, 0))
    ranks = np.take_along_axis(np.minimum(leaving, 2 * arriving), exits.goals[:, :-1], axis=1)
    ranks[-1] = 0
    return Direction(graph, [_listed(ranks < width) for width in (*_WIDTHS, len(costs))])


def _listed(chosen: Bools) -> Ints:
    """Each row's true columns, and then -1."""
    order = np.argsort(~chosen, axis=1, kind="stable")
    return np.where(np.take_along_axis(chosen, order, axis=1), order, -1)


class NgPricer:
    """Searches one vehicle's legs: forwards, and backwards too unless that is the same."""

    def __init__(self, directions: list[Direction], memory: Memory, labels: Labels) -> None:
        self._forwards, self._backwards = directions[0], directions[-1]
        self._memory, self._labels = memory, labels

    def price(self, terms: PricingTerms, care: Care) -> MeteredSteps[PricedRoutes | None]:
        """None if there are too many walks to keep."""
        most = _MOST_RETURNED if care == Care.HASTY else _HASTY_EXTRAS
        found = yield from _search(self._start(self._backwards, terms, Care.HASTY), terms, most)
        if found is None or care == Care.HASTY:
            return found
        floor = found.best_within(np.array(terms.limit)) - _HASTY_ERROR * terms.duals.mean()
        needed = floor - self._ways_on(terms.duals, 0.0)
        growth = _pruned(self._start(self._forwards, terms, Care.CLOSE), 0.0, needed)
        if (close := (yield from _search(growth, terms))) is None:
            return None
        if care == Care.CLOSE:
            return found.joined(close)
        return (yield from self._price_exactly(terms, found.joined(close)))

    def _price_exactly(
        self, terms: PricingTerms, known: PricedRoutes
    ) -> MeteredSteps[PricedRoutes | None]:
        """Past half way, a walk is kept only if its best way on lifts it above a floor."""
        growth = self._start(self._backwards, terms, Care.EXACT)
        if not (yield from _grow(growth, UNITS // 2)):
            return None
        floor, slope = float(known.best_within(np.array(terms.limit))), 0.0
        if not terms.rate:  # a makespan is tried at several lengths
            floor, slope = 0.0, _FLOOR * floor * terms.horizon / (terms.limit * UNITS)
        needed = floor - self._ways_on(terms.duals, slope)
        needed[:, BANDS // 2 :] = -np.inf
        if self._forwards is not self._backwards:
            growth = self._start(self._forwards, terms, Care.EXACT)
        if (found := (yield from _search(_pruned(growth, slope, needed), terms))) is None:
            return None
        floors = floor + slope * np.linspace(0, UNITS + 1, _SCORED_BANDS + 1)[1:]
        return found.joined(known._replace(scores=floors))

    def _start(self, direction: Direction, terms: PricingTerms, care: Care) -> Growth:
        duals, scale = terms.duals, UNITS / terms.horizon
        tried, gain = direction.tried[care], _LEAST_GAINS[care] * duals.mean()
        nothing = np.full((len(duals), BANDS), -np.inf)
        rules = Rules(
            duals, scale, terms.rate / scale, tried, gain, care > Care.HASTY, 0.0, nothing
        )
        return start_growth(direction.graph, self._memory, self._labels, rules)

    def _ways_on(self, duals: Floats, slope: float) -> Floats:
        """[target, band]: what the walks just grown add to one that has reached their target."""
        best = np.empty((len(duals), BANDS))
        best_by_band(self._labels, slope, best)
        return best - duals[:, None]


def warm_up_walks() -> None:
    costs = np.ones((2, 2))
    graph = Graph(plain_exits(costs), np.zeros((1, 1, 1)), np.ones(1))
    direction = Direction(graph, [np.zeros((2, 1), np.int64)] * len(Care))
    pricer = NgPricer([direction], Neighbourhoods(costs[1:, 1:]).memory, label_room(1))
    list(pricer.price(PricingTerms(np.ones(1), 0.0, 3.0, 3.0), Care.EXACT))


def _pruned(growth: Growth, slope: float, needed: Floats) -> Growth:
    return growth._replace(rules=growth.rules._replace(slope=slope, needed=needed))


def _grow(growth: Growth, until: int) -> MeteredSteps[bool]:
    """Returns false if the walks overflowed."""
    tally = growth.labels.tally[0]
    while tally["length"] <= until and not tally["overflowed"]:
        grow(growth, until)
        yield 4e-4 + 4.5e-9 * float(tally["effort"])
        tally["effort"] = 0
    return not tally["overflowed"]


def _search(
    growth: Growth, terms: PricingTerms, most: int = _MOST_RETURNED
) -> MeteredSteps[PricedRoutes | None]:
    if not (yield from _grow(growth, UNITS)):
        return None
    count, scale = len(terms.duals), UNITS / terms.horizon
    ranks, scores, by_band = np.zeros(count, np.int64), np.zeros(count), np.zeros(_SCORED_BANDS)
    close_walks(growth, int(terms.limit * scale), ranks, scores, by_band)
    lasts = np.argsort(-scores, kind="stable")[: min(most, np.count_nonzero(scores))]
    stops, lengths = np.full((len(lasts), 2 * count + 1), -1), np.zeros(len(lasts))
    trace_back(growth, lasts, ranks, stops, lengths)
    walks = [row[row >= 0] for row in stops]
    return PricedRoutes(lengths / scale, walks, np.maximum.accumulate(by_band), terms.horizon)
