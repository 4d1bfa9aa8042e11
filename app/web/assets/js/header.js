// The top bar: actions on the mission as a whole.

import { askForKey } from "./api-key.js";
import { requestJson } from "./api.js";
import { byId, isTyping, saveFile } from "./dom.js";
import { boundField } from "./editor/field.js";
import { asMission, blankMission } from "./mission.js";
import { attempt, dismiss } from "./notices.js";
import { showHistory } from "./plan/history.js";
import { open, state, undo, watch } from "./state.js";

function start(mission) {
  dismiss();
  open(mission);
}

const loadExample = () =>
  attempt("open", "The example did not load", async () =>
    start(asMission(await requestJson("map/example.json"))),
  );

function saveMission() {
  const text = JSON.stringify(state.mission, null, state.kind === "matrix" ? 0 : 2);
  saveFile(
    new Blob([text], { type: "application/json" }),
    `${state.mission.name || "mission"}.json`,
  );
}

export function setUpHeader() {
  byId("mission-name").append(
    boundField(["name"], { label: "Mission name", placeholder: "Untitled mission" }),
  );
  byId("new").onclick = () => start(blankMission());
  byId("example").onclick = byId("welcome-example").onclick = loadExample;
  byId("history").onclick = showHistory;
  byId("save").onclick = saveMission;
  byId("key").onclick = () => askForKey();
  byId("undo").onclick = undo;
  document.addEventListener("keydown", (event) => {
    const wantsUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.shiftKey;
    if (wantsUndo && !isTyping(event)) undo();
  });
  watch(["past"], ({ past }) => (byId("undo").disabled = !past.length));
  watch(
    ["mission"],
    ({ mission }) => (document.title = mission.name ? `${mission.name} · Wingplan` : "Wingplan"),
  );
}
