"""Small files of points, one in each format that can be imported."""

import io
import json
import zipfile

import openpyxl

from wingplan.formats import read_points

POINTS = [("Well", 47.5125, -8.25), ("Brücke", 47.4, -8.7625), ("Mast", 47.125, -8.5)]
CSV = "name,lat,lon\n" + "".join(f"{name},{lat},{lon}\n" for name, lat, lon in POINTS)
SQUARE = [[8.5, 47.4], [8.51, 47.4], [8.51, 47.41], [8.5, 47.41], [8.5, 47.4]]


def read(content, **columns):
    return read_points(content.encode() if isinstance(content, str) else content, columns)


def points(content, **columns):
    targets = read(content, **columns).targets
    return [(target.id, round(target.lat, 7), round(target.lon, 7)) for target in targets]


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return packed.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features, **members):
    document = {"type": "FeatureCollection", "features": features, **members}
    return json.dumps(document, ensure_ascii=False)


def kml(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
        f"<Document>{body}</Document></kml>"
    )


def placemark(name, coordinates, shape="Point"):
    inner = f"<coordinates>{coordinates}</coordinates>"
    if shape == "Polygon":
        inner = f"<outerBoundaryIs><LinearRing>{inner}</LinearRing></outerBoundaryIs>"
    return f"<Placemark><name>{name}</name><{shape}>{inner}</{shape}></Placemark>\n"


def wpl(*rows, version=110):
    """Each row is command, p1, lat, lon, and optionally the frame."""
    lines = [f"QGC WPL {version}"]
    for number, (command, p1, lat, lon, *frame) in enumerate(rows):
        fields = [number, 0, *(frame or [3]), command, p1, 0, 0, 0, lat, lon, 488.5, 1]
        lines.append("\t".join(map(str, fields)))
    return "\n".join(lines) + "\n"


def qgc_plan(items=(), polygons=(), circles=()):
    mission = {"plannedHomePosition": [47.405, 8.505, 488.5], "items": items}
    fence = {"version": 2, "polygons": polygons, "circles": circles}
    return json.dumps({"fileType": "Plan", "mission": mission, "geoFence": fence})


def simple_item(command, lat, lon):
    params = [0, 0, 0, None, lat, lon, 50]
    return {"type": "SimpleItem", "command": command, "frame": 3, "params": params}


KML = kml("".join(placemark(name, f"{lon},{lat},0") for name, lat, lon in POINTS))
NAMED_FILES = {
    "csv": CSV,
    "xlsx": workbook(Points=[("name", "lat", "lon"), *POINTS]),
    "geojson": geojson(*(feature("Point", [lon, lat], name=name) for name, lat, lon in POINTS)),
    "kml": KML,
    "kmz": zipped({"doc.kml": KML}),
    "gpx": "<gpx>"
    + "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>' for name, lat, lon in POINTS
    )
    + "</gpx>",
}
FILES = NAMED_FILES | {
    "wpl": wpl((16, 0, 47.405, 8.505, 0), *((16, 0, lat, lon) for _, lat, lon in POINTS)),
    "qgc": qgc_plan([simple_item(16, lat, lon) for _, lat, lon in POINTS]),
}
