"""What a plan covers of each survey, and why it leaves out the rest."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wingplan.geometry.projection import Plane, air_lengths, as_complex, downwind, wind_ratio
from wingplan.geometry.zones.barriers import barriers
from wingplan.model.lane import Lane
from wingplan.model.mission import Mission, Position, Survey
from wingplan.model.plan import Route, SurveyResult, Unassigned
from wingplan.model.wording import listed
from wingplan.survey.cameras import camera_of, spacings_of
from wingplan.survey.coverage import COMPLETE, left_uncovered, photo_count, uncovered
from wingplan.survey.craft import able_vehicles, surveyor_of
from wingplan.survey.flown import flown_lanes
from wingplan.survey.ground import Lanes, directions, ground_of, polygons, positions

_MOST_PATCHES = 200
_OUT_OF_SIGHT = 0.55  # spacings from any lane: a half, and some for rounding


class SurveyReport(NamedTuple):
    results: list[SurveyResult]
    unassigned: list[Unassigned]  # of targets and of surveys, and not of single lanes
    warnings: list[str]


class SurveyAccounts:
    def __init__(self, mission: Mission, lanes: Sequence[Lane]) -> None:
        self._mission, self._plane = mission, Plane(mission)
        self._lanes = {lane.id: lane for lane in lanes}
        self._grounds = {survey.id: ground_of(survey, self._plane) for survey in mission.surveys}

    def report(self, routes: Sequence[Route], left_out: Sequence[Unassigned]) -> SurveyReport:
        report = SurveyReport([], [e for e in left_out if e.target not in self._lanes], [])
        flown = flown_lanes(self._mission, routes, self._plane)
        for survey in self._mission.surveys:
            ground, spacings = self._grounds[survey.id], spacings_of(survey)
            gaps = left_uncovered(ground, flown[survey.id], spacings.lane_m)
            covered = min(max(1 - gaps.area / ground.area, 0.0), 1.0)
            report.results.append(
                SurveyResult(
                    id=survey.id,
                    lane_spacing_m=spacings.lane_m,
                    photo_spacing_m=spacings.photo_m,
                    altitude_m=spacings.altitude_m,
                    photos=photo_count(flown[survey.id], spacings.photo_m),
                    covered=covered,
                    uncovered=self._outlines(gaps, spacings.lane_m) if covered < COMPLETE else [],
                )
            )
            if covered < COMPLETE:
                report.unassigned.append(self._entry(survey, gaps, left_out))
            report.warnings.extend(self._camera_warnings(survey, routes))
        return report

    def _outlines(self, gaps: BaseGeometry, spacing_m: float) -> list[list[list[Position]]]:
        patches = sorted(polygons(gaps), key=lambda patch: -patch.area)[:_MOST_PATCHES]
        least = min((spacing_m / 10) ** 2, patches[0].area)
        return [
            [
                positions(shapely.get_coordinates(ring)[:-1], self._plane)
                for ring in shapely.get_rings(patch.simplify(spacing_m / 200))
            ]
            for patch in patches
            if patch.area >= least
        ]

    def _entry(
        self, survey: Survey, gaps: BaseGeometry, left_out: Sequence[Unassigned]
    ) -> Unassigned:
        """`impossible` is a proof, so it is said only of what no other lanes could cover."""
        whole, spacing_m = self._grounds[survey.id].area, spacings_of(survey).lane_m
        own = [
            e for e in left_out if (lane := self._lanes.get(e.target)) and lane.survey == survey.id
        ]
        lanes = [self._lanes[entry.target] for entry in own]
        unlaid, causes = uncovered(gaps, self._ends(lanes), spacing_m), []
        if own:
            detail = Counter(entry.detail for entry in own).most_common(1)[0][0]
            count = "1 lane that is" if len(own) == 1 else f"{len(own)} lanes that are"
            causes.append((gaps.area - unlaid.area, f"lies under {count} not flown: {detail}"))
        hidden = 0.0
        if unlaid.area > (1 - COMPLETE) * whole or not own:
            cause, hidden = self._obstruction(survey, unlaid, spacing_m)
            causes.insert(0, (unlaid.area, cause))
        why = ". ".join(f"{_percent(m2 / whole) if causes[1:] else 'It'} {c}" for m2, c in causes)
        proved = hidden > (1 - COMPLETE) * whole and all(e.reason == "impossible" for e in own)
        proved |= not able_vehicles(self._mission, survey.requires)
        return Unassigned(
            target=survey.id,
            reason="impossible" if proved else "no_room",
            detail=f"{_percent(gaps.area / whole)} is not covered. {why}",
        )

    def _ends(self, lanes: Sequence[Lane]) -> Lanes:
        ends = [end for lane in lanes for end in (lane.start, lane.end)]
        return as_complex(self._plane.points(ends)).reshape(-1, 2)

    def _obstruction(
        self, survey: Survey, gaps: BaseGeometry, spacing_m: float
    ) -> tuple[str, float]:
        """What kept lanes from some ground, and the area that no lane at all could reach."""
        mission = self._mission
        fleet = [surveyor_of(mission, v) for v in able_vehicles(mission, survey.requires)]
        room_m = min((2 * craft.turning_m + craft.least_run_m for craft in fleet), default=0.0)
        names, hidden = [], 0.0
        for barrier in barriers(mission, self._plane):
            near = barrier.outline(barrier.margin + room_m + spacing_m)
            deep = barrier.outline(barrier.margin - _OUT_OF_SIGHT * spacing_m, quarter_sides=256)
            within = shapely.difference if barrier.is_fence else shapely.intersection
            if within(gaps, near).area > 0:
                names.append(barrier.label)
                hidden = max(hidden, within(gaps, deep).area)
        if not names:
            return "has no lane; raise time_limit_s, or simplify the outline", 0.0
        cause = f"is barred by {listed(names, 5)}"
        if room_m:
            cause += ", or too near for a wing to line up and turn; a multirotor gets closer"
        return cause, hidden

    def _camera_warnings(self, survey: Survey, routes: Sequence[Route]) -> Iterator[str]:
        mission, camera, photo_m = self._mission, camera_of(survey), spacings_of(survey).photo_m
        if camera is None:
            return
        if photo_m is None:
            yield (
                f"The camera is not triggered on survey '{survey.id}'; give it gsd_cm, "
                "altitude_m or photo_spacing_m."
            )
            return
        for vehicle in mission.vehicles if camera.min_interval_s else ():
            own = [route for route in routes if route.vehicle == vehicle.id]
            lanes = flown_lanes(mission, own, self._plane)[survey.id]
            if not (len(lanes) and vehicle.speed_mps):
                continue
            drift = wind_ratio(mission, vehicle) * downwind(mission, np.zeros(1))
            fastest = vehicle.speed_mps / air_lengths(directions(lanes), drift).min()
            if fastest * camera.min_interval_s > photo_m * (1 + 1e-9):
                yield (
                    f"Vehicle '{vehicle.id}' is too fast for the camera on survey '{survey.id}': "
                    f"at {fastest:.1f} m/s over the ground a photo is due every "
                    f"{photo_m / fastest:.2f} s, and the shortest interval is "
                    f"{camera.min_interval_s:g} s. Photos will be missed; keep under "
                    f"{photo_m / camera.min_interval_s:.1f} m/s over the ground, fly higher, or "
                    "lower front_overlap."
                )


def _percent(share: float) -> str:
    """Rounded up, so that a gap is never called 0%."""
    return f"{min(math.ceil(round(share * 1000, 6)) / 10, 100):g}%"
