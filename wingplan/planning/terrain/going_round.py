"""A leg that goes round what it cannot fly over: a void, or a slope too steep for its ceiling."""

import cmath
import math
from itertools import pairwise

import numpy as np

from wingplan.geometry.open_air import PLACE, PROFILE, SKY, trace_open
from wingplan.geometry.paths import PATH_NOTE
from wingplan.geometry.projection import Complexes, air_lengths
from wingplan.geometry.terrain.loops import Piece
from wingplan.geometry.terrain.slopes import Slopes
from wingplan.geometry.zones.clearance import polylines
from wingplan.interrupts import checkpoint
from wingplan.model.plan import Segment
from wingplan.planning.terrain.passes import Passes
from wingplan.planning.terrain.ways import Way, segments_of

_CORNER_ROOM_RADII = 0.5
_SHORTEST_LINE_RADII = 3.0  # between closer corners a wing would have to fly a whole turn


def gone_round(way: Way, passes: Passes) -> Way | None:
    """Its straights at both ends stay. It is clear of the zones, but its heights are untried."""
    free = np.flatnonzero(way.is_free)
    if len(free) < 2:
        return None
    ends = free[[0, -1]]
    start, goal = way.samples.points[ends].tolist()
    if (path := passes.path(start, goal)) is None:
        return None
    corners = _pulled_taut(way, path)
    if way.flier.radius_m:
        noses = way.samples.noses[ends]
        middle = segments_of(_through(way, corners, np.angle(np.exp(1j * noses) + way.drift)))
    else:
        middle = [_line(way, last - first) for first, last in pairwise(corners) if last != first]
    first_m, last_m = way.samples.flown_m[ends].tolist()
    other = way.spliced(first_m, last_m, middle)
    line = polylines([np.append(other.samples.points[other.is_free], [goal, goal])])
    return None if way.flier.zones.blocked(line)[0] else other


def _pulled_taut(way: Way, path: Complexes) -> list[complex]:
    corners, at, last = [complex(path[0])], 0, len(path) - 1
    while at < last:
        checkpoint()
        near, far = at + 1, last + 1  # in sight, and not
        if _is_in_sight(way, path[at], path[last]):
            near = last
        while far - near > 1:
            tried = (near + far) // 2
            near, far = (tried, far) if _is_in_sight(way, path[at], path[tried]) else (near, tried)
        corners.append(complex(path[at := near]))
    spaced = corners[:1]
    for corner in corners[1:-1]:
        apart_m = min(abs(corner - spaced[-1]), abs(corners[-1] - corner))
        if apart_m >= _SHORTEST_LINE_RADII * way.flier.radius_m:
            spaced.append(corner)
    return [*spaced, corners[-1]]


def _is_in_sight(way: Way, start: complex, end: complex) -> bool:
    flier, air_m = way.flier, float(air_lengths(np.array([end - start]), way.drift)[0])
    steps = math.ceil(air_m * (1 + abs(way.drift)) / flier.headroom.step_m)
    shares = np.linspace(0, 1, max(steps, 1) + 1)
    headroom = flier.headroom.widened(_CORNER_ROOM_RADII * flier.radius_m)
    band = headroom.at(np.asarray(start + shares * (end - start)))
    if not (band.is_open.all() and flier.zones.is_clear(start, end)):
        return False
    if not flier.radius_m:
        return True
    lowest_m = Slopes.of(flier.airframe).over(shares * air_m, band.floor_m)
    return bool((lowest_m <= band.ceiling_m).all())


def _line(way: Way, step: complex) -> Segment:
    heading_deg = math.degrees(cmath.phase(step) - way.north) % 360 % 360
    air_m = float(air_lengths(np.array([step]), way.drift)[0])
    return Segment(turn="S", length_m=air_m, heading_deg=heading_deg)


def _through(way: Way, corners: list[complex], end_tracks: np.ndarray) -> list[Piece]:
    """The quickest turns and straights, crossing each corner halfway between its two lines."""
    lines = np.exp(1j * np.angle(np.diff(corners)))
    tracks = [end_tracks[0], *np.angle(lines[:-1] + lines[1:]), end_tracks[1]]
    places, profile = np.zeros(len(corners), PLACE), np.zeros(1, PROFILE)
    places["point"], places["downwind"] = corners, cmath.rect(1, cmath.phase(way.drift))
    profile["radius"], profile["wind_ratio"] = way.flier.radius_m, abs(way.drift)
    sky = np.array([(places.ctypes.data, profile.ctypes.data, 0, 1)], SKY)
    note, pieces = np.zeros(1, PATH_NOTE), list[Piece]()
    for place, (leaving, arriving) in enumerate(pairwise(map(float, tracks))):
        trace_open(sky.ctypes.data, 0, place, leaving, place + 1, arriving, note)
        pieces += zip(note["sides"][0].tolist(), note["lengths"][0].tolist(), strict=True)
    return pieces
