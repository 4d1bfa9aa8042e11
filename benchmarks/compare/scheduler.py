"""Runs each task in a process of its own, on a core of its own."""

import gc
import json
import multiprocessing
import os
import time
from collections.abc import Iterator
from dataclasses import asdict
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import NamedTuple

from benchmarks.compare.runs import Run, Task, perform

SETUP_ALLOWANCE_S = 45.0


class _Running(NamedTuple):
    task: Task
    core: int
    process: BaseProcess
    started: float

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() - self.started > 1.5 * self.task.limit_s + SETUP_ALLOWANCE_S


def usable_cores() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def run_all(tasks: list[Task], cores: list[int]) -> Iterator[tuple[Task, Run]]:
    """The longest tasks go first, so that the cores finish together."""
    # Forked, so that every run starts with the kernels that this process has loaded.
    context = multiprocessing.get_context("fork")
    gc.freeze()
    waiting, idle = sorted(tasks, key=lambda task: task.limit_s), list(cores)
    running: dict[Connection, _Running] = {}
    while waiting or running:
        while waiting and idle:
            task, core = waiting.pop(), idle.pop()
            reader, writer = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(task, core, writer), daemon=True)
            process.start()
            writer.close()
            running[reader] = _Running(task, core, process, time.monotonic())
        ready = wait(list(running), timeout=1)
        for reader in [r for r, entry in running.items() if r in ready or entry.is_overdue]:
            entry = running.pop(reader)
            idle.append(entry.core)
            yield entry.task, _collect(reader, entry)


def _work(task: Task, core: int, writer: Connection) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})
    writer.send_bytes(json.dumps(asdict(perform(task))).encode())


def _collect(reader: Connection, entry: _Running) -> Run:
    seconds = time.monotonic() - entry.started
    try:
        if not reader.poll():
            return Run(seconds, failure="stopped far past its time limit")
        return Run(**json.loads(reader.recv_bytes()))
    except EOFError:
        return Run(seconds, failure="crashed")
    finally:
        reader.close()
        entry.process.kill()
        entry.process.join()
