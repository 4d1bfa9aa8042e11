"""A survey's ground and its lanes, as shapes in the mission's plane."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import Complexes, Plane, as_complex, as_points
from wingplan.kernels.arrays import Floats
from wingplan.model.mission import Position, Survey
from wingplan.survey.corridor_ground import corridor_ground

Lanes = Complexes
"""A row for each lane: its two ends, as north + i east."""

NO_LANES: Lanes = np.zeros((0, 2), np.complex128)
SHORTEST_LANE_M = 1.0
FIT = 1e-4  # of a width: what it may exceed a whole number of lanes by


def corners_of(survey: Survey) -> list[Position]:
    return survey.polygon or survey.line or []


def ground_of(survey: Survey, plane: Plane) -> BaseGeometry:
    outline = plane.points(corners_of(survey))
    if survey.width_m:
        return corridor_ground(outline, survey.width_m)
    area = shapely.Polygon(outline)
    if not survey.holes:
        return area
    return area.difference(shapely.union_all([_polygon(hole, plane) for hole in survey.holes]))


def _polygon(corners: list[Position], plane: Plane) -> BaseGeometry:
    return shapely.Polygon(plane.points(corners))


def polygons(shape: BaseGeometry) -> NDArray[Any]:
    """The parts that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return np.asarray(parts[shapely.area(parts) > 0])


def vertices(shape: BaseGeometry) -> Complexes:
    return as_complex(shapely.get_coordinates(shape))


def positions(points: Floats, plane: Plane) -> list[Position]:
    if plane.centre is None:
        return [Position(x=x, y=y) for x, y in points.tolist()]
    return [Position(lat=lat, lon=lon) for lat, lon in plane.to_lat_lon(points).tolist()]


def lengths(lanes: Lanes) -> Floats:
    return np.asarray(np.abs(lanes[:, 1] - lanes[:, 0]))


def directions(lanes: Lanes) -> Complexes:
    return np.asarray(np.exp(1j * np.angle(lanes[:, 1] - lanes[:, 0])))


def padded(lanes: Lanes) -> Lanes:
    """None is too short to have a clear direction."""
    lacking = np.maximum(SHORTEST_LANE_M - lengths(lanes), 0.0) * directions(lanes)
    return np.asarray(lanes + lacking[:, None] * np.array([-0.5, 0.5]))


def lines(lanes: Lanes) -> NDArray[Any]:
    return np.asarray(shapely.linestrings(as_points(lanes)))


def strips(lanes: Lanes, spacing_m: float) -> NDArray[Any]:
    """The ground within half a spacing of each lane, cut square at its ends."""
    side = 0.5j * spacing_m * directions(lanes)[:, None]
    return np.asarray(shapely.polygons(as_points(np.hstack([lanes + side, lanes[:, ::-1] - side]))))


def lanes_across(width_m: float, spacing_m: float) -> int:
    return max(math.ceil(width_m / spacing_m * (1 - FIT)), 1)


def width_across(shape: BaseGeometry, heading: float) -> float:
    return float(np.ptp((vertices(shape) * np.exp(-1j * heading)).imag))


def narrowest_heading(shape: BaseGeometry) -> float:
    """Along which the fewest lanes span it: the heading of an edge of its hull (Huang 2001)."""
    hull = shape.convex_hull
    headings: list[float] = np.angle(np.diff(vertices(hull.simplify(hull.length / 1e4)))).tolist()
    return min(headings, key=lambda heading: width_across(hull, heading))


def asked_heading(survey: Survey, plane: Plane) -> float | None:
    if survey.direction_deg is None:
        return None
    return math.radians(survey.direction_deg % 180) + float(plane.norths(corners_of(survey)[:1])[0])


def fewest_lanes(survey: Survey, plane: Plane, spacing_m: float) -> int:
    """About how many lanes it takes, before any is cut."""
    heading = asked_heading(survey, plane)
    if survey.width_m and heading is None:
        middle = shapely.LineString(plane.points(corners_of(survey))).simplify(spacing_m / 2)
        return (len(middle.coords) - 1) * lanes_across(survey.width_m, spacing_m)
    # The outline alone sets the width, and is far quicker to build than a corridor's ground.
    hull = shapely.LineString(plane.points(corners_of(survey))).convex_hull
    heading = narrowest_heading(hull) if heading is None else heading
    return lanes_across(width_across(hull, heading) + (survey.width_m or 0), spacing_m)
