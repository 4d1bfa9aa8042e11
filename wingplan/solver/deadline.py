"""When the solver has to stop."""

import time
from collections.abc import Callable
from copy import copy


class Deadline:
    """Ends when the time is up or the caller asks, and stays ended."""

    def __init__(self, seconds: float, should_stop: Callable[[], bool] | None = None) -> None:
        self._ends_at = time.monotonic() + seconds
        self._should_stop = should_stop
        self.cancelled = False

    def remaining(self) -> float:
        if self._should_stop is not None and self._should_stop():
            self.cancelled = True
        return 0.0 if self.cancelled else max(0.0, self._ends_at - time.monotonic())

    def passed(self) -> bool:
        return self.remaining() == 0.0

    def reserve(self, seconds: float) -> None:
        """End earlier, to leave time for work that has to follow."""
        self._ends_at -= seconds

    def earlier(self, seconds: float) -> "Deadline":
        sooner = copy(self)
        sooner.reserve(seconds)
        return sooner
