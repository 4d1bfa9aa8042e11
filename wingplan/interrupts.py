"""Giving up work in the middle, however deep in it the planner is.

Slow code calls `checkpoint`. Whoever can do without its result runs it inside `interruptible`, and
catches `Interrupted`. Elsewhere a checkpoint does nothing. Each thread has its own scopes.
"""

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager


class Interrupted(Exception):
    """Whatever is remembered between calls must be whole at every checkpoint."""


class _Scope(threading.local):
    is_over: Callable[[], bool] | None = None
    has_ended = False
    held: BaseException | None = None  # raised while a kernel was asking


_scope = _Scope()


def checkpoint() -> None:
    """Once it has raised `Interrupted`, it does so until the scope is left."""
    _raise_held()
    if _scope.has_ended or (_scope.is_over and _scope.is_over()):
        _scope.has_ended = True
        raise Interrupted


@contextmanager
def interruptible(is_over: Callable[[], bool] | None) -> Iterator[None]:
    """It takes the place of any scope around it."""
    outer = _scope.is_over, _scope.has_ended
    _scope.is_over, _scope.has_ended = is_over, False
    try:
        yield
    finally:
        _scope.is_over, _scope.has_ended = outer
        _raise_held()


def uninterrupted() -> AbstractContextManager[None]:
    return interruptible(None)


def kernel_checkpoint() -> Callable[[], bool]:
    """For a kernel, which no exception can cross: true if the next `checkpoint` will raise."""
    answers = _answers()
    next(answers)
    return answers.__next__


def _answers() -> Generator[bool, None, None]:
    """A generator resumes inside its `try`. A function would lose a Ctrl-C as it was entered."""
    must_stop = False
    while True:
        try:
            yield must_stop
            checkpoint()
            must_stop = False
        except GeneratorExit:
            return
        except Interrupted:
            must_stop = True
        except BaseException as error:
            must_stop, _scope.held = True, error


def _raise_held() -> None:
    if (error := _scope.held) is not None:
        _scope.held = None
        raise error
