"""Leg bounds with tolls on headings: single legs may be undercut, but no whole route is.

A leg costs the least, over the intervals at its ends, of its length and tolls. Along a route the
tolls of the true headings cancel, so the sum is a lower bound whatever the tolls are.

Near legs have tables. For the others, a path that starts at an angle a to the line between its ends
needs r (a - sin a) more than a straight one to get half way, if that is at least r away. The same
holds backwards from its goal, so each end can be settled by itself.
"""

import math
from typing import NamedTuple

import numpy as np

from wingplan.kernels.arrays import Floats, Ints
from wingplan.solver.bounds.heading_tables import (
    Pairs,
    Singles,
    barred_intervals,
    interval_limits,
    reversed_intervals,
)
from wingplan.solver.bounds.network import MeteredSteps
from wingplan.solver.problem import Problem

_BEARINGS = 512  # sectors in which the direction of a far leg is looked up
_ENTRIES_PER_STEP = 1_000_000
_TOLL_SECONDS = 5e-8  # added to each leg bound


class _Fares(NamedTuple):
    """One profile's. The first index is 0 for leaving a node, and 1 for arriving."""

    radius: float
    least: Floats  # [way, node]: the least toll
    turning: Floats  # [way, node, sector of the other end]: what turning adds to that
    near: Floats  # [way at the pair's first node, pair]


class TolledLegs:
    """The part of `Legs` that the bounds use, for the places in `pairs`."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        self._problem, self._legs, self._pairs = problem, problem.legs, pairs
        legs = problem.legs
        assert legs.points is not None
        self.profiles, self.points, self.spans = legs.profiles, legs.points, legs.spans
        self.least_stretch, self.headings = legs.least_stretch, legs.headings
        self.dubins_radii = np.zeros_like(legs.dubins_radii)  # the tolls stand for the corners
        self.bound_seconds = legs.bound_seconds + _TOLL_SECONDS
        self._fares: dict[int, _Fares] = {}
        self._groups: list[Ints] = []  # of profiles that share their fares
        self._is_open_end = np.append(np.zeros(problem.end(0), np.bool_), ~problem.returns)
        # Places without a node share a last one, which has no tolls.
        self._node = np.full(len(legs.points), len(pairs.places))
        self._node[pairs.places] = np.arange(len(pairs.places))
        first, second = pairs.nodes
        self._slot = np.full((len(pairs.places) + 1,) * 2, -1, np.int32)
        self._slot[first, second] = np.arange(len(first))
        self._slot[second, first] = np.arange(len(first)) + len(first)
        self.greatest_toll = 0.0

    def add(self, profiles: Ints, tables: Singles, tolls: Floats) -> MeteredSteps[None]:
        count, radius = tolls.shape[1], float(self._legs.dubins_radii[profiles].min())
        barred = barred_intervals(self._problem, self._pairs, count)
        ways = np.zeros((2, len(barred) + 1, count))
        ways[:, :-1] = barred, reversed_intervals(barred)
        ways[:, : len(tolls)] += tolls
        least, turning = ways.min(axis=2), np.full((*ways.shape[:2], _BEARINGS), np.inf)
        for interval, excess in enumerate(radius * _least_excess(count)):
            np.minimum(turning, (ways[..., interval] - least)[..., None] + excess, out=turning)
            yield 2e-5 + 1.5e-9 * turning.size
        first, second = self._pairs.nodes
        near, height = np.empty((2, len(first))), max(1, _ENTRIES_PER_STEP // count**2)
        for start in range(0, len(first), height):
            part = slice(start, start + height)
            for way in range(2):
                columns = (tables[part] + ways[way, first[part], :, None]).min(axis=1)
                near[way, part] = (columns + ways[1 - way, second[part]]).min(axis=1)
            yield 1e-4 + 6e-9 * tables[part].size
        self._fares |= dict.fromkeys(profiles.tolist(), _Fares(radius, least, turning, near))
        self._groups.append(profiles)
        self.greatest_toll = max(self.greatest_toll, float(np.abs(tolls).max()))

    def bounding_profiles(self, profiles: Ints) -> Ints:
        groups = [np.intersect1d(profiles, group) for group in self._groups]
        groups.append(np.setdiff1d(profiles, list(self._fares)))
        return np.concatenate([self._legs.bounding_profiles(own) for own in groups if len(own)])

    def leg_bounds(self, profile: int, origins: Ints, goals: Ints) -> Floats:
        plain = self._legs.leg_bounds(profile, origins, goals)
        if (fares := self._fares.get(profile)) is None:
            return plain
        tails, heads = self._node[origins, None], self._node[goals]
        east, north = self.points[goals].T[:, None, :] - self.points[origins].T[:, :, None]
        lines = np.sqrt(east * east + north * north)
        sectors = np.floor(np.arctan2(east, north) * (_BEARINGS / math.tau)).astype(np.int64)
        turns = fares.turning[0, tails, sectors]
        turns += fares.turning[1, heads, sectors - _BEARINGS // 2]
        # A shorter leg is bounded as if flown by a tighter turner.
        turns *= np.minimum(lines / (2 * fares.radius), 1.0)
        costs = np.maximum(plain, lines + turns) + fares.least[0, tails] + fares.least[1, heads]
        slots = self._slot[tails, heads]
        near = slots >= 0
        costs[near] = np.maximum(costs[near], fares.near.ravel()[slots[near]])
        # Only a leg that no route flies can come out negative, but for rounding.
        return np.where(self._is_open_end[goals], plain, np.maximum(costs, 0.0))


def _least_excess(count: int) -> Floats:
    """[interval, sector]: a - sin a, for the least angle between the two."""
    middles = interval_limits(count)[:, None] + math.pi / count
    bearings = (np.arange(_BEARINGS) + 0.5) * (math.tau / _BEARINGS)
    apart = np.abs((middles - bearings + math.pi) % math.tau - math.pi)
    angles = np.maximum(apart - math.pi / count - math.pi / _BEARINGS - 1e-6, 0.0)
    return np.asarray(angles - np.sin(angles))
