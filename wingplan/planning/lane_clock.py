"""When laying lanes has to stop. Its work is counted, so this matters only on a slow machine."""

from collections.abc import Callable

from wingplan.interrupts import Interrupted
from wingplan.solver.deadline import Deadline

_IMPROVING_SHARE, _COVERING_SHARE = 0.6, 0.85  # of the time limit


class LaneClock:
    """`tick` is called whenever it is read. A cancel raises, as there is no plan to keep yet."""

    def __init__(self, deadline: Deadline, limit_s: float, tick: Callable[[], None]) -> None:
        self.improving = deadline.earlier((1 - _IMPROVING_SHARE) * limit_s)
        self._covering, self._tick = deadline.earlier((1 - _COVERING_SHARE) * limit_s), tick
        self.has_cut_short = False

    def stop_improving(self) -> bool:
        return self._passed(self.improving)

    def stop_covering(self) -> bool:
        """Later, since covering the ground matters more than a short flight."""
        return self._passed(self._covering)

    def _passed(self, deadline: Deadline) -> bool:
        self._tick()
        passed = deadline.passed()
        if deadline.cancelled:
            raise Interrupted
        self.has_cut_short |= passed
        return passed
