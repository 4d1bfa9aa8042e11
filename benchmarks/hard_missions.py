"""Missions near the limits of size, each of which strains another stage of the planner."""

import math
import random
from collections.abc import Callable
from pathlib import Path

from pyproj import Geod

from benchmarks.estate import estate
from benchmarks.missions import Json, generate
from wingplan.formats.elevation import over_file

_ZONE_PITCH_M = 900
_WIND = {"speed_mps": 6, "from_deg": 200}
_HILLS, _HILLS_MIDDLE, _HILLS_RADIUS_M = "gis/N44W072.hgt", (44.265, -71.39), 3_500
_VALLEY = {"id": "valley", "lat": 44.258, "lon": -71.44}
_WING = {"airframe": "fixed_wing", "speed_mps": 18, "altitude_m": 80, "turn_radius_m": 50}


def hard_missions(shared: Path) -> dict[str, tuple[Callable[[], Json], float]]:
    """By name: how to build it, and a time limit that allows a first plan."""
    fields = shared / "fields"
    return {
        "200 zones of 25 corners, wind": (lambda: among_zones(25, 20), 4),
        "200 zones of 100 corners, wind": (lambda: among_zones(100, 60), 4),
        "Estate, wind, separation": (lambda: estate(fields, "mixed-wind-apart", 8), 8),
        "Corridor with 10,000 crossings": (tangled_corridor, 5),
        "Wings under a ceiling, 1,000 x 8": (lambda: over_hills(shared, 1_000, 8), 4),
        "With zones and wind too, 600 x 4": (lambda: over_hills(shared, 600, 4, zones=20), 4),
        "Free headings, 2,000 x 100": (lambda: generate("field", 2_000, 100, 1), 3),
        "Airframes, zones, wind, 2,000 x 100": (lambda: generate("whole", 2_000, 100, 1), 4),
        "Batteries, separation, 2,000 x 100": (lambda: generate("batteries", 2_000, 100, 1), 4),
    }


def among_zones(corners: int, targets: int) -> Json:
    """200 jagged zones in a grid, with the places in the gaps between them."""
    rng, side = random.Random(1), 15

    def corner(zone: int, number: int) -> Json:
        reach_m, angle = rng.uniform(150, 280), number * math.tau / corners
        return {
            "x": zone % side * _ZONE_PITCH_M + reach_m * math.cos(angle),
            "y": zone // side * _ZONE_PITCH_M + reach_m * math.sin(angle),
        }

    zones = [
        {"id": f"z{zone}", "polygon": [corner(zone, number) for number in range(corners)]}
        for zone in range(200)
    ]
    depot, *places = (
        {"x": (cell % side + 0.5) * _ZONE_PITCH_M, "y": (cell // side + 0.5) * _ZONE_PITCH_M}
        for cell in rng.sample(range(side**2), targets + 1)
    )
    return {
        "depots": [{"id": "d", **depot}],
        "vehicles": [
            {"id": f"v{k}", "depot": "d", "turn_radius_m": 60 + 20 * k, "speed_mps": 20}
            for k in range(3)
        ],
        "targets": [{"id": f"t{i}", **place} for i, place in enumerate(places)],
        "keep_out": zones,
        "wind": _WIND,
    }


def tangled_corridor() -> Json:
    """A line through 300 random points."""
    rng = random.Random(1)
    line = [{axis: rng.uniform(0, 5_000) for axis in "xy"} for _ in range(300)]
    return {
        "depots": [{"id": "d", "x": 0, "y": -3_500}],
        "vehicles": [{"id": "v", "depot": "d", **_WING}],
        "surveys": [{"id": "road", "line": line, "width_m": 30, "lane_spacing_m": 30}],
    }


def over_hills(shared: Path, targets: int, vehicles: int, zones: int = 0) -> Json:
    """Wings in the White Mountains, 30 to 150 m above the ground. With zones there is wind too."""
    rng, globe = random.Random(1), Geod(ellps="WGS84")

    def spot() -> Json:
        reach_m = _HILLS_RADIUS_M * math.sqrt(rng.random())
        lon, lat, _ = globe.fwd(*_HILLS_MIDDLE[::-1], rng.uniform(0, 360), reach_m)
        return {"lat": lat, "lon": lon}

    mission = {
        "depots": [_VALLEY],
        "vehicles": [{"id": f"v{k}", "depot": "valley", **_WING} for k in range(vehicles)],
        "targets": [{"id": f"t{i}", **spot()} for i in range(targets)],
        "keep_out": [{"id": f"z{i}", "circle": {**spot(), "radius_m": 80}} for i in range(zones)],
        "terrain": {"min_clearance_m": 30, "max_height_m": 150},
        "options": {"objective": "makespan"},
        **({"wind": _WIND} if zones else {}),
    }
    return over_file(mission, shared / _HILLS).model_dump(mode="json", exclude_unset=True)
