"""Telling the caller about progress and better plans, without letting that eat the time."""

import time
from collections.abc import Callable

from wingplan.interrupts import uninterrupted
from wingplan.model.plan import Phase, Plan, Progress
from wingplan.solver.problem import Outcome, gap_between

PROGRESS_INTERVAL_S = 0.2
PLAN_INTERVAL_S = 0.25
MOST_TIME_SHARE = 0.05


class Reporter:
    def __init__(
        self,
        on_progress: Callable[[Progress], None] | None,
        on_plan: Callable[[Plan], None] | None,
    ) -> None:
        self._on_progress, self._on_plan = on_progress, on_plan
        self._started = time.monotonic()
        self._next_progress = self._next_plan = self._next_fuller_plan = 0.0
        self._told: tuple[object, ...] = ()
        self._published: Outcome | None = None

    def progress(
        self, phase: Phase, value: float | None = None, bound: float | None = None
    ) -> None:
        """A new value is passed on at once; anything else waits its turn."""
        now = time.monotonic()
        if self._on_progress is None:
            return
        if phase == "done" or now >= self._next_progress or self._told != (value,):
            self._next_progress, self._told = now + PROGRESS_INTERVAL_S, (value,)
            if value is not None and bound is not None:
                bound = min(bound, value)
            gap = None if value is None else gap_between(value, bound)
            elapsed = now - self._started
            state = Progress(
                phase=phase, elapsed_s=elapsed, value=value, lower_bound=bound, gap=gap
            )
            with uninterrupted():
                self._on_progress(state)

    def plan(self, outcome: Outcome, assemble: Callable[[Outcome], Plan]) -> None:
        """One that serves more targets does not wait out the interval."""
        began, last = time.monotonic(), self._published
        if self._on_plan is None or began < self._next_fuller_plan:
            return
        if began < self._next_plan and last and _visits(outcome) <= _visits(last):
            return
        if last is None or last.solution is not outcome.solution or last.bound != outcome.bound:
            self._published = outcome
            plan = assemble(outcome)
            with uninterrupted():  # the caller may use the library, to export it
                self._on_plan(plan)
            taken = time.monotonic() - began
            self._next_fuller_plan = began + taken / MOST_TIME_SHARE
            self._next_plan = began + PLAN_INTERVAL_S


def _visits(outcome: Outcome) -> int:
    return sum(map(len, outcome.solution.tours))
