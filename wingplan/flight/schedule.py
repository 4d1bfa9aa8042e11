"""Take-off times that keep the aircraft apart, by list scheduling.

Flights are placed one at a time, each at its earliest free moment and in whichever of its
variants lands first. That always succeeds, as a flight can wait until all others have landed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from wingplan.flight.separation import Occupancy, merged
from wingplan.flight.traffic import LEAST_TOLERANCE_S
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Floats

_MOST_ORDERS = 24
_ROUNDING_S = 1e-6  # the verifier adds up the same times in another order


class Aircraft(NamedTuple):
    flights: list[list[Occupancy]]  # in order, each in the variants that it may be flown in
    turnaround_s: float
    airborne: bool


class Launch(NamedTuple):
    variant: int
    start_s: float


class Scheduler:
    def __init__(self, fleet: Sequence[Aircraft]) -> None:
        self._fleet = fleet
        self._known: dict[tuple[int, int], Floats] = {}

    def orders(self) -> Iterator[Sequence[int]]:
        """Orders of precedence that are worth trying, the likeliest first."""
        work = [sum(flight[0].duration_s for flight in each.flights) for each in self._fleet]
        busiest = sorted(range(len(work)), key=lambda index: -work[index])
        if math.factorial(len(busiest)) <= _MOST_ORDERS:
            yield from permutations(busiest)
        else:
            random = np.random.default_rng(0)
            yield from (busiest, busiest[::-1])
            yield from (random.permutation(busiest).tolist() for _ in range(_MOST_ORDERS - 2))

    def schedule(self, order: Sequence[int]) -> tuple[float, list[list[Launch]]]:
        """The last landing, and each aircraft's launches. Those in the air cannot wait."""
        launches: list[list[Launch]] = [[] for _ in self._fleet]
        placed: list[tuple[int, Occupancy, float]] = []
        order = sorted(order, key=lambda index: not self._fleet[index].airborne)
        ready, finish_s = {index: 0.0 for index in order if self._fleet[index].flights}, 0.0
        while ready:
            index = min(ready, key=ready.__getitem__)
            aircraft, ready_s = self._fleet[index], ready[index]
            earliest_s = ready_s - LEAST_TOLERANCE_S - _ROUNDING_S
            placed = [p for p in placed if p[2] + p[1].last_s > earliest_s]
            others = [(flight, start_s) for owner, flight, start_s in placed if owner != index]
            variants = aircraft.flights[len(launches[index])]
            starts = [self._earliest(variant, others, ready_s) for variant in variants]
            best = int(
                np.argmin([round(s + v.duration_s) for s, v in zip(starts, variants, strict=True)])
            )
            if aircraft.airborne and not launches[index]:
                best = int(np.argmin(starts))
                starts[best] = 0.0
            launches[index].append(Launch(best, starts[best]))
            placed.append((index, variants[best], starts[best]))
            finish_s = max(finish_s, starts[best] + variants[best].duration_s)
            # A late landing must not make the next take-off late, as that was not allowed for.
            ready[index] = starts[best] + variants[best].last_s + aircraft.turnaround_s
            if len(launches[index]) == len(aircraft.flights):
                del ready[index]
        return finish_s, launches

    def _earliest(
        self, flight: Occupancy, others: list[tuple[Occupancy, float]], ready_s: float
    ) -> float:
        """In whole seconds, which a crew can keep to."""
        spans = np.vstack([np.zeros((0, 2)), *(s + self._forbidden(o, flight) for o, s in others)])
        start_s = math.ceil(ready_s)
        for low, high in merged(spans[:, 0] - _ROUNDING_S, spans[:, 1] + _ROUNDING_S).tolist():
            if low <= start_s <= high:
                start_s = math.floor(high) + 1
        return float(start_s)

    def _forbidden(self, earlier: Occupancy, later: Occupancy) -> Floats:
        if (key := (id(earlier), id(later))) not in self._known:
            checkpoint()
            self._known[key] = earlier.forbidden(later)
            self._known[key[::-1]] = -self._known[key][::-1, ::-1]
        return self._known[key]
