"""Which targets a walk remembers at each target, and so which returns it cannot make.

They begin as the nearest few, and grow to forbid the cycles that the master problem uses. Roberti
and Mingozzi, "Dynamic ng-path relaxation for the delivery man problem", Transportation Science 48
(2014).
"""

from collections.abc import Iterator

import numpy as np

from wingplan.kernels.arrays import Floats, Ints
from wingplan.solver.bounds.labelling import Memory

_FIRST_SIZE, _LARGEST_SIZE = 5, 10  # in a cluster, each one more can double the walks
_LONGEST_CYCLE = 16  # longer ones take many neighbours to forbid, and are easily replaced


class Neighbourhoods:
    def __init__(self, round_trips: Floats) -> None:
        """`round_trips` tells which targets lie close."""
        count = len(round_trips)
        self.memory = Memory(
            np.zeros((count + 1, _LARGEST_SIZE), np.int64), np.zeros((count + 1,) * 2, np.int64)
        )
        self._sizes = np.zeros(count, np.int64)
        others = np.argsort(round_trips, axis=1, kind="stable")
        for nearest in (
            others[others != np.arange(count)[:, None]].reshape(count, -1).T[:_FIRST_SIZE]
        ):
            self._add(np.arange(count), nearest)

    def allows(self, walk: Ints) -> bool:
        return all(len(self._forgetful(*cycle)) for cycle in _cycles(walk))

    def forbid(self, walk: Ints) -> bool:
        """Rule out its shortest cycle, if there is room. Returns whether anything changed."""
        cycles = [cycle for cycle in _cycles(walk) if len(cycle[1]) <= _LONGEST_CYCLE]
        if not cycles:
            return False
        target, between = min(cycles, key=lambda cycle: len(cycle[1]))
        lacking = self._forgetful(target, between)
        if not len(lacking) or (self._sizes[lacking] == _LARGEST_SIZE).any():
            return False
        self._add(lacking, np.full(len(lacking), target))
        return True

    def _forgetful(self, target: int, between: Ints) -> Ints:
        return np.unique(between[self.memory.bits[between, target] == 0])

    def _add(self, targets: Ints, neighbours: Ints) -> None:
        slots = self._sizes[targets]
        self.memory.neighbours[targets, slots] = neighbours
        self.memory.bits[targets, neighbours] = 1 << slots
        self._sizes[targets] += 1


def _cycles(walk: Ints) -> Iterator[tuple[int, Ints]]:
    """Each target that it returns to, with the stops since it was last there."""
    last_at: dict[int, int] = {}
    for at, target in enumerate(walk.tolist()):
        if target in last_at:
            yield target, walk[last_at[target] + 1 : at]
        last_at[target] = at
