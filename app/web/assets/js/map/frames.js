// The two coordinate systems a mission can use, behind one interface.

import { round } from "../format.js";
import { positionsOf } from "../mission.js";

const RADIAN = Math.PI / 180;
const EQUATOR_M = 6378137;
const ECCENTRICITY_SQUARED = 0.00669437999;

const wrap = (degrees) => degrees - 360 * Math.round(degrees / 360);
const hemisphere = (degrees, digits, [positive, negative]) =>
  `${Math.abs(degrees).toFixed(digits)}°${degrees < 0 ? negative : positive}`;

const PLANE = {
  crs: L.CRS.Simple,
  zoom: { min: -16, max: 5, fit: 0, start: -3 },
  axes: [
    ["x", "x", "m"],
    ["y", "y", "m"],
  ],
  has: (place) => Number.isFinite(place?.x) && Number.isFinite(place.y),
  toLatLng: ({ x, y }) => L.latLng(y, x),
  toPosition: ({ lat, lng }) => ({ x: round(lng, 1), y: round(lat, 1) }),
  offset: ({ x, y }, east, north) => ({ x: x + east, y: y + north }),
  eastLabel: (value, digits) => `${value.toFixed(digits)} m`,
  northLabel: (value, digits) => `${value.toFixed(digits)} m`,
};

/** A great-circle step, scaled by the ellipsoid's two radii of curvature at its start. */
function offsetOnEarth({ lat, lon }, east, north) {
  const [sin, cos] = [Math.sin(lat * RADIAN), Math.cos(lat * RADIAN)];
  const squash = 1 - ECCENTRICITY_SQUARED * sin ** 2;
  const across = (east * Math.sqrt(squash)) / EQUATOR_M;
  const along = (north * squash ** 1.5) / (EQUATOR_M * (1 - ECCENTRICITY_SQUARED));
  const [arc, bearing] = [Math.hypot(across, along), Math.atan2(across, along)];
  const endSin = sin * Math.cos(arc) + cos * Math.sin(arc) * Math.cos(bearing);
  const turn = Math.atan2(Math.sin(bearing) * Math.sin(arc) * cos, Math.cos(arc) - sin * endSin);
  return { lat: Math.asin(Math.max(-1, Math.min(1, endSin))) / RADIAN, lon: lon + turn / RADIAN };
}

const EARTH = {
  crs: L.CRS.EPSG3857,
  zoom: { min: 2, max: 21, fit: 16, start: 3 },
  axes: [
    ["lat", "Latitude", "°"],
    ["lon", "Longitude", "°"],
  ],
  has: (place) =>
    Number.isFinite(place?.lon) && Number.isFinite(place.lat) && Math.abs(place.lat) <= 90,
  toPosition: ({ lat, lng }) => ({ lat: round(lat, 7), lon: round(wrap(lng), 7) }),
  offset: offsetOnEarth,
  eastLabel: (value, digits) => hemisphere(wrap(value), digits, "EW"),
  northLabel: (value, digits) => hemisphere(value, digits, "NS"),
};

// Longitudes are drawn within half a turn of this one, which keeps a mission across 180° in one piece.
let meridian = 0;
EARTH.toLatLng = ({ lat, lon }) => L.latLng(lat, meridian + wrap(lon - meridian));

export function centreMeridian(mission) {
  meridian = positionsOf(mission).find(EARTH.has)?.lon ?? 0;
}

export const frameOf = (kind) => (kind === "xy" ? PLANE : EARTH);

export function circleOutline(frame, centre, radius) {
  return Array.from({ length: 120 }, (_, step) => {
    const bearing = step * 3 * RADIAN;
    return frame.toLatLng(
      frame.offset(centre, radius * Math.sin(bearing), radius * Math.cos(bearing)),
    );
  });
}

/** A zone's boundary; empty while its numbers are incomplete. */
export function outline(frame, { polygon, circle }) {
  if (polygon) return polygon.filter(frame.has).map(frame.toLatLng);
  return frame.has(circle) && Number.isFinite(circle.radius_m)
    ? circleOutline(frame, circle, circle.radius_m)
    : [];
}
