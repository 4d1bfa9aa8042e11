import gc
import random
import sys
import threading
from itertools import count

import numpy as np
import pytest
import shapely

import wingplan
from benchmarks.missions import generate
from tests.shared_data import plan_faults
from tests.terrains import HOME, geotiff, hill, mission_at, place
from wingplan.geometry.airspace import Airspace
from wingplan.interrupts import Interrupted, checkpoint, interruptible
from wingplan.planning import planner
from wingplan.planning.launches import Launcher
from wingplan.planning.warm_up import warm_up
from wingplan.solver import auto, deadline, team
from wingplan.solver.search.search import Search
from wingplan.survey import corridor_ground
from wingplan.validation import parse_mission

NO_PLAN = "cancelled before there was a plan"


@pytest.fixture(autouse=True)
def _kernels():
    warm_up()


def with_options(mission, **options):
    return mission | {"options": mission.get("options", {}) | options}


def once_at(poll):
    polls = count(1)
    return lambda: next(polls) == poll


def endless_step_after_the_first_plan(monkeypatch):
    def stages(search, initial):
        yield from search._first_plan(initial)
        while True:
            checkpoint()
            stages.is_stuck = True

    stages.is_stuck = False
    monkeypatch.setattr(Search, "_stages", stages)
    return stages


@pytest.mark.parametrize("family", ["whole", "survey"])
def test_a_cancel_at_any_poll_gives_a_sound_plan_or_none(family):
    mission = with_options(generate(family, 25, 3, 1), time_limit_s=20, gap_limit=1e-4)
    for survey in mission.get("surveys", []):
        survey["direction_deg"] = 30  # which is quick to lay
    polls, seen, ends = count(1), [], set()
    wingplan.plan(
        mission,
        on_plan=lambda _: seen.append(next(polls)),
        should_stop=lambda: bool(next(polls) and seen),
    )
    for poll in np.linspace(1, seen[0] + 300, 9).astype(int):
        try:
            plan = wingplan.plan(mission, should_stop=once_at(poll), on_plan=lambda _: None)
        except wingplan.PlanningError as error:
            assert NO_PLAN in str(error)
            ends.add(None)
        else:
            assert plan_faults(mission, plan) == []
            ends.add(plan.stop_reason)
    assert ends == {None, "cancelled"}
    assert gc.isenabled()


def test_a_cancel_is_heard_while_a_first_plan_overruns_the_limit():
    mission, polls = with_options(generate("zones", 200, 4, 1), time_limit_s=0.01), count()
    wingplan.plan(mission, should_stop=lambda: next(polls) < 0)
    with pytest.raises(wingplan.PlanningError, match=NO_PLAN):
        wingplan.plan(mission, should_stop=once_at(next(polls) - 20))


@pytest.mark.parametrize("reason", ["cancelled", "time_limit"])
def test_a_step_that_does_not_end_is_given_up_and_the_plan_before_it_kept(monkeypatch, reason):
    stages, values = endless_step_after_the_first_plan(monkeypatch), []
    if reason == "time_limit":
        monkeypatch.setattr(deadline.Deadline, "is_overdue", lambda _: stages.is_stuck)
    mission = with_options(generate("zones", 60, 3, 1), time_limit_s=300)
    plan = wingplan.plan(
        mission,
        on_progress=lambda progress: values.append(progress.value),
        should_stop=lambda: stages.is_stuck and reason == "cancelled",
    )
    assert plan.stop_reason == reason
    assert plan.value == pytest.approx(min(filter(None, values[:-1])))
    assert 0 < plan.lower_bound < plan.value
    assert plan_faults(mission, plan) == []


def test_a_kernel_that_gave_up_leaves_no_wrong_length_behind():
    mission = parse_mission(generate("zones", 100, 1, 1))
    origins, goals = (each.ravel() for each in np.indices((100, 100)))
    legs = origins, origins * 0.7, goals, goals * 1.3
    expected = Airspace(mission).lengths(0, *legs)
    for poll in (1, 2, 5):
        airspace = Airspace(mission)
        with pytest.raises(Interrupted), interruptible(once_at(poll)):
            airspace.lengths(0, *legs)
        assert np.array_equal(airspace.lengths(0, *legs), expected)


def test_an_error_from_should_stop_crosses_a_kernel():
    def should_stop():
        callers = [sys._getframe(depth).f_code.co_name for depth in range(1, 6)]
        return "_answers" in callers and 1 / 0

    with pytest.raises(ZeroDivisionError):
        wingplan.plan(generate("zones", 100, 3, 1), should_stop=should_stop)


def test_a_callback_may_export_the_plan_after_it_has_cancelled():
    mission, stop, files = generate("whole", 20, 2, 1), threading.Event(), []

    def on_plan(plan):
        stop.set()
        files.append(wingplan.export_plan(mission, plan, "track"))

    assert wingplan.plan(mission, on_plan=on_plan, should_stop=stop.is_set).complete
    assert len(files) == 1


def test_a_cancel_among_the_variants_keeps_the_plain_schedule(monkeypatch):
    mission, stop = generate("batteries", 40, 4, 1), threading.Event()

    def variants(*_):
        stop.set()
        checkpoint()
        pytest.fail("the cancel was not heard")

    monkeypatch.setattr(Launcher, "_variants", variants)
    plan = wingplan.plan(with_options(mission, gap_limit=0.9), should_stop=stop.is_set)
    assert stop.is_set()
    assert plan_faults(mission, plan) == []


def test_only_the_callers_thread_asks_should_stop(monkeypatch):
    monkeypatch.setattr(planner, "processor_count", lambda: 2)
    monkeypatch.setattr(auto, "SOLO_SECONDS", -1.0)
    askers, has_asked, take = set(), threading.Event(), team.Search

    def search(problem, *rest):
        problem.hindrances._mender._is_worth_trying(0, 0)
        has_asked.set()
        return take(problem, *rest)

    def should_stop():
        askers.add(threading.current_thread())
        return has_asked.is_set()

    monkeypatch.setattr(team, "Search", search)
    targets = [place(200 * k, 90 * (k % 5), HOME) for k in range(1, 16)]
    mission = mission_at(targets, "fixed_wing", options={"threads": 2, "time_limit_s": 300})
    plan = wingplan.plan(mission, terrain=geotiff(hill), should_stop=should_stop)
    assert plan.stop_reason == "cancelled"
    assert askers == {threading.current_thread()}


def test_a_dismissed_team_gives_up_building_its_problems():
    deadlines, is_building = [], threading.Event()

    def build(own):
        deadlines.append(own)
        is_building.set()
        for _ in range(6_000):
            threading.Event().wait(0.01)
            checkpoint()
        raise AssertionError("it went on building")

    with team.Team(2, build) as searches:
        searches.start([], 300.0, 0)
        is_building.wait()
        assert not deadlines[0].passed()
    searches.check()
    assert deadlines[0].passed()


def test_a_tangled_corridor_is_built_in_parts_to_the_same_ground():
    rng, polls = random.Random(1), count()
    line = np.array([(rng.uniform(0, 3_000), rng.uniform(0, 3_000)) for _ in range(226)])
    assert corridor_ground._is_tangled(line)
    with interruptible(lambda: next(polls) < 0):
        ground = corridor_ground.corridor_ground(line, 30.0)
    whole = shapely.LineString(line).buffer(15.0, cap_style="flat")
    assert ground.symmetric_difference(whole).area < 1e-9 * whole.area
    assert next(polls) > 6
