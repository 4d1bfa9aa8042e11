"""The highest and the lowest ground near points of the mission's plane, quickly."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyvander2d
from scipy.ndimage import maximum_filter, minimum_filter

from wingplan.geometry.projection import Complexes, Plane, as_complex, as_points
from wingplan.geometry.terrain.ground import Ground, neighbours, shares
from wingplan.geometry.terrain.tiles import Tiles, read_tiles
from wingplan.kernels.arrays import Floats

_FINEST_TILE_M = 8.0
_MOST_TILES = 1_500_000
_FITTED_POINTS = 9  # along each side


class Relief:
    """Each cell is cut into tiles, within which the interpolated ground has no summit."""

    def __init__(self, ground: Ground, plane: Plane) -> None:
        self.ground, self.plane = ground, plane
        tile_m = max(
            _FINEST_TILE_M,
            math.sqrt(math.prod(ground.cell_m) * ground.heights_m.size / _MOST_TILES),
        )
        self._cuts = [2 * max(round(cell_m / tile_m / 2), 1) for cell_m in ground.cell_m]
        while math.prod(self._cuts) * ground.heights_m.size > 4 * _MOST_TILES:  # slivers of cells
            self._cuts[int(np.argmax(self._cuts))] = 2 * math.ceil(max(self._cuts) / 4)
        self._tile_m = [m / cuts for m, cuts in zip(ground.cell_m, self._cuts, strict=True)]
        self.tile_m = max(self._tile_m)
        self._fit_plane()
        self._tops, self._bottoms = self._tiles()
        known_m = ground.heights_m[np.isfinite(ground.heights_m)]
        self.range_m = float(np.ptp(known_m)) if len(known_m) else 0.0
        self._spread: dict[tuple[bool, int, int], Tiles] = {}

    def around(self, points: Complexes, high_reach_m: float, low_reach_m: float | None) -> Floats:
        """Rows of the ground at each point, the highest near it, and the lowest if given a reach.

        The highest is infinite if any is unknown.
        """
        tops = self._within(high_reach_m, True)
        bottoms = tops if low_reach_m is None else self._within(low_reach_m, False)
        flat, out = np.array(points, np.complex128).ravel(), np.empty((3, points.size))
        read_tiles(
            flat, self.middle, self.half, self._terms, self.ground.heights_m, tops, bottoms, out
        )
        return out.reshape(3, *points.shape)

    def describe_gap(self, point: complex) -> str:
        return self.ground.describe_gap(*self.lat_lon(point))

    def lat_lon(self, point: complex) -> tuple[float, float]:
        lat, lon = self.plane.to_lat_lon(as_points(np.array([point])))[0].tolist()
        return lat, lon

    def _fit_plane(self) -> None:
        """A bicubic stands in for the projection, which costs far more for a few points."""
        west, south, east, north = bounds = self.ground.patch.bounds
        steps = np.linspace([south, west], [north, east], _FITTED_POINTS).T
        lat, lon = (each.ravel() for each in np.meshgrid(*steps))
        points = self.plane.from_lat_lon(lat, lon)
        low, high = as_complex(np.array([points.min(axis=0), points.max(axis=0)]))
        self.middle, self.half = complex(low + high) / 2, complex(high - low) / 2
        across = shares(bounds, lat, lon)
        away = as_complex(points) - self.middle
        powers = polyvander2d(away.real / self.half.real, away.imag / self.half.imag, [3, 3])
        placed = np.transpose([*self.ground.placed(*across), *across])
        self._terms = np.ascontiguousarray(np.linalg.lstsq(powers, placed)[0])

    def _tiles(self) -> tuple[Tiles, Tiles]:
        heights, spreads = self.ground.heights_m.astype(np.float32), self.ground.spreads_m
        corners = heights
        for cuts in self._cuts:
            before, after, share = neighbours(
                np.arange(len(corners) * cuts + 1) / cuts - 0.5, len(corners)
            )
            share32 = share.astype(np.float32)[:, None]
            corners = (corners[before] * (1 - share32) + corners[after] * share32).T
        extremes = []
        for extreme, sign in (np.maximum, 1), (np.minimum, -1):
            edges = extreme(corners[:-1], corners[1:])
            tiles = extreme(edges[:, :-1], edges[:, 1:])
            if sign > 0 or spreads is not None:
                own = heights if spreads is None else heights + sign * spreads.astype(np.float32)
                tiles = extreme(tiles, own.repeat(self._cuts[0], 0).repeat(self._cuts[1], 1))
            extremes.append(np.ascontiguousarray(np.where(np.isnan(tiles), np.inf, tiles)))
        return extremes[0], extremes[1]

    def _within(self, reach_m: float, is_highest: bool) -> Tiles:
        rows, columns = (
            2 * min(math.ceil(reach_m / tile_m), count) + 1
            for tile_m, count in zip(self._tile_m, self._tops.shape, strict=True)
        )
        if (key := (is_highest, rows, columns)) not in self._spread:
            spread, tiles = (
                (maximum_filter, self._tops) if is_highest else (minimum_filter, self._bottoms)
            )
            self._spread[key] = spread(tiles, (rows, columns), mode="constant", cval=np.inf)
        return self._spread[key]


def relief_of(ground: Ground, plane: Plane) -> Relief:
    kept = _kept(ground, plane.centre)
    if not kept:
        kept.append(Relief(ground, plane))
    return kept[0]


@lru_cache(maxsize=1)
def _kept(ground: Ground, centre: tuple[float, float] | None) -> list[Relief]:
    """One mission builds its problem many times over."""
    return []
