// Lets a reload carry on: a planned mission is named in the address, an edited one kept in the tab.

import { asMission } from "./mission.js";
import { reopen } from "./plan/run.js";
import { isStale, open, state, update, watch } from "./state.js";
import { recall, remember } from "./storage.js";

const DRAFT_VERSION = 1;

const linkedId = () => new URLSearchParams(location.hash.slice(1)).get("mission");

export async function setUpDraft() {
  const draft = recall("sessionStorage", "draft");
  if (linkedId()) await reopen(linkedId());
  else if (draft?.version === DRAFT_VERSION) open(asMission(draft.mission));
  update({ past: [] });

  watch(["mission", "run"], ({ mission, run }) => {
    const planned = run && !isStale();
    history.replaceState(
      null,
      "",
      planned ? `#${new URLSearchParams({ mission: run.id })}` : location.pathname,
    );
    remember("sessionStorage", "draft", planned ? null : { version: DRAFT_VERSION, mission });
  });
  window.addEventListener("hashchange", () => {
    if (linkedId() && linkedId() !== state.run?.id) reopen(linkedId());
  });
}
