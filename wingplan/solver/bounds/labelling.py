"""The dynamic program behind pricing: walks from a depot, the labels, grow in order of length.

A walk is dominated, and dropped, when another at the same target is no longer after any corner, has
as high a score and remembers no more. It is also dropped when no way on can lift it above a floor.
Lengths are rounded down to whole units, so that buckets can keep the waiting walks in order.
"""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingplan.kernels.arrays import Floats, Ints
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.kernels.reference import by_reference
from wingplan.solver.bounds.corners import Exits

UNITS = 65_535  # in the longest walk; rounding takes half of one off each leg
_BAND_BITS = 7
BANDS = (UNITS >> _BAND_BITS) + 1  # of length, for the best way on from a target
_WINDOW = 2048  # units; narrow ones keep few walks waiting, but each scans every place
_EFFORT_PER_STEP = 1_000_000  # a few milliseconds, after which a cancel can be noticed
_ROOM, _ROOM_PER_TARGET = 5_000, 150  # for the walks that end at one target
_MOST_WAITING = 1_000_000  # pricing that needs more would take too long
_NOTHING = -1
_WALK = np.dtype([("score", "f8"), ("memory", "u4"), ("length", "u2"), ("way", "u2")], align=True)
_STEP = np.dtype([(name, "i4") for name in ("place", "rank", "exit", "next")])
_TALLY = np.dtype([(name, "i8") for name in ("length", "free", "used", "effort", "overflowed")])


class Graph(NamedTuple):
    """One vehicle's legs. The depot is the last place."""

    exits: Exits
    leads: Floats  # [target, way, other way]: the most that the first's corners cost more
    home: Floats  # by target: the shortest way to the depot


class Memory(NamedTuple):
    """A walk at a target has a bit for each of that target's neighbours."""

    neighbours: Ints  # [place, bit]
    bits: Ints  # [place, other]: the other's bit there, or 0


class Labels(NamedTuple):
    walks: NDArray[Any]  # [place, rank], in order of length
    parents: NDArray[Any]  # [place, rank]: the step that made that walk
    by_score: NDArray[Any]  # the same walks, in order of score
    counts: Ints  # by place
    extended: Ints  # [place, exit]: how many of the place's walks have tried it
    beaten: Floats  # by target: up to this score, every further walk is dominated
    buckets: NDArray[np.int32]  # by length: the first waiting step
    waiting: NDArray[Any]
    tally: NDArray[Any]


class Rules(NamedTuple):
    """A walk's score is the sum of its targets' duals, less `rate` times its length."""

    duals: Floats
    scale: float  # units for each of the graph's lengths
    rate: float
    tried: Ints  # [place, choice]: the exits that a walk may take, shortest first, and then -1
    least_gain: float  # over a dominating walk, to be kept
    careful: bool  # else dominance ignores memories and corners
    slope: float  # of the floor, for each unit of length
    needed: Floats  # [target, band of the length left]: the score, less the slope, to beat


class Growth(NamedTuple):
    graph: Graph
    memory: Memory
    labels: Labels
    rules: Rules


def label_room(count: int) -> Labels:
    room = _ROOM + _ROOM_PER_TARGET * count
    return Labels(
        _untouched((count + 1) * room, _WALK).reshape(-1, room),
        _untouched((count + 1) * room, _STEP).reshape(-1, room),
        _untouched(count * room, _WALK).reshape(-1, room),
        np.zeros(count + 1, np.int64),
        np.zeros((count + 1, 2 * count), np.int64),
        np.zeros(count),
        np.zeros(UNITS + 1, np.int32),
        _untouched(_MOST_WAITING, _STEP),
        np.zeros(1, _TALLY),
    )


def _untouched(size: int, kind: np.dtype[Any]) -> NDArray[Any]:
    """NumPy asks for huge pages, with which the start of each row would take up all the rest."""
    return np.frombuffer(mmap.mmap(-1, size * kind.itemsize), kind)


def start_growth(graph: Graph, memory: Memory, labels: Labels, rules: Rules) -> Growth:
    """Clears the labels, but for the walk that stays at the depot."""
    labels.counts[:], labels.extended[:], labels.beaten[:] = 0, 0, -np.inf
    labels.buckets[:], labels.tally[0] = _NOTHING, (0, _NOTHING, 0, 0, 0)
    labels.walks[-1, 0], labels.counts[-1] = (0.0, 0, 0, 0), 1
    return Growth(graph, memory, labels, rules)


@inline_kernel
def _leg(growth: Growth, place: int, rank: int, out: int) -> float:
    exits, way = growth.graph.exits, growth.labels.walks[place, rank].way
    leg = exits.legs[place, out] + exits.corners[place, way, out]
    return float(min(leg * growth.rules.scale, UNITS + 1))


@inline_kernel
def _is_hopeless(growth: Growth, goal: int, length: int, score: float) -> bool:
    rules = growth.rules
    needed = rules.needed[goal, (UNITS - length) >> _BAND_BITS] + rules.slope * length
    return bool(score <= max(needed, growth.labels.beaten[goal]))


@inline_kernel
def _queue(labels: Labels, length: int, place: int, rank: int, out: int) -> None:
    tally = labels.tally[0]
    slot = tally.free
    if slot == _NOTHING:
        slot = min(tally.used, len(labels.waiting) - 1)
        tally.overflowed |= slot != tally.used
        tally.used += 1
    else:
        tally.free = labels.waiting[slot].next
    step = labels.waiting[slot]
    step.place, step.rank, step.exit, step.next = place, rank, out, labels.buckets[length]
    labels.buckets[length] = slot


@inline_kernel
def _extend(growth: Growth, place: int, until: int, shortest: int) -> None:
    """Queue each untried leg from a place's walks, none under `shortest`, that ends by `until`."""
    exits, labels, rules = growth.graph.exits, growth.labels, growth.rules
    walks, effort = labels.counts[place], 0
    for out in rules.tried[place]:
        leg, goal = exits.legs[place, out] * rules.scale, exits.goals[place, out]
        if out < 0 or shortest + leg >= until + 1:
            break
        first = rank = labels.extended[place, out]
        latest = UNITS - int(min(growth.graph.home[goal] * rules.scale, UNITS + 1))
        gain, longest = rules.duals[goal] - rules.rate * leg, min(until, latest) - int(leg)
        while rank < walks and labels.walks[place, rank].length <= longest:
            walk = labels.walks[place, rank]
            if not _is_hopeless(growth, goal, walk.length + int(leg), walk.score + gain):
                length = walk.length + int(_leg(growth, place, rank, out))
                if length <= latest and not walk.memory & growth.memory.bits[place, goal]:
                    _queue(labels, length, place, rank, out)
            rank += 1
        labels.extended[place, out] = rank
        effort += 2 + rank - first
    labels.tally[0].effort += effort


@inline_kernel
def _remembered(memory: Memory, before: int, place: int, goal: int) -> int:
    after, bit = memory.bits[goal, place], 0
    while before >> bit:
        after |= memory.bits[goal, memory.neighbours[place, bit]] * (before >> bit & 1)
        bit += 1
    return int(after)


@inline_kernel
def _is_dominated(growth: Growth, goal: int, walk: Any) -> bool:
    labels, rules, score = growth.labels, growth.rules, walk.score - growth.rules.least_gain
    rank, is_dominated = labels.counts[goal] - 1, False
    while rank >= 0 and labels.by_score[goal, rank].score >= score and not is_dominated:
        rival, rank = labels.by_score[goal, rank], rank - 1
        if not rival.memory & ~walk.memory:
            lead = rules.scale * growth.graph.leads[goal, rival.way, walk.way]
            is_dominated = rival.length + lead <= walk.length
            is_dominated &= rival.score - rules.rate * lead >= score
    labels.tally[0].effort += (labels.counts[goal] - rank) // 2
    return is_dominated


@inline_kernel
def _admit(growth: Growth, step: Any, goal: int, length: int) -> bool:
    labels, rules, place = growth.labels, growth.rules, step.place
    parent, slot = labels.walks[place, step.rank], labels.counts[goal]
    leg = _leg(growth, place, step.rank, step.exit)
    score = parent.score + rules.duals[goal] - rules.rate * leg
    if _is_hopeless(growth, goal, length, score):
        return False
    walk = labels.walks[goal, slot]
    walk.score, walk.length, walk.way = score, length, growth.graph.exits.ways[place, step.exit]
    walk.memory = _remembered(growth.memory, int(parent.memory), place, goal)
    if not rules.careful:
        labels.beaten[goal] = score + rules.least_gain
    elif _is_dominated(growth, goal, walk):
        return False
    labels.parents[goal, slot] = step
    labels.counts[goal] += 1
    labels.tally[0].overflowed |= slot + 1 == labels.walks.shape[1]
    while slot and labels.by_score[goal, slot - 1].score > score:
        labels.by_score[goal, slot] = labels.by_score[goal, slot - 1]
        slot -= 1
    labels.by_score[goal, slot] = walk
    return True


@inline_kernel
def _raise_beaten(growth: Growth, target: int) -> None:
    """To the best walk that remembers nothing, and is shorter than the next by any corner."""
    labels, rules = growth.labels, growth.rules
    for rank in range(labels.counts[target] - 1, -1, -1):
        walk = labels.by_score[target, rank]
        if walk.score + rules.least_gain <= labels.beaten[target]:
            return
        lead = rules.scale * growth.graph.leads[target, walk.way, 0]
        if walk.memory == 0 and walk.length + lead <= labels.tally[0].length:
            score = walk.score - rules.rate * lead + rules.least_gain
            labels.beaten[target] = max(labels.beaten[target], score)


@lean_kernel
def grow(whole: Growth, until: int) -> None:
    """Keep every useful walk up to a length, or stop after a step's effort.

    Legs are tried a window of lengths at a time, by when most are seen to be dominated.
    """
    growth = by_reference(whole)
    labels, count = growth.labels, len(growth.rules.duals)
    tally = labels.tally[0]
    while tally.length <= until:
        last = min(tally.length // _WINDOW * _WINDOW + _WINDOW - 1, until)
        for target in range(count):
            _raise_beaten(growth, target)
        for place in range(count + 1):
            if labels.counts[place]:
                _extend(growth, place, last, int(labels.walks[place, 0].length))
        while tally.length <= last:
            slot = labels.buckets[tally.length]
            if slot == _NOTHING:
                tally.length += 1
                continue
            if tally.effort > _EFFORT_PER_STEP or tally.overflowed:
                return
            step = labels.waiting[slot]
            labels.buckets[tally.length], step.next, tally.free = step.next, tally.free, slot
            goal = growth.graph.exits.goals[step.place, step.exit]
            tally.effort += 10
            if _admit(growth, step, goal, tally.length):
                _extend(growth, goal, last, tally.length)


@lean_kernel
def best_by_band(labels: Labels, slope: float, out: Floats) -> None:
    """[target, band]: the best score, less the slope, of its walks in that band or shorter."""
    for target in range(len(out)):
        best, rank = -np.inf, 0
        for band in range(BANDS):
            while rank < labels.counts[target]:
                walk = labels.walks[target, rank]
                if walk.length >> _BAND_BITS > band:
                    break
                best, rank = max(best, walk.score - slope * walk.length), rank + 1
            out[target, band] = best


@lean_kernel
def close_walks(whole: Growth, limit: int, ranks: Ints, scores: Floats, bands: Floats) -> None:
    """Fly each walk home. Note the best from each target, and the best in each band of length."""
    growth = by_reference(whole)
    for last in range(len(ranks)):
        for rank in range(growth.labels.counts[last]):
            walk, leg = growth.labels.walks[last, rank], _leg(growth, last, rank, -1)
            length, score = walk.length + int(leg), walk.score - growth.rules.rate * leg
            if length <= UNITS:
                band = length * len(bands) // (UNITS + 1)
                bands[band] = max(bands[band], score)
            if length <= limit and score > scores[last]:
                ranks[last], scores[last] = rank, score


@lean_kernel
def trace_back(whole: Growth, lasts: Ints, ranks: Ints, stops: Ints, lengths: Floats) -> None:
    """For walks flown home from `lasts`: as many targets as fit, backwards, and their lengths."""
    growth = by_reference(whole)
    depot = len(ranks)
    for row, place in enumerate(lasts):
        rank, out = ranks[place], -1
        for column in range(stops.shape[1]):
            lengths[row] += _leg(growth, place, rank, out)
            if place == depot:
                break
            stops[row, column], step = place, growth.labels.parents[place, rank]
            place, rank, out = step.place, step.rank, step.exit
