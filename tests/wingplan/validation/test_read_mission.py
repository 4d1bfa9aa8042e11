import json

import pytest

from wingplan import MissionError
from wingplan.validation import parse_mission, read_mission

MISSION = {
    "name": 'Süd "[[[" \\ 🛩',
    "vehicles": [{"id": "a", "costs": [[0, 1], [1, 0]]}],
    "targets": [{"id": "[" * 50}],
}
TEXT = json.dumps(MISSION, ensure_ascii=False, indent=1).replace("\n", "\r\n")


def faults(raw):
    with pytest.raises(MissionError) as raised:
        read_mission(raw)
    return dict(raised.value.faults)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_encoding_reads_the_same(encoding, mark):
    assert read_mission((mark + TEXT).encode(encoding)) == parse_mission(MISSION)


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b" \n", "is empty"),
        (b"[]", "must be an object"),
        (b'{\n "name": "a"\n "x": 1}', "line 3, column 2: expecting ','"),
        (b'{"targets": [1,]}', "remove the comma"),
        (b"{'name': 1}", "double quotes"),
        (b'{// fleet\n"name": 1}', "remove the comment"),
        (b'{"name": 1', "ends early"),
        ('{\n"name": "Süd"}'.encode("cp1252"), "line 2; save it as UTF-8"),
        (b'{"name": ' + b"9" * 5000 + b"}", "digits"),
        (b"[" * 100_000, "nested more than 32"),
        (b"[" + b"[]," * 1_000_000 + b"[]]", "more than 1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_text_is_refused_with_its_cause(raw, words):
    assert words in faults(raw)["mission"]


def test_repeated_keys_nan_and_lone_surrogates_are_listed_with_their_paths():
    raw = rb"""{"name": "\ud800", "\udc00": 1, "targets": [{"id": "t", "id": "u"}],
        "vehicles": [{"id": "a", "costs": [[0, NaN], [1e999, 0]]}]}"""
    found = faults(raw)
    assert "more than once" in found.pop("targets[0].id")
    assert "surrogate" in found.pop("name")
    assert set(found) == {r'["\udc00"]', "vehicles[0].costs[0][1]", "vehicles[0].costs[1][0]"}
