"""A run's clock, and the record of what the solver found when."""

import time


class Stopwatch:
    def __init__(self, limit_s: float) -> None:
        self.limit_s = limit_s
        self.curve: list[tuple[float, float]] = []
        self.bound: float | None = None
        self.proved = False
        self.start()

    def start(self) -> None:
        """A peer calls this once its model is built, so that building is not charged to it."""
        self._started = time.monotonic()

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def record(self, value: float) -> None:
        """The value of routes that serve every target."""
        if not self.curve or value < self.curve[-1][1]:
            self.curve.append((self.elapsed(), value))
