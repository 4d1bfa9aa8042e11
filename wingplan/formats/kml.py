"""KML, as Google Earth reads and writes it."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from wingplan.formats.reading.documents import child_text
from wingplan.formats.reading.features import Corners, Features
from wingplan.formats.reading.findings import Findings, refuse
from wingplan.formats.wording import quoted
from wingplan.formats.writing.markup import add, serialise
from wingplan.formats.writing.scene import AREA_COLOURS, Facts, Scene

_SHAPES = ("point", "linestring", "linearring", "polygon", "track")


def read(root: Element, found: Findings) -> None:
    features = Features(found)
    _walk(root, [], features, found)
    features.finish()


def _walk(element: Element, folders: list[str], features: Features, found: Findings) -> None:
    where = element.attrib["line"]
    if element.tag == "placemark":
        shapes = _shapes(element)
        if not shapes:
            found.skip("placemarks without coordinates", where)
        details = _details(element)
        for shape in shapes:
            _read_shape(shape, details, folders, features)
    elif element.tag == "networklink":
        found.skip("links to other maps (save with their contents to use them)", where)
    elif element.tag.endswith("overlay"):
        found.skip("pictures", where)
    else:
        name = child_text(element, "name")
        for child in element:
            _walk(child, [name, *folders] if name else folders, features, found)


def _shapes(element: Element) -> list[Element]:
    shapes = []
    for child in element:
        if child.tag in _SHAPES:
            shapes.append(child)
        elif child.tag.startswith("multi"):
            shapes += _shapes(child)
    return shapes


def _details(placemark: Element) -> dict[str, str]:
    details = {data.get("name", ""): child_text(data, "value") for data in placemark.iter("data")}
    details |= {data.get("name", ""): data.text or "" for data in placemark.iter("simpledata")}
    details = {key.strip().lower(): value.strip() for key, value in details.items()}
    return details | ({"name": name} if (name := child_text(placemark, "name")) else {})


def _read_shape(
    shape: Element, details: dict[str, str], folders: list[str], features: Features
) -> None:
    where = shape.attrib["line"]
    if shape.tag == "track":
        fixes = [",".join((fix.text or "").split()) for fix in shape.iter("coord")]
        features.line(where, [_corner(where, fix) for fix in fixes if fix], details, folders)
    elif shape.tag == "linestring":
        features.line(where, _corners(shape), details, folders)
    elif shape.tag == "point":
        corners = _corners(shape)
        if len(corners) != 1:
            refuse(where, "a Point needs one longitude,latitude, written with decimal points")
        features.point(where, corners[0], details, folders)
    else:
        outline = shape.find("outerboundaryis/linearring")
        rings = [shape if outline is None else outline, *shape.findall("innerboundaryis/*")]
        features.polygon(where, [_corners(ring) for ring in rings], details, folders)


def _corners(shape: Element) -> Corners:
    text = re.sub(r" ?, ?", ",", " ".join(child_text(shape, "coordinates").split()))
    return [_corner(shape.attrib["line"], corner) for corner in text.split()]


def _corner(where: str, text: str) -> tuple[str, str]:
    parts = text.rstrip(",").split(",")
    if len(parts) not in (2, 3):
        refuse(where, f"{quoted(text)} is not longitude,latitude with decimal points")
    return parts[0], parts[1]


def write(scene: Scene) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", scene.title)
    for path in scene.paths:
        placemark = _placemark(document, path.vehicle.id, path.facts, path.facts["color"])
        lines = scene.map_lines(path.points)
        holder = placemark if len(lines) == 1 else add(placemark, "MultiGeometry")
        for points in lines:
            line = add(holder, "LineString")
            add(line, "tessellate", 1)
            # KML cannot say "above the depot", so without an elevation the line is on the ground.
            add(
                line,
                "altitudeMode",
                "clampToGround" if path.altitude_amsl_m is None else "absolute",
            )
            _add_coordinates(line, points.tolist(), path.altitude_amsl_m)
    for stop, facts in scene.places:
        _add_coordinates(add(_placemark(document, stop.id, facts), "Point"), [[stop.lon, stop.lat]])
    for name, outline, facts in scene.regions:
        placemark = _placemark(document, name, facts, AREA_COLOURS[facts["kind"]])
        rings = scene.map_rings(outline)
        holder = placemark if len(rings) == 1 else add(placemark, "MultiGeometry")
        for ring in rings:
            boundary = add(add(holder, "Polygon"), "outerBoundaryIs")
            _add_coordinates(add(boundary, "LinearRing"), ring.tolist())
    return serialise(root)


def _placemark(document: Element, name: str, facts: Facts, colour: str | None = None) -> Element:
    placemark = add(document, "Placemark")
    add(placemark, "name", name)
    if colour:
        blue_green_red = colour[5:7] + colour[3:5] + colour[1:3]
        style = add(placemark, "Style")
        line = add(style, "LineStyle")
        add(line, "color", f"ff{blue_green_red}")
        add(line, "width", 3)
        opacity = "50" if facts["kind"] == "keep_out" else "00"
        add(add(style, "PolyStyle"), "color", opacity + blue_green_red)
    data = add(placemark, "ExtendedData")
    for key, value in facts.items():
        if value is not None and key not in ("id", "color"):
            add(add(data, "Data", name=key), "value", value)
    return placemark


def _add_coordinates(shape: Element, points: list[Any], altitude_m: float | None = None) -> None:
    height = "" if altitude_m is None else f",{altitude_m:.2f}"
    add(shape, "coordinates", " ".join(f"{lon:.8f},{lat:.8f}{height}" for lon, lat in points))
