"""The least that turning adds to a route at a target, given the legs before and after it.

Take a leg of straight length d, flown with a turning radius r, and let f(a) = r (a - sin a).
A path that starts at an angle a to the line needs f(a) more than the line to get half way, and the
same holds backwards from its goal. So a corner costs at least the least sum of its two charges.

If d < 2 r, this holds only while both angles are at most w = asin(d / 2 r). Any other path loops,
and is no shorter than the long arc through both ends, which exceeds d by 2 f(pi - w). Manyam,
Rathinam, Casbeer and Garcia, "Tightly bounding the shortest Dubins paths through a sequence of
points", Journal of Intelligent and Robotic Systems 88 (2017), list the paths that can be shortest.
"""

import math
from typing import NamedTuple

import numpy as np

from wingplan.kernels.arrays import Floats, Ints
from wingplan.solver.problem import Problem

_NEAREST = 12  # targets from which a leg's direction is kept; the depot's always is
_ALLOWANCE = 0.999  # of the radius, and so more than a path may miss its goal by
_COINCIDENT = 0.01  # in turning radii: a shorter leg has no direction to speak of


class Exits(NamedTuple):
    """The legs out of each place, by [place, exit]. A short leg has a second exit, which loops.

    The depot is the last place, and the last exit. Way 0 into a target leaves the heading free.
    """

    goals: Ints
    ways: Ints  # into the goal
    legs: Floats  # shortest first
    corners: Floats  # [place, way, exit]


class _Lines(NamedTuple):
    bearing: Floats
    widest: Floats  # the angle to the line at either end that needs no loop
    loop: Floats  # what a loop adds to the line; infinite on a long leg
    spare: Floats  # of the leg's bound over its line, which may hold its turns already


def has_corners(problem: Problem, targets: Ints) -> bool:
    """Whether some vehicle's leg bounds leave out its turns at free headings."""
    legs = problem.legs
    return bool(legs.dubins_radii.any() and np.isnan(legs.headings[targets]).any())


def plain_exits(leg_bounds: Floats) -> Exits:
    size = len(leg_bounds)
    goals = np.tile(np.arange(size), (size, 1))
    return _in_order(goals, np.zeros_like(goals), leg_bounds, np.zeros((size, 1, size)))


def turning_exits(leg_bounds: Floats, origins: Floats, goals: Floats, radius: float) -> Exits:
    """`origins` and `goals` are the places' points, which differ only for the depot."""
    count, radius = len(origins) - 1, radius * _ALLOWANCE
    lines = _lines(leg_bounds, goals @ [1, 1j] - (origins @ [1, 1j])[:, None], radius)
    nearest = np.argsort(leg_bounds[:count, :count], axis=0, kind="stable")
    known = np.vstack([nearest[: min(_NEAREST, count - 1)], np.full(count, count)]).T
    targets, ways = np.arange(count)[:, None], np.zeros((count + 1, 2 * count + 1), np.int64)
    ways[known, targets] = np.arange(1, known.shape[1] + 1)
    before = _Lines._make(each[known, targets][..., None] for each in lines)
    after = _Lines._make(each[:count, None] for each in lines)
    corners = np.zeros((count + 1, known.shape[1] + 1, 2 * count + 1))
    corners[:count, 1:, : count + 1] = _corner_costs(before, after, radius)
    loops = np.maximum(lines.loop - np.minimum(lines.spare, math.tau * radius), 0.0)
    # There is one exit for the way home, so it takes the cheaper of the two.
    corners[..., count] = np.minimum(corners[..., count], loops[:, count, None])
    ends = np.tile(np.append(np.arange(count + 1), targets), (count + 1, 1))
    return _in_order(ends, ways, np.hstack([leg_bounds, (leg_bounds + loops)[:, :count]]), corners)


def _lines(leg_bounds: Floats, offsets: Floats, radius: float) -> _Lines:
    lengths = np.abs(offsets)
    # An open route's last leg has no length, and so no line.
    is_line = (lengths > _COINCIDENT * radius) & (leg_bounds >= lengths * _ALLOWANCE)
    is_short = is_line & (lengths < 2 * radius)
    widest = np.where(is_short, np.arcsin(np.minimum(lengths / (2 * radius), 1)), math.pi)
    loops = np.where(is_short, 2 * radius * _excess(math.pi - widest), np.inf)
    spare = np.where(is_line, np.maximum(leg_bounds - lengths, 0), np.inf)
    return _Lines(np.angle(offsets), widest, loops, spare)


def _corner_costs(before: _Lines, after: _Lines, radius: float) -> Floats:
    """The turn is shared as evenly as both legs allow."""
    turn = np.abs((after.bearing - before.bearing + math.pi) % math.tau - math.pi)
    first = np.minimum(np.maximum(turn / 2, turn - after.widest), before.widest)
    shared = radius * (_excess(first) + _excess(turn - first))
    # No route takes a turn that is too sharp. A finite cost lets walks dominate across ways.
    too_sharp = np.minimum(before.loop, after.loop)
    costs = np.where(turn <= before.widest + after.widest, shared, too_sharp)
    return np.asarray(np.maximum(costs - before.spare - after.spare, 0.0))


def _excess(angles: Floats) -> Floats:
    return np.asarray(angles - np.sin(angles))


def _in_order(goals: Ints, ways: Ints, legs: Floats, corners: Floats) -> Exits:
    is_home = goals == len(goals) - 1
    order = np.lexsort((legs, is_home), axis=1)
    needed = int((np.isfinite(legs) & ~is_home).sum(axis=1).max())
    order = np.hstack([order[:, :needed], order[:, -1:]])
    rows = np.arange(len(goals))[:, None]
    corners = np.ascontiguousarray(np.take_along_axis(corners, order[:, None], axis=2))
    return Exits(goals[rows, order], ways[rows, order], legs[rows, order], corners)
