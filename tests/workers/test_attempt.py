from tests.client import quick_mission
from tests.workers.plans import plan_of
from wingplan.validation import parse_mission
from workers.attempt import is_worse, resumed

MISSION = parse_mission(
    quick_mission(targets=[{"id": "north", "priority": 5}, {"id": "south"}])
).model_dump()


def test_plans_rank_by_priority_served_then_value_then_length():
    ranked = [
        plan_of(13),
        plan_of(13, length=20),
        plan_of(14),
        plan_of(9, "south"),
        plan_of(5, "north"),
        plan_of(0, "north", "south"),
    ]
    for first, one in enumerate(ranked):
        for second, other in enumerate(ranked):
            assert is_worse(MISSION, one, other) == (first > second)


def test_only_auto_resumes_from_the_stored_plan():
    assert resumed(MISSION, plan_of(13))["initial_routes"] == {"a": ["north", "south"]}
    approximate = parse_mission(quick_mission(options={"algorithm": "approx"})).model_dump()
    assert resumed(approximate, plan_of(13))["initial_routes"] == {}
