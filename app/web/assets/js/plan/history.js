// The list of earlier missions on the service.

import { missionUrl, request, requestJson } from "../api.js";
import { ask, openDialog } from "../dialog.js";
import { el, iconButton } from "../dom.js";
import { count } from "../format.js";
import { attempt } from "../notices.js";
import { NO_RUN, state, update } from "../state.js";
import { reopen } from "./run.js";

const PAGE_SIZE = 20;

async function deleteMission(job, name, row) {
  const question = el(
    "p",
    {},
    `“${name}” and its plan will be removed from the service, for everyone.`,
  );
  if (
    (await ask("Delete this mission?", question, { keep: "Keep", delete: "Delete" }))?.action !==
    "delete"
  )
    return;
  await request(missionUrl(job.id), { method: "DELETE" });
  if (state.run?.id === job.id) update(NO_RUN);
  row.remove();
}

function entry(job, dialog) {
  const name = job.name || "Untitled mission";
  const when = new Date(job.created_at).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const facts = [
    when,
    count(job.target_count, "target"),
    `${job.vehicle_count} aircraft`,
    job.status,
  ];
  const onclick = () => {
    dialog.close();
    reopen(job.id);
  };
  const row = el(
    "li",
    {},
    el(
      "button",
      { onclick },
      el("strong", {}, name),
      el("span", { class: "muted" }, facts.join(" · ")),
    ),
    iconButton("trash", `Delete ${name}`, () =>
      attempt("open", "The mission was not deleted", () => deleteMission(job, name, row)),
    ),
  );
  return row;
}

export function showHistory() {
  const list = el("ul", { class: "history" });
  const more = el("button", { hidden: true }, "Show older");
  let dialog;
  const load = (cursor) =>
    attempt("open", "The missions could not be listed", async () => {
      more.onclick = null;
      const page = await requestJson("v1/missions", { query: { limit: PAGE_SIZE, cursor } }).catch(
        (error) => {
          dialog?.close();
          throw error;
        },
      );
      dialog ??= openDialog(
        "Earlier missions",
        page.items.length ? list : el("p", {}, "Nothing has been planned yet."),
        more,
      );
      list.append(...page.items.map((job) => entry(job, dialog)));
      more.hidden = !page.next_cursor;
      more.onclick = () => load(page.next_cursor);
    });
  load();
}
