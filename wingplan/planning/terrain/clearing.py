"""Reshaping a flight's legs, by loops and detours, until some heights can be flown along them."""

import math
from collections.abc import Callable, Sequence

from wingplan.interrupts import checkpoint
from wingplan.planning.terrain.circling import first_shortfall, looped
from wingplan.planning.terrain.corridor import Corridor, Demands
from wingplan.planning.terrain.ways import Blockage, Way

_MOST_IDLE_LOOPS = 4  # in a row, after which the aircraft gets no further than before

Reshaped = dict[Way, Way]
"""What each plain leg became, as far as an earlier try at much the same flight got."""


def cleared(
    plain: Sequence[Way],
    demands: Demands,
    gone_round: Callable[[Way], Way | None],
    reshaped: Reshaped,
) -> Corridor | Blockage:
    """It starts from `reshaped`, and brings that up to date."""
    ways = [reshaped.get(way) or (way if way.is_open else gone_round(way) or way) for way in plain]
    has_wings, least_left_m, idle_loops = ways[0].flier.airframe.has_wings, math.inf, 0
    tried, furthest = {leg for leg, way in enumerate(plain) if not way.is_open}, -1
    while True:
        checkpoint()
        corridor = Corridor(list(ways), demands)
        since = index = corridor.first_closed()
        shortfall = first_shortfall(corridor, index) if has_wings else None
        if shortfall:
            since, index = shortfall.since, shortfall.sample
        reached = len(ways) if index is None else int(corridor.legs[index])
        if reached > furthest:
            # Loops for a leg that fails in the end are of no use to the next try.
            reshaped.update(zip(plain[:reached], ways, strict=False))
            furthest = reached
        if index is None or since is None:
            return corridor
        left_m = corridor.flown_m[-1] - corridor.flown_m[index]
        idle_loops = 0 if left_m < least_left_m - 1 else idle_loops + 1
        least_left_m = min(left_m, least_left_m)
        if found := shortfall and idle_loops < _MOST_IDLE_LOOPS and looped(corridor, shortfall):
            leg, ways[leg] = found
            continue
        for leg in (reached, int(corridor.legs[since])):
            if leg not in tried:
                tried.add(leg)
                if other := gone_round(plain[leg]):
                    ways[leg], least_left_m = other, math.inf
                    break
        else:
            return corridor.blockage(index)
