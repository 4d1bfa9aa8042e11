"""Small things that every parent and child process here needs."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

import psutil

MEGABYTE = 2**20
_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None)


def end_with_parent(parent_pid: int, how: signal.Signals) -> None:
    """Have this process signalled when its parent dies. Only Linux can promise that."""
    if sys.platform == "linux":
        _libc.prctl(_PR_SET_PDEATHSIG, int(how), 0, 0, 0)
    if os.getppid() != parent_pid:
        os._exit(1)


def resident_mb(pid: int) -> float:
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss / MEGABYTE
    return 0.0


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def stop_signal(*signals: signal.Signals) -> Callable[[], bool]:
    """Catch the signals. The function returned tells whether one has come."""
    caught: list[int] = []
    for number in signals:
        signal.signal(number, lambda received, _: caught.append(received))
    return lambda: bool(caught)
