// One input bound to one value of the mission.
//
// A spec has a label, and may have:
//   type                            "text", "number" or "list"
//   unit, help, placeholder         text; the placeholder may be a function of (mission, path)
//   choices                         [value, label] pairs, or a function of the mission
//   read(mission, path), write(mission, path, value)    where plain access will not do
//   refuse(mission, path, text)     a reason not to accept the text

import { el, setOptions } from "../dom.js";
import { notify } from "../notices.js";
import { getIn, setIn, startsWith } from "../paths.js";
import { edit, state, watch } from "../state.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

const PARSERS = {
  text: (text) => text,
  // What is not plainly a number stays as typed, to be refused by name: "1,500" must not become 1.5.
  number: (text) => (NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : text),
  list: (text) =>
    text
      .split(",")
      .map((word) => word.trim())
      .filter(Boolean),
};

const display = (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? ""));
const resolve = (option, ...context) =>
  typeof option === "function" ? option(...context) : option;

function commit(spec, path, text) {
  const value =
    text === "" ? undefined : PARSERS[spec.type ?? "text"](spec.choices ? text : text.trim());
  const faults = state.faults.filter((fault) => !startsWith(fault.path, path));
  edit((spec.write ?? setIn)(state.mission, path, value), { faults });
}

/** The input, and `show(path, label)`, which points it at a value. */
export function createField(spec) {
  let bound;
  function onchange() {
    const reason = spec.refuse?.(state.mission, bound, input.value.trim());
    if (!reason) return commit(spec, bound, input.value);
    notify("edit", "warning", reason);
    show(bound, input.getAttribute("aria-label"));
  }
  const input = spec.choices
    ? el("select", { onchange })
    : el("input", { onchange, class: spec.type, autocomplete: "off", spellcheck: "false" });

  function show(path, label = spec.label) {
    bound = path;
    const value = (spec.read ?? getIn)(state.mission, path);
    if (spec.choices) showChoices(input, resolve(spec.choices, state.mission), display(value));
    else input.placeholder = resolve(spec.placeholder, state.mission, path) ?? "";
    if (input.value !== display(value)) input.value = display(value);
    const fault = state.faults.find((entry) => startsWith(entry.path, path));
    const notNumber =
      spec.type === "number" && typeof value === "string" && "Write a number, such as 1500 or 12.5";
    input.title = fault?.message || notNumber || spec.help || "";
    input.setAttribute("aria-invalid", Boolean(fault || notNumber));
    input.setAttribute("aria-label", label);
    input.dataset.path = path.join(".");
  }
  return { input, show };
}

/** A value that is not on offer is shown too, so that the control never misreports the mission. */
function showChoices(select, choices, current) {
  const offered = choices.some(([value]) => value === current);
  setOptions(select, offered ? choices : [[current, current || "Choose…"], ...choices]);
}

export function boundField(path, spec) {
  const { input, show } = createField(spec);
  watch(["mission", "faults"], () => show(path));
  return input;
}

export const caption = ({ label, unit }) => [
  label,
  unit && el("span", { class: "unit" }, ` (${unit})`),
];

export const labelledField = (path, spec) =>
  el("label", {}, el("span", {}, caption(spec)), boundField(path, spec));
