"""Barriers as the kernels see them, and whether a path keeps clear of them.

A wall is all that lies within `reach` of a line: a polygon's edge, or a circle's centre. Paths
start in free air, so one that touches no wall stays in free air.
"""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wingplan.geometry.dubins import NO_PATH, Path
from wingplan.geometry.paths import ALL_WORDS, WORDS, Craft, Pose, quickest
from wingplan.geometry.projection import as_complex
from wingplan.geometry.vectors import beside, cross, dot, norm, scaled, square, unit
from wingplan.geometry.wind import nose_for
from wingplan.geometry.zones.barriers import Barrier
from wingplan.interrupts import checkpoint
from wingplan.kernels.compiler import inline_kernel, lean_kernel
from wingplan.kernels.memory import table

WALL = np.dtype([("start", "c16"), ("end", "c16"), ("reach", "f8")])
BOX = np.dtype([("centre", "c16"), ("half", "c16"), ("wall", "i8"), ("skip", "i8")])
"""A tree in depth-first order. `skip` is the first box not inside this one; a leaf has a `wall`."""
WALLS = np.dtype(
    [
        ("walls", "i8"),
        ("boxes", "i8"),
        ("box_count", "i8"),
        ("pen_centre", "c16"),  # a round fence
        ("pen_radius", "f8"),
        ("finest_sag", "f8"),  # an arc is given up once its chords stray less than this
    ]
)
BRANCHES = 4


class Walls:
    """Owns the tables that `record` points to. Paths keep `clearances` beyond the margins."""

    def __init__(self, barriers: list[Barrier], clearances: list[float]) -> None:
        groups, pen = [], (0j, math.inf)
        for barrier, clearance in zip(barriers, clearances, strict=True):
            corners = as_complex(shapely.get_coordinates(barrier.core))
            if barrier.is_circle and barrier.is_fence:
                pen = corners[0], barrier.radius - barrier.margin - clearance
                continue
            edges = np.zeros(max(len(corners) - 1, 1), WALL)
            edges["start"], edges["end"] = corners[: len(edges)], corners[-len(edges) :]
            edges["reach"] = barrier.radius + barrier.margin + clearance
            groups.append(edges)
        self._walls = np.concatenate([np.zeros(0, WALL), *groups])
        self._boxes = _box_tree(self._walls, [len(group) for group in groups])
        tables = self._walls.ctypes.data, self._boxes.ctypes.data, len(self._boxes)
        self.record = np.array([(*tables, *pen, min(clearances) / 4)], WALLS)


def _box_tree(walls: NDArray[Any], sizes: list[int]) -> NDArray[Any]:
    """Barriers are grouped by where they lie, and each one's walls by their order round it."""
    ends = np.stack([walls["start"], walls["end"]]).view(np.float64).reshape(2, -1, 2)
    reach = walls["reach"][:, None]
    lows, highs = ends.min(axis=0) - reach, ends.max(axis=0) + reach
    # With the upper corner negated, the box round several is the minimum of each column.
    bounds = np.hstack([lows, -highs]).tolist()
    boxes: list[list[Any]] = []

    def add(spans: list[range]) -> list[float]:
        if len(spans) == 1 and len(spans[0]) == 1:
            boxes.append([bounds[spans[0][0]], spans[0][0], len(boxes) + 1])
            return list(bounds[spans[0][0]])
        box: list[Any] = [None, -1, 0]
        boxes.append(box)
        if len(spans) == 1:
            parts = [[part] for part in _split(spans[0])]
        else:
            checkpoint()
            axis = np.ptp(lows[[span[0] for span in spans]], axis=0).argmax()
            parts = _split(sorted(spans, key=lambda span: bounds[span[0]][axis]))
        box[0] = list(map(min, *map(add, parts)))
        box[2] = len(boxes)
        return list(box[0])

    if sizes:
        add([range(end - n, end) for n, end in zip(sizes, np.cumsum(sizes), strict=True)])
    rows = [
        (complex(a - c, b - d) / 2, complex(-c - a, -d - b) / 2, wall, skip)
        for (a, b, c, d), wall, skip in boxes
    ]
    return np.array(rows, BOX)


def _split(items: Any) -> list[Any]:
    size = math.ceil(len(items) / BRANCHES)
    return [items[start : start + size] for start in range(0, len(items), size)]


@inline_kernel
def _square_distance(point: complex, line: complex) -> float:
    """From a point to the line that runs from the origin to `line`."""
    share = min(max(dot(point, line) / max(square(line), 1e-300), 0.0), 1.0)
    return square(point - scaled(line, share))


@inline_kernel
def _wall_gap(wall: Any, start: complex, end: complex) -> float:
    line, edge = end - start, wall.end - wall.start
    nearest = _square_distance(wall.start - start, line)
    if edge == 0:
        return float(math.sqrt(nearest) - wall.reach)
    nearest = min(
        nearest,
        _square_distance(wall.end - start, line),
        _square_distance(start - wall.start, edge),
        _square_distance(end - wall.start, edge),
    )
    crosses = (
        cross(line, wall.start - start) * cross(line, wall.end - start) < 0
        and cross(edge, start - wall.start) * cross(edge, end - wall.start) < 0
    )
    return float(math.sqrt(nearest) * (-1 if crosses else 1) - wall.reach)


@lean_kernel
def gap(walls: Any, start: complex, end: complex, enough: float) -> float:
    """The room between a line and the nearest wall, exact only between -`enough` and `enough`."""
    farthest = max(square(start - walls.pen_centre), square(end - walls.pen_centre))
    least: float = min(enough, walls.pen_radius - math.sqrt(farthest))
    middle, half = scaled(start + end, 0.5), scaled(end - start, 0.5)
    boxes, index, padding = table(walls.boxes, BOX), 0, enough * norm(half)
    while index < walls.box_count and least >= -enough:
        box = boxes[index]
        apart = box.centre - middle
        breadth = box.half.real * abs(half.imag) + box.half.imag * abs(half.real)
        if (
            (abs(apart.real) > box.half.real + abs(half.real) + enough)
            | (abs(apart.imag) > box.half.imag + abs(half.imag) + enough)
            | (abs(cross(half, apart)) > breadth + padding)
        ):
            index = box.skip
            continue
        if box.wall >= 0:
            least = min(least, _wall_gap(table(walls.walls, WALL)[box.wall], start, end))
        index += 1
    return least


@lean_kernel
def arc_is_clear(
    walls: Any, craft: Craft, start: complex, nose: complex, side: float, angle: float
) -> bool:
    """Advance by chords, shortening them wherever the arc's bulge leaves the answer open."""
    spoke, drift = beside(scaled(nose, craft.radius), -side), scaled(craft.drift, craft.radius)
    centre, done, step = start - spoke, 0.0, angle
    while done < angle:
        reached = min(done + step, angle)
        step = reached - done
        end = centre + spoke * unit(side * reached) + scaled(drift, reached)
        # Wind moves the arc and its chord alike, so the bulge is that of a circle.
        sag = craft.radius * min(step * step / 8, 2.0)
        room = gap(walls, start, end, sag)
        if room >= sag:
            start, done, step = end, reached, step * 1.5
        elif room < -sag or sag < walls.finest_sag:
            return False
        else:
            step *= 0.4
    return True


@lean_kernel
def is_clear(walls: Any, craft: Craft, origin: Pose, goal: Pose, path: Path) -> bool:
    radius, drift = craft
    if radius == 0:
        return gap(walls, origin.point, goal.point, 0.0) >= 0
    start, end = nose_for(origin.track, drift), nose_for(goal.track, drift)
    first, last = path.first / radius, path.last / radius
    nose, late_nose = start * unit(path.first_side * first), end * unit(-path.last_side * last)
    leaves = origin.point + beside(start - nose, path.first_side * radius) + drift * path.first
    joins = goal.point - beside(late_nose - end, path.last_side * radius) - drift * path.last
    if path.middle_side == 0:
        if gap(walls, leaves, joins, 0.0) < 0:
            return False
    elif not arc_is_clear(walls, craft, leaves, nose, path.middle_side, path.middle / radius):
        return False
    return arc_is_clear(walls, craft, origin.point, start, path.first_side, first) and (
        arc_is_clear(walls, craft, joins, late_nose, path.last_side, last)
    )


@lean_kernel
def clear_path(walls: Any, craft: Craft, origin: Pose, goal: Pose) -> tuple[Path, bool]:
    """The quickest word that is clear, and whether it is also the quickest of all."""
    best, blocked = quickest(craft, origin, goal, ALL_WORDS, math.inf)
    if is_clear(walls, craft, origin, goal, best):
        return best, True
    best = NO_PATH
    for word in range(WORDS if craft.radius else 0):
        if word != blocked:
            path = quickest(craft, origin, goal, 1 << word, best.length)[0]
            if path.length < best.length and is_clear(walls, craft, origin, goal, path):
                best = path
    return best, False
