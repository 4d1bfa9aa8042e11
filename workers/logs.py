"""Structured logs: one line an event, with the mission's id wherever there is one."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

_mission_id: ContextVar[str | None] = ContextVar("mission_id", default=None)
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "color_message"}


@contextmanager
def about_mission(mission_id: str) -> Iterator[None]:
    """Everything logged inside carries the id, in a forked child too."""
    token = _mission_id.set(mission_id)
    try:
        yield
    finally:
        _mission_id.reset(token)


class LineFormatter(logging.Formatter):
    def __init__(self, role: str, as_json: bool, secrets: Iterable[str]) -> None:
        super().__init__()
        self._role, self._as_json = role, as_json
        self._secrets = sorted(filter(None, secrets), key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        details = {key: value for key, value in vars(record).items() if key not in _STANDARD_FIELDS}
        if mission_id := _mission_id.get():
            details = {"mission_id": mission_id, **details}
        message = self._redact(record.getMessage())
        trace = self._redact(self.formatException(record.exc_info)) if record.exc_info else ""
        when = datetime.fromtimestamp(record.created, UTC)
        if not self._as_json:
            pairs = (f"{key}={json.dumps(value, default=str)}" for key, value in details.items())
            head = f"{when.astimezone():%H:%M:%S} {record.levelname:<7} {self._role:<6} {message}"
            return " ".join([head, *pairs]) + (trace and f"\n{trace}")
        event = {
            "time": when.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "role": self._role,
            "pid": record.process,
            "message": message,
        }
        return json.dumps(event | details | ({"exception": trace} if trace else {}), default=str)

    def _redact(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def start_logging(role: str, level: str, as_json: bool, secrets: Iterable[str]) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(LineFormatter(role, as_json, secrets))
    # Libraries are heard from warnings up; the level is for our own events.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in "app", "workers":
        logging.getLogger(package).setLevel(level.upper())
