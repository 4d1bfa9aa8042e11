// Builds elements. Strings become text nodes, so nothing a user wrote is ever parsed as HTML.

export const byId = (id) => document.getElementById(id);

/** Attributes named on... are listeners; attributes and children that are null or false are left out. */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style")
      Object.entries(value).forEach((rule) => node.style.setProperty(...rule));
    else if (present(value)) node.setAttribute(name, value === true ? "" : value);
  }
  return setChildren(node, children);
}

const present = (value) => value != null && value !== false;

export function setChildren(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(present));
  return node;
}

export const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const icon = (name) =>
  svg(
    "svg",
    { class: "icon", "aria-hidden": "true" },
    svg("use", { href: `map/icons.svg#${name}` }),
  );

export const iconButton = (name, label, onclick) =>
  el(
    "button",
    { type: "button", class: "bare", "aria-label": label, title: label, onclick },
    icon(name),
  );

/** Fills a select from [value, label] pairs, keeping its choice if that is still offered. */
export function setOptions(select, options) {
  const chosen = select.value;
  setChildren(
    select,
    options.map(([value, label]) => el("option", { value }, label)),
  );
  if (options.some(([value]) => value === chosen)) select.value = chosen;
  return select;
}

export const isTyping = (event) => event.target.matches?.("input, select, textarea");

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
