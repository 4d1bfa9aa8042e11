"""Headings for targets that lie close together along a curve, as on a river or a power line.

Two targets much closer than a turning radius can be joined without a loop only within a narrow
window of headings, which evenly spaced samples miss. Points are complex: y + ix, so that a heading
is an argument.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wingplan.kernels.arrays import Bools, Floats
from wingplan.solver.problem import Problem
from wingplan.solver.search.proximity import Proximity

_NEIGHBOURS_TRIED = 12
CLOSE_RADII = 1.8  # in turning radii: a longer leg needs no loop
_MOST_CHANCE_TANGENTS = 0.75  # of scattered targets, however dense
_FEWEST_SCATTERED = 100  # fewer give too noisy a figure
_PLANAR_GROWTH = 2.45  # from the 2nd to the 8th nearest: about 2.1 in a plane, and 4 on a line
_AGREEMENT = 0.25  # radians, between the tangents that neighbours find


class Windows(NamedTuple):
    centres: Floats
    half_widths: Floats
    is_open: Bools  # some heading may suit both legs


def _slack(chords: Any, radius: float) -> Floats:
    """How far a heading may be from a leg's chord, if the leg is to have no loop."""
    lengths = np.abs(chords)
    close = (lengths < CLOSE_RADII * radius) & (lengths > 0)
    return np.where(close, np.arcsin(np.minimum(lengths / (2 * radius), 1)), math.pi)


def windows(points: Any, radius: float) -> Windows:
    """For each of a route's points in order: the headings that suit both of its legs."""
    chords = np.diff(points)
    inward, outward = np.append(chords[:1], chords), np.append(chords, chords[-1:])
    before, after = _slack(inward, radius), _slack(outward, radius)
    turn = np.angle(outward * inward.conj())
    # A long leg suits any heading.
    low = np.where(before < math.pi, np.maximum(-before, turn - after), turn - after)
    high = np.where(before < math.pi, np.minimum(before, turn + after), turn + after)
    low, high = (
        np.where(after < math.pi, ends, way * before) for ends, way in ((low, -1), (high, 1))
    )
    is_open = low <= high
    widths = np.where(is_open, (high - low) / 2, math.pi)
    return Windows(np.angle(inward) + (low + high) / 2, widths, is_open)


def tangents(problem: Problem, proximity: Proximity) -> Floats:
    """By target: the direction of the curve that it lies on, either way, or NaN if on none.

    That is the tangent of the circle through it and a near neighbour on each side.
    """
    count, points = problem.target_count, problem.legs.points
    flying = problem.legs.profiles[problem.allowed.any(axis=1)]
    radius = float(problem.legs.tightest_radii[flying].max(initial=0.0))
    # The middles of lanes lie in a row, but are not flown along it.
    if points is None or not radius or count < 3 or problem.legs.spans.any():
        return np.full(count, np.nan)
    places, near = points[:count] @ [1j, 1], proximity.around[:, :_NEIGHBOURS_TRIED]
    chords = places[near] - places[:, None]
    inward, outward = -chords[:, :, None], chords[:, None, :]
    before, after = _slack(inward, radius), _slack(outward, radius)
    turns = np.angle(outward * inward.conj())
    flyable = (np.abs(turns) <= before + after) & (before < math.pi) & (after < math.pi)
    reach = np.where(flyable, np.abs(inward) + np.abs(outward), np.inf).reshape(count, -1)
    first, second = np.divmod(reach.argmin(axis=1), near.shape[1])
    rows = np.arange(count)
    inward, outward = -chords[rows, first], chords[rows, second]
    # Of a circle through three points, this is the tangent at the middle one.
    along = inward * np.abs(outward) ** 2 + outward * np.abs(inward) ** 2
    found = np.where(np.isfinite(reach.min(axis=1)), np.angle(along), np.nan)
    # Among scattered targets some three always line up, but their neighbours do not agree.
    agree = [
        np.abs(np.sin(found + found[near[rows, side]] - 2 * np.angle(chord))) < _AGREEMENT
        for side, chord in ((first, inward), (second, outward))
    ]
    return np.where(agree[0] | agree[1], found, np.nan)


def are_scattered(points: Floats, proximity: Proximity, along: Floats) -> bool:
    """Whether the targets that have tangents lie among others on all sides, and so on no curve."""
    lined = np.flatnonzero(np.isfinite(along))
    if len(along) < _FEWEST_SCATTERED or not 0 < len(lined) < _MOST_CHANCE_TANGENTS * len(along):
        return False
    offsets = points[proximity.around[lined, :_NEIGHBOURS_TRIED]] - points[lined, None]
    distances = np.sort(np.linalg.norm(offsets, axis=2), axis=1)
    return bool((distances[:, 7] < _PLANAR_GROWTH * distances[:, 1]).mean() > 0.5)
