"""Route planning for mixed fleets of unmanned aircraft.

The names in `__all__` are the library's public interface; every submodule is internal.
"""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from wingplan import formats
from wingplan.formats import Export, Imported
from wingplan.model.errors import (
    ExportError,
    MissionError,
    PlanningError,
    UnreadableFileError,
    WingplanError,
)
from wingplan.model.mission import Mission
from wingplan.model.plan import Plan, Progress

__all__ = [
    "Export",
    "ExportError",
    "Imported",
    "Mission",
    "MissionError",
    "Plan",
    "PlanningError",
    "Progress",
    "UnreadableFileError",
    "WingplanError",
    "export_plan",
    "import_file",
    "plan",
]


def plan(
    mission: Mission | Mapping[str, Any],
    *,
    terrain: bytes | str | PathLike[str] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Plan a mission, given as a `Mission` or as its parsed JSON.

    `on_progress` hears the phase, value and bound a few times a second, and `on_plan` receives
    better verified plans as they are found. Once `should_stop` returns true, the best plan so far
    is returned; it is called often, on the calling thread, so it must be cheap.

    `terrain` is an elevation file to fly over, by its path or as its bytes: a GeoTIFF, DTED, or
    an SRTM `.hgt`, which needs its path. Give `export_plan` the same file.
    """
    # Imported here so that a process which only validates never loads numba or OR-Tools.
    from wingplan.planning.run import run_planner

    return run_planner(_over(mission, terrain), on_progress, on_plan, should_stop)


def import_file(
    source: bytes | str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    as_: formats.Meaning | None = None,
    near: Sequence[float] | None = None,
    crs: str | None = None,
    ignore: Sequence[str] = (),
) -> Imported:
    """The targets, depots, zones and surveys in a file, given by its path or as its bytes.

    The format is detected from the content. For a table, `columns` says which column is which,
    such as `{"lat": "Breite", "lon": "3"}`. `as_` says what its unlabelled shapes are: `targets`,
    `surveys`, `keep_out` or `geofence`. `near=(lat, lon, km)` keeps only what comes that close.
    `crs`, such as `EPSG:32632`, is the grid of a file that names none. `ignore` names zones that
    do not apply. Raises `UnreadableFileError`.
    """
    data = source if isinstance(source, bytes) else Path(source).read_bytes()
    return formats.read_points(data, columns, as_=as_, near=near, crs=crs, ignore=ignore)


def export_plan(
    mission: Mission | Mapping[str, Any],
    plan: Plan | Mapping[str, Any],
    format: str,
    *,
    vehicle: str | None = None,
    autopilot: str | None = None,
    max_items: int | None = None,
    flight: int | None = None,
    aircraft: str | None = None,
    terrain: bytes | str | PathLike[str] | None = None,
) -> Export:
    """A mission's plan as one file; `zip` holds them all. Read its `warnings` before flying.

    `qgc` and `wpl` need `autopilot`, and `dji` needs `aircraft`, a model such as `m3e`. Those and
    `litchi` need `vehicle` when several fly, and `flight` when that one has several. Raises
    `ExportError`, which says what to add, also when the plan does not belong to the mission.
    """
    from wingplan.planning.verify import checked_plan
    from wingplan.validation import parse_mission

    mission = parse_mission(_over(mission, terrain))
    plan = checked_plan(mission, plan)
    return formats.export_plan(
        mission, plan, format, vehicle, autopilot, max_items, flight, aircraft
    )


def _over(
    mission: Mission | Mapping[str, Any], terrain: bytes | str | PathLike[str] | None
) -> Mission | Mapping[str, Any]:
    if terrain is None:
        return mission
    from wingplan.formats.elevation import over_file

    return over_file(mission, terrain)
