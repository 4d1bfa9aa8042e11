"""QGroundControl's `.plan`."""

import json
import math
from collections.abc import Iterator
from typing import Any

from wingplan.formats.flight.program import Program
from wingplan.formats.mavlink import Frame, Item, fence_corners, lat_lon
from wingplan.formats.reading import areas
from wingplan.formats.reading.documents import json_list, json_object, json_pair
from wingplan.formats.reading.findings import Findings, Place, locate, refuse
from wingplan.formats.reading.items import add_area, read_home, read_items
from wingplan.formats.reading.numbers import as_number
from wingplan.formats.wording import quoted
from wingplan.geometry.barriers import areas as mission_areas
from wingplan.mission import Mission

_FIRMWARE_TYPES = {"ardupilot": 3, "px4": 12}
_FIXED_WING, _QUADROTOR = 1, 2
_RELATIVE = 1


def read(document: dict[str, Any], found: Findings) -> None:
    if str(kind := document.get("fileType") or "Plan").strip().lower() != "plan":
        refuse("fileType", f"{quoted(kind)} is not a plan; save it as a .plan in QGroundControl")
    mission = json_object("mission", document.get("mission"))
    where = "plannedHomePosition"
    if home := json_list("mission", mission, where):
        json_pair(where, home)
        lat, lon, elevation_m = (_number(where, value) for value in [*home, None][:3])
        read_home(where, lat, lon, elevation_m, found)
    read_items(list(_items(mission, found)), found)
    _read_fence(json_object("geoFence", document.get("geoFence")), found)
    for number, _ in enumerate(json_list("rallyPoints", document.get("rallyPoints"), "points"), 1):
        found.skip("rally points", f"point {number}")


def _items(mission: dict[str, Any], found: Findings) -> Iterator[tuple[str, Item]]:
    for number, value in enumerate(json_list("mission", mission, "items"), 1):
        where = f"item {number}"
        entry = json_object(where, value)
        if "complexItemType" not in entry:
            yield where, _simple_item(where, entry)
            continue
        stored = json_list(where, entry.get("TransectStyleComplexItem"), "Items")
        if not stored:
            pattern = quoted(entry["complexItemType"])
            found.skip("patterns whose waypoints are not in the file", f"{where} ({pattern})")
        for part, inner in enumerate(stored, 1):
            yield f"{where}.{part}", _simple_item(f"{where}.{part}", json_object(where, inner))


def _simple_item(where: str, entry: dict[str, Any]) -> Item:
    # Older files keep the position apart from the other parameters.
    values = json_list(where, entry, "params") + json_list(where, entry, "coordinate")
    command, frame = as_number(entry.get("command")), as_number(entry.get("frame"))
    if command is None or len(values) < 7:
        refuse(where, "an item needs a `command` and seven `params`")
    p1, p2, p3, p4, lat, lon, altitude_m = (_number(where, value) for value in values[:7])
    frame = Frame.ABOVE_HOME if frame is None else frame
    return Item(int(command), int(frame), (p1, p2, p3, p4), lat, lon, altitude_m)


def _number(where: str, value: Any) -> float:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return math.nan
    number = as_number(value)
    if number is None:
        refuse(where, f"{quoted(value)} is not a number")
    return number


def _read_fence(fence: dict[str, Any], found: Findings) -> None:
    # Version 1 held a single polygon to stay inside.
    polygons = [fence] if fence.get("polygon") else json_list("geoFence", fence, "polygons")
    for number, entry in enumerate(polygons, 1):
        where = f"fence polygon {number}"
        corners = [_place(where, corner) for corner in json_list(where, entry, "polygon")]
        add_area(
            where, areas.polygon(where, corners), entry is fence or _inclusion(where, entry), found
        )
    for number, entry in enumerate(json_list("geoFence", fence, "circles"), 1):
        where = f"fence circle {number}"
        circle = json_object(where, json_object(where, entry).get("circle"))
        centre, radius_m = _place(where, circle.get("center")), as_number(circle.get("radius"))
        add_area(where, areas.circle(where, centre, radius_m), _inclusion(where, entry), found)


def _place(where: str, value: Any) -> Place:
    return locate(where, *json_pair(where, value))


def _inclusion(where: str, entry: dict[str, Any]) -> bool:
    if entry.get("inclusion") not in (True, False):
        refuse(where, "`inclusion` must be true (stay inside) or false (keep out)")
    return bool(entry["inclusion"])


def write(program: Program, mission: Mission) -> bytes:
    course, home = program.course, program.home
    # Only estimates in the ground station use these, and Mission Planner reads whole numbers.
    speed_mps = max(round(course.vehicle.speed_mps or (15 if course.is_fixed_wing else 5)), 1)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Wingplan",
        "mission": {
            "version": 2,
            "firmwareType": _FIRMWARE_TYPES[program.autopilot],
            "vehicleType": _FIXED_WING if course.is_fixed_wing else _QUADROTOR,
            "cruiseSpeed": speed_mps,
            "hoverSpeed": speed_mps,
            "globalPlanAltitudeMode": _RELATIVE,
            "plannedHomePosition": [home.lat, home.lon, home.altitude_m],
            "items": [_entry(number, item) for number, item in enumerate(program.items, 1)],
        },
        "geoFence": _fence(mission),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False).encode() + b"\n"


def _entry(number: int, item: Item) -> dict[str, Any]:
    params = [None if math.isnan(value) else value for value in item.params]
    entry = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": item.command,
        "frame": item.frame,
        "autoContinue": True,
        "params": [*params, round(item.lat, 8), round(item.lon, 8), item.altitude_m],
    }
    if item.frame == Frame.ABOVE_HOME:
        entry |= {
            "Altitude": item.altitude_m,
            "AltitudeMode": _RELATIVE,
            "AMSLAltAboveTerrain": None,
        }
    return entry


def _fence(mission: Mission) -> dict[str, Any]:
    circles, polygons = [], []
    for _, _, area in mission_areas(mission):
        entry = {"version": 1, "inclusion": area is mission.geofence}
        if area.circle:
            circle = {"center": lat_lon(area.circle), "radius": area.circle.radius_m}
            circles.append({**entry, "circle": circle})
        else:
            polygons.append({**entry, "polygon": fence_corners(area)})
    return {"version": 2, "circles": circles, "polygons": polygons}
