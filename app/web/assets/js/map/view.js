// The Leaflet map itself: its coordinate system, background and extent.

import { requestJson } from "../api.js";
import { byId, el } from "../dom.js";
import { areasOf } from "../mission.js";
import { attempt } from "../notices.js";
import { state, watch } from "../state.js";
import { centreMeridian, frameOf, outline } from "./frames.js";
import { addGrid } from "./grid.js";

// Leaflet rounds every point to a whole pixel, which makes small arcs ragged.
const SmoothMap = L.Map.extend({
  latLngToLayerPoint(latLng) {
    return this.project(L.latLng(latLng)).subtract(this.getPixelOrigin());
  },
});

export function createMap() {
  const map = new SmoothMap("map", {
    attributionControl: false,
    zoomControl: false,
    doubleClickZoom: false,
    zoomAnimation: false, // the grid is redrawn, not scaled
    zoomSnap: 0.1,
    trackResize: false,
  });
  L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  L.control.zoom({ position: "bottomright" }).addTo(map);
  addGrid(map);
  watch(["kind", "fitRequests"], () => fit(map));
  new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
  attempt("tiles", "The background map is not available", () => addTiles(map));
  return map;
}

function fit(map) {
  const { mission, kind } = state;
  const frame = frameOf(kind);
  centreMeridian(mission);
  const points = [
    ...[...mission.depots, ...mission.targets].filter(frame.has).map(frame.toLatLng),
    ...areasOf(mission).flatMap(({ area }) => outline(frame, area)),
  ];
  if (map.options.crs !== frame.crs || map.getZoom() === undefined) useFrame(map, frame);
  const margins = { paddingTopLeft: [40, 62], paddingBottomRight: [60, 30] };
  if (points.length) map.fitBounds(points, { ...margins, maxZoom: frame.zoom.fit, animate: false });
}

function useFrame(map, frame) {
  map.fire("framechange");
  Object.assign(map.options, { crs: frame.crs, minZoom: frame.zoom.min, maxZoom: frame.zoom.max });
  map.setView([30, 0], frame.zoom.start, { reset: true });
}

async function addTiles(map) {
  const { tile_url: url, tile_attribution: credit } = await requestJson("map/settings.json");
  if (!url) return;
  const tiles = L.tileLayer(url, { maxNativeZoom: 19, maxZoom: frameOf("latlon").zoom.max });
  const attribution = el("p", { class: "attribution" }, credit);
  map.getContainer().append(attribution);
  // Tiles must be gone before the map turns to x/y, or it would ask for ones that do not exist.
  map.on("framechange", () => tiles.remove());
  watch(["kind"], ({ kind }) => {
    attribution.hidden = kind !== "latlon" || !credit;
    if (kind === "latlon") tiles.addTo(map);
    else tiles.remove();
  });
}
