"""Turning input into a mission that can be planned, or into one error that lists every problem."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any

from wingplan.interrupts import checkpoint
from wingplan.model.errors import Fault, MissionError
from wingplan.model.mission import Mission
from wingplan.validation.consistency import consistency_faults
from wingplan.validation.fields import salvage
from wingplan.validation.json_text import decode_json, repeated_keys
from wingplan.validation.shapes import geometry_faults
from wingplan.validation.terrain import ground_faults
from wingplan.validation.wording import ROOT

__all__ = ["MAX_FAULTS", "decode_json", "parse_mission", "read_mission"]

MAX_FAULTS = 200

# Geometry is checked only when nothing that it reads is faulty.
_READ_BY_GEOMETRY = re.compile(
    r"^(mission|depots|vehicles|targets|keep_out|geofence|wind)(\[\d+\])?$"
    r"|^surveys|^depots.*\.id$|\.(polygon|circle|costs)\b"
    r"|\.(x|y|lat|lon|margin_m|depot|end_depot|turn_radius_m|max_bank_deg|speed_mps|from_deg)$"
)


def read_mission(raw: bytes) -> Mission:
    """The mission in a JSON file's bytes, in UTF-8 or UTF-16. Raises `MissionError`."""
    return parse_mission(decode_json(raw))


def parse_mission(data: Mission | Mapping[str, Any]) -> Mission:
    """A checked copy of a mission, or of its parsed JSON. Raises `MissionError`."""
    salvaged: list[Mission] = []

    def field_faults() -> Iterator[Fault]:
        salvaged.append((yield from salvage(Mission, data, ROOT)))

    faults = list(islice(chain(repeated_keys(data), field_faults()), MAX_FAULTS + 1))
    if salvaged:
        checkpoint()
        faulty = {fault.path for fault in faults}
        fresh = (f for f in consistency_faults(salvaged[0]) if not _is_within(f.path, faulty))
        faults += islice(fresh, MAX_FAULTS + 1)
        if len(faults) <= MAX_FAULTS and not any(_READ_BY_GEOMETRY.search(f.path) for f in faults):
            checkpoint()
            faults += geometry_faults(salvaged[0])
        if not faults:
            faults += islice(ground_faults(salvaged[0]), MAX_FAULTS + 1)
    if len(faults) > MAX_FAULTS:
        faults[MAX_FAULTS:] = [Fault(ROOT, f"has more problems; mend these {MAX_FAULTS} first")]
    if faults:
        raise MissionError(faults)
    return salvaged[0]


def _is_within(path: str, faulty: set[str]) -> bool:
    """Whether the path, or one that holds it, is already reported."""
    parents = (path[: match.start()] for match in re.finditer(r"[.\[]|$", path))
    return ROOT in faulty or not faulty.isdisjoint(parents)
