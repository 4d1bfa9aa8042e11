// Draws keep-out zones and the fence.

import { el } from "../dom.js";
import { areasOf } from "../mission.js";
import { setIn, startsWith } from "../paths.js";
import { edit, state, update, watch } from "../state.js";
import { frameOf, outline } from "./frames.js";
import { handlesFor } from "./handles.js";

function nameTag(area, boundary) {
  const icon = L.divIcon({
    html: el("span", {}, String(area.id ?? "")),
    className: "zone-name",
    iconSize: [120, 16],
  });
  return L.marker(L.latLngBounds(boundary).getCenter(), {
    icon,
    pane: "shadowPane",
    interactive: false,
    keyboard: false,
  });
}

function layersFor(frame, { area, path }) {
  const boundary = outline(frame, area);
  if (!boundary.length) return [];
  const isFence = path[0] === "geofence";
  const isSelected = startsWith(state.selected, path);
  const polygon = (className) =>
    L.polygon(boundary, {
      className,
      fill: !isFence,
      smoothFactor: 0.2,
      bubblingMouseEvents: false,
    });
  const shape = polygon(`${isFence ? "fence" : "zone"}${isSelected ? " selected" : ""}`);
  const layers = [shape, isFence ? polygon("fence-grip") : nameTag(area, boundary)];
  layers.forEach((layer) => layer.on("click", () => update({ selected: path })));
  if (!isSelected) return layers;
  const preview = (reshaped) => shape.setLatLngs(outline(frame, reshaped));
  const commit = (reshaped) => edit(setIn(state.mission, path, reshaped));
  return [...layers, ...handlesFor(area, { frame, preview, commit })];
}

export function setUpAreas(map) {
  const group = L.layerGroup().addTo(map);
  watch(["mission", "selected", "fitRequests"], ({ mission, kind }) => {
    group.clearLayers();
    areasOf(mission)
      .flatMap((entry) => layersFor(frameOf(kind), entry))
      .forEach((layer) => group.addLayer(layer));
  });
}
