"""One call of `wingplan.plan`: validate, wait for the kernels, start the clock, make the pass."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from wingplan.flight.ground_cautions import elevation_warnings
from wingplan.geometry.terrain.ground import on_its_ground
from wingplan.interrupts import checkpoint, uninterrupted
from wingplan.model.mission import Mission
from wingplan.model.plan import Compilation, Plan, Progress
from wingplan.planning.cancelling import before_any_plan
from wingplan.planning.planner import make_plan
from wingplan.planning.rehearsal import groups_for
from wingplan.planning.reporter import Reporter
from wingplan.planning.warm_up import warm_up
from wingplan.solver.deadline import Deadline
from wingplan.validation import parse_mission

ASSEMBLY_SECONDS_PER_TARGET = 8e-5


def run_planner(
    request: Mission | Mapping[str, Any],
    on_progress: Callable[[Progress], None] | None,
    on_plan: Callable[[Plan], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Plan:
    def while_compiling(state: Compilation) -> None:
        if on_progress:
            with uninterrupted():
                on_progress(Progress(phase="costs", elapsed_s=0.0, compiling=state))
        checkpoint()

    began = time.monotonic()
    with before_any_plan(should_stop):
        given = parse_mission(request)
        mission = on_its_ground(given)
        validating = time.monotonic() - began
        warm_up(groups_for(mission), while_compiling)
    deadline = Deadline(mission.options.time_limit_s, should_stop)
    deadline.reserve(validating + ASSEMBLY_SECONDS_PER_TARGET * len(mission.targets))
    plan = make_plan(mission, Reporter(on_progress, on_plan), deadline)
    plan.warnings += elevation_warnings(given, mission)
    return plan
