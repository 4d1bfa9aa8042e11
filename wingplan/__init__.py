"""Route planning for mixed fleets of unmanned aircraft.

The names in `__all__` are the library's public interface; every submodule is internal.
"""

from collections.abc import Callable, Mapping
from typing import Any

from wingplan.errors import MissionError, PlanningError, WingplanError
from wingplan.mission import Mission
from wingplan.plan import Plan, Progress

__all__ = ["Mission", "MissionError", "Plan", "PlanningError", "Progress", "WingplanError", "plan"]


def plan(
    mission: Mission | Mapping[str, Any],
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Plan a mission, given as a `Mission` or as its parsed JSON.

    `on_progress` hears the phase, value and bound a few times a second, and `on_plan` receives
    better verified plans as they are found. Once `should_stop` returns true, the best plan so far
    is returned; it is called often, possibly from another thread, so it must be cheap.
    """
    # Imported here so that a process which only validates never loads numba or OR-Tools.
    from wingplan.planner import run_planner

    return run_planner(mission, on_progress, on_plan, should_stop)
