"""Flight files, as other people's readers see them and as the autopilots judge them."""

import json
import math
from functools import cache
from itertools import accumulate, pairwise

import pytest
import shapely

from tests.exports import (
    CHANGE_SPEED,
    CONDITION_YAW,
    COPTER,
    FARM,
    LAND,
    LAND_START,
    LOITER,
    PLANE,
    TAKEOFF,
    WAYPOINT,
    apart_m,
    bearing,
    planned,
    without,
)
from tests.point_files import unzipped
from wingplan.formats import read_points
from wingplan.model.errors import ExportError

AUTOPILOTS = ["ardupilot", "px4"]
KINDS = {
    "plane": {},
    "copter": {"vehicles": [COPTER]},
    "plane in wind": {"wind": {"speed_mps": 7, "from_deg": 100}},
    "plane over the antimeridian": {"origin": (-16.8, 179.999)},
    "plane near the pole": {"origin": (88.5, -40)},
}
PLANES = [kind for kind in KINDS if kind != "copter"]


@cache
def case(kind):
    return planned(**KINDS[kind])


@pytest.fixture(scope="module")
def mavsdk_reader():
    mavsdk = pytest.importorskip("mavsdk")
    mavlink = pytest.importorskip("pymavlink.dialects.v20.common")
    from mavsdk.plugins.mission_raw import MissionRaw

    station = mavsdk.ComponentType.GROUND_STATION
    sdk = mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(station))
    sdk.add_any_connection("raw://")
    sdk.subscribe_raw_bytes_to_be_sent(lambda _: None)
    link = mavlink.MAVLink(None, srcSystem=1, srcComponent=1)
    sdk.pass_received_raw_bytes(link.heartbeat_encode(1, 12, 0, 0, 3).pack(link))
    reader = MissionRaw(sdk.first_autopilot(30.0))
    yield reader.import_qgroundcontrol_mission_from_string
    reader.destroy()
    sdk.destroy()


def pymavlink_items(content, folder):
    (folder / "mission.waypoints").write_bytes(content)
    loader = pytest.importorskip("pymavlink.mavwp").MAVWPLoader()
    return [loader.wp(i) for i in range(loader.load(str(folder / "mission.waypoints")))]


def assert_visits_in_order(targets, places):
    remaining = iter(places)
    for target in targets:
        assert any(apart_m(target, *place) < 0.1 for place in remaining), target.id


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
@pytest.mark.parametrize("kind", KINDS)
def test_mavsdk_finds_every_target(kind, autopilot, mavsdk_reader):
    content = case(kind).export("qgc", autopilot=autopilot).content
    items = mavsdk_reader(content.decode()).mission_items
    places = [(item.x / 1e7, item.y / 1e7) for item in items if item.command == WAYPOINT]
    assert_visits_in_order(case(kind).visited(), places)


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
@pytest.mark.parametrize("kind", KINDS)
def test_pymavlink_finds_home_and_every_target(kind, autopilot, tmp_path):
    content = case(kind).export("wpl", autopilot=autopilot).content
    home, *items = pymavlink_items(content, tmp_path)
    assert (home.frame, home.command, home.z) == (0, WAYPOINT, 420)
    assert apart_m(case(kind).mission.depots[0], home.x, home.y) < 0.1
    assert [item.command for item in items] == case(kind).flight(autopilot).commands
    assert_visits_in_order(case(kind).visited(), [(item.x, item.y) for item in items])
    header, *rows, end = content.decode("ascii").split("\n")
    assert (header, end) == ("QGC WPL 110", "")
    assert all(len(row.split("\t")) == 12 and "\r" not in row for row in rows)


@pytest.mark.parametrize(("autopilot", "firmware"), [("ardupilot", 3), ("px4", 12)])
@pytest.mark.parametrize(("kind", "vehicle_type"), [("plane", 1), ("copter", 2)])
def test_the_plan_has_what_qgroundcontrol_requires(kind, vehicle_type, autopilot, firmware):
    flight = case(kind).flight(autopilot)
    root, mission = flight.document, flight.document["mission"]
    assert (root["fileType"], root["version"], mission["version"]) == ("Plan", 1, 2)
    assert root["geoFence"] == {"version": 2, "circles": [], "polygons": []}
    assert root["rallyPoints"] == {"version": 2, "points": []}
    assert (mission["firmwareType"], mission["vehicleType"]) == (firmware, vehicle_type)
    assert type(mission["cruiseSpeed"]) is type(mission["hoverSpeed"]) is int
    assert (mission["globalPlanAltitudeMode"], mission["plannedHomePosition"][2]) == (1, 420)
    for item in flight.items:
        assert (item["type"], item["autoContinue"], len(item["params"])) == ("SimpleItem", True, 7)
        heights = [item.get(key, "") for key in ("Altitude", "AltitudeMode", "AMSLAltAboveTerrain")]
        if item["command"] in (CHANGE_SPEED, LAND_START, CONDITION_YAW):
            assert (item["frame"], heights) == (2, ["", "", ""])
        else:
            assert (item["frame"], heights) == (3, [item["params"][6], 1, None])


@pytest.mark.parametrize("kind", PLANES)
def test_px4_accepts_a_fixed_wing_s_take_off_and_landing(kind):
    flight = case(kind).flight("px4")
    assert flight.commands[:2] == [TAKEOFF, CHANGE_SPEED]
    assert flight.commands[-2:] == [WAYPOINT, LAND]
    assert flight.commands.count(LAND_START) == 1
    assert flight.items[1]["params"][:3] == [0, 18.5, -1]
    home, climb_out, *_, entry, touchdown = flight.points
    assert bearing(home, climb_out) == pytest.approx(90, abs=0.01)
    assert bearing(entry, touchdown) == pytest.approx(90, abs=0.01)
    assert touchdown == pytest.approx((0, 0, 0), abs=0.01)
    # PX4 measures on a sphere, which can be 0.6% short.
    assert 0 < entry[2] / (0.994 * math.dist(entry[:2], touchdown[:2])) < math.tan(math.radians(5))


@pytest.mark.parametrize("kind", KINDS)
def test_ardupilot_gets_no_nan_and_no_land_start(kind):
    flight = case(kind).flight("ardupilot")
    assert LAND_START not in flight.commands
    assert all(None not in item["params"] for item in flight.items)
    assert b"nan" not in case(kind).export("wpl", autopilot="ardupilot").content
    radii = {item["params"][1] for item in flight.items if item["command"] == WAYPOINT}
    if kind == "plane in wind":  # 2.6 s at 18.5 m/s, and 7 m/s less or more
        assert 30 <= min(radii) < 40 < 60 < max(radii) <= 67
    else:
        assert radii == ({0} if kind == "copter" else {48})
    assert flight.items[0]["params"][0] == (0 if kind == "copter" else 15)


def test_a_multirotor_rises_and_sinks_on_the_spot():
    flight = case("copter").flight("px4")
    assert flight.commands == [TAKEOFF, CHANGE_SPEED, WAYPOINT, CHANGE_SPEED, *[WAYPOINT] * 3, LAND]
    assert flight.items[1]["params"][:2] == [1, 9]
    assert flight.points[1] == flight.points[-2] == pytest.approx((0, 0, 60), abs=0.01)
    yaws = [item["params"][3] for item in flight.items if item["command"] == WAYPOINT]
    assert yaws == [*(t.heading_deg for t in case("copter").visited()), None]  # 0 faces north
    assert b"\tNaN\t" in case("copter").export("wpl", autopilot="px4").content
    assert flight.warnings.endswith("give it an airframe.")


def gentle_flight_faults(points):
    """Turns too sharp for waypoints 30 degrees apart, and descents steeper than 11 degrees."""
    tracks = [bearing(start, end) for start, end in pairwise(points)]
    turns = [abs(math.remainder(after - before, 360)) for before, after in pairwise(tracks)]
    slopes = [(a[2] - b[2]) / math.dist(a[:2], b[:2]) for a, b in pairwise(points)]
    return [turn for turn in turns if turn > 45] + [slope for slope in slopes if slope > 0.2]


@pytest.mark.parametrize("kind", PLANES)
def test_the_whole_flight_can_be_flown(kind):
    assert gentle_flight_faults(case(kind).flight().points) == []


def heights_by_distance(points):
    steps = (math.dist(a[:2], b[:2]) for a, b in pairwise(points))
    return list(zip(accumulate(steps, initial=0), (point[2] for point in points), strict=True))


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
@pytest.mark.parametrize("x", [9000, -9000], ids=["ahead", "behind"])
def test_the_climb_is_steady_and_ends_early_on_a_long_leg(x, autopilot):
    flight = planned(targets=[{"id": "far", "x": x, "y": 0}]).flight(autopilot)
    profile = heights_by_distance(flight.points)
    slope = math.tan(math.radians(8))
    assert all(height <= metres * slope + 0.02 for metres, height in profile)
    assert next(metres for metres, height in profile if height == 100) < 1.25 * 100 / slope
    assert "may circle" not in flight.warnings


def test_an_aircraft_that_may_be_in_the_air_is_not_sent_down_to_a_climb():
    now = FARM | {"id": "now", "x": 3000}
    vehicle = PLANE | {"depot": "now", "end_depot": "farm"}
    replanned = planned([vehicle], [{"id": "behind", "x": -2000, "y": 0}], [FARM, now])
    points = replanned.flight().points
    target = points.index(pytest.approx((-2000, 0, 100), abs=0.01))
    assert {height for *_, height in points[2:target]} == {100}
    assert "may circle to gain height" in replanned.flight("px4").warnings
    assert "may circle" not in replanned.flight("ardupilot").warnings


def test_a_target_beside_the_runway_is_still_passed_at_cruise_height():
    near = planned([PLANE | {"altitude_m": 300}], [{"id": "gate", "x": 60, "y": 0}])
    flight = near.flight()
    assert pytest.approx((60, 0, 300), abs=0.01) in flight.points
    assert gentle_flight_faults(flight.points) == []
    assert 'still be climbing at its first target, "gate"' in flight.warnings


@pytest.mark.parametrize(("radius_m", "altitude_m"), [(0.01, 100_000), (20_000, 0.5)])
def test_extreme_aircraft_still_get_a_landing(radius_m, altitude_m):
    vehicle = PLANE | {"turn_radius_m": radius_m, "altitude_m": altitude_m}
    flight = planned([vehicle]).flight()
    assert flight.commands[-2:] == [WAYPOINT, LAND]
    assert flight.points[-2][2] > 0


def test_with_a_free_heading_it_takes_off_and_lands_into_the_wind():
    wind = {"speed_mps": 7, "from_deg": 200}
    home, climb_out, *_, entry, touchdown = (
        planned(depots=[without(FARM, "heading_deg")], wind=wind).flight().points
    )
    assert bearing(home, climb_out) == pytest.approx(200, abs=60)
    assert bearing(entry, touchdown) == pytest.approx(200, abs=60)


def test_a_tailwind_on_a_fixed_runway_is_reported():
    flight = planned(wind={"speed_mps": 6, "from_deg": 270}).flight()
    assert "lands with a tailwind of 6 m/s" in flight.warnings


def test_the_landing_height_follows_the_end_depot():
    def with_hill(elevation_m):
        hill = {"id": "hill", "x": 2000, "y": 2000, "elevation_m": elevation_m}
        return planned([PLANE | {"end_depot": "hill"}], depots=[FARM, hill])

    flight = with_hill(460).flight()
    assert flight.points[-1] == pytest.approx((2000, 2000, 40), abs=0.01)
    assert flight.points[-2][2] >= 70
    assert "in the air already" in flight.warnings
    assert "cruises only" not in flight.warnings
    assert 'cruises only 4 m above "hill"' in with_hill(516).flight().warnings
    with pytest.raises(ExportError, match="raise its altitude_m"):
        with_hill(530).flight()


def test_an_open_route_waits_at_its_last_target_or_is_refused():
    plane = planned([PLANE | {"return_to_depot": False}])
    assert plane.flight("ardupilot").commands[-1] == LOITER
    assert "does not land" in plane.flight("ardupilot").warnings
    with pytest.raises(ExportError, match="PX4 accepts no fixed-wing mission without a landing"):
        plane.flight("px4")
    assert planned([COPTER | {"return_to_depot": False}]).flight("px4").commands[-1] == LOITER


def test_missing_speed_and_elevation_are_reported():
    flight = planned([without(PLANE, "speed_mps")], depots=[without(FARM, "elevation_m")]).flight()
    assert CHANGE_SPEED not in flight.commands
    assert "no speed_mps" in flight.warnings
    assert "no elevation_m" in flight.warnings


def test_arcs_are_thinned_to_fit_and_targets_never():
    full = len(case("plane").flight().items)
    thinned = case("plane").flight(max_items=full - 10)
    assert len(thinned.items) <= full - 10
    assert "thinned" in thinned.warnings
    places = [item["params"][4:6] for item in thinned.items]
    assert_visits_in_order(case("plane").visited(), places)
    with pytest.raises(ExportError, match="limited to 8; give it max_targets"):
        case("plane").flight(max_items=8)


def test_each_autopilot_has_its_own_budget():
    targets = [{"id": f"t{i}", "x": 40 * (i % 25), "y": 40 * (i // 25) + 40} for i in range(500)]
    survey = planned([COPTER], targets)
    assert "has 506 items, and small ArduPilot boards" in survey.flight("ardupilot").warnings
    with pytest.raises(ExportError, match=r"needs 505 mission items .* limited to 500"):
        survey.flight("px4")


def test_a_take_off_and_landing_that_break_the_range_are_reported():
    target = [{"id": "behind", "x": 0, "y": 1500}]
    length_m = planned(targets=target).plan.routes[0].length_m
    flight = planned([PLANE | {"max_range_m": length_m + 50}], target).flight()
    assert flight.line.length > length_m + 50
    assert "EXCEEDS its range" in flight.warnings


@pytest.mark.parametrize(
    ("altitude_m", "elevation_m", "meet"), [(60, 420, True), (90, 420, False), (90, 390, True)]
)
def test_aircraft_that_meet_at_the_same_height_are_reported(altitude_m, elevation_m, meet):
    depots = [FARM, {"id": "south", "x": 500, "y": -500, "elevation_m": elevation_m}]
    other = COPTER | {"id": "other", "depot": "south", "altitude_m": altitude_m}
    vehicles = [COPTER | {"capabilities": ["a"]}, other | {"capabilities": ["b"]}]
    targets = [
        {"id": "east", "x": 1000, "y": 0, "requires": ["a"]},
        {"id": "north", "x": 500, "y": 500, "requires": ["b"]},
    ]
    warnings = planned(vehicles, targets, depots).flight(vehicle="copter").warnings
    assert ('"copter" and "other" come close at 0:52 (47.40000, 8.50616)' in warnings) == meet


def test_our_own_files_import_again():
    for format in ("qgc", "wpl"):
        imported = read_points(case("copter").export(format, autopilot="px4").content)
        places = [(target.lat, target.lon) for target in imported.targets]
        assert_visits_in_order(case("copter").visited(), places)
        assert imported.depots[0].elevation_m == 420


def test_the_fence_reaches_both_kinds_of_file(mavsdk_reader, tmp_path):
    corners = [(-4000, -4000), (4000, -4000), (4000, 4000), (-4000, 4000), (-4000, -4000)]
    fenced = planned(
        [COPTER],
        geofence={"polygon": [{"x": x, "y": y} for x, y in corners]},
        keep_out=[{"id": "pond", "circle": {"x": 0, "y": -900, "radius_m": 150.5}, "margin_m": 9}],
    )
    content = fenced.export("qgc", autopilot="px4").content
    ring = json.loads(content)["geoFence"]["polygons"][0]["polygon"]
    assert not shapely.LinearRing([(lon, lat) for lat, lon in ring]).is_ccw
    fence_file = unzipped(fenced.export("zip").content)["1-copter.fence.waypoints"]
    for items in (
        mavsdk_reader(content.decode()).geofence_items,
        pymavlink_items(fence_file, tmp_path)[1:],
    ):
        sizes = sorted((item.command, item.param1) for item in items)
        assert sizes == [*[(5001, 4)] * 4, (5004, 150.5)]
    assert read_points(fence_file).keep_out[0].circle.radius_m == 150.5
    assert ".fence.waypoints" in fenced.export("wpl", autopilot="px4").warnings[-1]
