import json
import logging
import sys

import pytest

from workers.logs import LineFormatter, about_mission


def failure_record():
    try:
        raise ConnectionError("redis://:hunter2@store refused")
    except ConnectionError:
        fields = {"msg": "key %s", "args": ("sesame",), "levelname": "ERROR", "note": "two\nlines"}
        return logging.makeLogRecord({**fields, "exc_info": sys.exc_info()})


@pytest.mark.parametrize("as_json", [True, False])
def test_secrets_are_masked_in_messages_and_tracebacks(as_json):
    line = LineFormatter("api", as_json, ["sesame", "hunter2", ""]).format(failure_record())
    assert "key ***" in line and "redis://:***@store" in line
    assert "sesame" not in line and "hunter2" not in line


def test_an_event_is_one_line_of_json_with_the_mission_id():
    formatter = LineFormatter("worker", True, [])
    with about_mission("abc"):
        line = formatter.format(failure_record())
    assert "\n" not in line
    event = json.loads(line)
    assert (event["mission_id"], event["role"], event["note"]) == ("abc", "worker", "two\nlines")
    assert "mission_id" not in json.loads(formatter.format(failure_record()))
