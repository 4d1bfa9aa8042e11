"""Which differences between two take-off times would bring two flights too close.

Each track is cut into short pieces. Two pieces that lie close forbid every difference at which
the aircraft could be on them at once, each being early or late by as much as is tolerated.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wingplan.flight.tracks import Track
from wingplan.flight.traffic import tolerance_s
from wingplan.kernels.arrays import Floats
from wingplan.model.mission import Separation

_PIECES_PER_SEPARATION = 8
_SHORTEST_PIECE_M, _LOWEST_PIECE_M = 4.0, 1.0
_LONGEST_PIECE_S = 4.0
_MOST_PIECES = 5_000  # of each of those three kinds
_FEW_FLIGHTS, _FINER = 12, 2.5  # shorter pieces save seconds of waiting, but take long to compare


class _Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class Occupancy:
    """The air that one flight may be in, and when. `share` keeps only a part of its time."""

    def __init__(
        self, track: Track, rule: Separation, flight_count: int, share: tuple[float, float] = (0, 1)
    ) -> None:
        self._rule, self.duration_s = rule, track.duration_s
        steps = np.hypot(*np.diff(track.points, axis=0).T), np.abs(np.diff(track.heights_m))
        way, swing = (np.append(0.0, np.cumsum(step)) for step in steps)
        self._piece_m = max(
            rule.horizontal_m / _PIECES_PER_SEPARATION, _SHORTEST_PIECE_M, way[-1] / _MOST_PIECES
        )
        rise_m = max(
            rule.vertical_m / _PIECES_PER_SEPARATION, _LOWEST_PIECE_M, swing[-1] / _MOST_PIECES
        )
        piece_s = max(_LONGEST_PIECE_S, track.duration_s / _MOST_PIECES)
        count = way / self._piece_m + swing / rise_m + track.times_s / piece_s
        if flight_count <= _FEW_FLIGHTS:
            count, self._piece_m = count * _FINER, self._piece_m / _FINER
        first, last = np.interp(np.array(share) * track.duration_s, track.times_s, count)
        cuts = np.linspace(first, last, int(last - first) + 2)
        middles = (cuts[:-1] + cuts[1:]) / 2
        points = np.column_stack([np.interp(middles, count, xy) for xy in track.points.T])
        # On points along lines, the plainest tree is the quickest.
        self._tree = KDTree(points, compact_nodes=False, balanced_tree=False)
        self._box = _Box(*self._tree.mins.tolist(), *self._tree.maxes.tolist())
        times_s, heights_m, swings_m = (
            np.interp(cuts, count, values)
            for values in (track.times_s, track.heights_m + track.ground_m, swing)
        )
        self._heights_m = (heights_m[:-1] + heights_m[1:]) / 2
        self._half_swings_m = np.diff(swings_m) / 2
        self._earliest_s = (times_s - tolerance_s(track, times_s))[:-1]
        self._latest_s = (times_s + tolerance_s(track, times_s))[1:]

    @property
    def last_s(self) -> float:
        """The latest that it lands, after its take-off."""
        return float(self._latest_s[-1])

    def forbidden(self, other: "Occupancy") -> Floats:
        """Rows of from and to, in order: how long after this flight the other must not take off."""
        reach_m = self._rule.horizontal_m + (self._piece_m + other._piece_m) / 2
        if _are_apart(self._box, other._box, reach_m):
            return np.zeros((0, 2))
        pairs = self._tree.sparse_distance_matrix(other._tree, reach_m, output_type="ndarray")
        ours, theirs = pairs["i"], pairs["j"]
        apart_m = np.abs(self._heights_m[ours] - other._heights_m[theirs])
        apart_m -= self._half_swings_m[ours] + other._half_swings_m[theirs]
        close = apart_m < self._rule.vertical_m - 1e-7
        ours, theirs = ours[close], theirs[close]
        return merged(
            self._earliest_s[ours] - other._latest_s[theirs],
            self._latest_s[ours] - other._earliest_s[theirs],
        )


def _are_apart(one: _Box, other: _Box, reach_m: float) -> bool:
    """Whether no point of the one is within reach of any of the other."""
    across_m = max(one.west - other.east, other.west - one.east)
    return max(across_m, one.south - other.north, other.south - one.north) > reach_m


def merged(lows: Floats, highs: Floats) -> Floats:
    """The union of intervals."""
    lows, highs = np.sort(lows), np.sort(highs)
    gaps = np.flatnonzero(lows[1:] > highs[:-1])
    return np.column_stack([[*lows[:1], *lows[gaps + 1]], [*highs[gaps], *highs[-1:]]])
