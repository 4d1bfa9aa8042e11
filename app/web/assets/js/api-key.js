// The API key: asked for when the service wants one, and kept for this tab unless told otherwise.

import { ask } from "./dialog.js";
import { el } from "./dom.js";
import { recall, remember } from "./storage.js";

let key = recall("sessionStorage", "key") ?? recall("localStorage", "key");
let asking = null;

export const authorization = () => (key ? { Authorization: `Bearer ${key}` } : {});

/** Resolves to whether there is a key to try. Calls made meanwhile share one dialog. */
export function askForKey({ refused = false } = {}) {
  asking ??= showDialog(refused).finally(() => (asking = null));
  return asking;
}

async function showDialog(refused) {
  const needed = key ? "The service did not accept that key." : "This service needs an API key.";
  const content = [
    el("p", {}, refused ? needed : "If this service was started with API keys, enter one here."),
    // The pattern admits what an HTTP header can carry.
    el(
      "label",
      {},
      "Key",
      el("input", { name: "key", type: "password", autocomplete: "off", pattern: "[ -~]*" }),
    ),
    el(
      "label",
      { class: "check" },
      el("input", { name: "keep", type: "checkbox" }),
      "Remember on this device",
    ),
  ];
  const answer = await ask("API key", content, {
    use: "Use key",
    ...(key && { forget: "Forget key" }),
  });
  if (!answer) return false;
  key = (answer.action === "use" && answer.key.trim()) || null;
  remember("sessionStorage", "key", key);
  remember("localStorage", "key", answer.keep ? key : null);
  return key !== null;
}
