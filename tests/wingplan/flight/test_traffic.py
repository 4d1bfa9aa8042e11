from itertools import combinations, product

import numpy as np
import pytest

from wingplan.flight import approaches
from wingplan.flight.schedule import Aircraft, Scheduler
from wingplan.flight.separation import Occupancy
from wingplan.flight.tracks import Track
from wingplan.flight.traffic import encounters
from wingplan.model.mission import Separation

STEP_S = 0.01


def track(name, rows, start_s=0.0, flight=1, ground_m=0.0, over_hills=False):
    """From rows of time, x, y and height."""
    rows = np.array(rows, dtype=float)
    return Track(name, flight, start_s, rows[:, 0], rows[:, 1:3], rows[:, 3], ground_m, over_hills)


def head_on(start_s=0.0, aside_m=0.0, above_m=0.0):
    """They close at 50 m/s, and pass 40 s after they start."""
    return [
        track("east", [(0, -1000, 0, 80), (80, 1000, 0, 80)], start_s),
        track("west", [(0, 1000, aside_m, 80), (80, -1000, aside_m, 80)], start_s, 1, above_m),
    ]


@pytest.mark.parametrize(("fleet", "hours"), [(100, 1), (20, 3), (3, 1000)])
@pytest.mark.parametrize("off_schedule", [False, True])
def test_a_brief_pass_is_found_in_any_fleet_and_mission(fleet, hours, off_schedule):
    others = [
        track(f"far{n}", [(0, 0, 500 * n, 80), (3600 * hours, 900, 500 * n, 80)])
        for n in range(1, fleet - 1)
    ]
    [met] = encounters([*head_on(1003.3, aside_m=48), *others], 50, 15, off_schedule)
    assert met.vehicles == ("east", "west")
    assert met.times_s == pytest.approx([1043.3 - 14 / 50])
    assert met.points == pytest.approx(np.array([[-7, 0]]))


@pytest.mark.parametrize(
    ("aside_m", "above_m", "meet"),
    [(49.999, 0, True), (50, 0, False), (0, 14.999, True), (0, 15, False), (0, -15, False)],
)
def test_aircraft_at_exactly_the_distance_are_apart(aside_m, above_m, meet):
    assert bool(list(encounters(head_on(0, aside_m, above_m), 50, 15, True))) == meet


def test_a_formation_is_one_meeting_however_many_lines_it_flies():
    rows = np.array([(7.1 * n, 100 * n, 60 * (n % 2), 80) for n in range(50)])
    [met] = encounters([track("a", rows), track("b", rows + np.array([0, 0, 30, 0]))], 50, 15)
    assert met.times_s.tolist() == [0]


def test_a_flight_of_no_length_is_met():
    [met] = encounters([head_on()[0], track("still", [(0, 0, 0, 80)], 40)], 50, 15)
    assert met.times_s.tolist() == [40]


def test_two_late_aircraft_meet_after_the_last_planned_landing():
    long = track("long", [(0, -25_000, 0, 80), (1000, 0, 0, 80)])
    short = track("short", [(0, 0, 0, 80), (2, 0, 20, 80)], 1038)
    assert not list(encounters([long, short], 50, 15))
    [met] = encounters([long, short], 50, 15, True)
    assert met.times_s == pytest.approx([1048])


def test_only_two_first_flights_of_those_in_the_air_are_excused():
    east, west = head_on()
    assert not list(encounters([east, west], 50, 15, in_air={"east", "west"}))
    assert list(encounters([east, west], 50, 15, in_air={"east"}))
    assert list(encounters([east, west._replace(flight=2)], 50, 15, in_air={"east", "west"}))


def random_fleet(rng):
    tracks = []
    for name in "abcd":
        start_s = rng.uniform(0, 60)
        for flight in range(1, rng.integers(2, 4)):
            count = rng.integers(2, 25)
            rows = rng.uniform(0, [25, 700, 700, 70], (count, 4))
            rows[:, 0] = np.cumsum(rows[:, 0] + 1) - rows[0, 0] - 1
            for at in np.flatnonzero(rng.random(count - 1) < 0.4):  # hover, climb or fly level
                kept = [slice(1, 4), slice(1, 3), slice(3, 4)][rng.integers(3)]
                rows[at + 1, kept] = rows[at, kept]
            tracks.append(
                track(name, rows, start_s, flight, rng.uniform(0, 10), rng.random() < 0.3)
            )
            start_s += 1.1 * rows[-1, 0] + rng.uniform(11, 40)
    return tracks


def sampled(flights, shift, times_s):
    """Rows of x, y and height; NaN on the ground."""
    places = np.full((3, len(times_s)), np.nan)
    for own in flights:
        share, since_s = 0.1 if own.has_wings_over_hills else 0.05, times_s - own.start_s
        flown_s = since_s - 10 * shift
        flown_s = np.where(share * flown_s > 10, since_s / (1 + shift * share), flown_s)
        aloft = (flown_s >= 0) & (flown_s <= own.duration_s)
        for row, values in enumerate([*own.points.T, own.heights_m + own.ground_m]):
            places[row, aloft] = np.interp(flown_s[aloft], own.times_s, values)
    return places


def sampled_encounters(tracks, shifts):
    times_s = np.arange(-11, 1.1 * max(t.start_s + t.duration_s for t in tracks) + 11, STEP_S)
    places = {
        name: [sampled([t for t in tracks if t.vehicle == name], s, times_s) for s in shifts]
        for name in "abcd"
    }
    for one, other in combinations(places, 2):
        for ours, theirs in product(places[one], places[other]):
            east, north, up = ours - theirs
            close = (east**2 + north**2 < 50**2) & (abs(up) < 15)
            if len(begins := np.flatnonzero(close[1:] & ~close[:-1]) + 1):
                yield (one, other), times_s[begins], ours[:2, begins].T
                break


@pytest.mark.parametrize("shifts", [(0,), (0, -1, 1)])
def test_random_fleets_meet_when_and_where_fine_sampling_says(shifts, monkeypatch):
    monkeypatch.setattr(approaches, "_MOST_PAIRS", 50)
    pairs_met = 0
    for seed in range(20):
        tracks = random_fleet(np.random.default_rng(seed))
        found = list(encounters(tracks, 50, 15, len(shifts) > 1))
        expected = list(sampled_encounters(tracks, shifts))
        assert [met.vehicles for met in found] == [each[0] for each in expected], seed
        for met, (_, times_s, points) in zip(found, expected, strict=True):
            assert met.times_s == pytest.approx(times_s - STEP_S / 2, abs=0.51 * STEP_S), seed
            assert met.points == pytest.approx(points, abs=1000 * STEP_S), seed
        pairs_met += len(found)
    assert 20 < pairs_met < 115  # of 120


def scheduled(tracks):
    rule, names = Separation(horizontal_m=50, vertical_m=15), sorted({t.vehicle for t in tracks})
    fleet = [
        Aircraft([[Occupancy(t, rule, 30)] for t in tracks if t.vehicle == name], 0, False)
        for name in names
    ]
    _, launches = Scheduler(fleet).schedule(range(len(fleet)))
    starts_s = [launch.start_s for own in launches for launch in own]
    return [t._replace(start_s=start_s) for t, start_s in zip(tracks, starts_s, strict=True)]


def test_the_scheduler_parts_random_fleets():
    for seed in range(20):
        tracks = random_fleet(np.random.default_rng(seed))
        assert not list(encounters(scheduled(tracks), 50, 15, True)), seed


def test_the_scheduler_allows_for_a_latest_landing_a_hair_before_a_whole_second():
    for latest_s in range(215, 245):
        flown_s = np.nextafter(latest_s / 1.05, 0)
        hop = [(0, 0, 0, 0), (flown_s / 2, 20, 0, 10), (flown_s, 0, 0, 0)]
        tracks = scheduled([track(name, hop) for name in "abc"])
        assert not list(encounters(tracks, 50, 15, True)), latest_s
