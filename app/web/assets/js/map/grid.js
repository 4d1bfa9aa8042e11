// A labelled coordinate grid under the map: the whole background when there are no tiles.

import { el } from "../dom.js";
import { state } from "../state.js";
import { frameOf } from "./frames.js";

const SPACING_PX = 130;
const MINOR_LINES = 5;

/** Lines at round values between `low` and `high`, which lie `pixels` apart. Major ones have a label. */
function gridLines(low, high, pixels, label) {
  const least = ((high - low) * SPACING_PX) / pixels;
  if (!(least > 0 && Number.isFinite(least))) return [];
  const power = 10 ** Math.floor(Math.log10(least));
  const major = [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
  const digits = Math.max(0, -Math.floor(Math.log10(major) + 1e-9));
  const step = major / MINOR_LINES;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, index) => {
    const value = (first + index) * step;
    return { value, text: (first + index) % MINOR_LINES === 0 && label(value, digits) };
  });
}

function draw(map, canvas) {
  const { x: width, y: height } = map.getSize();
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `10.5px ${getComputedStyle(canvas).fontFamily}`;
  const rule = (text, box, labelAt) => {
    pen.fillStyle = text ? "rgb(70 100 125 / 18%)" : "rgb(70 100 125 / 6%)";
    pen.fillRect(...box);
    pen.fillStyle = "#5f7485";
    if (text) pen.fillText(text, ...labelAt);
  };
  const [frame, view, centre] = [frameOf(state.kind), map.getBounds(), map.getCenter()];
  for (const { value, text } of gridLines(view.getWest(), view.getEast(), width, frame.eastLabel)) {
    const { x } = map.latLngToContainerPoint([centre.lat, value]);
    rule(text, [Math.round(x), 0, 1, height], [x + 4, height - 5]);
  }
  for (const { value, text } of gridLines(
    view.getSouth(),
    view.getNorth(),
    height,
    frame.northLabel,
  )) {
    const { y } = map.latLngToContainerPoint([value, centre.lng]);
    rule(text, [0, Math.round(y), width, 1], [5, y - 4]);
  }
}

export function addGrid(map) {
  const canvas = el("canvas", { class: "grid" });
  map.getContainer().prepend(canvas);
  map.on("move viewreset resize", () => draw(map, canvas));
}
