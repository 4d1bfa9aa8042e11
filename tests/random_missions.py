"""Seeded missions that combine the fields at random."""

import math
import random

from pyproj import Geod

SENSORS = ["rgb", "thermal"]


def _limits(rng, vehicle, typical_range, targets):
    if rng.random() < 0.4:
        vehicle["max_range_m"] = round(typical_range * rng.uniform(0.4, 1.6), 1)
    if rng.random() < 0.3:
        vehicle["max_targets"] = rng.randint(1, targets)
    vehicle["capabilities"] = [name for name in SENSORS if rng.random() < 0.7]
    vehicle["speed_mps"] = rng.choice([15, 20, 20, 28])
    if rng.random() < 0.2:
        vehicle["return_to_depot"] = False
    return vehicle


def _targets(rng, count):
    ranked = rng.random() < 0.5
    return [
        {
            "id": f"t{index}",
            "requires": [name for name in SENSORS if rng.random() < 0.15],
            "priority": rng.randint(-1, 2) if ranked else 0,
        }
        for index in range(count)
    ]


def _finish(rng, mission, seed):
    mission["options"] = {"objective": rng.choice(["total_distance", "makespan"]), "seed": seed}
    if rng.random() < 0.2:
        names = [target["id"] for target in mission["targets"]]
        chosen = rng.sample(names, rng.randint(1, len(names)))
        mission["initial_routes"] = {mission["vehicles"][0]["id"]: chosen}
    return mission


def matrix_mission(seed, most_targets=6):
    rng = random.Random(seed)
    count, scale = rng.randint(1, most_targets), rng.choice([1, 1, 0.013, 1e9])
    forbidden = rng.choice([0, 0.2, 0.5])

    def entry():
        return None if rng.random() < forbidden else rng.randint(0, 40) * scale

    vehicles = []
    for index in range(rng.randint(1, 3)):
        costs = [[entry() for _ in range(count + 1)] for _ in range(count + 1)]
        vehicles.append(_limits(rng, {"id": f"v{index}", "costs": costs}, 50 * scale, count))
    return _finish(rng, {"vehicles": vehicles, "targets": _targets(rng, count)}, seed)


def flight_mission(seed, most_targets=6, free_share=0.0, side=2000):
    rng = random.Random(seed)
    count = rng.randint(1, most_targets)

    def pose():
        place = {"x": round(rng.uniform(0, side), 1), "y": round(rng.uniform(0, side), 1)}
        if rng.random() >= free_share:
            place["heading_deg"] = round(rng.uniform(-360, 720), 1)
        return place

    depots = [{"id": f"d{index}", **pose()} for index in range(rng.randint(1, 3))]
    vehicles = []
    for index in range(rng.randint(1, 3)):
        vehicle = {"id": f"v{index}", "depot": rng.choice(depots)["id"]}
        vehicle |= rng.choice(
            [
                {"turn_radius_m": 0},
                {"turn_radius_m": 80},
                {"turn_radius_m": 140},
                {"max_bank_deg": 25},
            ]
        )
        _limits(rng, vehicle, side * (1.2 + math.sqrt(count) / 2), count)
        if "return_to_depot" not in vehicle and rng.random() < 0.25:
            vehicle["end_depot"] = rng.choice(depots)["id"]
        vehicles.append(vehicle)
    targets = [target | pose() for target in _targets(rng, count)]
    return _finish(rng, {"depots": depots, "vehicles": vehicles, "targets": targets}, seed)


def add_zones_and_wind(mission, seed, side=2000):
    rng = random.Random(-seed)
    zones = []
    for index in range(rng.randint(1, 4)):
        x, y, size = rng.uniform(0, side), rng.uniform(0, side), rng.uniform(40, side / 8)
        if any(math.hypot(x - d["x"], y - d["y"]) < size + 40 for d in mission["depots"]):
            continue
        if rng.random() < 0.5:
            shape = {"circle": {"x": x, "y": y, "radius_m": size}}
        else:
            spokes = [(k * math.tau / 7, size * rng.uniform(0.3, 1)) for k in range(7)]
            shape = {
                "polygon": [{"x": x + r * math.cos(a), "y": y + r * math.sin(a)} for a, r in spokes]
            }
        zones.append({"id": f"z{index}", "margin_m": rng.choice([0, 20]), **shape})
    mission["keep_out"] = zones
    if rng.random() < 0.5:
        mission["geofence"] = {"circle": {"x": side / 2, "y": side / 2, "radius_m": side * 0.8}}
    if rng.random() < 0.7:
        mission["wind"] = {"speed_mps": rng.choice([3, 8, 16]), "from_deg": rng.uniform(0, 360)}
    return mission


def on_the_globe(value, lat, lon):
    """The same mission with every x/y position laid out around a latitude and longitude."""
    if isinstance(value, list):
        return [on_the_globe(item, lat, lon) for item in value]
    if not isinstance(value, dict):
        return value
    moved = {key: on_the_globe(item, lat, lon) for key, item in value.items()}
    if "x" in moved:
        x, y = moved.pop("x"), moved.pop("y")
        bearing = math.degrees(math.atan2(x, y))
        moved["lon"], moved["lat"], _ = Geod(ellps="WGS84").fwd(lon, lat, bearing, math.hypot(x, y))
    return moved
