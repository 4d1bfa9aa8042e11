"""Laying each survey's lanes for the fleet that will fly them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wingplan.geometry.projection import Plane, as_complex, as_points, downwind
from wingplan.geometry.zones.barriers import barriers
from wingplan.interrupts import checkpoint
from wingplan.kernels.arrays import Ints
from wingplan.model.errors import PlanningError
from wingplan.model.field_types import MAX_LANES
from wingplan.model.lane import Lane
from wingplan.model.mission import Mission, Survey, Vehicle
from wingplan.planning.lane_clock import LaneClock
from wingplan.planning.lane_lengths import within_limits
from wingplan.planning.lane_trials import best_of, trial_work
from wingplan.solver.deadline import Deadline
from wingplan.survey.annealing import Effort
from wingplan.survey.cameras import spacings_of
from wingplan.survey.craft import able_vehicles, surveyor_of
from wingplan.survey.drafting import Drafter
from wingplan.survey.ground import Lanes, fewest_lanes, positions
from wingplan.survey.tariff import Tariff
from wingplan.validation.surveys import too_many_lanes

_WORK_SHARE, _CROWDED_WORK_SHARE, _CROWDED_LANES = 0.4, 0.2, 300  # of the time limit
_WORK_PER_LANE_S, _USUAL_WORK_S = 0.15, 2.0  # for one survey: more brings little
_USUAL_LIMIT_S, _MOST_PATIENCE = 20.0, 4.0  # a longer limit allows up to so many times that
_MOST_WORK_S = 30.0  # for all surveys, as there is no plan to show meanwhile
_MISCOUNT = 10  # lanes, by which the estimate may be out
_GIVEN_DIRECTION_SHARE = 0.1
_ROUGH_GAP, _ROUGH_SHARE = 0.1, 0.2  # whoever accepts such a gap wants a plan soon


class Laid(NamedTuple):
    mission: Mission  # with the time that is left
    lanes: list[Lane]
    is_repeatable: bool  # the clock cut nothing short


def lay_lanes(mission: Mission, deadline: Deadline, tick: Callable[[], None]) -> Laid:
    """`tick` is called often."""
    if not mission.surveys:
        return Laid(mission, [], True)
    plane, options = Plane(mission), mission.options
    clock = LaneClock(deadline, options.time_limit_s, tick)
    counts = np.array([fewest_lanes(s, plane, spacings_of(s).lane_m) for s in mission.surveys])
    found, works = barriers(mission, plane), _works(mission, counts)
    shares = (MAX_LANES - len(mission.targets)) * counts // counts.sum()
    allowances = (shares + _MISCOUNT).tolist()
    choices = []
    for survey, work, most in zip(mission.surveys, works, allowances, strict=True):
        vehicles = able_vehicles(mission, survey.requires)
        fleet = [surveyor_of(mission, each) for each in vehicles]
        drafter = Drafter(survey, plane, found, fleet, clock.stop_covering)
        tariffs = _tariffs(mission, plane, vehicles)
        effort = Effort(work / len(tariffs), options.seed, clock.stop_improving)
        by_kind = [own for tariff in tariffs if (own := drafter.choices(tariff, effort, most))]
        if not by_kind:
            raise PlanningError(f"The surveys {too_many_lanes(None, MAX_LANES)}.")
        choices.append(by_kind[0] if len(by_kind) == 1 else [own[0] for own in by_kind])
    layouts = _layouts(mission, plane, choices)
    trying = trial_work(mission, layouts)
    lanes = layouts[0]
    if trying:
        lanes = best_of(mission, layouts, trying, clock.improving)
        clock.stop_improving()  # it may have cut the trials short
    left = options.model_copy(update={"time_limit_s": options.time_limit_s - sum(works) - trying})
    return Laid(mission.model_copy(update={"options": left}), lanes, not clock.has_cut_short)


def _works(mission: Mission, counts: Ints) -> list[float]:
    """By survey. Where there are many lanes, sharing them out needs more of the time."""
    limit_s = mission.options.time_limit_s
    is_crowded = counts.sum() + len(mission.targets) > _CROWDED_LANES
    works = np.minimum(_WORK_PER_LANE_S * counts, _USUAL_WORK_S)
    works *= np.clip(limit_s / _USUAL_LIMIT_S, 1.0, _MOST_PATIENCE)
    works *= [1 if s.direction_deg is None else _GIVEN_DIRECTION_SHARE for s in mission.surveys]
    works *= _ROUGH_SHARE if mission.options.gap_limit >= _ROUGH_GAP else 1
    most = min(limit_s * (_CROWDED_WORK_SHARE if is_crowded else _WORK_SHARE), _MOST_WORK_S)
    return [float(work) for work in works * min(most / works.sum(), 1.0)]


def _tariffs(mission: Mission, plane: Plane, vehicles: Sequence[Vehicle]) -> list[Tariff]:
    """For the aircraft that turns tightest and, if it is unlike that, the widest turner."""
    wind, tariffs = complex(downwind(mission, np.zeros(1))[0]), []
    is_one_tour = len(mission.surveys) == 1 and not mission.targets
    for vehicle in vehicles or mission.vehicles[:1]:
        depot = complex(as_complex(plane.points(mission.depots_of(vehicle)))[0])
        craft = surveyor_of(mission, vehicle)
        craft = craft if vehicles else craft._replace(wind_ratio=0.0)
        tariffs.append(Tariff(craft, depot if is_one_tour else None, wind))
    tariffs.sort(key=lambda tariff: tariff.turn_m)
    is_mixed = tariffs[-1].turn_m > 1.5 * tariffs[0].turn_m
    return [tariffs[0], tariffs[-1]] if is_mixed else tariffs[:1]


def _layouts(mission: Mission, plane: Plane, choices: list[list[Lanes]]) -> list[list[Lane]]:
    """Every survey's first choice, and every survey's second."""
    room, layouts, counts = MAX_LANES - len(mission.targets), [], []
    for rank in range(max(map(len, choices))):
        chosen = [own[min(rank, len(own) - 1)] for own in choices]
        cut = within_limits(mission, plane, chosen)
        counts.append(sum(map(len, cut)))
        if counts[-1] <= room:
            pairs = zip(mission.surveys, cut, strict=True)
            layouts.append([lane for survey, own in pairs for lane in _named(survey, own, plane)])
    if not layouts:
        raise PlanningError(f"The surveys {too_many_lanes(min(counts), room)}.")
    return layouts


def _named(survey: Survey, lanes: Lanes, plane: Plane) -> list[Lane]:
    checkpoint()
    ends, altitude_m = positions(as_points(lanes.ravel()), plane), spacings_of(survey).altitude_m
    demands = {"requires": survey.requires, "priority": survey.priority, "altitude_m": altitude_m}
    return [
        Lane.between(start, end, id=f"{survey.id}/{number}", survey=survey.id, **demands)
        for number, (start, end) in enumerate(zip(ends[::2], ends[1::2], strict=True), 1)
    ]
