"""Further searches, on threads of their own, that trade their best solutions with the solver's.

Kernels run without the interpreter's lock. Each search has its own copy of the problem, because
legs keep the detours that they have found.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Event, Lock
from typing import Self

from wingplan.interrupts import Interrupted, checkpoint, interruptible
from wingplan.solver.deadline import Deadline
from wingplan.solver.problem import Problem, Solution, Tours
from wingplan.solver.search.incumbent import Rank, outranks
from wingplan.solver.search.search import Search

_SEED_STRIDE = 1_000_003  # so that no search repeats one of a neighbouring seed


class Team:
    def __init__(self, size: int, build: Callable[[Deadline], Problem]) -> None:
        """`size` counts the calling thread."""
        self.size, self._build = size, build
        self._pool = ThreadPoolExecutor(max(size - 1, 1), "wingplan-search")
        self._searches: list[Future[None]] = []
        self._lock, self._over = Lock(), Event()
        self._best: tuple[Rank, Solution] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()
        self._pool.shutdown()

    @property
    def at_work(self) -> bool:
        return bool(self._searches)

    def start(self, initial: Tours, seconds: float, seed: int) -> None:
        clock = Deadline(seconds, self._over.is_set)
        self._searches = [
            self._pool.submit(self._search, initial, clock, seed + number * _SEED_STRIDE)
            for number in range(1, self.size)
        ]

    def dismiss(self) -> None:
        self._over.set()

    def trade(self, search: Search, seen: Solution | None) -> Solution | None:
        """Give the team this search's solution, or it the team's. Returns the next `seen`."""
        with self._lock:
            if self._best is None or outranks(search.rank, self._best[0]):
                self._best = search.rank, search.solution
            rank, best = self._best
        if best is not seen and outranks(rank, search.rank):
            search.take(best)
        return best

    def check(self) -> None:
        """Raise whatever ended a search."""
        for search in self._searches:
            if search.done():
                search.result()

    def _search(self, initial: Tours, clock: Deadline, seed: int) -> None:
        with suppress(Interrupted), interruptible(self._over.is_set):
            problem = self._build(clock)
            checkpoint()
            search, seen = Search(problem, max(clock.remaining(), 1e-3), seed, clock), None
            checkpoint()
            for _ in search.steps(initial):
                if search.has_plan:
                    seen = self.trade(search, seen)
                checkpoint()
