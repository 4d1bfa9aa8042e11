"""Aircraft that come close at the same time."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wingplan.flight.approaches import Lines, approaches
from wingplan.flight.tracks import Track
from wingplan.geometry.projection import Plane
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Bools, Floats
from wingplan.model.wording import clock, listed, quoted

CLOSE_M, SAME_HEIGHT_M = 50.0, 10.0
"""What is warned of when a mission asks for no separation."""
LEAST_TOLERANCE_S, TOLERANCE_SHARE = 10.0, 0.05
HILLY_TOLERANCE_SHARE = 0.1  # among mountains, simulated wings were up to 8% early
_ROUNDING_M = _ROUNDING_S = 1e-6


class Encounter(NamedTuple):
    vehicles: tuple[str, str]
    times_s: Floats  # when each meeting begins
    points: Floats


def tolerance_s(track: Track, flown_s: Floats) -> Floats:
    """How early or late an aircraft may be, so long after its take-off."""
    return np.asarray(np.maximum(LEAST_TOLERANCE_S, _share(track) * flown_s))


def _share(track: Track) -> float:
    return HILLY_TOLERANCE_SHARE if track.has_wings_over_hills else TOLERANCE_SHARE


def encounters(
    tracks: Sequence[Track],
    horizontal_m: float,
    vertical_m: float,
    off_schedule: bool = False,
    in_air: Container[str] = (),
) -> Iterator[Encounter]:
    """One for each pair of vehicles that is ever within both distances, however briefly.

    With `off_schedule`, each is also tried as early and as late as is tolerated, and the meetings
    are those of the first timing that has any. The first flights of the vehicles `in_air` are not
    compared with each other.
    """
    fleet: dict[str, list[Track]] = {}
    for track in tracks:
        fleet.setdefault(track.vehicle, []).append(track)
    if len(names := list(fleet)) < 2:
        return
    shifts = (0, -1, 1) if off_schedule else (0,)
    lines, is_excused = _lines(list(fleet.values()), shifts, in_air)
    owners = np.repeat(np.arange(len(names)), len(shifts))  # by mover
    ones, others = np.nonzero(owners[:, None] < owners)
    close = approaches(lines, ones, others, horizontal_m, vertical_m - _ROUNDING_M)
    ones, others = lines.movers[close.ours], lines.movers[close.theirs]
    pairs, timings = owners[ones] * len(names) + owners[others], ones * len(owners) + others
    order = np.lexsort((close.begins_s, timings, pairs))
    order = order[~(is_excused[close.ours] & is_excused[close.theirs])[order]]
    for first, end in pairwise(np.flatnonzero(np.diff(pairs[order], prepend=-1, append=-1))):
        checkpoint()
        own = order[first:end]
        own = own[timings[own] == timings[own[0]]]
        parted_s = np.maximum.accumulate(close.ends_s[own])[:-1] + _ROUNDING_S
        begins = own[np.append(True, close.begins_s[own[1:]] > parted_s)]
        one, other = divmod(int(pairs[own[0]]), len(names))
        yield Encounter(
            (names[one], names[other]), close.begins_s[begins], close.points[:, begins].T
        )


def _lines(
    fleet: list[list[Track]], shifts: Sequence[int], in_air: Container[str]
) -> tuple[Lines, Bools]:
    """With a mover for each vehicle and shift; and which lines are of flights in the air."""
    courses, movers, is_excused = list[Floats](), list[int](), list[bool]()
    for number, flights in enumerate(fleet):
        checkpoint()
        shifted = [_courses(track, shifts) for track in flights]
        for timing, own in enumerate(zip(*shifted, strict=True)):
            courses += own
            movers += [number * len(shifts) + timing] * len(own)
            is_excused += [track.flight == 1 and track.vehicle in in_air for track in flights]
    counts = [course.shape[1] - 1 for course in courses]
    starts, ends = np.hstack([c[:, :-1] for c in courses]), np.hstack([c[:, 1:] for c in courses])
    return Lines(starts, ends, np.repeat(movers, counts)), np.repeat(is_excused, counts)


def _courses(track: Track, shifts: Sequence[int]) -> list[Floats]:
    """For each shift, at least two columns of time, x, y and height."""
    # The tolerance starts to grow part of the way along some line, which needs a point there.
    grows_s = min(LEAST_TOLERANCE_S / _share(track), track.duration_s)
    flown_s = np.sort(np.append(track.times_s, grows_s))
    axes = *track.points.T, track.heights_m + track.ground_m
    places = [np.interp(flown_s, track.times_s, values) for values in axes]
    planned_s, off_s = track.start_s + flown_s, tolerance_s(track, flown_s)
    return [np.array([planned_s + shift * off_s, *places]) for shift in shifts]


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
