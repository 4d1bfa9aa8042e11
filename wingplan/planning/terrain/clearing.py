"""Reshaping a flight's legs, by loops and detours, until some heights can be flown along them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wingplan.geometry.terrain.slopes import Slopes
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats
from wingplan.planning.terrain.circling import Shortfall, first_shortfall, looped
from wingplan.planning.terrain.corridor import Corridor, Demands
from wingplan.planning.terrain.ways import Blockage, Way

_MOST_IDLE_LOOPS = 4  # in a row, after which the aircraft gets no further than before
_LONG_FLIGHT_REACHES = 8

Reshaped = dict[Way, Way]
"""What each plain leg became, as far as an earlier try at much the same flight got."""


class _Trouble(NamedTuple):
    """The first place that cannot be flown, in a corridor that may be a part of the flight."""

    corridor: Corridor
    first_leg: int  # of the flight, with which the corridor begins
    sample: int
    shortfall: Shortfall | None  # None where there is no band at all

    def leg_at(self, sample: int) -> int:
        return self.first_leg + int(self.corridor.legs[sample])


def cleared(
    plain: Sequence[Way],
    demands: Demands,
    gone_round: Callable[[Way], Way | None],
    reshaped: Reshaped,
) -> Corridor | Blockage:
    """It starts from `reshaped`, and brings that up to date."""
    ways = [reshaped.get(way) or (way if way.is_open else gone_round(way) or way) for way in plain]
    lengths_m, least_left_m, idle_loops = np.array([w.leg.length_m for w in ways]), math.inf, 0
    tried, furthest = set[int](), -1
    reached = next((leg for leg, way in enumerate(plain) if way not in reshaped), 0)
    while True:
        checkpoint()
        trouble = _trouble_near(reached, ways, lengths_m, demands)
        if trouble is None:
            corridor = Corridor(list(ways), demands)
            if (trouble := _trouble_in(corridor, 0)) is None:
                reshaped.update(zip(plain, ways, strict=True))
                return corridor
        corridor, first_leg, index, shortfall = trouble
        if (reached := trouble.leg_at(index)) > furthest:
            # Loops for a leg that fails in the end are of no use to the next try.
            reshaped.update(zip(plain[:reached], ways, strict=False))
            furthest = reached
        left_m = lengths_m[first_leg:].sum() - corridor.flown_m[index]
        idle_loops = 0 if left_m < least_left_m - 1 else idle_loops + 1
        least_left_m = min(left_m, least_left_m)
        if found := shortfall and idle_loops < _MOST_IDLE_LOOPS and looped(corridor, shortfall):
            leg, way = found
            ways[first_leg + leg], lengths_m[first_leg + leg] = way, way.leg.length_m
            continue
        for leg in (reached, trouble.leg_at(shortfall.since if shortfall else index)):
            if leg not in tried and plain[leg].is_open:  # or else it has gone round already
                tried.add(leg)
                if other := gone_round(plain[leg]):
                    ways[leg], lengths_m[leg], least_left_m = other, other.leg.length_m, math.inf
                    break
        else:
            return corridor.blockage(index)._replace(leg=reached)


def _trouble_near(
    leg: int, ways: list[Way], lengths_m: Floats, demands: Demands
) -> _Trouble | None:
    """On a long flight, a look at the legs round the last trouble often finds the next one.

    Nothing bears on a height from further away than the longest climb or descent can take.
    """
    airframe, _, headroom, _ = ways[0].flier
    reach_m = (headroom.relief.range_m + airframe.altitude_m) / min(Slopes.of(airframe))
    if (ends_m := np.cumsum(lengths_m))[-1] < _LONG_FLIGHT_REACHES * reach_m:
        return None
    # Its cause lies within one reach before it, and the heights there depend on one more.
    first = int(np.searchsorted(ends_m, ends_m[leg] - lengths_m[leg] - 2 * reach_m))
    trusted, last = np.searchsorted(ends_m, [ends_m[leg] + reach_m, ends_m[leg] + 2 * reach_m])
    trouble = _trouble_in(Corridor(ways[first : last + 1], demands.of_legs(first, last + 1)), first)
    is_sure = trouble and (trouble.leg_at(trouble.sample) < trusted or last == len(ways))
    return trouble if is_sure else None


def _trouble_in(corridor: Corridor, first_leg: int) -> _Trouble | None:
    closed = corridor.first_closed()
    if corridor.ways[0].flier.airframe.has_wings and (found := first_shortfall(corridor, closed)):
        return _Trouble(corridor, first_leg, found.sample, found)
    return None if closed is None else _Trouble(corridor, first_leg, closed, None)
