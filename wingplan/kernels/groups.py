"""Kernels that are loaded or compiled together, by running something small that calls them."""

from collections.abc import Callable

from wingplan.interrupts import checkpoint
from wingplan.kernels import folders
from wingplan.kernels.misses import NotCompiled, OnMiss, on_miss


class Group:
    def __init__(self, rehearse: Callable[[], None]) -> None:
        self.name, self._rehearse = rehearse.__name__, rehearse
        self.is_ready = False
        self._missing: str | None = None  # the kernel at which the last rehearsal gave up

    def load(self) -> bool:
        """Whether it is ready now. Nothing is compiled, and asking again costs next to nothing."""
        if self._missing is None or any(folders.read(self._missing)):
            self.rehearse(OnMiss.GIVE_UP)
        return self.is_ready

    def rehearse(self, policy: OnMiss) -> bool:
        if not self.is_ready:
            checkpoint()
            try:
                with on_miss(policy):
                    self._rehearse()
                self.is_ready = True
            except NotCompiled as miss:
                self._missing = miss.name
        return self.is_ready
