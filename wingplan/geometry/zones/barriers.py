"""Keep-out zones and the geofence, as shapely geometry in the mission's plane."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import GEOD, Plane, coordinates, sight, travel
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Bools, Floats, Ints
from wingplan.model.mission import Area, Circle, Mission, Position

EDGE_M = 0.001
"""A place this near to a barrier counts as on it."""

EDGE_SAG_M = 0.01
"""How far a polygon's edge may stray from the geodesic between its corners."""


@dataclass(frozen=True)
class Barrier:
    """A zone or the fence: all that lies within `radius` of `core`, a point or a polygon."""

    label: str  # "keep-out zone 'pond'" or "the geofence"
    path: str  # of its field in the mission
    is_fence: bool
    core: BaseGeometry
    radius: float
    margin: float

    @property
    def is_circle(self) -> bool:
        return isinstance(self.core, shapely.Point)

    @cached_property
    def spine(self) -> BaseGeometry:
        """What its edge lies `radius` away from: the centre, or the polygon's sides."""
        return self.core if self.is_circle else self.core.boundary

    def outline(self, margin: float = 0.0, quarter_sides: int = 16) -> BaseGeometry:
        """As a polygon, with `margin` added to a zone or taken from the fence.

        Curves become sides that err towards safety. A fence may fall into parts, or vanish.
        """
        reach = self.radius + (-margin if self.is_fence else margin)
        if not (self.is_fence and self.is_circle):
            # GEOS rounds the number of sides at a corner, so one may span half a step more.
            reach /= math.cos(math.pi / 4 / quarter_sides * (1 if self.is_circle else 1.5))
        return self.core.buffer(reach, quad_segs=quarter_sides) if reach else self.core

    def room(self, points: Floats) -> Floats:
        """How far each point is from the barrier itself; negative on the forbidden side."""
        if self.is_circle:
            outside = np.hypot(*(points - self.core.coords[0]).T) - self.radius
        else:
            outside = shapely.distance(self.spine, shapely.points(points))
            outside[shapely.contains_xy(self.core, points)] *= -1
        return np.asarray(-outside if self.is_fence else outside)

    def breached_by(self, lines: NDArray[Any], margin: float) -> Bools:
        """Which shapely lines come within `margin` of it. A negative margin forgives that depth."""
        if self.is_circle and self.is_fence:
            return np.asarray(shapely.hausdorff_distance(self.core, lines) > self.radius - margin)
        core, reach = self.core, self.radius + margin
        if reach < 0:
            core, reach = core.buffer(-reach if self.is_fence else reach), 0.0
        near = core.boundary if self.is_fence else core
        shapely.prepare([core, near])
        touching = np.asarray(shapely.dwithin(near, lines, reach))
        return touching | ~shapely.intersects(core, lines) if self.is_fence else touching

    def points_within(self, points: Floats, margin: float) -> Ints:
        """Which points have no more room than `margin`."""
        suspects = np.arange(len(points))
        if not self.is_fence:
            reach, box = self.radius + margin, np.array(self.core.bounds)
            suspects = suspects[((points >= box[:2] - reach) & (points <= box[2:] + reach)).all(1)]
        if self.is_circle:
            return suspects[self.room(points[suspects]) <= margin]
        return suspects[self.breached_by(shapely.points(points[suspects]), margin)]

    def objections(self, points: Floats) -> dict[int, str]:
        """For each point that no path may touch, a phrase that says why."""
        found = self.points_within(points, self.margin + EDGE_M)
        phrases = map(self._objection, self.room(points[found]))
        return dict(zip(found.tolist(), phrases, strict=True))

    def _objection(self, room: float) -> str:
        if room <= -EDGE_M:
            return f"{'outside' if self.is_fence else 'inside'} {self.label}"
        if self.margin:
            return f"within the {self.margin:g} m margin of {self.label}"
        return f"on the edge of {self.label}"


def areas(mission: Mission) -> list[tuple[str, str, Area]]:
    """The label, path and model of each zone in order, and then of the fence."""
    found: list[tuple[str, str, Area]] = [
        (f"keep-out zone '{zone.id}'", f"keep_out[{index}]", zone)
        for index, zone in enumerate(mission.keep_out)
    ]
    return [*found, ("the geofence", "geofence", mission.geofence)] if mission.geofence else found


def barriers(mission: Mission, plane: Plane) -> list[Barrier]:
    """Each zone in order, and then the fence."""
    found = []
    for label, path, area in areas(mission):
        checkpoint()
        is_fence = area is mission.geofence
        if area.circle:
            core, radius = _circle(plane, area.circle, is_fence)
        else:
            core, radius = _polygon(plane, area.polygon or []), 0.0
        found.append(Barrier(label, path, is_fence, core, radius, area.margin_m))
    return found


def nearest(found: list[Barrier], point: Floats) -> Barrier:
    """The barrier whose margin is closest to a point in free air."""
    apart = shapely.distance([barrier.spine for barrier in found], shapely.Point(point))
    radii, margins = np.array([(barrier.radius, barrier.margin) for barrier in found]).T
    return found[int((np.abs(apart - radii) - margins).argmin())]


def _circle(plane: Plane, circle: Circle, is_fence: bool) -> tuple[BaseGeometry, float]:
    if plane.centre is None:
        return shapely.Point(plane.points([circle])[0]), circle.radius_m
    # The projection keeps a circle round, but shifts its centre along the line to the origin.
    lat, lon = coordinates([circle] * 16)
    inwards = GEOD.inv(lon[0], lat[0], plane.centre[1], plane.centre[0])[0]
    bearings = inwards + np.arange(16) * 22.5
    rim = plane.from_lat_lon(*travel(lat, lon, bearings, np.full(16, circle.radius_m)))
    centre = (rim[0] + rim[8]) / 2
    radii = np.hypot(*(rim - centre).T)
    return shapely.Point(centre), float(radii.min() if is_fence else radii.max())


def _polygon(plane: Plane, corners: list[Position]) -> BaseGeometry:
    ring = [*corners, corners[0]]
    points = plane.points(ring) if plane.centre is None else _along_geodesics(plane, ring)
    if len(np.unique(points, axis=0)) < 3:
        return shapely.Polygon()
    return shapely.Polygon(points[np.append(True, np.diff(points, axis=0).any(axis=1))])


def _along_geodesics(plane: Plane, ring: list[Position]) -> Floats:
    """The ring's corners, with more between them where a long edge bends in the plane."""
    points, (lat, lon) = plane.points(ring), coordinates(ring)
    reach, lengths = np.hypot(*points.T), np.hypot(*np.diff(points, axis=0).T)
    sags = lengths**2 * np.maximum(reach[:-1], reach[1:]) / (16 * GEOD.a**2)
    pieces = np.clip(np.ceil(np.sqrt(sags / EDGE_SAG_M)), 1, 200).astype(int)
    parts = [points[:1]]
    for (start, end), count in zip(pairwise(range(len(ring))), pieces.tolist(), strict=True):
        if count > 1:
            ends = [end] * (count - 1)
            bearing, metres = sight((lat[start], lon[start]), lat[ends], lon[ends])
            starts, shares = [start] * (count - 1), np.arange(1, count) / count
            between = travel(lat[starts], lon[starts], bearing, metres * shares)
            parts.append(plane.from_lat_lon(*between))
        parts.append(points[end : end + 1])
    return np.concatenate(parts)
