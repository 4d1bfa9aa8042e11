"""A start for the search that follows the curves: their headings, and tours along them."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from wingplan.kernels.arrays import Floats, Ints
from wingplan.solver.problem import Problem, Tours
from wingplan.solver.search.annealer import SearchSteps
from wingplan.solver.search.chains import find_chains
from wingplan.solver.search.curves import are_scattered
from wingplan.solver.search.headings import ALONG_CURVES, refine_places
from wingplan.solver.search.local_search import LocalSearch
from wingplan.solver.search.untangle import SECONDS_PER_ROUND, Untangler

SECONDS_PER_CHAINED_TARGET = 1e-4
LEAST_CHAIN = 4
UNTANGLING_SHARE = 0.4  # of the time limit, at most


def follow_curves(local: LocalSearch) -> SearchSteps[None]:
    """Sample the headings of the curves that the targets lie on, and try tours along them."""
    curves = Curves(local.problem, local.tangents)
    local.charge(SECONDS_PER_CHAINED_TARGET * local.problem.target_count)
    yield
    rounds = math.ceil(local.seconds * UNTANGLING_SHARE / SECONDS_PER_ROUND)
    assert local.problem.legs.points is not None
    if are_scattered(local.problem.legs.points, local.proximity, local.tangents):
        rounds = 0  # dense targets line up by chance, and no order of them is smooth
    for _ in curves.untangle(rounds, local.random):
        local.charge(SECONDS_PER_ROUND)
        yield
    yield from local.sample_along(curves.headings())
    for tours in curves.tours():
        yield from local.load(tours)
        local.adopt(local.annealer.tours())
        yield from local.annealer.anneal(local.touch_up)
        local.collect()


class Curves:
    """Any places of a curve can be flown in order on its headings, so the search sees no loops.

    The curves are joined into one chain, in which places that coincide are one point.
    """

    def __init__(self, problem: Problem, tangents: Floats) -> None:
        assert problem.legs.points is not None
        self._problem, count = problem, problem.target_count
        self._points = problem.legs.points @ [1j, 1]
        self._vehicles = np.flatnonzero(problem.allowed.any(axis=1))
        ends = [
            place for vehicle in self._vehicles.tolist() for place in problem.places(vehicle, [])
        ]
        self._places = np.append(ends, problem.servable)
        distinct, firsts, self._twins = np.unique(self._points[self._places], True, True)
        self._firsts, self._profile = self._places[firsts], self._widest_turner()
        self._radius = float(problem.legs.tightest_radii[self._profile])
        known = np.append(tangents, np.full(len(self._points) - count, np.nan))[self._firsts]
        chains = find_chains(distinct, known, self._radius)
        self._chain = np.array([point for chain in chains for point in chain], dtype=np.int64)

    def untangle(self, rounds: int, random: np.random.Generator) -> Iterator[None]:
        problem, chain, pinned = self._problem, self._chain, (0, 0)
        if len(chain) < LEAST_CHAIN:
            return
        chain = self._with_strays(chain)
        if len(self._vehicles) == 1:
            start, end, pinned = *self._twins[:2], (1, int(problem.returns[self._vehicles[0]]))
            at = int(np.flatnonzero(chain == start)[0])
            chain, at = (chain, at) if 2 * at < len(chain) else (chain[::-1], len(chain) - 1 - at)
            chain = np.roll(chain, -at)
            chain = np.append(chain, start) if pinned[1] and end == start else chain
        assert problem.legs.points is not None
        untangler = Untangler(problem.legs.points[self._firsts], chain, self._radius, pinned)
        yield from islice(untangler.rounds(random), rounds)
        self._chain = untangler.best

    def _with_strays(self, chain: Ints) -> Ints:
        """Each point that is on no curve goes after the nearest that is."""
        points = self._points[self._firsts]
        strays = np.setdiff1d(np.arange(len(points)), chain)
        nearest = np.abs(points[strays, None] - points[chain]).argmin(axis=1)
        return np.insert(chain, nearest + 1, strays)

    def headings(self) -> Floats:
        """By place; NaN off the curves."""
        found = np.full(len(self._points), np.nan)
        if len(self._chain) >= LEAST_CHAIN:
            along = np.full(len(self._firsts), np.nan)
            along[self._chain] = self._headings(self._firsts[self._chain])
            found[self._places] = along[self._twins]
        return found

    def _ranks(self) -> Ints:
        """By place: how far along the chain it is, or -1."""
        along, ranks = np.full(len(self._firsts), -1), np.full(len(self._points), -1)
        along[self._chain[::-1]] = np.arange(len(self._chain))[::-1]
        ranks[self._places] = along[self._twins]
        return ranks

    def _widest_turner(self) -> int:
        legs = self._problem.legs
        flying = legs.profiles[self._vehicles]
        return int(flying[legs.tightest_radii[flying].argmax()])

    def _headings(self, chain: Ints) -> Floats:
        chords = np.diff(self._points[chain])
        fixed, headings = (
            self._problem.legs.headings[chain],
            np.angle(np.append(chords, chords[-1])),
        )
        headings = np.where(np.isnan(fixed), headings, fixed)
        refine_places(self._problem, self._profile, chain, headings, [ALONG_CURVES] * 2)
        return np.asarray(headings)

    def tours(self) -> Iterator[Tours]:
        """Either way along the curves, each vehicle flies from its depot to the next one's."""
        problem, ranks = self._problem, self._ranks()
        targets = np.flatnonzero(ranks[: problem.target_count] >= 0)
        vehicles = self._vehicles
        if len(targets) == 0:
            return
        starts = problem.target_count + vehicles
        nearest = np.abs(self._points[targets] - self._points[starts, None]).argmin(axis=1)
        entries = np.where(ranks[starts] >= 0, ranks[starts], ranks[targets[nearest]])
        for way in 1, -1:
            behind = way * (ranks[targets] - entries[:, None]) % (ranks.max() + 1)
            tours: Tours = [[] for _ in range(problem.vehicle_count)]
            for entry in np.unique(entries):
                sharing = np.flatnonzero(entries == entry)
                own = np.flatnonzero(entries[behind.argmin(axis=0)] == entry)
                order = targets[own[np.argsort(behind[sharing[0], own], kind="stable")]]
                shares = np.array_split(order, len(sharing) if problem.makespan else 1)
                for vehicle, share in zip(vehicles[sharing], shares, strict=False):
                    tours[vehicle] = share.tolist()
            yield tours
