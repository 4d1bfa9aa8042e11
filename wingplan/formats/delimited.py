"""Text tables: CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate, islice

from wingplan.errors import UnreadableFileError
from wingplan.formats.reading.documents import check_node_count
from wingplan.formats.reading.findings import Findings, refuse
from wingplan.formats.reading.layout import SAMPLE_ROWS, looks_like_data, named_header
from wingplan.formats.reading.table import make_rows, read_table
from wingplan.formats.wording import printable
from wingplan.formats.writing.scene import Facts, Scene

# Where two fit equally, the earlier wins: a comma may be a decimal mark, and a space anything.
_SEPARATORS = "\t;|, "
_SAMPLE_CHARACTERS = 100_000
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([\t;|, ])"?[\t;,]*(?=\n)', re.IGNORECASE)
_SWALLOWED_ROW = re.compile(r'\d[.,]\d+"?[\t;|, ]+"?[-+]?\d+[.,]\d')
_LEADING_COLUMNS = ("vehicle", "order", "kind", "id")
_FIGURES = ("altitude_above_depot_m", "planned_heading_deg", "distance_m", "arrival_s", "detail")


def read(text: str, columns: Mapping[str, str], found: Findings) -> None:
    if stated := _SEPARATOR_LINE.match(text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    check_node_count(text.count(separator) + text.count("\n"))
    read_table(make_rows(_records(text, separator)), columns, found, separator)


def _fit(text: str, separator: str) -> tuple[bool, bool, int, bool]:
    """Higher for the separator that gives a known header, and numbers in more rows."""
    records = []
    try:
        for record in islice(_records(text[:_SAMPLE_CHARACTERS], separator), SAMPLE_ROWS):
            records.append(record)
    except UnreadableFileError:
        pass
    rows = make_rows(records)
    header = named_header(rows)
    data_rows = sum(map(looks_like_data, rows))
    # Spaces also part the words of titles and the minutes of angles, so they are the last resort.
    splits = data_rows > 0 or any(len(row.cells) > 1 for row in rows)
    convincing = separator != " " and 2 * data_rows >= len(rows) - 1 and data_rows > 0
    headed = header is not None and (len(header.cells) > 1 or not splits)
    return headed and (separator != " " or data_rows > 0), convincing, data_rows, splits


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    # A quote in a comment must not open a cell.
    lines = (
        line.replace('"', "") if line.startswith(("#", "//")) and line.count('"') % 2 else line
        for line in io.StringIO(text.replace("\0", ""))
    )
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any("\n" in cell and _SWALLOWED_ROW.search(cell) for cell in cells):
                refuse(f"row {number}", "a quote is opened and not closed; remove or close it")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        refuse(f"row {number}", "a cell is too long; look for a quote that is not closed")


def write(scene: Scene) -> bytes:
    """A row for each stop in the order flown, then one for each target left out."""
    mission = scene.mission
    axes = ["lat", "lon"] if mission.uses_lat_lon else [] if mission.uses_matrices else ["x", "y"]
    text = io.StringIO()
    table = csv.DictWriter(text, [*_LEADING_COLUMNS, *axes, *_FIGURES], extrasaction="ignore")
    table.writeheader()
    for row in _stops(scene):
        table.writerow({name: _cell(name, value) for name, value in row.items()})
    # Excel needs the mark to see UTF-8; other programs are spared it where it is not needed.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _stops(scene: Scene) -> Iterator[Facts]:
    targets = {target.id: dict(target) for target in scene.mission.targets}
    depots = {depot.id: dict(depot) for depot in scene.mission.depots}
    vehicles = {vehicle.id: vehicle for vehicle in scene.mission.vehicles}
    for route in scene.routes:
        vehicle = vehicles[route.vehicle]
        start = depots.get(vehicle.depot or "", {"id": vehicle.depot or "depot"})
        stops = [("depot", start, route.start_heading_deg)]
        stops += [("target", targets[visit.target], visit.heading_deg) for visit in route.visits]
        if vehicle.return_to_depot:
            stops.append(
                ("depot", depots.get(vehicle.end_depot or "", start), route.end_heading_deg)
            )
        flown = accumulate((leg.length_m for leg in route.legs), initial=0.0)
        for order, ((kind, stop, heading), metres) in enumerate(zip(stops, flown, strict=True)):
            yield stop | {
                "vehicle": vehicle.id,
                "order": order,
                "kind": kind,
                "altitude_above_depot_m": vehicle.altitude_m if kind == "target" else None,
                "planned_heading_deg": heading,
                "distance_m": metres,
                "arrival_s": metres / vehicle.speed_mps if vehicle.speed_mps else None,
            }
    for entry in [] if scene.vehicle else scene.plan.unassigned:
        yield targets[entry.target] | {"kind": "unassigned", "detail": entry.detail}


def _cell(column: str, value: object) -> object:
    if isinstance(value, float):
        return f"{value:.8f}" if column in ("lat", "lon") else f"{value:.12g}"
    if not isinstance(value, str):
        return value
    # A spreadsheet would run such a cell as a formula.
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
