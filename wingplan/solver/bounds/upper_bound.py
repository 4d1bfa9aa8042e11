"""The upper bound: the best tours known, costed by leg bounds, which a better plan must beat."""

import math

import numpy as np

from wingplan.kernels.arrays import Floats
from wingplan.solver.bounds.rows import LIMIT_SLACK
from wingplan.solver.problem import Problem, Tours

_PROOF_TOLERANCE = 1e-7  # well inside the gap that counts as optimal, and above rounding
_WHOLE_STEP = 0.999  # with whole values a better plan is better by 1, less room for rounding
_LEGS_AT_ONCE = 16  # leg bounds come as a matrix, of which a tour needs only the diagonal


class UpperBound:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.value = math.inf
        self.whole_values = False  # in leg bounds, every plan's value is a whole number
        self.found: Tours | None = None
        self.total = math.inf

    @property
    def ceiling(self) -> float:
        """The cutoff: plans of this value or more are pruned."""
        near = self.value * (1 - _PROOF_TOLERANCE)
        return min(near, self.value - _WHOLE_STEP) if self.whole_values else near

    def note(self, lengths: Floats) -> bool:
        """Learn of a plan from its route lengths. True if it is the best so far."""
        value, total = self._problem.value(lengths), float(lengths.sum())
        better = value < self.value or (value == self.value and total * LIMIT_SLACK < self.total)
        if better:
            self.value, self.total, self.found = value, total, None
        return better

    def offer(self, tours: Tours) -> None:
        """Keep tours that the exact methods found, if they are within the limits and better."""
        problem, lengths = self._problem, bounding_lengths(self._problem, tours)
        fits = (lengths <= problem.max_length * LIMIT_SLACK).all()
        few = (np.array([len(tour) for tour in tours]) <= problem.max_targets).all()
        if fits and few and self.note(lengths):
            self.found = tours


def bounding_lengths(problem: Problem, tours: Tours) -> Floats:
    """By vehicle: the sum of the leg bounds along its tour."""
    lengths = np.zeros(len(tours))
    for vehicle, tour in enumerate(tours):
        places = np.array(problem.places(vehicle, tour) if tour else [])
        for first in range(0, len(places) - 1, _LEGS_AT_ONCE):
            part = places[first : first + _LEGS_AT_ONCE + 1]
            leg_bounds = problem.legs.leg_bounds(
                int(problem.legs.profiles[vehicle]), part[:-1], part[1:]
            )
            lengths[vehicle] += leg_bounds.trace()
    return lengths
