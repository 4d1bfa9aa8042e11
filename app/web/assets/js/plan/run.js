// The life of a planning run: submit or reopen, follow, cancel.

import { missionUrl, requestJson } from "../api.js";
import { el } from "../dom.js";
import { reveal } from "../editor/tabs.js";
import { asMission } from "../mission.js";
import { attempt, dismiss, notify } from "../notices.js";
import { getIn, parsePath } from "../paths.js";
import { isActive, NO_RUN, open, state, update, watch } from "../state.js";
import { isPassing, jobFeed, pause } from "./job-feed.js";

const REDRAW_S = 0.25;

// A submission whose answer was lost is sent again under the same key, and so makes one job.
const unanswered = new WeakMap();
const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

async function post(mission) {
  if (!unanswered.has(mission)) unanswered.set(mission, randomKey());
  const headers = {
    "Content-Type": "application/json",
    "Idempotency-Key": unanswered.get(mission),
  };
  const job = await requestJson("v1/missions", {
    method: "POST",
    headers,
    body: JSON.stringify(mission),
  });
  unanswered.delete(mission);
  return job;
}

function showFaults(mission, errors) {
  const faults = errors.map(({ path, message }) => ({ path: parsePath(path), message }));
  const items = faults.map(({ path, message }) => {
    const name = Number.isInteger(path[1]) && getIn(mission, path.slice(0, 2))?.id;
    const place = (name ? [name, ...path.slice(2)] : path).join(" › ") || "mission";
    return [el("button", { class: "link", onclick: () => reveal(path) }, place), ` ${message}`];
  });
  update({ faults });
  notify("plan", "error", "Fix this, then plan again", items);
}

export async function submit() {
  if (state.submitting) return;
  const { mission } = state;
  update({ submitting: true, faults: [], tool: "select", selected: null });
  await attempt("plan", "The mission was not accepted", async () => {
    try {
      const job = await post(mission);
      dismiss();
      update({ ...NO_RUN, run: { id: job.id, mission }, job });
    } catch (error) {
      if (!error.problem?.errors?.length) throw error;
      showFaults(mission, error.problem.errors);
    }
  });
  update({ submitting: false });
}

export const cancel = () =>
  attempt("plan", "The run was not stopped", () =>
    requestJson(missionUrl(state.run.id, "cancel"), { method: "POST" }),
  );

export const reopen = (id) =>
  attempt("open", "That mission did not open", async () => {
    const job = await requestJson(missionUrl(id));
    const mission = asMission(await requestJson(missionUrl(id, "request")));
    dismiss();
    open(mission, { run: { id, mission }, job });
  });

async function follow({ id }, signal) {
  let revision = 0;
  for await (const job of jobFeed(id, signal)) {
    let { plan } = state;
    if (job && job.plan_revision !== revision) {
      plan = await requestJson(missionUrl(id, "plan"), { signal }).catch((error) => {
        if (!isPassing(error)) throw error;
      });
    }
    if (signal.aborted) return;
    if (!job || plan === undefined) {
      update({ offline: true });
      continue;
    }
    revision = job.plan_revision;
    const trace = job.progress
      ? [...state.trace.filter((old) => old.elapsed_s < job.progress.elapsed_s), job.progress]
      : [];
    update({ job, plan, trace, offline: false });
    if (!isActive(job)) return;
    await pause(REDRAW_S);
  }
}

/** Follows whichever run is current, and lets go of the one before. */
export function followRuns() {
  let following;
  watch(["run"], ({ run }) => {
    following?.abort();
    following = new AbortController();
    const { signal } = following;
    if (!run) return;
    follow(run, signal).catch((error) => {
      if (signal.aborted) return;
      update(NO_RUN);
      notify("plan", "error", "Lost track of the run", [error.message]);
    });
  });
}
