// Imports a file, asking the user whatever cannot be told from the file itself.

import { requestJson } from "../api.js";
import { ask } from "../dialog.js";
import { el } from "../dom.js";
import { count } from "../format.js";
import { asMission, kindOf, positionsOf } from "../mission.js";
import { attempt, dismiss, notify } from "../notices.js";
import { edit, NO_RUN, open, refit, state } from "../state.js";
import { askForColumns } from "./column-picker.js";
import { merge, withFleet, withoutPlaces } from "./merge.js";
import { readMission } from "./mission-file.js";

/** Null if the user gives up. */
async function readPoints(bytes, query) {
  try {
    return await requestJson("v1/imports", { method: "POST", body: bytes, query });
  } catch (error) {
    if (!error.problem?.columns?.length) throw error;
    const columns = await askForColumns(error.problem);
    return columns && readPoints(bytes, columns);
  }
}

/** "add", "replace", or undefined if the user gives up. */
async function chooseAction(imported, fileName) {
  const { mission, kind } = state;
  const isEmpty = kind !== "matrix" && !positionsOf(mission).length;
  const fits = kind === kindOf(imported);
  if (isEmpty || (fits && !(mission.targets.length && imported.targets.length))) return "add";
  const situation = fits
    ? `The mission already has ${count(mission.targets.length, "target")}.`
    : "The file's coordinates are of another kind than the mission's.";
  const text = el(
    "p",
    {},
    `${situation} Replacing removes its targets, depots and zones, and keeps the fleet.`,
  );
  return (
    await ask(`Import ${fileName}`, text, {
      replace: "Replace",
      ...(fits && { add: "Add to the mission" }),
    })
  )?.action;
}

function summary({ targets, depots, keep_out: zones, geofence }) {
  const found = [
    [targets, "target"],
    [depots, "depot"],
    [zones, "zone"],
  ].filter(([items]) => items.length);
  return (
    [
      ...found.map(([items, noun]) => count(items.length, noun)),
      ...(geofence ? ["a geofence"] : []),
    ].join(", ") || "nothing"
  );
}

async function importPoints(bytes, fileName) {
  const answer = await readPoints(bytes);
  const imported = answer && asMission(answer);
  const action = imported && (await chooseAction(imported, fileName));
  if (!action) return;
  const { mission, notes } = merge(
    action === "add" ? state.mission : withoutPlaces(state.mission),
    imported,
  );
  mission.name ||= fileName.replace(/\.[^.]*$/, "").slice(0, 100);
  const tool = mission.depots.length ? "select" : "depots";
  edit(mission, {
    ...(action === "replace" && NO_RUN),
    ...refit(),
    tool,
    selected: null,
    faults: [],
  });
  const warnings = [...imported.warnings, ...notes];
  dismiss("plan");
  notify(
    `import ${fileName}`,
    warnings.length ? "warning" : "info",
    `Imported ${summary(imported)} from ${fileName}`,
    warnings,
  );
}

/** Whether a file holds a fleet and no targets, and can fly the targets on the map. */
function isFleetForMap(file) {
  if (file.targets.length || !state.mission.targets.length) return false;
  if (state.kind === "matrix" || kindOf(file) === "matrix") return false;
  return !positionsOf(file).length || kindOf(file) === state.kind;
}

function openMission(file, fileName) {
  dismiss();
  if (!isFleetForMap(file)) return open(file);
  const { mission, notes } = withFleet(state.mission, file);
  open(mission);
  notify("open", notes.length ? "warning" : "info", `Took the fleet from ${fileName}`, notes);
}

export const importFile = (file) =>
  attempt(`import ${file.name}`, `${file.name} was not imported`, async () => {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const mission = readMission(bytes);
    if (mission) openMission(mission, file.name);
    else await importPoints(bytes, file.name);
  });
