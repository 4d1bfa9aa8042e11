"""When the solver has to stop."""

import time
from collections.abc import Callable
from copy import copy
from threading import Event

from wingplan.model.plan import StopReason

GRACE_S = 0.1  # for a step to end by itself, before it is given up


class Deadline:
    """Ends when the time is up or the caller asks, and stays ended."""

    def __init__(self, seconds: float, should_stop: Callable[[], bool] | None = None) -> None:
        self._ends_at = time.monotonic() + seconds
        self._should_stop = should_stop
        self._cancel = Event()  # shared with its copies

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set()

    @property
    def stop_reason(self) -> StopReason:
        """Once it has passed."""
        return "cancelled" if self.cancelled else "time_limit"

    def poll(self) -> bool:
        """Ask the caller. Returns whether it is cancelled."""
        if self._should_stop is not None and self._should_stop():
            self._cancel.set()
        return self.cancelled

    def remaining(self) -> float:
        return 0.0 if self.poll() else max(0.0, self._ends_at - time.monotonic())

    def passed(self) -> bool:
        return self.remaining() == 0.0

    def is_overdue(self) -> bool:
        return self.poll() or time.monotonic() > self._ends_at + GRACE_S

    def reserve(self, seconds: float) -> None:
        """End earlier, to leave time for work that has to follow."""
        self._ends_at -= seconds

    def earlier(self, seconds: float) -> "Deadline":
        sooner = copy(self)
        sooner.reserve(seconds)
        return sooner
