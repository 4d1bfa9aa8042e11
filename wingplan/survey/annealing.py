"""The search for an area's cheapest layout.

Several chains of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) start from the best
plain sweeps, and the worse half is dropped after each round. Effort is counted in work and not by
the clock, so the result is repeatable.
"""

import math
from collections.abc import Callable
from operator import attrgetter
from random import Random
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.interrupts import checkpoint
from wingplan.model.field_types import MAX_LANES
from wingplan.survey.ground import polygons
from wingplan.survey.layouts import BandLayout, Priced, Pricer
from wingplan.survey.tariff import Tariff
from wingplan.survey.variations import Variations

_SWEEPS_SHARE, _EXACT_SHARE = 0.06, 0.1  # of the work
_HOT, _COLD, _COOLING = 0.5, 0.03, 0.7  # spacings; and from one round's start to the next
_TRIES_PER_CHAIN, _MOST_CHAINS = 1500, 16
_KICK_CHANCE = 0.1  # of changing the tour and not the layout
_DISTINCT_RAD = 0.3
_ROUGH_CORNERS, _EXACT_CORNERS = 60, 1500
_RETREATS = (1.0, 0.97, 0.9, 0.75, 0.5, 0.25, 0.0)
_COST = attrgetter("cost")


class Plot(NamedTuple):
    ground: BaseGeometry
    spacing_m: float
    spare_m2: float  # that may be left out
    heading: float | None = None  # of every lane
    most_lanes: int = MAX_LANES


class Effort(NamedTuple):
    work: float
    seed: int
    should_stop: Callable[[], bool]


class LayoutSearch:
    """It works on a simplified outline, and ends on the true one."""

    def __init__(self, area: Plot, tariff: Tariff, effort: Effort) -> None:
        self._area, self._effort, self._random = area, effort, Random(effort.seed)
        exact = _enclosing(area.ground, area.spacing_m)
        rough = _simplified(exact, area.spacing_m)
        self._rough, self._exact = (
            Pricer(ground, area.spacing_m, area.spare_m2, tariff, area.most_lanes)
            for ground in (rough, exact)
        )
        self._variations = Variations(rough, area.spacing_m, area.heading, self._random)
        self._heat_m = area.spacing_m + tariff.turn_m / 4
        self._sweeps = self._plain_sweeps()

    def sweeps(self, count: int) -> list[Priced]:
        """The best plain sweeps in different directions. None, if all need too many lanes."""
        fitted = map(self._fitted, _distinct(self._sweeps, math.pi)[:count])
        return [priced for priced in fitted if priced]

    def best(self) -> Priced | None:
        if not self._sweeps:
            return None
        work = self._effort.work * (1 - _SWEEPS_SHARE - _EXACT_SHARE)
        tries = work / self._rough.work * len(self._sweeps)
        count = int(min(max(tries / _TRIES_PER_CHAIN, 1), _MOST_CHAINS))
        chains = _distinct(self._sweeps, math.tau)[:count]
        rounds = math.ceil(math.log2(len(chains))) + 1
        for number in range(rounds):
            share, hot = work / rounds / len(chains), _HOT * _COOLING**number
            chains = sorted((self._anneal(c, self._rough, hot, share) for c in chains), key=_COST)
            chains = chains[: (len(chains) + 1) // 2]
        if (start := self._exact.price(chains[0].layout, chains[0])) is None:
            return None
        return self._fitted(
            self._anneal(start, self._exact, _COLD, _EXACT_SHARE * self._effort.work)
        )

    def _plain_sweeps(self) -> list[Priced]:
        sweeps, effort = [], self._effort
        for layout in self._variations.sweeps():
            # If stopping at every bay makes too many lanes, they fly across.
            spanning = layout._replace(bridge_m=math.inf)
            if priced := self._rough.price(layout) or self._rough.price(spanning):
                sweeps.append(priced)
            if self._rough.work > _SWEEPS_SHARE * effort.work or effort.should_stop():
                break
        return sorted(sweeps, key=_COST)

    def _anneal(self, start: Priced, pricer: Pricer, hot: float, work: float) -> Priced:
        best = current = start
        began, random = pricer.work, self._random
        while (spent := pricer.work - began) < work and not self._effort.should_stop():
            temperature = self._heat_m * hot * (_COLD / hot) ** (spent / work)
            limit = current.cost + temperature * random.expovariate(1)
            kick = random.getrandbits(40) if random.random() < _KICK_CHANCE else 0
            layout = current.layout if kick else self._variations.vary(current.layout)
            if (found := pricer.price(layout, current, limit, kick)) and found.cost < limit:
                current, best = found, min(best, found, key=_COST)
        return best

    def _fitted(self, priced: Priced) -> Priced | None:
        """On the true outline, and leaving out no more than is allowed."""
        for share in _RETREATS:
            layout = _less_thrifty(priced.layout, share)
            if self._exact.lay(layout)[1] <= self._area.spare_m2:
                break
        return self._exact.price(layout, priced)


def _less_thrifty(layout: BandLayout, share: float) -> BandLayout:
    *bands, last = (
        band._replace(shift=min(band.shift, share * band.shift))
        for band in (*layout.bands, layout.last)
    )
    return layout._replace(bands=tuple(bands), last=last, slim_m=share * layout.slim_m)


def _distinct(sweeps: list[Priced], period: float) -> list[Priced]:
    chosen: dict[float, Priced] = {}
    for sweep in sweeps:
        heading = sweep.layout.last.heading
        if all(abs(math.remainder(heading - other, period)) > _DISTINCT_RAD for other in chosen):
            chosen[heading] = sweep
    return list(chosen.values())


def _enclosing(ground: BaseGeometry, spacing_m: float) -> BaseGeometry:
    """The ground, or if it is very intricate a simpler shape that holds it."""
    shape, tolerance_m = ground, spacing_m / 200
    if shapely.get_num_coordinates(shape) > _EXACT_CORNERS:
        ground = shape = _without_small_holes(ground, spacing_m)
    while shapely.get_num_coordinates(shape) > _EXACT_CORNERS:
        checkpoint()
        outer = ground.simplify(tolerance_m).buffer(tolerance_m, join_style="mitre")
        shape, tolerance_m = outer, 3 * tolerance_m
    return shape


def _simplified(ground: BaseGeometry, spacing_m: float) -> BaseGeometry:
    rough = ground = _without_small_holes(ground, spacing_m)
    for share in (0.01, 0.02, 0.05):
        if shapely.get_num_coordinates(rough) > _ROUGH_CORNERS:
            rough = ground.simplify(share * spacing_m)
    return rough


def _without_small_holes(ground: BaseGeometry, spacing_m: float) -> BaseGeometry:
    """No lane stops for them."""
    parts = [
        shapely.Polygon(part.exterior, [h for h in part.interiors if h.length > 2.5 * spacing_m])
        for part in polygons(ground)
    ]
    return shapely.union_all(parts)
