import json
from pathlib import Path

import pytest

import wingplan
from tests.shared_data import plan_faults

EXAMPLES = Path(__file__).parents[1] / "examples"
# The fleet file has no targets; the command line's tests plan it with targets.csv.
MISSIONS = sorted(path.name for path in EXAMPLES.glob("*.json") if path.name != "fleet.json")


def read(name):
    return json.loads((EXAMPLES / name).read_text())


@pytest.mark.parametrize("name", MISSIONS)
def test_every_example_gets_a_complete_valid_plan(name):
    mission = read(name)
    plan = wingplan.plan(mission)
    assert plan.complete
    assert plan_faults(mission, plan) == []


def test_the_replanned_routes_start_on_the_current_tracks_and_take_the_new_target():
    mission = read("replan-after.json")
    plan = wingplan.plan(mission)
    tracks = [depot["heading_deg"] for depot in mission["depots"][1:]]
    assert [route.start_heading_deg for route in plan.routes] == tracks
    assert "spill" in {visit.target for route in plan.routes for visit in route.visits}
