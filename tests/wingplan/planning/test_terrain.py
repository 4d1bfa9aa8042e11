"""Flights over made-up ground, judged by their exported tracks and an independent sampler."""

import json
import re
from itertools import permutations

import numpy as np
import pytest

import wingplan
from tests.shared_data import plan_faults
from tests.terrains import (
    GEOD,
    HOME,
    file_lines,
    geotiff,
    ground_at,
    heights_over_ground,
    hill,
    mission_at,
    place,
    random_mission,
)
from wingplan import ExportError, PlanningError
from wingplan.formats.elevation import over_file
from wingplan.geometry.terrain.ground import on_its_ground
from wingplan.planning.problem_builder import build_problem, sorties_of
from wingplan.planning.terrain import clearing, passes

HILL = geotiff(hill)
ROLLING = geotiff(lambda east, north: 500 + 70 * np.sin(east / 420) * np.cos(north / 550))
# A mesa 200 m high with sheer sides, from 1.2 to 1.8 km east of home.
MESA = geotiff(lambda east, north: 400 + 200 * ((abs(east - 1500) < 300) & (abs(north) < 400)))
WIND = {"speed_mps": 6, "from_deg": 290}


def flown(given, file):
    """The plan, and by flight the heights over the ground of its track, which are checked."""
    mission = over_file(given, file)
    plan = wingplan.plan(mission)
    assert plan_faults(given, plan) == []
    if not any(route.legs for route in plan.routes):
        return plan, []
    heights = []
    for track in json.loads(wingplan.export_plan(mission, plan, "track").content)["flights"]:
        vehicle = next(each for each in mission.vehicles if each.id == track["vehicle"])
        rows = np.array(track["points"])
        seconds, rises = np.diff(rows[:, 0]) + 1e-3, np.diff(rows[:, 3])
        climb, descent = (3, 2) if vehicle.radius_m else (2.5, 1.5)
        assert (rises <= climb * seconds + 0.01).all() and (
            -rises <= descent * seconds + 0.01
        ).all()
        # A wing's track has a straight at each end, as well as its time at the depot.
        first = 0 if vehicle.airborne and track["flight"] == 1 else 2 if vehicle.radius_m else 1
        last = -(2 if vehicle.radius_m else 1) if vehicle.return_to_depot else None
        heights.append(heights_over_ground(file, rows[first:last, 1:], rows[0, 1:3], 1))
    return plan, heights


def test_a_multirotor_keeps_its_altitude_at_targets_and_climbing_counts_in_the_time():
    mission = mission_at([place(1500, 0)])
    plan, [heights] = flown(mission, HILL)
    [route] = plan.routes
    top_m = ground_at(HILL, *np.c_[list(place(1500, 0).values())], 1)[0] - 400
    assert np.interp(1500, *np.transpose(route.heights)) == pytest.approx(top_m + 60, abs=0.1)
    assert heights.min() >= 55
    assert route.duration_s > (top_m + 60) * (1 / 2.5 + 1 / 1.5)


@pytest.mark.parametrize("wind", [None, WIND])
@pytest.mark.parametrize("airframe", ["fixed_wing", "vtol"])
def test_a_wing_loops_to_reach_a_summit_and_to_come_down_again(airframe, wind):
    fence = {"circle": {**place(700, 0), "radius_m": 1500}}
    mission = mission_at(
        [{**place(1500, 0), "action": "photo"}], airframe, wind=wind, geofence=fence
    )
    plan, [heights] = flown(mission, HILL)
    assert plan.complete and heights.min() >= 30
    assert plan.routes[0].length_m > 350 * 18 * (1 / 3 + 1 / 2) * 0.9


@pytest.mark.parametrize("airframe", ["multirotor", "fixed_wing"])
def test_under_a_ceiling_it_goes_round_a_cliff_and_leaves_out_what_lies_on_top(airframe):
    targets = [place(2800, 0), place(1500, 0)]
    plan, [heights] = flown(mission_at(targets, airframe, terrain={"max_height_m": 120}), MESA)
    assert 30 <= heights.min() <= heights.max() <= 120
    [entry] = plan.unassigned
    assert entry.target == "t1" and "max_height_m 120" in entry.detail
    assert plan.lower_bound <= 2 * 2800 + 400 < plan.value + 400


def test_a_void_is_flown_round_and_a_wall_of_voids_is_an_error_that_says_where():
    def voids(half_m):
        return geotiff(lambda e, n: np.where((abs(e - 1500) < 60) & (abs(n) < half_m), np.nan, 400))

    for airframe in "multirotor", "vtol":
        plan, [heights] = flown(mission_at([place(3000, 0)], airframe), voids(300))
        assert plan.complete and np.isfinite(heights).all()
    with pytest.raises(PlanningError, match=r'"t0".*has a void at 47\.0000\d, 8\.02'):
        wingplan.plan(mission_at([place(3000, 0)]), terrain=voids(9000))


def test_a_turn_off_the_edge_is_an_error_that_says_where():
    with pytest.raises(PlanningError, match=r"the terrain ends at 46\.99\d+, 8\.058"):
        wingplan.plan(mission_at([place(4470, 0)], "vtol"), terrain=HILL)


def test_a_runway_runs_where_the_ground_lets_it():
    slope = geotiff(lambda east, north: 400 + 0.25 * np.maximum(east, 0))
    mission = mission_at([place(900, 0)], "fixed_wing")
    [route] = flown(mission, slope)[0].routes
    assert np.sin(np.radians(route.start_heading_deg)) < 0.5
    assert np.sin(np.radians(route.end_heading_deg)) > -0.25
    mission["depots"][0]["heading_deg"] = 90
    [entry] = wingplan.plan(mission, terrain=slope).unassigned
    assert 'no direction in which to take off at "home"' in entry.detail


def test_an_aircraft_in_the_air_gets_home_even_over_the_ceiling():
    depots = [{"id": "home", **place(0, 0)}, {"id": "here", **place(1500, 0)}]
    vehicle = {"airborne": True, "depot": "here", "end_depot": "home"}
    mission = mission_at([], terrain={"max_height_m": 120}, vehicle=vehicle, depots=depots)
    plan, [heights] = flown(mission, MESA)
    assert heights.min() >= 30 and "EXCEEDS max_height_m" in plan.warnings[0]


def test_lanes_on_a_steep_slope_follow_its_contours_at_their_own_height():
    slope = geotiff(lambda east, north: 400 + 0.3 * east)
    corners = [place(*xy) for xy in ((300, 0), (1200, 0), (1200, 300), (300, 300))]
    survey = {"id": "vines", "polygon": corners, "lane_spacing_m": 100, "altitude_m": 45}
    plan, _ = flown(mission_at([], surveys=[survey]), slope)
    assert plan.complete and not plan.warnings
    for lane in plan.routes[0].visits:
        bearing = GEOD.inv(lane.start.lon, lane.start.lat, lane.end.lon, lane.end.lat)[0]
        assert abs(np.sin(np.radians(bearing))) < 0.2


def test_a_long_rough_flight_still_fits_the_autopilot():
    rough = geotiff(lambda east, north: 400 + 25 * np.sin(east / 45) * np.cos(north / 60))
    targets = [place(3500 * side, 700 * row) for row in range(-5, 6) for side in (-1, 1)]
    targets = [{**target, "action": "photo"} for target in targets]
    mission = over_file(mission_at(targets, terrain={"max_height_m": 120}), rough)
    export = wingplan.export_plan(mission, wingplan.plan(mission), "wpl", autopilot="px4")
    items, home, lines, _ = file_lines(export.content)
    heights = heights_over_ground(rough, lines, home, 1)
    assert items <= 501 and 30 <= heights.min() <= heights.max() <= 120


def test_the_bound_holds_for_every_order_though_the_ground_favours_some():
    targets = [place(1500, 100), place(2500, -300), place(900, 800)]
    options = {"objective": "makespan", "time_limit_s": 5}
    mission = over_file(mission_at(targets, options=options), HILL)
    plan = wingplan.plan(mission)
    sorties = sorties_of(mission := on_its_ground(mission), build_problem(mission))
    times_s = [
        sorties.route(0, [*order], np.zeros(5)).duration_s for order in permutations(range(3))
    ]
    assert plan.lower_bound <= min(times_s) <= plan.value <= 1.02 * min(times_s)


def test_a_plan_that_comes_too_low_is_not_exported():
    plan = wingplan.plan(mission := over_file(mission_at([place(2800, 0)], "vtol"), HILL))
    higher = geotiff(lambda east, north: hill(east, north) + 90 * (abs(east - 1500) < 20))
    with pytest.raises(ExportError, match=r"is only -?[\d.]+ m above the ground at 4"):
        wingplan.export_plan(mission, plan, "zip", terrain=higher)


def test_every_export_follows_the_ground():
    mission = mission_at([place(1500, 0)], depots=[{"id": "home", **place(0, 0), "elevation_m": 9}])
    plan = wingplan.plan(mission := over_file(mission, HILL))
    assert "terrain puts it at 400 m" in plan.warnings[0]
    kml, gpx, litchi = (
        wingplan.export_plan(mission, plan, name).content.decode()
        for name in ("kml", "gpx", "litchi")
    )
    for heights in re.findall(r"\d,(\d+\.\d\d)\b", kml), re.findall("<ele>(.*?)<", gpx):
        assert [f(map(float, heights)) for f in (min, max)] == pytest.approx([400, 759.2], abs=0.2)
    rows = [[float(cell) for cell in line.split(",")[:3]] for line in litchi.splitlines()[1:]]
    assert heights_over_ground(HILL, rows, HOME, 0).min() >= 30
    export = wingplan.export_plan(mission, plan, "wpl", autopilot="ardupilot")
    assert file_lines(export.content)[1][2] == 400
    assert any("set its height to at least 330 m" in warning for warning in export.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_features_keeps_its_heights(seed):
    mission = random_mission(seed, HOME, 1500)
    _, heights = flown(mission, ROLLING)
    rules = mission["terrain"]
    for each in heights:
        assert (
            rules["min_clearance_m"] <= each.min() <= each.max() <= (rules["max_height_m"] or 1e4)
        )


def test_a_run_that_ends_early_is_repeatable():
    mission = mission_at([place(2800, 0), place(900, 900)], "vtol", terrain={"max_height_m": 150})
    mission["options"]["time_limit_s"] = 60
    assert wingplan.plan(mission, terrain=MESA) == wingplan.plan(mission, terrain=MESA)


def test_a_long_flight_is_mended_in_parts_as_it_would_be_whole(monkeypatch):
    ground = geotiff(lambda east, north: 500 + 150 * np.sin(east / 380) * np.cos(north / 450))
    spots = np.random.default_rng(1).uniform(-3000, 3000, (70, 2))
    given = mission_at([], "fixed_wing", terrain={"min_clearance_m": 30, "max_height_m": 120})
    given["targets"] = [{"id": f"t{n}", **place(*spot)} for n, spot in enumerate(spots)]
    mission, near, found = on_its_ground(over_file(given, ground)), clearing._trouble_near, []

    def mended():
        problem = build_problem(mission)
        headings = np.zeros(len(spots) + 2)
        tour = problem.hindrances.mend(0, list(range(len(spots))), headings)
        return problem.hindrances.sorties.route(0, tour, headings)

    monkeypatch.setattr(clearing, "_trouble_near", lambda *a: found.append(near(*a)) or found[-1])
    in_parts = mended()
    assert sum(bool(trouble and trouble.first_leg) for trouble in found) > 20
    monkeypatch.setattr(clearing, "_trouble_near", lambda *_: None)
    monkeypatch.setattr(passes, "_LEAST_BUDGET", np.inf)
    assert in_parts == mended()
