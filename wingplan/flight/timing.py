"""When an aircraft is where along its route."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from wingplan.costs.cornering import SAME_PLACE_M, line_end, overlap_s
from wingplan.geometry.airframe import Airframe, airframe_of
from wingplan.kernels.arrays import Floats
from wingplan.model.mission import Mission, Target, Vehicle
from wingplan.model.plan import Leg

PHOTO_HOLD_S = 1.0
"""A multirotor stops for a photo, which is then level and within a metre of the target."""
FACING_HOLD_S = 3.0  # enough to turn about, however short the way there
# Fitted in ArduPilot's simulator:
GROUND_ROLL_S, FLARE_S = 1.0, 1.0
LIFT_OFF_S, TOUCHDOWN_S = 3.0, 2.0
SLOW_DESCENT_M, SLOW_DESCENT_MPS = 10.0, 0.5  # LAND_ALT_LOW and LAND_SPEED
VTOL_CLIMB_MPS, VTOL_DESCENT_MPS = 2.5, 1.5  # while it hovers

Heights = Sequence[tuple[float, float]]


class Flown(NamedTuple):
    """What the times of one flight follow from."""

    vehicle: Vehicle
    targets: Sequence[Target]
    legs: Sequence[Leg]
    heights: Heights  # empty without an airframe
    takes_off: bool
    landing_height_m: float | None  # None on an open route


class _Loss(NamedTuple):
    """Time lost between two distances along the route, or at one."""

    first_m: float
    last_m: float
    seconds: float


class Pacing(NamedTuple):
    """Rising times since take-off, with the air flown by each. A distance repeats at a hold."""

    times_s: Floats
    flown_m: Floats
    arrivals_s: list[float]
    duration_s: float


def hold_s(airframe: Airframe | None, target: Target) -> float:
    """How long the aircraft stays at a target. ArduPilot holds for whole seconds."""
    if airframe is None:
        return target.hold_s
    if airframe.has_wings:
        return 0.0
    for_photo = PHOTO_HOLD_S if target.heading_deg is None else FACING_HOLD_S
    return max(float(math.ceil(target.hold_s)), for_photo * (target.action == "photo"))


def take_off_s(airframe: Airframe, height_m: float) -> float:
    """What it adds to the route's length over speed. The height is that of a vertical climb."""
    if airframe.kind == "fixed_wing":
        return GROUND_ROLL_S
    if airframe.kind == "multirotor":
        return LIFT_OFF_S + height_m / airframe.climb_mps
    # Its motors push it forwards twice as hard as it can brake.
    return height_m / min(airframe.climb_mps, VTOL_CLIMB_MPS) + _transition_s(airframe) / 2


def landing_s(airframe: Airframe, height_m: float) -> float:
    if airframe.kind == "fixed_wing":
        return FLARE_S
    rate, slow_m = airframe.descent_mps, min(height_m, SLOW_DESCENT_M)
    braking_s = 0.0
    if airframe.kind == "vtol":
        rate, braking_s = min(rate, VTOL_DESCENT_MPS), _transition_s(airframe)
    return (
        braking_s + (height_m - slow_m) / rate + slow_m / min(rate, SLOW_DESCENT_MPS) + TOUCHDOWN_S
    )


def _transition_s(airframe: Airframe) -> float:
    return airframe.speed_mps / (2 * airframe.accel_mps2)


def ends_s(flown: Flown) -> tuple[float, float]:
    """The time before the first metre of the route, and after the last."""
    if (airframe := airframe_of(flown.vehicle)) is None:
        return 0.0, 0.0
    first_m, last_m, ground_m = flown.heights[0][1], flown.heights[-1][1], flown.landing_height_m
    return (
        take_off_s(airframe, first_m) if flown.takes_off else 0.0,
        0.0 if ground_m is None else landing_s(airframe, last_m - ground_m),
    )


def delay_s(mission: Mission, flown: Flown) -> float:
    """How much longer the flight lasts than its length over its speed."""
    return sum(ends_s(flown)) + sum(loss.seconds for loss in _losses(mission, flown))


def pacing(mission: Mission, flown: Flown) -> Pacing:
    speed, airframe = flown.vehicle.speed_mps, airframe_of(flown.vehicle)
    assert speed is not None
    (before_s, after_s), ends_m = (
        ends_s(flown),
        list(accumulate(leg.length_m for leg in flown.legs)),
    )
    losses = np.array([loss for loss in _losses(mission, flown) if loss.seconds]).reshape(-1, 3)
    marks = np.unique([0.0, *ends_m, *losses[:, :2].ravel(), *(m for m, _ in flown.heights)])
    firsts, lasts = np.searchsorted(marks, losses[:, :2].T)
    rests, rates = np.zeros((2, len(marks)))
    at_once = firsts == lasts
    np.add.at(rests, firsts[at_once], losses[at_once, 2])
    firsts, lasts = firsts[~at_once], lasts[~at_once]
    counts, own_rates = lasts - firsts, losses[~at_once, 2] / (marks[lasts] - marks[firsts])
    within = np.repeat(lasts + 1 - np.cumsum(counts), counts) + np.arange(counts.sum())
    np.add.at(rates, within, np.repeat(own_rates, counts))
    lost = np.cumsum(rates * np.diff(marks, prepend=0.0))
    leaves = before_s + marks / speed + lost + np.cumsum(rests)
    reaches, arrivals_s, held = leaves - rests, [], dict[int, float]()
    for target, mark in zip(flown.targets, np.searchsorted(marks, ends_m).tolist(), strict=False):
        arrivals_s.append(float(reaches[mark]) + held.get(mark, 0.0))
        held[mark] = held.get(mark, 0.0) + hold_s(airframe, target)
    times_s = np.column_stack([reaches, leaves]).ravel()
    return Pacing(times_s, np.repeat(marks, 2), arrivals_s, float(leaves[-1]) + after_s)


def _losses(mission: Mission, flown: Flown) -> Iterator[_Loss]:
    airframe, rests = airframe_of(flown.vehicle), []
    for target, end_m in zip(
        flown.targets, accumulate(leg.length_m for leg in flown.legs), strict=False
    ):
        rests.append(seconds := hold_s(airframe, target))
        if seconds:
            yield _Loss(end_m, end_m, seconds)
    if airframe and not airframe.has_wings:
        yield from _cornering(mission, airframe, flown.legs, rests)
        yield from _climbing(airframe, flown.heights)


def _climbing(airframe: Airframe, heights: Heights) -> Iterator[_Loss]:
    """A multirotor slows down where the way is too steep for its rate of climb or descent."""
    for (first_m, low_m), (last_m, high_m) in pairwise(heights):
        needed_s = max(
            (high_m - low_m) / airframe.climb_mps, (low_m - high_m) / airframe.descent_mps
        )
        if (seconds := needed_s - (last_m - first_m) / airframe.speed_mps) > 1e-9:
            yield _Loss(first_m, last_m, seconds)


class _Line(NamedTuple):
    first_m: float
    last_m: float
    track: float
    starts_at_rest: bool
    lost_s: float  # by resting at one of its ends
    ramp_s: float


def _cornering(
    mission: Mission, airframe: Airframe, legs: Sequence[Leg], rests: list[float]
) -> Iterator[_Loss]:
    lines = list(_lines(mission, airframe, legs, rests))
    regained = [
        0.0
        if after.starts_at_rest
        else overlap_s(before.ramp_s, after.ramp_s, math.cos(after.track - before.track))
        for before, after in pairwise(lines)
    ]
    for line, early_s, late_s in zip(lines, [0.0, *regained], [*regained, 0.0], strict=False):
        ramp_m = min(line.last_m - line.first_m, line.ramp_s * airframe.speed_mps) / 2
        yield _Loss(line.first_m, line.first_m + ramp_m, line.lost_s - early_s / 2)
        yield _Loss(line.last_m - ramp_m, line.last_m, line.lost_s - late_s / 2)


def _lines(
    mission: Mission, airframe: Airframe, legs: Sequence[Leg], rests: list[float]
) -> Iterator[_Line]:
    speed, wind = airframe.speed_mps, mission.wind
    ratio, source = (wind.speed_mps / speed, math.radians(wind.from_deg % 360)) if wind else (0, 0)
    start_m, at_rest = 0.0, True
    for leg, rest_s in zip(legs, [*rests, 0.0], strict=False):
        first_m, end_m = start_m, start_m + leg.length_m
        for segment in leg.segments:
            track, last_m = (
                math.radians(segment.heading_deg or 0),
                min(first_m + segment.length_m, end_m),
            )
            across, against = ratio * math.sin(track - source), ratio * math.cos(track - source)
            gain = math.sqrt(1 - across**2) - against
            if (ground_m := segment.length_m * gain) >= SAME_PLACE_M:
                yield _Line(
                    first_m,
                    last_m,
                    track,
                    at_rest,
                    *line_end(ground_m, speed * gain, airframe.accel_mps2),
                )
                at_rest = False
            first_m = last_m
        start_m, at_rest = end_m, at_rest or rest_s > 0
