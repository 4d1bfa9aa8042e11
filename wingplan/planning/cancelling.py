"""A cancel that comes before there is any plan to keep."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wingplan.interrupts import Interrupted, interruptible
from wingplan.model.errors import PlanningError


@contextmanager
def before_any_plan(is_cancelled: Callable[[], bool] | None) -> Iterator[None]:
    try:
        with interruptible(is_cancelled):
            yield
    except Interrupted:
        raise PlanningError("Planning was cancelled before there was a plan.") from None
