"""The groups of kernels: which missions need each, and a small run that calls all of it.

A new kernel needs nothing here if one of these runs reaches it. Else extend a run, or add a group.
Groups may overlap: each kernel is still compiled once.
"""

from collections.abc import Callable
from typing import Any

import shapely

from wingplan.geometry.airspace import Airspace
from wingplan.geometry.manoeuvre_airspace import ManoeuvreAirspace, needs_manoeuvres
from wingplan.geometry.terrain.tiles import warm_up_tiles
from wingplan.kernels.groups import Group
from wingplan.model.mission import Mission
from wingplan.planning.planner import make_plan
from wingplan.planning.problem_builder import build_problem
from wingplan.planning.reporter import Reporter
from wingplan.solver.bounds.heading_prover import warm_up_heading_bounds
from wingplan.solver.bounds.prover import warm_up_bounds
from wingplan.solver.bounds.timed import warm_up_timed_bounds
from wingplan.solver.deadline import Deadline
from wingplan.solver.search.assembly import warm_up_assembly
from wingplan.solver.search.local_search import LONG_TOUR
from wingplan.solver.search.long_tour import warm_up_long_tours, warm_up_reversible_tours
from wingplan.solver.search.untangle import warm_up_untangling
from wingplan.survey.annealing import Effort, LayoutSearch, Plot
from wingplan.survey.craft import Surveyor
from wingplan.survey.ground import NO_LANES
from wingplan.survey.tariff import Tariff

GROUPS: dict[Group, Callable[[Mission], bool]] = {}
"""They are compiled in this order: the longest first, then those that most missions need."""

_AMPLE_SECONDS = 3600.0
_ANY_PLAN = {"gap_limit": 0.9}
_CORNERS = [(0, 900), (700, 1300), (1500, 800), (1400, -200), (600, 300), (-500, 400)]
_FREE = [{"id": f"t{i}", "x": x, "y": y} for i, (x, y) in enumerate(_CORNERS)]
_FIXED = [{**target, "heading_deg": 100 * i} for i, target in enumerate(_FREE)]
_FLEET = {
    "depots": [{"id": "home", "x": 0, "y": 0, "heading_deg": 0}],
    "vehicles": [
        {"id": "a", "depot": "home", "turn_radius_m": 100, "speed_mps": 20},
        {"id": "b", "depot": "home", "turn_radius_m": 0, "speed_mps": 12},
    ],
}
_COSTS = [[abs(complex(*a) - complex(*b)) for b in _CORNERS] for a in _CORNERS]
_MATRIX = {
    "vehicles": [{"id": name, "costs": _COSTS, "speed_mps": 1} for name in "ab"],
    "targets": [{"id": target["id"]} for target in _FREE[1:]],
}


def groups_for(mission: Mission) -> list[Group]:
    return [group for group, needed_by in GROUPS.items() if needed_by(mission)]


def _group(needed_by: Callable[[Mission], object]) -> Callable[[Callable[[], None]], None]:
    def register(rehearse: Callable[[], None]) -> None:
        GROUPS[Group(rehearse)] = lambda mission: bool(needed_by(mission))

    return register


def _plan(**fields: Any) -> None:
    make_plan(Mission.model_validate(fields), Reporter(None, None), Deadline(_AMPLE_SECONDS))


def _is_searched(mission: Mission) -> bool:
    return mission.options.algorithm == "auto"


@_group(_is_searched)
def search() -> None:
    """On a matrix, so that it need not wait for the geometry."""
    _plan(**_MATRIX, options={"objective": "makespan", **_ANY_PLAN})


@_group(lambda mission: True)
def bounds() -> None:
    _plan(**_MATRIX, options={"algorithm": "approx"})
    warm_up_bounds()
    warm_up_timed_bounds()


@_group(lambda mission: not mission.uses_matrices)
def open_air() -> None:
    _plan(**_FLEET, targets=_FIXED[:3], options={"algorithm": "approx"})


@_group(lambda mission: mission.keep_out or mission.geofence)
def zones() -> None:
    mast = {"id": "mast", "circle": {"x": 0, "y": 450, "radius_m": 100}}
    wind = {"speed_mps": 4, "from_deg": 270}
    _plan(**_FLEET, targets=_FIXED[:3], keep_out=[mast], wind=wind, options=_ANY_PLAN)
    mission = Mission.model_validate({**_FLEET, "targets": _FIXED[:1], "keep_out": [mast]})
    next(Airspace(mission).prepare(always=True))


def _may_be_symmetric(mission: Mission) -> bool:
    return mission.uses_matrices or any(vehicle.radius_m == 0 for vehicle in mission.vehicles)


def _has_long_tours(mission: Mission) -> bool:
    return _is_searched(mission) and bool(len(mission.targets) >= LONG_TOUR or mission.surveys)


@_group(_has_long_tours)
def long_tours() -> None:
    warm_up_long_tours()


@_group(lambda m: _is_searched(m) and len(m.vehicles) > 1 and m.options.objective != "makespan")
def assemblies() -> None:
    warm_up_assembly(build_problem(Mission.model_validate(_MATRIX)))


@_group(lambda m: _has_long_tours(m) and _may_be_symmetric(m))
def reversible_tours() -> None:
    warm_up_reversible_tours()


@_group(lambda mission: _is_searched(mission) and not mission.uses_matrices)
def free_headings() -> None:
    _plan(**_FLEET, targets=_FREE[:3], options={"objective": "makespan", **_ANY_PLAN})
    warm_up_untangling()


@_group(lambda m: _is_searched(m) and not m.uses_matrices and any(v.radius_m for v in m.vehicles))
def heading_bounds() -> None:
    warm_up_heading_bounds(build_problem(Mission.model_validate({**_FLEET, "targets": _FREE})))


@_group(needs_manoeuvres)
def manoeuvres() -> None:
    wing = {"id": "a", "depot": "home", "airframe": "fixed_wing", "altitude_m": 50}
    fleet = {**_FLEET, "vehicles": [{**wing, "turn_radius_m": 100, "speed_mps": 20}]}
    mission = Mission.model_validate({**fleet, "targets": _FIXED[:1]})
    ManoeuvreAirspace(mission).shape(0, 1, 0.0, 0, 0.0)


@_group(lambda mission: mission.surveys)
def surveys() -> None:
    tariff = Tariff(Surveyor(50.0, 0.0, 0.0, 0.0, 0.0), 0j, 1 + 0j)
    area = Plot(shapely.Polygon(_CORNERS), 200.0, 0.0)
    LayoutSearch(area, tariff, Effort(0.0, 0, lambda: False)).best()
    tariff.tour(NO_LANES)


@_group(lambda mission: mission.terrain)
def terrain() -> None:
    warm_up_tiles()
