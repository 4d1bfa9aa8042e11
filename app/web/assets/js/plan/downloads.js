// Saves the plan's exports, and shows what the service warns of in them.

import { missionUrl, request } from "../api.js";
import { routeColor } from "../colors.js";
import { byId, el, icon, saveFile, setChildren, setOptions } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { isActive, isStale, state, watch } from "../state.js";
import { recall, remember } from "../storage.js";

const FLIGHT_FORMATS = [
  ["qgc", "QGC .plan"],
  ["wpl", "WPL 110"],
];
const MAP_FORMATS = [
  ["geojson", "GeoJSON"],
  ["kml", "KML"],
  ["gpx", "GPX"],
];
const [CSV, SVG, PLAN] = [
  ["csv", "CSV table"],
  ["svg", "SVG picture"],
  ["plan", "Plan as JSON"],
];
const FORMATS = {
  latlon: [...FLIGHT_FORMATS, ...MAP_FORMATS, CSV, SVG, PLAN],
  xy: [SVG, CSV, PLAN],
  matrix: [CSV, PLAN],
};

const isFlightFormat = (format) => FLIGHT_FORMATS.some(([name]) => name === format);

function fileName(response, fallback) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = header.match(/filename\*=UTF-8''([^;]+)/i)?.[1];
  return encoded
    ? decodeURIComponent(encoded)
    : (header.match(/filename="([^"]+)"/)?.[1] ?? fallback);
}

const download = (format, vehicle) =>
  attempt("export", "The file could not be made", async () => {
    const forFlight = state.kind === "latlon" && (format === "zip" || isFlightFormat(format));
    const query = {
      format,
      vehicle,
      ...(forFlight && { autopilot: byId("autopilot").value, max_items: byId("max-items").value }),
    };
    const response = await (format === "plan"
      ? request(missionUrl(state.run.id, "plan"))
      : request(missionUrl(state.run.id, "export"), { query }));
    const name = fileName(response, "plan.json");
    const warnings = JSON.parse(response.headers.get("Wingplan-Warnings") ?? "[]");
    if (warnings.length)
      notify(`export ${name}`, "warning", `Check before you use ${name}`, warnings);
    saveFile(await response.blob(), name);
  });

function vehicleButton(format, route, index) {
  return el(
    "button",
    {
      onclick: () => download(format, route.vehicle),
      "aria-label": `Download for ${route.vehicle}`,
    },
    el("span", { class: "swatch", style: { "--color": routeColor(index) } }),
    el("span", {}, route.vehicle),
    icon("download"),
  );
}

function showButtons() {
  const format = byId("format").value;
  const perVehicle = format === "plan" ? [] : state.plan.routes;
  setChildren(
    byId("download-buttons"),
    perVehicle.map(
      (route, index) => route.visits.length > 0 && vehicleButton(format, route, index),
    ),
    !isFlightFormat(format) &&
      el("button", { onclick: () => download(format) }, "Whole fleet", icon("download")),
    el("button", { onclick: () => download("zip") }, "All files (.zip)", icon("download")),
  );
}

export function setUpDownloads() {
  const [format, autopilot] = [byId("format"), byId("autopilot")];
  format.onchange = showButtons;
  autopilot.value = recall("localStorage", "autopilot") ?? autopilot.value;
  autopilot.onchange = () => remember("localStorage", "autopilot", autopilot.value);
  watch(["kind"], ({ kind }) => {
    setOptions(setChildren(format), FORMATS[kind]);
    for (const control of [autopilot, byId("max-items")])
      control.parentElement.hidden = kind !== "latlon";
  });
  watch(["plan", "job", "mission"], ({ plan, job }) => {
    // Files for a mission that has since been edited would ignore the edit, a new zone for one.
    byId("downloads").hidden = !plan || isActive(job) || isStale();
    if (!byId("downloads").hidden) showButtons();
  });
}
