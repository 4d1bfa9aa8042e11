"""Exactly when two things that move along straight lines are close.

Each mover's lines are gathered into a tree of boxes in time and space. Only lines whose boxes
touch are compared, and for those the close stretch has a closed form.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats, Ints

_MOST_PAIRS = 20_000  # at once, which bounds the memory and the time between checkpoints


class Lines(NamedTuple):
    """Flown at a steady speed, each from one column of time, x, y and height to another."""

    starts: Floats
    ends: Floats
    movers: Ints  # rising from 0, with none left out


class Approaches(NamedTuple):
    """Two lines, and from when until when they are close."""

    ours: Ints
    theirs: Ints
    begins_s: Floats
    ends_s: Floats
    points: Floats  # columns of x and y: where the first is as it begins


class _Level(NamedTuple):
    """Boxes, each round one or two of the level below."""

    lows: Floats
    highs: Floats
    children: Ints  # where each box's begin, and where the last one's end


def approaches(
    lines: Lines, ours: Ints, theirs: Ints, horizontal_m: float, vertical_m: float
) -> Approaches:
    """Whenever those pairs of movers are within both distances, in no order."""
    reach = np.array([[0.0], [horizontal_m], [horizontal_m], [vertical_m]])
    found = [
        _close_stretches(lines, *pairs, horizontal_m, vertical_m)
        for pairs in _touching(_levels(lines, reach), ours, theirs)
    ]
    return Approaches(*(np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True)))


def _levels(lines: Lines, reach: Floats) -> list[_Level]:
    """From a box for each mover down to a box for each line."""
    lows, highs = np.minimum(lines.starts, lines.ends), np.maximum(lines.starts, lines.ends) + reach
    levels = [_Level(lows, highs, np.zeros(0, np.int64))]
    ranks = np.arange(len(lines.movers)) - np.searchsorted(lines.movers, lines.movers)
    while ranks.any():
        children = np.append(np.flatnonzero(ranks % 2 == 0), len(ranks))
        firsts, lasts = children[:-1], children[1:] - 1
        lows = np.minimum(lows.take(firsts, axis=1), lows.take(lasts, axis=1))
        highs = np.maximum(highs.take(firsts, axis=1), highs.take(lasts, axis=1))
        levels.append(_Level(lows, highs, children))
        ranks = ranks[firsts] // 2
    return levels[::-1]


def _touching(levels: list[_Level], ours: Ints, theirs: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The pairs of lines whose boxes touch, under these pairs of the first level's boxes."""
    checkpoint()
    level, *below = levels
    for low, high in zip(level.lows, level.highs, strict=True):
        touch = np.flatnonzero((low[ours] <= high[theirs]) & (low[theirs] <= high[ours]))
        ours, theirs = ours[touch], theirs[touch]
    if not below or not len(ours):
        yield ours, theirs
        return
    for first in range(0, len(ours), _MOST_PAIRS):
        part = slice(first, first + _MOST_PAIRS)
        our_children, their_parents = _opened(level.children, ours[part], theirs[part])
        their_children, our_children = _opened(level.children, their_parents, our_children)
        yield from _touching(below, our_children, their_children)


def _opened(children: Ints, boxes: Ints, partners: Ints) -> tuple[Ints, Ints]:
    """The boxes' children, each with its parent's partner."""
    firsts = children[boxes]
    twins = np.flatnonzero(children[boxes + 1] - firsts == 2)
    return np.append(firsts, firsts[twins] + 1), np.append(partners, partners[twins])


def _close_stretches(
    lines: Lines, ours: Ints, theirs: Ints, horizontal_m: float, vertical_m: float
) -> Approaches:
    first_s = np.maximum(lines.starts[0, ours], lines.starts[0, theirs])
    last_s = np.minimum(lines.ends[0, ours], lines.ends[0, theirs])
    place, velocity = _motion(lines, ours, first_s)
    their_place, their_velocity = _motion(lines, theirs, first_s)
    offset, closing = place - their_place, velocity - their_velocity
    near = _within(offset[:2], closing[:2], horizontal_m)
    level = _within(offset[2:], closing[2:], vertical_m)
    begins_s = first_s + np.maximum(np.maximum(near[0], level[0]), 0)
    ends_s = np.minimum(first_s + np.minimum(near[1], level[1]), last_s)
    close = np.flatnonzero(begins_s <= ends_s)
    points = place[:2, close] + velocity[:2, close] * (begins_s - first_s)[close]
    return Approaches(ours[close], theirs[close], begins_s[close], ends_s[close], points)


def _motion(lines: Lines, chosen: Ints, at_s: Floats) -> tuple[Floats, Floats]:
    """Places at those times, and velocities."""
    starts = lines.starts[:, chosen]
    moves = lines.ends[:, chosen] - starts
    velocities = moves[1:] / np.where(moves[0] > 0, moves[0], np.inf)
    return starts[1:] + velocities * (at_s - starts[0]), velocities


def _within(offset: Floats, velocity: Floats, reach_m: float) -> tuple[Floats, Floats]:
    """From and until how many seconds on an offset is under the reach. Reversed if it never is."""
    squared_speed = (velocity**2).sum(axis=0)
    moves = squared_speed > 0
    divisor = np.where(moves, squared_speed, 1.0)
    nearest_s = -(offset * velocity).sum(axis=0) / divisor
    room = reach_m**2 - ((offset + velocity * nearest_s) ** 2).sum(axis=0)
    half_s = np.where(moves, np.sqrt(np.abs(room) / divisor), np.inf)
    half_s[room <= 0] = -np.inf
    return nearest_s - half_s, nearest_s + half_s
