"""Aircraft that come close at the same time, found by sampling their tracks."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from wingplan.flight.tracks import Track
from wingplan.geometry.projection import Plane
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.model.wording import clock, listed, quoted

CLOSE_M, SAME_HEIGHT_M = 50.0, 10.0
"""What is warned of when a mission asks for no separation."""
LEAST_TOLERANCE_S, TOLERANCE_SHARE = 10.0, 0.05
HILLY_TOLERANCE_SHARE = 0.1  # among mountains, simulated wings were up to 8% early
_STEP_S = 0.5
_ROUNDING_M = 0.01
_MOST_COMPARISONS = 4e6


class Encounter(NamedTuple):
    vehicles: tuple[str, str]
    times_s: Floats  # when each meeting begins
    points: Floats


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def tolerance_s(track: Track, flown_s: Floats) -> Floats:
    """How early or late an aircraft may be, so long after its take-off."""
    return np.asarray(np.maximum(LEAST_TOLERANCE_S, _share(track) * flown_s))


def _share(track: Track) -> float:
    return HILLY_TOLERANCE_SHARE if track.has_wings_over_hills else TOLERANCE_SHARE


def encounters(
    tracks: Sequence[Track], horizontal_m: float, vertical_m: float, off_schedule: bool = False
) -> Iterator[Encounter]:
    """With `off_schedule`, each aircraft is also tried as early and as late as is tolerated."""
    names = list(dict.fromkeys(track.vehicle for track in tracks))
    if len(names) < 2:
        return
    shifts = (0, -1, 1) if off_schedule else (0,)
    end_s = max(track.start_s + track.duration_s for track in tracks)
    most = max(int(2 * _MOST_COMPARISONS / (len(names) * len(shifts)) ** 2), 100)
    times_s = np.linspace(0, end_s, min(int(end_s / _STEP_S) + 2, most))
    places = {
        name: [
            _sampled([t for t in tracks if t.vehicle == name], times_s, shift) for shift in shifts
        ]
        for name in names
    }
    boxes = {name: box_round([t.points for t in tracks if t.vehicle == name]) for name in names}
    for one, other in combinations(names, 2):
        if are_apart(boxes[one], boxes[other], horizontal_m):
            continue
        checkpoint()
        for ours, theirs in product(places[one], places[other]):
            east, north, up = ours - theirs
            close = (east**2 + north**2 < horizontal_m**2) & (np.abs(up) < vertical_m - 1e-6)
            if close.any():
                begins = np.flatnonzero(close & ~np.append(False, close[:-1]))
                yield Encounter((one, other), times_s[begins], ours[:2, begins].T)
                break


def box_round(paths: Sequence[Floats]) -> Box:
    points = np.concatenate(paths)
    return Box(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def are_apart(one: Box, other: Box, reach_m: float) -> bool:
    """Whether no point of the one is within reach of any of the other."""
    across_m = max(one.west - other.east, other.west - one.east)
    return max(across_m, one.south - other.north, other.south - one.north) > reach_m + _ROUNDING_M


def _sampled(flights: list[Track], times_s: Floats, shift: int) -> Floats:
    """Rows of x, y and height; NaN while the aircraft is on the ground."""
    places = np.full((3, len(times_s)), np.nan)
    for track in flights:
        # The tolerance starts to grow part of the way along some line, which needs a point there.
        flown_s = np.union1d(
            track.times_s, min(LEAST_TOLERANCE_S / _share(track), track.duration_s)
        )
        own_s = track.start_s + flown_s + shift * tolerance_s(track, flown_s)
        aloft = slice(
            np.searchsorted(times_s, own_s[0]), np.searchsorted(times_s, own_s[-1], "right")
        )
        for row, values in enumerate((*track.points.T, track.heights_m + track.ground_m)):
            places[row, aloft] = np.interp(
                times_s[aloft], own_s, np.interp(flown_s, track.times_s, values)
            )
    return places


def describe(encounter: Encounter, plane: Plane) -> str:
    """Who, when and where."""
    points = encounter.points
    if plane.centre is None:
        places = [f"x {x:.0f}, y {y:.0f}" for x, y in points.tolist()]
    else:
        places = [f"{lat:.5f}, {lon:.5f}" for lat, lon in plane.to_lat_lon(points).tolist()]
    meetings = [
        f"at {clock(t)} ({place})" for t, place in zip(encounter.times_s, places, strict=True)
    ]
    return (
        f"Vehicles {' and '.join(map(quoted, encounter.vehicles))} come close {listed(meetings, 3)}"
    )
